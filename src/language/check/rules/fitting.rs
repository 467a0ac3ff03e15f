//! Fits a type to an annotation.
//!
//! An annotation can say more than a type can, with `A | B` and `Each<T>`, so the two cannot just
//! be unified. Fitting takes two steps. `fits` decides, without changing anything, whether the
//! value could suit the annotation. `absorb` then learns from it: fitting `Vector<Int>` to
//! `Vector<a>` lets Int flow into `a`.
//!
//! A library function's result often depends on how its arguments fitted, so that is recorded in a
//! [`Fitting`]. For `sqrt(x: Each<Num>): Each<Float>`, a `Vector<Int>` fits with one vector around
//! the `Num`, and so the result has one vector around the Float.

use jme_base::with_stack;
use jme_base::wording::with_article;
use smallvec::SmallVec;

use super::operators::DEEPEST;
use super::{Guess, Rules};
use crate::language::check::Mode;
use crate::language::check::annotations::{
    ANY, Annotation, Meaning, NUMBER, add_variables, span_of,
};
use crate::language::check::constraints::{Holder, Operand};
use crate::language::check::declarations::{Blame, Substitution};
use crate::language::check::problems::Checked;
use crate::language::check::types::{Head, Shape, Type};
use crate::language::syntax::{ast, type_text};

/// Whether a type fits, from worst to best. It is `Waiting` while the type is unknown, and
/// `Perhaps` if it depends on the value.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    No,
    Waiting,
    Perhaps,
    Yes,
}

/// What the arguments have decided about one aspect of a result. `Open` means that none has had a
/// say, `Waiting` that one which matters is still unknown, and `Any` that it cannot be known.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Verdict<T> {
    #[default]
    Open,
    Known(T),
    Waiting,
    Any,
}

/// The state of fitting one value, or all the arguments of one call.
#[derive(Default)]
pub(super) struct Fitting<'f> {
    pub substitution: Substitution<'f>,
    /// The annotations are the library's, where a vector of Bools will do for one of numbers, and a
    /// callback may answer a question with a number.
    pub is_library: bool,
    /// The receiver may store into a vector that it is given, so the vector's elements must allow
    /// for that.
    pub may_store: bool,
    /// The receiver may keep or return a value that it takes as `Any`, so such a value escapes.
    pub may_keep: bool,
    /// An earlier argument is a table, so that is what a `Column<T>` will be given.
    pub has_table: bool,
    /// Which alternative the first `A | B` took.
    pub alternative: Verdict<usize>,
    /// The vectors and matrices around the deepest `Each`, outermost first.
    pub layers: SmallVec<[Head; 2]>,
    /// Whether there may be more layers inside those.
    pub core: Verdict<()>,
    /// Whether an argument that looks like a single value may have layers.
    pub outside: Verdict<()>,
}

const NAMES: &str = "a name or a selector";

/// An annotation as a noun for a message, such as "a Vector<Num>" or "an Int or a String".
fn described(annotation: Annotation) -> String {
    match annotation {
        ast::Type::Either([others @ .., last]) => {
            let others: Vec<_> = others
                .iter()
                .map(|each| described(each).replace(NAMES, "a name, a selector"))
                .collect();
            format!("{} or {}", others.join(", "), described(last))
        }
        ast::Type::Function { .. } => format!("a function `{}`", type_text(annotation)),
        ast::Type::Named { name, arguments: [one] } if name.text == "Each" => {
            format!("{} or a Vector of them", with_stack(|| described(one)))
        }
        ast::Type::Named { name, .. } if name.text == "Column" => "a column expression".into(),
        ast::Type::Named { name, .. } if name.text == "Names" => NAMES.into(),
        ast::Type::Named { name, .. } if name.text == "Null" => "null".into(),
        _ => with_article(&type_text(annotation)),
    }
}

impl<'a> Rules<'_, 'a> {
    /// Checks a value against one of the user's annotations.
    pub(super) fn annotation(
        &mut self,
        value: Operand,
        annotation: Annotation<'a>,
        holder: Holder,
        substitution: Substitution,
    ) -> Checked<()> {
        let subject = match holder {
            Holder::Named(name) | Holder::Argument { name, .. } => format!("`{name}`"),
            Holder::Parameter(subject) | Holder::Variable { subject, .. } => subject.into(),
            Holder::Elements => "an element".into(),
            Holder::Values => "a value of the map".into(),
            Holder::Branches | Holder::Results => "the result".into(),
            Holder::End => "the function reaches its end, but the result".into(),
        };
        let mut fitting =
            Fitting { substitution, may_store: true, may_keep: true, ..Fitting::default() };
        let outcome = self.fit(value, annotation, &subject, &mut fitting);
        outcome.map_err(|problem| problem.with_related(span_of(annotation), "declared here"))
    }

    pub(super) fn fit(
        &mut self,
        value: Operand,
        annotation: Annotation<'a>,
        subject: &str,
        fitting: &mut Fitting,
    ) -> Checked<()> {
        if self.fits(value.of, annotation, fitting.is_library, false) == Fit::No {
            return self.refuse(value, annotation, subject);
        }
        self.absorb(value, annotation, subject, fitting)
    }

    fn refuse(&mut self, value: Operand, annotation: Annotation, subject: &str) -> Checked<()> {
        let message = format!(
            "{subject} must be {}, but it is {}",
            described(annotation),
            self.noun(value.of)
        );
        Err(self.problem(message, value.span, &[value.of]))
    }

    fn fits(
        &mut self,
        value: Type,
        annotation: Annotation<'a>,
        is_library: bool,
        is_part: bool,
    ) -> Fit {
        let Shape { head, parts } = self.types.watch(value);
        let program = self.program;
        let mut part = |value, annotation, is_part| {
            with_stack(|| self.fits(value, annotation, is_library, is_part))
        };
        let is_loose = is_library && is_part;
        let wanted = match program.meaning(annotation) {
            Meaning::Variable(NUMBER) => Head::Num,
            Meaning::Any | Meaning::Variable(_) => return Fit::Yes,
            _ if head == Head::Null => return Fit::Yes,
            _ if head == Head::Unknown => return Fit::Waiting,
            _ if head == Head::Any => return Fit::Perhaps,
            Meaning::Either(alternatives) => {
                return alternatives
                    .iter()
                    .map(|each| part(value, each, is_part))
                    .max()
                    .unwrap_or(Fit::No);
            }
            Meaning::Each(one) if head.has_cells() && program.reaches_any_depth(one) => {
                return part(parts[0], annotation, false);
            }
            Meaning::Each(one) => {
                return part(if head.has_cells() { parts[0] } else { value }, one, false);
            }
            Meaning::Function(..) | Meaning::Column(_) | Meaning::AnyFunction => {
                return if matches!(head, Head::Function(_)) { Fit::Yes } else { Fit::No };
            }
            Meaning::Shaped(wanted, inside)
                if !wanted.is_number() && wanted.joined(head).is_some() =>
            {
                let pairs = parts.iter().zip(inside);
                return pairs
                    .map(|(&value, annotation)| part(value, annotation, true))
                    .min()
                    .unwrap_or(Fit::Yes);
            }
            Meaning::Shaped(wanted, _) => wanted,
        };
        match (wanted, head) {
            (_, Head::Null) | (Head::Int, Head::Int) => Fit::Yes,
            (_, Head::Unknown) => Fit::Waiting,
            (_, Head::Any) => Fit::Perhaps,
            (Head::Int, _) if self.is_whole(head) => Fit::Perhaps,
            (Head::Num | Head::Float, _) if head.is_number() || is_loose && head == Head::Bool => {
                Fit::Yes
            }
            (Head::Bool, _) if is_loose && head.is_number() && self.types.mode != Mode::Strict => {
                Fit::Yes
            }
            _ => Fit::No,
        }
    }

    /// Learns what it can from a value that may fit: the types of the annotation's variables, and
    /// the layers and alternatives that the value has.
    fn absorb(
        &mut self,
        value: Operand,
        annotation: Annotation<'a>,
        subject: &str,
        fitting: &mut Fitting,
    ) -> Checked<()> {
        let meaning = self.program.meaning(annotation);
        if self.types.watch(value.of).head == Head::Unknown {
            match meaning {
                Meaning::Shaped(Head::Num | Head::Float, _) | Meaning::Variable(NUMBER)
                    if self.guess() != Some(Guess::Scalar) => {}
                Meaning::Shaped(head, _) => self.improve(value.of, head),
                Meaning::Variable(NUMBER) => self.improve(value.of, Head::Num),
                _ => {}
            }
        }
        let Shape { head, parts } = self.types.watch(value.of);
        match meaning {
            Meaning::Any | Meaning::AnyFunction => {
                if fitting.may_keep || matches!(head, Head::Function(_)) {
                    self.types.escape(value.of);
                }
            }
            Meaning::Variable(name) => return self.absorb_variable(value, name, subject, fitting),
            Meaning::Each(one) => return self.absorb_each(value, one, subject, fitting),
            Meaning::Either(alternatives) => {
                return self.absorb_either(value, alternatives, subject, fitting);
            }
            Meaning::Shaped(Head::Table, _) => fitting.has_table = head == Head::Table,
            Meaning::Shaped(..) if head == Head::Any => self.forget_variables(annotation, fitting),
            Meaning::Shaped(Head::Int, _) => self.note_whole(value.of),
            Meaning::Shaped(_, inside) => {
                for (position, &part) in parts.iter().enumerate() {
                    let (inner, operand) =
                        (inside.get(position).unwrap_or(ANY), Operand { of: part, ..value });
                    with_stack(|| self.absorb(operand, inner, subject, fitting))?;
                    let is_fixed = matches!(
                        self.program.meaning(inner),
                        Meaning::Shaped(..) | Meaning::Function(..)
                    );
                    if fitting.may_store && head.has_cells() && !is_fixed {
                        let stored = self.declared_type(inner, fitting.substitution);
                        self.flow_result(stored, part)?;
                    }
                }
            }
            Meaning::Function(..) | Meaning::Column(_) if head == Head::Null => {}
            Meaning::Column(one) => return self.absorb_column(value, one, subject, fitting),
            Meaning::Function(parameters, result) => {
                let span = value.span;
                let build = |each| Operand {
                    of: self.declarations.build(
                        self.types,
                        each,
                        fitting.substitution,
                        Blame::At(span),
                    ),
                    span,
                };
                let arguments: Vec<_> = parameters.iter().map(build).collect();
                let Some(given) = self.call(value, &arguments, &[], false)? else { return Ok(()) };
                let (given, subject) =
                    (Operand { of: given, span }, format!("the result of {subject}"));
                if self.fits(given.of, result, fitting.is_library, true) == Fit::No {
                    return self.refuse(given, result, &subject);
                }
                return with_stack(|| self.absorb(given, result, &subject, fitting));
            }
        }
        Ok(())
    }

    fn absorb_column(
        &mut self,
        function: Operand,
        one: Annotation<'a>,
        subject: &str,
        fitting: &mut Fitting,
    ) -> Checked<()> {
        let given = if fitting.has_table && fitting.is_library { Head::Table } else { Head::Any };
        let argument = Operand { of: self.plain(given), ..function };
        let Some(result) = self.call(function, &[argument], &[], false)? else { return Ok(()) };
        let (result, subject) =
            (Operand { of: result, ..function }, format!("the result of {subject}"));
        let Shape { head, parts } = self.types.watch(result.of);
        let element = if head == Head::Vector { parts[0] } else { result.of };
        match self.program.meaning(one) {
            Meaning::Any | Meaning::Variable(_) => self.absorb(result, one, &subject, fitting),
            _ if self.fits(element, one, fitting.is_library, true) != Fit::No
                || self.fits(result.of, one, fitting.is_library, true) != Fit::No =>
            {
                Ok(())
            }
            _ => {
                let (wanted, found) = (described(one), self.noun(result.of));
                let message =
                    format!("{subject} must be {wanted} or a Vector of them, but it is {found}");
                Err(self.problem(message, result.span, &[result.of]))
            }
        }
    }

    fn absorb_variable(
        &mut self,
        value: Operand,
        name: &str,
        subject: &str,
        fitting: &Fitting,
    ) -> Checked<()> {
        let Some(variable) = fitting.substitution.get(name) else {
            self.types.escape(value.of);
            return Ok(());
        };
        let of = match self.types.watch(value.of).head {
            _ if name != NUMBER => value.of,
            // The default mode cannot keep Floats apart here, because the sum of an empty vector of
            // them is the Int 0.
            _ if !self.types.mode.unifies() => self.plain(Head::Num),
            Head::Unknown | Head::Null => return Ok(()),
            Head::Bool => self.plain(Head::Int),
            _ => value.of,
        };
        self.flow_into(Operand { of, ..value }, variable, Holder::Variable { name, subject })
    }

    /// Widens each variable of an annotation as far as it goes, for a value of which nothing is
    /// known.
    fn forget_variables(&mut self, annotation: Annotation, fitting: &Fitting) {
        let mut names = Vec::new();
        add_variables(annotation, &mut names);
        for (name, variable) in
            names.into_iter().filter_map(|name| Some((name, fitting.substitution.get(name)?)))
        {
            let top = self.plain(if name == NUMBER && !self.types.mode.unifies() {
                Head::Num
            } else {
                Head::Any
            });
            // This cannot fail, as nothing that the variable holds can clash with its widest type.
            let _ = self.types.flow(top, variable);
        }
    }

    fn absorb_each(
        &mut self,
        value: Operand,
        one: Annotation<'a>,
        subject: &str,
        fitting: &mut Fitting,
    ) -> Checked<()> {
        let deepest = if self.program.reaches_any_depth(one) { DEEPEST } else { 1 };
        let (mut core, mut layers) = (value.of, SmallVec::<[Head; 2]>::new());
        let mut shape = self.types.watch(core);
        while shape.head.has_cells() && layers.len() < deepest {
            layers.push(shape.head);
            core = shape.parts[0];
            shape = self.types.watch(core);
        }
        let verdict = match shape.head {
            _ if layers.len() == deepest && deepest == 1 => Verdict::Open,
            Head::Unknown if self.guess() != Some(Guess::Scalar) => Verdict::Waiting,
            head if head == Head::Any || head.has_cells() => Verdict::Any,
            _ => Verdict::Open,
        };
        let doubt = if layers.is_empty() { &mut fitting.outside } else { &mut fitting.core };
        *doubt = verdict.max(*doubt);
        if layers.len() > fitting.layers.len() {
            fitting.layers = layers;
        }
        match verdict {
            Verdict::Waiting => Ok(()),
            _ => with_stack(|| self.absorb(Operand { of: core, ..value }, one, subject, fitting)),
        }
    }

    fn absorb_either(
        &mut self,
        value: Operand,
        alternatives: &'a [ast::Type<'a>],
        subject: &str,
        fitting: &mut Fitting,
    ) -> Checked<()> {
        let verdict = self.choose(value.of, alternatives, fitting);
        if fitting.alternative == Verdict::Open {
            fitting.alternative = verdict;
        }
        if !fitting.is_library {
            // Inside the user's function, a parameter with alternatives has the type `Any`.
            self.types.escape(value.of);
        }
        match verdict {
            Verdict::Known(chosen) => {
                return with_stack(|| self.absorb(value, &alternatives[chosen], subject, fitting));
            }
            Verdict::Any => {
                self.types.escape(value.of);
                fitting.outside = Verdict::Any;
                alternatives.iter().for_each(|each| self.forget_variables(each, fitting));
            }
            Verdict::Waiting => fitting.outside = fitting.outside.max(Verdict::Waiting),
            Verdict::Open => {}
        }
        Ok(())
    }

    /// Chooses the first alternative that fits. Where several alternatives are functions, it takes
    /// the one at the same position as was chosen for the signature's first `A | B`.
    fn choose(
        &mut self,
        value: Type,
        alternatives: &'a [ast::Type<'a>],
        fitting: &Fitting,
    ) -> Verdict<usize> {
        let program = self.program;
        let find = |test: fn(Meaning) -> bool| {
            alternatives.iter().position(|each| test(program.meaning(each)))
        };
        let head = self.types.watch(value).head;
        let functions =
            alternatives.iter().filter(|each| matches!(each, ast::Type::Function { .. })).count();
        match head {
            Head::Any => return Verdict::Any,
            Head::Unknown if self.guess() == Some(Guess::Shape) => {
                // The guess is a plain vector where one will do, and not a vector of vectors.
                let is_nested = |each| {
                    matches!(
                        program.meaning(each),
                        Meaning::Shaped(_, [ast::Type::Named { arguments: [_, ..], .. }])
                    )
                };
                return Verdict::Known(
                    alternatives.iter().position(|each| !is_nested(each)).unwrap_or(0),
                );
            }
            Head::Unknown if self.guess() == Some(Guess::Scalar) => {
                return find(|meaning| matches!(meaning, Meaning::Each(_)))
                    .map_or(Verdict::Waiting, Verdict::Known);
            }
            Head::Unknown => return Verdict::Waiting,
            Head::Null => {
                let own = find(|meaning| matches!(meaning, Meaning::Shaped(Head::Null, _)));
                return own
                    .or(find(|meaning| matches!(meaning, Meaning::Each(_))))
                    .map_or(Verdict::Open, Verdict::Known);
            }
            // With `(a) -> b | Column<b>`, the first is for a vector and the second for a table.
            Head::Function(_)
                if let Some(of_element) =
                    find(|meaning| matches!(meaning, Meaning::Function(..)))
                    && let Some(of_table) =
                        find(|meaning| matches!(meaning, Meaning::Column(_))) =>
            {
                return match fitting.alternative {
                    undecided @ (Verdict::Waiting | Verdict::Any) => undecided,
                    _ => Verdict::Known(if fitting.has_table { of_table } else { of_element }),
                };
            }
            Head::Function(_) if functions > 1 => {
                return match fitting.alternative {
                    Verdict::Known(step) if step < functions => Verdict::Known(step),
                    Verdict::Waiting => Verdict::Waiting,
                    _ => Verdict::Any,
                };
            }
            _ => {}
        }
        let fits =
            alternatives.iter().map(|each| self.fits(value, each, fitting.is_library, false));
        let candidates: SmallVec<[_; 4]> =
            fits.enumerate().filter(|&(_, fit)| fit != Fit::No).collect();
        match candidates[..] {
            [(only, _)] | [(only, Fit::Yes), ..] => Verdict::Known(only),
            // If no alternative takes any type, the guess is the usual one, which is written first.
            [(first, Fit::Waiting), .., (_, Fit::Waiting)] if self.guess().is_some() => {
                Verdict::Known(first)
            }
            [(_, Fit::Waiting), .., (last, _)] if self.guess().is_some() => Verdict::Known(last),
            [(_, Fit::Waiting), ..] => Verdict::Waiting,
            _ => Verdict::Any,
        }
    }
}

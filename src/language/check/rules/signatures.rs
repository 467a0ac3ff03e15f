//! The rule for a call that is checked against a signature, which is all that the checker knows of
//! a library function. Each argument is fitted to its parameter's annotation, and the result is
//! built from what the fitting found.

use jme_vm::bytecode::FunctionId;

use super::fitting::{Fitting, Verdict};
use super::{Guess, Rules};
use crate::language::check::annotations::{ANY, Annotation, Meaning, NUMBER, span_of};
use crate::language::check::constraints::Constraint;
use crate::language::check::declarations::{Blame, Substitution};
use crate::language::check::problems::Problem;
use crate::language::check::types::{Head, Type};
use crate::language::load::is_private;
use crate::language::resolve::tree::Body;
use crate::language::syntax::ast;
use crate::language::syntax::ast::ParameterKind;

/// The library functions that store in their argument, or give it back for others to.
const SHARING: [&str; 2] = ["push", "sort"];

impl<'a> Rules<'_, 'a> {
    /// Gives the result, if the constraint has an output for one.
    pub(super) fn signature(
        &mut self,
        id: FunctionId,
        positions: &[usize],
        names: &[&str],
        Constraint { inputs, outputs, .. }: Constraint<'a>,
        problems: &mut Vec<Problem>,
    ) -> Option<Type> {
        let function = self.program.function(id);
        let (label, result) = (function.signature.label(), function.result.unwrap_or(ANY));
        let substitution = Substitution { names, types: &outputs[..names.len()] };
        let output = outputs.get(names.len()).copied();
        let is_library = self.program.is_signature_only(id);
        let mut fitting = Fitting {
            substitution,
            is_library,
            may_store: !is_library || SHARING.contains(&label),
            may_keep: !is_library || !self.is_scalar(result),
            ..Fitting::default()
        };
        for (&argument, &position) in inputs.iter().zip(positions) {
            let parameter = &function.parameters[position];
            let Some(annotation) = parameter.annotation.or(is_library.then_some(ANY)) else {
                continue;
            };
            if let (Meaning::Each(_), Some(output), Some(Guess::Shape)) =
                (self.program.meaning(annotation), output, self.guess())
                && self.types.watch(argument.of).head == Head::Unknown
            {
                match parameter.kind {
                    // The only argument of a function such as `min` is surely a vector, and not one
                    // number.
                    ParameterKind::Rest if inputs.len() == 1 => {
                        self.improve(argument.of, Head::Vector)
                    }
                    _ if position == 0 => self.guess_shape_of(argument.of, output),
                    _ => {}
                }
            }
            // A library function that is written in JME tests a Bool option with `if`, which
            // accepts a number too.
            if matches!(self.program.meaning(annotation), Meaning::Shaped(Head::Bool, _))
                && matches!(function.body, Body::Code(_))
                && is_library
                && !self.types.mode.unifies()
                && self.types.watch(argument.of).head.is_number()
            {
                continue;
            }
            // A program reaches a private function only through syntax, and never sees its name.
            let is_lowered =
                is_library && is_private(label) && !self.program.sources.is_library(argument.span);
            let subject = match parameter.kind {
                _ if is_lowered => "this value".into(),
                ParameterKind::Single => format!("`{}`", parameter.name.text),
                _ => format!("each of `{}`", parameter.name.text),
            };
            if let Err(problem) = self.fit(argument, annotation, &subject, &mut fitting) {
                problems.push(match self.program.sources.is_library(function.span) {
                    true if is_lowered => problem,
                    true => problem
                        .within(label)
                        .with_help(format!("`jme doc {label}` shows its signature")),
                    false => {
                        problem.within(label).with_related(span_of(annotation), "declared here")
                    }
                });
            }
            // A summary may read those before it, which are single values and not columns.
            fitting.has_table &=
                !(label == "summarize" && parameter.kind == ParameterKind::NamedRest);
        }
        output.filter(|_| problems.is_empty())?;
        // If a library function's result has fewer alternatives than its first parameter, the first
        // one covers the extra ones. So `median` gives a `Num` for a vector or a matrix of numbers.
        if let (true, Verdict::Known(step)) = (is_library, &mut fitting.alternative)
            && let ast::Type::Either(results) = result
            && let Some(ast::Type::Either(choices)) = function.parameters[0].annotation
        {
            *step = step.saturating_sub(choices.len().saturating_sub(results.len()));
        }
        self.result(result, &fitting)
    }

    /// Whether a value of that type can hold no other.
    fn is_scalar(&self, annotation: Annotation<'a>) -> bool {
        match self.program.meaning(annotation) {
            Meaning::Shaped(head, _) => head != Head::Table && self.program.arity(head) == 0,
            Meaning::Each(one) => self.is_scalar(one),
            Meaning::Variable(name) => name == NUMBER,
            _ => false,
        }
    }

    fn result(&mut self, annotation: Annotation<'a>, fitting: &Fitting) -> Option<Type> {
        let build = |this: &mut Self, one: &'a ast::Type<'a>| {
            this.declarations.build(this.types, one, fitting.substitution, Blame::At(this.here))
        };
        let one = match (self.program.meaning(annotation), fitting.alternative, fitting.outside) {
            (Meaning::Either(alternatives), Verdict::Known(step), _) => {
                return self.result(&alternatives[step.min(alternatives.len() - 1)], fitting);
            }
            (Meaning::Either(_), Verdict::Waiting, _) | (Meaning::Each(_), _, Verdict::Waiting) => {
                return None;
            }
            (Meaning::Either(_), ..) | (Meaning::Each(_), _, Verdict::Any) => {
                // The result may hold what the variables stand for.
                fitting.substitution.types.iter().for_each(|&of| self.types.escape(of));
                return Some(self.plain(Head::Any));
            }
            (Meaning::Each(one), ..) => one,
            _ => return Some(build(self, annotation)),
        };
        let core = match fitting.core {
            Verdict::Waiting => self.types.unknown(),
            Verdict::Any => self.plain(Head::Any),
            _ => build(self, one),
        };
        Some(fitting.layers.iter().rfold(core, |inside, &layer| self.container_of(layer, inside)))
    }
}

//! What annotations mean, and whether the names in them are types at all.
//!
//! The parser leaves an annotation as names with arguments. [`Program::meaning`] looks at the
//! outermost name, and says which of the few forms of [`Meaning`] it has.

use foldhash::HashSet;
use jme_base::with_stack;
use jme_base::wording::{counted, did_you_mean};
use jme_vm::bytecode::FunctionId;

use super::program::Program;
use super::types::Head;
use crate::language::diagnostics::{Diagnostic, Origin, Span};
use crate::language::syntax::ast;
use crate::language::syntax::ast::Name;

pub type Annotation<'a> = &'a ast::Type<'a>;

/// The variable that stands for `Int` or `Float`, whichever it is given.
pub const NUMBER: &str = "number";

/// The annotation `Any`, which stands in for one that was left out.
pub const ANY: Annotation = &named("Any", &[]);

/// What `Names` is short for: a name, a function that chooses names, or a vector of either.
const NAMES: &[ast::Type] = {
    const ONE: &[ast::Type] = &[named("String", &[]), named("Function", &[])];
    &[named("String", &[]), named("Function", &[]), named("Vector", &[ast::Type::Either(ONE)])]
};

const fn named<'a>(text: &'a str, arguments: &'a [ast::Type<'a>]) -> ast::Type<'a> {
    ast::Type::Named { name: Name { text, span: Span { start: 0, end: 0 } }, arguments }
}

const HEADS: [(&str, Head); 12] = [
    ("Int", Head::Int),
    ("Float", Head::Float),
    ("Num", Head::Num),
    ("Bool", Head::Bool),
    ("String", Head::String),
    ("Date", Head::Date),
    ("Table", Head::Table),
    ("Null", Head::Null),
    ("Any", Head::Any),
    ("Vector", Head::Vector),
    ("Matrix", Head::Matrix),
    ("Map", Head::Map),
];

#[derive(Clone, Copy)]
pub enum Meaning<'a> {
    Any,
    Variable(&'a str),
    /// A head and its parts, as in `Vector<Int>`. A part that is left out, as in a bare `Vector`,
    /// is `Any`.
    Shaped(Head, &'a [ast::Type<'a>]),
    /// `Each<T>`, which is a `T`, or a vector or a matrix of them.
    Each(Annotation<'a>),
    Function(&'a [ast::Type<'a>], Annotation<'a>),
    /// `Column<T>`, a function of a table or of a row, which gives a `T` or a vector of them.
    Column(Annotation<'a>),
    AnyFunction,
    Either(&'a [ast::Type<'a>]),
}

pub fn name_of(head: Head) -> &'static str {
    HEADS.iter().find(|&&(_, named)| named == head).map_or("Any", |&(name, _)| name)
}

/// Calls `visit` with each name in an annotation, and the number of arguments that the name is
/// given.
pub fn each_name<'a>(annotation: Annotation<'a>, visit: &mut impl FnMut(Name<'a>, usize)) {
    let (parts, last) = match *annotation {
        ast::Type::Named { name, arguments } => {
            visit(name, arguments.len());
            (arguments, None)
        }
        ast::Type::Function { parameters, result } => (parameters, Some(result)),
        ast::Type::Either(alternatives) => (alternatives, None),
    };
    with_stack(|| parts.iter().chain(last).for_each(|part| each_name(part, visit)));
}

/// Adds the type variables that are not in `found` yet.
pub fn add_variables<'a>(annotation: Annotation<'a>, found: &mut Vec<&'a str>) {
    each_name(annotation, &mut |name, _| {
        if !name.text.starts_with(char::is_uppercase) && !found.contains(&name.text) {
            found.push(name.text);
        }
    });
}

/// The span from the annotation's first name to its last.
pub fn span_of(annotation: Annotation) -> Span {
    let mut whole = None;
    each_name(annotation, &mut |name, _| whole = Some(whole.unwrap_or(name.span).to(name.span)));
    whole.unwrap_or_default()
}

impl<'a> Program<'a> {
    pub(super) fn meaning(&self, annotation: Annotation<'a>) -> Meaning<'a> {
        let (name, arguments) = match *annotation {
            ast::Type::Named { name, arguments } => (name, arguments),
            ast::Type::Function { parameters, result } => {
                return Meaning::Function(parameters, result);
            }
            ast::Type::Either(alternatives) => return Meaning::Either(alternatives),
        };
        match (name.text, self.head_named(name)) {
            (_, Some(Head::Any)) => Meaning::Any,
            (_, Some(head)) => Meaning::Shaped(head, arguments),
            ("Each", _) => Meaning::Each(arguments.first().unwrap_or(ANY)),
            ("Function", _) => Meaning::AnyFunction,
            ("Names", _) => Meaning::Either(NAMES),
            ("Column", _) => Meaning::Column(arguments.first().unwrap_or(ANY)),
            (text, _) if text.starts_with(char::is_uppercase) => Meaning::Any,
            (text, _) => Meaning::Variable(text),
        }
    }

    fn head_named(&self, name: Name) -> Option<Head> {
        match self
            .enums
            .named(name.text, name.span == Span::default() || self.sources.is_library(name.span))
        {
            Some(which) => Some(Head::Enum { which, case: None }),
            None => HEADS.iter().find(|(text, _)| *text == name.text).map(|&(_, head)| head),
        }
    }

    /// Whether `Each<one>` goes down through any number of vectors, as `Each<Num>` does. `Each<a>`
    /// goes through only one, because `a` may itself stand for a vector.
    pub(super) fn reaches_any_depth(&self, one: Annotation<'a>) -> bool {
        !matches!(self.meaning(one), Meaning::Variable(name) if name != NUMBER)
    }

    /// How many parts a type with that head has, if it is no function.
    pub(super) fn arity(&self, head: Head) -> usize {
        match head {
            Head::Vector | Head::Matrix | Head::Map => 1,
            Head::Enum { which, .. } => self.enums.variables(which).len(),
            _ => 0,
        }
    }

    /// Gives an error for each name that is not a type, in the annotations of the user's code and
    /// of `roots`.
    pub(super) fn misnamed_types(&self, roots: &[FunctionId]) -> Vec<Diagnostic> {
        let (mut errors, roots) = (Vec::new(), HashSet::from_iter(roots));
        for (id, function) in (0..).map(FunctionId).zip(&self.resolved.functions) {
            let declared =
                self.enums.case_at(function.span).map(|(which, _)| self.enums.variables(which));
            if function.origin == Origin::User || roots.contains(&id) {
                let annotations =
                    function.parameters.iter().filter_map(|parameter| parameter.annotation);
                annotations
                    .chain(function.result)
                    .for_each(|each| self.validate(each, declared, &mut errors));
            }
        }
        let of_variables =
            self.resolved.spellings.iter().filter_map(|spelling| spelling.annotation);
        let of_variables = of_variables.chain(self.resolved.script_annotations.iter().copied());
        of_variables.for_each(|annotation| self.validate(annotation, None, &mut errors));
        errors
    }

    /// `declared` is given for a field of an enum, and lists the only type variables that the field
    /// may use.
    fn validate(
        &self,
        annotation: Annotation,
        declared: Option<&[&str]>,
        errors: &mut Vec<Diagnostic>,
    ) {
        each_name(annotation, &mut |name @ Name { text, span }, given| {
            let unknown = |help: Option<String>| Diagnostic {
                help,
                ..*Diagnostic::error(format!("there is no type called `{text}`"), span)
            };
            let known = || {
                HEADS
                    .iter()
                    .map(|&(name, _)| name)
                    .chain(self.enums.iter().map(|(_, each)| each.name.text))
            };
            let wanted = match (text, self.head_named(name)) {
                (_, Some(head)) => self.arity(head),
                ("Each" | "Column", _) => 1,
                ("Function" | "Names", _) => 0,
                // A name such as `int` is refused too. It would be a type variable, and so allow
                // anything.
                _ if text.starts_with(char::is_uppercase)
                    || HEADS.iter().any(|(name, _)| name.eq_ignore_ascii_case(text)) =>
                {
                    return errors.push(unknown(did_you_mean(text, known())));
                }
                _ if declared.is_some_and(|declared| !declared.contains(&text)) => {
                    return errors.push(unknown(Some(format!(
                        "declare it after the enum's name, as in `Box<{text}>`"
                    ))));
                }
                _ => 0,
            };
            if given != 0 && given != wanted {
                let message =
                    format!("`{text}` takes {}, but was given {given}", counted(wanted, "type"));
                errors.push(*Diagnostic::error(message, span));
            }
        });
    }
}

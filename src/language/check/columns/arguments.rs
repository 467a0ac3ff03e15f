//! The arguments of a call to the library, found by the name or the kind of their parameter.

use std::rc::Rc;

use super::shape::Shape;
use crate::language::diagnostics::Span;
use crate::language::resolve::tree::{Expression, Function};
use crate::language::syntax::ast::{Parameter, ParameterKind};

pub struct Arguments<'r, 'a> {
    pub function: &'r Function<'a>,
    /// One for each parameter, except that the `*values` of a native are spread out.
    pub written: &'a [Expression<'a>],
    pub shapes: Vec<Shape<'a>>,
    /// The place of the call, which is also that of each default.
    pub span: Span,
}

impl<'a> Arguments<'_, 'a> {
    /// The first argument, which is the data that a verb works on.
    pub fn subject(&self) -> Shape<'a> {
        self.shapes.first().cloned().unwrap_or_default()
    }

    pub fn get(&self, name: &str) -> Shape<'a> {
        self.find(|parameter| parameter.name.text == name)
    }

    /// What `*names` has gathered.
    pub fn unnamed(&self) -> Shape<'a> {
        self.find(|parameter| parameter.kind == ParameterKind::Rest)
    }

    /// What `**definitions` has gathered.
    pub fn named(&self) -> Rc<[(Shape<'a>, Shape<'a>)]> {
        match self.find(|parameter| parameter.kind == ParameterKind::NamedRest) {
            Shape::Entries(entries) => entries,
            _ => Rc::new([]),
        }
    }

    /// Whether every parameter after the first is left to its default.
    pub fn sets_no_option(&self) -> bool {
        self.written.iter().skip(1).all(|argument| argument.span == self.span)
    }

    pub fn find(&self, is_wanted: impl Fn(&Parameter) -> bool) -> Shape<'a> {
        let position = self.function.parameters.iter().position(is_wanted);
        position.and_then(|position| self.shapes.get(position)).cloned().unwrap_or_default()
    }
}

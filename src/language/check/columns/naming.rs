//! Reads the arguments that name columns: `"price"`, `.price`, vectors of those, and computed keys.

use jme_base::with_stack;
use jme_vm::bytecode::FunctionId;

use super::names::Names;
use super::shape::{Shape, Table};
use super::walk::Walk;
use crate::language::diagnostics::Origin;
use crate::language::resolve::tree::{Body, Expression, Local, Place, ResolvedKind, Statement};
use crate::language::syntax::ast::Literal;

impl<'a> Walk<'_, 'a> {
    /// Checks the names that an argument gives, and lists them. The list is open if the argument
    /// has a part that is not understood, and also after a mistake, so that no other follows from
    /// it.
    pub fn names(&mut self, table: &Table, argument: &Shape<'a>) -> Names {
        let names = self.listed(argument).into_iter().map(|each| self.name(table, &each));
        names.fold(Names::default(), Names::with)
    }

    /// Checks one name or key, and gives the column's name if it is one. A computed key is called.
    pub fn name(&mut self, table: &Table, argument: &Shape<'a>) -> Option<&'a str> {
        let table = Shape::Table(table.clone());
        match self.spelled_out(argument) {
            Shape::Text(name, span) => self.take_column(&table, name, span).then_some(name),
            // A selector is called with a name, and not with the table.
            Shape::Lambda(id) if self.function(id).signature.table_function.is_none() => None,
            key => {
                self.apply(&key, table);
                None
            }
        }
    }

    /// The single names and keys in an argument, which may hold them in vectors.
    pub fn listed(&self, argument: &Shape<'a>) -> Vec<Shape<'a>> {
        match self.spelled_out(argument) {
            Shape::List(parts) => {
                parts.iter().flat_map(|part| with_stack(|| self.listed(part))).collect()
            }
            single => vec![single],
        }
    }

    /// Turns `.a` into `"a"`, and `[.a, .b]` or `{id: .a}` likewise, as the verbs do.
    pub fn spelled_out(&self, argument: &Shape<'a>) -> Shape<'a> {
        if let Shape::Lambda(id) = *argument
            && self.source_of(id).is_some()
            && let Body::Code(routine) = &self.function(id).body
            && let (&[(subject, _)], &[Statement::Return(body)]) =
                (&routine.parameters[..], routine.statements)
            && let Some(names) = self.as_names(subject, body)
        {
            return names;
        }
        argument.clone()
    }

    /// How a lambda was written, if it is a column expression.
    pub fn source_of(&self, lambda: FunctionId) -> Option<&str> {
        Some(self.function(lambda).signature.column_expression()?.0.as_str())
    }

    /// Gives `None` if the expression computes anything with the columns of `subject`.
    fn as_names(&self, subject: Local, expression: Expression<'a>) -> Option<Shape<'a>> {
        let part = |part| with_stack(|| self.as_names(subject, part));
        let is_subject = |container: Expression| match *container.kind {
            ResolvedKind::Variable(place) => place == Place::Local(subject),
            _ => false,
        };
        match *expression.kind {
            ResolvedKind::Literal(Literal::String(name)) => {
                Some(Shape::Text(name, expression.span))
            }
            ResolvedKind::Field { container, name } if is_subject(container) => {
                Some(Shape::Text(name, expression.span))
            }
            ResolvedKind::Index { container, index } if is_subject(container) => {
                part(index).filter(|name| name.text().is_some())
            }
            ResolvedKind::Variable(_) if !is_subject(expression) => Some(Shape::Unknown),
            ResolvedKind::Vector(elements) => {
                elements.iter().copied().map(part).collect::<Option<_>>().map(Shape::List)
            }
            ResolvedKind::Map(entries) => {
                let entry = |&[key, value]: &[_; 2]| Some((part(key)?, part(value)?));
                entries.as_chunks().0.iter().map(entry).collect::<Option<_>>().map(Shape::Entries)
            }
            ResolvedKind::Call { function, arguments: &[key] } => {
                let function = self.function(function);
                let is_desc =
                    function.origin == Origin::Library && function.signature.label() == "desc";
                if is_desc { part(key) } else { None }
            }
            _ => None,
        }
    }
}

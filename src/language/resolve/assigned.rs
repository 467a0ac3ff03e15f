//! Finds the names that a function assigns. Each is a variable throughout the function, so
//! they must be known before the first statement is resolved.

use indexmap::IndexSet;
use jme_base::with_stack;

use crate::language::syntax::ast::{
    Body, Expression, ExpressionKind, Pattern, PatternKind, Statement, StatementKind,
};

/// The assigned names in order of appearance. Assignments inside lambdas are left out, as are those
/// to a variable that a block declares for itself.
pub(super) fn assigned_names<'a>(statements: &[Statement<'a>]) -> IndexSet<&'a str> {
    let mut search = Search::default();
    search.block(statements);
    search.assigned
}

#[derive(Default)]
struct Search<'a> {
    assigned: IndexSet<&'a str>,
    declared: IndexSet<&'a str>,
}

impl<'a> Search<'a> {
    fn scoped(&mut self, search: impl FnOnce(&mut Self)) {
        let outer = self.declared.len();
        with_stack(|| search(self));
        self.declared.truncate(outer);
    }

    fn block(&mut self, statements: &[Statement<'a>]) {
        self.scoped(|search| statements.iter().for_each(|statement| search.statement(statement)));
    }

    fn body(&mut self, statement: &Statement<'a>) {
        self.block(std::slice::from_ref(statement));
    }

    fn statement(&mut self, statement: &Statement<'a>) {
        match statement.kind {
            StatementKind::Expression(value) => self.expression(value),
            StatementKind::Block(statements) => self.block(statements),
            StatementKind::Var { name, value, .. } => {
                self.each(value);
                self.declared.insert(name.text);
            }
            StatementKind::VarParts { target, value } => {
                self.expression(value);
                self.declare(target);
            }
            StatementKind::Return(value) => self.each(value),
            StatementKind::If { branches, otherwise } => {
                for (condition, body) in branches {
                    self.expression(condition);
                    self.body(body);
                }
                otherwise.into_iter().for_each(|body| self.body(body));
            }
            StatementKind::While { condition, body } => {
                self.expression(condition);
                self.body(body);
            }
            StatementKind::For { start, condition, step, body } => {
                self.each([start, condition, step].into_iter().flatten());
                self.body(body);
            }
            StatementKind::ForIn { target, collection, body } => {
                self.expression(collection);
                self.scoped(|search| {
                    search.declare(target);
                    search.body(body);
                });
            }
            StatementKind::Break | StatementKind::Continue => {}
        }
    }

    fn declare(&mut self, target: &Expression<'a>) {
        self.declared.extend(target.bound_names().iter().map(|name| name.text));
    }

    fn each<'e>(&mut self, expressions: impl IntoIterator<Item = &'e Expression<'a>>)
    where
        'a: 'e,
    {
        with_stack(|| expressions.into_iter().for_each(|expression| self.expression(expression)));
    }

    fn expression(&mut self, expression: &Expression<'a>) {
        match expression.kind {
            ExpressionKind::Lambda { .. } => {}
            ExpressionKind::Assign { target, operator: None, value } => {
                let names = target.bound_names().into_iter().map(|name| name.text);
                self.assigned.extend(names.filter(|name| !self.declared.contains(name)));
                self.each([target, value]);
            }
            ExpressionKind::Match { subject, arms } => {
                self.each([subject]);
                for arm in arms {
                    self.scoped(|search| {
                        search.pattern(&arm.pattern);
                        search.each(arm.guard);
                        match arm.body {
                            Body::Expression(value) => search.expression(value),
                            Body::Block(statements) => search.block(statements),
                        }
                    });
                }
            }
            _ => self.each(expression.children()),
        }
    }

    fn pattern(&mut self, pattern: &Pattern<'a>) {
        let (parts, rest) = match pattern.kind {
            PatternKind::Wildcard | PatternKind::Literal(_) => return,
            PatternKind::Binding(name) => {
                self.declared.insert(name);
                return;
            }
            PatternKind::Constructor { fields: parts, .. } | PatternKind::Alternatives(parts) => {
                (parts, None)
            }
            PatternKind::Vector { elements, rest } => (elements, rest),
        };
        with_stack(|| parts.iter().chain(rest).for_each(|part| self.pattern(part)));
    }
}

//! Statements. `while` and the three-part `for` become one kind of loop, and every body becomes a
//! block.

use super::Resolver;
use super::tree::{Dialect, Spelling, Statement};
use crate::language::diagnostics::{Diagnostic, Span};
use crate::language::syntax::ast;
use crate::language::syntax::ast::{ExpressionKind, Literal, StatementKind};

impl<'a> Resolver<'a, '_> {
    pub(super) fn statements(&mut self, statements: &[ast::Statement<'a>]) -> &'a [Statement<'a>] {
        self.in_block(|resolver| {
            let mut resolved = Vec::with_capacity(statements.len());
            for statement in statements {
                match statement.kind {
                    // This makes several variables, all of which must last as long as this block.
                    StatementKind::VarParts { target, value } => {
                        resolver.next_step();
                        let value = resolver.expression(value);
                        resolver.declare_parts(target, value, &mut resolved);
                    }
                    _ => resolved.push(resolver.statement(statement)),
                }
            }
            resolver.list(&resolved)
        })
    }

    fn next_step(&mut self) {
        let scope = self.scope();
        scope.step += u32::from(scope.loops == 0);
    }

    /// The body of an `if` or a loop is a block, with or without braces.
    pub(super) fn body(&mut self, statement: &ast::Statement<'a>) -> &'a Statement<'a> {
        self.arena.alloc(Statement::Block(self.statements(std::slice::from_ref(statement))))
    }

    fn loop_body(&mut self, statement: &ast::Statement<'a>) -> &'a Statement<'a> {
        self.scope().loops += 1;
        let body = self.body(statement);
        self.scope().loops -= 1;
        body
    }

    pub(super) fn statement(&mut self, statement: &ast::Statement<'a>) -> Statement<'a> {
        let arena = self.arena;
        self.next_step();
        match statement.kind {
            StatementKind::Expression(&ast::Expression {
                kind: ExpressionKind::Match { subject, arms },
                span,
            }) => {
                Statement::Match(self.matching(subject, arms, span, |resolver, body| match body {
                    ast::Body::Expression(value) => {
                        let kind = StatementKind::Expression(value);
                        resolver.statement(&ast::Statement { kind, span: value.span })
                    }
                    ast::Body::Block(statements) => {
                        Statement::Block(resolver.statements(statements))
                    }
                }))
            }
            StatementKind::Expression(&ast::Expression {
                kind: ExpressionKind::Assign { target, value, .. },
                span,
            }) if matches!(target.kind, ExpressionKind::Vector(_)) => {
                self.assign_parts_only(target, value, span)
            }
            // This is reached only at the top of a script, whose variables exist already.
            StatementKind::VarParts { target, value } => {
                self.assign_parts_only(target, value, statement.span)
            }
            StatementKind::Expression(written) => {
                let value = self.expression(written);
                Statement::Expression(self.discarded(written, value))
            }
            StatementKind::Block(statements) => Statement::Block(self.statements(statements)),
            StatementKind::Var { name, annotation, value } => {
                self.declaration(name, annotation, value)
            }
            StatementKind::Return(Some(value)) => Statement::Return(self.expression(value)),
            StatementKind::Return(None) => {
                Statement::Return(self.literal(Literal::Null, statement.span))
            }
            StatementKind::If { branches, otherwise } => {
                let branches = arena.alloc_slice_fill_iter(
                    branches
                        .iter()
                        .map(|(condition, body)| (self.expression(condition), *self.body(body))),
                );
                Statement::If { branches, otherwise: otherwise.map(|body| self.body(body)) }
            }
            StatementKind::While { condition, body } => Statement::Loop {
                condition: Some(arena.alloc(self.expression(condition))),
                step: None,
                body: self.loop_body(body),
            },
            StatementKind::For { start, condition, step, body } => {
                let [start, condition, step] = [start, condition, step]
                    .map(|part| Some(&*arena.alloc(self.expression(part?))));
                let repeat = Statement::Loop { condition, step, body: self.loop_body(body) };
                match start {
                    Some(&start) => {
                        Statement::Block(self.list(&[Statement::Expression(start), repeat]))
                    }
                    None => repeat,
                }
            }
            StatementKind::ForIn { target, collection, body } => {
                self.uses(Dialect::Extended);
                let collection = self.expression(collection);
                let name = match target.kind {
                    ExpressionKind::Name(name) => name,
                    ExpressionKind::Placeholder => "_",
                    _ => return self.loop_over_parts(target, collection, body),
                };
                self.in_block(|resolver| {
                    let local = resolver.declare(name);
                    resolver.variable(local).loops += 1;
                    let body = resolver.loop_body(body);
                    let help =
                        "to change the table, loop over `0..height(t)` and assign `t.name[i]`";
                    resolver.check_last_update(local, name, help);
                    Statement::ForIn { local, collection, body }
                })
            }
            StatementKind::Break => self.loop_exit("break", Statement::Break, statement.span),
            StatementKind::Continue => {
                self.loop_exit("continue", Statement::Continue, statement.span)
            }
        }
    }

    pub(super) fn declaration(
        &mut self,
        name: ast::Name<'a>,
        annotation: Option<&'a ast::Type<'a>>,
        value: Option<&ast::Expression<'a>>,
    ) -> Statement<'a> {
        self.uses(Dialect::Extended);
        let local = self.new_local();
        self.resolved.spellings[local.0 as usize] =
            Spelling { name: name.text, declared: Some(name.span), annotation };
        // A lambda in the value may see the new variable, so that it can call itself. But in
        // `var x = map(v, y => x + y)` an outer `x` is meant, if there is one.
        let is_lambda =
            value.is_some_and(|value| matches!(value.kind, ExpressionKind::Lambda { .. }));
        if is_lambda || !self.is_assignable(name.text) {
            self.scope().being_declared = Some((name.text, local));
        }
        let value = match value {
            Some(value) => self.expression(value),
            None => self.literal(Literal::Null, name.span),
        };
        self.scope().being_declared = None;
        self.name_local(name.text, local);
        let variable = self.variable(local);
        variable.needs_cell |= variable.is_captured;
        Statement::Declare { local, value, is_recursive: variable.is_captured }
    }

    fn loop_exit(&mut self, word: &'static str, exit: Statement<'a>, span: Span) -> Statement<'a> {
        // A classic program may have a variable called `break` or `continue`, and then this
        // statement merely mentions it.
        if self.is_assignable(word) {
            return Statement::Block(&[]);
        }
        self.uses(Dialect::Extended);
        if self.scope().loops == 0 {
            let error = Diagnostic::error(format!("this `{word}` is not inside a loop"), span);
            self.report(error.with_help("`return` leaves a function or a lambda"));
        }
        exit
    }
}

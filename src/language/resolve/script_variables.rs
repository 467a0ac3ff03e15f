//! `var` at the top of a script.
//!
//! A script's variables exist from its start, and its named functions can read them. So the
//! first `var x` only gives `x` its value and its type. A later one makes a new `x`, as it would
//! in a function, and lambdas that captured the earlier one keep that.

use super::Resolver;
use super::assigned::assigned_names;
use super::tree::{Dialect, Place, ResolvedKind, Statement};
use crate::language::diagnostics::Diagnostic;
use crate::language::syntax::ast;
use crate::language::syntax::ast::{ExpressionKind, Literal, Name, StatementKind};

/// The names that a script gives a value outside its blocks and lambdas, with or without `var`.
pub(super) fn script_names<'a>(statements: &[ast::Statement<'a>]) -> Vec<&'a str> {
    let mut names = Vec::from_iter(assigned_names(statements));
    for statement in statements {
        match statement.kind {
            StatementKind::Var { name, .. } => names.push(name.text),
            StatementKind::VarParts { target, .. } => {
                names.extend(target.bound_names().iter().map(|name| name.text))
            }
            _ => {}
        }
    }
    names
}

impl<'a> Resolver<'a, '_> {
    pub(super) fn script_statements(
        &mut self,
        statements: &[ast::Statement<'a>],
    ) -> &'a [Statement<'a>] {
        let arena = self.arena;
        self.in_block(|resolver| {
            &*arena.alloc_slice_fill_iter(
                statements.iter().map(|each| resolver.script_statement(each)),
            )
        })
    }

    fn script_statement(&mut self, statement: &ast::Statement<'a>) -> Statement<'a> {
        let resolved = match statement.kind {
            StatementKind::Var { name, annotation, value } => {
                self.scope().step += 1;
                self.script_declaration(name, annotation, value)
            }
            _ => self.statement(statement),
        };
        self.names.given_a_value.extend(script_names(std::slice::from_ref(statement)));
        resolved
    }

    fn script_declaration(
        &mut self,
        name: Name<'a>,
        annotation: Option<&'a ast::Type<'a>>,
        value: Option<&ast::Expression<'a>>,
    ) -> Statement<'a> {
        let is_again = self.names.given_a_value.contains(name.text);
        let global = self.names.global(name.text);
        let is_shared = global.is_some_and(|global| self.names.used_by_functions.contains(&global));
        if is_again && !is_shared && !self.is_at_prompt() {
            return self.declaration(name, annotation, value);
        }
        self.uses(Dialect::Extended);
        // The name is rebound before a lambda is resolved, so that the lambda can call itself. Any
        // other value is resolved first, so that `var x = x + 1` reads the old `x`.
        let is_lambda =
            value.is_some_and(|value| matches!(value.kind, ExpressionKind::Lambda { .. }));
        if is_again && is_lambda {
            self.hide_global(name);
        }
        let value = match value {
            Some(value) => self.expression(value),
            None => self.literal(Literal::Null, name.span),
        };
        if is_again && !is_lambda {
            self.hide_global(name);
        }
        let Some(place) = self.find_variable(name.text) else {
            return Statement::Expression(value);
        };
        if let Place::Local(local) = place {
            self.note_change(local, true);
        }
        let assignment = self.node(ResolvedKind::Assign { place, value }, name.span.to(value.span));
        match annotation {
            Some(annotation) => {
                self.resolved.script_annotations.push(annotation);
                Statement::Annotate { place, annotation, assignment }
            }
            None => Statement::Expression(assignment),
        }
    }

    /// Gives the name a new global, unless no lambda uses the old one, in which case that is
    /// reused.
    fn hide_global(&mut self, Name { text, span }: Name<'a>) {
        let Some(old) = self.names.global(text) else { return };
        if !self.names.used_by_lambdas.contains(&old) {
            return;
        }
        if self.names.used_by_functions.contains(&old) {
            let problem = format!(
                "a named function uses `{text}`, so this changes it for earlier lambdas as well"
            );
            let help = "leave out `var` if that is meant, or give the new variable another name";
            self.report(Diagnostic::warning(problem, span).with_help(help));
            return;
        }
        let new = self.resolved.add_global(text);
        self.names.rebind(text, new);
    }
}

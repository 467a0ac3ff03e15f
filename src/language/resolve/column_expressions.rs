//! Column expressions, and the call that each column belongs to.
//!
//! `filter(t, .x > 3)` becomes `filter(t, t => t.x > 3)`. The lambda's parameter is called `.`,
//! which no program can declare, so `.x` is simply the field `x` of the nearest variable of that
//! name, and capturing and nesting need no rules of their own.
//!
//! An argument becomes such a lambda if its parameter is declared `Column<T>` and it holds a *free*
//! column, which is one that no call inside the argument has claimed:
//!
//! ```text
//! mutate(t, ages: map(.children, .age))
//!                     ^^^^^^^^^  ^^^^ `map` declares this parameter, and so claims `.age`
//!                     free, so the whole of `map(...)` is a column expression of `mutate`
//! ```
//!
//! An argument that is written as a function already claims nothing. So in `map(.v, x => x + .k)`,
//! both columns belong to a call further out.

use jme_base::with_stack;
use jme_base::wording::as_key;
use jme_vm::bytecode::Binding;

use super::Resolver;
use super::calls::{is_placeholder, piped_arguments};
use super::tree::{Dialect, Expression, ResolvedKind};
use crate::language::diagnostics::{Diagnostic, Span};
use crate::language::syntax::ast;
use crate::language::syntax::ast::{Argument, ExpressionKind as Written, ParameterKind, Type};
use crate::language::syntax::lexer::code_tokens;

/// The name of a column expression's parameter.
pub(super) const SUBJECT: &str = ".";

/// Whether the annotation is `Column<T>`, or has that among its alternatives.
pub(super) fn is_column_type(annotation: &Type) -> bool {
    match annotation {
        Type::Named { name, .. } => name.text == "Column",
        Type::Either(alternatives) => alternatives.iter().any(is_column_type),
        Type::Function { .. } => false,
    }
}

fn is_written_as_function(expression: &ast::Expression) -> bool {
    match expression.kind {
        Written::Lambda { .. } => true,
        Written::Call { arguments, .. } => arguments.iter().any(is_placeholder),
        _ => false,
    }
}

impl<'a> Resolver<'a, '_> {
    /// Resolves `.name`, or `.` if there is no name.
    pub(super) fn column(&mut self, name: Option<&'a str>, span: Span) -> Expression<'a> {
        let Some(place) = self.find_variable(SUBJECT) else {
            let error = stray_column(name, span);
            return self.report(match self.column_in_lambda(span) {
                Some(help) => error.with_help(help),
                None => error,
            });
        };
        let container = self.node(ResolvedKind::Variable(place), span);
        name.map_or(container, |name| self.node(ResolvedKind::Field { container, name }, span))
    }

    /// Whether the code being resolved lies in a column expression, or in a lambda inside one.
    pub(super) fn is_in_column_expression(&self) -> bool {
        self.scopes.iter().any(|scope| scope.declares(SUBJECT))
    }

    /// Whether an expression has its meaning for rows. Inside a column expression, all do. A lambda
    /// there works on its own parameters, so in it only those that use a column do.
    pub(super) fn is_about_rows(&mut self, expression: &ast::Expression<'a>) -> bool {
        self.scope().declares(SUBJECT)
            || self.is_in_column_expression() && self.has_free_column(expression)
    }

    /// Resolves the arguments of a call, and makes a lambda of each that is a column expression.
    pub(super) fn arguments(
        &mut self,
        callee: &ast::Expression<'a>,
        arguments: &[Argument<'a>],
    ) -> Vec<Expression<'a>> {
        let claims = self.claims(callee, arguments);
        let resolve = |(position, argument): (usize, &Argument<'a>)| {
            if !claims.contains(&position) {
                self.expression(&argument.value)
            } else if self.has_free_column(&argument.value) {
                let is_summary = matches!(callee.kind, Written::Name("summarize"));
                let earlier = &arguments[..if is_summary { position } else { 0 }];
                let named = earlier.iter().filter_map(|each| Some((each.name?.text, each.value)));
                let outer = std::mem::replace(&mut self.summaries.earlier, named.collect());
                let expression = self.column_expression(argument.value);
                self.summaries.earlier = outer;
                expression
            } else {
                self.in_column_argument(|resolver| resolver.expression(&argument.value))
            }
        };
        arguments.iter().enumerate().map(resolve).collect()
    }

    /// The positions of the arguments whose free columns belong to this call.
    pub(super) fn claims(
        &mut self,
        callee: &ast::Expression<'a>,
        arguments: &[Argument<'a>],
    ) -> Vec<usize> {
        let Written::Name(name) = callee.kind else { return Vec::new() };
        let Some(function) = self.find_function(name, callee.span) else { return Vec::new() };
        let function = self.function(function);
        let takes_columns =
            |parameter: &ast::Parameter| parameter.annotation.is_some_and(is_column_type);
        if !function.parameters.iter().any(takes_columns) {
            return Vec::new();
        }
        let names: Vec<_> =
            arguments.iter().filter_map(|argument| Some(argument.name?.text)).collect();
        let mut claimed = Vec::new();
        match function.signature.bind(arguments.len() - names.len(), &names) {
            // The call will be reported, and its columns need no errors of their own.
            Err(_) => claimed.extend(0..arguments.len()),
            Ok(bindings) => {
                let bindings = bindings.into_iter().zip(function.parameters);
                for (binding, _) in bindings.filter(|(_, parameter)| takes_columns(parameter)) {
                    match binding {
                        Binding::Argument(position) => claimed.push(position),
                        Binding::Rest(positions) => claimed.extend(positions),
                        Binding::NamedRest(positions) => claimed.extend(positions),
                        Binding::Default(_) => {}
                    }
                }
            }
        }
        claimed.retain(|&position| !is_written_as_function(&arguments[position].value));
        claimed
    }

    pub(super) fn has_free_column(&mut self, expression: &ast::Expression<'a>) -> bool {
        let (callee, arguments) = match expression.kind {
            Written::Column(_) => return true,
            Written::Call { callee, arguments } => (callee, arguments.to_vec()),
            Written::Pipe { value, call } => {
                let (callee, arguments, _) = piped_arguments(value, call);
                (callee, arguments)
            }
            _ => {
                let mut children = expression.children().into_iter();
                return with_stack(|| children.any(|child| self.has_free_column(child)));
            }
        };
        let claims = self.claims(callee, &arguments);
        let unclaimed =
            arguments.iter().enumerate().filter(|(position, _)| !claims.contains(position));
        let mut parts = unclaimed.map(|(_, argument)| &argument.value).chain([callee]);
        with_stack(|| parts.any(|part| self.has_free_column(part)))
    }

    pub(super) fn column_expression(&mut self, body: ast::Expression<'a>) -> Expression<'a> {
        self.uses(Dialect::Extended);
        let span = body.span;
        let name = ast::Name { text: SUBJECT, span };
        let subject =
            ast::Parameter { name, kind: ParameterKind::Single, annotation: None, default: None };
        self.lambda(self.list(&[subject]), ast::Body::Expression(self.arena.alloc(body)), span)
    }

    /// The source of a span without its comments, and with one space wherever it has any.
    pub(super) fn text_on_one_line(&self, span: Span) -> String {
        let source = self.sources.text(span);
        let (mut text, mut end) = (String::new(), 0);
        for token in code_tokens(source) {
            text.extend([if token.start > end { " " } else { "" }, token.text]);
            end = token.end();
        }
        text
    }
}

fn stray_column(name: Option<&str>, span: Span) -> Box<Diagnostic> {
    let (problem, help) = match name.map(as_key) {
        Some(name) => (
            format!("`.{name}` is a column, but no table is at hand here"),
            format!(
                "name the table, as in `t.{name}`, or pass it in: `with(t, mean(.{name}))`. A \
                 function takes columns if its parameter is declared `Column<T>`"
            ),
        ),
        None => (
            "`.` is the table at hand, but there is none here".into(),
            "it stands in an argument of a verb, as in `summarize(t, n: height(.))`".into(),
        ),
    };
    Diagnostic::error(problem, span).with_help(help)
}

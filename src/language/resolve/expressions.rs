//! Expressions, apart from assignments, calls and `match`.

use jme_base::{Edition, with_stack};

use super::Resolver;
use super::calls::Hoisted;
use super::rows::needs_row_comparison;
use super::tree::{Body, Dialect, Expression, ResolvedKind};
use crate::language::diagnostics::{Diagnostic, Span};
use crate::language::syntax::ast;
use crate::language::syntax::ast::{BinaryOperator, ExpressionKind as Written, Literal};

impl<'a> Resolver<'a, '_> {
    pub(super) fn expression(&mut self, expression: &ast::Expression<'a>) -> Expression<'a> {
        if !is_classic(&expression.kind) {
            self.uses(Dialect::Extended);
        }
        with_stack(|| self.convert(expression))
    }

    fn expressions<'e>(
        &mut self,
        expressions: impl IntoIterator<Item = &'e ast::Expression<'a>>,
    ) -> &'a [Expression<'a>]
    where
        'a: 'e,
    {
        let resolved: Vec<_> = expressions.into_iter().map(|each| self.expression(each)).collect();
        self.list(&resolved)
    }

    fn convert(&mut self, expression: &ast::Expression<'a>) -> Expression<'a> {
        let span = expression.span;
        let kind = match expression.kind {
            Written::Literal(literal) => ResolvedKind::Literal(literal),
            Written::Name(name) => return self.name(name, span),
            Written::Placeholder => {
                let error =
                    Diagnostic::error("`_` can only stand for a whole argument of a call", span);
                return self
                    .report(error.with_help("write a lambda instead, such as `x => x + 1`"));
            }
            Written::Column(name) => return self.column(name, span),
            Written::Rest(_) => {
                let help =
                    "a range has two ends, as in `0..3`; `m[.., 0]` takes every row of a matrix";
                return self
                    .report(Diagnostic::error("`..` cannot stand here", span).with_help(help));
            }
            Written::Format(parts) if self.is_about_rows(expression) => {
                return self.text_by_row(parts, span);
            }
            Written::Format(parts) => return self.format(parts, span),
            Written::Record(entries) => {
                let entry = |(key, value): &(ast::Name<'a>, _)| {
                    [self.literal(Literal::String(key.text), key.span), self.expression(value)]
                };
                let entries: Vec<_> = entries.iter().flat_map(entry).collect();
                ResolvedKind::Map(self.list(&entries))
            }
            Written::Selection { container, rows, columns } => {
                return self.selection([container, rows, columns], span);
            }
            Written::Vector(elements) => ResolvedKind::Vector(self.expressions(elements)),
            Written::Matrix(rows) => ResolvedKind::Matrix {
                columns: rows.first().map_or(0, |row| row.len()),
                cells: self.expressions(rows.iter().copied().flatten()),
            },
            Written::Map(entries) => ResolvedKind::Map(
                self.expressions(entries.iter().flat_map(|(key, value)| [key, value])),
            ),
            Written::NewVector { length } => {
                ResolvedKind::NewVector { length: self.expression(length) }
            }
            Written::NewMatrix { rows, columns } => ResolvedKind::NewMatrix {
                rows: self.expression(rows),
                columns: self.expression(columns),
            },
            Written::Unary { operator, operand } => {
                let value = self.expression(operand);
                let operation = |resolver: &mut Self, [operand]: [_; 1]| {
                    resolver.node(ResolvedKind::Unary { operator, operand }, span)
                };
                return match self.needs_guard(&[operand], span) {
                    true => self.guarded([operand], [value], span, operation),
                    false => operation(self, [value]),
                };
            }
            Written::Binary { operator, left, right } => {
                let operator = self.meaning(operator);
                let [first, second] = [left, right].map(|side| self.expression(side));
                let sides = [first, self.watch_alternative(operator, left, second)];
                let is_by_row =
                    needs_row_comparison(operator, first, second) && self.is_about_rows(expression);
                let mut hoisted = Hoisted::default();
                let (sides, sources) = match is_by_row {
                    true => self.with_sources(&mut hoisted, operator, [left, right], sides),
                    false => (sides, [None; 2]),
                };
                let operation = |resolver: &mut Self, [left, right]: [_; 2]| {
                    if is_by_row {
                        return resolver.compare_by_row(operator, [left, right], sources, span);
                    }
                    let operation =
                        resolver.node(ResolvedKind::Binary { operator, left, right }, span);
                    resolver.watch_operation(operation)
                };
                let guarded =
                    self.guarded_operator(operator, [left, right], sides, span, operation);
                return self.after(hoisted, guarded);
            }
            Written::Conditional { condition, then, otherwise } => {
                let is_about_rows = self.is_about_rows(condition);
                let [condition, then, otherwise] =
                    [condition, then, otherwise].map(|part| self.expression(part));
                if is_about_rows {
                    return self.choose_by_row(condition, [then, otherwise], span);
                }
                ResolvedKind::Conditional { condition, then, otherwise }
            }
            Written::Index { container, index } => {
                let parts = [container, index].map(|part| self.expression(part));
                return self.guarded_index(index, parts, span);
            }
            Written::Field { container, name } => {
                ResolvedKind::Field { container: self.expression(container), name: name.text }
            }
            Written::Assign { target, operator, value } => {
                return self.assignment(target, operator, value, span);
            }
            Written::Call { callee, arguments } => return self.call(callee, arguments, span),
            Written::Pipe { value, call } => return self.pipe(value, call),
            Written::Lambda { parameters, body } => return self.lambda(parameters, body, span),
            Written::Match { subject, arms } => return self.match_value(subject, arms, span),
        };
        self.node(kind, span)
    }

    /// Resolves a name to a variable, or else to a function as a value. An enum's case that has no
    /// fields is called at once, as in `None`.
    pub(super) fn name(&mut self, name: &'a str, span: Span) -> Expression<'a> {
        if let Some(place) = self.find_variable(name) {
            self.hint_at_variable(name, span);
            return self.node(ResolvedKind::Variable(place), span);
        }
        let Some(function) = self.callable(name, span) else {
            return self.unknown(name, "variable", span);
        };
        self.uses(Dialect::Extended);
        self.hint_at_function(function, span);
        match &self.function(function).body {
            Body::Constructor { constructor, .. } if constructor.fields.is_empty() => {
                self.node(ResolvedKind::Call { function, arguments: &[] }, span)
            }
            _ => self.node(ResolvedKind::Function(function), span),
        }
    }

    /// The operator that a symbol stands for here.
    pub(super) fn meaning(&self, written: BinaryOperator) -> BinaryOperator {
        let keeps_fractions = || self.edition == Edition::Two || self.is_in_column_expression();
        match written {
            BinaryOperator::Divide if keeps_fractions() => BinaryOperator::TrueDivide,
            _ => written,
        }
    }
}

/// Whether the language of 2014 had this form of expression, whatever is inside it.
fn is_classic(kind: &Written) -> bool {
    let is_name = |expression: &ast::Expression| matches!(expression.kind, Written::Name(_));
    match *kind {
        Written::Literal(_)
        | Written::Name(_)
        | Written::Vector(_)
        | Written::Matrix(_)
        | Written::Map(_)
        | Written::NewVector { .. }
        | Written::NewMatrix { .. }
        | Written::Index { .. } => true,
        Written::Binary { operator, .. } => {
            !matches!(operator, BinaryOperator::And | BinaryOperator::Or | BinaryOperator::Range)
        }
        Written::Assign { target, operator, .. } => {
            operator.is_none()
                && !matches!(target.kind, Written::Vector(_) | Written::Selection { .. })
        }
        Written::Call { callee, arguments } => {
            is_name(callee) && arguments.iter().all(|argument| argument.name.is_none())
        }
        _ => false,
    }
}

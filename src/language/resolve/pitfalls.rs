//! Code that runs without an error, and gives an answer that its writer did not mean.
//!
//! `a.x != null` is sound if `a` is a map. If `a` is a table it is always true, and the writer meant
//! to ask each row. Only a run can tell which it is, so the resolver words the warning now, and
//! wraps the code in a [`ResolvedKind::Watch`] that names the values to look at. A run gives the
//! warning if they show the pitfall's [`Sign`]s, and `jme check` does if their types do.
//!
//! This module has the tests of `null`, and `head`. `verb_pitfalls` looks into the arguments of
//! verbs, and `sorting_in_place` has the one pitfall that needs no run.

use jme_base::with_stack;
use jme_base::wording::as_key;
use jme_vm::bytecode::FunctionId;
use jme_vm::operators::Semantics;
use jme_vm::value::Value;

use super::Resolver;
use super::tree::{Expression, ResolvedKind};
use crate::language::diagnostics::{Diagnostic, Origin, Span};
use crate::language::syntax::ast::{self, Argument, BinaryOperator, Literal, UnaryOperator};

#[derive(Clone)]
pub struct Pitfall {
    pub warning: Diagnostic,
    /// One for each watched value. The warning applies if all of them show.
    pub signs: Vec<Sign>,
    /// A program that does not use tables is not watched for it, and so pays nothing.
    pub needs_tables: bool,
}

/// What a watched value is, when the program has fallen into a pitfall.
#[derive(Clone, Copy, PartialEq)]
pub enum Sign {
    Anything,
    Vector,
    Table,
    GroupedTable,
    /// A table with the columns and the height of the first watched value.
    SameTable,
}

impl Pitfall {
    pub fn is_shown_by(&self, values: &[Value]) -> bool {
        self.signs.iter().zip(values).all(|(sign, value)| match (sign, value, &values[0]) {
            (Sign::Anything, ..)
            | (Sign::Vector, Value::Vector(_), _)
            | (Sign::Table, Value::Table(_), _) => true,
            (Sign::GroupedTable, Value::Table(table), _) => !table.groups.is_empty(),
            (Sign::SameTable, Value::Table(table), Value::Table(first)) => {
                table.height() == first.height() && table.names().eq(first.names())
            }
            _ => false,
        })
    }
}

/// The warning for edition 1's `/` on Ints. `loss` says how sure it is that a remainder is lost.
pub fn rounded_division(loss: &str, span: Span) -> Box<Diagnostic> {
    Diagnostic::warning(format!("dividing Ints rounds down, and {loss}"), span).with_help(
        "`/` keeps the fraction in edition 2, which `-E` or a first line `edition 2;` chooses. \
         Here, write `float(a) / b` to keep it, or `div(a, b)` to round down on purpose",
    )
}

/// The warning for `x == null` or `x != null`, where `x` holds a value for each row.
pub(super) fn whole_null_test(
    operator: BinaryOperator,
    tested: &str,
    span: Span,
) -> Box<Diagnostic> {
    let answer = operator == BinaryOperator::NotEqual;
    Diagnostic::warning(format!("this is always {answer}: it tests `{tested}` as a whole"), span)
}

/// Reads `x == null` or `x != null`, either way round, and gives the operator and `x`.
fn null_test(test: Expression) -> Option<(BinaryOperator, Expression)> {
    let ResolvedKind::Binary { operator, left, right } = *test.kind else { return None };
    let tested = match (left.kind, right.kind) {
        (_, ResolvedKind::Literal(Literal::Null)) => left,
        (ResolvedKind::Literal(Literal::Null), _) => right,
        _ => return None,
    };
    matches!(operator, BinaryOperator::Equal | BinaryOperator::NotEqual)
        .then_some((operator, tested))
}

/// Whether it is a variable or a field of one, which can be read a second time at little cost.
fn is_path(mut expression: Expression) -> bool {
    while let ResolvedKind::Field { container, .. } = *expression.kind {
        expression = container;
    }
    matches!(expression.kind, ResolvedKind::Variable(_))
}

fn negation(operator: BinaryOperator) -> &'static str {
    if operator == BinaryOperator::NotEqual { "!" } else { "" }
}

impl<'a> Resolver<'a, '_> {
    /// Gives the first of `watched`, wrapped so that it warns if all of them show their signs.
    #[allow(clippy::boxed_local)]
    pub(super) fn watch(
        &mut self,
        watched: &[(Expression<'a>, Sign)],
        warning: Box<Diagnostic>,
        needs_tables: bool,
    ) -> Expression<'a> {
        let (values, signs): (Vec<_>, Vec<_>) = watched.iter().copied().unzip();
        let pitfall = self.resolved.pitfalls.len() as u32;
        self.resolved.pitfalls.push(Pitfall { warning: *warning, signs, needs_tables });
        let (value, others) = (values[0], self.list(&values[1..]));
        self.node(ResolvedKind::Watch { pitfall, value, others }, value.span)
    }

    /// Gives a binary operation, which is watched if it may test a whole column for `null`.
    pub(super) fn watch_operation(&mut self, operation: Expression<'a>) -> Expression<'a> {
        if self.origin == Origin::Library {
            return operation;
        }
        let watched = self.watch_column_test(operation).or_else(|| self.watch_guard(operation));
        watched.unwrap_or(operation)
    }

    /// Gives the right side of an operator, which is watched if it is the 12 of `.month == 11 || 12`.
    pub(super) fn watch_alternative(
        &mut self,
        operator: BinaryOperator,
        left: &ast::Expression<'a>,
        right: Expression<'a>,
    ) -> Expression<'a> {
        let (
            BinaryOperator::Or,
            ast::ExpressionKind::Binary {
                operator: BinaryOperator::Equal,
                left: tested,
                right: first,
            },
            ResolvedKind::Literal(Literal::Int(_) | Literal::Float(_)),
        ) = (operator, &left.kind, right.kind)
        else {
            return right;
        };
        if !self.is_about_rows(left) {
            return right;
        }
        let [tested, first, second] =
            [tested.span, first.span, right.span].map(|span| self.text_on_one_line(span));
        let warning = Diagnostic::warning(
            format!(
                "`{second}` is taken as a condition of its own, and is not compared with `{tested}`"
            ),
            right.span,
        )
        .with_help(format!("write `is_in({tested}, [{first}, {second}])`"));
        self.watch(&[(right, Sign::Anything)], warning, true)
    }

    /// `t.x != null`. It cannot be asking whether the column exists, since a missing one is an error.
    fn watch_column_test(&mut self, test: Expression<'a>) -> Option<Expression<'a>> {
        let (operator, column) = null_test(test)?;
        let (table, name) = match *column.kind {
            ResolvedKind::Field { container, name }
            | ResolvedKind::Index {
                container,
                index: Expression { kind: &ResolvedKind::Literal(Literal::String(name)), .. },
            } if is_path(container) => (container, as_key(name)),
            _ => return None,
        };
        let (tested, not, symbol) =
            (self.text_on_one_line(column.span), negation(operator), operator.symbol());
        let help = format!(
            "to ask each row, write `.{name} {symbol} null` in a verb, or `{not}is_missing({tested})` anywhere"
        );
        let warning = whole_null_test(operator, &tested, test.span).with_help(help);
        Some(self.watch(&[(test, Sign::Anything), (table, Sign::Table)], warning, true))
    }

    /// `x != null && x > 0` in a lambda, where the comparison shows that each element is meant.
    fn watch_guard(&mut self, guarded: Expression<'a>) -> Option<Expression<'a>> {
        let ResolvedKind::Binary { operator, left, right } = *guarded.kind else { return None };
        let (test, tested) = null_test(left).filter(|_| operator.short_circuits())?;
        let ResolvedKind::Binary { operator: comparison, left: compared, .. } = *right.kind else {
            return None;
        };
        let ([_, .., lambda], ResolvedKind::Variable(place)) = (&self.scopes[..], tested.kind)
        else {
            return None;
        };
        // The lambda's own parameter is one element, as in `filter(v, x => x != null && x > 0)`.
        let name = self.sources.text(tested.span);
        if lambda.parameters.iter().any(|parameter| parameter.name.text == name)
            || !matches!(comparison.semantics(), Semantics::Comparison(_))
            || !matches!(compared.kind, ResolvedKind::Variable(other) if other == place)
        {
            return None;
        }
        let warning = self.whole_vector_test(test, tested, left.span);
        Some(self.watch(&[(guarded, Sign::Anything), (tested, Sign::Vector)], warning, true))
    }

    fn whole_vector_test(
        &self,
        operator: BinaryOperator,
        tested: Expression,
        span: Span,
    ) -> Box<Diagnostic> {
        let (tested, not) = (self.text_on_one_line(tested.span), negation(operator));
        let help = format!("to ask each element, write `{not}is_missing({tested})`");
        whole_null_test(operator, &tested, span).with_help(help)
    }

    /// Watches the first argument of a call, if the function is one that has pitfalls.
    pub(super) fn watch_call(
        &mut self,
        function: FunctionId,
        written: &[Argument<'a>],
        values: &mut [Expression<'a>],
        span: Span,
    ) {
        let callee = self.function(function);
        let ([first, ..], [Argument { name: None, .. }, ..]) = (values, written) else { return };
        if self.origin == Origin::Library || callee.origin == Origin::User {
            return;
        }
        *first = match callee.signature.clone().label() {
            "where" => self.watch_mask(*first, first.span),
            name @ ("head" | "tail") => self.watch_end_rows(name, *first, written, span),
            "filter" | "mutate" | "group_by" | "count_by" => {
                self.watch_row_arguments(*first, written)
            }
            "summarize" => self.watch_summaries(*first, written),
            _ => return,
        };
    }

    /// Watches each test of `null` in one part of the mask of a `where`, whose place is `whole`.
    fn watch_mask(&mut self, part: Expression<'a>, whole: Span) -> Expression<'a> {
        let mut inside = |part| with_stack(|| self.watch_mask(part, whole));
        let kind = match *part.kind {
            ResolvedKind::Unary { operator: operator @ UnaryOperator::Not, operand } => {
                ResolvedKind::Unary { operator, operand: inside(operand) }
            }
            ResolvedKind::Binary { operator, left, right } if operator.short_circuits() => {
                ResolvedKind::Binary { operator, left: inside(left), right: inside(right) }
            }
            _ => {
                let Some((operator, tested)) = null_test(part) else { return part };
                // `v != null && len(v) > 0` does ask about the whole vector.
                let length = format!("len({})", self.sources.text(tested.span));
                if self.sources.text(whole).contains(&length) {
                    return part;
                }
                let warning = self.whole_vector_test(operator, tested, part.span);
                let left = self.watch(&[(tested, Sign::Vector)], warning, false);
                ResolvedKind::Binary {
                    operator,
                    left,
                    right: self.literal(Literal::Null, part.span),
                }
            }
        };
        self.node(kind, part.span)
    }

    /// `head` and `tail` take no notice of groups.
    fn watch_end_rows(
        &mut self,
        name: &str,
        table: Expression<'a>,
        written: &[Argument<'a>],
        span: Span,
    ) -> Expression<'a> {
        let (end, verb) = if name == "head" { ("first", "top") } else { ("last", "bottom") };
        let count =
            written.get(1).map_or("10".into(), |count| self.text_on_one_line(count.value.span));
        let arguments = match span.contains(written[0].value.span) {
            true if is_path(table) => format!("{}, {count}", self.sources.text(table.span)),
            true => format!("..., {count}"),
            false => count,
        };
        let problem =
            format!("`{name}` gives the {end} rows of the whole table, and not of each group");
        let help = format!(
            "write `{verb}({arguments})` for those of each group, or `ungroup` the table first"
        );
        self.watch(
            &[(table, Sign::GroupedTable)],
            Diagnostic::warning(problem, span).with_help(help),
            true,
        )
    }
}

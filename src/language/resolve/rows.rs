//! What comparisons, `? :` and f-strings mean inside a column expression, where each answers for
//! every row.
//!
//! Whether an operand is a whole column or one value shows only at run time, since `.x` and
//! `mean(.x)` may stand in the same place. So each of the three becomes a call to a native, which
//! does what the ordinary form does if it is given single values. They are declared in
//! stdlib/lowered_forms.jme.

use jme_vm::operators::Semantics;

use super::Resolver;
use super::calls::Hoisted;
use super::tree::{Expression, ResolvedKind};
use crate::language::diagnostics::Span;
use crate::language::syntax::ast::{BinaryOperator, FormatPart, Literal};

pub(super) const COMPARE: &str = "_compare_by_row";
pub(super) const CHOOSE: &str = "_choose_by_row";

/// A comparison with a number or a Bool is right as it is. Any other side may turn out to be `null`,
/// or text that stands for a date.
pub(super) fn needs_row_comparison(
    operator: BinaryOperator,
    left: Expression,
    right: Expression,
) -> bool {
    let is_plain = |side: Expression| {
        matches!(
            side.kind,
            ResolvedKind::Literal(Literal::Int(_) | Literal::Float(_) | Literal::Bool(_))
        )
    };
    matches!(operator.semantics(), Semantics::Comparison(_)) && !is_plain(left) && !is_plain(right)
}

impl<'a> Resolver<'a, '_> {
    pub(super) fn compare_by_row(
        &mut self,
        operator: BinaryOperator,
        [left, right]: [Expression<'a>; 2],
        sources: [Option<Expression<'a>>; 2],
        span: Span,
    ) -> Expression<'a> {
        let [left_source, right_source] =
            sources.map(|source| source.unwrap_or_else(|| self.literal(Literal::Null, span)));
        // `.x == null` asks which rows are missing, and so does a variable that holds `null`. But if
        // `.x == max(.x)` meets a `null`, the largest value is unknown, and so is each answer.
        let asks_for_null = left.only_reads() || right.only_reads();
        // A call evaluates its arguments from the last to the first, and an operator from the left.
        let arguments = [
            right,
            left,
            self.literal(Literal::String(operator.symbol()), span),
            self.literal(Literal::Bool(asks_for_null), span),
            self.column(None, span),
            right_source,
            left_source,
        ];
        self.native_call(COMPARE, &arguments, span)
    }

    /// A side that no row can choose is not evaluated, so one condition for the whole table guards
    /// its sides as it does anywhere else.
    pub(super) fn choose_by_row(
        &mut self,
        condition: Expression<'a>,
        [then, otherwise]: [Expression<'a>; 2],
        span: Span,
    ) -> Expression<'a> {
        let mut hoisted = Hoisted::default();
        let mask = self.hoist(&mut hoisted, condition);
        let [otherwise, then] = [(otherwise, false), (then, true)].map(|(then, truth)| {
            let truth = self.literal(Literal::Bool(truth), span);
            let condition = self.native_call("_may_choose", &[mask, truth], condition.span);
            let otherwise = self.literal(Literal::Null, span);
            self.node(ResolvedKind::Conditional { condition, then, otherwise }, then.span)
        });
        let choice = self.native_call(CHOOSE, &[otherwise, then, mask], span);
        self.after(hoisted, choice)
    }

    pub(super) fn text_by_row(&mut self, parts: &[FormatPart<'a>], span: Span) -> Expression<'a> {
        let mut pieces = Vec::new();
        for part in parts {
            let (value, specification) = self.format_part(part, span);
            pieces.extend([
                value,
                specification.unwrap_or_else(|| self.literal(Literal::Null, span)),
            ]);
        }
        let arguments = [
            self.node(ResolvedKind::Vector(self.list(&pieces)), span),
            self.literal(Literal::Int(self.edition.number().into()), span),
            self.column(None, span),
        ];
        self.native_call("_text_by_row", &arguments, span)
    }
}

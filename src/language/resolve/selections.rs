//! `m[rows, columns]`, to read and to assign.
//!
//! The library's `_read_block` and `_write_block` do this for every kind of selector. But `m[i, j]`
//! in a loop should be as fast as `m[i][j]`, so unless a side is plainly a range or a vector, the
//! code first tests for Ints, and then indexes twice.

use super::Resolver;
use super::assignments::cannot_assign;
use super::calls::Hoisted;
use super::tree::{Expression, ResolvedKind};
use crate::language::diagnostics::Span;
use crate::language::syntax::ast;
use crate::language::syntax::ast::{BinaryOperator, ExpressionKind as Written, Literal};

/// The container, the rows and the columns.
type Operands<'a> = [Expression<'a>; 3];

impl<'a> Resolver<'a, '_> {
    pub(super) fn selection(
        &mut self,
        written: [&ast::Expression<'a>; 3],
        span: Span,
    ) -> Expression<'a> {
        let (mut hoisted, operands) = (Hoisted::default(), self.operands(written));
        let is_block = is_plainly_block(operands);
        let operands = self.hoist_operands(operands, &mut hoisted);
        let read = self.read_selection(operands, is_block, span);
        self.after(hoisted, read)
    }

    pub(super) fn assign_selection(
        &mut self,
        written: [&ast::Expression<'a>; 3],
        operator: Option<BinaryOperator>,
        value: Expression<'a>,
        span: Span,
    ) -> Expression<'a> {
        let (mut hoisted, operands) = (Hoisted::default(), self.operands(written));
        let is_block = is_plainly_block(operands);
        let mut value = self.hoist(&mut hoisted, value);
        let operands @ [root, rows, columns] = self.hoist_operands(operands, &mut hoisted);
        if let Some(operator) = operator {
            let left = self.read_selection(operands, is_block, span);
            let result = self.node(ResolvedKind::Binary { operator, left, right: value }, span);
            value = self.hoist(&mut hoisted, result);
        }
        let block = self.native_call("_write_block", &[root, rows, columns, value], span);
        let cell = self
            .node(ResolvedKind::Update { root, path: self.list(&[rows, columns]), value }, span);
        let write = if is_block { block } else { self.if_ints(&[rows, columns], cell, block) };
        self.after(hoisted, write)
    }

    /// A `..` becomes an absent argument.
    fn operands(&mut self, written: [&ast::Expression<'a>; 3]) -> Operands<'a> {
        written.map(|operand| match operand.kind {
            Written::Rest(None) => self.node(ResolvedKind::Absent, operand.span),
            _ => self.expression(operand),
        })
    }

    /// Makes each operand safe to evaluate twice.
    fn hoist_operands(
        &mut self,
        operands: Operands<'a>,
        hoisted: &mut Hoisted<'a>,
    ) -> Operands<'a> {
        let is_stable = operands.iter().all(|&operand| cannot_assign(operand, 8));
        operands.map(|operand| match operand.is_inert() || is_stable && operand.only_reads() {
            true => operand,
            false => self.hoist(hoisted, operand),
        })
    }

    fn read_selection(
        &mut self,
        operands: Operands<'a>,
        is_block: bool,
        span: Span,
    ) -> Expression<'a> {
        let [container, rows, columns] = operands;
        let block = self.native_call("_read_block", &operands, span);
        let row = self.node(ResolvedKind::Index { container, index: rows }, span);
        let cell = self.node(ResolvedKind::Index { container: row, index: columns }, span);
        if is_block { block } else { self.if_ints(&[rows, columns], cell, block) }
    }

    fn if_ints(
        &mut self,
        sides: &[Expression<'a>; 2],
        then: Expression<'a>,
        otherwise: Expression<'a>,
    ) -> Expression<'a> {
        let [left, right] = sides.map(|side| self.native_call("is_Int", &[side], side.span));
        let operator = BinaryOperator::And;
        let condition = self.node(ResolvedKind::Binary { operator, left, right }, then.span);
        self.node(ResolvedKind::Conditional { condition, then, otherwise }, then.span)
    }
}

fn is_plainly_block([_, rows, columns]: Operands) -> bool {
    [rows, columns].iter().any(|side| {
        matches!(
            side.kind,
            ResolvedKind::Absent
                | ResolvedKind::Vector(_)
                | ResolvedKind::Literal(Literal::String(_))
                | ResolvedKind::Binary { operator: BinaryOperator::Range, .. }
        )
    })
}

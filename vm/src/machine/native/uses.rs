//! What each operation reads and writes.
//!
//! The tier ignores superinstructions, and goes through the operations that they cover. For the same
//! reason it takes a `Count` to be only its step, since the plain test comes after it.

use std::ops::Range;

use smallvec::SmallVec;

use crate::fuse::operation::{Binary, Flow, Jump, Operand, Operation, Test};

#[derive(Default)]
pub struct Uses {
    /// Feedback is kept for each of these, in this order.
    pub reads: SmallVec<[Operand; 4]>,
    /// The slots that it uses up.
    pub row: Range<u32>,
    /// It may replace or change this one of the `reads`.
    pub changes: Option<Operand>,
    pub target: Option<Operand>,
    /// Whether the target is written only if the jump is taken.
    pub writes_on_jump: bool,
    /// How many operations away it may jump, within its function.
    pub jump: Option<isize>,
    pub ends: bool,
}

impl Uses {
    fn reading(reads: &[Operand]) -> Self {
        Self { reads: reads.into(), ..Self::default() }
    }

    fn of_binary(Binary { target, left, right }: Binary) -> Self {
        Self::reading(&[left, right]).writing(target)
    }

    fn changing(reads: &[Operand]) -> Self {
        Self { changes: reads.first().copied(), ..Self::reading(reads) }
    }

    fn writing(self, target: Operand) -> Self {
        Self { target: Some(target), ..self }
    }

    fn with_row(self, first: Operand, count: u32) -> Self {
        let start = first.slot().unwrap_or_default();
        Self { row: start..start + count, ..self }
    }

    fn jumping(self, jump: Jump) -> Self {
        Self { jump: Some(distance(jump)), ..self }
    }

    /// Every operand that it names.
    pub fn operands(&self) -> impl Iterator<Item = Operand> {
        self.reads.iter().copied().chain(self.row.clone().map(Operand::in_frame)).chain(self.target)
    }

    pub fn of(operation: &Operation) -> Self {
        use Operation as Op;
        let (reading, changing, none) = (Self::reading, Self::changing, Self::default);
        let uses = match *operation.widened().as_ref().unwrap_or(operation) {
            Op::Move { target, source }
            | Op::Negate { target, source }
            | Op::Not { target, source }
            | Op::Bound { target, source }
            | Op::Iterate { target, source }
            | Op::LoadCell { target, cell: source }
            | Op::NewVector { target, length: source }
            | Op::AddInt { target, left: source, .. }
            | Op::DivideBy { target, left: source, .. }
            | Op::DivideByWatched { target, left: source, .. }
            | Op::RemainderBy { target, left: source, .. }
            | Op::Part { target, subject: source, .. }
            | Op::Rest { target, subject: source, .. } => reading(&[source]).writing(target),
            Op::Clear { target } => none().writing(target),
            Op::NewCell { target } => changing(&[target]),
            Op::StoreCell { cell, source } => reading(&[cell, source]),
            Op::Add { operands }
            | Op::Subtract { operands }
            | Op::Multiply { operands }
            | Op::Divide { operands }
            | Op::TrueDivide { operands }
            | Op::DivideWatched { operands, .. }
            | Op::Remainder { operands }
            | Op::Power { operands }
            | Op::Compare { operands, .. }
            | Op::Logic { operands, .. }
            | Op::Range { operands }
            | Op::NewMatrix { operands }
            | Op::Intrinsic { operands, .. }
            | Op::OrFunction { operands } => Self::of_binary(operands),
            Op::Concatenate { target, first, count, .. }
            | Op::Vector { target, first, count }
            | Op::Map { target, first, count }
            | Op::CallNative { target, first, count, .. }
            | Op::Construct { target, first, count, .. }
            | Op::Closure { target, first, count, .. }
            | Op::Watch { target, first, count, .. } => {
                none().with_row(first, count).writing(target)
            }
            Op::Matrix { target, first, rows, columns } => {
                none().with_row(first, rows * columns).writing(target)
            }

            Op::Index { target, container, index }
            | Op::IndexKey { target, container, index, .. }
            | Op::Field { target, container, name: index, .. } => {
                reading(&[container, index]).writing(target)
            }
            Op::IndexTwice { target, container, row, column } => {
                reading(&[container, row, column]).writing(target)
            }
            Op::Update { container, index, source }
            | Op::UpdateKey { container, index, source, .. } => {
                changing(&[container, index, source])
            }
            Op::UpdateTwice { container, row, column, source }
            | Op::UpdateRecord { container, row, column, source, .. } => {
                changing(&[container, row, column, source])
            }
            Op::UpdatePath { container, first, source, count } => {
                changing(&[container, source]).with_row(first, count)
            }
            Op::Push { vector, source, .. } => reading(&[vector, source]),

            Op::Jump { jump } => none().jumping(jump),
            Op::JumpIf { condition: subject, jump, .. }
            | Op::JumpIfGiven { parameter: subject, jump }
            | Op::MatchVariant { subject, jump, .. }
            | Op::MatchLength { subject, jump, .. } => reading(&[subject]).jumping(jump),
            Op::MatchLiteral { subject, literal, jump } => {
                reading(&[subject, literal]).jumping(jump)
            }
            Op::JumpEqual { test }
            | Op::JumpNotEqual { test }
            | Op::JumpLess { test }
            | Op::JumpLessEqual { test }
            | Op::JumpGreater { test }
            | Op::JumpGreaterEqual { test } => {
                let Test { left, right, jump, .. } = test;
                reading(&[left, right]).jumping(jump)
            }
            Op::CountLess { count }
            | Op::CountLessEqual { count }
            | Op::CountGreater { count }
            | Op::CountGreaterEqual { count } => reading(&[count.counter]).writing(count.counter),
            Op::ShortCircuit { left, jump, .. } => {
                changing(&[left.with_owned(false)]).jumping(jump)
            }
            Op::Next { items, position, item, jump } => Self {
                changes: Some(position),
                writes_on_jump: true,
                ..reading(&[items, position]).writing(item).jumping(jump)
            },

            Op::Call { first, layout, .. } => {
                let first = Operand { offset: first.0 as i32, owned: false };
                none().with_row(first, layout.parameters).writing(first)
            }
            Op::CallValue { callee, first, count }
            | Op::CallValueNamed { callee, first, count, .. } => {
                reading(&[callee]).with_row(first, count).writing(first)
            }
            Op::Apply { callee, first } => reading(&[callee]).with_row(first, 1).writing(first),
            Op::CallAndStore { container, first, count, indices, .. } => {
                changing(&[container]).with_row(first, count + indices).writing(first)
            }
            Op::Return { source, .. } | Op::Halt { source } | Op::NoMatch { subject: source } => {
                reading(&[source])
            }
            // A function that has these two is never compiled.
            Op::Try { .. } | Op::EndTry {} | Op::Warm { .. } => none(),
            Op::MultiplyAdd { .. }
            | Op::MultiplySubtract { .. }
            | Op::IndexOffset { .. }
            | Op::IndexRange { .. }
            | Op::IndexField { .. }
            | Op::JumpElement { .. }
            | Op::JumpMultiple { .. }
            | Op::CountToSize { .. }
            | crate::fuse::forms::narrow_forms!() => none(),
        };
        Self { ends: operation.flow() == Flow::Ends, ..uses }
    }
}

/// How many operations away a jump lands.
pub fn distance(jump: Jump) -> isize {
    jump.0 as isize / size_of::<Operation>() as isize
}

/// Whether the operation does the work of some that follow it, and none of its own.
pub fn is_superinstruction(operation: &Operation) -> bool {
    matches!(operation.flow(), Flow::Covers(2..))
}

/// Whether it is the step of a counted loop.
pub fn is_count(operation: &Operation) -> bool {
    operation.flow() == Flow::Covers(1)
}

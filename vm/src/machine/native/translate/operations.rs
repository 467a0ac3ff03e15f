//! Chooses the code for each operation.

use cranelift_codegen::ir::InstBuilder;

use super::numbers::Right;
use super::places::Held;
use super::{Detour, Made, Translator};
use crate::fuse::operation::{Binary, Operand, Operation, Test};
use crate::machine::native::kinds::Kind;
use crate::machine::native::uses::{distance, is_superinstruction};
use crate::operators::Arithmetic::{Add, Divide, Multiply, Power, Remainder, Subtract, TrueDivide};
use crate::operators::{Arithmetic, Comparison};

impl<'a> Translator<'a> {
    pub(super) fn current(&self) -> &'a Operation {
        &self.around.machine.code.operations()[self.at.position]
    }

    pub(super) fn operation(&mut self) -> Made {
        use Operation as Op;
        let operation = self.current();
        if self.seen().is_some_and(|seen| seen.is_irregular) {
            return Err(Detour::Step);
        }
        match *operation.widened().as_ref().unwrap_or(operation) {
            _ if is_superinstruction(operation) => Ok(()),
            Op::Warm { .. } => {
                if self.at.position != self.analysis().operations.start {
                    self.poll();
                }
                Ok(())
            }
            Op::Move { target, source } => self.copy(target, source),
            Op::Clear { target } => {
                self.place(target).into_iter().for_each(|place| self.discard(place));
                Ok(())
            }
            Op::LoadCell { target, cell } => self.load_cell(target, cell),
            Op::StoreCell { cell, source } => self.store_cell(cell, source),

            Op::Add { operands } => self.binary(Add, operands),
            Op::Subtract { operands } => self.binary(Subtract, operands),
            Op::Multiply { operands } => self.binary(Multiply, operands),
            Op::Divide { operands } => self.binary(Divide, operands),
            Op::TrueDivide { operands } => self.binary(TrueDivide, operands),
            Op::Remainder { operands } => self.binary(Remainder, operands),
            Op::Power { operands } => self.binary(Power, operands),
            Op::DivideWatched { ref has_reported, operands: Binary { target, left, right } } => {
                self.arithmetic(Divide, target, left, Right::Operand(right), !has_reported.get())
            }
            Op::DivideByWatched { ref has_reported, target, left, divisor } => self.arithmetic(
                Divide,
                target,
                left,
                Right::Int(divisor.value.into()),
                !has_reported.get(),
            ),
            Op::DivideBy { target, left, divisor } => {
                self.arithmetic(Divide, target, left, Right::Int(divisor.value.into()), false)
            }
            Op::RemainderBy { target, left, divisor } => {
                self.arithmetic(Remainder, target, left, Right::Int(divisor.value.into()), false)
            }
            Op::AddInt { target, left, step } => {
                let (operator, literal) = step.as_written();
                self.arithmetic(operator, target, left, Right::Int(literal), false)
            }
            Op::CountLess { count }
            | Op::CountLessEqual { count }
            | Op::CountGreater { count }
            | Op::CountGreaterEqual { count } => {
                let (operator, literal) = count.step.as_written();
                self.arithmetic(operator, count.counter, count.counter, Right::Int(literal), false)
            }
            Op::Negate { target, source } => self.negate(target, source),
            Op::Bound { target, source } => {
                self.unchanged(target, source, |kind| kind == Kind::Int)
            }
            Op::Intrinsic { intrinsic, operands, .. } => self.intrinsic(intrinsic, operands),

            Op::Compare { operator, operands: Binary { target, left, right } } => {
                let holds = self.comparison(operator, left, right)?;
                self.give(target, Kind::Bool, holds, &[left, right]);
                Ok(())
            }
            Op::Not { target, source } => {
                let truth = self.truth(source)?.word();
                let opposite = self.is(truth, 0);
                self.give(target, Kind::Bool, opposite, &[source]);
                Ok(())
            }
            Op::Logic { operator, operands: Binary { target, left, right } } => {
                let (first, second) = (self.truth(left)?.word(), self.truth(right)?.word());
                let both = if operator.decisive() {
                    self.builder.ins().bor(first, second)
                } else {
                    self.builder.ins().band(first, second)
                };
                self.give(target, Kind::Bool, both, &[left, right]);
                Ok(())
            }

            Op::Jump { .. } => self.jump(),
            Op::JumpIf { condition, when, .. } => {
                let truth = self.truth(condition)?.word();
                self.consume(&[condition]);
                self.branch(truth, when)
            }
            Op::ShortCircuit { operator, left, .. } => {
                let truth = self.truth(left)?.word();
                self.branch(truth, operator.decisive())
            }
            Op::JumpEqual { test } => self.test(Comparison::Equal, test),
            Op::JumpNotEqual { test } => self.test(Comparison::NotEqual, test),
            Op::JumpLess { test } => self.test(Comparison::Less, test),
            Op::JumpLessEqual { test } => self.test(Comparison::LessEqual, test),
            Op::JumpGreater { test } => self.test(Comparison::Greater, test),
            Op::JumpGreaterEqual { test } => self.test(Comparison::GreaterEqual, test),
            Op::JumpIfGiven { parameter, .. } => match self.has_kind(parameter, Kind::Absent) {
                Ok(true) => Ok(()),
                Ok(false) => self.jump(),
                Err(is_absent) => self.branch(is_absent, false),
            },
            Op::MatchLiteral { subject, literal, .. } => {
                let matches = self.comparison(Comparison::Equal, subject, literal)?;
                self.consume(&[literal]);
                self.branch(matches, false)
            }
            Op::MatchVariant { subject, constructor, .. } => {
                self.match_variant(subject, constructor)
            }
            Op::Part { target, subject, position } => self.part(target, subject, position),

            Op::Vector { target, first, count } => self.vector(target, first, count),
            Op::Index { target, container, index } => self.index(target, container, index),
            Op::IndexTwice { target, container, row, column } => {
                self.index_twice(target, [container, row, column])
            }
            Op::Update { container, index, source } => self.update(container, index, source),
            Op::UpdateTwice { container, row, column, source } => {
                self.update_twice([container, row, column], source)
            }
            Op::Push { vector, source, .. } => self.push(vector, source),
            Op::Iterate { target, source } => {
                self.unchanged(target, source, |kind| matches!(kind, Kind::Vector(_)))
            }
            Op::Next { items, position, item, .. } => self.next(items, position, item),
            Op::Field { target, container, name: key, .. }
            | Op::IndexKey { target, container, index: key, .. } => {
                self.field(target, container, key)
            }
            Op::UpdateKey { container, index, source, .. } => {
                self.update_field(container, index, source)
            }
            Op::UpdateRecord { container, row, column, source, .. } => {
                self.update_record([container, row, column], source)
            }

            Op::Call { first, jump, .. } => {
                self.call_directly(first, self.at.position.wrapping_add_signed(distance(jump)))
            }
            Op::CallValue { callee, first, count } => self.call_value(callee, first, count),
            Op::CallValueNamed { callee, .. } | Op::Apply { callee, .. } => self
                .settle(callee, |kind| matches!(kind, Kind::Function(Some(_))))
                .and(Err(Detour::Step)),
            Op::OrFunction { operands: Binary { target, left, right } } => {
                let is_function = matches!(
                    self.settle(left, |kind| kind != Kind::Unknown)?.kind,
                    Kind::Function(_)
                );
                let (kept, dropped) = if is_function { (left, right) } else { (right, left) };
                self.fetch_to_scratch(kept);
                self.consume(&[dropped]);
                self.replace_from_scratch(target);
                Ok(())
            }
            Op::Return { source, .. } => self.return_from(source),
            _ => Err(Detour::Step),
        }
    }

    fn copy(&mut self, target: Operand, source: Operand) -> Made {
        self.fetch_to_scratch(source);
        self.replace_from_scratch(target);
        Ok(())
    }

    /// For an operation that gives back an operand of such a kind.
    fn unchanged(
        &mut self,
        target: Operand,
        source: Operand,
        is_kept: impl Fn(Kind) -> bool,
    ) -> Made {
        self.settle(source, is_kept)?;
        self.copy(target, source)
    }

    fn truth(&mut self, operand: Operand) -> Made<Held> {
        self.settle(operand, |kind| kind == Kind::Bool)
    }

    fn binary(&mut self, operator: Arithmetic, Binary { target, left, right }: Binary) -> Made {
        self.arithmetic(operator, target, left, Right::Operand(right), false)
    }

    fn test(&mut self, operator: Comparison, Test { left, right, when, .. }: Test) -> Made {
        let holds = self.comparison(operator, left, right)?;
        self.consume(&[left, right]);
        self.branch(holds, when)
    }
}

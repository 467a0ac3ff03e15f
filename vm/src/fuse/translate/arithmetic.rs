//! Arithmetic and comparisons, with their forms for a literal, a branch and a counted loop.

use std::cell::Cell;

use super::Translator;
use crate::bytecode::Instruction;
use crate::fuse::divisor::Divisor;
use crate::fuse::operation::{Binary, Count, Jump, Operation, Step, Test};
use crate::operators::{Arithmetic, Comparison};
use crate::value::Value;

impl Translator<'_> {
    pub(super) fn arithmetic(&mut self, operator: Arithmetic) {
        let (right, left) = (self.stack.pop(), self.stack.pop());
        let literal = match self.literal(right) {
            Some(&Value::Int(literal)) => Some(literal),
            _ => None,
        };
        let step = literal.and_then(|literal| Step::new(operator, literal));
        let (divisor, is_watched) = (literal.and_then(Divisor::new), self.routine.watches_division);
        self.produce(|target| {
            let operands = Binary { target, left, right };
            match (operator, step, divisor) {
                (_, Some(step), _) => Operation::AddInt { target, left, step },
                (Arithmetic::Add, ..) => Operation::Add { operands },
                (Arithmetic::Subtract, ..) => Operation::Subtract { operands },
                (Arithmetic::Multiply, ..) => Operation::Multiply { operands },
                (Arithmetic::Divide, ..) if is_watched => {
                    Operation::DivideWatched { has_told: Cell::new(false), operands }
                }
                (Arithmetic::Divide, _, Some(divisor)) => {
                    Operation::DivideBy { target, left, divisor }
                }
                (Arithmetic::Divide, ..) => Operation::Divide { operands },
                (Arithmetic::Remainder, _, Some(divisor)) => {
                    Operation::RemainderBy { target, left, divisor }
                }
                (Arithmetic::Remainder, ..) => Operation::Remainder { operands },
                (Arithmetic::Power, ..) => Operation::Power { operands },
            }
        });
    }

    pub(super) fn compare(&mut self, operator: Comparison) {
        let Some((when, target)) = self.absorb(|next| match next {
            Instruction::BranchIfFalse(target) => Some((false, target)),
            Instruction::BranchIfTrue(target) => Some((true, target)),
            _ => None,
        }) else {
            return self.binary(|operands| Operation::Compare { operator, operands });
        };
        let (right, left) = (self.stack.pop(), self.stack.pop());
        self.stack.settle_all();
        let test = Test { left, right, when, jump: Jump(target.0 as i32) };
        self.fuse_count(operator, test);
        self.stack.emit(match operator {
            Comparison::Equal => Operation::JumpEqual { test },
            Comparison::NotEqual => Operation::JumpNotEqual { test },
            Comparison::Less => Operation::JumpLess { test },
            Comparison::LessEqual => Operation::JumpLessEqual { test },
            Comparison::Greater => Operation::JumpGreater { test },
            Comparison::GreaterEqual => Operation::JumpGreaterEqual { test },
        });
    }

    /// Lets an `i = i + 1` that runs straight into a test of `i` do that test as well.
    fn fuse_count(&mut self, operator: Comparison, test: Test) {
        let Some(previous) = self.stack.fused.operations.last_mut() else { return };
        let Operation::AddInt { target: counter, left, step } = *previous else { return };
        let is_counted = counter.is_at(left) && counter.is_at(test.left);
        if !test.when || !is_counted || counter.is_at(test.right) {
            return;
        }
        let count = Count { counter, step, limit: test.right, jump: test.jump };
        *previous = match operator {
            Comparison::Less => Operation::CountLess { count },
            Comparison::LessEqual => Operation::CountLessEqual { count },
            Comparison::Greater => Operation::CountGreater { count },
            Comparison::GreaterEqual => Operation::CountGreaterEqual { count },
            Comparison::Equal | Comparison::NotEqual => return,
        };
    }
}

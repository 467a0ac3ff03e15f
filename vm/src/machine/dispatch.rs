//! The dispatch loop.
//!
//! Its state is two pointers, kept in locals. An arm that succeeds continues the loop; one
//! that does not falls to the single call of the general path below the `match`.

use std::rc::Rc;

use super::slot::{Frame, Slot, duplicate};
use super::{Host, Machine, Position, is_interrupted, shortcuts};
use crate::Fault;
use crate::fuse::operation::Operation;
use crate::operators::{Arithmetic, Comparison};
use crate::value::Value;

impl Machine<'_> {
    /// Runs until the program halts or an operation fails.
    ///
    /// # Safety
    /// `start` must be an operation of this machine, with a ready frame of its function's size.
    pub(super) unsafe fn dispatch(
        &mut self,
        start: Position,
        host: &mut dyn Host,
    ) -> Result<Value, (Fault, Position)> {
        let mut operation = start.operation;
        let mut frame = self.frame(start.frame);

        // SAFETY: `operation` stays inside the running function, since the verifier proved that
        // no jump leaves it and no path runs off its end. Each call makes its callee's frame
        // ready before entering it, which is all that `Frame` and `shortcuts` ask.
        unsafe {
            loop {
                debug_assert!(self.operations.as_ptr_range().contains(&operation));
                debug_assert!((self.stack.start..self.stack.ready).contains(&frame.start));

                /// Does something that cannot fail, and goes on to the next operation.
                macro_rules! done {
                    ($work:expr) => {{
                        $work;
                        operation = operation.add(1);
                        continue;
                    }};
                }
                /// Goes on to the next operation, if the short path worked.
                macro_rules! step {
                    ($attempt:expr) => {
                        if let Some(()) = $attempt {
                            operation = operation.add(1);
                            continue;
                        }
                    };
                }
                /// Jumps, or goes on by `$skip` operations, if the short path has an answer.
                /// Every loop takes a jump, so this is where an interrupt is noticed.
                macro_rules! branch {
                    ($jump:expr, $skip:expr, $taken:expr) => {
                        match $taken {
                            Some(true) if !is_interrupted() => {
                                operation = operation.byte_offset($jump.0 as isize);
                                continue;
                            }
                            Some(false) => {
                                operation = operation.add($skip);
                                continue;
                            }
                            _ => {}
                        }
                    };
                }
                macro_rules! arithmetic {
                    ($operator:ident, $operands:expr) => {
                        step!(shortcuts::arithmetic(frame, Arithmetic::$operator, $operands))
                    };
                }
                macro_rules! test {
                    ($operator:ident, $test:expr) => {{
                        let (left, right) = ($test.left, $test.right);
                        let holds = shortcuts::compare(frame, Comparison::$operator, left, right);
                        branch!($test.jump, 1, holds.map(|holds| holds == $test.when))
                    }};
                }
                macro_rules! count {
                    ($operator:ident, $count:expr) => {
                        branch!(
                            $count.jump,
                            2,
                            shortcuts::count(frame, Comparison::$operator, $count)
                        )
                    };
                }

                match *operation {
                    Operation::Move { target, source } => {
                        let value = frame.fetch(source);
                        done!(frame.at(target).set(value))
                    }
                    Operation::Clear { target } => done!(frame.at(target).release()),
                    Operation::LoadCell { target, cell } => {
                        if let Value::Cell(cell) = frame.at(cell).get() {
                            let value = duplicate(&*cell.as_ptr());
                            done!(frame.at(target).set(value))
                        }
                    }
                    Operation::StoreCell { cell, source } => {
                        if let Value::Cell(cell) = frame.at(cell).get() {
                            done!(Slot::new(cell.as_ptr()).set(frame.fetch(source)))
                        }
                    }

                    Operation::Add { ref operands } => arithmetic!(Add, operands),
                    Operation::Subtract { ref operands } => arithmetic!(Subtract, operands),
                    Operation::Multiply { ref operands } => arithmetic!(Multiply, operands),
                    Operation::Divide { ref watched, ref operands } if watched.get() => {
                        step!(shortcuts::exact_division(frame, operands))
                    }
                    Operation::Divide { ref operands, .. } => arithmetic!(Divide, operands),
                    Operation::Remainder { ref operands } => arithmetic!(Remainder, operands),
                    Operation::Power { ref operands } => arithmetic!(Power, operands),
                    Operation::AddInt { target, left, step } => {
                        step!(shortcuts::add_int(frame, target, left, step))
                    }
                    Operation::Compare { operator, ref operands } => {
                        let holds =
                            shortcuts::compare(frame, operator, operands.left, operands.right);
                        step!(holds.map(|holds| frame.at(operands.target).set_bool(holds)))
                    }
                    Operation::Negate { target, source } => {
                        if let Value::Float(float) = *frame.at(source).get() {
                            done!(frame.at(target).set(Value::Float(-float)))
                        }
                    }
                    Operation::Intrinsic { intrinsic, ref operands, .. } => {
                        step!(shortcuts::intrinsic(frame, intrinsic, operands))
                    }

                    Operation::Index { target, container, index } => {
                        step!(shortcuts::index(frame, target, container, index))
                    }
                    Operation::IndexTwice { target, container, row, column } => {
                        step!(shortcuts::index_twice(frame, target, [container, row, column]))
                    }
                    Operation::Field { target, container, name } => {
                        step!(shortcuts::look_up(frame, target, container, name))
                    }
                    Operation::Update { container, index, source } => {
                        step!(shortcuts::update(frame, container, index, source))
                    }
                    Operation::UpdateTwice { container, row, column, source } => {
                        step!(shortcuts::update_twice(frame, [container, row, column], source))
                    }

                    Operation::Jump { jump } => branch!(jump, 1, Some(true)),
                    Operation::JumpIf { condition, when, jump } => {
                        if let Value::Bool(truth) = *frame.at(condition).get() {
                            branch!(jump, 1, Some(truth == when))
                        }
                    }
                    Operation::JumpEqual { ref test } => test!(Equal, test),
                    Operation::JumpNotEqual { ref test } => test!(NotEqual, test),
                    Operation::JumpLess { ref test } => test!(Less, test),
                    Operation::JumpLessEqual { ref test } => test!(LessEqual, test),
                    Operation::JumpGreater { ref test } => test!(Greater, test),
                    Operation::JumpGreaterEqual { ref test } => test!(GreaterEqual, test),
                    Operation::CountLess { ref count } => count!(Less, count),
                    Operation::CountLessEqual { ref count } => count!(LessEqual, count),
                    Operation::CountGreater { ref count } => count!(Greater, count),
                    Operation::CountGreaterEqual { ref count } => count!(GreaterEqual, count),
                    Operation::Next { items, position, item, jump } => {
                        branch!(jump, 1, shortcuts::next(frame, [items, position, item]))
                    }

                    Operation::MatchVariant { subject, constructor, jump } => {
                        let wanted = &self.constructors[constructor.0 as usize];
                        let matches = matches!((frame.at(subject).get(), wanted),
                            (Value::Variant(variant), Some(wanted))
                                if Rc::ptr_eq(&variant.constructor, wanted));
                        branch!(jump, 1, Some(!matches))
                    }
                    Operation::Part { target, subject, position } => {
                        if let Value::Variant(variant) = frame.at(subject).get() {
                            let field = variant.fields.get(position as usize).map(duplicate);
                            step!(field.map(|field| frame.at(target).set(field)))
                        }
                    }

                    Operation::Call { first, jump, layout } => {
                        let start = frame.start.byte_add(first.0 as usize);
                        if self.has_room(start, layout) && !is_interrupted() {
                            self.enter(Position { operation, frame: frame.start }, start, layout);
                            operation = operation.byte_offset(jump.0 as isize);
                            frame.start = start;
                            continue;
                        }
                    }
                    Operation::CallValue { callee, first, count } => {
                        let start = frame.start.byte_offset(first.offset as isize);
                        if let Value::Function(closure) = frame.at(callee).get()
                            && let Some(&Some(entry)) =
                                self.entries.get(closure.function.0 as usize)
                            && entry.is_plain
                            && entry.layout.parameters == count
                            && self.has_room(start, entry.layout)
                            && !is_interrupted()
                        {
                            let captures: *const [Value] = &*closure.captures;
                            // A temporary callee lies where the new frame is about to go.
                            let _kept_alive = callee.owned.then(|| frame.at(callee).take());
                            let caller = Position { operation, frame: frame.start };
                            operation =
                                self.enter_closure(caller, start, entry, &*captures).operation;
                            frame.start = start;
                            continue;
                        }
                    }
                    Operation::Return { source, variables } => {
                        let result = frame.fetch(source);
                        let Some(caller) = self.callers.pop() else { return Ok(result) };
                        release_variables(frame, variables);
                        Slot::new(frame.start).set(result);
                        operation = caller.operation.add(1);
                        frame.start = caller.frame;
                        continue;
                    }
                    Operation::Halt { source } => return Ok(frame.fetch(source)),

                    // Listed, so that the jump table needs no check of its bounds.
                    Operation::NewCell { .. }
                    | Operation::Logic { .. }
                    | Operation::Not { .. }
                    | Operation::Range { .. }
                    | Operation::Bound { .. }
                    | Operation::Concatenate { .. }
                    | Operation::Vector { .. }
                    | Operation::Matrix { .. }
                    | Operation::Map { .. }
                    | Operation::NewVector { .. }
                    | Operation::NewMatrix { .. }
                    | Operation::UpdatePath { .. }
                    | Operation::ShortCircuit { .. }
                    | Operation::JumpIfGiven { .. }
                    | Operation::Iterate { .. }
                    | Operation::CallValueNamed { .. }
                    | Operation::Apply { .. }
                    | Operation::CallNative { .. }
                    | Operation::Construct { .. }
                    | Operation::Closure { .. }
                    | Operation::OrFunction { .. }
                    | Operation::Try { .. }
                    | Operation::EndTry { .. }
                    | Operation::MatchLiteral { .. }
                    | Operation::MatchLength { .. }
                    | Operation::Rest { .. }
                    | Operation::NoMatch { .. } => {}
                }

                let here = Position { operation, frame: frame.start };
                let next = self.general(here, host).map_err(|fault| (fault, here))?;
                (operation, frame.start) = (next.operation, next.frame);
            }
        }
    }
}

/// # Safety
/// The frame must have that many slots.
#[inline(always)]
unsafe fn release_variables(frame: Frame, variables: u32) {
    for slot in 0..variables as usize {
        // SAFETY: the caller's promise.
        unsafe { Slot::new(frame.start.add(slot)) }.release();
    }
}

//! The dispatch loop.
//!
//! Its state is two pointers, kept in locals. An arm that succeeds continues the loop; one
//! that does not falls to the single call of the general path below the `match`.

use std::rc::Rc;

use super::slot::{Frame, Slot, duplicate};
use super::{Host, Machine, Position, is_interrupted, shortcuts};
use crate::Fault;
use crate::fuse::forms::Form;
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
                /// The frame, for an operation whose operands are known to lie in that way.
                macro_rules! frame {
                    ($form:ident) => {
                        Frame { form: Form::$form, ..frame }
                    };
                }
                macro_rules! copy {
                    ($form:ident, $target:expr, $source:expr) => {{
                        let value = frame!($form).fetch($source);
                        done!(frame!($form).at($target).set(value))
                    }};
                }
                macro_rules! arithmetic {
                    ($operator:ident, $form:ident, $operands:expr) => {
                        step!(shortcuts::arithmetic(
                            frame!($form),
                            Arithmetic::$operator,
                            $operands
                        ))
                    };
                }
                macro_rules! test {
                    ($operator:ident, $form:ident, $test:expr) => {{
                        let (operator, left, right) =
                            (Comparison::$operator, &$test.left, &$test.right);
                        let holds = shortcuts::compare(frame!($form), operator, left, right);
                        branch!($test.jump, 1, holds.map(|holds| holds == $test.when))
                    }};
                }
                macro_rules! count {
                    ($operator:ident, $form:ident, $count:expr) => {{
                        let again = shortcuts::count(frame!($form), Comparison::$operator, $count);
                        branch!($count.jump, 2, again)
                    }};
                }

                match &*operation {
                    Operation::Move { target, source } => copy!(Anywhere, target, source),
                    Operation::MoveInFrame { target, source } => copy!(InFrame, target, source),
                    Operation::MoveStatic { target, source } => copy!(WithStatic, target, source),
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

                    Operation::Add { operands } => arithmetic!(Add, Anywhere, operands),
                    Operation::AddInFrame { operands } => arithmetic!(Add, InFrame, operands),
                    Operation::AddStatic { operands } => arithmetic!(Add, WithStatic, operands),
                    Operation::Subtract { operands } => arithmetic!(Subtract, Anywhere, operands),
                    Operation::SubtractInFrame { operands } => {
                        arithmetic!(Subtract, InFrame, operands)
                    }
                    Operation::SubtractStatic { operands } => {
                        arithmetic!(Subtract, WithStatic, operands)
                    }
                    Operation::Multiply { operands } => arithmetic!(Multiply, Anywhere, operands),
                    Operation::MultiplyInFrame { operands } => {
                        arithmetic!(Multiply, InFrame, operands)
                    }
                    Operation::MultiplyStatic { operands } => {
                        arithmetic!(Multiply, WithStatic, operands)
                    }
                    Operation::Divide { operands } => arithmetic!(Divide, Anywhere, operands),
                    Operation::DivideInFrame { operands } => arithmetic!(Divide, InFrame, operands),
                    Operation::DivideStatic { operands } => {
                        arithmetic!(Divide, WithStatic, operands)
                    }
                    Operation::Remainder { operands } => arithmetic!(Remainder, Anywhere, operands),
                    Operation::RemainderInFrame { operands } => {
                        arithmetic!(Remainder, InFrame, operands)
                    }
                    Operation::RemainderStatic { operands } => {
                        arithmetic!(Remainder, WithStatic, operands)
                    }
                    Operation::DivideWatched { has_told, operands } if has_told.get() => {
                        arithmetic!(Divide, Anywhere, operands)
                    }
                    Operation::DivideWatched { operands, .. } => {
                        step!(shortcuts::exact_division(frame, operands))
                    }
                    Operation::Power { operands } => arithmetic!(Power, Anywhere, operands),
                    Operation::AddInt { target, left, step } => {
                        step!(shortcuts::add_int(frame, target, left, step))
                    }
                    Operation::AddIntInFrame { target, left, step } => {
                        step!(shortcuts::add_int(frame!(InFrame), target, left, step))
                    }
                    Operation::Compare { operator, operands } => {
                        let holds =
                            shortcuts::compare(frame, *operator, &operands.left, &operands.right);
                        step!(holds.map(|holds| frame.at(&operands.target).set_bool(holds)))
                    }
                    Operation::Negate { target, source } => {
                        if let Value::Float(float) = *frame.at(source).get() {
                            done!(frame.at(target).set(Value::Float(-float)))
                        }
                    }
                    Operation::Intrinsic { intrinsic, operands, .. } => {
                        step!(shortcuts::intrinsic(frame, *intrinsic, operands))
                    }

                    Operation::Index { target, container, index } => {
                        step!(shortcuts::index(frame, target, container, index))
                    }
                    Operation::IndexInFrame { target, container, index } => {
                        step!(shortcuts::index(frame!(InFrame), target, container, index))
                    }
                    Operation::IndexStatic { target, container, index } => {
                        step!(shortcuts::index(frame!(WithStatic), target, container, index))
                    }
                    Operation::IndexTwice { target, container, row, column } => {
                        step!(shortcuts::index_twice(frame, target, [container, row, column]))
                    }
                    Operation::IndexTwiceInFrame { target, container, row, column } => step!(
                        shortcuts::index_twice(frame!(InFrame), target, [container, row, column])
                    ),
                    Operation::Field { target, container, name } => {
                        step!(shortcuts::look_up(frame, target, container, name))
                    }
                    Operation::Update { container, index, source } => {
                        step!(shortcuts::update(frame, container, index, source))
                    }
                    Operation::UpdateInFrame { container, index, source } => {
                        step!(shortcuts::update(frame!(InFrame), container, index, source))
                    }
                    Operation::UpdateStatic { container, index, source } => {
                        step!(shortcuts::update(frame!(WithStatic), container, index, source))
                    }
                    Operation::UpdateTwice { container, row, column, source } => {
                        step!(shortcuts::update_twice(frame, [container, row, column], source))
                    }

                    Operation::Jump { jump } => branch!(jump, 1, Some(true)),
                    Operation::JumpIf { condition, when, jump } => {
                        if let Value::Bool(truth) = *frame.at(condition).get() {
                            branch!(jump, 1, Some(truth == *when))
                        }
                    }
                    Operation::JumpEqual { test } => test!(Equal, Anywhere, test),
                    Operation::JumpEqualInFrame { test } => test!(Equal, InFrame, test),
                    Operation::JumpEqualStatic { test } => test!(Equal, WithStatic, test),
                    Operation::JumpNotEqual { test } => test!(NotEqual, Anywhere, test),
                    Operation::JumpNotEqualInFrame { test } => test!(NotEqual, InFrame, test),
                    Operation::JumpNotEqualStatic { test } => test!(NotEqual, WithStatic, test),
                    Operation::JumpLess { test } => test!(Less, Anywhere, test),
                    Operation::JumpLessInFrame { test } => test!(Less, InFrame, test),
                    Operation::JumpLessStatic { test } => test!(Less, WithStatic, test),
                    Operation::JumpLessEqual { test } => test!(LessEqual, Anywhere, test),
                    Operation::JumpLessEqualInFrame { test } => test!(LessEqual, InFrame, test),
                    Operation::JumpLessEqualStatic { test } => test!(LessEqual, WithStatic, test),
                    Operation::JumpGreater { test } => test!(Greater, Anywhere, test),
                    Operation::JumpGreaterInFrame { test } => test!(Greater, InFrame, test),
                    Operation::JumpGreaterStatic { test } => test!(Greater, WithStatic, test),
                    Operation::JumpGreaterEqual { test } => test!(GreaterEqual, Anywhere, test),
                    Operation::JumpGreaterEqualInFrame { test } => {
                        test!(GreaterEqual, InFrame, test)
                    }
                    Operation::JumpGreaterEqualStatic { test } => {
                        test!(GreaterEqual, WithStatic, test)
                    }
                    Operation::CountLess { count } => count!(Less, Anywhere, count),
                    Operation::CountLessInFrame { count } => count!(Less, InFrame, count),
                    Operation::CountLessStatic { count } => count!(Less, WithStatic, count),
                    Operation::CountLessEqual { count } => count!(LessEqual, Anywhere, count),
                    Operation::CountLessEqualInFrame { count } => count!(LessEqual, InFrame, count),
                    Operation::CountLessEqualStatic { count } => {
                        count!(LessEqual, WithStatic, count)
                    }
                    Operation::CountGreater { count } => count!(Greater, Anywhere, count),
                    Operation::CountGreaterEqual { count } => count!(GreaterEqual, Anywhere, count),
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
                            let field = variant.fields.get(*position as usize).map(duplicate);
                            step!(field.map(|field| frame.at(target).set(field)))
                        }
                    }

                    Operation::Call { first, jump, layout } => {
                        let start = frame.start.byte_add(first.0 as usize);
                        if self.has_room(start, *layout) && !is_interrupted() {
                            self.enter(Position { operation, frame: frame.start }, start, *layout);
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
                            && entry.layout.parameters == *count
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
                        release_variables(frame, *variables);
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

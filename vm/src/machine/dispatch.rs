//! The dispatch loop.
//!
//! Its state is two pointers, the operation and the frame, which stay in registers. An arm whose
//! fast path succeeds continues the loop. One that declines falls out of the `match`, to the single
//! call of the general path below it.

use std::mem::ManuallyDrop;
use std::rc::Rc;

use jme_base::Fault;

use super::access::{Frame, ValuePointer, duplicate};
use super::calls::call_native;
use super::fast_paths::MissingKey;
use super::{Host, Machine, Position, fast_paths};
use crate::fuse::forms::{OperandForm, form_of};
use crate::fuse::operation::{Operation, Test, flow_of};
use crate::operators::Arithmetic::{Add, Divide, Multiply, Power, Remainder, Subtract, TrueDivide};
use crate::operators::Comparison;
use crate::value::Value;

/// A `match` on an operation, in which one arm serves the general form and each
/// [narrow form](crate::fuse::forms) that is named after it.
///
/// The arm is compiled once for each form. Within it, `$places` is the frame as that form sees
/// it, and `STRIDE` is how far to move on when the fast path succeeds. Both come from the tables
/// that the verifier reads, so the loop cannot assume anything else.
macro_rules! match_forms {
    ($operation:expr, $places:ident = $frame:ident;
     $($general:ident $fields:tt $(| $narrow:ident)* => $arm:expr,)*
     _ => $($declined:ident)|*) => {
        match $operation {
            $(
                Operation::$general $fields => {
                    match_forms!(@ $places, $frame, $general, OperandForm::Anywhere, $arm)
                }
                $(Operation::$narrow $fields => {
                    match_forms!(@ $places, $frame, $general, form_of::$narrow, $arm)
                })*
            )*
            // These are listed, and not left to `_`, so that the jump table needs no bounds check.
            $(Operation::$declined { .. })|* => {}
        }
    };
    (@ $places:ident, $frame:ident, $general:ident, $form:expr, $arm:expr) => {{
        #[allow(dead_code)]
        const STRIDE: usize = flow_of::$general.stride();
        #[allow(unused_variables)]
        let $places = Frame { form: $form, ..$frame };
        $arm
    }};
}

impl Machine<'_> {
    /// Runs until the program halts or an operation fails. With `ONCE`, it runs one operation for the
    /// native tier, and leaves the next in `stepped_to`.
    ///
    /// # Safety
    /// `start` must be an operation of this machine, with a ready frame of its function's size.
    pub(super) unsafe fn dispatch<const ONCE: bool>(
        &mut self,
        start: Position,
        host: &mut dyn Host,
    ) -> Result<Value, (Fault, Position)> {
        let mut operation = start.operation;
        let mut frame = self.frame(start.frame);
        let mut has_started = false;

        // SAFETY: the code is verified. `operation` stays inside the running function, since jumps
        // and strides land there (Control), until a call moves it to the start of another (Calls).
        // Each call makes its callee's frame ready before entering it, using the callee's own
        // layout (Calls). Each arm passes only its own operands, under its own form, which is all
        // that `Frame` and the fast paths ask (Operands, Rows).
        unsafe {
            loop {
                if ONCE && std::mem::replace(&mut has_started, true) {
                    self.stepped_to = Position { operation, frame: frame.start };
                    return Ok(Value::Null);
                }
                debug_assert!(self.code.operations().as_ptr_range().contains(&operation));
                debug_assert!((self.stack.start..self.stack.ready).contains(&frame.start));

                /// Does something that cannot fail, and goes on to the next operation.
                macro_rules! done {
                    ($work:expr) => {{
                        $work;
                        operation = operation.add(1);
                        continue;
                    }};
                }
                /// Goes on to the next operation, if the fast path worked.
                macro_rules! step {
                    ($attempt:expr) => {
                        if let Some(()) = $attempt {
                            operation = operation.add(1);
                            continue;
                        }
                    };
                }
                /// Jumps or moves on, if the fast path has an answer.
                /// Every loop takes a jump, so this is where an interrupt is noticed.
                macro_rules! branch {
                    ($jump:expr, $taken:expr) => {
                        match $taken {
                            Some(true) if !self.cancel.is_cancelled() => {
                                operation = operation.byte_offset($jump.0 as isize);
                                continue;
                            }
                            Some(false) => {
                                operation = operation.add(STRIDE);
                                continue;
                            }
                            _ => {}
                        }
                    };
                }
                /// Skips the covered operations if their work is done, and otherwise runs them.
                macro_rules! superinstruction {
                    ($attempt:expr) => {{
                        if let Some(()) = $attempt {
                            operation = operation.add(STRIDE);
                            continue;
                        }
                        done!(())
                    }};
                    ($jump:expr, $taken:expr) => {{
                        branch!($jump, $taken);
                        if !self.cancel.is_cancelled() {
                            done!(())
                        }
                    }};
                }
                macro_rules! arithmetic {
                    ($places:ident, $operator:ident, $operands:ident) => {{
                        step!(fast_paths::arithmetic($places, $operator, $operands));
                        if $operator == Add {
                            step!(fast_paths::join_short($places, $operands));
                        }
                        step!(fast_paths::other_arithmetic(frame, $operator, $operands))
                    }};
                }
                macro_rules! test {
                    ($places:ident, $operator:ident, $test:ident) => {{
                        let Test { left, right, when, jump } = $test;
                        let holds =
                            fast_paths::compare($places, Comparison::$operator, left, right);
                        branch!(jump, holds.map(|holds| holds == *when))
                    }};
                }
                macro_rules! count {
                    ($places:ident, $operator:ident, $count:ident) => {
                        branch!(
                            $count.jump,
                            fast_paths::count($places, Comparison::$operator, $count)
                        )
                    };
                }

                match_forms! { &*operation, places = frame;
                    Move { target, source } | MoveInFrame | MoveStatic => {
                        let value = places.fetch(source);
                        done!(places.at(target).set(value))
                    },
                    Clear { target } => done!(places.at(target).release()),
                    NewCell { target } => done!(fast_paths::cell(places.at(target), &mut self.collector)),
                    LoadCell { target, cell } => {
                        if let Value::Cell(cell) = places.at(cell).get() {
                            let value = duplicate(&*cell.as_ptr());
                            done!(places.at(target).set(value))
                        }
                    },
                    StoreCell { cell, source } => {
                        if let Value::Cell(cell) = places.at(cell).get() {
                            done!(ValuePointer::new(cell.as_ptr()).set(places.fetch(source)))
                        }
                    },

                    Add { operands } | AddInFrame | AddStatic => arithmetic!(places, Add, operands),
                    Subtract { operands } | SubtractInFrame | SubtractStatic =>
                        arithmetic!(places, Subtract, operands),
                    Multiply { operands } | MultiplyInFrame | MultiplyStatic =>
                        arithmetic!(places, Multiply, operands),
                    Divide { operands } | DivideInFrame | DivideStatic =>
                        arithmetic!(places, Divide, operands),
                    Remainder { operands } | RemainderInFrame | RemainderStatic =>
                        step!(fast_paths::arithmetic(places, Remainder, operands)),
                    TrueDivide { operands } | TrueDivideInFrame | TrueDivideStatic =>
                        arithmetic!(places, TrueDivide, operands),
                    DivideWatched { has_reported, operands } =>
                        step!(fast_paths::divide_watched(places, operands, has_reported)),
                    DivideByWatched { has_reported, target, left, divisor } =>
                        step!(fast_paths::divide_by_watched(places, [target, left], divisor, has_reported)),
                    DivideBy { target, left, divisor } | DivideByInFrame =>
                        step!(fast_paths::divide_by(places, Divide, [target, left], divisor)),
                    RemainderBy { target, left, divisor } | RemainderByInFrame =>
                        step!(fast_paths::divide_by(places, Remainder, [target, left], divisor)),
                    Power { operands } => step!(fast_paths::arithmetic(places, Power, operands)),
                    AddInt { target, left, step } | AddIntInFrame =>
                        step!(fast_paths::add_int(places, target, left, step)),
                    Compare { operator, operands } => {
                        let holds =
                            fast_paths::compare(places, *operator, &operands.left, &operands.right);
                        step!(holds.map(|holds| places.at(&operands.target).set_bool(holds)))
                    },
                    Negate { target, source } => step!(fast_paths::negate(places, target, source)),
                    Bound { target, source } => {
                        if let Value::Int(int) = *places.at(source).get() {
                            step!(places.at(target).set_number(Value::Int, int))
                        }
                    },
                    Not { target, source } => {
                        if let Value::Bool(truth) = *places.at(source).get() {
                            done!(places.at(target).set_bool(!truth))
                        }
                    },
                    ShortCircuit { operator, left, jump } => {
                        if let Value::Bool(truth) = *places.at(left).get() {
                            branch!(jump, Some(truth == operator.decisive()))
                        }
                    },
                    Logic { operator, operands } => step!(fast_paths::logic(places, *operator, operands)),
                    Intrinsic { intrinsic, operands, .. } =>
                        step!(fast_paths::intrinsic(places, *intrinsic, operands)),

                    Index { target, container, index } | IndexInFrame | IndexStatic =>
                        step!(fast_paths::index(places, target, container, index)),
                    IndexTwice { target, container, row, column } | IndexTwiceInFrame =>
                        step!(fast_paths::index_twice(places, target, [container, row, column])),
                    Field { target, container, name, cache } =>
                        step!(fast_paths::field(places, [target, container, name], cache, MissingKey::Fails)),
                    IndexKey { target, container, index, cache } =>
                        step!(fast_paths::field(places, [target, container, index], cache, MissingKey::IsNull)),
                    Update { container, index, source } | UpdateInFrame | UpdateStatic =>
                        step!(fast_paths::update(places, container, index, source)),
                    UpdateTwice { container, row, column, source } | UpdateTwiceInFrame =>
                        step!(fast_paths::update_twice(places, [container, row, column], source)),
                    UpdateKey { container, index, source, cache } =>
                        step!(fast_paths::update_field(places, [container, index, source], cache)),
                    UpdateRecord { container, row, column, source, cache } =>
                        step!(fast_paths::update_record(places, [container, row, column, source], cache)),
                    UpdatePath { container, first, source, count } =>
                        step!(fast_paths::update_path(places, [container, first, source], *count)),
                    Push { vector, source, .. } => step!(fast_paths::push(places, vector, source)),

                    Vector { target, first, count } =>
                        done!(fast_paths::from_row(places, [target, first], *count, fast_paths::vector)),
                    Concatenate { edition, target, first, count } => {
                        let make = |row: &mut _| fast_paths::text(row, *edition);
                        done!(fast_paths::from_row(places, [target, first], *count, make))
                    },
                    Construct { target, first, count, function } => {
                        if let Some(Some(constructor)) = self.constructors.get(function.0 as usize) {
                            let make = |row: &mut _| fast_paths::variant(constructor, row);
                            done!(fast_paths::from_row(places, [target, first], *count, make))
                        }
                    },
                    Closure { target, first, count, function } => {
                        let make = |row: &mut _| fast_paths::closure(self.code.program(), *function, row);
                        done!(fast_paths::from_row(places, [target, first], *count, make))
                    },

                    Jump { jump } => branch!(jump, Some(true)),
                    JumpIf { condition, when, jump } => {
                        if let Value::Bool(truth) = *places.at(condition).get() {
                            branch!(jump, Some(truth == *when))
                        }
                    },
                    JumpEqual { test } | JumpEqualInFrame | JumpEqualStatic =>
                        test!(places, Equal, test),
                    JumpNotEqual { test } | JumpNotEqualInFrame | JumpNotEqualStatic =>
                        test!(places, NotEqual, test),
                    JumpLess { test } | JumpLessInFrame | JumpLessStatic => test!(places, Less, test),
                    JumpLessEqual { test } | JumpLessEqualInFrame | JumpLessEqualStatic =>
                        test!(places, LessEqual, test),
                    JumpGreater { test } | JumpGreaterInFrame | JumpGreaterStatic =>
                        test!(places, Greater, test),
                    JumpGreaterEqual { test } | JumpGreaterEqualInFrame | JumpGreaterEqualStatic =>
                        test!(places, GreaterEqual, test),
                    CountLess { count } | CountLessInFrame | CountLessStatic =>
                        count!(places, Less, count),
                    CountLessEqual { count } | CountLessEqualInFrame | CountLessEqualStatic =>
                        count!(places, LessEqual, count),
                    CountGreater { count } => count!(places, Greater, count),
                    CountGreaterEqual { count } => count!(places, GreaterEqual, count),
                    Next { items, position, item, jump } =>
                        branch!(jump, fast_paths::next(places, [items, position, item])),

                    MultiplyAdd { operands, other } | MultiplyAddInFrame =>
                        superinstruction!(fast_paths::with_product(places, Add, operands, other)),
                    MultiplySubtract { operands, other } =>
                        superinstruction!(fast_paths::with_product(places, Subtract, operands, other)),
                    IndexOffset { target, container, index, step } | IndexOffsetInFrame =>
                        superinstruction!(fast_paths::index_offset(places, [target, container, index], step)),
                    IndexRange { target, container, start, end } =>
                        superinstruction!(fast_paths::index_range(places, [target, container, start, end])),
                    IndexField { target, container, index, name, cache } =>
                        superinstruction!(fast_paths::index_field(places, [target, container, index, name], cache)),
                    JumpElement { container, index, right, when, jump } | JumpElementInFrame =>
                        superinstruction!(jump, fast_paths::compare_element(places, [container, index, right], when)),
                    JumpMultiple { left, divisor, when, jump } =>
                        superinstruction!(jump, match *places.at(left).get() {
                            Value::Int(int) => Some((divisor.remainder(int) == 0) == *when),
                            _ => None,
                        }),
                    CountToSize { size, count } =>
                        superinstruction!(count.jump, fast_paths::count_to_size(places, *size, count)),

                    MatchLiteral { subject, literal, jump } => {
                        let matches = match (places.at(subject).get(), places.at(literal).get()) {
                            (Value::Int(subject), Value::Int(literal)) => Some(subject == literal),
                            (Value::String(subject), Value::String(literal)) => Some(subject == literal),
                            _ => None,
                        };
                        branch!(jump, matches.map(|matches| !matches))
                    },
                    MatchVariant { subject, constructor, jump } => {
                        let wanted = &self.constructors[constructor.0 as usize];
                        let matches = matches!((places.at(subject).get(), wanted),
                            (Value::Variant(variant), Some(wanted))
                                if Rc::ptr_eq(&variant.constructor, wanted));
                        branch!(jump, Some(!matches))
                    },
                    Part { target, subject, position } => {
                        if let Value::Variant(variant) = places.at(subject).get() {
                            let field = variant.fields.get(*position as usize).map(duplicate);
                            step!(field.map(|field| places.at(target).set(field)))
                        }
                    },

                    Call { first, jump, layout } => {
                        let start = frame.start.byte_add(first.0 as usize);
                        if self.has_room(start, *layout) && !self.cancel.is_cancelled() {
                            self.enter(Position { operation, frame: frame.start }, start, *layout);
                            operation = operation.byte_offset(jump.0 as isize);
                            frame.start = start;
                            continue;
                        }
                    },
                    CallValue { callee, first, count } => {
                        let start = frame.start.byte_offset(first.offset as isize);
                        if let Value::Function(closure) = frame.at(callee).get()
                            && let Some(&Some(entry)) =
                                self.code.entries().get(closure.function.0 as usize)
                            && entry.is_plain
                            && entry.layout.parameters == *count
                            && self.has_room(start, entry.layout)
                            && !self.cancel.is_cancelled()
                        {
                            let captures: *const [Value] = &*closure.captures;
                            // A temporary callee lies where the new frame is about to go, so it is
                            // moved aside until its captures have been copied.
                            let mut kept = ManuallyDrop::new(Value::Null);
                            let kept = ValuePointer::new(&raw mut *kept);
                            if callee.owned {
                                kept.set(frame.at(callee).take());
                            }
                            let caller = Position { operation, frame: frame.start };
                            operation =
                                self.enter_closure(caller, start, entry, &*captures).operation;
                            kept.release();
                            frame.start = start;
                            continue;
                        }
                    },
                    CallNative { target, first, count, function } => if !self.cancel.is_cancelled() {
                        let called = call_native(places, [target, first], *count, *function, host);
                        done!(called.map_err(|fault| (fault, Position { operation, frame: frame.start }))?)
                    },
                    Return { source, variables } => {
                        let result = frame.fetch(source);
                        let Some(caller) = self.callers.pop() else { return Ok(result) };
                        release_variables(frame, *variables);
                        ValuePointer::new(frame.start).set(result);
                        operation = caller.operation.add(1);
                        frame.start = caller.frame;
                        continue;
                    },
                    Warm { passes_left } => {
                        #[cfg(feature = "jit")]
                        if !ONCE && passes_left.get() <= 1 {
                            let next = self.tier_up(Position { operation, frame: frame.start }, host)?;
                            (operation, frame.start) = (next.operation, next.frame);
                            continue;
                        }
                        done!(passes_left.set(passes_left.get().saturating_sub(1)))
                    },
                    Halt { source } => return Ok(frame.fetch(source)),

                    _ => Range | Matrix | Map | NewVector | NewMatrix | JumpIfGiven | Iterate
                        | CallValueNamed | Apply | CallAndStore | OrFunction | Try | EndTry
                        | Watch | MatchLength | Rest | NoMatch
                }

                let here = Position { operation, frame: frame.start };
                let next = self.general(here, host).map_err(|fault| (fault, here))?;
                (operation, frame.start) = (next.operation, next.frame);
            }
        }
    }
}

/// # Safety
/// The frame must have that many slots, as the verifier proves of each `Return`.
#[inline(always)]
unsafe fn release_variables(frame: Frame, variables: u32) {
    for slot in 0..variables as usize {
        // SAFETY: the caller's promise.
        unsafe { ValuePointer::new(frame.start.add(slot)) }.release();
    }
}

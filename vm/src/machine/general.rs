//! The general path: each operation in full, for whatever the loop's fast paths decline.
//!
//! It moves values out of their slots and hands them to [`crate::operators`], so it is slower than
//! a fast path but is right for every type. Errors are raised here, and interrupts are noticed.

use std::cell::Cell;
use std::mem;

use jme_base::{Fault, Outcome, fail};
use smallvec::SmallVec;

use super::access::Frame;
use super::calls::call_native;
use super::{Handler, Host, Machine, Position};
use crate::fuse::forms::narrow_forms;
use crate::fuse::operation::{Binary, Jump, Operand, Operation, Step, Test};
use crate::operators::{self, Arithmetic, Comparison};
use crate::value::{Matrix, Text, Value, equal};

/// The running operation's view of its frame.
#[derive(Clone, Copy)]
struct Operands {
    here: Position,
    frame: Frame,
}

impl Machine<'_> {
    /// Runs one operation, and says which is next.
    ///
    /// # Safety
    /// `here` must be an operation of this machine, with a ready frame of its function's size.
    #[inline(never)]
    pub(super) unsafe fn general(
        &mut self,
        here: Position,
        host: &mut dyn Host,
    ) -> Outcome<Position> {
        if self.cancel.is_cancelled() {
            return Err(self.cancel.fault());
        }
        let it = Operands { here, frame: self.frame(here.frame) };
        // SAFETY: the caller's promise; operations do not move while the machine runs.
        let operation = unsafe { &*here.operation };
        match *operation.widened().as_ref().unwrap_or(operation) {
            Operation::Add { operands } => it.arithmetic(Arithmetic::Add, operands),
            Operation::Subtract { operands } => it.arithmetic(Arithmetic::Subtract, operands),
            Operation::Multiply { operands } => it.arithmetic(Arithmetic::Multiply, operands),
            Operation::Remainder { operands } => it.arithmetic(Arithmetic::Remainder, operands),
            Operation::Power { operands } => it.arithmetic(Arithmetic::Power, operands),
            Operation::Divide { operands: Binary { target, left, right } } => {
                it.divide(self, [target, left], it.fetch(right), None, host)
            }
            Operation::DivideWatched {
                ref has_reported,
                operands: Binary { target, left, right },
            } => it.divide(self, [target, left], it.fetch(right), Some(has_reported), host),
            Operation::TrueDivide { operands } => it.arithmetic(Arithmetic::TrueDivide, operands),
            Operation::DivideByWatched { ref has_reported, target, left, divisor } => {
                let right = Value::Int(divisor.value.into());
                it.divide(self, [target, left], right, Some(has_reported), host)
            }
            Operation::DivideBy { target, left, divisor } => {
                it.divide(self, [target, left], Value::Int(divisor.value.into()), None, host)
            }
            Operation::RemainderBy { target, left, divisor } => {
                let right = Value::Int(divisor.value.into());
                it.write_result(target, Arithmetic::Remainder.apply(it.fetch(left), right)?)
            }
            Operation::AddInt { target, left, step } => it.step(target, left, step),
            Operation::CountLess { count }
            | Operation::CountLessEqual { count }
            | Operation::CountGreater { count }
            | Operation::CountGreaterEqual { count } => {
                it.step(count.counter, count.counter, count.step)
            }
            Operation::Compare { operator, operands } => {
                it.binary(operands, |a, b| operator.apply(a, b))
            }
            Operation::Logic { operator, operands } => {
                it.binary(operands, |a, b| operator.apply(a, b))
            }
            Operation::Negate { target, source } => {
                it.write_result(target, operators::negate(it.fetch(source))?)
            }
            Operation::Not { target, source } => {
                it.write_result(target, operators::not(it.fetch(source))?)
            }
            Operation::Range { operands } => it.binary(operands, |a, b| operators::range(&a, &b)),
            Operation::Bound { target, source } => {
                it.write_result(target, operators::range_bound(&it.fetch(source))?.into())
            }

            Operation::Matrix { target, first, rows, columns } => {
                let cells = it.drain(first, rows * columns).collect();
                it.write_result(target, Matrix::new(rows as usize, columns as usize, cells).into())
            }
            Operation::Map { target, first, count } => {
                it.write_result(target, it.with_row(first, count, operators::map_of)?)
            }
            Operation::NewVector { target, length } => {
                it.write_result(target, operators::new_vector(&it.fetch(length))?)
            }
            Operation::NewMatrix { operands } => {
                it.binary(operands, |a, b| operators::new_matrix(&a, &b))
            }

            Operation::Index { target, container, index }
            | Operation::IndexKey { target, container, index, .. } => {
                it.write_result(target, operators::index(&it.fetch(container), &it.fetch(index))?)
            }
            Operation::IndexTwice { target, container, row, column } => {
                let (container, row, column) =
                    (it.fetch(container), it.fetch(row), it.fetch(column));
                it.write_result(target, operators::index_twice(&container, &row, &column)?)
            }
            Operation::Field { target, container, name, .. } => {
                let Value::String(name) = it.fetch(name) else { return Err(wrong_kind()) };
                it.write_result(target, operators::field(&it.fetch(container), &name)?)
            }
            Operation::Update { container, index, source }
            | Operation::UpdateKey { container, index, source, .. } => {
                it.update(container, it.fetch(source), &[it.fetch(index)])
            }
            Operation::UpdateTwice { container, row, column, source }
            | Operation::UpdateRecord { container, row, column, source, .. } => {
                it.update(container, it.fetch(source), &[it.fetch(row), it.fetch(column)])
            }
            Operation::UpdatePath { container, first, source, count } => {
                it.update(container, it.fetch(source), &it.drain(first, count).collect::<Vec<_>>())
            }

            Operation::JumpIf { condition, when, jump } => {
                it.branch(jump, operators::condition(&it.fetch(condition))? == when)
            }
            Operation::JumpEqual { test } => it.test(Comparison::Equal, test),
            Operation::JumpNotEqual { test } => it.test(Comparison::NotEqual, test),
            Operation::JumpLess { test } => it.test(Comparison::Less, test),
            Operation::JumpLessEqual { test } => it.test(Comparison::LessEqual, test),
            Operation::JumpGreater { test } => it.test(Comparison::Greater, test),
            Operation::JumpGreaterEqual { test } => it.test(Comparison::GreaterEqual, test),
            Operation::ShortCircuit { operator, left, jump } => {
                let is_decided = operator.is_decided_by(&it.fetch(left.with_owned(false)))?;
                if is_decided {
                    it.write_result(left, operator.decisive().into())?;
                }
                it.branch(jump, is_decided)
            }
            Operation::JumpIfGiven { parameter, jump } => {
                it.branch(jump, !matches!(it.fetch(parameter), Value::Absent))
            }
            Operation::Iterate { target, source } => {
                it.write_result(target, operators::iterable(it.fetch(source))?)
            }
            Operation::Next { items, position, item, jump } => {
                let Value::Int(at) = it.fetch(position) else { return Err(wrong_kind()) };
                let Some(value) = operators::next_item(&it.fetch(items), at as usize) else {
                    return it.branch(jump, false);
                };
                it.write_result(item, value)?;
                it.write_result(position, Value::Int(at + 1))?;
                it.branch(jump, true)
            }

            Operation::Call { first, layout, .. } => {
                // The loop found no room for the frame. This makes some, and has it try again.
                self.make_room(here.frame.wrapping_byte_add(first.0 as usize), layout)?;
                Ok(here)
            }
            Operation::CallValue { callee, first, count } => {
                if let Value::Function(closure) = it.fetch(callee.with_owned(false))
                    && self.is_plain_native(closure.function, count)
                {
                    drop(it.fetch(callee));
                    // SAFETY: these are the running operation's operands.
                    unsafe { call_native(it.frame, [&first; 2], count, closure.function, host) }?;
                    return it.next();
                }
                let arguments = it.drain(first, count).rev().collect();
                it.call(self, callee, first, arguments, &[], host)
            }
            Operation::CallValueNamed { callee, first, names, count } => {
                let Value::Vector(names) = it.fetch(names) else { return Err(wrong_kind()) };
                let names: Vec<Text> =
                    names.elements().iter().map(|name| name.to_string().into()).collect();
                it.call(self, callee, first, it.drain(first, count).rev().collect(), &names, host)
            }
            Operation::Apply { callee, first } => match it.fetch(first) {
                Value::Vector(arguments) => {
                    let arguments = arguments.elements().iter().collect();
                    it.call(self, callee, first, arguments, &[], host)
                }
                other => fail!("the arguments must be in a Vector, not {}", other.describe()),
            },
            Operation::CallAndStore { container, first, count, indices, function } => {
                let mut row: SmallVec<[Value; 4]> = it.drain(first, count + indices).collect();
                let (arguments, path) = row.split_at_mut(count as usize);
                arguments.reverse();
                let call = |arguments: &mut _| host.call_native(function, arguments);
                let result = it.with_variable(container, |variable| {
                    operators::store_result(variable, path, arguments, call)
                });
                it.write_result(first, result?)
            }
            Operation::Push { vector, source, function } => {
                let source = it.fetch(source);
                host.call_native(function, &mut [it.fetch(vector), source])?;
                it.next()
            }
            Operation::Intrinsic { intrinsic, operands, function } => {
                // The right operand was pushed first, so only the left can be a variable's last
                // use. It is fetched last, in case both name the same variable.
                let count = intrinsic.argument_count() as usize;
                let right = if count == 2 { it.fetch(operands.right) } else { Value::Null };
                let result =
                    host.call_native(function, &mut [it.fetch(operands.left), right][..count]);
                it.write_result(operands.target, result?)
            }
            Operation::OrFunction { operands } => it.binary(operands, |variable, function| {
                Ok(if matches!(variable, Value::Function(_)) { variable } else { function })
            }),
            Operation::Try { message, jump } => {
                let message = here.frame.wrapping_byte_offset(message.offset as isize);
                let resume = it.branch(jump, true)?;
                self.handlers.push(Handler { resume, callers: self.callers.len(), message });
                it.next()
            }
            Operation::EndTry {} => {
                self.handlers.pop();
                it.next()
            }
            Operation::Watch { target, first, count, pitfall } => {
                let kept = it.with_row(first, count, |values| {
                    host.watch(pitfall, values);
                    values.first_mut().map(mem::take)
                });
                it.write_result(target, kept.ok_or_else(wrong_kind)?)
            }

            Operation::MatchLiteral { subject, literal, jump } => {
                it.branch(jump, !equal(&it.fetch(subject), &it.fetch(literal)))
            }
            Operation::MatchLength { subject, or_more, length, jump } => {
                let comparison = if or_more { Comparison::GreaterEqual } else { Comparison::Equal };
                let matches = matches!(it.fetch(subject), Value::Vector(vector)
                    if comparison.holds(vector.elements().len(), length as usize));
                it.branch(jump, !matches)
            }
            Operation::Part { target, subject, position } => it.write_result(
                target,
                operators::index(&it.fetch(subject), &Value::Int(position.into()))?,
            ),
            Operation::Rest { target, subject, position } => {
                let Value::Vector(vector) = it.fetch(subject) else { return Err(wrong_kind()) };
                let length = vector.elements().len();
                it.write_result(target, vector.slice(length.min(position as usize)..length).into())
            }
            Operation::NoMatch { subject } => Err(Fault::new(format!(
                "no arm of this `match` fits {}",
                it.fetch(subject).describe()
            ))
            .with_help("a last arm `_ => ...` fits every value")),

            // The loop does these whole, and comes here only when it is interrupted.
            Operation::Move { .. }
            | Operation::Clear { .. }
            | Operation::CallNative { .. }
            | Operation::NewCell { .. }
            | Operation::Concatenate { .. }
            | Operation::Vector { .. }
            | Operation::Construct { .. }
            | Operation::Closure { .. }
            | Operation::LoadCell { .. }
            | Operation::StoreCell { .. }
            | Operation::Jump { .. }
            | Operation::MatchVariant { .. }
            | Operation::Return { .. }
            | Operation::Halt { .. }
            | Operation::Warm { .. }
            | Operation::MultiplyAdd { .. }
            | Operation::MultiplySubtract { .. }
            | Operation::IndexOffset { .. }
            | Operation::IndexRange { .. }
            | Operation::IndexField { .. }
            | Operation::JumpElement { .. }
            | Operation::JumpMultiple { .. }
            | Operation::CountToSize { .. }
            | narrow_forms!() => Err(wrong_kind()),
        }
    }
}

/// The error for a value whose type only the compiler guarantees, such as the position of a `for`
/// loop. The verifier proves nothing about the types of variables.
fn wrong_kind() -> Fault {
    Fault::new("invalid bytecode: an operand is of the wrong kind")
}

/// An `Operands` is made only by [`Machine::general`], and is given only the operands of the
/// verified operation that it was made for. That is what [`Frame`] asks.
impl Operands {
    #[inline(always)]
    fn fetch(self, operand: Operand) -> Value {
        // SAFETY: the operand is the running operation's.
        unsafe { self.frame.fetch(&operand) }
    }

    #[inline]
    fn drain(self, first: Operand, count: u32) -> impl DoubleEndedIterator<Item = Value> {
        (0..count as i32).map(move |position| {
            let offset = first.offset + position * size_of::<Value>() as i32;
            self.fetch(Operand { offset, owned: true })
        })
    }

    /// Lends out a row of temporaries, then releases what is left of them.
    #[inline]
    fn with_row<T>(self, first: Operand, count: u32, work: impl FnOnce(&mut [Value]) -> T) -> T {
        // SAFETY: the row is the running operation's, and `work` cannot reach it in any other way.
        let result = work(unsafe { self.frame.row(&first, count) });
        self.drain(first, count).for_each(drop);
        result
    }

    #[inline]
    fn next(self) -> Outcome<Position> {
        Ok(self.here.next())
    }

    #[inline]
    fn branch(self, jump: Jump, taken: bool) -> Outcome<Position> {
        let operation = self.here.operation.wrapping_byte_offset(jump.0 as isize);
        if taken { Ok(Position { operation, ..self.here }) } else { self.next() }
    }

    #[inline]
    fn write_result(self, target: Operand, result: Value) -> Outcome<Position> {
        // SAFETY: the operand is the running operation's.
        unsafe { self.frame.at(&target) }.set(result);
        self.next()
    }

    #[inline]
    fn binary(
        self,
        of: Binary,
        apply: impl FnOnce(Value, Value) -> Outcome<Value>,
    ) -> Outcome<Position> {
        self.write_result(of.target, apply(self.fetch(of.left), self.fetch(of.right))?)
    }

    fn arithmetic(self, operator: Arithmetic, of: Binary) -> Outcome<Position> {
        self.binary(of, |left, right| operator.apply(left, right))
    }

    /// Divides. The host is told whenever a vector loses a remainder, but only the first time that
    /// a scalar does, and only if the operation is a watched one.
    fn divide(
        self,
        machine: &Machine,
        [target, left]: [Operand; 2],
        right: Value,
        has_reported: Option<&Cell<bool>>,
        host: &mut dyn Host,
    ) -> Outcome<Position> {
        let (left, mut rounded) = (self.fetch(left), false);
        let vectors = u8::from(left.as_cells().is_some()) + u8::from(right.as_cells().is_some());
        let quotient = Arithmetic::Divide.apply_watching(left, right, &mut rounded)?;
        if rounded && (has_reported.is_some_and(|reported| !reported.replace(true)) || vectors > 0)
        {
            host.remainder_lost(machine.address_of(self.here.operation), vectors);
        }
        self.write_result(target, quotient)
    }

    fn step(self, target: Operand, left: Operand, step: Step) -> Outcome<Position> {
        let (operator, literal) = step.as_written();
        self.write_result(target, operator.apply(self.fetch(left), Value::Int(literal))?)
    }

    fn test(self, operator: Comparison, test: Test) -> Outcome<Position> {
        let result = operator.apply(self.fetch(test.left), self.fetch(test.right))?;
        self.branch(test.jump, operators::condition(&result)? == test.when)
    }

    fn update(self, container: Operand, value: Value, path: &[Value]) -> Outcome<Position> {
        if container.owned {
            let mut temporary = self.fetch(container);
            operators::check_shared(&temporary, path)?;
            operators::update(&mut temporary, path, value)?;
            return self.next();
        }
        self.with_variable(container, |variable| operators::update(variable, path, value))?;
        self.next()
    }

    /// Lends out a variable, or what is in its cell if closures share it.
    fn with_variable<T>(self, variable: Operand, change: impl FnOnce(&mut Value) -> T) -> T {
        // SAFETY: the operand is the running operation's, and `change` cannot otherwise reach it.
        match unsafe { self.frame.at(&variable).get_mut() } {
            Value::Cell(cell) => {
                let mut value = mem::take(&mut *cell.borrow_mut());
                let outcome = change(&mut value);
                cell.replace(value);
                outcome
            }
            value => change(value),
        }
    }

    fn call(
        self,
        machine: &mut Machine,
        callee: Operand,
        first: Operand,
        arguments: Vec<Value>,
        names: &[Text],
        host: &mut dyn Host,
    ) -> Outcome<Position> {
        let frame = self.here.frame.wrapping_byte_offset(first.offset as isize);
        // SAFETY: `first` starts the running call's row, so it is a slot of this frame (Rows).
        unsafe { machine.call_value(self.here, frame, self.fetch(callee), arguments, names, host) }
    }
}

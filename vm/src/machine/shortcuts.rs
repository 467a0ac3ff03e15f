//! The short paths of the dispatch loop.
//!
//! Each does its whole operation or nothing at all; on `None`, the general path starts
//! afresh. So none of them words an error, and removing one changes no result.
//!
//! # Safety
//! For every function here: the operands must belong to the running function, as
//! [`Frame`] explains.

use std::rc::Rc;

use super::slot::{Frame, Slot, duplicate};
use crate::bytecode::Intrinsic;
use crate::fuse::operation::{Binary, Count, Operand, Step};
use crate::operators::{Arithmetic, Comparison};
use crate::value::{Buffer, Elements, Nullable, Truth, Unboxed, Value, Vector, order};

#[inline(always)]
pub(super) unsafe fn arithmetic(frame: Frame, operator: Arithmetic, of: &Binary) -> Option<()> {
    // SAFETY: the operands are this frame's, and are read before the target is written.
    let (target, left, right) =
        unsafe { (frame.at(&of.target), frame.at(&of.left).get(), frame.last(&of.right).get()) };
    match (left, right) {
        (&Value::Int(left), &Value::Int(right)) if operator != Arithmetic::Power => {
            target.set_number(Value::Int, operator.on_ints(left, right)?)
        }
        (&Value::Float(left), &Value::Float(right)) => {
            target.set_number(Value::Float, operator.on_floats(left, right))
        }
        _ => target
            .set_number(Value::Float, operator.on_floats(left.as_number()?, right.as_number()?)),
    }
}

/// Declines a division of Ints that leaves a remainder.
#[inline(always)]
pub(super) unsafe fn exact_division(frame: Frame, of: &Binary) -> Option<()> {
    // SAFETY: the operands are this frame's, and are read before the target is written.
    unsafe {
        match (frame.at(&of.left).get(), frame.at(&of.right).get()) {
            (&Value::Int(left), &Value::Int(right)) if left.checked_rem(right)? != 0 => None,
            _ => arithmetic(frame, Arithmetic::Divide, of),
        }
    }
}

#[inline(always)]
pub(super) unsafe fn add_int(
    frame: Frame,
    target: &Operand,
    left: &Operand,
    step: &Step,
) -> Option<()> {
    // SAFETY: the operands are this frame's, and are read before the target is written.
    let (target, left) = unsafe { (frame.at(target), frame.at(left).get()) };
    match *left {
        Value::Int(int) => target.set_number(Value::Int, int.checked_add(step.amount.into())?),
        // Only a zero's sign could tell `x - 0` from `x + 0`.
        Value::Float(float) if step.amount != 0 => {
            target.set_number(Value::Float, float + f64::from(step.amount))
        }
        _ => None,
    }
}

#[inline(always)]
pub(super) unsafe fn compare(
    frame: Frame,
    operator: Comparison,
    left: &Operand,
    right: &Operand,
) -> Option<bool> {
    // SAFETY: the operands are this frame's.
    unsafe {
        match (frame.at(left).get(), frame.last(right).get()) {
            (&Value::Int(first), &Value::Int(second)) => Some(operator.holds(first, second)),
            (&Value::Float(first), &Value::Float(second)) => Some(operator.holds(first, second)),
            (&Value::Float(first), &Value::Int(second)) => {
                // Any `i32` is exactly a Float.
                Some(operator.holds(first, i32::try_from(second).ok()?.into()))
            }
            _ => compare_others(frame.widened(), operator, left, right),
        }
    }
}

#[inline(never)]
unsafe fn compare_others(
    frame: Frame,
    operator: Comparison,
    left: &Operand,
    right: &Operand,
) -> Option<bool> {
    let is_equality = matches!(operator, Comparison::Equal | Comparison::NotEqual);
    // SAFETY: the operands are this frame's, and are released only after their last use.
    unsafe {
        let result = match (frame.at(left).get(), frame.at(right).get()) {
            (first, Value::Null) if is_equality => operator.holds(first.is_null(), true),
            (first, second) => operator.holds_for(order(first, second)?),
        };
        frame.finish_with(left);
        frame.finish_with(right);
        Some(result)
    }
}

/// Steps the counter, and says whether the loop goes on.
#[inline(always)]
pub(super) unsafe fn count(frame: Frame, operator: Comparison, count: &Count) -> Option<bool> {
    // SAFETY: the operands are this frame's; the fuser never makes a counter its own limit.
    unsafe {
        let &Value::Int(limit) = frame.last(&count.limit).get() else { return None };
        let Value::Int(counter) = frame.at(&count.counter).get_mut() else { return None };
        *counter = counter.checked_add(count.step.amount.into())?;
        Some(operator.holds(*counter, limit))
    }
}

/// # Safety
/// The result must be the only use of the elements while it lives. No borrow of the cell is
/// open, since none outlives the operation that took it.
#[inline(always)]
#[allow(clippy::mut_from_ref)]
unsafe fn elements(vector: &Vector) -> &mut Elements {
    debug_assert!(vector.0.try_borrow_mut().is_ok());
    // SAFETY: the caller's promise.
    unsafe { &mut *vector.0.as_ptr() }
}

/// Reads an element into `target`, calling `finish` in between to release the container.
#[inline(always)]
unsafe fn load(
    vector: &Vector,
    position: usize,
    target: Slot,
    finish: impl FnOnce(),
) -> Option<()> {
    // Each kind has its own store, so that the tag that it writes is a constant.
    macro_rules! deliver {
        ($method:ident, $value:expr) => {{
            let value = $value;
            finish();
            target.$method(value);
        }};
    }
    // SAFETY: the elements are not used once the container may have been released.
    match &*unsafe { elements(vector) } {
        Elements::Ints(ints) => deliver!(set, Value::Int(ints.get(position)?.present()?)),
        Elements::Floats(floats) => deliver!(set, Value::Float(floats.get(position)?.present()?)),
        Elements::Values(values) => deliver!(set, duplicate(values.get(position)?)),
        Elements::Bools(truths) => {
            deliver!(set_bool, truths.get(position)?.present()? == Truth::True)
        }
        _ => return None,
    }
    Some(())
}

#[inline(always)]
unsafe fn store(frame: Frame, vector: &Vector, position: usize, source: &Operand) -> Option<()> {
    // SAFETY: the operand is this frame's. Replacing a value may free others, but not this
    // vector, which the variable being updated still holds.
    unsafe {
        match (elements(vector), frame.last(source).get()) {
            (Elements::Ints(Buffer::Owned(ints)), &Value::Int(int)) if !int.is_null() => {
                *ints.get_mut(position)? = int;
            }
            (Elements::Floats(Buffer::Owned(floats)), &Value::Float(float)) => {
                *floats.get_mut(position)? = float;
            }
            (Elements::Bools(Buffer::Owned(truths)), &Value::Bool(truth)) => {
                *truths.get_mut(position)? = truth.into();
            }
            (Elements::Values(Buffer::Owned(values)), _) => {
                Slot::new(values.get_mut(position)?).set(frame.fetch(source));
            }
            _ => return None,
        }
    }
    Some(())
}

#[inline(always)]
pub(super) unsafe fn index(
    frame: Frame,
    target: &Operand,
    container: &Operand,
    index: &Operand,
) -> Option<()> {
    // SAFETY: the operands are this frame's, and are released only after their last use.
    unsafe {
        match (frame.at(container).get(), frame.last(index).get()) {
            (Value::Vector(vector), &Value::Int(position)) => {
                load(vector, position as usize, frame.at(target), || frame.finish_with(container))
            }
            _ => look_up(frame.widened(), target, container, index),
        }
    }
}

/// Reads a key that a map has, or a field that an enum value has.
#[inline(never)]
pub(super) unsafe fn look_up(
    frame: Frame,
    target: &Operand,
    container: &Operand,
    name: &Operand,
) -> Option<()> {
    // SAFETY: the operands are this frame's, and are released only after their last use.
    unsafe {
        let value = duplicate(match (frame.at(container).get(), frame.at(name).get()) {
            (Value::Map(map), Value::String(name)) => map.get(name)?,
            (Value::Variant(variant), Value::String(name)) => variant.field(name)?,
            _ => return None,
        });
        frame.finish_with(container);
        frame.finish_with(name);
        frame.at(target).set(value);
    }
    Some(())
}

/// The storage and position of `container[row][column]`, in a matrix or a vector of vectors.
#[inline(always)]
unsafe fn cell<'a>(
    frame: Frame,
    container: &Operand,
    row: &Operand,
    column: &Operand,
) -> Option<(&'a Vector, usize)> {
    // SAFETY: the operands are this frame's; the outer elements are not looked at again.
    unsafe {
        let &Value::Int(row) = frame.at(row).get() else { return None };
        let &Value::Int(column) = frame.at(column).get() else { return None };
        match frame.at(container).get() {
            Value::Matrix(matrix) => Some((matrix.cells(), matrix.position(row, column)?)),
            Value::Vector(outer) => {
                let Elements::Values(rows) = &*elements(outer) else { return None };
                let Value::Vector(inner) = rows.get(row as usize)? else { return None };
                // A vector that is its own row could be freed by a store into it.
                (!Rc::ptr_eq(inner, outer)).then_some((&**inner, column as usize))
            }
            _ => None,
        }
    }
}

#[inline(always)]
pub(super) unsafe fn index_twice(
    frame: Frame,
    target: &Operand,
    [container, row, column]: [&Operand; 3],
) -> Option<()> {
    // SAFETY: the operands are this frame's.
    unsafe {
        let (cells, position) = cell(frame, container, row, column)?;
        load(cells, position, frame.at(target), || frame.finish_with(container))
    }
}

#[inline(always)]
pub(super) unsafe fn update(
    frame: Frame,
    container: &Operand,
    index: &Operand,
    source: &Operand,
) -> Option<()> {
    // SAFETY: the operands are this frame's.
    unsafe {
        match (frame.at(container).get(), frame.at(index).get()) {
            (Value::Vector(vector), &Value::Int(position)) => {
                store(frame, vector, position as usize, source)
            }
            (Value::Map(_), Value::String(_)) => insert(frame.widened(), container, index, source),
            _ => None,
        }
    }
}

#[inline(never)]
unsafe fn insert(frame: Frame, container: &Operand, key: &Operand, source: &Operand) -> Option<()> {
    // SAFETY: the operands are this frame's, and the map is borrowed after the others are read.
    unsafe {
        let value = frame.fetch(source);
        if let (Value::Map(map), Value::String(name)) =
            (frame.at(container).get_mut(), frame.at(key).get())
        {
            let map = Rc::make_mut(map);
            match map.get_mut(name) {
                Some(entry) => Slot::new(entry).set(value),
                None => map.insert(name.clone(), value),
            }
        }
        frame.finish_with(key);
    }
    Some(())
}

#[inline(always)]
pub(super) unsafe fn update_twice(
    frame: Frame,
    [container, row, column]: [&Operand; 3],
    source: &Operand,
) -> Option<()> {
    // SAFETY: the operands are this frame's.
    unsafe {
        let (cells, position) = cell(frame, container, row, column)?;
        store(frame, cells, position, source)
    }
}

/// Stores a loop's next item, and says whether there was one.
#[inline(always)]
pub(super) unsafe fn next(frame: Frame, [items, position, item]: [&Operand; 3]) -> Option<bool> {
    // SAFETY: the operands are this frame's, and each reference ends before the next write.
    unsafe {
        let Value::Vector(vector) = frame.at(items).get() else { return None };
        let &Value::Int(at) = frame.at(position).get() else { return None };
        if at as usize >= elements(vector).len() {
            return Some(false);
        }
        load(vector, at as usize, frame.at(item), || ())?;
        frame.at(position).set(Value::Int(at + 1));
    }
    Some(true)
}

#[inline(always)]
pub(super) unsafe fn intrinsic(frame: Frame, intrinsic: Intrinsic, of: &Binary) -> Option<()> {
    // SAFETY: the operands are this frame's, and are released only after their last use.
    unsafe {
        let result = match (intrinsic, frame.at(&of.left).get(), frame.at(&of.right).get()) {
            (Intrinsic::SquareRoot, number, _) => Value::Float(number.as_number()?.sqrt()),
            (Intrinsic::Absolute, Value::Int(int), _) => Value::Int(int.checked_abs()?),
            (Intrinsic::Absolute, Value::Float(float), _) => Value::Float(float.abs()),
            (Intrinsic::Length, Value::Vector(vector), _) => elements(vector).len().into(),
            (Intrinsic::Width, Value::Vector(vector), _) => elements(vector).len().into(),
            (Intrinsic::Width, Value::Matrix(matrix), _) => matrix.columns().into(),
            (Intrinsic::Height, Value::Matrix(matrix), _) => matrix.rows().into(),
            (Intrinsic::Height, Value::Table(table), _) => table.height().into(),
            (Intrinsic::HasKey, Value::Map(map), Value::String(key)) => {
                map.get(key).is_some().into()
            }
            (Intrinsic::Minimum, Value::Int(left), Value::Int(right)) => {
                Value::Int(*left.min(right))
            }
            (Intrinsic::Maximum, Value::Int(left), Value::Int(right)) => {
                Value::Int(*left.max(right))
            }
            (Intrinsic::Push, Value::Vector(_), _) => return push(frame, of),
            _ => return None,
        };
        frame.finish_with(&of.left);
        frame.finish_with(&of.right);
        frame.at(&of.target).set(result);
    }
    Some(())
}

#[inline(never)]
unsafe fn push(frame: Frame, of: &Binary) -> Option<()> {
    // SAFETY: the operands are this frame's.
    unsafe {
        let (value, container) = (frame.fetch(&of.right), frame.fetch(&of.left));
        if let Value::Vector(vector) = &container {
            vector.elements_mut().push(value);
        }
        frame.at(&of.target).set(container);
    }
    Some(())
}

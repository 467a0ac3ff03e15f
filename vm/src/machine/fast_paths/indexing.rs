//! Indexing, updating, pushing and iterating. Vectors and matrices are handled here, and other
//! containers are passed on to `maps` and `paths`.

use std::rc::Rc;

use super::maps::{MissingKey, look_up, update_recent};
use super::paths::{insert_inside, look_inside};
use super::storage::{elements, elements_mut, load, store};
use crate::fuse::operation::Operand;
use crate::machine::access::{Frame, duplicate};
use crate::value::{Buffer, Elements, Nullable, Value, Vector};

#[inline(always)]
pub unsafe fn index(
    frame: Frame,
    target: &Operand,
    container: &Operand,
    index: &Operand,
) -> Option<()> {
    // SAFETY: the operands are this frame's, and are released only after their last use.
    unsafe {
        match (frame.at(container).get(), frame.last(index).get()) {
            (Value::Vector(vector), &Value::Int(position)) => {
                load(frame, [target, container], vector, position as usize)
            }
            (Value::Map(map), Value::String(key))
                if !index.owned && !container.owned && map.cached(key, map.recent()).is_some() =>
            {
                frame.at(target).set(duplicate(map.cached(key, map.recent())?));
                Some(())
            }
            _ => look_up(frame.widened(), [target, container, index], None, MissingKey::IsNull),
        }
    }
}

/// Finds the storage and the position of `container[row][column]`, in a matrix or a vector of
/// vectors.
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
                let Elements::Values(rows) = elements(outer) else { return None };
                let Value::Vector(inner) = rows.get(row as usize)? else { return None };
                // A vector that is its own row could be freed by a store into it.
                (!Rc::ptr_eq(inner, outer)).then_some((&**inner, column as usize))
            }
            _ => None,
        }
    }
}

#[inline(always)]
pub unsafe fn index_twice(
    frame: Frame,
    target: &Operand,
    [container, row, column]: [&Operand; 3],
) -> Option<()> {
    // SAFETY: the operands are this frame's.
    unsafe {
        match cell(frame, container, row, column) {
            Some((cells, at)) => load(frame, [target, container], cells, at),
            None => look_inside(frame.widened(), [target, container, row, column]),
        }
    }
}

#[inline(always)]
pub unsafe fn update(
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
            _ => update_recent(frame, [container, index, source]),
        }
    }
}

#[inline(always)]
pub unsafe fn update_twice(
    frame: Frame,
    [container, row, column]: [&Operand; 3],
    source: &Operand,
) -> Option<()> {
    // SAFETY: the operands are this frame's.
    unsafe {
        match cell(frame, container, row, column) {
            Some((cells, position)) => store(frame, cells, position, source),
            None => insert_inside(frame.widened(), [container, row, column, source]),
        }
    }
}

/// Stores a loop's next item, and says whether there was one.
#[inline(always)]
pub unsafe fn next(frame: Frame, [items, position, item]: [&Operand; 3]) -> Option<bool> {
    // SAFETY: the operands are this frame's, and each reference ends before the next write.
    unsafe {
        let Value::Vector(vector) = frame.at(items).get() else { return None };
        let &Value::Int(at) = frame.at(position).get() else { return None };
        if at as usize >= elements(vector).len() {
            return Some(false);
        }
        load(frame, [item, items], vector, at as usize)?;
        frame.at(position).set(Value::Int(at + 1));
    }
    Some(true)
}

#[inline(always)]
pub unsafe fn push(frame: Frame, container: &Operand, source: &Operand) -> Option<()> {
    // SAFETY: the operands are this frame's, and the container is released after its last use.
    unsafe {
        let Value::Vector(vector) = frame.at(container).get() else { return None };
        match (elements_mut(vector), frame.at(source).get()) {
            (Elements::Ints(Buffer::Owned(ints)), &Value::Int(int))
                if !int.is_null() && ints.len() != ints.capacity() =>
            {
                ints.push(int)
            }
            (Elements::Floats(Buffer::Owned(floats)), &Value::Float(float))
                if floats.len() != floats.capacity() =>
            {
                floats.push(float)
            }
            (elements, _) => push_other(frame, elements, source)?,
        }
        frame.release_if_owned(container);
    }
    Some(())
}

#[inline(never)]
unsafe fn push_other(frame: Frame, elements: &mut Elements, source: &Operand) -> Option<()> {
    let is_plain = !elements.is_large_and_full() && elements.levels().is_none();
    // SAFETY: the operand is this frame's.
    is_plain.then(|| elements.push(unsafe { frame.fetch(source) }))
}

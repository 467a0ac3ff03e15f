//! Reading and writing one key of a map, and the rarer updates of a vector.

use std::cell::Cell;
use std::rc::Rc;

use super::vectors::elements;
use crate::fuse::operation::Operand;
use crate::machine::slot::{Frame, Slot, duplicate};
use crate::value::{Buffer, Elements, Value};

/// The key is a literal.
#[inline(always)]
pub unsafe fn field(frame: Frame, operands: [&Operand; 3], guess: &Cell<u32>) -> Option<()> {
    let [target, container, key] = operands;
    // SAFETY: the operands are this frame's, and the container is released after its last use.
    unsafe {
        if let (Value::Map(map), Value::String(key)) =
            (frame.at(container).get(), frame.among_statics(key).get())
            && let Some(value) = map.guessed(key, guess.get())
        {
            let value = duplicate(value);
            frame.finish_with(container);
            frame.at(target).set(value);
            return Some(());
        }
        look_up(frame, operands, Some(guess))
    }
}

/// Reads a key that a map has, or a field that an enum value has.
#[inline(never)]
pub(super) unsafe fn look_up(
    frame: Frame,
    [target, container, key]: [&Operand; 3],
    guess: Option<&Cell<u32>>,
) -> Option<()> {
    // SAFETY: the operands are this frame's, and are released only after their last use.
    unsafe {
        let value = duplicate(match (frame.at(container).get(), frame.at(key).get()) {
            (Value::Map(map), Value::String(key)) => {
                let value = map.get(key)?;
                guess.inspect(|guess| guess.set(map.recent()));
                value
            }
            (Value::Variant(variant), Value::String(key)) => variant.field(key)?,
            _ => return None,
        });
        frame.finish_with(container);
        frame.finish_with(key);
        frame.at(target).set(value);
    }
    Some(())
}

/// The key is a literal.
#[inline(always)]
pub unsafe fn update_field(frame: Frame, operands: [&Operand; 3], guess: &Cell<u32>) -> Option<()> {
    let [container, key, source] = operands;
    // SAFETY: the operands are this frame's. An uncounted source is not the container.
    unsafe {
        if !frame.at(source).is_counted()
            && let (Value::Map(map), Value::String(key)) =
                (frame.at(container).get_mut(), frame.among_statics(key).get())
            && let Some(entry) = Rc::get_mut(map).and_then(|map| map.guessed_mut(key, guess.get()))
        {
            Slot::new(entry).set(frame.at(source).copy());
            return Some(());
        }
        insert(frame, operands, Some(guess))
    }
}

/// The variable itself, or the cell that a closure shares it through.
#[inline(always)]
unsafe fn holder(frame: Frame, container: &Operand) -> Slot {
    // SAFETY: the operand is this frame's, and it keeps its cell alive.
    unsafe {
        match frame.at(container).get() {
            Value::Cell(cell) => Slot::new(cell.as_ptr()),
            _ => frame.at(container),
        }
    }
}

/// Stores a key of a map, or an element of a vector that is in range.
#[inline(always)]
fn store(
    container: &mut Value,
    key: &Value,
    value: Value,
    guess: Option<&Cell<u32>>,
) -> Option<()> {
    match (container, key) {
        (Value::Map(map), Value::String(key)) => {
            let map = Rc::make_mut(map);
            map.insert(key.clone(), value);
            guess.inspect(|guess| guess.set(map.recent()));
        }
        (Value::Vector(vector), &Value::Int(at)) if (at as usize) < vector.elements().len() => {
            // The old element may be what holds the vector.
            vector.clone().elements_mut().set(at as usize, value);
        }
        _ => return None,
    }
    Some(())
}

#[inline(never)]
pub(super) unsafe fn insert(
    frame: Frame,
    [container, key, source]: [&Operand; 3],
    guess: Option<&Cell<u32>>,
) -> Option<()> {
    if container.is_at(*key) {
        return None;
    }
    // SAFETY: the operands are this frame's, the two that are borrowed differ, and they are
    // released after their last use. The source is counted first, since it may be the map.
    unsafe {
        let value = frame.at(source).copy();
        store(holder(frame, container).get_mut(), frame.at(key).get(), value, guess)?;
        frame.finish_with(key);
        frame.finish_with(source);
    }
    Some(())
}

/// `records[i].name = x`, `groups[key][i] = x` and the like.
#[inline(never)]
pub(super) unsafe fn insert_inside(frame: Frame, operands: [&Operand; 4]) -> Option<()> {
    let [container, first, second, source] = operands;
    // SAFETY: as for `insert`; the keys are copies. An element is lent only if it is a map, so
    // storing into it cannot reach the vector that holds it.
    unsafe {
        let [value, outer_key, key] =
            [source, first, second].map(|operand| frame.at(operand).copy());
        let inner = match (holder(frame, container).get_mut(), &outer_key) {
            (Value::Map(map), Value::String(key)) => Rc::get_mut(map)?.get_mut(key)?,
            (Value::Vector(vector), &Value::Int(at)) => match elements(vector) {
                Elements::Values(Buffer::Owned(values)) => {
                    values.get_mut(at as usize).filter(|inner| matches!(inner, Value::Map(_)))?
                }
                _ => return None,
            },
            _ => return None,
        };
        store(inner, &key, value, None)?;
        [first, second, source].into_iter().for_each(|operand| frame.finish_with(operand));
    }
    Some(())
}

//! Reading and writing one key of a map.

use std::cell::Cell;
use std::rc::Rc;

use crate::fuse::operation::Operand;
use crate::machine::slot::{Frame, Slot, duplicate};
use crate::value::Value;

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

#[inline(never)]
pub(super) unsafe fn insert(
    frame: Frame,
    [container, key, source]: [&Operand; 3],
    guess: Option<&Cell<u32>>,
) -> Option<()> {
    // SAFETY: the operands are this frame's, and the map is borrowed after the others are read.
    unsafe {
        let holder = match frame.at(container).get() {
            Value::Cell(cell) => Slot::new(cell.as_ptr()),
            _ => frame.at(container),
        };
        let (Value::Map(_), Value::String(_)) = (holder.get(), frame.at(key).get()) else {
            return None;
        };
        let value = frame.fetch(source);
        if let (Value::Map(map), Value::String(name)) = (holder.get_mut(), frame.at(key).get()) {
            let map = Rc::make_mut(map);
            match map.get_mut(name) {
                Some(entry) => Slot::new(entry).set(value),
                None => map.add(name.clone(), value),
            }
            guess.inspect(|guess| guess.set(map.recent()));
        }
        frame.finish_with(key);
    }
    Some(())
}

//! Arithmetic, comparisons and counting.

use std::cell::Cell;

use super::storage::elements;
use crate::fuse::divisor::Divisor;
use crate::fuse::operation::{Binary, Count, Operand, Step};
use crate::machine::access::Frame;
use crate::operators::{Arithmetic, Comparison, Logic};
use crate::value::{Elements, Nullable, Value, order};

#[inline(always)]
pub unsafe fn arithmetic(frame: Frame, operator: Arithmetic, of: &Binary) -> Option<()> {
    // SAFETY: the operands are this frame's, and are read before the target is written.
    let (target, left, right) =
        unsafe { (frame.at(&of.target), frame.at(&of.left).get(), frame.last(&of.right).get()) };
    match (left, right) {
        (&Value::Int(left), &Value::Int(right)) if !operator.always_gives_float() => {
            target.set_number(Value::Int, operator.on_ints(left, right)?)
        }
        (&Value::Float(left), &Value::Float(right)) => {
            target.set_number(Value::Float, operator.on_floats(left, right))
        }
        _ => target
            .set_number(Value::Float, operator.on_floats(left.as_number()?, right.as_number()?)),
    }
}

/// Divides, but declines the first division of Ints that leaves a remainder, so that the general
/// path can report it.
#[inline(always)]
pub unsafe fn divide_watched(frame: Frame, of: &Binary, has_reported: &Cell<bool>) -> Option<()> {
    // SAFETY: the operands are this frame's, and are read before the target is written.
    unsafe {
        match (frame.at(&of.left).get(), frame.at(&of.right).get()) {
            (&Value::Int(left), &Value::Int(right)) if !has_reported.get() => {
                let quotient = left.checked_div(right).filter(|&whole| whole * right == left)?;
                frame.at(&of.target).set_number(Value::Int, quotient)
            }
            _ => arithmetic(frame, Arithmetic::Divide, of),
        }
    }
}

/// The same, for a divisor that is a literal.
#[inline(always)]
pub unsafe fn divide_by_watched(
    frame: Frame,
    [target, left]: [&Operand; 2],
    divisor: &Divisor,
    has_reported: &Cell<bool>,
) -> Option<()> {
    // SAFETY: the operands are this frame's, and are read before the target is written.
    unsafe {
        match *frame.at(left).get() {
            Value::Int(int) if !has_reported.get() && divisor.remainder(int) != 0 => None,
            _ => divide_by(frame, Arithmetic::Divide, [target, left], divisor),
        }
    }
}

#[inline(always)]
pub unsafe fn add_int(frame: Frame, target: &Operand, left: &Operand, step: &Step) -> Option<()> {
    // SAFETY: the operands are this frame's, and are read before the target is written.
    let (target, left) = unsafe { (frame.at(target), frame.at(left).get()) };
    match *left {
        Value::Int(int) => target.set_number(Value::Int, int.checked_add(step.amount.into())?),
        // A step of 0 is declined because it has lost its sign: `-0.0 - 0` is `-0.0`, but `-0.0 +
        // 0` is `0.0`.
        Value::Float(float) if step.amount != 0 => {
            target.set_number(Value::Float, float + f64::from(step.amount))
        }
        _ => None,
    }
}

#[inline(always)]
pub unsafe fn compare(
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
            (&Value::Int(first), &Value::Float(second)) if first as i32 as i64 == first => {
                Some(operator.holds(first as f64, second))
            }
            (first, Value::Null)
                if matches!(operator, Comparison::Equal | Comparison::NotEqual) =>
            {
                let holds = operator.holds(first.is_null(), true);
                frame.release_if_owned(left);
                Some(holds)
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
            (Value::String(first), Value::String(second)) if is_equality => {
                operator.holds(first == second, true)
            }
            (first, second) => operator.holds_for(order(first, second)?),
        };
        frame.release_if_owned(left);
        frame.release_if_owned(right);
        Some(result)
    }
}

/// Steps the counter, and says whether the loop goes on.
#[inline(always)]
pub unsafe fn count(frame: Frame, operator: Comparison, count: &Count) -> Option<bool> {
    // SAFETY: the operands are this frame's, and the limit is copied before the counter is
    // borrowed.
    unsafe {
        let &Value::Int(limit) = frame.last(&count.limit).get() else { return None };
        let Value::Int(counter) = frame.at(&count.counter).get_mut() else { return None };
        *counter = counter.checked_add(count.step.amount.into())?;
        Some(operator.holds(*counter, limit))
    }
}

#[inline(always)]
pub unsafe fn divide_by(
    frame: Frame,
    operator: Arithmetic,
    [target, left]: [&Operand; 2],
    divisor: &Divisor,
) -> Option<()> {
    // SAFETY: the operands are this frame's, and are read before the target is written.
    let (target, left) = unsafe { (frame.at(target), frame.at(left).get()) };
    match (left, operator) {
        (&Value::Int(int), Arithmetic::Divide) => {
            target.set_number(Value::Int, divisor.quotient(int))
        }
        (&Value::Int(int), _) => target.set_number(Value::Int, divisor.remainder(int)),
        (&Value::Float(float), _) => {
            target.set_number(Value::Float, operator.on_floats(float, divisor.value.into()))
        }
        _ => None,
    }
}

/// Joins two strings if the result fits in one word, which needs no allocation.
#[inline(always)]
pub unsafe fn join_short(frame: Frame, of: &Binary) -> Option<()> {
    // SAFETY: the operands are this frame's, and are released only after their last use.
    unsafe {
        let Value::String(left) = frame.at(&of.left).get() else { return None };
        let Value::String(right) = frame.last(&of.right).get() else { return None };
        let joined = left.short_with(right)?;
        frame.release_if_owned(&of.left);
        frame.release_if_owned(&of.right);
        frame.at(&of.target).set(Value::String(joined));
    }
    Some(())
}

/// Joins two strings. In `s = s + piece` the left side is taken and grown in place, even if it is a
/// global. That is safe because nothing can fail between taking it and storing the result.
#[inline(always)]
unsafe fn join(frame: Frame, of: &Binary) -> Option<()> {
    // SAFETY: the operands are this frame's; the references end before anything is written.
    unsafe {
        let (Value::String(left), Value::String(right)) =
            (frame.at(&of.left).get(), frame.at(&of.right).get())
        else {
            return None;
        };
        if left.grows_much(right) {
            return None;
        }
        let is_spent = of.left.owned || of.left.is_at(of.target);
        let right = right.clone();
        let Value::String(mut joined) = frame.fetch(&of.left.with_owned(is_spent)) else {
            return None;
        };
        frame.release_if_owned(&of.right);
        joined.append(&right);
        frame.at(&of.target).set(Value::String(joined));
    }
    Some(())
}

#[inline(always)]
pub unsafe fn negate(frame: Frame, target: &Operand, source: &Operand) -> Option<()> {
    // SAFETY: the operands are this frame's, and are read before the target is written.
    let (target, source) = unsafe { (frame.at(target), frame.at(source).get()) };
    match *source {
        Value::Int(int) => target.set_number(Value::Int, int.checked_neg()?),
        Value::Float(float) => target.set_number(Value::Float, -float),
        _ => None,
    }
}

#[inline(always)]
pub unsafe fn logic(frame: Frame, operator: Logic, of: &Binary) -> Option<()> {
    // SAFETY: the operands are this frame's, and are read before the target is written.
    unsafe {
        let &Value::Bool(left) = frame.at(&of.left).get() else { return None };
        let &Value::Bool(right) = frame.at(&of.right).get() else { return None };
        frame.at(&of.target).set_bool(if left == operator.decisive() { left } else { right });
    }
    Some(())
}

/// Joins strings, or works on short vectors of Floats, such as points, for which setting up the
/// whole-vector loops would be most of the work.
#[inline(never)]
pub unsafe fn other_arithmetic(frame: Frame, operator: Arithmetic, of: &Binary) -> Option<()> {
    // SAFETY: the operands are this frame's, and are released only after their last use.
    unsafe {
        let floats = |vector| match elements(vector) {
            Elements::Floats(floats) if floats.len() <= 16 => {
                Some(&floats[..]).filter(|floats| !floats.iter().any(f64::is_null))
            }
            _ => None,
        };
        let results: Vec<_> = match (frame.at(&of.left).get(), frame.at(&of.right).get()) {
            (Value::String(_), _) if operator == Arithmetic::Add => return join(frame, of),
            (Value::Vector(left), Value::Vector(right)) => {
                let (left, right) = (floats(left)?, floats(right)?);
                let pairs = (left.len() == right.len()).then(|| left.iter().zip(right))?;
                pairs.map(|(&a, &b)| operator.on_floats(a, b)).collect()
            }
            (Value::Vector(left), right) => {
                let b = right.as_number()?;
                floats(left)?.iter().map(|&a| operator.on_floats(a, b)).collect()
            }
            (left, Value::Vector(right)) => {
                let a = left.as_number()?;
                floats(right)?.iter().map(|&b| operator.on_floats(a, b)).collect()
            }
            _ => return None,
        };
        frame.release_if_owned(&of.left);
        frame.release_if_owned(&of.right);
        frame.at(&of.target).set(Elements::from(results).into());
    }
    Some(())
}

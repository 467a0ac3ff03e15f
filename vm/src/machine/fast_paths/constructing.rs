//! Builds a value from a row of temporaries. This cannot fail, so these never decline.

use std::cell::RefCell;
use std::rc::Rc;

use jme_base::Edition;

use crate::bytecode::{FunctionId, Program};
use crate::fuse::operation::Operand;
use crate::machine::access::{Frame, ValuePointer, take};
use crate::value::{
    Closure, Constructor, CycleCollector, Elements, Text, Truth, Unboxed, Value, Variant,
};

/// Consumes the row. `make` must take each counted value out of it, since nothing else releases
/// them.
#[inline(always)]
pub unsafe fn from_row(
    frame: Frame,
    [target, first]: [&Operand; 2],
    count: u32,
    make: impl FnOnce(&mut [Value]) -> Value,
) {
    // SAFETY: the operands are this frame's, and the row is done with before the target is written.
    unsafe {
        let made = make(frame.row(first, count));
        frame.at(target).set(made);
    }
}

#[inline(never)]
pub fn cell(variable: ValuePointer, collector: &mut CycleCollector) {
    let cell = Rc::new(RefCell::new(variable.take()));
    collector.watch(&cell);
    variable.set(Value::Cell(cell));
}

#[inline(never)]
pub fn vector(row: &mut [Value]) -> Value {
    #[inline(always)]
    fn unboxed<T: Unboxed>(row: &[Value]) -> Option<Elements> {
        let item = |value| T::from_present(value).unwrap_or(T::NULL);
        let fits = row.iter().all(|value| T::from_present(value).is_some());
        fits.then(|| row.iter().map(item).collect::<Vec<_>>().into())
    }
    let elements = match row.first() {
        Some(Value::Int(_)) => unboxed::<i64>(row),
        Some(Value::Float(_)) => unboxed::<f64>(row),
        Some(Value::Bool(_)) => unboxed::<Truth>(row),
        _ => None,
    };
    let may_fit = |value: &Value| matches!(value, Value::Null | Value::Date(_));
    let mixed = || match row.is_empty() || row.iter().any(may_fit) {
        true => row.iter_mut().map(take).collect(),
        false => Elements::Values(row.iter_mut().map(take).collect()),
    };
    elements.unwrap_or_else(mixed).into()
}

#[inline(never)]
pub fn text(row: &mut [Value], edition: Edition) -> Value {
    let mut parts = row.iter_mut().map(|part| match take(part) {
        Value::String(part) => part,
        Value::Int(int) => Text::from_int(int),
        part => part.printed(edition).to_string().into(),
    });
    // The others are appended to the first part, so that `s = f"{s}{piece}"` does not copy `s`.
    let mut text = parts.next().unwrap_or_else(|| "".into());
    parts.for_each(|part| text.append(&part));
    text.into()
}

#[inline(never)]
pub fn variant(constructor: &Rc<Constructor>, row: &mut [Value]) -> Value {
    Variant::value(constructor, row.iter_mut().rev().map(take))
}

#[inline(never)]
pub fn closure(program: &Program, function: FunctionId, row: &mut [Value]) -> Value {
    let signature = program.function(function).signature.clone();
    let captures = row.iter_mut().map(take).collect();
    Value::Function(Rc::new(Closure { function, signature, captures }))
}

//! Conversions between text and numbers.
//!
//! `str`, `int` and `float` work element by element. Text that is not a number is an error, never
//! `null`, and the help says what to try instead.

use std::num::IntErrorKind;

use jme_base::{Edition, Fault, Outcome};
use jme_vm::bytecode::Intrinsic;
use jme_vm::operators::Numbers;
use jme_vm::value::{Elements, Value};

use super::broadcast::each_value;
use super::rounding::truncated;
use super::{Call, Native};

pub const NATIVES: &[Native] = &[
    Native::new("str", |call| to_text(call, Edition::One))
        .intrinsic(Intrinsic::ToText)
        .only_reads(),
    Native::new("_edition_2_str", |call| to_text(call, Edition::Two))
        .intrinsic(Intrinsic::ToText)
        .only_reads(),
    Native::new("int", |call| each_value(call.take("x")?, &to_int))
        .intrinsic(Intrinsic::ToInt)
        .only_reads(),
    Native::new("float", float).intrinsic(Intrinsic::ToFloat),
    Native::new("repr", |call| Ok(call.value("x")?.repr_in_full().into())),
];

fn to_text(call: &mut Call, edition: Edition) -> Outcome<Value> {
    each_value(call.take("x")?, &|value| match value {
        Value::String(_) => Ok(value),
        _ => Ok(value.in_full(edition).into()),
    })
}

fn to_int(value: Value) -> Outcome<Value> {
    let too_large = || cannot_convert(&value, "an Int").with_help("an Int must fit in 64 bits");
    match value {
        Value::Int(_) => Ok(value),
        Value::Bool(truth) => Ok(Value::Int(truth.into())),
        Value::Float(float) if float.is_finite() => {
            truncated(float).map(Value::Int).ok_or_else(too_large)
        }
        Value::String(ref text) => text.trim().parse().map(Value::Int).map_err(|error| {
            match (error.kind(), text.trim().parse().is_ok_and(f64::is_finite)) {
                (IntErrorKind::PosOverflow | IntErrorKind::NegOverflow, _) => too_large(),
                (_, true) => cannot_convert(&value, "an Int")
                    .with_help("`float(s)` reads it, and `int(float(s))` drops the fraction"),
                _ => cannot_convert(&value, "an Int"),
            }
        }),
        _ => Err(cannot_convert(&value, "an Int")),
    }
}

fn float(call: &mut Call) -> Outcome<Value> {
    let value = call.take("x")?;
    let numbers = value.as_cells().and_then(|cells| match &*cells.elements() {
        numbers @ (Elements::Ints(_) | Elements::Floats(_)) => {
            Some(numbers.to_floats().ok()?.into_owned())
        }
        _ => None,
    });
    match numbers {
        Some(floats) => Ok(value.shaped_alike(floats.into())),
        None => each_value(value, &to_float),
    }
}

fn to_float(value: Value) -> Outcome<Value> {
    let float = match &value {
        Value::Bool(truth) => Some(f64::from(*truth)),
        // Digits that overflow are refused; only the word `inf` reads as infinity.
        Value::String(text) => (text.trim().parse::<f64>().ok())
            .filter(|float| !float.is_infinite() || text.contains(['i', 'I'])),
        _ => value.as_number(),
    };
    float.map(Value::Float).ok_or_else(|| cannot_convert(&value, "a Float"))
}

fn cannot_convert(value: &Value, wanted: &str) -> Fault {
    let fault = Fault::new(format!("cannot make {wanted} of {}", value.describe()));
    match value {
        Value::String(text) if text.contains(',') => fault.with_help(
            "a comma can mark thousands or decimals: remove it, or make it a point, with `replace`",
        ),
        Value::Date(_) => fault.with_help("`days_between(start, end)` makes a number of two Dates"),
        _ => fault,
    }
}

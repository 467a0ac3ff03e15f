//! Conversions between text and numbers.
//!
//! All work element by element. For `int` and `float`, text that is not a number is an error, whose
//! help says what to try instead, unless the call has `invalid: null`. `parse_number` looks for a
//! number anywhere in its text. [`unread`] counts the cells that either leaves `null`.

use std::num::IntErrorKind;

use jme_base::{Edition, Fault, Outcome};
use jme_columns::ColumnType;
use jme_columns::amounts::parse_amount;
use jme_vm::bytecode::Intrinsic;
use jme_vm::operators::Numbers;
use jme_vm::value::{Elements, Nullable, Value};

use super::broadcast::each_value;
use super::rounding::truncated;
use super::text::measure_each;
use super::unread::{self, Reading, allows_invalid};
use super::{Call, Native};

pub const NATIVES: &[Native] = &[
    Native::new("str", |call| to_text(call, Edition::One))
        .gives(ColumnType::String)
        .intrinsic(Intrinsic::ToText)
        .only_reads(),
    Native::new("_edition_2_str", |call| to_text(call, Edition::Two))
        .gives(ColumnType::String)
        .intrinsic(Intrinsic::ToText)
        .only_reads(),
    Native::new("int", int).gives(ColumnType::Int).intrinsic(Intrinsic::ToInt).only_reads(),
    Native::new("float", float).gives(ColumnType::Float).intrinsic(Intrinsic::ToFloat),
    Native::new("parse_number", parse_number).gives(ColumnType::Float),
    Native::new("_gather_notices", unread::gather_notices),
    Native::new("_give_notices", unread::give_notices),
    Native::new("repr", |call| Ok(call.value("x")?.repr_in_full().into())),
];

fn to_text(call: &mut Call, edition: Edition) -> Outcome<Value> {
    each_value(call.take("x")?, &|value| match value {
        Value::String(_) => Ok(value),
        _ => Ok(value.in_full(edition).into()),
    })
}

const TRY_PARSE_NUMBER: &str = "; `parse_number` reads a number that has more around it";

fn int(call: &mut Call) -> Outcome<Value> {
    let reading = Reading { function: "int", sought: "Int", advice: TRY_PARSE_NUMBER };
    let value = call.take("x")?;
    reading.convert(call, value, &to_int)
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
    let reading = Reading { function: "float", sought: "Float", advice: TRY_PARSE_NUMBER };
    let value = call.take("x")?;
    let numbers = value.as_cells().and_then(|cells| match &*cells.elements() {
        numbers @ (Elements::Ints(_) | Elements::Floats(_)) => {
            Some(numbers.to_floats().ok()?.into_owned())
        }
        _ => None,
    });
    match numbers {
        Some(floats) => allows_invalid(call).map(|_| value.shaped_alike(floats.into())),
        None => reading.convert(call, value, &to_float),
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

fn parse_number(call: &mut Call) -> Outcome<Value> {
    let (decimal, advice) = match call.text("decimal")?.as_str() {
        "." => (b'.', r#"; if the decimal mark is a comma, write `decimal: ","`"#),
        "," => (b',', r#"; if the decimal mark is a point, write `decimal: "."`"#),
        _ => return Err(call.wrong("decimal", r#""." or ",""#)),
    };
    let cells = call.take("v")?;
    let parse = |text: &str| parse_amount(text, decimal).unwrap_or(f64::NULL);
    let has_only_text =
        cells.as_cells().is_some_and(|cells| matches!(*cells.elements(), Elements::Texts(_)));
    let numbers = match has_only_text {
        true => measure_each(cells.clone(), parse)?,
        // A reader has made numbers of a column if all its cells were plain, and that is no mistake.
        false => each_value(cells.clone(), &|cell| match &cell {
            Value::String(text) => Ok(parse_amount(text, decimal).into()),
            Value::Null => Ok(cell),
            _ => cell.as_number().map(Value::Float).ok_or_else(|| {
                Fault::new(format!(
                    "expected a String or a number, but was given {}",
                    cell.describe()
                ))
            }),
        })?,
    };
    let reading = Reading { function: "parse_number", sought: "number", advice };
    reading.count_unread(call.world, &cells, &numbers);
    Ok(numbers)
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

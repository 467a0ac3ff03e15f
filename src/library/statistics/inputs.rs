//! Checks that data is numeric, and says what was assumed of it. The caller in stdlib/ passes the name of its own parameter, so
//! that the error speaks of the function that the user called.

use jme_base::{Fault, Outcome, fail};
use jme_vm::value::{Elements, Nullable, Value};

use crate::library::math::floats;
use crate::library::{Call, Native};

pub const NATIVES: &[Native] =
    &[Native::new("_check_numbers", check_numbers), Native::new("_notice", notice)];

fn notice(call: &mut Call) -> Outcome<Value> {
    let text = call.text("text")?.to_string();
    call.world.console.notice_once(text);
    Ok(Value::Null)
}

fn check_numbers(call: &mut Call) -> Outcome<Value> {
    let (data, name) = (call.value("v")?, call.text("name")?);
    let Value::Vector(vector) = data else {
        fail!("`{name}` must be a Vector of numbers, but it is {}", data.describe())
    };
    let elements = vector.elements();
    let is_stray = |value: &Value| {
        !matches!(value, Value::Null | Value::Bool(_) | Value::Int(_) | Value::Float(_))
    };
    let stray = match *elements {
        Elements::Nulls(_) | Elements::Bools(_) | Elements::Ints(_) | Elements::Floats(_) => None,
        _ => elements.iter().enumerate().find(|(_, value)| is_stray(value)),
    };
    let Some((position, stray)) = stray else { return Ok(Value::Null) };
    let fault = Fault::new(format!(
        "`{name}` must hold numbers, but has {} at index {position}",
        stray.describe()
    ));
    Err(match stray {
        Value::String(_) => {
            fault.with_help("if the text is made of numbers, `float(v)` converts it")
        }
        _ => fault,
    })
}

/// Lends a vector of equally long vectors of numbers to `work`, without copying them. A `null` is
/// a NaN there.
pub fn with_vectors<T>(vectors: &Value, work: impl FnOnce(&[&[f64]]) -> Outcome<T>) -> Outcome<T> {
    let elements = |value: &Value| match value {
        Value::Vector(vector) => Ok(vector.snapshot()),
        _ => Err(Fault::new(format!("expected a Vector, but was given {}", value.describe()))),
    };
    let stored: Vec<_> =
        elements(vectors)?.iter().map(|each| elements(&each)).collect::<Outcome<_>>()?;
    let numbers: Vec<_> = stored.iter().map(floats).collect::<Outcome<_>>()?;
    if numbers.is_empty() || numbers.iter().any(|each| each.len() != numbers[0].len()) {
        fail!("expected one or more Vectors of the same length");
    }
    work(&numbers.iter().map(AsRef::as_ref).collect::<Vec<_>>())
}

/// Floats as a vector, with `null` for each NaN.
pub fn with_nulls(mut numbers: Vec<f64>) -> Elements {
    if numbers.iter().fold(false, |any, number| any | number.is_nan()) {
        numbers.iter_mut().filter(|number| number.is_nan()).for_each(|number| *number = f64::NULL);
    }
    numbers.into()
}

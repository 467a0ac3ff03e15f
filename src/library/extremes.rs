//! `min` and `max`, of one vector or matrix or of several scalars, and where in a vector they lie.
//!
//! They skip `null`. The result is NaN if any value is, and the first of several equal values wins.
//! The elements of a factor are in the order of its levels.

use std::cmp::Ordering;

use jme_base::{Fault, Outcome, fail};
use jme_vm::bytecode::Intrinsic;
use jme_vm::value::{Code, Elements, Nullable, Unboxed, Value, equal, order};

use super::{Call, Native};

pub const NATIVES: &[Native] = &[
    Native::new("min", |call| extreme(call, Ordering::Less)).intrinsic(Intrinsic::Minimum),
    Native::new("max", |call| extreme(call, Ordering::Greater)).intrinsic(Intrinsic::Maximum),
    Native::new("which_min", |call| position(call, Ordering::Less)),
    Native::new("which_max", |call| position(call, Ordering::Greater)),
];

fn extreme(call: &mut Call, wanted: Ordering) -> Outcome<Value> {
    let values = &*call.take_rest()?;
    let cells = values.iter().find_map(Value::as_cells);
    match (cells, values.len()) {
        (_, 0) => fail!("expected a Vector or several values, but was given nothing"),
        (None, _) => extreme_of(values.iter().cloned(), wanted),
        (Some(cells), 1) => of_elements(&cells.elements(), wanted),
        _ => Err(Fault::new("a Vector or a Matrix must be the only argument").with_help(
            "`concat(a, b)` joins vectors, and `least` and `greatest` choose element by element",
        )),
    }
}

fn position(call: &mut Call, wanted: Ordering) -> Outcome<Value> {
    let elements = call.vector("v")?.elements();
    let best = of_elements(&elements, wanted)?;
    let is_best = |element: Value| !element.is_null() && equal(&element, &best);
    Ok(elements.iter().position(is_best).into())
}

fn of_elements(elements: &Elements, wanted: Ordering) -> Outcome<Value> {
    match elements {
        Elements::Ints(ints) => Ok(of_unboxed(ints, wanted)),
        Elements::Floats(floats) => Ok(of_unboxed(floats, wanted)),
        Elements::Texts(factor) if factor.dictionary.is_ordered() => {
            let codes = factor.codes.iter().filter_map(|code| Some(code.non_null()?.0));
            let best = if wanted == Ordering::Less { codes.min() } else { codes.max() };
            Ok(best.and_then(|code| factor.dictionary.text(Code(code))).into())
        }
        _ => extreme_of(elements.iter(), wanted),
    }
}

fn of_unboxed<T: Unboxed + PartialOrd>(items: &[T], wanted: Ordering) -> Value {
    let mut present = items.iter().filter_map(|item| item.non_null());
    let Some(mut best) = present.next() else { return Value::Null };
    for item in present {
        match item.partial_cmp(&best) {
            Some(ordering) if ordering == wanted => best = item,
            Some(_) => {}
            None => return Value::Float(f64::NAN),
        }
    }
    best.to_present()
}

/// The least value if `wanted` is `Less`, and the greatest if it is `Greater`.
pub fn extreme_of(values: impl Iterator<Item = Value>, wanted: Ordering) -> Outcome<Value> {
    let mut best = Value::Null;
    for value in values.filter(|value| !value.is_null()) {
        // Comparing a value with itself tells whether its type has an order, and whether it is NaN.
        match (order(&value, &best), order(&value, &value)) {
            (_, None) => fail!("cannot put {} in order", value.describe()),
            _ if best.is_null() => best = value,
            (None, _) => fail!("cannot put {} and {} in order", best.describe(), value.describe()),
            (_, Some(None)) => best = value,
            (Some(ordering), _) if ordering == Some(wanted) => best = value,
            _ => {}
        }
    }
    Ok(best)
}

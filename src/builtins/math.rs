//! Functions of one number, which work element by element on vectors and matrices.

use jme_vm::operators::{Numbers, map_cells};
use jme_vm::value::{Buffer, Elements, Nullable, Value};
use jme_vm::{Outcome, fail};

use super::{Call, Natives};

pub const NATIVES: Natives = &[];

/// Applies `function` to the first argument, in place if nobody else holds it.
pub fn each_float(call: &mut Call, function: impl Fn(f64) -> f64) -> Outcome<Value> {
    let apply = |float: f64| {
        let result = function(float);
        if float.is_null() { float } else { result }
    };
    let unboxed = |elements: &mut Elements| match elements {
        Elements::Floats(Buffer::Owned(floats)) => {
            Some(std::mem::take(floats).into_iter().map(apply).collect::<Vec<_>>().into())
        }
        _ => {
            Some(Elements::Floats(elements.to_floats().ok()?.iter().copied().map(apply).collect()))
        }
    };
    map_cells(call.take(0), &unboxed, &mut |value| match value.as_number() {
        Some(float) => Ok(function(float).into()),
        None => fail!("expected a number, but was given {}", value.describe()),
    })
}

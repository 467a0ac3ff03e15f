//! Functions of several scalars, applied element by element.

use std::array;

use jme_vm::value::{Elements, Value};
use jme_vm::{Outcome, fail};

use super::Call;

/// Applies `function` across the first `N` arguments. Vectors or matrices among them must be
/// of one shape, and a scalar stands for every element.
pub fn each<const N: usize>(
    call: &Call,
    function: impl Fn([Value; N]) -> Outcome<Value>,
) -> Outcome<Value> {
    let arguments: [&Value; N] = array::from_fn(|position| call.value(position));
    let mut shaped = arguments.into_iter().filter_map(|value| Some((value, shape(value)?)));
    let Some((first, wanted)) = shaped.next() else { return function(arguments.map(Value::clone)) };
    if let Some((other, _)) = shaped.find(|&(_, shape)| shape != wanted) {
        fail!("expected equal shapes, but was given {} and {}", first.describe(), other.describe());
    }
    let cells = arguments.map(|value| value.as_cells().map(|cells| cells.elements()));
    let result = |at| {
        function(array::from_fn(|position| match &cells[position] {
            Some(elements) => elements.get(at).unwrap_or_default(),
            None => arguments[position].clone(),
        }))
    };
    Ok(first.shaped_alike((0..wanted.cells).map(result).collect::<Outcome<Elements>>()?))
}

#[derive(Clone, Copy, PartialEq)]
struct Shape {
    cells: usize,
    matrix: Option<(usize, usize)>,
}

fn shape(value: &Value) -> Option<Shape> {
    let matrix = match value {
        Value::Matrix(matrix) => Some((matrix.rows(), matrix.columns())),
        _ => None,
    };
    Some(Shape { cells: value.as_cells()?.elements().len(), matrix })
}

//! The equations of a mixed model, which JME holds as a handle while it searches for the variances.

use jme_base::{Outcome, fail};
use jme_numerics::mixed_models::{Equations, Term};
use jme_vm::value::{Elements, Handle, Map, Value};
use nalgebra::DMatrix;

use super::matrices::to_value;
use crate::library::math::floats;
use crate::library::{Call, Native};

pub const NATIVES: &[Native] =
    &[Native::new("_mixed_equations", equations), Native::new("_mixed_solution", solution)];

fn equations(call: &mut Call) -> Outcome<Value> {
    let fixed = float_vectors(call.value("fixed")?)?;
    let groups = float_vectors(call.value("groups")?)?;
    let effects = call.vector("effects")?.snapshot();
    let effects: Vec<_> =
        effects.iter().map(|term| float_vectors(&term)).collect::<Outcome<_>>()?;
    let height = fixed.first().map_or(0, Vec::len);
    let is_sound = height > 0
        && groups.len() == effects.len()
        && effects.iter().all(|term| !term.is_empty())
        && effects.iter().flatten().chain(&fixed).chain(&groups).all(|v| v.len() == height)
        && groups.iter().flatten().all(|level| (0.0..height as f64).contains(level));
    if !is_sound {
        fail!("the columns of a mixed model do not fit together");
    }
    let terms: Vec<_> = (groups.iter().zip(&effects))
        .map(|(levels, effects)| Term {
            level_of_row: levels.iter().map(|&level| level as usize).collect(),
            effects: effects.iter().map(Vec::as_slice).collect(),
        })
        .collect();
    let fixed: Vec<_> = fixed.iter().map(Vec::as_slice).collect();
    Ok(Handle::value("Equations", Equations::new(&terms, &fixed)?))
}

fn solution(call: &mut Call) -> Outcome<Value> {
    let equations = match call.value("equations")? {
        Value::Handle(handle) => handle.resource::<Equations>(),
        _ => None,
    };
    let equations = equations.ok_or_else(|| call.wrong("equations", "a model's equations"))?;
    let cells = float_vectors(call.value("factors")?)?;
    if !cells.iter().map(Vec::len).eq(equations.widths().map(|width| width * width)) {
        fail!("a mixed model needs a square factor for each of its terms");
    }
    let factors: Vec<_> = (equations.widths().zip(&cells))
        .map(|(width, cells)| DMatrix::from_row_slice(width, width, cells))
        .collect();
    let Some(factored) = equations.factored(&factors) else { return Ok(Value::Null) };
    let mut fields = vec![
        ("log_determinant", factored.log_determinant().into()),
        ("triangle", to_value(&factored.triangle())),
    ];
    if call.bool("with_estimates")? {
        let (estimates, modes) = factored.estimates();
        fields.push(("estimates", Elements::from(estimates).into()));
        fields.push(("modes", modes.iter().map(to_value).collect()));
    }
    Ok(Map::from_iter(fields).into())
}

/// The numbers of each vector or matrix in a vector.
fn float_vectors(vectors: &Value) -> Outcome<Vec<Vec<f64>>> {
    let cells = |value: &Value| match value.as_cells() {
        Some(cells) => Ok(cells.snapshot()),
        None => fail!("expected a Vector, but was given {}", value.describe()),
    };
    cells(vectors)?.iter().map(|vector| Ok(floats(&cells(&vector)?)?.into_owned())).collect()
}

//! `ntile`, `interpolate` and `run_number`, in which the result for an element depends on the others.
//!
//! The column engine calls the same functions with the groups of a table, and so computes them all at once.

use jme_base::Outcome;
use jme_columns::group::Groups;
use jme_columns::series;
use jme_vm::value::{Elements, Value};

use super::Native;
use super::math::floats;
use super::sorting::sort_keys;

pub const NATIVES: &[Native] = &[
    Native::new("ntile", |call| match *call.value("n")? {
        Value::Int(tiles @ 1..) => Ok(ntile(&call.vector("v")?.elements(), tiles, None)?.into()),
        _ => Err(call.wrong("n", "an Int that is at least 1")),
    }),
    Native::new("interpolate", |call| Ok(interpolate(&call.vector("v")?.elements(), None)?.into())),
    Native::new("run_number", |call| Ok(run_number(&call.vector("v")?.elements(), None)?.into())),
];

/// There must be at least one tile.
pub fn ntile(elements: &Elements, tiles: i64, groups: Option<&Groups>) -> Outcome<Elements> {
    Ok(series::tiles(sort_keys(elements, false)?, tiles.unsigned_abs(), groups).into())
}

pub fn interpolate(elements: &Elements, groups: Option<&Groups>) -> Outcome<Elements> {
    Ok(series::interpolated(&floats(elements)?, groups).into())
}

pub fn run_number(elements: &Elements, groups: Option<&Groups>) -> Outcome<Elements> {
    let keys = match elements {
        // Equal texts have equal codes, so they need not be put in order.
        Elements::Texts(texts) => texts.codes.iter().map(|code| code.0.into()).collect(),
        _ => sort_keys(elements, false)?,
    };
    Ok(series::run_numbers(&keys, groups).into())
}

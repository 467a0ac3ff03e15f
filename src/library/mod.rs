//! The natives: the functions written in Rust, on which the library in stdlib/ is built.
//!
//! A native has two halves, joined by its name. Its declaration in stdlib/, `native name(...);`,
//! has the parameters with their order, types and defaults, and the documentation. Its entry in the
//! `NATIVES` list of a module here has the code, and what the compiler may assume of that code. A
//! name that starts with `_` is for the library alone.
//!
//! The front end sees only the declarations. When a program is assembled, [`bind`] finds the entry
//! of each native that it uses. The code is then called with a [`Call`], from which it reads its
//! arguments by name, and through which it reaches the [`World`] outside the machine.
//!
//! Natives are adapters. They check values, word the errors, and hand slices or columns to the
//! crates below, where the algorithms are.

mod broadcast;
mod by_row;
mod call;
mod choices;
mod classic;
mod console;
mod conversions;
mod date_kinds;
mod dates;
mod engine;
mod extremes;
mod factors;
mod files;
mod format;
mod lowered_forms;
mod maps;
mod math;
mod mixing;
mod native;
mod patterns;
mod periods;
mod plots;
mod positions;
mod result_types;
mod rounding;
mod searching;
mod series;
mod sorting;
mod statistics;
mod sums;
mod system;
mod tables;
#[cfg(test)]
mod tests;
mod text;
mod types;
mod unread;
mod vectors;
mod world;
mod zones;

use std::rc::Rc;

use call::Call;
pub use console::{Console, MOST_DIAGNOSTICS};
pub use engine::EngineSettings;
use jme_vm::bytecode::Signature;
pub use native::BoundNative;
use native::Native;
pub use tables::destination::{Destination, OutputFormat};
pub use world::World;

use crate::language::compile::NativeTraits;

/// `jme -b` numbers the natives from 1 in this order. The classic ones come first, so that they
/// keep the numbers that they had in 2014.
const TOPICS: &[&[Native]] = &[
    classic::NATIVES,
    by_row::NATIVES,
    choices::NATIVES,
    conversions::NATIVES,
    date_kinds::NATIVES,
    dates::NATIVES,
    periods::NATIVES,
    zones::NATIVES,
    extremes::NATIVES,
    factors::NATIVES,
    files::NATIVES,
    format::NATIVES,
    lowered_forms::NATIVES,
    maps::NATIVES,
    math::NATIVES,
    patterns::NATIVES,
    plots::NATIVES,
    result_types::NATIVES,
    rounding::NATIVES,
    searching::NATIVES,
    series::NATIVES,
    sorting::NATIVES,
    statistics::arima::NATIVES,
    statistics::chance::NATIVES,
    statistics::clusters::NATIVES,
    statistics::contingency::NATIVES,
    statistics::distributions::NATIVES,
    statistics::formulas::NATIVES,
    statistics::inputs::NATIVES,
    statistics::moments::NATIVES,
    statistics::ranks::NATIVES,
    statistics::rolling::NATIVES,
    statistics::selection::NATIVES,
    statistics::survival::NATIVES,
    statistics::least_squares::NATIVES,
    statistics::matrices::NATIVES,
    statistics::mixed_models::NATIVES,
    sums::NATIVES,
    system::NATIVES,
    text::NATIVES,
    tables::columns::NATIVES,
    tables::filling::NATIVES,
    tables::groups::NATIVES,
    tables::joins::NATIVES,
    tables::names::NATIVES,
    tables::nearest::NATIVES,
    tables::ordering::NATIVES,
    tables::rows::NATIVES,
    tables::splitting::NATIVES,
    tables::reading::NATIVES,
    tables::chunks::NATIVES,
    tables::writing::NATIVES,
    types::NATIVES,
    vectors::NATIVES,
    engine::NATIVES,
];

/// Joins a `native` declaration to the code of the same name, and says what the compiler may
/// assume of it. The search is linear because a program binds only the natives that it uses, and
/// building an index would take longer than those few searches.
pub fn bind(name: &str, signature: &Rc<Signature>) -> Option<(BoundNative, NativeTraits)> {
    let (number, native) = (1..).zip(all()).find(|(_, native)| native.name == name)?;
    Some((native.bind(signature), native.traits(number)))
}

fn all() -> impl Iterator<Item = &'static Native> {
    TOPICS.iter().copied().flatten()
}

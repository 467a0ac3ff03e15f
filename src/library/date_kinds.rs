//! Whether Dates are days, local times or UTC instants, as the library reads and sets that.
//!
//! The kind of a function's result must follow from the kinds and the types of its arguments, and
//! never from their values. [`Value::date_kind`] reads it, and [`of_kind`] sets it.

use jme_base::{Fault, Outcome};
use jme_vm::value::{DateKind, Value};

use super::{Call, Native, World};

pub const NATIVES: &[Native] = &[
    Native::new("_date_kind", |call| {
        let kind = call.value("d")?.date_kind();
        Ok(NAMES.iter().find(|(_, named)| Some(*named) == kind).map(|(name, _)| *name).into())
    }),
    Native::new("_with_date_kind", with_date_kind),
];

const NAMES: [(&str, DateKind); 3] =
    [("day", DateKind::Day), ("local", DateKind::Local), ("utc", DateKind::Utc)];

fn with_date_kind(call: &mut Call) -> Outcome<Value> {
    let given = call.optional("kind", Call::text)?;
    let kind = given.map(|given| {
        let named = NAMES.iter().find(|(name, _)| *name == given.as_str());
        named.map(|&(_, kind)| kind).ok_or_else(|| call.wrong("kind", r#""day", "local" or "utc""#))
    });
    let kind = kind.transpose()?;
    Ok(of_kind(call.take("d")?, kind))
}

/// Gives Dates a kind, if it is known. A vector then has it even if it is empty or all `null`.
pub fn of_kind(dates: Value, kind: Option<DateKind>) -> Value {
    match kind {
        Some(kind) => dates.with_date_kind(kind),
        None => dates,
    }
}

/// Warns if one side holds local times and the other UTC instants.
pub fn check_same_clock(world: &mut World, function: &str, sides: [&Value; 2]) {
    use DateKind::{Local, Utc};
    if let [Some(Local), Some(Utc)] | [Some(Utc), Some(Local)] = sides.map(Value::date_kind) {
        let problem = format!(
            "`{function}` was given a local time and a UTC instant, and takes both to be on the same clock"
        );
        world.console.warn(Fault::new(problem).with_help(
            r#"put both in one zone first, as in `convert_zone(d, from: "Europe/Oslo", to: "UTC")`"#,
        ));
    }
}

//! Making tables, and looking at their columns.

use jme_vm::Outcome;
use jme_vm::value::{Elements, Table, Value};

use crate::builtins::{Call, Natives};

pub const NATIVES: Natives = &[
    ("table", table),
    ("columns", |call| Ok(call.table(0)?.names().cloned().collect())),
    ("is_Table", |call| Ok(matches!(call.value(0), Value::Table(_)).into())),
];

/// A single value fills its column, to the length of the first vector.
fn table(call: &mut Call) -> Outcome<Value> {
    let given = call.map(0)?;
    let length = |(_, value): (_, &Value)| Some(value.as_cells()?.elements().len());
    let mut table = Table::default();
    if let Some((first, _)) = given.iter().next() {
        let height = given.iter().find_map(length).unwrap_or(1);
        table.set_column(first.clone(), Elements::Nulls(height))?;
    }
    given.iter().try_for_each(|(name, value)| table.assign_column(name.clone(), value))?;
    Ok(table.into())
}

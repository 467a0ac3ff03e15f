//! Making tables, and looking at their columns.

use jme_base::Outcome;
use jme_columns::preview::FACTOR;
use jme_vm::value::{Elements, Table, Value};

use super::names::{name_of, names};
use crate::library::{Call, Native};

pub const NATIVES: &[Native] = &[
    Native::new("table", table),
    Native::new("_table_of", table),
    Native::new("_description", |call| Ok(call.value("x")?.describe().into())),
    Native::new("columns", |call| Ok(call.table("t")?.names().cloned().collect())),
    Native::new("column_type", column_type),
    Native::new("_table", from_columns),
    Native::new("is_Table", |call| Ok(matches!(call.value("x")?, Value::Table(_)).into())),
];

/// A single value fills its column, to the length of the first vector.
fn table(call: &mut Call) -> Outcome<Value> {
    let given = call.map("columns")?;
    let length = |(_, value): (_, &Value)| Some(value.as_cells()?.elements().len());
    let mut table = Table::default();
    if let Some((first, _)) = given.iter().next() {
        let height = given.iter().find_map(length).unwrap_or(1);
        table.set_column(first.clone(), Elements::Nulls(height))?;
    }
    given.iter().try_for_each(|(name, value)| table.assign_column(name.clone(), value))?;
    Ok(table.into())
}

fn from_columns(call: &mut Call) -> Outcome<Value> {
    let cells = |column: Value| column.as_cells().map(|cells| cells.snapshot()).unwrap_or_default();
    let columns = call.vector("columns")?.snapshot();
    Ok(Table::new(names(call, "names")?.into_iter().zip(columns.iter().map(cells)))?.into())
}

fn column_type(call: &mut Call) -> Outcome<Value> {
    let (table, given) = (call.table("t")?, call.value("name")?);
    let name =
        if given.column_expression().is_some() { name_of(given) } else { call.text("name") }?;
    let column = table.column(&name)?;
    Ok(if column.levels().is_some() { FACTOR } else { column.column_type().name() }.into())
}

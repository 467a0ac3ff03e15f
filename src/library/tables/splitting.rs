//! Splitting cells: a text into several columns, and a vector into several rows.

use jme_base::{Fault, Outcome, checkpoint, fail};
use jme_columns::separate::separated;
use jme_vm::value::{Elements, Table, Value, check_length};

use crate::library::{Call, Native};

pub const NATIVES: &[Native] =
    &[Native::new("_separated", separate), Native::new("_unnested", unnest)];

/// Gives a vector of the new columns, or the first row that has too many pieces.
fn separate(call: &mut Call) -> Outcome<Value> {
    let (cells, count) = (call.vector("v")?.snapshot(), call.number("count")? as usize);
    check_length(cells.len() as u128 * count as u128)?;
    let Elements::Texts(texts) = &cells else {
        return Ok((0..count).map(|_| Value::from(Elements::Nulls(cells.len()))).collect());
    };
    Ok(match separated(&texts.borrowed(), &call.text("separator")?, count) {
        Ok(columns) => {
            columns.into_iter().map(|it| Value::from(Elements::Texts(it.into()))).collect()
        }
        Err(row) => row.into(),
    })
}

fn unnest(call: &mut Call) -> Outcome<Value> {
    let (table, name, keeps_empty) =
        (call.table("t")?, call.text("name")?, call.bool("keep_empty")?);
    let column = table.column(&name)?;
    let (mut items, mut rows) = (Elements::default(), Vec::with_capacity(table.height()));
    let mut add = |row: usize, more: &Elements| {
        checkpoint();
        let more = if more.is_empty() && keeps_empty { &Elements::Nulls(1) } else { more };
        let length = items.len() + more.len();
        if length > rows.capacity() {
            check_length(length as u128)?;
        }
        append(&mut items, more);
        rows.resize(length, row as u32);
        Ok::<_, Fault>(())
    };
    let Elements::Values(cells) = column else {
        if let Some((row, cell)) = column.iter().enumerate().find(|(_, cell)| !cell.is_null()) {
            let cell = cell.describe();
            let problem = format!("the column `{name}` holds no vectors: index {row} has {cell}");
            return Err(
                Fault::new(problem).with_help("`split` makes a vector of each text's pieces")
            );
        }
        return Ok(if keeps_empty { Value::Table(table) } else { table.gather(&[]).into() });
    };
    for (row, cell) in cells.iter().enumerate() {
        match cell {
            Value::Vector(vector) => add(row, &vector.elements())?,
            Value::Null => add(row, &Elements::Nulls(0))?,
            Value::Matrix(_) | Value::Table(_) => {
                fail!("the column `{name}` has {} at index {row}, not a Vector", cell.describe())
            }
            single => add(row, &Elements::filled(single, 1))?,
        }
    }
    // The vectors are taken out first, so that they are not repeated along with the other columns.
    let mut others = Table::clone(&table);
    others.set_column(name.clone(), Elements::Nulls(table.height()))?;
    let mut long = others.gather(&rows);
    long.set_column(name, items)?;
    Ok(long.into())
}

/// Text goes into a dictionary from the start, so that no value is kept for each piece. An empty
/// vector has no say in the type.
fn append(items: &mut Elements, more: &Elements) {
    let is_undecided = matches!(items, Elements::Nulls(_));
    if !more.is_empty() {
        items.extend(more);
    }
    if is_undecided {
        *items = std::mem::take(items).narrowed();
    }
}

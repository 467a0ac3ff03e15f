//! Putting rows in order, and finding those of each group that come first.
//!
//! stdlib/tables/keys.jme has already worked out each key, so a column and a computed key look
//! alike here.

use jme_base::{Outcome, fail};
use jme_columns::sort::{Leading, sorted_rows};
use jme_vm::operators::field;
use jme_vm::value::{Elements, Value};

use super::groups::{groups_of, own_groups};
use super::in_column;
use crate::library::sorting::sort_keys;
use crate::library::{Call, Native};

pub const NATIVES: &[Native] = &[
    Native::new("_sorted_rows", sort),
    Native::new("_leading_rows", leading),
    Native::new("_outer_rows", outer),
];

/// A record from `_ordering_key`.
struct Key {
    label: String,
    values: Elements,
    is_descending: bool,
}

impl Key {
    /// `descending` turns the key's own direction round.
    fn new(record: &Value, descending: bool) -> Outcome<Self> {
        let part = |name: &str| field(record, &name.into());
        Ok(Self {
            label: part("label")?.to_string(),
            values: part("values")?.as_cells().map(|cells| cells.snapshot()).unwrap_or_default(),
            is_descending: matches!(part("is_descending")?, Value::Bool(true)) != descending,
        })
    }

    fn sort_keys(&self) -> Outcome<Vec<u64>> {
        sort_keys(&self.values, self.is_descending).map_err(|fault| in_column(fault, &self.label))
    }
}

fn sort(call: &mut Call) -> Outcome<Value> {
    let (table, directions) = (call.table("t")?, call.vector("descending")?.snapshot());
    let mut keys = Vec::new();
    for (key, descending) in call.vector("keys")?.snapshot().iter().zip(directions.iter()) {
        let Value::Bool(descending) = descending else {
            fail!("`desc` must be true or false, not {}", descending.describe())
        };
        keys.push(Key::new(&key, descending)?.sort_keys()?);
    }
    Ok(table.gather(&sorted_rows(keys)).into())
}

fn leading(call: &mut Call) -> Outcome<Value> {
    let (table, count) = (call.table("t")?, call.number("n")? as usize);
    let key = Key::new(call.value("key")?, call.bool("descending")?)?;
    let groups = own_groups(&table, call.world.engine.tuning)?;
    let leading = Leading { groups: groups.as_ref(), count, keeps_ties: call.bool("ties")? };
    let column = key.values.as_column().unwrap_or_default();
    let rows = match leading.rows_of_numbers(&column, key.is_descending) {
        Some(rows) => rows,
        None => leading.rows(&key.sort_keys()?),
    };
    Ok(table.gather(&rows).into())
}

fn outer(call: &mut Call) -> Outcome<Value> {
    let (table, count) = (call.table("t")?, call.number("n")? as usize);
    let (from_start, mut chosen) = (call.bool("from_start")?, Vec::new());
    for rows in groups_of(&table, &table.groups, call.world.engine.tuning)?.buckets().iter() {
        let count = count.min(rows.len());
        chosen.extend(if from_start { &rows[..count] } else { &rows[rows.len() - count..] });
    }
    Ok(table.gather(&chosen).into())
}

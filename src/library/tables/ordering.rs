//! Putting rows in order, and finding those of each group that come first.
//!
//! stdlib/tables/keys.jme has already worked out each key, so a column and a computed key look
//! alike here.

use jme_base::{Outcome, fail};
use jme_columns::sort::{leading_rows, sorted_rows};
use jme_vm::operators::field;
use jme_vm::value::Value;

use super::groups::groups_of;
use super::in_column;
use crate::library::sorting::sort_keys;
use crate::library::{Call, Native};

pub const NATIVES: &[Native] = &[
    Native::new("_sorted_rows", sort),
    Native::new("_leading_rows", leading),
    Native::new("_outer_rows", outer),
];

/// The sort keys for a record from `_ordering_key`. `descending` turns the key's own direction round.
fn sort_keys_of(key: &Value, descending: bool) -> Outcome<Vec<u64>> {
    let part = |name: &str| field(key, &name.into());
    let (label, is_descending) =
        (part("label")?, matches!(part("is_descending")?, Value::Bool(true)));
    let values = part("values")?.as_cells().map(|cells| cells.snapshot()).unwrap_or_default();
    sort_keys(&values, is_descending != descending)
        .map_err(|fault| in_column(fault, &label.to_string()))
}

fn sort(call: &mut Call) -> Outcome<Value> {
    let (table, directions) = (call.table("t")?, call.vector("descending")?.snapshot());
    let mut keys = Vec::new();
    for (key, descending) in call.vector("keys")?.snapshot().iter().zip(directions.iter()) {
        let Value::Bool(descending) = descending else {
            fail!("`desc` must be true or false, not {}", descending.describe())
        };
        keys.push(sort_keys_of(&key, descending)?);
    }
    Ok(table.gather(&sorted_rows(keys)).into())
}

fn leading(call: &mut Call) -> Outcome<Value> {
    let (table, count) = (call.table("t")?, call.number("n")? as usize);
    let keys = sort_keys_of(call.value("key")?, call.bool("descending")?)?;
    let groups = groups_of(&table, &table.groups, call.world.engine.tuning)?;
    Ok(table.gather(&leading_rows(&groups, &keys, count, call.bool("ties")?)).into())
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

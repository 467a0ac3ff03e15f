//! Finding the groups of a table, and handing them out one at a time.
//!
//! `_grouping` finds the groups, and keeps them in a form that only natives can read. For a verb
//! that calls a function on each, `_layout` gives a view of the table with its rows in group order, and where each group starts
//! and ends in that view. A group is then a view of that view, so no column is gathered until a
//! verb reads it.

use std::rc::Rc;

use jme_base::Outcome;
use jme_columns::Column;
use jme_columns::group::{Buckets, Groups};
use jme_columns::parallel::Tuning;
use jme_columns::sort::int_of;
use jme_vm::value::{Buffer, Elements, Handle, Map, Summaries, Table, Text, Value};

use super::{in_column, ints, names};
use crate::library::sorting::sort_keys;
use crate::library::{Call, Native};

pub const NATIVES: &[Native] = &[
    Native::new("group_keys", |call| Ok(call.table("t")?.groups.iter().cloned().collect())),
    Native::new("_grouped", |call| {
        let mut table = Table::clone(&*call.table("t")?);
        table.groups = names(call, "names")?;
        Ok(table.into())
    }),
    Native::new("_grouping", |call| Ok(Handle::value("Grouping", Rc::new(named_groups(call)?)))),
    Native::new("_group_sizes", |call| Ok(ints(&grouping(call, "grouping")?.sizes()))),
    Native::new("_group_numbers", |call| Ok(ints(grouping(call, "grouping")?.numbers()))),
    Native::new("_first_rows", first_rows),
    Native::new("_layout", layout),
    Native::new("_rows_of", |call| Ok(ints(&order(call)?))),
    Native::new("_in_order", in_order),
    Native::new("_group", group),
    Native::new("_with_summaries", with_summaries),
    Native::new("_kinds", kinds),
    Native::new("_row_numbers", row_numbers),
];

fn record<const N: usize>(fields: [(&str, Value); N]) -> Value {
    Map::from_iter(fields).into()
}

/// Reads an argument that `_grouping` made.
pub fn grouping(call: &Call, name: &str) -> Outcome<Rc<Groups>> {
    let groups = match call.value(name)? {
        Value::Handle(handle) => handle.resource::<Rc<Groups>>(),
        _ => None,
    };
    groups.map(|groups| groups.clone()).ok_or_else(|| call.wrong(name, "a grouping"))
}

fn first_rows(call: &mut Call) -> Outcome<Value> {
    let keys = call.table("t")?.select(&names(call, "names")?)?;
    Ok(keys.gather(grouping(call, "grouping")?.firsts()).into())
}

fn layout(call: &mut Call) -> Outcome<Value> {
    let groups = grouping(call, "grouping")?;
    let Buckets { rows, starts } = groups.buckets();
    Ok(record([
        ("order", Table::view(&call.table("t")?, rows.clone()).into()),
        ("starts", ints(&starts[..groups.count()])),
        ("ends", ints(&starts[1..])),
        ("firsts", ints(groups.firsts())),
    ]))
}

fn order(call: &Call) -> Outcome<Buffer<u32>> {
    call.table("order")?
        .viewed_rows()
        .ok_or_else(|| call.wrong("order", "the order of some groups"))
}

fn in_order(call: &mut Call) -> Outcome<Value> {
    let table = call.table("t")?;
    let mut ordered = Table::view(&table, order(call)?);
    ordered.groups = table.groups.clone();
    ordered.summaries = table.summaries.clone();
    Ok(ordered.into())
}

fn group(call: &mut Call) -> Outcome<Value> {
    call.world.unread.start_round();
    let rows = call.number("start")? as u32..call.number("end")? as u32;
    Ok(Table::group(&call.table("ordered")?, call.number("number")? as u32, rows.collect()).into())
}

fn with_summaries(call: &mut Call) -> Outcome<Value> {
    let Value::Vector(results) = call.value("results")? else {
        return Err(call.wrong("results", "a Vector"));
    };
    let mut table = Table::clone(&*call.table("t")?);
    table.summaries = Some(Rc::new(Summaries::new(names(call, "names")?, results)));
    Ok(table.into())
}

/// Numbers the distinct rows in the order that they first appear, and finds the first of each.
fn kinds(call: &mut Call) -> Outcome<Value> {
    let (numbers, firsts) = named_groups(call)?.by_first_appearance();
    Ok(record([("numbers", ints(&numbers)), ("firsts", ints(&firsts))]))
}

/// The place of each row in its group, counted from 1.
fn row_numbers(call: &mut Call) -> Outcome<Value> {
    Ok(Elements::from(jme_columns::series::row_numbers(&*grouping(call, "grouping")?)).into())
}

fn named_groups(call: &Call) -> Outcome<Groups> {
    groups_of(&*call.table("t")?, &names(call, "names")?, call.world.engine.tuning)
}

/// The groups of a grouped table.
pub fn own_groups(table: &Table, tuning: Tuning) -> Outcome<Option<Groups>> {
    (!table.groups.is_empty()).then(|| groups_of(table, &table.groups, tuning)).transpose()
}

/// The groups of rows that agree in the named columns.
pub fn groups_of(table: &Table, names: &[Text], tuning: Tuning) -> Outcome<Groups> {
    let keys =
        names.iter().map(|name| key(table.column(name)?).map_err(|fault| in_column(fault, name)));
    let groups = Groups::of(&keys.collect::<Outcome<Vec<_>>>()?, table.height(), tuning);
    groups.ok_or_else(|| jme_base::Fault::new("these columns cannot be keys"))
}

/// General values are replaced by Ints that have the same sort keys.
fn key(elements: &Elements) -> Outcome<Column<'_>> {
    elements.as_column().or_else(|_| {
        let keys = sort_keys(elements, false)?.into_iter();
        Ok(keys.map(|key| int_of(key, false)).collect::<Vec<_>>().into())
    })
}

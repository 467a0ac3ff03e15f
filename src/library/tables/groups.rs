//! Finding the groups of a table, and handing them out one at a time.
//!
//! `_groups` gives a view of the table with its rows in group order, and where each group starts
//! and ends in that view. A group is then a view of that view, so no column is gathered until a
//! verb reads it.

use std::rc::Rc;

use jme_base::Outcome;
use jme_columns::group::{Buckets, Numbering};
use jme_vm::value::{Buffer, Elements, Map, Summaries, Table, Text, Value};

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
    Native::new("_groups", groups),
    Native::new("_rows_of", |call| Ok(ints(&order(call)?))),
    Native::new("_in_order", in_order),
    Native::new("_group", group),
    Native::new("_with_summaries", with_summaries),
    Native::new("_kinds", kinds),
];

fn record<const N: usize>(fields: [(&str, Value); N]) -> Value {
    Map::from_iter(fields).into()
}

fn groups(call: &mut Call) -> Outcome<Value> {
    let Numbering { numbers, count } = numbering(&*call.table("t")?, &names(call, "names")?)?;
    let Buckets { rows, starts } = Buckets::new(&numbers, count);
    let firsts: Vec<_> = starts[..count].iter().map(|&start| rows[start as usize]).collect();
    Ok(record([
        ("order", Table::view(&call.table("t")?, rows).into()),
        ("starts", ints(&starts[..count])),
        ("ends", ints(&starts[1..])),
        ("firsts", ints(&firsts)),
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
    let (numbers, firsts) =
        numbering(&*call.table("t")?, &names(call, "names")?)?.by_first_appearance();
    Ok(record([("numbers", ints(&numbers)), ("firsts", ints(&firsts))]))
}

/// Numbers the rows by the named columns.
pub(super) fn numbering(table: &Table, names: &[Text]) -> Outcome<Numbering> {
    let mut columns = names.iter().map(|name| {
        jme_base::checkpoint();
        number_column(table.column(name)?).map_err(|fault| in_column(fault, name))
    });
    let first = columns.next().unwrap_or_else(|| Ok(Numbering::uniform(table.height())))?;
    columns.try_fold(first, |major, minor| Ok(major.subdivided(&minor?)))
}

fn number_column(elements: &Elements) -> Outcome<Numbering> {
    match elements.as_column().ok().and_then(|column| Numbering::of_column(&column)) {
        Some(numbering) => Ok(numbering),
        None => Ok(Numbering::of_sort_keys(&sort_keys(elements, false)?)),
    }
}

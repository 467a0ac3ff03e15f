//! Finding the groups of a table, and handing them out one at a time.

use jme_vm::Outcome;
use jme_vm::value::{Elements, Map, NO_POSITION, Table, Text, Value};

use super::numbering::{Buckets, Numbering};
use super::{ints, names};
use crate::builtins::{Call, Natives};

pub const NATIVES: Natives = &[
    ("group_keys", |call| Ok(call.table(0)?.groups.iter().cloned().collect())),
    ("_grouped", |call| {
        let mut table = Table::clone(&*call.table(0)?);
        table.groups = names(call, 1)?;
        Ok(table.into())
    }),
    ("_groups", groups),
    ("_group", group),
    ("_kinds", kinds),
];

fn record<const N: usize>(fields: [(&str, Value); N]) -> Value {
    fields.into_iter().map(|(name, value)| (Text::from(name), value)).collect::<Map>().into()
}

fn groups(call: &mut Call) -> Outcome<Value> {
    let Numbering { numbers, count } = Numbering::of_rows(&*call.table(0)?, &names(call, 1)?)?;
    let Buckets::<i64> { rows, starts } = Buckets::new(&numbers, count);
    let firsts: Vec<_> = starts[..count].iter().map(|&start| rows[start as usize]).collect();
    Ok(record([
        ("rows", Elements::from(rows).into()),
        ("starts", ints(&starts[..count])),
        ("ends", ints(&starts[1..])),
        ("firsts", Elements::from(firsts).into()),
    ]))
}

fn group(call: &mut Call) -> Outcome<Value> {
    let (start, end) = (call.number(2)? as usize, call.number(3)? as usize);
    let rows = match &*call.vector(1)?.elements() {
        Elements::Ints(rows) => {
            rows.get(start..end).map(|rows| rows.iter().map(|&row| row as u32).collect())
        }
        _ => None,
    };
    let rows = rows.ok_or_else(|| call.wrong(1, "the rows of the groups"))?;
    Ok(Table::group(&call.table(0)?, rows).into())
}

fn kinds(call: &mut Call) -> Outcome<Value> {
    let Numbering { mut numbers, count } = Numbering::of_rows(&*call.table(0)?, &names(call, 1)?)?;
    let (mut kinds, mut firsts) = (vec![NO_POSITION; count], Vec::with_capacity(count));
    for (row, number) in (0..).zip(&mut numbers) {
        let kind = &mut kinds[*number as usize];
        if *kind == NO_POSITION {
            *kind = firsts.len() as u32;
            firsts.push(row);
        }
        *number = *kind;
    }
    Ok(record([("numbers", ints(&numbers)), ("firsts", ints(&firsts))]))
}

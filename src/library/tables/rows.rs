//! Choosing and stacking rows.

use std::rc::Rc;

use jme_base::{Fault, Outcome, fail};
use jme_vm::operators::select;
use jme_vm::value::{Elements, Table, Value, check_length};

use crate::library::{Call, Console, Native, mixing};

pub const NATIVES: &[Native] = &[Native::new("_kept", kept), Native::new("print_all", print_all)];

fn kept(call: &mut Call) -> Outcome<Value> {
    let (table, mask) = (call.table("t")?, call.vector("mask")?.snapshot().narrowed());
    // Only Bools are accepted, because `select` would take Ints for the positions of rows.
    let is_odd = |answer: &Value| !matches!(answer, Value::Bool(_) | Value::Null);
    if !matches!(mask, Elements::Bools(_))
        && let Some(odd) = mask.iter().find(is_odd)
    {
        let problem = format!("each answer must be true or false, but one is {}", odd.describe());
        return Err(Fault::new(problem).with_help("compare the column, as in `.x > 0`"));
    }
    Ok(Table::subset(&table, select(&mask, table.height(), "row")?).into())
}

/// `concat` for tables. The result is grouped as the first is.
pub fn stack(console: &mut Console, arguments: &mut [Value]) -> Outcome<Value> {
    let table = |(number, value): (usize, &Value)| match value {
        Value::Table(table) => Ok(table.clone()),
        _ => fail!("expected Tables, but argument {number} is {}", value.describe()),
    };
    let mut tables = (1..).zip(&*arguments).map(table).collect::<Outcome<Vec<_>>>()?;
    check_length(tables.iter().map(|table| table.height() as u128).sum())?;
    // If nobody else can see the first table, it grows into the result.
    let others = tables.split_off(1);
    tables.clear();
    if let Value::Table(first) = &mut arguments[0] {
        if Rc::get_mut(first).and_then(|first| first.try_append(&others)).is_some() {
            return Ok(std::mem::take(&mut arguments[0]));
        }
        tables.push(first.clone());
    }
    tables.extend(others);
    let mut stacked = Table::default();
    for name in tables.iter().flat_map(|table| table.names()) {
        if stacked.has_column(name) {
            continue;
        }
        jme_base::checkpoint();
        let part = |table: &Rc<Table>| match table.has_column(name) {
            true => table.column(name).cloned(),
            false => Ok(Elements::Nulls(table.height())),
        };
        let mut parts = tables.iter().map(part).collect::<Outcome<Vec<_>>>()?;
        mixing::align(console, &mut parts, Some(name))?;
        let mut column = Elements::default();
        parts.iter().for_each(|part| column.stack(part));
        stacked.set_column(name.clone(), column)?;
    }
    stacked.groups = tables.first().map(|first| first.groups.clone()).unwrap_or_default();
    Ok(stacked.into())
}

fn print_all(call: &mut Call) -> Outcome<Value> {
    let (table, mut extent) = (call.table("t")?, call.world.console.extent());
    extent.rows = usize::MAX;
    match *call.value("width")? {
        Value::Null => {}
        Value::Int(width @ 1..) => extent.width = width as usize,
        _ => return Err(call.wrong("width", "an Int above 0")),
    }
    call.world.console.write(|output| writeln!(output, "{}", table.render(extent)))?;
    Ok(Value::Null)
}

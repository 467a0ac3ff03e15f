//! As-of joins. The algorithm is in [`jme_columns::nearest`].

use std::borrow::Cow;

use jme_base::{Fault, Outcome, fail};
use jme_columns::join::Matching;
use jme_columns::nearest::{Direction, Point, Search, Side};
use jme_columns::{Column, ColumnType, NO_POSITION};
use jme_vm::operators::Numbers;
use jme_vm::value::{Elements, Table, Text, Value};

use super::joins::{check_types, matching};
use super::names;
use crate::library::{Call, Native};

pub const NATIVES: &[Native] = &[Native::new("_nearest_rows", nearest_rows)];

/// A row of `b` for each row of `a`, which is all `null` where nothing matches.
fn nearest_rows(call: &mut Call) -> Outcome<Value> {
    let (a, b) = (call.table("a")?, call.table("b")?);
    let (left_name, right_name) = (call.text("a_on")?, call.text("b_on")?);
    let (left, right) = (points(&a, &left_name)?, points(&b, &right_name)?);
    check_types((&left_name, left), (&right_name, right))?;
    let groups = (!names(call, "a_keys")?.is_empty()).then(|| matching(call)).transpose()?;
    let (groups, within) = (groups.as_ref(), call.optional("within", Call::number)?);
    let whole_within = match *call.value("within")? {
        Value::Int(within) => Some(within as u64),
        _ => within.map(|within| within as u64),
    };
    let rows = match (left.as_column(), right.as_column()) {
        (Ok(Column::Nulls(_)), _) | (_, Ok(Column::Nulls(_))) => vec![NO_POSITION; a.height()],
        (Ok(Column::Ints(left)), Ok(Column::Ints(right))) => {
            partners(call, [&left, &right], groups, whole_within)?
        }
        (Ok(Column::Dates(left, ..)), Ok(Column::Dates(right, ..))) => {
            partners(call, [&left, &right], groups, whole_within)?
        }
        _ => partners(
            call,
            [&floats(left, &left_name)?, &floats(right, &right_name)?],
            groups,
            within,
        )?,
    };
    Ok(Table::view(&b, rows).into())
}

fn points<'a>(table: &'a Table, name: &Text) -> Outcome<&'a Elements> {
    let column = table.column(name)?;
    match column.column_type() {
        ColumnType::Null | ColumnType::Int | ColumnType::Float | ColumnType::Date => Ok(column),
        other => {
            Err(Fault::new(format!("`on` needs numbers or Dates, not the {other} column `{name}`"))
                .with_help("`date` and `float` read text, and `by:` takes keys that must be equal"))
        }
    }
}

/// An Int that no Float equals would match the wrong rows, and so is refused.
fn floats<'a>(numbers: &'a Elements, name: &Text) -> Outcome<Cow<'a, [f64]>> {
    let would_round =
        |value: &Value| matches!(*value, Value::Int(int) if int as f64 as i128 != int.into());
    if !matches!(numbers, Elements::Floats(_))
        && let Some(int) = numbers.iter().find(would_round)
    {
        fail!("the column `{name}` would have to be Floats, and the Int {int} would lose digits");
    }
    numbers.to_floats().or_else(|row| fail!("the column `{name}` has no number at index {row}"))
}

fn partners<T: Point>(
    call: &Call,
    [left, right]: [&[T]; 2],
    groups: Option<&Matching>,
    within: Option<T::Distance>,
) -> Outcome<Vec<u32>> {
    let direction = match call.text("direction")?.as_str() {
        "backward" => Direction::Backward,
        "forward" => Direction::Forward,
        "nearest" => Direction::Nearest,
        _ => return Err(call.wrong("direction", r#""backward", "forward" or "nearest""#)),
    };
    let (numbers, count) = groups.map(Matching::numbers).unzip();
    let side = |points, side: usize| Side { points, numbers: numbers.map(|both| both[side]) };
    let morsel = call.world.engine.tuning.morsel;
    let search = Search { direction, within, count: count.unwrap_or(1), morsel };
    Ok(search.partners(side(left, 0), side(right, 1)))
}

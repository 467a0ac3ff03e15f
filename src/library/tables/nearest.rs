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
use crate::library::date_kinds::check_same_clock;
use crate::library::periods::fixed_length;
use crate::library::{Call, Native};

pub const NATIVES: &[Native] = &[Native::new("_nearest_rows", nearest_rows)];

/// A row of `b` for each row of `a`, which is all `null` where nothing matches.
fn nearest_rows(call: &mut Call) -> Outcome<Value> {
    let (a, b) = (call.table("a")?, call.table("b")?);
    let (left_name, right_name) = (call.text("a_on")?, call.text("b_on")?);
    let (left, right) = (points(&a, &left_name)?, points(&b, &right_name)?);
    check_types((&left_name, left), (&right_name, right))?;
    let sides = [left, right].map(|side| Value::from(side.clone()));
    check_same_clock(call.world, "join_nearest", sides.each_ref());
    let direction = match call.text("direction")?.as_str() {
        "backward" => Direction::Backward,
        "forward" => Direction::Forward,
        "nearest" => Direction::Nearest,
        _ => return Err(call.wrong("direction", r#""backward", "forward" or "nearest""#)),
    };
    let groups = (!names(call, "a_keys")?.is_empty()).then(|| matching(call)).transpose()?;
    let join = Join { groups, direction, morsel: call.world.engine.tuning.morsel };
    let rows = match (left.as_column(), right.as_column()) {
        (Ok(Column::Nulls(_)), _) | (_, Ok(Column::Nulls(_))) => vec![NO_POSITION; a.height()],
        (Ok(Column::Ints(left)), Ok(Column::Ints(right))) => {
            join.partners([&left, &right], call.optional("within", whole_distance)?)
        }
        (Ok(Column::Dates(left, _)), Ok(Column::Dates(right, _))) => {
            join.partners([&left, &right], call.optional("within", fixed_length)?)
        }
        _ => {
            let (left, right) = (floats(left, &left_name)?, floats(right, &right_name)?);
            join.partners([&left, &right], call.optional("within", distance)?)
        }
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

fn distance(call: &Call, parameter: &str) -> Outcome<f64> {
    let distance = call.value(parameter)?.as_number().filter(|&distance| distance >= 0.0);
    distance.ok_or_else(|| call.wrong(parameter, "a number that is not negative"))
}

/// Ints are a whole number apart, so a fraction can be dropped.
fn whole_distance(call: &Call, parameter: &str) -> Outcome<u64> {
    match *call.value(parameter)? {
        Value::Int(whole @ 0..) => Ok(whole as u64),
        _ => Ok(distance(call, parameter)? as u64),
    }
}

/// The options that do not depend on the type of the points.
struct Join {
    groups: Option<Matching>,
    direction: Direction,
    morsel: usize,
}

impl Join {
    fn partners<T: Point>(
        &self,
        [left, right]: [&[T]; 2],
        within: Option<T::Distance>,
    ) -> Vec<u32> {
        let (numbers, count) = self.groups.as_ref().map(Matching::numbers).unzip();
        let side = |points, side: usize| Side { points, numbers: numbers.map(|both| both[side]) };
        let (direction, morsel, count) = (self.direction, self.morsel, count.unwrap_or(1));
        Search { direction, within, count, morsel }.partners(side(left, 0), side(right, 1))
    }
}

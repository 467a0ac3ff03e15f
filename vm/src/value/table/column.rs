//! Keeps each column to one type. Ints among Floats become Floats, and Dates take their common
//! kind; any other mixture of scalars is an error. Only a column of vectors, maps or enum values keeps general storage.

use std::mem::discriminant;

use jme_base::{Fault, Outcome, fail};
use jme_columns::ColumnType;

use crate::operators::Numbers;
use crate::value::{Elements, Value};

fn is_scalar(value: &Value) -> bool {
    !matches!(value.column_type(), ColumnType::Null | ColumnType::Any)
}

/// Refuses `desc(x)`, which would otherwise pass for an enum's value and fill the column.
pub(super) fn check_cell(name: &str, value: &Value) -> Outcome<()> {
    if value.descending_key().is_none() {
        return Ok(());
    }
    Err(Fault::new(format!("the column `{name}` cannot hold the result of `desc`")).with_help(
        "`desc` only marks a key of `sort_by`, `sorted_by`, `top` or `bottom`. \
         For a column, there are `-.x` and `rank(.x, desc: true)`",
    ))
}

/// The storage for a new column.
pub(super) fn typed(name: &str, elements: Elements) -> Outcome<Elements> {
    let mut column = elements.narrowed();
    if let Elements::Values(values) = &column {
        values.iter().try_for_each(|value| check_cell(name, value))?;
        if let Some(dates) = column.date_kind().and_then(|kind| column.with_date_kind(kind)) {
            column = dates;
        }
    }
    if let Elements::Values(values) = &column
        && values.iter().all(|value| value.is_null() || is_scalar(value))
        && column.column_type() == ColumnType::Any
    {
        let mut present = values.iter().enumerate().filter(|(_, value)| !value.is_null());
        if let Some((_, first)) = present.next()
            && let Some((row, other)) = present.find(|(_, other)| !can_share_column(first, other))
        {
            let (first, other) = (first.describe(), other.describe());
            let problem = format!("the column `{name}` mixes {first} with {other} at index {row}");
            return Err(
                Fault::new(problem).with_help("a column has one type: `str(v)` makes text of any")
            );
        }
        column = as_floats(name, &column)?;
    }
    column.share();
    Ok(column)
}

fn can_share_column(first: &Value, second: &Value) -> bool {
    first.type_name() == second.type_name() || first.as_number().and(second.as_number()).is_some()
}

fn as_floats(name: &str, numbers: &Elements) -> Outcome<Elements> {
    let would_round =
        |value: &Value| matches!(*value, Value::Int(int) if int as f64 as i128 != int.into());
    if let Some(int) = numbers.iter().find(would_round) {
        fail!("the column `{name}` would have to be Floats, and the Int {int} would lose digits");
    }
    Ok(numbers.to_floats().map_or_else(|_| numbers.clone(), |floats| floats.into_owned().into()))
}

pub(super) fn set(name: &str, column: &mut Elements, row: usize, value: Value) -> Outcome<()> {
    check_cell(name, &value)?;
    column.check_level(&value).map_err(|fault| fault.at(format!("in the column `{name}`")))?;
    match (&*column, value) {
        (Elements::Ints(_), value @ Value::Float(_)) => {
            *column = as_floats(name, column)?;
            column.set(row, value);
        }
        (Elements::Floats(_), value @ Value::Int(_)) => {
            let float = as_floats(name, &Elements::filled(&value, 1))?.get(0);
            column.set(row, float.unwrap_or_default());
        }
        (&Elements::Dates(_, own), Value::Date(date)) => {
            let kind = own.common(date.kind());
            if kind != own {
                *column = column.with_date_kind(kind).unwrap_or_default();
            }
            column.set(row, date.with_kind(kind).into());
        }
        (_, value @ Value::Null) => column.set(row, value),
        (_, value)
            if [ColumnType::Null, ColumnType::Any, value.column_type()]
                .contains(&column.column_type()) =>
        {
            column.set(row, value)
        }
        (_, value) => {
            fail!(
                "cannot store {} in the {} column `{name}`",
                value.describe(),
                column.column_type()
            )
        }
    }
    // Storing the first text in an empty column, or one text too many for its dictionary, made
    // general storage. A column of text must have a dictionary, so it gets a new one.
    if matches!(column.get(row), Some(Value::String(_))) && matches!(column, Elements::Values(_)) {
        *column = std::mem::take(column).narrowed();
    }
    column.share();
    Ok(())
}

/// `more` in a form that can follow `column`, if it is plain that the column keeps its type.
pub(super) fn appendable(column: &Elements, more: &Elements) -> Option<Elements> {
    let first_present = || column.iter().find(|value| !value.is_null());
    match (column, more) {
        (Elements::Nulls(0), _) => None,
        (_, Elements::Nulls(_)) => Some(more.clone()),
        _ if let Some(levels) = column.levels() => {
            let agree = more.levels().is_none_or(|other| levels.includes_in_order(other));
            more.with_levels(levels).ok().filter(|_| agree)
        }
        _ if more.levels().is_some() => None,
        (Elements::Floats(_), Elements::Ints(_)) => first_present().and(as_floats("", more).ok()),
        (&Elements::Dates(_, kind), &Elements::Dates(_, other)) => {
            more.with_date_kind(kind).filter(|_| kind.common(other) == kind)
        }
        (Elements::Values(_) | Elements::Lists(_), _) => {
            (!is_scalar(&first_present()?)).then(|| more.clone())
        }
        _ => (discriminant(column) == discriminant(more)).then(|| more.clone()),
    }
}

/// Makes a gathered column ready to store. If it has few rows, it gets a dictionary of its own, so
/// that it does not keep a large one alive. A factor keeps all of its levels.
pub(super) fn detached(mut column: Elements) -> Elements {
    if let Elements::Texts(texts) = &column
        && !texts.dictionary.is_ordered()
        && texts.dictionary.len() > 4 * texts.codes.len() + 16
    {
        column = Elements::Texts(texts.borrowed().compacted().into());
    }
    column.share();
    column
}

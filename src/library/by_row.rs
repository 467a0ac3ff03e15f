//! Comparisons, `? :`, f-strings and missing summaries inside a column expression.
//!
//! Each is given what the expression is a function of. If that is a table, a vector is a column,
//! and the answer is one for each row. If it is a single row, such as a map in `map(people, .age)`,
//! a vector is only a value.

use jme_base::{Edition, Outcome, fail};
use jme_columns::ColumnType;
use jme_vm::operators::{BinaryOperator, Comparison, Logic, Semantics, condition, not};
use jme_vm::value::{Elements, Levels, Value};

use super::format::Formatter;
use super::{Call, Native, dates, mixing, vectors};

pub const NATIVES: &[Native] = &[
    Native::new("_compare_by_row", compare),
    Native::new("_may_choose", may_choose),
    Native::new("_choose_by_row", choose),
    Native::new("_text_by_row", text).gives(ColumnType::String),
    Native::new(
        "_has_columns",
        |call| Ok(matches!(call.value("subject")?, Value::Table(_)).into()),
    ),
    Native::new("_missing_by_row", |call| Ok(missing_like(call.take_rest()?))),
    Native::new("_is_decided", |call| {
        let left = call.value("left")?;
        Ok((!left.is_null() && logic(call)?.is_decided_by(left)?).into())
    }),
    Native::new("_combine_by_row", combine),
];

fn compare(call: &mut Call) -> Outcome<Value> {
    let operator =
        BinaryOperator::from_symbol(&call.text("symbol")?).map(BinaryOperator::semantics);
    let Some(Semantics::Comparison(comparison)) = operator else {
        return Err(call.wrong("symbol", "a comparison"));
    };
    let (left, right) = (call.take("left")?, call.take("right")?);
    match (&left, &right, call.value("subject")?) {
        (Value::Vector(column), Value::Null, Value::Table(_))
        | (Value::Null, Value::Vector(column), Value::Table(_)) => {
            let missing = || Elements::Bools(column.elements().missing()).into();
            match (comparison, call.bool("asks_for_null")?) {
                (Comparison::Equal, true) => Ok(missing()),
                (Comparison::NotEqual, true) => not(missing()),
                _ => Ok(Elements::Nulls(column.elements().len()).into()),
            }
        }
        (_, _, Value::Table(_)) => {
            let sources = [call.value("left_source")?, call.value("right_source")?];
            compare_picked(comparison, [left, right], sources)
        }
        _ => compare_reading_dates(comparison, left, right),
    }
}

/// A side that is one element of a factor, its source, is compared by that factor's levels.
fn compare_picked(
    comparison: Comparison,
    sides: [Value; 2],
    sources: [&Value; 2],
) -> Outcome<Value> {
    let levels =
        [0, 1].map(|at| sources[at].levels().filter(|_| matches!(sides[at], Value::String(_))));
    let has_dates_or_null = sides.iter().any(|side| side.is_null() || holds_dates(side));
    let [left, right] = sides;
    if levels.iter().all(Option::is_none)
        || has_dates_or_null
        || left.levels().or(right.levels()).is_some()
    {
        return compare_reading_dates(comparison, left, right);
    }
    let rows = left.as_cells().or(right.as_cells()).map(|cells| cells.elements().len());
    let as_factor = |side: Value, levels: &Option<Levels>| match levels {
        Some(levels) => {
            let single = Elements::filled(&side, 1).with_levels(levels)?;
            Outcome::Ok(single.gather(&vec![0; rows.unwrap_or(1)]).into())
        }
        None => Ok(side),
    };
    let answers = comparison.apply(as_factor(left, &levels[0])?, as_factor(right, &levels[1])?)?;
    let only = answers.as_cells().filter(|_| rows.is_none()).and_then(|it| it.elements().get(0));
    Ok(only.unwrap_or(answers))
}

/// Compares, with a `null` that stands alone as unknown, as an element would be.
pub fn compare_with_missing(comparison: Comparison, left: Value, right: Value) -> Outcome<Value> {
    match left.is_null() || right.is_null() {
        true => Ok(missing_like(&[left, right])),
        false => compare_reading_dates(comparison, left, right),
    }
}

fn compare_reading_dates(comparison: Comparison, left: Value, right: Value) -> Outcome<Value> {
    match (&left, &right) {
        (dates, Value::String(_)) if holds_dates(dates) => {
            comparison.apply(left, dates::from_text(&right, None)?)
        }
        (Value::String(_), dates) if holds_dates(dates) => {
            comparison.apply(dates::from_text(&left, None)?, right)
        }
        _ => comparison.apply(left, right),
    }
}

fn holds_dates(value: &Value) -> bool {
    let Value::Vector(vector) = value else { return matches!(value, Value::Date(_)) };
    match &*vector.elements() {
        Elements::Dates(..) => true,
        Elements::Values(values) => {
            matches!(values.iter().find(|value| !value.is_null()), Some(Value::Date(_)))
        }
        _ => false,
    }
}

/// `null`, or one for each element if an operand is a vector or a matrix.
fn missing_like(operands: &[Value]) -> Value {
    let missing = |operand: &Value| {
        Some(operand.shaped_alike(Elements::Nulls(operand.as_cells()?.elements().len())))
    };
    operands.iter().find_map(missing).unwrap_or_default()
}

fn logic(call: &Call) -> Outcome<Logic> {
    match BinaryOperator::from_symbol(&call.text("symbol")?).map(BinaryOperator::semantics) {
        Some(Semantics::Logic(logic)) => Ok(logic),
        _ => Err(call.wrong("symbol", "`&&` or `||`")),
    }
}

fn combine(call: &mut Call) -> Outcome<Value> {
    let (logic, left, right) = (logic(call)?, call.take("left")?, call.take("right")?);
    match call.value("subject")? {
        _ if !left.is_null() && logic.is_decided_by(&left)? => Ok(logic.decisive().into()),
        Value::Table(_) => combine_with_missing(logic, left, right),
        _ => logic.apply(left, right),
    }
}

/// `&&` or `||`, with a `null` that stands alone as unknown, as an element would be.
pub fn combine_with_missing(logic: Logic, left: Value, right: Value) -> Outcome<Value> {
    let other = match (left, right) {
        (Value::Null, other) | (other, Value::Null) => other,
        (left, right) => return logic.apply(left, right),
    };
    match missing_like(std::slice::from_ref(&other)) {
        Value::Null if other.is_null() || !logic.is_decided_by(&other)? => Ok(Value::Null),
        Value::Null => Ok(logic.decisive().into()),
        missing => logic.apply(other, missing),
    }
}

/// The side that one condition for every row chooses. A mask or a `null` chooses neither.
fn only_side(mask: &Value) -> Outcome<Option<bool>> {
    if mask.is_null() || mask.as_cells().is_some() { Ok(None) } else { condition(mask).map(Some) }
}

fn may_choose(call: &mut Call) -> Outcome<Value> {
    let (mask, side) = (call.value("mask")?, call.bool("side")?);
    Ok((mask.as_cells().is_some() || only_side(mask)? == Some(side)).into())
}

fn choose(call: &mut Call) -> Outcome<Value> {
    match only_side(call.value("mask")?)? {
        Some(true) => call.take("then"),
        Some(false) => call.take("otherwise"),
        None => {
            let (then, otherwise) = (call.take("then")?, call.take("otherwise")?);
            let chosen = vectors::choose_each([call.value("mask")?, &then, &otherwise])?;
            mixing::chosen_from(&mut call.world.console, chosen, &[&then, &otherwise])
        }
    }
}

/// One part of an f-string.
struct Piece<'a> {
    value: &'a Value,
    /// The elements of a value that is a column.
    column: Option<Elements>,
    formatter: Option<Formatter<'a>>,
}

fn text(call: &mut Call) -> Outcome<Value> {
    let edition = if call.number("edition")? == 1.0 { Edition::One } else { Edition::Two };
    let has_columns = matches!(call.value("subject")?, Value::Table(_));
    let given: Vec<_> = call.vector("pieces")?.elements().iter().collect();
    let mut pieces = Vec::new();
    for [value, specification] in given.as_chunks().0 {
        let column = match value {
            Value::Vector(vector) if has_columns => Some(vector.snapshot()),
            _ => None,
        };
        let formatter = match specification {
            Value::String(text) => Some(Formatter::new(text, edition)?),
            _ => None,
        };
        pieces.push(Piece { value, column, formatter });
    }

    let mut lengths = pieces.iter().filter_map(|piece| Some(piece.column.as_ref()?.len()));
    let Some(rows) = lengths.next() else { return row_text(&pieces, 0, edition) };
    if let Some(other) = lengths.find(|&length| length != rows) {
        fail!("the parts of this text must be equally long, but have {rows} and {other} values");
    }
    let each = |row| {
        jme_base::checkpoint();
        row_text(&pieces, row, edition).map_err(|fault| fault.at(format!("at index {row}")))
    };
    Ok((0..rows).map(each).collect::<Outcome<Elements>>()?.into())
}

fn row_text(pieces: &[Piece], row: usize, edition: Edition) -> Outcome<Value> {
    let mut text = String::new();
    for Piece { value, column, formatter } in pieces {
        let cell = column.as_ref().map(|column| column.get(row).unwrap_or_default());
        match (cell.as_ref().unwrap_or(value), formatter) {
            (Value::Null, _) => return Ok(Value::Null),
            (value, Some(formatter)) => text += &formatter.format(value)?,
            (Value::String(part), None) => text += part,
            (value, None) => text += &value.in_full(edition),
        }
    }
    Ok(text.into())
}

//! Reading parts of values: `v[i]`, `m[i][j]`, `x.name` and `for (x in v)`.

use jme_base::wording::{counted, listed};
use jme_base::{Fault, Outcome, fail};

use crate::value::{Elements, Map, Matrix, Text, Value};

pub(super) fn key(value: &Value) -> Outcome<&Text> {
    match value {
        Value::String(key) => Ok(key),
        _ => Err(Fault::new(format!("a map's key must be a String, not {}", value.describe()))
            .with_help("`str(x)` makes text of any value")),
    }
}

/// Checks one index against the `length` of something that is made of `noun`s.
pub(super) fn position(index: &Value, length: usize, noun: &str) -> Outcome<usize> {
    match *index {
        Value::Int(at) if (0..length as i64).contains(&at) => Ok(at as usize),
        Value::Int(at) => {
            let fault = format!("index {at} is out of range for {}", counted(length, noun));
            Err(match length {
                0 => Fault::new(fault),
                _ => Fault::new(fault).with_help(format!("indices run from 0 to {}", length - 1)),
            })
        }
        Value::Float(_) => {
            Err(Fault::new(format!("an index must be an Int, not {}", index.describe()))
                .with_help("`int(x)` drops the fraction"))
        }
        _ => fail!("an index must be an Int, not {}", index.describe()),
    }
}

/// The positions that a mask or a vector of indices picks from `length` `noun`s.
pub fn select(selector: &Elements, length: usize, noun: &str) -> Outcome<Vec<u32>> {
    match selector {
        Elements::Nulls(0) => Ok(Vec::new()),
        Elements::Bools(_) | Elements::Nulls(_) if selector.len() != length => {
            let (given, wanted) = (counted(selector.len(), "element"), counted(length, noun));
            fail!("a mask of {given} cannot select from {wanted}")
        }
        Elements::Nulls(_) => Ok(Vec::new()),
        Elements::Bools(mask) => Ok(jme_columns::select::true_positions(mask)),
        Elements::Ints(indices) if indices.iter().all(|at| (0..length as i64).contains(at)) => {
            Ok(indices.iter().map(|&at| at as u32).collect())
        }
        Elements::Values(_) | Elements::Lists(_) => match selector.clone().narrowed() {
            Elements::Values(_) | Elements::Lists(_) => check_each(selector, length, noun),
            narrowed => select(&narrowed, length, noun),
        },
        _ => check_each(selector, length, noun),
    }
}

fn check_each(indices: &Elements, length: usize, noun: &str) -> Outcome<Vec<u32>> {
    indices.iter().map(|index| Ok(position(&index, length, noun)? as u32)).collect()
}

pub fn index(container: &Value, index: &Value) -> Outcome<Value> {
    match (container, index) {
        (Value::Vector(vector), Value::Vector(selector)) => {
            let elements = vector.elements();
            Ok(elements.gather(&select(&selector.elements(), elements.len(), "element")?).into())
        }
        (Value::Vector(vector), _) => {
            let elements = vector.elements();
            Ok(elements.get(position(index, elements.len(), "element")?).unwrap_or_default())
        }
        (Value::Matrix(matrix), Value::Vector(selector)) => {
            let rows = select(&selector.elements(), matrix.rows(), "row")?;
            crate::value::check_length(rows.len() as u128 * matrix.columns() as u128)?;
            let columns = matrix.columns() as u32;
            let cells: Vec<_> =
                rows.iter().flat_map(|row| row * columns..(row + 1) * columns).collect();
            let cells = matrix.cells().elements().gather(&cells);
            Ok(Matrix::new(rows.len(), matrix.columns(), cells).into())
        }
        (Value::Matrix(matrix), Value::Matrix(mask))
            if (matrix.rows(), matrix.columns()) == (mask.rows(), mask.columns()) =>
        {
            let cells = matrix.cells().elements();
            Ok(cells.gather(&select(&mask.cells().elements(), cells.len(), "cell")?).into())
        }
        (Value::Matrix(matrix), _) => Ok(matrix.row(position(index, matrix.rows(), "row")?).into()),
        (Value::Map(map), _) => Ok(map.get(key(index)?).cloned().unwrap_or_default()),
        (Value::Table(table), Value::Int(_)) => {
            Ok(table.row(position(index, table.height(), "row")?).into())
        }
        (Value::Table(table), Value::Vector(selector)) => {
            Ok(table.gather(&select(&selector.elements(), table.height(), "row")?).into())
        }
        (Value::Table(_), Value::Bool(_)) => Err(single_answer(index)),
        (Value::Table(_) | Value::Variant(_), Value::String(name)) => field(container, name),
        (Value::Table(_), _) => {
            fail!(
                "a table's index must be a row, a column's name or a Vector, not {}",
                index.describe()
            )
        }
        _ => Err(not_indexable(container)),
    }
}

fn single_answer(index: &Value) -> Fault {
    Fault::new(format!(
        "choosing rows takes one answer for each, but this is just {}",
        index.describe()
    ))
    .with_help(
        "`t.x != null` asks about the column as a whole: `filter(t, .x != null)` asks each row",
    )
}

pub(super) fn not_indexable(container: &Value) -> Fault {
    let fault = Fault::new(format!("cannot index {}", container.describe()));
    match container {
        Value::String(_) => fault.with_help("`substring(s, start, end)` gives a part of a string"),
        _ => fault,
    }
}

pub(super) fn cell_position(matrix: &Matrix, row: &Value, column: &Value) -> Outcome<usize> {
    let row = position(row, matrix.rows(), "row")?;
    Ok(row * matrix.columns() + position(column, matrix.columns(), "column")?)
}

/// `container[first][second]`, without copying a matrix's row.
pub fn index_twice(container: &Value, first: &Value, second: &Value) -> Outcome<Value> {
    match (container, first, second) {
        (Value::Matrix(matrix), Value::Int(_), Value::Int(_)) => {
            let position = cell_position(matrix, first, second)?;
            Ok(matrix.cells().elements().get(position).unwrap_or_default())
        }
        (Value::Table(table), Value::String(name), row @ Value::Int(_))
        | (Value::Table(table), row @ Value::Int(_), Value::String(name)) => {
            Ok(table.column(name)?.get(position(row, table.height(), "row")?).unwrap_or_default())
        }
        _ => index(&index(container, first)?, second),
    }
}

pub fn field(container: &Value, name: &Text) -> Outcome<Value> {
    match container {
        Value::Map(map) => map.get(name).cloned().ok_or_else(|| missing_key(map, name)),
        Value::Table(table) => table.field(name),
        Value::Variant(variant) => variant.field(name).cloned().ok_or_else(|| {
            let fields = variant.constructor.fields.iter().map(Text::as_str);
            missing_part(&format!("`{}`", variant.constructor.name), "field", name, fields)
        }),
        _ => Err(Fault::new(format!("cannot read `.{name}` from {}", container.describe()))
            .with_help(format!("to call a function on it, write `{name}(x)` or `x |> {name}()`"))),
    }
}

pub(super) fn missing_key(map: &Map, name: &str) -> Fault {
    missing_part("this map", "key", name, map.keys().map(Text::as_str))
}

fn missing_part<'a>(
    owner: &str,
    noun: &str,
    name: &str,
    names: impl Iterator<Item = &'a str>,
) -> Fault {
    let names: Vec<_> = names.collect();
    let fault = Fault::new(format!("{owner} has no {noun} `{name}`"));
    if names.is_empty() {
        return fault;
    }
    fault.with_help(format!("it has {}", listed(names.iter().copied()))).suggesting(name, names)
}

/// What a `for` loop steps through to visit `collection`.
pub fn iterable(collection: Value) -> Outcome<Value> {
    match &collection {
        Value::Vector(_) | Value::Matrix(_) | Value::Table(_) => Ok(collection),
        Value::Map(map) => Ok(map.keys().cloned().collect()),
        Value::Int(count) => Err(Fault::new(format!("cannot loop over {}", collection.describe()))
            .with_help(format!("to count, write a range: `0..{count}`"))),
        _ => fail!("cannot loop over {}", collection.describe()),
    }
}

pub fn next_item(iterable: &Value, position: usize) -> Option<Value> {
    match iterable {
        Value::Vector(vector) => vector.elements().get(position),
        Value::Matrix(matrix) => (position < matrix.rows()).then(|| matrix.row(position).into()),
        Value::Table(table) => (position < table.height()).then(|| table.row(position).into()),
        _ => None,
    }
}

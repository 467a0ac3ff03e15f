//! Writing parts of values: `root[a][b]... = value`.
//!
//! A vector or a matrix is changed where it is, whoever holds it. A map or a table is a value,
//! so the change must pass through its holder. An update therefore starts at the last vector or
//! matrix on its path, or at the variable if there is none, and goes down through those alone.

use std::rc::Rc;

use jme_base::wording::counted;
use jme_base::{Fault, Outcome, fail};

use super::index::{cell_position, key, missing_key, not_indexable, position, select};
use crate::value::{Elements, Matrix, Table, Value, Vector};

pub fn update(root: &mut Value, path: &[Value], value: Value) -> Outcome<()> {
    match last_shared(root, path)? {
        Some((Value::Vector(vector), path)) => update_vector(&vector, path, value),
        Some((Value::Matrix(matrix), path)) => update_matrix(&matrix, path, value),
        _ => update_held(root, path, value),
    }
}

/// `root[path] = call(arguments)`, or `root = call(arguments)` if the path is empty.
///
/// If the first argument is what the result will replace, its place lets go of it for the call.
/// The native is then often its only holder, and can change it instead of making a copy.
/// A native that fails must leave that argument as it was, so that it can be put back.
pub fn store_result(
    root: &mut Value,
    path: &[Value],
    arguments: &mut [Value],
    call: impl FnOnce(&mut [Value]) -> Outcome<Value>,
) -> Outcome<Value> {
    let lets_go = holds_first_argument(root, path, arguments).is_some();
    let mut store = |value| match path {
        [] => update_held(root, path, value),
        _ => update(root, path, value),
    };
    if lets_go {
        store(Value::Null)?;
    }
    let result = call(arguments);
    match &result {
        Ok(result) => store(result.clone())?,
        Err(_) if lets_go => store(std::mem::take(&mut arguments[0]))?,
        Err(_) => {}
    }
    result
}

/// Gives `Some` if `root[path]` is the very value of the first argument, and may be `null` during
/// the call. It may not be if it lies in a vector that is an argument too, or in a map that would
/// stop printing as a report.
fn holds_first_argument(root: &Value, path: &[Value], arguments: &[Value]) -> Option<()> {
    let mut part = root.clone();
    for step in path {
        part = match (&part, step) {
            (Value::Map(map), Value::String(key)) if map.report().is_none() => {
                map.get(key)?.clone()
            }
            (Value::Vector(vector), &Value::Int(at)) if !arguments.iter().any(|a| a.is(&part)) => {
                vector.elements().get(at as usize)?
            }
            _ => return None,
        };
    }
    part.is(arguments.first()?).then_some(())
}

/// Fails if an update to `root`, which no variable holds, would be lost with it.
pub fn check_shared(root: &Value, path: &[Value]) -> Outcome<()> {
    match last_shared(root, path)? {
        None if matches!(root, Value::Map(_) | Value::Table(_)) => Err(lost_update()),
        _ => Ok(()),
    }
}

fn lost_update() -> Fault {
    Fault::new("this would only update a temporary copy")
        .with_help("store the copy in a variable first, or index the original in one step")
}

/// The last vector or matrix on the path, and the steps that are left from there.
fn last_shared<'a>(root: &Value, mut path: &'a [Value]) -> Outcome<Option<(Value, &'a [Value])>> {
    let mut shared = None;
    let mut current = root.clone();
    loop {
        if current.as_cells().is_some() {
            shared = Some((current.clone(), path));
        }
        (current, path) = match (&current, path) {
            (_, [] | [_]) | (Value::Matrix(_), [Value::Int(_), _]) => return Ok(shared),
            (Value::Vector(_) | Value::Matrix(_), [Value::Vector(_) | Value::Matrix(_), ..]) => {
                return Err(lost_update());
            }
            (Value::Table(_), [_, _]) => return Ok(shared),
            (Value::Table(_), [Value::Vector(_), ..] | [_, Value::Vector(_), ..]) => {
                return Err(lost_update());
            }
            (Value::Matrix(_) | Value::Table(_), [row, column, rest @ ..]) if !rest.is_empty() => {
                (super::index_twice(&current, row, column)?, rest)
            }
            (Value::Map(_), [name, rest @ ..]) => (super::field(&current, key(name)?)?, rest),
            (_, [index, rest @ ..]) => (super::index(&current, index)?, rest),
        };
    }
}

fn update_held(mut holder: &mut Value, mut path: &[Value], value: Value) -> Outcome<()> {
    loop {
        (holder, path) = match (holder, path) {
            (holder, []) => {
                *holder = value;
                return Ok(());
            }
            (Value::Table(table), _) => return update_table(Rc::make_mut(table), path, value),
            (Value::Map(map), [name]) => {
                Rc::make_mut(map).insert(key(name)?.clone(), value);
                return Ok(());
            }
            (Value::Map(map), [name, rest @ ..]) => {
                let name = key(name)?;
                if map.get(name).is_none() {
                    return Err(missing_key(map, name));
                }
                let Some(inner) = Rc::make_mut(map).get_mut(name) else { return Ok(()) };
                (inner, rest)
            }
            (holder, _) => return Err(not_updatable(holder)),
        };
    }
}

fn update_table(table: &mut Table, path: &[Value], value: Value) -> Outcome<()> {
    match path {
        [Value::String(name)] => table.assign_column(name.clone(), &value),
        [Value::String(name), rows @ Value::Vector(_)]
        | [rows @ Value::Vector(_), Value::String(name)] => {
            let column = Vector::new(table.column(name)?.clone());
            update_vector(&column, std::slice::from_ref(rows), value)?;
            table.set_column(name.clone(), column.snapshot())
        }
        [Value::String(name), row, rest @ ..] | [row, Value::String(name), rest @ ..] => {
            let row = position(row, table.height(), "row")?;
            let mut cell = table.column(name)?.get(row).unwrap_or_default();
            jme_base::with_stack(|| update_held(&mut cell, rest, value))?;
            table.set_cell(name, row, cell)
        }
        _ => Err(Fault::new("an update to a table must name a column")
            .with_help("write `t.price = v` for a whole column, or `t.price[i] = x` for one cell")),
    }
}

fn not_updatable(holder: &Value) -> Fault {
    match holder {
        Value::Variant(variant) => {
            Fault::new(format!("cannot change {}: enum values are immutable", holder.describe()))
                .with_help(format!("make a new one with `{}(...)`", variant.constructor.name))
        }
        _ => not_indexable(holder),
    }
}

fn update_vector(vector: &Vector, path: &[Value], value: Value) -> Outcome<()> {
    let length = vector.elements().len();
    match path {
        [Value::Vector(selector)] => {
            let positions = select(&selector.elements(), length, "element")?;
            scatter(vector, &positions, value)
        }
        [index, rest @ ..] => {
            update_element(vector, position(index, length, "element")?, rest, value)
        }
        [] => Ok(()),
    }
}

fn update_matrix(matrix: &Matrix, path: &[Value], value: Value) -> Outcome<()> {
    let columns = matrix.columns() as u32;
    let row_start = |row| Ok::<_, Fault>(position(row, matrix.rows(), "row")? as u32 * columns);
    let positions: Vec<u32> = match path {
        [Value::Matrix(mask)]
            if (mask.rows(), mask.columns()) == (matrix.rows(), matrix.columns()) =>
        {
            select(&mask.cells().elements(), matrix.rows() * matrix.columns(), "cell")?
        }
        [Value::Vector(rows)] => (select(&rows.elements(), matrix.rows(), "row")?.into_iter())
            .flat_map(|row| row * columns..(row + 1) * columns)
            .collect(),
        [row] if value.as_cells().is_some() => {
            let start = row_start(row)?;
            (start..start + columns).collect()
        }
        [row, Value::Vector(selector)] => {
            let start = row_start(row)?;
            let chosen = select(&selector.elements(), matrix.columns(), "column")?;
            chosen.into_iter().map(|column| start + column).collect()
        }
        [row, column, rest @ ..] => {
            return update_element(
                matrix.cells(),
                cell_position(matrix, row, column)?,
                rest,
                value,
            );
        }
        _ => {
            let fault = format!("cannot replace a row of a matrix with {}", value.describe());
            return Err(Fault::new(fault).with_help("one cell takes two indices: `m[row][column]`"));
        }
    };
    scatter(matrix.cells(), &positions, value)
}

fn update_element(cells: &Vector, position: usize, path: &[Value], value: Value) -> Outcome<()> {
    if path.is_empty() {
        cells.elements().check_first_store(&value)?;
        cells.elements().check_level(&value)?;
        cells.elements_mut().set(position, value);
        return Ok(());
    }
    // The element is taken out while it is updated. A map then has only one holder and is not
    // copied, and no borrow of the vector is open meanwhile.
    let mut element = cells.elements().get(position).unwrap_or_default();
    cells.elements_mut().set(position, Value::Null);
    let outcome = update_held(&mut element, path, value);
    cells.elements_mut().set(position, element);
    outcome
}

/// Stores one scalar at every position, or one element of a vector at each.
pub(super) fn scatter(cells: &Vector, positions: &[u32], value: Value) -> Outcome<()> {
    let source = match value.as_cells() {
        Some(source) => source.snapshot(),
        None => Elements::filled(&value, positions.len()),
    };
    if source.len() != positions.len() {
        let (given, wanted) = (counted(source.len(), "value"), counted(positions.len(), "place"));
        fail!("cannot store {given} in {wanted}");
    }
    let mut elements = cells.elements_mut();
    if elements.levels().is_some() {
        source.iter().try_for_each(|value| elements.check_level(&value))?;
    }
    for (&position, value) in positions.iter().zip(source.iter()) {
        elements.set(position as usize, value);
    }
    Ok(())
}

//! `m[rows, columns]`: reading and writing a block of a matrix, or reading one of a table.
//!
//! Each side is one position, a vector of positions, a mask, or [`Value::Absent`] for `..`, which
//! is all of them. A side that is one position drops out of the result, so `m[.., 0]` is a vector
//! and `m[.., [0]]` is a matrix of one column.

use jme_base::{Fault, Outcome, fail};

use super::index::{index, position, select};
use super::update::scatter;
use crate::value::{Matrix, Table, Value, check_length};

/// The positions that one side picks from `length` `noun`s.
fn positions(side: &Value, length: usize, noun: &str) -> Outcome<Vec<u32>> {
    match side {
        Value::Absent => Ok((0..length as u32).collect()),
        Value::Vector(selector) => select(&selector.elements(), length, noun),
        _ => Ok(vec![position(side, length, noun)? as u32]),
    }
}

fn is_single(side: &Value) -> bool {
    !matches!(side, Value::Absent | Value::Vector(_))
}

/// The cells of a block, row by row.
struct Block {
    cells: Vec<u32>,
    rows: usize,
    columns: usize,
}

impl Block {
    fn of(matrix: &Matrix, rows: &Value, columns: &Value) -> Outcome<Self> {
        let rows = positions(rows, matrix.rows(), "row")?;
        let columns = positions(columns, matrix.columns(), "column")?;
        check_length(rows.len() as u128 * columns.len() as u128)?;
        let starts = rows.iter().map(|row| row * matrix.columns() as u32);
        let cells = starts.flat_map(|start| columns.iter().map(move |column| start + column));
        Ok(Self { cells: cells.collect(), rows: rows.len(), columns: columns.len() })
    }
}

pub fn read_block(container: &Value, rows: &Value, columns: &Value) -> Outcome<Value> {
    let matrix = match container {
        Value::Matrix(matrix) => matrix,
        Value::Table(table) => return table_block(table, rows, columns),
        _ => return Err(not_a_matrix(container)),
    };
    let block = Block::of(matrix, rows, columns)?;
    let cells = matrix.cells().elements().gather(&block.cells);
    Ok(match (is_single(rows), is_single(columns)) {
        (true, true) => cells.get(0).unwrap_or_default(),
        (false, false) => Matrix::new(block.rows, block.columns, cells).into(),
        _ => cells.into(),
    })
}

/// A table's columns are chosen by name.
fn table_block(table: &std::rc::Rc<Table>, rows: &Value, columns: &Value) -> Outcome<Value> {
    let named = |name: Value| match name {
        Value::String(name) => Ok((name.clone(), table.column(&name)?.clone())),
        _ => fail!("a table's columns are chosen by name, but this is {}", name.describe()),
    };
    let chosen = match columns {
        Value::Absent => Value::Table(table.clone()),
        Value::Vector(names) => {
            Table::new(names.elements().iter().map(named).collect::<Outcome<Vec<_>>>()?)?.into()
        }
        _ => named(columns.clone())?.1.into(),
    };
    if matches!(rows, Value::Absent) { Ok(chosen) } else { index(&chosen, rows) }
}

/// Stores one value in every cell of the block, or each cell of `value` in its own.
pub fn write_block(container: &Value, rows: &Value, columns: &Value, value: Value) -> Outcome<()> {
    let matrix = match container {
        Value::Matrix(matrix) => matrix,
        Value::Table(_) => {
            return Err(Fault::new("a table cannot be changed through `[rows, columns]`")
                .with_help("change one column, as in `t.price[rows] = 0`"));
        }
        _ => return Err(not_a_matrix(container)),
    };
    let block = Block::of(matrix, rows, columns)?;
    // With only the count of values to go by, a block of the wrong shape would be stored askew.
    let fits = match &value {
        Value::Matrix(source) => (source.rows(), source.columns()) == (block.rows, block.columns),
        Value::Vector(_) => block.rows.min(block.columns) <= 1,
        _ => true,
    };
    if !fits {
        let Block { rows, columns, .. } = block;
        fail!("cannot store {} in a block of {rows} by {columns} cells", value.describe());
    }
    scatter(matrix.cells(), &block.cells, value)
}

fn not_a_matrix(container: &Value) -> Fault {
    let found = container.describe();
    Fault::new(format!("`[rows, columns]` selects from a Matrix or a Table, but this is {found}"))
        .with_help("to pick several elements of a vector, index it with a vector: `v[[0, 2]]`")
}

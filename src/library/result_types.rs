//! The type of a result whose values cannot show it.
//!
//! A vector usually takes its type from its values, and so has none if it is empty or all `null`.
//! An element of a factor likewise has no levels. But a program should write the same columns
//! whatever its data, so the type is found from the native that made the vector, or from how the
//! column was defined.

use jme_base::Outcome;
use jme_columns::ColumnType;
use jme_vm::value::{Elements, LibraryCall, Table, Texts, Tree, Value};

use super::{Call, Native};

pub const NATIVES: &[Native] = &[
    Native::new("_with_defined_type", with_defined_type),
    Native::new("_calls_only_library", |call| {
        let function = call.value("definition")?.table_function();
        Ok(function.is_some_and(|function| calls_only_library(&mut function.tree.clone())).into())
    }),
];

/// Gives the type to a vector that has none.
#[inline]
pub fn with_element_type(result: Value, wanted: ColumnType) -> Value {
    let Value::Vector(vector) = &result else { return result };
    let Elements::Nulls(length) = *vector.elements() else { return result };
    empty(wanted).map_or(result, |empty| empty.nulls_alike(length).into())
}

fn empty(column_type: ColumnType) -> Option<Elements> {
    Some(match column_type {
        ColumnType::Bool => Elements::Bools(Default::default()),
        ColumnType::Int => Elements::Ints(Default::default()),
        ColumnType::Float => Elements::Floats(Default::default()),
        ColumnType::String => Elements::Texts(Texts::default()),
        _ => return None,
    })
}

fn with_defined_type(call: &mut Call) -> Outcome<Value> {
    let (table, column) = (call.table("t")?, call.take("column")?);
    let cells = || match column.as_cells() {
        Some(cells) => cells.snapshot(),
        None => Elements::filled(&column, table.height()),
    };
    let may_lack_type = match &column {
        Value::Vector(vector) => {
            matches!(
                *vector.elements(),
                Elements::Nulls(_) | Elements::Texts(_) | Elements::Values(_)
            )
        }
        single => matches!(single, Value::Null | Value::String(_)),
    };
    let definition = call.value("definition")?;
    let typed = may_lack_type.then(|| as_defined(&table, definition, cells)).flatten();
    Ok(typed.map_or(column, Value::from))
}

/// The column that `definition` gave for `table`, with the type or the levels that it lacks. Gives
/// `None` if it lacks none that can be told.
pub fn as_defined(
    table: &Table,
    definition: &Value,
    column: impl FnOnce() -> Elements,
) -> Option<Elements> {
    let model = match definition.table_function() {
        Some(function) => model_of(table, &function.tree)?,
        None => Elements::filled(definition.as_datum().and(Some(definition))?, 1).narrowed(),
    };
    match (column(), model.levels()) {
        (column, Some(levels)) => column.with_levels(levels).ok(),
        (Elements::Nulls(length), None) => Some(model.nulls_alike(length)),
        _ => None,
    }
}

/// Some elements of the type that a summary has, if it is a plain one such as `max(.x[.y > 0])`.
fn model_of(table: &Table, tree: &Tree) -> Option<Elements> {
    use ColumnType::{Bool, Date, Float, Int};
    let column = |tree: &Tree| {
        let whole = if let Tree::Index(parts) = tree { &parts[0] } else { tree };
        let Tree::Column(name) = whole else { return None };
        table.column(name).ok().filter(|column| !column.is_general()).cloned()
    };
    let Tree::Call(LibraryCall { name, arguments, .. }) = tree else { return column(tree) };
    match (name.as_str(), &arguments[..]) {
        ("_missing_by_row", [operation]) => model_of(table, operation),
        ("height" | "len" | "count" | "count_distinct", _) => empty(Int),
        ("any" | "all", _) => empty(Bool),
        ("sd" | "variance" | "cor" | "cov", _) => empty(Float),
        ("min" | "max" | "mode" | "first" | "last", [of]) | ("nth", [of, _]) => column(of),
        (name @ ("sum" | "mean" | "median" | "quantile"), [of, ..]) => {
            let of = column(of)?;
            match (name, of.column_type()) {
                (_, Date | Float) => Some(of),
                ("sum", Int | Bool) => empty(Int),
                // A median of Ints is an Int or a Float, by how many there are.
                ("mean" | "quantile", Int | Bool) => empty(Float),
                _ => None,
            }
        }
        _ => None,
    }
}

fn calls_only_library(tree: &mut Tree) -> bool {
    match tree {
        Tree::Opaque { .. } => false,
        Tree::Map(entries) => entries.iter_mut().all(|(_, part)| calls_only_library(part)),
        _ => tree.parts_mut().iter_mut().all(calls_only_library),
    }
}

//! The names of columns, as a verb is given them: in text, or as `.name`.
//!
//! A column expression that only names columns is read by calling it with a *stand-in* for the
//! table, which is a map from each of those names to itself. So `[.a, other, desc(.b)]` gives
//! `["a", other, desc("b")]`, and the closure supplies whatever variables it uses.

use std::rc::Rc;

use jme_base::{Fault, Outcome, fail};
use jme_vm::value::{Constructor, Formula, Map, Text, Tree, Value, Variant};

use crate::library::{Call, Native};

pub const NATIVES: &[Native] = &[
    Native::new("_stand_in", stand_in),
    Native::new("_source_of", |call| {
        Ok(call.value("x")?.column_expression().map(|(source, _)| source.clone()).into())
    }),
    Native::new("_column_names", checked_names),
    Native::new("_special", special),
    Native::new("_is_test_of_names", |call| Ok(is_test_of_names(call.value("x")?).into())),
    Native::new("_as_call_on_column", |call| {
        let (definition, tree) =
            (call.value("definition")?, call.value("f")?.tree_for_column(&call.text("name")?));
        Ok(tree.and_then(|tree| definition.with_tree(tree)).unwrap_or_else(|| definition.clone()))
    }),
];

/// The functions that may stand in a list of names, since they read no column's values.
const MARKS: [&str; 4] = ["desc", "except", "of_type", "span"];

fn stand_in(call: &mut Call) -> Outcome<Value> {
    let Some((source, tree)) = call.value("x")?.column_expression() else { return Ok(Value::Null) };
    let mut stand_in = Map::default();
    match (add_names(tree, &mut stand_in), tree) {
        (true, _) => Ok(stand_in.into()),
        (false, Tree::Vector(_) | Tree::Map(_)) => Err(Fault::new(format!(
            "`{source}` computes a value, but only the names of columns can be listed in this way"
        ))
        .with_help(
            "make it a column with `mutate` first. Where keys can be computed, give each as an \
             argument of its own, as in `sort_by(t, .a, -.b)`",
        )),
        (false, _) => Ok(Value::Null),
    }
}

/// Adds the columns of `tree` to the stand-in, and gives whether it computes nothing with them.
fn add_names(tree: &Tree, stand_in: &mut Map) -> bool {
    match tree {
        Tree::Column(name) => {
            stand_in.insert(name.clone(), name.clone().into());
            true
        }
        Tree::Constant(_) | Tree::Capture(_) | Tree::Global(_) => true,
        Tree::Vector(parts) => parts.iter().all(|part| add_names(part, stand_in)),
        Tree::Map(entries) => entries.iter().all(|(_, part)| add_names(part, stand_in)),
        Tree::Call(call) if MARKS.contains(&call.name.as_str()) => {
            call.arguments.iter().all(|part| add_names(part, stand_in))
        }
        // This has no parts, and so does not see the table. It may well be a selector.
        Tree::Opaque { parts, .. } => parts.is_empty(),
        _ => false,
    }
}

/// A value of an enum that no program can declare, because its name has a space.
fn special(call: &mut Call) -> Outcome<Value> {
    let fields = call.map("fields")?;
    let constructor = Rc::new(Constructor {
        enum_name: call.text("type")?,
        name: call.text("name")?,
        fields: fields.keys().cloned().collect(),
    });
    Ok(Variant::value(&constructor, fields.iter().map(|(_, field)| field.clone())))
}

/// Whether a function that stands among names is to be called with each name. One that is seen to
/// read a table is a key. One of the library's, as in `select(t, year)`, is a column without its dot.
fn is_test_of_names(value: &Value) -> bool {
    let Value::Function(closure) = value else { return false };
    value.table_function().is_none()
        && !matches!(closure.signature.formula, Some(Formula::Library { .. }))
}

/// The name that a String or a `.name` stands for.
pub(super) fn name_of(value: &Value) -> Outcome<Text> {
    match (value, value.column_expression()) {
        (Value::String(name), _) => Ok(name.clone()),
        (_, Some((source, tree))) => match tree {
            Tree::Column(name) => Ok(name.clone()),
            _ => Err(Fault::new(format!(
                "`{source}` is computed, but only a column's name will do here"
            ))
            .with_help("make it a column with `mutate` first, and then name that")),
        },
        _ => {
            let problem = format!("a column's name must be a String, not {}", value.describe());
            Err(match value {
                Value::Function(_) => Fault::new(problem).with_help(
                    "write `.x` for a column. A key that a function computes needs a name, as in \
                     `group_by(t, key: f)`",
                ),
                _ => Fault::new(problem),
            })
        }
    }
}

/// Reads an argument that is a vector of column names.
pub(super) fn names(call: &Call, parameter: &str) -> Outcome<Vec<Text>> {
    call.vector(parameter)?.elements().iter().map(|name| name_of(&name)).collect()
}

fn checked_names(call: &mut Call) -> Outcome<Value> {
    let (table, names) = (call.table("t")?, names(call, "names")?);
    let mut is_named = vec![false; table.width()];
    for name in &names {
        if std::mem::replace(&mut is_named[table.position(name)?], true) {
            fail!("the column `{name}` is named twice");
        }
    }
    Ok(names.into_iter().collect())
}

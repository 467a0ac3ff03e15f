//! Making factors, and reading their levels. [`super::mixing`] says what happens when they are
//! combined.

use std::rc::Rc;

use jme_base::{Edition, Outcome};
use jme_columns::Dictionary;
use jme_columns::group::Groups;
use jme_vm::value::{Elements, LibraryCall, Text, Texts, Tree, Value};

use super::{Call, Native};

pub const NATIVES: &[Native] = &[
    Native::new("factor", factor),
    Native::new("levels", |call| {
        let levels = call.value("v")?.levels();
        Ok(levels.map(|levels| levels.texts().collect::<Value>()).into())
    }),
    Native::new("_with_picked_levels", with_picked_levels),
];

/// The library's summaries that give one of their vector's elements.
const PICKING: [&str; 6] = ["min", "max", "mode", "first", "last", "nth"];

fn factor(call: &mut Call) -> Outcome<Value> {
    let texts = as_texts(call, "v")?;
    let order = call.optional("levels", as_texts)?.unwrap_or_else(|| texts.clone());
    let mut levels = Dictionary::of_levels([]);
    levels.recode(&order.borrowed()).for_each(drop);
    Ok(Elements::Texts(texts).with_levels(&Rc::new(levels.into()))?.into())
}

/// Reads a vector of scalars as text. A number that is repeated is spelled only once.
fn as_texts(call: &Call, name: &str) -> Outcome<Texts> {
    let elements = call.vector(name)?.snapshot();
    let spelled = |elements: &Elements| {
        let spell = |value: Value| match value {
            Value::Null | Value::String(_) => Some(value),
            _ => value.as_datum().map(|_| value.in_full(Edition::Two).into()),
        };
        elements.iter().map(spell).collect::<Option<Elements>>()?.to_texts()
    };
    let texts = elements.to_texts().or_else(|| match elements.as_column() {
        Ok(column) => {
            let groups = Groups::of(&[column], elements.len(), call.world.engine.tuning)?;
            let distinct = Elements::Texts(spelled(&elements.gather(groups.firsts()))?);
            distinct.gather(groups.numbers()).to_texts()
        }
        Err(_) => spelled(&elements),
    });
    texts.ok_or_else(|| call.wrong(name, "a Vector of text, numbers, Bools or Dates"))
}

/// An element of a factor is a plain String, so a column such as `max(.size)` would lose the levels.
/// This finds them again from how the column was written.
fn with_picked_levels(call: &mut Call) -> Outcome<Value> {
    let (table, column) = (call.table("t")?, call.take("column")?);
    let name = call.value("definition")?.table_function().and_then(|it| picked_column(&it.tree));
    let factor = name.and_then(|name| {
        let levels = table.column(name).ok()?.levels()?;
        let each_row = || Elements::filled(&column, table.height());
        column.as_cells().map_or_else(each_row, |cells| cells.snapshot()).with_levels(levels).ok()
    });
    Ok(factor.map_or(column, Value::from))
}

/// The `x` of `max(.x)` or of `first(.x[.y > 0])`.
fn picked_column(tree: &Tree) -> Option<&Text> {
    let Tree::Call(LibraryCall { name, arguments, .. }) = tree else { return None };
    let subject = match arguments.first().filter(|_| PICKING.contains(&name.as_str()))? {
        Tree::Index(parts) => &parts[0],
        subject => subject,
    };
    if let Tree::Column(name) = subject { Some(name) } else { None }
}

//! Making factors, and reading their levels. [`super::mixing`] says what happens when they are
//! combined.

use std::rc::Rc;

use jme_base::{Edition, Outcome};
use jme_columns::Dictionary;
use jme_columns::group::Groups;
use jme_vm::value::{Elements, Texts, Value};

use super::{Call, Native};

pub const NATIVES: &[Native] = &[
    Native::new("factor", factor),
    Native::new("levels", |call| {
        let levels = call.value("v")?.levels();
        Ok(levels.map(|levels| levels.texts().collect::<Value>()).into())
    }),
];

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

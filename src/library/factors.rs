//! Making factors, and deciding the levels when factors and text are combined.
//!
//! Whatever is made from a factor's elements and other text is a factor too. If one factor has all
//! the levels, in an order that the others agree with, the result has its levels. Otherwise the new
//! ones go last, and since that order is a guess, a notice says so.

use std::rc::Rc;

use jme_base::wording::quote;
use jme_base::{Edition, Outcome};
use jme_columns::Dictionary;
use jme_columns::group::Groups;
use jme_vm::value::{Elements, Levels, Texts, Value};

use super::{Call, Console, Native};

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

/// If some of the parts are factors and the rest are text, makes them all factors with the same
/// levels. `column` names them for a notice, if they are parts of one.
pub fn align(console: &mut Console, parts: &mut [Elements], column: Option<&str>) -> Outcome<()> {
    if let Some(levels) = common_levels(console, parts, column) {
        for part in parts {
            *part = part.with_levels(&levels)?;
        }
    }
    Ok(())
}

/// Gives `None` unless there is a factor, and nothing but text beside it.
fn common_levels(
    console: &mut Console,
    parts: &[Elements],
    column: Option<&str>,
) -> Option<Levels> {
    let factors = || parts.iter().filter_map(Elements::levels);
    let longest =
        factors().reduce(|best, next| if next.len() > best.len() { next } else { best })?;
    let plain = parts.iter().filter(|part| part.levels().is_none()).map(Elements::to_texts);
    let plain = plain.collect::<Option<Vec<_>>>()?;
    let place = column.map(|name| format!("in the column `{name}`, ")).unwrap_or_default();
    let mut guessed = |what: &str| {
        console.notice_once(format!("{place}{what}; `factor(v, levels)` gives another order"));
    };

    let mut levels = longest.clone();
    if !factors().all(|other| longest.includes_in_order(other)) {
        levels = Rc::new(Dictionary::of_levels(factors().flat_map(|levels| levels.texts())).into());
        guessed(
            "factors with different levels were combined, and the levels of the earlier come first",
        );
    }
    let plain: Vec<_> = plain.iter().map(|texts| texts.borrowed().compacted()).collect();
    let texts = || plain.iter().flat_map(|texts| texts.dictionary.texts());
    let new = texts().find(|text| levels.find(text).is_none());
    if let Some(new) = new {
        guessed(&format!(
            "text that is not a level, such as {}, was put after the levels",
            quote(new)
        ));
        levels = Rc::new(Dictionary::of_levels(levels.texts().chain(texts())).into());
    }
    Some(levels)
}

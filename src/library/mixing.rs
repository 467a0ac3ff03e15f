//! What a vector takes over from the others that it is made of: a factor's levels, or a kind of Date.
//!
//! Whatever is made of a factor's elements and other text is a factor too. If one factor has all the
//! levels, in an order that the others agree with, the result has its levels. Otherwise the new ones
//! go last, and since that order is a guess, a notice says so.

use std::rc::Rc;

use jme_base::Outcome;
use jme_base::wording::quote;
use jme_columns::Dictionary;
use jme_vm::value::{DateKind, Elements, Levels, Value};

use super::Console;
use super::date_kinds::of_kind;

/// Finishes the result of a function that chooses each element from one of `sources`, as `where`
/// does. Its levels or its kind are those of all the sources, whichever happened to be chosen.
pub fn chosen_from(console: &mut Console, result: Value, sources: &[&Value]) -> Outcome<Value> {
    let factors = sources.iter().any(|source| source.levels().is_some());
    let Some(chosen) = result.as_cells().filter(|_| factors).map(|cells| cells.snapshot()) else {
        return Ok(with_common_kind(result, sources));
    };
    // Of a vector of plain text, only what was chosen needs a level.
    let part = |source: &&Value| match source.as_cells() {
        Some(cells) => source.levels().map(|_| cells.snapshot()),
        None => Some(Elements::filled(source, 1)),
    };
    let parts = Vec::from_iter(sources.iter().filter_map(part).chain([chosen.clone()]));
    match common_levels(console, &parts, None) {
        Some(levels) => Ok(result.shaped_alike(chosen.with_levels(&levels)?)),
        None => Ok(result),
    }
}

/// The part of [`chosen_from`] that concerns Dates.
pub fn with_common_kind(result: Value, sources: &[&Value]) -> Value {
    of_kind(result, sources.iter().filter_map(|source| source.date_kind()).reduce(DateKind::common))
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

//! Regular expressions: the natives that search with them, and `split` and `replace` when they
//! are given `regex: true`.
//!
//! A pattern is passed as text, and a cache in the [`World`](super::World) keeps it compiled.

mod backtracking;
mod pattern;

use std::ops::Range;

use jme_base::{Fault, Outcome, checkpoint};
use jme_columns::ColumnType;
use jme_vm::value::{Elements, Truth, Value};
use pattern::Groups;
pub use pattern::{Pattern, Patterns};
use regex_automata::util::interpolate;

use super::text::{check_size, each_text, measure_each};
use super::{Call, Native};

pub const NATIVES: &[Native] = &[
    Native::new("matches", matches).gives(ColumnType::Bool),
    Native::new("count_matches", count_matches).gives(ColumnType::Int),
    Native::new("extract", extract).gives(ColumnType::String),
    Native::new("extract_all", extract_all),
];

fn matches(call: &mut Call) -> Outcome<Value> {
    let (pattern, texts) = (call.world.patterns.compiled(call.text("pattern")?)?, call.take("s")?);
    match &*pattern {
        Pattern::Plain(regex) => measure_each(texts, |text| Truth::from(regex.is_match(text))),
        _ => each_text(texts, |text| Ok((count(&pattern, text, 1)? > 0).into())),
    }
}

fn count_matches(call: &mut Call) -> Outcome<Value> {
    let (pattern, texts) = (call.world.patterns.compiled(call.text("pattern")?)?, call.take("s")?);
    match &*pattern {
        Pattern::Plain(regex) => measure_each(texts, |text| {
            regex.find_iter(text).inspect(|_| checkpoint()).count() as i64
        }),
        _ => each_text(texts, |text| Ok(count(&pattern, text, usize::MAX)?.into())),
    }
}

fn count(pattern: &Pattern, text: &str, most: usize) -> Outcome<usize> {
    let mut count = 0;
    pattern.each_span(text, most, |_| count += 1).map(|()| count)
}

fn extract(call: &mut Call) -> Outcome<Value> {
    let pattern = call.world.patterns.compiled(call.text("pattern")?)?;
    let wanted = wanted_groups(call, &pattern)?;
    each_text(call.take("s")?, |text| {
        let mut found = Value::Null;
        pattern.each_match(text, 1, &mut |groups| {
            found = first_of(wanted.clone(), groups, text);
            Ok(())
        })?;
        Ok(found)
    })
}

fn extract_all(call: &mut Call) -> Outcome<Value> {
    let pattern = call.world.patterns.compiled(call.text("pattern")?)?;
    let wanted = wanted_groups(call, &pattern)?;
    each_text(call.take("s")?, |text| {
        let mut found = Elements::default();
        pattern.each_match(text, usize::MAX, &mut |groups| {
            found.push(first_of(wanted.clone(), groups, text));
            Ok(())
        })?;
        Ok(found.into())
    })
}

/// The group that was asked for. Failing that, it is all of the pattern's own groups, or the whole
/// match if it has none.
fn wanted_groups(call: &Call, pattern: &Pattern) -> Outcome<Range<usize>> {
    let names = pattern.group_names();
    let name = match call.value("group")? {
        Value::Null => return Ok(usize::from(names.len() > 1)..names.len()),
        group @ (Value::Int(_) | Value::String(_)) => group.to_string(),
        _ => return Err(call.wrong("group", "the number or the name of a group")),
    };
    let number = group_number(&names, &name).ok_or_else(|| {
        no_such_group(&name).with_help("groups count from 1, and `(?<name>...)` gives one a name")
    })?;
    Ok(number..number + 1)
}

fn group_number(names: &[Option<&str>], name: &str) -> Option<usize> {
    match name.parse() {
        Ok(number) => (number < names.len()).then_some(number),
        Err(_) => names.iter().position(|&known| known == Some(name)),
    }
}

fn no_such_group(name: &str) -> Fault {
    Fault::new(format!("the pattern has no group `{name}`"))
}

/// The text of the first of those groups that took part in the match.
fn first_of(mut wanted: Range<usize>, groups: Groups, text: &str) -> Value {
    wanted.find_map(|number| text.get(groups(number)?)).into()
}

pub fn split(pattern: &Pattern, texts: Value) -> Outcome<Value> {
    each_text(texts, |text| {
        let mut pieces = Elements::default();
        pattern.split(text, |piece| pieces.push(piece.into()))?;
        Ok(pieces.into())
    })
}

pub fn replace(pattern: &Pattern, replacement: &str, texts: Value) -> Outcome<Value> {
    let names = pattern.group_names();
    check_references(&names, replacement)?;
    each_text(texts, |text| {
        let (mut result, mut done) = (String::new(), 0);
        pattern.each_match(text, usize::MAX, &mut |groups| {
            let whole = groups(0).unwrap_or_default();
            result += &text[done..whole.start.max(done)];
            let append = |number, result: &mut String| {
                result.extend(groups(number).and_then(|group| text.get(group)))
            };
            interpolate::string(
                replacement,
                append,
                |name| group_number(&names, name),
                &mut result,
            );
            done = whole.end.max(done);
            check_size(result.len() as u128)
        })?;
        Ok((result + &text[done..]).into())
    })
}

/// Refuses a replacement that refers to a group which the pattern lacks. The regex crate would
/// silently put nothing there.
fn check_references(names: &[Option<&str>], replacement: &str) -> Outcome<()> {
    let is_in_name = |character: char| character.is_ascii_alphanumeric() || character == '_';
    for after in replacement.split("$$").flat_map(|part| part.split('$').skip(1)) {
        let braced = after.strip_prefix('{').and_then(|inside| inside.split_once('}'));
        let bare = &after[..after.len() - after.trim_start_matches(is_in_name).len()];
        let name = braced.map_or(bare, |(name, _)| name);
        if !name.is_empty() && group_number(names, name).is_none() {
            return Err(no_such_group(name).with_help(
                "write `${1}` for a group that letters follow, and `$$` for a dollar sign",
            ));
        }
    }
    match (1..names.len()).find(|number| replacement.contains(&format!(r"\{number}"))) {
        Some(number) => Err(Fault::new(format!(r"`\{number}` does not stand for a group"))
            .with_help(format!("write `${number}`"))),
        None => Ok(()),
    }
}

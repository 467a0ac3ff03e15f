//! Functions of text, most of which work element by element on vectors.
//!
//! Positions and widths count characters, not bytes. A result that can be far larger than its
//! arguments is measured before it is built. Regular expressions are in [`patterns`].

use jme_base::memory::check_room;
use jme_base::{Fault, Outcome, checkpoint, fail};
use jme_columns::{Column, ColumnType};
use jme_vm::value::{Elements, MAX_ELEMENTS, Text, Truth, Unboxed, Value};

use super::broadcast::{each_present, each_value};
use super::{Call, Native, patterns};

/// A shorter vector is not worth handing to a kernel.
const FEWEST_FOR_KERNEL: usize = 64;

pub const NATIVES: &[Native] = &[
    Native::new("upper", |call| each_text(call.take("s")?, |text| Ok(text.to_uppercase().into())))
        .gives(ColumnType::String)
        .only_reads(),
    Native::new("lower", |call| each_text(call.take("s")?, |text| Ok(text.to_lowercase().into())))
        .gives(ColumnType::String)
        .only_reads(),
    Native::new("title_case", |call| {
        each_text(call.take("s")?, |text| Ok(title_case(text).into()))
    })
    .gives(ColumnType::String),
    Native::new("squish", |call| {
        each_text(call.take("s")?, |text| {
            Ok(Vec::from_iter(text.split_whitespace()).join(" ").into())
        })
    })
    .gives(ColumnType::String),
    Native::new("trim", |call| each_text(call.take("s")?, |text| Ok(text.trim().into())))
        .gives(ColumnType::String),
    Native::new("text_length", |call| {
        match call.take("s")? {
            // A long text remembers its length.
            Value::String(text) => Ok(text.character_count().into()),
            texts => measure_each(texts, |text| text.chars().count() as i64),
        }
    })
    .gives(ColumnType::Int),
    Native::new("starts_with", |call| {
        test_pairs([call.value("s")?, call.value("prefix")?], |text, start| text.starts_with(start))
    })
    .gives(ColumnType::Bool),
    Native::new("ends_with", |call| {
        test_pairs([call.value("s")?, call.value("suffix")?], |text, end| text.ends_with(end))
    })
    .gives(ColumnType::Bool),
    Native::new("has_text", |call| {
        test_pairs([call.value("s")?, call.value("part")?], |text, part| text.contains(part))
    })
    .gives(ColumnType::Bool),
    Native::new("substring", substring).gives(ColumnType::String),
    Native::new("pad", pad).gives(ColumnType::String),
    Native::new("split", split),
    Native::new("join_text", join_text),
    Native::new("replace", replace).gives(ColumnType::String),
];

/// Fails if a text of this many bytes would be too long.
pub fn check_size(bytes: u128) -> Outcome<()> {
    if bytes > MAX_ELEMENTS as u128 {
        fail!("cannot make {bytes} bytes of text: the limit is {MAX_ELEMENTS}");
    }
    Ok(())
}

/// Fails if a text that is yet to be built would be too long, or would not fit in memory.
fn check_planned_size(bytes: u128) -> Outcome<()> {
    check_size(bytes)?;
    check_room(bytes as usize)
}

/// A word goes on through digits, underscores and accents, and through an apostrophe after a letter.
fn title_case(text: &str) -> String {
    let is_in_word = |character: char| {
        character.is_alphanumeric() || matches!(character, '_' | '\u{300}'..='\u{36f}')
    };
    let (mut result, mut rest) = (String::with_capacity(text.len()), text);
    while let Some(start) = rest.find(is_in_word) {
        result += &rest[..start];
        rest = &rest[start..];
        let word;
        let end = rest.find(|character| !is_in_word(character) && !matches!(character, '\'' | '’'));
        (word, rest) = rest.split_at(end.unwrap_or(rest.len()));
        // The word is lowered whole, because the form of a sigma depends on its neighbours. A
        // letter such as `ß` has two capitals, of which only the first stays one.
        let first = word.chars().next().unwrap_or_default();
        let mut capitals = first.to_uppercase();
        result.extend(capitals.next());
        result.extend(capitals.flat_map(char::to_lowercase));
        result.extend(word.to_lowercase().chars().skip(first.to_lowercase().len()));
    }
    result + rest
}

fn test_pairs(arguments: [&Value; 2], test: impl Fn(&str, &str) -> bool + Sync) -> Outcome<Value> {
    if let [texts @ Value::Vector(_), Value::String(part)] = arguments {
        let part = part.as_str();
        return measure_each(texts.clone(), |text| Truth::from(test(text, part)));
    }
    each_present(arguments, |[text, part]| Ok(test(text_of(text)?, text_of(part)?).into()))
}

fn substring(call: &mut Call) -> Outcome<Value> {
    let end = match call.value("end")? {
        Value::Null => &Value::Int(i64::MAX),
        end => end,
    };
    each_present([call.value("s")?, call.value("start")?, end], |[text, start, end]| {
        let (start, end) = (position(start, "start", text)?, position(end, "end", text)?);
        Ok(text_of(text)?.characters(start, end).into())
    })
}

/// A negative position counts back from the end of the text.
fn position(value: &Value, parameter: &str, text: &Value) -> Outcome<usize> {
    match *value {
        Value::Int(position @ 0..) => Ok(position as usize),
        Value::Int(back) => {
            Ok(text_of(text)?.character_count().saturating_sub(back.unsigned_abs() as usize))
        }
        _ => fail!("`{parameter}` must be an Int, but it is {}", value.describe()),
    }
}

fn count(value: &Value, parameter: &str) -> Outcome<usize> {
    match *value {
        Value::Int(count @ 0..) => Ok(count as usize),
        _ => fail!(
            "`{parameter}` must be an Int that is not negative, but it is {}",
            value.describe()
        ),
    }
}

fn pad(call: &mut Call) -> Outcome<Value> {
    let width = count(call.value("width")?, "width")?;
    // How many halves of the padding go before the text.
    let halves_before = match call.text("side")?.as_str() {
        "left" => 2,
        "both" => 1,
        "right" => 0,
        _ => return Err(call.wrong("side", r#""left", "right" or "both""#)),
    };
    let fill = call.text("fill")?;
    if fill.chars().count() != 1 {
        return Err(call.wrong("fill", "one character"));
    }
    check_planned_size(width as u128 * fill.len() as u128)?;
    each_text(call.take("s")?, |text| {
        let room = width.saturating_sub(text.chars().count());
        let before = room * halves_before / 2;
        Ok([&fill.repeat(before), text, &fill.repeat(room - before)].concat().into())
    })
}

fn split(call: &mut Call) -> Outcome<Value> {
    if call.bool("regex")? {
        let regex = call.world.patterns.compiled(call.text("separator")?)?;
        return patterns::split(&regex, call.take("s")?);
    }
    let separator = call.optional("separator", Call::text)?;
    let texts = call.take("s")?;
    if let Some(separator) = separator.as_deref().filter(|separator| !separator.is_empty())
        && let Value::Vector(vector) = &texts
        && let Elements::Texts(texts) = &*vector.elements()
        && texts.codes.len() >= FEWEST_FOR_KERNEL
        && let Some(lists) = jme_columns::separate::listed(&texts.borrowed(), separator)
    {
        return Ok(Elements::from(Column::Lists(lists.into())).into());
    }
    each_text(texts, |text| {
        Ok(match separator.as_deref() {
            None => text.split_whitespace().collect(),
            Some("") => text.split_inclusive(|_| true).collect(),
            Some(separator) => text.split(separator).collect(),
        })
    })
}

/// Joins a vector into one text, or each vector in a vector of vectors into a text of its own.
fn join_text(call: &mut Call) -> Outcome<Value> {
    let (elements, separator) = (call.vector("v")?.snapshot(), call.text("separator")?);
    let is_vector = |element: Value| matches!(element, Value::Vector(_));
    let mut present = elements.iter().filter(|element| !element.is_null()).peekable();
    if present.peek().is_none() || !present.all(is_vector) {
        return joined(&elements, &separator);
    }
    let join_one = |element: Value| match element.as_cells() {
        Some(pieces) => joined(&pieces.elements(), &separator),
        None => Ok(Value::Null),
    };
    elements.iter().map(join_one).collect()
}

fn joined(elements: &Elements, separator: &str) -> Outcome<Value> {
    let pieces = || elements.iter().filter(|piece| !piece.is_null());
    // The length of a piece that is not text is unknown until it is shown, so this is a lower
    // bound.
    let least = |piece: Value| match piece {
        Value::String(piece) => (piece.len() + separator.len()) as u128,
        _ => separator.len() as u128,
    };
    check_planned_size(pieces().map(least).sum::<u128>().saturating_sub(separator.len() as u128))?;
    let mut text = String::new();
    for (position, piece) in pieces().enumerate() {
        text += if position == 0 { "" } else { separator };
        match piece {
            Value::String(piece) => text += &piece,
            _ => text += &piece.in_full(jme_base::Edition::One),
        }
        check_size(text.len() as u128)?;
        checkpoint();
    }
    Ok(text.into())
}

fn replace(call: &mut Call) -> Outcome<Value> {
    if call.bool("regex")? {
        let regex = call.world.patterns.compiled(call.text("pattern")?)?;
        return patterns::replace(&regex, &call.text("replacement")?, call.take("s")?);
    }
    let (pattern, replacement) = (call.text("pattern")?, call.text("replacement")?);
    if pattern.is_empty() {
        return Err(Fault::new("the text to replace is empty"));
    }
    each_text(call.take("s")?, |text| {
        if replacement.len() > pattern.len() {
            let count = text.matches(pattern.as_str()).count();
            check_planned_size(
                text.len() as u128 + count as u128 * (replacement.len() - pattern.len()) as u128,
            )?;
        }
        Ok(text.replace(pattern.as_str(), &replacement).into())
    })
}

pub fn each_text(value: Value, function: impl Fn(&str) -> Outcome<Value>) -> Outcome<Value> {
    each_value(value, &|value| function(text_of(&value)?))
}

/// As [`each_text`], for a function that cannot fail and gives a number or a Bool. A long column is
/// computed on every core, with no value made for any of its cells.
pub fn measure_each<T: Unboxed + Send + Sync>(
    value: Value,
    measure: impl Fn(&str) -> T + Sync,
) -> Outcome<Value> {
    if let Value::Vector(vector) = &value
        && let Elements::Texts(texts) = &*vector.elements()
        && texts.codes.len() >= FEWEST_FOR_KERNEL
    {
        return Ok(Elements::from(jme_columns::each_text(&texts.borrowed(), measure)).into());
    }
    each_text(value, |text| Ok(measure(text).to_value()))
}

fn text_of(value: &Value) -> Outcome<&Text> {
    match value {
        Value::String(text) => Ok(text),
        Value::Null => fail!("expected a String, but was given null"),
        _ => Err(Fault::new(format!("expected a String, but was given {}", value.describe()))
            .with_help("`str(x)` makes text of any value")),
    }
}

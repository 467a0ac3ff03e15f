//! Shortens a long value to what is worth showing. `print` shows all of it.

use jme_base::Edition;
use jme_vm::value::{Elements, Matrix, Value};

/// The most characters of a value that is shown whole.
const ROOM: usize = 1000;
/// How many elements or rows to show at each end.
const ENDS: usize = 5;
const ELEMENT_ROOM: usize = 60;

pub fn preview(value: &Value, edition: Edition) -> String {
    let start = match value {
        Value::Map(map) if map.report().is_some() => return value.to_string(),
        // Its line ends stay, and the prompt escapes any other control character as it shows it.
        Value::String(text) => match text.char_indices().nth(ROOM) {
            None => return text.to_string(),
            Some((end, _)) => text[..end].to_owned(),
        },
        _ => match value.within(ROOM, edition) {
            Ok(whole) => return whole,
            Err(start) => start,
        },
    };
    let shown = match value {
        Value::Vector(vector) => format!("[{}]", row(&vector.elements(), edition)),
        Value::Matrix(matrix) => corners(matrix, edition),
        _ => start + "...",
    };
    let size = match value {
        Value::String(text) => format!("a String of {} characters", text.chars().count()),
        _ => value.describe(),
    };
    format!("{shown}\n({size}; `print` shows it all)")
}

fn corners(matrix: &Matrix, edition: Edition) -> String {
    format!("[{}]", ends(matrix.rows(), ";\n ", |position| row(&matrix.row(position), edition)))
}

fn row(elements: &Elements, edition: Edition) -> String {
    let separator = if edition == Edition::One { "," } else { ", " };
    ends(elements.len(), separator, |position| {
        let element = elements.get(position).unwrap_or_default();
        element.within(ELEMENT_ROOM, edition).unwrap_or_else(|start| start + "...")
    })
}

fn ends(length: usize, separator: &str, show: impl Fn(usize) -> String) -> String {
    let parts: Vec<_> = match length > 2 * ENDS {
        true => {
            let (first, last) = ((0..ENDS).map(&show), (length - ENDS..length).map(&show));
            first.chain(["...".into()]).chain(last).collect()
        }
        false => (0..length).map(show).collect(),
    };
    parts.join(separator)
}

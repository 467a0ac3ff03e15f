//! Writes a table in Markdown, with every digit of its numbers. A missing cell is left empty.

use std::io::{self, Write};

use jme_base::wording::escape_controls;
use jme_columns::{Batch, Datum};

use crate::digits::{push_float, push_int};
use crate::json::Encoder;
use crate::text_writer::{Cell, CellSource, push_date, write_rows};

pub fn write(table: &Batch, output: &mut dyn Write) -> io::Result<()> {
    if table.width() == 0 {
        return Ok(());
    }
    let (mut names, mut rule) = (Vec::new(), Vec::new());
    for (name, column) in table.columns() {
        names.extend(b"| ");
        push_text(name, &mut names);
        names.push(b' ');
        rule.extend(if column.column_type().is_number() { "| ---: " } else { "| --- " }.bytes());
    }
    output.write_all(&[&names[..], b"|\n", &rule, b"|\n"].concat())?;
    let columns: Vec<_> = table.columns().map(|(_, cells)| CellSource::new(cells, spell)).collect();
    write_rows(output, (table.height(), table.width()), |row, bytes| {
        for column in &columns {
            bytes.extend(b"| ");
            match column.cell(row) {
                Cell::Null => {}
                Cell::Int(int) => push_int(int, bytes),
                Cell::Float(float) if float.is_nan() => bytes.extend(b"NaN"),
                Cell::Float(float) => push_float(float, bytes),
                Cell::Date(date, precision) => push_date(date, precision, bytes),
                Cell::Spelled(spelling) => bytes.extend_from_slice(spelling),
            }
            bytes.push(b' ');
        }
        bytes.extend(b"|\n");
    })
}

/// A list or a record is written as JSON, as it is in delimited text.
fn spell(cell: &Datum, bytes: &mut Vec<u8>) {
    if let Datum::Text(text) = cell {
        return push_text(text, bytes);
    }
    let mut json = Encoder::default();
    json.datum(cell);
    push_text(&String::from_utf8_lossy(&json.bytes), bytes);
}

/// Escapes what would end the cell or the row, and a `<` that would open a tag and so be hidden.
fn push_text(text: &str, bytes: &mut Vec<u8>) {
    let (mut escaped, mut characters) = (String::new(), text.chars().peekable());
    while let Some(character) = characters.next() {
        let next = characters.peek().copied().unwrap_or(' ');
        match character {
            '\r' if next == '\n' => {}
            '\r' | '\n' => escaped += "<br>",
            '|' | '\\' => escaped.extend(['\\', character]),
            '<' if next.is_ascii_alphabetic() || "/!?".contains(next) => escaped += "\\<",
            _ => escaped.push(character),
        }
    }
    bytes.extend(escape_controls(&escaped).bytes());
}

//! Writes delimited text that reads back as the same table.

use std::io::{self, Write};

use jme_vm::Outcome;
use jme_vm::value::{Code, Elements, Nullable, Table, Value};

use super::cells::{is_code, is_missing_marker, is_value, looks_like_formula};
use super::digits::{push_float, push_int};
use super::json::Encoder;
use super::lines::{Cell, Column, Spellings, push_date, used_texts, write_rows};

pub struct Dialect {
    pub separator: u8,
    pub decimal_mark: u8,
    /// What a missing cell is written as.
    pub missing: String,
    pub has_header: bool,
    pub has_byte_order_mark: bool,
    /// Keeps a spreadsheet from running text as a formula.
    pub is_guarded: bool,
}

/// A table that is ready to write, which only the output can now stop.
pub struct Prepared<'a> {
    dialect: &'a Dialect,
    header: Vec<u8>,
    columns: Vec<Column<'a>>,
    height: usize,
}

impl Dialect {
    pub fn prepare<'a>(&'a self, table: &'a Table) -> Outcome<Prepared<'a>> {
        let is_alone = table.width() == 1;
        let mut header = Vec::from(if self.has_byte_order_mark { "\u{feff}" } else { "" });
        let mut columns = Vec::new();
        for (position, (name, elements)) in table.columns().enumerate() {
            let quotes_all = self.quotes_all(elements);
            if self.has_header {
                // A reader guesses the separator from the names. It takes a file with nothing
                // outside quotes for one whose quotes mean nothing, so no others get any.
                let looks_spaced = is_alone && !quotes_all && name.contains(' ');
                self.push_text(name, name.contains(SEPARATORS) || looks_spaced, &mut header);
                header.push(if position + 1 == table.width() { b'\n' } else { self.separator });
            }
            let column = self.column(elements, is_alone, quotes_all);
            columns.push(column.map_err(|fault| fault.at(format!("in the column `{name}`")))?);
        }
        Ok(Prepared { dialect: self, header, columns, height: table.height() })
    }

    /// Whether it is text that would, without quotes, be read as something else.
    fn quotes_all(&self, elements: &Elements) -> bool {
        let Elements::Texts(texts) = elements else { return false };
        let used = || used_texts(texts).flatten().map(|text| text.as_str());
        // Among bare codes like `DE`, a missing value written as `NA` would pass for one more.
        used().all(reads_as_other)
            || self.missing == "NA" && used().all(is_code) && texts.codes.contains(&Code::NULL)
    }

    fn column<'a>(
        &self,
        elements: &'a Elements,
        is_alone: bool,
        quotes_all: bool,
    ) -> Outcome<Column<'a>> {
        if let Elements::Texts(texts) = elements {
            return Ok(Column::coded(texts, |text, bytes| {
                self.push_text(text, quotes_all || is_alone && text.contains(SEPARATORS), bytes)
            }));
        }
        Column::unboxed(elements).map(Ok).unwrap_or_else(|| {
            let (mut spellings, mut json) = (Spellings::default(), Vec::new());
            for value in elements.iter() {
                json.clear();
                Encoder::default().push(&value, &mut json)?;
                spellings.push(|bytes| match &value {
                    Value::Null => {}
                    Value::Int(int) => push_int(*int, bytes),
                    Value::String(text) => self.push_text(text, false, bytes),
                    _ => self.push_text(&String::from_utf8_lossy(&json), is_alone, bytes),
                });
            }
            Ok(Column::Spelled(spellings))
        })
    }

    fn push_text(&self, text: &str, is_quoted: bool, bytes: &mut Vec<u8>) {
        let is_blank = |end: char| end.is_whitespace() || end == '\u{feff}';
        let is_quoted = is_quoted
            || matches!(text, "" | "NA")
            || text == self.missing
            || text.starts_with(is_blank)
            || text.ends_with(is_blank)
            || text.bytes().any(|byte| byte == self.separator || b"\"\n\r".contains(&byte));
        bytes.extend(is_quoted.then_some(b'"'));
        bytes.extend((self.is_guarded && looks_like_formula(text)).then_some(b'\''));
        for part in text.split_inclusive('"') {
            bytes.extend_from_slice(part.as_bytes());
            bytes.extend(part.ends_with('"').then_some(b'"'));
        }
        bytes.extend(is_quoted.then_some(b'"'));
    }
}

const SEPARATORS: [char; 4] = [',', ';', '\t', '|'];

fn reads_as_other(text: &str) -> bool {
    // One code like `02134` keeps its whole column text.
    let is_padded =
        text.len() > 1 && text.starts_with('0') && text.bytes().all(|byte| byte.is_ascii_digit());
    is_missing_marker(text.trim()) || is_value(text) && !is_padded
}

impl Prepared<'_> {
    pub fn write(&self, output: &mut dyn Write) -> io::Result<()> {
        let &Dialect { separator, decimal_mark, ref missing, .. } = self.dialect;
        output.write_all(&self.header)?;
        write_rows(output, (self.height, self.columns.len()), |row, bytes| {
            for column in &self.columns {
                match column.cell(row) {
                    Cell::Int(int) => push_int(int, bytes),
                    Cell::Float(float) if !float.is_nan() => {
                        let start = bytes.len();
                        push_float(float, bytes);
                        if decimal_mark != b'.' {
                            let points = bytes[start..].iter_mut().filter(|byte| **byte == b'.');
                            points.for_each(|point| *point = decimal_mark);
                        }
                    }
                    Cell::Null | Cell::Float(_) => bytes.extend_from_slice(missing.as_bytes()),
                    Cell::Date(date, precision) => push_date(date, precision, bytes),
                    Cell::Spelled(spelling) => bytes.extend_from_slice(spelling),
                }
                bytes.push(separator);
            }
            bytes.pop();
            bytes.push(b'\n');
        })
    }
}

//! The writers of tables. Each checks all that could fail before it opens the file.

use jme_base::{Edition, Outcome, fail};
use jme_formats::delimited::WriteOptions;
use jme_formats::files::{check_name, hint};
use jme_formats::json::{Encoder, Records};
use jme_formats::parquet;
use jme_formats::registry::{DELIMITED, Hint, JSON, PARQUET};
use jme_vm::value::{Table, Value};

use super::destination::Destination;
use super::nested::{encode, to_batch};
use crate::library::{Call, Console, Native};

pub const NATIVES: &[Native] = &[
    Native::new("write_csv", write_csv),
    Native::new("write_json", write_json),
    Native::new("write_parquet", write_parquet),
    Native::new("write_table", write_table),
];

fn write_csv(call: &mut Call) -> Outcome<Value> {
    let (table, path) = (call.table("t")?, call.text("path")?);
    check_name(&path, &DELIMITED)?;
    let decimal_mark = match call.text("decimal")?.as_bytes() {
        &[mark @ (b'.' | b',')] => mark,
        _ => return Err(call.wrong("decimal", "\".\" or \",\"")),
    };
    let separator = match call.optional("sep", Call::text)?.as_deref().map(str::as_bytes) {
        None if hint(&path, &DELIMITED) == Hint::TabSeparated => b'\t',
        None if decimal_mark == b',' => b';',
        None => b',',
        Some(&[byte]) if byte == decimal_mark => fail!("`sep` and `decimal` must differ"),
        Some(&[byte]) if !byte.is_ascii_alphanumeric() && !b"\"'\n\r+-:".contains(&byte) => byte,
        Some(_) => {
            return Err(call.wrong("sep", "one ASCII character that no number or date holds"));
        }
    };
    let missing = match call.optional("na", Call::text)? {
        Some(text) if text.contains([separator.into(), '"', '\n', '\r']) => {
            return Err(call.wrong("na", "text without the separator, a quote or a line end"));
        }
        Some(text) => text.to_string(),
        None => usual_missing(&table, separator),
    };
    let options = WriteOptions {
        separator,
        decimal_mark,
        missing,
        has_header: call.bool("header")?,
        is_guarded: call.bool("guard")?,
        has_byte_order_mark: call.bool("bom")?,
    };
    delimited(&table, &path, &options, &mut call.world.console)?;
    Ok(Value::Null)
}

/// What stands for `null`. An empty cell would vanish as an empty line, or in a run of spaces.
pub(super) fn usual_missing(table: &Table, separator: u8) -> String {
    if table.width() == 1 || separator == b' ' { "NA".into() } else { String::new() }
}

pub(super) fn delimited(
    table: &Table,
    path: &str,
    options: &WriteOptions,
    console: &mut Console,
) -> Outcome<()> {
    let batch = to_batch(table, 0)?;
    let prepared = options.prepare(&batch);
    console.write_to(path, |output| prepared.write(output))?;
    if let Some(first) = &prepared.first_guarded {
        let name = if path == "-" { "standard output".into() } else { format!("`{path}`") };
        console.notice(&format!(
            "in {name}, a `'` was put before text that a spreadsheet would run as a formula, \
             first {first}; `guard: false` leaves it out"
        ));
    }
    Ok(())
}

fn write_json(call: &mut Call) -> Outcome<Value> {
    let (value, path) = (call.value("value")?.clone(), call.text("path")?);
    check_name(&path, &JSON)?;
    let as_lines =
        call.optional("lines", Call::bool)?.unwrap_or_else(|| hint(&path, &JSON) == Hint::Lines);
    json(&value, &path, as_lines, &mut call.world.console)?;
    Ok(Value::Null)
}

pub(super) fn json(
    value: &Value,
    path: &str,
    as_lines: bool,
    console: &mut Console,
) -> Outcome<()> {
    let met_non_finite = if let Value::Table(table) = value {
        // Each cell lies in a record, which lies in an array.
        let batch = to_batch(table, 2)?;
        let records = Records::new(&batch);
        console.write_to(path, |output| records.write(as_lines, output))?;
        records.met_non_finite
    } else {
        let documents = match value {
            Value::Vector(vector) if as_lines => vector.snapshot().iter().collect(),
            _ => vec![value.clone()],
        };
        let mut encoder = Encoder::default();
        for document in &documents {
            encode(&mut encoder, document, 0)?;
            encoder.bytes.push(b'\n');
        }
        console.write_to(path, |output| output.write_all(&encoder.bytes))?;
        encoder.met_non_finite
    };
    if met_non_finite {
        console.notice("JSON has no NaN or infinity, so they were written as null");
    }
    Ok(())
}

fn write_parquet(call: &mut Call) -> Outcome<Value> {
    let (table, path) = (call.table("t")?, call.text("path")?);
    check_name(&path, &PARQUET)?;
    parquet(&table, &path, &mut call.world.console)?;
    Ok(Value::Null)
}

pub(super) fn parquet(table: &Table, path: &str, console: &mut Console) -> Outcome<()> {
    // The types are checked first, so that no cell is converted only to be refused.
    table
        .columns()
        .try_for_each(|(name, column)| parquet::check_type(name, column.column_type()))?;
    let bytes = parquet::encode(&to_batch(table, 0)?)?;
    console.write_to(path, |output| output.write_all(&bytes))
}

fn write_table(call: &mut Call) -> Outcome<Value> {
    let (table, path) = (call.table("t")?, call.text("path")?);
    let destination = Destination::new(&path, None)?;
    destination.write(&Value::Table(table), Edition::Two, &mut call.world.console)?;
    Ok(Value::Null)
}

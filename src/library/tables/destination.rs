//! A file and the format to write it in, for `write_table` and for the result of `jme -t`.
//!
//! The format is settled when the destination is made, so that a bad name is refused before there
//! is anything to write. Each format is written as its own function writes it by default.

use std::rc::Rc;

use jme_base::{Edition, Fault, Outcome};
use jme_formats::delimited::WriteOptions;
use jme_formats::files::{check_name, extension, hint};
use jme_formats::registry::{DELIMITED, Format, Hint, JSON, PARQUET, TEXT};
use jme_formats::{markdown, names};
use jme_vm::value::{Elements, Extent, Table, Value};

use super::nested::to_batch;
use super::writing;
use crate::library::Console;

#[derive(Clone, Copy, PartialEq)]
pub enum OutputFormat {
    Csv,
    Tsv,
    Json,
    JsonLines,
    Markdown,
    Parquet,
    /// As `print` lays it out, with nothing left out.
    Aligned,
}

impl OutputFormat {
    /// A name with no extension, such as `-` or `/dev/stdout`, gets CSV.
    fn named_by(path: &str) -> Outcome<Self> {
        let extension = extension(path);
        Ok(match Format::with_extension(&extension).map(|(format, _)| format) {
            _ if hint(path, &DELIMITED) == Hint::TabSeparated => Self::Tsv,
            _ if hint(path, &JSON) == Hint::Lines => Self::JsonLines,
            Some(format) if *format == JSON => Self::Json,
            Some(format) if *format == PARQUET => Self::Parquet,
            // `check_name` has advice for a format that is known but cannot be written.
            Some(_) => Self::Csv,
            None if matches!(&*extension, "md" | "markdown") => Self::Markdown,
            None if extension.is_empty() => Self::Csv,
            None => {
                check_name(path, &DELIMITED)?;
                let problem = format!("cannot write `{path}`: `.{extension}` names no format");
                return Err(Fault::new(problem).with_help(
                    "end the name in `.csv`, `.tsv`, `.json`, `.jsonl`, `.parquet` or `.md`, or \
                     choose the format: with `--to` after `jme -t`, or by calling its own writer",
                ));
            }
        })
    }

    fn registered(self) -> &'static Format {
        match self {
            Self::Csv | Self::Tsv => &DELIMITED,
            Self::Json | Self::JsonLines => &JSON,
            Self::Parquet => &PARQUET,
            Self::Markdown | Self::Aligned => &TEXT,
        }
    }
}

pub struct Destination {
    path: String,
    format: OutputFormat,
}

impl Destination {
    /// Without a format, the path's name gives it. Fails if the name promises another.
    pub fn new(path: &str, format: Option<OutputFormat>) -> Outcome<Self> {
        let format = format.map_or_else(|| OutputFormat::named_by(path), Ok)?;
        check_name(path, format.registered())?;
        Ok(Self { path: path.into(), format })
    }

    /// Writes any value but `null`, which would replace a file by nothing.
    pub fn write(&self, value: &Value, edition: Edition, console: &mut Console) -> Outcome<()> {
        let path = &*self.path;
        match self.format {
            OutputFormat::Json if path == "-" => writing::json(value, path, false, console),
            _ if value.is_null() => Err(Fault::new("the result is null, so nothing was written")
                .with_help("the last stage must give the value, and not print or write it")),
            OutputFormat::Json => writing::json(value, path, false, console),
            OutputFormat::JsonLines => writing::json(value, path, true, console),
            OutputFormat::Aligned => {
                let text = value.escaped(edition, Extent::WHOLE).to_string();
                console.write_to(path, |output| writeln!(output, "{text}"))
            }
            OutputFormat::Parquet => writing::parquet(&*as_table(value)?, path, console),
            OutputFormat::Markdown => {
                let table = as_table(value)?;
                let batch = to_batch(&table, 0)?;
                console.write_to(path, |output| markdown::write(&batch, output))
            }
            OutputFormat::Csv | OutputFormat::Tsv => {
                let table = as_table(value)?;
                let separator = if self.format == OutputFormat::Tsv { b'\t' } else { b',' };
                let options = WriteOptions {
                    separator,
                    decimal_mark: b'.',
                    missing: writing::usual_missing(&table, separator),
                    has_header: true,
                    is_guarded: true,
                    has_byte_order_mark: false,
                };
                writing::delimited(&table, path, &options, console)
            }
        }
    }
}

/// A map is one row, and a matrix has numbered columns. Anything else is a column called `value`.
fn as_table(value: &Value) -> Outcome<Rc<Table>> {
    let table = match value {
        Value::Table(table) => return Ok(table.clone()),
        Value::Map(map) => {
            Table::new(map.iter().map(|(key, cell)| (key.clone(), Elements::filled(cell, 1))))
        }
        Value::Matrix(matrix) => Table::new((0..matrix.columns()).map(|column| {
            let cells = (0..matrix.rows()).filter_map(|row| matrix.row(row).get(column));
            (names::numbered(column).into(), cells.collect())
        })),
        Value::Vector(vector) => Table::new([("value".into(), vector.snapshot())]),
        _ => Table::new([("value".into(), Elements::filled(value, 1))]),
    };
    table.map(Rc::new).map_err(|fault| {
        fault
            .at(format!("in making a table of {}", value.describe()))
            .with_help("JSON needs no table: use `--to json`, or a name that ends in `.json`")
    })
}

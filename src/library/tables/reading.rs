//! The readers of tables. Each gathers its options, and has `stacking` read its files as one table.

use jme_base::wording::listed;
use jme_base::{Fault, Outcome, fail};
use jme_formats::delimited::{CsvOptions, Separator};
use jme_formats::detect::Readable;
use jme_formats::json::{Contents, JsonOptions, Layout};
use jme_formats::origin::Origin;
use jme_formats::registry::{Hint, JSON};
use jme_formats::spreadsheet::{Choice, SheetOptions};
use jme_formats::{files, json, spreadsheet};
use jme_vm::value::{Table, Value};

use super::any_format::Readers;
use super::options::{self, option};
use super::{nested, stacking};
use crate::library::{Call, Native};

pub const NATIVES: &[Native] = &[
    Native::new("read_csv", |call| read(call, Some(Readable::Delimited))),
    Native::new("read_excel", |call| read(call, Some(Readable::Workbook))),
    Native::new("read_json", read_json),
    Native::new("read_parquet", |call| read(call, Some(Readable::Parquet))),
    Native::new("read_table", |call| read(call, None)),
    Native::new("sheet_names", sheet_names),
];

/// Without a format, each file is read as whatever it turns out to be.
fn read(call: &mut Call, format: Option<Readable>) -> Outcome<Value> {
    let (readers, source) = (readers(call, format)?, call.optional("source", Call::text)?);
    let paths = options::paths(call)?;
    // Progress goes to standard error, and must follow what has been printed.
    call.world.console.flush()?;
    stacking::read(&paths, &readers, source, &mut call.world.console)
}

pub(super) fn csv_options(call: &Call) -> Outcome<CsvOptions> {
    let options = CsvOptions {
        encoding: options::encoding(call)?,
        shared: options::shared(call)?,
        separator: option(call, "sep", separator)?,
        quote: option(call, "quote", mark)?,
        escape: option(call, "escape", mark)?,
        unguards: option(call, "guard", Call::bool)?.unwrap_or(true),
        ..CsvOptions::default()
    };
    for (name, mark) in [("quote", options.quote), ("escape", options.escape)] {
        if mark.flatten().is_some_and(|byte| options.separator == Some(Separator::Byte(byte))) {
            fail!("`{name}` and `sep` cannot be the same character");
        }
    }
    Ok(options)
}

fn separator(call: &Call, name: &str) -> Outcome<Separator> {
    match call.text(name)?.as_bytes() {
        b" " => Ok(Separator::Spaces),
        b"" => Ok(Separator::None),
        &[byte] if !b"\"\n\r".contains(&byte) => Ok(Separator::Byte(byte)),
        _ => Err(call.wrong(name, r#"one ASCII character, such as ";" or "\t""#)),
    }
}

/// A quote or an escape, or `None` for the empty String.
fn mark(call: &Call, name: &str) -> Outcome<Option<u8>> {
    match *call.text(name)?.as_bytes() {
        [] => Ok(None),
        [byte] if byte.is_ascii_punctuation() && byte != b',' => Ok(Some(byte)),
        _ => Err(call.wrong(name, "empty, or one ASCII punctuation mark other than a comma")),
    }
}

fn sheet_options(call: &Call) -> Outcome<SheetOptions> {
    Ok(SheetOptions {
        sheet: option(call, "sheet", sheet)?,
        fills_merged: option(call, "fill_merged", Call::bool)?.unwrap_or(true),
        common: options::shared(call)?,
    })
}

fn sheet(call: &Call, name: &str) -> Outcome<Choice> {
    match call.value(name)? {
        Value::String(title) => Ok(Choice::Named(title.to_string())),
        &Value::Int(number) => Ok(Choice::Numbered(number)),
        _ => Err(call.wrong(name, "a name or a number")),
    }
}

fn sheet_names(call: &mut Call) -> Outcome<Value> {
    let mut file = files::open(&*call.world.files(), &call.text("path")?)?;
    let origin = Origin::new(&file.name, "row");
    spreadsheet::sheet_names(&file.read_all()?, &origin).map(Value::from_iter)
}

fn json_options(call: &Call) -> Outcome<JsonOptions> {
    Ok(JsonOptions {
        as_lines: option(call, "lines", Call::bool)?.unwrap_or(false),
        layout: option(call, "layout", layout)?,
        at: option(call, "at", Call::text)?.map(|at| at.to_string()),
        common: options::shared(call)?,
    })
}

/// One file may hold any document. Only tables can be stacked, or be given a column of sources.
fn read_json(call: &mut Call) -> Outcome<Value> {
    let (files, has_source) = (call.world.files(), !call.value("source")?.is_null());
    let path = match call.value("path")? {
        Value::String(path) if !has_source && !files::is_pattern(&*files, path) => path.clone(),
        _ => return read(call, Some(Readable::Json)),
    };
    let (mut options, encoding) = (json_options(call)?, options::encoding(call)?);
    let mut file = files::open(&*files, &path)?;
    if call.value("lines")?.is_null() {
        options.as_lines = files::hint(&file.inner_name, &JSON) == Hint::Lines;
    }
    let (name, bytes) = (file.name.clone(), file.read_all()?);
    JSON.check_not_another(&bytes, &name)?;
    let text = files::text_of(bytes, &name, encoding, |text| call.world.console.notice(text))?;
    let mut origin = Origin::new(name, "row");
    let outcome = json::read(&text, options, &mut origin, |contents| match contents {
        Contents::Table(batch) => Ok(Table::try_from(batch)?.into()),
        Contents::Document(document) => Ok(nested::from_json(document)),
    });
    call.world.console.notices(origin.take_notices());
    outcome
}

fn layout(call: &Call, parameter: &str) -> Outcome<Layout> {
    let name = call.text(parameter)?;
    Layout::ALL.into_iter().find(|layout| layout.name() == name.as_str()).ok_or_else(|| {
        Fault::new(format!("there is no layout `{name}`"))
            .with_help(format!("the layouts are {}", listed(Layout::ALL.map(Layout::name))))
    })
}

/// The options of `read_table` that only some formats take. They all take `columns`.
const TAKEN_BY: [(&[&str], &[Readable]); 6] = {
    use Readable::{Delimited, Json, Workbook};
    [
        (&["sep", "quote", "escape", "guard"], &[Delimited]),
        (&["sheet", "fill_merged"], &[Workbook]),
        (&["at", "layout", "lines"], &[Json]),
        (&["header", "skip", "skip_below", "notes", "table"], &[Delimited, Workbook]),
        (&["encoding"], &[Delimited, Json]),
        (&["na", "types", "decimal", "date_format"], &[Delimited, Json, Workbook]),
    ]
};

/// The options of a call to the reader of that format, or to `read_table`.
pub(super) fn readers(call: &Call, format: Option<Readable>) -> Outcome<Readers> {
    let mut given = Vec::new();
    for (names, formats) in TAKEN_BY {
        for &name in names {
            given.extend(option(call, name, |_, _| Ok((name, formats)))?);
        }
    }
    Ok(Readers {
        format,
        delimited: csv_options(call)?,
        json: json_options(call)?,
        sheet: sheet_options(call)?,
        given,
    })
}

//! The readers of tables. Each gathers its options, calls jme-formats, prints the notices that the
//! reader left, and turns its batch into a table.

use jme_base::wording::listed;
use jme_base::{Fault, Outcome, fail};
use jme_formats::delimited::{Chunks, CsvOptions, Reader, Separator};
use jme_formats::detect::Readable;
use jme_formats::files::Opened;
use jme_formats::json::{Contents, JsonOptions, Layout};
use jme_formats::origin::Origin;
use jme_formats::registry::{Hint, JSON};
use jme_formats::spreadsheet::{Choice, SheetOptions};
use jme_formats::{files, json, parquet, spreadsheet};
use jme_vm::value::{Handle, Table, Value};

use super::any_format::{self, Readers};
use super::{nested, options};
use crate::library::{Call, Native};

pub const NATIVES: &[Native] = &[
    Native::new("read_csv", read_csv),
    Native::new("_open_chunks", open_chunks),
    Native::new("_next_chunk", next_chunk),
    Native::new("read_excel", read_excel),
    Native::new("read_json", read_json),
    Native::new("read_parquet", read_parquet),
    Native::new("read_table", read_table),
    Native::new("sheet_names", sheet_names),
];

pub(super) fn csv_options(call: &Call) -> Outcome<CsvOptions> {
    let options = CsvOptions {
        encoding: options::encoding(call)?,
        shared: options::shared(call)?,
        separator: call.optional("sep", separator)?,
        quote: call.optional("quote", mark)?,
        escape: call.optional("escape", mark)?,
        unguards: call.optional("guard", Call::bool)?.unwrap_or(true),
        ..CsvOptions::default()
    };
    for (name, mark) in [("quote", options.quote), ("escape", options.escape)] {
        if mark.flatten().is_some_and(|byte| options.separator == Some(Separator::Byte(byte))) {
            fail!("`{name}` and `sep` cannot be the same character");
        }
    }
    Ok(options)
}

fn open_delimited(call: &mut Call) -> Outcome<Reader> {
    let (path, options) = (call.text("path")?, csv_options(call)?);
    // Progress goes to standard error, and must follow what has been printed.
    call.world.console.flush()?;
    Reader::open(call.world.files(), &path, options)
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

fn read_csv(call: &mut Call) -> Outcome<Value> {
    let mut reader = open_delimited(call)?;
    let batch = reader.read(None);
    // The notices are printed even after a failure, since what was assumed may explain it.
    call.world.console.notices(reader.origin.take_notices());
    Ok(Table::try_from(batch?)?.into())
}

fn open_chunks(call: &mut Call) -> Outcome<Value> {
    let Value::Int(rows @ 1..) = *call.value("rows")? else {
        return Err(call.wrong("rows", "an Int of at least 1"));
    };
    Ok(Handle::value("File", Chunks::new(open_delimited(call)?, rows as usize)))
}

fn next_chunk(call: &mut Call) -> Outcome<Value> {
    let file = match call.value("file")? {
        Value::Handle(handle) => handle.resource::<Chunks>(),
        _ => None,
    };
    let mut chunks = file.ok_or_else(|| call.wrong("file", "an open file"))?;
    let (chunk, notices) = (chunks.next_chunk(), chunks.reader.origin.take_notices());
    drop(chunks);
    call.world.console.notices(notices);
    Ok(chunk?.map(Table::try_from).transpose()?.into())
}

/// Opens the file at `path`, and prints the notices of reading it.
fn reading<T: Into<Value>>(
    call: &mut Call,
    read: impl FnOnce(Opened, &mut Origin) -> Outcome<T>,
) -> Outcome<Value> {
    let file = files::open(&*call.world.files(), &call.text("path")?)?;
    let mut origin = Origin::new(&file.name, "row");
    let outcome = read(file, &mut origin);
    call.world.console.notices(origin.take_notices());
    outcome.map(Into::into)
}

fn sheet_options(call: &Call) -> Outcome<SheetOptions> {
    Ok(SheetOptions {
        sheet: call.optional("sheet", sheet)?,
        fills_merged: call.optional("fill_merged", Call::bool)?.unwrap_or(true),
        common: options::shared(call)?,
    })
}

fn read_excel(call: &mut Call) -> Outcome<Value> {
    let options = sheet_options(call)?;
    reading(call, |mut file, origin| {
        Table::try_from(spreadsheet::read(&file.read_all()?, options, origin)?)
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
    reading(call, |mut file, origin| {
        spreadsheet::sheet_names(&file.read_all()?, origin).map(Value::from_iter)
    })
}

/// `as_lines` is what holds unless the call says otherwise.
fn json_options(call: &Call, as_lines: bool) -> Outcome<JsonOptions> {
    Ok(JsonOptions {
        as_lines: call.optional("lines", Call::bool)?.unwrap_or(as_lines),
        layout: call.optional("layout", layout)?,
        at: call.optional("at", Call::text)?.map(|at| at.to_string()),
        common: options::shared(call)?,
    })
}

fn read_json(call: &mut Call) -> Outcome<Value> {
    let path = call.text("path")?;
    let options = json_options(call, files::hint(&path, &JSON) == Hint::Lines)?;
    let encoding = options::encoding(call)?;
    let mut file = files::open(&*call.world.files(), &path)?;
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

fn read_parquet(call: &mut Call) -> Outcome<Value> {
    let options = options::shared(call)?;
    reading(call, |file, origin| {
        Table::try_from(file.unless_changed(|file| parquet::read(file, options, origin))?)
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

fn read_table(call: &mut Call) -> Outcome<Value> {
    let path = |value: &Value| match value {
        Value::String(path) => Ok(path.to_string()),
        _ => Err(call.wrong("path", "a path or a Vector of paths")),
    };
    let paths: Vec<_> =
        options::one_or_many(call.value("path")?).iter().map(path).collect::<Outcome<_>>()?;
    let readers = readers(call)?;
    call.world.console.flush()?;
    any_format::read(&paths, &readers, &mut call.world.console)
}

/// The options of `read_table`.
pub(super) fn readers(call: &Call) -> Outcome<Readers> {
    let mut given = Vec::new();
    for (names, formats) in TAKEN_BY {
        for &name in names {
            given.extend((!call.value(name)?.is_null()).then_some((name, formats)));
        }
    }
    Ok(Readers {
        delimited: csv_options(call)?,
        json: json_options(call, false)?,
        sheet: sheet_options(call)?,
        given,
    })
}

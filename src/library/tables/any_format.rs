//! Reads files of any format as one table, for `read_table`.
//!
//! Each file is read by itself, and the tables are stacked by column name. A column may then prove
//! to have types that cannot be joined, such as numbers in one file and text in another. Making
//! text of the numbers would turn `1.50` into `1.5`, so the files with numbers are read again, with
//! that column as text. Only the notices of a file's last reading are printed.

use std::rc::Rc;
use std::sync::Arc;

use jme_base::wording::listed;
use jme_base::{Fault, Outcome, fail};
use jme_columns::ColumnType;
use jme_formats::delimited::{CsvOptions, Reader};
use jme_formats::detect::{Readable, detect};
use jme_formats::files::Opened;
use jme_formats::json::{Contents, Json, JsonOptions};
use jme_formats::options::{ReadOptions, Types};
use jme_formats::origin::Origin;
use jme_formats::registry::{Hint, JSON};
use jme_formats::spreadsheet::SheetOptions;
use jme_formats::{files, json, parquet, spreadsheet};
use jme_platform::Files;
use jme_vm::value::{Table, Text, Value};

use super::rows::stack;
use crate::library::Console;

/// The options for each reader, since any of them may turn out to be needed.
pub struct Readers {
    pub delimited: CsvOptions,
    pub json: JsonOptions,
    pub sheet: SheetOptions,
    /// The name of each option that was given, with the formats that take it.
    pub given: Vec<(&'static str, &'static [Readable])>,
}

/// One of the files.
struct Part<'a> {
    path: &'a str,
    origin: Origin,
    /// All of a pipe's bytes, kept in case it has to be read again.
    kept: Option<Arc<[u8]>>,
    format: Readable,
    table: Table,
}

pub fn read(paths: &[String], readers: &Readers, console: &mut Console) -> Outcome<Value> {
    if paths.is_empty() {
        fail!("there are no files to read: the Vector of paths is empty");
    }
    let files = console.platform.files();
    let options = ReadOptions { may_lack_columns: paths.len() > 1, ..readers.json.common.clone() };
    let mut parts: Vec<_> = paths.iter().map(|path| Part::new(path)).collect();
    let outcome = (parts.iter_mut())
        .try_for_each(|part| part.read(&files, readers, options.clone()))
        .and_then(|()| reconcile(&mut parts, &files, readers, &options));
    // The notices are printed even after a failure, since what was assumed may explain it.
    parts.iter_mut().for_each(|part| console.notices(part.origin.take_notices()));
    console.notices(outcome?);
    let mut tables: Vec<_> = parts.into_iter().map(|part| Value::from(part.table)).collect();
    match (if tables.len() == 1 { tables.remove(0) } else { stack(console, &mut tables)? }, options)
    {
        (Value::Table(table), options) if options.may_lack_columns => as_asked(&table, &options),
        (table, _) => Ok(table),
    }
}

/// Checks that some file had each column that the options name, and puts them in the order asked.
fn as_asked(table: &Rc<Table>, options: &ReadOptions) -> Outcome<Value> {
    let find = |option: &str, name: &str| {
        let names = || table.names().map(Text::as_str);
        table.column(&name.into()).map_err(|_| {
            Fault::new(format!("no file has the column `{name}`, which `{option}:` names"))
                .with_help(format!("they have {}", listed(names())))
                .suggesting(name, names())
        })
    };
    if let Some(chosen) = &options.columns {
        let column = |name: &String| Ok((name.as_str().into(), find("columns", name)?.clone()));
        return Ok(Table::new(chosen.iter().map(column).collect::<Outcome<Vec<_>>>()?)?.into());
    }
    if let Types::Each(types) = &options.types {
        types.iter().try_for_each(|(name, _)| find("types", name).map(drop))?;
    }
    Ok(Value::Table(table.clone()))
}

/// Makes text of each column whose types cannot be joined. Gives a notice for each.
fn reconcile(
    parts: &mut [Part],
    files: &Rc<dyn Files>,
    readers: &Readers,
    options: &ReadOptions,
) -> Outcome<Vec<String>> {
    let names: indexmap::IndexSet<Text> =
        parts.iter().flat_map(|part| part.table.names().cloned()).collect();
    let clashes: Vec<_> =
        names.iter().filter_map(|name| Some((name, clash(parts, name)?))).collect();
    for part in parts {
        let is_not_text = |(name, _): &&(&Text, _)| {
            part.column_type(name).is_some_and(|found| found != ColumnType::String)
        };
        let retyped: Vec<_> = clashes.iter().filter(is_not_text).collect();
        let Some((name, problem)) = retyped.first() else { continue };
        if part.format == Readable::Parquet {
            let file = &part.origin.name;
            return Err(Fault::new(format!("cannot stack the files: {problem}")).with_help(
                format!(
                    "{file} is Parquet, which cannot be read as text: leave `{name}` out with \
                 `columns:`, or read the files apart, convert it and use `concat`"
                ),
            ));
        }
        let mut types = match &options.types {
            Types::Each(types) => types.clone(),
            Types::Guessed | Types::All(_) => Vec::new(),
        };
        types.extend(retyped.iter().map(|(name, _)| (name.to_string(), ColumnType::String)));
        part.read(files, readers, ReadOptions { types: Types::Each(types), ..options.clone() })?;
    }
    let notice = |(_, problem)| format!("{problem}, so it was read as text from every file");
    Ok(clashes.into_iter().map(notice).collect())
}

/// Says why the files' columns of this name cannot be joined as they are, if that is so.
fn clash(parts: &[Part], name: &Text) -> Option<String> {
    let typed: Vec<_> =
        parts.iter().filter_map(|part| Some((part, part.column_type(name)?))).collect();
    // A column that holds lists or records can hold anything else too.
    if typed.iter().any(|&(_, found)| found == ColumnType::Any) {
        return None;
    }
    let &(first, first_type) = typed.first()?;
    let &(other, other_type) = (typed.iter())
        .filter(|(_, found)| *found != first_type)
        .min_by_key(|(_, found)| found.is_number())?;
    let would_round =
        |cell: Value| matches!(cell, Value::Int(int) if int as f64 as i128 != int.into());
    let loses_digits = |(part, _): &(&Part, _)| {
        part.table.column(name).is_ok_and(|cells| cells.iter().any(would_round))
    };
    let detail = match first_type.is_number() && other_type.is_number() {
        true if !typed.iter().any(loses_digits) => return None,
        true => ", and some of its Ints have too many digits for a Float",
        false => "",
    };
    let (first, other) = (&first.origin.name, &other.origin.name);
    Some(format!(
        "the column `{name}` is {first_type} in {first} but {other_type} in {other}{detail}"
    ))
}

impl<'a> Part<'a> {
    fn new(path: &'a str) -> Self {
        let (origin, format) = (Origin::new(path, "row"), Readable::Delimited);
        Self { path, origin, kept: None, format, table: Table::default() }
    }

    /// Nothing if the file lacks the column, or has no value in it.
    fn column_type(&self, name: &Text) -> Option<ColumnType> {
        let column = self.table.has_column(name).then(|| self.table.column(name).ok())??;
        column.iter().any(|cell| !cell.is_null()).then(|| column.column_type())
    }

    fn open(&mut self, files: &dyn Files, may_be_read_again: bool) -> Outcome<Opened> {
        if let Some(bytes) = &self.kept {
            return Ok(Opened::in_memory(self.origin.name.clone(), bytes.clone()));
        }
        let mut file = files::open(files, self.path)?;
        if file.can_reopen || !may_be_read_again {
            return Ok(file);
        }
        let bytes = self.kept.insert(file.read_all()?.into());
        Ok(Opened::in_memory(file.name, bytes.clone()))
    }

    fn read(
        &mut self,
        files: &Rc<dyn Files>,
        readers: &Readers,
        options: ReadOptions,
    ) -> Outcome<()> {
        let mut file = self.open(&**files, options.may_lack_columns)?;
        self.origin = Origin::new(&file.name, "row");
        self.format = detect(&mut file, self.path, &mut self.origin)?;
        readers.check_taken(self.format, &self.origin)?;
        // A reader may rename its origin, as after the sheet that it chose.
        let mut origin = Origin::new(&file.name, "row");
        let batch = match self.format {
            Readable::Delimited => {
                let options = CsvOptions { shared: options, ..readers.delimited.clone() };
                let mut reader = Reader::new(file, files.clone(), self.path, options)?;
                let batch = reader.read(None);
                origin = reader.origin;
                batch
            }
            Readable::Workbook => {
                let options = SheetOptions { common: options, ..readers.sheet.clone() };
                spreadsheet::read(&file.read_all()?, options, &mut origin)
            }
            Readable::Parquet => {
                file.unless_changed(|file| parquet::read(file, options, &mut origin))
            }
            Readable::Json => return self.read_json(file, readers, options),
        };
        self.origin.adopt_notices(origin);
        self.table = Table::try_from(batch?)?;
        Ok(())
    }

    fn read_json(
        &mut self,
        mut file: Opened,
        readers: &Readers,
        common: ReadOptions,
    ) -> Outcome<()> {
        let mut notices = Vec::new();
        let text =
            files::text_of(file.read_all()?, &file.name, readers.delimited.encoding, |text| {
                notices.push(text.to_owned());
            })?;
        self.origin.keep_notices(notices);
        let mut options = JsonOptions { common, ..readers.json.clone() };
        if !readers.given.iter().any(|&(name, _)| name == "lines") {
            options.as_lines = files::hint(self.path, &JSON) == Hint::Lines
                || options.at.is_none() && options.layout.is_none() && json::is_one_record(&text);
        }
        let not_a_table = |document: &Json| {
            let keys = document.entries().into_iter().flatten().map(|(key, _)| &**key);
            let fault = Fault::new(format!("cannot read {}: its JSON is not a table", file.name));
            fault.with_help(match listed(keys) {
                keys if keys.is_empty() => "`read_json` reads it as maps and vectors".into(),
                keys => format!("`at:` names the key that holds the table; it has {keys}"),
            })
        };
        self.table = json::read(&text, options, &mut self.origin, |contents| match contents {
            Contents::Table(batch) => Table::try_from(batch),
            Contents::Document(document) => Err(not_a_table(document)),
        })?;
        Ok(())
    }
}

impl Readers {
    pub fn check_taken(&self, format: Readable, origin: &Origin) -> Outcome<()> {
        let Some((name, takers)) = self.given.iter().find(|(_, takers)| !takers.contains(&format))
        else {
            return Ok(());
        };
        let takers: Vec<_> = takers.iter().map(|taker| taker.format().name).collect();
        Err(origin
            .fault(format!("it is {}, which has no option `{name}`", format.format().noun))
            .with_help(format!("`{name}` is for {}", takers.join(" and "))))
    }
}

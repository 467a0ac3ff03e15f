//! Reads one file of any format as a table, and reads it again if other files show the need.

use std::rc::Rc;

use jme_base::wording::listed;
use jme_base::{Fault, Outcome};
use jme_formats::delimited::{CsvOptions, Reader};
use jme_formats::detect::{Readable, detect};
use jme_formats::files::{Kept, Opened};
use jme_formats::json::{Contents, Json, JsonOptions};
use jme_formats::options::ReadOptions;
use jme_formats::origin::Origin;
use jme_formats::registry::{Hint, JSON};
use jme_formats::spreadsheet::SheetOptions;
use jme_formats::{files, json, parquet, spreadsheet};
use jme_platform::Files;
use jme_vm::value::Table;

/// The options for each reader, since any of them may turn out to be needed.
pub struct Readers {
    /// The format that every file is taken to be in. Without one, each file's is detected.
    pub format: Option<Readable>,
    pub delimited: CsvOptions,
    pub json: JsonOptions,
    pub sheet: SheetOptions,
    /// The name of each option that was given, with the formats that take it.
    pub given: Vec<(&'static str, &'static [Readable])>,
}

/// One of the files of a table.
pub struct Part<'a> {
    pub path: &'a str,
    /// The options that it is read with, which may come to differ from those of the other files.
    pub options: ReadOptions,
    /// These three are of its last reading.
    pub origin: Origin,
    pub format: Readable,
    pub table: Table,
    /// All of a pipe's bytes, in case it has to be read again.
    kept: Option<Kept>,
}

impl<'a> Part<'a> {
    pub fn new(path: &'a str, options: ReadOptions) -> Self {
        let (origin, format) = (Origin::new(path, "row"), Readable::Delimited);
        Self { path, options, origin, format, table: Table::default(), kept: None }
    }

    fn open(&mut self, files: &dyn Files) -> Outcome<Opened> {
        if let Some(kept) = &self.kept {
            return Ok(kept.open());
        }
        let (file, is_alone) = (files::open(files, self.path)?, !self.options.may_lack_columns);
        Ok(if file.can_reopen || is_alone { file } else { self.kept.insert(file.keep()?).open() })
    }

    pub fn read(&mut self, files: &Rc<dyn Files>, readers: &Readers) -> Outcome<()> {
        let (mut file, options) = (self.open(&**files)?, self.options.clone());
        self.origin = Origin::new(&file.name, "row");
        self.format = readers.format_of(&mut file, &mut self.origin)?;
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
            Readable::Json => return self.read_json(file, readers),
        };
        self.origin.adopt_notices(origin);
        self.table = Table::try_from(batch?)?;
        Ok(())
    }

    fn read_json(&mut self, mut file: Opened, readers: &Readers) -> Outcome<()> {
        let bytes = file.read_all()?;
        JSON.check_not_another(&bytes, &file.name)?;
        let text = files::text_of(bytes, &file.name, readers.delimited.encoding, |text| {
            self.origin.keep_notices(vec![text.into()]);
        })?;
        let mut options = JsonOptions { common: self.options.clone(), ..readers.json.clone() };
        if !readers.given.iter().any(|&(name, _)| name == "lines") {
            options.as_lines = files::hint(&file.inner_name, &JSON) == Hint::Lines
                || options.at.is_none() && options.layout.is_none() && json::is_one_record(&text);
        }
        let not_a_table = |document: &Json| {
            let keys = document.entries().into_iter().flatten().map(|(key, _)| &**key);
            let fault = Fault::new(format!("cannot read {}: its JSON is not a table", file.name));
            fault.with_help(match listed(keys) {
                keys if keys.is_empty() => {
                    "`read_json` of that file alone reads it as maps and vectors".into()
                }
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
    /// The options that all the formats have.
    pub fn shared(&self) -> ReadOptions {
        self.delimited.shared.clone()
    }

    /// The format to read the file in. Fails if that does not take an option that was given.
    pub fn format_of(&self, file: &mut Opened, origin: &mut Origin) -> Outcome<Readable> {
        let format = self.format.map_or_else(|| detect(file, origin), Ok)?;
        let Some((name, takers)) = self.given.iter().find(|(_, takers)| !takers.contains(&format))
        else {
            return Ok(format);
        };
        let takers: Vec<_> = takers.iter().map(|taker| taker.format().name).collect();
        Err(origin
            .fault(format!("it is {}, which has no option `{name}`", format.format().noun))
            .with_help(format!("`{name}` is for {}", takers.join(" and "))))
    }
}

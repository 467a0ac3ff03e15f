//! Opens the file of a reader's call for the column engine, which may then leave columns out, or
//! take the rows a batch at a time.

use std::rc::Rc;
use std::sync::Arc;

use jme_base::Outcome;
use jme_columns::Batch;
use jme_formats::delimited::{self, CsvOptions};
use jme_formats::detect::{Readable, detect};
use jme_formats::origin::Origin;
use jme_formats::scan::{Consumer, Scan};
use jme_formats::{files, parquet};
use jme_platform::{Files, STANDARD_STREAM, StoredFile};
use jme_vm::value::Value;

use super::{options, reading};
use crate::library::Call;

pub enum Source {
    Delimited(Box<delimited::Reader>),
    Parquet(Box<ParquetSource>),
}

pub struct ParquetSource {
    reader: parquet::Reader,
    origin: Origin,
    stored: Arc<dyn StoredFile>,
    files: Rc<dyn Files>,
}

impl Source {
    /// `call` is one of `reader`. The error says why the file is better read in the plain way.
    pub fn open(reader: &str, call: &Call) -> Result<Self, &'static str> {
        let paths = options::one_or_many(call.value("path").unwrap_or(&Value::Null));
        let [Value::String(path)] = &paths[..] else { return Err("there is not just one file") };
        let length = call.world.files().stored_length(path.as_str().as_ref());
        match length.filter(|_| path.as_str() != STANDARD_STREAM) {
            None => Err("it cannot be read twice"),
            Some(length) if length < call.world.engine.fewest_bytes => Err("it is small"),
            Some(_) => Self::at(path, reader, call)
                .ok()
                .flatten()
                .ok_or("it is not plain delimited text or Parquet"),
        }
    }

    fn at(path: &str, reader: &str, call: &Call) -> Outcome<Option<Self>> {
        let files = call.world.files();
        let mut file = files::open(&*files, path)?;
        let mut origin = Origin::new(&file.name, "row");
        let format = match reader {
            "read_table" => {
                let format = detect(&mut file, path, &mut origin)?;
                reading::readers(call)?.check_taken(format, &origin)?;
                Some(format).filter(|_| origin.take_notices().is_empty())
            }
            // Unlike `read_table`, these two refuse a vector of one path.
            "read_csv" => call.text("path").map(|_| Some(Readable::Delimited))?,
            _ => call.text("path").map(|_| Some(Readable::Parquet))?,
        };
        Ok(match (format, file.in_place()) {
            (Some(Readable::Delimited), _) => {
                let options =
                    CsvOptions { sizes: call.world.engine.sizes, ..reading::csv_options(call)? };
                Some(Self::Delimited(delimited::Reader::new(file, files, path, options)?.into()))
            }
            (Some(Readable::Parquet), Some(stored)) => {
                let reader = parquet::Reader::open(file, options::shared(call)?, &mut origin)?;
                Some(Self::Parquet(ParquetSource { reader, origin, stored, files }.into()))
            }
            _ => None,
        })
    }

    /// The names of the columns that will be read.
    pub fn chosen(&self) -> Vec<String> {
        match self {
            Self::Delimited(reader) => reader.chosen(),
            Self::Parquet(file) => file.reader.chosen(),
        }
    }

    pub fn keep_only(&mut self, is_wanted: impl Fn(&str) -> bool) {
        match self {
            Self::Delimited(reader) => reader.keep_only(is_wanted),
            Self::Parquet(file) => file.reader.keep_only(is_wanted),
        }
    }

    pub fn as_parquet(&mut self) -> Option<&mut parquet::Reader> {
        if let Self::Parquet(file) = self { Some(&mut file.reader) } else { None }
    }

    /// Whether what has been read might have come out differently beside the columns left out.
    pub fn is_in_doubt(&self) -> bool {
        matches!(self, Self::Delimited(reader) if reader.is_in_doubt())
    }

    /// These two give `None` for any error, which the plain reader will then meet and report.
    pub fn read(&mut self) -> Option<Batch<'static>> {
        match self {
            Self::Delimited(reader) => reader.read(None).ok(),
            Self::Parquet(file) => file
                .reader
                .read(&mut file.origin)
                .ok()
                .filter(|_| file.stored.check_unchanged().is_ok()),
        }
    }

    pub fn scan(&mut self, consumer: &mut dyn Consumer) -> Option<Scan> {
        match self {
            Self::Delimited(reader) => reader.scan(consumer).ok(),
            Self::Parquet(file) => {
                let outcome =
                    file.reader.scan(&mut file.origin, &mut *file.files.progress(), consumer).ok();
                outcome.filter(|_| file.stored.check_unchanged().is_ok())
            }
        }
    }

    pub fn origin(&mut self) -> &mut Origin {
        match self {
            Self::Delimited(reader) => &mut reader.origin,
            Self::Parquet(file) => &mut file.origin,
        }
    }
}

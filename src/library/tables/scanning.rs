//! Opens the file of a reader's call for the column engine, which may then leave columns out, or
//! take the rows a batch at a time.

use std::rc::Rc;
use std::sync::Arc;

use jme_base::Outcome;
use jme_columns::Batch;
use jme_formats::detect::Readable;
use jme_formats::origin::Origin;
use jme_formats::scan::{Consumer, Scan};
use jme_formats::{delimited, files, parquet};
use jme_platform::{Files, STANDARD_STREAM, StoredFile};

use super::any_format::Readers;
use super::scanning_several::Several;
use super::{options, reading};
use crate::library::Call;

/// A compressed file counts as this many times its length, since its rows may take that much memory.
const PACKING: u64 = 32;

pub enum Source {
    Delimited(Box<delimited::Reader>),
    Parquet(Box<ParquetSource>),
    Several(Box<Several>),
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
        let (files, is_odd) = (
            call.world.files(),
            "it is not plain delimited text or Parquet, or an option is wrong",
        );
        let paths = options::paths(call).map_err(|_| "it cannot be found")?;
        let length = |path: &String| {
            let is_packed = files::unpacked(path) != path || files::extension(path) == "parquet";
            let stored = files.stored_length(path.as_ref()).filter(|_| path != STANDARD_STREAM)?;
            Some(stored.saturating_mul(if is_packed { PACKING } else { 1 }))
        };
        match paths
            .iter()
            .map(length)
            .try_fold(0_u64, |total, length| Some(total.saturating_add(length?)))
        {
            None => return Err("it cannot be read twice"),
            Some(length) if length < call.world.engine.fewest_bytes => return Err("it is small"),
            Some(_) => {}
        }
        let format = match reader {
            "read_csv" => Some(Readable::Delimited),
            "read_parquet" => Some(Readable::Parquet),
            _ => None,
        };
        let mut readers = reading::readers(call, format).map_err(|_| is_odd)?;
        readers.delimited.sizes = call.world.engine.sizes;
        match (&paths[..], call.optional("source", Call::text).map_err(|_| is_odd)?) {
            ([path], None) => Self::at(path, &readers, files).ok().flatten(),
            (_, source) => {
                Several::open(paths, readers, source, files).map(|it| Self::Several(it.into()))
            }
        }
        .ok_or(is_odd)
    }

    pub(super) fn at(path: &str, readers: &Readers, files: Rc<dyn Files>) -> Outcome<Option<Self>> {
        let mut file = files::open(&*files, path)?;
        let mut origin = Origin::new(&file.name, "row");
        let format = readers.format_of(&mut file, &mut origin)?;
        let format = Some(format).filter(|_| origin.take_notices().is_empty());
        Ok(match (format, file.in_place()) {
            (Some(Readable::Delimited), _) => {
                let options = readers.delimited.clone();
                Some(Self::Delimited(delimited::Reader::new(file, files, path, options)?.into()))
            }
            (Some(Readable::Parquet), Some(stored)) => {
                let reader = parquet::Reader::open(file, readers.shared(), &mut origin)?;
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
            Self::Several(several) => several.chosen(),
        }
    }

    pub fn keep_only(&mut self, is_wanted: impl Fn(&str) -> bool) {
        match self {
            Self::Delimited(reader) => reader.keep_only(is_wanted),
            Self::Parquet(file) => file.reader.keep_only(is_wanted),
            Self::Several(several) => several.keep_only(is_wanted),
        }
    }

    pub fn as_parquet(&mut self) -> Option<&mut parquet::Reader> {
        if let Self::Parquet(file) = self { Some(&mut file.reader) } else { None }
    }

    /// Whether what has been read might have come out differently beside the columns left out.
    pub fn is_in_doubt(&self) -> bool {
        matches!(self, Self::Delimited(reader) if reader.is_in_doubt())
            || matches!(self, Self::Several(several) if several.is_in_doubt)
    }

    /// These two give `None` for any error, which the plain reader will then meet and report.
    pub fn read(&mut self) -> Option<Batch<'static>> {
        match self {
            Self::Delimited(reader) => reader.read(None).ok(),
            Self::Several(several) => several.read(),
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
            Self::Several(several) => several.scan(consumer),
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
            Self::Several(several) => &mut several.origin,
        }
    }
}

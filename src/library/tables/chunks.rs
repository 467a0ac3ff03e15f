//! The natives of `each_chunk`, which reads delimited files a piece at a time.
//!
//! Rows that have been handed on cannot be read again. So the first file that has values in a column
//! sets its type, and the later files are made to conform to it.

use std::collections::VecDeque;
use std::rc::Rc;

use indexmap::IndexMap;
use jme_base::wording::quote;
use jme_base::{Fault, Outcome};
use jme_columns::ColumnType;
use jme_formats::cells::Finding;
use jme_formats::delimited::{Chunks, CsvOptions, Reader};
use jme_formats::origin::Origin;
use jme_platform::Files;
use jme_vm::value::{Elements, Handle, Table, Text, Value};

use super::digest::Digest;
use super::stacking::{add_source, look_alikes, type_of, would_round};
use super::{options, reading};
use crate::library::{Call, Native};

pub const NATIVES: &[Native] =
    &[Native::new("_open_chunks", open_chunks), Native::new("_next_chunk", next_chunk)];

fn open_chunks(call: &mut Call) -> Outcome<Value> {
    let Value::Int(rows @ 1..) = *call.value("rows")? else {
        return Err(call.wrong("rows", "an Int of at least 1"));
    };
    let series = Series {
        options: reading::csv_options(call)?,
        rows: rows as usize,
        source: call.optional("source", Call::text)?,
        paths: options::paths(call)?.into(),
        files: call.world.files(),
        current: None,
        types: IndexMap::new(),
        digest: Digest::default(),
        is_first: true,
    };
    Ok(Handle::value("File", series))
}

fn next_chunk(call: &mut Call) -> Outcome<Value> {
    // Progress goes to standard error, and must follow what has been printed.
    call.world.console.flush()?;
    let file = match call.value("file")? {
        Value::Handle(handle) => handle.resource::<Series>(),
        _ => None,
    };
    let mut series = file.ok_or_else(|| call.wrong("file", "an open file"))?;
    let mut notices = Vec::new();
    let chunk = series.next(&mut notices);
    drop(series);
    call.world.console.notices(notices);
    Ok(chunk?.into())
}

struct Series {
    files: Rc<dyn Files>,
    options: CsvOptions,
    rows: usize,
    source: Option<Text>,
    /// The files that have not been finished, of which the first may be open.
    paths: VecDeque<String>,
    current: Option<Chunks>,
    is_first: bool,
    /// The columns so far, each with its type if that has been set.
    types: IndexMap<Text, Option<ColumnType>>,
    digest: Digest,
}

impl Series {
    fn next(&mut self, notices: &mut Vec<String>) -> Outcome<Option<Table>> {
        while let Some(path) = self.paths.front().cloned() {
            let mut chunks = match self.current.take() {
                Some(chunks) => chunks,
                None => {
                    let reader = Reader::open(self.files.clone(), &path, self.options.clone())?;
                    Chunks::new(reader, self.rows)
                }
            };
            let (batch, origin) = (chunks.next_chunk(), &mut chunks.reader.origin);
            notices.extend(match self.is_first && self.paths.len() == 1 {
                true => origin.take_notices(),
                false => self.digest.add(origin),
            });
            let Some(batch) = batch? else {
                self.finish(chunks.reader);
                continue;
            };
            let mut table = self.conformed(&Table::try_from(batch)?, origin)?;
            self.source.iter().try_for_each(|name| add_source(&mut table, name, &path))?;
            self.current = Some(chunks);
            return Ok(Some(table));
        }
        notices.extend(self.digest.repeats());
        Ok(None)
    }

    /// Moves on from a file, and has the later ones read as it was.
    fn finish(&mut self, reader: Reader) {
        let options = &mut self.options.shared;
        for (name, finding) in reader.origin.findings {
            if let Finding::Proves(convention) = finding {
                options.conventions.entry(name).or_insert(convention);
            }
        }
        for (name, _) in self.types.iter().filter(|(_, set)| **set == Some(ColumnType::String)) {
            if options.asked_type(name).is_none() {
                options.ask_for_text(name);
            }
        }
        (options.may_lack_columns, self.is_first) = (true, false);
        self.paths.pop_front();
    }

    /// The chunk with all the columns so far, in their order and of their types.
    fn conformed(&mut self, chunk: &Table, origin: &mut Origin) -> Outcome<Table> {
        let known = self.types.len();
        for name in chunk.names() {
            let set = self.types.entry(name.clone()).or_default();
            *set = set.or_else(|| type_of(chunk, name));
        }
        if self.types.len() > known {
            let is_new = |name: &str| self.types.get_index_of(&Text::from(name)) >= Some(known);
            let mut pairs = look_alikes(self.types.keys().map(Text::as_str));
            if let Some([old, new]) =
                pairs.find(|&[old, new]| is_new(new) && !chunk.has_column(old))
            {
                origin
                    .notice(format!("`{new}` is a new column, and not the earlier files' `{old}`"));
            }
        }
        let file = &origin.name;
        let column = |(name, &set): (&Text, &Option<ColumnType>)| {
            if !chunk.has_column(name) {
                return Ok((name.clone(), Elements::Nulls(chunk.height())));
            }
            let column = chunk.column(name)?;
            let conformed = match set.zip(type_of(chunk, name)) {
                Some((ColumnType::Float, ColumnType::Int)) if !would_round(column) => {
                    column.iter().map(|cell| cell.as_number().into()).collect()
                }
                Some((set, found)) if set != found => return Err(misfit(name, set, found, file)),
                _ => column.clone(),
            };
            Ok((name.clone(), conformed))
        };
        Table::new(self.types.iter().map(column).collect::<Outcome<Vec<_>>>()?)
    }
}

fn misfit(name: &str, set: ColumnType, found: ColumnType, file: &str) -> Fault {
    let are_fractions = (set, found) == (ColumnType::Int, ColumnType::Float);
    let wider = if are_fractions { found } else { ColumnType::String };
    Fault::new(format!(
        "cannot read {file}: the column `{name}` is {found}, but an earlier file set its type to {set}"
    ))
    .with_help(format!("give its type from the start, as in `types: {{{}: \"{wider}\"}}`", quote(name)))
}

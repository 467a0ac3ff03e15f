//! Scans several files one after another, as if they were the table that `stacking` makes of them.
//!
//! Each batch is given all of the table's columns, in the types that fit the batches so far. If a
//! later file sets or widens a type, the scan goes on only to learn the types, and is then done again.
//! Where `stacking` would read a file for a second time, this stops, and leaves the work to that.

use std::rc::Rc;

use indexmap::IndexMap;
use jme_base::wording::counted;
use jme_columns::{Batch, Column, ColumnType, DateKind, Dictionary, Nullable, Texts};
use jme_formats::cells::Convention;
use jme_formats::origin::Origin;
use jme_formats::scan::{Consumer, Scan};
use jme_platform::Files;
use jme_vm::value::Text;

use super::any_format::Readers;
use super::digest::Digest;
use super::scanning::Source;
use super::stacking::look_alikes;

pub struct Several {
    paths: Vec<String>,
    readers: Readers,
    files: Rc<dyn Files>,
    /// The columns that are wanted from the files.
    columns: IndexMap<String, Typing>,
    /// The name of the column of paths, if that is wanted.
    source: Option<Text>,
    pub origin: Origin,
    pub is_in_doubt: bool,
    /// Whether a scan has been through all of the files, so that the types are final.
    has_seen_all: bool,
}

/// What the batches so far have shown of a column.
#[derive(Clone, Copy)]
struct Typing {
    column_type: ColumnType,
    date_kind: Option<DateKind>,
    has_floats: bool,
}

impl Several {
    /// Looks at the top of each file, for the names of its columns. Only one is ever open at a time.
    pub fn open(
        paths: Vec<String>,
        readers: Readers,
        source: Option<Text>,
        files: Rc<dyn Files>,
    ) -> Option<Self> {
        let unknown = Typing { column_type: ColumnType::Null, date_kind: None, has_floats: false };
        let mut columns = IndexMap::new();
        for path in &paths {
            let names = Source::at(path, &readers, files.clone()).ok()??.chosen();
            columns.extend(names.into_iter().map(|name| (name, unknown)));
        }
        let is_taken = source.as_ref().is_some_and(|name| columns.contains_key(name.as_str()));
        let needs_notice = look_alikes(columns.keys().map(String::as_str)).next().is_some();
        let origin = Origin::new(counted(paths.len(), "file"), "row");
        (!is_taken && !needs_notice).then(|| Self {
            paths,
            readers,
            files,
            columns,
            source,
            origin,
            is_in_doubt: false,
            has_seen_all: false,
        })
    }

    pub fn chosen(&self) -> Vec<String> {
        self.columns.keys().cloned().chain(self.source.as_deref().map(String::from)).collect()
    }

    pub fn keep_only(&mut self, is_wanted: impl Fn(&str) -> bool) {
        self.columns.retain(|name, _| is_wanted(name));
        self.source.take_if(|name| !is_wanted(name));
    }

    pub fn read(&mut self) -> Option<Batch<'static>> {
        loop {
            let mut whole = Whole(None);
            match self.scan(&mut whole)? {
                Scan::Finished => return whole.0,
                Scan::Again => {}
                Scan::Stopped => return None,
            }
        }
    }

    pub fn scan(&mut self, consumer: &mut dyn Consumer) -> Option<Scan> {
        let (mut digest, mut findings) = (Digest::default(), Vec::new());
        let mut relay = Relay {
            consumer,
            columns: &mut self.columns,
            source: self.source.as_deref(),
            path: "",
            batches: 0,
            has_seen_all: self.has_seen_all,
            is_stale: false,
        };
        for path in &self.paths {
            let mut file = Source::at(path, &self.readers, self.files.clone()).ok()??;
            // The rows of a file that has none of the wanted columns must still be counted.
            let mut kept = file.chosen();
            match kept.iter().any(|name| relay.columns.contains_key(name)) {
                true => kept.retain(|name| relay.columns.contains_key(name)),
                false => kept.truncate(1),
            }
            file.keep_only(|name| kept.iter().any(|each| each == name));
            let (batches_before, mut outcome) = (relay.batches, Scan::Again);
            relay.path = path;
            while outcome == Scan::Again && relay.batches == batches_before {
                outcome = file.scan(&mut relay)?;
                self.is_in_doubt |= file.is_in_doubt();
            }
            if outcome != Scan::Finished {
                return Some(Scan::Stopped);
            }
            digest.add(file.origin());
            findings.push(std::mem::take(&mut file.origin().findings));
        }
        let depends_on_others = |name: &String| {
            let mut all = findings.iter().filter_map(|file| file.get(name).copied());
            let agreed = Convention::agreed(all.clone());
            agreed.is_some_and(|agreed| all.any(|finding| finding.depends_on(agreed)))
        };
        if relay.columns.keys().any(depends_on_others) {
            return Some(Scan::Stopped);
        } else if relay.is_stale {
            self.has_seen_all = true;
            return Some(Scan::Again);
        }
        self.origin.keep_notices(digest.notices());
        Some(Scan::Finished)
    }
}

/// Passes one file's batches on as batches of the whole table.
struct Relay<'a> {
    consumer: &'a mut dyn Consumer,
    columns: &'a mut IndexMap<String, Typing>,
    source: Option<&'a str>,
    path: &'a str,
    batches: usize,
    has_seen_all: bool,
    /// Whether some batch came before one of its types was known. No more are then passed on.
    is_stale: bool,
}

impl Consumer for Relay<'_> {
    fn wanted_height(&self) -> usize {
        self.consumer.wanted_height()
    }

    fn take(&mut self, batch: Batch<'static>) -> Option<()> {
        let height = batch.height();
        let mut given: foldhash::HashMap<_, _> = batch.into_columns().collect();
        let mut columns = Vec::new();
        for (name, typing) in self.columns.iter_mut() {
            let before = typing.column_type;
            let column = typing.admit(given.remove(name).unwrap_or(Column::Nulls(height)))?;
            self.is_stale |= self.batches > 0 && typing.column_type != before;
            self.is_stale |= !self.has_seen_all && typing.column_type == ColumnType::Null;
            columns.push((name.clone(), column));
        }
        columns.extend(self.source.map(|name| (name.into(), repeated(self.path, height))));
        self.batches += 1;
        if self.is_stale { Some(()) } else { self.consumer.take(Batch::new(columns).ok()?) }
    }
}

fn repeated(text: &str, length: usize) -> Column<'static> {
    let mut dictionary = Dictionary::default();
    let code = dictionary.intern(text);
    Column::Texts(Texts::new(vec![code; length], dictionary))
}

impl Typing {
    /// Widens the type to fit the column, and gives the column in that type. Gives `None` if it
    /// takes more than that, or if the result could depend on the order of the files.
    fn admit(&mut self, column: Column<'static>) -> Option<Column<'static>> {
        use ColumnType::{Float, Int, Null};
        let found = column.column_type();
        if matches!(column, Column::Any(_) | Column::Lists(_)) || column.levels().is_some() {
            return None;
        }
        if let Column::Floats(floats) = &column {
            self.has_floats = self.has_floats || floats.iter().any(|float| !float.is_null());
        }
        match (self.column_type, &column) {
            (_, &Column::Nulls(length)) => {
                let mut nulls = Column::nulls(self.column_type, length);
                nulls.widen_dates(self.date_kind.unwrap_or_default());
                return Some(nulls);
            }
            (Float, Column::Ints(ints)) if self.has_floats => {
                let exact = |int: &i64| match int.non_null() {
                    Some(int) => (int as f64 as i128 == int.into()).then_some(int as f64),
                    None => Some(f64::NULL),
                };
                return ints.iter().map(exact).collect::<Option<Vec<_>>>().map(Column::from);
            }
            (Int, Column::Floats(_)) if self.has_floats => self.column_type = Float,
            (Null, _) => (self.column_type, self.date_kind) = (found, column.date_kind()),
            _ => {}
        }
        ((self.column_type, self.date_kind) == (found, column.date_kind())).then_some(column)
    }
}

/// Collects all of the batches.
struct Whole(Option<Batch<'static>>);

impl Consumer for Whole {
    fn wanted_height(&self) -> usize {
        1 << 20
    }

    fn take(&mut self, batch: Batch<'static>) -> Option<()> {
        match &mut self.0 {
            Some(rows) => rows.append(&batch),
            None => self.0 = Some(batch),
        }
        jme_columns::check_length(self.0.as_ref()?.height() as u128).ok().map(drop)
    }
}

//! Parquet, read and written column by column.
//!
//! Each leaf of the schema is a column. The fields of a struct get dotted names, and a list
//! gives a list in each cell.
//!
//! The `parquet` crate decodes the pages, but it trusts the sizes that a file claims. So `footer`
//! and `chunks` read the metadata themselves, through `thrift`, and `claims` checks it first.
//! `types` then chooses each column's type, helped by what `arrow` and `pandas` find beside the schema.
//! `levels` makes factors of ordered categories.
//! `direct` is a fast path for the commonest columns, which decodes their pages itself, as `coded`
//! encodes them. `bounds` reads the statistics by which a pipeline may skip a row group.

mod arrow;
mod bounds;
mod chunks;
mod claims;
mod coded;
mod direct;
mod flatbuffers;
mod footer;
mod in_place;
mod leaf;
mod levels;
mod pandas;
mod remarks;
mod runs;
mod thrift;
mod types;
mod write;

use std::ops::Range;
use std::sync::Arc;

use chunks::Chunk;
use footer::Footer;
pub(crate) use footer::MAGIC;
use in_place::{InMemory, InPlace};
use jme_base::Outcome;
use jme_columns::{Batch, Column, ColumnType, parallel};
use jme_platform::Progress;
use leaf::Leaf;
use pandas::Pandas;
use parquet::basic::ConvertedType;
use parquet::column::page::PageReader;
use parquet::file::reader::{ChunkReader, Length, SerializedPageReader};
use parquet::schema::types::Type;
use remarks::Remark;
pub use write::{Writer, check_type, encode};

use super::damage::{contained, damaged};
use super::names;
use super::options::ReadOptions;
use super::origin::Origin;
use super::registry::{PARQUET, SIGNATURE_LENGTH};
use crate::files::Opened;
use crate::scan::{Consumer, Scan};

pub fn read(opened: Opened, options: ReadOptions, origin: &mut Origin) -> Outcome<Batch<'static>> {
    Reader::open(opened, options, origin)?.read(origin)
}

/// A file whose footer has been read.
pub struct Reader {
    source: Arc<InPlace>,
    footer: Footer,
    pandas: Pandas,
    /// By the position of their leaves.
    remarks: foldhash::HashMap<usize, Remark>,
    columns: Vec<(String, Source)>,
}

impl Reader {
    pub fn open(mut opened: Opened, options: ReadOptions, origin: &mut Origin) -> Outcome<Self> {
        // A plain file is read in place, so that the columns that are left out cost nothing.
        let source = match opened.in_place() {
            Some(file) => InPlace(file),
            None => InPlace(Arc::new(InMemory(opened.read_all()?))),
        };
        contained(&origin.name.clone(), || Self::from_source(source, options, origin))
    }

    fn from_source(source: InPlace, options: ReadOptions, origin: &mut Origin) -> Outcome<Self> {
        let start = source.get_bytes(0, source.len().min(SIGNATURE_LENGTH as u64) as usize);
        PARQUET.check_signature(&start.map_err(|_| damaged(&origin.name))?, &origin.name)?;
        let footer = Footer::read(&source, origin)?;
        let (pandas, remarks) = (Pandas::of(&footer), arrow::remarks(&footer, origin));
        let mut leaves = Vec::new();
        name_leaves(footer.schema.root_schema(), &mut Vec::new(), 0, &mut leaves);
        let mut sources: Vec<_> = leaves.into_iter().zip((0..).map(Source::Leaf)).collect();
        pandas.restore_index(&mut sources);
        let (written, sources): (Vec<_>, Vec<_>) = sources.into_iter().unzip();
        let names = names::unique_keys(&written, origin);
        let wanted = options.columns.map(|wanted| with_fields(wanted, &names));
        let chosen = ReadOptions { columns: wanted, ..options }.select(&names, origin)?;
        let columns =
            chosen.into_iter().map(|chosen| (names[chosen].clone(), sources[chosen])).collect();
        Ok(Self { source: Arc::new(source), footer, pandas, remarks, columns })
    }

    /// The names of the columns that will be read.
    pub fn chosen(&self) -> Vec<String> {
        self.columns.iter().map(|(name, _)| name.clone()).collect()
    }

    pub fn keep_only(&mut self, is_wanted: impl Fn(&str) -> bool) {
        self.columns.retain(|(name, _)| is_wanted(name));
    }

    /// Leaves out the row groups for which `are_wanted` has `false`.
    pub fn keep_groups(&mut self, are_wanted: &[bool]) {
        let mut are_wanted = are_wanted.iter();
        self.footer.groups.retain(|_| are_wanted.next() != Some(&false));
    }

    pub fn read(&self, origin: &mut Origin) -> Outcome<Batch<'static>> {
        let chunks = self.chunks(origin)?;
        self.read_groups(&chunks, 0..self.footer.groups.len(), origin)
    }

    /// Hands on whole row groups. It stops if a column's type differs from one batch to another.
    pub fn scan(
        &self,
        origin: &mut Origin,
        progress: &mut dyn Progress,
        consumer: &mut dyn Consumer,
    ) -> Outcome<Scan> {
        if self.columns.iter().any(|(_, source)| matches!(source, Source::Range { .. })) {
            return Ok(Scan::Stopped);
        }
        let (chunks, groups, length) =
            (self.chunks(origin)?, &self.footer.groups, self.source.len());
        let (mut start, mut height, mut types) = (0, 0, None::<Vec<(ColumnType, bool)>>);
        for (end, group) in (1..).zip(groups) {
            height += group.height;
            if height == 0 || height < consumer.wanted_height() as u64 && end < groups.len() {
                continue;
            }
            let batch = self.read_groups(&chunks, start..end, origin)?;
            origin.drop_repeated_notices();
            let type_of =
                |(_, column): (_, &Column)| (column.column_type(), column.levels().is_some());
            let found: Vec<_> = batch.columns().map(type_of).collect();
            if *types.get_or_insert_with(|| found.clone()) != found
                || consumer.take(batch).is_none()
            {
                return Ok(Scan::Stopped);
            }
            progress.show(&origin.name, length / groups.len() as u64 * end as u64, Some(length));
            (start, height) = (end, 0);
        }
        Ok(Scan::Finished)
    }

    /// Each column's chunk in each row group.
    fn chunks(&self, origin: &Origin) -> Outcome<Vec<Vec<Chunk>>> {
        let (mut found, mut values) = (Vec::new(), 0_u64);
        for (name, source) in &self.columns {
            let chunks = match *source {
                Source::Range { .. } => {
                    values = values.saturating_add(self.footer.height.unsigned_abs());
                    Vec::new()
                }
                Source::Leaf(position) => contained(&origin.name, || {
                    chunks::find(&*self.source, &self.footer, position, name, origin)
                })?,
            };
            values = chunks.iter().fold(values, |sum, chunk| sum.saturating_add(chunk.values));
            found.push(chunks);
        }
        claims::check_values(values, &*self.source, origin)?;
        Ok(found)
    }

    fn read_groups(
        &self,
        chunks: &[Vec<Chunk>],
        groups: Range<usize>,
        origin: &mut Origin,
    ) -> Outcome<Batch<'static>> {
        let file_name = &origin.name.clone();
        let columns = || {
            self.columns
                .iter()
                .zip(chunks.iter().map(|chunks| chunks.get(groups.clone()).unwrap_or_default()))
        };
        let directly = |((name, source), chunks): (&(String, Source), &[Chunk])| match *source {
            Source::Leaf(position)
                if let None | Some(Remark::Ordered(_)) = self.remark(name, position) =>
            {
                let read = || {
                    Ok(direct::read(&self.footer.schema.column(position), chunks, &|chunk| {
                        self.pages(chunk)
                    }))
                };
                contained(file_name, read).ok()?
            }
            _ => None,
        };
        let decoded = parallel::each_if_large(self.footer.height as usize, columns(), directly);
        let mut batch = Vec::new();
        for ((((name, source), chunks), decoded), all_chunks) in columns().zip(decoded).zip(chunks)
        {
            let column = match (decoded, *source) {
                (Some(column), _) => column,
                (None, Source::Range { start, step }) => {
                    pandas::range(start, step, self.footer.height, file_name)?
                }
                (None, Source::Leaf(position)) => {
                    contained(file_name, || self.read_leaf(name, position, chunks, origin))?
                }
            };
            batch.push((name.clone(), self.in_order(name, *source, column, all_chunks, origin)?));
        }
        Batch::new(batch)
    }

    /// Makes a factor of a column that is marked as ordered. `chunks` are those of every row group.
    fn in_order(
        &self,
        name: &str,
        source: Source,
        column: Column<'static>,
        chunks: &[Chunk],
        origin: &mut Origin,
    ) -> Outcome<Column<'static>> {
        let Source::Leaf(position) = source else { return Ok(column) };
        let Some(Remark::Ordered(order)) = self.remark(name, position) else { return Ok(column) };
        let pages = chunks.iter().map(|chunk| self.pages(chunk));
        let factor = contained(&origin.name, || Ok(order.apply(&column, pages)))?;
        if factor.is_none() {
            origin.notice(format!(
                "the column `{name}` holds ordered categories, which were read without their order"
            ));
        }
        Ok(factor.unwrap_or(column))
    }

    /// The general path, which takes any column and words every error.
    fn read_leaf(
        &self,
        name: &str,
        position: usize,
        chunks: &[Chunk],
        origin: &mut Origin,
    ) -> Outcome<Column<'static>> {
        let (descriptor, lengths) = (self.footer.schema.column(position), Vec::new());
        let mut leaf =
            Leaf { chunks, pages: &|chunk| self.pages(chunk), name, descriptor, lengths, origin };
        if leaf.descriptor.max_rep_level() > 1 {
            return Err(leaf.refusal("lists within lists"));
        }
        let column = types::read(&mut leaf, self.remark(name, position))?;
        Ok(leaf.into_rows(column))
    }

    fn remark(&self, name: &str, position: usize) -> Option<&Remark> {
        self.remarks.get(&position).or(self.pandas.remark(name))
    }

    fn pages(&self, chunk: &Chunk) -> Option<Box<dyn PageReader>> {
        let pages = SerializedPageReader::new(
            self.source.clone(),
            &chunk.metadata,
            chunk.height as usize,
            None,
        );
        Some(Box::new(pages.ok()?))
    }
}

#[derive(Clone, Copy)]
enum Source {
    Leaf(usize),
    /// An index that pandas describes instead of storing it.
    Range {
        start: i64,
        step: i64,
    },
}

/// A struct's name stands for all of its fields.
fn with_fields(wanted: Vec<String>, names: &[String]) -> Vec<String> {
    let expand = |name: String| {
        let prefix = format!("{name}.");
        let fields = Vec::from_iter(names.iter().filter(|each| each.starts_with(&prefix)).cloned());
        if fields.is_empty() || names.contains(&name) { vec![name] } else { fields }
    };
    wanted.into_iter().flat_map(expand).collect()
}

/// Adds the path to each leaf below `group`, without the levels that only spell out a list or a
/// map. The next `hidden` levels are of that kind.
fn name_leaves<'a>(
    group: &'a Type,
    path: &mut Vec<&'a str>,
    hidden: usize,
    names: &mut Vec<String>,
) {
    for node in fields(group) {
        let length = path.len();
        path.extend((hidden == 0).then_some(node.name()));
        names.extend(node.is_primitive().then(|| path.join(".")));
        let wraps_one = fields(node).first().is_some_and(|repeated| fields(repeated).len() == 1);
        let hidden = match node.get_basic_info().converted_type() {
            ConvertedType::LIST if wraps_one => 2,
            ConvertedType::LIST | ConvertedType::MAP => 1,
            _ => hidden.saturating_sub(1),
        };
        name_leaves(node, path, hidden, names);
        path.truncate(length);
    }
}

fn fields(node: &Type) -> &[Arc<Type>] {
    if node.is_group() { node.get_fields() } else { &[] }
}

//! What a file says of its own size, checked before the decoder recurses or makes room on its word.

use jme_vm::Outcome;
use parquet::file::metadata::{ColumnChunkMetaData, RowGroupMetaData};
use parquet::file::reader::ChunkReader;

use super::thrift::Thrift;
use crate::formats::damage::{check_expansion, damaged};
use crate::formats::origin::Origin;

const MOST_DEPTH: usize = 127;

/// A run of equal values takes a few bytes however long it is. Writers start a new group about
/// every million rows, so even a constant column has fewer values than this for each byte.
const MOST_VALUES_PER_BYTE: u64 = 20_000;
const VALUES_ALWAYS_ALLOWED: u64 = 100_000_000;

pub fn check_depth(source: &impl ChunkReader, origin: &Origin) -> Outcome<()> {
    match schema_depth(source) {
        Some(0..=MOST_DEPTH) => Ok(()),
        Some(_) => Err(origin.fault(format!("its columns are nested more than {MOST_DEPTH} deep"))),
        None => Err(damaged(&origin.name)),
    }
}

/// The footer lists the schema's nodes, each before its children, of which it gives the number.
fn schema_depth(source: &impl ChunkReader) -> Option<usize> {
    const SCHEMA: u64 = 2;
    const CHILDREN: u64 = 5;
    let end = source.len().checked_sub(8)?;
    let length = u32::from_le_bytes(*source.get_bytes(end, 4).ok()?.first_chunk()?);
    let mut footer = Thrift::new(source.get_read(end.checked_sub(length.into())?).ok()?);
    let (mut unmet, mut deepest, mut depth) = (Vec::<u64>::new(), 0, None);
    let mut node = |thrift: &mut Thrift<_>| {
        while unmet.pop_if(|children| *children == 0).is_some() {}
        unmet.last_mut().into_iter().for_each(|children| *children -= 1);
        deepest = deepest.max(unmet.len());
        thrift.fields(|thrift, number, kind| match number {
            CHILDREN => thrift.count().map(|children| unmet.push(children)),
            _ => thrift.skip(kind),
        })?;
        Some(deepest)
    };
    // The rest of the footer may be long, so the walk is broken off after the schema.
    footer.fields(|thrift, number, kind| match number {
        SCHEMA => {
            thrift.items(|thrift, _| node(thrift).map(|so_far| depth = Some(so_far))).and(None)
        }
        _ => thrift.skip(kind),
    });
    depth
}

pub fn check_values(values: u64, source: &impl ChunkReader, origin: &Origin) -> Outcome<()> {
    if values <= VALUES_ALWAYS_ALLOWED.max(source.len().saturating_mul(MOST_VALUES_PER_BYTE)) {
        return Ok(());
    }
    Err(origin.fault(format!(
        "it claims {values} values in {} bytes: past {VALUES_ALWAYS_ALLOWED} values, \
         the limit is {MOST_VALUES_PER_BYTE} for each byte",
        source.len()
    )))
}

/// How many values the pages of a leaf hold, nulls included.
pub fn count_values(
    source: &impl ChunkReader,
    groups: &[RowGroupMetaData],
    position: usize,
    name: &str,
    origin: &Origin,
) -> Outcome<u64> {
    let damaged = || damaged(&origin.name).at(format_args!("in the column `{name}`"));
    let place = format!("a page of the column `{name}` of {}", origin.name);
    let mut total = 0_u64;
    for group in groups {
        let (chunk, mut values) = (group.column(position), 0_u64);
        for page in pages(source, chunk).ok_or_else(damaged)? {
            check_expansion(page.size as usize, page.packed_size as usize, &place)?;
            values = values.saturating_add(page.values);
        }
        let is_list = chunk.column_descr().max_rep_level() > 0;
        match u64::try_from(group.num_rows()) {
            Ok(rows) if rows == values || is_list && rows < values => {}
            _ => return Err(damaged()),
        }
        total = total.saturating_add(values);
    }
    Ok(total)
}

#[derive(Default)]
struct Page {
    size: u64,
    packed_size: u64,
    /// A page has one or the other.
    values: u64,
    dictionary_entries: u64,
}

/// `None` if one is damaged.
fn pages(source: &impl ChunkReader, chunk: &ColumnChunkMetaData) -> Option<Vec<Page>> {
    let (mut start, length) = chunk.byte_range();
    let end = start.checked_add(length).filter(|&end| end <= source.len())?;
    let mut pages = Vec::new();
    while start < end {
        jme_vm::checkpoint();
        let (mut header, mut page) = (Thrift::new(source.get_read(start).ok()?), Page::default());
        header.fields(|thrift, number, kind| match number {
            2 => thrift.count().map(|size| page.size = size),
            3 => thrift.count().map(|size| page.packed_size = size),
            5 | 8 => leading_count(thrift).map(|count| page.values = count),
            7 => leading_count(thrift).map(|count| page.dictionary_entries = count),
            _ => thrift.skip(kind),
        })?;
        start =
            (start + header.position).checked_add(page.packed_size).filter(|&next| next <= end)?;
        // No entry takes less than a bit.
        pages.push(Some(page).filter(|page| page.dictionary_entries / 8 <= page.size)?);
    }
    Some(pages)
}

/// The first field of a structure.
fn leading_count(thrift: &mut Thrift<impl std::io::Read>) -> Option<u64> {
    let mut first = None;
    thrift.fields(|thrift, number, kind| match number {
        1 => thrift.count().map(|count| first = Some(count)),
        _ => thrift.skip(kind),
    })?;
    first
}

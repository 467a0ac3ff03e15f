//! Reads the footer, in which a Parquet file says what its columns are and where they lie.
//!
//! A footer also holds figures that repeat others. Writers get those wrong, and
//! the decoder would refuse a whole file for one of them, so only what is needed is read here.

use bytes::Bytes;
use jme_base::Outcome;
use parquet::file::metadata::ParquetMetaDataReader;
use parquet::file::reader::ChunkReader;
use parquet::schema::types::SchemaDescPtr;

use super::claims;
use super::thrift::{BINARY, STRUCTURE, Thrift};
use crate::damage::damaged;
use crate::origin::Origin;

pub const MAGIC: &[u8] = b"PAR1";

pub struct Footer {
    pub schema: SchemaDescPtr,
    pub groups: Vec<Group>,
    /// The sum of the groups' heights.
    pub height: i64,
    /// What the writer recorded beside the schema, by key.
    entries: Vec<(Vec<u8>, Vec<u8>)>,
}

pub struct Group {
    pub height: u64,
    /// One for each leaf of the schema.
    pub chunks: Vec<ChunkClaims>,
}

/// What the footer says of one leaf's pages in one group.
#[derive(Default)]
pub struct ChunkClaims {
    pub codec: Option<i64>,
    pub values: i64,
    pub length: i64,
    pub data_start: i64,
    pub dictionary_start: i64,
    /// A value that none is below, and one that none is above.
    pub bounds: [Option<Vec<u8>>; 2],
}

type Reader<'a> = Thrift<&'a [u8]>;

impl Footer {
    pub fn read(source: &impl ChunkReader, origin: &mut Origin) -> Outcome<Self> {
        let bytes = locate(source).ok_or_else(|| damaged(&origin.name))?;
        claims::check_depth(&bytes, origin)?;
        let (footer, claimed) = Self::parse(&bytes).ok_or_else(|| damaged(&origin.name))?;
        if claimed > footer.height {
            let height = footer.height;
            origin.notice(format!("the footer counts {claimed} rows, but there are {height}"));
        }
        Ok(footer)
    }

    /// Also gives the height that the file claims as a whole.
    fn parse(bytes: &[u8]) -> Option<(Self, i64)> {
        let schema = ParquetMetaDataReader::decode_schema(bytes).ok()?;
        let (mut groups, mut entries, mut claimed) = (None, Vec::new(), 0);
        Thrift::new(bytes).fields(|thrift, number, kind| match number {
            3 => thrift.integer().map(|rows| claimed = rows),
            4 => list(thrift, |thrift| group(thrift, schema.num_columns()))
                .map(|found| groups = Some(found)),
            5 => list(thrift, entry).map(|found| entries = found),
            _ => thrift.skip(kind),
        })?;
        let groups = groups?;
        let height =
            groups.iter().try_fold(0_i64, |sum, group| sum.checked_add_unsigned(group.height))?;
        Some((Self { schema, groups, height, entries }, claimed))
    }

    pub fn entry(&self, key: &str) -> Option<&[u8]> {
        self.entries.iter().find(|entry| entry.0 == key.as_bytes()).map(|entry| &entry.1[..])
    }
}

/// A file ends with its footer, the footer's length, and the four letters that it starts with.
fn locate(source: &impl ChunkReader) -> Option<Bytes> {
    let end = source.len().checked_sub(8)?;
    let tail = source.get_bytes(end, 8).ok()?;
    let length = u32::from_le_bytes(tail.strip_suffix(MAGIC)?.try_into().ok()?);
    source.get_bytes(end.checked_sub(length.into())?, length as usize).ok()
}

fn list<T>(thrift: &mut Reader, item: impl Fn(&mut Reader) -> Option<T>) -> Option<Vec<T>> {
    let mut items = Vec::new();
    thrift.items(|thrift, _| item(thrift).map(|item| items.push(item)))?;
    Some(items)
}

fn entry(thrift: &mut Reader) -> Option<(Vec<u8>, Vec<u8>)> {
    let mut entry = (Vec::new(), Vec::new());
    thrift.fields(|thrift, number, kind| match number {
        1 => thrift.binary().map(|key| entry.0 = key),
        2 => thrift.binary().map(|value| entry.1 = value),
        _ => thrift.skip(kind),
    })?;
    Some(entry)
}

fn group(thrift: &mut Reader, width: usize) -> Option<Group> {
    jme_base::checkpoint();
    let (mut chunks, mut height) = (Vec::new(), None);
    thrift.fields(|thrift, number, kind| match number {
        1 => list(thrift, chunk).map(|found| chunks = found),
        3 => thrift.count().map(|rows| height = Some(rows)),
        _ => thrift.skip(kind),
    })?;
    (chunks.len() == width).then_some(Group { height: height?, chunks })
}

fn chunk(thrift: &mut Reader) -> Option<ChunkClaims> {
    let mut chunk = ChunkClaims::default();
    let mut field = |thrift: &mut Reader, number, kind| match number {
        4 => thrift.integer().map(|codec| chunk.codec = Some(codec)),
        5 => thrift.integer().map(|values| chunk.values = values),
        7 => thrift.integer().map(|length| chunk.length = length),
        9 => thrift.integer().map(|start| chunk.data_start = start),
        11 => thrift.integer().map(|start| chunk.dictionary_start = start),
        // An older pair of fields was filled in by an order that is wrong for text.
        12 if kind == STRUCTURE => thrift.fields(|thrift, number, kind| match (number, kind) {
            (6, BINARY) => thrift.binary().map(|least| chunk.bounds[0] = Some(least)),
            (5, BINARY) => thrift.binary().map(|greatest| chunk.bounds[1] = Some(greatest)),
            _ => thrift.skip(kind),
        }),
        _ => thrift.skip(kind),
    };
    let mut has_claims = false;
    thrift.fields(|thrift, number, kind| match number {
        3 => thrift.fields(&mut field).map(|()| has_claims = true),
        _ => thrift.skip(kind),
    })?;
    has_claims.then_some(chunk)
}

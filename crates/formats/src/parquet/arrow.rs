//! What pyarrow, Polars and other users of Arrow record about a file beside its schema.
//!
//! Parquet has no types for a duration, a time zone or an order of categories, so they store
//! Arrow's own schema too. Only a few of its fields matter here, which spares the arrow crates.
//! JME stores such a schema when a table has a factor.

use base64::Engine;
use base64::engine::general_purpose::STANDARD_PAD_INDIFFERENT;
use foldhash::HashMap;
use jme_columns::{Batch, Column, DateKind};
use parquet::schema::types::SchemaDescriptor;

use super::claims::MOST_DEPTH;
use super::flatbuffers::{Item, Table};
use super::footer::Footer;
use super::levels::{self, Order};
use super::remarks::Remark;
use crate::origin::Origin;

// The fields of Arrow's `Field`.
const NAME: usize = 0;
const IS_NULLABLE: usize = 1;
const TYPE_NUMBER: usize = 2;
const TYPE: usize = 3;
const DICTIONARY: usize = 4;
const CHILDREN: usize = 5;
const METADATA: usize = 6;

// The numbers of Arrow's types.
const NULL: u8 = 1;
const INT: u8 = 2;
const FLOAT: u8 = 3;
const TEXT: u8 = 5;
const BOOL: u8 = 6;
const DATE: u8 = 8;
const TIMESTAMP: u8 = 10;
const DURATION: u8 = 18;

/// The schema's key in the footer.
pub const KEY: &str = "ARROW:schema";

/// The keys under which Polars lists the categories of an Enum. The first is the one it writes now.
const LISTED_LEVELS: [&str; 2] = ["_PL_ENUM_VALUES2", "_PL_ENUM_VALUES"];

/// By the position of each leaf that has one. Empty for a file from another tool.
pub fn remarks(footer: &Footer, origin: &mut Origin) -> HashMap<usize, Remark> {
    let Some(text) = footer.entry(KEY) else { return HashMap::default() };
    let bytes = STANDARD_PAD_INDIFFERENT.decode(text).unwrap_or_default();
    match_leaves(&bytes, &footer.schema).unwrap_or_else(|| {
        origin.notice("the Arrow schema is damaged, so a duration would pass for a plain Int");
        HashMap::default()
    })
}

fn match_leaves(bytes: &[u8], schema: &SchemaDescriptor) -> Option<HashMap<usize, Remark>> {
    // The message follows its length, before which all but the oldest writers put a marker.
    let message = Table::root(bytes.strip_prefix(&[0xff; 4]).unwrap_or(bytes).get(4..)?)?;
    let mut fields = HashMap::<_, Vec<_>>::default();
    for field in message.table(2)?.tables(1) {
        jme_base::checkpoint();
        fields.entry(field.string(NAME).unwrap_or_default()).or_default().push(field);
    }
    if fields.is_empty() && schema.num_columns() > 0 {
        return None;
    }
    fields.values_mut().for_each(|namesakes| namesakes.reverse());
    // A tool that drops or moves columns may copy this schema unchanged, so they go by name.
    let positions = Vec::from_iter(0..schema.num_columns());
    let is_same_root =
        |&a: &_, &b: &_| schema.get_column_root_idx(a) == schema.get_column_root_idx(b);
    let mut remarks = HashMap::default();
    for positions in positions.chunk_by(is_same_root) {
        let name = schema.get_column_root(positions[0]).name();
        let Some(field) = fields.get_mut(name.as_bytes()).and_then(Vec::pop) else { continue };
        let mut leaves = Vec::new();
        if add_leaves(field, 0, positions.len(), &mut leaves) && leaves.len() == positions.len() {
            let found = positions.iter().zip(leaves);
            remarks.extend(found.filter_map(|(&position, leaf)| Some((position, remark(leaf)?))));
        }
    }
    Some(remarks)
}

/// Gives up, with `false`, past `most` of them: fields can share children without end.
fn add_leaves<'a>(field: Table<'a>, depth: usize, most: usize, found: &mut Vec<Table<'a>>) -> bool {
    let mut children = field.tables(CHILDREN).peekable();
    if children.peek().is_none() {
        found.push(field);
        return found.len() <= most;
    }
    depth < MOST_DEPTH && children.all(|child| add_leaves(child, depth + 1, most, found))
}

fn remark(field: Table) -> Option<Remark> {
    let setting = |key: &[u8]| {
        jme_base::checkpoint();
        field.tables(METADATA).find(|entry| entry.string(0) == Some(key))?.string(1)
    };
    let label = |bytes: &[u8]| String::from_utf8_lossy(&bytes[..bytes.len().min(100)]).into_owned();
    let details = field.table(TYPE);
    match field.byte(TYPE_NUMBER)? {
        TIMESTAMP => Remark::zone(&label(details?.string(1)?)),
        DURATION => {
            let units = ["seconds", "milliseconds", "microseconds", "nanoseconds"];
            // A field that has its default is left out, and here that is milliseconds.
            units.get(usize::from(details?.byte(0).unwrap_or(1))).copied().map(Remark::Duration)
        }
        INT if details?.byte(0) == Some(128) => {
            Some(Remark::Wide { is_signed: details?.byte(1).is_some_and(|flag| flag != 0) })
        }
        INT if let Some(name) = setting(b"ARROW:extension:name") => {
            Some(Remark::Extension(label(name)))
        }
        // Polars has not always marked its Enum as ordered.
        _ if let Some(list) = LISTED_LEVELS.iter().find_map(|key| setting(key.as_bytes())) => {
            Some(Remark::Ordered(Order::listed(list)))
        }
        _ => (field.table(DICTIONARY)?.byte(2)? != 0).then(|| Remark::Ordered(Order::default())),
    }
}

/// The schema to store for a table, if Parquet's own would leave something out.
pub fn schema(table: &Batch) -> Option<String> {
    const VERSION_5: u64 = 4;
    const IS_SCHEMA: u64 = 1;
    table.columns().find_map(|(_, column)| column.levels())?;
    let fields = (0..).zip(table.columns()).map(|(id, (name, column))| field(id, name, column));
    let schema = Item::Table(vec![(1, Item::Tables(fields.collect()))]);
    let message = vec![(0, Item::Number(VERSION_5)), (1, Item::Number(IS_SCHEMA)), (2, schema)];
    let message = Item::Table(message).encode();
    let length = (message.len() as u32).to_le_bytes();
    Some(STANDARD_PAD_INDIFFERENT.encode([&[0xff; 4], &length, &message[..]].concat()))
}

/// Describes a column as `write` stores it.
fn field(id: u64, name: &str, column: &Column) -> Item {
    use Item::Number;
    const DOUBLE: u64 = 2;
    const DAYS: u64 = 0;
    const MICROSECONDS: u64 = 2;
    let text = |text: &str| Item::String(text.into());
    let signed = |bits| vec![(0, Number(bits)), (1, Number(true.into()))];
    let (type_number, details) = match column {
        Column::Nulls(_) => (NULL, vec![]),
        Column::Bools(_) => (BOOL, vec![]),
        Column::Ints(_) | Column::Lists(_) | Column::Any(_) => (INT, signed(64)),
        Column::Floats(_) => (FLOAT, vec![(0, Number(DOUBLE))]),
        Column::Dates(_, DateKind::Day) => (DATE, vec![(0, Number(DAYS))]),
        Column::Dates(_, DateKind::Local) => (TIMESTAMP, vec![(0, Number(MICROSECONDS))]),
        Column::Dates(_, DateKind::Utc) => {
            (TIMESTAMP, vec![(0, Number(MICROSECONDS)), (1, text("UTC"))])
        }
        Column::Texts(_) => (TEXT, vec![]),
    };
    let mut field = vec![
        (NAME, text(name)),
        (IS_NULLABLE, Number(true.into())),
        (TYPE_NUMBER, Number(type_number.into())),
        (TYPE, Item::Table(details)),
        (CHILDREN, Item::Tables(vec![])),
    ];
    if let Some(levels) = column.levels() {
        let is_ordered = Number(true.into());
        let encoding = vec![(0, Number(id)), (1, Item::Table(signed(32))), (2, is_ordered)];
        let list = vec![(0, text(LISTED_LEVELS[0])), (1, Item::String(levels::list(levels)))];
        field.push((DICTIONARY, Item::Table(encoding)));
        field.push((METADATA, Item::Tables(vec![Item::Table(list)])));
    }
    Item::Table(field)
}

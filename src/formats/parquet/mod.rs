//! Parquet, read and written column by column.
//!
//! Each leaf of the schema is a column. The fields of a struct get dotted names, and a list
//! gives a vector in each row.

mod leaf;
mod pandas;
mod types;
mod write;

use std::fs::File;

use jme_vm::Outcome;
use jme_vm::value::Table;
use parquet::basic::ConvertedType;
use parquet::file::reader::{ChunkReader, FileReader, SerializedFileReader};
use parquet::schema::types::{SchemaDescriptor, Type};

use super::damage::{contained, damaged};
use super::names;
use super::options::ReadOptions;
use super::origin::Origin;
use super::signature::{self, Format};
use crate::files::Opened;
use leaf::Leaf;
use pandas::Pandas;
pub use write::encode;

pub fn read(
    path: &str,
    mut opened: Opened,
    options: ReadOptions,
    origin: &mut Origin,
) -> Outcome<Table> {
    let name = &origin.name.clone();
    // A plain file is read in place, so that the columns that are left out cost nothing.
    match opened.length.and_then(|_| File::open(path).ok()) {
        Some(file) => contained(name, || read_from(file, options, origin)),
        None => {
            let bytes = bytes::Bytes::from(opened.read_all()?);
            contained(name, || read_from(bytes, options, origin))
        }
    }
}

fn read_from(
    source: impl ChunkReader + 'static,
    options: ReadOptions,
    origin: &mut Origin,
) -> Outcome<Table> {
    let file_name = &origin.name.clone();
    let start = source.get_bytes(0, source.len().min(signature::LENGTH as u64) as usize);
    signature::expect(Format::Parquet, &start.map_err(|_| damaged(file_name))?, file_name)?;
    let file = SerializedFileReader::new(source).map_err(|_| damaged(file_name))?;
    let metadata = file.metadata().file_metadata();
    let height: i64 = file.metadata().row_groups().iter().map(|group| group.num_rows()).sum();
    if height != metadata.num_rows() {
        return Err(damaged(file_name));
    }
    let (schema, pandas) = (metadata.schema_descr(), Pandas::of(metadata));
    let mut sources: Vec<_> = (0..schema.num_columns())
        .map(|position| (leaf_name(schema, position), Source::Leaf(position)))
        .collect();
    pandas.restore_index(&mut sources);
    let (written, sources): (Vec<_>, Vec<_>) = sources.into_iter().unzip();
    let names = names::unique_keys(&written, origin);
    let wanted = options.columns.map(|wanted| with_fields(wanted, &names));
    let mut columns = Vec::new();
    for chosen in (ReadOptions { columns: wanted, ..options }).select(&names, origin)? {
        let name = &names[chosen];
        let elements = match sources[chosen] {
            Source::Range { start, step } => pandas::range(start, step, height, file_name)?,
            Source::Leaf(position) => {
                let (file, descriptor, lengths) = (&file, &*schema.column(position), Vec::new());
                let mut leaf = Leaf { file, position, name, descriptor, lengths, origin };
                if descriptor.max_rep_level() > 1 {
                    return Err(leaf.refusal("lists within lists"));
                }
                if let Some(remark) = pandas.remark(name) {
                    leaf.notice(&remark);
                }
                let elements = types::read(&mut leaf)?;
                leaf.into_rows(elements)
            }
        };
        columns.push((name.as_str().into(), elements));
    }
    Table::new(columns)
}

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

/// The path to a leaf, without the levels that only spell out a list or a map.
fn leaf_name(schema: &SchemaDescriptor, position: usize) -> String {
    let (mut parts, mut hidden) = (Vec::new(), 0_usize);
    let mut node = schema.root_schema();
    for part in schema.column(position).path().parts() {
        let Some(child) = fields(node).iter().find(|field| field.name() == part) else { break };
        node = child;
        match hidden.checked_sub(1) {
            Some(fewer) => hidden = fewer,
            None => parts.push(node.name()),
        }
        let wraps_one = fields(node).first().is_some_and(|repeated| fields(repeated).len() == 1);
        hidden = match node.get_basic_info().converted_type() {
            ConvertedType::LIST if wraps_one => 2,
            ConvertedType::LIST | ConvertedType::MAP => 1,
            _ => hidden,
        };
    }
    parts.join(".")
}

fn fields(node: &Type) -> &[std::sync::Arc<Type>] {
    if node.is_group() { node.get_fields() } else { &[] }
}

//! Writes a table as Parquet, compressed with Snappy, which every reader knows.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use bytes::Bytes;
use jme_base::{Fault, Outcome, checkpoint, fail};
use jme_columns::{Batch, Column, ColumnType, Date, DateKind, Datum, Nullable, Truth, parallel};
use parquet::basic::{Compression, LogicalType, TimeUnit, Type as Physical};
use parquet::column::writer::{
    ColumnCloseResult, ColumnWriter, get_column_writer, get_typed_column_writer,
};
use parquet::data_type::{
    BoolType, ByteArray, ByteArrayType, DataType, DoubleType, Int32Type, Int64Type,
};
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedFileWriter, SerializedPageWriter, TrackedWrite};
use parquet::schema::types::Type;

use super::arrow;
use super::coded::Coded;

const GROUP_HEIGHT: usize = 1 << 20;
/// How many cells are encoded between two chances to stop.
const CELLS_PER_STEP: usize = 1 << 16;

/// Fails for a column of a type that is not written.
pub fn check_type(name: &str, column_type: ColumnType) -> Outcome<()> {
    if column_type != ColumnType::Any {
        return Ok(());
    }
    Err(Fault::new(format!("the column `{name}` holds more than numbers, text, Bools or dates"))
        .with_help(format!("leave it out with `drop(t, \"{name}\")`, or use `write_json`")))
}

/// The bytes of the file.
pub fn encode(table: &Batch) -> Outcome<Vec<u8>> {
    let mut writer = Writer::new(table)?;
    let mut bytes = writer.add(table)?;
    bytes.extend(writer.finish()?);
    Ok(bytes)
}

/// Encodes a table a batch at a time. Each call gives the bytes that come next in the file.
pub struct Writer {
    file: SerializedFileWriter<Vec<u8>>,
    fields: Vec<Arc<Type>>,
}

fn unstorable(error: ParquetError) -> Fault {
    Fault::new(format!("cannot store the table: {error}"))
}

impl Writer {
    /// The columns get the types that suit `first`, which is not written yet.
    pub fn new(first: &Batch) -> Outcome<Self> {
        Self::with_properties(
            first,
            WriterProperties::builder().set_compression(Compression::SNAPPY).build(),
        )
    }

    pub(super) fn with_properties(first: &Batch, properties: WriterProperties) -> Outcome<Self> {
        if first.width() == 0 {
            fail!("a Parquet file needs a column, and the table has none");
        }
        first.columns().try_for_each(|(name, column)| check_type(name, column.column_type()))?;
        let start = || {
            let fields = first.columns().map(|(name, column)| field(name, column).map(Arc::new));
            let fields = fields.collect::<Result<Vec<_>>>()?;
            let schema = Type::group_type_builder("schema").with_fields(fields.clone()).build()?;
            let mut file = SerializedFileWriter::new(Vec::new(), schema.into(), properties.into())?;
            if let Some(schema) = arrow::schema(first) {
                file.append_key_value_metadata(KeyValue::new(arrow::KEY.into(), schema));
            }
            Ok(Self { file, fields })
        };
        start().map_err(unstorable)
    }

    /// Whether the types that were chosen are still those of the whole table with these rows in it.
    pub fn can_hold(&self, batch: &Batch) -> bool {
        batch.columns().zip(&self.fields).all(|((name, column), chosen)| match column {
            Column::Lists(_) | Column::Any(_) => false,
            _ => field(name, column).is_ok_and(|field| field == **chosen),
        })
    }

    pub fn add(&mut self, batch: &Batch) -> Outcome<Vec<u8>> {
        self.write_groups(batch).map_err(unstorable)?;
        Ok(std::mem::take(self.file.inner_mut()))
    }

    pub fn finish(self) -> Outcome<Vec<u8>> {
        self.file.into_inner().map_err(unstorable)
    }

    /// The columns of a row group are encoded side by side, each into a buffer of its own.
    fn write_groups(&mut self, batch: &Batch) -> Result<()> {
        let dictionaries = vec![OnceLock::new(); batch.width()];
        let (descriptors, properties) =
            (self.file.schema_descr().columns().to_vec(), self.file.properties().clone());
        for rows in parallel::runs(0..batch.height(), GROUP_HEIGHT) {
            let columns = batch.columns().zip(&descriptors).zip(&dictionaries);
            let chunks = parallel::each_if_large(
                rows.len(),
                columns,
                |(((_, column), descriptor), dictionary)| {
                    let mut buffer = TrackedWrite::new(Vec::new());
                    let mut pages = SerializedPageWriter::new(&mut buffer);
                    let coded = match column {
                        Column::Texts(texts) => Coded::of_texts(texts, &texts.codes[rows.clone()]),
                        Column::Ints(ints) => Coded::of_ints(&ints[rows.clone()]),
                        _ => None,
                    };
                    let closed = match coded {
                        Some(coded) => coded.write(&mut pages, descriptor.clone())?,
                        None => write_chunk(
                            get_column_writer(
                                descriptor.clone(),
                                properties.clone(),
                                Box::new(pages),
                            ),
                            column,
                            rows.clone(),
                            descriptor.physical_type(),
                            dictionary.get_or_init(|| shared_texts(column)),
                        )?,
                    };
                    Result::<_>::Ok((Bytes::from(buffer.into_inner()?), closed))
                },
            );
            let mut group = self.file.next_row_group()?;
            for chunk in chunks {
                let (bytes, closed) = chunk?;
                group.append_column(&bytes, closed)?;
            }
            group.close()?;
        }
        Ok(())
    }
}

fn field(name: &str, column: &Column) -> Result<Type> {
    let (physical, logical) = match column {
        Column::Nulls(_) => (Physical::INT32, Some(LogicalType::Unknown)),
        Column::Bools(_) => (Physical::BOOLEAN, None),
        // Of the last two layouts, `check_type` lets through only Ints that include the smallest.
        Column::Ints(_) | Column::Lists(_) | Column::Any(_) => (Physical::INT64, None),
        Column::Floats(_) => (Physical::DOUBLE, None),
        Column::Dates(_, DateKind::Day) => (Physical::INT32, Some(LogicalType::Date)),
        Column::Dates(_, kind) => {
            let stamp = LogicalType::timestamp(*kind == DateKind::Utc, TimeUnit::MICROS);
            (Physical::INT64, Some(stamp))
        }
        Column::Texts(_) => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
    };
    Type::primitive_type_builder(name, physical).with_logical_type(logical).build()
}

fn shared_texts(column: &Column) -> Vec<ByteArray> {
    let Column::Texts(texts) = column else { return Vec::new() };
    texts.used().inspect(|_| checkpoint()).map(|text| text.unwrap_or_default().into()).collect()
}

fn write_chunk(
    writer: ColumnWriter,
    column: &Column,
    rows: Range<usize>,
    physical: Physical,
    dictionary: &[ByteArray],
) -> Result<ColumnCloseResult> {
    fn present<T: Nullable + Copy>(items: &[T]) -> impl Iterator<Item = Option<T>> {
        items.iter().map(|item| item.non_null())
    }
    match column {
        Column::Nulls(_) => write_cells::<Int32Type>(writer, rows.map(|_| None)),
        Column::Bools(truths) => {
            let cells = present(&truths[rows]).map(|truth| Some(truth? == Truth::True));
            write_cells::<BoolType>(writer, cells)
        }
        Column::Ints(ints) => write_cells::<Int64Type>(writer, present(&ints[rows])),
        Column::Floats(floats) => write_cells::<DoubleType>(writer, present(&floats[rows])),
        Column::Dates(dates, _) => {
            let times = present(&dates[rows]).map(|date| date.map(Date::microseconds));
            if physical == Physical::INT64 {
                return write_cells::<Int64Type>(writer, times);
            }
            write_cells::<Int32Type>(writer, times.map(|time| Some((time? / Date::DAY) as i32)))
        }
        Column::Texts(texts) => {
            let cells = texts.codes[rows].iter().map(|code| dictionary.get(code.0 as usize));
            write_cells::<ByteArrayType>(writer, cells.map(Option::<&_>::cloned))
        }
        Column::Lists(_) | Column::Any(_) => {
            let int = |row| if let Datum::Int(int) = column.get(row) { Some(int) } else { None };
            write_cells::<Int64Type>(writer, rows.map(int))
        }
    }
}

fn write_cells<T: DataType>(
    writer: ColumnWriter,
    mut cells: impl Iterator<Item = Option<T::T>>,
) -> Result<ColumnCloseResult> {
    let mut writer = get_typed_column_writer::<T>(writer);
    let (mut values, mut levels) = (Vec::new(), Vec::new());
    loop {
        checkpoint();
        for cell in cells.by_ref().take(CELLS_PER_STEP) {
            levels.push(i16::from(cell.is_some()));
            values.extend(cell);
        }
        if levels.is_empty() {
            return writer.close();
        }
        writer.write_batch(&values, Some(&levels), None)?;
        values.clear();
        levels.clear();
    }
}

//! The border between values and [`jme_columns`].
//!
//! Both sides lay their arrays out alike. So a column that owns its array is moved into
//! [`Elements`], and elements are lent as a column, and neither copies a cell. Only tagged cells
//! are converted one by one.

use std::borrow::Cow;

use jme_base::{Fault, Outcome};
use jme_columns::{Batch, Column, ColumnType, Datum};

use super::{Elements, Lists, Map, Table, Value};

impl Value {
    /// The value as a cell, unless it is no scalar.
    pub fn as_datum(&self) -> Option<Datum<'_>> {
        Some(match self {
            Self::Null | Self::Absent | Self::Cell(_) => Datum::Null,
            Self::Bool(truth) => Datum::Bool(*truth),
            Self::Int(int) => Datum::Int(*int),
            Self::Float(float) => Datum::Float(*float),
            Self::Date(date) => Datum::Date(*date),
            Self::String(text) => Datum::Text(Cow::Borrowed(text)),
            Self::Vector(_)
            | Self::Matrix(_)
            | Self::Map(_)
            | Self::Table(_)
            | Self::Function(_)
            | Self::Variant(_)
            | Self::Handle(_) => return None,
        })
    }

    /// The type of a column that holds only values like this one.
    pub(super) fn column_type(&self) -> ColumnType {
        self.as_datum().map_or(ColumnType::Any, |datum| datum.column_type())
    }
}

impl Elements {
    pub fn column_type(&self) -> ColumnType {
        if let Self::Lists(lists) = self {
            return if lists.are_present().any(|it| it) {
                ColumnType::Any
            } else {
                ColumnType::Null
            };
        }
        match self.as_column() {
            Ok(column) => column.column_type(),
            Err(values) => ColumnType::of_tagged(values.iter().map(Value::column_type)),
        }
    }

    /// Lends the elements as a column. General storage cannot be lent, so it is the error.
    #[inline]
    pub fn as_column(&self) -> Result<Column<'_>, &[Value]> {
        Ok(match self {
            Self::Nulls(length) => Column::Nulls(*length),
            Self::Bools(truths) => Column::Bools(Cow::Borrowed(truths)),
            Self::Ints(ints) => Column::Ints(Cow::Borrowed(ints)),
            Self::Floats(floats) => Column::Floats(Cow::Borrowed(floats)),
            Self::Dates(dates, kind) => Column::Dates(Cow::Borrowed(dates), *kind),
            Self::Texts(texts) => Column::Texts(texts.borrowed()),
            Self::Values(values) => return Err(values),
            Self::Lists(lists) => return Err(lists.values()),
        })
    }

    /// As [`Elements::as_column`], but general storage becomes tagged cells. `convert` makes the
    /// cell for each value that is no scalar.
    pub fn to_column<Error>(
        &self,
        convert: impl Fn(&Value) -> Result<Datum<'static>, Error>,
    ) -> Result<Column<'_>, Error> {
        self.as_column().or_else(|values| {
            let cells =
                values.iter().map(|value| value.as_datum().map_or_else(|| convert(value), Ok));
            cells.collect::<Result<_, _>>().map(Column::Any)
        })
    }
}

impl From<Column<'_>> for Elements {
    fn from(column: Column) -> Self {
        match column {
            Column::Nulls(length) => Self::Nulls(length),
            Column::Bools(truths) => truths.into_owned().into(),
            Column::Ints(ints) => ints.into_owned().into(),
            Column::Floats(floats) => floats.into_owned().into(),
            Column::Dates(dates, kind) => Self::Dates(dates.into_owned().into(), kind),
            Column::Texts(texts) => Self::Texts(texts.into()),
            Column::Lists(lists) => Self::Lists(Lists::new(lists.items.into(), lists.cells).into()),
            Column::Any(cells) => Self::Values(cells.into_iter().map(Value::from).collect()),
        }
    }
}

impl From<Datum<'_>> for Value {
    fn from(datum: Datum) -> Self {
        match datum {
            Datum::Null => Self::Null,
            Datum::Bool(truth) => truth.into(),
            Datum::Int(int) => int.into(),
            Datum::Float(float) => float.into(),
            Datum::Date(date) => date.into(),
            Datum::Text(text) => text.as_ref().into(),
            Datum::List(items) => items.into_iter().collect(),
            Datum::Record(fields) => {
                let mut map = Map::with_capacity(fields.len());
                for (name, field) in fields {
                    map.insert(name.as_ref().into(), field.into());
                }
                map.into()
            }
        }
    }
}

impl TryFrom<Batch<'_>> for Table {
    type Error = Fault;

    fn try_from(batch: Batch) -> Outcome<Self> {
        Self::new(batch.into_columns().map(|(name, column)| (name.into(), column.into())))
    }
}

#[cfg(test)]
mod tests {
    use jme_columns::{Dictionary, Texts};

    use super::*;

    #[test]
    fn arrays_cross_in_both_directions_without_a_copy() {
        let address = |column: &Column| match column {
            Column::Ints(ints) => ints.as_ptr().addr(),
            Column::Floats(floats) => floats.as_ptr().addr(),
            Column::Texts(texts) => texts.iter().flatten().next().unwrap().as_ptr().addr(),
            _ => panic!("{column:?}"),
        };
        let mut dictionary = Dictionary::default();
        let texts = Texts::new(vec![dictionary.intern("a")], dictionary);
        for column in [vec![1_i64, 2].into(), vec![0.5].into(), Column::Texts(texts)] {
            let original = address(&column);
            let table = Table::try_from(Batch::new([("x".into(), column)]).unwrap()).unwrap();
            let lent = table.column(&"x".into()).unwrap().as_column().unwrap();
            assert_eq!(address(&lent), original);
        }
    }
}

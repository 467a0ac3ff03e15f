//! What a file's footer says of its rows before any is read: which types they will have, and
//! between which bounds each row group's values lie.

use jme_columns::{Batch, Date, Datum};
use parquet::basic::{ConvertedType, Type as Physical};
use parquet::schema::types::ColumnDescriptor;

use super::footer::ChunkClaims;
use super::types::{Meaning, meaning};
use super::{Reader, Source};

impl Reader {
    /// Whether the columns would have the same types if some of the rows were left unread.
    pub fn has_fixed_types(&self) -> bool {
        self.columns.iter().all(|(name, source)| match *source {
            Source::Leaf(position) => {
                self.remark(name, position).is_none()
                    && has_fixed_type(&self.footer.schema.column(position))
            }
            Source::Range { .. } => false,
        })
    }

    /// The lower bounds and the upper ones, with a row for each row group. What is not known is `null`.
    pub fn bounds(&self) -> Option<[Batch<'static>; 2]> {
        let (mut lower, mut upper) = (Vec::new(), Vec::new());
        for (name, source) in &self.columns {
            let Source::Leaf(position) = *source else { continue };
            let descriptor = self.footer.schema.column(position);
            let (lows, highs): (Vec<_>, Vec<_>) = (self.footer.groups.iter())
                .map(|group| both_bounds(&group.chunks[position], &descriptor))
                .unzip();
            lower.push((name.clone(), lows.into_iter().collect()));
            upper.push((name.clone(), highs.into_iter().collect()));
        }
        Some([Batch::new(lower).ok()?, Batch::new(upper).ok()?])
    }
}

/// If one bound is unusable, as a NaN is, the other is not trusted either.
fn both_bounds(
    chunk: &ChunkClaims,
    descriptor: &ColumnDescriptor,
) -> (Datum<'static>, Datum<'static>) {
    let [lower, upper] = chunk.bounds.each_ref().map(|stored| bound(stored.as_ref()?, descriptor));
    lower.zip(upper).unwrap_or((Datum::Null, Datum::Null))
}

/// A whole number that is too large for an Int changes its column's type, and so do bytes that are
/// not text.
fn has_fixed_type(descriptor: &ColumnDescriptor) -> bool {
    descriptor.max_rep_level() == 0
        && match (descriptor.physical_type(), meaning(descriptor)) {
            (Physical::BYTE_ARRAY, _) => descriptor.converted_type() == ConvertedType::UTF8,
            (_, Some(Meaning::Decimal { scale })) => scale != 0,
            (Physical::INT64, Some(Meaning::Unsigned)) | (_, None) => false,
            (Physical::FIXED_LEN_BYTE_ARRAY, Some(Meaning::Plain)) => false,
            _ => true,
        }
}

fn bound(stored: &[u8], descriptor: &ColumnDescriptor) -> Option<Datum<'static>> {
    let whole = || match descriptor.physical_type() {
        Physical::INT32 => Some(i32::from_le_bytes(stored.try_into().ok()?).into()),
        Physical::INT64 => Some(i64::from_le_bytes(stored.try_into().ok()?)),
        _ => None,
    };
    let float = |float: f64| (!float.is_nan()).then_some(Datum::Float(float));
    match (descriptor.physical_type(), meaning(descriptor)?) {
        (Physical::FLOAT, Meaning::Plain) => {
            float(f32::from_le_bytes(stored.try_into().ok()?).into())
        }
        (Physical::DOUBLE, Meaning::Plain) => float(f64::from_le_bytes(stored.try_into().ok()?)),
        (Physical::BYTE_ARRAY, Meaning::Plain) => {
            Some(Datum::Text(str::from_utf8(stored).ok()?.to_owned().into()))
        }
        (_, Meaning::Plain) => whole().filter(|&int| int != i64::MIN).map(Datum::Int),
        (_, Meaning::Date { unit, kind }) => {
            let microseconds = (i128::from(whole()?) * unit).div_euclid(1000);
            Date::new(microseconds.try_into().ok()?, kind).map(Datum::Date)
        }
        _ => None,
    }
}

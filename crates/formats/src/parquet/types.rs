//! Gives each of Parquet's types the storage that keeps its values.

use std::fmt::Write;

use jiff::SignedDuration;
use jiff::civil::Time;
use jme_base::Outcome;
use jme_columns::{Code, Column, Date, DateKind, Datum, Dictionary, Nullable, Texts, Truth};
use parquet::basic::{ConvertedType as Converted, LogicalType, TimeUnit, Type as Physical};
use parquet::data_type::{
    AsBytes, BoolType, ByteArrayType, DataType, DoubleType, FixedLenByteArrayType, FloatType,
    Int32Type, Int64Type, Int96Type,
};
use parquet::schema::types::ColumnDescriptor;

use super::leaf::Leaf;
use super::remarks::Remark;

/// The length of a day, in nanoseconds.
const DAY: i128 = Date::DAY as i128 * 1000;
const JULIAN_DAY_OF_1970: i128 = 2_440_588;

/// What a stored number or run of bytes stands for. Units are in nanoseconds.
#[derive(Clone, Copy, PartialEq)]
pub enum Meaning {
    Plain,
    Null,
    Unsigned,
    Decimal { scale: i32 },
    Date { unit: i128, kind: DateKind },
    Time { unit: i128 },
    Wide { is_signed: bool },
    Half,
    Uuid,
}

/// Gives `None` for intervals.
pub fn meaning(descriptor: &ColumnDescriptor) -> Option<Meaning> {
    let nanoseconds = |unit: &TimeUnit| match unit {
        TimeUnit::MILLIS => 1_000_000,
        TimeUnit::MICROS => 1000,
        TimeUnit::NANOS => 1,
    };
    // The older, converted type is filled in wherever it can say what the logical one does.
    Some(match (descriptor.logical_type_ref(), descriptor.converted_type()) {
        (Some(LogicalType::Timestamp(stamp)), _) => {
            let kind = if stamp.is_adjusted_to_u_t_c { DateKind::Utc } else { DateKind::Local };
            Meaning::Date { unit: nanoseconds(&stamp.unit), kind }
        }
        (Some(LogicalType::Time(time)), _) => Meaning::Time { unit: nanoseconds(&time.unit) },
        (Some(LogicalType::Unknown), _) => Meaning::Null,
        (Some(LogicalType::Float16), _) => Meaning::Half,
        (Some(LogicalType::Uuid), _) => Meaning::Uuid,
        (_, Converted::DECIMAL) => Meaning::Decimal { scale: descriptor.type_scale() },
        (_, Converted::DATE) => Meaning::Date { unit: DAY, kind: DateKind::Day },
        // Writers of these older types used them for local times too, and pyarrow takes them so.
        (_, Converted::TIMESTAMP_MILLIS) => {
            Meaning::Date { unit: 1_000_000, kind: DateKind::Local }
        }
        (_, Converted::TIMESTAMP_MICROS) => Meaning::Date { unit: 1000, kind: DateKind::Local },
        (_, Converted::TIME_MILLIS) => Meaning::Time { unit: 1_000_000 },
        (_, Converted::TIME_MICROS) => Meaning::Time { unit: 1000 },
        (_, Converted::UINT_32 | Converted::UINT_64) => Meaning::Unsigned,
        (_, Converted::INTERVAL) => return None,
        _ => Meaning::Plain,
    })
}

pub fn read(leaf: &mut Leaf, remark: Option<&Remark>) -> Outcome<Column<'static>> {
    let meaning = meaning(&leaf.descriptor)
        .ok_or_else(|| leaf.refusal("intervals, which JME has no type for"))?;
    let (meaning, notice) = match (meaning, remark) {
        // fastparquet stores a duration as a time of day, in microseconds whatever its unit was.
        (Meaning::Time { unit: 1000 }, Some(Remark::Duration(_))) => {
            (Meaning::Plain, Remark::Duration("microseconds").notice())
        }
        (Meaning::Plain, Some(&Remark::Wide { is_signed })) => (Meaning::Wide { is_signed }, None),
        (meaning, remark) => (meaning, remark.and_then(Remark::notice)),
    };
    if let Some(notice) = notice {
        leaf.notice(&notice);
    }
    let is_unsigned = meaning == Meaning::Unsigned;
    match leaf.descriptor.physical_type() {
        Physical::BOOLEAN => {
            leaf.read::<BoolType, _>(Truth::Null, |&truth| Ok(truth.into())).map(Into::into)
        }
        Physical::FLOAT => floats::<FloatType>(leaf, |&float| float.into()),
        Physical::DOUBLE => floats::<DoubleType>(leaf, |&float| float),
        Physical::INT32 => whole::<Int32Type>(leaf, meaning, |&int| {
            Ok(if is_unsigned { int.cast_unsigned().into() } else { int.into() })
        }),
        Physical::INT64 => whole::<Int64Type>(leaf, meaning, |&int| {
            Ok(if is_unsigned { int.cast_unsigned().into() } else { int.into() })
        }),
        Physical::INT96 => {
            whole::<Int96Type>(leaf, Meaning::Date { unit: 1, kind: DateKind::Local }, |stamp| {
                let &[low, high, day] = stamp.data() else { return Err("a damaged time") };
                let time = i64::from(high.cast_signed()) << 32 | i64::from(low);
                Ok((i128::from(day.cast_signed()) - JULIAN_DAY_OF_1970) * DAY + i128::from(time))
            })
        }
        Physical::BYTE_ARRAY => bytes::<ByteArrayType>(leaf, meaning),
        Physical::FIXED_LEN_BYTE_ARRAY => bytes::<FixedLenByteArrayType>(leaf, meaning),
    }
}

fn floats<T: DataType>(leaf: &mut Leaf, widen: impl Fn(&T::T) -> f64) -> Outcome<Column<'static>> {
    leaf.read::<T, _>(f64::NULL, |float| Ok(never_null(widen(float)))).map(Into::into)
}

/// One NaN in a great many has the bits that stand for `null`, so every NaN becomes the usual one.
#[inline]
pub fn never_null(float: f64) -> f64 {
    if float.is_nan() { f64::NAN } else { float }
}

type Converting<T> = Result<T, &'static str>;

/// Anything that is stored as a whole number.
fn whole<T: DataType>(
    leaf: &mut Leaf,
    meaning: Meaning,
    widen: impl Fn(&T::T) -> Converting<i128>,
) -> Outcome<Column<'static>> {
    match meaning {
        Meaning::Null => Ok(Column::Nulls(leaf.read::<T, _>((), |_| Ok(()))?.len())),
        Meaning::Date { unit, kind } => dates::<T>(leaf, kind, |count| Ok(widen(count)? * unit)),
        Meaning::Time { unit } => texts::<T>(leaf, |count, dictionary| {
            let elapsed = i64::try_from(widen(count)? * unit).ok().map(SignedDuration::from_nanos);
            let time = elapsed.and_then(|elapsed| Time::midnight().checked_add(elapsed).ok());
            let time = time.ok_or("a time past midnight")?;
            Ok(dictionary.intern(&time.to_string()))
        }),
        Meaning::Decimal { scale } if scale != 0 => decimals::<T>(leaf, scale, widen),
        _ => ints::<T>(leaf, widen),
    }
}

fn ints<T: DataType>(
    leaf: &mut Leaf,
    widen: impl Fn(&T::T) -> Converting<i128>,
) -> Outcome<Column<'static>> {
    let (mut has_smallest, mut is_too_wide) = (false, false);
    let ints = leaf.read::<T, _>(i64::NULL, |int| {
        let int = i64::try_from(widen(int)?);
        is_too_wide |= int.is_err();
        has_smallest |= int == Ok(i64::NULL);
        Ok(int.unwrap_or_default())
    })?;
    if is_too_wide {
        leaf.notice("has whole numbers past 64 bits, and was read as text; `float` converts it");
        return texts::<T>(leaf, |int, texts| Ok(texts.intern(&widen(int)?.to_string())));
    }
    if has_smallest {
        let values = leaf.read::<T, _>(Datum::Null, |int| Ok(Datum::Int(widen(int)? as i64)))?;
        return Ok(Column::Any(values));
    }
    Ok(ints.into())
}

fn decimals<T: DataType>(
    leaf: &mut Leaf,
    scale: i32,
    widen: impl Fn(&T::T) -> Converting<i128>,
) -> Outcome<Column<'static>> {
    const ALWAYS_KEPT: u128 = 10_u128.pow(f64::DIGITS);
    let power = (0..=22).contains(&scale).then(|| 10_i128.pow(scale as u32) as f64);
    let mut is_rounded = false;
    let floats = leaf.read::<T, _>(f64::NULL, |stored| match (widen(stored)?, power) {
        // Both are exact, so the quotient is rounded just once.
        (digits, Some(power)) if digits.unsigned_abs() < ALWAYS_KEPT => {
            Ok(digits as i64 as f64 / power)
        }
        (digits, _) => {
            let float: f64 = format!("{digits}e{}", -i64::from(scale))
                .parse()
                .map_err(|_| "a damaged number")?;
            let significant = |number: String| {
                let mantissa = number.split('e').next().unwrap_or_default();
                mantissa.replace('.', "").trim_end_matches('0').to_owned()
            };
            is_rounded |= significant(format!("{float:e}")) != significant(digits.to_string());
            Ok(float)
        }
    })?;
    if is_rounded {
        leaf.notice("has decimals with more digits than a Float holds, which were rounded");
    }
    Ok(floats.into())
}

fn dates<T: DataType>(
    leaf: &mut Leaf,
    kind: DateKind,
    nanoseconds: impl Fn(&T::T) -> Converting<i128>,
) -> Outcome<Column<'static>> {
    let mut is_cut = false;
    let dates = leaf.read::<T, _>(Date::NULL, |stored| {
        let nanoseconds = nanoseconds(stored)?;
        let microseconds = nanoseconds.div_euclid(1000);
        is_cut |= microseconds * 1000 != nanoseconds;
        let date = i64::try_from(microseconds).ok().and_then(|time| Date::new(time, kind));
        date.ok_or("a date outside the years 1 to 9999")
    })?;
    if is_cut {
        leaf.notice("has times finer than a microsecond, which were cut to one");
    }
    Ok(Column::Dates(dates.into(), kind))
}

fn texts<T: DataType>(
    leaf: &mut Leaf,
    mut intern: impl FnMut(&T::T, &mut Dictionary) -> Converting<Code>,
) -> Outcome<Column<'static>> {
    let mut dictionary = Dictionary::default();
    let codes = leaf.read::<T, _>(Code::NULL, |stored| intern(stored, &mut dictionary))?;
    Ok(Column::Texts(Texts::new(codes, dictionary)))
}

/// Anything that is stored as a run of bytes.
fn bytes<T: DataType>(leaf: &mut Leaf, meaning: Meaning) -> Outcome<Column<'static>> {
    match meaning {
        Meaning::Decimal { .. } => whole::<T>(leaf, meaning, |bytes| big_endian(bytes.as_bytes())),
        Meaning::Wide { is_signed } => ints::<T>(leaf, |bytes| {
            let int = bytes.as_bytes().try_into().map(i128::from_le_bytes);
            let int = int.map_err(|_| "a damaged number")?;
            if is_signed || int >= 0 { Ok(int) } else { Err("a whole number past 127 bits") }
        }),
        Meaning::Half => floats::<T>(leaf, |bytes| half(bytes.as_bytes())),
        Meaning::Uuid => hexadecimal::<T>(leaf, &[4, 6, 8, 10]),
        _ => {
            let is_text = leaf.descriptor.converted_type() == Converted::UTF8;
            let mut is_binary = false;
            let texts = texts::<T>(leaf, |bytes, texts| match str::from_utf8(bytes.as_bytes()) {
                Ok(text) => Ok(texts.intern(text)),
                Err(_) if is_text => Err("text that is not valid UTF-8"),
                Err(_) => {
                    is_binary = true;
                    Ok(Code::NULL)
                }
            })?;
            if !is_binary {
                return Ok(texts);
            }
            leaf.notice("holds bytes that are not text, and was read as hexadecimal");
            hexadecimal::<T>(leaf, &[])
        }
    }
}

fn hexadecimal<T: DataType>(leaf: &mut Leaf, hyphens: &[usize]) -> Outcome<Column<'static>> {
    texts::<T>(leaf, |bytes, dictionary| {
        let mut text = String::new();
        for (position, byte) in bytes.as_bytes().iter().enumerate() {
            let _ =
                write!(text, "{}{byte:02x}", if hyphens.contains(&position) { "-" } else { "" });
        }
        Ok(dictionary.intern(&text))
    })
}

/// A whole number in two's complement, with its most significant byte first. The fold starts from
/// -1 if the top bit is set, so `[0xff, 0x38]` gives (-1 * 256 + 255) * 256 + 56, which is -200.
fn big_endian(bytes: &[u8]) -> Converting<i128> {
    let sign = -i128::from(bytes.first().is_some_and(|&first| first >= 0x80));
    let append = |number: i128, &byte: &u8| Some(number.checked_mul(256)? | i128::from(byte));
    bytes.iter().try_fold(sign, append).ok_or("a decimal of more than 38 digits")
}

/// A float of 16 bits: a sign, 5 of exponent and 10 of fraction. In `0x3e00` the exponent is 15
/// and the fraction `0x200`, which with the implied leading bit is `0x600` * 2 ^ (15 - 25), or 1.5.
fn half(bytes: &[u8]) -> f64 {
    let Ok(bits) = bytes.try_into().map(u16::from_le_bytes) else { return f64::NAN };
    let size = match (bits >> 10 & 0x1f, bits & 0x3ff) {
        (0x1f, 0) => f64::INFINITY,
        (0x1f, _) => f64::NAN,
        (0, fraction) => f64::from(fraction) * 2_f64.powi(-24),
        (exponent, fraction) => f64::from(fraction + 0x400) * 2_f64.powi(i32::from(exponent) - 25),
    };
    if bits >> 15 == 1 { -size } else { size }
}

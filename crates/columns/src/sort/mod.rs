//! Sorting. In either direction, NaN follows all numbers and `null` comes last, and equal cells
//! keep their order.
//!
//! Cells are never compared as what they are. Each becomes a *sort key*, a `u64` that orders as
//! the cell does, so one sort of plain words (`radix`) serves every type. `packed` builds on it to
//! order rows by several columns. Grouping and joining use the same keys, since two cells are
//! equal exactly when their keys are.

mod leading;
mod packed;
mod radix;

pub use leading::Leading;
pub(crate) use packed::KeyRange;
pub use packed::sorted_rows;
pub(crate) use radix::sorted_keys;

use crate::{Code, Column, Nullable, Texts, Truth, parallel};

pub const NULL_KEY: u64 = u64::MAX;
pub const NAN_KEY: u64 = NULL_KEY - 1;

const SIGN_BIT: u64 = 1 << 63;

/// The sort key of each cell. Gives `None` for lists and tagged cells, which have no order here.
pub fn sort_keys(column: &Column, descending: bool) -> Option<Vec<u64>> {
    Some(match column {
        Column::Nulls(length) => vec![NULL_KEY; *length],
        Column::Bools(truths) => truths.iter().map(|&truth| truth_key(truth, descending)).collect(),
        Column::Ints(ints) => parallel::map(ints.len(), |row| int_key(ints[row], descending)),
        Column::Floats(floats) => {
            parallel::map(floats.len(), |row| float_key(floats[row], descending))
        }
        Column::Dates(dates, _) => {
            dates.iter().map(|date| int_key(date.microseconds(), descending)).collect()
        }
        Column::Texts(texts) if texts.is_dense() => {
            texts.codes.iter().map(code_keys(texts, descending)).collect()
        }
        Column::Texts(texts) => return sort_keys(&Column::Texts(texts.compacted()), descending),
        Column::Lists(_) | Column::Any(_) => return None,
    })
}

/// An Int can be had back from its key, so these are sorted with no positions to gather by.
pub fn sorted_ints(ints: &[i64], descending: bool) -> Vec<i64> {
    let key = move |int| int_key(int, descending);
    let words = sorted_keys(ints, key, move |key| int_of(key, descending) as u64);
    words.into_iter().map(|word| word as i64).collect()
}

/// As [`sorted_ints`], for Floats.
pub fn sorted_floats(floats: &[f64], descending: bool) -> Vec<f64> {
    let key = move |float| signed_key(float, descending);
    let words = sorted_keys(floats, key, move |key| float_of(key, descending).to_bits());
    words.into_iter().map(f64::from_bits).collect()
}

#[inline]
fn truth_key(truth: Truth, descending: bool) -> u64 {
    if truth.is_null() { NULL_KEY } else { truth as u64 ^ u64::from(descending) }
}

/// Flipping the sign bit puts the negative Ints below the others as unsigned numbers. That leaves
/// `null`, the smallest Int, at zero, and subtracting one carries it round to the largest key.
/// Negating for a descending sort does not move it. With Ints of eight bits:
///
/// ```text
///            bits   flipped   key
/// null       0x80   0x00      0xff
/// -127       0x81   0x01      0x00
///   -1       0xff   0x7f      0x7e
///    0       0x00   0x80      0x7f
///  127       0x7f   0xff      0xfe
/// ```
#[inline]
pub(crate) fn int_key(int: i64, descending: bool) -> u64 {
    let int = if descending { int.wrapping_neg() } else { int };
    (int as u64 ^ SIGN_BIT).wrapping_sub(1)
}

/// The inverse of [`int_key`].
#[inline]
pub fn int_of(key: u64, descending: bool) -> i64 {
    let int = (key.wrapping_add(1) ^ SIGN_BIT) as i64;
    if descending { int.wrapping_neg() } else { int }
}

/// `-0.0` equals `0.0`, so it must have the same key.
#[inline]
pub(crate) fn float_key(float: f64, descending: bool) -> u64 {
    signed_key(if float == 0.0 { 0.0 } else { float }, descending)
}

/// A key that keeps the sign of zero. A Float's bits are a sign and then a magnitude, so setting
/// the sign bit of a positive one lifts it above the negative ones, and inverting every bit of a
/// negative one puts the larger magnitudes first. In the top 16 bits:
///
/// ```text
///        bits     key
/// -2.0   0xc000   0x3fff
/// -1.0   0xbff0   0x400f
///  1.0   0x3ff0   0xbff0
///  2.0   0x4000   0xc000
/// ```
#[inline]
fn signed_key(float: f64, descending: bool) -> u64 {
    let bits = float.to_bits() ^ u64::from(descending) << 63;
    match float.is_nan() {
        true if float.is_null() => NULL_KEY,
        true => NAN_KEY,
        false => bits ^ ((bits as i64 >> 63) as u64 | SIGN_BIT),
    }
}

/// The inverse of [`signed_key`].
#[inline]
fn float_of(key: u64, descending: bool) -> f64 {
    let bits = key ^ ((!key as i64 >> 63) as u64 | SIGN_BIT);
    match key {
        NULL_KEY => f64::NULL,
        NAN_KEY => f64::NAN,
        _ => f64::from_bits(bits ^ u64::from(descending) << 63),
    }
}

/// Gives a function from a code to the rank of its text.
fn code_keys(texts: &Texts, descending: bool) -> impl Fn(&Code) -> u64 + use<> {
    let ranks = texts.dictionary.ranks();
    let last = ranks.len().saturating_sub(1) as u32;
    move |code| match ranks.get(code.0 as usize) {
        Some(&rank) => (if descending { last - rank } else { rank }).into(),
        None => NULL_KEY,
    }
}

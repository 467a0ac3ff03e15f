//! Orders rows by any number of keys, while only ever sorting plain 64-bit words.
//!
//! A row's keys, each cut down to the bits that it needs, make one long number. A word holds as
//! much of that number as fits above the row's position, which keeps the sort stable. Rows that
//! tie are sorted again with the next bits in their words.
//!
//! Suppose that a word had 8 bits and there were 5 rows, whose positions take 3 bits. Two columns
//! with keys of 2 and 4 bits then take two rounds. For row 4, with the keys `10` and `0111`:
//!
//! ```text
//! first round    10 011 100    the first key, three bits of the second, the row
//! second round   0000 1 100    the last bit of the second key, the row
//! ```

use rayon::prelude::*;

use super::NAN_KEY;
use super::radix::sorted_keys;
use crate::WORTH_THREADS;

/// The span of a column's sort keys, leaving aside NaN and `null`, which lie far above the rest.
#[derive(Clone, Copy)]
pub struct KeyRange {
    low: u64,
    high: u64,
}

impl KeyRange {
    pub fn of(keys: impl Iterator<Item = u64>) -> Self {
        let [low, high] = Self::ends_of(keys).unwrap_or_default();
        Self { low, high }
    }

    /// The least and the greatest of the ordinary keys, if there are any.
    pub fn ends_of(keys: impl Iterator<Item = u64>) -> Option<[u64; 2]> {
        let ordinary = keys.filter(|&key| key < NAN_KEY);
        let [low, high] =
            ordinary.fold([u64::MAX, 0], |[low, high], key| [key.min(low), key.max(high)]);
        (low <= high).then_some([low, high])
    }

    /// A key that sorts alike, and is no more than [`Self::largest`]. If the keys span 10 to 12,
    /// they become 0 to 2, NaN becomes 3 and `null` 4.
    #[inline]
    pub fn compress(self, key: u64) -> u64 {
        (if key < NAN_KEY { key } else { self.high + 1 + (key - NAN_KEY) }) - self.low
    }

    pub fn largest(self) -> u64 {
        self.compress(u64::MAX)
    }
}

/// The part of one column's keys that one round sorts by: `bits` bits, above the lowest `shift`.
struct BitField<'a> {
    keys: &'a [u64],
    range: KeyRange,
    shift: u32,
    bits: u32,
}

/// Positions in the order of the first column's keys, then the second's, and so on.
pub fn sorted_rows(columns: Vec<Vec<u64>>) -> Vec<u32> {
    let height = columns.first().map_or(0, Vec::len) as u64;
    let row_bits = bits_in(height);
    let mut words: Vec<_> = (0..height).collect();
    if height > 1 {
        sort(&mut words, &rounds(&columns, u64::BITS - row_bits), row_bits);
    }
    drop(columns);
    words.iter().map(|word| (word & mask(row_bits)) as u32).collect()
}

fn bits_in(number: u64) -> u32 {
    u64::BITS - number.leading_zeros()
}

#[inline]
fn mask(bits: u32) -> u64 {
    (1 << bits) - 1
}

/// Cuts the keys, from the most significant bit down, into rounds of `room` bits.
fn rounds(columns: &[Vec<u64>], room: u32) -> Vec<Vec<BitField<'_>>> {
    let (mut rounds, mut round, mut free) = (Vec::new(), Vec::new(), room);
    for keys in columns {
        let range = KeyRange::of(keys.iter().copied());
        let mut shift = bits_in(range.largest());
        while shift > 0 {
            let bits = shift.min(free);
            (shift, free) = (shift - bits, free - bits);
            round.push(BitField { keys, range, shift, bits });
            if free == 0 {
                rounds.push(std::mem::take(&mut round));
                free = room;
            }
        }
    }
    rounds.extend((!round.is_empty()).then_some(round));
    rounds
}

fn sort(words: &mut [u64], rounds: &[Vec<BitField>], row_bits: u32) {
    let Some((round, later)) = rounds.split_first() else { return };
    let pack = |word: &mut u64| {
        let row = *word & mask(row_bits);
        let append = |packed: u64, field: &BitField| {
            let key = field.range.compress(field.keys[row as usize]);
            packed << field.bits | key >> field.shift & mask(field.bits)
        };
        *word = round.iter().fold(0, append) << row_bits | row;
    };
    let are_tied = |first: &u64, second: &u64| (first ^ second) >> row_bits == 0;
    let break_tie = |tie: &mut [u64]| {
        if tie.len() > 1 {
            jme_base::with_stack(|| sort(tie, later, row_bits));
        }
    };
    if words.len() < WORTH_THREADS {
        words.iter_mut().for_each(pack);
        words.sort_unstable();
        if !later.is_empty() {
            words.chunk_by_mut(are_tied).for_each(break_tie);
        }
    } else {
        words.par_iter_mut().for_each(pack);
        words.copy_from_slice(&sorted_keys(words, |word| word, |word| word));
        if !later.is_empty() {
            words.par_chunk_by_mut(are_tied).for_each(break_tie);
        }
    }
}

//! Packs all the keys of a row into one word, which sorts as the keys do.
//!
//! Each key becomes a *digit*: a number below some base. An Int counts from the smallest in its
//! column, a text is its rank in the dictionary, and `null` is the largest digit. The word is the
//! number that those digits spell. With 100 cities and the years 2020 to 2024, the bases are 101
//! and 6, and the fourth city in 2022 is `3 * 6 + 2`.
//!
//! If the word would overflow, the keys so far are numbered, and those numbers are the first digit
//! of a new word. A Float's digit takes a whole word, and so is always numbered when it is one key
//! among several.

use std::borrow::Cow;

use multiversion::multiversion;

use super::numbering;
use crate::parallel::{self, Tuning};
use crate::sort::{float_key, int_key};
use crate::{Code, Column, Date, Nullable, Texts, Truth};

enum Digits<'a> {
    Bools(&'a [Truth]),
    Ints { ints: &'a [i64], smallest: i64 },
    Floats(&'a [f64]),
    Dates(&'a [Date]),
    Texts { codes: Cow<'a, [Code]>, ranks: Vec<u32> },
    Numbers(Vec<u32>),
}

struct Key<'a> {
    digits: Digits<'a>,
    /// The largest digit, which is one less than the base.
    largest: u64,
}

/// The word of every row. They are computed when they are asked for, a block at a time.
pub struct Words<'a> {
    keys: Vec<Key<'a>>,
    pub height: usize,
    /// No word is larger than this.
    pub largest: u64,
}

impl<'a> Words<'a> {
    pub fn of(columns: &'a [Column], height: usize, tuning: Tuning) -> Option<Self> {
        let mut words = Self { keys: Vec::new(), height, largest: 0 };
        for column in columns.iter().filter(|column| !matches!(column, Column::Nulls(_))) {
            let mut key = Key::of(column, tuning)?;
            // The wider side is numbered first, since that alone may make enough room.
            while words.largest_with(&key).is_none() {
                match key.largest > words.largest {
                    true => key = Self::of_key(key, height).numbered(tuning),
                    false => words = Self::of_key(words.numbered(tuning), height),
                }
            }
            words.largest = words.largest_with(&key)?;
            words.keys.push(key);
        }
        Some(words)
    }

    fn of_key(key: Key<'a>, height: usize) -> Self {
        Self { largest: key.largest, keys: vec![key], height }
    }

    fn largest_with(&self, key: &Key) -> Option<u64> {
        let base = u128::from(key.largest) + 1;
        u64::try_from(u128::from(self.largest) * base + u128::from(key.largest)).ok()
    }

    fn numbered(self, tuning: Tuning) -> Key<'a> {
        let groups = numbering::number(&self, tuning);
        let largest = groups.count().saturating_sub(1) as u64;
        groups.numbers();
        Key { digits: Digits::Numbers(groups.numbers.into_inner().unwrap_or_default()), largest }
    }

    /// Computes the words of the rows from `start` on.
    pub fn fill(&self, start: usize, words: &mut [u64]) {
        match self.keys.split_first() {
            None => words.fill(0),
            Some((first, others)) => {
                first.append(start, words, |_, digit| digit);
                for key in others {
                    // A base wraps to zero only if the keys before it have no digit but zero.
                    let base = key.largest.wrapping_add(1);
                    key.append(start, words, |word, digit| word * base + digit);
                }
            }
        }
    }
}

impl<'a> Key<'a> {
    fn of(column: &'a Column, tuning: Tuning) -> Option<Self> {
        let (digits, largest) = match column {
            Column::Bools(truths) => (Digits::Bools(truths), Truth::Null as u64),
            Column::Ints(ints) => {
                let range = int_range(ints, tuning.morsel);
                let smallest = range.map_or(i64::MAX, |(smallest, _)| smallest);
                (
                    Digits::Ints { ints, smallest },
                    range.map_or(0, |(low, high)| high.abs_diff(low) + 1),
                )
            }
            Column::Floats(floats) => (Digits::Floats(floats), u64::MAX),
            Column::Dates(dates, _) => (Digits::Dates(dates), u64::MAX),
            Column::Texts(texts) => {
                let (codes, ranks) = match texts.is_dense() {
                    true => (Cow::Borrowed(&*texts.codes), texts.dictionary.ranks()),
                    false => {
                        let Texts { codes, dictionary } = texts.compacted();
                        (codes, dictionary.ranks())
                    }
                };
                let largest = ranks.len() as u64;
                (Digits::Texts { codes, ranks }, largest)
            }
            Column::Nulls(_) | Column::Lists(_) | Column::Any(_) => return None,
        };
        Some(Self { digits, largest })
    }

    /// `join` makes a row's new word from its old one and this key's digit.
    fn append(&self, start: usize, words: &mut [u64], join: impl Fn(u64, u64) -> u64) {
        #[inline(always)]
        fn append<T: Copy>(
            words: &mut [u64],
            join: impl Fn(u64, u64) -> u64,
            items: &[T],
            digit: impl Fn(T) -> u64,
        ) {
            words.iter_mut().zip(items).for_each(|(word, &item)| *word = join(*word, digit(item)));
        }
        let largest = self.largest;
        match &self.digits {
            Digits::Bools(truths) => append(words, join, &truths[start..], |truth| truth as u64),
            // `null` is the smallest Int, so subtracting takes it round past every other digit.
            Digits::Ints { ints, smallest } => append(words, join, &ints[start..], |int| {
                (int.wrapping_sub(*smallest) as u64).min(largest)
            }),
            Digits::Floats(floats) => {
                append(words, join, &floats[start..], |float| float_key(float, false))
            }
            Digits::Dates(dates) => {
                append(words, join, &dates[start..], |date| int_key(date.microseconds(), false))
            }
            Digits::Texts { codes, ranks } => append(words, join, &codes[start..], |code| {
                ranks.get(code.0 as usize).map_or(largest, |&rank| rank.into())
            }),
            Digits::Numbers(numbers) => append(words, join, &numbers[start..], u64::from),
        }
    }
}

/// The smallest and the largest Int that is not `null`, if there is one.
pub fn int_range(ints: &[i64], morsel: usize) -> Option<(i64, i64)> {
    let ends = parallel::each(ints.chunks(morsel), extremes);
    Some(ends.into_iter().fold((i64::MAX, i64::MIN), widened)).filter(|(low, high)| low <= high)
}

fn widened((low, high): (i64, i64), (other_low, other_high): (i64, i64)) -> (i64, i64) {
    (low.min(other_low), high.max(other_high))
}

/// The two are in the wrong order if every Int is `null`.
fn extremes(ints: &[i64]) -> (i64, i64) {
    #[multiversion(targets("x86_64+avx2"))]
    fn vectorised(ints: &[i64]) -> (i64, i64) {
        portable(ints)
    }
    #[inline(always)]
    fn portable(ints: &[i64]) -> (i64, i64) {
        let ends = ints.iter().map(|&int| (int.non_null().unwrap_or(i64::MAX), int));
        ends.fold((i64::MAX, i64::MIN), widened)
    }
    if ints.len() < jme_numerics::summation::WORTH_VECTORS {
        portable(ints)
    } else {
        vectorised(ints)
    }
}

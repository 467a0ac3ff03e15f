//! Grouping: finding the rows that agree in some columns.
//!
//! The groups are numbered in the order of their keys, and can be looked at from either side:
//!
//! ```text
//! keys      b a b c a
//! numbers   1 0 1 2 0          the group of each row
//! buckets   1 4 | 0 2 | 3      the rows of each group
//! ```
//!
//! `keys` packs each row's keys into one word that sorts as they do, and `numbering` finds the
//! distinct words, in whichever of three ways suits them. That gives one of the two sides, and the
//! other is worked out only if it is asked for.

mod buckets;
mod keys;
mod numbering;

use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;

pub use buckets::Buckets;
use keys::Words;
pub(crate) use keys::int_range;

use crate::parallel::{self, Tuning};
use crate::{Column, NO_POSITION};

pub struct Groups {
    height: usize,
    /// The first row of each group.
    firsts: Vec<u32>,
    numbers: OnceLock<Vec<u32>>,
    buckets: OnceLock<Buckets>,
    tuning: Tuning,
}

impl Groups {
    /// With no keys, all the rows are one group. Gives `None` if a key holds lists or tagged cells.
    pub fn of(keys: &[Column], height: usize, tuning: Tuning) -> Option<Self> {
        Some(numbering::number(&Words::of(keys, height, tuning)?, tuning))
    }

    pub fn count(&self) -> usize {
        self.firsts.len()
    }

    /// How many rows there are in all.
    pub fn height(&self) -> usize {
        self.height
    }

    pub fn firsts(&self) -> &[u32] {
        &self.firsts
    }

    pub fn numbers(&self) -> &[u32] {
        self.numbers.get_or_init(|| {
            let numbers = parallel::shared_zeros(self.height);
            if let Some(buckets) = self.buckets.get() {
                parallel::each(buckets.runs(self.tuning.morsel), |groups| {
                    for group in groups.start as u32..groups.end as u32 {
                        buckets
                            .get(group)
                            .iter()
                            .for_each(|&row| numbers[row as usize].store(group, Relaxed));
                    }
                });
            }
            parallel::unshared(numbers)
        })
    }

    pub fn buckets(&self) -> &Buckets {
        self.buckets.get_or_init(|| Buckets::new(self.numbers(), self.count()))
    }

    /// How many rows each group has.
    pub fn sizes(&self) -> Vec<u32> {
        if let Some(buckets) = self.known_buckets() {
            return buckets.iter().map(|rows| rows.len() as u32).collect();
        }
        let mut sizes = vec![0; self.count()];
        self.numbers().iter().for_each(|&number| sizes[number as usize] += 1);
        sizes
    }

    /// The buckets, if they have been worked out already.
    pub fn known_buckets(&self) -> Option<&Buckets> {
        self.buckets.get()
    }

    /// Numbers the groups in the order that they first appear instead. Gives the new number of
    /// each row, and the first row of each group.
    pub fn by_first_appearance(&self) -> (Vec<u32>, Vec<u32>) {
        let (mut renumbered, mut firsts) =
            (vec![NO_POSITION; self.count()], Vec::with_capacity(self.count()));
        let renumber = |(row, &number): (u32, &u32)| {
            let new = &mut renumbered[number as usize];
            if *new == NO_POSITION {
                *new = firsts.len() as u32;
                firsts.push(row);
            }
            *new
        };
        let numbers = (0..).zip(self.numbers()).map(renumber).collect();
        (numbers, firsts)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::Datum;
    use crate::sort::sort_keys;

    fn column(kind: usize, random: &mut fastrand::Rng, height: usize) -> Column<'static> {
        let spread = 1 + random.i64(0..40);
        let mut cell = || match (kind, random.i64(-spread..spread)) {
            _ if random.u8(..10) == 0 => Datum::Null,
            (0, int) => Datum::Int(int),
            (1, int) => Datum::Int(int * (i64::MAX / 41)),
            (2, int) => Datum::Int(int << 30),
            (3, int) => Datum::Float(int as f64 / (int % 7) as f64),
            (4, int) => Datum::Text(format!("a long and common prefix {int}").into()),
            (5, int) => Datum::Text("\0".repeat(int.unsigned_abs() as usize).into()),
            (_, int) => Datum::Bool(int < 0),
        };
        (0..height).map(|_| cell()).collect()
    }

    #[test]
    fn every_way_of_numbering_agrees_with_a_sorted_map() {
        for seed in 0..600 {
            let mut random = fastrand::Rng::with_seed(seed);
            let height = random.usize(..120);
            let keys: Vec<_> = (0..random.usize(..5))
                .map(|_| column(random.usize(..7), &mut random, height))
                .collect();
            let sort_keys: Vec<_> = keys.iter().map(|key| sort_keys(key, false).unwrap()).collect();
            let mut expected = BTreeMap::<Vec<u64>, Vec<u32>>::new();
            for row in 0..height {
                expected
                    .entry(sort_keys.iter().map(|keys| keys[row]).collect())
                    .or_default()
                    .push(row as u32);
            }
            for (most_slots, most_hashed) in [(1 << 20, 1 << 20), (0, 1 << 20), (0, 0)] {
                let tuning = Tuning { block: 7, morsel: 20, most_slots, most_hashed };
                let groups = Groups::of(&keys, height, tuning).unwrap();
                assert_eq!(groups.count(), expected.len(), "seed {seed}");
                for (group, rows) in (0..).zip(expected.values()) {
                    assert_eq!(
                        (groups.buckets().get(group), groups.firsts()[group as usize]),
                        (&rows[..], rows[0])
                    );
                    assert!(
                        rows.iter().all(|&row| groups.numbers()[row as usize] == group),
                        "seed {seed}"
                    );
                }
            }
        }
    }
}

//! Summaries of a table that arrives a batch at a time.
//!
//! Each batch is grouped and summarised by itself. Its groups are then looked up among those seen
//! so far, and their states are merged, so memory grows with the groups and not with the rows.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::aggregates::Accumulator;
use super::{Aggregate, Job};
use crate::group::Groups;
use crate::parallel::Tuning;
use crate::sort::{float_key, int_key};
use crate::{Column, Dictionary, Texts};

#[derive(Default)]
pub struct RunningSummaries {
    /// Each key has a cell for each group, in order of first appearance.
    keys: Vec<Column<'static>>,
    /// The same keys as words, group by group. A text is its code in the column above.
    words: Vec<u64>,
    /// The number of each group, found by its words.
    index: HashTable<u32>,
    hasher: RandomState,
    accumulators: Vec<Box<dyn Accumulator>>,
}

impl RunningSummaries {
    /// Every batch must have keys of the same types, and the same aggregates.
    pub fn add(
        &mut self,
        job: Job,
        aggregates: &[Aggregate],
        keys: &[Column],
        groups: &Groups,
    ) -> Option<()> {
        if self.index.is_empty() {
            self.keys = keys.iter().map(|key| key.copy_of(0..0)).collect();
            self.accumulators = job.accumulators(aggregates, 0);
        }
        let places = self.places_of(keys, groups.firsts())?;
        let later = job.accumulate(aggregates, groups)?;
        self.accumulators
            .iter_mut()
            .zip(later)
            .for_each(|(each, later)| each.merge(later, Some(&places)));
        Some(())
    }

    pub fn count(&self) -> usize {
        self.index.len()
    }

    /// The number of the group that each of `rows` belongs to. New groups are added.
    fn places_of(&mut self, keys: &[Column], rows: &[u32]) -> Option<Vec<u32>> {
        let (width, mut places) = (keys.len(), Vec::with_capacity(rows.len()));
        for &row in rows {
            let start = self.words.len();
            for (known, key) in self.keys.iter_mut().zip(keys) {
                self.words.push(word(known, key, row as usize)?);
            }
            let Self { words, index, hasher, .. } = self;
            let words_of = |&group: &u32| &words[group as usize * width..][..width];
            let hash = hasher.hash_one(&words[start..]);
            if let Some(&group) = index.find(hash, |group| words_of(group) == &words[start..]) {
                words.truncate(start);
                places.push(group);
                continue;
            }
            places.push(index.len() as u32);
            index.insert_unique(hash, index.len() as u32, |group| hasher.hash_one(words_of(group)));
            self.keys
                .iter_mut()
                .zip(keys)
                .for_each(|(known, key)| known.push(key.get(row as usize)));
        }
        Some(places)
    }

    /// The keys, and a column for each aggregate. The groups are in no particular order.
    pub fn finish(self, tuning: Tuning) -> Option<(Vec<Column<'static>>, Vec<Column<'static>>)> {
        let results = self.accumulators.into_iter().map(|each| each.finish(tuning));
        Some((self.keys, results.collect::<Option<_>>()?))
    }
}

/// A word that is equal for equal cells, in whichever batch they are.
fn word(known: &mut Column, key: &Column, row: usize) -> Option<u64> {
    Some(match (known, key) {
        (Column::Bools(_), Column::Bools(truths)) => truths[row] as u64,
        (Column::Ints(_), Column::Ints(ints)) => int_key(ints[row], false),
        (Column::Floats(_), Column::Floats(floats)) => float_key(floats[row], false),
        (Column::Dates(..), Column::Dates(dates, _)) => int_key(dates[row].microseconds(), false),
        (Column::Texts(Texts { dictionary, .. }), Column::Texts(texts)) => {
            let text = texts.dictionary.text(texts.codes[row]);
            text.map_or(u64::MAX, |text| Dictionary::intern(dictionary.to_mut(), text).0.into())
        }
        _ => return None,
    })
}

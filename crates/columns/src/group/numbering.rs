//! Finds the distinct words among the rows, and numbers them in order.
//!
//! | The words | The way |
//! |---|---|
//! | Lie in a small range | Each indexes an array, so nothing is hashed or compared |
//! | Are scattered, but repeat | Each thread hashes its rows, and only the distinct words are sorted |
//! | Hardly repeat | The rows are sorted, which reads memory in order where a huge table would not |

use std::sync::OnceLock;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use foldhash::{HashMap, HashSet};

use super::keys::Words;
use super::{Buckets, Groups};
use crate::NO_POSITION;
use crate::parallel::{self, Tuning};
use crate::sort::{KeyRange, sorted_keys};

pub fn number(words: &Words, tuning: Tuning) -> Groups {
    let height = words.height;
    let (firsts, numbers, buckets) =
        if words.largest < tuning.most_slots.min(4 * height + 256) as u64 {
            let (firsts, numbers) = by_indexing(words, tuning);
            (firsts, numbers.into(), OnceLock::new())
        } else if repeat_often(words, tuning) {
            let (firsts, numbers) = by_hashing(words, tuning);
            (firsts, numbers.into(), OnceLock::new())
        } else {
            let (firsts, buckets) = by_sorting(words, tuning);
            (firsts, OnceLock::new(), buckets.into())
        };
    Groups { height, firsts, numbers, buckets, tuning }
}

/// Stores in each of `numbers` what `number` gives for that row and its word.
#[inline(always)]
fn number_rows(
    words: &Words,
    start: usize,
    numbers: &mut [u32],
    block: usize,
    mut number: impl FnMut(u32, u64) -> u32,
) {
    let mut buffer = vec![0; block.min(numbers.len())];
    for (start, numbers) in (start..).step_by(block).zip(numbers.chunks_mut(block)) {
        let buffer = &mut buffer[..numbers.len()];
        words.fill(start, buffer);
        for ((row, &word), stored) in (start as u32..).zip(&*buffer).zip(numbers) {
            *stored = number(row, word);
        }
    }
}

fn renumber(numbers: &mut [u32], new: &[u32]) {
    numbers.iter_mut().for_each(|number| *number = new[*number as usize]);
}

fn by_indexing(words: &Words, tuning: Tuning) -> (Vec<u32>, Vec<u32>) {
    let slots: Vec<_> = (0..=words.largest).map(|_| AtomicU32::new(NO_POSITION)).collect();
    let mut numbers = vec![0; words.height];
    parallel::each_part(&mut numbers, tuning.morsel, |start, numbers| {
        number_rows(words, start, numbers, tuning.block, |row, word| {
            // Looking first means that nearly every row only reads, which the cores can do at once.
            let first = &slots[word as usize];
            if row < first.load(Relaxed) {
                first.fetch_min(row, Relaxed);
            }
            word as u32
        });
    });
    let (mut slots, mut firsts, mut has_gaps) = (parallel::unshared(slots), Vec::new(), false);
    for (word, slot) in slots.iter_mut().enumerate().filter(|(_, first)| **first != NO_POSITION) {
        has_gaps |= word != firsts.len();
        firsts.push(std::mem::replace(slot, firsts.len() as u32));
    }
    if has_gaps {
        parallel::each_part(&mut numbers, tuning.morsel, |_, numbers| renumber(numbers, &slots));
    }
    (firsts, numbers)
}

/// Guesses from a sample whether there are at most `most_hashed` distinct words. Among `s` draws
/// from `d` words that are equally common, about `s² / 2d` repeat an earlier one.
fn repeat_often(words: &Words, tuning: Tuning) -> bool {
    const SAMPLE: usize = 1 << 13;
    if words.height <= tuning.most_hashed {
        return true;
    }
    let word_at = |draw: usize| {
        // Multiples of the golden ratio scatter the draws without falling in step with the data.
        let fraction = (draw as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
        let mut word = [0];
        words.fill(((fraction * words.height as u64) >> 32) as usize, &mut word);
        word[0]
    };
    let repeats = SAMPLE - (0..SAMPLE).map(word_at).collect::<HashSet<_>>().len();
    2 * repeats * tuning.most_hashed >= SAMPLE * SAMPLE
}

fn by_hashing(words: &Words, tuning: Tuning) -> (Vec<u32>, Vec<u32>) {
    // Every share meets nearly every word anew, so there must not be many shares.
    let share = (words.height / 8 + 1).max(tuning.morsel);
    let mut numbers = vec![0; words.height];
    let found = parallel::each_part(&mut numbers, share, |start, numbers| {
        let (mut seen, mut distinct) = (HashMap::default(), Vec::new());
        number_rows(words, start, numbers, tuning.block, |row, word| {
            *seen.entry(word).or_insert_with(|| {
                distinct.push((word, row));
                distinct.len() as u32 - 1
            })
        });
        distinct
    });
    let mut all = HashMap::default();
    for &(word, row) in found.iter().flatten() {
        all.entry(word).or_insert(row);
    }
    let mut sorted: Vec<_> = all.iter().map(|(&word, &first)| (word, first)).collect();
    sorted.sort_unstable();
    all.extend(sorted.iter().map(|&(word, _)| word).zip(0..));
    parallel::each(numbers.chunks_mut(share).zip(found), |(numbers, distinct)| {
        renumber(numbers, &distinct.iter().map(|(word, _)| all[word]).collect::<Vec<_>>());
    });
    (sorted.into_iter().map(|(_, first)| first).collect(), numbers)
}

/// Sorts words that hold a row's position below as much of its key as fits. Rows that agree in that
/// much are then told apart by their whole keys.
fn by_sorting(words: &Words, tuning: Tuning) -> (Vec<u32>, Buckets) {
    let mut keys = vec![0; words.height];
    let ranges = parallel::each_part(&mut keys, tuning.morsel, |start, keys| {
        (start..)
            .step_by(tuning.block)
            .zip(keys.chunks_mut(tuning.block))
            .for_each(|(start, keys)| words.fill(start, keys));
        KeyRange::ends_of(keys.iter().copied())
    });
    let range = KeyRange::of(ranges.into_iter().flatten().flatten());
    let row_bits = usize::BITS - words.height.leading_zeros();
    let dropped_bits = row_bits.saturating_sub(range.largest().leading_zeros());
    let row_of = |packed: u64| (packed & ((1 << row_bits) - 1)) as u32;
    let are_tied = |first: &u64, second: &u64| (first ^ second) >> row_bits == 0;
    let key_of = |packed: &u64| keys[row_of(*packed) as usize];

    let mut packed = vec![0; words.height];
    parallel::each_part(&mut packed, tuning.morsel, |start, packed| {
        for ((row, &key), packed) in (start as u64..).zip(&keys[start..]).zip(packed) {
            *packed = range.compress(key) >> dropped_bits << row_bits | row;
        }
    });
    let mut sorted = sorted_keys(&packed, |word| word, |word| word);
    drop(packed);

    // The parts are cut between ties, so that each can be finished by itself.
    let (mut parts, mut rest, mut rows) = (Vec::new(), &mut sorted[..], vec![0; words.height]);
    let (mut rest_of_rows, mut start) = (&mut rows[..], 0);
    while let Some(last) = rest.get(tuning.morsel.min(rest.len()).wrapping_sub(1)).copied() {
        let length = rest.partition_point(|word| *word <= last || are_tied(word, &last));
        parts.extend(
            rest.split_off_mut(..length)
                .zip(rest_of_rows.split_off_mut(..length))
                .map(|part| (start, part)),
        );
        start += length as u32;
    }
    let found = parallel::each(parts, |(mut start, (sorted, rows))| {
        let (mut starts, mut firsts) = (Vec::new(), Vec::new());
        let mut add_group = |group: &[u64]| {
            starts.push(start);
            firsts.push(row_of(group[0]));
            start += group.len() as u32;
        };
        for tie in sorted.chunk_by_mut(are_tied) {
            if dropped_bits == 0 || tie.len() == 1 {
                add_group(tie);
            } else {
                tie.sort_by_key(key_of);
                tie.chunk_by(|first, second| key_of(first) == key_of(second))
                    .for_each(&mut add_group);
            }
        }
        rows.iter_mut().zip(&*sorted).for_each(|(row, &packed)| *row = row_of(packed));
        (starts, firsts)
    });
    let (mut starts, firsts): (Vec<_>, Vec<_>) = found.into_iter().unzip();
    starts.push(vec![words.height as u32]);
    (firsts.concat(), Buckets { rows, starts: starts.concat() })
}

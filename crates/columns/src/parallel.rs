//! Spreading work on rows over the cores.
//!
//! The rows are cut into *morsels*, which threads take as they become free. Where the cuts fall
//! depends only on the data, and results come back in order, so nothing depends on how many cores
//! there are. Each morsel starts with a look at the cancel token. A single morsel is run on the
//! calling thread, so that small tables never start the pool.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use jme_base::{CancelToken, checkpoint};
use rayon::prelude::*;

use crate::WORTH_THREADS;

/// The sizes at which the kernels change their ways. Tests make them tiny.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// How many rows each operation of an expression does at a time. All the values of a block
    /// should stay in the nearest cache.
    pub block: usize,
    /// The fewest rows that are worth handing to a thread.
    pub morsel: usize,
    /// The longest array that keys may index directly.
    pub most_slots: usize,
    /// With more distinct keys than about this, sorting beats hashing.
    pub most_hashed: usize,
}

impl Default for Tuning {
    fn default() -> Self {
        Self { block: 1024, morsel: WORTH_THREADS, most_slots: 1 << 21, most_hashed: 1 << 19 }
    }
}

/// Consecutive ranges of at most `size` that together cover `rows`.
pub fn runs(rows: Range<usize>, size: usize) -> impl Iterator<Item = Range<usize>> {
    let end = rows.end;
    rows.step_by(size).map(move |start| start..end.min(start + size))
}

/// What `work` gives for each task.
pub fn each<Task: Send, Result: Send>(
    tasks: impl IntoIterator<Item = Task>,
    work: impl Fn(Task) -> Result + Sync,
) -> Vec<Result> {
    let tasks: Vec<_> = tasks.into_iter().collect();
    if tasks.len() < 2 {
        return tasks.into_iter().map(work).collect();
    }
    let cancel = CancelToken::current();
    let unless_cancelled = |task| {
        cancel.enter(|| {
            checkpoint();
            work(task)
        })
    };
    tasks.into_par_iter().with_max_len(1).map(unless_cancelled).collect()
}

/// As [`each`], but on the calling thread unless the tasks are about many `rows`.
pub fn each_if_large<Task: Send, Result: Send>(
    rows: usize,
    tasks: impl IntoIterator<Item = Task>,
    work: impl Fn(Task) -> Result + Sync,
) -> Vec<Result> {
    if rows < WORTH_THREADS { tasks.into_iter().map(work).collect() } else { each(tasks, work) }
}

/// For work whose result is the same wherever it is cut, and that costs more with each cut.
pub fn threads_for(rows: usize) -> usize {
    if rows < WORTH_THREADS { 1 } else { rayon::current_num_threads() }
}

/// Gives `work` each morsel of `items`, with the position at which that starts.
pub fn each_part<T: Send, Result: Send>(
    items: &mut [T],
    morsel: usize,
    work: impl Fn(usize, &mut [T]) -> Result + Sync,
) -> Vec<Result> {
    each((0..).step_by(morsel).zip(items.chunks_mut(morsel)), |(start, part)| work(start, part))
}

/// What `item` gives for each position below `length`.
#[inline]
pub fn map<T: Send>(length: usize, item: impl Fn(usize) -> T + Sync + Send) -> Vec<T> {
    match length {
        ..WORTH_THREADS => (0..length).map(item).collect(),
        _ => (0..length).into_par_iter().with_min_len(WORTH_THREADS / 8).map(item).collect(),
    }
}

/// `length` items, which `fill` makes a piece at a time, or `None` if it declines any. It is given
/// scratch space from `prepare`, and the position at which the piece starts. Each piece is made in the
/// cache and then moved into place, which saves a pass to clear a large result first.
pub fn map_pieces<T: Copy + Send + Sync, Scratch>(
    length: usize,
    morsel: usize,
    blank: T,
    prepare: impl Fn() -> Scratch + Sync + Send,
    fill: impl Fn(&mut Scratch, usize, &mut [T]) -> Option<()> + Sync + Send,
) -> Option<Vec<T>> {
    const PIECE: usize = 1024;
    if length <= morsel {
        let mut items = vec![blank; length];
        return fill(&mut prepare(), 0, &mut items).map(|()| items);
    }
    let (cancel, has_declined) = (CancelToken::current(), AtomicBool::new(false));
    let piece = |scratch: &mut Scratch, number: usize| {
        let (mut items, start) = ([blank; PIECE], number * PIECE);
        let filled = cancel.enter(|| {
            checkpoint();
            fill(scratch, start, &mut items[..PIECE.min(length - start)])
        });
        if filled.is_none() {
            has_declined.store(true, Ordering::Relaxed);
        }
        items
    };
    let numbers = (0..length.div_ceil(PIECE)).into_par_iter().with_min_len(morsel.div_ceil(PIECE));
    let mut items = numbers.map_init(prepare, piece).collect::<Vec<_>>().into_flattened();
    items.truncate(length);
    (!has_declined.into_inner()).then_some(items)
}

/// Zeros that several threads can store to, each at positions of its own.
pub fn shared_zeros(length: usize) -> Vec<AtomicU32> {
    // Both conversions compile to nothing, so no page is touched until a thread stores to it.
    vec![0; length].into_iter().map(AtomicU32::new).collect()
}

pub fn unshared(items: Vec<AtomicU32>) -> Vec<u32> {
    items.into_iter().map(AtomicU32::into_inner).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_join_up_and_any_may_decline() {
        let counted = |length, morsel, refused: usize| {
            map_pieces(
                length,
                morsel,
                0,
                || (),
                |(), start, items| {
                    items.iter_mut().zip(start..).for_each(|(item, position)| *item = position);
                    (!items.contains(&refused)).then_some(())
                },
            )
        };
        for (length, morsel) in [(0, 1), (5, 9), (2048, 1), (5000, 2000)] {
            assert_eq!(counted(length, morsel, length), Some(Vec::from_iter(0..length)));
        }
        assert_eq!(counted(5000, 1, 4999), None);
    }
}

//! Spreading work on rows over the cores.
//!
//! The rows are cut into *morsels*, which threads take as they become free. Where the cuts fall
//! depends only on the data, and results come back in order, so nothing depends on how many cores
//! there are. Each morsel starts with a look at the cancel token. A single morsel is run on the
//! calling thread, so that small tables never start the pool.

use std::ops::Range;
use std::sync::atomic::AtomicU32;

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

/// Zeros that several threads can store to, each at positions of its own.
pub fn shared_zeros(length: usize) -> Vec<AtomicU32> {
    // Both conversions compile to nothing, so no page is touched until a thread stores to it.
    vec![0; length].into_iter().map(AtomicU32::new).collect()
}

pub fn unshared(items: Vec<AtomicU32>) -> Vec<u32> {
    items.into_iter().map(AtomicU32::into_inner).collect()
}

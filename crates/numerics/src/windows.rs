//! Summaries of a window that slides over a series, in time that does not depend on its width.
//!
//! [`fold`] and [`fold_ranges`] serve summaries whose states can be merged, such as sums, extremes and
//! variances. [`SortedWindow`] serves those that need the values in order, such as medians. All know
//! the series only by its positions, so its values may be of any type.

use std::ops::Range;

use jme_base::checkpoint;

use crate::fenwick::FenwickTree;

/// For each position, the merged state of the `width` values that end there, or `None` if there
/// are not yet that many. `merge` is given the state of some values and that of the values just
/// after them, and the default state stands for no values. `width` must not be 0.
///
/// Adding the value that enters a window and subtracting the one that leaves would let one huge or
/// infinite value spoil every later result. Instead the series is cut into blocks as long as the
/// window. Each window is then a suffix of one block and a prefix of the next, and its state is
/// merged from those two. With a width of 3:
///
/// ```text
/// a b c | d e f        the window b c d  =  (b c) merged with (d)
///                      the window c d e  =  (c)   merged with (d e)
/// ```
pub fn fold<State: Default>(
    length: usize,
    width: usize,
    state_at: impl Fn(usize) -> State,
    merge: impl Fn(&State, &State) -> State,
) -> impl Iterator<Item = Option<State>> {
    // `suffixes[n]` covers the last n values of the previous block, and `prefix` this block so far.
    let (mut suffixes, mut prefix) = (vec![State::default()], State::default());
    (0..length).map(move |position| {
        checkpoint();
        let offset = position % width;
        if offset == 0 && position > 0 {
            prefix = State::default();
            suffixes.truncate(1);
            for n in 1..width {
                suffixes.push(merge(&state_at(position - n), &suffixes[n - 1]));
            }
        }
        prefix = merge(&prefix, &state_at(position));
        (position + 1 >= width).then(|| merge(&suffixes[width - 1 - offset], &prefix))
    })
}

/// As [`fold`], for windows of any widths. Neither end of a window may lie before that of the last.
///
/// Here a block ends wherever the window does at the time that its start leaves the block before.
pub fn fold_ranges<State: Default>(
    windows: impl Iterator<Item = Range<usize>>,
    state_at: impl Fn(usize) -> State,
    merge: impl Fn(&State, &State) -> State,
) -> impl Iterator<Item = State> {
    // `suffixes[n]` covers the n values before `cut`, and `prefix` those from there to `end`.
    let (mut suffixes, mut prefix) = (vec![State::default()], State::default());
    let (mut cut, mut end) = (0, 0);
    windows.map(move |window| {
        checkpoint();
        if window.start > cut {
            (prefix, cut, end) = (State::default(), window.end, window.end);
            suffixes.truncate(1);
            for n in 1..=window.len() {
                suffixes.push(merge(&state_at(cut - n), &suffixes[n - 1]));
            }
        }
        for position in std::mem::replace(&mut end, window.end)..window.end {
            prefix = merge(&prefix, &state_at(position));
        }
        merge(&suffixes[cut - window.start], &prefix)
    })
}

/// A changing set of positions in a series, which can find the one with the nth smallest value.
///
/// The whole series is sorted once, which gives each position a rank. The set is then a Fenwick
/// tree of ranks, and each operation takes time in the logarithm of the length of the series.
pub struct SortedWindow {
    /// The position that has each rank.
    order: Vec<u32>,
    /// The rank of each position.
    ranks: Vec<u32>,
    members: FenwickTree,
}

impl SortedWindow {
    /// An empty window. `order` lists every position of the series, sorted by value.
    pub fn new(order: Vec<u32>) -> Self {
        let mut ranks = vec![0; order.len()];
        (0..).zip(&order).for_each(|(rank, &position)| ranks[position as usize] = rank);
        Self { members: FenwickTree::new(order.len()), order, ranks }
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.members.len()
    }

    #[inline]
    pub fn insert(&mut self, position: usize) {
        self.members.insert(self.ranks[position] as usize);
    }

    /// `position` must be in the window.
    #[inline]
    pub fn remove(&mut self, position: usize) {
        self.members.remove(self.ranks[position] as usize);
    }

    /// The position of the nth smallest value in the window, counting from 0.
    #[inline]
    pub fn nth(&self, n: usize) -> usize {
        self.order[self.members.nth(n)] as usize
    }
}

//! Choosing rows: from a mask to positions, and from positions to cells.

use std::ops::Range;

use crate::{Nullable, Truth, WORTH_THREADS, parallel};

/// The positions at which the mask is true. A `null` is not true.
pub fn true_positions(mask: &[Truth]) -> Vec<u32> {
    positions_where(mask, |&truth| truth == Truth::True)
}

#[inline]
pub fn positions_where<T: Sync>(items: &[T], is_wanted: impl Fn(&T) -> bool + Sync) -> Vec<u32> {
    let morsels = || items.chunks(WORTH_THREADS);
    let counts =
        parallel::each(morsels(), |items| items.iter().filter(|item| is_wanted(item)).count());
    let mut positions = vec![0; counts.iter().sum()];
    let mut rest = &mut positions[..];
    let parts = counts.iter().filter_map(|&count| rest.split_off_mut(..count));
    parallel::each(
        (0..).step_by(WORTH_THREADS).zip(morsels()).zip(parts),
        |((start, items), part)| {
            // Every position is written, and the next one overwrites it unless it is wanted. That avoids
            // a branch that the processor could not predict.
            let mut kept = 0;
            for (position, item) in (start..).zip(items) {
                let Some(place) = part.get_mut(kept) else { break };
                *place = position;
                kept += usize::from(is_wanted(item));
            }
        },
    );
    positions
}

/// The positions as a range, if they follow one another.
pub fn as_run(positions: &[u32]) -> Option<Range<usize>> {
    let run = *positions.first()? as usize..*positions.last()? as usize + 1;
    let follow = |pairs: &[u32]| {
        pairs.iter().zip(&pairs[1..]).fold(true, |all, (a, b)| all & (a.wrapping_add(1) == *b))
    };
    let parts = || {
        parallel::runs(0..positions.len(), WORTH_THREADS)
            .map(|part| &positions[part.start.saturating_sub(1)..part.end])
    };
    (run.len() == positions.len() && parts().all(follow)).then_some(run)
}

/// The item at a position, or `null` if the position is out of range.
#[inline(always)]
pub fn item_or_null<T: Nullable>(items: &[T], position: u32) -> T {
    items.get(position as usize).cloned().unwrap_or(T::NULL)
}

/// The items at `positions`, with `null` for any position that is out of range.
pub fn gather<T: Nullable + Send + Sync>(items: &[T], positions: &[u32]) -> Vec<T> {
    parallel::map(positions.len(), |row| item_or_null(items, positions[row]))
}

/// Each position, as many times as takes the list up to its end. So `[2, 2, 3]` gives `[0, 0, 2]`.
pub fn repeated_positions(ends: &[u32]) -> Vec<u32> {
    let mut positions = vec![0; ends.last().map_or(0, |&end| end as usize)];
    parallel::each_part(&mut positions, WORTH_THREADS, |start, part| {
        // Counting the ends at each place and then summing has no branch on the lengths.
        let first = ends.partition_point(|&end| end as usize <= start);
        for &end in &ends[first..] {
            let Some(place) = part.get_mut(end as usize - start) else { break };
            *place += 1;
        }
        part.iter_mut().fold(first as u32, |position, place| {
            *place += position;
            *place
        });
    });
    positions
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_are_repeated_across_the_edges_of_morsels() {
        let lengths = [0, 2, 0, 0, WORTH_THREADS - 2, 0, 1, 2 * WORTH_THREADS, 3, 0];
        let (mut ends, mut expected) = (Vec::new(), Vec::new());
        for (position, length) in (0..).zip(lengths) {
            expected.resize(expected.len() + length, position);
            ends.push(expected.len() as u32);
        }
        assert!(repeated_positions(&ends) == expected);
    }
}

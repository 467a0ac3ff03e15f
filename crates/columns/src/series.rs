//! Kernels whose result for a row depends on the other rows of its group.
//!
//! Most make one or two passes over all the rows, and keep a little state for every group, so the
//! rows of a group are never gathered. Without `groups`, all the rows are one group.

use std::sync::atomic::Ordering::Relaxed;

use jme_numerics::ranks::{Rank, Ranking};

use crate::group::Groups;
use crate::sort::{NULL_KEY, sorted_rows};
use crate::{NO_POSITION, Nullable, WORTH_THREADS, parallel};

/// A state for each group, which is found by any of the group's rows.
struct States<'a, S> {
    states: Vec<S>,
    numbers: &'a [u32],
}

impl<'a, S: Clone + Default> States<'a, S> {
    fn new(groups: Option<&'a Groups>) -> Self {
        let states = vec![S::default(); groups.map_or(1, Groups::count)];
        Self { states, numbers: groups.map_or(&[], Groups::numbers) }
    }

    fn of(&mut self, row: usize) -> &mut S {
        &mut self.states[self.numbers.get(row).map_or(0, |&number| number as usize)]
    }
}

/// For each value, what `step` gives for it and for its group's state. A gap stays one.
pub fn running<T: Nullable + Copy, S: Clone + Default>(
    items: &[T],
    groups: &Groups,
    mut step: impl FnMut(&mut S, T) -> T,
) -> Vec<T> {
    let mut states = States::new(Some(groups));
    let result =
        |(row, &item): (usize, &T)| if item.is_null() { item } else { step(states.of(row), item) };
    items.iter().enumerate().map(result).collect()
}

/// Numbers the rows of each group, from 1.
pub fn row_numbers(groups: &Groups) -> Vec<i64> {
    let mut counts = States::new(Some(groups));
    let next = |row| {
        *counts.of(row) += 1;
        *counts.of(row)
    };
    (0..groups.height()).map(next).collect()
}

/// For each row, the one that is `distance` further on in its group, or else [`NO_POSITION`].
pub fn shifted_rows(groups: &Groups, distance: isize) -> Vec<u32> {
    if distance.unsigned_abs() != 1 {
        let partner = |rows: &[u32], at: usize| {
            *rows.get(at.wrapping_add_signed(distance)).unwrap_or(&NO_POSITION)
        };
        return by_group(groups, |rows| (0..rows.len()).map(|at| partner(rows, at)).collect());
    }
    let (mut latest, mut partners) = (vec![NO_POSITION; groups.count()], groups.numbers().to_vec());
    let mut visit = |(row, number): (usize, &mut u32)| {
        *number = std::mem::replace(&mut latest[*number as usize], row as u32)
    };
    match distance {
        -1 => partners.iter_mut().enumerate().for_each(&mut visit),
        _ => partners.iter_mut().enumerate().rev().for_each(&mut visit),
    }
    partners
}

/// For each row, what `choose` makes of the rank of its sort key in its group. `null` gets 0.
pub fn ranks(keys: &[u64], groups: &Groups, choose: impl Fn(Rank) -> usize + Sync) -> Vec<u32> {
    by_group(groups, |rows| {
        let keys: Vec<_> = rows.iter().map(|&row| keys[row as usize]).collect();
        let mut present: Vec<_> =
            keys.iter().copied().zip(0..).filter(|&(key, _)| key != NULL_KEY).collect();
        present.sort_unstable();
        let order = present.into_iter().map(|(_, position)| position).collect();
        Ranking::new(keys, order).ranks(0, |rank| choose(rank) as u32)
    })
}

/// Gives `work` the rows of each group, on every core, and puts its results in the order of the rows.
fn by_group(groups: &Groups, work: impl Fn(&[u32]) -> Vec<u32> + Sync) -> Vec<u32> {
    let (buckets, results) = (groups.buckets(), parallel::shared_zeros(groups.height()));
    parallel::each(buckets.runs(WORTH_THREADS), |numbers| {
        for rows in numbers.map(|number| buckets.get(number as u32)) {
            rows.iter()
                .zip(work(rows))
                .for_each(|(&row, result)| results[row as usize].store(result, Relaxed));
        }
    });
    parallel::unshared(results)
}

/// Deals the rows of each group into `tiles` parts, in the order of their sort keys, and numbers
/// those from 1. Their sizes differ by at most one, and the larger come first. There must be a tile.
pub fn tiles(keys: Vec<u64>, tiles: u64, groups: Option<&Groups>) -> Vec<i64> {
    #[derive(Clone, Default)]
    struct Progress {
        present: u64,
        dealt: u64,
    }
    let (mut states, mut present) = (States::<Progress>::new(groups), 0);
    for (row, _) in keys.iter().enumerate().filter(|&(_, &key)| key != NULL_KEY) {
        states.of(row).present += 1;
        present += 1;
    }
    let mut results = vec![i64::NULL; keys.len()];
    // `null` sorts last.
    for row in sorted_rows(vec![keys]).into_iter().take(present) {
        let Progress { present, dealt } = states.of(row as usize);
        let (size, larger) = (*present / tiles, *present % tiles);
        let is_in_larger = *dealt < larger * (size + 1);
        let tile = if is_in_larger { *dealt / (size + 1) } else { (*dealt - larger) / size };
        results[row as usize] = tile as i64 + 1;
        *dealt += 1;
    }
    results
}

/// Numbers the runs of equal keys in each group, from 1.
pub fn run_numbers(keys: &[u64], groups: Option<&Groups>) -> Vec<i64> {
    let mut states = States::<(Option<u64>, i64)>::new(groups);
    let number = |(row, &key)| {
        let (previous, runs) = states.of(row);
        *runs += i64::from(previous.replace(key) != Some(key));
        *runs
    };
    keys.iter().enumerate().map(number).collect()
}

/// Fills each gap from the straight line between the values on either side of it.
pub fn interpolated(floats: &[f64], groups: Option<&Groups>) -> Vec<f64> {
    let mut states = States::<Neighbour>::new(groups);
    let before: Vec<_> = (0..floats.len()).map(|row| states.of(row).pass(floats[row])).collect();
    let (mut states, mut results) = (States::<Neighbour>::new(groups), floats.to_vec());
    for (row, result) in results.iter_mut().enumerate().rev() {
        let (low, high) = (before[row], states.of(row).pass(*result));
        if result.is_null() && !low.value.is_null() && !high.value.is_null() {
            let share = f64::from(low.distance) / f64::from(low.distance + high.distance);
            *result = match high.value - low.value {
                rise if rise.is_finite() => low.value + rise * share,
                _ => low.value * (1.0 - share) + high.value * share,
            };
        }
    }
    results
}

/// The latest value that was present, and how many of the group's rows ago that was.
#[derive(Clone, Copy)]
struct Neighbour {
    value: f64,
    distance: u32,
}

impl Default for Neighbour {
    fn default() -> Self {
        Self { value: f64::NULL, distance: 0 }
    }
}

impl Neighbour {
    fn pass(&mut self, value: f64) -> Self {
        *self = match value.is_null() {
            true => Self { distance: self.distance + 1, ..*self },
            false => Self { value, distance: 0 },
        };
        *self
    }
}

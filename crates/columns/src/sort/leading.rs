//! The rows of each group that a sort would put first, found without sorting the others.

use super::{NULL_KEY, float_key, int_key};
use crate::group::{Buckets, Groups};
use crate::{Column, WORTH_THREADS, parallel};

/// Which rows of each group are wanted.
#[derive(Clone, Copy)]
pub struct Leading<'a> {
    /// With none, all the rows are one group.
    pub groups: Option<&'a Groups>,
    pub count: usize,
    /// An earlier row wins a tie, unless this asks for every row that equals the last one chosen.
    pub keeps_ties: bool,
}

impl Leading<'_> {
    /// The rows that have the lowest sort keys, group by group and in order of key. A row whose key
    /// is `null` is never chosen.
    pub fn rows(self, keys: &[u64]) -> Vec<u32> {
        self.rows_by(keys, |key| key)
    }

    /// The same for a column of numbers, whose sort keys are quicker to work out twice than to store.
    pub fn rows_of_numbers(self, column: &Column, descending: bool) -> Option<Vec<u32>> {
        match column {
            Column::Ints(ints) => Some(self.rows_by(ints, |int| int_key(int, descending))),
            Column::Floats(floats) => Some(self.rows_by(floats, |it| float_key(it, descending))),
            _ => None,
        }
    }

    fn rows_by<T: Copy + Sync>(self, items: &[T], key: impl Fn(T) -> u64 + Sync) -> Vec<u32> {
        let chosen = |buckets: &Buckets| self.chosen(buckets, |row| key(items[row as usize]));
        let are_few =
            self.count.saturating_mul(8 * self.groups.map_or(1, Groups::count)) < items.len();
        match self.groups {
            _ if self.count == 0 => Vec::new(),
            Some(groups) if are_few => {
                let numbers = groups.numbers();
                chosen(&self.contenders(items, &key, groups.count(), |row| numbers[row]))
            }
            None if are_few => chosen(&self.contenders(items, &key, 1, |_| 0)),
            Some(groups) => chosen(groups.buckets()),
            None => chosen(&Buckets::new(&vec![0; items.len()], 1)),
        }
    }

    /// The rows whose key is among the lowest of their group. Each share of the rows keeps a heap of
    /// the lowest keys for every group, and nearly every row is dismissed by a look at its top.
    fn contenders<T: Copy + Sync>(
        self,
        items: &[T],
        key: impl Fn(T) -> u64 + Sync,
        groups: usize,
        number: impl Fn(usize) -> u32 + Sync,
    ) -> Buckets {
        let count = self.count;
        let share = (items.len() / 4 + 1).max(WORTH_THREADS);
        let shares = parallel::each(parallel::runs(0..items.len(), share), |rows| {
            let mut heaps = vec![NULL_KEY; count * groups];
            for (row, &item) in rows.clone().zip(&items[rows]) {
                let (start, key) = (number(row) as usize * count, key(item));
                if key < heaps[start] {
                    replace_highest(&mut heaps[start..][..count], key);
                }
            }
            heaps
        });
        let mut lowest = Vec::new();
        let limit = |group: usize| {
            lowest.clear();
            shares.iter().for_each(|heaps| lowest.extend(&heaps[group * count..][..count]));
            *lowest.select_nth_unstable(count - 1).1
        };
        let limits: Vec<u64> = (0..groups).map(limit).collect();
        let kept = parallel::each(parallel::runs(0..items.len(), WORTH_THREADS), |rows| {
            let is_kept = |&row: &usize| key(items[row]) <= limits[number(row) as usize];
            Vec::from_iter(rows.filter(is_kept).map(|row| row as u32))
        })
        .concat();
        let numbers = parallel::map(kept.len(), |at| number(kept[at] as usize));
        let Buckets { rows, starts } = Buckets::new(&numbers, groups);
        Buckets { rows: parallel::map(rows.len(), |at| kept[rows[at] as usize]), starts }
    }

    fn chosen(self, groups: &Buckets, key: impl Fn(u32) -> u64 + Sync) -> Vec<u32> {
        let parts = parallel::each(groups.runs(WORTH_THREADS), |numbers| {
            let (mut chosen, mut candidates) = (Vec::new(), Vec::new());
            for number in numbers {
                let keyed = groups.get(number as u32).iter().map(|&row| (key(row), row));
                candidates.clear();
                candidates.extend(keyed.filter(|&(key, _)| key != NULL_KEY));
                if candidates.len() > self.count {
                    let (_, &mut (limit, _), _) = candidates.select_nth_unstable(self.count - 1);
                    match self.keeps_ties {
                        true => candidates.retain(|&(key, _)| key <= limit),
                        false => candidates.truncate(self.count),
                    }
                }
                candidates.sort_unstable();
                chosen.extend(candidates.iter().map(|&(_, row)| row));
            }
            chosen
        });
        parts.concat()
    }
}

/// Puts `key` in place of the top of a binary heap, in which each key is at least its children.
fn replace_highest(heap: &mut [u64], key: u64) {
    let mut parent = 0;
    loop {
        let first = 2 * parent + 1;
        let child = first + usize::from(heap.get(first + 1) > heap.get(first));
        match heap.get(child) {
            Some(&higher) if higher > key => (heap[parent], parent) = (higher, child),
            _ => return heap[parent] = key,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Nullable;
    use crate::parallel::Tuning;

    #[test]
    fn the_rows_are_those_that_a_sort_puts_first() {
        for seed in 0..300 {
            let mut random = fastrand::Rng::with_seed(seed);
            let height = if seed < 2 { 3 * WORTH_THREADS } else { random.usize(..600) };
            let (count, keeps_ties, kinds) = (random.usize(..20), random.bool(), random.i64(1..4));
            let group: Vec<_> = (0..height).map(|_| random.i64(0..kinds)).collect();
            let mut ints: Vec<_> =
                (0..height).map(|_| random.i64(0..height as i64 / 3 + 1)).collect();
            ints.iter_mut().filter(|_| random.u8(..9) == 0).for_each(|int| *int = i64::NULL);
            let mut expected = Vec::new();
            for kind in 0..kinds {
                let mut rows = Vec::from_iter(0..height);
                rows.retain(|&row| group[row] == kind && !ints[row].is_null());
                rows.sort_by_key(|&row| -ints[row]);
                let ties =
                    |at: usize| keeps_ties && count > 0 && ints[rows[at]] == ints[rows[count - 1]];
                let places = (0..rows.len()).take_while(|&at| at < count || ties(at));
                expected.extend(places.map(|at| rows[at] as u32));
            }
            let groups = Groups::of(&[group.into()], height, Tuning::default()).unwrap();
            let leading = Leading { groups: (kinds > 1).then_some(&groups), count, keeps_ties };
            let keys: Vec<_> = ints.iter().map(|&int| int_key(int, true)).collect();
            assert_eq!(leading.rows(&keys), expected, "seed {seed}");
            assert_eq!(leading.rows_of_numbers(&ints.into(), true), Some(expected), "seed {seed}");
        }
    }
}

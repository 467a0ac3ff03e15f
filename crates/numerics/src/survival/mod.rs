//! Sums over the risk sets of survival data, from which stdlib/ builds Kaplan and Meier's curve,
//! the log-rank test and Cox's model.
//!
//! The caller numbers the times that matter, stratum after stratum. A row is then at risk for one
//! range of those numbers, its *span*, so nothing here needs to know of ties or late entry:
//!
//! ```text
//! time      0  1  2 | 3  4      two strata, whose first times are 0 and 3
//! row 0     x  x    |           0..2
//! row 1        x  x |           1..3, which entered late
//! row 2             | x  x      3..5
//! ```
//!
//! The risks of rows can differ by many powers of ten, so a sum over a risk set is never found by
//! subtracting the rows that have left. A span that starts with its stratum, as most do, takes part
//! in a running sum. Any other is cut into the nodes of a segment tree, in which node `i` covers
//! the nodes `2i` and `2i + 1`, and the leaves are the times.

mod concordance;
mod products;

use std::ops::Range;

pub use concordance::{Partners, partners};
pub use products::weighted_products;

pub struct RiskSets<'a> {
    entries: &'a [i64],
    exits: &'a [i64],
    /// For each time, whether it is the first of its stratum.
    is_first: Vec<bool>,
}

impl<'a> RiskSets<'a> {
    /// Row `i` is at risk during `entries[i]..exits[i]`, which must lie within one stratum.
    /// `strata` has the stratum of each time. This is `None` if a span is not among the times.
    pub fn new(entries: &'a [i64], exits: &'a [i64], strata: &[i64]) -> Option<Self> {
        let fits = |(&entry, &exit)| 0 <= entry && entry <= exit && exit <= strata.len() as i64;
        let is_sound = entries.len() == exits.len() && entries.iter().zip(exits).all(fits);
        let is_first = (0..strata.len()).map(|time| time == 0 || strata[time] != strata[time - 1]);
        is_sound.then(|| Self { entries, exits, is_first: is_first.collect() })
    }

    pub fn rows(&self) -> usize {
        self.entries.len()
    }

    pub fn times(&self) -> usize {
        self.is_first.len()
    }

    fn spans(&self) -> impl Iterator<Item = Range<usize>> {
        self.entries.iter().zip(self.exits).map(|(&entry, &exit)| entry as usize..exit as usize)
    }

    /// Given a value for each row, the sum at each time over the rows that are then at risk.
    pub fn sums_at_risk(&self, values: &[f64]) -> Vec<f64> {
        let times = self.times();
        let (mut sums, mut tree) = (vec![0.0; times], Vec::new());
        for (span, &value) in self.spans().zip(values).filter(|(span, _)| !span.is_empty()) {
            if self.is_first[span.start] {
                sums[span.end - 1] += value;
            } else {
                tree.resize(2 * times, 0.0);
                each_node(span, times, |node| tree[node] += value);
            }
        }
        for time in (1..times).rev().filter(|&time| !self.is_first[time]) {
            sums[time - 1] += sums[time];
        }
        for node in 2..tree.len() {
            tree[node] += tree[node / 2];
        }
        sums.iter_mut().zip(tree.iter().skip(times)).for_each(|(sum, leaf)| *sum += leaf);
        sums
    }

    /// Given a value for each time, the sum for each row over the times at which it is at risk.
    pub fn sums_while_at_risk(&self, values: &[f64]) -> Vec<f64> {
        let times = self.times();
        let (mut running, mut tree) = (values.to_vec(), values.repeat(2));
        for time in (1..times).filter(|&time| !self.is_first[time]) {
            running[time] += running[time - 1];
        }
        for node in (1..times).rev() {
            tree[node] = tree[2 * node] + tree[2 * node + 1];
        }
        let sum_over = |span: Range<usize>| {
            if !span.is_empty() && self.is_first[span.start] {
                return running[span.end - 1];
            }
            let mut sum = 0.0;
            each_node(span, times, |node| sum += tree[node]);
            sum
        };
        self.spans().map(sum_over).collect()
    }
}

/// Visits the nodes that together cover `span`, in a segment tree with that many `leaves`.
fn each_node(span: Range<usize>, leaves: usize, mut visit: impl FnMut(usize)) {
    let (mut start, mut end) = (span.start + leaves, span.end + leaves);
    while start < end {
        if start % 2 == 1 {
            visit(start);
        }
        if end % 2 == 1 {
            visit(end - 1);
        }
        (start, end) = (start.div_ceil(2), end / 2);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The entries and exits of every span that lies within a stratum, empty ones too.
    pub fn every_span(strata: &[i64]) -> (Vec<i64>, Vec<i64>) {
        let times = strata.len();
        (0..=times)
            .flat_map(|entry| (entry..=times).map(move |exit| (entry, exit)))
            .filter(|&(entry, exit)| entry == exit || strata[entry] == strata[exit - 1])
            .map(|(entry, exit)| (entry as i64, exit as i64))
            .unzip()
    }

    #[test]
    fn both_sums_agree_with_plain_loops() {
        for times in 0..20 {
            let strata: Vec<_> = (0..times).map(|time| time / 7).collect();
            let (entries, exits) = every_span(&strata);
            let sets = RiskSets::new(&entries, &exits, &strata).unwrap();
            let values: Vec<_> = (0..sets.rows()).map(|row| (row * row % 101) as f64).collect();
            let (mut by_time, mut by_row) = (vec![0.0; sets.times()], vec![0.0; sets.rows()]);
            for (row, span) in sets.spans().enumerate() {
                for time in span {
                    by_time[time] += values[row];
                    by_row[row] += values[time];
                }
            }
            assert_eq!(sets.sums_at_risk(&values), by_time);
            assert_eq!(sets.sums_while_at_risk(&values[..sets.times()]), by_row);
        }
    }

    #[test]
    fn a_huge_value_leaves_no_trace_outside_its_span() {
        let sets = RiskSets::new(&[0, 1, 2], &[3, 2, 3], &[0, 0, 0]).unwrap();
        assert_eq!(sets.sums_at_risk(&[1.0, 1e100, 2.0]), [1.0, 1e100, 3.0]);
        assert_eq!(sets.sums_while_at_risk(&[1e100, 1.0, 2.0]), [1e100, 1.0, 2.0]);
    }

    #[test]
    fn a_span_outside_the_times_is_refused() {
        for (entry, exit) in [(-1, 1), (1, 0), (0, 3)] {
            assert!(RiskSets::new(&[entry], &[exit], &[0, 0]).is_none());
        }
    }
}

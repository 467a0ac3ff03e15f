//! Rows listed group by group, by a counting sort.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use crate::{WORTH_THREADS, parallel};

/// Rows in the order of their numbers: those numbered `n` are `rows[starts[n]..starts[n + 1]]`.
pub struct Buckets {
    pub rows: Vec<u32>,
    pub starts: Vec<u32>,
}

impl Buckets {
    /// It leaves out the rows whose number is not below `count`.
    pub fn new(numbers: &[u32], count: usize) -> Self {
        // Each share of the rows has a counter for every number, so there must not be many shares.
        let share = (numbers.len() / 8 + 1).max(WORTH_THREADS).max(4 * count);
        let mut places = parallel::each(numbers.chunks(share), |numbers| {
            let mut sizes = vec![0_u32; count];
            numbers.iter().for_each(|&number| {
                sizes.get_mut(number as usize).into_iter().for_each(|size| *size += 1)
            });
            sizes
        });
        let (mut starts, mut total) = (Vec::with_capacity(count + 1), 0);
        for number in 0..count {
            starts.push(total);
            for places in &mut places {
                total += std::mem::replace(&mut places[number], total);
            }
        }
        starts.push(total);

        let rows = parallel::shared_zeros(total as usize);
        let shares = (0..).step_by(share).zip(numbers.chunks(share)).zip(places);
        parallel::each(shares, |((first, numbers), mut places)| {
            for (row, &number) in (first..).zip(numbers) {
                if let Some(place) = places.get_mut(number as usize) {
                    rows[*place as usize].store(row, Relaxed);
                    *place += 1;
                }
            }
        });
        Self { rows: parallel::unshared(rows), starts }
    }

    /// The rows of each number in turn.
    pub fn iter(&self) -> impl Iterator<Item = &[u32]> {
        self.starts.windows(2).map(|ends| &self.rows[ends[0] as usize..ends[1] as usize])
    }

    /// The rows with that number, of which there are none if it is out of range.
    #[inline]
    pub fn get(&self, number: u32) -> &[u32] {
        match self.starts.get(number as usize..) {
            Some(&[start, end, ..]) => &self.rows[start as usize..end as usize],
            _ => &[],
        }
    }

    /// Cuts the numbers into ranges that each have about `size` rows, or else one large bucket.
    pub fn runs(&self, size: usize) -> impl Iterator<Item = Range<usize>> {
        let (count, mut start) = (self.starts.len() - 1, 0);
        std::iter::from_fn(move || {
            let limit = *self.starts[..count].get(start)? as usize + size;
            let first = start;
            start += self.starts[start..count].partition_point(|&row| (row as usize) < limit);
            Some(first..start)
        })
    }
}

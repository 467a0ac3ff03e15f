//! As-of joins: for each left row, the right row of its group whose point is nearest to its own.
//!
//! The right rows are laid out group by group, in order of their points. Each left row then searches
//! its group, starting where the last search of that group ended and taking ever longer strides. So
//! if the left rows are in order, a search takes a step or two, and the whole is a merge. If they are
//! far from that, and the right rows are too many for the cache, they are searched in sorted order.

use std::sync::atomic::Ordering::Relaxed;

use crate::group::Buckets;
use crate::select::positions_where;
use crate::sort::sorted_rows;
use crate::{Date, NO_POSITION, Nullable, parallel, sort};

/// A place on a line: a number or a Date.
pub trait Point: Nullable + Copy + PartialOrd + Send + Sync {
    type Distance: PartialOrd + Copy + Sync;

    fn distance(self, other: Self) -> Self::Distance;

    fn sort_key(self) -> u64;

    /// `null` and NaN are near to nothing.
    fn is_placed(self) -> bool {
        !self.is_null()
    }
}

impl Point for i64 {
    type Distance = u64;

    fn distance(self, other: Self) -> u64 {
        self.abs_diff(other)
    }

    fn sort_key(self) -> u64 {
        sort::int_key(self, false)
    }
}

impl Point for f64 {
    type Distance = f64;

    /// Subtracting would put an infinity at a distance of NaN from itself.
    fn distance(self, other: Self) -> f64 {
        if self == other { 0.0 } else { (self - other).abs() }
    }

    fn sort_key(self) -> u64 {
        sort::float_key(self, false)
    }

    fn is_placed(self) -> bool {
        !self.is_nan()
    }
}

/// Distances are in microseconds.
impl Point for Date {
    type Distance = u64;

    fn distance(self, other: Self) -> u64 {
        self.microseconds().distance(other.microseconds())
    }

    fn sort_key(self) -> u64 {
        self.microseconds().sort_key()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Direction {
    /// The last row whose point is not greater.
    Backward,
    /// The first row whose point is not less.
    Forward,
    /// The nearer of those two, or the backward one if they are equally near.
    Nearest,
}

/// The rows of one table.
#[derive(Clone, Copy)]
pub struct Side<'a, T> {
    pub points: &'a [T],
    /// The group of each row, if there is more than one. A number that is out of range matches
    /// nothing.
    pub numbers: Option<&'a [u32]>,
}

impl<T> Side<'_, T> {
    #[inline(always)]
    fn number(&self, row: usize) -> u32 {
        self.numbers.map_or(0, |numbers| numbers[row])
    }
}

pub struct Search<T: Point> {
    pub direction: Direction,
    /// The greatest distance that still makes a match.
    pub within: Option<T::Distance>,
    /// How many groups there are.
    pub count: usize,
    /// The fewest rows that are worth a thread. So many points also fit in the cache.
    pub morsel: usize,
}

/// The right rows that have a point, group by group and in order of their points. Rows with equal
/// points keep their order.
struct Candidates<T> {
    buckets: Buckets,
    points: Vec<T>,
}

impl<T: Point> Search<T> {
    /// The right row for each left row, or [`NO_POSITION`].
    pub fn partners(&self, left: Side<T>, right: Side<T>) -> Vec<u32> {
        let (candidates, height) = (self.candidates(right), left.points.len());
        // Each share has a cursor for every group, so there must not be many shares.
        let share = self.morsel.max(4 * self.count);
        if candidates.points.len() <= self.morsel || self.is_nearly_in_order(left) {
            let mut partners = vec![0; height];
            parallel::each_part(&mut partners, share, |start, part| {
                let mut cursors = vec![0; self.count];
                for (row, partner) in (start..).zip(part) {
                    let (point, number) = (left.points[row], left.number(row));
                    *partner = self.partner(&candidates, &mut cursors, point, number);
                }
            });
            return partners;
        }
        let partners = parallel::shared_zeros(height);
        parallel::each(in_order(left.points).chunks(share), |rows| {
            let mut cursors = vec![0; self.count];
            // Fetching these first lets the processor wait for many of them at once.
            let fetch = |&row: &u32| (left.points[row as usize], left.number(row as usize));
            for (&row, (point, number)) in rows.iter().zip(Vec::from_iter(rows.iter().map(fetch))) {
                let partner = self.partner(&candidates, &mut cursors, point, number);
                partners[row as usize].store(partner, Relaxed);
            }
        });
        parallel::unshared(partners)
    }

    fn candidates(&self, right: Side<T>) -> Candidates<T> {
        let laid_out = |buckets: Buckets| {
            let point = |at: usize| right.points[buckets.rows[at] as usize];
            Candidates { points: parallel::map(buckets.rows.len(), point), buckets }
        };
        let number = |row: usize| match right.points[row].is_placed() {
            true => right.number(row),
            false => NO_POSITION,
        };
        let height = right.points.len();
        if self.is_nearly_in_order(right) {
            let as_given = laid_out(match right.numbers {
                Some(_) => Buckets::new(&parallel::map(height, number), self.count),
                None => {
                    let rows = positions_where(right.points, |point| point.is_placed());
                    Buckets { starts: vec![0, rows.len() as u32], rows }
                }
            });
            if (0..self.count).all(|group| as_given.of_group(group).1.is_sorted()) {
                return as_given;
            }
        }
        let order = in_order(right.points);
        let numbers = parallel::map(height, |at| number(order[at] as usize));
        let Buckets { rows, starts } = Buckets::new(&numbers, self.count);
        laid_out(Buckets { rows: parallel::map(rows.len(), |at| order[rows[at] as usize]), starts })
    }

    /// A guess from the first rows, which decides only how the work is done. Shuffled rows step back
    /// from the last point of their group about half of the time.
    fn is_nearly_in_order(&self, side: Side<T>) -> bool {
        let (mut last, mut steps, mut steps_back) = (vec![None; self.count], 0, 0);
        for (row, &point) in side.points.iter().enumerate().take(self.morsel) {
            let slot = last.get_mut(side.number(row) as usize).filter(|_| point.is_placed());
            if let Some(previous) = slot.and_then(|slot| slot.replace(point)) {
                steps += 1;
                steps_back += usize::from(point < previous);
            }
        }
        8 * steps_back <= steps
    }

    #[inline(always)]
    fn partner(&self, all: &Candidates<T>, cursors: &mut [u32], point: T, number: u32) -> u32 {
        let Some(cursor) = cursors.get_mut(number as usize).filter(|_| point.is_placed()) else {
            return NO_POSITION;
        };
        let (rows, points) = all.of_group(number as usize);
        let after = match self.direction {
            Direction::Forward => gallop(points, *cursor as usize, |&other| other < point),
            _ => gallop(points, *cursor as usize, |&other| other <= point),
        };
        *cursor = after as u32;
        let distance = |at: usize| Some(points.get(at)?.distance(point));
        let before = after.wrapping_sub(1);
        let chosen = match self.direction {
            Direction::Backward => before,
            Direction::Forward => after,
            Direction::Nearest => match (distance(before), distance(after)) {
                (Some(back), Some(ahead)) if ahead < back => after,
                (Some(_), _) => before,
                (None, _) => after,
            },
        };
        match (distance(chosen), self.within) {
            (Some(distance), Some(within)) if distance > within => NO_POSITION,
            (Some(_), _) => rows[chosen],
            (None, _) => NO_POSITION,
        }
    }
}

impl<T> Candidates<T> {
    #[inline(always)]
    fn of_group(&self, group: usize) -> (&[u32], &[T]) {
        let range = self.buckets.starts[group] as usize..self.buckets.starts[group + 1] as usize;
        (&self.buckets.rows[range.clone()], &self.points[range])
    }
}

fn in_order<T: Point>(points: &[T]) -> Vec<u32> {
    sorted_rows(vec![parallel::map(points.len(), |row| points[row].sort_key())])
}

/// As `partition_point`, but quick if the answer lies at `guess` or a little after it.
#[inline(always)]
fn gallop<T>(items: &[T], guess: usize, is_before: impl Fn(&T) -> bool) -> usize {
    if items[..guess].last().is_some_and(|item| !is_before(item)) {
        return items[..guess].partition_point(is_before);
    }
    let (mut start, mut stride) = (guess, 1);
    while items.get(start + stride - 1).is_some_and(&is_before) {
        start += stride;
        stride *= 2;
    }
    start + items[start..items.len().min(start + stride - 1)].partition_point(is_before)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn by_looking_at_every_row(
        search: &Search<i64>,
        left: Side<i64>,
        right: Side<i64>,
    ) -> Vec<u32> {
        let partner = |row: usize| {
            let (point, number) = (left.points[row], left.number(row));
            let candidates = (0..right.points.len()).filter(|&other| {
                let candidate = right.points[other];
                (right.number(other), point.is_null(), candidate.is_null())
                    == (number, false, false)
                    && (number as usize) < search.count
                    && search.within.is_none_or(|within| point.abs_diff(candidate) <= within)
                    && (search.direction != Direction::Backward || candidate <= point)
                    && (search.direction != Direction::Forward || candidate >= point)
            });
            candidates.min_by_key(|&other| {
                let is_ahead =
                    search.direction == Direction::Forward || right.points[other] > point;
                let position = if is_ahead { other as i64 } else { -(other as i64) };
                (point.abs_diff(right.points[other]), is_ahead, position)
            })
        };
        (0..left.points.len()).map(|row| partner(row).map_or(NO_POSITION, |it| it as u32)).collect()
    }

    #[test]
    fn every_way_of_searching_finds_what_a_double_loop_does() {
        for seed in 0..1500 {
            let mut random = fastrand::Rng::with_seed(seed);
            let count = random.u32(1..4);
            let [left, right] = [(); 2].map(|()| {
                let height = random.usize(..60);
                let mut points: Vec<_> = (0..height).map(|_| random.i64(-30..30)).collect();
                points[..[0, height / 2, height][random.usize(..3)]].sort_unstable();
                points.iter_mut().filter(|_| random.u8(..9) == 0).for_each(|it| *it = i64::NULL);
                (points, Vec::from_iter((0..height).map(|_| random.u32(..=count))))
            });
            let [left, right] = [&left, &right].map(|(points, numbers)| Side {
                points: &points[..],
                numbers: (count > 1).then_some(&numbers[..]),
            });
            for direction in [Direction::Backward, Direction::Forward, Direction::Nearest] {
                let (within, morsel) =
                    (random.bool().then(|| random.u64(..6)), random.usize(1..40));
                let search = Search { direction, within, count: count as usize, morsel };
                let expected = by_looking_at_every_row(&search, left, right);
                assert_eq!(search.partners(left, right), expected, "seed {seed}");
            }
        }
    }
}

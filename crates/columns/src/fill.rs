//! Carrying values into the gaps that follow them, within each group.
//!
//! The rows are cut into shares. Each share first fills what it can by itself, and notes the last
//! value of every group. That tells each share what the ones before it carry in, which goes into
//! the gaps that it has left.

use crate::group::Groups;
use crate::{Nullable, parallel};

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Down,
    Up,
}

/// The items, with each `null` replaced by the last value before it in that direction. A share has
/// at least `morsel` rows.
pub fn carried<T: Nullable + Copy + Send + Sync>(
    items: &[T],
    groups: Option<&Groups>,
    direction: Direction,
    morsel: usize,
) -> Vec<T> {
    let (numbers, count) = (groups.map(Groups::numbers), groups.map_or(1, Groups::count));
    let numbers_from = |start: usize, length| numbers.map(|numbers| &numbers[start..][..length]);
    // Each share has a value for every group, so there must not be many shares.
    let share = morsel.max(16 * count);
    let mut filled = parallel::map(items.len(), |row| items[row]);
    let mut carries = parallel::each_part(&mut filled, share, |start, part| {
        let mut last = vec![T::NULL; count];
        match (numbers_from(start, part.len()), direction) {
            (None, Direction::Down) => last[0] = carry(part, 0..part.len()),
            (None, Direction::Up) => last[0] = carry(part, (0..part.len()).rev()),
            (Some(numbers), Direction::Down) => carry_each(part.iter_mut().zip(numbers), &mut last),
            (Some(numbers), Direction::Up) => {
                carry_each(part.iter_mut().zip(numbers).rev(), &mut last)
            }
        }
        last
    });
    if carries.len() < 2 {
        return filled;
    }
    match direction {
        Direction::Down => pass_on(carries.iter_mut(), count),
        Direction::Up => pass_on(carries.iter_mut().rev(), count),
    }
    parallel::each_part(&mut filled, share, |start, part| {
        let carried_in = &carries[start / share];
        let Some(numbers) = numbers_from(start, part.len()) else {
            // The gaps that are left are one run, at the end that the share was entered from.
            let gaps = match direction {
                Direction::Down => 0..part.partition_point(T::is_null),
                Direction::Up => part.partition_point(|item| !item.is_null())..part.len(),
            };
            return part[gaps].fill(carried_in[0]);
        };
        for (item, &number) in part.iter_mut().zip(numbers).filter(|(item, _)| item.is_null()) {
            *item = carried_in[number as usize];
        }
    });
    filled
}

/// Gaps come at random, so a branch here would often be mispredicted.
#[inline(always)]
fn or_else<T: Nullable + Copy>(item: T, otherwise: T) -> T {
    std::hint::select_unpredictable(item.is_null(), otherwise, item)
}

/// Gives the last value. It chooses between positions, because a choice between two Floats would be
/// compiled as a branch.
fn carry<T: Nullable + Copy>(items: &mut [T], mut rows: impl Iterator<Item = usize>) -> T {
    let Some(mut latest) = rows.next() else { return T::NULL };
    for row in rows {
        latest = std::hint::select_unpredictable(items[row].is_null(), latest, row);
        items[row] = items[latest];
    }
    items[latest]
}

fn carry_each<'a, T: Nullable + Copy + 'a>(
    rows: impl Iterator<Item = (&'a mut T, &'a u32)>,
    last: &mut [T],
) {
    for (item, &number) in rows {
        let last = &mut last[number as usize];
        *last = or_else(*item, *last);
        *item = *last;
    }
}

/// Turns the last values of each share into the values that are carried into it.
fn pass_on<'a, T: Nullable + Copy + 'a>(
    shares: impl Iterator<Item = &'a mut Vec<T>>,
    count: usize,
) {
    let mut carried = vec![T::NULL; count];
    for share in shares {
        for (own, carried) in share.iter_mut().zip(&mut carried) {
            (*own, *carried) = (*carried, or_else(*own, *carried));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parallel::Tuning;

    #[test]
    fn filling_in_shares_agrees_with_a_search_from_each_gap() {
        for seed in 0..400 {
            let mut random = fastrand::Rng::with_seed(seed);
            let (height, rarity, count) = (random.usize(..200), random.u8(1..40), random.i64(1..4));
            let items: Vec<_> = (0..height as i64)
                .map(|row| if random.u8(..rarity) == 0 { row } else { i64::NULL })
                .collect();
            let keys: Vec<_> = (0..height).map(|_| random.i64(0..count)).collect();
            let groups = Groups::of(&[keys.clone().into()], height, Tuning::default()).unwrap();
            for direction in [Direction::Down, Direction::Up] {
                let searched = |row: usize| {
                    let has_value = |&at: &usize| keys[at] == keys[row] && !items[at].is_null();
                    let source = match direction {
                        Direction::Down => (0..=row).rfind(has_value),
                        Direction::Up => (row..height).find(has_value),
                    };
                    source.map_or(i64::NULL, |source| items[source])
                };
                let found = carried(&items, (count > 1).then_some(&groups), direction, 5);
                assert_eq!(found, Vec::from_iter((0..height).map(searched)), "seed {seed}");
            }
        }
    }
}

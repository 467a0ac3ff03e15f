//! The rows of each group that a sort would put first, found without sorting the others.

use super::NULL_KEY;
use crate::group::{Buckets, Groups};
use crate::{NO_POSITION, WORTH_THREADS, parallel};

/// Up to this many rows of each group, it pays to rule the others out first.
const FEW: usize = 16;

/// Gives the `count` rows of each group that have the lowest sort keys, group by group and in order
/// of key. An earlier row wins a tie, unless `keeps_ties` asks for every row that equals the last
/// one chosen. A row whose key is `null` is never chosen.
pub fn leading_rows(groups: &Groups, keys: &[u64], count: usize, keeps_ties: bool) -> Vec<u32> {
    match count {
        0 => Vec::new(),
        ..=FEW if 8 * count * groups.count() < keys.len() => {
            chosen(&contenders(groups, keys, count), keys, count, keeps_ties)
        }
        _ => chosen(groups.buckets(), keys, count, keeps_ties),
    }
}

/// The rows whose key is among the `count` lowest of their group. The rows are read in order, and
/// nearly every one is dismissed by a single comparison.
fn contenders(groups: &Groups, keys: &[u64], count: usize) -> Buckets {
    let offer = |lowest: &mut [u64], key: u64| {
        if key < lowest[count - 1] {
            let place = lowest.partition_point(|&known| known <= key);
            lowest[place..].rotate_right(1);
            lowest[place] = key;
        }
    };
    let (numbers, share) = (groups.numbers(), (keys.len() / 4 + 1).max(WORTH_THREADS));
    let shares =
        parallel::each(numbers.chunks(share).zip(keys.chunks(share)), |(numbers, keys)| {
            let mut lowest = vec![NULL_KEY; count * groups.count()];
            for (&number, &key) in numbers.iter().zip(keys) {
                offer(&mut lowest[number as usize * count..][..count], key);
            }
            lowest
        });
    let limit = |group: usize| {
        let mut lowest = [NULL_KEY; FEW];
        let found = shares.iter().flat_map(|share| &share[group * count..][..count]);
        found.for_each(|&key| offer(&mut lowest[..count], key));
        lowest[count - 1]
    };
    let limits: Vec<_> = (0..groups.count()).map(limit).collect();
    let kept = parallel::map(keys.len(), |row| {
        if keys[row] <= limits[numbers[row] as usize] { numbers[row] } else { NO_POSITION }
    });
    Buckets::new(&kept, groups.count())
}

fn chosen(groups: &Buckets, keys: &[u64], count: usize, keeps_ties: bool) -> Vec<u32> {
    let parts = parallel::each(groups.runs(WORTH_THREADS), |numbers| {
        let (mut chosen, mut candidates) = (Vec::new(), Vec::new());
        for number in numbers {
            let keyed = groups.get(number as u32).iter().map(|&row| (keys[row as usize], row));
            candidates.clear();
            candidates.extend(keyed.filter(|&(key, _)| key != NULL_KEY));
            if candidates.len() > count {
                let (_, &mut (limit, _), _) = candidates.select_nth_unstable(count - 1);
                match keeps_ties {
                    true => candidates.retain(|&(key, _)| key <= limit),
                    false => candidates.truncate(count),
                }
            }
            candidates.sort_unstable();
            chosen.extend(candidates.iter().map(|&(_, row)| row));
        }
        chosen
    });
    parts.concat()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parallel::Tuning;

    #[test]
    fn ruling_rows_out_first_changes_nothing() {
        for seed in 0..200 {
            let mut random = fastrand::Rng::with_seed(seed);
            let (height, count, keeps_ties) =
                (random.usize(..300), random.usize(1..5), random.bool());
            let key: Vec<_> = (0..height).map(|_| random.i64(0..9)).collect();
            let keys: Vec<_> = (0..height).map(|_| random.u64(..12).wrapping_sub(1)).collect();
            let groups = Groups::of(&[key.into()], height, Tuning::default()).unwrap();
            let from = |buckets: &Buckets| chosen(buckets, &keys, count, keeps_ties);
            assert_eq!(
                from(&contenders(&groups, &keys, count)),
                from(groups.buckets()),
                "seed {seed}"
            );
        }
    }
}

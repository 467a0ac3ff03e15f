//! The rows of each group that a sort would put first, found without sorting the others.

use super::NULL_KEY;
use crate::group::Buckets;

/// Gives the `count` rows of each group that have the lowest sort keys, group by group and in order
/// of key. An earlier row wins a tie, unless `keeps_ties` asks for every row that equals the last
/// one chosen. A row whose key is `null` is never chosen.
pub fn leading_rows(groups: &Buckets, keys: &[u64], count: usize, keeps_ties: bool) -> Vec<u32> {
    let (mut chosen, mut candidates) = (Vec::new(), Vec::new());
    let Some(last) = count.checked_sub(1) else { return chosen };
    for rows in groups.iter() {
        jme_base::checkpoint();
        let keyed = rows.iter().map(|&row| (keys[row as usize], row));
        candidates.clear();
        candidates.extend(keyed.filter(|&(key, _)| key != NULL_KEY));
        if candidates.len() > count {
            let (_, &mut (limit, _), _) = candidates.select_nth_unstable(last);
            match keeps_ties {
                true => candidates.retain(|&(key, _)| key <= limit),
                false => candidates.truncate(count),
            }
        }
        candidates.sort_unstable();
        chosen.extend(candidates.iter().map(|&(_, row)| row));
    }
    chosen
}

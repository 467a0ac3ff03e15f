//! Grouping. A [`Numbering`] gives rows with equal keys the same number, and [`Buckets`] then
//! lists the rows that have each number.
//!
//! ```text
//! keys      b a b c a
//! numbers   1 0 1 2 0
//! buckets   1 4 | 0 2 | 3
//! ```

use foldhash::HashMap;

use crate::sort::{KeyRange, code_keys, int_key, sort_keys};
use crate::{Column, NO_POSITION};

/// A number below `count` for each row. Every number is used, and they sort as the keys do.
pub struct Numbering {
    pub numbers: Vec<u32>,
    pub count: usize,
}

impl Numbering {
    /// Puts all of the rows in one group, as grouping by no column does.
    pub fn uniform(height: usize) -> Self {
        Self { numbers: vec![0; height], count: height.min(1) }
    }

    /// Gives `None` for a column that has no [`sort_keys`].
    pub fn of_column(column: &Column) -> Option<Self> {
        // The first two arms spare the commonest keys a pass that would store their sort keys.
        Some(match column {
            Column::Ints(ints) => Self::of_keys(ints.iter().map(|&int| int_key(int, false))),
            Column::Texts(texts) if texts.is_dense() => {
                let key = code_keys(texts, false);
                Self::of_keys(texts.codes.iter().map(&key))
            }
            _ => Self::of_sort_keys(&sort_keys(column, false)?),
        })
    }

    pub fn of_sort_keys(keys: &[u64]) -> Self {
        Self::of_keys(keys.iter().copied())
    }

    /// Splits each group by a further key.
    pub fn subdivided(&self, minor: &Self) -> Self {
        let key = |(&high, &low)| u64::from(high) * minor.count as u64 + u64::from(low);
        Self::of_keys(self.numbers.iter().zip(&minor.numbers).map(key))
    }

    /// Numbers the groups in the order that they first appear instead. Gives the new number of
    /// each row, and the first row of each group.
    pub fn by_first_appearance(self) -> (Vec<u32>, Vec<u32>) {
        let Self { mut numbers, count } = self;
        let (mut renumbered, mut firsts) = (vec![NO_POSITION; count], Vec::with_capacity(count));
        for (row, number) in (0..).zip(&mut numbers) {
            let new = &mut renumbered[*number as usize];
            if *new == NO_POSITION {
                *new = firsts.len() as u32;
                firsts.push(row);
            }
            *number = *new;
        }
        (numbers, firsts)
    }

    fn of_keys(keys: impl ExactSizeIterator<Item = u64> + Clone) -> Self {
        let range = KeyRange::of(keys.clone());
        match range.largest() <= 2 * keys.len() as u64 {
            true => Self::of_small_keys(keys.map(|key| range.compress(key)), range.largest()),
            false => Self::of_scattered_keys(keys),
        }
    }

    /// Keys in a small range index an array directly, so nothing is hashed or compared. The keys
    /// that occur are marked in it, and a running sum of the marks numbers them.
    fn of_small_keys(keys: impl Iterator<Item = u64>, largest: u64) -> Self {
        let slots: Vec<_> = keys.map(|key| key as u32).collect();
        let mut numbers = vec![0; largest as usize + 1];
        slots.iter().for_each(|&slot| numbers[slot as usize] = 1);
        let mut count = 0;
        for number in &mut numbers {
            count += std::mem::replace(number, count);
        }
        Self::renumbered(slots, &numbers, count as usize)
    }

    /// Other keys are hashed, and then only the distinct ones are sorted.
    fn of_scattered_keys(keys: impl Iterator<Item = u64>) -> Self {
        let mut seen = HashMap::default();
        let slots = keys.map(|key| slot(&mut seen, key)).collect();
        let mut distinct: Vec<_> = seen.into_iter().collect();
        distinct.sort_unstable();
        let mut numbers = vec![0; distinct.len()];
        (0..).zip(distinct).for_each(|(number, (_, slot))| numbers[slot as usize] = number);
        Self::renumbered(slots, &numbers, numbers.len())
    }

    fn renumbered(mut slots: Vec<u32>, numbers: &[u32], count: usize) -> Self {
        slots.iter_mut().for_each(|slot| *slot = numbers[*slot as usize]);
        Self { numbers: slots, count }
    }
}

/// The number of a key, where each new key takes the next number.
#[inline]
pub(crate) fn slot(seen: &mut HashMap<u64, u32>, key: u64) -> u32 {
    let next = seen.len() as u32;
    *seen.entry(key).or_insert(next)
}

/// Rows in the order of their numbers: those numbered `n` are `rows[starts[n]..starts[n + 1]]`.
pub struct Buckets {
    pub rows: Vec<u32>,
    pub starts: Vec<u32>,
}

impl Buckets {
    /// A counting sort. It leaves out the rows whose number is not below `count`.
    pub fn new(numbers: &[u32], count: usize) -> Self {
        let mut sizes = vec![0_u32; count];
        for &number in numbers {
            if let Some(size) = sizes.get_mut(number as usize) {
                *size += 1;
            }
        }
        let mut starts = vec![0; count + 1];
        (0..count).for_each(|number| starts[number + 1] = starts[number] + sizes[number]);
        let (mut rows, mut places) = (vec![0; starts[count] as usize], sizes);
        places.copy_from_slice(&starts[..count]);
        for (row, &number) in (0..).zip(numbers) {
            if let Some(place) = places.get_mut(number as usize) {
                rows[*place as usize] = row;
                *place += 1;
            }
        }
        Self { rows, starts }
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
}

//! Joins. The right table's distinct keys are numbered, each left key looks its number up, and the
//! right rows are put in buckets by number. A `null` key matches nothing. Texts, and Ints that lie
//! close together, are their own numbers; other keys are hashed.
//!
//! ```text
//! right keys   b a b       numbers   0 1 0     buckets   0 2 | 1
//! left keys    a c b       numbers   1 - 0     pairs     (0, 1) (2, 0) (2, 2)
//! ```

use foldhash::HashMap;
use jme_base::{Fault, Outcome};

use crate::group::Buckets;
use crate::select::positions_where;
use crate::sort::{NULL_KEY, sort_keys};
use crate::{
    Code, Column, ColumnType, MAX_ELEMENTS, NO_POSITION, Nullable, Texts, Truth, WORTH_THREADS,
    parallel,
};

/// Whether keys of these two types can be compared.
pub fn can_match(left: ColumnType, right: ColumnType) -> bool {
    left == right
        || [left, right].contains(&ColumnType::Null)
        || left.is_number() && right.is_number()
}

/// A number for each row of both tables. Rows match if their numbers are equal and below `count`.
pub struct Matching {
    left: Vec<u32>,
    right: Vec<u32>,
    count: usize,
}

/// The left and the right row of each match.
pub struct Pairs {
    /// It is `None` if it would list every row once.
    pub left: Option<Vec<u32>>,
    pub right: Vec<u32>,
}

impl Matching {
    /// For columns whose types [`can_match`]. Gives `None` if either has no [`sort_keys`].
    pub fn of_columns(left: &Column, right: &Column) -> Option<Self> {
        let keys = |column: &Column| sort_keys(column, false);
        let (left, right) = match (left, right) {
            // The sort key of a text is its rank, which means nothing in another column.
            (Column::Texts(left), Column::Texts(right)) if right.is_dense() => {
                return Some(Self::of_texts(left, right));
            }
            (Column::Texts(left), Column::Texts(right)) => {
                return Some(Self::of_texts(left, &right.compacted()));
            }
            (Column::Ints(left), Column::Ints(right))
                if let Some(matching) = Self::of_close_ints(left, right) =>
            {
                return Some(matching);
            }
            (Column::Ints(_), Column::Floats(floats)) => (keys(left)?, keys(&exact_ints(floats))?),
            (Column::Floats(floats), Column::Ints(_)) => (keys(&exact_ints(floats))?, keys(right)?),
            _ => (keys(left)?, keys(right)?),
        };
        Some(Self::of_sort_keys(left, right))
    }

    /// Equal cells must have equal keys, whichever side they are on.
    pub fn of_sort_keys(left: Vec<u64>, right: Vec<u64>) -> Self {
        let mut seen = HashMap::default();
        let number = |key| if key == NULL_KEY { NO_POSITION } else { slot(&mut seen, key) };
        let right = right.into_iter().map(number).collect();
        let left =
            parallel::map(left.len(), |row| seen.get(&left[row]).copied().unwrap_or(NO_POSITION));
        Self { left, right, count: seen.len() }
    }

    /// Each Int is numbered by its distance from the smallest on the right, unless that would leave
    /// most of the numbers unused.
    fn of_close_ints(left: &[i64], right: &[i64]) -> Option<Self> {
        let (smallest, largest) = crate::group::int_range(right, WORTH_THREADS)?;
        let count = largest
            .abs_diff(smallest)
            .checked_add(1)
            .filter(|&count| count <= 4 * right.len() as u64 + 256)?;
        let numbers = |ints: &[i64]| {
            parallel::map(ints.len(), |row| match ints[row].wrapping_sub(smallest) as u64 {
                number if number < count => number as u32,
                _ => NO_POSITION,
            })
        };
        Some(Self { left: numbers(left), right: numbers(right), count: count as usize })
    }

    /// The right codes serve as numbers, so each distinct left text is looked up only once.
    fn of_texts(left: &Texts, right: &Texts) -> Self {
        let number = |code| {
            left.dictionary
                .text(code)
                .and_then(|text| right.dictionary.find(text))
                .unwrap_or(Code::NULL)
                .0
        };
        let left = if left.is_dense() {
            let numbers = parallel::map(left.dictionary.len(), |code| number(Code(code as u32)));
            parallel::map(left.codes.len(), |row| {
                *numbers.get(left.codes[row].0 as usize).unwrap_or(&NO_POSITION)
            })
        } else {
            parallel::map(left.codes.len(), |row| number(left.codes[row]))
        };
        let count = right.dictionary.len();
        Self { left, right: right.codes.iter().map(|code| code.0).collect(), count }
    }

    /// Rows match if they do so here and in `other`, which is for a further pair of key columns.
    pub fn and(&self, other: &Self) -> Self {
        let key = |(&first, &second): (&u32, &u32)| match first.max(second) {
            NO_POSITION => NULL_KEY,
            _ => u64::from(first) << 32 | u64::from(second),
        };
        let left = self.left.iter().zip(&other.left).map(key).collect();
        Self::of_sort_keys(left, self.right.iter().zip(&other.right).map(key).collect())
    }

    /// The numbers of the left rows and of the right ones, and how many numbers can match.
    pub fn numbers(&self) -> ([&[u32]; 2], usize) {
        ([&self.left, &self.right], self.count)
    }

    /// For each left row, whether any right row matches it.
    pub fn has_match(&self) -> Vec<Truth> {
        let right = Buckets::new(&self.right, self.count);
        parallel::map(self.left.len(), |row| (!right.get(self.left[row]).is_empty()).into())
    }

    /// The matches, in the order of the left rows. With `keeps_unmatched`, a left row that matches
    /// nothing is paired with [`NO_POSITION`].
    pub fn pairs(&self, keeps_unmatched: bool) -> Outcome<Pairs> {
        self.lookups(keeps_unmatched).map_or_else(|| self.all_pairs(keeps_unmatched), Ok)
    }

    /// The fast path for the commonest join, in which no key repeats on the right.
    fn lookups(&self, keeps_unmatched: bool) -> Option<Pairs> {
        let mut rows = vec![NO_POSITION; self.count];
        let mut repeats = false;
        for (row, &number) in (0..).zip(&self.right) {
            if let Some(place) = rows.get_mut(number as usize) {
                repeats |= std::mem::replace(place, row) != NO_POSITION;
            }
        }
        (!repeats).then_some(())?;
        let right = parallel::map(self.left.len(), |row| {
            *rows.get(self.left[row] as usize).unwrap_or(&NO_POSITION)
        });
        if keeps_unmatched || !right.contains(&NO_POSITION) {
            return Some(Pairs { left: None, right });
        }
        let left = positions_where(&right, |&partner| partner != NO_POSITION);
        Some(Pairs {
            right: parallel::map(left.len(), |pair| right[left[pair] as usize]),
            left: Some(left),
        })
    }

    fn all_pairs(&self, keeps_unmatched: bool) -> Outcome<Pairs> {
        let right = Buckets::new(&self.right, self.count);
        let unmatched: &[u32] = if keeps_unmatched { &[NO_POSITION] } else { &[] };
        let partners = |number| match right.get(number) {
            [] => unmatched,
            rows => rows,
        };
        let height: u64 = self.left.iter().map(|&number| partners(number).len() as u64).sum();
        if height > MAX_ELEMENTS as u64 {
            let problem =
                format!("the result would have {height} rows: the limit is {MAX_ELEMENTS}");
            return Err(Fault::new(problem)
                .with_help("keys repeat in both tables: `count_by` shows which, and how often"));
        }
        let [mut left_rows, mut right_rows] = [(); 2].map(|()| Vec::with_capacity(height as usize));
        for (row, &number) in (0..).zip(&self.left) {
            for &partner in partners(number) {
                left_rows.push(row);
                right_rows.push(partner);
            }
        }
        Ok(Pairs { left: Some(left_rows), right: right_rows })
    }
}

/// A Float that equals no Int becomes `null`, which matches nothing.
fn exact_ints(floats: &[f64]) -> Column<'static> {
    // The cast saturates, so 2 ^ 63 would pass for the largest Int, which rounds to it.
    let is_int = |float: f64| float as i64 as f64 == float && float < i64::MAX as f64;
    let exact = |&float: &f64| if is_int(float) { float as i64 } else { i64::NULL };
    floats.iter().map(exact).collect::<Vec<_>>().into()
}

/// The number of a key, where each new key takes the next number.
#[inline]
fn slot(seen: &mut HashMap<u64, u32>, key: u64) -> u32 {
    let next = seen.len() as u32;
    *seen.entry(key).or_insert(next)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_matching_gives_the_pairs_of_a_double_loop() {
        for seed in 0..300 {
            let mut random = fastrand::Rng::with_seed(seed);
            let (step, keeps_unmatched) = ([1, i64::MAX / 20][random.usize(..2)], random.bool());
            let [left, right] = [30, 8].map(|most| {
                let height = random.usize(..most);
                let int =
                    |_| if random.u8(..8) == 0 { i64::NULL } else { random.i64(-20..=20) * step };
                (0..height).map(int).collect::<Vec<_>>()
            });
            let mut expected = Vec::new();
            for (row, key) in (0..).zip(&left) {
                let partners =
                    (0..).zip(&right).filter(|&(_, other)| other == key && !key.is_null());
                let before = expected.len();
                expected.extend(partners.map(|(partner, _)| (row, partner)));
                expected.extend(
                    (keeps_unmatched && expected.len() == before).then_some((row, NO_POSITION)),
                );
            }
            let every_row = Vec::from_iter(0..left.len() as u32);
            let matching = Matching::of_columns(&left.into(), &right.into()).unwrap();
            for pairs in [matching.pairs(keeps_unmatched), matching.all_pairs(keeps_unmatched)] {
                let Pairs { left, right } = pairs.unwrap();
                let found =
                    Vec::from_iter(left.unwrap_or(every_row.clone()).into_iter().zip(right));
                assert_eq!(found, expected, "seed {seed}");
            }
        }
    }
}

//! How many of the levels' effects the rows can tell apart.
//!
//! For two categories this is the number of levels, less one for each connected component. For more
//! there is no such rule, so the rows are eliminated, exactly, in arithmetic modulo a prime. Each
//! row is the equation that its levels' effects add up to zero. It either follows from earlier
//! ones, or gives one level in terms of others, which adds 1 to the rank. Taking first the rows
//! that bring in the fewest new levels keeps those expressions short. With two categories each has
//! a single term, and this is just a search for the components.

use std::collections::BinaryHeap;

use super::Effects;
use crate::random::Generator;

pub const PRIME: u64 = (1 << 31) - 1;

/// The work that is allowed, in terms of expressions: so many for each level of each row, and so many besides.
const TERMS_PER_CELL: usize = 30;
const SPARE_TERMS: usize = 50_000_000;

pub struct Rank {
    pub rank: usize,
    /// False if the elimination took too long. Only pairs of categories were then compared, so the
    /// true rank may be lower.
    pub is_exact: bool,
    /// A random solution of the equations. The rows determine the sum of some levels' effects only
    /// if the sum of their keys is a multiple of [`PRIME`].
    pub keys: Vec<u64>,
}

impl Effects<'_> {
    pub fn rank(&self) -> Rank {
        let (all, mut random) = (Vec::from_iter(0..self.groupings.len()), Generator::seeded(0));
        let allowed = SPARE_TERMS + TERMS_PER_CELL * all.len() * self.weights.len();
        self.eliminate(&all, allowed, &mut random)
            .unwrap_or_else(|| self.rank_by_pairs(&mut random))
    }

    /// A category adds no more to all the earlier ones than it adds to any one of them.
    fn rank_by_pairs(&self, random: &mut Generator) -> Rank {
        let mut total = Rank { rank: 0, is_exact: false, keys: vec![0; self.totals.len()] };
        let used =
            |category| self.levels(category).filter(|&level| self.totals[level] > 0.0).count();
        for later in 0..self.groupings.len() {
            let mut added = used(later);
            for earlier in 0..later {
                let Some(pair) = self.eliminate(&[earlier, later], usize::MAX, random) else {
                    continue;
                };
                added = added.min(pair.rank - used(earlier));
                total
                    .keys
                    .iter_mut()
                    .zip(pair.keys)
                    .for_each(|(sum, key)| *sum = (*sum + key) % PRIME);
            }
            total.rank += added;
        }
        total
    }

    /// Gives `None` if it needs more terms than are `allowed`.
    fn eliminate(
        &self,
        categories: &[usize],
        allowed: usize,
        random: &mut Generator,
    ) -> Option<Rank> {
        let mut system = System::default();
        // Levels become unknowns in the order that they are met.
        let mut unknowns = vec![None; self.totals.len()];
        // A row waits under the number of its levels that have not been met.
        let mut unmet = vec![Some(categories.len()); self.weights.len()];
        let mut waiting = vec![Vec::new(); categories.len()];
        waiting
            .push(Vec::from_iter((0..self.weights.len()).filter(|&row| self.weights[row] > 0.0)));
        let mut equation = Vec::new();
        while let Some(row) = waiting.iter_mut().find_map(Vec::pop) {
            if unmet[row].take().is_none() {
                continue;
            }
            jme_base::checkpoint();
            equation.clear();
            for &category in categories {
                let level = self.level(category, row);
                equation.push(*unknowns[level].get_or_insert_with(|| {
                    for other in self.rows(category, level) {
                        if let Some(count) = &mut unmet[other] {
                            *count -= 1;
                            waiting[*count].push(other);
                        }
                    }
                    system.new_unknown()
                }));
            }
            system.add_equation(&equation);
            if system.work > allowed {
                return None;
            }
        }
        let mut draw = || (random.uniform() * PRIME as f64) as u64 % PRIME;
        let solution = system.solution(&mut draw);
        let mut keys = vec![0; unknowns.len()];
        for level in categories.iter().flat_map(|&category| self.levels(category)) {
            keys[level] =
                unknowns[level].map_or_else(&mut draw, |unknown| solution[unknown as usize]);
        }
        Some(Rank { rank: system.expressions.iter().flatten().count(), is_exact: true, keys })
    }
}

/// An unknown and its multiple.
type Term = (u32, u32);

#[derive(Default)]
struct System {
    /// Each unknown as a sum of earlier ones, or `None` while it is free.
    expressions: Vec<Option<Vec<Term>>>,
    pending: BinaryHeap<Term>,
    work: usize,
}

impl System {
    fn new_unknown(&mut self) -> u32 {
        self.expressions.push(None);
        self.expressions.len() as u32 - 1
    }

    /// Adds that the sum of these unknowns is zero.
    fn add_equation(&mut self, unknowns: &[u32]) {
        // Bringing each expression up to date saves other rows from following the same chain.
        for &unknown in unknowns {
            let is_solved = |term: &Term| self.expressions[term.0 as usize].is_some();
            if self.expressions[unknown as usize].iter().flatten().any(is_solved) {
                self.expressions[unknown as usize] = Some(self.reduced(&[unknown]));
            }
        }
        if let [(latest, multiple), ref others @ ..] = self.reduced(unknowns)[..] {
            let scale = PRIME as u32 - reciprocal(multiple);
            let terms = others.iter().map(|&(unknown, multiple)| (unknown, times(multiple, scale)));
            self.expressions[latest as usize] = Some(terms.collect());
        }
    }

    /// The sum of some unknowns in terms of the free ones, from the latest down.
    fn reduced(&mut self, unknowns: &[u32]) -> Vec<Term> {
        let mut terms = Vec::new();
        self.pending.extend(unknowns.iter().map(|&unknown| (unknown, 1)));
        while let Some((unknown, mut multiple)) = self.pending.pop() {
            while let Some(&(_, more)) = self.pending.peek().filter(|next| next.0 == unknown) {
                multiple = (multiple + more) % PRIME as u32;
                self.pending.pop();
            }
            match &self.expressions[unknown as usize] {
                _ if multiple == 0 => {}
                None => terms.push((unknown, multiple)),
                Some(parts) => {
                    self.work += parts.len();
                    self.pending.extend(parts.iter().map(|part| (part.0, times(part.1, multiple))));
                }
            }
        }
        terms
    }

    /// The value of every unknown, with those that are free drawn at random.
    fn solution(&self, mut draw: impl FnMut() -> u64) -> Vec<u64> {
        let mut values: Vec<u64> = Vec::with_capacity(self.expressions.len());
        for expression in &self.expressions {
            let value = |term: &Term| values[term.0 as usize] * u64::from(term.1) % PRIME;
            let sum = |terms: &Vec<Term>| terms.iter().map(value).sum::<u64>() % PRIME;
            values.push(expression.as_ref().map_or_else(&mut draw, sum));
        }
        values
    }
}

fn times(a: u32, b: u32) -> u32 {
    (u64::from(a) * u64::from(b) % PRIME) as u32
}

/// By Fermat's little theorem, this is the number to the power of `PRIME - 2`.
fn reciprocal(number: u32) -> u32 {
    (0..31).rev().fold(1, |power, bit| {
        times(times(power, power), if ((PRIME - 2) >> bit) & 1 == 1 { number } else { 1 })
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::least_squares::Grouping;

    /// Age is the period less the cohort, so one trend is lost that no pair of the three shows.
    #[test]
    fn pairs_give_a_bound_that_elimination_improves() {
        let codes = |code: fn(u32, u32) -> u32| (0..35).map(|row| code(row / 5, row % 5)).collect();
        let groupings = [codes(|a, _| a), codes(|_, b| b), codes(|a, b| a + b)].map(Grouping::new);
        let effects = Effects::new(&groupings, &[1.0; 35]);
        assert_eq!(effects.rank().rank, 7 + 5 + 11 - 3);
        assert_eq!(effects.rank_by_pairs(&mut Generator::seeded(0)).rank, 7 + 5 + 11 - 2);
    }
}

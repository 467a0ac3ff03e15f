//! Fixed effects: least squares on the levels of some categories, without a column for each level.
//!
//! A model's columns and response are each fitted to the levels, and the model is then fitted to
//! what remains. That gives the estimates that a column for each level would (Frisch and Waugh).
//!
//! The fit is by conjugate gradients, a step of which is a few passes over the rows. Where the
//! categories are well mixed, a few dozen steps are enough. Where few rows link them, as with
//! workers who seldom change firms, it could take a step for every level. So a fit that is slow
//! goes on with the help of [`laplacian`], which makes the number of steps nearly independent of
//! the design. Memory is in step with the rows throughout.

mod laplacian;
mod leverage;
mod rank;

use std::sync::OnceLock;

use laplacian::Laplacian;
pub use rank::{PRIME, Rank};
use rayon::prelude::*;

use super::column::{Column, combine, exponent};
use super::grouping::Grouping;
use crate::double_double::DoubleDouble;

/// The steps that are tried before the Laplacians are factored.
const PLAIN_STEPS: usize = 40;

/// A fit ends when its error is this fraction of what remains of the column. Rounding may keep it
/// from that, so after some steps a looser tolerance will do, and after many more it has failed.
const TOLERANCES: [(usize, f64); 2] = [(300, 1e-13), (5000, 1e-11)];

/// The error that is allowed for in what remains of a column, as a fraction of its spread. It is
/// wider than the tolerances, since those are held against an estimate of the error.
const ERROR: f64 = 1e-9;

/// The levels of all the categories are numbered together, one category after another.
pub struct Effects<'a> {
    groupings: &'a [Grouping],
    /// The number of each category's first level.
    starts: Vec<usize>,
    weights: &'a [f64],
    /// The weight of each level.
    totals: Vec<f64>,
    /// One for each pair of categories.
    laplacians: OnceLock<Vec<Laplacian>>,
}

/// A column, as the sum of an effect for each of a row's levels, and a remainder.
pub struct Absorbed {
    pub effects: Vec<f64>,
    pub remainder: Vec<f64>,
    /// A bound on the weighted length of the remainder's error.
    pub error: f64,
}

impl<'a> Effects<'a> {
    /// Each grouping must have a level for each weight. A row of weight 0 plays no part.
    pub fn new(groupings: &'a [Grouping], weights: &'a [f64]) -> Self {
        let (mut starts, mut totals) = (Vec::new(), Vec::new());
        for grouping in groupings {
            starts.push(totals.len());
            let total = |level| grouping.rows(level).map(|row| weights[row]).sum::<f64>();
            totals.extend((0..grouping.levels()).map(total));
        }
        Self { groupings, starts, weights, totals, laplacians: OnceLock::new() }
    }

    /// Gives `None` if any of the fits does not converge.
    pub fn absorb(&self, columns: &[Column]) -> Option<Vec<Absorbed>> {
        let cancel = jme_base::CancelToken::current();
        columns.par_iter().map(|column| cancel.enter(|| self.absorb_column(column))).collect()
    }

    fn absorb_column(&self, column: &Column) -> Option<Absorbed> {
        let cells = combine(std::slice::from_ref(column), &[DoubleDouble::ONE], self.weights.len());
        let mut remainder: Vec<_> = cells.into_iter().map(|cell| cell.high).collect();
        // Scaling keeps the squares from overflowing, and centring keeps a large mean from costing digits.
        let power = exponent(&remainder);
        remainder.iter_mut().for_each(|cell| *cell = libm::scalbn(*cell, -power));
        let size = self.length(&remainder);
        let mean = dot(&remainder, self.weights) / self.weights.iter().sum::<f64>();
        remainder.iter_mut().for_each(|cell| *cell -= mean);
        let error = ERROR * self.length(&remainder) + super::COLLINEAR * size;

        let mut effects = self.fit(&mut remainder)?;
        effects[..self.groupings.first()?.levels()].iter_mut().for_each(|effect| *effect += mean);
        effects.iter_mut().chain(&mut remainder).for_each(|x| *x = libm::scalbn(*x, power));
        Some(Absorbed { effects, remainder, error: libm::scalbn(error, power) })
    }

    /// Gives the effects, and leaves the residuals in `column`. The gradient is computed from those
    /// afresh at each step, so rounding errors do not build up in it.
    fn fit(&self, column: &mut [f64]) -> Option<Vec<f64>> {
        let rounding = f64::EPSILON * self.length(column);
        let mut effects = vec![0.0; self.totals.len()];
        let (mut direction, mut change) = (effects.clone(), vec![0.0; column.len()]);
        let mut last_squares = f64::INFINITY;
        for step in 0.. {
            jme_base::checkpoint();
            let (_, tolerance) = TOLERANCES.into_iter().find(|&(steps, _)| step < steps)?;
            let gradient = self.level_sums(column);
            let guess = self.guess(&gradient, step >= PLAIN_STEPS);
            // If the guess were exact, this would be the sum of squares that is still to be fitted.
            let squares = dot(&gradient, &guess).abs();
            if squares.sqrt() <= tolerance * self.length(column) + rounding {
                break;
            } else if !squares.is_finite() {
                return None;
            }
            let carried = if step == PLAIN_STEPS { 0.0 } else { squares / last_squares };
            direction.iter_mut().zip(&guess).for_each(|(old, new)| *old = new + carried * *old);
            self.spread(&direction, &mut change);
            let distance = dot(&gradient, &direction) / self.length(&change).powi(2);
            effects.iter_mut().zip(&direction).for_each(|(effect, x)| *effect += distance * x);
            column.iter_mut().zip(&change).for_each(|(cell, x)| *cell -= distance * x);
            last_squares = squares;
        }
        Some(effects)
    }

    /// The preconditioner. It fits each category alone or, if it is to be thorough, each pair.
    fn guess(&self, sums: &[f64], is_thorough: bool) -> Vec<f64> {
        let count = self.groupings.len();
        if !is_thorough || count == 1 {
            let mean = |(sum, &total): (&f64, &f64)| if total > 0.0 { sum / total } else { 0.0 };
            return sums.iter().zip(&self.totals).map(mean).collect();
        }
        let pairs = (0..count).flat_map(|second| (0..second).map(move |first| [first, second]));
        let factored = || pairs.map(|pair| Laplacian::new(self, pair)).collect();
        let mut guess = vec![0.0; sums.len()];
        for laplacian in self.laplacians.get_or_init(factored) {
            laplacian.add_solution(sums, &mut guess);
        }
        guess
    }

    /// The weighted sum of a column within each level.
    fn level_sums(&self, column: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.totals.len()];
        for (grouping, &start) in self.groupings.iter().zip(&self.starts) {
            for ((&code, cell), weight) in grouping.codes().iter().zip(column).zip(self.weights) {
                sums[start + code as usize] += weight * cell;
            }
        }
        sums
    }

    /// Gives each row the sum of its levels' effects.
    fn spread(&self, effects: &[f64], column: &mut [f64]) {
        column.fill(0.0);
        for (grouping, &start) in self.groupings.iter().zip(&self.starts) {
            for (cell, &code) in column.iter_mut().zip(grouping.codes()) {
                *cell += effects[start + code as usize];
            }
        }
    }

    fn length(&self, column: &[f64]) -> f64 {
        column
            .iter()
            .zip(self.weights)
            .map(|(cell, weight)| weight * cell * cell)
            .sum::<f64>()
            .sqrt()
    }

    /// The number of a row's level of one category.
    fn level(&self, category: usize, row: usize) -> usize {
        self.starts[category] + self.groupings[category].level(row)
    }

    fn levels(&self, category: usize) -> std::ops::Range<usize> {
        self.starts[category]..self.starts[category] + self.groupings[category].levels()
    }

    /// The rows that have a level of that category, and some weight.
    fn rows(&self, category: usize, level: usize) -> impl Iterator<Item = usize> {
        let rows = self.groupings[category].rows(level - self.starts[category]);
        rows.filter(|&row| self.weights[row] > 0.0)
    }
}

fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::least_squares::Problem;
    use crate::least_squares::basis::Basis;
    use crate::random::Generator;

    /// A chain is as poorly connected as a design can be. Every pair of levels has two rows that
    /// differ from their effects by 1 and -1, so those are the remainders.
    #[test]
    fn a_long_chain_is_fitted() {
        let rows = || 0..200_000_u32;
        let groupings =
            [0, 2].map(|shift| Grouping::new(rows().map(|i| (i + shift) / 4).collect()));
        let noise = |i: u32| f64::from(i % 2) * 2.0 - 1.0;
        let y = Vec::from_iter(rows().map(|i| f64::from(i / 2).sin() * 50.0 + noise(i)));
        let weights = vec![1.0; y.len()];
        let effects = Effects::new(&groupings, &weights);
        let fits = effects.absorb(&[Column::new([&y[..]])]).unwrap();
        assert!(rows().zip(&fits[0].remainder).all(|(i, cell)| (cell - noise(i)).abs() < 1e-11));
        assert_eq!(effects.rank().rank, 100_000);
    }

    #[test]
    fn it_agrees_with_a_column_for_each_level() {
        let mut random = Generator::seeded(1);
        for trial in 0..60 {
            let (height, count) = (60 + 5 * trial, 1 + trial % 4);
            // Each level keeps to a stretch of the rows, so that the design is poorly connected.
            let mut grouping = |width: f64| {
                let code = |row| (row as f64 / width + 1.3 * random.uniform()) as u32;
                Grouping::new((0..height).map(code).collect())
            };
            let groupings: Vec<_> =
                [3.0, 5.0, 9.0, 40.0][..count].iter().map(|&w| grouping(w)).collect();
            let y = Vec::from_iter((0..height).map(|_| random.uniform()));
            let weights = Vec::from_iter((0..height).map(|_| (random.uniform() - 0.1).max(0.0)));
            let mut columns = Vec::new();
            for grouping in &groupings {
                columns.extend((0..grouping.levels()).map(|i| Column::new([]).within(grouping, i)));
            }
            let plain =
                Problem { columns: &columns, response: &y, weights: Some(&weights), errors: &[] }
                    .fit();
            let kept: Vec<_> = plain.kept.iter().map(|&i| columns[i].clone()).collect();
            let variances = Basis::new(&kept, &plain.inverse).unwrap().variances(None, height);

            let effects = Effects::new(&groupings, &weights);
            let fits = effects.absorb(&[Column::new([&y[..]])]).unwrap();
            let (rank, leverages) = (effects.rank(), effects.leverages().unwrap());
            assert_eq!(rank.rank, kept.len());
            for row in (0..height).filter(|&row| weights[row] > 0.0) {
                assert!((fits[0].remainder[row] - plain.residuals[row]).abs() < 1e-10);
                assert!((leverages[row] - weights[row] * variances[row]).abs() < 1e-9);
                let keys = (0..count).map(|category| rank.keys[effects.level(category, row)]);
                assert_eq!(keys.sum::<u64>() % PRIME, 0);
            }
        }
    }
}

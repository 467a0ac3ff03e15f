//! The distance between each pair of rows.
//!
//! A NaN is a gap. Two rows are compared on the columns that both have, and a sum over those is
//! scaled up to the full number of columns. If they share none, their distance is NaN.

use jme_base::checkpoint;

#[derive(Clone, Copy)]
pub enum Metric {
    Euclidean,
    Manhattan,
    Maximum,
    Canberra,
    /// Among the columns in which either row is not zero, the share in which only one is.
    Binary,
    Minkowski(f64),
}

/// The upper triangle of a symmetric matrix, row by row and without its diagonal.
pub struct Distances {
    count: usize,
    cells: Vec<f64>,
}

impl Distances {
    /// Asks for the distance of each pair of `count` rows, with the earlier row first.
    pub fn from_fn(count: usize, distance: impl Fn(usize, usize) -> f64) -> Self {
        let mut cells = Vec::with_capacity(count * count.saturating_sub(1) / 2);
        for row in 0..count {
            checkpoint();
            cells.extend((row + 1..count).map(|later| distance(row, later)));
        }
        Self { count, cells }
    }

    pub fn between_rows(columns: &[&[f64]], metric: Metric) -> Self {
        let (values, width) = (super::by_row(columns), columns.len());
        let row = |at: usize| &values[at * width..][..width];
        Self::from_fn(values.len() / width.max(1), |a, b| metric.between(row(a), row(b)))
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// The first pair of rows whose distance is not finite.
    pub fn first_unmeasured(&self) -> Option<(usize, usize)> {
        (0..self.count).find_map(|row| {
            let offset = self.after(row).iter().position(|distance| !distance.is_finite())?;
            Some((row, row + 1 + offset))
        })
    }

    pub fn get(&self, a: usize, b: usize) -> f64 {
        if a == b { 0.0 } else { self.cells[self.position(a, b)] }
    }

    pub(super) fn set(&mut self, a: usize, b: usize, distance: f64) {
        let position = self.position(a, b);
        self.cells[position] = distance;
    }

    /// The distances from a row to each later one.
    pub(super) fn after(&self, row: usize) -> &[f64] {
        &self.cells[self.start(row)..self.start(row + 1)]
    }

    pub(super) fn square(&mut self) {
        self.cells.iter_mut().for_each(|distance| *distance *= *distance);
    }

    fn start(&self, row: usize) -> usize {
        row * self.count - row * (row + 1) / 2
    }

    fn position(&self, a: usize, b: usize) -> usize {
        self.start(a.min(b)) + a.abs_diff(b) - 1
    }
}

impl Metric {
    fn between(self, a: &[f64], b: &[f64]) -> f64 {
        let pairs = a.iter().zip(b).filter(|(x, y)| !x.is_nan() && !y.is_nan());
        let gaps = pairs.clone().map(|(x, y)| (x - y).abs());
        let largest = || gaps.clone().fold(f64::NAN, f64::max);
        // Dividing by the largest gap keeps a power from overflowing or underflowing.
        let norm = |power: f64| match largest() {
            unit @ (0.0 | f64::INFINITY) => unit,
            unit => unit * total(gaps.clone().map(|x| (x / unit).powf(power)), a).powf(1.0 / power),
        };
        match self {
            Self::Euclidean => match total(gaps.clone().map(|gap| gap * gap), a) {
                squares if squares.is_normal() => squares.sqrt(),
                _ => norm(2.0),
            },
            Self::Manhattan => total(gaps, a),
            Self::Maximum => largest(),
            Self::Minkowski(power) => norm(power),
            Self::Canberra | Self::Binary if largest() == 0.0 => 0.0,
            Self::Canberra => {
                let shares = pairs.map(|(x, y)| (x - y).abs() / (x.abs() + y.abs()));
                // A column in which both rows are zero counts as a gap.
                total(shares.filter(|share| !share.is_nan()), a)
            }
            Self::Binary => {
                let either = pairs.filter(|&(&x, &y)| x != 0.0 || y != 0.0);
                let only_one = either.clone().filter(|&(&x, &y)| x == 0.0 || y == 0.0);
                only_one.count() as f64 / either.count() as f64
            }
        }
    }
}

/// The sum of the terms, scaled up as if there were one for each element of `row`.
fn total(terms: impl Iterator<Item = f64>, row: &[f64]) -> f64 {
    let (sum, count) = terms.fold((0.0, 0), |(sum, count), term| (sum + term, count + 1));
    if count == row.len() { sum } else { sum / (count as f64 / row.len() as f64) }
}

//! The columns of a model, each a product of columns of data.
//!
//! Multiplying them out here keeps the digits that a power or an interaction would lose as a Float.

use std::collections::HashMap;
use std::ops::Range;

use multiversion::multiversion;

use super::grouping::Grouping;
use super::strip::{ROWS, Strip};
use crate::double_double::DoubleDouble;

/// A column of the model, as the product of its factors. The intercept has no factors, and a cube
/// has the same one three times.
#[derive(Clone)]
pub struct Column<'a> {
    /// Each factor's data, with a power of two to scale it by.
    factors: Vec<(&'a [f64], f64)>,
    /// The column is zero outside the rows that have all of these levels.
    levels: Vec<(&'a Grouping, usize)>,
}

impl<'a> Column<'a> {
    pub fn new(factors: impl IntoIterator<Item = &'a [f64]>) -> Self {
        Self { factors: Vec::new(), levels: Vec::new() }.times(factors)
    }

    pub fn times(mut self, factors: impl IntoIterator<Item = &'a [f64]>) -> Self {
        self.factors.extend(factors.into_iter().map(|factor| (factor, 1.0)));
        self
    }

    /// Multiplies the column by one that is 1 in the rows of that level, and 0 elsewhere.
    pub fn within(mut self, grouping: &'a Grouping, level: usize) -> Self {
        self.levels.push((grouping, level));
        self
    }

    pub(super) fn is_constant(&self) -> bool {
        self.factors.is_empty() && self.levels.is_empty()
    }

    /// Whether this is a square or a higher power, and the others are powers of the same data.
    pub(super) fn is_power_among<'b>(&self, others: impl Iterator<Item = &'b Column<'b>>) -> bool {
        let [(base, _), _, ..] = self.factors[..] else { return false };
        let is_power = |column: &Column| {
            column.levels.is_empty() && column.factors.iter().all(|&(factor, _)| factor == base)
        };
        is_power(self) && others.into_iter().all(is_power)
    }

    /// Scales each factor so that its largest value is near 1, where squares neither overflow nor
    /// vanish. Also gives, for each column, the power of two that undoes the scaling.
    pub(super) fn scaled(columns: impl Iterator<Item = Self>) -> (Vec<Self>, Vec<i32>) {
        // Many columns share a factor, such as the weights, and it is measured only once.
        let mut exponents = HashMap::new();
        let scaled = |mut column: Self| {
            jme_base::checkpoint();
            let mut total = 0;
            for (factor, scale) in &mut column.factors {
                let exponent =
                    *exponents.entry(factor.as_ptr()).or_insert_with(|| exponent(factor));
                *scale = libm::scalbn(1.0, -exponent);
                total += exponent;
            }
            (column, total)
        };
        columns.map(scaled).unzip()
    }

    #[inline(always)]
    pub(super) fn has_row(&self, row: usize) -> bool {
        self.levels.iter().all(|&(grouping, level)| grouping.level(row) == level)
    }

    /// `multiple` times the cell in a row for which [`Self::has_row`] holds.
    #[inline(always)]
    pub(super) fn cell(&self, row: usize, multiple: DoubleDouble) -> DoubleDouble {
        let mut product = multiple;
        for &(factor, scale) in &self.factors {
            product = product * (factor[row] * scale);
        }
        product
    }

    /// Fills `strip` with those rows of the column, each times `multiple`.
    #[inline(always)]
    pub(super) fn load(&self, rows: Range<usize>, multiple: DoubleDouble, strip: &mut Strip) {
        strip.fill(multiple, rows.len());
        for &(grouping, level) in &self.levels {
            strip.keep(grouping.codes()[rows.clone()].iter().map(|&code| code as usize == level));
        }
        for &(factor, scale) in &self.factors {
            strip.update(factor[rows.clone()].iter(), |product, value| product * (value * scale));
        }
    }

    /// Fills `strip` with rows that need not be adjacent.
    #[inline(always)]
    pub(super) fn gather(&self, rows: &[usize], strip: &mut Strip) {
        strip.fill(DoubleDouble::ONE, rows.len());
        for &(grouping, level) in &self.levels {
            strip.keep(rows.iter().map(|&row| grouping.level(row) == level));
        }
        for &(factor, scale) in &self.factors {
            strip.update(rows.iter(), |product, &row| product * (factor[row] * scale));
        }
    }

    /// The rows in which no factor is zero.
    pub(super) fn support(&self, height: usize) -> Vec<usize> {
        jme_base::checkpoint();
        let is_nonzero = |&row: &usize| {
            self.has_row(row) && self.factors.iter().all(|&(factor, _)| factor[row] != 0.0)
        };
        let levels = self.levels.iter().map(|&(grouping, level)| grouping.rows(level));
        match levels.min_by_key(ExactSizeIterator::len) {
            Some(rows) => rows.filter(is_nonzero).collect(),
            None => (0..height).filter(is_nonzero).collect(),
        }
    }
}

/// The power of two that is just above the largest of the numbers.
pub(super) fn exponent(numbers: &[f64]) -> i32 {
    libm::frexp(largest(numbers)).1.max(f64::MIN_EXP)
}

pub(super) fn largest(numbers: &[f64]) -> f64 {
    numbers.iter().fold(0.0, |largest, number| number.abs().max(largest))
}

pub(super) fn pieces(rows: Range<usize>, length: usize) -> impl Iterator<Item = Range<usize>> {
    rows.clone().step_by(length).map(move |start| start..rows.end.min(start + length))
}

/// For each row, the sum of the columns, each times its multiple.
pub fn combine(columns: &[Column], multiples: &[DoubleDouble], height: usize) -> Vec<DoubleDouble> {
    let terms = columns.iter().zip(multiples.iter().copied());
    let (dense, sparse): (Vec<_>, Vec<_>) = terms
        .filter(|(_, multiple)| multiple.high != 0.0)
        .partition(|term| term.0.levels.is_empty());
    let mut totals = Vec::with_capacity(height);
    pieces(0..height, ROWS).for_each(|rows| combine_strip(&dense, rows, &mut totals));
    for (column, multiple) in sparse {
        column
            .support(height)
            .into_iter()
            .for_each(|row| totals[row] += column.cell(row, multiple));
    }
    totals
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn combine_strip(
    terms: &[(&Column<'_>, DoubleDouble)],
    rows: Range<usize>,
    totals: &mut Vec<DoubleDouble>,
) {
    jme_base::checkpoint();
    let (mut total, mut term) = (Strip::default(), Strip::default());
    total.fill(DoubleDouble::ZERO, rows.len());
    for &(column, multiple) in terms {
        column.load(rows.clone(), multiple, &mut term);
        total.update(term.iter(), |total, term| total + term);
    }
    totals.extend(total.iter().take(rows.len()));
}

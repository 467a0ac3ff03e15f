//! The columns of a model, each a product of columns of data.
//!
//! Multiplying them out here keeps the digits that a power or an interaction would lose as a Float.

use std::ops::Range;

use multiversion::multiversion;

use super::strip::{ROWS, Strip};
use crate::double_double::DoubleDouble;

/// A column of the model, as the product of its factors. The intercept has no factors, and a cube
/// has the same one three times.
#[derive(Clone)]
pub struct Column<'a> {
    /// Each factor's data, with a power of two to scale it by.
    factors: Vec<(&'a [f64], f64)>,
}

impl<'a> Column<'a> {
    pub fn new(factors: impl IntoIterator<Item = &'a [f64]>) -> Self {
        Self { factors: Vec::new() }.times(factors)
    }

    pub(super) fn times(mut self, factors: impl IntoIterator<Item = &'a [f64]>) -> Self {
        self.factors.extend(factors.into_iter().map(|factor| (factor, 1.0)));
        self
    }

    pub(super) fn is_constant(&self) -> bool {
        self.factors.is_empty()
    }

    /// Whether this is a square or a higher power, and the others are powers of the same data.
    pub(super) fn is_power_among<'b>(&self, others: impl Iterator<Item = &'b Column<'b>>) -> bool {
        let [(base, _), _, ..] = self.factors[..] else { return false };
        let is_power = |column: &Column| column.factors.iter().all(|&(factor, _)| factor == base);
        is_power(self) && others.into_iter().all(is_power)
    }

    /// Scales each factor so that its largest value is near 1, where squares neither overflow nor
    /// vanish. Also gives the power of two that undoes the scaling.
    pub(super) fn scaled(mut self) -> (Self, i32) {
        jme_base::checkpoint();
        let mut total = 0;
        for (factor, scale) in &mut self.factors {
            let exponent = libm::frexp(largest(factor)).1.max(f64::MIN_EXP);
            *scale = libm::scalbn(1.0, -exponent);
            total += exponent;
        }
        (self, total)
    }

    /// Fills `strip` with those rows of the column, each times `multiple`.
    #[inline(always)]
    pub(super) fn load(&self, rows: Range<usize>, multiple: DoubleDouble, strip: &mut Strip) {
        strip.fill(multiple, rows.len());
        for &(factor, scale) in &self.factors {
            strip.update(factor[rows.clone()].iter(), |product, value| product * (value * scale));
        }
    }

    /// Fills `strip` with rows that need not be adjacent.
    #[inline(always)]
    pub(super) fn gather(&self, rows: &[usize], strip: &mut Strip) {
        strip.fill(DoubleDouble::ONE, rows.len());
        for &(factor, scale) in &self.factors {
            strip.update(rows.iter(), |product, &row| product * (factor[row] * scale));
        }
    }

    /// The rows in which no factor is zero.
    pub(super) fn support(&self, height: usize) -> Vec<usize> {
        jme_base::checkpoint();
        let Some((&(first, _), others)) = self.factors.split_first() else {
            return (0..height).collect();
        };
        let is_nonzero = |&row: &usize| {
            first[row] != 0.0 && others.iter().all(|&(factor, _)| factor[row] != 0.0)
        };
        (0..height).filter(is_nonzero).collect()
    }
}

pub(super) fn largest(numbers: &[f64]) -> f64 {
    numbers.iter().fold(0.0, |largest, number| number.abs().max(largest))
}

pub(super) fn pieces(rows: Range<usize>, length: usize) -> impl Iterator<Item = Range<usize>> {
    rows.clone().step_by(length).map(move |start| start..rows.end.min(start + length))
}

/// For each row, the sum of the columns, each times its multiple.
pub fn combine(
    columns: &[Column],
    multiples: &[DoubleDouble],
    height: usize,
) -> impl Iterator<Item = DoubleDouble> {
    pieces(0..height, ROWS).flat_map(|rows| combine_strip(columns, multiples, rows))
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn combine_strip(
    columns: &[Column<'_>],
    multiples: &[DoubleDouble],
    rows: Range<usize>,
) -> Vec<DoubleDouble> {
    jme_base::checkpoint();
    let (mut total, mut term) = (Strip::default(), Strip::default());
    total.fill(DoubleDouble::ZERO, rows.len());
    for (column, &multiple) in columns.iter().zip(multiples) {
        column.load(rows.clone(), multiple, &mut term);
        total.update(term.iter(), |total, term| total + term);
    }
    total.iter().take(rows.len()).collect()
}

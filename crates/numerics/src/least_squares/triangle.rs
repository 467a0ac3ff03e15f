//! The `R` of a QR decomposition, built up a strip of rows at a time, so the data is read once.

use std::ops::Range;

use multiversion::multiversion;
use rayon::prelude::*;

use super::column::{Column, pieces};
use super::strip::{ROWS, Strip};
use crate::double_double::DoubleDouble;

/// The rows are divided into blocks for the threads by the model's shape alone, so that no result
/// depends on how many threads there are.
const MOST_BLOCKS: usize = 32;

/// A block has at least this many cells. Merging it costs as much as a row for each column, so
/// it also has many more rows than columns.
const FEWEST_CELLS: usize = 256 * ROWS;
const FEWEST_ROWS_PER_COLUMN: usize = 20;

/// A sum of squares below this is left over from rounding, and is too near underflow to build a
/// reflection from.
const NEGLIGIBLE: f64 = 1e-250;

/// An upper triangular matrix, with no negative number on its diagonal.
pub struct Triangle {
    rows: Vec<Vec<DoubleDouble>>,
}

impl Triangle {
    /// The columns must have been scaled.
    pub fn of(columns: &[Column], height: usize) -> Self {
        let fewest_rows =
            (FEWEST_CELLS / columns.len()).max(FEWEST_ROWS_PER_COLUMN * columns.len());
        let block = height.div_ceil(MOST_BLOCKS).max(fewest_rows);
        if height <= block {
            return Self::of_rows(columns, 0..height);
        }
        let blocks: Vec<_> = pieces(0..height, block).collect();
        let cancel = jme_base::CancelToken::current();
        let part = |rows| cancel.enter(|| Self::of_rows(columns, rows));
        let parts: Vec<_> = blocks.into_par_iter().map(part).collect();
        // A triangle has the same `R` as the rows that it was made from, so it can stand for them.
        parts.iter().fold(Self::zero(columns.len()), |whole, part| whole.with_rows(&part.rows))
    }

    /// The cells of a column, from the top down to the diagonal.
    pub fn column(&self, column: usize) -> impl Iterator<Item = DoubleDouble> {
        self.rows[..=column].iter().map(move |row| row[column])
    }

    pub fn cell(&self, row: usize, column: usize) -> DoubleDouble {
        self.rows[row][column]
    }

    /// Makes the later columns what they would have been without this one. Its row becomes zero.
    pub fn leave_out(&mut self, column: usize) {
        let mut row = self.take_row(column);
        row[column] = DoubleDouble::ZERO;
        self.add_row(row);
    }

    /// Updates the triangle with one more row, by a Givens rotation for each cell that is not zero.
    pub fn add_row(&mut self, mut row: Vec<DoubleDouble>) {
        jme_base::checkpoint();
        for (column, own) in self.rows.iter_mut().enumerate() {
            if row[column].high * row[column].high >= NEGLIGIBLE {
                rotate(&mut own[column..], &mut row[column..]);
            }
        }
    }

    /// Leaves zeros in its place.
    pub fn take_row(&mut self, row: usize) -> Vec<DoubleDouble> {
        let zeros = vec![DoubleDouble::ZERO; self.rows.len()];
        std::mem::replace(&mut self.rows[row], zeros)
    }

    pub fn zero(width: usize) -> Self {
        Self { rows: vec![vec![DoubleDouble::ZERO; width]; width] }
    }

    fn of_rows(columns: &[Column], rows: Range<usize>) -> Self {
        let mut triangle = Self::zero(columns.len());
        let mut strips = vec![Strip::default(); columns.len()];
        for rows in pieces(rows, ROWS) {
            load(columns, rows, &mut strips);
            absorb(&mut triangle, &mut strips);
        }
        triangle
    }

    /// Gives the triangle for its own rows and these.
    fn with_rows(mut self, rows: &[Vec<DoubleDouble>]) -> Self {
        let mut strips = vec![Strip::default(); self.rows.len()];
        for rows in rows.chunks(ROWS) {
            for (column, strip) in strips.iter_mut().enumerate() {
                strip.fill(DoubleDouble::ZERO, rows.len());
                strip.update(rows.iter(), |_, row| row[column]);
            }
            absorb(&mut self, &mut strips);
        }
        self
    }
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn load(columns: &[Column<'_>], rows: Range<usize>, strips: &mut [Strip]) {
    for (column, strip) in columns.iter().zip(strips) {
        column.load(rows.clone(), DoubleDouble::ONE, strip);
    }
}

/// Turns two rows so that the first cell of `lower` becomes zero.
#[multiversion(targets("x86_64+avx2+fma"))]
fn rotate(upper: &mut [DoubleDouble], lower: &mut [DoubleDouble]) {
    let length = (upper[0] * upper[0] + lower[0] * lower[0]).sqrt();
    let (cosine, sine) = (upper[0] / length, lower[0] / length);
    for (upper, lower) in upper.iter_mut().zip(lower) {
        (*upper, *lower) = (cosine * *upper + sine * *lower, cosine * *lower - sine * *upper);
    }
}

/// Updates the triangle with more rows. For each column in turn, a Householder reflection zeroes
/// that column's strip into the diagonal, and is then applied to the columns after it.
#[multiversion(targets("x86_64+avx2+fma"))]
pub fn absorb(triangle: &mut Triangle, strips: &mut [Strip]) {
    for (column, row) in triangle.rows.iter_mut().enumerate() {
        jme_base::checkpoint();
        let (done, later) = strips.split_at_mut(column + 1);
        let pivot = &done[column];
        let squares = pivot.dot(pivot);
        if squares.high < NEGLIGIBLE {
            continue;
        }
        let length = (row[column] * row[column] + squares).sqrt();
        // The Householder vector is `head` followed by the pivot strip.
        let head = row[column] + length;
        let scale = DoubleDouble::ONE / (length * head);
        row[column] = length;
        for (cell, strip) in row[column + 1..].iter_mut().zip(later) {
            let multiple = (head * *cell + pivot.dot(strip)) * scale;
            // The reflection would make the diagonal `-length`. The whole row is negated, to keep
            // it positive.
            *cell = multiple * head - *cell;
            strip.add_multiple(-multiple, pivot);
        }
    }
}

//! The rows of a model, in the coordinates that make its weighted columns orthonormal.
//!
//! With `T` as the inverse of the fit's triangle, the row `x` becomes `z = T' x`. Its leverage is then
//! its weight times `z' z`, and the covariance of the estimates is `T C T'`, where `C` is the identity
//! for the usual standard errors, and a sum of products of scores for robust ones. However nearly
//! collinear the columns are, that cancels in `z`. So only `z` needs twice a Float's precision.

use multiversion::multiversion;
use nalgebra::DMatrix;

use super::column::{Column, pieces};
use super::grouping::Grouping;
use crate::double_double::DoubleDouble;

/// How many rows or clusters are multiplied out at once.
const BLOCK: usize = 256;

pub struct Basis<'a> {
    columns: &'a [Column<'a>],
    /// The rows of `T`, each from the diagonal on.
    inverse_rows: Vec<Vec<DoubleDouble>>,
}

impl<'a> Basis<'a> {
    /// Takes the columns that a fit kept, and its inverse. Gives `None` if their shapes disagree.
    pub fn new(columns: &'a [Column<'a>], inverse: &[Vec<DoubleDouble>]) -> Option<Self> {
        let row = |row: usize| inverse[row..].iter().map(|column| column[row]).collect();
        (inverse.iter().map(Vec::len).eq(1..=columns.len()))
            .then(|| Self { columns, inverse_rows: (0..columns.len()).map(row).collect() })
    }

    /// `z' C z` for each row. `C` is the identity unless it is given.
    pub fn variances(&self, middle: Option<&DMatrix<f64>>, height: usize) -> Vec<f64> {
        let mut variances = Vec::with_capacity(height);
        for rows in pieces(0..height, BLOCK) {
            let z = self.coordinates(rows.map(|row| [(row, 1.0)]));
            let product = middle.map(|middle| middle * &z);
            let product = product.as_ref().unwrap_or(&z);
            variances.extend((0..z.ncols()).map(|i| z.column(i).dot(&product.column(i))));
        }
        variances
    }

    /// The sum of `s s'` over the clusters, where `s` adds up each of a cluster's rows `z` times its
    /// score. With no clusters, each row is its own.
    pub fn score_products(&self, scores: &[f64], clusters: Option<&Grouping>) -> DMatrix<f64> {
        let mut total = DMatrix::zeros(self.columns.len(), self.columns.len());
        let scored = |row: usize| (row, scores[row]);
        for block in pieces(0..clusters.map_or(scores.len(), Grouping::levels), BLOCK) {
            let sums = match clusters {
                Some(clusters) => self.coordinates(block.map(|i| clusters.rows(i).map(scored))),
                None => self.coordinates(block.map(|row| [scored(row)])),
            };
            total.gemm(1.0, &sums, &sums.transpose(), 1.0);
        }
        total
    }

    /// A column for each sum, which is given as rows and their multiples.
    fn coordinates(
        &self,
        sums: impl Iterator<Item = impl IntoIterator<Item = (usize, f64)>>,
    ) -> DMatrix<f64> {
        let width = self.columns.len();
        let (mut cells, mut count) = (Vec::with_capacity(width * BLOCK), 0);
        let (mut x, mut z) = (vec![DoubleDouble::ZERO; width], vec![DoubleDouble::ZERO; width]);
        for terms in sums {
            x.fill(DoubleDouble::ZERO);
            for (row, multiple) in terms {
                add_row(self.columns, row, multiple, &mut x);
            }
            transform(&self.inverse_rows, &x, &mut z);
            cells.extend(z.iter().map(|cell| cell.high));
            count += 1;
        }
        DMatrix::from_vec(width, count, cells)
    }
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn add_row(columns: &[Column<'_>], row: usize, multiple: f64, totals: &mut [DoubleDouble]) {
    jme_base::checkpoint();
    for (total, column) in totals.iter_mut().zip(columns) {
        if column.has_row(row) {
            *total += column.cell(row, multiple.into());
        }
    }
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn transform(inverse_rows: &[Vec<DoubleDouble>], x: &[DoubleDouble], z: &mut [DoubleDouble]) {
    z.fill(DoubleDouble::ZERO);
    for (position, (row, &multiple)) in inverse_rows.iter().zip(x).enumerate() {
        if multiple.high != 0.0 {
            for (total, &cell) in z[position..].iter_mut().zip(row) {
                *total = total.plus_product(multiple, cell).normalized();
            }
        }
    }
}

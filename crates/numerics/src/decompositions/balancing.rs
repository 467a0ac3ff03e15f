//! Changes of basis that round nothing, and make a matrix's eigenvalues easier to find.
//!
//! Reordering lays bare the eigenvalues that a triangular part of the matrix shows exactly. Scaling by
//! powers of two then evens out rows and columns that are in very different units, whose small cells
//! would otherwise be lost in the rounding of the large ones.

use std::ops::Range;

use nalgebra::{Complex, ComplexField, DMatrix};

use super::Matrix;

/// Scaling can cost the eigenvectors some accuracy, so it is kept only if it shrinks the matrix by
/// this factor.
const WORTH_SCALING: f64 = 64.0;

pub(super) struct Balanced {
    pub matrix: Matrix,
    /// For each row and column, where it was in the original.
    order: Vec<usize>,
    /// The power of two that each column was multiplied by, and each row divided by.
    exponents: Vec<i32>,
}

impl Balanced {
    pub fn new(original: &Matrix) -> Self {
        let (order, middle) = nearly_triangular_order(original);
        let matrix = original.select_rows(&order).select_columns(&order);
        let exponents = evening_exponents(&matrix, middle);
        let even = matrix.map_with_location(|i, j, x| libm::scalbn(x, exponents[j] - exponents[i]));
        if even.amax() * WORTH_SCALING < matrix.amax() {
            Self { matrix: even, order, exponents }
        } else {
            Self { matrix, exponents: vec![0; order.len()], order }
        }
    }

    /// The eigenvectors of the original, from those of the balanced matrix.
    pub fn restored(&self, vectors: &DMatrix<Complex<f64>>) -> DMatrix<Complex<f64>> {
        let mut restored = vectors.clone();
        let is_scaled = self.exponents.iter().any(|&exponent| exponent != 0);
        for (from, mut to) in vectors.column_iter().zip(restored.column_iter_mut()) {
            // Each vector's largest element is brought near 1, so that none overflows.
            let sizes = from.iter().map(|x| x.modulus()).zip(&self.exponents);
            let powers = sizes.filter(|&(size, _)| size > 0.0).map(|(x, e)| libm::frexp(x).1 + e);
            let largest = if is_scaled { powers.max().unwrap_or(0) } else { 0 };
            for ((x, &row), exponent) in from.iter().zip(&self.order).zip(&self.exponents) {
                let [re, im] = [x.re, x.im].map(|part| libm::scalbn(part, exponent - largest));
                to[row] = Complex::new(re, im);
            }
            if is_scaled {
                to.normalize_mut();
            }
        }
        restored
    }
}

/// An order of the rows and columns that makes the matrix upper triangular as far as it can be, and
/// the part of that order which is not. An index goes last if its row is zero off the diagonal, among
/// the indices still to be placed, and first if its column is.
fn nearly_triangular_order(matrix: &Matrix) -> (Vec<usize>, Range<usize>) {
    let (mut first, mut middle, mut last) =
        (Vec::new(), Vec::from_iter(0..matrix.nrows()), Vec::new());
    loop {
        let is_zero = |i: usize, cell: &dyn Fn(usize) -> f64| {
            middle.iter().all(|&j| j == i || cell(j) == 0.0)
        };
        if let Some(at) = middle.iter().rposition(|&i| is_zero(i, &|j| matrix[(i, j)])) {
            last.push(middle.remove(at));
        } else if let Some(at) = middle.iter().position(|&i| is_zero(i, &|j| matrix[(j, i)])) {
            first.push(middle.remove(at));
        } else {
            let range = first.len()..first.len() + middle.len();
            return (
                first.into_iter().chain(middle).chain(last.into_iter().rev()).collect(),
                range,
            );
        }
    }
}

/// Osborne's iteration, on the rows and columns in `middle`. Each index in turn is scaled so that its
/// row is about as large as its column, until none needs it.
fn evening_exponents(matrix: &Matrix, middle: Range<usize>) -> Vec<i32> {
    const MOST_SWEEPS: usize = 200;
    let mut exponents = vec![0; matrix.nrows()];
    for _ in 0..MOST_SWEEPS {
        jme_base::checkpoint();
        let before = exponents.clone();
        for i in middle.clone() {
            let cell = |i: usize, j: usize| {
                libm::scalbn(matrix[(i, j)].abs(), exponents[j] - exponents[i])
            };
            let others = || middle.clone().filter(|&j| j != i);
            let row = others().map(|j| cell(i, j)).fold(0.0, f64::max);
            let column = others().map(|j| cell(j, i)).fold(0.0, f64::max);
            exponents[i] += (libm::frexp(row).1 - libm::frexp(column).1) / 2;
        }
        if exponents == before {
            break;
        }
    }
    exponents
}

//! The QR, Cholesky, singular value and eigenvalue decompositions. Every number given must be
//! finite.
//!
//! nalgebra does the first pass of each. This module scales the matrix by a power of two
//! beforehand, so that nothing overflows, and refines the result where nalgebra's is not accurate
//! enough. It also fixes what the mathematics leaves open, so that results can be reproduced:
//! values come largest first, and the largest element of each vector is positive.

mod balancing;
mod eigenvalues;
mod reflections;
mod rotations;

use nalgebra::{Complex, ComplexField, DMatrix};
use rotations::{diagonalize, orthogonalize};

type Matrix = DMatrix<f64>;

/// The limit on an iterative solver, for each eigenvalue. Two or three iterations are usual.
const MOST_ITERATIONS_PER_VALUE: usize = 100;

/// Gives `q` and `r`, with no negative number on the diagonal of `r`.
pub fn qr(matrix: &Matrix) -> (Matrix, Matrix) {
    // Each column is scaled by itself, so that the squares of a small one do not vanish beside
    // those of a large one.
    let exponents: Vec<_> = matrix.column_iter().map(|x| libm::frexp(x.amax()).1).collect();
    let scaled = matrix.map_with_location(|_, column, x| libm::scalbn(x, -exponents[column]));
    let (q, r) = match scaled.nrows().min(scaled.ncols()) {
        ..reflections::WORTH_BLOCKS => scaled.qr().unpack(),
        _ => reflections::qr(scaled),
    };
    (q, r.map_with_location(|_, column, x| libm::scalbn(x, exponents[column])))
}

/// Gives the upper triangular factor of a symmetric matrix, or `None` if the matrix is not positive
/// definite by more than rounding.
pub fn cholesky(matrix: Matrix) -> Option<Matrix> {
    let rounding = matrix.diagonal() * (matrix.nrows() as f64 * f64::EPSILON);
    let upper = matrix.cholesky()?.unpack().transpose();
    let is_definite =
        upper.diagonal().iter().zip(&rounding).all(|(root, &lost)| root * root > lost);
    is_definite.then_some(upper)
}

/// Gives `u`, the singular values from the largest down, and `v`. Gives `None` if the rotations do
/// not converge.
pub fn svd(matrix: &Matrix) -> Option<(Matrix, Vec<f64>, Matrix)> {
    let (scaled, exponent) = scaled(matrix);
    let (mut u, values, mut v) = if matrix.nrows() >= matrix.ncols() {
        tall_svd(&scaled)?
    } else {
        tall_svd(&scaled.transpose()).map(|(v, values, u)| (u, values, v))?
    };
    for column in misdirected(&v) {
        u.column_mut(column).neg_mut();
        v.column_mut(column).neg_mut();
    }
    Some((u, values.iter().map(|&value| libm::scalbn(value, exponent)).collect(), v))
}

/// The one-sided Jacobi method, for a matrix that is at least as tall as it is wide. It finds the
/// rotation `v` that makes the columns orthogonal, and their lengths are then the singular values.
fn tall_svd(matrix: &Matrix) -> Option<(Matrix, Vec<f64>, Matrix)> {
    let (q, r) = qr(matrix);
    let mut v = rough_eigenvectors(r.transpose() * &r);
    let mut images = r * &v;
    orthogonalize(&mut images, &mut v)?;
    let lengths: Vec<_> = images.column_iter().map(|column| column.norm()).collect();
    let order = descending(&lengths);
    // Unlike dividing by the lengths, this finds a direction for a column of zeros too.
    let (directions, _) = qr(&images.select_columns(&order));
    Some((q * directions, order.iter().map(|&i| lengths[i]).collect(), v.select_columns(&order)))
}

/// Eigenvalues, and a column of length 1 for each.
pub struct Eigen {
    pub values: Vec<f64>,
    pub vectors: Matrix,
}

/// The eigenvalues of a symmetric matrix from the largest down. Gives `None` if the rotations do not
/// converge.
pub fn symmetric_eigen(matrix: &Matrix) -> Option<Eigen> {
    let (mut scaled, exponent) = scaled(matrix);
    scaled.fill_upper_triangle_with_lower_triangle();
    let mut vectors = rough_eigenvectors(scaled.clone());
    let mut rotated = vectors.transpose() * scaled * &vectors;
    rotated.fill_upper_triangle_with_lower_triangle();
    diagonalize(&mut rotated, &mut vectors)?;
    let values = rotated.diagonal();
    let order = descending(values.as_slice());
    let mut eigen = arranged(values.as_slice(), exponent, &vectors, &order);
    for column in misdirected(&eigen.vectors) {
        eigen.vectors.column_mut(column).neg_mut();
    }
    Some(eigen)
}

/// The eigenvalues of any square matrix from the largest in size down, as their real parts and, if
/// any is complex, their imaginary parts. Gives `None` if the iteration does not converge.
pub fn general_eigen(matrix: &Matrix) -> Option<(Eigen, Option<Eigen>)> {
    let balanced = balancing::Balanced::new(matrix);
    let (scaled, exponent) = scaled(&balanced.matrix);
    let (values, vectors) = eigenvalues::eigen(&scaled)?;
    let mut vectors = balanced.restored(&vectors);
    for mut vector in vectors.column_iter_mut() {
        let largest = vector[leading(vector.map(|x| x.modulus()).as_slice())];
        vector *= largest.conj() / largest.modulus();
    }

    let sizes: Vec<_> = values.iter().map(|value| value.modulus()).collect();
    let mut order = descending(&sizes);
    let is_complex = values.iter().any(|value| value.im != 0.0);
    if is_complex {
        // The values of a periodic chain all have one size, and rounding should not order them.
        for tied in order.chunk_by_mut(|&a, &b| sizes[b] >= sizes[a] * (1.0 - 1e-12)) {
            tied.sort_by(|&a, &b| values[b].re.total_cmp(&values[a].re));
        }
    }
    let parts = |part: fn(Complex<f64>) -> f64| {
        let values: Vec<_> = values.iter().copied().map(part).collect();
        arranged(&values, exponent, &vectors.map(part), &order)
    };
    Some((parts(|z| z.re), is_complex.then(|| parts(|z| z.im))))
}

/// Puts the eigenvalues and their vectors in `order`, and undoes the scaling. Adding 0.0 turns -0.0
/// into 0.0.
fn arranged(values: &[f64], exponent: i32, vectors: &Matrix, order: &[usize]) -> Eigen {
    Eigen {
        values: order.iter().map(|&i| libm::scalbn(values[i], exponent) + 0.0).collect(),
        vectors: vectors.select_columns(order),
    }
}

/// Approximate eigenvectors, as a starting point for the rotations. If nalgebra fails, the identity
/// is a slower start but still a valid one.
fn rough_eigenvectors(symmetric: Matrix) -> Matrix {
    let size = symmetric.nrows();
    let identity = Matrix::identity(size, size);
    let is_orthogonal = |vectors: &Matrix| {
        let errors = vectors.transpose() * vectors - &identity;
        errors.iter().all(|error| error.abs() <= 10.0 * size as f64 * f64::EPSILON)
    };
    let eigen = symmetric.try_symmetric_eigen(f64::EPSILON, MOST_ITERATIONS_PER_VALUE * size);
    eigen.map(|eigen| eigen.eigenvectors).filter(is_orthogonal).unwrap_or(identity)
}

/// Scales a matrix so that its largest cell is near 1. Also gives the power of two that undoes the
/// scaling.
fn scaled(matrix: &Matrix) -> (Matrix, i32) {
    let exponent = libm::frexp(matrix.amax()).1;
    (matrix.map(|cell| libm::scalbn(cell, -exponent)), exponent)
}

fn descending(values: &[f64]) -> Vec<usize> {
    let mut order: Vec<_> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
    order
}

/// The columns whose element of greatest size is negative.
fn misdirected(vectors: &Matrix) -> Vec<usize> {
    let is_misdirected = |&column: &usize| {
        let vector = vectors.column(column);
        vector[leading(vector.abs().as_slice())] < 0.0
    };
    (0..vectors.ncols()).filter(is_misdirected).collect()
}

/// The position of the greatest size. If several are nearly that great it is the first of them, so
/// that rounding does not decide.
fn leading(sizes: &[f64]) -> usize {
    let nearly_largest = sizes.iter().copied().fold(0.0, f64::max) * (1.0 - 1e-9);
    sizes.iter().position(|&size| size >= nearly_largest).unwrap_or(0)
}

//! The QR, Cholesky, singular value and eigenvalue decompositions. Every number given must be
//! finite.
//!
//! nalgebra does the first pass of each. This module scales the matrix by a power of two
//! beforehand, so that nothing overflows, and refines the result where nalgebra's is not accurate
//! enough. It also fixes what the mathematics leaves open, so that results can be reproduced:
//! values come largest first, and the largest element of each vector is positive.

mod eigenvalues;
mod reflections;
mod rotations;

use nalgebra::DMatrix;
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

/// Why a matrix has no real eigendecomposition to give.
pub enum NoEigen {
    Complex,
    NoConvergence,
}

/// The eigenvalues of a symmetric matrix from the largest down, and a column for each.
pub fn symmetric_eigen(matrix: &Matrix) -> Result<(Vec<f64>, Matrix), NoEigen> {
    let (mut scaled, exponent) = scaled(matrix);
    scaled.fill_upper_triangle_with_lower_triangle();
    let mut vectors = rough_eigenvectors(scaled.clone());
    let mut rotated = vectors.transpose() * scaled * &vectors;
    rotated.fill_upper_triangle_with_lower_triangle();
    diagonalize(&mut rotated, &mut vectors).ok_or(NoEigen::NoConvergence)?;
    let values = rotated.diagonal();
    Ok(arranged(values.as_slice(), exponent, &vectors, &descending(values.as_slice())))
}

/// The eigenvalues of any square matrix from the largest in size down, and a column for each.
pub fn general_eigen(matrix: &Matrix) -> Result<(Vec<f64>, Matrix), NoEigen> {
    let (scaled, exponent) = scaled(matrix);
    let (values, vectors) = eigenvalues::real_eigen(&scaled)?;
    let sizes: Vec<_> = values.iter().map(|value| value.abs()).collect();
    Ok(arranged(&values, exponent, &vectors, &descending(&sizes)))
}

/// Puts the eigenvalues and their vectors in `order`, undoes the scaling and fixes the signs.
/// Adding 0.0 turns -0.0 into 0.0.
fn arranged(
    values: &[f64],
    exponent: i32,
    vectors: &Matrix,
    order: &[usize],
) -> (Vec<f64>, Matrix) {
    let mut vectors = vectors.select_columns(order);
    misdirected(&vectors).into_iter().for_each(|column| vectors.column_mut(column).neg_mut());
    (order.iter().map(|&i| libm::scalbn(values[i], exponent) + 0.0).collect(), vectors)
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

/// The columns whose element of greatest size is negative. If several elements are nearly that
/// size, the first of them decides, so that rounding does not.
fn misdirected(vectors: &Matrix) -> Vec<usize> {
    let is_misdirected = |&column: &usize| {
        let vector = vectors.column(column);
        let nearly_largest = vector.amax() * (1.0 - 1e-9);
        vector.iter().find(|x| x.abs() >= nearly_largest).is_some_and(|&x| x < 0.0)
    };
    (0..vectors.ncols()).filter(is_misdirected).collect()
}

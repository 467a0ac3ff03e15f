//! Jacobi rotations, which refine what nalgebra's symmetric eigensolver gives.
//!
//! That solver is fast and its vectors are orthogonal, but they can be wrong in the ninth digit.
//! The singular value decomposition is built on these rotations too, because nalgebra's own can be
//! wrong in the second digit when a matrix lacks full rank.

use super::Matrix;

/// The limit on passes over all the pairs of columns. From a good start, two or three are usual.
const MOST_SWEEPS: usize = 100;

/// A squared length below this is left over from rounding, and too near underflow to rotate.
const NEGLIGIBLE: f64 = 1e-280;

/// Rotates the columns of `matrix` until they are orthogonal, and those of `basis` along with them.
/// The matrix must have been scaled.
pub fn orthogonalize(matrix: &mut Matrix, basis: &mut Matrix) -> Option<()> {
    let tolerance = 2.0 * f64::EPSILON * (matrix.nrows() as f64).sqrt();
    let square = |matrix: &Matrix, i| matrix.column(i).dot(&matrix.column(i));
    let mut squares: Vec<_> = (0..matrix.ncols()).map(|i| square(matrix, i)).collect();
    // A pair needs no second look if neither column has turned since its turn in the last sweep.
    let visits_per_sweep = squares.len() * squares.len().saturating_sub(1) / 2;
    let (mut visits, mut last_turned) = (0, vec![0; squares.len()]);
    sweep(matrix.ncols(), |i, j| {
        visits += 1;
        let (first, second) = (squares[i], squares[j]);
        if visits > last_turned[i].max(last_turned[j]) + visits_per_sweep
            || first.min(second) < NEGLIGIBLE
        {
            return false;
        }
        let shared = matrix.column(i).dot(&matrix.column(j));
        if shared.abs() <= tolerance * first.sqrt() * second.sqrt() {
            return false;
        }
        let rotation = Rotation::clearing(first, second, shared);
        rotation.turn_columns(matrix, i, j);
        rotation.turn_columns(basis, i, j);
        for turned in [i, j] {
            (squares[turned], last_turned[turned]) = (square(matrix, turned), visits);
        }
        true
    })
}

/// Rotates a symmetric matrix until it is diagonal, and the columns of `basis` along with it.
pub fn diagonalize(matrix: &mut Matrix, basis: &mut Matrix) -> Option<()> {
    let tolerance = f64::EPSILON * matrix.amax();
    sweep(matrix.ncols(), |i, j| {
        let (first, second, shared) = (matrix[(i, i)], matrix[(j, j)], matrix[(i, j)]);
        if shared.abs() <= tolerance {
            return false;
        }
        let rotation = Rotation::clearing(first, second, shared);
        rotation.turn_columns(matrix, i, j);
        rotation.turn_columns(basis, i, j);
        let moved = shared * rotation.sine / rotation.cosine;
        (matrix[(i, i)], matrix[(j, j)]) = (first - moved, second + moved);
        (matrix[(i, j)], matrix[(j, i)]) = (0.0, 0.0);
        for other in 0..matrix.ncols() {
            (matrix[(i, other)], matrix[(j, other)]) = (matrix[(other, i)], matrix[(other, j)]);
        }
        true
    })
}

/// Calls `rotate` on each pair of positions, again and again, until a whole pass needs no rotation.
/// Gives `None` if that never happens.
fn sweep(size: usize, mut rotate: impl FnMut(usize, usize) -> bool) -> Option<()> {
    let pairs =
        || (0..size).inspect(|_| jme_base::checkpoint()).flat_map(|j| (0..j).map(move |i| (i, j)));
    (0..MOST_SWEEPS).any(|_| pairs().filter(|&(i, j)| rotate(i, j)).count() == 0).then_some(())
}

struct Rotation {
    cosine: f64,
    sine: f64,
}

impl Rotation {
    /// The smaller of the two rotations that make `[first, shared; shared, second]` diagonal.
    fn clearing(first: f64, second: f64, shared: f64) -> Self {
        let gap = (second - first) / (2.0 * shared);
        let tangent = gap.signum() / (gap.abs() + libm::hypot(gap, 1.0));
        let cosine = libm::hypot(tangent, 1.0).recip();
        Self { cosine, sine: cosine * tangent }
    }

    fn turn_columns(&self, matrix: &mut Matrix, i: usize, j: usize) {
        let (mut left, mut right) = matrix.columns_range_pair_mut(i, j);
        for (x, y) in left.as_mut_slice().iter_mut().zip(right.as_mut_slice()) {
            (*x, *y) = (self.cosine * *x - self.sine * *y, self.sine * *x + self.cosine * *y);
        }
    }
}

//! The eigenvalues and eigenvectors of a matrix that is not symmetric, from its real Schur form.
//!
//! The hard case is a repeated eigenvalue with too few eigenvectors. Rounding splits a value that
//! occurs k times into k values on a circle of radius ε^(1/k), so most of them look complex.
//! Balancing avoids that where the matrix is triangular. Any that are still split are joined again:
//! the centre of their circle is as accurate as a simple eigenvalue.

use std::ops::Range;

use nalgebra::{Complex, ComplexField, DMatrix, DVector};

use super::{MOST_ITERATIONS_PER_VALUE, Matrix, qr, svd};

type Number = Complex<f64>;

/// The matrix must be scaled so that its largest cell is near 1. Of a complex pair, the value with
/// the positive imaginary part comes first.
pub(super) fn eigen(matrix: &Matrix) -> Option<(Vec<Number>, DMatrix<Number>)> {
    let (basis, triangle) = schur(matrix)?;
    let (size, mut values) = (matrix.nrows(), diagonal_values(&triangle));
    let (mut real, mut imaginary) = (Matrix::zeros(size, size), Matrix::zeros(size, size));
    let mut is_joined = vec![false; size];
    for position in 0..size {
        jme_base::checkpoint();
        if values[position].im > 0.0
            && let Some(cluster) = cluster_of(&triangle, &values, &is_joined, position)
        {
            for (&member, direction) in
                cluster.members.iter().zip(cluster.directions.iter().cycle())
            {
                (values[member], is_joined[member]) = (cluster.centre.into(), true);
                real.set_column(member, direction);
            }
        }
    }
    for position in (0..size).filter(|&position| !is_joined[position]) {
        jme_base::checkpoint();
        if values[position].im == 0.0 {
            real.set_column(position, &real_eigenvector(&triangle, position));
        } else {
            let vector = complex_eigenvector(&triangle, position, values[position]);
            real.set_column(position, &vector.map(|x| x.re));
            imaginary.set_column(position, &vector.map(|x| x.im));
        }
    }
    Some((values, (&basis * real).zip_map(&(basis * imaginary), Complex::new)))
}

/// An orthogonal basis, and the matrix in that basis, which is upper triangular but for blocks of two.
///
/// nalgebra's iteration can cycle for ever on a very regular matrix, such as a permutation, and it
/// takes a cell for zero only beside a diagonal that is not. So if it fails, it is given the matrix
/// in an irregular basis, with the eigenvalues moved away from zero.
fn schur(matrix: &Matrix) -> Option<(Matrix, Matrix)> {
    let size = matrix.nrows();
    let attempt = |matrix: Matrix, tolerance| {
        jme_base::checkpoint();
        Some(matrix.try_schur(tolerance, MOST_ITERATIONS_PER_VALUE * size)?.unpack())
    };
    attempt(matrix.clone(), f64::EPSILON).or_else(|| {
        (1..=4).find_map(|round| {
            let (turn, _) =
                qr(&Matrix::from_fn(size, size, |i, j| irregular(round + i * size + j)));
            let shift = Matrix::identity(size, size) * round as f64;
            let turned = turn.transpose() * matrix * &turn + &shift;
            let (basis, triangle) = attempt(turned, round as f64 * f64::EPSILON)?;
            Some((turn * basis, triangle - shift))
        })
    })
}

/// Numbers from -1 to 1 that follow no pattern which a matrix is likely to share.
fn irregular(index: usize) -> f64 {
    libm::sin((index as f64 + 1.0).powi(2))
}

/// Whether `row` and the row above it hold a block of two, which stands for a complex pair.
fn ends_block(triangle: &Matrix, row: usize) -> bool {
    row > 0 && triangle[(row, row - 1)].abs() > triangle.nrows() as f64 * f64::EPSILON
}

fn diagonal_values(triangle: &Matrix) -> Vec<Number> {
    let mut values: Vec<_> = triangle.diagonal().iter().map(|&x| Complex::new(x, 0.0)).collect();
    for row in (1..values.len()).filter(|&row| ends_block(triangle, row)) {
        let (a, d) = (triangle[(row - 1, row - 1)], triangle[(row, row)]);
        let discriminant =
            ((a - d) / 2.0).powi(2) + triangle[(row - 1, row)] * triangle[(row, row - 1)];
        let imaginary = (-discriminant).max(0.0).sqrt().max(f64::MIN_POSITIVE);
        values[row - 1] = Complex::new(a.midpoint(d), imaginary);
        values[row] = values[row - 1].conj();
    }
    values
}

/// Values that rounding split from one real eigenvalue.
struct Cluster {
    /// Their positions on the diagonal.
    members: Vec<usize>,
    centre: f64,
    /// The eigenvectors, of which there may be fewer than members.
    directions: Vec<DVector<f64>>,
}

/// The cluster that `found[split]` belongs to, or `None` if that value is truly complex.
fn cluster_of(
    triangle: &Matrix,
    found: &[Number],
    is_joined: &[bool],
    split: usize,
) -> Option<Cluster> {
    let size = triangle.nrows();
    let rounding = 16.0 * size as f64 * f64::EPSILON * triangle.norm().max(1.0).powi(2);
    let distance = |&position: &usize| (found[position] - found[split].re).norm_sqr();
    let mut nearest: Vec<_> = (0..size).filter(|&position| !is_joined[position]).collect();
    nearest.sort_by(|a, b| distance(a).total_cmp(&distance(b)));

    // If k points are spread evenly round a circle, the powers of their offsets from its centre sum
    // to zero, for each power below k. The kth powers are as small as the rounding that split them.
    // That is the test for a cluster.
    let centre_of = |members: &[usize]| {
        let sum: Number = members.iter().map(|&member| found[member]).sum();
        let centre = sum.re / members.len() as f64;
        let cancels = |power| {
            let powers = members.iter().map(|&member| (found[member] - centre).powi(power));
            powers.sum::<Number>().l1_norm() <= rounding
        };
        let above = members.iter().filter(|&&member| found[member].im > 0.0).count();
        let below = members.iter().filter(|&&member| found[member].im < 0.0).count();
        let is_whole = members.contains(&split) && above == below;
        (is_whole && (1..=members.len() as i32).all(cancels)).then_some(centre)
    };
    // Truly complex values can lie on such a circle too, as those of a long cycle do. But only if
    // rounding made the circle is every point inside it as good as an eigenvalue.
    let is_filled = |centre: f64| {
        let inside = (found[split] - centre) * 0.618 + centre;
        is_nearly_eigenvalue(triangle, inside, rounding)
    };
    let mut clusters = (2..=nearest.len()).rev().map(|count| &nearest[..count]);
    let (members, centre) = clusters
        .find_map(|members| Some((members, centre_of(members).filter(|&c| is_filled(c))?)))?;

    let shifted = triangle - Matrix::identity(size, size) * centre;
    let (_, lengths, directions) = svd(&shifted)?;
    let vanishing = (0..size).rev().take_while(|&column| lengths[column] <= rounding);
    let directions: Vec<_> = vanishing.map(|column| directions.column(column).into()).collect();
    (!directions.is_empty()).then(|| Cluster { members: members.to_vec(), centre, directions })
}

/// Whether `value` is an eigenvalue of a matrix within about `rounding` of this one. If it is, then
/// solving for almost any right side magnifies that by `1 / rounding` or more.
fn is_nearly_eigenvalue(triangle: &Matrix, value: Number, rounding: f64) -> bool {
    // The right side is an extra column, whose unknown starts at 1 and shrinks as the others grow.
    let size = triangle.nrows();
    let mut extended = triangle.clone().insert_column(size, 0.0);
    extended.set_column(size, &DVector::from_fn(size, |i, _| irregular(i)));
    let mut vector = DVector::zeros(size + 1);
    vector[size] = Number::ONE;
    back_substitute(&extended, value, vector, size..size + 1)[size].modulus() <= 16.0 * rounding
}

fn real_eigenvector(triangle: &Matrix, position: usize) -> DVector<f64> {
    let mut vector = DVector::zeros(triangle.nrows());
    vector[position] = 1.0;
    back_substitute(triangle, triangle[(position, position)], vector, position..position + 1)
}

/// The eigenvector for either `value` of the block that `position` lies in.
fn complex_eigenvector(triangle: &Matrix, position: usize, value: Number) -> DVector<Number> {
    let top = position - usize::from(ends_block(triangle, position));
    let mut vector = DVector::zeros(triangle.nrows());
    vector[top] = triangle[(top, top + 1)].into();
    vector[top + 1] = value - triangle[(top, top)];
    back_substitute(triangle, value, vector.normalize(), top..top + 2)
}

/// Fills in the elements above those that are `given`, so that in their rows the triangle multiplies
/// the vector by `value`. The result has length 1.
fn back_substitute<T: ComplexField<RealField = f64> + Copy>(
    triangle: &Matrix,
    value: T,
    mut vector: DVector<T>,
    given: Range<usize>,
) -> DVector<T> {
    let cell = |row: usize, column: usize| T::from_real(triangle[(row, column)]);
    let gap = |row: usize| value - cell(row, row);
    // A repeated eigenvalue would give a divisor of zero, so it is taken to be a rounding error
    // away.
    let nonzero = |divisor: T| {
        let least = T::from_real(f64::EPSILON.copysign(divisor.real()));
        if divisor.modulus() < f64::EPSILON { least } else { divisor }
    };
    let mut solved = given.start;
    while let Some(row) = solved.checked_sub(1) {
        let known =
            |row| (solved..given.end).fold(T::zero(), |sum, k| sum + cell(row, k) * vector[k]);
        if ends_block(triangle, row) {
            let (upper, lower) = (known(row - 1), known(row));
            let (above, below) = (cell(row - 1, row), cell(row, row - 1));
            // The determinant of a small block is small even far from its eigenvalues.
            let scale = [gap(row - 1), gap(row), above, below].map(T::modulus);
            let scale = T::from_real(scale.into_iter().fold(0.0, f64::max));
            let determinant = nonzero((gap(row - 1) * gap(row) - above * below) / scale) * scale;
            vector[row - 1] = (upper * gap(row) + above * lower) / determinant;
            vector[row] = (lower * gap(row - 1) + below * upper) / determinant;
            solved -= 2;
        } else {
            vector[row] = known(row) / nonzero(gap(row));
            solved -= 1;
        }
        vector.normalize_mut();
    }
    vector
}

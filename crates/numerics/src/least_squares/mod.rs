//! Least squares by Householder QR, in double-double arithmetic from the data to the result.
//!
//! The model's columns, with the response as the last, are reduced to the triangle `R`. The
//! estimates, their errors and the sums of squares are all read from that, and `Q` is never formed.
//! The reduction loses as many of the 32 digits as the problem's condition number has, where the
//! normal equations would lose twice as many.

mod categories;
mod column;
mod strip;
mod triangle;

pub use column::{Column, combine};
use triangle::Triangle;

use super::double_double::DoubleDouble;

/// A column is collinear if changing the data by this fraction would make it exactly so. That
/// allows for numbers that were saved with 15 digits.
const COLLINEAR: f64 = 1e-13;

/// The tolerance for a power of a variable against its other powers. An error in the data moves
/// them all together and cannot make them collinear, so only the arithmetic sets a limit. This one
/// leaves about ten digits.
const COLLINEAR_POWERS: f64 = 1e-21;

/// A result this small beside what it came from is rounding error, and stands for zero.
const NOISE: f64 = 1e-29;

pub struct Fit {
    pub estimates: Vec<DoubleDouble>,
    /// The standard errors that a residual standard deviation of 1 would give.
    pub unit_errors: Vec<f64>,
    /// The upper triangle `T` for which `T T'` is the inverse of `X' W X`. It is stored by column,
    /// each down to the diagonal.
    pub inverse: Vec<Vec<DoubleDouble>>,
    /// The root of the sum of squares that the columns explain, beyond a leading intercept.
    pub explained: f64,
    /// The root of the residual sum of squares.
    pub unexplained: f64,
    pub fitted: Vec<f64>,
    pub residuals: Vec<f64>,
}

pub struct Collinear {
    pub column: usize,
    /// The earlier columns that it is a combination of. There are none if it is all zero.
    pub others: Vec<usize>,
}

/// Fits the response to the columns. Every number must be finite, and every factor must be as long
/// as the response.
pub fn fit(
    columns: &[Column],
    response: &[f64],
    weights: Option<&[f64]>,
) -> Result<Fit, Collinear> {
    let width = columns.len();
    // Each row is multiplied by the square root of its weight. Rounding that root changes the
    // weight of the whole row by one part in 1e16, which is harmless.
    let roots: Option<Vec<_>> = weights.map(|weights| weights.iter().map(|w| w.sqrt()).collect());
    let (scaled, exponents): (Vec<_>, Vec<_>) = (columns.iter().cloned())
        .chain([Column::new([response])])
        .map(|column| column.times(roots.as_deref()).scaled())
        .unzip();
    let triangle = categories::triangle(&scaled, response.len())
        .unwrap_or_else(|| Triangle::of(&scaled, response.len()));
    let norms: Vec<_> = (0..=width).map(|column| norm(triangle.column(column))).collect();
    let mut inverse = inverted(&triangle, columns, &norms)?;

    let inverse_row = |row: usize| inverse[row..].iter().map(move |column| column[row]);
    let row_norms: Vec<_> = (0..width).map(|row| norm(inverse_row(row))).collect();
    let noise = NOISE * norms[width];
    let effects: Vec<_> = triangle.column(width).map(|effect| denoised(effect, noise)).collect();
    let estimate = |row: usize| {
        let estimate = inverse_row(row).zip(&effects[row..]).map(|(a, &b)| a * b).sum();
        denoised(estimate, noise * row_norms[row]).scaled(exponents[width] - exponents[row])
    };
    let estimates: Vec<_> = (0..width).map(estimate).collect();

    for column in &mut inverse {
        column.iter_mut().zip(&exponents).for_each(|(cell, power)| *cell = cell.scaled(-power));
    }
    let in_units = |size| libm::scalbn(size, exponents[width]);
    let intercepts = usize::from(columns.first().is_some_and(Column::is_constant));
    let residual_noise = NOISE * column::largest(response);
    let (fitted, residuals) = (combine(columns, &estimates, response.len()).zip(response))
        .map(|(fitted, &y)| {
            let residual = denoised(-fitted + y, residual_noise).high;
            (if residual == 0.0 { y } else { fitted.high }, residual)
        })
        .unzip();
    Ok(Fit {
        unit_errors: row_norms.iter().zip(&exponents).map(|(&x, e)| libm::scalbn(x, -e)).collect(),
        explained: in_units(norm(effects[intercepts..width].iter().copied())),
        unexplained: in_units(effects[width].high),
        estimates,
        inverse,
        fitted,
        residuals,
    })
}

/// The inverse of the triangle's first columns, one for each of `columns`. Each step regresses
/// a column on those before it, which also shows whether it adds anything to them.
fn inverted(
    triangle: &Triangle,
    columns: &[Column],
    norms: &[f64],
) -> Result<Vec<Vec<DoubleDouble>>, Collinear> {
    let mut inverse: Vec<Vec<DoubleDouble>> = Vec::with_capacity(columns.len());
    for column in 0..columns.len() {
        jme_base::checkpoint();
        // These become the coefficients of the combination of columns that comes nearest to zero,
        // given that this column's coefficient is 1.
        let mut shares = vec![DoubleDouble::ZERO; column];
        for (earlier, cell) in inverse.iter().zip(triangle.column(column)) {
            subtract_multiple(&mut shares, earlier, cell);
        }
        shares.push(DoubleDouble::ONE);

        let size = |other: usize| shares[other].high.abs() * norms[other];
        let (remainder, total) = (triangle.diagonal(column), (0..=column).map(size).sum::<f64>());
        if remainder.high <= COLLINEAR * total {
            let others = (0..column).filter(|&other| size(other) > COLLINEAR.sqrt() * total);
            let is_power = columns[column].is_power_among(others.clone().map(|i| &columns[i]));
            if !is_power || remainder.high <= COLLINEAR_POWERS * total {
                return Err(Collinear { column, others: others.collect() });
            }
        }
        inverse.push(shares.into_iter().map(|share| share / remainder).collect());
    }
    Ok(inverse)
}

#[multiversion::multiversion(targets("x86_64+avx2+fma"))]
fn subtract_multiple(totals: &mut [DoubleDouble], terms: &[DoubleDouble], multiple: DoubleDouble) {
    for (total, &term) in totals.iter_mut().zip(terms) {
        *total -= term * multiple;
    }
}

fn norm(numbers: impl Iterator<Item = DoubleDouble>) -> f64 {
    numbers.map(|number| number * number).sum::<DoubleDouble>().sqrt().high
}

fn denoised(number: DoubleDouble, noise: f64) -> DoubleDouble {
    if number.high.abs() <= noise { DoubleDouble::ZERO } else { number }
}

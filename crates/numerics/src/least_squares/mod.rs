//! Least squares by Householder QR, in double-double arithmetic from the data to the result.
//!
//! The model's columns, with the response as the last, are reduced to the triangle `R`. The
//! estimates, their errors and the sums of squares are all read from that, and `Q` is never formed.
//! The reduction loses as many of the 32 digits as the problem's condition number has, where the
//! normal equations would lose twice as many.
//!
//! [`basis`] has what robust standard errors need of a fit, and [`absorbed`] fits the levels of
//! categories without a column for each.

pub mod absorbed;
pub mod basis;
mod categories;
mod column;
mod grouping;
mod strip;
mod triangle;

use std::ops::Range;

pub use column::{Column, combine};
pub use grouping::Grouping;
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

/// Every number must be finite, and every factor must be as long as the response.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub columns: &'a [Column<'a>],
    pub response: &'a [f64],
    pub weights: Option<&'a [f64]>,
    /// For columns that were computed, a bound on the weighted length of each one's error. It may
    /// be empty.
    pub errors: &'a [f64],
}

/// Whatever has an element for each column has one for each that is kept.
pub struct Fit {
    /// The positions of the columns that are not combinations of earlier ones.
    pub kept: Vec<usize>,
    pub aliases: Vec<Alias>,
    pub estimates: Vec<DoubleDouble>,
    /// The standard errors that a residual standard deviation of 1 would give.
    pub unit_errors: Vec<f64>,
    /// The upper triangle `T` for which `T T'` is the inverse of `X' W X`. It is stored by column,
    /// each down to the diagonal.
    pub inverse: Vec<Vec<DoubleDouble>>,
    /// The root of each column's sum of squares, beyond a leading intercept.
    pub spreads: Vec<f64>,
    /// The coordinates of the response in the orthonormal columns of `X T`.
    pub coordinates: Vec<f64>,
    /// The root of the sum of squares that the columns explain, beyond a leading intercept.
    pub explained: f64,
    /// The root of the residual sum of squares.
    pub unexplained: f64,
    pub fitted: Vec<f64>,
    pub residuals: Vec<f64>,
}

/// A column that is a combination of earlier ones, and so is left out of the fit.
pub struct Alias {
    pub column: usize,
    /// The earlier columns that it is a combination of. There are none if it is all zero.
    pub others: Vec<usize>,
    /// Adding these multiples of the kept columns to it gives zero.
    pub multiples: Vec<DoubleDouble>,
    /// The weighted length that was near enough to zero.
    pub tolerance: f64,
}

/// What a fit gives that does not depend on the order of the columns.
pub struct Projection {
    pub rank: usize,
    pub unexplained: f64,
    pub fitted: Vec<f64>,
}

impl Problem<'_> {
    pub fn fit(self) -> Fit {
        self.fit_with(categories::find(self.columns, self.response.len()))
    }

    /// With the categories ahead of the other columns, most of the triangle and of its inverse is
    /// zero. So for many categories this takes far less time than [`Self::fit`].
    pub fn project(self) -> Projection {
        let fit = match categories::find(self.columns, self.response.len()) {
            None => self.fit_with(None),
            Some(run) => {
                let (mut columns, mut errors) = (self.columns.to_vec(), self.errors.to_vec());
                errors.resize(columns.len(), 0.0);
                columns[..run.end].rotate_left(run.start);
                errors[..run.end].rotate_left(run.start);
                Problem { columns: &columns, errors: &errors, ..self }.fit_with(Some(0..run.len()))
            }
        };
        Projection { rank: fit.kept.len(), unexplained: fit.unexplained, fitted: fit.fitted }
    }

    fn fit_with(self, categories: Option<Range<usize>>) -> Fit {
        let Self { columns, response, weights, .. } = self;
        let (width, height) = (columns.len(), response.len());
        // Each row is multiplied by the square root of its weight. Rounding that root changes the
        // weight of the whole row by one part in 1e16, which is harmless.
        let roots: Option<Vec<_>> = weights.map(|all| all.iter().map(|w| w.sqrt()).collect());
        let all = columns.iter().cloned().chain([Column::new([response])]);
        let (scaled, exponents) = Column::scaled(all.map(|column| column.times(roots.as_deref())));
        let mut triangle = match categories {
            Some(run) => categories::triangle(&scaled, run, height),
            None => Triangle::of(&scaled, height),
        };
        let norms: Vec<_> = (0..=width).map(|column| norm(triangle.column(column))).collect();
        let Inverse { kept, aliases, mut inverse } = self.invert(&mut triangle, &norms, &exponents);
        let (rank, powers) = (kept.len(), Vec::from_iter(kept.iter().map(|&i| exponents[i])));

        let inverse_row = |row: usize| inverse[row..].iter().map(move |column| column[row]);
        let row_norms: Vec<_> = (0..rank).map(|row| norm(inverse_row(row))).collect();
        let noise = NOISE * norms[width];
        let effect = |row: usize| denoised(triangle.cell(row, width), noise);
        let effects: Vec<_> = kept.iter().map(|&row| effect(row)).collect();
        let estimate = |row: usize| {
            let estimate = inverse_row(row).zip(&effects[row..]).map(|(a, &b)| a * b).sum();
            denoised(estimate, noise * row_norms[row]).scaled(exponents[width] - powers[row])
        };
        let estimates: Vec<_> = (0..rank).map(estimate).collect();

        for column in &mut inverse {
            column.iter_mut().zip(&powers).for_each(|(cell, power)| *cell = cell.scaled(-power));
        }
        let in_units = |size| libm::scalbn(size, exponents[width]);
        let intercepts = usize::from(kept.first().is_some_and(|&i| columns[i].is_constant()));
        let spread =
            |&i: &usize| libm::scalbn(norm(triangle.column(i).skip(intercepts)), exponents[i]);
        let residual_noise = NOISE * column::largest(response);
        let kept_columns: Vec<_> = kept.iter().map(|&i| columns[i].clone()).collect();
        let (fitted, residuals) =
            (combine(&kept_columns, &estimates, height).into_iter().zip(response))
                .map(|(fitted, &y)| {
                    let residual = denoised(-fitted + y, residual_noise).high;
                    (if residual == 0.0 { y } else { fitted.high }, residual)
                })
                .unzip();
        Fit {
            unit_errors: row_norms.iter().zip(&powers).map(|(&x, e)| libm::scalbn(x, -e)).collect(),
            spreads: kept.iter().map(spread).collect(),
            coordinates: effects.iter().map(|effect| in_units(effect.high)).collect(),
            explained: in_units(norm(effects[intercepts..].iter().copied())),
            unexplained: in_units(effect(width).high),
            kept,
            aliases,
            estimates,
            inverse,
            fitted,
            residuals,
        }
    }

    /// Inverts the triangle's columns but for the response. Each step regresses a column on those
    /// before it, which also shows whether it adds anything to them. If not, it is left out.
    fn invert(self, triangle: &mut Triangle, norms: &[f64], exponents: &[i32]) -> Inverse {
        let Inverse { mut kept, mut aliases, mut inverse } = Inverse::default();
        let error = |i: usize| self.errors.get(i).map_or(0.0, |&e| libm::scalbn(e, -exponents[i]));
        for column in 0..self.columns.len() {
            jme_base::checkpoint();
            // These become the coefficients of the combination of columns that comes nearest to
            // zero, given that this column's coefficient is 1.
            let mut shares = vec![DoubleDouble::ZERO; kept.len()];
            for (earlier, &row) in inverse.iter().zip(&kept) {
                let cell = triangle.cell(row, column);
                if cell.high != 0.0 {
                    subtract_multiple(&mut shares, earlier, cell);
                }
            }
            let terms = || shares.iter().map(|share| share.high.abs()).zip(kept.iter().copied());
            let total = norms[column] + terms().map(|(share, i)| share * norms[i]).sum::<f64>();
            let errors = error(column) + terms().map(|(share, i)| share * error(i)).sum::<f64>();
            let (remainder, tolerance) =
                (triangle.cell(column, column), COLLINEAR * total + errors);
            if remainder.high <= tolerance {
                let smallest = COLLINEAR.sqrt() * total + errors;
                let others = terms().filter(|&(share, i)| share * norms[i] > smallest);
                let others: Vec<_> = others.map(|(_, i)| i).collect();
                let columns = self.columns;
                let is_power = columns[column].is_power_among(others.iter().map(|&i| &columns[i]));
                if !is_power || remainder.high <= COLLINEAR_POWERS * total {
                    let multiple = |(&share, &i): (&DoubleDouble, &usize)| {
                        denoised(share, NOISE * total / norms[i])
                            .scaled(exponents[column] - exponents[i])
                    };
                    let multiples = shares.iter().zip(&kept).map(multiple).collect();
                    let tolerance = libm::scalbn(tolerance, exponents[column]);
                    aliases.push(Alias { column, others, multiples, tolerance });
                    triangle.leave_out(column);
                    continue;
                }
            }
            shares.push(DoubleDouble::ONE);
            let divided =
                |share: DoubleDouble| if share.high == 0.0 { share } else { share / remainder };
            inverse.push(shares.into_iter().map(divided).collect());
            kept.push(column);
        }
        Inverse { kept, aliases, inverse }
    }
}

#[derive(Default)]
struct Inverse {
    kept: Vec<usize>,
    aliases: Vec<Alias>,
    inverse: Vec<Vec<DoubleDouble>>,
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

#[cfg(test)]
mod tests {
    use super::*;

    /// The slope of `x` within every level adds up to `x`, and one level has no rows.
    #[test]
    fn aliased_columns_change_nothing_in_either_order() {
        let numbers = |step: f64| Vec::from_iter((0..400).map(|i| (step * f64::from(i * i)).sin()));
        let (x, z, response) = (numbers(1.7), numbers(0.9), numbers(0.3));
        let grouping = Grouping::new((0..400).map(|row| row % 20).collect());
        let mut columns = vec![Column::new([]), Column::new([&x[..]])];
        columns.extend((0..21).map(|level| Column::new([&x[..]]).within(&grouping, level)));
        columns.push(Column::new([&z[..]]));
        let problem =
            Problem { columns: &columns, response: &response, weights: None, errors: &[] };

        let (fit, projection) = (problem.fit(), problem.project());
        let aliases: Vec<_> = fit.aliases.iter().map(|it| (it.column, it.others.len())).collect();
        assert_eq!((aliases, projection.rank), (vec![(21, 20), (22, 0)], 22));
        let kept: Vec<_> = fit.kept.iter().map(|&i| columns[i].clone()).collect();
        let plain = Problem { columns: &kept, ..problem }.fit_with(None);
        let is_close = |a: &[f64], b: &[f64]| a.iter().zip(b).all(|(a, b)| (a - b).abs() < 1e-15);
        assert!(is_close(&fit.unit_errors, &plain.unit_errors));
        assert!(
            is_close(&fit.fitted, &plain.fitted) && is_close(&projection.fitted, &plain.fitted)
        );
    }
}

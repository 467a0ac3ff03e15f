//! Deviations from the mean, and the sums of their squares and products.
//!
//! The sums come from [`jme_numerics::deviations`], as the column engine's do. Where a square
//! overflows or vanishes there, they are taken from the deviations themselves instead.

use std::borrow::Cow;

use jme_base::Outcome;
use jme_numerics::deviations::{self, ORDINARY_SQUARES};
use jme_numerics::summation::Sum;
use jme_vm::value::{Elements, Nullable, Unboxed, Value};

use crate::library::math::floats;
use crate::library::sums::{as_integer, count_present, float_average, sum_present};
use crate::library::{Call, Native};

pub const NATIVES: &[Native] = &[
    Native::new("_sum_of_squares", sum_of_squares),
    Native::new("_sum_of_products", sum_of_products),
    Native::new("_product_grid", product_grid),
    Native::new("_deviations", deviations),
];

fn sum_of_squares(call: &mut Call) -> Outcome<Value> {
    let elements = call.cells("v")?.elements();
    let numbers = offsets(&elements)?;
    let is_present = |number: f64| !number.is_null();
    let squares =
        deviations::sum_of_products(&numbers, &numbers, is_present, count_present(&numbers));
    if ORDINARY_SQUARES.contains(&squares) {
        return Ok(squares.into());
    }
    let deviation = from_mean(&numbers);
    Ok(sum_present(&numbers, |x| deviation(x).powi(2)).rounded().into())
}

/// The fast path of `cov` and `cor` for many columns. A cell is `null` where the plain one is needed.
fn product_grid(call: &mut Call) -> Outcome<Value> {
    let (given, is_scaled) = (call.vector("columns")?.snapshot(), call.bool("is_scaled")?);
    let cells: Vec<_> = given
        .iter()
        .map(|column| column.as_cells().map(|cells| cells.snapshot().narrowed()))
        .collect();
    let mut ordinary = Vec::new();
    for (position, column) in cells.iter().enumerate() {
        if let Some(column @ (Elements::Ints(_) | Elements::Floats(_))) = column {
            ordinary.push((position, offsets(column)?));
        }
    }
    ordinary.retain(|(_, numbers)| {
        numbers.len() > 1 && numbers.iter().all(|number| number.is_finite())
    });
    let products = deviations::sums_of_products(&Vec::from_iter(
        ordinary.iter().map(|(_, numbers)| &**numbers),
    ));
    let side = given.len();
    let mut grid = vec![f64::NULL; jme_columns::check_length(side as u128 * side as u128)?];
    for (i, (row, numbers)) in ordinary.iter().enumerate() {
        for (j, (column, _)) in ordinary[..=i].iter().enumerate() {
            let (xx, yy, xy) = (products[i][i], products[j][j], products[i][j]);
            if [xx, yy].iter().all(|&squares| squares > 1e-150 && squares < 1e150) {
                let cell = if is_scaled {
                    (xy / (xx * yy).sqrt()).clamp(-1.0, 1.0)
                } else {
                    xy / (numbers.len() - 1) as f64
                };
                (grid[row * side + column], grid[column * side + row]) = (cell, cell);
            }
        }
    }
    Ok(jme_vm::value::Matrix::new(side, side, grid.into()).into())
}

fn sum_of_products(call: &mut Call) -> Outcome<Value> {
    let (first, second) = (call.vector("x")?.elements(), call.vector("y")?.elements());
    let (xs, ys) = (offsets(&first)?, offsets(&second)?);
    let products = deviations::sum_of_products(&xs, &ys, |_| true, xs.len());
    if products.is_finite() {
        return Ok(products.into());
    }
    let (x_deviation, y_deviation) = (from_mean(&xs), from_mean(&ys));
    Ok(Sum::of_pairs(&xs, &ys, |x, y| x_deviation(x) * y_deviation(y)).rounded().into())
}

fn deviations(call: &mut Call) -> Outcome<Value> {
    let elements = call.cells("v")?.elements();
    let numbers = offsets(&elements)?;
    let deviation = from_mean(&numbers);
    let deviations = numbers.iter().map(|x| x.non_null().map_or(f64::NULL, &deviation));
    Ok(call.value("v")?.shaped_alike(Elements::Floats(deviations.collect())))
}

/// The mean is held in twice the precision, so each deviation is right to its last bit however far
/// the data lies from zero.
fn from_mean(numbers: &[f64]) -> impl Fn(f64) -> f64 + use<> {
    let mean = float_average(numbers, count_present(numbers) as f64);
    move |x| x - mean.high - mean.low
}

/// The elements as Floats, perhaps all shifted by one amount, which changes no deviation.
///
/// Ints above 2^53 would lose their last digits as Floats, and those may be the only digits in
/// which they differ. So their median is subtracted first, while they are still exact.
fn offsets(elements: &Elements) -> Outcome<Cow<'_, [f64]>> {
    const LONGEST_EXACT: u64 = 1 << f64::MANTISSA_DIGITS;
    let is_short = |int: &i64| int.is_null() || int.unsigned_abs() <= LONGEST_EXACT;
    match elements {
        Elements::Floats(_) => return floats(elements),
        Elements::Ints(ints) if ints.iter().all(is_short) => return floats(elements),
        Elements::Bools(truths) => {
            let number = |truth| as_integer(&truth).map_or(f64::NULL, |whole| whole as f64);
            return Ok(truths.iter().map(|truth| number(truth.to_value())).collect());
        }
        _ => {}
    }
    let wholes = elements.iter().filter(|value| !value.is_null()).map(|value| as_integer(&value));
    let origin = match wholes.collect::<Option<Vec<_>>>() {
        Some(mut wholes) if !wholes.is_empty() => {
            let middle = wholes.len() / 2;
            *wholes.select_nth_unstable(middle).1
        }
        _ => return floats(elements),
    };
    let offset = |value| as_integer(&value).map_or(f64::NULL, |whole| (whole - origin) as f64);
    Ok(elements.iter().map(offset).collect())
}

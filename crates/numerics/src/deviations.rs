//! Sums of squared deviations from the mean, and of products of deviations, without knowing the
//! mean beforehand.
//!
//! The textbook shortcut, `Σx² - (Σx)² / n`, loses every digit when the numbers lie far from zero.
//! Two things mend it here. The numbers are measured from an *origin*, which is the first of them,
//! so that at most a factor of `n` cancels. And every difference, product and sum is kept in twice
//! the precision. What is left is the true result, correctly rounded in all but freak cases. So a
//! vector that is summed in lanes, a group that is summed row by row, and a file that is summed
//! batch by batch all give the same Float.
//!
//! A square may overflow or vanish where a deviation would not. The caller must check the result.

use std::array::from_fn;
use std::ops::Range;

use multiversion::multiversion;
use rayon::prelude::*;

use crate::double_double::DoubleDouble;
use crate::summation::{Sum, Sums, Term};

/// A sum of squares in this range has lost nothing to overflow or underflow.
pub const ORDINARY_SQUARES: Range<f64> = 1e-270..1e290;

#[inline(always)]
fn offset(x: f64, origin: f64) -> DoubleDouble {
    DoubleDouble::from_sum(x, -origin)
}

#[inline(always)]
fn product(a: DoubleDouble, b: DoubleDouble) -> DoubleDouble {
    let DoubleDouble { high, low } = DoubleDouble::from_product(a.high, b.high);
    DoubleDouble { high, low: low + (a.high * b.low + a.low * b.high) }
}

/// The state of one variable. The default is that of no numbers.
#[derive(Clone, Copy, Default)]
pub struct Deviations {
    count: f64,
    /// It is NaN once any number has been infinite or NaN.
    origin: f64,
    offsets: Sum,
    squares: Sum,
    /// The largest offset, by size.
    reach: f64,
}

impl Deviations {
    #[inline(always)]
    pub fn add(&mut self, x: f64) {
        if self.count == 0.0 || !x.is_finite() {
            self.origin = if x.is_finite() { x } else { f64::NAN };
        }
        let offset = offset(x, self.origin);
        self.count += 1.0;
        self.offsets.add(offset);
        self.squares.add(product(offset, offset));
        self.reach = if offset.high.abs() > self.reach { offset.high.abs() } else { self.reach };
    }

    pub fn merge(&mut self, later: &Self) {
        if self.count == 0.0 || later.origin.is_nan() {
            *self = Self { count: self.count + later.count, ..*later };
        } else if later.count > 0.0 {
            let gap = self.gap_to(later);
            self.squares.add(moved_products(later.squares, [(later, gap); 2]));
            self.offsets.add(later.offsets.unrounded() + gap * later.count);
            self.count += later.count;
            self.reach = self.reach.max(later.reach + gap.high.abs());
        }
    }

    fn gap_to(&self, later: &Self) -> DoubleDouble {
        offset(later.origin, self.origin)
    }

    pub fn count(&self) -> f64 {
        self.count
    }

    /// Whether every number was finite.
    pub fn are_finite(&self) -> bool {
        !self.origin.is_nan()
    }

    /// Whether all the numbers were equal. A sum of squares of zero does not show that, since tiny
    /// squares vanish.
    pub fn are_equal(&self) -> bool {
        self.reach == 0.0
    }

    pub fn sum_of_squares(&self) -> f64 {
        about_means(self.squares, self.offsets, self.offsets, self.count)
    }
}

/// The state of two variables whose values come in pairs.
///
/// It holds the sums of two [`Deviations`] and of the products, side by side in lanes, so that one
/// vector instruction does a step of them all.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct PairedDeviations {
    /// The sums of `xx`, `yy` and `xy`, and the count.
    products: Sums<4>,
    offsets: Sums<2>,
    origins: [f64; 2],
    reaches: [f64; 2],
}

impl PairedDeviations {
    #[inline(always)]
    pub fn add(&mut self, x: f64, y: f64) {
        let pair = [x, y];
        if self.count() == 0.0 || !(x.is_finite() & y.is_finite()) {
            self.set_origins(pair);
        }
        let [x, y] = from_fn(|lane| offset(pair[lane], self.origins[lane]));
        self.offsets.add([x, y]);
        let (left, right) = ([x, y, x, DoubleDouble::ONE], [x, y, y, DoubleDouble::ONE]);
        self.products.add(from_fn(|lane| product(left[lane], right[lane])));
        for (reach, size) in self.reaches.iter_mut().zip([x.high.abs(), y.high.abs()]) {
            *reach = if size > *reach { size } else { *reach };
        }
    }

    #[cold]
    fn set_origins(&mut self, pair: [f64; 2]) {
        for (lane, number) in pair.into_iter().enumerate() {
            if self.count() == 0.0 || !number.is_finite() {
                self.origins[lane] = if number.is_finite() { number } else { f64::NAN };
            }
        }
    }

    #[inline(always)]
    pub fn count(&self) -> f64 {
        self.products.totals[3]
    }

    /// The state of each variable by itself.
    pub fn sides(&self) -> [Deviations; 2] {
        from_fn(|lane| Deviations {
            count: self.count(),
            origin: self.origins[lane],
            offsets: self.offsets.lane(lane),
            squares: self.products.lane(lane),
            reach: self.reaches[lane],
        })
    }

    pub fn merge(&mut self, later: &Self) {
        if self.count() == 0.0 {
            *self = *later;
        } else if later.count() > 0.0 {
            let ([mut x, mut y], [later_x, later_y]) = (self.sides(), later.sides());
            let mut products = self.products.lane(2);
            let sides = [(&later_x, x.gap_to(&later_x)), (&later_y, y.gap_to(&later_y))];
            products.add(moved_products(later.products.lane(2), sides));
            x.merge(&later_x);
            y.merge(&later_y);
            *self = Self {
                products: [x.squares, y.squares, products, DoubleDouble::from(x.count).into()]
                    .into(),
                offsets: [x.offsets, y.offsets].into(),
                origins: [x.origin, y.origin],
                reaches: [x.reach, y.reach],
            };
        }
    }

    pub fn sum_of_products(&self) -> f64 {
        about_means(self.products.lane(2), self.offsets.lane(0), self.offsets.lane(1), self.count())
    }
}

/// Turns `Σab` into `Σ(a + g)(b + h)`, where `g` and `h` are the gaps to new origins.
fn moved_products(
    products: Sum,
    [(a, g), (b, h)]: [(&Deviations, DoubleDouble); 2],
) -> DoubleDouble {
    products.unrounded() + g * b.offsets.unrounded() + h * a.offsets.unrounded() + g * h * a.count
}

/// `Σab - Σa Σb / n`
fn about_means(products: Sum, a: Sum, b: Sum, count: f64) -> f64 {
    (products.unrounded() - a.unrounded() * b.unrounded() / count).high
}

/// The sum of the products of the deviations of two equally long slices, over the positions at
/// which `xs` `is_present`, of which there are `count`. It is NaN if there are none.
pub fn sum_of_products(
    xs: &[f64],
    ys: &[f64],
    is_present: impl Fn(f64) -> bool + Sync,
    count: usize,
) -> f64 {
    let Some(first) = xs.iter().position(|&x| is_present(x)) else { return f64::NAN };
    let (x_origin, y_origin) = (xs[first], ys[first]);
    // A missing value counts as its origin, which adds nothing and keeps branches out of the loops.
    let x_offset = |x: f64| offset(if is_present(x) { x } else { x_origin }, x_origin);
    let y_offset = |x: f64, y: f64| offset(if is_present(x) { y } else { y_origin }, y_origin);
    let x_sum = Sum::of(xs, x_offset);
    let (products, y_sum) = match std::ptr::eq(xs, ys) {
        true => (Sum::of(xs, |x| product(x_offset(x), x_offset(x))), x_sum),
        false => (
            Sum::of_pairs(xs, ys, |x, y| product(x_offset(x), y_offset(x, y))),
            Sum::of_pairs(xs, ys, y_offset),
        ),
    };
    about_means(products, x_sum, y_sum, count as f64)
}

const LANES: usize = 8;

/// A column's offsets from its origin, filled up with zeros to a whole number of vectors.
struct Offsets {
    /// The high parts of some offsets, and then their low parts.
    chunks: Vec<[[f64; LANES]; 2]>,
    sum: Sum,
}

/// For each of some equally long columns of finite numbers, [`sum_of_products`] with each column up
/// to and including itself. The offsets of a column are worked out only once.
pub fn sums_of_products(columns: &[&[f64]]) -> Vec<Vec<f64>> {
    let prepared = |column: &&[f64]| {
        let mut offsets = Offsets {
            chunks: vec![Default::default(); column.len().div_ceil(LANES)],
            sum: Sum::default(),
        };
        for (row, offset) in column.iter().map(|&x| offset(x, column[0])).enumerate() {
            let [high, low] = &mut offsets.chunks[row / LANES];
            (high[row % LANES], low[row % LANES]) = (offset.high, offset.low);
            offsets.sum.add(offset);
        }
        offsets
    };
    let all: Vec<_> = columns.iter().map(prepared).collect();
    let (height, cancel) =
        (columns.first().map_or(0, |column| column.len()), jme_base::CancelToken::current());
    let row = |position: usize| {
        cancel.enter(jme_base::checkpoint);
        products_with_last(&all[..=position], height as f64)
    };
    match height * columns.len().pow(2) {
        ..1_000_000 => (0..all.len()).map(row).collect(),
        _ => (0..all.len()).into_par_iter().with_max_len(1).map(row).collect(),
    }
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn products_with_last(columns: &[Offsets], count: f64) -> Vec<f64> {
    let (Some(last), mut results) = (columns.last(), Vec::with_capacity(columns.len())) else {
        return Vec::new();
    };
    for other in columns {
        let (mut totals, mut losses) = ([0.0; LANES], [0.0; LANES]);
        for ([x_high, x_low], [y_high, y_low]) in last.chunks.iter().zip(&other.chunks) {
            for lane in 0..LANES {
                let x = DoubleDouble { high: x_high[lane], low: x_low[lane] };
                let y = DoubleDouble { high: y_high[lane], low: y_low[lane] };
                product(x, y).add_to(&mut totals[lane], &mut losses[lane]);
            }
        }
        results.push(about_means(Sum::of_lanes(totals, losses), last.sum, other.sum, count));
    }
    results
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_adding_gives_the_exact_result() {
        // The deviations of 0 to 999 have squares that sum to n(n² - 1) / 12, wherever they lie.
        let xs: Vec<_> = (0..1000).map(|step| 1e15 + f64::from(step * 7 % 1000)).collect();
        let ys: Vec<_> = xs.iter().map(|x| (1e15 - x) / 4.0).collect();
        let squares = 1000.0 * 999_999.0 / 12.0;
        assert_eq!(sum_of_products(&xs, &xs, |_| true, 1000), squares);
        assert_eq!(sum_of_products(&xs, &ys, |_| true, 1000), -squares / 4.0);
        assert_eq!(
            sums_of_products(&[&xs, &ys]),
            [vec![squares], vec![-squares / 4.0, squares / 16.0]]
        );
        for size in [1, 7, 1000] {
            let mut whole = PairedDeviations::default();
            for (xs, ys) in xs.chunks(size).zip(ys.chunks(size)) {
                let mut part = PairedDeviations::default();
                xs.iter().zip(ys).for_each(|(&x, &y)| part.add(x, y));
                whole.merge(&part);
                whole.merge(&PairedDeviations::default());
            }
            assert_eq!(
                (whole.sides()[0].sum_of_squares(), whole.sum_of_products()),
                (squares, -squares / 4.0)
            );
        }
    }
}

//! Compensated summation. Each addition's rounding error is recovered and added up separately, so a
//! sum is as accurate as one made in twice the precision.
//!
//! Unlike a sum of [`DoubleDouble`]s, the two parts are not normalised after each term. Each step
//! then has to wait for only one addition of the step before, and an infinite term gives infinity
//! and not NaN.

use multiversion::multiversion;
use rayon::prelude::*;

use super::double_double::DoubleDouble;

/// The number of independent running sums, which the compiler keeps in vector registers.
const LANES: usize = 8;
/// A slice is read at this many places in turn, because memory delivers several streams faster than
/// one.
const STREAMS: usize = 4;
/// The shortest slice for which vector instructions are used. Asking whether the processor has them
/// is slow under a hypervisor, which a short run should not pay for.
pub const WORTH_VECTORS: usize = 256;
/// The number of terms that one thread takes at a time. It is fixed, so that no result depends on
/// the number of cores.
const BLOCK: usize = 1 << 18;

#[derive(Clone, Copy, Default)]
pub struct Sum {
    total: f64,
    /// The sum of the rounding errors. It means nothing once `total` is not finite.
    lost: f64,
}

impl Sum {
    /// A term is a Float, or a [`DoubleDouble`] if its own rounding error is to be kept too.
    pub fn of<T: Term>(items: &[f64], term: impl Fn(f64) -> T + Sync) -> Self {
        Self::of_pairs(items, items, |item, _| term(item))
    }

    /// The slices must be equally long.
    pub fn of_pairs<T: Term>(xs: &[f64], ys: &[f64], term: impl Fn(f64, f64) -> T + Sync) -> Self {
        if xs.len() < WORTH_VECTORS {
            return in_lanes(xs, ys, &term);
        } else if xs.len() <= BLOCK {
            return of_block(xs, ys, &term);
        }
        let blocks = xs.par_chunks(BLOCK).zip(ys.par_chunks(BLOCK));
        let parts: Vec<_> = blocks.map(|(xs, ys)| of_block(xs, ys, &term)).collect();
        parts.into_iter().fold(Self::default(), Self::plus)
    }

    /// Joins the running sums of a vectorised loop.
    #[inline(always)]
    pub(crate) fn of_lanes<const N: usize>(totals: [f64; N], losses: [f64; N]) -> Self {
        // This hides the code below from the optimiser, which would otherwise rearrange the lanes
        // to suit it in every step of that loop.
        let (totals, losses) = std::hint::black_box((totals, losses));
        let mut sum = Self { total: 0.0, lost: losses.iter().sum() };
        totals.into_iter().for_each(|total| sum.add(total));
        sum
    }

    pub fn plus(mut self, other: Self) -> Self {
        self.add(other.total);
        self.lost += other.lost;
        self
    }

    #[inline(always)]
    pub fn add(&mut self, term: impl Term) {
        term.add_to(&mut self.total, &mut self.lost);
    }

    /// A finite sum with all of its digits. Equal sums give equal results, in whatever order their
    /// terms were added.
    #[inline]
    pub fn unrounded(self) -> DoubleDouble {
        DoubleDouble::from_sum(self.total, self.lost)
    }

    #[inline]
    pub fn rounded(self) -> f64 {
        if self.total.is_finite() { self.total + self.lost } else { self.total }
    }

    /// Divides a finite sum, keeping the digits that a Float would lose.
    pub fn over(self, divisor: f64) -> DoubleDouble {
        let DoubleDouble { high, low } = self.unrounded();
        let quotient = high / divisor;
        let product = DoubleDouble::from_product_unfused(quotient, divisor);
        // Within an ulp of the largest Float, the product can overflow.
        let remainder = match product.high.is_finite() {
            true => high - product.high - product.low + low,
            false => quotient.mul_add(-divisor, high) + low,
        };
        DoubleDouble::from_sum(quotient, remainder / divisor)
    }
}

impl From<DoubleDouble> for Sum {
    fn from(DoubleDouble { high, low }: DoubleDouble) -> Self {
        Self { total: high, lost: low }
    }
}

impl From<i128> for Sum {
    fn from(whole: i128) -> Self {
        let total = whole as f64;
        Self { total, lost: (whole - total as i128) as f64 }
    }
}

/// Several sums that take their terms in step, laid out for vector instructions.
#[derive(Clone, Copy)]
pub(crate) struct Sums<const N: usize> {
    pub totals: [f64; N],
    losses: [f64; N],
}

impl<const N: usize> Sums<N> {
    #[inline(always)]
    pub fn add(&mut self, terms: [DoubleDouble; N]) {
        for (lane, term) in terms.into_iter().enumerate() {
            term.add_to(&mut self.totals[lane], &mut self.losses[lane]);
        }
    }

    pub fn lane(&self, lane: usize) -> Sum {
        Sum { total: self.totals[lane], lost: self.losses[lane] }
    }
}

impl<const N: usize> From<[Sum; N]> for Sums<N> {
    fn from(sums: [Sum; N]) -> Self {
        Self { totals: sums.map(|sum| sum.total), losses: sums.map(|sum| sum.lost) }
    }
}

impl<const N: usize> Default for Sums<N> {
    fn default() -> Self {
        [Sum::default(); N].into()
    }
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn of_block<T: Term, F: Fn(f64, f64) -> T>(xs: &[f64], ys: &[f64], term: &F) -> Sum {
    in_lanes(xs, ys, term)
}

#[inline(always)]
fn in_lanes<T: Term>(xs: &[f64], ys: &[f64], term: &impl Fn(f64, f64) -> T) -> Sum {
    let ((x_chunks, x_rest), (y_chunks, y_rest)) =
        (xs.as_chunks::<LANES>(), ys.as_chunks::<LANES>());
    let mut sum = Sum::default();
    if !x_chunks.is_empty() {
        let (mut totals, mut losses) = ([0.0; LANES], [0.0; LANES]);
        let stretch = x_chunks.len() / STREAMS;
        for turn in 0..x_chunks.len() {
            // Of 12 chunks, this visits 0, 3, 6, 9, then 1, 4, 7, 10, then 2, 5, 8, 11. Any that
            // are left over follow in order.
            let interleaved = turn % STREAMS * stretch + turn / STREAMS;
            let chunk = if turn < STREAMS * stretch { interleaved } else { turn };
            let (x, y) = (&x_chunks[chunk], &y_chunks[chunk]);
            for lane in 0..LANES {
                term(x[lane], y[lane]).add_to(&mut totals[lane], &mut losses[lane]);
            }
        }
        sum = Sum::of_lanes(totals, losses);
    }
    x_rest.iter().zip(y_rest).for_each(|(&x, &y)| sum.add(term(x, y)));
    sum
}

pub trait Term {
    fn add_to(self, total: &mut f64, lost: &mut f64);
}

impl Term for f64 {
    #[inline(always)]
    fn add_to(self, total: &mut f64, lost: &mut f64) {
        let sum = DoubleDouble::from_sum(*total, self);
        *total = sum.high;
        *lost += sum.low;
    }
}

impl Term for DoubleDouble {
    #[inline(always)]
    fn add_to(self, total: &mut f64, lost: &mut f64) {
        let sum = DoubleDouble::from_sum(*total, self.high);
        *total = sum.high;
        *lost += sum.low + self.low;
    }
}

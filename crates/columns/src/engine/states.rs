//! What a summary remembers of one group.
//!
//! A state takes its group's values one at a time, in the order of the rows, and can absorb the
//! state of later rows. Each skips `null`, and its results are those of the library's function of
//! the same name, to the last bit. A result of `None` is one that the engine declines.

use std::marker::PhantomData;

use foldhash::HashSet;
use jme_numerics::deviations::{Deviations, ORDINARY_SQUARES, PairedDeviations};
use jme_numerics::order_statistics::select;
use jme_numerics::summation::Sum;

use super::blocks::Item;
use crate::date_summaries::{Times, Total};
use crate::sort::float_key;
use crate::{Nullable, Truth};

/// The default is the state of no rows.
pub trait State: Clone + Default + Send + Sync + 'static {
    type Item: Item;

    /// A summary of one column is given its value twice.
    fn add(&mut self, item: Self::Item, second: Self::Item);

    fn merge(&mut self, later: Self);
}

/// Counts the rows that are true.
#[derive(Clone, Default)]
pub struct Count(pub i64);

impl State for Count {
    type Item = Truth;

    #[inline(always)]
    fn add(&mut self, truth: Truth, _: Truth) {
        self.0 += i64::from(truth == Truth::True);
    }

    fn merge(&mut self, later: Self) {
        self.0 += later.0;
    }
}

#[derive(Clone, Default)]
pub struct IntSum {
    total: i64,
    /// It is negative once the total has overflowed.
    count: i64,
}

impl IntSum {
    #[inline(always)]
    fn take_in(&mut self, total: i64, count: i64) {
        let overflows;
        (self.total, overflows) = self.total.overflowing_add(total);
        self.count = if overflows | (count < 0) { i64::MIN } else { self.count + count };
    }

    pub fn sum(&self) -> Option<i64> {
        match self.count {
            0 => Some(i64::NULL),
            count => self.total.non_null().filter(|_| count > 0),
        }
    }

    pub fn mean(&self) -> Option<f64> {
        (self.count >= 0).then(|| mean(Sum::from(i128::from(self.total)), self.count))
    }
}

impl State for IntSum {
    type Item = i64;

    #[inline(always)]
    fn add(&mut self, int: i64, _: i64) {
        self.take_in(if int.is_null() { 0 } else { int }, i64::from(!int.is_null()));
    }

    fn merge(&mut self, later: Self) {
        self.take_in(later.total, later.count);
    }
}

fn mean(sum: Sum, count: i64) -> f64 {
    if count == 0 {
        return f64::NULL;
    }
    let mean = sum.over(count as f64);
    mean.high + mean.low
}

#[derive(Clone, Default)]
pub struct FloatSum {
    finite: Sum,
    /// The sum of the infinities and NaNs. With those apart, an infinite `finite` is an overflow.
    others: f64,
    count: i64,
}

impl FloatSum {
    fn result(&self, of_finite: impl Fn(Sum) -> f64) -> Option<f64> {
        match self.count {
            0 => Some(f64::NULL),
            _ if self.others != 0.0 => Some(self.others),
            _ => self.finite.rounded().is_finite().then(|| of_finite(self.finite)),
        }
    }

    pub fn sum(&self) -> Option<f64> {
        self.result(Sum::rounded)
    }

    pub fn mean(&self) -> Option<f64> {
        self.result(|sum| mean(sum, self.count))
    }
}

impl State for FloatSum {
    type Item = f64;

    #[inline(always)]
    fn add(&mut self, float: f64, _: f64) {
        // Gaps are common and cannot be predicted, so they take no branch. The others are rare.
        let present = f64::from_bits(if float.is_null() { 0 } else { float.to_bits() });
        self.count += i64::from(!float.is_null());
        match present.is_finite() {
            true => self.finite.add(present),
            false => self.others += present,
        }
    }

    fn merge(&mut self, later: Self) {
        self.finite = self.finite.plus(later.finite);
        self.others += later.others;
        self.count += later.count;
    }
}

/// The first of the largest values, or of the smallest. NaN beats all others.
#[derive(Clone)]
pub struct Extreme<T, const IS_LARGEST: bool>(pub T);

impl<T: Item, const IS_LARGEST: bool> Default for Extreme<T, IS_LARGEST> {
    fn default() -> Self {
        Self(T::NULL)
    }
}

impl<T: Item, const IS_LARGEST: bool> State for Extreme<T, IS_LARGEST> {
    type Item = T;

    #[inline(always)]
    fn add(&mut self, item: T, _: T) {
        let is_nan = item.partial_cmp(&item).is_none();
        let is_better = if IS_LARGEST { item > self.0 } else { item < self.0 };
        let wins = !item.is_null() & (is_better | is_nan | self.0.is_null());
        self.0 = std::hint::select_unpredictable(wins, item, self.0);
    }

    fn merge(&mut self, later: Self) {
        self.add(later.0, later.0);
    }
}

/// Where the first of the largest values lies among the rows of its group, or of the smallest.
#[derive(Clone)]
pub struct ExtremePosition<T, const IS_LARGEST: bool> {
    best: T,
    pub position: i64,
    rows: i64,
}

impl<T: Item, const IS_LARGEST: bool> Default for ExtremePosition<T, IS_LARGEST> {
    fn default() -> Self {
        Self { best: T::NULL, position: i64::NULL, rows: 0 }
    }
}

impl<T: Item, const IS_LARGEST: bool> State for ExtremePosition<T, IS_LARGEST> {
    type Item = T;

    #[inline(always)]
    fn add(&mut self, item: T, _: T) {
        self.merge(Self { best: item, position: 0, rows: 1 });
    }

    #[inline(always)]
    fn merge(&mut self, later: Self) {
        let is_nan = |item: T| item.partial_cmp(&item).is_none();
        let is_better = if IS_LARGEST { later.best > self.best } else { later.best < self.best };
        let is_first_nan = is_nan(later.best) && !is_nan(self.best);
        if !later.best.is_null() && (is_better || is_first_nan || self.best.is_null()) {
            (self.best, self.position) = (later.best, self.rows + later.position);
        }
        self.rows += later.rows;
    }
}

/// The distinct values, each as a word that only equal values share.
#[derive(Clone)]
pub struct Distinct<T>(HashSet<u64>, PhantomData<T>);

impl<T> Distinct<T> {
    pub fn count(&self) -> Option<i64> {
        Some(self.0.len() as i64)
    }
}

impl<T> Default for Distinct<T> {
    fn default() -> Self {
        Self(HashSet::default(), PhantomData)
    }
}

impl State for Distinct<i64> {
    type Item = i64;

    #[inline(always)]
    fn add(&mut self, int: i64, _: i64) {
        if !int.is_null() {
            self.0.insert(int as u64);
        }
    }

    fn merge(&mut self, later: Self) {
        self.0.extend(later.0);
    }
}

impl State for Distinct<f64> {
    type Item = f64;

    #[inline(always)]
    fn add(&mut self, float: f64, _: f64) {
        if !float.is_null() {
            self.0.insert(float_key(float, false));
        }
    }

    fn merge(&mut self, later: Self) {
        self.0.extend(later.0);
    }
}

impl State for Deviations {
    type Item = f64;

    #[inline(always)]
    fn add(&mut self, float: f64, _: f64) {
        if !float.is_null() {
            Deviations::add(self, float);
        }
    }

    fn merge(&mut self, later: Self) {
        Deviations::merge(self, &later);
    }
}

/// The divisor is the count less `lost_degrees`.
pub fn variance(state: &Deviations, lost_degrees: f64) -> Option<f64> {
    let divisor = state.count() - lost_degrees;
    match state.sum_of_squares() {
        _ if divisor < 1.0 => Some(f64::NULL),
        _ if !state.are_finite() => Some(f64::NAN),
        _ if state.are_equal() => Some(0.0),
        squares => ORDINARY_SQUARES.contains(&squares).then(|| squares / divisor),
    }
}

impl State for PairedDeviations {
    type Item = f64;

    #[inline(always)]
    fn add(&mut self, x: f64, y: f64) {
        if !(x.is_null() | y.is_null()) {
            PairedDeviations::add(self, x, y);
        }
    }

    fn merge(&mut self, later: Self) {
        PairedDeviations::merge(self, &later);
    }
}

pub fn covariance(state: &PairedDeviations) -> Option<f64> {
    match state.count() {
        ..2.0 => Some(f64::NULL),
        count => Some(state.sum_of_products() / (count - 1.0)).filter(|result| result.is_finite()),
    }
}

pub fn correlation(state: &PairedDeviations) -> Option<f64> {
    let is_constant = |side: &Deviations| side.are_finite() && side.are_equal();
    let [x, y] = state.sides();
    if state.count() < 2.0 || is_constant(&x) || is_constant(&y) {
        return Some(f64::NULL);
    }
    let (xx, yy) = (x.sum_of_squares(), y.sum_of_squares());
    let are_ordinary = [xx, yy].iter().all(|&squares| squares > 1e-150 && squares < 1e150);
    are_ordinary.then(|| (state.sum_of_products() / (xx * yy).sqrt()).clamp(-1.0, 1.0))
}

/// Every value, for the summaries that no smaller state can give.
#[derive(Clone, Default)]
pub struct Values(Vec<f64>);

impl Values {
    /// The values that sorting would put at two positions, or `None` if any value is NaN.
    fn at(&self, positions: [usize; 2]) -> Option<[f64; 2]> {
        let positions = positions.map(|position| position as u32);
        let mut found = select(&self.0, |_| true, self.0.len(), &positions)?;
        Some([found.next()??, found.next()??])
    }

    pub fn median(&self) -> Option<f64> {
        let count = self.0.len();
        let Some(last) = count.checked_sub(1) else { return Some(f64::NULL) };
        let Some([low, high]) = self.at([last / 2, count / 2]) else { return Some(f64::NAN) };
        let mut middle = FloatSum::default();
        [low, high].into_iter().for_each(|value| middle.add(value, value));
        if count % 2 == 1 { Some(low) } else { middle.mean() }
    }

    pub fn quantile(&self, share: f64) -> f64 {
        let Some(last) = self.0.len().checked_sub(1) else { return f64::NULL };
        let place = share * last as f64;
        match self.at([place.floor() as usize, place.ceil() as usize]) {
            Some([low, high]) if low == high => low,
            Some([low, high]) => (1.0 - place.fract()) * low + place.fract() * high,
            None => f64::NAN,
        }
    }
}

impl State for Values {
    type Item = f64;

    #[inline(always)]
    fn add(&mut self, float: f64, _: f64) {
        self.0.extend(float.non_null());
    }

    fn merge(&mut self, later: Self) {
        self.0.extend(later.0);
    }
}

impl State for Total {
    type Item = i64;

    #[inline(always)]
    fn add(&mut self, time: i64, _: i64) {
        self.push(time);
    }

    fn merge(&mut self, later: Self) {
        self.absorb(later);
    }
}

impl State for Times {
    type Item = i64;

    #[inline(always)]
    fn add(&mut self, time: i64, _: i64) {
        self.push(time);
    }

    fn merge(&mut self, later: Self) {
        self.absorb(later);
    }
}

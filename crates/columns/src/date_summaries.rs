//! The mean, the median and the quantiles of Dates, which are given and found as microseconds.
//!
//! A Float has too few digits for a time, so these are computed in whole numbers. Each skips `null`,
//! and gives `null` if that leaves nothing. They are the engine's states too.

use jme_numerics::order_statistics::select;

use crate::Nullable;

#[derive(Clone, Default)]
pub struct Total {
    sum: i128,
    count: i64,
}

impl Total {
    #[inline(always)]
    pub fn push(&mut self, time: i64) {
        if let Some(time) = time.non_null() {
            self.absorb(Self { sum: time.into(), count: 1 });
        }
    }

    #[inline(always)]
    pub fn absorb(&mut self, more: Self) {
        (self.sum, self.count) = (self.sum + more.sum, self.count + more.count);
    }

    /// It is rounded down.
    pub fn mean(&self) -> i64 {
        self.sum.checked_div_euclid(self.count.into()).map_or(i64::NULL, |mean| mean as i64)
    }
}

#[derive(Clone, Default)]
pub struct Times(Vec<i64>);

impl Times {
    #[inline(always)]
    pub fn push(&mut self, time: i64) {
        self.0.extend(time.non_null());
    }

    pub fn absorb(&mut self, more: Self) {
        self.0.extend(more.0);
    }

    /// It is rounded down, as the mean of the two in the middle is.
    pub fn median(&self) -> i64 {
        self.around(0.5).map_or(i64::NULL, |(low, high, _)| low + (high - low) / 2)
    }

    /// `share` is from 0 to 1.
    pub fn quantile(&self, share: f64) -> i64 {
        let between = |(low, high, fraction): (i64, i64, f64)| {
            low + ((high - low) as f64 * fraction).round() as i64
        };
        self.around(share).map_or(i64::NULL, between)
    }

    /// The times on either side of a quantile, and how far it is from the first to the second.
    fn around(&self, share: f64) -> Option<(i64, i64, f64)> {
        let place = share * self.0.len().checked_sub(1)? as f64;
        let positions = [place as u32, place.ceil() as u32];
        let mut ends = select(&self.0, |_| true, self.0.len(), &positions)?;
        Some((ends.next()??, ends.next()??, place.fract()))
    }
}

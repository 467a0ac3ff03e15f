//! A few hundred rows of one column, laid out for vector instructions.
//!
//! The methods are inlined into callers that are compiled once for each kind of processor. All
//! versions do the same operations in the same order, so they give the same bits.

use crate::double_double::DoubleDouble;

/// The rows in a strip. They are few enough that the strips of all the columns stay in the cache.
pub const ROWS: usize = 512;

/// The number of independent running sums, which the compiler keeps in vector registers.
const LANES: usize = 8;

/// The high and the low parts are kept in separate arrays, and padded with zeros to a multiple of
/// [`LANES`].
#[derive(Clone, Default)]
pub struct Strip {
    highs: Vec<f64>,
    lows: Vec<f64>,
}

impl Strip {
    #[inline(always)]
    pub fn fill(&mut self, number: DoubleDouble, length: usize) {
        for (parts, part) in [(&mut self.highs, number.high), (&mut self.lows, number.low)] {
            parts.clear();
            parts.resize(length, part);
            parts.resize(length.next_multiple_of(LANES), 0.0);
        }
    }

    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = DoubleDouble> {
        self.highs.iter().zip(&self.lows).map(|(&high, &low)| DoubleDouble { high, low })
    }

    /// Replaces each number with what `combine` gives for it and its partner.
    #[inline(always)]
    pub fn update<T>(
        &mut self,
        partners: impl Iterator<Item = T>,
        combine: impl Fn(DoubleDouble, T) -> DoubleDouble,
    ) {
        for ((high, low), partner) in self.highs.iter_mut().zip(&mut self.lows).zip(partners) {
            DoubleDouble { high: *high, low: *low } =
                combine(DoubleDouble { high: *high, low: *low }, partner);
        }
    }

    /// Zeroes each number whose partner is false.
    #[inline(always)]
    pub fn keep(&mut self, are_kept: impl Iterator<Item = bool>) {
        self.update(are_kept, |number, is_kept| if is_kept { number } else { DoubleDouble::ZERO });
    }

    #[inline(always)]
    pub fn add_multiple(&mut self, multiple: DoubleDouble, other: &Self) {
        self.update(other.iter(), |own, other| own.plus_product(multiple, other).normalized());
    }

    #[inline(always)]
    pub fn dot(&self, other: &Self) -> DoubleDouble {
        let (mut highs, mut lows) = ([0.0; LANES], [0.0; LANES]);
        for ((a_highs, a_lows), (b_highs, b_lows)) in self.lanes().zip(other.lanes()) {
            for lane in 0..LANES {
                let a = DoubleDouble { high: a_highs[lane], low: a_lows[lane] };
                let b = DoubleDouble { high: b_highs[lane], low: b_lows[lane] };
                DoubleDouble { high: highs[lane], low: lows[lane] } =
                    DoubleDouble { high: highs[lane], low: lows[lane] }.plus_product(a, b);
            }
        }
        highs.into_iter().zip(lows).map(|(high, low)| DoubleDouble::from_sum(high, low)).sum()
    }

    #[inline(always)]
    fn lanes(&self) -> impl Iterator<Item = (&[f64; LANES], &[f64; LANES])> {
        self.highs.as_chunks().0.iter().zip(self.lows.as_chunks().0)
    }
}

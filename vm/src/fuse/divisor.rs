//! Divides by a literal with a multiplication and a shift, which are quicker than a division.
//!
//! To divide by 10, multiply by a tenth in fixed point. The shift is 3, and the reciprocal is `2^67
//! / 10` rounded up, which is `0xCCCC_CCCC_CCCC_CCCD`. Then `47 * reciprocal` is just over `4.7 *
//! 2^67`, and dropping its low 67 bits leaves 4.
//!
//! Rounding the reciprocal up adds less than `dividend / 2^(64 + shift)` to the quotient. The
//! dividend is below `2^63` and the divisor is at most `2^(shift + 1)`, so that is less than `1 /
//! divisor`, which is too little to reach the next whole number.

#[derive(Clone, Copy)]
#[repr(C, packed)]
pub(crate) struct Divisor {
    pub value: u32,
    /// This is `2^(64 + shift) / value`, rounded up.
    reciprocal: u64,
}

/// The largest shift for which the reciprocal still fits in 64 bits. It takes one instruction to
/// compute, and an operation has no room to store it.
#[inline(always)]
fn shift_for(value: u32) -> u32 {
    (value.wrapping_sub(1) | 1).ilog2()
}

impl Divisor {
    /// Gives `None` unless the value is at least 2 and fits in 32 bits.
    pub fn new(value: i64) -> Option<Self> {
        let value = u32::try_from(value).ok().filter(|&value| value > 1)?;
        let reciprocal = (1_u128 << (64 + shift_for(value))).div_ceil(value.into()) as u64;
        Some(Self { value, reciprocal })
    }

    #[cfg(feature = "jit")]
    pub fn reciprocal_and_shift(self) -> (u64, u32) {
        (self.reciprocal, shift_for(self.value))
    }

    /// Divides, and rounds towards negative infinity.
    #[inline(always)]
    pub fn quotient(&self, dividend: i64) -> i64 {
        // `sign` is all ones for a negative dividend, so `^ sign` complements only that. For `-47 /
        // 10`, `!-47` is 46, which divides to 4, and `!4` is -5, the answer rounded down.
        let sign = dividend >> 63;
        let product = u128::from((dividend ^ sign) as u64) * u128::from(self.reciprocal);
        ((product >> 64) as u64 >> shift_for(self.value)) as i64 ^ sign
    }

    #[inline(always)]
    pub fn remainder(&self, dividend: i64) -> i64 {
        dividend.wrapping_sub(self.quotient(dividend).wrapping_mul(self.value.into()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_division_at_every_edge() {
        let powers = (2..33).flat_map(|power| [-1, 0, 1].map(|step| (1_i64 << power) + step));
        for value in (2..2000).chain(powers).filter(|&value| value <= u32::MAX.into()) {
            let divisor = Divisor::new(value).unwrap();
            let multiple = i64::MAX / value * value;
            for centre in [0, value, -value, multiple, -multiple, i64::MAX, i64::MIN] {
                for dividend in [-1, 0, 1].map(|step| centre.saturating_add(step)) {
                    let found = (divisor.quotient(dividend), divisor.remainder(dividend));
                    assert_eq!(found, (dividend.div_euclid(value), dividend.rem_euclid(value)));
                }
            }
        }
    }
}

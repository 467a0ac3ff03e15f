//! Division by a literal, as a multiplication, which is quicker.

#[derive(Clone, Copy)]
#[repr(C, packed)]
pub(crate) struct Divisor {
    pub value: u32,
    /// `2 ^ (64 + shift) / value`, rounded up. Its error is too small to show in 63 bits.
    reciprocal: u64,
    shift: u8,
}

impl Divisor {
    pub fn new(value: i64) -> Option<Self> {
        let value = u32::try_from(value).ok().filter(|&value| value > 1)?;
        let shift = (value - 1).ilog2();
        let reciprocal = (1_u128 << (64 + shift)).div_ceil(value.into()) as u64;
        Some(Self { value, reciprocal, shift: shift as u8 })
    }

    /// Rounds down.
    #[inline(always)]
    pub fn quotient(&self, dividend: i64) -> i64 {
        // Complementing a negative dividend and its quotient turns truncation into rounding down.
        let sign = dividend >> 63;
        let product = u128::from((dividend ^ sign) as u64) * u128::from(self.reciprocal);
        ((product >> 64) as u64 >> self.shift) as i64 ^ sign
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

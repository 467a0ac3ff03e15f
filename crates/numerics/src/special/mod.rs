//! Special functions, accurate in their far tails and at any size of parameter.
//!
//! They work in logarithms, so nothing underflows on the way, and they call `libm` instead of the
//! platform's library, so every platform gives the same digits.

pub mod beta;
pub(crate) mod expansions;
pub mod factorials;
pub mod gamma;
pub mod normal;
pub mod peaks;
mod probability;
pub mod range;

pub use probability::{Form, Probability};

const LOG_SQRT_TAU: f64 = 0.918_938_533_204_672_8;

/// Below this shape nearly all the mass lies close to zero, so the upper tail would lose its digits
/// if it were found by subtracting the lower one from 1.
const TINY_SHAPE: f64 = 0.1;

/// Series and continued fractions take longer as shapes grow. From here, integrating is faster.
const LARGE_SHAPE: f64 = 1000.0;

/// The logarithm of a power, given that of its base. Zero to the power of zero is 1.
pub fn log_power(log_base: f64, exponent: f64) -> f64 {
    if exponent == 0.0 { 0.0 } else { exponent * log_base }
}

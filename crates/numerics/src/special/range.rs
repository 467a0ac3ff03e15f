//! The range of several standard normal values, which is the largest less the smallest.

use std::f64::consts::{FRAC_1_SQRT_2, PI, TAU};

use libm::{erfc, exp, log, log1p};

use super::expansions::series;
use super::{log_power, normal};

/// The logarithm of the density of the range of `count` values.
///
/// Two values lie at `middle ± range / 2`, and all the others between them. The chance of that is
/// integrated over `middle`, in which it is an even function that falls at least as fast as a bell.
/// On such a function the trapezoid rule is exact to rounding, once the step resolves both its
/// curvature at 0 and the edge at which the other values stop fitting.
pub fn log_density(range: f64, count: f64) -> f64 {
    let (half, others) = (0.5 * range, count - 2.0);
    let centred = log_chance_within(0.0, half);
    let peak = log(count * (count - 1.0) / TAU) - half * half + log_power(centred, others);
    if others == 0.0 || peak == f64::NEG_INFINITY {
        return peak + 0.5 * log(PI);
    }
    let curvature = 2.0 + others * exp(log(range) + normal::log_density(half) - centred);
    let step = 1.0 / (2.0 * curvature + 14.0 * log(count - 1.0)).sqrt();
    let side = series(|index| {
        let middle = index * step;
        exp(others * (log_chance_within(middle, half) - centred) - middle * middle)
    });
    peak + log(step * (1.0 + 2.0 * side))
}

/// The logarithm of the chance that a normal value is within `half` of `middle`, which is from 0 to
/// about 7.
fn log_chance_within(middle: f64, half: f64) -> f64 {
    let above = |z: f64| 0.5 * erfc(z * FRAC_1_SQRT_2);
    if half > 0.2 {
        let (near, far) = (above((middle - half).abs()), above(middle + half));
        return if middle < half { log1p(-near - far) } else { log(near - far) };
    }
    // The two tails would cancel, so the density's Taylor series is integrated instead. Its terms
    // follow the recurrence of the Hermite polynomials.
    let (mut even, mut odd, mut mean) = (1.0, middle * half, 1.0);
    for degree in (2..=16).step_by(2).map(f64::from) {
        even = (middle * odd - half * even) * half / degree;
        odd = (middle * even - half * odd) * half / (degree + 1.0);
        mean += even / (degree + 1.0);
    }
    normal::log_density(middle) + log(2.0 * half * mean)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::special::peaks::log_integral;

    #[test]
    fn the_density_has_an_area_of_one() {
        for count in [2.0, 3.0, 4.0, 7.0, 30.0, 1e3, 1e6] {
            let area =
                log_integral(1.0, |log_range| log_density(exp(log_range), count) + log_range);
            assert!(area.abs() < 1e-13, "{count}: {area}");
        }
    }
}

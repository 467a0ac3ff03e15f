//! Integrals and sums of a positive function that rises to one peak, wherever that lies and however
//! narrow it is.
//!
//! The function is given by its logarithm, and so is the result. The peak is found first and the
//! work is done relative to its height, so a tail of 1e-1000 keeps as many digits as one of 0.1.

use std::array;
use std::f64::consts::PI;
use std::sync::LazyLock;

use libm::{cos, exp, log};

/// Where the logarithm has fallen this far below the peak, the rest is lost in rounding.
const NEGLIGIBLE: f64 = 44.0;

/// Below this logarithm a peak's shape is lost in rounding, and its width no longer shows in the
/// logarithm of the result.
const LOWEST_PEAK: f64 = -1e14;

/// A point at which the function is within a small factor of its highest.
#[derive(Clone, Copy)]
struct Peak {
    at: f64,
    log_height: f64,
    /// A distance over which the function changes little.
    width: f64,
}

impl Peak {
    /// Climbs from `start` in strides that double, and then narrows the bracket around the peak.
    fn find(start: f64, log_height: &impl Fn(f64) -> f64) -> Self {
        let point = |x: f64| (x, log_height(x));
        let [mut left, mut best, mut right] = [start - 1.0, start, start + 1.0].map(point);
        while right.1 > best.1 {
            (left, best, right) = (best, right, point(right.0 + 2.0 * (right.0 - best.0)));
        }
        while left.1 > best.1 {
            (left, best, right) = (point(left.0 - 2.0 * (best.0 - left.0)), left, best);
        }
        while best.1 - left.1.min(right.1) > 1.0 {
            let is_left_wider = best.0 - left.0 > right.0 - best.0;
            let (wide, narrow) =
                if is_left_wider { (&mut left, &mut right) } else { (&mut right, &mut left) };
            let probe = point(wide.0.midpoint(best.0));
            if probe.0 == wide.0 || probe.0 == best.0 || !probe.0.is_finite() {
                break;
            } else if probe.1 > best.1 {
                (*narrow, best) = (best, probe);
            } else {
                *wide = probe;
            }
        }
        Self { at: best.0, log_height: best.1, width: right.0 - left.0 }
    }

    fn has_shape(self) -> bool {
        self.log_height > LOWEST_PEAK && self.width > 0.0 && self.width.is_finite()
    }

    /// A point beyond which the function is negligible. `direction` is 1 or -1.
    fn foot(self, direction: f64, log_height: &impl Fn(f64) -> f64) -> f64 {
        let mut reach = direction * self.width;
        while log_height(self.at + reach) > self.log_height - NEGLIGIBLE && reach.abs() < 1e307 {
            reach *= 2.0;
        }
        self.at + reach
    }

    /// Starts with a panel on each side, and halves whichever is the least certain.
    fn log_area(self, log_height: &impl Fn(f64) -> f64) -> f64 {
        /// The error is that of the coarser rule. The finer one has about twice the digits.
        const TOLERANCE: f64 = 1e-11;
        /// Only rounding noise in the function itself keeps the halving going for this long.
        const MOST_PANELS: usize = 100;

        let height = |x| exp(log_height(x) - self.log_height);
        let mut panels = vec![
            Panel::new(self.foot(-1.0, log_height), self.at, height),
            Panel::new(self.at, self.foot(1.0, log_height), height),
        ];
        let tolerance = TOLERANCE - self.log_height.min(0.0) * f64::EPSILON;
        loop {
            let area: f64 = panels.iter().map(|panel| panel.area).sum();
            panels.sort_by(|a, b| a.error.total_cmp(&b.error));
            match panels.pop() {
                Some(worst) if worst.error > tolerance * area && panels.len() < MOST_PANELS => {
                    let middle = worst.from.midpoint(worst.to);
                    panels.push(Panel::new(worst.from, middle, height));
                    panels.push(Panel::new(middle, worst.to, height));
                }
                _ => return self.log_height + log(area),
            }
        }
    }
}

/// The logarithm of the integral of `exp(log_height(x))` over all `x`. The search for the peak
/// begins at `start`, where the logarithm should be finite.
pub fn log_integral(start: f64, log_height: impl Fn(f64) -> f64) -> f64 {
    let peak = Peak::find(start, &log_height);
    if peak.has_shape() { peak.log_area(&log_height) } else { peak.log_height }
}

/// The logarithm of the sum of `exp(log_term(j))` for `j` from 0 up. The first term need not be part
/// of the peak. `log_term` is smooth between whole numbers too, and its peak is about as wide as
/// a Poisson distribution's in the same place.
pub fn log_sum(start: f64, log_term: impl Fn(f64) -> f64) -> f64 {
    /// From here a peak spans so many terms that their sum equals the integral, to rounding.
    const WIDE: f64 = 1000.0;

    let later = |j: f64| if j < 1.0 { f64::NEG_INFINITY } else { log_term(j) };
    let peak = Peak::find(start.round().max(1.0), &|j| later(j.max(1.0)) + (j - 1.0).min(0.0));
    let first = log_term(0.0);
    if !peak.has_shape() {
        return peak.log_height.max(first);
    } else if peak.at > WIDE {
        return peak.log_area(&later);
    }
    let (middle, highest) = (peak.at.round().max(1.0), peak.log_height.max(first));
    let side = |from: f64, direction: f64| -> f64 {
        let logs = (0..WIDE as u32).map(|step| later(from + direction * f64::from(step)) - highest);
        logs.take_while(|&log| log > -NEGLIGIBLE).map(exp).sum()
    };
    highest + log(exp(first - highest) + side(middle - 1.0, -1.0) + side(middle, 1.0))
}

/// An interval, integrated by the rule of Clenshaw and Curtis. That rule has nodes at both ends, so
/// a cliff cannot hide beside one, and every other node gives a coarser rule to check it with.
struct Panel {
    from: f64,
    to: f64,
    area: f64,
    error: f64,
}

const STRIPS: usize = 32;

struct Node {
    /// From -1 to 1.
    position: f64,
    weight: f64,
    coarse_weight: f64,
}

static NODES: LazyLock<[Node; STRIPS + 1]> = LazyLock::new(|| {
    array::from_fn(|index| Node {
        position: cos(PI * index as f64 / STRIPS as f64),
        weight: weight(index, STRIPS),
        coarse_weight: if index % 2 == 0 { weight(index / 2, STRIPS / 2) } else { 0.0 },
    })
});

/// The weight that makes the rule exact for each Chebyshev polynomial up to the degree `strips`.
fn weight(index: usize, strips: usize) -> f64 {
    let halved_at_ends = |at: usize| if at == 0 || at == strips { 0.5 } else { 1.0 };
    let shares = (0..=strips).step_by(2).map(|degree| {
        let integral = 2.0 / (1.0 - (degree * degree) as f64);
        halved_at_ends(degree) * integral * cos(PI * (degree * index) as f64 / strips as f64)
    });
    2.0 * halved_at_ends(index) * shares.sum::<f64>() / strips as f64
}

impl Panel {
    fn new(from: f64, to: f64, height: impl Fn(f64) -> f64) -> Self {
        let (middle, radius) = (from.midpoint(to), 0.5 * (to - from));
        let (mut fine, mut coarse) = (0.0, 0.0);
        for node in NODES.iter() {
            let height = height(middle + radius * node.position);
            fine += node.weight * height;
            coarse += node.coarse_weight * height;
        }
        Self { from, to, area: radius * fine, error: radius * (fine - coarse).abs() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::special::gamma::log_poisson_term;

    #[test]
    fn a_bell_is_integrated_wherever_it_lies_and_however_narrow() {
        for (centre, sd) in [(0.0, 1.0), (-300.0, 0.5), (1e-3, 1e-7), (5e8, 1e9)] {
            let area = log_integral(0.0, |x| -900.0 - 0.5 * ((x - centre) / sd).powi(2));
            let exact = -900.0 + log(sd * (2.0 * PI).sqrt());
            assert!((area - exact).abs() < 1e-11, "{centre}, {sd}: {area}");
        }
    }

    #[test]
    fn a_cliff_away_from_the_peak_is_found() {
        let area = log_integral(0.0, |x| if x > 0.3 { f64::NEG_INFINITY } else { -x * x });
        let exact = log(0.5 * PI.sqrt() * (1.0 + libm::erf(0.3)));
        assert!((area - exact).abs() < 1e-10, "{area}");
    }

    /// The means lie on both sides of the change from a sum to an integral.
    #[test]
    fn the_poisson_chances_sum_to_one() {
        for mean in [1e-30, 0.4, 7.0, 900.0, 1100.0, 1e7] {
            let total = log_sum(1.0, |count| log_poisson_term(count, mean));
            assert!(total.abs() < 1e-12, "{mean}: {total}");
        }
    }
}

//! The noncentral t and the studentized range. Each is a quantity in standard deviations, divided by
//! an independent estimate `s` of that deviation, where `df * s^2` is chi-squared.
//!
//! Their densities and both their tails are integrals of positive functions over `log(s)`, so no
//! tail is found by taking the other from 1.

use std::f64::consts::LN_2;

use libm::{exp, expm1, lgamma, log};

use super::{Distribution, Draw, by_smaller_tail, inversion};
use crate::random::Generator;
use crate::special::expansions::exp_remainder;
use crate::special::{Form, Probability, gamma, normal, peaks, range};

/// The distribution of `log(s)`. Beyond 1e40 degrees of freedom, `s` is 1 to far more digits than a
/// Float has, so that number stands for infinity.
struct LogSpread {
    shape: f64,
    log_peak: f64,
}

impl LogSpread {
    fn new(df: f64) -> Self {
        let shape = 0.5 * df.min(1e40);
        Self { shape, log_peak: gamma::log_kernel(shape, shape) + LN_2 }
    }

    fn log_density(&self, log_s: f64) -> f64 {
        self.log_peak - self.shape * exp_remainder(2.0 * log_s)
    }

    fn probability(&self, log_s: f64) -> Probability {
        let shape = self.shape;
        match shape * exp(2.0 * log_s) {
            // Here the lower tail is the first term of its series.
            ..f64::MIN_POSITIVE => {
                Form::LOG_LOWER.of(shape * (log(shape) + 2.0 * log_s) - lgamma(shape + 1.0))
            }
            x => gamma::incomplete(shape, x),
        }
    }
}

/// The distribution of `(z + shift) / s`, for a standard normal `z` and a finite `shift`.
#[derive(Clone, Copy)]
pub struct NoncentralStudent {
    pub df: f64,
    pub shift: f64,
}

impl NoncentralStudent {
    /// The logarithm of the mean, over `s`, of what `log_value` gives the logarithm of. That takes
    /// the `z` at which the ratio is `t`, and `log(s)`.
    fn log_mean(&self, t: f64, log_value: impl Fn(f64, f64) -> f64) -> f64 {
        let (Self { df, shift }, spread) = (*self, LogSpread::new(self.df));
        if shift * shift > df && (t / shift).is_normal() && t / shift > 0.0 {
            // `z` changes faster than the density of `s`, so distances are measured from where it
            // is 0, which keeps its digits.
            let origin = -log(t / shift);
            return peaks::log_integral(0.0 - origin.max(0.0), |distance| {
                let log_s = origin + distance;
                spread.log_density(log_s) + log_value(shift * expm1(distance), log_s)
            });
        }
        let start = log((1.0 + df.sqrt()) / t.abs()).min(0.0);
        peaks::log_integral(start, |log_s| {
            let z = match log_s {
                -0.5..0.5 => t - shift + t * expm1(log_s),
                _ => t * exp(log_s.min(700.0)) - shift,
            };
            spread.log_density(log_s) + log_value(z, log_s)
        })
    }

    fn positive_quantile(&self, p: Probability) -> f64 {
        let measure = |t| (self.probability(t), self.log_density(t) + log(t));
        inversion::positive(p, self.shift + normal::quantile(p), measure)
    }
}

impl Distribution for NoncentralStudent {
    fn support(&self) -> (f64, f64) {
        (f64::NEG_INFINITY, f64::INFINITY)
    }

    fn point_mass(&self) -> Option<f64> {
        None
    }

    fn log_density(&self, t: f64) -> f64 {
        self.log_mean(t, |z, log_s| normal::log_density(z) + log_s)
    }

    fn probability(&self, t: f64) -> Probability {
        if t == 0.0 {
            return normal::probability(-self.shift);
        }
        by_smaller_tail(t > self.shift, |upper| {
            self.log_mean(t, |z, _| normal::probability(z).get(Form { upper, log: true }))
        })
    }

    fn quantile(&self, p: Probability) -> f64 {
        // This has the sign of the answer, since dividing by `s` changes no sign.
        match self.shift + normal::quantile(p) {
            0.0 => 0.0,
            0.0.. => self.positive_quantile(p),
            _ => 0.0 - Self { shift: -self.shift, ..*self }.positive_quantile(p.mirrored()),
        }
    }
}

impl Draw for NoncentralStudent {
    fn draw(&self, generator: &mut Generator) -> f64 {
        (generator.normal() + self.shift) * exp(-0.5 * generator.log_gamma_over_mean(0.5 * self.df))
    }
}

/// The distribution of the range of several standard normal values, over `s`.
pub struct StudentizedRange {
    /// How many values there are, which is at least 2.
    pub means: f64,
    pub df: f64,
}

impl StudentizedRange {
    /// The logarithm of the mean, over the range, of what `log_value` gives the logarithm of. That
    /// takes the `log(s)` at which the ratio is `q`.
    fn log_mean(&self, q: f64, log_value: impl Fn(f64) -> f64) -> f64 {
        let start = log((self.rough_median() + self.df.sqrt()) / q).min(0.0);
        peaks::log_integral(start, |log_s| {
            let range = q * exp(log_s);
            range::log_density(range, self.means) + log(q) + log_s + log_value(log_s)
        })
    }

    /// A tail of the range itself. It is integrated over the logarithm of the distance from
    /// `log(q)`, which leaves no edge at `q`.
    fn log_tail_of_range(&self, q: f64, upper: bool) -> f64 {
        peaks::log_integral(0.0, |log_distance| {
            let distance = if upper { exp(log_distance) } else { -exp(log_distance) };
            range::log_density(q * exp(distance), self.means) + log(q) + distance + log_distance
        })
    }

    /// Twice the median of the largest value.
    fn rough_median(&self) -> f64 {
        2.0 * normal::quantile(Form::LOG_LOWER.of(-LN_2 / self.means))
    }
}

impl Distribution for StudentizedRange {
    fn support(&self) -> (f64, f64) {
        (0.0, f64::INFINITY)
    }

    fn point_mass(&self) -> Option<f64> {
        None
    }

    fn log_density(&self, q: f64) -> f64 {
        if self.df.is_infinite() {
            return range::log_density(q, self.means);
        }
        let spread = LogSpread::new(self.df);
        self.log_mean(q, |log_s| spread.log_density(log_s)) - log(q)
    }

    /// The ratio is above `q` when `s` is below the range over `q`.
    fn probability(&self, q: f64) -> Probability {
        let spread = LogSpread::new(self.df);
        by_smaller_tail(q > self.rough_median(), |upper| {
            if self.df.is_infinite() {
                return self.log_tail_of_range(q, upper);
            }
            let form = Form { upper: !upper, log: true };
            self.log_mean(q, |log_s| spread.probability(log_s).get(form))
        })
    }

    fn quantile(&self, p: Probability) -> f64 {
        let measure = |q| (self.probability(q), self.log_density(q) + log(q));
        inversion::positive(p, self.rough_median() + normal::quantile(p).max(0.0), measure)
    }
}

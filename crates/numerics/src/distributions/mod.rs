//! Probability distributions.
//!
//! A family describes only its ordinary cases. The functions here add what all have in common:
//! points outside the support, probabilities of 0 and 1, and parameters that leave one outcome.

mod continuous;
mod counts;
mod either;
mod inversion;
mod lifetimes;
mod mixtures;
mod ratios;
mod studentized;

pub use continuous::{Gamma, Normal, Uniform};
pub use counts::{Binomial, Hypergeometric, NegativeBinomial, Poisson, nearly_whole};
pub use either::Either;
use libm::exp;
pub use lifetimes::{LogNormal, Weibull};
pub use mixtures::PoissonMixture;
pub use ratios::{Beta, Fisher, Student};
pub use studentized::{NoncentralStudent, StudentizedRange};

use super::random::Generator;
use super::special::{Form, Probability};

/// One family of distributions. No parameter or argument is ever NaN.
pub trait Distribution {
    /// Whether the outcomes are whole numbers.
    const COUNTS: bool = false;

    /// The least and the greatest outcome.
    fn support(&self) -> (f64, f64);

    /// The only outcome, if the parameters leave just one, as a standard deviation of 0 does. The
    /// methods below are then never called.
    fn point_mass(&self) -> Option<f64>;

    /// The logarithm of the density. `x` is finite, and in the support.
    fn log_density(&self, x: f64) -> f64;

    fn density(&self, x: f64) -> f64 {
        exp(self.log_density(x))
    }

    /// The cumulative distribution function. There are outcomes on both sides of `x`.
    fn probability(&self, x: f64) -> Probability;

    /// The inverse of [`Self::probability`]. `p` is neither 0 nor 1.
    fn quantile(&self, p: Probability) -> f64;
}

/// A family that has random draws. Like all of [`crate::random`], they must never change, so they
/// use no special function.
pub trait Draw: Distribution {
    fn draw(&self, generator: &mut Generator) -> f64;
}

pub fn density<D: Distribution>(distribution: &D, x: f64, log: bool) -> f64 {
    let (low, high) = distribution.support();
    let outcome = if D::COUNTS { nearly_whole(x) } else { Some(x) };
    let outcome = outcome.filter(|x| x.is_finite() && (low..=high).contains(x));
    let plain = match (outcome, distribution.point_mass()) {
        (Some(x), None) if log => return distribution.log_density(x),
        (Some(x), None) => return distribution.density(x),
        (Some(x), Some(only)) if x == only && D::COUNTS => 1.0,
        (Some(x), Some(only)) if x == only => f64::INFINITY,
        _ => 0.0,
    };
    if log { libm::log(plain) } else { plain }
}

pub fn probability<D: Distribution>(distribution: &D, x: f64) -> Probability {
    let (low, high) = distribution.support();
    let x = if D::COUNTS { (x + counts::SLACK).floor() } else { x };
    match distribution.point_mass() {
        _ if x >= high => Form::LOWER.of(1.0),
        _ if x < low || x == low && !D::COUNTS => Form::LOWER.of(0.0),
        Some(only) => Form::LOWER.of(if x < only { 0.0 } else { 1.0 }),
        None => distribution.probability(x),
    }
}

pub fn quantile(distribution: &impl Distribution, p: Probability) -> f64 {
    let (low, high) = distribution.support();
    let (none, all) = if p.form.log { (f64::NEG_INFINITY, 0.0) } else { (0.0, 1.0) };
    if p.number == none || p.number == all {
        return if (p.number == none) == p.form.upper { high } else { low };
    }
    distribution.point_mass().unwrap_or_else(|| distribution.quantile(p))
}

pub fn draw(distribution: &impl Draw, generator: &mut Generator) -> f64 {
    distribution.point_mass().unwrap_or_else(|| distribution.draw(generator))
}

/// The probability at a point, for a family that computes each tail apart. `log_tail` gives the
/// logarithm of the upper tail or of the lower one. The tail that is expected to be the smaller is
/// tried first, and kept if the other can be found from it without losing digits.
fn by_smaller_tail(is_upper_smaller: bool, log_tail: impl Fn(bool) -> f64) -> Probability {
    let tail = |upper| Form { upper, log: true }.of(log_tail(upper).clamp(f64::NEG_INFINITY, 0.0));
    let expected = tail(is_upper_smaller);
    if expected.number < -0.25 { expected } else { tail(!is_upper_smaller) }
}

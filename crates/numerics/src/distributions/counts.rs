//! The binomial, Poisson, negative binomial and hypergeometric distributions.

use libm::{exp, log};

use super::{Distribution, Draw, by_smaller_tail, inversion};
use crate::random::Generator;
use crate::special::beta::Point;
use crate::special::{Probability, beta, gamma, normal};

/// A count may be this far from a whole number, because one that is computed may have been rounded.
pub(super) const SLACK: f64 = 1e-7;

pub fn nearly_whole(x: f64) -> Option<f64> {
    let whole = x.round();
    ((x - whole).abs() <= SLACK.max(4.0 * f64::EPSILON * x.abs()) && x.is_finite()).then_some(whole)
}

pub struct Binomial {
    pub size: f64,
    pub chance: f64,
}

impl Distribution for Binomial {
    const COUNTS: bool = true;

    fn support(&self) -> (f64, f64) {
        (0.0, self.size)
    }

    fn point_mass(&self) -> Option<f64> {
        let is_degenerate = self.size == 0.0 || self.chance == 0.0 || self.chance == 1.0;
        is_degenerate.then_some(self.size * self.chance)
    }

    fn log_density(&self, successes: f64) -> f64 {
        let (failures, point) = (self.size - successes, Point::new(self.chance));
        if successes == 0.0 || failures == 0.0 {
            return successes * point.log_x + failures * point.log_y;
        }
        beta::log_kernel(successes, failures, point) + log(1.0 / successes + 1.0 / failures)
    }

    fn probability(&self, successes: f64) -> Probability {
        beta::incomplete(successes + 1.0, self.size - successes, Point::new(self.chance)).mirrored()
    }

    fn quantile(&self, p: Probability) -> f64 {
        let mean = self.size * self.chance;
        let guess = mean + normal::quantile(p) * (mean * (1.0 - self.chance)).sqrt();
        inversion::count(p, guess, self.size, |count| super::probability(self, count))
    }
}

impl Draw for Binomial {
    fn draw(&self, generator: &mut Generator) -> f64 {
        generator.binomial(self.size, self.chance)
    }
}

pub struct Poisson {
    pub mean: f64,
}

impl Distribution for Poisson {
    const COUNTS: bool = true;

    fn support(&self) -> (f64, f64) {
        (0.0, if self.mean == 0.0 { 0.0 } else { f64::INFINITY })
    }

    fn point_mass(&self) -> Option<f64> {
        (self.mean == 0.0 || self.mean.is_infinite()).then_some(self.mean)
    }

    fn log_density(&self, count: f64) -> f64 {
        gamma::log_poisson_term(count, self.mean)
    }

    fn probability(&self, count: f64) -> Probability {
        gamma::incomplete(count + 1.0, self.mean).mirrored()
    }

    fn quantile(&self, p: Probability) -> f64 {
        let guess = self.mean + normal::quantile(p) * self.mean.sqrt();
        inversion::count(p, guess, f64::INFINITY, |count| self.probability(count))
    }
}

impl Draw for Poisson {
    fn draw(&self, generator: &mut Generator) -> f64 {
        generator.poisson(self.mean)
    }
}

/// The number of failures before the success number `size`, which is finite but need not be whole.
pub struct NegativeBinomial {
    size: f64,
    /// The chances of a success and of a failure.
    chances: Point,
    mean: f64,
}

impl NegativeBinomial {
    pub fn with_chance(size: f64, chance: f64) -> Self {
        Self { size, chances: Point::new(chance), mean: size * (1.0 - chance) / chance }
    }

    pub fn with_mean(size: f64, mean: f64) -> Self {
        Self { size, chances: Point::from_odds(size / mean, || log(size) - log(mean)), mean }
    }
}

impl Distribution for NegativeBinomial {
    const COUNTS: bool = true;

    fn support(&self) -> (f64, f64) {
        (0.0, self.point_mass().unwrap_or(f64::INFINITY))
    }

    fn point_mass(&self) -> Option<f64> {
        (self.size == 0.0 || self.chances.log_y == f64::NEG_INFINITY).then_some(0.0)
    }

    fn log_density(&self, failures: f64) -> f64 {
        if failures == 0.0 {
            return self.size * self.chances.log_x;
        }
        beta::log_kernel(self.size, failures, self.chances) - log(failures)
    }

    fn probability(&self, failures: f64) -> Probability {
        beta::incomplete(self.size, failures + 1.0, self.chances)
    }

    fn quantile(&self, p: Probability) -> f64 {
        let guess = self.mean + normal::quantile(p) * (self.mean / self.chances.x).sqrt();
        let guess = if guess.is_finite() { guess } else { self.mean };
        inversion::count(p, guess, f64::INFINITY, |count| self.probability(count))
    }
}

impl Draw for NegativeBinomial {
    /// It is a Poisson count whose mean has a gamma distribution.
    fn draw(&self, generator: &mut Generator) -> f64 {
        match self.mean * exp(generator.log_gamma_over_mean(self.size)) {
            mean if mean.is_finite() => generator.poisson(mean),
            _ => f64::INFINITY,
        }
    }
}

/// The number of white balls among those `drawn` from an urn, without replacement. The urn holds
/// at least that many, and few enough for a Float to count them exactly.
#[derive(Clone, Copy)]
pub struct Hypergeometric {
    pub white: f64,
    pub black: f64,
    pub drawn: f64,
}

impl Hypergeometric {
    fn mean(&self) -> f64 {
        self.drawn * (self.white / (self.white + self.black))
    }

    /// The logarithm of the chance of at most `count`. The terms are summed from there downwards,
    /// each from the one before, until they no longer matter.
    fn log_lower_tail(&self, count: f64) -> f64 {
        let Self { white, black, drawn } = *self;
        let (mut x, mut term, mut sum) = (count, 1.0, 1.0);
        while term > 1e-20 * sum {
            jme_base::checkpoint();
            term *= x * (black - drawn + x) / ((white - x + 1.0) * (drawn - x + 1.0));
            sum += term;
            x -= 1.0;
        }
        self.log_density(count) + log(sum)
    }
}

impl Distribution for Hypergeometric {
    const COUNTS: bool = true;

    fn support(&self) -> (f64, f64) {
        ((self.drawn - self.black).max(0.0), self.drawn.min(self.white))
    }

    fn point_mass(&self) -> Option<f64> {
        let (least, most) = self.support();
        (least == most).then_some(least)
    }

    /// If each ball is drawn by itself with some chance, the two colours give binomial counts, and
    /// this is their distribution given their total. Any chance will do. With the share that was
    /// drawn, no large logarithms cancel.
    fn log_density(&self, count: f64) -> f64 {
        let Self { white, black, drawn } = *self;
        let chance = drawn / (white + black);
        let binomial = |size, successes| Binomial { size, chance }.log_density(successes);
        binomial(white, count) + binomial(black, drawn - count) - binomial(white + black, drawn)
    }

    fn probability(&self, count: f64) -> Probability {
        let exchanged = Self { white: self.black, black: self.white, ..*self };
        by_smaller_tail(count >= self.mean(), |upper| match upper {
            true => exchanged.log_lower_tail(self.drawn - count - 1.0),
            false => self.log_lower_tail(count),
        })
    }

    fn quantile(&self, p: Probability) -> f64 {
        let total = self.white + self.black;
        let variance = self.mean() * (self.black / total) * (1.0 - self.drawn / total);
        let guess = self.mean() + normal::quantile(p) * variance.sqrt();
        inversion::count(p, guess, self.support().1, |count| super::probability(self, count))
    }
}

impl Draw for Hypergeometric {
    fn draw(&self, generator: &mut Generator) -> f64 {
        generator.hypergeometric(self.white, self.black, self.drawn)
    }
}

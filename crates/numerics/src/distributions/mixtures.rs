//! The noncentral chi-squared and F distributions. Each is its central one with the first shape
//! raised by a Poisson count, whose mean is half the noncentrality.
//!
//! Both tails are sums of positive terms, so neither is found by taking the other from 1.

use libm::log;

use super::{Distribution, Draw, Gamma, by_smaller_tail, inversion};
use crate::random::Generator;
use crate::special::{Form, Probability, gamma, peaks};

/// A distribution of positive values that grow in step with a gamma variable.
pub trait Raise: Distribution + Sized {
    /// With `extra` added to that variable's shape, the values are those of the distribution that
    /// this gives, times the number beside it.
    fn raised(&self, extra: f64) -> (Self, f64);
}

impl Raise for Gamma {
    fn raised(&self, extra: f64) -> (Self, f64) {
        (Self { shape: self.shape + extra, ..*self }, 1.0)
    }
}

/// `central` has a positive shape, and the `mean` of the count is finite and positive.
pub struct PoissonMixture<D> {
    pub central: D,
    pub mean: f64,
}

impl<D: Raise> PoissonMixture<D> {
    /// The logarithm of the mean, over the count, of what `log_value` gives the logarithm of.
    fn log_mean(&self, log_value: impl Fn(&D, f64) -> f64) -> f64 {
        peaks::log_sum(self.mean, |count| {
            let (raised, stretch) = self.central.raised(count);
            gamma::log_poisson_term(count, self.mean) + log_value(&raised, stretch)
        })
    }
}

impl<D: Raise> Distribution for PoissonMixture<D> {
    fn support(&self) -> (f64, f64) {
        self.central.support()
    }

    fn point_mass(&self) -> Option<f64> {
        self.central.point_mass()
    }

    fn log_density(&self, x: f64) -> f64 {
        if x == 0.0 {
            return self.central.log_density(x) - self.mean;
        }
        self.log_mean(|raised, stretch| raised.log_density(x / stretch) - log(stretch))
    }

    fn probability(&self, x: f64) -> Probability {
        let (typical, stretch) = self.central.raised(self.mean);
        by_smaller_tail(super::probability(&typical, x / stretch).is_above_median(), |upper| {
            let form = Form { upper, log: true };
            self.log_mean(|raised, stretch| super::probability(raised, x / stretch).get(form))
        })
    }

    fn quantile(&self, p: Probability) -> f64 {
        let (typical, stretch) = self.central.raised(self.mean);
        let measure = |x| (self.probability(x), self.log_density(x) + log(x));
        inversion::positive(p, typical.quantile(p) * stretch, measure)
    }
}

impl<D: Raise + Draw> Draw for PoissonMixture<D> {
    fn draw(&self, generator: &mut Generator) -> f64 {
        let (raised, stretch) = self.central.raised(generator.poisson(self.mean));
        raised.draw(generator) * stretch
    }
}

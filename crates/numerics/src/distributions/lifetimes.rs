//! The log-normal and Weibull distributions, which are transforms of a normal and of an exponential
//! variable.

use libm::{exp, log, log1p, pow};

use super::{Distribution, Draw, Normal};
use crate::random::Generator;
use crate::special::{Form, Probability, log_power};

pub struct LogNormal {
    pub logarithm: Normal,
}

impl Distribution for LogNormal {
    fn support(&self) -> (f64, f64) {
        (0.0, f64::INFINITY)
    }

    fn point_mass(&self) -> Option<f64> {
        self.logarithm.point_mass().map(exp)
    }

    fn log_density(&self, x: f64) -> f64 {
        if x == 0.0 { f64::NEG_INFINITY } else { self.logarithm.log_density(log(x)) - log(x) }
    }

    fn probability(&self, x: f64) -> Probability {
        self.logarithm.probability(log(x))
    }

    fn quantile(&self, p: Probability) -> f64 {
        exp(self.logarithm.quantile(p))
    }
}

impl Draw for LogNormal {
    fn draw(&self, generator: &mut Generator) -> f64 {
        exp(self.logarithm.draw(generator))
    }
}

/// The Weibull distribution. Both parameters are finite and positive.
#[derive(Clone, Copy)]
pub struct Weibull {
    pub shape: f64,
    pub scale: f64,
}

impl Weibull {
    /// `log(x / scale)`. The quotient may overflow, and near 1 a large shape magnifies its rounding.
    fn log_ratio(&self, x: f64) -> f64 {
        match x / self.scale {
            0.5..2.0 => log1p((x - self.scale) / self.scale),
            ratio if ratio.is_normal() => log(ratio),
            _ => log(x) - log(self.scale),
        }
    }

    /// The cumulative hazard, `(x / scale)^shape`, which has an exponential distribution.
    fn hazard(&self, x: f64) -> f64 {
        match x / self.scale {
            ratio if ratio.is_normal() && self.shape <= 8.0 => pow(ratio, self.shape),
            _ => exp(self.shape * self.log_ratio(x)),
        }
    }
}

impl Distribution for Weibull {
    fn support(&self) -> (f64, f64) {
        (0.0, f64::INFINITY)
    }

    fn point_mass(&self) -> Option<f64> {
        None
    }

    fn log_density(&self, x: f64) -> f64 {
        let (Self { shape, scale }, hazard) = (*self, self.hazard(x));
        if hazard.is_infinite() {
            return f64::NEG_INFINITY;
        }
        log(shape) - log(scale) + log_power(self.log_ratio(x), shape - 1.0) - hazard
    }

    fn probability(&self, x: f64) -> Probability {
        match self.hazard(x) {
            // So small a hazard equals the lower tail, and only its logarithm has all its digits.
            ..f64::MIN_POSITIVE => Form::LOG_LOWER.of(self.shape * self.log_ratio(x)),
            hazard => Form::LOG_UPPER.of(-hazard),
        }
    }

    fn quantile(&self, p: Probability) -> f64 {
        let log_hazard = match -p.get(Form::LOG_UPPER) {
            ..f64::MIN_POSITIVE => p.get(Form::LOG_LOWER),
            hazard => log(hazard),
        };
        match exp(log_hazard / self.shape) {
            ratio if ratio.is_normal() => ratio * self.scale,
            _ => exp(log_hazard / self.shape + log(self.scale)),
        }
    }
}

impl Draw for Weibull {
    fn draw(&self, generator: &mut Generator) -> f64 {
        self.scale * pow(generator.gamma(1.0), 1.0 / self.shape)
    }
}

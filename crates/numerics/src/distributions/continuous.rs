//! The uniform, normal and gamma distributions.

use libm::{exp, lgamma, log};

use super::{Distribution, Draw, inversion};
use crate::random::Generator;
use crate::special::{Form, Probability, gamma, normal};

pub struct Uniform {
    pub min: f64,
    pub max: f64,
}

impl Distribution for Uniform {
    fn support(&self) -> (f64, f64) {
        (self.min, self.max)
    }

    fn point_mass(&self) -> Option<f64> {
        (self.min == self.max).then_some(self.min)
    }

    fn log_density(&self, _: f64) -> f64 {
        0.0 - log(self.max - self.min)
    }

    fn density(&self, _: f64) -> f64 {
        1.0 / (self.max - self.min)
    }

    fn probability(&self, x: f64) -> Probability {
        let (below, above) = (x - self.min, self.max - x);
        Form::LOWER.of(below.min(above) / (self.max - self.min)).mirrored_if(above < below)
    }

    fn quantile(&self, p: Probability) -> f64 {
        match p.is_above_median() {
            true => self.max - p.get(Form::UPPER) * (self.max - self.min),
            false => self.min + p.get(Form::LOWER) * (self.max - self.min),
        }
    }
}

impl Draw for Uniform {
    fn draw(&self, generator: &mut Generator) -> f64 {
        self.min + generator.uniform() * (self.max - self.min)
    }
}

pub struct Normal {
    pub mean: f64,
    pub sd: f64,
}

impl Distribution for Normal {
    fn support(&self) -> (f64, f64) {
        (f64::NEG_INFINITY, f64::INFINITY)
    }

    fn point_mass(&self) -> Option<f64> {
        (self.sd == 0.0 || self.mean.is_infinite()).then_some(self.mean)
    }

    fn log_density(&self, x: f64) -> f64 {
        normal::log_density((x - self.mean) / self.sd) - log(self.sd)
    }

    fn probability(&self, x: f64) -> Probability {
        normal::probability((x - self.mean) / self.sd)
    }

    fn quantile(&self, p: Probability) -> f64 {
        self.mean + self.sd * normal::quantile(p)
    }
}

impl Draw for Normal {
    fn draw(&self, generator: &mut Generator) -> f64 {
        self.mean + self.sd * generator.normal()
    }
}

pub struct Gamma {
    pub shape: f64,
    pub scale: f64,
}

impl Distribution for Gamma {
    fn support(&self) -> (f64, f64) {
        (0.0, f64::INFINITY)
    }

    fn point_mass(&self) -> Option<f64> {
        match (self.shape, self.scale) {
            (0.0, _) | (_, 0.0) => Some(0.0),
            (f64::INFINITY, _) | (_, f64::INFINITY) => Some(f64::INFINITY),
            _ => None,
        }
    }

    fn log_density(&self, x: f64) -> f64 {
        let Self { shape, scale } = *self;
        // Subtracting 1 from a small shape would lose its digits.
        if shape < 1.0 && x > 0.0 {
            gamma::log_kernel(shape, x / scale) - log(x)
        } else if shape < 1.0 {
            f64::INFINITY
        } else {
            gamma::log_poisson_term(shape - 1.0, x / scale) - log(scale)
        }
    }

    fn probability(&self, x: f64) -> Probability {
        gamma::incomplete(self.shape, x / self.scale)
    }

    fn quantile(&self, p: Probability) -> f64 {
        let shape = self.shape;
        if shape == 1.0 {
            return -p.get(Form::LOG_UPPER) * self.scale;
        }
        // The search starts from Wilson and Hilferty's approximation, by which the cube root of a
        // gamma variable is nearly normal. That fails near zero, where the lower tail is close to a
        // power of `x` instead.
        let root = 1.0 - 1.0 / (9.0 * shape) + normal::quantile(p) / (3.0 * shape.sqrt());
        let beside_zero = exp((p.get(Form::LOG_LOWER) + lgamma(shape + 1.0)) / shape);
        let guess = beside_zero.max(shape * root * root * root);
        let measure = |x| (gamma::incomplete(shape, x), gamma::log_kernel(shape, x));
        inversion::positive(p, guess, measure) * self.scale
    }
}

impl Draw for Gamma {
    fn draw(&self, generator: &mut Generator) -> f64 {
        generator.gamma(self.shape) * self.scale
    }
}

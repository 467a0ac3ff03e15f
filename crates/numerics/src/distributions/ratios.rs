//! The beta, F and t distributions: three views of a ratio of two gamma variables.

use std::f64::consts::{LN_2, PI};

use libm::{exp, log};

use super::mixtures::Raise;
use super::{Distribution, Draw, Gamma, inversion};
use crate::random::Generator;
use crate::special::beta::Point;
use crate::special::factorials::{log_beta, log_gamma_ratio};
use crate::special::{Form, Probability, beta, gamma, log_power, normal};

/// A rough quantile of the F distribution with shapes `a` and `b`, whose logarithm is nearly
/// normal.
fn rough_ratio(a: f64, b: f64, p: Probability) -> f64 {
    if a.min(b) < 1.0 { 1.0 } else { exp(normal::quantile(p) * (1.0 / a + 1.0 / b).sqrt()) }
}

/// What [`inversion::positive`] needs to know of a point: its probability, and the log density of
/// its log odds.
fn measure(a: f64, b: f64, point: Point) -> (Probability, f64) {
    (beta::incomplete(a, b, point), beta::log_kernel(a, b, point))
}

/// The beta distribution. Its shapes are not both zero.
#[derive(Clone, Copy)]
pub struct Beta {
    pub a: f64,
    pub b: f64,
}

impl Distribution for Beta {
    fn support(&self) -> (f64, f64) {
        (0.0, 1.0)
    }

    fn point_mass(&self) -> Option<f64> {
        match (self.a, self.b) {
            (f64::INFINITY, f64::INFINITY) => Some(0.5),
            (0.0, _) | (_, f64::INFINITY) => Some(0.0),
            (f64::INFINITY, _) | (_, 0.0) => Some(1.0),
            _ => None,
        }
    }

    fn log_density(&self, x: f64) -> f64 {
        let (Self { a, b }, point) = (*self, Point::new(x));
        if a.min(b) <= 2.0 || x == 0.0 || x == 1.0 {
            log_power(point.log_x, a - 1.0) + log_power(point.log_y, b - 1.0) - log_beta(a, b)
        } else {
            beta::log_kernel(a, b, point) - point.log_x - point.log_y
        }
    }

    fn probability(&self, x: f64) -> Probability {
        beta::incomplete(self.a, self.b, Point::new(x))
    }

    fn quantile(&self, p: Probability) -> f64 {
        let Self { a, b } = *self;
        let point = |odds| Point::from_odds(odds, || log(odds));
        let guess = a / b * rough_ratio(a, b, p);
        point(inversion::positive(p, guess, |odds| measure(a, b, point(odds)))).x
    }
}

impl Draw for Beta {
    fn draw(&self, generator: &mut Generator) -> f64 {
        generator.beta(self.a, self.b)
    }
}

/// The F distribution. `a` and `b` are half of its two degrees of freedom, which are the shapes of
/// the matching beta distribution.
pub struct Fisher {
    a: f64,
    b: f64,
}

impl Fisher {
    pub fn new(df1: f64, df2: f64) -> Self {
        Self { a: 0.5 * df1, b: 0.5 * df2 }
    }

    /// With infinite degrees of freedom on one side, only the other side varies. Gives that
    /// side's distribution, and whether it is the divisor.
    fn lone_side(&self) -> Option<(Gamma, bool)> {
        let shape = self.a.min(self.b);
        let side = Gamma { shape, scale: 1.0 / shape };
        self.a.max(self.b).is_infinite().then_some((side, self.a.is_infinite()))
    }

    fn point(&self, x: f64) -> Point {
        let log_odds = || log(x) + log(self.a) - log(self.b);
        let ratio = self.a / self.b;
        Point::from_odds(if ratio.is_normal() { x * ratio } else { exp(log_odds()) }, log_odds)
    }
}

impl Distribution for Fisher {
    fn support(&self) -> (f64, f64) {
        (0.0, f64::INFINITY)
    }

    fn point_mass(&self) -> Option<f64> {
        self.a.min(self.b).is_infinite().then_some(1.0)
    }

    fn log_density(&self, x: f64) -> f64 {
        if x == 0.0 {
            return log_power(f64::NEG_INFINITY, self.a - 1.0);
        }
        let log_kernel = match self.lone_side() {
            Some((side, true)) => gamma::log_kernel(side.shape, side.shape / x),
            Some((side, false)) => gamma::log_kernel(side.shape, side.shape * x),
            None => beta::log_kernel(self.a, self.b, self.point(x)),
        };
        log_kernel - log(x)
    }

    fn probability(&self, x: f64) -> Probability {
        match self.lone_side() {
            Some((side, true)) => side.probability(1.0 / x).mirrored(),
            Some((side, false)) => side.probability(x),
            None => beta::incomplete(self.a, self.b, self.point(x)),
        }
    }

    fn quantile(&self, p: Probability) -> f64 {
        let Self { a, b } = *self;
        match self.lone_side() {
            Some((side, true)) => 1.0 / side.quantile(p.mirrored()),
            Some((side, false)) => side.quantile(p),
            None => inversion::positive(p, rough_ratio(a, b, p), |x| measure(a, b, self.point(x))),
        }
    }
}

impl Draw for Fisher {
    fn draw(&self, generator: &mut Generator) -> f64 {
        exp(generator.log_gamma_over_mean(self.a) - generator.log_gamma_over_mean(self.b))
    }
}

impl Raise for Fisher {
    fn raised(&self, extra: f64) -> (Self, f64) {
        (Self { a: self.a + extra, b: self.b }, 1.0 + extra / self.a)
    }
}

/// The t distribution. The square of a t variable has an F distribution, which gives the
/// probability of both tails together.
pub struct Student {
    pub df: f64,
}

impl Student {
    fn point(&self, t: f64) -> Point {
        Point::from_odds(t * (t / self.df), || 2.0 * log(t.abs()) - log(self.df))
    }
}

impl Distribution for Student {
    fn support(&self) -> (f64, f64) {
        (f64::NEG_INFINITY, f64::INFINITY)
    }

    fn point_mass(&self) -> Option<f64> {
        None
    }

    fn log_density(&self, t: f64) -> f64 {
        if self.df.is_infinite() {
            return normal::log_density(t);
        }
        let peak = log_gamma_ratio(0.5 * self.df, 0.5) - 0.5 * (log(self.df) + log(PI));
        peak + 0.5 * (self.df + 1.0) * self.point(t).log_y
    }

    fn probability(&self, t: f64) -> Probability {
        if self.df.is_infinite() || t == 0.0 {
            return normal::probability(t);
        }
        let both_tails = beta::incomplete(0.5, 0.5 * self.df, self.point(t)).get(Form::LOG_UPPER);
        Form::LOG_UPPER.of(both_tails - LN_2).mirrored_if(t < 0.0)
    }

    fn quantile(&self, p: Probability) -> f64 {
        let z = normal::quantile(p);
        if self.df.is_infinite() || z == 0.0 {
            return z;
        }
        let form = Form { upper: z > 0.0, log: false };
        let both_tails = match p.get(form) {
            tail if tail.is_normal() => Form::UPPER.of(2.0 * tail),
            _ => Form::LOG_UPPER.of(p.get(Form { log: true, ..form }) + LN_2),
        };
        let size = inversion::positive(both_tails, z.abs(), |t| {
            let (probability, log_kernel) = measure(0.5, 0.5 * self.df, self.point(t));
            (probability, log_kernel + LN_2)
        });
        size.copysign(z)
    }
}

impl Draw for Student {
    fn draw(&self, generator: &mut Generator) -> f64 {
        generator.normal() * exp(-0.5 * generator.log_gamma_over_mean(0.5 * self.df))
    }
}

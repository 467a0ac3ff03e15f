//! A family that is one of two others, as its parameters decide.

use super::{Distribution, Draw};
use crate::random::Generator;
use crate::special::Probability;

/// The `Simple` distribution is a limit of the `General` one, and is computed by its own methods.
/// For example, a noncentral t with a noncentrality of 0 is Student's t.
pub enum Either<Simple, General> {
    Simple(Simple),
    General(General),
}

macro_rules! whichever {
    ($either:ident.$method:ident($($argument:ident)?)) => {
        match $either {
            Either::Simple(distribution) => distribution.$method($($argument)?),
            Either::General(distribution) => distribution.$method($($argument)?),
        }
    };
}

impl<Simple: Distribution, General: Distribution> Distribution for Either<Simple, General> {
    const COUNTS: bool = General::COUNTS;

    fn support(&self) -> (f64, f64) {
        whichever!(self.support())
    }

    fn point_mass(&self) -> Option<f64> {
        whichever!(self.point_mass())
    }

    fn log_density(&self, x: f64) -> f64 {
        whichever!(self.log_density(x))
    }

    fn density(&self, x: f64) -> f64 {
        whichever!(self.density(x))
    }

    fn probability(&self, x: f64) -> Probability {
        whichever!(self.probability(x))
    }

    fn quantile(&self, p: Probability) -> f64 {
        whichever!(self.quantile(p))
    }
}

impl<Simple: Draw, General: Draw> Draw for Either<Simple, General> {
    fn draw(&self, generator: &mut Generator) -> f64 {
        whichever!(self.draw(generator))
    }
}

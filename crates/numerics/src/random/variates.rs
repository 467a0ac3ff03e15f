//! Draws from distributions. Every method is exact, and takes a few steps at any size of parameter.

use libm::{exp, log, log1p};

use super::Generator;

/// Under this mean, a count is drawn by inversion, adding up probabilities from zero.
const SMALL_MEAN: f64 = 30.0;

impl Generator {
    /// Marsaglia's polar method. Its second number is dropped, so that a draw leaves no state.
    pub fn normal(&mut self) -> f64 {
        loop {
            let (x, y) = (2.0 * self.uniform() - 1.0, 2.0 * self.uniform() - 1.0);
            let square = x * x + y * y;
            if square < 1.0 {
                return x * (-2.0 * log(square) / square).sqrt();
            }
        }
    }

    /// Marsaglia and Tsang's method, for a finite and positive shape.
    pub fn gamma(&mut self, shape: f64) -> f64 {
        if shape == 1.0 {
            return -log(self.uniform());
        } else if shape < 1.0 {
            return shape * exp(self.log_gamma_over_mean(shape));
        }
        let center = shape - 1.0 / 3.0;
        loop {
            let z = self.normal();
            let shift = z / (3.0 * center.sqrt());
            if shift <= -1.0 {
                continue;
            }
            let (chance, square) = (self.uniform(), z * z);
            let growth = shift * (3.0 + shift * (3.0 + shift));
            if chance < 1.0 - 0.0331 * square * square
                || log(chance) < 0.5 * square + center * (3.0 * log1p(shift) - growth)
            {
                let root = 1.0 + shift;
                return center * (root * root * root);
            }
        }
    }

    /// The logarithm of a gamma draw over its mean. For a small shape the draw itself underflows.
    pub fn log_gamma_over_mean(&mut self, shape: f64) -> f64 {
        if shape.is_infinite() {
            0.0
        } else if shape < 1.0 {
            log(self.gamma(shape + 1.0)) - log(shape) + log(self.uniform()) / shape
        } else {
            log(self.gamma(shape) / shape)
        }
    }

    pub fn beta(&mut self, a: f64, b: f64) -> f64 {
        if a.min(b) >= 1.0 {
            // Both draws are halved, so that their sum cannot overflow.
            let first = 0.5 * self.gamma(a);
            return first / (first + 0.5 * self.gamma(b));
        }
        let log_ratio = self.log_gamma_over_mean(a) - self.log_gamma_over_mean(b);
        let log_odds = log_ratio + (log(a) - log(b));
        let odds = exp(-log_odds.abs());
        if log_odds < 0.0 { odds / (1.0 + odds) } else { 1.0 - odds / (1.0 + odds) }
    }

    /// Draws a binomial count, which is how many of `size` uniform numbers fall under `chance`.
    ///
    /// For a large mean, only one of those numbers is drawn: the one whose rank is the mean, which
    /// has a beta distribution. Comparing it with `chance` decides all the numbers on one side of
    /// it, and those on the other side are a binomial again.
    pub fn binomial(&mut self, size: f64, chance: f64) -> f64 {
        if chance > 0.5 {
            return size - self.binomial(size, 1.0 - chance);
        }
        let rank = (size * chance).floor();
        if rank < SMALL_MEAN {
            let odds = chance / (1.0 - chance);
            return self.walk(exp(size * log1p(-chance)), |k| odds * (size - k) / (k + 1.0));
        }
        match self.beta(rank, size - rank + 1.0) {
            cut if cut <= chance => rank + self.binomial(size - rank, (chance - cut) / (1.0 - cut)),
            cut => self.binomial(rank - 1.0, chance / cut),
        }
    }

    /// Draws a Poisson count, which is how many arrivals come before the time `mean`.
    ///
    /// For a large mean, it draws the time of the arrival that is due then, which has a gamma
    /// distribution. If that is early, the time that is left gives a small Poisson count. If it is
    /// late, the arrivals before it give a binomial one.
    pub fn poisson(&mut self, mean: f64) -> f64 {
        if mean < SMALL_MEAN {
            return self.walk(exp(-mean), |k| mean / (k + 1.0));
        }
        let rank = mean.floor();
        match self.gamma(rank) {
            time if time <= mean => rank + self.poisson(mean - time),
            time => self.binomial(rank - 1.0, mean / time),
        }
    }

    /// Draws how many white balls are among those `drawn` from an urn, without replacement.
    ///
    /// Each ball is first taken by itself, with the chance that gives the right number on average.
    /// The surplus is then put back, or the shortfall taken from what is left. Either is a draw of
    /// the same kind, of about the square root of as many balls.
    pub fn hypergeometric(&mut self, white: f64, black: f64, drawn: f64) -> f64 {
        if drawn == 0.0 {
            return 0.0;
        }
        let chance = drawn / (white + black);
        let (whites, blacks) = (self.binomial(white, chance), self.binomial(black, chance));
        match whites + blacks - drawn {
            surplus if surplus > 0.0 => whites - self.hypergeometric(whites, blacks, surplus),
            surplus => whites + self.hypergeometric(white - whites, black - blacks, -surplus),
        }
    }

    /// Draws a count by inversion, given the chance of 0. `ratio(k)` is the chance of `k + 1` over
    /// that of `k`.
    fn walk(&mut self, chance_of_zero: f64, ratio: impl Fn(f64) -> f64) -> f64 {
        loop {
            let (mut left, mut chance, mut count) = (self.uniform(), chance_of_zero, 0.0);
            // Rounding may leave the chances just short of 1, and a draw beyond them is repeated.
            while chance > 0.0 {
                if left <= chance {
                    return count;
                }
                left -= chance;
                chance *= ratio(count);
                count += 1.0;
            }
        }
    }
}

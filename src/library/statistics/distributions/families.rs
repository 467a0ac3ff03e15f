//! The parameters of each family of distributions: their names in stdlib/, their domains, and the
//! rules that involve several at once.

use jme_base::{Outcome, fail};
use jme_numerics::distributions::{
    Beta, Binomial, Distribution, Either, Fisher, Gamma, Hypergeometric, LogNormal,
    NegativeBinomial, NoncentralStudent, Normal, Poisson, PoissonMixture, Student,
    StudentizedRange, Uniform, Weibull,
};
use jme_vm::value::Value;

use super::Domain;

pub const MOST_PARAMETERS: usize = 3;

/// The values of a family's parameters, each in its domain, and then zeros.
pub type Numbers = [f64; MOST_PARAMETERS];

/// A distribution as a program names it.
pub trait Family: Distribution + Sized {
    const PARAMETERS: &[(&str, Domain)];
    /// The parameter that says how many values to draw.
    const DRAWS: &str = "n";

    fn new(numbers: Numbers) -> Outcome<Self>;
}

impl Family for Normal {
    const PARAMETERS: &[(&str, Domain)] = &[("mean", Domain::Any), ("sd", Domain::NotNegative)];

    fn new([mean, sd, _]: Numbers) -> Outcome<Self> {
        Ok(Self { mean, sd })
    }
}

impl Family for LogNormal {
    const PARAMETERS: &[(&str, Domain)] =
        &[("meanlog", Domain::Any), ("sdlog", Domain::NotNegative)];

    fn new([mean, sd, _]: Numbers) -> Outcome<Self> {
        Ok(Self { logarithm: Normal { mean, sd } })
    }
}

pub type AnyStudent = Either<Student, NoncentralStudent>;

impl Family for AnyStudent {
    const PARAMETERS: &[(&str, Domain)] = &[("df", Domain::Positive), ("ncp", Domain::Shift)];

    fn new([df, shift, _]: Numbers) -> Outcome<Self> {
        Ok(match shift {
            0.0 => Self::Simple(Student { df }),
            _ => Self::General(NoncentralStudent { df, shift }),
        })
    }
}

type MaybeNoncentral<D> = Either<D, PoissonMixture<D>>;

fn with_noncentrality<D>(central: D, noncentrality: f64) -> MaybeNoncentral<D> {
    match 0.5 * noncentrality {
        0.0 => Either::Simple(central),
        mean => Either::General(PoissonMixture { central, mean }),
    }
}

pub type AnyFisher = MaybeNoncentral<Fisher>;

impl Family for AnyFisher {
    const PARAMETERS: &[(&str, Domain)] =
        &[("df1", Domain::Positive), ("df2", Domain::Positive), ("ncp", Domain::Noncentrality)];

    fn new([df1, df2, noncentrality]: Numbers) -> Outcome<Self> {
        Ok(with_noncentrality(Fisher::new(df1, df2), noncentrality))
    }
}

/// Only the chi-squared functions pass on a noncentrality.
pub type AnyGamma = MaybeNoncentral<Gamma>;

impl Family for AnyGamma {
    const PARAMETERS: &[(&str, Domain)] = &[
        ("shape", Domain::NotNegative),
        ("scale", Domain::NotNegative),
        ("ncp", Domain::Noncentrality),
    ];

    fn new([shape, scale, noncentrality]: Numbers) -> Outcome<Self> {
        if shape == 0.0 && noncentrality > 0.0 {
            fail!("`df` must be above 0 where `ncp` is");
        }
        Ok(with_noncentrality(Gamma { shape, scale }, noncentrality))
    }
}

impl Family for Beta {
    const PARAMETERS: &[(&str, Domain)] =
        &[("shape1", Domain::NotNegative), ("shape2", Domain::NotNegative)];

    fn new([a, b, _]: Numbers) -> Outcome<Self> {
        if a == 0.0 && b == 0.0 {
            fail!("`shape1` and `shape2` must not both be 0");
        }
        Ok(Self { a, b })
    }
}

impl Family for Weibull {
    const PARAMETERS: &[(&str, Domain)] =
        &[("shape", Domain::FinitePositive), ("scale", Domain::FinitePositive)];

    fn new([shape, scale, _]: Numbers) -> Outcome<Self> {
        Ok(Self { shape, scale })
    }
}

impl Family for Uniform {
    const PARAMETERS: &[(&str, Domain)] = &[("min", Domain::Finite), ("max", Domain::Finite)];

    fn new([min, max, _]: Numbers) -> Outcome<Self> {
        let both = || format!("{} and {}", Value::from(min), Value::from(max));
        if min > max {
            fail!("`min` must not be above `max`, but they are {}", both());
        } else if (max - min).is_infinite() {
            fail!("the distance between `min` and `max` must fit a Float, but they are {}", both());
        }
        Ok(Self { min, max })
    }
}

impl Family for StudentizedRange {
    const PARAMETERS: &[(&str, Domain)] = &[("nmeans", Domain::Means), ("df", Domain::Positive)];

    fn new([means, df, _]: Numbers) -> Outcome<Self> {
        Ok(Self { means: means.round(), df })
    }
}

impl Family for Binomial {
    const PARAMETERS: &[(&str, Domain)] = &[("size", Domain::Count), ("prob", Domain::Probability)];

    fn new([size, chance, _]: Numbers) -> Outcome<Self> {
        Ok(Self { size: size.round(), chance })
    }
}

impl Family for Poisson {
    const PARAMETERS: &[(&str, Domain)] = &[("lambda", Domain::NotNegative)];

    fn new([mean, ..]: Numbers) -> Outcome<Self> {
        Ok(Self { mean })
    }
}

impl Family for NegativeBinomial {
    const PARAMETERS: &[(&str, Domain)] =
        &[("size", Domain::FiniteNotNegative), ("prob", Domain::PositiveProbability)];

    fn new([size, chance, _]: Numbers) -> Outcome<Self> {
        Ok(Self::with_chance(size, chance))
    }
}

pub type NegativeBinomialByMean = Either<Poisson, NegativeBinomial>;

impl Family for NegativeBinomialByMean {
    const PARAMETERS: &[(&str, Domain)] =
        &[("size", Domain::NotNegative), ("mu", Domain::FiniteNotNegative)];

    fn new([size, mean, _]: Numbers) -> Outcome<Self> {
        Ok(match size {
            f64::INFINITY => Self::Simple(Poisson { mean }),
            _ => Self::General(NegativeBinomial::with_mean(size, mean)),
        })
    }
}

impl Family for Hypergeometric {
    const PARAMETERS: &[(&str, Domain)] =
        &[("m", Domain::Count), ("n", Domain::Count), ("k", Domain::Count)];
    const DRAWS: &str = "nn";

    fn new(numbers: Numbers) -> Outcome<Self> {
        let [white, black, drawn] = numbers.map(f64::round);
        let total = white + black;
        if total > 1e15 {
            fail!("`m + n` must not be above 1e15, but it is {}", Value::from(total));
        } else if drawn > total {
            let [drawn, total] = [drawn, total].map(crate::library::rounding::whole);
            fail!("`k` must not be above `m + n`, but they are {drawn} and {total}");
        }
        Ok(Self { white, black, drawn })
    }
}

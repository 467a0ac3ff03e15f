//! The `d`, `p`, `q` and `r` functions of each distribution, and the factorials.
//!
//! As in R, these give the density, the cumulative probability, the quantile and random draws. Each
//! of the four is written once, for any [`Family`], and broadcasts over its data and the family's
//! parameters.

mod domains;
mod families;

use std::array;

use jme_base::Outcome;
use jme_numerics::distributions;
use jme_numerics::distributions::{
    Beta, Binomial, Draw, Hypergeometric, LogNormal, NegativeBinomial, Normal, Poisson,
    StudentizedRange, Uniform, Weibull,
};
use jme_numerics::special::{Form, factorials};
use jme_vm::value::{Elements, Value, check_words};

use self::domains::Domain;
use self::families::{
    AnyFisher, AnyGamma, AnyStudent, Family, MOST_PARAMETERS, NegativeBinomialByMean, Numbers,
};
use crate::library::math::each_float;
use crate::library::rounding::whole;
use crate::library::{Call, Native, broadcast};

pub const NATIVES: &[Native] = &[
    Native::new("dnorm", density::<Normal>),
    Native::new("pnorm", probability::<Normal>),
    Native::new("qnorm", quantile::<Normal>),
    Native::new("rnorm", random::<Normal>),
    Native::new("dt", density::<AnyStudent>),
    Native::new("pt", probability::<AnyStudent>),
    Native::new("qt", quantile::<AnyStudent>),
    Native::new("rt", random::<AnyStudent>),
    Native::new("df", density::<AnyFisher>),
    Native::new("pf", probability::<AnyFisher>),
    Native::new("qf", quantile::<AnyFisher>),
    Native::new("rf", random::<AnyFisher>),
    Native::new("dbeta", density::<Beta>),
    Native::new("pbeta", probability::<Beta>),
    Native::new("qbeta", quantile::<Beta>),
    Native::new("rbeta", random::<Beta>),
    Native::new("_dgamma", density::<AnyGamma>),
    Native::new("_pgamma", probability::<AnyGamma>),
    Native::new("_qgamma", quantile::<AnyGamma>),
    Native::new("_rgamma", random::<AnyGamma>),
    Native::new("dunif", density::<Uniform>),
    Native::new("punif", probability::<Uniform>),
    Native::new("qunif", quantile::<Uniform>),
    Native::new("runif", random::<Uniform>),
    Native::new("dbinom", density::<Binomial>),
    Native::new("pbinom", probability::<Binomial>),
    Native::new("qbinom", quantile::<Binomial>),
    Native::new("rbinom", random::<Binomial>),
    Native::new("dpois", density::<Poisson>),
    Native::new("ppois", probability::<Poisson>),
    Native::new("qpois", quantile::<Poisson>),
    Native::new("rpois", random::<Poisson>),
    Native::new("dlnorm", density::<LogNormal>),
    Native::new("plnorm", probability::<LogNormal>),
    Native::new("qlnorm", quantile::<LogNormal>),
    Native::new("rlnorm", random::<LogNormal>),
    Native::new("dweibull", density::<Weibull>),
    Native::new("pweibull", probability::<Weibull>),
    Native::new("qweibull", quantile::<Weibull>),
    Native::new("rweibull", random::<Weibull>),
    Native::new("_dnbinom", density::<NegativeBinomial>),
    Native::new("_pnbinom", probability::<NegativeBinomial>),
    Native::new("_qnbinom", quantile::<NegativeBinomial>),
    Native::new("_rnbinom", random::<NegativeBinomial>),
    Native::new("_dnbinom_by_mean", density::<NegativeBinomialByMean>),
    Native::new("_pnbinom_by_mean", probability::<NegativeBinomialByMean>),
    Native::new("_qnbinom_by_mean", quantile::<NegativeBinomialByMean>),
    Native::new("_rnbinom_by_mean", random::<NegativeBinomialByMean>),
    Native::new("dhyper", density::<Hypergeometric>),
    Native::new("phyper", probability::<Hypergeometric>),
    Native::new("qhyper", quantile::<Hypergeometric>),
    Native::new("rhyper", random::<Hypergeometric>),
    Native::new("ptukey", probability::<StudentizedRange>),
    Native::new("qtukey", quantile::<StudentizedRange>),
    Native::new("_not_negative", not_negative),
    Native::new("lgamma", |call| each_float(call, libm::lgamma)),
    Native::new("factorial", factorial),
    Native::new("choose", |call| coefficient(call, factorials::choose)),
    Native::new("lchoose", |call| coefficient(call, factorials::log_choose)),
];

fn density<F: Family>(call: &mut Call) -> Outcome<Value> {
    let log = call.bool("log")?;
    each(Domain::Any.read(call, "x")?, parameters::<F>(call)?, &|x, numbers| {
        Ok(distributions::density(&F::new(numbers)?, x, log).into())
    })
}

fn probability<F: Family>(call: &mut Call) -> Outcome<Value> {
    let form = form(call)?;
    each(Domain::Any.read(call, "q")?, parameters::<F>(call)?, &|q, numbers| {
        Ok(distributions::probability(&F::new(numbers)?, q).get(form).into())
    })
}

fn quantile<F: Family>(call: &mut Call) -> Outcome<Value> {
    let form = form(call)?;
    let domain = if form.log { Domain::LogProbability } else { Domain::Probability };
    each(domain.read(call, "p")?, parameters::<F>(call)?, &|p, numbers| {
        Ok(outcome::<F>(distributions::quantile(&F::new(numbers)?, form.of(p))))
    })
}

fn random<F: Family + Draw>(call: &mut Call) -> Outcome<Value> {
    let count = check_words(super::chance::count(call, F::DRAWS)? as u128)?;
    let mut parameters: [_; MOST_PARAMETERS] = array::from_fn(|_| PerDraw::Constant(0.0));
    for (parameter, &(name, domain)) in parameters.iter_mut().zip(F::PARAMETERS) {
        *parameter = PerDraw::read(call, name, domain, count)?;
    }
    let generator = call.world.generator();
    let draw = |at| {
        jme_base::checkpoint();
        let mut numbers = Numbers::default();
        for (number, parameter) in numbers.iter_mut().zip(&parameters[..F::PARAMETERS.len()]) {
            let Some(given) = parameter.at(at) else { return Ok(Value::Null) };
            *number = given;
        }
        if numbers.iter().any(|number| number.is_nan()) {
            return Ok(f64::NAN.into());
        }
        Ok(outcome::<F>(distributions::draw(&F::new(numbers)?, generator)))
    };
    (0..count).map(draw).collect()
}

/// The value that a parameter has in each of several random draws.
enum PerDraw {
    Constant(f64),
    Varying(Elements),
}

impl PerDraw {
    #[inline(always)]
    fn read(call: &Call, name: &str, domain: Domain, draws: usize) -> Outcome<Self> {
        match domain.read(call, name)? {
            Value::Vector(vector) if vector.elements().len() == draws => {
                Ok(Self::Varying(vector.snapshot()))
            }
            value => (value.as_number().map(Self::Constant))
                .ok_or_else(|| call.wrong(name, &format!("one number or a Vector of {draws}"))),
        }
    }

    fn at(&self, draw: usize) -> Option<f64> {
        match self {
            Self::Constant(number) => Some(*number),
            Self::Varying(numbers) => numbers.get(draw)?.as_number(),
        }
    }
}

/// The arguments that hold a family's parameters, with `None` for those that it lacks.
type Parameters<'a> = [Option<&'a Value>; MOST_PARAMETERS];

#[inline(always)]
fn parameters<'a, F: Family>(call: &'a Call) -> Outcome<Parameters<'a>> {
    let mut values = Parameters::default();
    for (value, &(name, domain)) in values.iter_mut().zip(F::PARAMETERS) {
        *value = Some(domain.read(call, name)?);
    }
    Ok(values)
}

fn form(call: &Call) -> Outcome<Form> {
    Ok(Form { upper: call.bool("upper")?, log: call.bool("log")? })
}

/// The outcomes of a discrete distribution are Ints.
fn outcome<F: Family>(x: f64) -> Value {
    if F::COUNTS { whole(x) } else { x.into() }
}

/// Broadcasts `function` over the data and the parameters, which have been checked. It is given 0
/// for a parameter that the family lacks. A NaN in any of them makes the result NaN.
fn each(
    data: &Value,
    parameters: Parameters,
    function: &dyn Fn(f64, Numbers) -> Outcome<Value>,
) -> Outcome<Value> {
    let zero = Value::Int(0);
    let [first, second, third] = parameters.map(|value| value.unwrap_or(&zero));
    broadcast::each_present([data, first, second, third], |values| {
        let all @ [x, numbers @ ..] = values.map(|value| value.as_number().unwrap_or_default());
        if all.iter().any(|x| x.is_nan()) { Ok(f64::NAN.into()) } else { function(x, numbers) }
    })
}

fn not_negative(call: &mut Call) -> Outcome<Value> {
    Domain::NotNegative.check(call.value("x")?, &call.text("name")?)?;
    call.take("x")
}

fn factorial(call: &mut Call) -> Outcome<Value> {
    Domain::Factorial.read(call, "x")?;
    each_float(call, |x| libm::tgamma(x + 1.0))
}

fn coefficient(call: &mut Call, function: fn(f64, f64) -> f64) -> Outcome<Value> {
    let (n, k) = (Domain::Any.read(call, "n")?, Domain::Whole.read(call, "k")?);
    each(n, [Some(k), None, None], &|n, [k, ..]| Ok(function(n, k.round()).into()))
}

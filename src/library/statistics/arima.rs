//! The filters of `arima`. Each takes its model as `ar`, `ma` and `differences`, which are the
//! coefficients of its polynomials once the seasonal parts have been multiplied in.

use jme_base::{Fault, Outcome};
use jme_numerics::arima::{self, Process};
use jme_vm::value::{Elements, Map, Value, check_words};

use super::chance::count;
use super::inputs::{with_nulls, with_vectors};
use crate::library::math::floats;
use crate::library::{Call, Native};

pub const NATIVES: &[Native] = &[
    Native::new("_innovations", innovations),
    Native::new("_conditional_errors", conditional_errors),
    Native::new("_process_forecast", forecast),
];

fn innovations(call: &mut Call) -> Outcome<Value> {
    let Some(process) = process(call)? else { return Ok(Value::Null) };
    let found = with_vectors(call.value("series")?, |series| {
        check_words(series.len() as u128 * series[0].len() as u128)?;
        Ok(process.innovations(series))
    })?;
    if !found.log_determinant.is_finite() {
        return Ok(Value::Null);
    }
    let errors = found.errors.into_iter().map(with_nulls).collect();
    Ok(Map::from_iter([("errors", errors), ("log_determinant", found.log_determinant.into())])
        .into())
}

fn conditional_errors(call: &mut Call) -> Outcome<Value> {
    let (ar, ma) = (coefficients(call, "ar")?, coefficients(call, "ma")?);
    with_vectors(call.value("series")?, |series| {
        let errors = |values| Elements::from(arima::conditional_errors(&ar, &ma, values));
        Ok(series.iter().copied().map(errors).collect())
    })
}

fn forecast(call: &mut Call) -> Outcome<Value> {
    let process = process(call)?.ok_or_else(|| Fault::new("the model is not stationary"))?;
    let (values, count) = (call.vector("v")?.snapshot(), count(call, "n")?);
    check_words(values.len() as u128 + 3 * count as u128)?;
    let (means, variances) = process.forecast(&floats(&values)?, count);
    let fields = [("means", means), ("variances", variances)];
    Ok(Map::from_iter(fields.map(|(name, numbers)| (name, Elements::from(numbers).into()))).into())
}

fn process(call: &Call) -> Outcome<Option<Process>> {
    let (ar, ma) = (coefficients(call, "ar")?, coefficients(call, "ma")?);
    Ok(Process::new(&ar, &ma, &coefficients(call, "differences")?))
}

fn coefficients(call: &Call, name: &str) -> Outcome<Vec<f64>> {
    Ok(floats(&call.vector(name)?.snapshot())?.into_owned())
}

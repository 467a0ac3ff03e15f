//! Seeding the random generator, and choosing the positions of a sample. stdlib/ then gathers the
//! elements or the rows at those positions.

use jme_base::{Fault, Outcome, fail};
use jme_numerics::random::Generator;
use jme_vm::value::{Elements, Nullable, Value, check_length, check_words};

use crate::library::math::floats;
use crate::library::{Call, Native};

pub const NATIVES: &[Native] =
    &[Native::new("seed", seed), Native::new("_draw_positions", draw_positions)];

fn seed(call: &mut Call) -> Outcome<Value> {
    let &Value::Int(seed) = call.value("n")? else { return Err(call.wrong("n", "an Int")) };
    *call.world.generator() = Generator::seeded(seed.cast_unsigned());
    Ok(Value::Null)
}

/// Reads how many values to draw. A whole Float will do, since a million is usually written `1e6`.
pub fn count(call: &Call, name: &str) -> Outcome<usize> {
    let value = call.value(name)?;
    match value.as_number() {
        Some(count) if count >= 0.0 && count.fract() == 0.0 => check_length(count as u128),
        _ => fail!("`{name}` must be a whole number from 0 up, but it is {}", value.describe()),
    }
}

fn draw_positions(call: &mut Call) -> Outcome<Value> {
    let (length, wanted) = (count(call, "length")?, count(call, "n")?);
    let replace = call.bool("replace")?;
    let weights = call.optional("weights", |call, name| weights(call.vector(name)?.snapshot()))?;
    let (available, which) = match &weights {
        Some(weights) => (weights.iter().filter(|&&w| w > 0.0).count(), " with a weight above 0"),
        None => (length, ""),
    };
    if wanted > 0 && available == 0 {
        fail!("there is nothing{which} to draw from");
    } else if wanted > available && !replace {
        return Err(Fault::new(format!("cannot draw {wanted} from only {available}{which}"))
            .with_help("`replace: true` lets each be drawn more than once"));
    }
    check_words(wanted as u128)?;
    let generator = call.world.generator();
    let positions = match (weights, replace) {
        (None, true) => generator.positions(length, wanted),
        (None, false) => generator.distinct_positions(length, wanted),
        (Some(weights), true) => generator.weighted_positions(&weights, wanted),
        (Some(weights), false) => generator.distinct_weighted_positions(&weights, wanted),
    };
    Ok(Elements::from(positions).into())
}

fn weights(elements: Elements) -> Outcome<Vec<f64>> {
    let weights = floats(&elements)?;
    let Some(at) = weights.iter().position(|weight| !(0.0..f64::INFINITY).contains(weight)) else {
        return Ok(weights.into_owned());
    };
    let found = elements.get(at).unwrap_or_default();
    let fault = Fault::new(format!(
        "`weights` must be finite and not negative, but has {found} at index {at}"
    ));
    Err(match weights[at].is_null() {
        true => fault.with_help("`fill_missing(weights, 0)` leaves those out of the draw"),
        false => fault,
    })
}

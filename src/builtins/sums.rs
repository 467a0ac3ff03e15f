//! Counts, accurate sums and products. All of them skip `null`.

use jme_vm::Outcome;
use jme_vm::value::{Elements, Nullable, Truth, Unboxed, Value};

use super::call::floats;
use super::math::overflow;
use super::{Call, Natives};

pub const NATIVES: Natives = &[
    ("count", |call| Ok(count(&call.cells(0)?.elements()).into())),
    ("sum", sum),
    ("prod", product),
    ("_average", average),
];

fn count(elements: &Elements) -> usize {
    fn present<T: Nullable>(items: &[T]) -> usize {
        items.iter().filter(|item| !item.is_null()).count()
    }
    jme_vm::match_unboxed! { elements,
        items => present(items),
        Elements::Nulls(_) => 0,
        Elements::Texts(texts) => present(&texts.codes),
        Elements::Values(values) => present(values),
    }
}

fn sum(call: &mut Call) -> Outcome<Value> {
    let elements = call.cells(0)?.elements();
    if elements.iter().all(|element| element.is_null()) {
        return Ok(elements.is_empty().then_some(0_i64).into());
    }
    if let Some(total) = exact_sum(&elements) {
        return Ok(i64::try_from(total).map_err(|_| overflow("the sum"))?.into());
    }
    let floats = floats(&elements)?;
    let (total, lost) = compensated_sum(&floats);
    if (total + lost).is_finite() {
        return Ok((total + lost).into());
    }
    // Only a part of the sum may have overflowed. Scaled down, no part can.
    const SCALE: f64 = (1_u64 << 32) as f64;
    let scaled: Vec<_> = floats.iter().filter_map(|float| Some(float.present()? / SCALE)).collect();
    let (total, lost) = compensated_sum(&scaled);
    Ok(if total.is_finite() { (total + lost) * SCALE } else { total }.into())
}

fn product(call: &mut Call) -> Outcome<Value> {
    let elements = call.cells(0)?.elements();
    let present = || elements.iter().filter(|element| !element.is_null());
    if present().next().is_none() {
        return Ok(Value::Null);
    }
    // Saturating keeps a product too large until a zero comes.
    let times = |product: i128, factor| Some(product.saturating_mul(exactly(&factor)?));
    Ok(match present().try_fold(1, times) {
        Some(product) => i64::try_from(product).map_err(|_| overflow("the product"))?.into(),
        None => floats(&elements)?.iter().filter_map(|x| x.present()).product::<f64>().into(),
    })
}

/// The sum and the division in one step, so that the result is rounded only once.
fn average(call: &mut Call) -> Outcome<Value> {
    let (elements, divisor) = (call.cells(0)?.elements(), call.number(1)?);
    let (total, correction) = match exact_sum(&elements) {
        Some(total) => (total as f64, (total - total as f64 as i128) as f64),
        None => compensated_sum(&floats(&elements)?),
    };
    let quotient = total / divisor;
    if !quotient.is_finite() {
        // Finite values can overflow a sum, but never their mean.
        let floats = floats(&elements)?;
        return Ok(floats
            .iter()
            .filter_map(|float| Some(float.present()? / divisor))
            .sum::<f64>()
            .into());
    }
    Ok((quotient + (quotient.mul_add(-divisor, total) + correction) / divisor).into())
}

/// For Ints, and for Bools as 0 and 1.
fn exact_sum(elements: &Elements) -> Option<i128> {
    match elements {
        Elements::Ints(ints) => {
            Some(ints.iter().map(|int| i128::from(int.present().unwrap_or(0))).sum())
        }
        Elements::Bools(truths) => {
            Some(truths.iter().filter(|&&truth| truth == Truth::True).count() as i128)
        }
        Elements::Floats(_) => None,
        _ => elements
            .iter()
            .map(|value| if value.is_null() { Some(0) } else { exactly(&value) })
            .sum(),
    }
}

fn exactly(value: &Value) -> Option<i128> {
    match *value {
        Value::Int(int) => Some(int.into()),
        Value::Bool(truth) => Some(truth.into()),
        _ => None,
    }
}

/// The rounded sum and what rounding lost, as if added in twice the precision.
fn compensated_sum(floats: &[f64]) -> (f64, f64) {
    /// Independent running sums, which the compiler keeps in vector registers.
    const LANES: usize = 8;
    fn add(total: &mut f64, lost: &mut f64, float: f64) {
        let term = float.present().unwrap_or(0.0);
        let sum = *total + term;
        let kept = sum - *total;
        *lost += (*total - (sum - kept)) + (term - kept);
        *total = sum;
    }
    let (mut totals, mut losses) = ([0.0; LANES], [0.0; LANES]);
    let (chunks, rest) = floats.as_chunks::<LANES>();
    for chunk in chunks {
        (0..LANES).for_each(|lane| add(&mut totals[lane], &mut losses[lane], chunk[lane]));
    }
    let (mut total, mut lost) = (0.0, losses.iter().sum());
    totals.iter().chain(rest).for_each(|&float| add(&mut total, &mut lost, float));
    (total, lost)
}

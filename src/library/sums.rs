//! Counts, sums and products. All of them skip `null`.
//!
//! Ints, and Bools as 0 and 1, are added exactly in 128 bits, so only the final result can
//! overflow. Floats are added with compensated summation, which [`Sum`] describes.

use jme_base::Outcome;
use jme_numerics::double_double::DoubleDouble;
use jme_numerics::summation::{Sum, WORTH_VECTORS};
use jme_vm::value::{Elements, Nullable, Truth, Value};
use multiversion::multiversion;

use super::math::{floats, overflow};
use super::{Call, Native};

pub const NATIVES: &[Native] = &[
    Native::new("count", |call| Ok(count(&call.cells("v")?.elements()).into())),
    Native::new("sum", sum),
    Native::new("prod", product),
    Native::new("cumsum", running_sum),
    Native::new("_average", average),
];

/// How many items are not `null`.
pub fn count_present<T: Nullable>(items: &[T]) -> usize {
    #[multiversion(targets("x86_64+avx2"))]
    fn vectorised<T: Nullable>(items: &[T]) -> usize {
        portable(items)
    }
    #[inline(always)]
    fn portable<T: Nullable>(items: &[T]) -> usize {
        items.iter().filter(|item| !item.is_null()).count()
    }
    if items.len() < WORTH_VECTORS { portable(items) } else { vectorised(items) }
}

fn count(elements: &Elements) -> usize {
    jme_vm::match_unboxed! { elements,
        items => count_present(items),
        Elements::Nulls(_) => 0,
        Elements::Texts(texts) => count_present(&texts.codes),
        Elements::Values(values) => count_present(values),
        Elements::Lists(lists) => lists.are_present().filter(|&is_present| is_present).count(),
    }
}

fn sum(call: &mut Call) -> Outcome<Value> {
    let elements = call.cells("v")?.elements();
    if elements.iter().all(|element| element.is_null()) {
        return Ok(elements.is_empty().then_some(0_i64).into());
    }
    if let Some(total) = exact_sum(&elements) {
        return Ok(i64::try_from(total).map_err(|_| overflow("the sum"))?.into());
    }
    let floats = floats(&elements)?;
    let total = sum_present(&floats, |float| float).rounded();
    if total.is_finite() {
        return Ok(total.into());
    }
    // A partial sum can overflow though the total fits, as in 1e308 + 1e308 - 1e308. A vector has
    // fewer than 2^32 elements, so no partial sum overflows once each term is divided by that.
    const SCALE: f64 = (1_u64 << 32) as f64;
    Ok((sum_present(&floats, |float| float / SCALE).rounded() * SCALE).into())
}

fn product(call: &mut Call) -> Outcome<Value> {
    let elements = call.cells("v")?.elements();
    let present = || elements.iter().filter(|element| !element.is_null());
    if present().next().is_none() {
        return Ok(Value::Null);
    }
    // A product that overflows saturates instead of failing, since a later zero would make it fit.
    let times = |product: i128, factor| Some(product.saturating_mul(as_integer(&factor)?));
    Ok(match present().try_fold(1, times) {
        Some(product) => i64::try_from(product).map_err(|_| overflow("the product"))?.into(),
        None => floats(&elements)?.iter().filter_map(|x| x.non_null()).product::<f64>().into(),
    })
}

fn running_sum(call: &mut Call) -> Outcome<Value> {
    let elements = call.vector("v")?.elements();
    if exact_sum(&elements).is_some() {
        let mut total = 0;
        let step = |value| {
            let Some(term) = as_integer(&value) else { return Ok(Value::Null) };
            total += term;
            Ok(i64::try_from(total).map_err(|_| overflow("the sum"))?.into())
        };
        return elements.iter().map(step).collect();
    }
    let mut sum = Sum::default();
    let mut step = |term| {
        sum.add(term);
        sum.rounded()
    };
    let floats = floats(&elements)?;
    let totals = floats.iter().map(|float| float.non_null().map_or(f64::NULL, &mut step));
    Ok(Elements::Floats(totals.collect()).into())
}

/// Computes `sum(v) / divisor - origin` in one step, so that the result is rounded only once.
fn average(call: &mut Call) -> Outcome<Value> {
    let (elements, divisor) = (call.cells("v")?.elements(), call.number("divisor")?);
    let mean = match exact_sum(&elements) {
        Some(total) => Sum::from(total).over(divisor),
        None => float_average(&floats(&elements)?, divisor),
    };
    Ok((mean.high - call.number("origin")? + mean.low).into())
}

/// The sum of the Floats that are present, over `divisor`.
pub fn float_average(floats: &[f64], divisor: f64) -> DoubleDouble {
    let sum = sum_present(floats, |float| float);
    if sum.rounded().is_finite() {
        return sum.over(divisor);
    }
    // Finite values can overflow a sum, but never their mean.
    sum_present(floats, |float| float / divisor).rounded().into()
}

/// The sum of `term` over the Floats that are present.
pub fn sum_present(floats: &[f64], term: impl Fn(f64) -> f64 + Sync) -> Sum {
    // Computing the term even for `null` keeps branches out of the loop, so it can be vectorised.
    Sum::of(floats, move |float| {
        let term = term(float);
        if float.is_null() { 0.0 } else { term }
    })
}

/// The sum, or `None` unless every element is an Int, a Bool or `null`.
fn exact_sum(elements: &Elements) -> Option<i128> {
    match elements {
        Elements::Ints(ints) => {
            Some(ints.iter().map(|int| i128::from(int.non_null().unwrap_or(0))).sum())
        }
        Elements::Bools(truths) => {
            Some(truths.iter().filter(|&&truth| truth == Truth::True).count() as i128)
        }
        Elements::Floats(_) => None,
        _ => elements
            .iter()
            .map(|value| if value.is_null() { Some(0) } else { as_integer(&value) })
            .sum(),
    }
}

/// An Int, or a Bool as 0 or 1, in a type that is wide enough to add them in.
pub fn as_integer(value: &Value) -> Option<i128> {
    match *value {
        Value::Int(int) => Some(int.into()),
        Value::Bool(truth) => Some(truth.into()),
        _ => None,
    }
}

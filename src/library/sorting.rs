//! Sorting vectors. Unboxed elements go to [`jme_columns::sort`], which states the order. General
//! values are first ranked here by the language's own comparison, and the ranks are their keys.

use std::cmp::Ordering;

use jme_base::{Outcome, fail};
use jme_columns::sort::{self, NAN_KEY, sorted_floats, sorted_ints};
pub use jme_columns::sort::{NULL_KEY, sorted_rows};
use jme_vm::value::{Elements, Value, order};

use super::{Call, Native};

pub const NATIVES: &[Native] = &[
    Native::new("sorted", |call| {
        Ok(sorted(&call.cells("v")?.elements(), call.bool("desc")?)?.into())
    }),
    Native::new("order", |call| positions(&call.vector("v")?.elements(), call.bool("desc")?)),
    Native::new("desc", |call| Ok(call.take("key")?.descending())),
    Native::new("_is_descending", |call| Ok(call.value("x")?.descending_key().is_some().into())),
    Native::new("_order_of_keys", order_of_keys),
];

fn positions(elements: &Elements, descending: bool) -> Outcome<Value> {
    let positions = sorted_positions(elements, descending)?;
    Ok(Elements::Ints(positions.into_iter().map(i64::from).collect()).into())
}

fn order_of_keys(call: &mut Call) -> Outcome<Value> {
    let (keys, descending) = (call.vector("keys")?.elements(), call.bool("desc")?);
    let values = match &*keys {
        Elements::Values(values) if values.iter().any(|key| key.descending_key().is_some()) => {
            values
        }
        _ => return positions(&keys, descending),
    };
    let unmarked = |key: &Value| match key.descending_key() {
        Some(key) => Ok(key.clone()),
        None if key.is_null() => Ok(Value::Null),
        None => fail!("`desc` marks some of the keys, but not {}", key.describe()),
    };
    positions(&values.iter().map(unmarked).collect::<Outcome<Elements>>()?, !descending)
}

pub fn sort(call: &mut Call) -> Outcome<Value> {
    let (vector, descending) = (call.vector("v")?, call.bool("desc")?);
    // The vector stays as it was if sorting fails or is interrupted.
    let elements = sorted(&vector.elements(), descending)?;
    *vector.elements_mut() = elements;
    call.take("v")
}

pub fn sorted(elements: &Elements, descending: bool) -> Outcome<Elements> {
    Ok(match elements {
        Elements::Ints(ints) => sorted_ints(ints, descending).into(),
        Elements::Floats(floats) => sorted_floats(floats, descending).into(),
        _ => elements.gather(&sorted_positions(elements, descending)?),
    })
}

pub fn sorted_positions(elements: &Elements, descending: bool) -> Outcome<Vec<u32>> {
    Ok(sorted_rows(vec![sort_keys(elements, descending)?]))
}

/// A number for each element that sorts as the element does. Equal elements get equal keys.
pub fn sort_keys(elements: &Elements, descending: bool) -> Outcome<Vec<u64>> {
    let keys = elements.as_column().ok().and_then(|column| sort::sort_keys(&column, descending));
    keys.map_or_else(|| ranks(&elements.iter().collect::<Vec<_>>(), descending), Ok)
}

/// Fails unless every value but `null` can be compared with every other.
fn ranks(values: &[Value], descending: bool) -> Outcome<Vec<u64>> {
    let mut keys = vec![NULL_KEY; values.len()];
    let mut ordered = Vec::new();
    let mut first = None;
    for (position, value) in values.iter().enumerate().filter(|(_, value)| !value.is_null()) {
        let first = *first.get_or_insert(value);
        match (order(first, value), order(value, value)) {
            (_, None) => fail!("cannot put {} in order (at index {position})", value.describe()),
            (None, _) => fail!("cannot put {} and {} in order", first.describe(), value.describe()),
            (_, Some(None)) => keys[position] = NAN_KEY,
            _ => ordered.push(position),
        }
    }
    let compare = |&first: &usize, &second: &usize| {
        jme_base::checkpoint();
        let ordering = order(&values[first], &values[second]).flatten().unwrap_or(Ordering::Equal);
        if descending { ordering.reverse() } else { ordering }
    };
    ordered.sort_unstable_by(compare);
    for (key, equals) in (0..).zip(ordered.chunk_by(|first, second| compare(first, second).is_eq()))
    {
        equals.iter().for_each(|&position| keys[position] = key);
    }
    Ok(keys)
}

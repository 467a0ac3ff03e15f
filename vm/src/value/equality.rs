//! When two values are the same, and which of two comes first.

use std::cmp::Ordering;
use std::rc::Rc;

use foldhash::HashSet;

use super::{Elements, Value};

/// The order of two scalars. The outer `None` means that their types have no common order;
/// the inner one, that a NaN is involved.
#[inline]
pub fn order(left: &Value, right: &Value) -> Option<Option<Ordering>> {
    Some(match (left, right) {
        (Value::Int(left), Value::Int(right)) => Some(left.cmp(right)),
        (Value::Float(left), Value::Float(right)) => left.partial_cmp(right),
        (Value::Int(left), Value::Float(right)) => order_exactly(*left, *right),
        (Value::Float(left), Value::Int(right)) => {
            order_exactly(*right, *left).map(Ordering::reverse)
        }
        (Value::String(left), Value::String(right)) => Some(left.cmp(right)),
        (Value::Bool(left), Value::Bool(right)) => Some(left.cmp(right)),
        (Value::Date(left), Value::Date(right)) => Some(left.cmp(right)),
        _ => return None,
    })
}

/// Orders an Int and a Float exactly. `2^53 + 1` rounds to the Float `2^53`, so rounding can hide a
/// difference but cannot reverse one. A tie is therefore compared again as wide integers.
#[inline]
fn order_exactly(int: i64, float: f64) -> Option<Ordering> {
    Some((int as f64).partial_cmp(&float)?.then_with(|| i128::from(int).cmp(&(float as i128))))
}

/// Compares whole values. A NaN equals a NaN here, so that every value equals its copy.
pub fn equal(left: &Value, right: &Value) -> bool {
    let mut comparer = Comparer::default();
    let mut is_equal = comparer.compare(left, right);
    while is_equal && let Some((left, right)) = comparer.waiting.pop() {
        is_equal = comparer.compare(&left, &right);
    }
    is_equal
}

/// Compares by working through a list and not by recursion, since values may nest millions deep.
#[derive(Default)]
struct Comparer {
    waiting: Vec<(Value, Value)>,
    /// Any difference ends the whole comparison, so a pair that comes up again, as in a vector
    /// that contains itself, can count as equal.
    seen: HashSet<(*const (), *const ())>,
}

impl Comparer {
    /// Gives false if the two differ at this level. Containers inside them are added to `waiting`.
    fn compare(&mut self, left: &Value, right: &Value) -> bool {
        match (left, right) {
            (Value::Null, Value::Null) => true,
            (Value::Float(left), Value::Float(right)) if left.is_nan() => right.is_nan(),
            (Value::Vector(left), Value::Vector(right)) => {
                self.elements(&left.elements(), &right.elements())
            }
            (Value::Matrix(left), Value::Matrix(right)) => {
                (left.rows(), left.columns()) == (right.rows(), right.columns())
                    && self.elements(&left.cells().elements(), &right.cells().elements())
            }
            (Value::Map(left), Value::Map(right)) => {
                left.len() == right.len()
                    && left.iter().all(|(key, value)| {
                        right.get(key).is_some_and(|other| self.parts(value, other))
                    })
            }
            (Value::Table(left), Value::Table(right)) => {
                let mut columns = left.columns().zip(right.columns());
                left.names().eq(right.names())
                    && left.groups == right.groups
                    && columns.all(|((_, left), (_, right))| self.elements(left, right))
            }
            (Value::Variant(left), Value::Variant(right)) => {
                let mut fields = left.fields.iter().zip(&right.fields);
                Rc::ptr_eq(&left.constructor, &right.constructor)
                    && fields.all(|(left, right)| self.parts(left, right))
            }
            (Value::Handle(first), Value::Handle(second)) => {
                Rc::ptr_eq(first, second) || left.unsealed().is_some() && right.unsealed().is_some()
            }
            (Value::Function(left), Value::Function(right)) => {
                Rc::ptr_eq(left, right)
                    || left.function == right.function && left.captures.is_empty()
            }
            _ => order(left, right) == Some(Some(Ordering::Equal)),
        }
    }

    fn parts(&mut self, left: &Value, right: &Value) -> bool {
        let (Some((first, _)), Some((second, _))) = (left.allocation(), right.allocation()) else {
            return self.compare(left, right);
        };
        if first != second && self.seen.insert((first, second)) {
            self.waiting.push((left.clone(), right.clone()));
        }
        true
    }

    fn elements(&mut self, left: &Elements, right: &Elements) -> bool {
        let mut pairs = left.iter().zip(right.iter());
        left.len() == right.len() && pairs.all(|(left, right)| self.parts(&left, &right))
    }
}

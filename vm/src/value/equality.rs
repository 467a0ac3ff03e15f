//! When two values are the same, and which of two comes first.

use std::cmp::Ordering;
use std::rc::Rc;

use foldhash::HashSet;

use super::{Elements, Value, Vector};
use crate::with_stack;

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

/// Rounding the Int can only hide a difference, so a tie is settled in wider integers.
#[inline]
fn order_exactly(int: i64, float: f64) -> Option<Ordering> {
    Some((int as f64).partial_cmp(&float)?.then_with(|| i128::from(int).cmp(&(float as i128))))
}

/// Compares whole values. A NaN equals a NaN here, so that every value equals its copy.
pub fn equal(left: &Value, right: &Value) -> bool {
    Comparer::default().values(left, right)
}

#[derive(Default)]
struct Comparer {
    /// Pairs already begun. Any difference ends the whole comparison, so a pair that comes up
    /// again, as in a vector that contains itself, can count as equal.
    begun: HashSet<(*const Vector, *const Vector)>,
}

impl Comparer {
    fn values(&mut self, left: &Value, right: &Value) -> bool {
        match (left, right) {
            (Value::Null, Value::Null) => true,
            (Value::Float(left), Value::Float(right)) if left.is_nan() => right.is_nan(),
            (Value::Vector(left), Value::Vector(right)) => self.vectors(left, right),
            (Value::Matrix(left), Value::Matrix(right)) => {
                (left.rows(), left.columns()) == (right.rows(), right.columns())
                    && self.vectors(left.cells(), right.cells())
            }
            (Value::Map(left), Value::Map(right)) => with_stack(|| {
                left.len() == right.len()
                    && left.iter().all(|(key, value)| {
                        right.get(key).is_some_and(|other| self.values(value, other))
                    })
            }),
            (Value::Table(left), Value::Table(right)) => {
                let mut columns = left.columns().zip(right.columns());
                left.names().eq(right.names())
                    && left.groups == right.groups
                    && columns.all(|((_, left), (_, right))| self.elements(left, right))
            }
            (Value::Variant(left), Value::Variant(right)) => with_stack(|| {
                let mut fields = left.fields.iter().zip(&right.fields);
                Rc::ptr_eq(left, right)
                    || Rc::ptr_eq(&left.constructor, &right.constructor)
                        && fields.all(|(left, right)| self.values(left, right))
            }),
            (Value::Function(left), Value::Function(right)) => {
                Rc::ptr_eq(left, right)
                    || left.function == right.function && left.captures.is_empty()
            }
            _ => order(left, right) == Some(Some(Ordering::Equal)),
        }
    }

    fn vectors(&mut self, left: &Vector, right: &Vector) -> bool {
        let may_nest = matches!(*left.elements(), Elements::Values(_));
        if may_nest && !self.begun.insert((left, right)) {
            return true;
        }
        self.elements(&left.elements(), &right.elements())
    }

    fn elements(&mut self, left: &Elements, right: &Elements) -> bool {
        let mut pairs = left.iter().zip(right.iter());
        left.len() == right.len()
            && with_stack(|| pairs.all(|(left, right)| self.values(&left, &right)))
    }
}

//! `+ - * / % ^` and negation.

use jme_base::{Fault, Outcome, fail};
use jme_columns::engine::{float_power, float_remainder};

use super::Arithmetic;
use super::elementwise::{Lane, Side, combine, lend, map_cells};
use crate::value::{Elements, Nullable, Value};

/// Repeats `body` for each operator, with `$name` bound to it as a constant, so that each operator
/// gets its own vectorised loop.
macro_rules! specialised {
    ($operator:expr, $name:ident, $body:expr) => {
        specialised!($operator, $name, $body, Add Subtract Multiply Divide TrueDivide Remainder Power)
    };
    ($operator:expr, $name:ident, $body:expr, $($variant:ident)*) => {
        match $operator {$(
            Arithmetic::$variant => {
                const $name: Arithmetic = Arithmetic::$variant;
                $body
            }
        )*}
    };
}

impl Arithmetic {
    /// Whether the result is a Float even if both operands are Ints.
    #[inline(always)]
    pub fn always_gives_float(self) -> bool {
        matches!(self, Self::TrueDivide | Self::Power)
    }

    /// Gives `None` on overflow, on division by zero, and if the result is never an Int.
    ///
    /// A quotient rounds down and a remainder has the sign of the divisor, so `7 / -2` is -4 and `7
    /// % -2` is -1.
    #[inline(always)]
    pub fn on_ints(self, left: i64, right: i64) -> Option<i64> {
        match self {
            Self::Add => left.checked_add(right),
            Self::Subtract => left.checked_sub(right),
            Self::Multiply => left.checked_mul(right),
            Self::Divide if right > 0 => Some(left.div_euclid(right)),
            Self::Divide => {
                let rounded_up = left.checked_rem(right)? > 0;
                Some(left / right - i64::from(rounded_up))
            }
            Self::Remainder if right > 0 => Some(left.rem_euclid(right)),
            Self::Remainder if right == 0 => None,
            Self::Remainder => {
                let remainder = left.wrapping_rem(right);
                Some(if remainder > 0 { remainder + right } else { remainder })
            }
            Self::TrueDivide | Self::Power => None,
        }
    }

    #[inline(always)]
    pub fn on_floats(self, left: f64, right: f64) -> f64 {
        match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide | Self::TrueDivide => left / right,
            Self::Remainder => float_remainder(left, right),
            Self::Power => float_power(left, right),
        }
    }

    /// Applies the operator. It takes its operands by value, so that a vector with no other holder
    /// can be overwritten with the result.
    pub fn apply(self, left: Value, right: Value) -> Outcome<Value> {
        self.apply_watching(left, right, &mut false)
    }

    /// Applies the operator, and sets `rounded` if a division of Ints loses a remainder.
    pub fn apply_watching(self, left: Value, right: Value, rounded: &mut bool) -> Outcome<Value> {
        match (left, right) {
            (Value::Int(left), Value::Int(right)) if !self.always_gives_float() => {
                let result =
                    self.on_ints(left, right).ok_or_else(|| self.int_fault(left, right))?;
                *rounded |= self == Self::Divide && left % right != 0;
                Ok(Value::Int(result))
            }
            (Value::String(mut left), Value::String(right)) if self == Self::Add => {
                if left.grows_much(&right) {
                    jme_base::memory::check_room(2 * (left.len() + right.len()))?;
                }
                left.append(&right);
                Ok(Value::String(left))
            }
            (left, right) if left.as_cells().is_some() || right.as_cells().is_some() => {
                let mut unboxed_rounded = false;
                let result = combine(
                    self.symbol(),
                    left,
                    right,
                    |left, right| self.on_unboxed(left, right, &mut unboxed_rounded),
                    |left, right| match left.is_null() || right.is_null() {
                        true => Ok(Value::Null),
                        false => self.apply_watching(left, right, rounded),
                    },
                );
                *rounded |= unboxed_rounded;
                result
            }
            (left, right) => match (left.as_number(), right.as_number()) {
                (Some(left), Some(right)) => Ok(Value::Float(self.on_floats(left, right))),
                _ => Err(self.type_fault(&left, &right)),
            },
        }
    }

    fn on_unboxed(self, left: &mut Side, right: &mut Side, rounded: &mut bool) -> Option<Elements> {
        if !left.is_number() || !right.is_number() {
            return None;
        }
        if left.is_float() || right.is_float() || self.always_gives_float() {
            return Some(self.on_float_lanes(left.floats(), right.floats()));
        }
        // Overflow is looked for first, because the result may overwrite an operand that the error
        // would need to quote.
        let (first, second) = (left.peek_ints()?, right.peek_ints()?);
        let fails = |result: Option<i64>| result.is_none_or(|int| int.is_null());
        if specialised!(self, OP, first.any_pair(&second, |a, b| fails(OP.on_ints(a, b)))) {
            return None;
        }
        *rounded = self == Self::Divide && first.any_pair(&second, |a, b| a % b != 0);
        let (left, right) = (left.ints(), right.ints());
        Some(match self {
            Self::Add => left.zip_present(right, i64::wrapping_add),
            Self::Subtract => left.zip_present(right, i64::wrapping_sub),
            Self::Multiply => left.zip_present(right, i64::wrapping_mul),
            _ => left.zip_present(right, |a, b| self.on_ints(a, b).unwrap_or_default()),
        })
    }

    fn on_float_lanes(self, left: Lane<f64>, right: Lane<f64>) -> Elements {
        specialised!(self, OP, left.zip_floats(right, |a, b| OP.on_floats(a, b)))
    }

    #[cold]
    fn int_fault(self, left: i64, right: i64) -> Fault {
        let symbol = self.symbol();
        if right == 0 {
            return Fault::new(format!("division by zero: {left} {symbol} 0"));
        }
        Fault::new(format!("Int overflow: {left} {symbol} {right} does not fit in 64 bits"))
            .with_help("make one side a Float for an approximate result")
    }

    #[cold]
    fn type_fault(self, left: &Value, right: &Value) -> Fault {
        let (symbol, first, second) = (self.symbol(), left.describe(), right.describe());
        let fault = Fault::new(format!("cannot use `{symbol}` on {first} and {second}"));
        match (left, right) {
            (Value::Null, _) | (_, Value::Null) => fault.with_help(
                "null comes from a missing value, a key that a map lacks, \
                 or a variable or element that has not been assigned yet",
            ),
            (Value::String(_), _) | (_, Value::String(_)) if self == Self::Add => {
                fault.with_help("`str(x)` makes text of a value, and `float(s)` a number of text")
            }
            (Value::Date(_), _) | (_, Value::Date(_)) => fault.with_help(
                "`add_days(d, n)` moves a Date, and `days_between(start, end)` subtracts two",
            ),
            _ => fault,
        }
    }
}

pub fn negate(value: Value) -> Outcome<Value> {
    let unboxed = |elements: &mut Elements| match elements {
        Elements::Floats(floats) => {
            Some(Lane::Items(lend(floats)).zip_present(Lane::Scalar(0.0), |float, _| -float))
        }
        // `i64::MIN` stands for `null`, and negating it wraps back to `i64::MIN`.
        Elements::Ints(ints) => {
            Some(Lane::Items(lend(ints)).zip(Lane::Scalar(0), |int, _| int.wrapping_neg()))
        }
        _ => None,
    };
    map_cells(value, &unboxed, &mut |value| match value {
        Value::Int(int) => Arithmetic::Subtract.apply(Value::Int(0), Value::Int(int)),
        Value::Float(float) => Ok(Value::Float(-float)),
        _ => fail!("cannot negate {}", value.describe()),
    })
}

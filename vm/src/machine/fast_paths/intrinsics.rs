//! Intrinsics: the commonest cases of the commonest natives, computed without a call to the host.

use super::storage::{elements, elements_mut};
use crate::bytecode::Intrinsic;
use crate::fuse::operation::Binary;
use crate::machine::access::Frame;
use crate::operators::Arithmetic;
use crate::value::{Text, Value};

/// Any Float smaller than this rounds to an Int.
const WHOLE: f64 = (1_u64 << 62) as f64;

#[inline(always)]
pub unsafe fn intrinsic(frame: Frame, intrinsic: Intrinsic, of: &Binary) -> Option<()> {
    use Intrinsic::*;
    // SAFETY: the operands are this frame's, and are released only after their last use.
    unsafe {
        let (target, left) = (frame.at(&of.target), frame.at(&of.left).get());
        let int = |int: i64| target.set_number(Value::Int, int);
        let float = |float: f64| target.set_number(Value::Float, float);
        // An owned container would have to be released, so that case is left to `others`.
        let measure = |size: usize| if of.left.owned { None } else { int(size as i64) };
        let done = match (intrinsic, left) {
            (Length | Width, Value::Vector(vector)) => measure(elements(vector).len()),
            (Width, Value::Matrix(matrix)) => measure(matrix.columns()),
            (Height, Value::Matrix(matrix)) => measure(matrix.rows()),
            (SquareRoot, number) => float(number.as_number()?.sqrt()),
            (Absolute, Value::Int(value)) => int(value.checked_abs()?),
            (Absolute, Value::Float(value)) => float(value.abs()),
            // Their option `invalid` means nothing for a number, but might have to be released.
            (ToInt | ToFloat, _) if of.right.owned => None,
            (ToFloat, number) => float(number.as_number()?),
            (ToInt | Floor, &Value::Int(value)) => int(value),
            (ToInt, &Value::Float(value)) if value.abs() < WHOLE => int(value as i64),
            (Floor, &Value::Float(value)) if value.abs() < WHOLE => {
                // The cast rounds towards zero. It takes -2.5 up to -2, and then 1 is subtracted.
                int(value as i64 - i64::from(value < value as i64 as f64))
            }
            (Quotient, &Value::Int(dividend)) => match *frame.at(&of.right).get() {
                Value::Int(divisor) => int(Arithmetic::Divide.on_ints(dividend, divisor)?),
                _ => None,
            },
            (Minimum | Maximum, _) => match (left, frame.at(&of.right).get()) {
                (&Value::Int(a), &Value::Int(b)) => {
                    int(if intrinsic == Minimum { a.min(b) } else { a.max(b) })
                }
                (&Value::Float(a), &Value::Float(b)) if !a.is_nan() && !b.is_nan() => {
                    float(if intrinsic == Minimum && b < a || intrinsic == Maximum && b > a {
                        b
                    } else {
                        a
                    })
                }
                _ => None,
            },
            _ => None,
        };
        done.or_else(|| others(frame, intrinsic, of))
    }
}

/// The cases that are too long or too rare to be worth inlining into the loop.
#[inline(never)]
unsafe fn others(frame: Frame, intrinsic: Intrinsic, of: &Binary) -> Option<()> {
    use Intrinsic::*;
    // SAFETY: the operands are this frame's, and are released only after their last use.
    unsafe {
        let result = match (intrinsic, frame.at(&of.left).get(), frame.at(&of.right).get()) {
            (Length | Width, Value::Vector(vector), _) => elements(vector).len().into(),
            (Length, Value::String(text), _) => text.character_count().into(),
            (Length, Value::Map(map), _) => map.len().into(),
            (Height, Value::Table(table), _) => table.height().into(),
            (HasKey, Value::Map(map), Value::String(key)) => map.get(key).is_some().into(),
            (IsInt, value, _) => matches!(value, Value::Int(_)).into(),
            (Pop, Value::Vector(vector), _) => elements_mut(vector).pop()?,
            (ToText, &Value::Int(int), _) => Text::from_int(int).into(),
            (Exponential, number, _) => number.as_number()?.exp().into(),
            (Sine, number, _) => number.as_number()?.sin().into(),
            (Cosine, number, _) => number.as_number()?.cos().into(),
            (Round, Value::Float(float), Value::Null) if float.abs() < WHOLE => {
                Value::Int(float.round_ties_even() as i64)
            }
            (Logarithm, number, Value::Null) => number.as_number()?.ln().into(),
            _ => return None,
        };
        frame.release_if_owned(&of.left);
        frame.release_if_owned(&of.right);
        frame.at(&of.target).set(result);
    }
    Some(())
}

//! Arithmetic, comparisons and the intrinsics of numbers.
//!
//! Each does what the fast path of the same operation does, instruction for instruction where rounding could
//! show. A product is never fused with a sum.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{self, InstBuilder, types};

use super::facts::Hold;
use super::places::Held;
use super::{Detour, Made, Translator};
use crate::bytecode::Intrinsic;
use crate::fuse::divisor::Divisor;
use crate::fuse::operation::{Binary, Operand};
use crate::machine::native::kinds::{Kind, Lanes};
use crate::machine::native::runtime::floats;
use crate::operators::{Arithmetic, Comparison};
use crate::value::Value;

/// The right side of an operator. Some operations have an Int in them in place of an operand.
#[derive(Clone, Copy)]
pub enum Right {
    Operand(Operand),
    Int(i64),
}

fn is_float_lanes(kind: Kind) -> bool {
    matches!(kind, Kind::Lanes(shape) if shape.kinds().all(|lane| lane == Kind::Float))
}

impl Translator<'_> {
    fn number(&mut self, operand: Operand) -> Made<Held> {
        self.settle(operand, Kind::is_number)
    }

    fn as_float(&mut self, number: Held) -> ir::Value {
        match number.kind {
            Kind::Int => self.builder.ins().fcvt_from_sint(types::F64, number.word()),
            _ => number.word(),
        }
    }

    /// A division of Ints that `must_be_exact` leaves a remainder to the general path, which reports it.
    pub(super) fn arithmetic(
        &mut self,
        operator: Arithmetic,
        target: Operand,
        left: Operand,
        right: Right,
        must_be_exact: bool,
    ) -> Made {
        let has_code = |kind: Kind| kind.is_number() || is_float_lanes(kind);
        let first = self.settle(left, has_code)?;
        let (second, literal, operands) = match right {
            Right::Operand(right) => {
                (self.settle(right, has_code)?, self.constant(right).cloned(), [left, right])
            }
            Right::Int(int) => (
                Held::new(Kind::Int, self.int(int)),
                Some(Value::Int(int)),
                [left, left.with_owned(false)],
            ),
        };
        let result = match (first.kind, second.kind) {
            (Kind::Lanes(a), Kind::Lanes(b)) if a != b => return Err(Detour::Step),
            (Kind::Lanes(shape), _) | (_, Kind::Lanes(shape)) => {
                self.on_lanes(operator, shape, [first, second])
            }
            (Kind::Int, Kind::Int) if !operator.always_gives_float() => {
                let divisor = literal
                    .and_then(|it| if let Value::Int(int) = it { Divisor::new(int) } else { None });
                Held::new(
                    Kind::Int,
                    self.on_ints(operator, [first.word(), second.word()], divisor, must_be_exact),
                )
            }
            _ => {
                let (base, other) = (self.as_float(first), self.as_float(second));
                let is_square = operator == Arithmetic::Power
                    && literal.and_then(|it| it.as_number()) == Some(2.0);
                let result = if is_square {
                    self.builder.ins().fmul(base, base)
                } else {
                    self.on_floats(operator, base, other)
                };
                Held::new(Kind::Float, result)
            }
        };
        self.deliver(target, result, Hold::Free, &operands);
        Ok(())
    }

    fn on_floats(&mut self, operator: Arithmetic, left: ir::Value, right: ir::Value) -> ir::Value {
        match operator {
            Arithmetic::Add => self.builder.ins().fadd(left, right),
            Arithmetic::Subtract => self.builder.ins().fsub(left, right),
            Arithmetic::Multiply => self.builder.ins().fmul(left, right),
            Arithmetic::Divide | Arithmetic::TrueDivide => self.builder.ins().fdiv(left, right),
            Arithmetic::Remainder => {
                self.call(floats::remainder as *const (), &[left, right], types::F64)
            }
            Arithmetic::Power => self.call(floats::power as *const (), &[left, right], types::F64),
        }
    }

    fn on_lanes(&mut self, operator: Arithmetic, shape: Lanes, sides: [Held; 2]) -> Held {
        let [left, right] = sides.map(|side| match side.kind {
            Kind::Lanes(_) => side.parts,
            _ => [Some(self.as_float(side)); _],
        });
        let pairs =
            left.into_iter().flatten().zip(right.into_iter().flatten()).take(shape.length.into());
        Held::of(
            Kind::Lanes(shape),
            Vec::from_iter(pairs.map(|(a, b)| self.on_floats(operator, a, b))),
        )
    }

    fn on_ints(
        &mut self,
        operator: Arithmetic,
        [left, right]: [ir::Value; 2],
        divisor: Option<Divisor>,
        must_be_exact: bool,
    ) -> ir::Value {
        let (result, overflows) = match operator {
            Arithmetic::Add => self.builder.ins().sadd_overflow(left, right),
            Arithmetic::Subtract => self.builder.ins().ssub_overflow(left, right),
            Arithmetic::Multiply => self.builder.ins().smul_overflow(left, right),
            _ => {
                let quotient = self.quotient(left, right, divisor);
                let multiple = self.builder.ins().imul(quotient, right);
                let remainder = match divisor.map(|divisor| divisor.value) {
                    Some(value) if value.is_power_of_two() => {
                        self.builder.ins().band_imm_u(left, i64::from(value - 1))
                    }
                    _ => self.builder.ins().isub(left, multiple),
                };
                if must_be_exact {
                    self.guard(remainder, false, crate::machine::native::exits::Reason::NewKind);
                }
                return if operator == Arithmetic::Remainder { remainder } else { quotient };
            }
        };
        self.refuse(overflows);
        result
    }

    /// Divides by a positive Int and rounds down, in the way that [`Divisor::quotient`] explains.
    fn quotient(
        &mut self,
        dividend: ir::Value,
        by: ir::Value,
        divisor: Option<Divisor>,
    ) -> ir::Value {
        if let Some(value) =
            divisor.map(|divisor| divisor.value).filter(|value| value.is_power_of_two())
        {
            return self.builder.ins().sshr_imm_u(dividend, i64::from(value.ilog2()));
        }
        let sign = self.builder.ins().sshr_imm_u(dividend, 63);
        let size = self.builder.ins().bxor(dividend, sign);
        let whole = match divisor.map(Divisor::reciprocal_and_shift) {
            Some((reciprocal, shift)) => {
                let reciprocal = self.int(reciprocal.cast_signed());
                let high = self.builder.ins().umulhi(size, reciprocal);
                self.builder.ins().ushr_imm_u(high, i64::from(shift))
            }
            None => {
                let is_positive = self.compare(by, IntCC::SignedGreaterThan, 0);
                self.require(is_positive);
                self.builder.ins().udiv(size, by)
            }
        };
        self.builder.ins().bxor(whole, sign)
    }

    pub(super) fn negate(&mut self, target: Operand, source: Operand) -> Made {
        let number = self.number(source)?;
        let negated = self.negated(number);
        self.give(target, number.kind, negated, &[source]);
        Ok(())
    }

    fn negated(&mut self, number: Held) -> ir::Value {
        if number.kind == Kind::Float {
            return self.builder.ins().fneg(number.word());
        }
        let zero = self.int(0);
        self.on_ints(Arithmetic::Subtract, [zero, number.word()], None, false)
    }

    /// Whether an operand is of a kind that its tag shows, or else the code that finds out.
    pub(super) fn has_kind(&mut self, operand: Operand, kind: Kind) -> Result<bool, ir::Value> {
        let held = self.look(operand);
        match held.tag().zip(kind.tag()) {
            Some((tag, wanted)) => Err(self.is(tag, wanted)),
            None => Ok(held.kind == kind),
        }
    }

    pub(super) fn comparison(
        &mut self,
        operator: Comparison,
        left: Operand,
        right: Operand,
    ) -> Made<ir::Value> {
        let (on_ints, on_floats) = match operator {
            Comparison::Equal => (IntCC::Equal, FloatCC::Equal),
            Comparison::NotEqual => (IntCC::NotEqual, FloatCC::NotEqual),
            Comparison::Less => (IntCC::SignedLessThan, FloatCC::LessThan),
            Comparison::LessEqual => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
            Comparison::Greater => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
            Comparison::GreaterEqual => {
                (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual)
            }
        };
        let is_equality = matches!(on_ints, IntCC::Equal | IntCC::NotEqual);
        if is_equality && self.kind_of(right) == Kind::Null {
            let is_null =
                self.has_kind(left, Kind::Null).map_or_else(|test| test, |it| self.byte(it.into()));
            return Ok(self.compare(is_null, on_ints, 1));
        }
        let first = self.settle(left, |kind| {
            kind.is_number() || is_equality && matches!(kind, Kind::Bool | Kind::Text)
        })?;
        let second = self.settle(right, |kind| {
            kind == first.kind || kind.is_number() && first.kind.is_number()
        })?;
        if first.kind == Kind::Text {
            // A short string equals only the same word.
            let either = self.builder.ins().bor(first.word(), second.word());
            let is_one_short = self.builder.ins().band_imm_u(either, 1);
            self.require(is_one_short);
        }
        if first.kind != Kind::Float && second.kind != Kind::Float {
            return Ok(self.builder.ins().icmp(on_ints, first.word(), second.word()));
        }
        let [first, second] = [(first, left), (second, right)].map(|(number, operand)| {
            let is_short =
                |int: &Value| matches!(*int, Value::Int(int) if i32::try_from(int).is_ok());
            if number.kind == Kind::Int && !self.constant(operand).is_some_and(is_short) {
                // Up to 2^53 either way, an Int is exactly a Float.
                let shifted = self.builder.ins().iadd_imm_s(number.word(), 1 << 53);
                let is_exact = self.compare(shifted, IntCC::UnsignedLessThanOrEqual, 1_i64 << 54);
                self.require(is_exact);
            }
            self.as_float(number)
        });
        Ok(self.builder.ins().fcmp(on_floats, first, second))
    }

    pub(super) fn intrinsic(
        &mut self,
        intrinsic: Intrinsic,
        Binary { target, left, right }: Binary,
    ) -> Made {
        use Intrinsic::*;
        let has_option = intrinsic.argument_count() == 2 && self.kind_of(right) != Kind::Null;
        let (kind, result) = match intrinsic {
            Length | Width | Height => (Kind::Int, self.size(intrinsic, left)?),
            Pop => return self.pop(target, left),
            IsInt => (
                Kind::Bool,
                self.has_kind(left, Kind::Int).map_or_else(|test| test, |it| self.byte(it.into())),
            ),
            Minimum | Maximum => self.extreme(intrinsic == Minimum, left, right)?,
            Quotient => {
                let [dividend, by] = [left, right]
                    .map(|side| move |it: &mut Self| it.settle(side, |kind| kind == Kind::Int));
                let (dividend, by) = (dividend(self)?, by(self)?);
                let divisor = self.constant(right).and_then(|it| {
                    if let &Value::Int(int) = it { Divisor::new(int) } else { None }
                });
                (Kind::Int, self.quotient(dividend.word(), by.word(), divisor))
            }
            ToInt | ToFloat if self.place(right).is_some() => return Err(Detour::Step),
            Logarithm | Round if has_option => return Err(Detour::Step),
            HasKey | Push | ToText => return Err(Detour::Step),
            _ => {
                let number = self.number(left)?;
                self.of_one_number(intrinsic, number)
            }
        };
        // With one argument, `right` only repeats `left`.
        self.give(target, kind, result, &[left, right][..intrinsic.argument_count() as usize]);
        Ok(())
    }

    fn of_one_number(&mut self, intrinsic: Intrinsic, number: Held) -> (Kind, ir::Value) {
        use Intrinsic::*;
        let function = match (intrinsic, number.kind) {
            (ToInt | Floor | Round, Kind::Int) => return (Kind::Int, number.word()),
            (ToInt | Floor | Round, _) => return (Kind::Int, self.whole(intrinsic, number.word())),
            (Absolute, Kind::Int) => {
                let negated = self.negated(number);
                return (Kind::Int, self.builder.ins().smax(number.word(), negated));
            }
            (Absolute, _) => return (Kind::Float, self.builder.ins().fabs(number.word())),
            (Exponential, _) => floats::exponential,
            (Logarithm, _) => floats::logarithm,
            (Sine, _) => floats::sine,
            (Cosine, _) => floats::cosine,
            _ => {
                let float = self.as_float(number);
                return (
                    Kind::Float,
                    if intrinsic == SquareRoot { self.builder.ins().sqrt(float) } else { float },
                );
            }
        };
        let float = self.as_float(number);
        (Kind::Float, self.call(function as *const (), &[float], types::F64))
    }

    fn whole(&mut self, rounding: Intrinsic, float: ir::Value) -> ir::Value {
        let (size, limit) =
            (self.builder.ins().fabs(float), self.builder.ins().f64const((1_u64 << 62) as f64));
        let fits = self.builder.ins().fcmp(FloatCC::LessThan, size, limit);
        self.require(fits);
        let rounded = match rounding {
            Intrinsic::Floor => self.builder.ins().floor(float),
            Intrinsic::Round => self.builder.ins().nearest(float),
            _ => float,
        };
        self.builder.ins().fcvt_to_sint_sat(types::I64, rounded)
    }

    fn extreme(
        &mut self,
        is_least: bool,
        left: Operand,
        right: Operand,
    ) -> Made<(Kind, ir::Value)> {
        let first = self.number(left)?;
        let (a, b) = (first.word(), self.settle(right, |kind| kind == first.kind)?.word());
        let (low, high) = if is_least { (b, a) } else { (a, b) };
        let takes_second = if first.kind == Kind::Int {
            self.builder.ins().icmp(IntCC::SignedLessThan, low, high)
        } else {
            let has_nan = self.builder.ins().fcmp(FloatCC::Unordered, a, b);
            self.refuse(has_nan);
            self.builder.ins().fcmp(FloatCC::LessThan, low, high)
        };
        Ok((first.kind, self.builder.ins().select(takes_second, b, a)))
    }
}

//! `== != < <= > >=`.

use std::cmp::Ordering;

use jme_base::{Fault, Outcome};

use super::Comparison;
use super::elementwise::{Lane, Side, combine};
use crate::value::{Elements, Nullable, Texts, Truth, Unboxed, Value, equal, order, shared_order};

impl Comparison {
    #[inline(always)]
    pub fn holds<T: PartialOrd>(self, left: T, right: T) -> bool {
        match self {
            Self::Equal => left == right,
            Self::NotEqual => left != right,
            Self::Less => left < right,
            Self::LessEqual => left <= right,
            Self::Greater => left > right,
            Self::GreaterEqual => left >= right,
        }
    }

    #[inline]
    pub(crate) fn holds_for(self, ordering: Option<Ordering>) -> bool {
        ordering.map_or(self == Self::NotEqual, |ordering| self.holds(ordering, Ordering::Equal))
    }

    fn is_equality(self) -> bool {
        matches!(self, Self::Equal | Self::NotEqual)
    }

    pub fn apply(self, left: Value, right: Value) -> Outcome<Value> {
        let asks_for_null = self.is_equality() && (left.is_null() || right.is_null());
        if !asks_for_null && (left.as_cells().is_some() || right.as_cells().is_some()) {
            if !self.is_equality()
                && let Some([left, right]) = level_positions([&left, &right])?
            {
                return self.apply(left, right);
            }
            let unboxed = |left: &mut Side, right: &mut Side| self.on_unboxed(left, right);
            return combine(self.symbol(), left, right, unboxed, |a, b| self.on_elements(a, b));
        }
        Ok(Value::Bool(match order(&left, &right) {
            Some(ordering) => self.holds_for(ordering),
            None if self.is_equality() && text_beside_date(&left, &right).is_none() => {
                equal(&left, &right) == (self == Self::Equal)
            }
            None => return Err(self.type_fault(&left, &right)),
        }))
    }

    /// Compares two elements. Values of unrelated types are an error here, though as scalars they
    /// are merely unequal, because a whole column of `false` would hide the mistake.
    fn on_elements(self, left: Value, right: Value) -> Outcome<Value> {
        if left.is_null() || right.is_null() {
            return Ok(Value::Null);
        }
        let related = order(&left, &right).is_some()
            || left.type_name() == right.type_name()
            || left.as_cells().is_some()
            || right.as_cells().is_some();
        if related { self.apply(left, right) } else { Err(self.type_fault(&left, &right)) }
    }

    fn on_unboxed(self, left: &mut Side, right: &mut Side) -> Option<Elements> {
        match (&*left, &*right) {
            (Side::Cells(Elements::Texts(texts)), Side::Scalar(Value::String(text))) => {
                return on_texts(texts, |element| self.holds(element, text));
            }
            (Side::Scalar(Value::String(text)), Side::Cells(Elements::Texts(texts))) => {
                return on_texts(texts, |element| self.holds(text.as_str(), element));
            }
            _ if !left.is_number() || !right.is_number() => {
                return Some(self.on_lanes(left.peek_dates()?, right.peek_dates()?));
            }
            _ if !left.is_float() && !right.is_float() => {
                return Some(self.on_lanes(left.ints(), right.ints()));
            }
            _ => {}
        }
        let ints = left.peek_ints().or(right.peek_ints());
        let would_round = |int: i64, _| int.unsigned_abs() > 1 << f64::MANTISSA_DIGITS;
        if ints.is_some_and(|ints| ints.any_pair(&Lane::Scalar(0), would_round)) {
            return None;
        }
        Some(self.on_lanes(left.floats(), right.floats()))
    }

    pub(super) fn on_lanes<T: Unboxed + PartialOrd>(
        self,
        left: Lane<T>,
        right: Lane<T>,
    ) -> Elements {
        match self {
            Self::Equal => left.zip_present(right, |a, b| Truth::from(a == b)),
            Self::NotEqual => left.zip_present(right, |a, b| Truth::from(a != b)),
            Self::Less => left.zip_present(right, |a, b| Truth::from(a < b)),
            Self::LessEqual => left.zip_present(right, |a, b| Truth::from(a <= b)),
            Self::Greater => Self::Less.on_lanes(right, left),
            Self::GreaterEqual => Self::LessEqual.on_lanes(right, left),
        }
    }

    #[cold]
    fn type_fault(self, left: &Value, right: &Value) -> Fault {
        let (symbol, first, second) = (self.symbol(), left.describe(), right.describe());
        let fault = Fault::new(format!("cannot compare {first} and {second} with `{symbol}`"));
        if let Some(text) = text_beside_date(left, right) {
            return fault.with_help(format!("make a Date of the text: `date({})`", text.excerpt()));
        }
        match (left, right) {
            (Value::String(_), number) | (number, Value::String(_))
                if number.as_number().is_some() =>
            {
                fault.with_help("put the number in quotes, or convert the text with `float`")
            }
            _ => fault,
        }
    }
}

/// Gives the text, if a text is being compared with a Date. That is an error even for `==`, since
/// the two may print alike and a plain `false` would be baffling.
fn text_beside_date<'a>(left: &'a Value, right: &'a Value) -> Option<&'a Value> {
    match (left, right) {
        (Value::Date(_), text @ Value::String(_)) | (text @ Value::String(_), Value::Date(_)) => {
            Some(text)
        }
        _ => None,
    }
}

/// If either side is a factor, gives both as Ints: their positions among its levels.
fn level_positions(sides: [&Value; 2]) -> Outcome<Option<[Value; 2]>> {
    let levels = shared_order(sides)?.filter(|_| !sides.iter().any(|side| side.is_null()));
    let Some(levels) = levels else { return Ok(None) };
    let positions = |side: &Value| {
        let Some(cells) = side.as_cells() else {
            let code = levels.code_of(side).ok_or_else(|| levels.refusal(side))?;
            return Ok(Value::Int(code.0.into()));
        };
        let factor = cells.snapshot().with_levels(&levels)?.to_texts().unwrap_or_default();
        let positions =
            factor.codes.iter().map(|code| code.non_null().map_or(i64::NULL, |code| code.0.into()));
        Outcome::Ok(side.shaped_alike(Elements::Ints(positions.collect())))
    };
    Ok(Some([positions(sides[0])?, positions(sides[1])?]))
}

/// Tests each distinct text once.
fn on_texts(texts: &Texts, test: impl Fn(&str) -> bool) -> Option<Elements> {
    texts.is_dense().then(|| {
        let answers: Vec<Truth> = texts.dictionary.texts().map(|text| test(text).into()).collect();
        let answer = |code: u32| answers.get(code as usize).copied().unwrap_or(Truth::Null);
        Elements::Bools(texts.codes.iter().map(|code| answer(code.0)).collect())
    })
}

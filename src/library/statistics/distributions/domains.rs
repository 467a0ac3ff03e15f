//! The numbers that an argument may hold, and the error for one that it may not.

use jme_base::{Outcome, fail};
use jme_numerics::distributions::nearly_whole;
use jme_vm::value::{Elements, Value};

use crate::library::Call;

#[derive(Clone, Copy)]
pub enum Domain {
    Any,
    Finite,
    Positive,
    NotNegative,
    FinitePositive,
    FiniteNotNegative,
    Probability,
    PositiveProbability,
    LogProbability,
    Whole,
    Count,
    Factorial,
    Shift,
    Noncentrality,
    Means,
}

impl Domain {
    /// The rule that `x` breaks, if any. NaN breaks none, and makes the result NaN.
    fn broken_rule(self, x: f64) -> Option<&'static str> {
        let (is_kept, rule) = match self {
            Self::Any => return None,
            Self::Finite => (x.is_finite(), "be finite"),
            Self::Positive => (x > 0.0, "be above 0"),
            Self::NotNegative => (x >= 0.0, "not be negative"),
            Self::FinitePositive => (x > 0.0 && x.is_finite(), "be finite and above 0"),
            Self::FiniteNotNegative => (x >= 0.0 && x.is_finite(), "be finite and not negative"),
            Self::PositiveProbability => (x > 0.0 && x <= 1.0, "be above 0 and at most 1"),
            Self::Probability => ((0.0..=1.0).contains(&x), "be from 0 to 1"),
            Self::LogProbability => (x <= 0.0, "not be above 0 with `log: true`"),
            Self::Whole => (nearly_whole(x).is_some(), "be a whole number"),
            Self::Count => (x >= 0.0 && nearly_whole(x).is_some(), "be a whole number from 0 up"),
            Self::Factorial => (x >= 0.0 || x != x.floor(), "not be a negative whole number"),
            Self::Shift => (x.abs() <= 1e15, "be from -1e15 to 1e15"),
            Self::Noncentrality => ((0.0..=1e15).contains(&x), "be from 0 to 1e15"),
            Self::Means => {
                let is_kept = nearly_whole(x).is_some_and(|x| (2.0..=1e6).contains(&x));
                (is_kept, "be a whole number from 2 to a million")
            }
        };
        (!is_kept && !x.is_nan()).then_some(rule)
    }

    /// Reads the named argument, which must be in the domain.
    #[inline(always)]
    pub fn read<'a>(self, call: &'a Call, name: &str) -> Outcome<&'a Value> {
        let value = call.value(name)?;
        self.check(value, name).map(|()| value)
    }

    /// Checks that `value` is a number in the domain, or a vector or a matrix whose elements are
    /// such numbers or `null`.
    pub fn check(self, value: &Value, name: &str) -> Outcome<()> {
        let Some(cells) = value.as_cells() else {
            return match value.as_number().map(|x| self.broken_rule(x)) {
                None => fail!("`{name}` must be a number, but it is {}", value.describe()),
                Some(Some(rule)) => fail!("`{name}` must {rule}, but it is {value}"),
                Some(None) => Ok(()),
            };
        };
        let elements = cells.elements();
        if let (Self::Any, Elements::Ints(_) | Elements::Floats(_)) = (self, &*elements) {
            return Ok(());
        }
        for (at, element) in elements.iter().enumerate().filter(|(_, each)| !each.is_null()) {
            let Some(x) = element.as_number() else {
                fail!("`{name}` must hold numbers, but has {} at index {at}", element.describe())
            };
            if let Some(rule) = self.broken_rule(x) {
                fail!("`{name}` must {rule}, but has {element} at index {at}");
            }
        }
        Ok(())
    }
}

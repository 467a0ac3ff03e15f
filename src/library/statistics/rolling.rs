//! The fast path of `rolling`, for the library's own summaries.
//!
//! The general path, in stdlib/, calls the summary on each window, and so takes time in proportion
//! to the width. This one uses `jme_numerics::windows`, and must give the same values and types.
//! Where it cannot be sure of that, or where the summary would fail, it declines: the functions
//! here return `None`, and the native returns `null`.

use std::cmp::Ordering;
use std::ops::Range;

use jme_base::{Outcome, checkpoint};
use jme_numerics::moments::Moments;
use jme_numerics::summation::Sum;
use jme_numerics::windows::{self, SortedWindow};
use jme_vm::value::{Elements, Value};

use crate::library::extremes::extreme_of;
use crate::library::sorting::sorted_positions;
use crate::library::sums::{as_integer, float_average};
use crate::library::{Call, Native};

pub const NATIVES: &[Native] = &[
    Native::new("_rolling", |call| {
        let width = call.number("n")? as usize;
        rolling(call, Windows::Last(width))
    }),
    Native::new("_rolling_between", |call| match ranges(call)? {
        Some(ranges) => rolling(call, Windows::Each(ranges)),
        None => Ok(Value::Null),
    }),
];

enum Windows {
    /// So many values, up to each position.
    Last(usize),
    /// A range for each position, which holds that position.
    Each(Vec<Range<usize>>),
}

/// Gives `None` unless the windows only ever move forward. Those of a month do not always, since the
/// last days of a long month all reach back to the same day of a short one.
fn ranges(call: &Call) -> Outcome<Option<Vec<Range<usize>>>> {
    let [starts, ends] = [call.vector("starts")?.snapshot(), call.vector("ends")?.snapshot()];
    let (Elements::Ints(starts), Elements::Ints(ends)) = (starts, ends) else { return Ok(None) };
    let ranges = starts.iter().zip(ends.iter()).map(|(&start, &end)| start as usize..end as usize);
    Ok((starts.is_sorted() && ends.is_sorted()).then(|| ranges.collect()))
}

fn rolling(call: &Call, windows: Windows) -> Outcome<Value> {
    let series = Series { elements: call.vector("v")?.snapshot(), windows };
    let results = match call.text("name")?.as_str() {
        "count" => {
            series.fold(|value| usize::from(!value.is_null()), |a, b| a + b, |&n| Some(n.into()))
        }
        "sum" => series.totals(Total::sum),
        "mean" => series.totals(Total::mean),
        "min" => series.extremes(Ordering::Less),
        "max" => series.extremes(Ordering::Greater),
        "variance" => series.spreads(1.0, |variance| variance),
        "sd" => series.spreads(1.0, f64::sqrt),
        "stdev" => series.spreads(0.0, f64::sqrt),
        "median" => series.by_rank(median),
        "iqr" => series.by_rank(interquartile_range),
        _ => None,
    };
    Ok(results.into())
}

struct Series {
    elements: Elements,
    windows: Windows,
}

impl Series {
    fn value(&self, position: usize) -> Value {
        self.elements.get(position).unwrap_or_default()
    }

    /// Whether the series has a value here. The result is `null` wherever it has none.
    fn is_present(&self, position: usize) -> bool {
        !self.value(position).is_null()
    }

    /// Whether all values are numbers whose sums and squares stay far inside the range of a Float.
    fn has_moderate_numbers(&self) -> bool {
        self.elements.iter().all(|value| match value {
            Value::Null | Value::Bool(_) => true,
            Value::Int(int) => int.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS,
            Value::Float(x) => x == 0.0 || !x.is_finite() || (1e-100..1e100).contains(&x.abs()),
            _ => false,
        })
    }

    /// Merges the states of the values in each window, and makes its result with `finish`.
    fn fold<State: Default>(
        &self,
        state_of: impl Fn(Value) -> State,
        merge: impl Fn(&State, &State) -> State,
        finish: impl Fn(&State) -> Option<Value>,
    ) -> Option<Elements> {
        let state_at = |position| state_of(self.value(position));
        let result = |(position, window): (usize, Option<State>)| match window {
            Some(state) if self.is_present(position) => finish(&state),
            _ => Some(Value::Null),
        };
        match &self.windows {
            &Windows::Last(width) => {
                let states = windows::fold(self.elements.len(), width, state_at, merge);
                states.enumerate().map(result).collect()
            }
            Windows::Each(ranges) => {
                let states = windows::fold_ranges(ranges.iter().cloned(), state_at, merge);
                states.map(Some).enumerate().map(result).collect()
            }
        }
    }

    /// The positions in the window of this one, unless there are not yet enough.
    fn window(&self, position: usize) -> Option<Range<usize>> {
        match &self.windows {
            &Windows::Last(width) => Some((position + 1).checked_sub(width)?..position + 1),
            Windows::Each(ranges) => ranges.get(position).cloned(),
        }
    }

    fn totals(&self, finish: fn(&Total) -> Option<Value>) -> Option<Elements> {
        let is_whole = matches!(self.elements, Elements::Ints(_));
        (is_whole || self.has_moderate_numbers())
            .then(|| self.fold(Total::of, Total::merge, finish))?
    }

    fn extremes(&self, wanted: Ordering) -> Option<Elements> {
        // If the whole series has an extreme then any two values can be compared, so `better`
        // cannot fail.
        extreme_of(self.elements.iter(), wanted).ok()?;
        let better = |first: &Value, second: &Value| {
            extreme_of([first.clone(), second.clone()].into_iter(), wanted).unwrap_or_default()
        };
        self.fold(|value| value, better, |best| Some(best.clone()))
    }

    /// The variance divides by the count less `lost_degrees`.
    fn spreads(&self, lost_degrees: f64, from_variance: fn(f64) -> f64) -> Option<Elements> {
        let state_of = |value| number(&value).map(Moments::of).unwrap_or_default();
        let finish =
            |moments: &Moments| Some(moments.variance(lost_degrees).map(from_variance).into());
        self.has_moderate_numbers().then(|| self.fold(state_of, Moments::merge, finish))?
    }

    /// `finish` is given the number of values in the window, and a way to find the nth smallest.
    fn by_rank(
        &self,
        finish: fn(usize, &dyn Fn(usize) -> Value) -> Option<Value>,
    ) -> Option<Elements> {
        if !self.elements.iter().all(|value| value.is_null() || value.as_number().is_some()) {
            return None;
        }
        let mut window = SortedWindow::new(sorted_positions(&self.elements, false).ok()?);
        let (mut results, mut held) = (Elements::default(), 0..0);
        for position in 0..self.elements.len() {
            checkpoint();
            let Some(range) = self.window(position).filter(|_| self.is_present(position)) else {
                results.push(Value::Null);
                continue;
            };
            let present = |positions: Range<usize>| positions.filter(|&it| self.is_present(it));
            present(held.end..range.end).for_each(|entering| window.insert(entering));
            present(held.start..range.start).for_each(|leaving| window.remove(leaving));
            held = range;
            let nth = |n| self.value(window.nth(n));
            // NaN is sorted after every number, so the largest value tells if there is one.
            let has_nan = nth(window.count() - 1).as_number()?.is_nan();
            results.push(if has_nan { f64::NAN.into() } else { finish(window.count(), &nth)? });
        }
        Some(results)
    }
}

fn median(count: usize, nth: &dyn Fn(usize) -> Value) -> Option<Value> {
    if count % 2 == 1 {
        return Some(nth(count / 2));
    }
    let mean = match [nth(count / 2 - 1), nth(count / 2)] {
        [Value::Int(a), Value::Int(b)] => Sum::from(i128::from(a) + i128::from(b)).over(2.0),
        [a, b] => float_average(&[a.as_number()?, b.as_number()?], 2.0),
    };
    Some((mean.high + mean.low).into())
}

fn interquartile_range(count: usize, nth: &dyn Fn(usize) -> Value) -> Option<Value> {
    let quantile = |share: f64| {
        let place = share * (count - 1) as f64;
        let (low, high) =
            (nth(place as usize).as_number()?, nth(place.ceil() as usize).as_number()?);
        Some(if low == high { low } else { (1.0 - place.fract()) * low + place.fract() * high })
    };
    Some((quantile(0.75)? - quantile(0.25)?).into())
}

fn number(value: &Value) -> Option<f64> {
    value.as_number().or(as_integer(value).map(|whole| whole as f64))
}

/// The state for a sum or a mean. It adds both ways, since the sum of a window is an exact Int
/// unless there is a Float in it.
#[derive(Default)]
struct Total {
    count: usize,
    has_float: bool,
    exact: i128,
    sum: Sum,
}

impl Total {
    fn of(value: Value) -> Self {
        let mut sum = Sum::default();
        sum.add(number(&value).unwrap_or(0.0));
        let (count, has_float) = (usize::from(!value.is_null()), matches!(value, Value::Float(_)));
        Self { count, has_float, exact: as_integer(&value).unwrap_or(0), sum }
    }

    fn merge(&self, later: &Self) -> Self {
        Self {
            count: self.count + later.count,
            has_float: self.has_float || later.has_float,
            exact: self.exact + later.exact,
            sum: self.sum.plus(later.sum),
        }
    }

    fn sum(&self) -> Option<Value> {
        match self.has_float {
            true => Some(self.sum.rounded().into()),
            false => i64::try_from(self.exact).ok().map(Value::Int),
        }
    }

    fn mean(&self) -> Option<Value> {
        let sum = if self.has_float { self.sum } else { Sum::from(self.exact) };
        let mean = sum.over(self.count as f64);
        Some(if sum.rounded().is_finite() { mean.high + mean.low } else { sum.rounded() }.into())
    }
}

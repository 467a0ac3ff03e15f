//! Lengths of time that are written as text, such as `"15 minutes"`, and the natives that cut
//! time into them: rounding, ranges and the windows of `rolling`.

use jiff::civil;
use jme_base::{Outcome, checkpoint, fail, memory};
use jme_vm::value::{Date, DateKind, Elements, Nullable, Value, check_length};

use super::date_kinds::check_same_clock;
use super::dates::{date_of, from_text, month_number, moved, plus_months, unboxed_dates};
use super::sorting::sorted_positions;
use super::{Call, Native};

pub const NATIVES: &[Native] = &[
    Native::new("floor_date", |call| rounded(call, Period::floor)),
    Native::new("round_date", |call| rounded(call, Period::round)),
    Native::new("date_range", date_range),
    Native::new("_time_windows", time_windows),
];

const MINUTE: i64 = 60 * Date::SECOND;
const HOUR: i64 = 60 * MINUTE;
const WEEK: i64 = 7 * Date::DAY;

#[derive(Clone, Copy)]
enum Period {
    /// So many microseconds, and the number of them in the unit that was named.
    Fixed {
        length: i64,
        unit: i64,
    },
    Months(i64),
}

impl Period {
    fn of(call: &Call, parameter: &str) -> Outcome<Self> {
        Self::parse(&call.text(parameter)?).ok_or_else(|| {
            let units =
                r#""year", "quarter", "month", "week", "day", "hour", "minute" or "second""#;
            call.wrong(parameter, units).with_help(r#"a whole number may come first: "15 minutes""#)
        })
    }

    fn parse(text: &str) -> Option<Self> {
        let name = text.trim_start_matches(|each: char| each.is_ascii_digit());
        let digits = &text[..text.len() - name.len()];
        let count: i64 = if digits.is_empty() { 1 } else { digits.parse().ok()? };
        // No two Dates are further apart than this, and it keeps the arithmetic from overflowing.
        let within = |years: i64, each: i64| {
            count.checked_mul(each).filter(|it| (1..=10_000 * years).contains(it))
        };
        let fixed = |unit| Some(Self::Fixed { length: within(366 * Date::DAY, unit)?, unit });
        let months = |each| within(12, each).map(Self::Months);
        match name.strip_suffix('s').unwrap_or(name).trim_start() {
            "year" => months(12),
            "quarter" => months(3),
            "month" => months(1),
            "week" => fixed(WEEK),
            "day" => fixed(Date::DAY),
            "hour" => fixed(HOUR),
            "minute" | "min" => fixed(MINUTE),
            "second" | "sec" => fixed(Date::SECOND),
            _ => None,
        }
    }

    fn has_time(self) -> bool {
        matches!(self, Self::Fixed { unit: ..Date::DAY, .. })
    }

    /// The date so many periods later.
    fn after(self, date: Date, times: i64) -> Option<Date> {
        match self {
            Self::Fixed { length, .. } => date.plus(length.checked_mul(times)?),
            Self::Months(months) => plus_months(date, months.checked_mul(times)?),
        }
    }

    /// The start of the period that the date is in. Periods are counted afresh from the start of
    /// each next larger unit, if they fit into that.
    fn floor(self, date: Date) -> Option<Date> {
        let time = date.microseconds();
        match self {
            Self::Fixed { length, unit } => {
                let since_start = match unit {
                    Date::SECOND if length <= MINUTE => time.rem_euclid(MINUTE),
                    MINUTE if length <= HOUR => time.rem_euclid(HOUR),
                    ..Date::DAY if length <= Date::DAY => time.rem_euclid(Date::DAY),
                    Date::DAY if (2..=31).contains(&(length / unit)) => {
                        i64::from(date.civil().day() - 1) * unit + time.rem_euclid(unit)
                    }
                    // 1970 began three days after a Monday.
                    WEEK => time + 3 * Date::DAY,
                    _ => time,
                };
                date.plus(-since_start.rem_euclid(length))
            }
            Self::Months(length) => {
                let month = month_number(date);
                let start = month - if length < 12 { month % 12 } else { month } % length;
                Date::from_civil(civil::date((start / 12) as i16, (start % 12 + 1) as i8, 1).into())
            }
        }
    }

    /// The nearest start of a period, and the later of two that are as near.
    fn round(self, date: Date) -> Option<Date> {
        let start = self.floor(date)?;
        // The last period in a larger unit may be cut short.
        let next = self.floor(self.after(start, 1)?)?;
        let distance = |other: Date| other.microseconds().abs_diff(date.microseconds());
        Some(if distance(start) < distance(next) { start } else { next })
    }
}

/// Reads an argument such as `"5 minutes"`, as microseconds.
pub fn fixed_length(call: &Call, parameter: &str) -> Outcome<u64> {
    let period = call.text(parameter).ok().and_then(|text| Period::parse(&text));
    match period {
        Some(Period::Fixed { length, .. }) => Ok(length as u64),
        _ => Err((call.wrong(parameter, r#"a length of time, such as "5 minutes""#))
            .with_help("the units are seconds, minutes, hours, days and weeks")),
    }
}

fn rounded(call: &mut Call, round: fn(Period, Date) -> Option<Date>) -> Outcome<Value> {
    let period = Period::of(call, "unit")?;
    let kind = |given| if period.has_time() { given } else { DateKind::Day };
    moved(call.value("d")?, &Value::Null, kind, |date, _| Ok(round(period, date)))
}

fn date_range(call: &mut Call) -> Outcome<Value> {
    let end = |value: &Value| match value {
        Value::String(_) => date_of(&from_text(value, None)?),
        _ => date_of(value),
    };
    let (from, to) = (end(call.value("from")?)?, end(call.value("to")?)?);
    let step = Period::of(call, "step")?;
    check_same_clock(call.world, "date_range", [&from.into(), &to.into()]);
    let most_steps = match step {
        Period::Fixed { length, .. } => (to.microseconds() - from.microseconds()) / length,
        Period::Months(months) => (month_number(to) - month_number(from)) / months,
    };
    let most = most_steps.max(0) as usize + 1;
    check_length(most as u128)?;
    memory::check_room(most * size_of::<Date>())?;
    let kind = if step.has_time() { from.kind().with_time() } else { from.kind() };
    let mut dates = Vec::with_capacity(most);
    // Each is counted from the first, so that a short month does not shorten those after it.
    dates.extend((0..=most_steps).map_while(|steps| {
        checkpoint();
        Some(step.after(from, steps).filter(|&date| date <= to)?.with_kind(kind))
    }));
    Ok(Elements::Dates(dates.into(), kind).into())
}

/// Gives the positions of the dates in order of time, and then where in that order the window of
/// each starts and ends.
fn time_windows(call: &mut Call) -> Outcome<Value> {
    let (period, along) = (Period::of(call, "n")?, call.vector("along")?.snapshot());
    let Ok((dates, _)) = unboxed_dates(&along) else {
        fail!("`along` must be a Vector of Dates, but it is {}", call.value("along")?.describe())
    };
    let mut order = sorted_positions(&along, false)?;
    order.retain(|&position| !dates[position as usize].is_null());
    let sorted: Vec<_> = order.iter().map(|&position| dates[position as usize]).collect();
    let count_until = |limit: Option<Date>| {
        checkpoint();
        limit.map_or(0, |limit| sorted.partition_point(|&date| date <= limit)) as i64
    };
    let starts = sorted.iter().map(|&date| count_until(period.after(date, -1))).collect();
    let ends = sorted.iter().map(|&date| count_until(Some(date))).collect();
    let order = order.into_iter().map(i64::from).collect();
    Ok([order, starts, ends].into_iter().map(|ints| Value::from(Elements::Ints(ints))).collect())
}

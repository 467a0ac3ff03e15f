//! Making Dates, reading their parts, and moving them, all element by element.
//!
//! A Date is a count of microseconds since 1970, so steps of a fixed length are plain arithmetic.
//! Whatever needs the calendar goes through jiff's civil types. [`super::date_kinds`] has the rule
//! for the kind of a result.

use std::convert::identity;

use jiff::Span;
use jiff::civil::{self, DateTime};
use jiff::fmt::strtime;
use jme_base::{Fault, Outcome, fail};
use jme_columns::ColumnType;
use jme_columns::date_summaries::{Times, Total};
use jme_formats::dates::{kind_of_format, parse_iso, parse_with};
use jme_vm::value::{Buffer, Date, DateKind, Elements, Nullable, Value};

use super::broadcast::{each_present, each_value};
use super::date_kinds::{check_same_clock, of_kind};
use super::unread::{Reading, allows_invalid};
use super::{Call, Native};

pub const NATIVES: &[Native] = &[
    Native::new("date", date),
    Native::new("year", |call| part(call, |civil| civil.year().into())).gives(ColumnType::Int),
    Native::new("quarter", |call| part(call, |civil| i64::from(civil.month() + 2) / 3))
        .gives(ColumnType::Int),
    Native::new("month", |call| part(call, |civil| civil.month().into())).gives(ColumnType::Int),
    Native::new("day", |call| part(call, |civil| civil.day().into())).gives(ColumnType::Int),
    Native::new("day_of_year", |call| part(call, |civil| civil.day_of_year().into()))
        .gives(ColumnType::Int),
    Native::new("iso_year", |call| part(call, |civil| civil.date().iso_week_date().year().into()))
        .gives(ColumnType::Int),
    Native::new("iso_week", |call| part(call, |civil| civil.date().iso_week_date().week().into()))
        .gives(ColumnType::Int),
    Native::new("weekday", |call| {
        part(call, |civil| civil.weekday().to_monday_one_offset().into())
    })
    .gives(ColumnType::Int),
    Native::new("hour", |call| part(call, |civil| civil.hour().into())).gives(ColumnType::Int),
    Native::new("minute", |call| part(call, |civil| civil.minute().into())).gives(ColumnType::Int),
    Native::new("second", |call| part(call, |civil| civil.second().into())).gives(ColumnType::Int),
    Native::new("format_date", format_date).gives(ColumnType::String),
    Native::new("add_seconds", |call| add(call, Date::SECOND)),
    Native::new("add_days", |call| add(call, Date::DAY)),
    Native::new("add_months", add_months),
    Native::new("months_between", |call| between("months_between", call, whole_months))
        .gives(ColumnType::Int),
    Native::new("days_between", |call| {
        let day = |date: Date| date.microseconds().div_euclid(Date::DAY);
        between("days_between", call, |start, end| day(end) - day(start))
    })
    .gives(ColumnType::Int),
    Native::new("seconds_between", |call| {
        between("seconds_between", call, |start, end| {
            (end.microseconds() - start.microseconds()) as f64 / Date::SECOND as f64
        })
    })
    .gives(ColumnType::Float),
    Native::new("_mean_date", mean),
    Native::new("_date_quantiles", quantiles),
];

pub(super) fn date_of(value: &Value) -> Outcome<Date> {
    let fault = || Fault::new(format!("expected a Date, but was given {}", value.describe()));
    match value {
        Value::Date(date) => Ok(*date),
        Value::String(_) => Err(fault().with_help("`date(s)` makes a Date of text")),
        _ => Err(fault()),
    }
}

/// The elements as a flat array, with their kind. Each must be a Date or `null`.
pub(super) fn unboxed_dates(elements: &Elements) -> Outcome<(Buffer<Date>, DateKind)> {
    if let Elements::Dates(dates, kind) = elements {
        return Ok((dates.clone(), *kind));
    }
    let date = |value: Value| if value.is_null() { Ok(Date::NULL) } else { date_of(&value) };
    let dates = elements.iter().map(date).collect::<Outcome<Vec<_>>>()?;
    let kind = DateKind::of(&dates);
    Ok((dates.into(), kind))
}

pub(super) fn in_range(date: Option<Date>) -> Outcome<Value> {
    date.map(Value::Date).ok_or_else(out_of_range)
}

pub(super) fn out_of_range() -> Fault {
    Fault::new("the result is outside the years 1 to 9999")
}

const READING: Reading = Reading { function: "date", sought: "Date", advice: "" };

/// `date` takes either a text, which arrives as `year`, or the parts of a date.
fn date(call: &mut Call) -> Outcome<Value> {
    let format = call.optional("format", Call::text)?;
    let [year, month, day] = [call.value("year")?, call.value("month")?, call.value("day")?];
    let time = [call.value("hour")?, call.value("minute")?, call.value("second")?];
    let has_time = time.iter().any(|part| !matches!(part, Value::Null | Value::Int(0)));
    if month.is_null() && day.is_null() && !has_time {
        let given = call.take("year")?;
        let known = given.date_kind().or(format.as_deref().map(kind_of_format));
        let dates = READING.convert(call, given, &|value| from_text(&value, format.as_deref()))?;
        let kind = dates.date_kind().or(known);
        return Ok(of_kind(dates, kind));
    }
    if format.is_some() || matches!(year, Value::String(_)) {
        return Err(Fault::new("expected either text, or a year, a month and a day")
            .with_help(r#"a format goes by name: `date("9/3/2024", format: "%d/%m/%Y")`"#));
    }
    if allows_invalid(call)? {
        fail!("`invalid: null` is for text, and not for the parts of a date");
    }
    let kind = if time.iter().all(|part| part.is_null()) { DateKind::Day } else { DateKind::Local };
    let zero = Value::Int(0);
    let [hour, minute, second] = time.map(|part| if part.is_null() { &zero } else { part });
    let dates = each_present([year, month, day, hour, minute, second], |parts| {
        Ok(from_parts(parts)?.with_date_kind(kind))
    })?;
    Ok(dates.with_date_kind(kind))
}

pub(super) fn from_text(value: &Value, format: Option<&str>) -> Outcome<Value> {
    let text = match value {
        Value::Date(_) => return Ok(value.clone()),
        Value::String(text) => text.trim().as_bytes(),
        _ => {
            return Err(Fault::new(format!("cannot make a Date of {}", value.describe())).with_help(
                r#"write `date(2024, 3, 9)`, `date("2024-03-09")` or `date(str(x), format: "%Y%m%d")`"#,
            ));
        }
    };
    // Released programs may rely on `date` refusing this one spelling of the end of a day.
    if format.is_none() && text.ends_with(b"T24:00") {
        return Err(unreadable(value, None).with_help("write the end of a day as `T24:00:00`"));
    }
    let date = format.map_or_else(|| parse_iso(text), |format| parse_with(format, text));
    date.map(Value::Date).ok_or_else(|| unreadable(value, format))
}

fn unreadable(text: &Value, format: Option<&str>) -> Fault {
    let (form, help) = match format {
        Some(format) => (format, DIRECTIVES),
        None => ("2024-03-09", r#"for another form give a format: `date(s, format: "%d/%m/%Y")`"#),
    };
    Fault::new(format!("{} is not a real date in the form `{form}`", text.excerpt()))
        .with_help(help)
}

const DIRECTIVES: &str = "`%Y` is the year and `%y` its last two digits, `%m` the month and `%b` \
                          or `%B` its name, `%d` the day, and `%H:%M:%S` the time";

fn from_parts([year, month, day, hour, minute, second]: [&Value; 6]) -> Outcome<Value> {
    let (year, month) = (whole(year, "year", 1, 9999)?, whole(month, "month", 1, 12)?);
    let first = civil::date(year as i16, month as i8, 1);
    let day = whole(day, "day", 1, first.days_in_month().into())?;
    let minutes = whole(hour, "hour", 0, 24)? * 60 + whole(minute, "minute", 0, 59)?;
    let Some(seconds) = second.as_number().filter(|seconds| (0.0..60.0).contains(seconds)) else {
        fail!("the second must be at least 0 and below 60, but it is {}", second.describe())
    };
    let time = minutes * 60 * Date::SECOND + (seconds * Date::SECOND as f64).round() as i64;
    if minutes >= 24 * 60 && time > Date::DAY {
        fail!("the hour 24 is the end of the day, so its minute and second must be 0");
    }
    in_range(
        Date::from_civil(first.into()).and_then(|first| first.plus((day - 1) * Date::DAY + time)),
    )
}

/// A whole Float will do, since a column of numbers may have been read as Floats.
fn whole(value: &Value, name: &str, least: i64, most: i64) -> Outcome<i64> {
    match value.as_number().filter(|number| number.fract() == 0.0).map(|number| number as i64) {
        Some(number) if (least..=most).contains(&number) => Ok(number),
        _ => fail!(
            "the {name} must be a whole number from {least} to {most}, but it is {}",
            value.describe()
        ),
    }
}

fn part(call: &mut Call, read: impl Fn(DateTime) -> i64) -> Outcome<Value> {
    each_value(call.take("d")?, &|value| Ok(read(date_of(&value)?.civil()).into()))
}

fn format_date(call: &mut Call) -> Outcome<Value> {
    let format = call.text("format")?;
    let invalid =
        || Fault::new(format!("`{format}` is not a format for a Date")).with_help(DIRECTIVES);
    let show = |civil: DateTime| strtime::format(format.as_str(), civil).map_err(|_| invalid());
    // A format with no directive, such as `yyyy-mm-dd`, would be printed as it is for every date.
    if !format.contains('%') {
        return Err(invalid());
    }
    // A bad format is an error even if there are no dates to show.
    show(DateTime::default())?;
    each_value(call.take("d")?, &|value| Ok(show(date_of(&value)?.civil())?.into()))
}

/// Applies `change` to each date and its amount. `kind` gives the result's kind from the date's.
pub(super) fn moved(
    dates: &Value,
    amounts: &Value,
    kind: impl Fn(DateKind) -> DateKind,
    change: impl Fn(Date, &Value) -> Outcome<Option<Date>>,
) -> Outcome<Value> {
    let results = each_present([dates, amounts], |[date, amount]| {
        let date = date_of(date)?;
        in_range(change(date, amount)?.map(|result| result.with_kind(kind(date.kind()))))
    })?;
    // Results with no Date among them cannot show their kind.
    let unshown = dates.date_kind().map(kind).filter(|_| results.date_kind().is_none());
    Ok(of_kind(results, unshown))
}

/// Whether the amounts may have fractions, which goes by their type and not by their values.
fn has_floats(value: &Value) -> bool {
    let is_float = |value: &Value| matches!(value, Value::Float(_));
    match value.as_cells().map(|cells| cells.elements()).as_deref() {
        Some(Elements::Values(values)) => values.iter().any(is_float),
        Some(elements) => matches!(elements, Elements::Floats(_)),
        None => is_float(value),
    }
}

/// Moves each date by `n` times `unit`, which is in microseconds.
fn add(call: &mut Call, unit: i64) -> Outcome<Value> {
    let amounts = call.value("n")?;
    let adds_time = unit != Date::DAY || has_floats(amounts);
    let kind = |given: DateKind| if adds_time { given.with_time() } else { given };
    moved(call.value("d")?, amounts, kind, |date, amount| {
        let Some(amount) = amount.as_number().filter(|amount| amount.is_finite()) else {
            fail!("`n` must be a finite number, but it is {}", amount.describe())
        };
        // The whole part and the fraction are scaled separately, since a few centuries in
        // microseconds have more digits than a Float holds.
        let whole = (amount as i64).saturating_mul(unit);
        let fraction = (amount.fract() * unit as f64).round() as i64;
        Ok(date.plus(whole.saturating_add(fraction)))
    })
}

fn add_months(call: &mut Call) -> Outcome<Value> {
    const MOST: i64 = 9999 * 12;
    moved(call.value("d")?, call.value("n")?, identity, |date, months| {
        Ok(plus_months(date, whole(months, "number of months", -MOST, MOST)?))
    })
}

/// The same day of another month, or that month's last day.
pub(super) fn plus_months(date: Date, months: i64) -> Option<Date> {
    Date::from_civil(date.civil().checked_add(Span::new().try_months(months).ok()?).ok()?)
}

/// How many months lie between the start of the year 0 and the date's own.
pub(super) fn month_number(date: Date) -> i64 {
    let civil = date.civil();
    i64::from(civil.year()) * 12 + i64::from(civil.month() - 1)
}

/// A month is complete once the same day and time have come round, or been passed over.
fn whole_months(start: Date, end: Date) -> i64 {
    if end < start {
        return -whole_months(end, start);
    }
    let within_month = |date: Date| (date.civil().day(), date.civil().time());
    month_number(end) - month_number(start) - i64::from(within_month(end) < within_month(start))
}

fn between<T: Into<Value>>(
    name: &str,
    call: &mut Call,
    measure: impl Fn(Date, Date) -> T,
) -> Outcome<Value> {
    let (start, end) = (call.take("start")?, call.take("end")?);
    check_same_clock(call.world, name, [&start, &end]);
    each_present([&start, &end], |[start, end]| Ok(measure(date_of(start)?, date_of(end)?).into()))
}

fn mean(call: &mut Call) -> Outcome<Value> {
    let (dates, kind) = unboxed_dates(&call.cells("v")?.elements())?;
    let mut total = Total::default();
    dates.iter().for_each(|date| total.push(date.microseconds()));
    Ok(Date::new(total.mean(), kind).into())
}

fn quantiles(call: &mut Call) -> Outcome<Value> {
    let (dates, kind) = unboxed_dates(&call.cells("v")?.elements())?;
    let mut times = Times::default();
    dates.iter().for_each(|date| times.push(date.microseconds()));
    let quantile = |share: Value| {
        jme_base::checkpoint();
        share.as_number().and_then(|it| Date::new(times.quantile(it), kind)).unwrap_or(Date::NULL)
    };
    Ok(Elements::Dates(call.vector("shares")?.elements().iter().map(quantile).collect(), kind)
        .into())
}

//! Times in named zones. `database` knows the zones, and [`jme_columns::zones`] does the converting.

mod database;

use database::zone_named;
use jme_base::{Fault, Outcome, fail};
use jme_columns::Texts;
use jme_columns::zones::{Ambiguity, Conversion, Obstacle, Zones};
use jme_vm::value::{Buffer, Code, Date, DateKind, Elements, Nullable, Value};

use super::dates::{date_of, in_range, out_of_range, unboxed_dates};
use super::{Call, Native};

pub const NATIVES: &[Native] =
    &[Native::new("now", now), Native::new("convert_zone", convert_zone)];

fn now(call: &mut Call) -> Outcome<Value> {
    let platform = call.world.platform();
    let Some(name) = call.optional("zone", Call::text)? else {
        return in_range(Date::from_civil(platform.now()));
    };
    let reading = Date::from_civil(zone_named(&name)?.to_datetime(platform.instant()));
    Ok(in_range(reading)?.with_date_kind(kind_in(call.value("zone")?)))
}

/// The kind of the times in a zone. In a vector of zones they are local, whatever it holds.
fn kind_in(zone: &Value) -> DateKind {
    let names = ["UTC", "Etc/UTC", "GMT", "Etc/GMT", "+00:00"];
    match zone {
        Value::String(name) if names.iter().any(|it| it.eq_ignore_ascii_case(name)) => {
            DateKind::Utc
        }
        _ => DateKind::Local,
    }
}

fn convert_zone(call: &mut Call) -> Outcome<Value> {
    let ambiguity = ambiguity(call)?;
    let arguments = [call.value("d")?, call.value("from")?, call.value("to")?].map(Value::clone);
    let [given, from, to] = &arguments;
    let shaped = common_shape(&arguments)?;
    let (dates, given_kind) = dates_of(given, shaped.map_or(1, length))?;
    let names = [zone_names(call, "from")?, zone_names(call, "to")?];
    let conversion = Conversion {
        from: zones(from, &names[0])?,
        to: zones(to, &names[1])?,
        ambiguity,
        kind: kind_in(to),
    };
    if given_kind == DateKind::Utc && kind_in(from) != DateKind::Utc {
        let problem =
            "`convert_zone` was given a UTC instant, and takes it for a time in the zone `from`";
        call.world
            .console
            .warn(Fault::new(problem).with_help("to see it in a zone, name that with `to:`"));
    }
    let results = conversion.apply(&dates).map_err(|(row, obstacle)| {
        let zone = from.as_cells().and_then(|cells| cells.elements().get(row));
        let fault = refusal(dates[row], zone.as_ref().unwrap_or(from), obstacle);
        if shaped.is_some() { fault.at(format!("at index {row}")) } else { fault }
    })?;
    let results = Elements::Dates(results.into(), conversion.kind);
    Ok(match shaped {
        Some(shaped) => shaped.shaped_alike(results),
        None => results.get(0).unwrap_or_default(),
    })
}

fn ambiguity(call: &Call) -> Outcome<Ambiguity> {
    match call.optional("ambiguous", Call::text)?.as_deref() {
        None => Ok(Ambiguity::Null),
        Some("error") => Ok(Ambiguity::Refuse),
        Some("earlier") => Ok(Ambiguity::Earlier),
        Some("later") => Ok(Ambiguity::Later),
        Some(_) => Err(call.wrong("ambiguous", r#""error", "earlier", "later" or null"#)),
    }
}

fn length(value: &Value) -> usize {
    value.as_cells().map_or(1, |cells| cells.elements().len())
}

/// The first argument that is not a scalar. The others must be scalars, or be as long.
fn common_shape(arguments: &[Value]) -> Outcome<Option<&Value>> {
    let mut shaped = arguments.iter().filter(|value| value.as_cells().is_some());
    let first = shaped.next();
    match first.and_then(|first| Some((first, shaped.find(|it| length(it) != length(first))?))) {
        Some((first, other)) => {
            fail!(
                "expected equal shapes, but was given {} and {}",
                first.describe(),
                other.describe()
            )
        }
        None => Ok(first),
    }
}

fn dates_of(given: &Value, length: usize) -> Outcome<(Buffer<Date>, DateKind)> {
    match given.as_cells() {
        Some(cells) => unboxed_dates(&cells.snapshot()),
        None => date_of(given).map(|date| (vec![date; length].into(), date.kind())),
    }
}

/// The zones that a vector names, each once, or nothing if the argument is a single name.
fn zone_names(call: &Call, parameter: &str) -> Outcome<Option<Texts<'static>>> {
    let value = call.value(parameter)?;
    match value.as_cells().map(|cells| cells.snapshot().narrowed()) {
        None if matches!(value, Value::String(_)) => Ok(None),
        Some(Elements::Texts(texts)) => Ok(Some(texts.borrowed().compacted())),
        Some(others) if others.iter().all(|name| name.is_null()) => {
            Ok(Some(Texts::new(vec![Code::NULL; others.len()], Default::default())))
        }
        _ => Err(call.wrong(parameter, "the name of a zone, or a Vector of them")),
    }
}

fn zones<'a>(given: &Value, names: &'a Option<Texts>) -> Outcome<Zones<'a>> {
    let Some(names) = names else { return zone_named(&given.to_string()).map(Zones::Same) };
    let zone = |name| {
        zone_named(name).map_err(|fault| {
            let row = names.iter().position(|each| each == Some(name));
            fault.at(format!("at index {}", row.unwrap_or(0)))
        })
    };
    Ok(Zones::Each(&names.codes, names.dictionary.texts().map(zone).collect::<Outcome<_>>()?))
}

fn refusal(date: Date, zone: &Value, obstacle: Obstacle) -> Fault {
    let (what, way) = match obstacle {
        Obstacle::Skipped => ("was skipped", "forward"),
        Obstacle::Repeated => ("came twice", "back"),
        Obstacle::OutOfRange => return out_of_range(),
    };
    Fault::new(format!("{} {what} in {zone}, when the clocks went {way}", date.civil())).with_help(
        r#"`ambiguous: "earlier"` or `"later"` chooses an instant, and `ambiguous: null` gives null"#,
    )
}

#[cfg(test)]
mod tests {
    use jiff::Timestamp;
    use jiff::tz::TimeZone;

    use super::*;

    fn converted(
        from: &TimeZone,
        to: &TimeZone,
        ambiguity: Ambiguity,
        dates: &[Date],
    ) -> Vec<Date> {
        let [from, to] = [from, to].map(|zone| Zones::Same(zone.clone()));
        Conversion { from, to, ambiguity, kind: DateKind::Local }.apply(dates).unwrap()
    }

    /// The plain way is to ask jiff for the offset at each instant.
    #[test]
    fn every_zone_agrees_with_its_rules_around_each_change() {
        let (utc, mut ambiguous) = (TimeZone::UTC, 0);
        for name in database::names() {
            let zone = zone_named(name).unwrap();
            let offset_at = |instant: i64| {
                let offset = zone.to_offset(Timestamp::from_microsecond(instant).unwrap());
                i64::from(offset.seconds()) * Date::SECOND
            };
            let changes = zone.following(Timestamp::from_second(-4_000_000_000).unwrap());
            let changes = changes.map(|change| change.timestamp().as_microsecond());
            let mut cases = Vec::new();
            for change in changes.take_while(|&change| change < 2_200_000_000 * Date::SECOND) {
                let offsets = [offset_at(change - Date::SECOND), offset_at(change)];
                for edge in [change, change + offsets[0], change + offsets[1]] {
                    cases.extend([(edge - Date::SECOND, offsets), (edge, offsets)]);
                }
            }
            let dates = Vec::from_iter(cases.iter().filter_map(|it| Date::from_microseconds(it.0)));
            let shown = converted(&utc, &zone, Ambiguity::Refuse, &dates);
            let results = [Ambiguity::Earlier, Ambiguity::Later, Ambiguity::Null]
                .map(|ambiguity| converted(&zone, &utc, ambiguity, &dates));
            for (row, (time, offsets)) in cases.into_iter().enumerate() {
                assert_eq!(shown[row].microseconds(), time + offset_at(time), "{name}");
                let [a, b] = offsets.map(|offset| time - offset);
                let expected = match [a, b].map(|instant| instant + offset_at(instant) == time) {
                    [true, is_too] if a == b || !is_too => [a; 3],
                    [false, true] => [b; 3],
                    _ => [a.min(b), a.max(b), i64::NULL],
                };
                let found = results.each_ref().map(|dates| dates[row].microseconds());
                assert_eq!(found, expected, "{} in {name}", dates[row]);
                ambiguous += usize::from(expected[2].is_null());
            }
        }
        assert!(ambiguous > 10_000, "{ambiguous}");
    }
}

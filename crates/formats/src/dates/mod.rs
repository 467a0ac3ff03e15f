//! Reads dates from text. Nothing here allocates for an ordinary date, so a reader can call it on
//! every cell.
//!
//! The written form gives the kind. A date alone is a day, a time with a zone or an offset is moved
//! to UTC and is an instant, and any other time is local.

mod formats;

pub use formats::{kind_of_format, parse_with};
use jiff::civil::DateTime;
use jme_columns::{Date, DateKind};

pub const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
pub const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// `2024-03-09`, perhaps with `T` or a space and then `14:30`, `14:30:05` or `14:30:05.25`,
/// and after that perhaps a zone. The time `24:00` is the end of the day.
pub fn parse_iso(text: &[u8]) -> Option<Date> {
    let mut cursor = Cursor(text);
    let year = i16::from(cursor.pair()?) * 100 + i16::from(cursor.pair()?);
    let (month, day) = (cursor.pair_after(b'-')?, cursor.pair_after(b'-')?);
    let midnight = Date::from_civil(DateTime::new(year, month, day, 0, 0, 0, 0).ok()?)?;
    if cursor.0.is_empty() {
        return Some(midnight.with_kind(DateKind::Day));
    }
    cursor.one_of(b"T ")?;
    let time = cursor.time()?;
    at_time(midnight, time, cursor.0)
}

/// The time that is so many microseconds into a day. `zone` is whatever was written after it.
#[inline]
pub fn at_time(midnight: Date, time: i64, zone: &[u8]) -> Option<Date> {
    match zone.trim_ascii_start() {
        [] => midnight.plus(time),
        zone => midnight.with_kind(DateKind::Utc).plus(time - parse_zone(zone)?),
    }
}

/// Microseconds ahead of UTC, from all that follows a time: `Z`, ` UTC`, `+02:00`, ` -0500`,
/// ` GMT+01:00`, or an offset with its zone's name after it, as in ` +0100 CET` and ` +0100 (CET)`.
fn parse_zone(text: &[u8]) -> Option<i64> {
    let mut cursor = Cursor(text);
    let name = cursor.letters();
    if !name.is_empty() && !names_utc(name) {
        return None;
    } else if cursor.0.is_empty() {
        return Some(0);
    }
    let offset = cursor.offset()?;
    let is_name =
        |name: &[u8]| (3..=5).contains(&name.len()) && name.iter().all(u8::is_ascii_uppercase);
    match cursor.0 {
        [] => Some(offset),
        [b' ', b'(', name @ .., b')'] | [b' ', name @ ..] => is_name(name).then_some(offset),
        _ => None,
    }
}

fn names_utc(name: &[u8]) -> bool {
    [&b"Z"[..], b"UTC", b"GMT"].iter().any(|utc| utc.eq_ignore_ascii_case(name))
}

struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    fn one_of(&mut self, choices: &[u8]) -> Option<u8> {
        let (&first, rest) = self.0.split_first().filter(|(first, _)| choices.contains(first))?;
        self.0 = rest;
        Some(first)
    }

    fn letters(&mut self) -> &'a [u8] {
        let length = self.0.iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
        let (letters, rest) = self.0.split_at(length);
        self.0 = rest;
        letters
    }

    fn digit(&mut self) -> Option<i8> {
        let (first, rest) = self.0.split_first().filter(|(first, _)| first.is_ascii_digit())?;
        self.0 = rest;
        Some((first - b'0') as i8)
    }

    fn pair(&mut self) -> Option<i8> {
        Some(self.digit()? * 10 + self.digit()?)
    }

    fn pair_below(&mut self, limit: i8) -> Option<i64> {
        self.pair().filter(|&pair| pair < limit).map(i64::from)
    }

    fn pair_after(&mut self, separator: u8) -> Option<i8> {
        self.one_of(&[separator])?;
        self.pair()
    }

    /// Microseconds since midnight. Finer digits are dropped.
    fn time(&mut self) -> Option<i64> {
        let hour = self.pair_below(25)?;
        self.one_of(b":")?;
        let mut time = (hour * 60 + self.pair_below(60)?) * 60 * Date::SECOND;
        if self.one_of(b":").is_some() {
            time += self.pair_below(60)? * Date::SECOND;
            if self.one_of(b".,").is_some() {
                let mut place = Date::SECOND / 10;
                time += i64::from(self.digit()?) * place;
                while let Some(digit) = self.digit() {
                    place /= 10;
                    time += i64::from(digit) * place;
                }
            }
        }
        (time <= Date::DAY).then_some(time)
    }

    /// Microseconds ahead of UTC: `Z`, `+02`, `+0200` or `+02:00`.
    fn offset(&mut self) -> Option<i64> {
        let sign = match self.one_of(b"Zz+-")? {
            b'+' => 1,
            b'-' => -1,
            _ => return Some(0),
        };
        let mut minutes = self.pair_below(24)? * 60;
        if self.one_of(b":").is_some() || self.0.first().is_some_and(u8::is_ascii_digit) {
            minutes += self.pair_below(60)?;
        }
        Some(sign * minutes * 60 * Date::SECOND)
    }
}

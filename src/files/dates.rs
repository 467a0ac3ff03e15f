//! Reads dates from text. Nothing here allocates when it succeeds, so a reader can call it on
//! every cell.
//!
//! A Date has no time zone, so a time that names its offset is moved to UTC.

use jiff::civil::DateTime;
use jiff::fmt::strtime::BrokenDownTime;
use jme_vm::value::Date;

/// `2024-03-09`, perhaps with `T` or a space and then `14:30`, `14:30:05` or `14:30:05.25`,
/// and after that perhaps `Z` or an offset.
pub fn parse_iso(text: &[u8]) -> Option<Date> {
    let mut cursor = Cursor(text);
    let year = i16::from(cursor.pair()?) * 100 + i16::from(cursor.pair()?);
    let (month, day) = (cursor.pair_after(b'-')?, cursor.pair_after(b'-')?);
    let midnight = Date::from_civil(DateTime::new(year, month, day, 0, 0, 0, 0).ok()?)?;
    if cursor.0.is_empty() {
        return Some(midnight);
    }
    cursor.one_of(b"T ")?;
    let elapsed = cursor.time()? - cursor.offset()?;
    midnight.plus(elapsed).filter(|_| cursor.0.is_empty())
}

/// By a format in the manner of `strptime`. A format that stops at the year or the month means
/// its first day.
pub fn parse_with(format: &str, text: &[u8]) -> Option<Date> {
    let mut parts = BrokenDownTime::parse(format, text).ok()?;
    if let Some(timestamp) = parts.timestamp() {
        return Date::from_microseconds(timestamp.as_microsecond());
    }
    // `%Y` would take the 24 of `9/3/24` for a year in antiquity.
    let is_cut_short = |year: i16| {
        let in_full = [b'0', b'0', b'0' + (year / 10) as u8, b'0' + (year % 10) as u8];
        !text.windows(4).any(|window| window == in_full)
    };
    if parts.year().filter(|year| (0..100).contains(year)).is_some_and(is_cut_short) {
        return None;
    }
    let week = parts.iso_week().or(parts.sunday_based_week()).or(parts.monday_based_week());
    if parts.day().is_none() && parts.day_of_year().is_none() && week.is_none() {
        parts.set_month(parts.month().or(Some(1))).ok()?;
        parts.set_day(Some(1)).ok()?;
    }
    let offset = parts.offset().map_or(0, |offset| i64::from(offset.seconds()));
    Date::from_civil(parts.to_datetime().ok()?)?.plus(-offset * Date::SECOND)
}

struct Cursor<'a>(&'a [u8]);

impl Cursor<'_> {
    fn one_of(&mut self, choices: &[u8]) -> Option<u8> {
        let (&first, rest) = self.0.split_first().filter(|(first, _)| choices.contains(first))?;
        self.0 = rest;
        Some(first)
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
        let hour = self.pair_below(24)?;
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
        Some(time)
    }

    /// Microseconds ahead of UTC: nothing, `Z`, `+02`, `+0200` or `+02:00`.
    fn offset(&mut self) -> Option<i64> {
        let sign = match self.one_of(b"Z+-") {
            Some(b'+') => 1,
            Some(b'-') => -1,
            _ => return Some(0),
        };
        let mut minutes = self.pair_below(24)? * 60;
        if self.one_of(b":").is_some() || !self.0.is_empty() {
            minutes += self.pair_below(60)?;
        }
        Some(sign * minutes * 60 * Date::SECOND)
    }
}

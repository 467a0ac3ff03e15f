//! Reads a date by a format in the manner of C's `strptime`.
//!
//! jiff does the reading, but it takes only one spelling for each directive, where C takes
//! several. When it refuses a text, the other spellings are rewritten and it is asked again.

use jiff::civil::Time;
use jiff::fmt::strtime::BrokenDownTime;
use jme_columns::{Date, DateKind};
use smallvec::SmallVec;

use super::{Cursor, MONTHS, WEEKDAYS};

/// A format that stops at the year or the month means its first day.
pub fn parse_with(format: &str, text: &[u8]) -> Option<Date> {
    let date = match BrokenDownTime::parse(format, text) {
        Ok(parts) => assemble(parts, text),
        Err(_) => Respelling::of(format, text)?.parse(),
    };
    Some(date?.with_kind(kind_of_format(format)))
}

/// The kind of the Dates that a format reads. A `Z` or `UTC` that is spelled out at the end of a
/// time counts as a zone, as in `%FT%TZ`.
pub fn kind_of_format(format: &str) -> DateKind {
    let (mut kind, mut rest) = (DateKind::Day, format.as_bytes());
    while let Some(start) = rest.iter().position(|&byte| byte == b'%') {
        let is_letter = |&byte: &u8| byte.is_ascii_alphabetic() || byte == b'%';
        let Some(flags) = rest[start + 1..].iter().position(is_letter) else { break };
        match rest[start + 1 + flags] {
            b'z' | b'Z' | b'Q' | b's' => return DateKind::Utc,
            letter if b"HIklMSfNpPcrRTX".contains(&letter) => kind = DateKind::Local,
            _ => {}
        }
        rest = &rest[start + flags + 2..];
    }
    if kind == DateKind::Local && super::names_utc(rest.trim_ascii()) {
        DateKind::Utc
    } else {
        kind
    }
}

fn assemble(mut parts: BrokenDownTime, text: &[u8]) -> Option<Date> {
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

type Bytes = SmallVec<[u8; 64]>;

/// A format and a text as jiff takes them, and what had to be taken out of them.
#[derive(Default)]
struct Respelling {
    format: Bytes,
    text: Bytes,
    /// How much of the format is known to match how much of the text.
    matched: (usize, usize),
    /// In microseconds ahead of UTC.
    offset: Option<i64>,
    /// The hour was 24, and is now 0.
    is_end_of_day: bool,
}

impl Respelling {
    fn of(format: &str, text: &[u8]) -> Option<Self> {
        let mut this = Self { text: text.into(), ..Self::default() };
        this.add(format.as_bytes())?;
        Some(this)
    }

    fn parse(self) -> Option<Date> {
        let parts = BrokenDownTime::parse(&self.format[..], &self.text[..]).ok()?;
        if self.is_end_of_day && parts.to_time().ok()? != Time::midnight() {
            return None;
        }
        // A count of seconds is in UTC already.
        let offset = self.offset.filter(|_| parts.timestamp().is_none()).unwrap_or(0);
        assemble(parts, &self.text)?.plus(i64::from(self.is_end_of_day) * Date::DAY - offset)
    }

    fn add(&mut self, mut format: &[u8]) -> Option<()> {
        while let Some(start) = format.iter().position(|&byte| byte == b'%') {
            let (literal, rest) = format.split_at(start);
            self.format.extend_from_slice(literal);
            let is_letter = |&byte: &u8| byte.is_ascii_alphabetic() || byte == b'%';
            let length = rest[1..].iter().position(is_letter)? + 2;
            self.add_directive(&rest[..length])?;
            format = &rest[length..];
        }
        self.format.extend_from_slice(format);
        Some(())
    }

    fn add_directive(&mut self, directive: &[u8]) -> Option<()> {
        match directive.last()? {
            b'b' | b'B' | b'h' => self.shorten_name(&MONTHS, b"%b"),
            b'a' | b'A' => self.shorten_name(&WEEKDAYS, b"%a"),
            b'z' => self.take_offset(),
            b'Z' => self.take_zone_name(),
            b'c' => self.add(b"%a %b %e %T %Y"),
            b'r' => self.add(b"%I:%M:%S %p"),
            b'x' => self.add(b"%D"),
            b'X' => self.add(b"%T"),
            letter => {
                if b"HkRT".contains(letter) {
                    let start = self.catch_up()?;
                    if let [tens @ b'2', units @ b'4', ..] = &mut self.text[start..] {
                        (*tens, *units, self.is_end_of_day) = (b'0', b'0', true);
                    }
                }
                self.format.extend_from_slice(directive);
                Some(())
            }
        }
    }

    /// Where in the text the next directive applies, past any spaces.
    fn catch_up(&mut self) -> Option<usize> {
        self.format.push(b' ');
        let (format, text) = (&self.format[self.matched.0..], &self.text[self.matched.1..]);
        let (_, length) = BrokenDownTime::parse_prefix(format, text).ok()?;
        self.matched = (self.format.len(), self.matched.1 + length);
        Some(self.matched.1)
    }

    /// Cuts a name that is written in full to three letters.
    fn shorten_name(&mut self, names: &[&str], directive: &[u8]) -> Option<()> {
        let start = self.catch_up()?;
        let is_next = |name: &&&str| {
            let next = self.text[start..].get(..name.len());
            next.is_some_and(|next| next.eq_ignore_ascii_case(name.as_bytes()))
        };
        if let Some(name) = names.iter().chain(&["sept"]).find(is_next) {
            self.text.drain(start + 3..start + name.len());
        }
        self.format.extend_from_slice(directive);
        Some(())
    }

    fn take_offset(&mut self) -> Option<()> {
        let start = self.catch_up()?;
        let mut cursor = Cursor(&self.text[start..]);
        self.offset = Some(cursor.offset()?);
        self.blank(start, self.text.len() - start - cursor.0.len());
        Some(())
    }

    /// A name such as `CST` stands for several zones, so it is taken only after its offset.
    fn take_zone_name(&mut self) -> Option<()> {
        let start = self.catch_up()?;
        let mut cursor = Cursor(&self.text[start..]);
        let name = cursor.letters();
        if name.is_empty() || self.offset.is_none() && !super::names_utc(name) {
            return None;
        }
        self.blank(start, name.len());
        Some(())
    }

    /// Leaves spaces in place of what was taken, so that its neighbours stay apart.
    fn blank(&mut self, start: usize, length: usize) {
        self.text[start..start + length].fill(b' ');
        self.format.push(b' ');
    }
}

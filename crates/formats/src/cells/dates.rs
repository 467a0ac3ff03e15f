//! The forms of date that are recognised without a format.

use jiff::civil::DateTime;
use jme_columns::{Date, DateKind};

use crate::dates::{MONTHS, WEEKDAYS, at_time, parse_iso, parse_with};

/// A way to write a date. The byte in the last two is what stands between the parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// The form that `date_format:` gives.
    Given,
    YearFirst,
    /// `3 Mar 2024` or `March 3, 2024`
    NamedMonth,
    DayFirst(u8),
    MonthFirst(u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parsed {
    pub date: Date,
    /// The century had to be assumed.
    pub has_short_year: bool,
}

#[inline]
pub fn parse(text: &str, form: Form, format: Option<&str>) -> Option<Parsed> {
    let certain = |date| Parsed { date, has_short_year: false };
    match form {
        Form::Given => parse_with(format?, text.as_bytes()).map(certain),
        Form::YearFirst => parse_iso(text.as_bytes()).map(certain).or_else(|| by_parts(text, form)),
        _ => by_parts(text, form),
    }
}

fn by_parts(text: &str, form: Form) -> Option<Parsed> {
    let mut scanner = Scanner(text.as_bytes());
    let (year, month, day) = match form {
        Form::Given => return None,
        Form::YearFirst => {
            let year = scanner.digits(4, 4)?;
            let gap = scanner.one_of(b"-/.")?;
            (year, scanner.part_before(gap)?, scanner.digits(1, 2)?)
        }
        Form::NamedMonth => scanner.with_named_month()?,
        Form::DayFirst(gap) | Form::MonthFirst(gap) => {
            let (first, second) = (scanner.part_before(gap)?, scanner.part_before(gap)?);
            let year = scanner.digits(2, 4)?;
            // Something as short as `1.2.10` is more likely a version than a date.
            if gap != b'/' && first.count + second.count + year.count < 6 {
                return None;
            }
            if form == Form::DayFirst(gap) { (year, second, first) } else { (year, first, second) }
        }
    };
    let full_year = match (year.count, year.value) {
        (4, year @ 1000..) => year,
        // POSIX puts a year of two digits between 1969 and 2068.
        (2, year) => year + if year < 69 { 2000 } else { 1900 },
        _ => return None,
    };
    let civil = DateTime::new(full_year, month.value as i8, day.value as i8, 0, 0, 0, 0).ok()?;
    let date = scanner.time_on(Date::from_civil(civil)?)?;
    Some(Parsed { date, has_short_year: year.count == 2 })
}

#[derive(Clone, Copy)]
struct Digits {
    value: i16,
    count: usize,
}

struct Scanner<'a>(&'a [u8]);

impl<'a> Scanner<'a> {
    fn run(&mut self, belongs: impl Fn(&u8) -> bool) -> &'a [u8] {
        let (run, rest) = self.0.split_at(self.0.iter().take_while(|byte| belongs(byte)).count());
        self.0 = rest;
        run
    }

    fn one_of(&mut self, choices: &[u8]) -> Option<u8> {
        let (&first, rest) = self.0.split_first().filter(|(first, _)| choices.contains(first))?;
        self.0 = rest;
        Some(first)
    }

    fn digits(&mut self, least: usize, most: usize) -> Option<Digits> {
        let run =
            Some(self.run(u8::is_ascii_digit)).filter(|run| (least..=most).contains(&run.len()))?;
        let value = run.iter().fold(0, |value, digit| value * 10 + i16::from(digit - b'0'));
        Some(Digits { value, count: run.len() })
    }

    fn part_before(&mut self, gap: u8) -> Option<Digits> {
        self.digits(1, 2).filter(|_| self.one_of(&[gap]).is_some())
    }

    fn skip_gap(&mut self) {
        self.run(|byte| b" -/.,".contains(byte));
    }

    /// The position of the name that comes next, in full or cut short.
    fn name(&mut self, names: &[&str], shortest: usize) -> Option<usize> {
        let mut ahead = Scanner(self.0);
        let word =
            Some(ahead.run(u8::is_ascii_alphabetic)).filter(|word| word.len() >= shortest)?;
        let position = names.iter().position(|name| {
            name.as_bytes().get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
        })?;
        self.0 = ahead.0;
        Some(position)
    }

    fn with_named_month(&mut self) -> Option<(Digits, Digits, Digits)> {
        if self.name(&WEEKDAYS, 3).is_some() {
            self.skip_gap();
        }
        let leading = self.name(&MONTHS, 3).inspect(|_| self.skip_gap());
        let day = self.digits(1, 2)?;
        self.name(&["st", "nd", "rd", "th"], 2);
        self.skip_gap();
        let month = leading.or_else(|| self.name(&MONTHS, 3).inspect(|_| self.skip_gap()))?;
        Some((self.digits(2, 4)?, Digits { value: month as i16 + 1, count: 2 }, day))
    }

    /// Reads the rest, which is nothing, or a time such as `9:05`, `14:30:05.25` or `2:30 PM`,
    /// perhaps with a zone.
    fn time_on(&mut self, midnight: Date) -> Option<Date> {
        if self.0.is_empty() {
            return Some(midnight.with_kind(DateKind::Day));
        }
        self.one_of(b" T,")?;
        self.run(|&byte| byte == b' ');
        let sixtieths = |scanner: &mut Self| scanner.digits(2, 2).filter(|part| part.value < 60);
        let (hour, minute) = (self.part_before(b':')?.value, sixtieths(self)?.value);
        let mut time = i64::from(minute) * 60 * Date::SECOND;
        let has_seconds = self.one_of(b":").is_some();
        if has_seconds {
            time += i64::from(sixtieths(self)?.value) * Date::SECOND;
            if self.one_of(b".,").is_some() {
                let places = [100_000, 10_000, 1000, 100, 10, 1];
                let fraction = self.run(u8::is_ascii_digit).iter().zip(places);
                time += fraction.map(|(digit, place)| i64::from(digit - b'0') * place).sum::<i64>();
            }
        }
        // `9:00-10:00` is an hour's appointment, and not a time with an offset.
        if !has_seconds && self.0.starts_with(b"-") {
            return None;
        }
        self.run(|&byte| byte == b' ');
        let hour = match (self.name(&["am", "pm"], 2), hour) {
            (Some(half), 1..=12) if !self.0.starts_with(b"-") => hour % 12 + 12 * half as i16,
            (None, 0..24) => hour,
            (None, 24) if time == 0 => hour,
            _ => return None,
        };
        at_time(midnight, time + i64::from(hour) * 3600 * Date::SECOND, self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::Form::*;
    use super::*;

    #[test]
    fn each_form_reads_its_dates_and_no_others() {
        let cases = [
            ("2024/3/9 7:05", YearFirst, Some("2024-03-09T07:05:00")),
            ("2024-03-09 07:05:01.5 UTC", YearFirst, Some("2024-03-09T07:05:01.5")),
            ("3 Mar 2024", NamedMonth, Some("2024-03-03")),
            ("Tuesday, September 3rd, 2024", NamedMonth, Some("2024-09-03")),
            ("09MAR2024", NamedMonth, Some("2024-03-09")),
            ("9-Mar-69", NamedMonth, Some("1969-03-09")),
            ("3/9/24 12:30 AM", MonthFirst(b'/'), Some("2024-03-09T00:30:00")),
            ("09.03.2024 12:30 pm", DayFirst(b'.'), Some("2024-03-09T12:30:00")),
            ("March 2024", NamedMonth, None),
            ("30/02/2024", DayFirst(b'/'), None),
            ("1.2.10", DayFirst(b'.'), None),
            ("9/3/2024 13:00 PM", DayFirst(b'/'), None),
            ("9/3/2024 9:00 CET", DayFirst(b'/'), None),
        ];
        for (text, form, expected) in cases {
            let date = parse(text, form, None).map(|parsed| parsed.date.to_string());
            assert_eq!(date.as_deref(), expected, "{text}");
        }
    }
}

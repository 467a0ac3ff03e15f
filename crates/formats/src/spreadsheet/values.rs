//! What a sheet's cell holds, as a value.

use calamine::{CellErrorType, Data, ExcelDateTime, ExcelDateTimeType};
use jiff::SignedDuration;
use jme_columns::{Date, DateKind, Datum};

use crate::cells::MOST_EXACT;
use crate::dates::parse_iso;

const MILLISECONDS_IN_DAY: f64 = 86_400_000.0;

/// Stands for a formula that was saved without its result.
pub const UNCALCULATED: Data = Data::Error(CellErrorType::GettingData);

/// Starts a string that stands for an error. Unicode keeps it for a program's own use.
const ERROR_MARK: char = '\u{fdd0}';

/// Stands for an error that the decoder has no name for, such as `#SPILL!`.
pub fn unknown_error(shown: &str) -> Data {
    Data::String(format!("{ERROR_MARK}{shown}"))
}

/// Whether text is what Excel, LibreOffice or Google Sheets shows for an error.
fn spells_error(text: &str) -> bool {
    const ERRORS: &str = "#DIV/0! #NAME? #NULL! #NUM! #REF! #VALUE! #BLOCKED! #BUSY! #CALC! \
        #CONNECT! #ERROR! #EXTERNAL! #FIELD! #GETTING_DATA #PYTHON! #SPILL! #TIMEOUT! #UNKNOWN!";
    text.starts_with('#') && ERRORS.split(' ').any(|error| error == text)
        || matches!(
            text.strip_prefix("Err:").map(str::as_bytes),
            Some([b'5', b'0'..=b'4', b'0'..=b'9'])
        )
}

/// The cell as a datum. For a formula that failed, the error is what the sheet shows in its place.
pub fn value(data: &Data) -> Result<Datum<'_>, String> {
    Ok(match data {
        Data::Empty | Data::Error(CellErrorType::NA) => Datum::Null,
        Data::Error(error) => return Err(error.to_string()),
        Data::String(text) if let Some(shown) = text.strip_prefix(ERROR_MARK) => {
            return Err(shown.into());
        }
        // ODS stores an error as its text.
        Data::String(text) if spells_error(text) => return Err(text.clone()),
        Data::String(text) => Datum::Text(text.into()),
        &Data::Bool(truth) => Datum::Bool(truth),
        &Data::Int(int) => Datum::Int(int),
        &Data::Float(float) => number(float),
        Data::DateTime(serial) => moment(serial).unwrap_or_else(|| number(serial.as_f64())),
        Data::DateTimeIso(text) => {
            parse_iso(text.as_bytes()).map_or_else(|| Datum::Text(text.into()), Datum::Date)
        }
        Data::DurationIso(text) => text.parse().map_or_else(|_| Datum::Text(text.into()), clock),
    })
}

/// A sheet stores every number as a Float, so one that is whole is taken for an Int.
fn number<'a>(float: f64) -> Datum<'a> {
    match float {
        _ if float.is_nan() => Datum::Null,
        _ if float.fract() == 0.0 && float.abs() <= MOST_EXACT as f64 => Datum::Int(float as i64),
        _ => Datum::Float(float),
    }
}

/// A sheet stores a date or a time as a count of days, which is good to a millisecond. Gives `None`
/// if the count is no date.
fn moment(serial: &ExcelDateTime) -> Option<Datum<'static>> {
    let days = serial.as_f64();
    let milliseconds = |days: f64| (days * MILLISECONDS_IN_DAY).round() as i64;
    if serial.is_duration() || (0.0..1.0).contains(&days) {
        return Some(clock(SignedDuration::from_millis(milliseconds(days))));
    }
    let counts_from_1904 = *serial == ExcelDateTime::new(days, ExcelDateTimeType::DateTime, true);
    let day_of_1970 = match days {
        _ if counts_from_1904 => 24_107,
        // Excel counts a 29 February 1900, which never was.
        1.0..60.0 => 25_568,
        _ => 25_569,
    };
    let elapsed = milliseconds(days).checked_mul(1000).filter(|_| days.is_finite())?;
    let kind = if elapsed % Date::DAY == 0 { DateKind::Day } else { DateKind::Local };
    Date::new(elapsed.checked_sub(day_of_1970 * Date::DAY)?, kind).map(Datum::Date)
}

/// Whether the cell is a date whose number has no time of day.
pub fn is_midnight(data: &Data) -> bool {
    matches!(data, Data::DateTime(serial) if serial.as_f64().fract() == 0.0)
}

/// A date that [`is_midnight`], in a form that is read as a time.
pub fn as_time(data: &Data) -> Option<Data> {
    let Datum::Date(date) = value(data).ok()? else { return None };
    Some(Data::DateTimeIso(date.civil().to_string()))
}

/// Whether a number format has hours or seconds. An `m` may be a month, and quotes, brackets and
/// backslashes set off what is shown as it is.
pub fn shows_time(format: &str) -> bool {
    let mut characters = format.chars();
    while let Some(character) = characters.next() {
        match character {
            'h' | 'H' | 's' | 'S' => return true,
            '"' => drop(characters.find(|&closing| closing == '"')),
            '[' => drop(characters.find(|&closing| closing == ']')),
            '\\' | '_' | '*' => drop(characters.next()),
            _ => {}
        }
    }
    false
}

/// A time of day or a duration, as `36:00:05`.
fn clock<'a>(elapsed: SignedDuration) -> Datum<'a> {
    let sign = if elapsed.is_negative() { "-" } else { "" };
    let seconds = elapsed.as_secs().unsigned_abs();
    let fraction = match elapsed.subsec_millis().abs() {
        0 => String::new(),
        milliseconds => format!(".{milliseconds:03}"),
    };
    let (hours, minutes) = (seconds / 3600, seconds / 60 % 60);
    Datum::Text(format!("{sign}{hours:02}:{minutes:02}:{:02}{fraction}", seconds % 60).into())
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_hours_and_seconds_that_are_not_quoted_show_a_time() {
        let times = ["yyyy-mm-dd hh:mm", "m/d/yy H:mm", "[$-409]d mmm\\ mm:ss"];
        let days = ["mm-dd-yy", "d\"th\" mmmm", "[$-x-sysdate]dddd", "d\\h yyyy"];
        assert_eq!(times.map(super::shows_time), [true; 3]);
        assert_eq!(days.map(super::shows_time), [false; 4]);
    }
}

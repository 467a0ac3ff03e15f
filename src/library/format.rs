//! Formatting a value to a specification, as in `f"{x:>8.2f}"` and `format(x, ">8.2f")`.
//!
//! The specifications are Python's, except that a value with neither a type nor a precision is
//! shown as `print` shows it. The syntax module parses them, so that a mistake in an f-string is
//! found before the program runs. A [`Formatter`] then builds a number in three steps: its digits,
//! its sign and separators, and the padding around them.

use jme_base::numerals::format_float_in;
use jme_base::{Edition, Fault, Outcome};
use jme_vm::value::{Elements, Value};

use super::{Call, Native};
use crate::language::syntax::Specification;

pub const NATIVES: &[Native] = &[
    Native::new("format", |call| format(call, Edition::One)).only_reads(),
    Native::new("_format_part", interpolate).only_reads(),
];

/// The formatted cells of a vector or a matrix are no strings to the reader, and so get no quotes.
fn interpolate(call: &mut Call) -> Outcome<Value> {
    Ok(without_quotes(&format(call, Edition::Two)?).into())
}

fn without_quotes(formatted: &Value) -> String {
    let row =
        |cells: &Elements| cells.iter().map(|cell| cell.to_string()).collect::<Vec<_>>().join(", ");
    match formatted {
        Value::Vector(vector) => format!("[{}]", row(&vector.elements())),
        Value::Matrix(matrix) => {
            let rows: Vec<_> =
                (0..matrix.rows()).map(|position| row(&matrix.row(position))).collect();
            format!("[{}]", rows.join(";\n "))
        }
        _ => formatted.to_string(),
    }
}

fn format(call: &mut Call, edition: Edition) -> Outcome<Value> {
    let (value, text) = (call.value("x")?, call.text("specification")?);
    let formatter = Formatter::new(&text, edition)?;
    let Some(cells) = value.as_cells() else { return Ok(formatter.format(value)?.into()) };
    let element = |(position, element)| {
        jme_base::checkpoint();
        let text = formatter.format(&element);
        text.map(Value::from).map_err(|fault| fault.at(format!("at index {position}")))
    };
    Ok(value
        .shaped_alike(cells.elements().iter().enumerate().map(element).collect::<Outcome<_>>()?))
}

pub struct Formatter<'a> {
    specification: Specification<'a>,
    edition: Edition,
}

impl<'a> Formatter<'a> {
    pub fn new(specification: &'a str, edition: Edition) -> Outcome<Self> {
        Ok(Self { specification: Specification::parse(specification)?, edition })
    }

    pub fn format(&self, value: &Value) -> Outcome<String> {
        let Specification { text, fill, zero_padded, precision, kind, .. } = self.specification;
        let needs_number = || self.specification.needs_number();
        let is_whole = matches!(kind, Some('b' | 'd' | 'o' | 'x' | 'X'));
        let refuse = |help: &str| {
            let message = format!("the format `{text}` does not suit {}", value.describe());
            Err(Fault::new(message).with_help(help))
        };
        match *value {
            // `null` is aligned as the values around it would be, but is never cut short or
            // padded with zeros.
            Value::Null => {
                let usual = if needs_number() || zero_padded { '>' } else { '<' };
                Ok(self.pad("", "null", fill.unwrap_or(' '), usual))
            }
            Value::Int(_) | Value::Float(_) if kind == Some('s') => {
                refuse("`s` is for text; leave it out")
            }
            Value::Int(int) if is_whole || kind.is_none() && precision.is_none() => {
                Ok(self.int(int))
            }
            Value::Int(int) => Ok(self.float(int as f64)),
            Value::Float(_) if is_whole => refuse("`.0f` shows a Float without decimals"),
            Value::Float(float) => Ok(self.float(float)),
            Value::Bool(truth) if needs_number() => self.format(&Value::Int(truth.into())),
            Value::String(_) if needs_number() => {
                refuse("it is for numbers; `float(s)` makes a number of text")
            }
            _ if needs_number() => refuse("it is for numbers"),
            _ => {
                let most = precision.unwrap_or(usize::MAX);
                let shown: String = value.in_full(self.edition).chars().take(most).collect();
                Ok(self.pad("", &shown, self.filler(), '<'))
            }
        }
    }

    fn int(&self, int: i64) -> String {
        let Specification { alternate, kind, .. } = self.specification;
        let size = int.unsigned_abs();
        let (base, digits, group) = match kind {
            Some('b') => ("0b", format!("{size:b}"), 4),
            Some('o') => ("0o", format!("{size:o}"), 4),
            Some('x') => ("0x", format!("{size:x}"), 4),
            Some('X') => ("0X", format!("{size:X}"), 4),
            _ => ("", size.to_string(), 3),
        };
        let prefix = [self.sign_for(int < 0), if alternate { base } else { "" }].concat();
        self.lay_out(&prefix, &digits, group, "")
    }

    fn float(&self, float: f64) -> String {
        let Specification { no_negative_zero, kind, .. } = self.specification;
        let is_percentage = kind == Some('%');
        let mut text = self.magnitude(float.abs() * if is_percentage { 100.0 } else { 1.0 });
        // The `i` is that of `inf`, which has no digits but is not zero.
        let is_zero = !text.contains(|digit| matches!(digit, '1'..='9' | 'i'));
        let is_negative =
            float.is_sign_negative() && !float.is_nan() && !(is_zero && no_negative_zero);
        match kind {
            Some('%') => text.push('%'),
            Some('E' | 'F' | 'G') => text.make_ascii_uppercase(),
            _ => {}
        }
        let (whole, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
        self.lay_out(self.sign_for(is_negative), whole, 3, rest)
    }

    /// The digits and the exponent of a number that is not negative.
    fn magnitude(&self, size: f64) -> String {
        let Specification { alternate, kind, .. } = self.specification;
        let precision = self.specification.precision.unwrap_or(6);
        let (mut digits, exponent) = match kind {
            _ if !size.is_finite() => return format_float_in(self.edition, size),
            None if self.specification.precision.is_none() => {
                return format_float_in(self.edition, size);
            }
            Some('f' | 'F' | '%') => (format!("{size:.precision$}"), None),
            Some('e' | 'E') => {
                let (digits, exponent) = scientific(size, precision);
                (digits, Some(exponent))
            }
            _ => self.significant(size, precision.max(1)),
        };
        if alternate && !digits.contains('.') {
            digits.push('.');
        }
        match exponent {
            Some(exponent) => format!("{digits}e{exponent:+03}"),
            None => digits,
        }
    }

    /// Shows `count` significant digits, for the type `g` and for a precision with no type. The
    /// exponent is `None` if the number is written without one. With no type, such a number keeps
    /// at least one decimal, so 100.0 is `100` under `.3g` but `1e+02` under `.3`.
    fn significant(&self, size: f64, count: usize) -> (String, Option<i32>) {
        let Specification { alternate, kind, .. } = self.specification;
        let (mut digits, exponent) = scientific(size, count - 1);
        let (decimals, fewest) = (count as i32 - 1 - exponent, i32::from(kind.is_none()));
        let is_plain = exponent >= -4 && decimals >= fewest;
        if is_plain {
            digits = format!("{size:.*}", decimals as usize);
        }
        if !alternate && digits.contains('.') {
            digits.truncate(digits.trim_end_matches('0').trim_end_matches('.').len());
            if is_plain && fewest == 1 && !digits.contains('.') {
                digits += ".0";
            }
        }
        (digits, (!is_plain).then_some(exponent))
    }

    fn sign_for(&self, is_negative: bool) -> &'static str {
        match self.specification.sign {
            _ if is_negative => "-",
            Some('+') => "+",
            Some(' ') => " ",
            _ => "",
        }
    }

    /// Puts a separator between each `group` of the digits in `whole`, and pads the number.
    /// `prefix` is its sign and base, and `rest` its decimals and exponent.
    fn lay_out(&self, prefix: &str, whole: &str, group: usize, rest: &str) -> String {
        let Specification { align, zero_padded, grouping, .. } = self.specification;
        let (fill, usual) = (self.filler(), if zero_padded { '=' } else { '>' });
        let Some(separator) = grouping.filter(|_| !whole.is_empty()) else {
            return self.pad(prefix, &[whole, rest].concat(), fill, usual);
        };
        // Leading zeros are digits, and so are grouped with the others.
        let leads_with_zeros = fill == '0' && align.unwrap_or(usual) == '=';
        let width = if leads_with_zeros { self.specification.width } else { 0 };
        let room = width.saturating_sub(prefix.len() + rest.len());
        // This many digits fill the room once their separators are added: in groups of three, a
        // room of 9 takes 7 digits, as in `0,001,234`.
        let count = whole.len().max(room - room.saturating_sub(1) / (group + 1));
        let mut body = String::new();
        for (position, digit) in format!("{whole:0>count$}").char_indices() {
            if position > 0 && (count - position).is_multiple_of(group) {
                body.push(separator);
            }
            body.push(digit);
        }
        self.pad(prefix, &(body + rest), fill, usual)
    }

    fn filler(&self) -> char {
        let Specification { fill, zero_padded, .. } = self.specification;
        fill.unwrap_or(if zero_padded { '0' } else { ' ' })
    }

    /// The alignment `=` puts the padding between `prefix` and `body`.
    fn pad(&self, prefix: &str, body: &str, fill: char, usual_alignment: char) -> String {
        let Specification { align, width, .. } = self.specification;
        let room = width.saturating_sub(prefix.len() + body.chars().count());
        let (before, between) = match align.unwrap_or(usual_alignment) {
            '<' => (0, 0),
            '^' => (room / 2, 0),
            '=' => (0, room),
            _ => (room, 0),
        };
        let padding = |count| std::iter::repeat_n(fill, count);
        let start = padding(before).chain(prefix.chars()).chain(padding(between));
        start.chain(body.chars()).chain(padding(room - before - between)).collect()
    }
}

fn scientific(size: f64, decimals: usize) -> (String, i32) {
    let text = format!("{size:.decimals$e}");
    let (digits, exponent) = text.split_once('e').unwrap_or_default();
    (digits.into(), exponent.parse().unwrap_or_default())
}

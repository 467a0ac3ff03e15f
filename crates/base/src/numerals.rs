//! Floats as text.

use crate::Edition;

/// C's `%.12g`, with a point added to whatever would look like an Int.
pub fn format_float(float: f64) -> String {
    format_float_in(Edition::One, float)
}

/// The same, but edition 2 puts a zero after that point.
pub fn format_float_in(edition: Edition, float: f64) -> String {
    let whole_suffix = if edition == Edition::One { "." } else { ".0" };
    lay_out(float, &format!("{float:.11e}"), 12, whole_suffix)
}

/// The fewest digits that read back as the same Float.
pub fn format_float_exactly(float: f64) -> String {
    lay_out(float, &format!("{float:e}"), 16, ".0")
}

/// Rewrites Rust's `scientific` form of `float` as C would, plainly below `10 ^ limit`.
fn lay_out(float: f64, scientific: &str, limit: i32, whole_suffix: &str) -> String {
    let Some((mantissa, exponent)) = scientific.split_once('e') else {
        return scientific.to_lowercase();
    };
    let exponent: i32 = exponent.parse().unwrap_or_default();
    let sign = if float.is_sign_negative() { "-" } else { "" };
    let digits: String = mantissa.chars().filter(char::is_ascii_digit).collect();
    let digits = &digits[..digits.trim_end_matches('0').len().max(1)];
    if exponent < -4 || exponent >= limit {
        let (first, rest) = digits.split_at(1);
        let point = if rest.is_empty() { "" } else { "." };
        return format!("{sign}{first}{point}{rest}e{exponent:+03}");
    }
    if exponent < 0 {
        return format!("{sign}0.{}{digits}", "0".repeat((-exponent - 1) as usize));
    }
    let whole = exponent as usize + 1;
    match digits.split_at_checked(whole) {
        Some((before, after)) if !after.is_empty() => format!("{sign}{before}.{after}"),
        _ => format!("{sign}{digits:0<whole$}{whole_suffix}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_print_as_c_prints_twelve_digits() {
        let cases = [
            (8.0, "8."),
            (-0.0, "-0."),
            (1200.0, "1200."),
            (1.0 / 3.0, "0.333333333333"),
            (0.0001, "0.0001"),
            (0.000_012_5, "1.25e-05"),
            (999_999_999_999.0, "999999999999."),
            (999_999_999_999.9, "1e+12"),
            (-1.5e300, "-1.5e+300"),
            (f64::NEG_INFINITY, "-inf"),
            (-f64::NAN, "nan"),
        ];
        for (float, expected) in cases {
            assert_eq!(format_float(float), expected);
        }
    }

    #[test]
    fn exact_floats_read_back() {
        assert_eq!(format_float_exactly(0.1 + 0.2), "0.30000000000000004");
        assert_eq!(format_float_exactly(8.0), "8.0");
        for float in [5e-324, f64::MAX, 1e15 + 0.5, 1e16, -123_456.789e-9] {
            assert_eq!(format_float_exactly(float).parse(), Ok(float));
        }
    }
}

//! Finds the number in a text such as `$1,234.50`, `12 kg` or `(12.00)`.
//!
//! The first digit starts the number, and what stands around it can only decide its sign. Digits
//! that are punctuated in a way which the decimal mark does not allow, such as `1,5` or `1.2.3`, are
//! no number at all, because any part of them would be a wrong answer.

use std::ops::Range;

/// A Float holds each of these exactly.
const POWERS_OF_TEN: [f64; 16] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

const MINUS_SIGNS: [char; 3] = ['-', '−', '–'];

/// These may group digits, whichever the decimal mark is.
const GAPS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// `decimal` is the byte of a point or a comma. The other of the two may group digits.
pub fn parse_amount(text: &str, decimal: u8) -> Option<f64> {
    let bytes = text.as_bytes();
    let first_digit = bytes.iter().position(u8::is_ascii_digit)?;
    // The mark belongs to `$.50`, but in `No.5` and `...5` it ends what comes before.
    let start = match text[..first_digit].strip_suffix(char::from(decimal)) {
        Some(before) if !before.ends_with(|last: char| last.is_alphabetic() || last == '.') => {
            before.len()
        }
        _ => first_digit,
    };
    let whole_end = end_of_whole_part(text, start, decimal);
    let fraction = match bytes.get(whole_end) {
        Some(&mark) if mark == decimal && is_digit_at(bytes, whole_end + 1) => {
            whole_end + 1..end_of_digits(bytes, whole_end + 1)
        }
        _ => whole_end..whole_end,
    };
    let end = end_of_exponent(bytes, fraction.end);
    if matches!(bytes[end..], [b'.' | b',', b'0'..=b'9', ..]) {
        return None;
    }
    let size = short_size(&bytes[start..end], fraction.len())
        .or_else(|| any_size(text, start..whole_end, fraction, end))?;
    // Subtracting from zero leaves a zero without a sign.
    Some(if is_negative(&text[..start], &text[end..]) { 0.0 - size } else { size })
}

fn is_digit_at(bytes: &[u8], position: usize) -> bool {
    bytes.get(position).is_some_and(u8::is_ascii_digit)
}

fn end_of_digits(bytes: &[u8], start: usize) -> usize {
    start + bytes[start..].iter().take_while(|byte| byte.is_ascii_digit()).count()
}

/// Takes in groups of digits as in `1,234,567`, `1 234`, `1'234`, or India's `12,34,567`.
fn end_of_whole_part(text: &str, start: usize, decimal: u8) -> usize {
    let bytes = text.as_bytes();
    let mut end = end_of_digits(bytes, start);
    let grouping = if decimal == b'.' { ',' } else { '.' };
    let gap = text[end..].chars().next().filter(|&gap| gap == grouping || GAPS.contains(&gap));
    let (Some(gap), [b'1'..=b'9', ..], 1..=3) = (gap, &bytes[start..], end - start) else {
        return end;
    };
    let (mut position, mut may_be_indian) = (end, gap == ',' && end - start < 3);
    while text[position..].starts_with(gap) {
        let group = position + gap.len_utf8();
        position = end_of_digits(bytes, group);
        match position - group {
            3 => (end, may_be_indian) = (position, false),
            2 if may_be_indian => {}
            _ => break,
        }
    }
    end
}

fn end_of_exponent(bytes: &[u8], start: usize) -> usize {
    match bytes[start..] {
        [b'e' | b'E', b'0'..=b'9', ..] => end_of_digits(bytes, start + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => end_of_digits(bytes, start + 2),
        _ => start,
    }
}

/// The fast path, for a number with few digits and no exponent. Both operands of its division are
/// exact, so the quotient is correctly rounded.
fn short_size(number: &[u8], decimals: usize) -> Option<f64> {
    let mut digits = 0_i64;
    for &byte in Some(number).filter(|number| number.len() < POWERS_OF_TEN.len())? {
        match byte {
            b'0'..=b'9' => digits = digits * 10 + i64::from(byte - b'0'),
            b'e' | b'E' => return None,
            _ => {}
        }
    }
    Some(digits as f64 / POWERS_OF_TEN[decimals])
}

/// The exponent, if there is one, lies between the fraction and `end`.
fn any_size(text: &str, whole: Range<usize>, fraction: Range<usize>, end: usize) -> Option<f64> {
    let mut plain = String::with_capacity(end - whole.start + 1);
    plain.extend(text[whole].chars().filter(char::is_ascii_digit));
    plain.extend([".", &text[fraction.start..end]]);
    plain.parse().ok().filter(|size: &f64| size.is_finite())
}

/// Whether what stands before and after a number makes it negative: `-5`, `-$5`, `(5)` or `5-`.
fn is_negative(before: &str, after: &str) -> bool {
    let is_sign = |character: char| character == '(' || MINUS_SIGNS.contains(&character);
    if !before.contains(is_sign) && !after.contains(is_sign) {
        return false;
    }
    let has_minus_before = before.trim_end_matches(is_symbol).ends_with(MINUS_SIGNS)
        || before.split_once(MINUS_SIGNS).is_some_and(|(a, b)| is_unit(a) && is_unit(b));
    let is_bracketed = (before.split_once('(').zip(after.split_once(')')))
        .is_some_and(|((a, b), (c, d))| [a, b, c, d].into_iter().all(is_unit));
    // In `5-day`, the hyphen only joins two words.
    let has_minus_after = after
        .split_once(MINUS_SIGNS)
        .is_some_and(|(a, b)| is_unit(a) && is_unit(b) && !b.starts_with(char::is_alphabetic));
    has_minus_before || is_bracketed || has_minus_after
}

/// Whether it may be the sign of a currency or a unit, such as `$`, `€` or `%`.
fn is_symbol(character: char) -> bool {
    let is_other = character.is_alphanumeric() || character.is_whitespace() || character.is_ascii();
    matches!(character, '$' | '%') || !is_other && !MINUS_SIGNS.contains(&character)
}

/// Whether the text is no more than a currency or a short unit, such as `R$`, `EUR` or `kg`.
fn is_unit(text: &str) -> bool {
    let letters = text.trim_matches(|each: char| each.is_whitespace() || is_symbol(each));
    letters.chars().all(char::is_alphabetic) && letters.chars().count() <= 3
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fast_path_rounds_as_the_standard_library_does() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let mut text = (random.u64(..) >> random.u32(..60)).to_string();
            text.insert(random.usize(..text.len()), '.');
            assert_eq!(parse_amount(&format!("${text} each"), b'.'), text.parse().ok(), "{text}");
        }
    }

    #[test]
    fn no_text_makes_it_give_a_number_that_is_not_finite() {
        let parts =
            ["1", "00", "234", "999", ".", ",", "e", "-", "−", "(", ")", "€", "\u{202f}", "é"];
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..50_000 {
            let text: String =
                (0..random.usize(..9)).map(|_| parts[random.usize(..parts.len())]).collect();
            for decimal in *b".," {
                assert!(parse_amount(&text, decimal).is_none_or(f64::is_finite), "{text}");
            }
        }
    }
}

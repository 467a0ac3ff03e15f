//! The fast path for numbers of up to eight characters, which are parsed as one `u64`.
//!
//! A loop over digits ends at a point that the processor cannot predict, and that costs more than
//! the digits do. Here all the bytes are worked on at once. Only the plainest forms are taken, and
//! they give what [`super::numbers`] would. For `-12.5`, with the low byte on the left:
//!
//! ```text
//! as read                                   - 1 2 . 5 ? ? ?
//! unsigned, as values, moved to the right   0 0 0 0 1 2 . 5
//! with the mark closed up                   0 0 0 0 0 1 2 5    and one decimal
//! joined                                    125, which gives -125 / 10
//! ```
//!
//! A number of up to 16 characters is parsed as two such words, one from each of its ends.

use super::{Cell, Mark};

/// A cell's first characters, from the low byte up, and how many of them are the cell's.
#[derive(Clone, Copy)]
pub struct Short {
    pub word: u64,
    /// The length is from 1 to 8.
    pub length: u32,
}

pub trait Cells<'a>: Iterator<Item = Cell<'a>> + Clone {
    /// Appends cells for as long as they are short, bare numbers.
    fn take_short<T: ShortNumber>(&mut self, _values: &mut Vec<T>, _mark: Mark) {}
}

pub trait ShortNumber: Sized {
    fn of(short: Short, mark: Mark) -> Option<Self>;

    /// A cell of 9 to 16 characters, given its first eight and its last eight.
    fn of_ends(ends: [u64; 2], length: u32, mark: Mark) -> Option<Self>;
}

/// Cells that do not lie side by side in a text.
#[derive(Clone)]
pub struct Loose<Inner>(pub Inner);

impl<'a, Inner: Iterator<Item = Cell<'a>>> Iterator for Loose<Inner> {
    type Item = Cell<'a>;

    fn next(&mut self) -> Option<Cell<'a>> {
        self.0.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl<'a, Inner: Iterator<Item = Cell<'a>> + Clone> Cells<'a> for Loose<Inner> {}

const POWERS: [f64; 9] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8];

const fn each_byte(byte: u8) -> u64 {
    u64::from_le_bytes([byte; 8])
}

impl ShortNumber for i64 {
    #[inline(always)]
    fn of(short: Short, _: Mark) -> Option<i64> {
        let (is_negative, digits) = short.unsigned()?;
        let value = value_of(digits)? as i64;
        Some(if is_negative { -value } else { value })
    }

    #[inline(always)]
    fn of_ends([first, last]: [u64; 2], length: u32, _: Mark) -> Option<i64> {
        let (is_negative, digits) = Short { word: first, length: length - 8 }.unsigned()?;
        let high = value_of(digits).filter(|&high| high > 0)?;
        let value = (high * 100_000_000 + value_of(last ^ each_byte(b'0'))?) as i64;
        Some(if is_negative { -value } else { value })
    }
}

impl ShortNumber for f64 {
    #[inline(always)]
    fn of(short: Short, mark: Mark) -> Option<f64> {
        let (is_negative, digits) = short.unsigned()?;
        let marks = find(digits, mark as u8 ^ b'0');
        // This masks the bytes up to and including the mark, and is zero if there is no mark.
        let before = if marks == 0 { 0 } else { marks ^ (marks - 1) };
        let value = value_of(digits & !before | digits << 8 & before)?;
        let decimals = before.leading_zeros() as usize / 8 % 8;
        let real = value as i64 as f64 / POWERS[decimals];
        // `-0` is the Int 0 but `-0.0` keeps its sign, so both are left to the general parser.
        (value != 0 || !is_negative).then_some(if is_negative { -real } else { real })
    }

    /// The mark must be among the first eight characters, with at most eight digits after it. The
    /// digits are then at most 15, which a Float holds exactly, so only the division rounds.
    #[inline(always)]
    fn of_ends([first, last]: [u64; 2], length: u32, mark: Mark) -> Option<f64> {
        let before = Some(find(first, mark as u8).trailing_zeros() / 8).filter(|&at| at < 8)?;
        let decimals = Some(length - before - 1).filter(|&decimals| decimals <= 8)?;
        let (is_negative, digits) = Short { word: first, length: before }.unsigned()?;
        let fraction = value_of((last ^ each_byte(b'0')) & u64::MAX << (64 - 8 * decimals))?;
        let power = POWERS[decimals as usize];
        let real = (value_of(digits)? as i64 as f64 * power + fraction as i64 as f64) / power;
        (real != 0.0 || !is_negative).then_some(if is_negative { -real } else { real })
    }
}

/// Sets the top bit of the first byte of `word` that is `wanted`, as `delimited::stops::cell_end`
/// explains. Later bytes may be marked wrongly.
#[inline(always)]
fn find(word: u64, wanted: u8) -> u64 {
    let others = word ^ each_byte(wanted);
    others.wrapping_sub(each_byte(1)) & !others & each_byte(0x80)
}

impl Short {
    /// Whether the number is negative, and the other characters as digit values, with the last in
    /// the high byte. Gives `None` unless the first is a digit, and no padding zero as in `007`.
    #[inline(always)]
    fn unsigned(self) -> Option<(bool, u64)> {
        let is_negative = self.word as u8 == b'-';
        let word = (self.word >> (8 * u32::from(is_negative))) ^ each_byte(b'0');
        let length = self.length - u32::from(is_negative);
        let [first, second, ..] = word.to_le_bytes();
        let is_padded = (first == 0) & (second < 10) & (length > 1);
        ((length > 0) & (first < 10) & !is_padded).then(|| (is_negative, word << (64 - 8 * length)))
    }
}

/// The number that eight digit values spell, or `None` if a byte is over 9, which adding 0x76 shows
/// by setting its top bit. Neighbours are joined three times: `1 2 3 4 5 6 7 8` becomes `12 34 56
/// 78`, then `1234 5678`, then 12345678.
#[inline(always)]
fn value_of(digits: u64) -> Option<u64> {
    if (digits.wrapping_add(each_byte(0x76)) | digits) & each_byte(0x80) != 0 {
        return None;
    }
    let pairs = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    Some((fours.wrapping_mul(10_000) + (fours >> 32)) & 0xffff_ffff)
}

#[cfg(test)]
mod tests {
    use super::super::numbers::{Number, parse_plain};
    use super::*;

    #[test]
    fn a_short_number_is_what_the_general_reader_makes_of_it() {
        let long =
            ["12345678", "-9999999", "9999.999", "1.234567", "1234567.", "1234.5.6", "1234567é"];
        let characters = b"019-.,:/";
        let spelled = |(length, number): (usize, usize)| {
            (0..length).map(|at| characters[number >> (3 * at) & 7]).collect::<Vec<_>>()
        };
        let all =
            (1..=5).flat_map(|length| (0..1 << (3 * length)).map(move |number| (length, number)));
        for text in all.map(spelled).chain(long.map(|text| text.as_bytes()[..8].to_vec())) {
            let mut bytes = *b"77777777";
            bytes[..text.len()].copy_from_slice(&text);
            let short = Short { word: u64::from_le_bytes(bytes), length: text.len() as u32 };
            let general = parse_plain(&text, Mark::Point);
            let is_negative_zero = |number: &Number| text[0] == b'-' && number.to_float() == 0.0;
            let float = general.filter(|number| !is_negative_zero(number)).map(Number::to_float);
            assert_eq!(f64::of(short, Mark::Point), float, "{}", text.escape_ascii());
            let whole = general.filter(|number| matches!(number, Number::Whole(_)));
            assert_eq!(
                i64::of(short, Mark::Point).map(Number::Whole),
                whole,
                "{}",
                text.escape_ascii()
            );
        }
    }

    #[test]
    fn a_longer_number_is_declined_or_is_what_the_general_reader_makes_of_it() {
        let (mut random, mut taken) = (fastrand::Rng::with_seed(1), [0; 2]);
        for _ in 0..200_000 {
            let mut text: Vec<_> =
                (0..random.usize(9..=16)).map(|_| b"00123456789"[random.usize(..11)]).collect();
            for (odd, places) in [(b'.', 12), (b'-', 2), (b'e', 16), (b',', 16)] {
                let place = random.usize(..places * if odd == b'.' { 1 } else { 3 });
                text.get_mut(place)
                    .filter(|_| place < places)
                    .into_iter()
                    .for_each(|byte| *byte = odd);
            }
            let ends = [text.first_chunk(), text.last_chunk()]
                .map(|end| u64::from_le_bytes(*end.unwrap()));
            let (length, general) = (text.len() as u32, parse_plain(&text, Mark::Point));
            let whole = i64::of_ends(ends, length, Mark::Point).map(Number::Whole);
            let real = f64::of_ends(ends, length, Mark::Point).map(Number::Real);
            for (count, found) in taken.iter_mut().zip([whole, real]) {
                assert!(found.is_none() || found == general, "{}", text.escape_ascii());
                *count += usize::from(found.is_some());
            }
        }
        assert!(taken.iter().all(|&count| count > 1000), "{taken:?}");
    }
}

//! Turns the bytes of a source file into text, however an editor saved them.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Reads UTF-8 or UTF-16, with or without a byte-order mark, and anything else as Windows-1252.
/// Every line of the result ends in a line feed alone.
pub fn decode(mut bytes: Vec<u8>) -> String {
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or_else(|| (unmarked(&bytes), 0));
    bytes.drain(..mark);
    let convert = |encoding: &'static Encoding, bytes: &[u8]| {
        encoding.decode_without_bom_handling(bytes).0.into_owned()
    };
    let text = if encoding == UTF_8 {
        String::from_utf8(bytes).unwrap_or_else(|error| convert(WINDOWS_1252, error.as_bytes()))
    } else {
        convert(encoding, &bytes)
    };
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

/// Much of any program is ASCII, and in UTF-16 one byte of each such character is zero.
fn unmarked(bytes: &[u8]) -> &'static Encoding {
    let sample = &bytes[..bytes.len().min(4096)];
    let zeros = |half: usize| sample.chunks_exact(2).filter(|unit| unit[half] == 0).count();
    let (first, second) = (zeros(0), zeros(1));
    if first.abs_diff(second) <= sample.len() / 16 {
        UTF_8
    } else if second > first {
        UTF_16LE
    } else {
        UTF_16BE
    }
}

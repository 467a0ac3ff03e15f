//! Source files as editors save them.

use crate::syntax::decode;

#[test]
fn unicode_is_read_with_or_without_a_mark() {
    for mark in ["", "\u{feff}"] {
        let saved = format!("{mark}a = \"é€😀\";\r\nb;\rc;\n");
        let little: Vec<u8> = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = saved.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [saved.into_bytes(), little, big] {
            assert_eq!(decode(bytes), "a = \"é€😀\";\nb;\nc;\n");
        }
    }
}

#[test]
fn other_bytes_are_windows_1252() {
    assert_eq!(decode(b"\x93caf\xe9\x94 \x80".to_vec()), "“café” €");
}

#[test]
fn one_zero_byte_is_not_utf_16() {
    assert_eq!(decode(b"main() { print(1);\0 }".to_vec()), "main() { print(1);\0 }");
    assert_eq!(decode(Vec::new()), "");
}

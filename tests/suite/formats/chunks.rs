//! `each_chunk` on input that is longer than the rows which set its types.

use crate::support::run;

const ROWS: usize = 5000;

/// About 10 MB. `x` is `usual` in all but the last row.
fn input(usual: &str, last: &str) -> String {
    let padding = "w".repeat(2000);
    format!("x,padding\n{}{last},{padding}\n", format!("{usual},{padding}\n").repeat(ROWS))
}

fn script(options: &str) -> String {
    let body = "t => print(height(t), type_of(last(t.x)), sum(t.x))";
    format!(r#"each_chunk("-", {body}, rows: 2000{options});"#)
}

#[test]
fn utf_16_arrives_in_chunks_of_the_size_asked_for() {
    let wide: Vec<u8> = input("1", "7").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(
        run(&["-e", &script("")], wide).output(),
        "2000 Int 2000\n2000 Int 2000\n1001 Int 1007\n"
    );
}

#[test]
fn a_late_change_of_type_is_an_error_that_types_mends() {
    let failed = run(&["-e", &script("")], input("1", "1.5"));
    assert_eq!(failed.status, Some(1));
    assert!(
        failed.stderr.contains("`x` has `1.5` on line 5002, which is not an Int"),
        "{failed:?}"
    );
    let remedy = r#"types: {"x": "Float"}"#;
    assert!(failed.stderr.contains(remedy), "{failed:?}");
    let mended = run(&["-e", &script(&format!(", {remedy}"))], input("1", "1.5"));
    assert_eq!(mended.output(), "2000 Float 2000.\n2000 Float 2000.\n1001 Float 1001.5\n");
}

#[test]
fn a_late_word_among_numbers_calls_for_text() {
    let failed = run(&["-e", &script("")], input("1", "none"));
    assert!(failed.stderr.contains(r#"types: {"x": "String"}"#), "{failed:?}");
}

#[test]
fn a_column_that_starts_empty_needs_its_type() {
    let failed = run(&["-e", &script("")], input("", "1"));
    assert!(failed.stderr.contains("was empty in the first rows"), "{failed:?}");
    assert!(failed.stderr.contains("`types:"), "{failed:?}");
}

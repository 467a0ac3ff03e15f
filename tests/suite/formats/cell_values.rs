//! The values that cells stand for, where a file could be read in more than one way.

use std::fs;
use std::path::Path;

use crate::support::{ROOT, check_all, run, script};

/// The input, the options, the values of each column, and a part of each notice.
type Case<'a, Input> = (Input, &'a str, &'a str, &'a [&'a str]);

#[track_caller]
fn check<Input: AsRef<[u8]> + Sync>(format: &str, cases: &[Case<Input>]) {
    check_all(cases, |(input, options, values, notices)| {
        let comma = if options.is_empty() { "" } else { "," };
        let script = format!(
            r#"t = read_{format}("-"{comma}{options});
            print(join_text(map(columns(t), name => name + repr(t[name])), " "));"#
        );
        let run = run(&["-e", &script], input);
        let is_right = (run.status, run.stdout.trim_end()) == (Some(0), values)
            && run.stderr.lines().count() == notices.len()
            && run.stderr.lines().zip(*notices).all(|(line, part)| line.contains(part));
        let start = input.as_ref()[..input.as_ref().len().min(100)].escape_ascii();
        let problem = || format!("{start} {options}\nwanted {values} {notices:?}\n{run:?}");
        is_right.then_some(()).ok_or_else(problem)
    });
}

fn fixture(path: &str) -> Vec<u8> {
    fs::read(Path::new(ROOT).join("tests/fixtures").join(path)).unwrap()
}

/// The file with the one place that holds `old` changed to `new`.
#[track_caller]
fn patched(bytes: &[u8], old: &[u8], new: &[u8]) -> Vec<u8> {
    let places = Vec::from_iter((0..bytes.len()).filter(|&at| bytes[at..].starts_with(old)));
    assert_eq!((places.len(), old.len()), (1, new.len()));
    [&bytes[..places[0]], new, &bytes[places[0] + old.len()..]].concat()
}

#[test]
fn a_list_of_choices_is_not_a_decimal_comma() {
    const SURVEY: &str = "c,s\n\"1,2\",0.5\n3,1.5\n\"1,10\",2.5\n";
    const TEXT: &str = r#"c["1,2","3","1,10"] s[0.5,1.5,2.5]"#;
    const NUMBERS: &str = "c[1.2,3.0,1.1] s[0.5,1.5,2.5]";
    let (list, doubt) = (&["`1,2` on line 2 looks like a list"][..], &["if it is a list"][..]);
    check(
        "csv",
        &[
            (SURVEY, "", TEXT, list),
            ("c\ts\n1,2\t0.5\n3\t1.5\n1,10\t2.5\n", "", TEXT, list),
            ("c;s\n1,2;0.5\n3;1.5\n1,10;2.5\n", "", TEXT, list),
            (SURVEY, r#"types: "Float""#, NUMBERS, &[]),
            ("c,n\n\"2,1\",1\n-9,2\n", "", "c[2.1,-9.0] n[1,2]", doubt),
            ("c;n\n1,2;1\n1,10;2\n", "", "c[1.2,1.1] n[1,2]", doubt),
            ("c,n\n\"1,2\",1\n", r#"decimal: ",""#, "c[1.2] n[1]", &[]),
            // No list looks like these, and they speak for the other columns.
            ("a,b\n\"1,05\",\"1,2\"\n", "", "a[1.05] b[1.2]", &[]),
            ("a,b\n\"-1,5\",0.5\n", "", "a[-1.5] b[0.5]", &[]),
            ("a;b\n12,5;0.5\n", "", "a[12.5] b[0.5]", &[]),
            ("a;b\n1,5;1\n2,25;2\n", "", "a[1.5,2.25] b[1,2]", &[]),
            // A point in text is no evidence.
            ("a;b\n1,5;\"2.5\"\n", "", r#"a[1.5] b["2.5"]"#, &[]),
        ],
    );
}

#[test]
fn one_late_cell_shows_that_a_long_column_is_not_lists() {
    let input = format!("c\ts\n{}1,05\t0.5\n", "1,2\t0.5\n".repeat(100_000));
    assert_eq!(run(&["-e", r#"last(read_csv("-").c)"#], input).output(), "1.05\n");
}

#[test]
fn a_ledgers_negatives_are_read_when_asked_for() {
    const LEDGER: &str = "k,x\na,5.00-\nb,(12.00)\nc,20.00\nd,1.00\n";
    const FLOAT: &str = r#"columns: "x", types: "Float""#;
    let advice = &[r#"`types: {"x": "Float"}` reads"#][..];
    check(
        "csv",
        &[
            (LEDGER, r#"columns: "x""#, r#"x["5.00-","(12.00)","20.00","1.00"]"#, advice),
            ("k,x\na,1\nb,-$5\n", r#"columns: "x""#, r#"x["1","-$5"]"#, &["`replace` can mend it"]),
            (LEDGER, FLOAT, "x[-5.0,-12.0,20.0,1.0]", &[]),
            (LEDGER, r#"columns: "x", types: "Int""#, "x[-5,-12,20,1]", &[]),
            ("k,x\na,(1.50)\nb,(2.50)\n", r#"columns: "x""#, r#"x["(1.50)","(2.50)"]"#, advice),
            ("k;x\na;1.234,50-\nb;2,00+\nc;( 0,00 )\n", FLOAT, "x[-1234.5,2.0,0.0]", &[]),
            ("k,x\na,\"(1,234)\"\n", FLOAT, "x[-1234.0]", &["read as -1234"]),
            ("k,x\na,(1)\nb,(2)\n", r#"columns: "x""#, r#"x["(1)","(2)"]"#, &[]),
        ],
    );
    for cell in ["(-5)", "-5-", "65+", "(5", "()"] {
        let run = run(&["-e", &format!(r#"read_csv("-", {FLOAT})"#)], format!("x\n1\n{cell}\n2\n"));
        assert!(run.stderr.contains("which is not a Float"), "{cell}: {run:?}");
    }
}

#[test]
fn a_loggers_words_count_only_among_numbers() {
    check(
        "csv",
        &[
            ("\"t\",\"x\"\n1,\"NAN\"\n2,3.5\n3,-nan\n", "", "t[1,2,3] x[null,3.5,null]", &[]),
            ("t,x\n1,INF\n2,3.5\n3,-INF\n", "", "t[1,2,3] x[inf,3.5,-inf]", &[]),
            ("t,a,b\n1,NAN,INF\n2,SYD,INF\n", "", r#"t[1,2] a["NAN","SYD"] b["INF","INF"]"#, &[]),
        ],
    );
}

#[test]
fn times_take_zones_and_the_hour_24() {
    let dates = [
        ("2024-02-10 15:41:33 +01:00", "2024-02-10T14:41:33"),
        ("2024-02-10 15:41:33.5 -0530", "2024-02-10T21:11:33.5"),
        ("2024-02-10 15:41:33 +0100 CET", "2024-02-10T14:41:33"),
        ("2024/02/10 15:41 GMT+01:00", "2024-02-10T14:41:00"),
        ("2/25/2024 3:41:33 PM -05:00", "2024-02-25T20:41:33"),
        ("\"Sat, 10 Feb 2024 15:41:33 +0100\"", "2024-02-10T14:41:33"),
        ("2024-12-31 24:00:00", "2025-01-01"),
        ("2024-05-24T24:00+02:00", "2024-05-24T22:00:00"),
        ("29.02.2024 24:00", "2024-03-01"),
    ];
    let texts = ["2024-05-24 24:00:01", "25/03/2024 09:00-10:00", "2024-02-10 15:41 CST"];
    let dates = dates.map(|(cell, date)| (cell, date.to_owned()));
    let all = dates.into_iter().chain(texts.map(|cell| (cell, format!("\"{cell}\""))));
    for (cell, value) in all {
        let (input, values) = (format!("t,x\n{cell},1\n"), format!("t[{value}] x[1]"));
        check("csv", &[(input, "", &values, &[])]);
    }
}

#[test]
fn a_format_takes_the_spellings_that_c_does() {
    let cases = [
        ("2024-03-09 12:00+02:00", "%F %R%z", "2024-03-09T10:00:00"),
        ("2024-03-09 12:00 -02", "%F %H:%M%z", "2024-03-09T14:00:00"),
        ("2024-03-09T12:00:00Z", "%FT%T%z", "2024-03-09T12:00:00"),
        ("2024-03-09 12:00 +0200", "%F %R %:z", "2024-03-09T10:00:00"),
        ("Sat Mar 09 12:00 +01:00 2024", "%a %b %d %R %z %Y", "2024-03-09T11:00:00"),
        ("2024-03-09 12:00 +0100 CET", "%F %R %z %Z", "2024-03-09T11:00:00"),
        ("2024-03-09 12:00 UTC", "%F %R %Z", "2024-03-09T12:00:00"),
        ("9 March 2024", "%d %b %Y", "2024-03-09"),
        ("09MAR2024", "%d%B%Y", "2024-03-09"),
        ("Saturday, Mar 9 2024", "%a, %B %-d %Y", "2024-03-09"),
        ("tue 3 Sept 2024", "%A %d %h %Y", "2024-09-03"),
        ("Sat Mar  9 12:00:00 2024", "%c", "2024-03-09T12:00:00"),
        ("202402292400", "%Y%m%d%H%M", "2024-03-01"),
        ("24/05/24 24:00:00", "%d/%m/%y %T", "2024-05-25"),
        ("2024-03-09 24:30", "%F %R", "refused"),
        ("2024-03-09 12:00 CST", "%F %R %Z", "refused"),
        ("2024-03-09 12:00", "%F %R%z", "refused"),
        ("9 Marching 2024", "%d %b %Y", "refused"),
        ("Monday 9 March 2024", "%a %d %b %Y", "refused"),
    ];
    check_all(&cases, |&(text, format, wanted)| {
        let run = script(&format!(r#"date("{text}", format: "{format}")"#));
        let found = if run.stderr.contains("not a real date") { "refused" } else { &run.stdout };
        (found.trim_end() == wanted).then_some(()).ok_or_else(|| format!("{text}: {run:?}"))
    });
    let option = r#"date_format: "%d %b %Y %R%z""#;
    check("csv", &[("t,x\n9 March 2024 12:00Z,1\n", option, "t[2024-03-09T12:00:00] x[1]", &[])]);
}

#[test]
fn date_takes_the_hour_24_only_as_the_end_of_a_day() {
    let both = r#"[date(2024, 5, 24, 24), date("2024-05-24 24:00:00")]"#;
    assert_eq!(script(both).output(), "[2024-05-25,2024-05-25]\n");
    assert!(script("date(2024, 5, 24, 24, 1)").stderr.contains("the end of the day"));
}

#[test]
fn encodings_go_by_their_usual_names() {
    let cases: [(&[&str], &[u8], &str); 10] = [
        (&["utf-16-le", "UTF_16LE", "UCS-2LE"], b"x\0\n\0\xe9\0", "é"),
        (&["utf-16-be", "utf_16_be"], b"\0x\0\n\0\xe9", "é"),
        (&["utf_8_sig", "UTF-8-SIG", "cp65001"], b"x\n\xc3\xa9", "é"),
        (&["cp932", "shift-jis", "SHIFT_JIS", "ms932"], b"x\n\x93\xfa", "日"),
        (&["euc_jp", "EUCJP"], b"x\n\xc6\xfc", "日"),
        (&["cp936", "euc-cn"], b"x\n\xd6\xd0", "中"),
        (&["cp949", "euc_kr", "UHC"], b"x\n\xb0\xa1", "가"),
        (&["mac_roman", "MacRoman"], b"x\n\x8e", "é"),
        (&["latin-9", "iso8859_15"], b"x\n\xa4", "€"),
        (&["windows_1251", "CP1251", "1251"], b"x\n\xff", "я"),
    ];
    for (names, bytes, text) in cases {
        for name in names {
            let (option, values) = (format!("encoding: \"{name}\""), format!("x[\"{text}\"]"));
            check("csv", &[(bytes, &option, &values, &[])]);
        }
    }
    let refusal = |name| run(&["-e", &format!(r#"read_csv("-", encoding: "{name}")"#)], "x").stderr;
    assert!(refusal("cp437").contains("convert the file"));
    assert!(refusal("klingon").contains("there is no encoding"));
}

#[test]
fn a_byte_order_mark_is_no_part_of_the_text() {
    let (chinese, twice) =
        (&b"\x84\x31\x95\x33x,y\n\xd6\xd0,2\n"[..], "\u{feff}\u{feff}x,y\n中,2\n");
    let values = r#"x["中"] y[2]"#;
    check(
        "csv",
        &[
            (chinese, "", values, &[]),
            (chinese, r#"encoding: "gb18030""#, values, &[]),
            (twice.as_bytes(), "", values, &[]),
        ],
    );
    check("json", &[(b"\x84\x31\x95\x33[{\"x\":\"\xd6\xd0\",\"y\":2}]", "", values, &[])]);
}

#[test]
fn patterns_know_scripts_and_long_repeats() {
    let greek = r#"matches(["αβγ", "abc"], "^\p{Greek}+$")"#;
    assert_eq!(script(greek).output(), "[true,false]\n");
    let words = r#"matches([pad("é", 255, fill: "a"), pad("é", 256, fill: "a")], "^\w{1,255}$")"#;
    assert_eq!(script(words).output(), "[true,false]\n");
}

#[test]
fn text_in_excel_97_is_unicode_whatever_the_code_page() {
    let book = fixture("values/xls-codepage-1252.xls");
    let record = |page: u16| [*b"\x42\0\x02\0", [page as u8, (page >> 8) as u8, 0, 0]].concat();
    for page in [1252, 1251, 932, 437, 0] {
        let bytes = patched(&book, &record(1252)[..6], &record(page)[..6]);
        check("excel", &[(bytes, r#"columns: "city""#, r#"city["Łódź","Oslo"]"#, &[])]);
    }
}

#[test]
fn text_cells_are_typed_with_the_other_columns_in_view() {
    let (commas, book) = (fixture("values/decimal-comma.xlsx"), fixture("formats/text_cells.xlsx"));
    check(
        "excel",
        &[
            (&commas, "", "price[1234.5,20.25,3.75] units[1200,7,9]", &["read as 1200"]),
            (&commas, r#"columns: "units""#, "units[1200,7,9]", &["read as 1200"]),
            (&commas, r#"columns: "units", decimal: ".""#, "units[1.2,7.0,9.0]", &[]),
            (&book, r#""Choices""#, r#"choices["1,2","1,10"] score[0.5,1.5]"#, &["like a list"]),
        ],
    );
    let records = r#"[{"a":"20,25","b":"1.200"},{"a":1,"b":7}]"#;
    check("json", &[(records, r#"types: "Float""#, "a[20.25,1.0] b[1200.0,7.0]", &["as 1200"])]);
}

#[test]
fn text_cells_that_become_one_number_draw_a_notice() {
    let book = fixture("formats/text_cells.xlsx");
    let merged = "`1.1` on row 2 and `1.10` on row 3, which were read as the same number";
    check(
        "excel",
        &[
            (
                &book,
                r#""Versions""#,
                "texts[1.1,1.1] mixed[1.1,1.1] same[1200.5,1200.5]",
                &[merged; 2],
            ),
            (
                &book,
                r#""Versions", columns: "mixed", types: "String""#,
                r#"mixed["1.1","1.10"]"#,
                &[],
            ),
            (&book, r#""Versions", columns: "mixed", types: "Float""#, "mixed[1.1,1.1]", &[]),
        ],
    );
}

#[test]
fn every_error_cell_is_missing() {
    let book = fixture("formats/text_cells.xlsx");
    check(
        "excel",
        &[
            (&book, r#""Errors""#, "a[null,2,null,4] b[1,null,3,5]", &["`#SPILL!` in A2, left 3"]),
            (&book, r#""Typed", notes: false"#, "a[1,null,null]", &["`#BLOCKED!` in A3, left 2"]),
        ],
    );
}

#[test]
fn one_odd_value_does_not_refuse_a_json_file() {
    let half = &["like `\\ud83d` on line 1"][..];
    check(
        "json",
        &[
            (r#"[{"a":"x\ud83d"},{"a":"\ude00\ud83d\u00e9"}]"#, "", r#"a["x�","��é"]"#, half),
            (r#"[{"\ud83d":"\ud83d\ud83d\ude00"}]"#, "", r#"�["�😀"]"#, half),
            (r#"[{"a":"\ud83d\ude00"},{"a":"\\ud83d"}]"#, "", r#"a["😀","\\ud83d"]"#, &[]),
            (r#"[{"a":-9.0e+999},{"a":1e308}]"#, "", "a[-inf,1e+308]", &[]),
        ],
    );
}

#[test]
fn json_is_written_only_as_deep_as_it_is_read() {
    // Each is written as so many arrays and objects, one inside another.
    let cores = [("1", 0), ("[]", 1), ("new | |", 1), ("[1, 2; 3, 4]", 2), ("table(a: [1])", 2)];
    for (core, depth) in cores {
        let write = |total: usize| {
            let wraps = total - depth;
            script(&format!(
                r#"v = {core}; for (i in 0..{wraps}) v = new |"k" => v|; write_json(v, "-")"#
            ))
        };
        let read = run(&["-e", r#"len(read_json("-", layout: "plain"))"#], write(127).output());
        assert_eq!(read.output(), "1\n", "{core}");
        assert!(write(128).stderr.contains("more than 127 deep"), "{core}");
    }
}

#[test]
fn parquet_says_what_only_its_arrow_schema_knows() {
    let (polars, arrow) = (fixture("formats/polars.parquet"), fixture("formats/arrow.parquet"));
    let damaged = patched(&arrow, b"/////", b"/!///");
    check(
        "parquet",
        &[
            (&polars, r#"columns: "took""#, "took[3600000000]", &["read as microseconds"]),
            (&polars, r#"columns: "laps""#, "laps[[3600000]]", &["read as milliseconds"]),
            (
                &polars,
                r#"columns: "trip""#,
                "trip.stops[2] trip.took[3600000000]",
                &["`trip.took`"],
            ),
            (&polars, r#"columns: "at""#, "at[2024-07-01T10:00:00]", &["Europe/Oslo"]),
            (&polars, r#"columns: "size""#, r#"size["low"]"#, &[]),
            (&polars, r#"columns: ["utc", "kind"]"#, r#"utc[2024-07-01T12:00:00] kind["a"]"#, &[]),
            (&polars, r#"columns: "wide""#, "wide[-258]", &[]),
            (
                &polars,
                r#"columns: "wider""#,
                &format!("wider[\"{}\"]", 1_u128 << 100),
                &["64 bits"],
            ),
            (&arrow, r#"columns: "waits.value""#, "waits.value[[3600000000000]]", &["nanoseconds"]),
            (&arrow, r#"columns: "took""#, "took[3600]", &["read as seconds"]),
            (&arrow, r#"columns: "at""#, "at[2024-07-01T12:00:00]", &["zone -05:00"]),
            (&arrow, r#"columns: "month""#, "month[12]", &["`pandas.period`"]),
            (&damaged, r#"columns: "took""#, "took[3600]", &["the Arrow schema is damaged"]),
        ],
    );
}

#[test]
fn parquet_does_without_the_figures_that_a_footer_repeats() {
    let file = fixture("values/parquet-dict-offset-zero.parquet");
    // In a footer, a small number is one byte that holds its double.
    let with_height = |rows: u8| patched(&file, b"\x16\x06\x19\x1c", &[0x16, rows * 2, 0x19, 0x1c]);
    let with_length = |bytes: u8| patched(&file, b"\x4c\x26\x08", &[bytes * 2, 0x26, 0x08]);
    let right = [
        file.clone(),
        with_height(0),
        with_length(20),
        with_length(39),
        patched(&file, b"\x16\x06\x16\x4c", b"\x16\x00\x16\x4c"),
        patched(&file, b"parquet-cpp", b"parquet-\xff\xff\xff"),
    ];
    check("parquet", &right.map(|bytes| (bytes, "", "x[1,2,3]", &[][..])));
    check("parquet", &[(with_height(5), "", "x[1,2,3]", &["counts 5 rows, but there are 3"])]);
    for rows in [2, 4] {
        let group = patched(&file, b"\x4c\x16\x06\x26", &[0x4c, 0x16, rows * 2, 0x26]);
        assert!(run(&["-e", r#"read_parquet("-")"#], group).stderr.contains("damaged"), "{rows}");
    }
}

#[test]
fn a_long_run_of_empty_cells_does_not_settle_day_and_month() {
    let file = format!("id,when\n{}2,02/03/2024\n", "1,\n".repeat(300_000));
    let run = crate::support::run(&["-E", r#"last(read_csv("-").when)"#], file);
    assert!(run.stdout.contains("02/03/2024") && run.stderr.contains("so it is text"), "{run:?}");
}

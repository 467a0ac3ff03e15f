//! `read_csv` on what people really save. A table is written as `name:Type[values]` for each column.

use std::io::Write;

use crate::support::{Run, check_all, run};

pub const SHOW: &str = r#"for (name in columns(t)) print(f"{name}:{type_of(first(concat(t[name][!is_missing(t[name])], [null])))}{repr(t[name])}");"#;

pub fn read(input: impl AsRef<[u8]>, options: &str) -> Run {
    let comma = if options.is_empty() { "" } else { "," };
    let mut run = run(&["-e", &format!(r#"t = read_csv("-"{comma}{options}); {SHOW}"#)], input);
    run.stdout = run.stdout.lines().collect::<Vec<_>>().join(" ");
    run
}

/// The input, the options, the table, and a part of each notice.
pub type Case<'a> = (&'a str, &'a str, &'a str, &'a [&'a str]);

#[track_caller]
pub fn check(cases: &[Case]) {
    check_all(cases, |&(input, options, table, notices)| {
        let run = read(input, options);
        let is_right = (run.status, run.stdout.as_str()) == (Some(0), table)
            && run.stderr.lines().count() == notices.len()
            && run.stderr.lines().zip(notices).all(|(line, part)| line.contains(part));
        let problem = || {
            format!(
                "{input:?} {options}\nwanted {table} {notices:?}\ngot    {}\n{}",
                run.stdout, run.stderr
            )
        };
        is_right.then_some(()).ok_or_else(problem)
    });
}

const PLAIN: &str = r#"a:Int[1,2] b:String["x","y"]"#;

#[test]
fn separators_and_line_ends_are_detected() {
    let files = [
        "a,b\n1,x\n2,y\n",
        "a;b\r\n1;x\r\n2;y",
        "a\tb\r1\tx\r2\ty\r",
        "a|b\n1|x\n2|y\n",
        " a   b\n 1   x  \n 2 \t y\n",
        "# a b\n1 x\n2 y\n",
        "sep=:\na:b\n1:x\n2:y\n",
        "\n\na,b\n\n1,x\n  \n2,y\n\n",
        "a,b\r\r\n1,x\r\r\n2,y\r\r\n",
        "a,b,\n1,x,\n2,y,\n",
        "a,b\n1,x,\n2,y,\n",
        "a, b\n1, x\n2, \"y\"\n",
        "a  | b\n1  | x\n2  | y\n",
        "\u{feff}a,b\n1,x\n2,y\n\x1a",
    ];
    check(&files.map(|file| (file, "", PLAIN, &[][..])));
    check(&[
        ("a~b\n1~x\n2~y\n", r#"sep: "~""#, PLAIN, &[]),
        ("a,b\nx;y;z,1\n", "", r#"a:String["x;y;z"] b:Int[1]"#, &[]),
        ("name\nAda King\nBob Ray\n", "", r#"name:String["Ada King","Bob Ray"]"#, &[]),
        ("full name\nAda King\n", "", r#"full name:String["Ada King"]"#, &[]),
        ("x\n1,5\n2,25\n", "", "x:Float[1.5,2.25]", &["line 2 holds `,`"]),
        ("x\n1\n\n2\n", "", "x:Int[1,2]", &["empty lines were skipped, the first on line 3"]),
        ("a,b\n,\n1,2\n", "", "a:Int[null,1] b:Int[null,2]", &[]),
        ("a,b\n1,2\n,\n", "", "a:Int[1,null] b:Int[2,null]", &["from line 3 on are empty"]),
    ]);
}

#[test]
fn encodings_and_compression_are_undone() {
    let (text, table) = ("a\ncafé\n", r#"a:String["café"]"#);
    for mark in ["", "\u{feff}"] {
        let units = || mark.encode_utf16().chain(text.encode_utf16());
        assert_eq!(
            read(units().flat_map(u16::to_le_bytes).collect::<Vec<_>>(), "").output(),
            table
        );
        assert_eq!(
            read(units().flat_map(u16::to_be_bytes).collect::<Vec<_>>(), "").output(),
            table
        );
    }
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(text.as_bytes()).unwrap();
    assert_eq!(read(packed.finish().unwrap(), "").output(), table);
    assert_eq!(read(b"a\ncaf\x8e\n", r#"encoding: "macintosh""#).output(), table);
    let late = [b"a\n", "cafe\n".repeat(100_000).as_bytes(), b"caf\xe9\n"].concat();
    let guessed = run(&["-e", r#"last(read_csv("-").a)"#], late);
    assert_eq!(guessed.stdout, "café\n");
    assert!(guessed.stderr.contains("read as windows-1252; `encoding:`"), "{guessed:?}");
}

#[test]
fn every_row_decides_the_type() {
    let input = format!("x\n{}1.5\n", "1\n".repeat(300_000));
    let script = r#"x = read_csv("-").x; print(type_of(x[0]), len(x), sum(x));"#;
    assert_eq!(run(&["-e", script], input).output(), "Float 300001 300001.5\n");
}

#[test]
fn numbers_keep_their_digits() {
    check(&[
        ("z\n02134\n10001\n", "", r#"z:String["02134","10001"]"#, &[]),
        ("z\n02134\n2.0\n", r#"types: "Int""#, "z:Int[2134,2]", &[]),
        (
            "n\n1\n9223372036854775808\n",
            "",
            r#"n:String["1","9223372036854775808"]"#,
            &["line 3 is too large"],
        ),
        ("n\n9007199254740993\nNA\n", "", "n:Int[9007199254740993,null]", &[]),
        (
            "n\n9007199254740993\n0.5\n",
            "",
            "n:Float[9007199254740992.0,0.5]",
            &["read as 9007199254740992"],
        ),
        ("a,b\n0,TRUE\n1,false\n", "", "a:Int[0,1] b:Bool[true,false]", &[]),
        ("a\n0\nyes\n", r#"types: "Bool""#, "a:Bool[false,true]", &[]),
        ("a;b\n1,5;1.234,5\n 2 ;3\n", "", "a:Float[1.5,2.0] b:Float[1234.5,3.0]", &[]),
        ("a,b\n\"1,234.5\",1.234\n2,-inf\n", "", "a:Float[1234.5,2.0] b:Float[1.234,-inf]", &[]),
        ("a,b\n\"1,234\",1\n", "", "a:Int[1234] b:Int[1]", &[r#"`decimal: ","`"#]),
        ("a;b\n1,234;1\n", "", "a:Float[1.234] b:Int[1]", &[r#"`decimal: "."`"#]),
        ("a;b\n1.234;0,5\n", "", "a:Int[1234] b:Float[0.5]", &["read as 1234"]),
        ("a;b\n1.234;1\n", "", "a:Float[1.234] b:Int[1]", &["read as 1.234"]),
        ("a;b\n1.234;1\n", r#"decimal: ",""#, "a:Int[1234] b:Int[1]", &[]),
        ("w\n1.0\n12 kg\n3\n", "", r#"w:String["1.0","12 kg","3"]"#, &["`12 kg` on line 3"]),
        ("w\n1.5\n\"2,5\"\n3.5\n", "", r#"w:String["1.5","2,5","3.5"]"#, &["`2,5` on line 3"]),
    ]);
}

#[test]
fn what_is_missing_depends_on_the_column() {
    check(&[
        (
            "n\n1\nNA\nN/A\nNaN\nnull\n#N/A\n\"\"\n",
            "",
            "n:Int[1,null,null,null,null,null,null]",
            &[],
        ),
        (
            "n,s\n1,\n2,NA\n3,\"\"\n4,\"NA\"\n5,null\n6,x\n",
            r#"columns: "s""#,
            r#"s:String[null,null,"","NA","null","x"]"#,
            &[],
        ),
        ("c\nDE\nNA\nZA\n", "", r#"c:String["DE","NA","ZA"]"#, &["`NA` on line 3 was kept"]),
        ("c\nDE\nNA\n", r#"na: "NA""#, r#"c:String["DE",null]"#, &[]),
        ("c\nM\nNA\nF\n", "", r#"c:String["M",null,"F"]"#, &[]),
        ("c\nYES\nNA\nNO\n", "", r#"c:String["YES",null,"NO"]"#, &[]),
        ("\"c\"\n\"DE\"\nNA\n", "", r#"c:String["DE",null]"#, &[]),
        ("x\n1.5\n-999.00\n-999\n", "na: -999.0", "x:Float[1.5,null,null]", &[]),
        ("x;n\n1,5;1\n-99,90;2\n", "na: -99.9", "x:Float[1.5,null] n:Int[1,2]", &[]),
        ("n,s\n-999,NA\n1,?\n", r#"na: [-999, "?"]"#, r#"n:Int[null,1] s:String["NA",null]"#, &[]),
    ]);
}

#[test]
fn quotes_mark_text_only_where_the_file_could_do_without() {
    check(&[
        ("\"a\",\"b\"\n\"1\",\"x\"\n\"2\",\"y\"\n", "", PLAIN, &[]),
        ("a,b\n\"1\",\"x\"\n\"2\",\"y\"\n", "", PLAIN, &[]),
        (
            "a,b,c\n\"1\",\"true\",\"NA\"\n",
            "",
            r#"a:String["1"] b:String["true"] c:String["NA"]"#,
            &[],
        ),
        (
            "\"a\",\"b\",\"d\"\n\"1\",2,\"2024-03-09\"\n",
            "",
            r#"a:String["1"] b:Int[2] d:Date[2024-03-09]"#,
            &[],
        ),
        ("\"a\"\n\"word\"\n\"NA\"\n", "", r#"a:String["word","NA"]"#, &["since it is in quotes"]),
        ("a,b\n5\" pipe,\"x \"\"y\"\"\"\n", "", r#"a:String["5\" pipe"] b:String["x \"y\""]"#, &[]),
        ("a\nx\n x \n", "", r#"a:String["x"," x "]"#, &["`x` on line 3 with spaces"]),
        (
            "'=a\n'-5\n''@x\n'y\n",
            "",
            r#"=a:String["-5","'@x","'y"]"#,
            &["in the header", "`'-5` on line 2"],
        ),
        ("a\n'=1\n", "guard: false", r#"a:String["'=1"]"#, &[]),
    ]);
}

#[test]
fn dates_take_one_format_for_each_column() {
    check(&[
        ("d\n02/03/2024\n25/03/2024\n", "", "d:Date[2024-03-02,2024-03-25]", &[]),
        ("d\n02/03/2024\n3/25/2024 2:30 PM\n", "", "d:Date[2024-02-03,2024-03-25T14:30:00]", &[]),
        ("d\n3 Mar 2024\n4 April 2024\n", "", "d:Date[2024-03-03,2024-04-04]", &[]),
        ("d\n25.03.24\n", "", "d:Date[2024-03-25]", &["read as 2024-03-25"]),
        ("d\n02/03/2024\n", "", r#"d:String["02/03/2024"]"#, &[r#"`date_format: "%d/%m/%Y"`"#]),
        ("d\n02/03/2024\n", r#"date_format: "%m/%d/%Y""#, "d:Date[2024-02-03]", &[]),
        (
            "d\n25/03/2024\n03/25/2024\n",
            "",
            r#"d:String["25/03/2024","03/25/2024"]"#,
            &["line 3 is not a date"],
        ),
        (
            "d,n\n20240309,202411\n",
            r#"date_format: "%Y%m%d""#,
            "d:Date[2024-03-09] n:Int[202411]",
            &[],
        ),
        ("n\n1\n", r#"date_format: "%d/%m/%Y""#, "n:Int[1]", &["no column is all dates"]),
    ]);
}

#[test]
fn titles_and_notes_are_skipped_and_quoted() {
    check(&[
        ("Sales\na,b\n1,x\n2,y\n", "", PLAIN, &["above the table was skipped: `Sales`"]),
        ("Sales, 2024\n\na;b\n1;x\n2;y\n", "", PLAIN, &["`Sales, 2024`"]),
        ("Sales,\n,\na,b\n1,x\n2,y\n,\nSource: us,\n", "", PLAIN, &["`Sales`", "`Source: us`"]),
        ("# made by us\n# in May\na b\n1 x\n2 y\n", "", PLAIN, &["2 lines above"]),
        ("```csv\na,b\n1,x\n2,y\n```\n", "", PLAIN, &["above", "below"]),
        ("a,b\n1,x\n2,y\n\nAll figures are rounded\n", "", PLAIN, &["`All figures are rounded`"]),
        ("\"junk\nx,y\na,b\n1,x\n2,y\n", "skip: 2", PLAIN, &[]),
        (
            "My list\nk,2023,2024\nx,1,2\n",
            "",
            r#"k:String["x"] 2023:Int[1] 2024:Int[2]"#,
            &["`My list`"],
        ),
        ("a,b\nx,1\nNote: y,\n", "notes: false", r#"a:String["x","Note: y"] b:Int[1,null]"#, &[]),
        ("a,b\nx,1\nAda Mary King,\n", "", r#"a:String["x","Ada Mary King"] b:Int[1,null]"#, &[]),
        ("a,b\nx,1\nTotal,1\n", "", r#"a:String["x","Total"] b:Int[1,1]"#, &["looks like a total"]),
    ]);
}

#[test]
fn headers_and_short_rows() {
    check(&[
        ("1,2\n3,4\n", "", "c1:Int[1,3] c2:Int[2,4]", &["`header: true`"]),
        ("1,2\n3,4\n", "header: true", "1:Int[3] 2:Int[4]", &[]),
        ("x,1\ny,2\n", "", r#"x:String["y"] 1:Int[2]"#, &["`header: false`"]),
        ("x,1\ny,2\n", "header: false", r#"c1:String["x","y"] c2:Int[1,2]"#, &[]),
        ("a,a,,a_2\n1,2,3,4\n", "", "a:Int[1] a_3:Int[2] c3:Int[3] a_2:Int[4]", &["`a_3`, `c3`"]),
        (
            "a,b\n1\n2,3\n4\n",
            "",
            "a:Int[1,2,4] b:Int[null,3,null]",
            &["2 rows with fewer than 2 cells"],
        ),
        (
            "a,b\nx,1\nMary Ann Lee\n",
            "",
            r#"a:String["x","Mary Ann Lee"] b:Int[1,null]"#,
            &["on line 3"],
        ),
        (
            "a,b,c\n1,2,3\n",
            r#"columns: ["c", "a"], types: new |"a" => "Float"|"#,
            "c:Int[3] a:Float[1.0]",
            &[],
        ),
        ("a,b", "", "a:Null[] b:Null[]", &[]),
    ]);
}

#[test]
fn errors_name_the_place_and_a_remedy() {
    let cases = [
        ("a,b\n1,2,3\n4,5,6\n", "", "line 2 has 3 cells, but the header has 2", "`sep:`"),
        ("a,b\nx,y,z\np,q,1\n", "", "line 2 has 3 cells", "`skip:`"),
        ("a,b\n1,2\n3,\"x\n4,5\n", "", "opens on line 3, in column 2", "close it"),
        ("a,b\n1,\"x\n2,\"y\"\n", "", "opens on line 2", "close it"),
        ("\"a,b\n1,2\n", "", "opens on line 1", "close it"),
        ("a\n1\n2.5\n", r#"types: "Int""#, "`a` has `2.5` on line 3, which is not an Int", "`na:`"),
        ("a\n02/03/2024\n", r#"types: "Date""#, "tells day from month", "`date_format:"),
        ("price\n1\n", r#"columns: "prise""#, "no column `prise`", "did you mean `price`"),
        ("a\n1\n", r#"types: new |"b" => "Int"|"#, "no column `b`, which `types:`", "it has `a`"),
        ("a\n1\n", r#"types: "Text""#, "cannot have the type", "`String`"),
        ("a\n1\n", r#"date_format: "dd/mm/yyyy""#, "is not a date format", "%d/%m/%Y"),
        ("a\n1\n", r#"sep: "::""#, "`sep` must be", "one ASCII character"),
        ("a\n1\n", "skip: 5", "standard input", "`skip:` leaves nothing"),
        ("\n", "", "standard input", "it is empty"),
        (
            "PK\x03\x04\x14\0 and the rest of a zip file",
            "",
            "damaged or cut short",
            "download it again",
        ),
    ];
    check_all(&cases, |&(input, options, problem, remedy)| {
        let Run { status, stderr, .. } = read(input, options);
        let is_right = status == Some(1) && stderr.contains(problem) && stderr.contains(remedy);
        is_right.then_some(()).ok_or_else(|| format!("{input:?} {options}\n{stderr}"))
    });
}

#[test]
fn what_is_inside_quotes_does_not_sway_the_layout() {
    check(&[
        ("a,\"b;c\"\n\";\",x\n", "", r#"a:String[";"] b;c:String["x"]"#, &[]),
        // A cell of several lines is no gap, so no notes start after it.
        (
            "a,b\n1,\"x\ny\"\nnone,\n",
            "",
            r#"a:String["1","none"] b:String["x\ny",null]"#,
            &["`none` on line 4"],
        ),
    ]);
}

#[test]
fn a_number_that_stands_for_missing_does_not_set_the_type() {
    check(&[("a,b\n1,2\n-999.00,-9.5\n", "na: [-999, -9.5]", "a:Int[1,null] b:Int[2,null]", &[])]);
}

//! Tables survive being written and read, and a damaged file gives an error, never a crash.

use std::fs;
use std::path::Path;

use fastrand::Rng;
use tempfile::tempdir;

use crate::support::{ROOT, check_all, finish, jme, run};

struct Random(Rng);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0.usize(..limit)
    }

    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        self.0.choice(choices).unwrap()
    }

    /// The source of one value of a column of that kind.
    fn cell(&mut self, kind: usize) -> String {
        const PIECES: &[&str] = &[
            "a", "Zoë", "東京", " ", ",", ";", "|", "\\t", "\\n", "\\r", "\\\"", "'", "=", "-",
            "@", "#", "\\\\", "NA", "1", "0", ".",
        ];
        const LOOKALIKES: &[&[&str]] = &[
            &["1", "-2", "30"],
            &["1.5", "1e3", "inf", "3.25"],
            &["true", "FALSE"],
            &["02134", "90001"],
            &["", "NA", "N/A", "null", "NaN", "7"],
            &["DE", "NA", "ZA"],
        ];
        match kind {
            0 => self.pick(&["true", "false"]).into(),
            1 => ((self.0.i64(..) >> self.below(64)).max(-i64::MAX)).to_string(),
            2 => self.pick(&["(-9223372036854775807 - 1)", "9223372036854775807", "0"]).into(),
            3 => match f64::from_bits(self.0.u64(..)) {
                float if float.is_finite() => format!("{float:e}"),
                _ => "0.0".into(),
            },
            4 => format!(
                "{:?}",
                (self.below(20_000) as f64 - 10_000.0) / [1.0, 1000.0][self.below(2)]
            ),
            5 | 6 => {
                let day = format!(
                    "{:04}-0{}-1{}",
                    1 + self.below(9999),
                    1 + self.below(9),
                    self.below(9)
                );
                let times = ["", "T23:59:59", "T00:00:00.000001", "T12:30:00.25"];
                format!("date(\"{day}{}\")", if kind == 5 { "" } else { self.pick(&times) })
            }
            7 => {
                format!("\"{}\"", (0..self.below(4)).map(|_| self.pick(PIECES)).collect::<String>())
            }
            _ => format!("\"{}\"", self.pick(LOOKALIKES[kind - 8])),
        }
    }

    fn table(&mut self) -> String {
        let height = 1 + self.below(6);
        let mut source = String::from("t = table();");
        for column in 0..1 + self.below(4) {
            let name = self.pick(&[
                "x",
                "a b",
                "é,",
                "=",
                "q\\\"",
                if column > 0 { "2" } else { "y" },
                "p;",
            ]);
            let kind = self.below(14);
            let cells: Vec<_> =
                (0..height)
                    .map(|row| {
                        if row > 0 && self.below(4) == 0 { "null".into() } else { self.cell(kind) }
                    })
                    .collect();
            source += &format!(" t[\"{name}{column}\"] = [{}];", cells.join(", "));
        }
        source
    }
}

#[test]
fn random_tables_read_back_as_they_were_written() {
    let files = [
        ("csv", "t.csv"),
        ("csv", "t.tsv.gz"),
        ("json", "t.json"),
        ("json", "t.jsonl"),
        ("parquet", "t.parquet"),
    ];
    let cases: Vec<_> = (0..150).flat_map(|seed| files.map(|file| (seed, file))).collect();
    check_all(&cases, |&(seed, (format, path))| {
        let script = format!(
            "{} write_{format}(t, \"{path}\"); back = read_{format}(\"{path}\");
            for (each in [t, back]) {{
              print(repr([columns(each), map(columns(each), name => each[name])]));
            }}",
            Random(Rng::with_seed(seed)).table()
        );
        let folder = tempdir().unwrap();
        let run = finish(jme().current_dir(&folder).args(["-e", &script]), "");
        let (written, read) =
            run.stdout.split_at_checked(run.stdout.len() / 2).unwrap_or(("", "?"));
        let is_same = run.status == Some(0) && !read.is_empty() && written == read;
        is_same.then_some(()).ok_or_else(|| format!("{script}\n{}{}", run.stdout, run.stderr))
    });
}

#[test]
fn a_long_table_keeps_its_order_across_blocks() {
    let script = r#"n = seq(1, 70000); write_csv(table(n: n, half: n / 2.0), "-")"#;
    let rows = (1..=70_000).map(|n| format!("{n},{:?}\n", f64::from(n) / 2.0));
    assert!(run(&["-e", script], "").output() == format!("n,half\n{}", rows.collect::<String>()));
}

#[test]
fn damaged_files_give_errors_that_name_them() {
    let cases = [
        ("parquet", "cities_snappy.parquet"),
        ("parquet", "categories.parquet"),
        ("parquet", "int96.parquet"),
        ("parquet", "nested.parquet"),
        ("parquet", "polars.parquet"),
        ("excel", "cities.xls"),
        ("excel", "cities.xlsx"),
        ("excel", "cities.ods"),
        ("excel", "text_cells.xlsx"),
        ("json", "cities_table.json"),
    ];
    check_all(&cases, |&(format, name)| {
        const COPIES: usize = 300;
        let whole = fs::read(Path::new(ROOT).join("tests/fixtures/formats").join(name)).unwrap();
        let (folder, mut random) = (tempdir().unwrap(), Rng::with_seed(1));
        for copy in 0..COPIES {
            let (mut bytes, position) = (whole.clone(), random.usize(..whole.len()));
            match copy % 10 {
                0 => bytes.truncate(position),
                _ => bytes[position] = random.u8(..),
            }
            fs::write(folder.path().join(format!("copy{copy}")), bytes).unwrap();
        }
        let script = format!(
            r#"for (n in 0..{COPIES}) {{
              match (try(() => read_{format}(f"copy{{n}}"))) {{ Ok(_) => 0, Err(message) => print(message) }}
            }}"#
        );
        let run = finish(jme().current_dir(&folder).args(["-e", &script]), "");
        let named = run.stdout.lines().filter(|line| line.contains("`copy")).count();
        let is_sound =
            run.status == Some(0) && !run.stderr.contains("panic") && named >= COPIES / 20;
        is_sound.then_some(()).ok_or_else(|| format!("{name}: {run:?}"))
    });
}

/// What `read_json` makes of a document, written as JSON Lines, and its messages.
fn through_json(document: &str, options: &str) -> (String, String) {
    let script = format!(r#"write_json(read_json("-"{options}), "-", lines: true)"#);
    let run = run(&["-e", &script], document);
    (run.stdout.trim_end().replace('\n', " "), run.stderr)
}

#[test]
fn json_documents_give_tables_or_plain_values() {
    let cases = [
        (r#"[{"a":{"b":1}},{"a":null,"c":2}]"#, "", r#"{"a.b":1,"c":null} {"a.b":null,"c":2}"#),
        (
            r#"{"a":1} {"a":2.5} {"a":NaN} {"a":"N/A"}"#,
            "",
            r#"{"a":1.0} {"a":2.5} {"a":null} {"a":null}"#,
        ),
        (r#"[{"a":"1"},{"a":"NA"},{"a":""}]"#, "", r#"{"a":"1"} {"a":"NA"} {"a":""}"#),
        (r#"[{"a":"1"},{"a":"NA"}]"#, r#", types: "Int""#, r#"{"a":1} {"a":null}"#),
        (r#"[{"a":"25/03/2024"},{"a":"NA"}]"#, "", r#"{"a":"2024-03-25"} {"a":null}"#),
        (r#"[{"a":9007199254740993}]"#, "", r#"{"a":9007199254740993}"#),
        (r#"[{"a":[1]},{"a":2}]"#, "", r#"{"a":[1]} {"a":2}"#),
        (r#"{"a":[1,2],"b":["x",null]}"#, "", r#"{"a":1,"b":"x"} {"a":2,"b":null}"#),
        (r#"{"a":{"3":1,"7":2}}"#, "", r#"{"index":3,"a":1} {"index":7,"a":2}"#),
        (r#"{"a":{"x":1}}"#, "", r#"{"a":{"x":1}}"#),
        (r#"{"a":{"x":1}}"#, r#", layout: "index""#, r#"{"index":"a","x":1}"#),
        (r#"{"a":[1]}"#, r#", layout: "plain""#, r#"{"a":[1]}"#),
        (r#"[[1,"x"],[2,"y"]]"#, "", r#"{"c1":1,"c2":"x"} {"c1":2,"c2":"y"}"#),
        (r#"[["n","s"],[2,"y"]]"#, "", r#"{"n":2,"s":"y"}"#),
        (r#"{"r":[{"rows":[{"a":{"b":1}}]}]}"#, r#", at: "r.0.rows""#, r#"{"a.b":1}"#),
        (
            r#"{"say":"NaN \" 12345678901234567890"}"#,
            "",
            r#"{"say":"NaN \" 12345678901234567890"}"#,
        ),
    ];
    for (document, options, rows) in cases {
        assert_eq!(through_json(document, options), (rows.into(), String::new()), "{document}");
    }
}

#[test]
fn json_that_cannot_be_kept_as_it_is_says_so() {
    let deep = "[".repeat(100_000);
    let cases = [
        (r#"[{"a":-123456789012345678901}]"#, r#"{"a":"-123456789012345678901"}"#, "too large"),
        (r#"{"a":18446744073709551615}"#, r#"{"a":"18446744073709551615"}"#, "past 64 bits"),
        (r#"[{"a":1,"a":2}]"#, r#"{"a":1,"a_2":2}"#, "are called `a_2`"),
        (r#"{"a":1,"a":2}"#, r#"{"a":2}"#, "repeats the key `a`"),
        (r#"[{"a":1},{"a":"12 kg"}]"#, r#"{"a":"1"} {"a":"12 kg"}"#, "`12 kg` on row 2"),
        (r#"[{"a":"02/03/2024"}]"#, r#"{"a":"02/03/2024"}"#, "tells day from month"),
        ("{\"a\":1}\n{\"a\":", "", "ends in the middle of a value at line 2"),
        ("[1,\n// two\n2]", "", "no comments, but there is one at line 2, column 1"),
        ("a,b\n1,2\n", "", "read it with `read_csv`"),
        (&deep, "", "nested more than 127 deep"),
    ];
    for (document, rows, message) in cases {
        let (output, messages) = through_json(document, "");
        assert!(output == rows && messages.contains(message), "{output}\n{messages}");
    }
}

#[test]
fn a_sheet_that_claims_billions_of_rows_is_damaged() {
    let mut bytes = fs::read(Path::new(ROOT).join("tests/fixtures/formats/cities.xls")).unwrap();
    let dimensions = bytes.windows(4).position(|start| start == b"\x00\x02\x0e\x00").unwrap();
    bytes[dimensions + 8..dimensions + 16].copy_from_slice(b"\xff\xff\xff\x7f\0\0\xff\xff");
    let run = run(&["-e", r#"read_excel("-")"#], bytes);
    assert!(run.status == Some(1) && run.stderr.contains("it is damaged"), "{run:?}");
}

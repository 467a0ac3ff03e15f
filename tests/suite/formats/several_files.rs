//! Patterns of paths, and several files as one table.

use crate::support::{Folder, Run, assert_fails};

fn script(folder: &Folder, statements: &str) -> Run {
    folder.run(&["-E", statements])
}

/// The column `x` of files that hold these cells, below a header and beside another column.
fn stacked(files: &[&[&str]]) -> Run {
    let folder = Folder::with(&[]);
    for (number, cells) in files.iter().enumerate() {
        let rows: String = cells.iter().map(|cell| format!("{cell}\t1\n")).collect();
        folder.write(&format!("{number}.tsv"), format!("x\tn\n{rows}"));
    }
    script(&folder, r#"read_csv("*.tsv").x"#)
}

#[test]
fn a_pattern_gives_files_in_sorted_order() {
    let names = "b.csv a.csv a10.csv a2.csv A.txt .hidden.csv d.csv/e.csv d.csv/f/g.csv .git/h.csv \
                 old[1]/i.csv old1/j.csv k[1].tsv k1.tsv";
    let folder = Folder::with(&Vec::from_iter(names.split(' ').map(|name| (name, ""))));
    for (pattern, expected) in [
        ("*.csv", "a.csv a10.csv a2.csv b.csv"),
        ("a?.csv", "a2.csv"),
        ("[!a].*", "A.txt b.csv"),
        (".*.csv", ".hidden.csv"),
        ("./b*", "./b.csv"),
        ("*/e.csv", "d.csv/e.csv"),
        ("**/[b-h].csv", "b.csv d.csv/e.csv d.csv/f/g.csv"),
        ("d.csv/**", "d.csv/e.csv d.csv/f/g.csv"),
        ("d.csv", "d.csv/e.csv"),
        ("old[1]/*", "old[1]/i.csv"),
        ("old[12]/*", "old1/j.csv"),
        ("k[1].tsv", "k[1].tsv"),
        ("*.json", ""),
        ("absent.csv", ""),
    ] {
        let listed = script(&folder, &format!(r#"join_text(list_files({pattern:?}), " ")"#));
        assert_eq!(listed.output().trim_end().replace('\\', "/"), expected, "{pattern}");
    }
    for (pattern, message) in [
        ("*.json", "no file matches `*.json`"),
        ("lgos/*.csv", "there is no folder `lgos`"),
        ("**.csv", "`**` must stand alone"),
        ("d.csv", "it is a folder"),
    ] {
        assert_fails(script(&folder, &format!("read_csv({pattern:?})")), 1, message);
    }
}

#[cfg(unix)]
#[test]
fn a_link_back_to_a_folder_is_not_followed() {
    let folder = Folder::with(&[("d/a.csv", "x\n1\n")]);
    std::os::unix::fs::symlink("..", folder.0.path().join("d/up")).unwrap();
    assert_eq!(script(&folder, r#"list_files("**/*.csv")"#).output(), "[\"d/a.csv\"]\n");
}

#[test]
fn every_reader_stacks_files_and_names_their_source() {
    let folder = Folder::with(&[]);
    let expected = "x,y,z,file\n1.0,u,,a.END\n2.5,,true,b.END\n3.0,,false,b.END\n";
    for (end, reader) in
        [("csv", "csv"), ("json", "json"), ("parquet", "parquet"), ("tsv", "table")]
    {
        let statements = format!(
            r#"write_table(table(x: [1], y: ["u"]), "a.{end}")
            write_table(table(z: [true, false], x: [2.5, 3.0]), "b.{end}")
            for (path in ["*.{end}", ["a.{end}", "b*.{end}"]]) {{
              write_csv(read_{reader}(path, source: "file"), "-")
            }}"#
        );
        assert_eq!(script(&folder, &statements).output(), expected.replace("END", end).repeat(2));
    }
    let one_liner = folder.run(&["-t", "", "*.csv", "--read", r#"source: "file""#]);
    assert_eq!(one_liner.output(), expected.replace("END", "csv"));
    let chosen = r#"columns(read_csv("*.csv", columns: ["z", "x"], source: "from"))"#;
    assert_eq!(script(&folder, chosen).output(), "[\"z\", \"x\", \"from\"]\n");
    assert_eq!(script(&folder, r#"read_json("a.json", source: "f").f"#).output(), "[\"a.json\"]\n");
    assert_fails(script(&folder, r#"read_csv("*.csv", source: "z")"#), 1, "`b.csv` already has");
    assert_fails(script(&folder, r#"read_parquet("a.*")"#), 1, "cannot read `a.csv`");

    let book = "tests/fixtures/formats/cities.xlsx";
    let twice = format!("height(read_excel([{book:?}, {book:?}])) / height(read_excel({book:?}))");
    assert_eq!(crate::support::run(&["-E", &twice], "").output(), "2.0\n");
}

#[test]
fn a_type_is_decided_over_all_the_files() {
    let cases: [(&[&[&str]], _); 10] = [
        (&[&["007"], &["A12"]], r#"["007", "A12"]"#),
        (&[&["1"], &[""], &[], &["2.5"]], "[1.0, null, 2.5]"),
        (&[&["03/04/2024"], &["25/04/2024"]], "[2024-04-03, 2024-04-25]"),
        (&[&["03/04/2024"], &["03/25/2024"]], "[2024-03-04, 2024-03-25]"),
        (&[&["N/A"], &["7"]], "[null, 7]"),
        (&[&["N/A"], &["some"]], r#"["N/A", "some"]"#),
        (&[&["NA"], &["some"]], r#"[null, "some"]"#),
        (&[&["1.250"], &["0.5"]], "[1.25, 0.5]"),
        (&[&["true"], &["NA"]], "[true, null]"),
        (&[&["2024-01-02"], &["3 Jan 2024"]], "[2024-01-02, 2024-01-03]"),
    ];
    for (files, expected) in cases {
        assert_eq!(stacked(files).output().trim_end(), expected);
    }
    let noticed: [(&[&[&str]], _, _); 5] = [
        (
            &[&["2024-01-02T03:00Z"], &["2024-01-02T04:00"]],
            "[2024-01-02T03:00:00, 2024-01-02T04:00:00]",
            "UTC instants in `0.tsv` but local times in `1.tsv`",
        ),
        (&[&["1.50"], &["N/A"], &["A12"]], r#"["1.50", "N/A", "A12"]"#, "Float in `0.tsv` but"),
        (&[&["1.250"], &["2.000,5"]], "[1250.0, 2000.5]", "which was read as 1250"),
        (&[&["DE"], &["NA"]], r#"["DE", "NA"]"#, "in `1.tsv`, `NA` on line 2 was kept"),
        (
            &[&["03/04/2024"], &["25/04/2024"], &["04/25/2024"]],
            r#"["03/04/2024", "25/04/2024", "04/25/2024"]"#,
            "tells day from month",
        ),
    ];
    for (files, expected, notice) in noticed {
        let run = stacked(files);
        assert!(run.stdout.trim_end() == expected && run.stderr.contains(notice), "{run:?}");
    }
}

#[test]
fn a_name_that_is_spelled_in_two_ways_draws_a_notice() {
    let folder =
        Folder::with(&[("a.csv", "id,ID,unit_price\n1,2,3\n"), ("b.csv", "Unit Price\n4\n")]);
    let run = script(&folder, r#"width(read_csv("*.csv"))"#);
    let notice = "notice: `unit_price` in `a.csv` and `Unit Price` in `b.csv` are two columns";
    assert!(run.stdout == "4\n" && run.stderr.starts_with(notice), "{run:?}");
    let run = script(&folder, r#"each_chunk("*.csv", t => 0)"#);
    assert!(run.stderr.starts_with("notice: in `b.csv`, `Unit Price` is a new column"), "{run:?}");
}

#[test]
fn many_files_give_one_notice_of_each_kind() {
    let folder = Folder::with(&[]);
    for day in 100..200 {
        let [a, b] = if day < 199 { ["?", "3"] } else { ["3", "?"] };
        folder.write(&format!("{day}.csv"), format!("Day {day}\na,b\n1,1\n2,2\n{a},{b}\n"));
    }
    let run = script(&folder, r#"height(read_csv("*.csv", types: "String"))"#);
    let expected = "notice: in `100.csv`, 1 line above the table was skipped: `Day 100`; `skip: 0` \
                    keeps it (likewise in `101.csv` and 98 more files)\n";
    assert_eq!((&*run.stdout, &*run.stderr), ("300\n", expected));
    let notices = script(&folder, r#"height(read_csv("*.csv", skip: 1))"#).stderr;
    assert_eq!(notices.lines().count(), 4, "{notices}");
    assert!(notices.contains("in `199.csv`, the column `b` is text"), "{notices}");
    let chunked = script(&folder, r#"each_chunk("*.csv", t => 0, types: "String")"#).stderr;
    assert!(chunked.lines().count() == 2 && chunked.ends_with(expected), "{chunked}");
}

#[test]
fn chunks_keep_the_columns_and_types_of_the_earlier_files() {
    let folder = Folder::with(&[
        ("1.csv", "id,x,day\nA12,0.5,25/04/2024\n"),
        ("2.csv", "day,x,id,n\n03/05/2024,2,1.50,7\n"),
        ("3.csv", "x,n\n4,8\n"),
        ("4.csv", "x,n\n5,8.5\n"),
    ]);
    let chunks = |pattern| {
        let show = r#"t => write_csv(t, "-", header: false)"#;
        script(&folder, &format!(r#"each_chunk("{pattern}.csv", {show}, source: "file")"#))
    };
    let expected = "A12,0.5,2024-04-25,1.csv\n\"1.50\",2.0,2024-05-03,7,2.csv\n,4.0,,8,3.csv\n";
    assert_eq!(chunks("[1-3]").output(), expected);
    let refusal = "`4.csv`: the column `n` is Float, but an earlier file set its type to Int";
    assert!(chunks("*").stderr.contains(refusal));
}

#[test]
fn the_checker_knows_the_column_of_sources() {
    let check = |column| {
        let read = r#"read_csv("*.csv", columns: ["x"], source: "file")"#;
        let program = format!("print({read} |> count_by(.{column}))\n");
        Folder::with(&[("p.jme", &format!("edition 2;\n{program}"))]).run(&["check", "p.jme"])
    };
    assert_eq!(check("file").status, Some(0));
    assert!(check("fiel").stderr.contains("did you mean `file`?"));
}

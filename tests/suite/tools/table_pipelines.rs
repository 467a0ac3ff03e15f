//! `jme -t`, the `read_table` and `write_table` behind it, and tables in a pipe.

use std::fs;
use std::io::Read;

use crate::support::{Folder, Run, assert_fails, jme, run};

const BIRDS: &str = "kind,mass\nowl,1500\ntit,20\nowl,2500\n";

#[test]
fn the_first_stage_is_a_column_expression_or_takes_the_table() {
    for (pipeline, expected) in [
        ("", BIRDS),
        (".", BIRDS),
        ("mean(.mass)", "1340.0\n"),
        (".mass |> max", "2500\n"),
        (".mass / 1000 |> max", "2.5\n"),
        ("height", "3\n"),
        ("height(.) / 2", "1.5\n"),
        ("head(1)", "kind,mass\nowl,1500\n"),
        ("count_by(.kind)", "kind,n\nowl,2\ntit,1\n"),
        ("filter(.mass > 100) |> count_by(.kind)", "kind,n\nowl,2\n"),
        ("filter(., .mass < 100)", "kind,mass\ntit,20\n"),
        ("map(.kind, upper)", "[\"OWL\", \"TIT\", \"OWL\"]\n"),
        ("t => t.mass[1]", "20\n"),
        ("least = 2000; filter(.mass > least);", "kind,mass\nowl,2500\n"),
        ("twice(x) { return 2 * x }\nsum(twice(.mass))", "8040\n"),
        ("heavy(t) { return t.mass > 100 }; heavy |> sum", "2\n"),
    ] {
        assert_eq!(run(&["-t", pipeline], BIRDS).output(), expected, "{pipeline}");
    }
    assert_eq!(run(&["--edition", "1", "-t", ".mass"], BIRDS).output(), "[1500,20,2500]\n");
}

#[test]
fn the_reader_is_part_of_the_program() {
    let tree = |pipeline| run(&["-a", "-t", pipeline, "a.csv", "--read", "skip: 1"], "").output();
    let reader = r#"read_table("a.csv", skip: 1)"#;
    assert_eq!(tree("head(3)"), format!("{reader} |> head(3);\n"));
    assert_eq!(tree(".x |> sum"), format!("{reader} |> with(.x) |> sum;\n"));
    assert!(run(&["-t", "head(3)", "a.csv", "-b"], "").output().contains("a.csv"));
}

#[test]
fn mistakes_are_found_before_the_file_is_opened() {
    for (arguments, status, message) in [
        (&["head(3) |> descrbe"][..], 1, "<pipeline>:1:12"),
        (&["x = head(3)"], 1, "must end in a pipeline"),
        (&["1 + 2"], 1, "does not use the table"),
        (&["", "--read", "skip: 1, sepp: 2"], 1, "<--read>:1:10"),
        (&["", "--read", "sep: ;"], 1, "`--read` takes options by name"),
        (&["", "--read", "1"], 1, "`--read` takes options by name"),
        (&["", "--read", "skip: 1) |> f("], 1, "`--read` takes options by name"),
        (&["", "--read", "skip: -1"], 1, "`skip` must be an Int that is not negative"),
        (&["", "-o", "x.parqet"], 2, "`.parqet` names no format"),
        (&["", "-o", "x.xlsx"], 2, "would promise another format"),
        (&["", "-o", "x.csv", "--to", "json"], 2, "would promise another format"),
        (&["", "-o", "nowhere/x.csv"], 2, "there is no folder `nowhere`"),
    ] {
        let run = Folder::with(&[]).run(&[&["-t"], arguments, &["absent.csv"]].concat());
        assert!(!run.stderr.contains("absent.csv"), "{run:?}");
        assert_fails(run, status, message);
    }
    let missing = run(&["-t", "describe", "absent.csv"], "");
    assert_eq!(missing.stderr, "error: cannot read `absent.csv`: there is no such file\n");
    assert_fails(run(&["-t", ""], ""), 1, "cannot read standard input: it is empty");
}

#[test]
fn its_options_belong_to_it_alone() {
    let folder = Folder::with(&[("p.jme", "print(args())")]);
    assert_eq!(folder.run(&["p.jme", "-o", "x", "-t"]).output(), "[\"-o\", \"x\", \"-t\"]\n");
    for option in [["--to", "csv"], ["-o", "x.csv"], ["--read", "skip: 1"]] {
        assert_fails(folder.run(&[&option[..], &["p.jme"]].concat()), 2, "needs `-t`");
        assert_fails(folder.run(&[&option[..], &["-E", "1"]].concat()), 2, "needs `-t`");
    }
    assert_fails(folder.run(&["-t", "", "-E", "1"]), 2, "cannot be used with");
}

#[test]
fn each_format_reads_back_by_name_under_a_wrong_name_and_from_a_pipe() {
    let folder = Folder::with(&[]);
    for name in ["b.csv", "b.tsv", "b.csv.gz", "b.json", "b.jsonl", "b.jsonl.gz", "b.parquet"] {
        assert_eq!(folder.pipe(&["-t", "", "-o", name], BIRDS).output(), "");
        let bytes = folder.bytes(name);
        fs::write(folder.0.path().join("other.csv"), &bytes).unwrap();
        assert_eq!(folder.run(&["-t", "", name]).output(), BIRDS, "{name}");
        assert_eq!(folder.run(&["-t", "", "other.csv"]).output(), BIRDS, "{name}");
        assert_eq!(folder.pipe(&["-t", ""], bytes).output(), BIRDS, "{name}");
    }
    assert!(folder.bytes("b.parquet").starts_with(b"PAR1"));
    assert!(folder.bytes("b.tsv").starts_with(b"kind\tmass\n"));
    assert_eq!(run(&["-t", ""], r#"{"a": 1, "b": {"c": 2}}"#).output(), "a,b.c\n1,2\n");

    let wrapped = r#"{"count": 1, "rows": [{"a": 1}], "more": [{"b": 2}]}"#;
    assert_fails(run(&["-t", ""], wrapped), 1, "`at:` names the key");
    assert_eq!(run(&["-t", "", "--read", "at: \"rows\""], wrapped).output(), "a\n1\n");
}

#[test]
fn a_workbook_reads_as_it_does_with_its_own_reader() {
    let book = &crate::support::files("tests", "xlsx")[0];
    let own = run(&["-E", "write_csv(read_excel(args()[0]), \"-\")", book.to_str().unwrap()], "");
    assert!(own.stdout.lines().count() > 1, "{own:?}");
    assert_eq!(run(&["-t", ""], fs::read(book).unwrap()).stdout, own.stdout);
}

#[test]
fn files_are_stacked_by_name_and_no_cell_changes() {
    let folder = Folder::with(&[
        ("a.csv", "id,x\n1.50,1\n12,2\n"),
        ("b.csv", "x,id,z\n2.5,007,u\n"),
        ("wide.csv", "x\n9007199254740993\n"),
    ]);
    let stacked = "id,x,z\n1.50,1.0,\n12,2.0,\n007,2.5,u\n";
    let named = folder.run(&["-t", "", "a.csv", "b.csv"]);
    assert!(named.stdout == stacked && named.stderr.contains("read as text"), "{named:?}");
    assert_eq!(folder.pipe(&["-t", "", "-", "b.csv"], folder.bytes("a.csv")).stdout, stacked);
    let wide = folder.run(&["-t", ".x", "wide.csv", "b.csv"]);
    assert_eq!(wide.stdout, "[\"9007199254740993\", \"2.5\"]\n");

    let chosen = |options| folder.run(&["-t", "", "a.csv", "b.csv", "--read", options]);
    assert_eq!(chosen(r#"columns: ["z", "x"]"#).output(), "z,x\n,1.0\n,2.0\nu,2.5\n");
    assert_fails(chosen(r#"types: {zz: "Int"}"#), 1, "no file has the column `zz`");

    folder.run(&["-t", "", "a.csv", "-o", "a.parquet"]).output();
    let clash = "the column `id` is Float in `a.parquet` but String in `b.csv`";
    assert_fails(folder.run(&["-t", "", "a.parquet", "b.csv"]), 1, clash);
    assert_fails(folder.run(&["-t", "", "a.parquet", "--read", "skip: 1"]), 1, "no option `skip`");
    assert_fails(folder.run(&["-t", "", "a.csv", "--read", "sheet: 1"]), 1, "no option `sheet`");
}

#[test]
fn the_result_takes_any_form() {
    let data = "name,n\n\"a|b\nc\",1.25\nd,\n";
    for (pipeline, form, expected) in [
        ("", "markdown", "| name | n |\n| --- | ---: |\n| a\\|b<br>c | 1.25 |\n| d |  |\n"),
        ("tail(1)", "jsonl", "{\"name\":\"d\",\"n\":null}\n"),
        ("select(.n)", "table", "    n\nFloat\n 1.25\n null\n"),
        (".n", "json", "[1.25,null]\n"),
        (".n", "csv", "value\n1.25\nNA\n"),
        ("height", "csv", "value\n2\n"),
        ("{rows: height(.), name: .name[1]}", "tsv", "rows\tname\n2\td\n"),
        ("t => [1, 2; 3, 4] |> transpose", "jsonl", "[[1,3],[2,4]]\n"),
    ] {
        assert_eq!(run(&["-t", pipeline, "--to", form], data).output(), expected, "{pipeline}");
    }
    assert_fails(run(&["-t", "t => [1, \"a\"]", "--to", "csv"], data), 1, "`--to json`");
}

#[test]
fn the_output_may_be_an_input_and_a_failure_leaves_it_alone() {
    let folder = Folder::with(&[("b.csv", BIRDS)]);
    for (pipeline, message) in [("sum(.mas)", "no column `mas`"), ("t => null", "result is null")] {
        assert_fails(folder.run(&["-t", pipeline, "b.csv", "-o", "b.csv"]), 1, message);
        assert_eq!(folder.bytes("b.csv"), BIRDS.as_bytes());
    }
    folder.run(&["-o", "b.csv", "-t", "tail(1)", "b.csv"]).output();
    assert_eq!(folder.bytes("b.csv"), b"kind,mass\nowl,2500\n");
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = Folder::with(&[("x.csv", &format!("x\n{}", "1\n".repeat(500_000)))]);
    let mut child = jme().current_dir(&folder.0).args(["-t", "", "x.csv"]).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 2]).unwrap();
    let run = Run::from(child.wait_with_output().unwrap());
    assert!(run.status != Some(0) && run.stderr.is_empty(), "{run:?}");
}

#[test]
fn only_capital_e_shows_a_table_whole_in_a_pipe() {
    let (name, cell) = ("n".repeat(70), "c".repeat(70_000));
    let table = format!("t = table({name}: 0..100, text: \"{cell}\", list: fill(0..30, 100));");
    for shown in ["t", "print(t)", "[t]", "print({inner: t})"] {
        let code = format!("{table} {shown}");
        let whole = run(&["-E", &code], "").output();
        assert_eq!((whole.lines().count(), whole.matches(&cell).count()), (102, 100), "{shown}");
        assert!(whole.contains(&name) && whole.contains("28,29]"), "{shown}");
        assert!(run(&["-e", &code], "").output().contains("100 rows, 3 columns"), "{shown}");
    }
    assert!(run(&[], format!("{table} print(t)")).output().contains("100 rows, 3 columns"));
}

#[test]
fn a_long_name_keeps_both_of_its_ends() {
    let heading = |name: String| {
        let shown = run(&["-e", &format!("print_all(table(\"{name}\": [1]), width: 21)")], "");
        shown.output().lines().next().unwrap().trim().to_owned()
    };
    assert_eq!(heading(format!("question_{}_part_a", "x".repeat(30))), "question_...xx_part_a");
    // Each of these takes two cells, so four fit in the nine at either end.
    assert_eq!(heading(format!("{}甲", "問".repeat(30))), "問問問問...問問問甲");
    assert_eq!(heading("x".repeat(21)), "x".repeat(21));
}

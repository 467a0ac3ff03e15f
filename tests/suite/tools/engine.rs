//! The column engine at its real sizes. src/properties/engine.rs compares it with the plain way.

use std::fs;

use tempfile::TempDir;

use crate::support::{Run, finish, jme};

const ROWS: i64 = 300_000;

/// A folder with `t.csv`, of about 7 MB. `x` counts the rows, and `k` is `x % 3` as a letter.
fn folder_with(last_row: &str) -> TempDir {
    let row = |x: i64| format!("{},{x},padding-padding\n", ["a", "b", "c"][x as usize % 3]);
    let folder = tempfile::tempdir().unwrap();
    let rows: String = (0..ROWS).map(row).collect();
    fs::write(folder.path().join("t.csv"), format!("k,x,note\n{rows}{last_row}")).unwrap();
    folder
}

fn explained(folder: &TempDir, statements: &str) -> Run {
    finish(jme().current_dir(folder).args(["--explain", "-E", statements]), "")
}

#[test]
fn a_pipeline_parses_only_the_columns_that_it_uses() {
    let pipeline = r#"read_csv("t.csv") |> filter(.x >= 3) |> count_by(.k) |> with(.n)"#;
    let run = explained(&folder_with(""), pipeline);
    assert_eq!(run.stdout, "[99999, 99999, 99999]\n");
    assert!(
        run.stderr.contains("2 of 3 columns of `t.csv` (`k`, `x`) are read a batch at a time"),
        "{run:?}"
    );
}

#[test]
fn a_fraction_in_the_last_row_makes_floats_of_all() {
    let run = explained(&folder_with("a,0.5,z"), r#"read_csv("t.csv") |> with(sum(.x))"#);
    assert_eq!(run.stdout, format!("{}.5\n", ROWS * (ROWS - 1) / 2));
    assert!(run.stderr.contains("so the file is read again"), "{run:?}");
}

#[test]
fn several_files_are_scanned_with_the_types_of_them_all() {
    let folder = folder_with("");
    fs::write(folder.path().join("u.csv"), "x,k,extra\n0.5,a,1\n").unwrap();
    fs::write(folder.path().join("v.csv"), "note\nnothing\nelse\n").unwrap();
    let pipeline = r#"read_csv("*.csv", source: "file") |> group_by(.file)
        |> summarize(n: height, x: max(.x), e: count(.extra)) |> write_csv("-")"#;
    let run = explained(&folder, pipeline);
    assert_eq!(run.stdout, "file,n,x,e\nt.csv,300000,299999.0,0\nu.csv,1,0.5,1\nv.csv,2,,0\n");
    assert!(
        run.stderr.contains("of 3 files (`x`, `extra`, `file`) are read a batch at a time"),
        "{run:?}"
    );
}

#[test]
fn a_misspelt_column_is_reported_with_all_the_others() {
    let run = explained(&folder_with(""), r#"read_csv("t.csv") |> count_by(.not)"#);
    assert!(
        run.stderr.contains("the table has no column `not`") && run.stderr.contains("`note`"),
        "{run:?}"
    );
}

#[test]
fn a_bad_last_row_leaves_the_old_parquet_file() {
    let folder = folder_with("a,1,b,too many");
    fs::write(folder.path().join("t.parquet"), "old").unwrap();
    let run = explained(&folder, r#"read_csv("t.csv") |> write_parquet("t.parquet")"#);
    assert!(run.stderr.contains("line 300002 has 4 cells"), "{run:?}");
    assert_eq!(fs::read_to_string(folder.path().join("t.parquet")).unwrap(), "old");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
}

#[test]
fn a_converted_file_has_every_row_that_was_kept() {
    let statements = r#"read_csv("t.csv") |> filter(.k != "b") |> write_parquet("t.parquet")
        t = read_parquet("t.parquet"); [height(t), sum(t.x), width(t)]"#;
    let run = explained(&folder_with(""), statements);
    let total: i64 = (0..ROWS).filter(|x| x % 3 != 1).sum();
    assert_eq!(run.stdout, format!("[200000, {total}, 3]\n"));
    assert!(run.stderr.contains("a batch at a time"), "{run:?}");
}

#[test]
fn a_function_of_the_programs_own_is_not_taken_for_the_librarys() {
    let statements = r#"mean(v) { return -1 }
        table(k: [1, 1], x: [2, 4]) |> group_by(.k) |> summarize(a: mean(.x), b: g => sum(g.x))
          |> with([.a[0], .b[0]])"#;
    let run = explained(&tempfile::tempdir().unwrap(), statements);
    assert_eq!(run.stdout, "[-1, 6]\n");
    assert!(
        run.stderr.contains("the program's own `mean`")
            && run.stderr.contains("`b` runs in the engine"),
        "{run:?}"
    );
}

#[test]
fn across_runs_in_the_engine_and_gives_what_its_calls_do() {
    let script = |functions: &str| {
        format!(
            r#"halved(by) {{ return x => sum(x) / by }}
               g = table(k: (0..90) % 7, x: (0..90) ^ 2, y: sqrt(0..90)) |> group_by(.k)
               print(summarize(g, across(of_type("Num"), {functions})))"#
        )
    };
    let folder = tempfile::tempdir().unwrap();
    let planned =
        explained(&folder, &script("{a: mean, b: max, c: quantile(_, 0.9), d: halved(2)}"));
    assert_eq!(planned.stderr.matches("runs in the engine").count(), 8, "{planned:?}");
    let calls =
        "{a: mean, b: max, c: quantile(_, 0.9), d: halved(2)} |> map_values(f => x => f(x))";
    let called = explained(&folder, &script(calls));
    assert_eq!(called.stderr.matches("is called for each").count(), 8, "{called:?}");
    assert_eq!(planned.stdout, called.stdout);

    let own = r#"mean(v) { return -1 }
                 print(summarize(group_by(table(k: 1, x: 5), .k), across(.x, mean)).x)"#;
    assert_eq!(explained(&folder, own).stdout, "[-1]\n");
}

#[test]
fn a_pipeline_does_not_misread_a_selector_or_an_option() {
    let folder = folder_with("");
    for (stages, expected) in [
        (r#"count_by(starts_with(_, "k")) |> columns"#, r#"["k", "n"]"#),
        (r#"group_by([.k, matches(_, "te")]) |> summarize(n: height) |> width"#, "3"),
        (r#"drop(chosen) |> columns"#, r#"["k", "note"]"#),
        (r#"summarize(totals, n: height) |> columns"#, r#"["x", "n"]"#),
        (r#"filter(.x < 5) |> count_by(.k, weights: .x, sort: true) |> with(.n)"#, "[5, 3, 2]"),
    ] {
        let names = r#"chosen = of_type("Int"); totals = across(chosen, sum)"#;
        let run = explained(&folder, &format!(r#"{names}; read_csv("t.csv") |> {stages}"#));
        assert_eq!(run.stdout.trim_end(), expected, "{run:?}");
    }
}

/// Adds `t.parquet`, in which `x` counts 2,500,000 rows, so that it has three row groups.
fn folder_with_parquet() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let run = explained(&folder, r#"write_parquet(table(x: 0..2500000), "t.parquet")"#);
    assert_eq!(run.stderr, "");
    folder
}

#[test]
fn row_groups_are_left_unread_only_where_that_cannot_show() {
    let folder = folder_with_parquet();
    let after =
        |stages: &str| explained(&folder, &format!(r#"read_parquet("t.parquet") |> {stages}"#));

    let run = after("filter(.x >= 1048575 && .x <= 1048577) |> with(sum(.x))");
    assert_eq!(run.stdout, format!("{}\n", 3 * 1_048_576));
    assert!(run.stderr.contains("rules out 1 of 3 row groups"), "{run:?}");

    let run = after("filter(.x != 1) |> head(2) |> with(.x)");
    assert_eq!(run.stdout, "[0, 2]\n");
    assert!(run.stderr.contains("reading stops once `head` has its rows"), "{run:?}");

    // The cube overflows only in the last row group.
    for stages in ["filter(.x < 5 && .x * .x * .x > 0)", "mutate(cube: .x * .x * .x) |> head(2)"] {
        let run = after(stages);
        assert!(run.stderr.contains("overflow"), "{run:?}");
    }
}

#[test]
fn a_column_that_starts_with_many_blanks_is_still_read_in_batches() {
    let folder = tempfile::tempdir().unwrap();
    let blanks = "padding-padding-padding,\n".repeat(ROWS as usize);
    fs::write(folder.path().join("t.csv"), format!("note,late\n{blanks}a,3\nb,4\n")).unwrap();
    let run = explained(&folder, r#"read_csv("t.csv") |> with(mean(.late))"#);
    assert_eq!(run.stdout, "3.5\n");
    assert!(run.stderr.contains("a batch at a time"), "{run:?}");
}

#[test]
fn the_functions_on_values_run_once_for_all_the_groups() {
    let columns = [
        r#"cases(.x < 9, "low", otherwise: .k)"#,
        r#"recode(.k, {a: 1}, otherwise: 0) + count_matches(squish(title_case(.k)), "(?=A)")"#,
        "coalesce(null_if(.x / 1, 5), 0) + least(.x, greatest(2.0, mean(.x)))",
        "between(.x, min(.x), 7) && sd(.x) > 1",
        "ntile(.x, 2) + run_number(.k) + interpolate(.x)",
        "count_distinct(.k) + nth(.x, -1) + .x[which_max(.x)] + which_min(.x) + round(sd(.x))",
    ];
    let definitions: String =
        (0..).zip(columns).map(|(number, column)| format!(", z{number}: {column}")).collect();
    // The last group has one row, and so no `sd`.
    let table = r#"group_by(table(x: 0..5001, k: "a"), g: div(.x, 2))"#;
    let run =
        explained(&tempfile::tempdir().unwrap(), &format!("mutate({table}{definitions}).z5[0]"));
    assert_eq!(run.stdout, "4\n", "{run:?}");
    assert!(!run.stderr.contains("is called"), "{run:?}");
    assert_eq!(run.stderr.matches("runs in the engine").count(), columns.len(), "{run:?}");
}

#[test]
fn distinct_texts_and_unread_cells_are_counted_over_all_the_batches() {
    let pipeline = r#"read_csv("t.csv") |> filter(.x > 0) |> mutate(n: parse_number(.k))
        |> with(count_distinct(.k) * 1000000 + which_max(.x) + count(.n))"#;
    let run = explained(&folder_with("7,1,z"), pipeline);
    assert_eq!(run.stdout, format!("{}\n", 4_000_000 + (ROWS - 2) + 1));
    assert!(run.stderr.contains("are read a batch at a time"), "{run:?}");
    let notices: Vec<_> = run.stderr.lines().filter(|line| line.contains("found no")).collect();
    let expected = r#"found no number in 299999 cells, and gave null: "a", "b", "c""#;
    assert!(matches!(notices[..], [only] if only.ends_with(expected)), "{run:?}");
}

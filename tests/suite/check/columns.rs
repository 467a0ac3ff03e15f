//! The columns that the checker expects, against those that a run gives. Which mistakes it reports
//! is tested by tests/check/default/columns.jme.

use std::fs;

use super::{findings, report};
use crate::support::{check_all, run};

const TABLES: &str = r#"
t = table(k: ["a", "b"], x: [1, 2], y: [3.5, null])
u = table(k: ["a", "c"], x: [5, 6], x_right: 0, id: ["b", "b"])
g = group_by(t, .k)
"#;

const PIPELINES: &[&str] = &[
    "to_table({a: [1], \"b c\": [2]})",
    "to_table([{a: 1}, {b: 2, a: 3}])",
    "to_table([1, 2; 3, 4], names: [\"p\", \"q\"])",
    "to_table(to_maps(g)) |> select(.x)",
    "to_table(g) |> select(.x)",
    "read_csv(FILE, columns: [\"c\", \"a\"])",
    "read_csv(FILE) |> select(.b)",
    "g[0..1] |> select(.y)",
    "t[!is_missing(t.y)]",
    "is_missing(g) |> select(.y)",
    "g |> filter(.x > 0) |> sample |> shuffle |> copy |> select(.y)",
    "t |> head |> tail |> select(.y)",
    "g |> drop_missing(.y) |> fill_missing(y: 0) |> top(1, .x) |> bottom(1) |> select(.y)",
    "g |> sort_by(desc(.x), -.y, size: abs(.x)) |> select(.y)",
    "t |> sort_by(size: abs(.x))",
    "t |> distinct(.k, .x > 1, big: .x > 1)",
    "t |> mutate(z: .x, x: .z, w: 0)",
    "g |> select(.y, .k)",
    "g |> ungroup |> select([.y, \"x\"])",
    "t |> drop(.k, \"y\")",
    "t |> rename(x: .y, y: .x, key: \"k\")",
    "g |> rename(key: .k) |> summarize(n: height)",
    "t |> summarize(total: sum(.x), half: .total / 2)",
    "g |> summarize(n: height) |> select(.n)",
    "g |> group_by(.x  >  1, odd: .x % 2)",
    "g |> group_by(.x > 1, odd: .x % 2) |> summarize(n: height)",
    "g |> count_by(.x, .y * 2)",
    "t |> count_by(\"k\", name: \"rows\")",
    "t |> count_by(name: .k)",
    "g |> mutate(day: date(2024, 1, 1)) |> select(.day) |> ungroup |> describe",
    "join(t, u, on: .k)",
    "join(t, u, on: [\"k\", \"x\"], how: \"full\")",
    "join(t, u, on: {k: .id}, how: \"right\", suffix: \"2\")",
    "join(g, u, on: .k, how: \"left\") |> select(.id)",
    "join(t, u, on: .k, how: \"semi\")",
    "join(t, u, on: .k, how: \"anti\")",
    "concat(t, u)",
    "concat(g, u) |> select(.id)",
    "concat(u, g) |> select(.id)",
    "t |> pivot_longer(.x, .y, names_to: \"measure\")",
    "g |> pivot_longer(.x) |> select(.value)",
    "g |> pivot_wider(.x, .y) |> summarize(n: height)",
    "crosstab(g, .k, .x) |> summarize(n: height)",
    "t |> with(select(., .y))",
    "g |> relocate(.k, before: .x) |> select(.y)",
    "t |> complete(.y, x: 0..3)",
    "g |> complete(.y)",
    "t |> select(.x, .k) |> separate(.k, \"-\", [\"p\", null, \"q\"])",
    "g |> mutate(x: [[1], [2]][.x - 1]) |> unnest(.x) |> select(.x)",
    "g |> count_by(.x, sort: true, weights: .y)",
    "t |> rename(a_b: .x) |> pivot_longer(.a_b, names_to: [\"p\", null], names_sep: \"_\")",
    "join(t, u, how: \"cross\")",
    "join_nearest(t, u, on: .x, by: .k)",
    "join_nearest(g, u, on: {y: .x})",
];

/// Both the checker and a run list a table's columns when it is asked for one that it lacks.
#[test]
fn the_expected_columns_are_those_of_a_run() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("abc.csv");
    fs::write(&file, "a,b,c\n1,2,3\n").unwrap();
    check_all(PIPELINES, |pipeline| {
        let code = pipeline.replace("FILE", &format!("{file:?}"));
        let script = format!("{TABLES}print(t, u, g, ({code}).no_such_column)");
        let (expected, actual) = (report(&[], &script), run(&[], &script).stderr);
        match expected["diagnostics"].as_array().unwrap().as_slice() {
            [only] if actual.contains(&format!("help: {}\n", only["help"].as_str().unwrap())) => {
                Ok(())
            }
            found => Err(format!("{pipeline}: {found:?}\n{actual}")),
        }
    });
}

#[test]
fn a_mistake_comes_with_the_near_name_and_all_the_columns() {
    let report = report(&[], "t = table(k: 1, price: 2)\nprint(t |> filter(.prise > 1))");
    let error = &report["diagnostics"][0];
    assert_eq!(error["help"], "did you mean `price`? It has `k`, `price`");
    assert_eq!([&error["line"], &error["column"], &error["end_column"]], [2, 19, 25]);
}

#[test]
fn scripts_are_followed_only_as_far_as_is_sure() {
    let cases = [
        // A function can count on a variable of the script that is assigned once.
        ("f() { return t.y }\nt = table(x: 1)\nprint(f())", 1),
        ("f() { return t.y }\nt = table(x: 1)\nif (len(args()) > 0) f()\nt.y = 2\nprint(f())", 0),
        ("t = table(x: 1)\nt = filter(t, .x > mean(t.y))\nprint(t)", 1),
        ("select(t, name) { return mutate(t, y: name) }\nprint(select(table(x: 1), \"z\").y)", 0),
        // A nested column of a Parquet file is read as its fields.
        ("print(read_parquet(\"f\", columns: \"home\").\"home.city\")", 0),
        ("print(read_parquet(\"f\", columns: \"home\").hoem)", 1),
        ("each_chunk(\"f\", t => print(t.b), columns: \"a\")", 1),
        ("print(read_json(\"f\", columns: \"a\").b, read_json(\"f\").b, read_excel(\"f\").b)", 1),
        // The one error is the unknown function's.
        ("t = table(x: 1)\nif (height(t) > 0) t = mutat(t)\nprint(t.y)", 1),
    ];
    check_all(&cases, |&(script, errors)| {
        let found = findings(&report(&[], script));
        (found.len() == errors).then_some(()).ok_or_else(|| format!("{script}: {found:?}"))
    });
}

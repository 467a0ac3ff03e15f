//! What is offered for entries that are cut off at the cursor.

use bumpalo::Bump;
use jme_base::Edition;
use jme_system::System;

use crate::language::load::LibraryChoice;
use crate::tools::repl::workspace::Workspace;

const EARLIER_ENTRIES: [&str; 7] = [
    r#"t = table(k: ["a", "b"], x: [1, 2])"#,
    r#"prices = to_table({k: ["a"], "unit price": [2], units: [3]})"#,
    r#"people = [{name: "Ada", age: 36}, {name: "Bo", town: "Oslo"}]"#,
    "settings = {inner: {depth: 1}}",
    "scale(v, factor = 2, offset = 0) { print(\"ran\"); return v }",
    "shift = (v, distance) => v + distance",
    "table(shown: 1)",
];

/// Each case is what has been typed, and the replacements that are offered, joined by `|`.
#[track_caller]
fn check(cases: &[(&str, &str)]) {
    let (arena, mut output) = (Bump::new(), Vec::new());
    let mut system = System::printing_to(&mut output);
    let mut session = crate::session::Session::new(&mut system, &LibraryChoice::Embedded);
    let mut workspace = Workspace::new(&arena, &mut session, Edition::Two).unwrap();
    for entry in EARLIER_ENTRIES {
        assert!(workspace.enter(entry).is_continue() && !workspace.has_failed, "{entry}");
    }
    for &(typed, expected) in cases {
        let (earlier, line) = typed.rsplit_once('\n').unwrap_or(("", typed));
        workspace.unfinished_entry = earlier.into();
        let (start, pairs) = workspace.completions(line);
        let offered: Vec<_> = pairs.iter().map(|pair| pair.replacement.as_str()).collect();
        assert_eq!(offered.join("|"), expected, "after {typed}");
        // What is replaced is the start of what replaces it, apart from a quote.
        let replaced = line[start..].replace('"', "");
        assert!(offered.iter().all(|each| each.replace('"', "").starts_with(&replaced)), "{typed}");
        assert!(offered.is_empty() || !line[..start].ends_with(['.', '"']), "{typed}");
    }
    drop(workspace);
    drop(session);
    drop(system);
    assert!(!String::from_utf8(output).unwrap().contains("ran"));
}

#[test]
fn a_dot_offers_the_columns_that_reach_it() {
    check(&[
        ("filter(t, .", ".k|.x"),
        ("t |> mutate(z: .x * 2) |> select(.k, .z) |> filter(.", ".k|.z"),
        ("t |> summarize(total: sum(.x), half: .", ".k|.total|.x"),
        ("t |> group_by(.k) |> summarize(total: sum(.x)) |> sort_by(desc(.t", ".total"),
        ("t |> rename(y: .x) |> filter(prices => prices.", ".k|.y"),
        ("t |> drop(.k) |> pivot_wider(names_from: .", ".x"),
        ("t |> drop(.k) |> mutate(y: .x > 0 ? .", ".x"),
        ("t |> drop(.k) |> mutate(y: f\"{.", ".x"),
        ("t |> drop(.k) |> select([.", ".x"),
        ("t |> join(prices, on: {k: .units}) |> select(.k_", ".k_right"),
        ("u = drop(t, .k); if (any(u.", ".x"),
        ("t = drop(t, .k); for (row in t) { print(row.", ".x"),
        ("select(t, .x).", ".x"),
        (":time t |> drop(.k) |> filter(.", ".x"),
        ("|> mutate(more: 1) |> filter(.", ".more|.shown"),
        ("t |>\n  drop(.x) |> // keys only\n  filter(.", ".k"),
        ("map(people, .", ".age|.name|.town"),
        ("people |> filter(.age > 1) |> sorted_by(.n", ".name"),
        ("settings.inner.", ".depth"),
    ]);
}

#[test]
fn a_table_that_cannot_be_followed_is_guessed_and_nothing_runs() {
    check(&[("scale(t) |> filter(.", ".k|.x"), ("scale(t, r => r.", ".k|.x"), ("nothing.", "")]);
}

#[test]
fn awkward_names_are_quoted() {
    check(&[
        ("prices.", r#".k|."unit price"|.units"#),
        ("filter(prices, .un", r#"."unit price"|.units"#),
        ("filter(prices, .\"un", r#"."unit price"|."units""#),
        ("prices.\"unit ", r#"."unit price""#),
        ("prices |> drop(.units) |> select(\"un", r#""unit price""#),
        ("prices |> drop(.units) |> write_csv(select(prices, \"unit ", r#""unit price""#),
    ]);
}

#[test]
fn a_file_is_looked_at_for_its_columns() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("rain.csv");
    std::fs::write(&path, "city;rain\nOslo;76\n").unwrap();
    let after = |options| format!("read_csv({path:?}{options}) |> filter(.");
    check(&[
        (&after(""), ".city|.rain"),
        (&after(", header: false"), ""),
        (&after(", columns: \"rain\""), ".rain"),
        (&format!("read_csv({:?}) |> filter(.", folder.path()), ""),
        ("read_csv(\"-\") |> filter(.", ""),
    ]);
}

#[test]
fn an_argument_offers_the_parameters_that_are_left() {
    check(&[
        ("sort_by(t, .x, desc", "desc|desc: |describe"),
        ("join(t, prices, ", "expect: |how: |on: |suffix: "),
        ("t |> join(prices, how: f(1, 2), ", "expect: |on: |suffix: "),
        ("t |> join(", "b: |expect: |how: |on: |suffix: "),
        ("t |> join(prices, _, ", "expect: |how: |on: |suffix: "),
        ("scale([1, 2], fact", "factor|factor: |factorial"),
        ("scale(1,\n  offset: 2,\n  ", "factor: "),
        ("shift(1, dista", "distance: |distances"),
        ("join(t, prices, how: suff", ""),
        ("join(t, [suff", ""),
    ]);
}

#[test]
fn commands_and_names_complete() {
    check(&[(":va", "vars"), ("peop", "people"), (":help pivot_l", "pivot_longer"), ("1 + ", "")]);
}

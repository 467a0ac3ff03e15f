//! Code that runs but misleads: what warns, what the warning says to write, and what must not warn.

use super::instructions::fused;
use crate::support::{Run, check_all, run};

const TABLES: &str = r#"
t = table(k: ["a", "b", "a"], x: [1, null, 3], y: [2, 4, 6], name: ["Intl A", "B", "C"]);
groups = group_by(t, "k"); other = table(key: ["a"], x: [9]); config = {year: 2024};
people = [{age: null, tags: ["x"]}, {age: 3, tags: []}]; v = [3, null, 1];
_unread = [t, groups, other, config, people, v];
"#;

const BOTH: &[&str] = &["1", "2"];

/// Runs the code after [`TABLES`], or gives it to `command`.
fn after_tables(command: &[&str], edition: &str, code: &str) -> Run {
    run(&[command, &["-"]].concat(), format!("edition {edition};{TABLES}{code};"))
}

/// Checks that each case warns once, and that the warning has the text beside it.
#[track_caller]
fn warn_once(command: &[&str], editions: &[&str], cases: &[(&str, &str)]) {
    check_all(cases, |&(code, text)| {
        editions.iter().try_for_each(|edition| {
            let Run { status, stdout, stderr } = after_tables(command, edition, code);
            let said = stdout + &stderr;
            let mut prose = said
                .lines()
                .filter(|line| line.starts_with("warning: ") || line.contains("= help: "));
            let is_right = status == Some(0)
                && said.matches("warning: ").count() == 1
                && prose.any(|line| line.contains(text));
            is_right.then_some(()).ok_or(format!("{code}\nshould say {text}, but gave\n{said}"))
        })
    });
}

/// Checks that a run and `jme check` both give the warning.
#[track_caller]
fn warn_and_are_seen(editions: &[&str], cases: &[(&str, &str)]) {
    warn_once(&[], editions, cases);
    warn_once(&["check"], editions, cases);
}

/// Checks that neither a run nor `jme check` warns.
#[track_caller]
fn are_silent(editions: &[&str], cases: &[&str]) {
    check_all(cases, |code| {
        let runs = editions.iter().flat_map(|edition| {
            [&[][..], &["check"]].map(|command| after_tables(command, edition, code))
        });
        let mut noisy = runs.filter(|run| {
            run.status != Some(0)
                || run.stderr.contains("warning")
                || run.stdout.contains("warning")
        });
        noisy
            .next()
            .map_or(Ok(()), |run| Err(format!("{code}\ngave\n{}{}", run.stdout, run.stderr)))
    });
}

#[test]
fn a_number_that_was_meant_as_a_second_choice() {
    warn_once(&[], BOTH, &[("print(filter(t, .y == 2 || 4))", "`is_in(.y, [2, 4])`")]);
    are_silent(BOTH, &["print(filter(t, .y == 2 || .y == 4))", "print(len(v) == 2 || 1)"]);
}

#[test]
fn testing_a_whole_column_for_null() {
    warn_and_are_seen(
        BOTH,
        &[
            (
                "print(filter(t, r => r.x != null && r.y > 0))",
                "`.x != null && .y > 0`, with no `r =>`",
            ),
            (
                r#"print(t |> mutate(z: r => where(r["x"] == null, 0, r.y)))"#,
                r#"`where(."x" == null, 0, .y)`"#,
            ),
            ("print(t[t.x != null && t.y > 0])", "`!is_missing(t.x)`"),
            ("for (i in 0..3) if (null == t.x) print(i)", "always false"),
            ("print(where(v == null, 0, v))", "`is_missing(v)`"),
            ("print(where(v != null && v > 0, v, 0))", "`!is_missing(v)`"),
            ("print(filter(t, r => { x = r.x; return x != null && x > 0; }))", "`!is_missing(x)`"),
        ],
    );
    are_silent(
        BOTH,
        &[
            "print(config.year != null)",
            "print(filter(people, p => p.age != null && p.age > 0))",
            "print(filter(v, x => x != null && x > 0))",
            "print(v != null && len(v) > 0, where(v != null && len(v) > 0, 1, 0))",
            "print(filter(t, .x != null && t.y != null))",
            "for (row in t) print(row.x == null, where(row.x == null, 0, 1))",
            "print(t != null, t.x[0] != null)",
        ],
    );
}

#[test]
fn where_warns_in_a_program_without_tables() {
    let run = run(&["-E", "v = [1, null]; where(v == null, 0, v)"], "");
    assert_eq!(run.stdout, "[1, null]\n");
    assert!(run.stderr.starts_with("warning: this is always false"), "{run:?}");
}

#[test]
fn searching_a_whole_column() {
    warn_and_are_seen(
        BOTH,
        &[
            (r#"print(mutate(t, f: contains(.name, "Intl")))"#, r#"`has_text(.name, "Intl")`"#),
            (
                r#"print(t |> ungroup |> mutate(f: contains(t.name, "Intl")))"#,
                r#"`has_text(.name, "Intl")`"#,
            ),
            (
                r#"print(filter(groups, g => !contains(g.name, "B")))"#,
                r#"`has_text(.name, "B")`, with no `g =>`"#,
            ),
            ("print(filter(t, .y > 0 && (.x |> contains(3))))", "`.x == 3`"),
        ],
    );
    are_silent(
        BOTH,
        &[
            r#"print(filter(people, p => contains(p.tags, "x")), filter(people, contains(.tags, "x")))"#,
            "print(mutate(t, f: r => map(r.k, k => contains(other.key, k))))",
            "print(mutate(t, f: map(.k, k => contains(.name, k))))",
            r#"print(mutate(t, f: contains(other.key, "a")))"#,
            r#"print(summarize(groups, f: contains(.name, "B")))"#,
        ],
    );
}

#[test]
fn summarizing_the_whole_table_for_each_group() {
    warn_and_are_seen(
        BOTH,
        &[
            ("print(summarize(groups, m: g => mean(t.x)))", "`mean(.x)`, with no `g =>`"),
            (r#"print(t |> group_by("k") |> summarize(n: height, m: mean(t.x)))"#, "`mean(.x)`"),
            ("print(summarize(groups, n: _ => height(t)))", "`height(.)`"),
        ],
    );
    warn_once(&[], BOTH, &[("print(summarize(groups, m: mean(t.x)))", "`mean(.x)`")]);
    are_silent(
        BOTH,
        &[
            "print(summarize(groups, share: g => float(sum(g.y)) / sum(t.y)))",
            "print(summarize(groups, share: sum(.y) / sum(t.y)))",
            "print(summarize(groups, year: config.year, again: g => config.year))",
            "print(summarize(groups, total: sum(t.y), share: sum(.y) / .total))",
            "print(summarize(groups, baseline: mean(other.x)))",
            "print(summarize(t, m: g => mean(t.x)))",
            "print(summarize(groups, m: t => mean(t.x)))",
        ],
    );
}

#[test]
fn putting_a_whole_column_in_a_text() {
    warn_and_are_seen(
        BOTH,
        &[
            (r#"print(mutate(t, label: r => f"{r.name} ({r.k})"))"#, r#"`f"{.name} ({.k})"`"#),
            (r#"print(mutate(t, label: f"{t.name}"))"#, r#"`f"{.name}"`"#),
            (r#"print(mutate(t, label: r => f"{round(r.y * 2)}"))"#, r#"`f"{round(.y * 2)}"`"#),
        ],
    );
    are_silent(
        BOTH,
        &[
            r#"print(mutate(t, label: f"{.name}", again: f"{.k} {t.name}"))"#,
            r#"print(mutate(t, label: r => f"{mean(r.y)} {r.name[0]} {unique(r.k)} {config.year}"))"#,
            r#"print(mutate(t, label: r => map(r.name, name => f"{name}")))"#,
            r#"print(mutate(t, label: r => { print(f"{r.name}"); return 1; }))"#,
            r#"print(f"{t.name}")"#,
        ],
    );
}

#[test]
fn taking_the_end_of_a_grouped_table() {
    warn_and_are_seen(
        BOTH,
        &[
            (r#"print(t |> group_by("k") |> filter(.y > 0) |> head(3))"#, "`top(3)`"),
            ("print(tail(groups, 2))", "`bottom(groups, 2)`"),
        ],
    );
    are_silent(
        BOTH,
        &[
            "print(head(t, 1), tail(v), groups |> ungroup |> head)",
            "print(groups |> summarize(n: height) |> head(1))",
            "groups = ungroup(groups); print(head(groups))",
        ],
    );
}

#[test]
fn sorting_a_variable_that_is_read_again() {
    warn_and_are_seen(
        &["2"],
        &[
            ("s = sort(v); print(s, v, v)", "`sorted(v)`"),
            ("var s = v |> sort; print(s, v)", "`sorted(v)`"),
            ("s = head(sort(v, desc: true), 1); print(s, v[0])", "`sorted(v)`"),
            ("for (i in 0..2) { print(v); s = sort(v); print(s) }", "`sorted(v)`"),
            ("print(1); s = table(a: v, b: sort(v)); print(s)", "`sorted(v)`"),
        ],
    );
    are_silent(&["1"], &["s = sort(v); print(s, v)"]);
    are_silent(
        &["2"],
        &[
            "v = sort(v); print(v)",
            "sort(v); print(v)",
            "s = sort(v); print(s, len(v), map(s, v => v))",
            "s = sort(v); v = [2]; print(s, v)",
            "if (len(v) > 1) { s = sort(v); print(s) } else print(v)",
            "for (w in [v]) { print(w); s = sort(w); print(s) }",
        ],
    );
}

#[test]
fn a_warning_changes_no_result() {
    let code = r#"print(filter(t, r => r.x != null && r.y > 0).y, summarize(groups, m: g => sum(t.y)).m, head(groups, 1).k)"#;
    let run = after_tables(&[], "2", code);
    assert_eq!(run.stdout, after_tables(&[], "2", r#"print([2, 4, 6], [12, 12], ["a"])"#).output());
    assert_eq!(run.stderr.matches("warning: ").count(), 3);
}

#[test]
fn only_a_program_with_tables_is_watched() {
    let is_watched = |other: &str| {
        let operations = fused(&format!("f(node) {{ return node.next != null; }} {other}"));
        operations.iter().any(|operation| operation.contains("Watch"))
    };
    assert_eq!(["", "g() { return table(a: 1); }"].map(is_watched), [false, true]);
}

#[test]
fn throwing_a_pipeline_away() {
    warn_and_are_seen(
        &["2"],
        &[
            ("t |> filter(.y > 2) |> head(1)", "`|> print`"),
            ("t |> with(mean(.y))", "the result of `with` is thrown away"),
            ("v |> mean; print(1)", "the result of `mean` is thrown away"),
            (
                "first_of(w) { w |> twice }\ntwice(w) { r = []; push(r, w); return r }\nfirst_of(v)",
                "`twice`",
            ),
            ("a = 1\ntotal = a\n  - a\nprint(total)", "at the end of the line before"),
        ],
    );
    are_silent(&["1"], &["v |> mean"]);
    are_silent(
        &["2"],
        &[
            "t |> print; v |> each(print); v |> sort; v |> push(1); v |> histogram; v |> map(print)",
            "t |> with(histogram(.y))",
            "show(w) { print(w) }\nv |> show",
            "show(w) { return print(w) }\nv |> show",
            "show(w) { print(w); return w }\nv |> show",
            "total = 1 -\n  2\nprint(total)",
        ],
    );
    assert_eq!(run(&["-E", "[1, 3] |> mean"], "").output(), "2.0\n");
}

#[test]
fn the_checker_sees_a_division_of_ints() {
    warn_once(
        &["check"],
        &["1"],
        &[
            ("print(1 / 2)", "edition 2"),
            ("n = len(v); print([2, 4] / n)", "edition 2"),
            ("half(n) { return n / 2; } print(half(4), half(6))", "edition 2"),
        ],
    );
    are_silent(&["1"], &["print(6 / 2, 1.0 / 2, mutate(t, z: .y / 4))"]);
    are_silent(&["2"], &["print(1 / 2)"]);
    assert_eq!(run(&["check", "-"], "main() { print(1 / 2); }").output(), "");
}

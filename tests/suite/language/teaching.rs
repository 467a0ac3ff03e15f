//! Errors that come from habits of R, pandas and SQL, whose help shows what to write.

use crate::support::{Run, check_all, run};

fn after_table(code: &str) -> Run {
    let table =
        r#"t = table(a: [1, 2], year: 2000, month: 1, count: 3, "Solar.R": 4, "unit price": 5)"#;
    run(&["-E", &format!("{table}\n{code}")], "")
}

/// Checks that each case fails, with the text beside it in its help.
#[track_caller]
fn teach(cases: &[(&str, &str)]) {
    check_all(cases, |&(code, text)| {
        let Run { status, stderr, .. } = after_table(code);
        let is_taught = stderr.lines().any(|line| line.contains("= help: ") && line.contains(text));
        (status == Some(1) && is_taught)
            .then_some(())
            .ok_or(format!("{code}\nshould suggest {text}, but gave\n{stderr}"))
    });
}

#[test]
fn a_column_needs_its_dot() {
    teach(&[
        ("filter(t, a > 2)", "`.a`"),
        ("select(t, a)", "`.a`"),
        ("t |> mutate(b: .year + log(a))", "`.a`"),
        ("limit = 1; filter(t, .a > limt)", "did you mean `limit`?"),
        ("filter(t, year > 2000)", "`.year`"),
        ("sort_by(t, desc(year))", "`.year`"),
        ("group_by(t, month)", "`.month`"),
        ("summarize(t, m: mean(count))", "`.count`"),
        ("filter(t, r => .a > 3)", "`r.a`, or leave out `r =>`"),
        (
            "f(t, value: Column<Num>) { return summarize(t, m: mean(value)) }\nf(t, .a)",
            "`value(.)`",
        ),
    ]);
    let checked = run(&["check", "-"], "print(filter(table(year: 1), year > 2000))");
    assert!((checked.stdout + &checked.stderr).contains("write `.year`"));
    assert!(!after_table(r#"map(["a"], sqrt)"#).stderr.contains("`.sqrt`"));
    assert!(!after_table("print(a)").stderr.contains("`.a`"));
}

#[test]
fn an_awkward_name_needs_quotes() {
    teach(&[
        ("t.Solar.R", r#"`."Solar.R"`"#),
        ("filter(t, .Solar.R > 1)", r#"`."Solar.R"`"#),
        ("filter(t, Solar.R > 1)", r#"`."Solar.R"`"#),
        ("filter(t, .unit price > 1)", r#"`."unit price"`"#),
        ("filter(t, `net cost` > 1)", r#"`."net cost"`"#),
        ("t$year", "`t.year`"),
    ]);
}

#[test]
fn a_formula_needs_quotes() {
    teach(&[
        (
            "lm(t, log(a) ~ year + poly(month, 2) + a:count, weights: t.a)",
            r#"`"log(a) ~ year + poly(month, 2) + a:count"`"#,
        ),
        ("lm(t, formula: a ~ .)", r#"`"a ~ ."`"#),
        ("f = a ~ year\nprint(f)", r#"`"a ~ year"`"#),
        ("filter(t, ~is_missing(.a))", "`!`"),
        ("case_when(t.a > 1 ~ 2)", "`cases("),
    ]);
}

#[test]
fn operators_and_values_of_other_languages() {
    teach(&[
        ("filter(t, .a = 3)", "`==`"),
        ("filter(t, .a > 1 & .year > 2)", "`&&`"),
        ("filter(t, .a %in% [1])", "`is_in(x, choices)`"),
        ("filter(t, .a in [1])", "`is_in(x, choices)`"),
        ("filter(t, .a is null)", "`.x != null`"),
        ("y <- 3", "`y = ...`"),
        ("TRUE", "`true`"),
        ("filter(t, .a != NA)", "`null`"),
        ("filter(t, .a == None)", "`null`"),
        ("c(1, 2)", "`[1, 2, 3]`"),
        ("t[t.a > 1, ]", "`t[rows]`"),
        ("{1: 2}", r#"`{"1": ...}`"#),
        ("m = {a: 1, 2: 3}", r#"`{"2": ...}`"#),
        ("m = {a = 1}", "`{a: ...}`"),
        ("x = 1 \\\n + 2", "ends in an operator"),
    ]);
}

#[test]
fn functions_of_other_languages() {
    teach(&[
        ("nrow(t)", "`height`"),
        ("t |> arrange(.a)", "`sort_by`"),
        ("mutate(t, b: case_when(.a > 1, 2))", "`cases`"),
        ("ffill(t)", "`fill_down`"),
        ("summarize(t, n: n())", "`height(.)`"),
        ("summarize(t, n: nrow)", "`height`"),
        ("summarize(t, n: COUNT(*))", "`height(.)`"),
        ("AVG(t.a)", "`mean`"),
        ("var(t.a)", "`variance(x)`"),
        ("is.na(t.a)", "`is_missing`"),
        (r#"read.csv("a.csv")"#, "`read_csv`"),
        ("np.mean(t.a)", "`mean`"),
        ("t.test(t.a)", "`t_test`"),
        ("cor.test(t.a, t.a)", "`cor_test`"),
        (r#"t.groupby("a")"#, "`group_by`"),
        ("t.head()", "`t |> head(...)`"),
        ("t.shape", "`[height(t), width(t)]`"),
    ]);
}

#[test]
fn only_edition_2_offers_a_new_line() {
    let headline = |flag, code| run(&[flag, code], "").stderr.lines().next().unwrap().to_owned();
    assert_eq!(headline("-E", "a = 1 b = 2"), "error: expected `;` or a new line, found `b`");
    assert_eq!(headline("-e", "a = 1 b = 2"), "error: expected `;`, found `b`");
    assert_eq!(headline("-E", "for (i = 0, 1) {}"), "error: expected `;`, found `,`");
}

#[test]
fn a_trace_calls_no_column_expression_a_lambda() {
    assert!(!after_table("filter(t, .b > 1)").stderr.contains("\n  in "));
    let through = after_table("f(v) { return v[9] }\nfilter(t, f(.a))").stderr;
    assert!(through.contains("\n  in a column expression at <script>:3:11\n"), "{through}");
}

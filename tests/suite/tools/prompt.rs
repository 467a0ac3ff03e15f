//! What entries mean at the prompt. `jme -i` reads them from a pipe as well as from a terminal.

use std::fs;

use crate::support::{Run, finish, jme, run};

fn enter(lines: &[&str]) -> Run {
    let run = run(&["-i"], lines.join("\n"));
    assert_eq!(run.status, Some(0), "{run:?}");
    run
}

#[track_caller]
fn assert_reports(run: &Run, output: &str, messages: &[&str]) {
    let is_heading = |line: &&str| line.starts_with("error") || line.starts_with("warning");
    let headings: Vec<_> = run.stderr.lines().filter(is_heading).collect();
    assert_eq!((run.stdout.as_str(), &headings[..]), (output, messages), "{}", run.stderr);
}

#[test]
fn values_show_but_assignments_and_null_do_not() {
    let lines = ["x = 2", "x * 3", "null", "var y = x + 1;", "y += 1", "", "// note", "[x, y]"];
    assert_eq!(enter(&lines).output(), "6\n[2,4]\n");
}

#[test]
fn a_second_var_makes_a_new_variable() {
    let lines = ["var x = 1", "f = y => x + y", "var x = 2", "x += 1", "[f(3), x]", ":vars"];
    let output = enter(&lines).output();
    assert!(output.starts_with("[4,3]\n") && output.matches("\nx ").count() == 1, "{output}");
    assert_eq!(enter(&["var x = 1", "g() { return x; }", "var x = 2", "g()"]).output(), "2\n");

    let failed = enter(&["var x = 1", "f = () => x", "var x = error(\"no\")", "x += 1", "f()"]);
    assert_reports(&failed, "2\n", &["error: no"]);
}

#[test]
fn an_unfinished_entry_goes_on() {
    let lines = [
        "f(n) {",
        "return n +",
        "1;",
        "}",
        "[1, 2] |>",
        "// why",
        "map(f)",
        "/* a",
        "*/ if (true)",
        "print(7)",
    ];
    assert_eq!(enter(&lines).output(), "[2,3]\n7\n");
    assert_reports(
        &enter(&["print(\"a", "1 2", "3"]),
        "3\n",
        &["error: this string is not closed on its line", "error: expected `;`, found `2`"],
    );
    assert_reports(&enter(&["f(1,"]), "", &["error: this `(` is never closed"]);
}

#[test]
fn a_redefinition_reaches_earlier_callers() {
    let lines = [
        "rate(x) { return 2; }",
        "cost(x) { return x * rate(x); }",
        "held = x => rate(x); same = rate",
        "rate(x, base = 10) { return base + x; }",
        "[cost(1), held(2), same(3)]",
    ];
    assert_eq!(enter(&lines).output(), "[11,12,13]\n");
    let narrowed = enter(&[lines[0], lines[1], "rate() { return 3; }", "cost(1)"]);
    assert_reports(&narrowed, "", &["error: `rate` takes 0 arguments, but was given 1"]);
}

#[test]
fn a_function_replaces_a_lambda_but_not_data() {
    let lines =
        ["f = x => 1; n = 5", "g() { return f(0); }", "f(x) { return 2; } n() { return 3; }"];
    assert_eq!(enter(&[&lines[..], &["[f(0), g(), n, n()]"]].concat()).output(), "[2,2,5,3]\n");
}

#[test]
fn a_function_may_call_one_that_comes_later() {
    let lines = [
        "even(n) { return n == 0 || odd(n - 1); }",
        "even(1)",
        "odd(1)",
        "odd(n) { return n != 0 && even(n - 1); }",
        "[even(10), even(7)]",
    ];
    assert_reports(
        &enter(&lines),
        "[true,false]\n",
        &[
            "warning: `odd` is not defined yet",
            "error: `odd` has not been defined",
            "error: there is no function called `odd`",
        ],
    );
}

#[test]
fn values_of_an_enum_survive_a_new_case() {
    let lines = [
        "enum Shape { Dot, Square(side) }",
        "old = Square(3)",
        "enum Shape { Dot, Square(side), Oblong(a, b) }",
        "area(s) { return match (s) { Dot => 0, Square(a) => a * a, Oblong(a, b) => a * b }; }",
        "map([old, Dot, Oblong(2, 5)], area)",
        "enum Shape { Square(a, b) }",
        "area(old)",
    ];
    let warning = "warning: earlier functions and values keep the old `Square`";
    assert_reports(&enter(&lines), "[9,0,10]\n9\n", &[warning]);
}

#[test]
fn an_error_leaves_variables_and_definitions_as_they_were() {
    let lines = [
        r#"m = new |"a" => 1|; f() { return 1; }"#,
        r#"m = put(m, "b", 1 / 0)"#,
        "f() { return 2; } g() { return nowhere; }",
        "kept = 4; lost = 1 / 0",
        "lost",
        "g()",
        "[m, f(), kept]",
    ];
    assert_reports(
        &enter(&lines),
        "[|a=>1|,1,4]\n",
        &[
            "error: division by zero: 1 / 0",
            "error: `nowhere` is never given a value",
            "error: division by zero: 1 / 0",
            "error: `lost` is never given a value",
            "error: there is no function called `g`",
        ],
    );
}

#[test]
fn closures_outlive_their_entry() {
    let lines = [
        "counter() { n = 0; return () => { n += 1; return n; }; }",
        "c = counter()",
        "counter() { return 0; }",
        "c(); c(); 0",
        "[c(), counter()]",
    ];
    assert_eq!(enter(&lines).output(), "0\n[3,0]\n");
}

#[test]
fn the_last_value_can_be_piped_on() {
    assert_eq!(enter(&["[3, 1]", "|> sorted", "ans[0]"]).output(), "[3,1]\n[1,3]\n1\n");
    let stale = enter(&["[3, 1]", "v = [5]", "|> sum"]);
    assert_reports(&stale, "[3,1]\n", &["error: the last entry showed no value for `|>` to take"]);
}

#[test]
fn long_values_are_shortened() {
    assert_eq!(
        enter(&["0..1000000"]).output(),
        "[0,1,2,3,4,...,999995,999996,999997,999998,999999]\n\
         (a Vector of 1000000 elements; `print` shows it all)\n"
    );
    let long =
        ["new [500][500]", r#"join_text(0..99999, "")"#, "[0..9999]", "v = [1]; push(v, v); v"];
    assert!(enter(&long).output().len() < 2500);
}

#[test]
fn a_program_leaves_its_functions_and_globals() {
    let folder = tempfile::tempdir().unwrap();
    let program =
        "var total; twice(x) { return 2 * x; } main() { total = div(7, 2); print(args()); }";
    fs::write(folder.path().join("a b.jme"), program).unwrap();
    let at_prompt =
        |arguments: &[&str], lines| finish(jme().current_dir(&folder).args(arguments), lines);
    assert_eq!(at_prompt(&["-i", "a b.jme", "x"], "twice(total)").output(), "[x]\n6\n");
    assert_eq!(at_prompt(&["-i"], ":load a b.jme\n[total, twice(4)]").output(), "[null,8]\n");
    assert_eq!(at_prompt(&["-i", "-e", "x = 4"], "x + 1").output(), "5\n");
    assert_eq!(at_prompt(&["-i"], "exit(3)\n1").status, Some(3));
    assert_eq!(at_prompt(&["-i", "absent.jme"], "").status, Some(2));
}

#[test]
fn commands() {
    let defined = ["t = table(a: [1, 2]); n = 3", "half(x: Int) { return x * 0.5; }", ":vars"];
    assert_eq!(
        enter(&defined).output(),
        "n  the Int 3\nt  a Table of 2 rows and 1 column\nhalf(x: Int)\n"
    );
    assert_eq!(enter(&[":ast 1+(2*3)", "f(){}", ":ast f"]).output(), "1 + 2 * 3;\nf() {}\n");
    let listing = enter(&["f(x) { return x + 1; }", ":bytecode f"]).output();
    let mnemonics: Vec<_> = listing.lines().filter_map(|line| line.split(' ').nth(1)).collect();
    assert_eq!(mnemonics[2..5], ["Lit", "Add", "Rts"], "{listing}");
    assert!(enter(&[":bytecode print(6 * 7)"]).output().contains(" Mul\n"));
    assert!(enter(&[":time 6 *", "7"]).output().starts_with("42\ntook "));
    assert!(enter(&[":help"]).output().contains(":load FILE"));
    assert_eq!(enter(&[":help mean"]).output(), run(&["doc", "mean"], "").output());
    assert_reports(&enter(&[":vras", ":quit", "1"]), "", &["error: there is no command `:vras`"]);
}

#[test]
fn piped_entries_are_in_edition_1_until_told_otherwise() {
    let lines = ["[1, 2]", "edition 2;", "[7 / 2, 2]", "edition 1", "[1, 2]"];
    assert_eq!(enter(&lines).output(), "[1,2]\n[3.5, 2]\n[1,2]\n");
    assert_eq!(run(&["-i", "--edition", "2"], "7 / 2").output(), "3.5\n");
    assert_eq!(
        run(&["-i", "-E", "x = 7 / 2; [x, x]"], "[x, x]").output(),
        "[3.5, 3.5]\n[3.5,3.5]\n"
    );
}

#[test]
fn a_loaded_file_is_read_in_its_own_edition() {
    let folder = tempfile::tempdir().unwrap();
    for (text, in_edition_1, in_edition_2) in [
        ("f() { return int(2 ^ 3 ^ 2); }", 64, 512),
        ("f() { return int(2 ^ 3 ^ 2); } main() {}", 64, 64),
        ("edition 1; f() { return int(2 ^ 3 ^ 2); }", 64, 64),
        ("edition 2; f() { return int(2 ^ 3 ^ 2); } main() {}", 512, 512),
        ("f() { return int(2 ^ 3 ^ 2) }", 512, 512),
    ] {
        fs::write(folder.path().join("f.jme"), text).unwrap();
        for (edition, value) in [("1", in_edition_1), ("2", in_edition_2)] {
            let arguments = ["-i", "--edition", edition];
            let run = finish(jme().current_dir(&folder).args(arguments), ":load f.jme\nf()");
            assert_eq!(run.output(), format!("{value}\n"), "{text}");
        }
    }
    fs::write(folder.path().join("s.jme"), "x = 7 / 2\n").unwrap();
    assert_eq!(finish(jme().current_dir(&folder).args(["-i", "s.jme"]), "x").output(), "3.5\n");
}

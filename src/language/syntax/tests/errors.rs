//! Errors and warnings as a user sees them. Each snapshot shows its sources.

use insta::assert_snapshot;

use super::report;
use crate::language::diagnostics::{Diagnostic, Origin, Sources, Span, render};
use crate::language::syntax::Form;

fn reports(form: Form, texts: &[&str]) -> String {
    let one = |text: &&str| {
        let report = report(text, form);
        assert!(!report.is_empty(), "{text} was accepted");
        report
    };
    texts.iter().map(one).collect::<Vec<_>>().join("\n")
}

#[test]
fn missing_pieces() {
    let texts = [
        "a = 1 // one\nb = 2;",
        "f() { return 1 }",
        "a = 1 +;",
        "a = b ||;",
        "a = 1 *",
        "print(1 2);",
        "print((1 + 2);",
        "print(1));",
        "v = [1, 2);",
        "v = [1, 2\n     3];",
        "a = b ? 1;",
        "t.;",
        "m = new | \"a\" => 1;",
        "m = new | \"a\" |;",
        "for (i = 0, i < 3) {}",
        "match (a) { 1 => 2 3 => 4 }",
        "match (a) { => 2 }",
        "match (a) { A B }",
        "f(a: ) {}",
        "var a: ;",
        "enum E { A B }",
        "while (a) )",
    ];
    assert_snapshot!(reports(Form::Script, &texts));
}

#[test]
fn unclosed_things() {
    let texts = [
        "main() {\n  print(\"hello);\n}",
        "main() {\n  a = \"C:\\data\\\";\n}",
        "main() {\n  a = 1 /* one;\n}",
        "main() {\n  if (a) {\n    b;\n}\n",
        "f() {\n  return 1;\n\nmain() {\n  f();\n}",
        "main() {\n  print(1,",
        "main() {\n}\n}",
        "main() { f\"{a\"; }",
        "main() { f\"{a}; }\n",
        "main() { f\"{a};\n}",
        "main() { f\"{}\"; }",
    ];
    assert_snapshot!(reports(Form::Program, &texts));
}

#[test]
fn misplaced_things() {
    let texts = [
        "print(1);",
        "var n = 10;",
        "var n: Int;",
        "var n",
        "main() {};",
        "main()\n  a = 1;\n}",
        "main {}",
        "* main() {}",
        "native f();",
        "main() {\n  square(x) { return x * x; }\n}",
        "main() { import \"a.jme\"; }",
        "main() { if (a) b; c; else d; }",
    ];
    assert_snapshot!(reports(Form::Program, &texts));
}

#[test]
fn broken_rules() {
    let texts = [
        "9223372036854775808",
        "-9223372036854775809",
        "1e999",
        "[1, 2;\n 3]",
        "f(a: 1, 2)",
        "f(x) = 1",
        "v |> mean() > 3",
        "f(*a, *b) {}",
        "f(**a, b) {}",
        "f(*a = 1) {}",
        "(a = 1) => a",
        "enum E { dot }",
        "match (a) { some(x) => 1 }",
        "match (a) { [..r, b] => 1 }",
        "new = 1;",
        "a = var(v);",
    ];
    assert_snapshot!(reports(Form::Script, &texts));
}

#[test]
fn stray_characters() {
    let texts = [
        "print(“hi”);",
        "print('hi');",
        "a = 1 − 2;",
        "a =\u{a0}1;",
        "a\u{200b} = 1;",
        "a = \u{2060}1;",
        "a = \u{1b}1;",
        "t.année",
        "f\"{m[\\\"k\\\"]}\"",
    ];
    assert_snapshot!(reports(Form::Script, &texts));
}

#[test]
fn habits_from_other_languages() {
    let texts = [
        "# a comment",
        "def f(x):",
        "f = function(x) { x };",
        "if (a and b) c;",
        "a or b",
        "if (not a) b;",
        "a ** 2",
        "t %>% head()",
        "t$x",
        "m[i, j, k]",
        "v[1:3]",
        "for (i in 1:10) {}",
        "for (i = 0; i < n; i++) {}",
        "i--;",
        "if (a) {} elif (b) {}",
        "a = 8.;",
        "8.e3",
        "2x",
        "if a > 1 {}",
        "if (a): b;",
        "for i in v {}",
        "for (var i = 0;;) {}",
        "int a = 1;",
        "print \"a\";",
        "match a {}",
        "m = {\"a\" => 1};",
        "m = new | \"a\": 1 |;",
        "a = if (b) 1 else 2;",
        "a & b",
        "a | b",
        "a === b",
    ];
    assert_snapshot!(reports(Form::Script, &texts));
}

#[test]
fn warnings() {
    assert_snapshot!(reports(Form::Script, &["-2.0 ^ 2", "x <- 5;", "--i;"]));
    assert_eq!(report("(-2.0) ^ 2; -2 ^ 2; a - -b; x < -5; if (x<-5) y;", Form::Script), "");
}

#[test]
fn long_lines_and_spans_are_cut() {
    let terms = "\"é\" + ".repeat(5_000);
    let texts = [
        format!("{}f({terms}; {terms}", "\n".repeat(100_000)),
        format!("f({}) = 1", "1,\n".repeat(1_000)),
        format!("\"{terms}").replace("\"é\"", "é"),
    ];
    assert_snapshot!(reports(Form::Script, &texts.each_ref().map(String::as_str)));
}

#[test]
fn other_files_and_traces_are_shown() {
    let mut sources = Sources::default();
    sources.add("helpers.jme", "f() {}\n", Origin::User).unwrap();
    let start = sources.add("main.jme", "\n\tf() {}\n", Origin::User).unwrap().start;
    let at = |start, end| Span { start, end };
    let mut twice = Diagnostic::error("`f` is defined twice", at(start + 2, start + 3))
        .with_related(at(0, 1), "first defined here")
        .with_help("rename one");
    twice.trace = vec!["in f, called at main.jme:2:2".into(), "in main".into()];
    let shown = [
        twice,
        Diagnostic::unplaced("cannot read a.jme").with_help("check the name"),
        Diagnostic::error("at the very end", at(start + 9, start + 9)),
    ];
    assert_snapshot!(shown.each_ref().map(|each| render(each, &sources, false)).join("\n\n"));
    assert!(render(&shown[0], &sources, true).contains('\u{1b}'));
}

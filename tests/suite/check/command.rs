//! The command's options, output and exit status, and `:type`.

use std::fs;

use serde_json::json;

use super::{findings, report, signatures};
use crate::support::{finish, jme, run};

#[test]
fn the_status_tells_errors_from_warnings() {
    let status = |program| run(&["check", "-"], program).status;
    assert_eq!(run(&["check", "-"], "main() { print(1); exit(3); }").output(), "");
    assert_eq!(status("main() { x = 1; }"), Some(0));
    assert_eq!(status("main() { print(-\"a\"); }"), Some(1));
    assert_eq!(status("main() { print(; }"), Some(1));
    assert_eq!(run(&["check", "-e", "1 + \"a\""], "").status, Some(1));
    assert_eq!(run(&["check"], "").status, Some(2));
    assert_eq!(run(&["check", "no_such_file.jme"], "").status, Some(2));
}

#[test]
fn a_run_ignores_annotations() {
    let program = "twice(x: Int | Date): Bool { return x + x; } main() { print(twice(\"a\")); }";
    assert_eq!(run(&[], program).output(), "aa\n");
    assert_eq!(run(&["check", "-"], program).status, Some(1));
}

#[test]
fn every_error_is_reported() {
    let run = run(&["check", "-"], format!("main() {{\n{}}}", "print(1 + \"a\");\n".repeat(25)));
    assert_eq!(run.stderr.matches("error: ").count(), 25);
}

#[test]
fn a_lost_update_is_reported_once() {
    let found = findings(&report(&[], "add(t) { t.x = 1; } main() { add(table(y: [1])); }"));
    assert_eq!(found.len(), 1, "{found:?}");
}

#[test]
fn a_shared_import_is_reported_once() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("helpers.jme"), "bad() { return -\"a\"; }").unwrap();
    for name in ["a.jme", "b.jme"] {
        fs::write(folder.path().join(name), "import \"helpers.jme\"; main() { bad(); }").unwrap();
    }
    let run =
        finish(jme().current_dir(&folder).args(["check", "a.jme", "b.jme", "helpers.jme"]), "");
    assert_eq!(
        (run.status, run.stderr.matches("--> helpers.jme:1:").count()),
        (Some(1), 1),
        "{}",
        run.stderr
    );
}

#[test]
fn json_gives_both_places() {
    let place = |line, column, end| json!({ "file": "<stdin>", "line": line, "column": column, "end_line": line, "end_column": end });
    let (mut error, mut origin) = (place(3, 14, 16), place(2, 7, 10));
    origin["message"] = json!("this is a String");
    error["related"] = json!([origin]);
    (error["severity"], error["help"]) = (json!("error"), json!(null));
    error["message"] = json!("cannot use `-` on a String");
    let found = report(&[], "main() {\n  x = \"é\";\n  print(\"é\", -x);\n}");
    assert_eq!(found, json!({ "diagnostics": [error], "types": [] }));
}

#[test]
fn signatures_are_inferred() {
    let cases = [
        ("compose(f, g) { return x => f(g(x)); }", "compose(f: (b) -> c, g: (a) -> b): (a) -> c"),
        ("same(x) { return x; }", "same(x: a): a"),
        ("always(x) { return y => x; }", "always(x: a): (b) -> a"),
        ("pick(c, x, y) { return c ? x : y; }", "pick(c: Bool, x: a, y: a): a"),
        ("double(x) { return x * 2; }", "double(x: Num): Num"),
        (
            "greet(name, mark = \"!\") { return \"hi \" + name + mark; }",
            "greet(name: String, mark: String = \"!\"): String",
        ),
        ("next(v, i) { return v[i + 1]; }", "next(v: Vector<a>, i: Int): a"),
        (
            "apply_all(v, f) { r = []; for (x in v) push(r, f(x)); return r; }",
            "apply_all(v: Vector<a>, f: (a) -> b): Vector<b>",
        ),
        ("centred(v) { return v - mean(v); }", "centred(v: Vector<Num>): Vector<Float>"),
        (
            "or_else(o, x) { return match (o) { Some(y) => y, None => x }; }",
            "or_else(o: Option<a>, x: a): a",
        ),
        ("even(n) { return n == 0 || odd(n - 1); }", "even(n: Num): Bool"),
        ("odd(n) { return n != 0 && even(n - 1); }", "odd(n: Num): Bool"),
        ("top(t) { return head(sort_by(t, \"x\")); }", "top(t: Table): Table"),
        ("mixed() { return [1, \"a\"]; }", "mixed(): Vector<Any>"),
        ("size(x) { return is_String(x) ? len(x) : x; }", "size(x: Any): Any"),
        (
            "count_all(*values: Int | String) { return len(values); }",
            "count_all(*values: Int | String): Int",
        ),
    ];
    let program = cases.map(|(definition, _)| definition).join("\n");
    assert_eq!(signatures(&report(&["--types"], &program)), cases.map(|(_, signature)| signature));
    assert_eq!(run(&["check", "--types", "-"], cases[0].0).output(), format!("{}\n", cases[0].1));
}

#[test]
fn the_prompt_shows_types_and_runs_nothing() {
    let entries = [
        ("v = [1.5, null]", ""),
        ("twice(f, x) { return f(f(x)); }", ""),
        ("half = x => x / 2", ""),
        ("enum Box<a> { Box(content: a) }", ""),
        ("b = Box(new | \"k\" => \"v\" |)", ""),
        (":type v", "Vector<Float>\n"),
        (":type v > 1", "Vector<Bool>\n"),
        (":type twice", "twice(f: (a) -> a, x: a): a\n"),
        (":type twice(half, 8)", "Int\n"),
        (":type half", "(Num) -> Num\n"),
        (":type b", "Box<Map<String>>\n"),
        (":type x => [x]", "(a) -> Vector<a>\n"),
        (":t print(pop(v))", "Null\n"),
        (":type v = \"text\"; v", "String\n"),
        (":type sqrt", "sqrt(x: Each<Num>): Each<Float>\n"),
        ("v", "[1.5,null]\n"),
        (":type", "Vector<Float>\n"),
    ];
    let output = run(&["-i"], entries.map(|(entry, _)| entry).join("\n")).output();
    assert_eq!(output, entries.map(|(_, shown)| shown).concat());
    let refused = run(&["-i"], "s = \"a\"\n:type s * 2");
    assert!(
        refused.stdout.is_empty()
            && refused.stderr.contains("cannot use `*` on a String and an Int")
    );
}

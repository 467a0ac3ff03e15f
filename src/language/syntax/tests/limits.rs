//! Large and deep programs. A test here that never ends means that the grammar backtracks.

use bumpalo::Bump;

use crate::language::syntax::nesting::LIMIT;
use crate::language::syntax::{Form, parse, print};

/// What goes before and after the innermost `x` to nest it one level deeper.
const EXPRESSIONS: [(&str, &str); 19] = [
    ("(", ")"),
    ("[", "]"),
    ("[1; ", "]"),
    ("f(", ")"),
    ("f(a: ", ")"),
    ("v[", "]"),
    ("new [1][", "]"),
    ("new | 1 => ", "|"),
    ("new | ", " => 1 |"),
    ("a = ", ""),
    ("a = 1 + ", ""),
    ("a = 1 || ", ""),
    ("a => ", ""),
    ("(a) => 1 + ", ""),
    ("!", ""),
    ("2 ^ -", ""),
    ("a ? 1 : ", ""),
    ("match (a) { _ => ", "}"),
    ("match (a) { _ if ", " => 1 }"),
];

const STATEMENTS: [(&str, &str); 7] = [
    ("{", "}"),
    ("if (a) ", ""),
    ("if (a) {", "}"),
    ("if (a) if (b) 1; else {", "}"),
    ("if (a) 1; else if (b) {", "} else 2;"),
    ("while (a) ", ""),
    ("for (a in b) ", ""),
];

fn nest((before, after): (&str, &str), core: &str, depth: usize) -> String {
    [&before.repeat(depth), core, &after.repeat(depth)].concat()
}

/// The printed program, or the error's message.
fn outcome(text: &str) -> Result<String, String> {
    match parse(&Bump::new(), text, 0, Form::Script, jme_base::Edition::One) {
        Ok(parsed) => Ok(print(parsed.items)),
        Err(error) => Err(error.message),
    }
}

fn is_too_deep(text: &str) -> bool {
    outcome(text).is_err_and(|message| message == "this is nested more than 2000 levels deep")
}

fn every_nesting() -> impl Iterator<Item = ((&'static str, &'static str), &'static str)> {
    let expressions = EXPRESSIONS.into_iter().map(|level| (level, "x"));
    expressions.chain(STATEMENTS.into_iter().map(|level| (level, "x;")))
}

#[test]
fn nesting_stops_at_the_limit() {
    for (level, core) in every_nesting() {
        let levels_each = if level.0.contains(") if") { 2 } else { 1 };
        let most = LIMIT / levels_each;
        assert_eq!(outcome(&nest(level, core, most - 3)).err(), None, "{level:?}");
        assert!(is_too_deep(&nest(level, core, most)), "{level:?}");
    }
    // The statement and its expression are a level each.
    assert_eq!(outcome(&nest(("(", ")"), "x", LIMIT - 2)), Ok("x;\n".into()));
    assert!(is_too_deep(&nest(("(", ")"), "x", LIMIT - 1)));
}

#[test]
fn patterns_types_and_f_strings_nest_within_the_limit() {
    for (before, level, after) in [
        ("match (a) { ", ("A(", ")"), " => 1 }"),
        ("match (a) { ", ("[1 | ", "]"), " => 1 }"),
        ("var a: ", ("Vector<", ">"), ";"),
        ("var a: ", ("() -> ", ""), ";"),
        ("", ("f\"{", "}\""), ""),
        ("", ("() => { ", "; }"), ""),
    ] {
        let text = |depth| [before, &nest(level, "x", depth), after].concat();
        assert_eq!(outcome(&text(LIMIT / 2 - 2)).err(), None, "{level:?}");
        assert!(is_too_deep(&text(LIMIT)), "{level:?}");
    }
}

#[test]
fn nesting_beyond_any_stack_is_refused() {
    for level in ["(", "match(", "a = ", "a => ", "!", "if (a) ", "new | 1 => "] {
        assert!(is_too_deep(&nest((level, ""), "x", 300_000)), "{level}");
    }
}

#[test]
fn a_deep_mistake_is_found_once() {
    let only_here =
        [("match(", ")"), ("match (", ") {}"), ("a = b ? ", " : 1"), ("f\"{match (", ") {}}\"")];
    for level in every_nesting().map(|(level, _)| level).chain(only_here) {
        let error = outcome(&nest(level, "@", 100));
        assert_eq!(error, Err("`@` cannot be used outside a string".into()), "{level:?}");
        assert!(outcome(&nest((level.0, ""), "(", 100)).is_err(), "{level:?}");
    }
}

#[test]
fn long_chains_are_one_level() {
    for text in [
        format!("a{};\n", " + -b".repeat(50_000)),
        format!("a{}{};\n", ".b(1)[2]".repeat(5_000), " |> f()".repeat(5_000)),
        format!("if (a) 0;\n{}", "else if (a) 1;\n".repeat(5_000)),
        format!("[0{}];\n", ", 1".repeat(300_000)),
    ] {
        assert!(outcome(&text) == Ok(text.clone()), "{}", &text[..40]);
    }
}

#[test]
fn brackets_in_strings_and_comments_do_not_count() {
    let brackets = "([".repeat(LIMIT);
    let text = format!("\"\\\"{brackets}\"; f\"{{a}}{brackets}\"; /* {brackets} */ // {brackets}");
    assert_eq!(outcome(&text).err(), None);
}

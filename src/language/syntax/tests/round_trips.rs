//! Every construct inside every other: printing must keep the tree, and damage must not panic.

use bumpalo::Bump;

use super::{report, reprint, shape};
use crate::language::syntax::ast::{Item, Statement, StatementKind};
use crate::language::syntax::{Form, parse, print};

/// `$` marks the hole.
const CONTEXTS: [&str; 30] = [
    "-$",
    "!$",
    "$ ^ b",
    "a ^ $",
    "$ * b",
    "a % $",
    "$ - b",
    "a - $",
    "$..b",
    "a..$",
    "$ < b",
    "a != $",
    "$ && b",
    "a || $",
    "$ |> f",
    "a |> $(1)",
    "$ ? b : c",
    "a ? $ : c",
    "a ? b : $",
    "a = $",
    "$[0] -= 1",
    "$.b",
    "f(a: $)",
    "x => $",
    "new [$]",
    "new | $ => 1 |",
    "new | 1 => $ |",
    "f\"{$:>8}\"",
    "match ($) {}",
    "match (a) { _ if $ => 1 }",
];

const LEAVES: [&str; 5] = ["a", "1", "-1", "0.5", "-0.5"];

fn fill(context: &str, inner: &str) -> String {
    context.replace('$', &format!("({inner})"))
}

#[test]
fn printing_keeps_the_tree() {
    // Every pair of contexts, around every leaf and a rotating sample of third contexts.
    let mut thirds = LEAVES.iter().flat_map(|leaf| CONTEXTS.map(|inner| fill(inner, leaf))).cycle();
    for outer in CONTEXTS {
        for middle in CONTEXTS {
            let cores = LEAVES.map(String::from).into_iter().chain(thirds.by_ref().take(7));
            let statements: Vec<_> = cores.map(|core| fill(outer, &fill(middle, &core))).collect();
            reprint(&statements.join(";\n"), Form::Script);
        }
    }
}

/// The parser never builds this tree, but a program that rewrites trees may.
#[test]
fn an_inner_if_is_kept_from_the_else() {
    let arena = Bump::new();
    let items = parse(&arena, "a; while (b) if (c) d; e;", 0, Form::Script, jme_base::Edition::One)
        .unwrap()
        .items;
    let [Item::Statement(first), Item::Statement(body), Item::Statement(last)] = items else {
        panic!()
    };
    let StatementKind::Expression(condition) = first.kind else { panic!() };
    let kind = StatementKind::If { branches: &[(*condition, *body)], otherwise: Some(last) };
    let printed = print(&[Item::Statement(Statement { kind, ..*first })]);
    let expected = "if (a) { while (b) if (c) d; } else e;";
    assert_eq!(shape(&printed, Form::Script), shape(expected, Form::Script));
}

#[test]
fn any_cut_gives_a_tree_or_a_worded_error() {
    let program = r#"import "é"; var g; enum E<a> { A(x: (a) -> Map<a>), B }
        f(a: Int = 1, *b): E { /* é */ for (i in 0..2) if (!a) break; else return -.5e1;
        for (;;) while (a) var c = new | 1 => [1; 2], ((x, y) => 1) => new [1][2] |;
        match (a.b) { A(_) | [1, ..r] if a || b => f"é{{{a ? g("": 1) : 2:>3}\"", _ => {} } }"#;
    shape(program, Form::Program);
    for (at, character) in program.char_indices() {
        let without = [&program[..at], &program[at + character.len_utf8()..]].concat();
        for text in [&program[..at], &program[at..], &without] {
            for form in [Form::Program, Form::Script] {
                let report = report(text, form);
                assert!(!report.contains("something else"), "{report}");
            }
        }
    }
}

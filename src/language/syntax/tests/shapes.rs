//! What each construct parses to, and how it prints.

use bumpalo::Bump;

use super::{reprint, shape};
use crate::language::diagnostics::Span;
use crate::language::syntax::ast::{ExpressionKind, Item, Literal, StatementKind};
use crate::language::syntax::{Form, parse};

fn assert_same(pairs: &[(&str, &str)]) {
    for (text, explicit) in pairs {
        assert_eq!(shape(text, Form::Script), shape(explicit, Form::Script), "{text}");
        reprint(text, Form::Script);
    }
}

fn assert_tidy(form: Form, texts: &[&str]) {
    for text in texts {
        assert_eq!(reprint(text, form).trim_end(), *text);
    }
}

#[test]
fn operators_group_by_precedence() {
    assert_same(&[
        (
            "a || b && c == d < e..f + g * -h ^ i[0]",
            "a || (b && (c == (d < (e..(f + (g * (-(h ^ (i[0])))))))))",
        ),
        (
            "-a ^ b * c + d..e < f == g && h || i |> j ? k : l",
            "(((((((((-(a ^ b)) * c) + d)..e) < f) == g) && h) || i) |> j) ? k : l",
        ),
        ("a - b - c", "(a - b) - c"),
        ("2 ^ 3 ^ 2", "(2 ^ 3) ^ 2"),
        ("a ? b : c ? d : e", "a ? b : (c ? d : e)"),
        ("a = b += c + 1", "a = (b += (c + 1))"),
        ("1 + a = 3 * 2", "1 + (a = (3 * 2))"),
        ("x => y => x + y |> f", "x => (y => ((x + y) |> f))"),
        ("!a == b", "(!a) == b"),
        ("1..5", "(1)..(5)"),
    ]);
}

#[test]
fn signs_join_numbers() {
    assert_same(&[
        ("-2.0 ^ 2", "(-2.0) ^ 2"),
        ("- 2.0 ^ 2", "-(2.0 ^ 2)"),
        ("-2 ^ 2", "-(2 ^ 2)"),
        ("2 ^ -1 * 3", "(2 ^ (-1)) * 3"),
        ("a -1.5", "a - (1.5)"),
        ("a--1.5", "a - (-1.5)"),
        ("- /* 1 */ 7", "-7"),
    ]);
}

#[test]
fn literals_have_their_values() {
    for (text, expected) in [
        ("-9223372036854775808", Literal::Int(i64::MIN)),
        ("9223372036854775807", Literal::Int(i64::MAX)),
        ("007", Literal::Int(7)),
        (".5", Literal::Float(0.5)),
        ("-.25", Literal::Float(-0.25)),
        ("1e-5", Literal::Float(0.00001)),
        ("2.5E3", Literal::Float(2500.0)),
        ("true", Literal::Bool(true)),
        ("false", Literal::Bool(false)),
        ("null", Literal::Null),
        (r#""a\n\t\r\\\"\d+ {{ // é""#, Literal::String("a\n\t\r\\\"\\d+ {{ // é")),
        (r#""\\n""#, Literal::String("\\n")),
    ] {
        let arena = Bump::new();
        let items = parse(&arena, text, 0, Form::Script, jme_base::Edition::One).unwrap().items;
        let [Item::Statement(statement)] = items else { panic!("{text}") };
        let StatementKind::Expression(expression) = statement.kind else { panic!("{text}") };
        let ExpressionKind::Literal(literal) = expression.kind else { panic!("{text}") };
        assert_eq!(literal, expected);
    }
}

#[test]
fn optional_punctuation_changes_nothing() {
    assert_same(&[
        ("[1, 2,]", "[1, 2]"),
        ("[1, 2;]", "[1, 2]"),
        ("[1, 2,; 3, 4;]", "[1, 2; 3, 4]"),
        ("f(1, a: 2,)", "f(1, \"a\": 2)"),
        ("new ||", "new | |"),
        ("new |a=>new |b=>new |c=>1,|||", "new | a => (new | b => (new | c => 1 |) |) |"),
        ("new |a=>new |b=>1|| != m", "(new | a => (new | b => 1 |) |) != m"),
        ("new |a=>b||c|", "new | a => (b || c) |"),
        ("new |a=>1||> f", "(new | a => 1 |) |> f"),
        ("for (;;i = 1;) ;", "for (;; i = 1) {}"),
        ("match (x) { _ => {}, } [1]", "match (x) { _ => {} }; [1];"),
        ("match (x) { _ => 1 } |> f", "(match (x) { _ => 1 }) |> f"),
        ("#!/usr/bin/env jme\na /* b */ // c", "a;"),
    ]);
}

#[test]
fn else_binds_to_the_nearest_if() {
    let tree = shape("if (a) if (b) x; else y;", Form::Script);
    let (inner, outer) = (tree.find("otherwise: Some"), tree.find("otherwise: None"));
    assert!(inner.unwrap() < outer.unwrap());
    assert_tidy(Form::Script, &["if (a) if (b) x;\nelse y;\nelse z;"]);
}

#[test]
fn newer_keywords_are_still_names() {
    assert_tidy(
        Form::Program,
        &[
            "var in;\nvar import;",
            "enum(x) {}\n\nimport(native) {}\n\nnative() {}",
            "match(x) {\n  match = match(match) + in;\n  break = continue;\n  (break);\n}",
            "main() {\n  for (in in in) iffy = newer + int + _a + _1 + breakfast;\n}",
        ],
    );
}

#[test]
fn tidy_expressions_print_as_written() {
    assert_tidy(
        Form::Script,
        &[
            "(a + b) * c - (d - e);",
            "a ^ (b ^ c) + a ^ -b + (a ^ -b) ^ c + (-2) ^ 2 + -2 ^ 2;",
            "[-(1), -(1.5), -(-a), -(-1), -(2.0 ^ 2), !!a, -0.0];",
            "[0.1, 0.30000000000000004, 1e300, 5e-324, 8.0];",
            "[[], [1, 2; 3, 4], new [n], new [n][m], (new [n])[0], new [n][m][0]];",
            "new | (x => x) => y => y, a = (x => x) => 1, foo => 1 |;",
            "f(1, _)(2).new[3].b = g(var: 1, \"a b\": 2);",
            "[() => 1, (a, _) => 1, _ => 1, (x: Int) => x, (*v, **m) => {}, (x => x)(1)];",
            r#"f"{{{a}}} \"{m["k"]:>8.2f}\n{c ? 1 : 2:(^5}{f"{x}"}";"#,
            "(match (x) {}[0]);",
            "match (f\"{m[\")\"]:(>3}\" + \"(\") {};",
        ],
    );
}

#[test]
fn tidy_definitions_print_as_written() {
    let library = r#"import "helpers.jme";
var total;
native fold(v: Vector<a>, f: (b, a) -> b, *rest, sep = " ", **named): Map<Vector<b>>;

enum Tree<a> {
  Leaf,
  Node(left: Tree<a>, value),
}

walk(tree, depth: Int = 0): () -> Int {
  var a;
  var b: Float = 1.0;
  for (i = 0; i < 3; i += 1) continue;
  for (;;) break;
  while (a) {
    return;
  }
  if (a) {} else if (b) {
    b = 1;
  } else return 2;
  return match (tree) {
    Leaf | Node(_, -1 | (-2.5 | "a")) => null,
    [] | [..] | [a, ..] | [true, ..rest] if (x => x) => {
      print(a);
    }
    other if a > b => x => x,
  };
}"#;
    assert_tidy(Form::Library, &[library]);
}

#[test]
fn a_script_mixes_definitions_and_statements() {
    let arena = Bump::new();
    let text = "var g; var l = 1; f(x) { return x; } f(x); match (x) {} var last";
    assert!(matches!(
        parse(&arena, text, 0, Form::Script, jme_base::Edition::One).unwrap().items,
        [
            Item::Global(_),
            Item::Statement(_),
            Item::Function(_),
            Item::Statement(_),
            Item::Statement(_),
            Item::Global(_)
        ]
    ));
}

#[test]
fn spans_hold_parentheses_and_no_trailing_space() {
    const START: u32 = 100;
    for expression in
        ["a", "(a) + (b)", "a = (b)", "x => (x)", "-(a)", "(f)(x)", "new [1][2]", "a ? b : (c)"]
    {
        for ending in ["", " /* ; */ ;"] {
            let (arena, text) = (Bump::new(), format!("if (c) {expression}{ending} // ;"));
            let items =
                parse(&arena, &text, START, Form::Script, jme_base::Edition::One).unwrap().items;
            let covered =
                |span: Span| &text[(span.start - START) as usize..(span.end - START) as usize];
            let [Item::Statement(statement)] = items else { panic!("{text}") };
            let StatementKind::If { branches: [(_, body)], .. } = statement.kind else { panic!() };
            let StatementKind::Expression(found) = body.kind else { panic!("{text}") };
            assert_eq!(covered(found.span), expression);
            assert_eq!(covered(statement.span), format!("if (c) {expression}{ending}"));
        }
    }
}

#[test]
fn the_newer_forms_print_as_written() {
    assert_tidy(
        Form::Script,
        &[
            "edition 2;\nf(.a, .\"b c\".d, ., (.).x, t.\"e f\", . .. .n, 0...n);",
            "x = {a: 1, \"b c\": {}};\n({});\n({}.a);\nf = () => ({});",
            "[a, [b, _], m.c, ..rest] = v;\nvar [d, ..] = v;\nfor ([k, [_, v]] in pairs) {}",
            "m[0..2, ..] = m[.., j][0];",
            "f\"{x:>{width}.{digits:d}f} {({a: 1}.a)}\";",
        ],
    );
}

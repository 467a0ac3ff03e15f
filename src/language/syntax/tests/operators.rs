//! Keeps the two grammars, which must repeat the operators' symbols, in step with their table.

use bumpalo::Bump;
use jme_base::Edition;
use pest::Parser;
use regex::Regex;

use super::{reprint, shape};
use crate::language::syntax::ast::{BinaryOperator, UnaryOperator};
use crate::language::syntax::editions::operand_precedences;
use crate::language::syntax::grammar::{Grammar, Rule};
use crate::language::syntax::lexer::code_tokens;
use crate::language::syntax::{Form, parse};

const PEST: &str = include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/grammar.pest"));
const TEXTMATE: &str =
    include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/editors/jme.tmLanguage.json"));

/// The symbols that go between two operands, compound assignments included.
fn infix_symbols() -> impl Iterator<Item = &'static str> {
    let both = |operator: &BinaryOperator| [Some(operator.symbol()), operator.compound_symbol()];
    BinaryOperator::ALL.iter().flat_map(both).flatten()
}

fn prefix_symbols() -> impl Iterator<Item = &'static str> {
    UnaryOperator::ALL.iter().map(|operator| operator.symbol())
}

#[test]
fn the_grammar_has_each_operator_of_the_table() {
    let infixes = infix_symbols().map(|symbol| format!("a {symbol} b;"));
    // `||` is an operator only if the grammar's `operand_start` knows what follows it.
    let prefixes = prefix_symbols().map(|symbol| format!("a || {symbol}b;"));
    for text in infixes.chain(prefixes) {
        assert!(
            parse(&Bump::new(), &text, 0, Form::Script, Edition::One).is_ok(),
            "grammar.pest lacks `{text}`"
        );
        assert_eq!(reprint(&text, Form::Script).trim().replace(' ', ""), text.replace(' ', ""));
    }
}

#[test]
fn the_table_has_each_operator_of_the_grammar() {
    let quoted = Regex::new(r#""([^"\\\s]+)""#).unwrap();
    let literals = quoted.captures_iter(PEST).map(|found| found.get(1).unwrap().as_str());
    let mut operators = 0;
    for text in literals {
        let is = |rule| Grammar::parse(rule, text).is_ok_and(|pairs| pairs.as_str() == text);
        let is_missing = is(Rule::operator) && BinaryOperator::from_symbol(text).is_none()
            || is(Rule::prefix) && UnaryOperator::from_symbol(text).is_none()
            || is(Rule::assign)
                && text != "="
                && BinaryOperator::from_compound_symbol(text).is_none();
        assert!(!is_missing, "the table of operators lacks `{text}`");
        operators += usize::from(is(Rule::operator));
    }
    assert!(
        operators >= BinaryOperator::ALL.len() - 1,
        "the symbols in grammar.pest were not found"
    );
}

#[test]
fn the_textmate_grammar_has_each_operator_of_the_table() {
    let grammar: serde_json::Value = serde_json::from_str(TEXTMATE).unwrap();
    let rules = grammar["repository"]["operator"]["patterns"].as_array().unwrap();
    let patterns: Vec<_> = rules.iter().map(|rule| rule["match"].as_str().unwrap()).collect();
    // An editor takes the first rule that matches, as this alternation does.
    let operator = Regex::new(&patterns.join("|")).unwrap();
    for symbol in infix_symbols().chain(prefix_symbols()) {
        let found = operator.find(symbol).map(|found| found.as_str());
        assert_eq!(found, Some(symbol), "editors/jme.tmLanguage.json lacks `{symbol}`");
    }
}

#[test]
fn each_operator_is_one_token() {
    for symbol in infix_symbols().chain(prefix_symbols()) {
        let tokens: Vec<_> = code_tokens(symbol).map(|token| token.text).collect();
        assert_eq!(tokens, [symbol]);
    }
}

#[test]
fn each_pair_of_operators_groups_as_the_table_says() {
    for (edition, opening) in [(Edition::One, ""), (Edition::Two, "edition 2; ")] {
        for &first in BinaryOperator::ALL {
            for second in BinaryOperator::ALL {
                let (one, two) = (first.symbol(), second.symbol());
                let (left, right) =
                    (format!("(a {one} b) {two} c"), format!("a {one} (b {two} c)"));
                let groups_right = second.precedence() >= operand_precedences(first, edition).1;
                let shape = |text: &str| shape(&format!("{opening}{text}"), Form::Script);
                assert_eq!(
                    shape(&format!("a {one} b {two} c")),
                    shape(if groups_right { &right } else { &left })
                );
                reprint(&format!("{opening}{left}; {right}"), Form::Script);
            }
        }
    }
}

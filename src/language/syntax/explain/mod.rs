//! Words a syntax error. pest says where it stopped and which rules failed there; the tokens
//! around that place say what the writer probably meant.
//!
//! The most specific account wins: a stray character, then something left unclosed, then a habit
//! from another language, and last what was expected against what was found.

mod characters;
mod expected;
mod habits;
mod unclosed;

use super::Input;
use super::grammar::Rule;
use super::lexer::{Token, TokenKind, code_tokens};
use crate::language::diagnostics::{Diagnostic, Span};

/// Help that repeats the user's own words cuts them to this many columns.
const LONGEST_QUOTED: usize = 100;

pub fn failure(input: Input, at: usize, expected: &[Rule]) -> Box<Diagnostic> {
    let site = ErrorSite::new(input, at, expected);
    characters::stray(&site)
        .or_else(|| unclosed::text(&site))
        .or_else(|| habits::recognise(&site))
        .or_else(|| unclosed::bracket(&site))
        .unwrap_or_else(|| expected::mismatch(&site))
}

pub fn bare_point(span: Span) -> Box<Diagnostic> {
    Diagnostic::error("a decimal point needs a digit after it", span)
        .with_help("add a zero, as in `8.0`")
}

/// Where parsing stopped.
struct ErrorSite<'a> {
    input: Input<'a>,
    expected: &'a [Rule],
    found: Token<'a>,
    /// The token before `found`; an empty one at the start of the text.
    previous: Token<'a>,
    /// The token before `previous`.
    earlier: Token<'a>,
    /// The brackets open around `found`, innermost first.
    open: Vec<Token<'a>>,
    /// The token before the bracket that was closed last: `f` after `f(x)`.
    callee: Token<'a>,
    /// The token before the innermost open bracket: `f` in `f(x`.
    enclosing: Token<'a>,
}

impl<'a> ErrorSite<'a> {
    fn new(input: Input<'a>, at: usize, expected: &'a [Rule]) -> Self {
        let edge = |start| Token { kind: TokenKind::End, text: "", start };
        let (mut earlier, mut previous, mut callee) = (edge(0), edge(0), edge(0));
        let mut found = edge(input.text.len());
        // Each open bracket, and the token before it.
        let mut open = Vec::new();
        for token in code_tokens(input.text) {
            if token.end() > at || token.kind == TokenKind::UnclosedString {
                found = token;
                break;
            }
            match token.kind {
                TokenKind::Open => open.push((token, previous)),
                TokenKind::Close => callee = open.pop().map_or(callee, |(_, before)| before),
                _ => {}
            }
            (earlier, previous) = (previous, token);
        }
        let enclosing = open.last().map_or(edge(0), |&(_, before)| before);
        let open = open.into_iter().rev().map(|(bracket, _)| bracket).collect();
        Self { input, expected, found, previous, earlier, open, callee, enclosing }
    }

    fn expects(&self, rule: Rule) -> bool {
        self.expected.contains(&rule)
    }

    fn expects_any(&self, rules: &[Rule]) -> bool {
        rules.iter().any(|&rule| self.expects(rule))
    }

    fn expects_statement(&self) -> bool {
        self.expects(Rule::while_keyword)
    }

    fn expects_value(&self) -> bool {
        use Rule::*;
        self.expects_any(&[expression, key, operand, key_operand, argument, operand_start])
    }

    fn span(&self, token: Token) -> Span {
        self.input.span(token.range())
    }

    /// The empty span just past the previous token, where something is missing.
    fn gap(&self) -> Span {
        self.input.span(self.previous.end()..self.previous.end())
    }

    fn starts_line(&self) -> bool {
        self.input.text[self.previous.end()..self.found.start].contains('\n')
    }

    /// The text from `found` to the end of its line.
    fn rest_of_line(&self) -> &'a str {
        self.input.text[self.found.start..].lines().next().unwrap_or_default()
    }

    /// The token after `found`.
    fn next(&self) -> Token<'a> {
        let end = Token { kind: TokenKind::End, text: "", start: self.input.text.len() };
        code_tokens(self.input.text).find(|token| token.start > self.found.start).unwrap_or(end)
    }

    fn innermost(&self) -> &'a str {
        self.open.first().map_or("", |bracket| bracket.text)
    }
}

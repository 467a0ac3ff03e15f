//! Cuts any text, valid or not, into tokens, and tracks which brackets are open.
//!
//! The grammar alone decides what is valid, and builds the tree. The lexer serves everything else
//! that looks at source: finding line ends and the edition before the parser runs, counting
//! brackets, describing the place where the parser stopped, colouring and completing at the prompt,
//! and indexing the library and its comments.
//!
//! It never fails, and it loses nothing. Each token has its position, comments are tokens too, and
//! all that lies between two tokens is white space.

use std::ops::Range;

use super::ast::{BinaryOperator, UnaryOperator};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Word,
    Number,
    /// A string, or what an f-string holds besides its values.
    Text,
    Symbol,
    /// A bracket, or the `f"` of an f-string.
    Open,
    Close,
    /// A comment of either kind, or the `#!` line. It does not include the line end.
    Comment,
    UnclosedString,
    UnclosedComment,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: TokenKind,
    pub text: &'a str,
    pub start: usize,
}

impl Token<'_> {
    pub fn end(self) -> usize {
        self.start + self.text.len()
    }

    /// 1 if it opens a bracket, -1 if it closes one, and else 0.
    pub fn change_in_depth(self) -> i32 {
        i32::from(self.kind == TokenKind::Open) - i32::from(self.kind == TokenKind::Close)
    }

    pub fn range(self) -> Range<usize> {
        self.start..self.end()
    }
}

pub const FORMAT_OPENER: &str = "f\"";

/// No operator or other symbol is longer than this, in bytes.
const LONGEST_SYMBOL: usize = 3;

/// The tokens that the parser sees, which are all but the comments.
pub fn code_tokens(text: &str) -> impl Iterator<Item = Token<'_>> + Clone {
    Lexer::new(text).filter(|token| token.kind != TokenKind::Comment)
}

#[derive(Clone)]
pub struct Lexer<'a> {
    text: &'a str,
    position: usize,
    open: Vec<Bracket<'a>>,
}

#[derive(Clone)]
struct Bracket<'a> {
    token: Token<'a>,
    /// The number of `?` directly inside it that still lack their `:`. In `f"{a ? b : c:>8}"`, that
    /// tells the first colon from the one that starts the format.
    questions: usize,
    /// It holds a value of an f-string, whose format has begun.
    is_in_options: bool,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, position: 0, open: Vec::new() }
    }

    pub fn depth(&self) -> usize {
        self.open.len()
    }

    /// The brackets still open, innermost first.
    pub fn open(&self) -> impl Iterator<Item = Token<'a>> {
        self.open.iter().rev().map(|bracket| bracket.token)
    }

    fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    fn is_in_format(&self, levels_up: usize) -> bool {
        self.open().nth(levels_up).is_some_and(|token| token.text == FORMAT_OPENER)
    }

    /// The length of the text that goes on with a format after a value inside it, as the `f` does
    /// in `f"{x:.{digits}f}"`.
    fn resumed_options(&self) -> usize {
        let is_in_options = self.open.last().is_some_and(|bracket| bracket.is_in_options);
        if is_in_options { options_length(self.rest()) } else { 0 }
    }

    fn code_token(&mut self) -> Option<(TokenKind, usize)> {
        let is_space = |byte: &u8| matches!(byte, b' ' | b'\t'..=b'\r');
        self.position += self.rest().bytes().take_while(is_space).count();
        let rest = self.rest();
        Some(match rest.as_bytes() {
            [b'f', b'"', ..] => (TokenKind::Open, 2),
            [b'(' | b'[' | b'{', ..] => (TokenKind::Open, 1),
            [b')' | b']' | b'}', ..] => (TokenKind::Close, 1),
            [b'/', b'/', ..] => (TokenKind::Comment, line_length(rest)),
            [b'#', b'!', ..] if self.position == 0 => (TokenKind::Comment, line_length(rest)),
            [b'/', b'*', ..] => match rest[2..].find("*/") {
                Some(length) => (TokenKind::Comment, length + 4),
                None => (TokenKind::UnclosedComment, rest.len()),
            },
            [b'"', ..] => string_token(rest),
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (TokenKind::Number, number_length(rest)),
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => (TokenKind::Word, word_length(rest)),
            [b'?', ..] => {
                if let Some(bracket) = self.open.last_mut() {
                    bracket.questions += 1;
                }
                (TokenKind::Symbol, 1)
            }
            [b':', ..] if self.is_in_format(1) => {
                let bracket = self.open.last_mut()?;
                bracket.is_in_options = bracket.questions == 0;
                bracket.questions = bracket.questions.saturating_sub(1);
                match bracket.is_in_options {
                    true => (TokenKind::Text, options_length(rest)),
                    false => (TokenKind::Symbol, 1),
                }
            }
            _ => (TokenKind::Symbol, symbol_length(rest)?),
        })
    }
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        let (kind, length) = if self.is_in_format(0) {
            format_token(self.rest())
        } else if let length @ 1.. = self.resumed_options() {
            (TokenKind::Text, length)
        } else {
            self.code_token()?
        };
        let token = Token { kind, text: &self.rest()[..length], start: self.position };
        self.position += length;
        match kind {
            TokenKind::Open => {
                self.open.push(Bracket { token, questions: 0, is_in_options: false })
            }
            TokenKind::Close | TokenKind::UnclosedString => drop(self.open.pop()),
            _ => {}
        }
        Some(token)
    }
}

fn string_token(rest: &str) -> (TokenKind, usize) {
    let mut length = 1;
    loop {
        length += match rest.as_bytes()[length..] {
            [b'"', ..] => return (TokenKind::Text, length + 1),
            [] | [b'\n', ..] => return (TokenKind::UnclosedString, length),
            [b'\\', b'\\' | b'"', ..] => 2,
            _ => 1,
        };
    }
}

fn format_token(rest: &str) -> (TokenKind, usize) {
    let mut length = 0;
    loop {
        length += match rest.as_bytes()[length..] {
            [b'\\', b'\\' | b'"', ..] | [b'{', b'{', ..] | [b'}', b'}', ..] => 2,
            [] | [b'\n' | b'"' | b'{' | b'}', ..] if length > 0 => {
                return (TokenKind::Text, length);
            }
            [] | [b'\n', ..] => return (TokenKind::UnclosedString, 0),
            [b'"', ..] => return (TokenKind::Close, 1),
            [b'{', ..] => return (TokenKind::Open, 1),
            [b'}', ..] => return (TokenKind::Symbol, 1),
            _ => 1,
        };
    }
}

/// The length of the longest symbol that `rest` starts with, or else of its first character.
fn symbol_length(rest: &str) -> Option<usize> {
    let is_symbol = |text: &str| {
        matches!(text, "=>" | "->" | "|>")
            || BinaryOperator::from_symbol(text).is_some()
            || BinaryOperator::from_compound_symbol(text).is_some()
            || UnaryOperator::from_symbol(text).is_some()
    };
    let long = (2..=LONGEST_SYMBOL).rfind(|&length| rest.get(..length).is_some_and(is_symbol));
    long.or_else(|| rest.chars().next().map(char::len_utf8))
}

fn options_length(rest: &str) -> usize {
    rest.find(['"', '\n', '{', '}']).unwrap_or(rest.len())
}

fn line_length(rest: &str) -> usize {
    rest.find('\n').unwrap_or(rest.len())
}

fn word_length(rest: &str) -> usize {
    rest.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || *byte == b'_').count()
}

/// Takes in letters too, so that `2x` and `0x1F` are each seen whole.
fn number_length(rest: &str) -> usize {
    let mut length = word_length(rest);
    if let [b'.', b'0'..=b'9', ..] = rest.as_bytes()[length..] {
        length += 1 + word_length(&rest[length + 1..]);
    }
    if let [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] = rest.as_bytes()[length - 1..] {
        length += 1 + word_length(&rest[length + 1..]);
    }
    length
}

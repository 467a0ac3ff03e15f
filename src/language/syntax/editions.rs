//! The edition of a text, and what that changes about grouping operators.
//!
//! The edition must be known before the text is parsed, so it is found from the tokens.

use jme_base::Edition;
use jme_vm::operators::{Associativity, BinaryOperator, Precedence};

use super::lexer::{TokenKind, code_tokens};

/// The edition that the text opens with, as in `edition 2;`.
pub fn declared_edition(text: &str) -> Option<Edition> {
    let mut tokens = code_tokens(text);
    tokens.next().filter(|word| word.text == "edition")?;
    Edition::numbered(tokens.next()?.text)
}

/// Whether the text has the heading of a function called `main`. Its depth is not looked at, so
/// that a program with a `}` missing is still read, and its error explained, as a program.
pub fn defines_main(text: &str) -> bool {
    let mut tokens = code_tokens(text);
    let mut previous = "";
    while let Some(token) = tokens.next() {
        let is_name = token.text == "main" && token.kind == TokenKind::Word && previous != ".";
        let is_in_choice = previous == "?";
        previous = token.text;
        if is_name && !is_in_choice && tokens.next().is_some_and(|next| next.text == "(") {
            let mut depth = 1;
            let closing = tokens.by_ref().find(|inner| {
                depth += inner.change_in_depth();
                depth == 0
            });
            if closing.is_none() || tokens.next().is_some_and(|next| matches!(next.text, "{" | ":"))
            {
                return true;
            }
        }
    }
    false
}

/// Edition 1 groups every operator to the left, as the 2014 language did.
pub fn associativity(operator: BinaryOperator, edition: Edition) -> Associativity {
    if edition == Edition::One { Associativity::Left } else { operator.associativity() }
}

/// The loosest that the left and the right operand can be without parentheses. The parser groups by
/// this and the printer adds parentheses by it, so the two cannot disagree.
pub fn operand_precedences(operator: BinaryOperator, edition: Edition) -> (Precedence, Precedence) {
    let own = operator.precedence();
    match associativity(operator, edition) {
        Associativity::Left => (own, own.tighter()),
        Associativity::Right => (own.tighter(), own),
    }
}

//! What a file says about how it is to be read. This must be known before it is parsed, so it is
//! found from the tokens.

use jme_base::Edition;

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
                depth += i32::from(inner.kind == TokenKind::Open);
                depth -= i32::from(inner.kind == TokenKind::Close);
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

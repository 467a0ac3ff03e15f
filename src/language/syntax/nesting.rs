//! The limit on nesting. Brackets are counted before parsing, which bounds pest's lookahead;
//! everything else that nests is counted while the tree is built.

use super::Input;
use super::lexer::Lexer;
use crate::language::diagnostics::{Diagnosed, Diagnostic, Span};

/// How many statements, expressions, patterns and types may lie one inside another.
/// A chain of binary operators, calls, indices or `else if` arms is one level, however long.
pub const LIMIT: usize = 2000;

pub fn check_brackets(input: Input) -> Diagnosed<()> {
    if input.text.len() <= LIMIT {
        return Ok(());
    }
    let mut lexer = Lexer::new(input.text);
    while let Some(token) = lexer.next() {
        if lexer.depth() > LIMIT {
            return Err(too_deep(input.span(token.range())));
        }
    }
    Ok(())
}

pub fn too_deep(span: Span) -> Box<Diagnostic> {
    Diagnostic::error(format!("this is nested more than {LIMIT} levels deep"), span)
        .with_help("move the inner part into a variable or a function")
}

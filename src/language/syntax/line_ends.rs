//! Finds the line ends that may end a statement, and marks them for the grammar.
//!
//! To the grammar, a line end is white space. In edition 2 it is given a copy of the text in which
//! each gap that may end a statement starts with [`LINE_END`] instead:
//!
//! ```text
//! x = t            not marked: the next line starts with `|>`
//!   |> head(3,     not marked: a `(` is open
//!           )      marked
//! -x               this is a new statement, and not a subtraction
//! ```
//!
//! Whether a statement really is complete there is left to the grammar, which skips the mark after
//! the condition of an `if`, for example. The copy has the same length as the text, so a position
//! in one is the same position in the other.

use jme_base::Edition;

use super::lexer::{FORMAT_OPENER, Token, TokenKind, code_tokens};

/// Both are control characters, which source can hold only in strings and comments.
const LINE_END: char = '\u{1e}';
const CLOSING_BAR: char = '\u{1f}';

/// What an open bracket holds.
#[derive(Clone, Copy, PartialEq)]
enum Context {
    /// A block, or the arms of a `match` or the cases of an enum, which a line end separates too.
    Statements,
    /// The entries of a `new | ... |`.
    Bars,
    Format,
    Expressions,
}

/// Gives the text that the grammar should read, or `None` if that is `text` itself. The error is
/// the position of a character that would be taken for a mark.
pub fn marked(text: &str, edition: Edition) -> Result<Option<String>, usize> {
    let has_mark = memchr::memchr2(LINE_END as u8, CLOSING_BAR as u8, text.as_bytes()).is_some();
    if edition == Edition::One && !has_mark && !text.contains("||.") {
        return Ok(None);
    }
    let (mut copy, mut open) = (String::with_capacity(text.len()), Vec::new());
    // The last token, and whether a statement could end with it.
    let mut previous: Option<(Token, bool)> = None;
    let mut tokens = code_tokens(text);
    let mut upcoming = [(); 3].map(|()| tokens.next());
    while let [Some(token), next, after_next] = upcoming {
        upcoming = [next, after_next, tokens.next()];
        if token.kind == TokenKind::Symbol && token.text.starts_with([LINE_END, CLOSING_BAR]) {
            return Err(token.start);
        }
        let gap = &text[copy.len()..token.start];
        let ends_statement = edition == Edition::Two
            && previous.is_some_and(|(_, can_end)| can_end)
            && matches!(open.last(), None | Some(Context::Statements))
            && gap.contains('\n')
            && !continues_line(token);
        if ends_statement {
            // The whole gap is blanked, because a comment in it might run over the mark.
            copy.push(LINE_END);
            copy.extend(std::iter::repeat_n(' ', gap.len() - 1));
        } else {
            copy += gap;
        }

        let before = previous.map_or("", |(token, _)| token.text);
        let closes_two_maps = token.text == "||"
            && open.ends_with(&[Context::Bars; 2])
            && before != "new"
            && !next.is_some_and(|next| is_operand_of_or(text, token, next));
        match closes_two_maps && next.is_some_and(|next| next.text == ".") {
            true => copy.extend([CLOSING_BAR; 2]),
            false => copy += token.text,
        }
        let can_end = match (token.kind, token.text) {
            (TokenKind::Open, _) => {
                let has_key = matches!(next, Some(key) if key.kind != TokenKind::Open)
                    && after_next.is_some_and(|colon| colon.text == ":");
                open.push(match token.text {
                    FORMAT_OPENER => Context::Format,
                    "{" if !has_key && open.last() != Some(&Context::Format) => Context::Statements,
                    _ => Context::Expressions,
                });
                false
            }
            (TokenKind::Close, _) => open.pop().is_some(),
            (TokenKind::Symbol, "|") if before == "new" => {
                open.push(Context::Bars);
                false
            }
            (TokenKind::Symbol, "|") => open.pop_if(|last| *last == Context::Bars).is_some(),
            _ if closes_two_maps => {
                open.truncate(open.len() - 2);
                true
            }
            (TokenKind::Symbol, "||") => before == "new",
            // This one may close a type, as in `var v: Vector<Int>`.
            (TokenKind::Symbol, symbol) => symbol == ">",
            (TokenKind::Word, "else" | "for" | "if" | "new" | "var" | "while") => before == ".",
            _ => true,
        };
        previous = Some((token, can_end));
    }
    copy += &text[copy.len()..];
    Ok(Some(copy))
}

/// Whether a line that starts with this token cannot start a statement. A `}` and an `else` end the
/// statement before them by themselves, and so need no mark.
pub fn continues_line(token: Token) -> bool {
    match token.kind {
        TokenKind::Symbol => !matches!(token.text, "-" | "!" | "."),
        TokenKind::Word => token.text == "else",
        kind => kind == TokenKind::Close,
    }
}

/// Whether `next` makes an operator of a `||` that could also close two maps. A field straight after
/// it does not, because `||.a` closed them before a column could be written that way.
fn is_operand_of_or(text: &str, bars: Token, next: Token) -> bool {
    let gap = &text[bars.end()..next.start];
    !continues_line(next) && !gap.contains('\n') && (next.text != "." || !gap.is_empty())
}

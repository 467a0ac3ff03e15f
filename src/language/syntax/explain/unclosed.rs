//! Strings, comments and brackets that do not end where they should.

use super::{ErrorSite, Token, TokenKind, code_tokens};
use crate::language::diagnostics::Diagnostic;
use crate::language::syntax::lexer::FORMAT_OPENER;

pub fn text(site: &ErrorSite) -> Option<Box<Diagnostic>> {
    let found = site.found;
    let in_format = site.innermost() == FORMAT_OPENER;
    let in_value = site.open.get(1).is_some_and(|outer| outer.text == FORMAT_OPENER);
    let (message, span, help) = match found.kind {
        TokenKind::UnclosedComment => (
            "this comment is never closed",
            site.input.span(found.start..found.start + 2),
            "end it with `*/`",
        ),
        _ if in_value && (found.kind == TokenKind::End || found.text.starts_with('"')) => (
            "this `{` is never closed",
            site.span(site.open[0]),
            "end the value with `}`, or write `{{` for a brace in the text",
        ),
        TokenKind::Close if in_value && site.previous.text == "{" => (
            "these braces hold no value",
            site.span(site.previous).to(site.span(found)),
            "put the value inside, as in `{x}`, or write `{{}}` for braces in the text",
        ),
        TokenKind::Symbol if in_format => {
            ("this `}` closes nothing", site.span(found), "write `}}` for a brace in the text")
        }
        TokenKind::UnclosedString => (
            "this string is not closed on its line",
            site.span(if in_format { site.open[0] } else { found }).to(site.span(found)),
            if found.text.contains("\\\"") {
                "`\\\"` is a quote inside the string; write `\\\\` for a backslash"
            } else {
                "end it with `\"`; write `\\n` for a line break"
            },
        ),
        _ => return None,
    };
    Some(Diagnostic::error(message, span).with_help(help))
}

pub fn bracket(site: &ErrorSite) -> Option<Box<Diagnostic>> {
    let found = site.found;
    match (found.kind, site.open.first()) {
        (TokenKind::End, Some(&innermost)) => {
            let bracket = match innermost.text {
                "{" => outdented_brace(site).unwrap_or(innermost),
                _ => innermost,
            };
            let message = format!("this `{}` is never closed", bracket.text);
            let help = format!("add the missing `{}`", closer(bracket));
            Some(Diagnostic::error(message, site.span(bracket)).with_help(help))
        }
        (TokenKind::Close, None) => {
            let message = format!("this `{}` closes nothing", found.text);
            Some(Diagnostic::error(message, site.span(found)))
        }
        // A surplus bracket after a whole statement is not an attempt to close the block.
        (TokenKind::Close, Some(&bracket))
            if bracket.text != "{" && closer(bracket) != found.text =>
        {
            let message = format!("expected `{}`, found `{}`", closer(bracket), found.text);
            let label = format!("this `{}` is open", bracket.text);
            Some(
                Diagnostic::error(message, site.span(found))
                    .with_related(site.span(bracket), label),
            )
        }
        _ => None,
    }
}

fn closer(bracket: Token) -> &'static str {
    match bracket.text {
        "(" => ")",
        "[" => "]",
        "{" => "}",
        _ => "\"",
    }
}

/// Finds the `{` that most likely lacks its `}`. Counting braces would always blame the outermost,
/// so this goes by indentation: it gives the first `{` whose `}` stands further left than the line
/// that opened it.
pub fn outdented_brace<'a>(site: &ErrorSite<'a>) -> Option<Token<'a>> {
    let text = &site.input.text[..site.found.start];
    let (mut open, mut indentation, mut end) = (Vec::new(), 0, 0);
    for token in code_tokens(text) {
        let margin = text[end..token.start].rsplit_once('\n').map(|(_, margin)| margin.len());
        (indentation, end) = (margin.unwrap_or(indentation), token.end());
        match (token.kind, token.text) {
            (TokenKind::Open, "{") => open.push((token, indentation)),
            (TokenKind::Close, "}") => match open.pop() {
                Some((brace, opened_at)) if indentation < opened_at => return Some(brace),
                _ => {}
            },
            _ => {}
        }
    }
    None
}

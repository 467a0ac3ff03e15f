//! Characters that belong only in strings and comments. Many arrive by pasting from a document.

use jme_base::Edition;
use jme_base::wording::{printable, quote};

use super::{ErrorSite, LONGEST_QUOTED, Token, TokenKind, code_tokens};
use crate::language::diagnostics::Diagnostic;

pub fn stray(site: &ErrorSite) -> Option<Box<Diagnostic>> {
    let character =
        site.found.text.chars().next().filter(|_| site.found.kind == TokenKind::Symbol)?;
    let code = format!("U+{:04X}", u32::from(character));
    let typed = |what: &str, plain: &str| {
        (format!("`{character}` is a typographic {what}"), format!("type `{plain}` instead"))
    };
    let unseen = |what: &str, help: &str| (format!("there is {what} ({code}) here"), help.into());
    let foreign =
        |help: &str| (format!("`{character}` cannot be used outside a string"), help.into());
    let (message, help): (String, String) = match character {
        '“' | '”' | '„' | '‘' | '’' | '‚' | '«' | '»' => typed("quote", "\""),
        '‐'..='―' | '−' => typed("dash", "-"),
        '×' | '∗' | '·' => typed("sign", "*"),
        '÷' => typed("sign", "/"),
        '≤' => typed("sign", "<="),
        '≥' => typed("sign", ">="),
        '≠' => typed("sign", "!="),
        'ˆ' => typed("sign", "^"),
        '\'' => {
            ("single quotes do not make a string".into(), "use double quotes: `\"text\"`".into())
        }
        '`' => {
            let name =
                site.rest_of_line()[1..].split_once('`').map_or("unit price", |(name, _)| name);
            let quoted = quote(&printable(name, LONGEST_QUOTED));
            let help = format!("write `.{quoted}` for a column, or `{quoted}` for text");
            ("backticks do not quote anything".into(), help)
        }
        '#' => ("`#` does not start a comment".into(), "start a comment with `//`".into()),
        '$' if site.previous.kind == TokenKind::Word && site.next().kind == TokenKind::Word => {
            let field = format!("{}.{}", site.previous.text, site.next().text);
            foreign(&format!(
                "read a column or a field with a dot: `{}`",
                printable(&field, LONGEST_QUOTED)
            ))
        }
        '$' => foreign("read a column or a field with a dot, as in `t.x`"),
        '\\' if site.open.iter().any(|bracket| bracket.text.ends_with('"')) => {
            foreign("between an f-string's braces, write quotes without a backslash")
        }
        '\\' if site.input.edition == Edition::Two => foreign(
            "a statement goes on if its line ends in an operator, or the next starts with `|>`",
        ),
        '\\' => foreign("a statement goes on over lines until its `;`"),
        '~' if site.enclosing.text == "case_when" => {
            foreign("write `cases(condition, value, ..., otherwise: value)`")
        }
        '~' => foreign(&match formula(site) {
            Some(formula) => format!("put a model's formula in quotes: `{formula}`"),
            None => "write `!` for \"not\", and a lambda as `x => ...`".into(),
        }),
        '@' => foreign("remove it"),
        '\u{a0}' | '\u{2007}' | '\u{202f}' => {
            unseen("a non-breaking space", "replace it with an ordinary space")
        }
        _ if character.is_whitespace() => {
            unseen("an unusual space", "replace it with an ordinary space")
        }
        '\u{feff}' => unseen("a byte-order mark", "delete it"),
        '\u{200b}' => unseen("a zero-width space", "delete it"),
        _ if character.is_control() => unseen("a control character", "delete it"),
        _ if character.is_ascii() => return None,
        _ if character.is_alphabetic() => (
            format!("a name cannot hold `{character}`"),
            "use `a` to `z`, digits and `_`; quote any other column name: `.\"...\"`".into(),
        ),
        // Rust escapes exactly the characters that draw nothing of their own.
        _ if character.escape_debug().len() > 1 => unseen("an invisible character", "delete it"),
        _ => foreign("remove it"),
    };
    Some(Diagnostic::error(message, site.span(site.found)).with_help(help))
}

/// The argument around a `~`, in quotes, if there is something on its left.
fn formula(site: &ErrorSite) -> Option<String> {
    if site.expects_value() {
        return None;
    }
    let tokens: Vec<_> = code_tokens(site.input.text).collect();
    let (before, after) =
        tokens.split_at(tokens.partition_point(|token| token.start < site.found.start));
    let first = far_end(site, before.iter().rev(), TokenKind::Close)?;
    let last = far_end(site, after.iter(), TokenKind::Open)?;
    let words: Vec<_> = site.input.text[first.start..last.end()].split_whitespace().collect();
    Some(quote(&printable(&words.join(" "), LONGEST_QUOTED)))
}

/// The last of `tokens` that is still part of the formula. `inward` is the kind of bracket that
/// leads into a nested part, in the direction that they are read.
fn far_end<'a, 't>(
    site: &ErrorSite,
    tokens: impl Iterator<Item = &'t Token<'a>>,
    inward: TokenKind,
) -> Option<&'t Token<'a>> {
    let (mut depth, mut edge) = (0, site.found.start);
    let is_inside = |token: &&Token| {
        let passed = &site.input.text[edge.min(token.start)..edge.max(token.start)];
        edge = token.start;
        // On the right, a colon is an interaction. On the left, it ends the argument's name.
        let separates = matches!(token.text, "," | ";" | "=")
            || token.text == ":" && inward == TokenKind::Close;
        if depth == 0 && (separates || site.innermost() != "(" && passed.contains('\n')) {
            return false;
        }
        if matches!(token.kind, TokenKind::Open | TokenKind::Close) {
            depth += if token.kind == inward { 1 } else { -1 };
        }
        depth >= 0
    };
    tokens.take_while(is_inside).last()
}

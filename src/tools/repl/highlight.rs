//! Colours a line as it is typed.

use anstyle::{AnsiColor, Style};

use crate::language::syntax::lexer::{FORMAT_OPENER, Lexer, TokenKind};

pub const KEYWORDS: [&str; 16] = [
    "break", "continue", "else", "enum", "false", "for", "if", "import", "in", "match", "new",
    "null", "return", "true", "var", "while",
];

const KEYWORD: Style = AnsiColor::Magenta.on_default();
const NUMBER: Style = AnsiColor::Cyan.on_default();
const TEXT: Style = AnsiColor::Green.on_default();
const CALLEE: Style = Style::new().bold();
const COMMENT: Style = Style::new().dimmed();

pub fn highlight(line: &str) -> String {
    let (mut coloured, mut end) = (String::new(), 0);
    let mut paint = |text: &str, style: Style| match text.trim() {
        "" => coloured += text,
        _ => coloured += &format!("{style}{text}{style:#}"),
    };
    for token in Lexer::new(line) {
        paint(&line[end..token.start], Style::new());
        end = token.end();
        let style = match token.kind {
            TokenKind::Word if line[..token.start].ends_with('.') => Style::new(),
            TokenKind::Word if KEYWORDS.contains(&token.text) => KEYWORD,
            TokenKind::Word if line[end..].starts_with('(') => CALLEE,
            TokenKind::Number => NUMBER,
            TokenKind::Text | TokenKind::UnclosedString => TEXT,
            TokenKind::Open | TokenKind::Close if [FORMAT_OPENER, "\""].contains(&token.text) => {
                TEXT
            }
            TokenKind::Comment | TokenKind::UnclosedComment => COMMENT,
            _ => Style::new(),
        };
        paint(token.text, style);
    }
    paint(&line[end..], Style::new());
    coloured
}

//! The lexer loses nothing, and cuts where the grammar does.

use crate::language::syntax::lexer::{Lexer, TokenKind};

#[test]
fn only_white_space_lies_between_tokens() {
    let text = "#!jme\nf(a) { /* é */ return f\"{a:>{w}.2f}!\" // done\n}\n\"open\n/* never closed";
    let mut end = 0;
    for token in Lexer::new(text) {
        assert_eq!((text[end..token.start].trim(), &text[token.range()]), ("", token.text));
        end = token.end();
    }
    assert_eq!(end, text.len());
    let comments = Lexer::new(text).filter(|token| token.kind == TokenKind::Comment);
    assert_eq!(
        comments.map(|token| token.text).collect::<Vec<_>>(),
        ["#!jme", "/* é */", "// done"]
    );
}

#[test]
fn numbers_and_formats_are_whole() {
    for expected in ["1e-5 - .5 + 2.5E+3", "0 .. .5", "0 .. . n", "f\" { x :. { d } f } \""] {
        let text = expected.replace(' ', "");
        let tokens: Vec<_> = Lexer::new(&text).map(|token| token.text).collect();
        assert_eq!(tokens.join(" "), expected);
    }
}

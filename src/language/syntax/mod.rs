//! From text to a syntax tree, and back.
//!
//! `grammar` runs pest over the text, and `build` turns pest's pairs into the tree in `ast`. When
//! pest fails, `explain` works out what to tell the user, from the tokens that `lexer` finds.
//! `print` writes a tree as source again. The operators come from the table in
//! [`jme_vm::operators`].
//!
//! Both editions have one grammar and one tree. The edition decides where a statement ends, with
//! the help of `line_ends`, and how `^` groups. Its other rules are the resolver's.

pub mod ast;
mod build;
mod editions;
mod explain;
mod grammar;
pub mod lexer;
mod line_ends;
mod nesting;
mod print;
mod specification;
#[cfg(test)]
mod tests;
mod walk;

use std::ops::Range;

use ast::Item;
use bumpalo::Bump;
pub use editions::{declared_edition, defines_main};
pub use grammar::is_unfinished;
use jme_base::Edition;
pub use jme_base::wording::is_word;
pub use line_ends::continues_line;
pub use print::{heading, print, type_text};
pub use specification::Specification;

use crate::language::diagnostics::{Diagnosed, Diagnostic, Span};

/// What a text may hold outside its functions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// A program holds globals, functions, enums and imports.
    Program,
    /// A script holds statements too, and its last `;` is optional.
    Script,
    /// A program that may declare native functions.
    Library,
}

#[derive(Debug)]
pub struct Parsed<'a> {
    pub items: &'a [Item<'a>],
    pub edition: Edition,
    pub warnings: Vec<Diagnostic>,
}

/// Parses `text`, whose first byte has the offset `start` in every span. `edition` is the one that
/// applies unless the text declares its own.
pub fn parse<'a>(
    arena: &'a Bump,
    text: &str,
    start: u32,
    form: Form,
    edition: Edition,
) -> Diagnosed<Parsed<'a>> {
    let edition = declared_edition(text).unwrap_or(edition);
    // With one copy of the whole text, every name in the tree is a slice of it.
    let input = Input { text: arena.alloc_str(text), start, form, edition };
    nesting::check_brackets(input)?;
    let marked = line_ends::marked(text, edition).map_err(|at| explain::failure(input, at, &[]))?;
    let marked = marked.map_or(input.text, |marked| arena.alloc_str(&marked));
    build::tree(arena, input, grammar::pairs(input, marked)?)
}

/// Parses a file or a definition of the library, which is written in edition 1.
pub fn parse_library<'a>(arena: &'a Bump, text: &str, start: u32) -> Diagnosed<&'a [Item<'a>]> {
    Ok(parse(arena, text, start, Form::Library, Edition::One)?.items)
}

#[derive(Clone, Copy)]
struct Input<'a> {
    text: &'a str,
    start: u32,
    form: Form,
    edition: Edition,
}

impl Input<'_> {
    fn span(self, bytes: Range<usize>) -> Span {
        Span { start: self.start + bytes.start as u32, end: self.start + bytes.end as u32 }
    }
}

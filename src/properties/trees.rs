//! A text gives an error that can be drawn, or a tree that survives being printed.

use bumpalo::Bump;
use jme_base::Edition;

use crate::language::diagnostics::{Origin, Sources, render};
use crate::language::syntax;
use crate::language::syntax::Form;
use crate::language::syntax::ast::Item;

/// Gives whether the text parses as a script, in either edition.
pub fn printing_keeps_the_tree(text: &str) -> bool {
    let editions = [Edition::One, Edition::Two].map(|edition| {
        syntax::is_unfinished(text, edition);
        survives(text, Form::Program, edition);
        survives(text, Form::Script, edition)
    });
    editions.contains(&true)
}

fn survives(text: &str, form: Form, edition: Edition) -> bool {
    let (arena, mut sources) = (Bump::new(), Sources::default());
    let parsed = (sources.add("test", text.to_owned(), Origin::User))
        .and_then(|source| syntax::parse(&arena, &source.text, source.start, form, edition));
    let Ok(parsed) = parsed.map_err(|error| render(&error, &sources, false)) else { return false };
    let printed = syntax::print(parsed.items);
    match syntax::parse(&arena, &printed, 0, form, edition) {
        Ok(again) => assert!(shape(parsed.items) == shape(again.items), "it became\n{printed}"),
        Err(error) => panic!("{}, in\n{printed}", error.message),
    }
    true
}

/// The tree's `Debug` text with its spans left out.
pub(crate) fn shape(items: &[Item]) -> String {
    let tree = format!("{items:?}");
    tree.split("Span {").map(|part| part.split_once('}').map_or(part, |(_, rest)| rest)).collect()
}

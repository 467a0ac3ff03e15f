//! Tests of parsing and printing, through the module's own interface.

mod errors;
mod lexer;
mod limits;
mod operators;
mod round_trips;
mod shapes;

use bumpalo::Bump;

use super::{Form, parse, print};
use crate::language::diagnostics::{Origin, Sources, render};

fn shape(text: &str, form: Form) -> String {
    let arena = Bump::new();
    let parsed = parse(&arena, text, 0, form, jme_base::Edition::One)
        .unwrap_or_else(|_| panic!("{text}\ndoes not parse:\n{}", report(text, form)));
    crate::properties::shape(parsed.items)
}

/// Prints `text`, having checked that the result has the same tree.
fn reprint(text: &str, form: Form) -> String {
    let original = shape(text, form);
    let printed = print(parse(&Bump::new(), text, 0, form, jme_base::Edition::One).unwrap().items);
    assert_eq!(shape(&printed, form), original, "{text}\nwas printed as\n{printed}");
    printed
}

/// The error or the warnings, as a user sees them.
fn report(text: &str, form: Form) -> String {
    let mut sources = Sources::default();
    // An earlier file, so that a span which lacks its offset shows.
    sources.add("first.jme", "var first;", Origin::User).unwrap();
    let start = sources.add("test.jme", text.to_owned(), Origin::User).unwrap().start;
    let diagnostics = match parse(&Bump::new(), text, start, form, jme_base::Edition::One) {
        Ok(parsed) => parsed.warnings,
        Err(error) => vec![*error],
    };
    diagnostics.iter().map(|each| render(each, &sources, false) + "\n").collect()
}

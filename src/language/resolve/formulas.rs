//! The functions that a model's formula calls.
//!
//! A formula is text, which the library reads during the run. By then a function can no longer be
//! found by its name. So where a formula is written in the call, its `functions:` are filled in here:
//!
//! ```text
//! lm(t, "y ~ round(x, digits: 1)", functions: {"round(_, digits: _)": round(_, digits: _)})
//! ```
//!
//! Each is a lambda whose arguments are all positional, under a key that is the *shape* of its call.

use indexmap::IndexSet;

use super::Resolver;
use super::tree::{Expression, ResolvedKind};
use crate::language::diagnostics::Span;
use crate::language::syntax::ast;
use crate::language::syntax::ast::{Argument, ExpressionKind as Written, Literal};

/// With one argument, these mean the same in every formula, whatever the program has defined.
const FIXED_MEANINGS: [&str; 10] =
    ["I", "factor", "offset", "log", "log2", "log10", "log1p", "exp", "sqrt", "abs"];

/// These belong to the notation of formulas, and so may have arguments that no function takes.
const NOTATION: [&str; 4] = ["poly", "cbind", "Surv", "strata"];

/// A call, without the values of its arguments.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Shape<'a> {
    pub function: &'a str,
    /// The name of each argument that has one.
    pub arguments: Vec<Option<&'a str>>,
}

impl Shape<'_> {
    pub fn key(&self) -> String {
        let argument = |name: &Option<&str>| name.map_or("_".into(), |name| format!("{name}: _"));
        let arguments: Vec<_> = self.arguments.iter().map(argument).collect();
        format!("{}({})", self.function, arguments.join(", "))
    }
}

impl<'a> Resolver<'a, '_> {
    /// The map of the functions that `formula` calls. A name that is unknown is left for the library to
    /// report.
    pub(super) fn functions_of_formula(&mut self, formula: &'a str, span: Span) -> Expression<'a> {
        let mut entries = Vec::new();
        for shape in shapes(formula) {
            let name = shape.function;
            if NOTATION.contains(&name)
                || FIXED_MEANINGS.contains(&name) && shape.arguments == [None]
                || self.find_variable(name).is_none() && self.find_function(name, span).is_none()
            {
                continue;
            }
            let written = |kind| ast::Expression { kind, span };
            let argument = |name: &Option<&'a str>| Argument {
                name: name.map(|text| ast::Name { text, span }),
                value: written(Written::Placeholder),
            };
            let arguments: Vec<_> = shape.arguments.iter().map(argument).collect();
            let callee = self.arena.alloc(written(Written::Name(name)));
            entries.push(self.literal(Literal::String(self.arena.alloc_str(&shape.key())), span));
            entries.push(self.partial_call(callee, &arguments, span));
        }
        self.node(ResolvedKind::Map(self.list(&entries)), span)
    }
}

/// The calls in a formula. It is no JME expression as a whole, so this only follows its brackets.
fn shapes(formula: &str) -> IndexSet<Shape<'_>> {
    let (tokens, mut found) = (tokens(formula), IndexSet::new());
    let token = |at: usize| tokens.get(at).copied().unwrap_or_default();
    let is_word = |at: usize| token(at).starts_with(char::is_alphabetic);
    // For each open bracket, the call that it belongs to.
    let mut open: Vec<Option<Shape>> = Vec::new();
    for at in 0..tokens.len() {
        let called = |name: usize| {
            let is_piped = name > 0 && token(name - 1) == "|>";
            Shape { function: token(name), arguments: vec![None; is_piped.into()] }
        };
        match token(at) {
            "(" if at > 0 && is_word(at - 1) => open.push(Some(called(at - 1))),
            "(" | "[" | "{" => open.push(None),
            ")" | "]" | "}" => found.extend(open.pop().flatten()),
            "|>" if is_word(at + 1) && token(at + 2) != "(" => _ = found.insert(called(at + 1)),
            _ => {}
        }
        if let ("(" | ",", Some(Some(call))) = (token(at), open.last_mut())
            && token(at + 1) != ")"
        {
            call.arguments.push((is_word(at + 1) && token(at + 2) == ":").then(|| token(at + 1)));
        }
    }
    let is_in_order = |shape: &Shape| shape.arguments.is_sorted_by_key(Option::is_some);
    found.into_iter().filter(is_in_order).collect()
}

/// Words, quoted texts and names, `|>`, and single characters.
fn tokens(formula: &str) -> Vec<&str> {
    let is_in_word = |character: char| character.is_alphanumeric() || "_.".contains(character);
    let (mut rest, mut tokens) = (formula.trim_start(), Vec::new());
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '`' | '"' | '\'' => rest[1..].find(first).map_or(rest.len(), |inside| inside + 2),
            _ if is_in_word(first) => rest.find(|it| !is_in_word(it)).unwrap_or(rest.len()),
            _ if rest.starts_with("|>") => 2,
            _ => first.len_utf8(),
        };
        tokens.push(&rest[..length]);
        rest = rest[length..].trim_start();
    }
    tokens
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shapes_of_calls_are_found_among_the_notation() {
        let formula =
            "f(y) ~ a:g(b, [1, 2], k: h()) + `height (cm)` + (x | s) + I(x |> p(',') |> q)";
        let keys: Vec<_> = shapes(formula).iter().map(Shape::key).collect();
        assert_eq!(keys, ["f(_)", "h()", "g(_, _, k: _)", "p(_, _)", "q(_)", "I(_)"]);
    }
}

//! Turns pest's pairs into the tree. It also checks the rules that would give a poor error message
//! if the grammar enforced them, such as that the rows of a matrix are of one length.
//!
//! When a grammar rule ends in something optional, its pair takes in the white space after it. The
//! span of such a node is therefore put together from the spans of its parts.

mod items;
mod literals;
mod operands;
mod operators;
mod patterns;
mod statements;

use std::cell::{Cell, RefCell};

use bumpalo::Bump;
use jme_base::with_stack;
use pest::iterators::Pairs;
use smallvec::SmallVec;

use super::ast::Name;
use super::grammar::Rule;
use super::{Input, Parsed, nesting};
use crate::language::diagnostics::{Diagnosed, Diagnostic, Span};

type Pair<'a> = pest::iterators::Pair<'a, Rule>;

pub fn tree<'a>(arena: &'a Bump, input: Input<'a>, top: Pairs<'a, Rule>) -> Diagnosed<Parsed<'a>> {
    let builder = Builder { arena, input, depth: Cell::new(0), warnings: RefCell::default() };
    let items = builder.list(Children::new(top), Builder::item)?;
    Ok(Parsed { items, edition: input.edition, warnings: builder.warnings.into_inner() })
}

/// Its state is in cells, so that the closures that build a node's parts can all borrow it.
struct Builder<'a> {
    arena: &'a Bump,
    input: Input<'a>,
    depth: Cell<usize>,
    warnings: RefCell<Vec<Diagnostic>>,
}

impl<'a> Builder<'a> {
    fn span(&self, pair: &Pair) -> Span {
        let span = pair.as_span();
        self.input.span(span.start()..span.end())
    }

    fn name(&self, pair: &Pair<'a>) -> Name<'a> {
        Name { text: pair.as_str(), span: self.span(pair) }
    }

    /// A key or a name that may be in quotes.
    fn word_or_string(&self, pair: &Pair<'a>) -> Name<'a> {
        match pair.as_rule() {
            Rule::string => Name { text: self.string(pair), span: self.span(pair) },
            _ => self.name(pair),
        }
    }

    /// The text from the start of `span` to the end of the input.
    fn text_from(&self, span: Span) -> &'a str {
        &self.input.text[(span.start - self.input.start) as usize..]
    }

    fn keep<T>(&self, node: T) -> &'a T {
        self.arena.alloc(node)
    }

    fn list<T: Copy>(
        &self,
        pairs: impl Iterator<Item = Pair<'a>>,
        build: impl Fn(&Self, Pair<'a>) -> Diagnosed<T>,
    ) -> Diagnosed<&'a [T]> {
        let mut nodes = SmallVec::<[T; 4]>::new();
        for pair in pairs {
            nodes.push(build(self, pair)?);
        }
        Ok(self.arena.alloc_slice_copy(&nodes))
    }

    fn optional<T>(
        &self,
        pair: Option<Pair<'a>>,
        build: impl Fn(&Self, Pair<'a>) -> Diagnosed<T>,
    ) -> Diagnosed<Option<&'a T>> {
        pair.map(|pair| Ok(self.keep(build(self, pair)?))).transpose()
    }

    /// Builds what lies `levels` further down the tree, at `place`.
    fn nested<T>(
        &self,
        levels: usize,
        place: Span,
        build: impl FnOnce() -> Diagnosed<T>,
    ) -> Diagnosed<T> {
        let outer = self.depth.get();
        if outer + levels > nesting::LIMIT {
            return Err(nesting::too_deep(Span { end: place.start, ..place }));
        }
        self.depth.set(outer + levels);
        let node = with_stack(build);
        self.depth.set(outer);
        node
    }

    fn warn(&self, message: &str, span: Span, help: impl Into<String>) {
        self.warnings.borrow_mut().push(*Diagnostic::warning(message, span).with_help(help));
    }
}

/// The parts of a pair, less the tokens that have a rule only for the sake of error messages.
#[derive(Clone)]
struct Children<'a> {
    upcoming: Option<Pair<'a>>,
    rest: Pairs<'a, Rule>,
}

impl<'a> Children<'a> {
    fn new(mut rest: Pairs<'a, Rule>) -> Self {
        Self { upcoming: rest.find(has_meaning), rest }
    }

    fn of(pair: Pair<'a>) -> Self {
        Self::new(pair.into_inner())
    }

    fn peek(&self) -> Option<Rule> {
        self.upcoming.as_ref().map(Pair::as_rule)
    }

    fn required(&mut self) -> Pair<'a> {
        self.next().expect("the grammar requires this part")
    }

    fn next_if(&mut self, rule: Rule) -> Option<Pair<'a>> {
        if self.peek() == Some(rule) { self.next() } else { None }
    }
}

impl<'a> Iterator for Children<'a> {
    type Item = Pair<'a>;

    fn next(&mut self) -> Option<Pair<'a>> {
        std::mem::replace(&mut self.upcoming, self.rest.find(has_meaning))
    }
}

fn has_meaning(pair: &Pair) -> bool {
    use Rule::*;
    !matches!(
        pair.as_rule(),
        EOI | shebang
            | arrow
            | thin_arrow
            | colon
            | comma
            | close_angle
            | close_bar
            | close_brace
            | close_bracket
            | close_parenthesis
            | close_quote
            | edition_keyword
            | else_keyword
            | enum_keyword
            | for_keyword
            | if_keyword
            | import_keyword
            | in_keyword
            | native_keyword
            | return_keyword
            | var_keyword
            | while_keyword
    )
}

/// The one part of a pair that only wraps it.
fn inner(pair: Pair) -> Pair {
    Children::of(pair).required()
}

fn is_capitalised(name: Name) -> bool {
    name.text.starts_with(|first: char| first.is_ascii_uppercase())
}

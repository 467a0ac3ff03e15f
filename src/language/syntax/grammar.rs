//! Runs the parser that pest generates from `grammar.pest`.

use jme_base::Edition;
use pest::Parser;
use pest::error::{Error, ErrorVariant, InputLocation};
use pest::iterators::Pairs;

use super::lexer::{Lexer, TokenKind};
use super::{Form, Input, explain, is_word, line_ends, nesting};
use crate::language::diagnostics::Diagnosed;

#[derive(pest_derive::Parser)]
#[grammar = "grammar.pest"]
pub(super) struct Grammar;

/// A stack of this size holds [`nesting::LIMIT`] levels of any construct, even in a debug build.
const DEEP_STACK: usize = 128 << 20;

/// `marked` is the input's text with its line ends marked.
pub fn pairs<'a>(input: Input<'a>, marked: &'a str) -> Diagnosed<Pairs<'a, Rule>> {
    let run = || Grammar::parse(entry_rule(input), marked);
    // pest gives up when the stack runs low. Few texts need a larger one, so only those pay for it.
    let result = match run() {
        Err(error) if ran_out_of_stack(&error) => jme_base::memory::with_stack_of(DEEP_STACK, run),
        result => result,
    };
    result.map_err(|error| {
        let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
        match error.variant {
            ErrorVariant::ParsingError { positives, .. } => explain::failure(input, at, &positives),
            ErrorVariant::CustomError { .. } => nesting::too_deep(input.span(at..at)),
        }
    })
}

fn entry_rule(input: Input) -> Rule {
    match (input.form, input.edition) {
        (Form::Script, Edition::One) => Rule::script_1,
        (Form::Script, Edition::Two) => Rule::script_2,
        (_, Edition::One) => Rule::program_1,
        (_, Edition::Two) => Rule::program_2,
    }
}

/// Whether a script stops short, so that more lines could make it whole.
pub fn is_unfinished(text: &str, edition: Edition) -> bool {
    let mut lexer = Lexer::new(text);
    let mut end = 0;
    for token in lexer.by_ref() {
        match token.kind {
            TokenKind::UnclosedString => return false,
            TokenKind::UnclosedComment => return true,
            TokenKind::Comment => {}
            _ => end = token.end(),
        }
    }
    if lexer.depth() > 0 {
        return true;
    }
    let is_at_end =
        |error: Error<Rule>| matches!(error.location, InputLocation::Pos(at) if at >= end);
    let input = Input { text, start: 0, form: Form::Script, edition };
    let Ok(marked) = line_ends::marked(text, edition) else { return false };
    nesting::check_brackets(input).is_ok()
        && Grammar::parse(entry_rule(input), marked.as_deref().unwrap_or(text))
            .is_err_and(is_at_end)
}

fn ran_out_of_stack(error: &Error<Rule>) -> bool {
    matches!(error.variant, ErrorVariant::CustomError { .. })
}

/// Whether `text` is a word that cannot be a name.
pub fn is_reserved(text: &str) -> bool {
    is_word(text) && Grammar::parse(Rule::name, text).is_err()
}

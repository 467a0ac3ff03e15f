//! Renames the variables that would change what earlier entries mean.
//!
//! A script's variables exist from its start, but the prompt's only from the entry that makes them.
//! So `height = 170` would take the place of the function in an earlier `map(tables, height)`, and
//! `total = 0` would capture the `total` that an earlier lambda had to itself.

use foldhash::HashMap;

use super::parts::Edit;
use super::script::{Kept, Names, RESERVED};
use super::transcript::Transcript;
use crate::language::diagnostics::Origin;
use crate::language::resolve::Mention;
use crate::language::syntax::ast::Item;
use crate::language::syntax::lexer::{TokenKind, code_tokens};

pub struct Variables<'t, 'a> {
    transcript: &'t Transcript<'a>,
    renamed: HashMap<&'a str, String>,
}

impl<'t, 'a> Variables<'t, 'a> {
    pub fn new(transcript: &'t Transcript<'a>, kept: &[Kept<'t, 'a>], names: &mut Names) -> Self {
        let clashes = |name: &str, birth: usize| {
            let is_function = transcript.has_held_function(name);
            let declares = |item| matches!(item, Item::Global(global) if global.text == name);
            let is_global = transcript.entries[birth].parts.iter().any(|part| declares(part.item));
            let mut earlier = kept.iter().take_while(|at| at.entry < birth).map(|at| at.part);
            is_function && RESERVED.contains(&name)
                || earlier.any(|part| {
                    // A call passes over a variable that holds no function.
                    let is_captured = |mention: &Mention| {
                        mention.name.text == name
                            && mention.origin == Origin::Library
                            && !mention.is_beside_local
                            && (!part.is_called(part.range(mention.name.span))
                                || is_function && (part.is_function() || mention.is_in_lambda))
                    };
                    let (uses, is_own) = (&part.uses, part.is_function());
                    part.mentions.iter().any(is_captured)
                        || uses.assigned_in_lambdas.contains(name) && (is_global || !is_own)
                        || uses.assigned.contains(name) && is_global && is_own
                })
        };
        let clashing = transcript.births.iter().filter(|&(name, &birth)| clashes(name, birth));
        Self {
            transcript,
            renamed: clashing.map(|(&name, _)| (name, names.numbered(name))).collect(),
        }
    }

    pub fn name<'s>(&'s self, variable: &'s str) -> &'s str {
        self.renamed.get(variable).map_or(variable, String::as_str)
    }

    /// Renames by spelling, which takes in any local of the same name and does it no harm. The
    /// parameters of a function are spared, since calls may name them.
    pub fn edits(&self, Kept { entry, part }: Kept) -> Vec<Edit> {
        let parameters = match part.item {
            Item::Function(function) => function.parameters,
            Item::Statement(_) | Item::Global(_) => &[],
            _ => return Vec::new(),
        };
        let tokens: Vec<_> = code_tokens(&part.text).collect();
        let text = |position: usize| tokens.get(position).map_or("", |token| token.text);
        let edit = |position: usize| {
            let token = Some(tokens[position]).filter(|token| token.kind == TokenKind::Word)?;
            let (name, new) = self.renamed.get_key_value(token.text)?;
            let (previous, next) = (text(position.wrapping_sub(1)), text(position + 1));
            let is_key = next == ":" && matches!(previous, "(" | "," | "{");
            let is_mention = |it: &Mention| part.range(it.name.span) == token.range();
            let holds_function = match part.is_function() {
                true => self.transcript.has_held_function(name),
                false => self.transcript.entries[entry].holds_function(name),
            };
            let is_other = previous == "."
                || is_key
                || position == 0 && part.is_function()
                || part.mentions.iter().any(is_mention) && !holds_function
                || parameters.iter().any(|parameter| parameter.name.text == *name);
            (entry >= self.transcript.births[name] && !is_other)
                .then(|| (token.range(), new.clone()))
        };
        (0..tokens.len()).filter_map(edit).collect()
    }
}

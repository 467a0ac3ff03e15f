//! The brackets that are open at the cursor, and the parameters of the calls among them.

use jme_vm::bytecode::{ParameterKind as Kind, Signature};
use jme_vm::value::Value;

use crate::language::syntax::ast::{Item, ParameterKind};
use crate::language::syntax::is_word;
use crate::language::syntax::lexer::{Token, TokenKind};
use crate::tools::repl::workspace::Workspace;

pub struct Bracket<'t> {
    pub opener: &'t str,
    /// The name before it, if it opens the arguments of a call.
    callee: Option<&'t str>,
    /// How many arguments have no name. A piped value and the one being typed are among them.
    unnamed: usize,
    named: Vec<&'t str>,
    /// The call follows `|>`, and no `_` has taken the piped value yet.
    is_piped: bool,
}

/// A parameter that an argument can name.
pub struct Parameter {
    pub name: String,
    pub is_required: bool,
    /// It comes before any `*values`, so that an argument with no name can fill it.
    is_positional: bool,
}

/// The brackets that `tokens` leave open, outermost first.
pub fn open_brackets<'t>(tokens: &[Token<'t>]) -> Vec<Bracket<'t>> {
    let mut open: Vec<Bracket> = Vec::new();
    for (position, token) in tokens.iter().enumerate() {
        let back = |steps: usize| position.checked_sub(steps).map_or("", |at| tokens[at].text);
        let starts_argument = |steps| matches!(back(steps), "(" | ",");
        match (token.kind, token.text, open.last_mut()) {
            (TokenKind::Open, opener, _) => {
                let is_call = opener == "(" && is_word(back(1)) && back(2) != ".";
                let is_piped = back(2) == "|>";
                let (callee, unnamed) = (is_call.then(|| back(1)), 1 + usize::from(is_piped));
                open.push(Bracket { opener, callee, unnamed, named: Vec::new(), is_piped });
            }
            (TokenKind::Close, ..) => _ = open.pop(),
            (_, ",", Some(call)) => call.unnamed += 1,
            (_, ":", Some(call)) if starts_argument(2) => {
                call.named.push(back(1));
                call.unnamed = call.unnamed.saturating_sub(1);
            }
            (_, "_", Some(call)) if call.is_piped => {
                (call.is_piped, call.unnamed) = (false, call.unnamed.saturating_sub(1));
            }
            _ => {}
        }
    }
    open
}

impl Bracket<'_> {
    /// Leaves out the argument being typed, which may yet turn out to be a name.
    pub fn before_last_argument(self) -> Self {
        Self { unnamed: self.unnamed.saturating_sub(1), ..self }
    }
}

impl Workspace<'_, '_> {
    /// The parameters that the arguments so far leave without a value.
    pub(super) fn parameters_left(&self, call: &Bracket) -> Vec<Parameter> {
        let all = call.callee.and_then(|callee| self.parameters_of(callee)).unwrap_or_default();
        let is_left = |(position, parameter): &(usize, Parameter)| {
            let is_filled = parameter.is_positional && *position < call.unnamed;
            !is_filled && !call.named.contains(&parameter.name.as_str())
        };
        all.into_iter().enumerate().filter(is_left).map(|(_, parameter)| parameter).collect()
    }

    fn parameters_of(&self, callee: &str) -> Option<Vec<Parameter>> {
        let definitions = &self.environment.definitions;
        if let Some(Value::Function(closure)) = self.environment.variable(callee) {
            return Some(in_signature(&closure.signature));
        }
        if let Some((_, id)) = definitions.functions().find(|&(name, _)| name == callee) {
            return Some(in_signature(&definitions.resolved.functions[id.0 as usize].signature));
        }
        // Finding a definition parses it, which must leave no trace in the session.
        let (mut library, mut sources) =
            (self.environment.library.clone(), self.session.sources.clone());
        let Item::Function(function) = library.find(&mut sources, callee).ok()?? else {
            return None;
        };
        let written = function.parameters.iter();
        Some(single_parameters(written.map(|each| {
            (each.name.text, each.kind == ParameterKind::Single, each.default.is_none())
        })))
    }
}

fn in_signature(signature: &Signature) -> Vec<Parameter> {
    let parameters = signature.parameters.iter();
    single_parameters(
        parameters.map(|each| (&*each.name, each.kind == Kind::Single, each.default.is_none())),
    )
}

/// Takes each parameter's name, whether it takes a single argument, and whether it lacks a default.
fn single_parameters<'n>(all: impl Iterator<Item = (&'n str, bool, bool)>) -> Vec<Parameter> {
    let mut is_positional = true;
    let single = all.filter_map(|(name, is_single, is_required)| {
        is_positional &= is_single;
        is_single.then(|| Parameter { name: name.into(), is_required, is_positional })
    });
    single.collect()
}

//! What differs at the prompt, where a program arrives one entry at a time.
//!
//! A value can outlive the entry that made it, and refers to globals and functions by number, so
//! those numbers never change. A variable keeps its global. A redefined function takes over the
//! number of the old one, so that existing callers reach the new definition.

use jme_vm::bytecode::{FunctionId, Global};

use super::tree::Body;
use super::{Definitions, Resolver};
use crate::language::diagnostics::{Diagnostic, Origin, Span};
use crate::language::load::Usage;
use crate::language::syntax::ast::{Name, Parameter, ParameterKind};

/// A place where the user's code names a function or an enum's case, and what the name meant there.
#[derive(Clone, Copy)]
pub struct Mention<'a> {
    pub name: Name<'a>,
    pub function: FunctionId,
    pub origin: Origin,
    pub is_in_lambda: bool,
    /// A variable of this name was in scope too. It is the one called, if it holds a function.
    pub is_beside_local: bool,
    pub is_beside_global: bool,
}

impl<'a> Definitions<'a> {
    /// Where the latest entry names a function.
    pub fn mentions(&self) -> &[Mention<'a>] {
        &self.names.mentions
    }

    /// The variables that an entry can name.
    pub fn variables(&self) -> impl Iterator<Item = (&'a str, Global)> {
        let globals = self.resolved.globals.iter().copied().zip((0..).map(Global));
        globals.filter(|&(name, global)| self.variable(name) == Some(global))
    }

    pub fn variable(&self, name: &str) -> Option<Global> {
        self.names.global(name)
    }

    /// Gives the global of a variable, which is made if it does not exist.
    pub fn declare(&mut self, name: &'a str) -> Global {
        let global = self.variable(name).unwrap_or_else(|| self.resolved.lasting_global(name));
        self.names.script_variables.insert(name, Some(global));
        self.names.given_a_value.insert(name);
        global
    }

    /// Undoes the declaration of a variable whose entry failed before giving it a value. The name
    /// goes back to what it meant `earlier`, if anything.
    pub fn forget(&mut self, name: &'a str, earlier: &Definitions) {
        if let Some(global) = earlier.variable(name) {
            return self.names.rebind(name, global);
        }
        self.names.script_variables.remove(name);
        self.names.given_a_value.remove(name);
    }

    /// The user's functions and enum cases.
    pub fn functions(&self) -> impl Iterator<Item = (&'a str, FunctionId)> {
        let named = self.names.user_functions.iter().map(|(&name, &id)| (name, id));
        named
            .filter(|(_, id)| !matches!(self.resolved.functions[id.0 as usize].body, Body::Pending))
    }
}

impl<'a> Resolver<'a, '_> {
    pub(super) fn is_at_prompt(&self) -> bool {
        self.replaceable.is_some()
    }

    pub(super) fn note_mention(&mut self, text: &str, span: Span, function: FunctionId) {
        if !self.is_at_prompt() || self.origin == Origin::Library {
            return;
        }
        self.names.mentions.push(Mention {
            name: Name { text: self.arena.alloc_str(text), span },
            function,
            origin: self.function(function).origin,
            is_in_lambda: self.scopes.len() > 1,
            is_beside_local: self.scopes.iter().any(|scope| scope.declares(text)),
            is_beside_global: self.names.global(text).is_some(),
        });
    }

    /// Drops the body of the previous entry, which has run and need not be compiled again. Its
    /// lambdas are kept, as values may still refer to them.
    pub(super) fn drop_last_entry(&mut self) {
        self.names.mentions.clear();
        if let Body::Start { entry } = self.resolved.functions[0].body
            && self.function(entry).signature.name.is_none()
        {
            self.resolved.functions[entry.0 as usize].body = Body::Pending;
        }
    }

    /// Moves the function that was added last into the place of an earlier one of its name.
    pub(super) fn replace_earlier(&mut self, name: Name<'a>) -> Option<FunctionId> {
        let replaceable = self.replaceable.as_mut().filter(|_| self.origin == Origin::User)?;
        let earlier = replaceable.remove(name.text)?;
        let [old, .., new] = &mut self.resolved.functions[earlier.0 as usize..] else {
            return None;
        };
        match (&old.body, &mut new.body) {
            // The case is unchanged, so it keeps its constructor, and existing values go on
            // matching it.
            (Body::Constructor { constructor: old, .. }, Body::Constructor { constructor, .. })
                if old.enum_name == constructor.enum_name && old.fields == constructor.fields =>
            {
                *constructor = old.clone();
            }
            // The case has changed. Earlier patterns were compiled for its old fields, so it must
            // get a new number.
            (Body::Constructor { .. }, _) => {
                let problem = format!("earlier functions and values keep the old `{}`", name.text);
                let help = "enter them again for them to use this one";
                self.report(Diagnostic::warning(problem, name.span).with_help(help));
                self.names.user_functions.remove(name.text);
                return None;
            }
            _ => {}
        }
        self.resolved.functions.swap_remove(earlier.0 as usize);
        Some(earlier)
    }

    /// Whether `name` has been called by an earlier function, but never defined.
    pub(super) fn is_awaited(&self, name: &str) -> bool {
        let earlier = self.replaceable.as_ref().and_then(|earlier| earlier.get(name));
        let is_pending = |&id| matches!(self.function(id).body, Body::Pending);
        self.origin == Origin::User && earlier.is_some_and(is_pending)
    }

    /// Lets a function call one that a later entry will define.
    pub(super) fn awaited_function(&mut self, name: &'a str, span: Span) -> Option<FunctionId> {
        if !self.is_at_prompt() || self.in_script || self.origin == Origin::Library {
            return None;
        }
        let known = self.function_names().into_iter().filter(|known| !self.is_awaited(known));
        let help = self.library.translate(name, Usage::Called);
        let help = help.or_else(|| jme_base::wording::did_you_mean(name, known));
        let warning = Diagnostic::warning(format!("`{name}` is not defined yet"), span);
        self.report(Box::new(Diagnostic { help, ..*warning }));
        if let Some(&awaited) = self.names.user_functions.get(name) {
            return Some(awaited);
        }
        let any = |text, kind| Parameter {
            name: Name { text, span },
            kind,
            annotation: None,
            default: None,
        };
        let parameters =
            [any("values", ParameterKind::Rest), any("options", ParameterKind::NamedRest)];
        let id = self.add_function(Some(name), self.list(&parameters), span, Body::Pending);
        self.names.user_functions.insert(name, id);
        self.replaceable.as_mut()?.insert(name, id);
        self.note_mention(name, span, id);
        Some(id)
    }
}

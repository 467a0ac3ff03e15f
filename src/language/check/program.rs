//! The facts about a program that are known before inference starts. They are the same in every
//! mode.

use foldhash::{HashMap, HashSet};
use jme_vm::bytecode::FunctionId;

use super::Enums;
use super::survey::Survey;
use crate::language::diagnostics::{Origin, Sources, Span};
use crate::language::resolve::tree::{Function, Place, Resolved};

pub struct Program<'a> {
    pub resolved: &'a Resolved<'a>,
    pub sources: &'a Sources,
    pub enums: Enums<'a>,
    pub survey: Survey,
    /// The function that each of the prompt's variables holds, for those that hold one.
    pub prompt_functions: HashMap<Place, FunctionId>,
    /// The updates to a parameter that nothing reads afterwards.
    pub unread_updates: HashSet<Span>,
    /// The numbers of the pitfalls whose watched value is sure to be a grouped table.
    pub grouped_watches: HashSet<u32>,
    /// The resolver leaves `null` in place of what it refuses, so after an error a `null` in the
    /// tree may stand for any value.
    pub has_resolver_errors: bool,
}

impl<'a> Program<'a> {
    pub fn function(&self, id: FunctionId) -> &'a Function<'a> {
        &self.resolved.functions[id.0 as usize]
    }

    /// Whether calls to the function are checked against its signature alone. That is so for the
    /// library's named functions, whose bodies are not inferred.
    pub fn is_signature_only(&self, id: FunctionId) -> bool {
        let function = self.function(id);
        function.origin == Origin::Library
            && function.signature.name.is_some()
            && !function.is_constructor()
    }

    /// Which enum a constructor belongs to, and which of its cases it is.
    pub fn case_of(&self, constructor: FunctionId) -> Option<(u32, u32)> {
        self.enums.case_at(self.function(constructor).span)
    }

    pub fn name_of(&self, place: Place) -> &'a str {
        match place {
            Place::Local(local) => self.resolved.spellings[local.0 as usize].name,
            Place::Global(global) => self.resolved.globals[global.0 as usize],
        }
    }
}

//! What earlier sources have defined, for a session that is given one entry after another.
//!
//! Each entry is resolved against a copy of the definitions, so one that does not compile leaves
//! nothing behind. The whole is then compiled afresh, and runs on the values of the last run.

use bumpalo::Bump;
use foldhash::HashMap;
use jme_vm::value::Value;

use super::{Executable, Session, Stop};
use crate::language::check::Enums;
use crate::language::diagnostics::{Diagnosed, Diagnostic};
use crate::language::load::{Input, Library, Loaded};
use crate::language::resolve::Definitions;
use crate::language::syntax::ast::Item;
use crate::language::{check, load, resolve};

/// The definitions and variables that entries have made. They point into one session's sources, so
/// an environment must always be used with the session that it was made for.
pub struct Environment<'a> {
    pub library: Library<'a>,
    pub definitions: Definitions<'a>,
    /// The user's functions and enums, as they were written.
    pub written: HashMap<&'a str, Item<'a>>,
    /// The latest entry that compiled, and so took effect even if it failed, with its warnings.
    pub accepted: Option<(Loaded<'a>, Vec<Diagnostic>)>,
    arena: &'a Bump,
    /// By global.
    values: Vec<Value>,
}

/// An entry that has been resolved, and has changed nothing yet.
pub struct Entry<'a> {
    pub loaded: Loaded<'a>,
    /// Those of the environment, with the entry's added.
    pub definitions: Definitions<'a>,
    pub warnings: Vec<Diagnostic>,
}

impl<'a> Environment<'a> {
    pub fn new(arena: &'a Bump, session: &mut Session) -> Diagnosed<Self> {
        let library = Library::open(arena, &mut session.sources, session.library)?;
        let (definitions, written, values) = Default::default();
        Ok(Self { library, definitions, written, accepted: None, arena, values })
    }

    pub fn resolve(&mut self, session: &mut Session, source: Input) -> Result<Entry<'a>, Stop> {
        let (sources, files, mut diagnostics) =
            (&mut session.sources, session.world.files(), Vec::new());
        let loaded = load::load(self.arena, sources, &mut diagnostics, &*files, source);
        let resolved = loaded.map_err(|error| diagnostics.push(*error)).ok().and_then(|loaded| {
            let Self { arena, library, definitions, .. } = self;
            resolve::resolve(arena, sources, library, &loaded, Some(definitions), &mut diagnostics)
                .map(|definitions| (loaded, definitions))
        });
        match resolved {
            Some((loaded, definitions)) => Ok(Entry { loaded, definitions, warnings: diagnostics }),
            None => Err(Stop::Failed(diagnostics)),
        }
    }

    pub(super) fn extend(&mut self, session: &mut Session, source: Input) -> Result<Value, Stop> {
        let Entry { loaded, definitions, warnings } = self.resolve(session, source)?;
        let earlier = std::mem::replace(&mut self.definitions, definitions);
        let executable = Executable::assemble(&self.definitions.resolved, warnings);
        self.values.resize(self.definitions.resolved.globals.len(), Value::Null);
        loaded.items.iter().for_each(|&item| self.note_definition(item, &executable));
        self.accepted = Some((loaded, executable.warnings.clone()));
        let outcome = session.execute(&executable, &mut self.values);
        if let Err(Stop::Failed(_) | Stop::Cancelled(_)) = outcome {
            self.forget_unassigned(&earlier);
        }
        outcome
    }

    /// The type of an entry's value, given what the variables hold now. It changes nothing.
    pub fn type_of(&mut self, session: &mut Session, source: Input) -> Result<String, Stop> {
        let Entry { loaded, definitions, warnings } = self.resolve(session, source)?;
        session.report(&warnings);
        let items = loaded.items.into_iter().chain(self.written.values().copied());
        let enums = Enums::gather(self.arena, items, &mut self.library, &mut session.sources);
        check::type_of_entry(&definitions.resolved, &session.sources, enums, &self.values)
            .map_err(Stop::Failed)
    }

    fn note_definition(&mut self, item: Item<'a>, executable: &Executable) {
        let name = match item {
            Item::Function(function) => function.name.text,
            Item::Enum(enumeration) => enumeration.name.text,
            _ => return,
        };
        self.written.insert(name, item);
        // After `f = x => 1`, the variable would hide `f(x) { ... }`.
        if let Some(global) = self.definitions.variable(name)
            && let held @ Value::Function(_) = &mut self.values[global.0 as usize]
            && let Some((_, id)) = self.definitions.functions().find(|&(own, _)| own == name)
        {
            *held = executable.program.function_value(id);
        }
    }

    /// After `t = read_csv("typo")`, there should be no `t`.
    fn forget_unassigned(&mut self, earlier: &Definitions) {
        let unassigned = self.definitions.variables().filter(|&(name, global)| {
            earlier.variable(name) != Some(global) && self.values[global.0 as usize].is_null()
        });
        for (name, _) in unassigned.collect::<Vec<_>>() {
            self.definitions.forget(name, earlier);
        }
    }

    pub fn variable(&self, name: &str) -> Option<&Value> {
        self.values.get(self.definitions.variable(name)?.0 as usize)
    }

    pub fn set_variable(&mut self, name: &'a str, value: Value) {
        let global = self.definitions.declare(name);
        self.values.resize(self.definitions.resolved.globals.len(), Value::Null);
        self.values[global.0 as usize] = value;
    }

    /// Every variable and function that an entry can name.
    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        let variables = self.definitions.variables().map(|(name, _)| name);
        let functions = self.definitions.functions().map(|(name, _)| name);
        variables.chain(functions).chain(self.library.public_names())
    }
}

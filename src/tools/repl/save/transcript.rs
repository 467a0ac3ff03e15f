//! The record of a sitting: every entry that compiled, and what was known just after it ran.

use std::path::PathBuf;

use bumpalo::Bump;
use foldhash::{HashMap, HashSet};
use jme_vm::bytecode::FunctionId;

use super::parts::{Cutter, Part, anchor};
use crate::language::load::{Loaded, Role};
use crate::language::syntax::ast::{ExpressionKind, Item, StatementKind};
use crate::session::{Environment, Session};

/// The library's functions that change a vector where it lies.
const CHANGERS: [&str; 3] = ["push", "pop", "sort"];

pub struct Transcript<'a> {
    arena: &'a Bump,
    pub(super) entries: Vec<Entry<'a>>,
    /// The lines of comment that have been typed since the last entry.
    pub(super) comments: String,
    /// The entry after which each variable first existed.
    pub(super) births: HashMap<&'a str, usize>,
    /// The name and the text of each file that has been imported.
    pub(super) imports: Vec<(String, String)>,
    pub(super) warnings: HashSet<String>,
    /// What `:save` last wrote to each file, by its canonical path.
    pub(super) saved: HashMap<PathBuf, String>,
    /// The functions that have been defined.
    known: HashSet<FunctionId>,
}

pub(super) struct Entry<'a> {
    /// As messages give it.
    pub name: String,
    /// The file that it was read from, if it was not typed.
    pub path: Option<PathBuf>,
    pub comments: String,
    pub parts: Vec<Part<'a>>,
    pub ending: Ending,
    /// It is a program, whose `main` was run.
    pub runs_main: bool,
    pub used_chance: bool,
    /// The variables that held a function afterwards.
    pub holders: Vec<(&'a str, FunctionId)>,
    /// If it defined a function again, what values could still call the old one.
    pub reachable: Reachable,
}

#[derive(Default)]
pub(super) struct Reachable {
    /// The functions that lay inside other values.
    pub inner: HashSet<FunctionId>,
    pub has_lambda: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    Quiet,
    Showed {
        is_alike_in_editions: bool,
    },
    Failed,
    /// By Ctrl-C or by `exit`.
    Stopped,
}

impl<'a> Transcript<'a> {
    pub fn new(arena: &'a Bump) -> Self {
        let (entries, comments, births, imports, warnings, saved, known) = Default::default();
        Self { arena, entries, comments, births, imports, warnings, saved, known }
    }

    /// Keeps lines that hold no code, for the next entry.
    pub fn add_comment(&mut self, lines: &str) {
        if !lines.trim().is_empty() && !lines.starts_with("#!") {
            self.comments.extend([lines, "\n"]);
        }
    }

    /// Adds the entry that has just run, unless it did not even compile.
    pub fn record(
        &mut self,
        environment: &mut Environment<'a>,
        session: &Session,
        path: Option<PathBuf>,
        ending: Ending,
        used_chance: bool,
    ) {
        let Some((loaded, warnings)) = environment.accepted.take() else { return };
        self.warnings.extend(warnings.into_iter().map(|warning| warning.message));
        let parts = self.parts(&loaded, environment, session);
        let mut holders = Vec::new();
        for (name, _) in environment.definitions.variables() {
            self.births.entry(name).or_insert(self.entries.len());
            holders
                .extend(environment.variable(name).and_then(|it| Some((name, it.function_id()?))));
        }
        let defined = || parts.iter().flat_map(|part| &part.defines);
        let is_redefining = defined().any(|(_, id)| self.known.contains(id));
        self.known.extend(defined().map(|&(_, id)| id));
        let runs_main = loaded.role == Role::File
            && !parts.iter().any(|part| part.item.is_statement())
            && defined().any(|(name, _)| name.text == "main");
        self.entries.push(Entry {
            name: session.sources.containing(loaded.start).map_or("", |it| &it.name).to_owned(),
            path,
            comments: std::mem::take(&mut self.comments),
            reachable: if is_redefining {
                Reachable::in_variables(environment)
            } else {
                Reachable::default()
            },
            parts,
            ending,
            runs_main,
            used_chance,
            holders,
        });
    }

    fn parts(
        &mut self,
        loaded: &Loaded<'a>,
        environment: &Environment<'a>,
        session: &Session,
    ) -> Vec<Part<'a>> {
        let functions: HashMap<_, _> = environment.definitions.functions().collect();
        let mut mentions = environment.definitions.mentions().to_vec();
        mentions.retain(|it| session.sources.text(it.name.span) == it.name.text);
        mentions.sort_by_key(|mention| mention.name.span.start);
        mentions.dedup_by_key(|mention| mention.name.span);
        let (mut cutters, mut parts) = (HashMap::default(), Vec::new());
        for &item in &loaded.items {
            let Some(source) = session.sources.containing(anchor(&item)) else { continue };
            let is_imported = source.start != loaded.start.start;
            let cutter = cutters.entry(source.start).or_insert_with(|| {
                self.imports
                    .extend(is_imported.then(|| (source.name.clone(), source.text.to_string())));
                Cutter::new(source)
            });
            let mut part = cutter.part(self.arena, item, loaded.edition);
            let names = match item {
                Item::Function(function) => vec![function.name],
                Item::Enum(definition) => {
                    definition.constructors.iter().map(|it| it.name).collect()
                }
                _ => Vec::new(),
            };
            part.defines
                .extend(names.into_iter().filter_map(|it| Some((it, *functions.get(it.text)?))));
            let [first, last] = [part.span().start, part.span().end]
                .map(|offset| mentions.partition_point(|it| it.name.span.start < offset));
            part.mentions = mentions[first..last].to_vec();
            part.imported_from = is_imported.then(|| source.name.clone());
            parts.push(part);
        }
        parts
    }

    /// Whether the variable has held a function after any entry.
    pub(super) fn has_held_function(&self, name: &str) -> bool {
        self.entries.iter().any(|entry| entry.holds_function(name))
    }

    /// For each entry, whether its statements may have left anything behind. Those that worked are
    /// taken to have. This errs towards yes, since running a failure again does no harm.
    pub(super) fn effects(&self) -> Vec<bool> {
        let changers = self.changers();
        let has_effect = |entry: &Entry| {
            let statements: Vec<_> =
                entry.parts.iter().filter(|it| it.item.is_statement()).collect();
            match statements[..] {
                _ if entry.has_worked() || entry.used_chance || entry.runs_main => true,
                [] => false,
                [only] => {
                    // An assignment that is the whole statement comes last, and so never happened.
                    let is_assignment = matches!(only.statement().map(|it| it.kind),
                        Some(StatementKind::Expression(it)) if matches!(it.kind, ExpressionKind::Assign { .. }));
                    only.uses.assignments > usize::from(is_assignment)
                        || !only.uses.named.is_disjoint(&changers)
                }
                _ => true,
            }
        };
        self.entries.iter().map(has_effect).collect()
    }

    /// The functions, and the variables that hold them, whose calls may change what lies outside.
    fn changers(&self) -> HashSet<&'a str> {
        let parts = || self.entries.iter().flat_map(|entry| &entry.parts);
        let global = |part: &Part<'a>| {
            if let Item::Global(name) = part.item { Some(name.text) } else { None }
        };
        let globals: HashSet<_> = parts().filter_map(global).collect();
        let mut changers = HashSet::from_iter(CHANGERS);
        loop {
            let count = changers.len();
            for part in parts() {
                let uses = &part.uses;
                let changes = uses.changes_element
                    || !uses.assigned_in_lambdas.is_empty()
                    || part.is_function() && !uses.assigned.is_disjoint(&globals)
                    || !uses.named.is_disjoint(&changers);
                match part.item {
                    _ if !changes => {}
                    Item::Function(function) => _ = changers.insert(function.name.text),
                    _ => changers.extend(
                        uses.assigned
                            .iter()
                            .filter(|it| uses.has_lambda || self.has_held_function(it)),
                    ),
                }
            }
            if changers.len() == count {
                return changers;
            }
        }
    }
}

impl Entry<'_> {
    pub fn has_worked(&self) -> bool {
        matches!(self.ending, Ending::Quiet | Ending::Showed { .. })
    }

    pub fn holds_function(&self, variable: &str) -> bool {
        self.holders.iter().any(|&(name, _)| name == variable)
    }
}

impl Reachable {
    fn in_variables(environment: &Environment) -> Self {
        let definitions = &environment.definitions;
        let values = || definitions.variables().filter_map(|(name, _)| environment.variable(name));
        let inner: HashSet<_> = values().flat_map(|value| value.inner_functions()).collect();
        let is_lambda =
            |id: FunctionId| definitions.resolved.functions[id.0 as usize].signature.name.is_none();
        let outer = values().filter_map(|value| value.function_id());
        Self { has_lambda: outer.chain(inner.iter().copied()).any(is_lambda), inner }
    }
}

//! Gives each function of a sitting a name that a script can have.
//!
//! Each definition of a function is a *version*. The last keeps the name and the earlier ones are
//! numbered, unless the name is needed for something else, such as the library's function that it
//! hid. Most mentions can only ever reach one version, and simply name it.
//!
//! A mention is *late* if it can still run after its function is defined again, as one in another
//! function can. Those go through a variable, which each definition sets:
//!
//! ```text
//! rate_1(x) { return 2 }
//! rate(x) { return current_rate(x) }
//! current_rate = rate_1
//! ```
//!
//! The second line is a *forwarder*. It lets a value of `rate` follow the definitions, as it does
//! at the prompt. Versions whose parameters differ can have none, so the variable is named instead.

use foldhash::HashSet;
use indexmap::IndexMap;
use jme_vm::bytecode::FunctionId;

use super::parts::Part;
use super::script::{Kept, Names, RESERVED};
use super::transcript::Transcript;
use crate::language::diagnostics::Origin;
use crate::language::resolve::Mention;
use crate::language::syntax::ast::{ExpressionKind, Function, Item, ParameterKind};
use crate::language::syntax::heading;

pub struct Functions<'t, 'a> {
    transcript: &'t Transcript<'a>,
    pub all: IndexMap<FunctionId, History<'t, 'a>>,
    pub notices: Vec<String>,
}

/// All that one name has meant. It has no versions if the function was called but never defined.
pub struct History<'t, 'a> {
    pub written: &'a str,
    /// The name of the last version, or of the forwarder.
    pub name: String,
    pub versions: Vec<Version<'t, 'a>>,
    /// The variable that holds the version in force, if any mention is late.
    pub current: Option<String>,
    pub has_forwarder: bool,
}

pub struct Version<'t, 'a> {
    pub entry: usize,
    pub part: &'t Part<'a>,
    pub name: String,
}

impl<'t, 'a> Functions<'t, 'a> {
    pub fn new(transcript: &'t Transcript<'a>, kept: &[Kept<'t, 'a>], names: &mut Names) -> Self {
        let mut functions = Self { transcript, all: IndexMap::new(), notices: Vec::new() };
        for &Kept { entry, part } in kept {
            part.defines
                .iter()
                .for_each(|&(name, id)| functions.define(id, name.text, entry, part));
            for mention in part.mentions.iter().filter(|it| it.origin == Origin::User) {
                functions.history(mention.function, mention.name.text);
            }
        }
        // These are the names that must go on meaning something else.
        let mut needed: HashSet<_> = RESERVED.into_iter().chain(["main"]).collect();
        let (mut late, mut as_values) = (HashSet::default(), HashSet::default());
        for &at in kept.iter().filter(|at| !functions.is_repeat(at.part)) {
            for mention in &at.part.mentions {
                let name = mention.name.text;
                let is_value = !at.part.is_called(at.part.range(mention.name.span));
                if mention.origin == Origin::Library
                    || is_value && transcript.births.contains_key(name)
                {
                    needed.insert(name);
                }
                if functions.is_meant(at.part, mention) && functions.is_late(at, mention) {
                    late.insert(mention.function);
                    as_values.extend(is_value.then_some(mention.function));
                }
            }
        }
        for (id, history) in functions.all.iter_mut().rev() {
            let is_free =
                !transcript.has_held_function(history.written) && needed.insert(history.written);
            history.choose_names(is_free, late.contains(id), names);
        }
        functions.notices = functions.losses(&as_values);
        functions
    }

    fn history(&mut self, id: FunctionId, written: &'a str) -> &mut History<'t, 'a> {
        let (name, versions, current, has_forwarder) = Default::default();
        self.all.entry(id).or_insert(History { written, name, versions, current, has_forwarder })
    }

    /// A definition that repeats the one in force, as after a second `:load`, is no new version.
    fn define(&mut self, id: FunctionId, written: &'a str, entry: usize, part: &'t Part<'a>) {
        let meanings = |part: &Part| Vec::from_iter(part.mentions.iter().map(|it| it.function));
        let versions = &mut self.history(id, written).versions;
        let repeats = versions.last().is_some_and(|Version { part: last, .. }| match last.item {
            Item::Enum(_) => !part.is_function(),
            _ => {
                (last.code(), last.edition, meanings(last))
                    == (part.code(), part.edition, meanings(part))
            }
        });
        if !repeats {
            versions.push(Version { entry, part, name: String::new() });
        }
    }

    /// The history of the function that a part defines, and the position of that version.
    fn version_of(&self, part: &Part) -> Option<(&History<'t, 'a>, usize)> {
        let history = self.all.get(&part.defines.first().filter(|_| part.is_function())?.1)?;
        let is_it = |version: &Version| version.part.span() == part.span();
        Some((history, history.versions.iter().position(is_it)?))
    }

    pub fn is_repeat(&self, part: &Part) -> bool {
        part.is_function() && self.version_of(part).is_none()
    }

    /// Whether the mention means the user's function, and not a variable that may hold another.
    fn is_meant(&self, part: &Part, mention: &Mention) -> bool {
        let name = mention.name.text;
        match mention {
            Mention { origin: Origin::Library, .. } => false,
            Mention { is_beside_local: true, .. } => part.uses.given_data.contains(name),
            _ => !(mention.is_beside_global && self.transcript.has_held_function(name)),
        }
    }

    fn is_late(&self, Kept { entry, part }: Kept, mention: &Mention) -> bool {
        let history = &self.all[&mention.function];
        // A function's body cannot be called once the function itself has been defined again.
        let lasts_until = self.version_of(part).map_or(0, |(own, position)| {
            own.versions.get(position + 1).map_or(usize::MAX, |next| next.entry)
        });
        let is_value = !part.is_called(part.range(mention.name.span));
        history.versions.iter().skip(history.in_force(entry) + 1).any(|later| {
            let reachable = &self.transcript.entries[later.entry].reachable;
            later.entry < lasts_until
                || mention.is_in_lambda && reachable.has_lambda
                || is_value && reachable.inner.contains(&mention.function)
        })
    }

    /// What to write in place of the mention, if it means one of the user's functions.
    pub fn name_at(&self, at: Kept, mention: &Mention) -> Option<&str> {
        let history =
            self.is_meant(at.part, mention).then(|| self.all.get(&mention.function))??;
        Some(match &history.current {
            Some(_) if history.has_forwarder => &history.name,
            Some(variable) if self.is_late(at, mention) => variable,
            _ => history.name_after(at.entry),
        })
    }

    /// What a script cannot reproduce. `as_values` have a late mention that is no call.
    fn losses(&self, as_values: &HashSet<FunctionId>) -> Vec<String> {
        let mut notices = Vec::new();
        for (id, History { written, name, versions, has_forwarder, .. }) in &self.all {
            let is_inside =
                |it: &Version| self.transcript.entries[it.entry].reachable.inner.contains(id);
            if versions.last().is_some_and(|last| !last.part.is_function()) && name != written {
                notices.push(format!(
                    "`{written}` has meant more than one thing, so in the script one such case is \
                     called `{name}`, and its values print under that name"
                ));
            } else if !has_forwarder && as_values.contains(id) && versions.iter().any(is_inside) {
                notices.push(format!(
                    "`{written}` was given other parameters while another value held it, and in \
                     the script that value keeps the earlier definition"
                ));
            }
        }
        notices
    }
}

impl<'a> History<'_, 'a> {
    /// The position of the version in force during an entry. Before any, it is the first.
    fn in_force(&self, entry: usize) -> usize {
        self.versions.partition_point(|version| version.entry <= entry).saturating_sub(1)
    }

    pub fn name_after(&self, entry: usize) -> &str {
        self.versions.get(self.in_force(entry)).map_or(&self.name, |version| &version.name)
    }

    fn choose_names(&mut self, keeps_name: bool, is_late: bool, names: &mut Names) {
        self.has_forwarder = is_late && self.shared_heading().is_some();
        self.current = is_late.then(|| names.unused(&format!("current_{}", self.written)));
        let numbered = self.versions.len().saturating_sub(usize::from(!self.has_forwarder));
        for version in &mut self.versions[..numbered] {
            version.name = names.numbered(self.written);
        }
        self.name = if keeps_name { self.written.into() } else { names.numbered(self.written) };
        self.versions[numbered..].iter_mut().for_each(|last| last.name = self.name.clone());
    }

    /// A version whose heading they all have, if its arguments can be passed on one by one.
    pub fn shared_heading(&self) -> Option<&'a Function<'a>> {
        let first = self.versions.first()?.part.item;
        let Item::Function(function) = first else { return None };
        let is_plain = function.parameters.iter().all(|parameter| {
            parameter.kind == ParameterKind::Single
                && parameter.default.is_none_or(|it| matches!(it.kind, ExpressionKind::Literal(_)))
        });
        let is_shared = self.versions.iter().all(|it| heading(&it.part.item) == heading(&first));
        (is_plain && is_shared).then_some(function)
    }
}

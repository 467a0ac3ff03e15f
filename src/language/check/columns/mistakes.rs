//! The columns that were named and cannot exist, and which of them are mistakes.
//!
//! A program may name a missing column on purpose, behind a test such as
//! `contains(columns(t), "x")`. The walk keeps quiet in the code that such a test plainly guards.
//! But the answer can also travel through parameters and vectors, so two more signs excuse a name
//! everywhere: that `try` is given code that names it, and that a program which asks about columns
//! has the name in a string that is used for something else than to take the column.

use foldhash::{HashMap, HashSet};
use jme_base::wording::{did_you_mean, escape_controls, listed, name_needing_quotes};

use super::names::Names;
use crate::language::diagnostics::{Diagnostic, Span};

pub struct Missing {
    pub name: String,
    pub span: Span,
    /// What lacks it: "table" or "row".
    pub holder: &'static str,
    pub columns: Names,
}

#[derive(Default)]
pub struct Mistakes<'a> {
    pub missing: Vec<Missing>,
    /// The missing names that `try` is given.
    pub tried: HashSet<String>,
    /// The strings that are not known to be the name of a column to take or to make.
    pub loose_texts: HashMap<Span, &'a str>,
    /// How many times the code so far has asked which columns a table has.
    pub questions: usize,
}

impl Mistakes<'_> {
    pub fn into_diagnostics(self) -> Vec<Diagnostic> {
        let asked_about = self.loose_texts.into_values().filter(|_| self.questions > 0);
        let excused: HashSet<_> =
            asked_about.chain(self.tried.iter().map(String::as_str)).collect();
        // `t.x[0] += 1` names its column twice in the tree, and both end at the same place.
        let mut ends = HashSet::default();
        let is_mistake =
            |each: &&Missing| !excused.contains(each.name.as_str()) && ends.insert(each.span.end);
        self.missing.iter().filter(is_mistake).map(Missing::diagnostic).collect()
    }
}

impl Missing {
    fn diagnostic(&self) -> Diagnostic {
        let Self { name, span, holder, columns } = self;
        let problem = format!("the {holder} has no column `{}`", escape_controls(name));
        let help = match (did_you_mean(name, columns.iter()), listed(columns.iter())) {
            (_, all) if all.is_empty() => "it has no columns".into(),
            (Some(near), all) => format!("{near} It has {all}"),
            (None, all) => format!("it has {all}"),
        };
        *Diagnostic::error(problem, *span)
            .with_help(name_needing_quotes(name, columns.iter()).unwrap_or(help))
    }
}

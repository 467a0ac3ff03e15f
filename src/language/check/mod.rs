//! `jme check`: infers types without running anything.
//!
//! It is Hindley-Milner inference (Algorithm J), extended with constraints for what JME overloads.
//! Take this program:
//!
//! ```text
//! twice(x) { return x * 2; }
//! main() { twice("a"); }
//! ```
//!
//! The walk gives `x` an unknown type. It cannot tell what `x * 2` is, since `x` may be a number or
//! a vector, so it adds a constraint on `*` and moves on. The solver applies the rule for `*`,
//! which finds `x` unknown and waits. `twice` is then generalised: its type and the waiting
//! constraint make up its scheme. The call in `main` gets a copy of both, and String flows into the
//! copy of `x`. That wakes the copied constraint, whose rule now refuses a String and an Int. The
//! error is reported at the call, with a note at the `*`.
//!
//! # The parts
//!
//! Each part uses only those above it.
//!
//! | Type | Module | What it owns |
//! |---|---|---|
//! | `Program` | `program` | What is known beforehand: the tree, the enums and the call graph |
//! | `Types` | `types` | The types, as a union-find forest, and their unification |
//! | `Declarations` | `declarations` | The types that annotations and enums' fields stand for |
//! | `Rules` | `rules` | Nothing: it lends the parts above to one constraint's rule |
//! | `Solver` | `solver` | The constraints, their worklist and their problems |
//! | `Environment` | `environment` | The types inferred for variables and functions |
//! | `Walk` | `walk` | The position in the tree, and how surely it is reached |
//! | `Inference` | `inference` | The solver and the environment of one pass |
//!
//! A program takes up to three passes, one in each [`Mode`]. They share all of this code, and
//! differ only in what they do when two types disagree or when one is still unknown.
//!
//! A table's columns are no part of its type. The module `columns` follows them in a pass of its
//! own.

mod annotations;
mod columns;
mod constraints;
mod declarations;
mod enums;
mod environment;
mod files;
mod inference;
mod pitfalls;
mod problems;
mod program;
mod prompt;
mod rules;
mod solver;
mod survey;
mod traversal;
mod types;
mod walk;
mod warnings;

use std::collections::BTreeMap;

use bumpalo::Bump;
pub use columns::{CURSOR, at_cursor as columns_at_cursor};
pub use enums::Enums;
pub use files::check;
use foldhash::{HashMap, HashSet};
use inference::Inference;
use jme_vm::bytecode::FunctionId;
use program::Program;
pub use prompt::type_of_entry;
use survey::Survey;

use crate::language::diagnostics::{Diagnostic, Severity, Sources, Span};
use crate::language::resolve::hints;
use crate::language::resolve::tree::{Body, Resolved};

#[derive(Clone, Copy, Default)]
pub struct Options {
    pub is_strict: bool,
    pub wants_signatures: bool,
}

#[derive(Default)]
pub struct Report {
    pub diagnostics: Vec<Diagnostic>,
    /// The signature of each function, with the place of its name.
    pub signatures: Vec<(Span, String)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    /// Reports only what is sure to fail. Types are learnt from values alone, and a place that
    /// holds values of two types becomes `Any`.
    Default,
    /// `--strict`, which follows ML. Types are also learnt from how values are used, and a place
    /// that holds values of two types is an error.
    Strict,
    /// Finds the types that `--types` and `:type` show. It infers as the strict mode does, but a
    /// disagreement makes `Any`, and nothing is reported.
    Describe,
}

impl Mode {
    /// Whether uses determine types as well as values do, so that two types which meet must be
    /// unified.
    fn unifies(self) -> bool {
        self != Self::Default
    }
}

/// Checks `roots` and the user's functions that they reach, and adds what it finds to `report`.
fn check_program<'a>(
    resolved: &'a Resolved<'a>,
    sources: &'a Sources,
    enums: Enums<'a>,
    roots: &[FunctionId],
    has_resolver_errors: bool,
    options: Options,
    report: &mut Report,
) {
    let has_code =
        |id: &FunctionId| matches!(resolved.functions[id.0 as usize].body, Body::Code(_));
    let bodies: Vec<_> = roots.iter().copied().filter(has_code).collect();
    let prompt_functions = HashMap::default();
    let survey = Survey::of(resolved, &bodies, &prompt_functions);
    let findings = warnings::find(resolved, &bodies);
    // The code that the resolver refused is not in the tree, and may have read any variable.
    let unread_updates =
        if has_resolver_errors { HashSet::default() } else { findings.unread_updates };
    let grouped_watches = pitfalls::grouped_watches(resolved, &bodies, &survey);
    let program = Program {
        grouped_watches,
        resolved,
        sources,
        enums,
        survey,
        prompt_functions,
        unread_updates,
        has_resolver_errors,
    };

    let mut found = program.misnamed_types(roots);
    found.extend(findings.dead_code);
    found.extend(findings.unread_locals.into_iter().filter(|_| !has_resolver_errors));
    found.extend(program.errors(options.is_strict));
    found.iter_mut().for_each(|each| hints::apply(&resolved.hints, each));
    // `jme check` reads no data file, so it knows the columns of none.
    found.extend(columns::misspelt(&program, &bodies, &|_, _| None));
    // The resolver warns of some of the same things, less exactly. Its warning is dropped wherever
    // the checker has something to say.
    let places: HashSet<_> = found.iter().map(|each| each.span).collect();
    report
        .diagnostics
        .retain(|each| each.severity == Severity::Error || !places.contains(&each.span));
    report.diagnostics.append(&mut found);

    if options.wants_signatures {
        let arena = Bump::new();
        let mut inference = Inference::new(&arena, &program, Mode::Describe);
        inference.run();
        for id in bodies {
            let function = program.function(id);
            let Some(name) = &function.signature.name else { continue };
            let (function_type, _) = inference.simplest_use(id);
            let text = inference.printer().signature_text(id, name, function_type);
            report.signatures.push((function.span, text));
        }
    }
}

impl Program<'_> {
    /// What the default mode finds, and what the strict mode finds as well if it is wanted.
    fn errors(&self, is_strict: bool) -> Vec<Diagnostic> {
        let mut found = Inference::new(&Bump::new(), self, Mode::Default).run();
        if !is_strict {
            return found;
        }
        let arena = Bump::new();
        let mut inference = Inference::new(&arena, self, Mode::Strict);
        let mut strict = inference.run();
        let places: HashSet<_> = strict.iter().filter_map(|error| error.span).collect();
        // A function that nothing calls has had no arguments put to its constraints, so it is tried
        // with guessed ones.
        let is_used = |group: &[FunctionId]| group.iter().any(|id| self.survey.used.contains(id));
        let is_new = |error: &Diagnostic| error.span.is_some_and(|span| !places.contains(&span));
        for group in self.survey.groups.iter().filter(|group| !is_used(group)) {
            let (_, errors) = inference.simplest_use(group[0]);
            strict.extend(errors.into_iter().filter(is_new));
        }
        // Where both modes object, the strict mode's error is the one that is shown. The default
        // mode still adds the misuses of `null` and of an enum's cases, which the strict mode's
        // types cannot see.
        let refused: BTreeMap<_, _> =
            strict.iter().flat_map(places_of).map(|span| (span.start, span.end)).collect();
        let overlaps = |span: Span| {
            refused.range(..span.end).next_back().is_some_and(|(_, &end)| end > span.start)
        };
        found.retain(|each| each.severity == Severity::Warning || !places_of(each).any(overlaps));
        found.append(&mut strict);
        found
    }
}

fn places_of(diagnostic: &Diagnostic) -> impl Iterator<Item = Span> {
    diagnostic.span.into_iter().chain(diagnostic.related.iter().map(|&(span, _)| span))
}

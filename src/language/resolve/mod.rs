//! The resolver, which turns the syntax tree into the resolved [`tree`]. It decides what each name
//! means, spells out the syntactic sugar, and reports the errors that can be found without a run.
//!
//! It declares all of the user's functions first, so that their order does not matter, and then
//! works through a queue of bodies. A library function joins the queue when it is first named, so a
//! program pays only for the part of the library that it reaches. An error leaves a `null` in the
//! tree and resolving goes on, so that one run reports all of the errors.
//!
//! Each function is resolved under the edition of its own file, and no edition is left in the tree
//! but the way that an f-string writes its values.
//!
//! Some meanings depend on the program's [`Dialect`], which is known only at the end. The tree then
//! holds both meanings, and a diagnostic that depends on the dialect is held back until then.

mod assigned;
mod assignments;
mod calls;
mod column_expressions;
mod column_trees;
pub mod decision;
mod definitions;
mod destructuring;
mod expressions;
mod formats;
mod formulas;
mod functions;
pub mod hints;
mod lost_work;
mod missing_summaries;
mod one_liner;
mod patterns;
mod picked_elements;
mod pipelines;
pub mod pitfalls;
mod prompt;
mod rows;
mod scope;
mod script_variables;
mod selections;
mod sorting_in_place;
mod statements;
pub mod tree;
mod unknown_names;
mod verb_pitfalls;

use std::collections::VecDeque;

use bumpalo::Bump;
pub use calls::piped_arguments;
use foldhash::{HashMap, HashSet};
pub use formulas::Shape;
pub use functions::literal_value;
use jme_base::Edition;
use jme_vm::bytecode::{FunctionId, Global};
pub use prompt::Mention;
use scope::Scope;
use tree::{Dialect, Expression, Resolved, ResolvedKind};

use crate::language::diagnostics::{Diagnostic, Origin, Severity, Sources, Span};
use crate::language::load::{Library, Loaded};
use crate::language::syntax::ast;
use crate::language::syntax::ast::Literal;

/// A resolved program, and the names by which the prompt can add to it.
#[derive(Clone, Default)]
pub struct Definitions<'a> {
    pub resolved: Resolved<'a>,
    pub names: Names<'a>,
}

#[derive(Clone, Default)]
pub struct Names<'a> {
    /// The user's functions are kept apart from the library's, because they hide those from the
    /// user's code and not from the library's.
    user_functions: HashMap<&'a str, FunctionId>,
    /// By the folder that can see the name, and the name.
    library_functions: HashMap<(&'a str, &'a str), FunctionId>,
    globals: HashMap<&'a str, Global>,
    /// The variables that a script assigns outside its functions. Each is a local of the script
    /// unless a function reads it, and then it has a global.
    script_variables: HashMap<&'a str, Option<Global>>,
    /// The names that the script's statements so far have assigned or declared.
    given_a_value: HashSet<&'a str>,
    /// The globals that named functions use.
    used_by_functions: HashSet<Global>,
    /// The globals that are used by lambdas written at the top level of the script.
    used_by_lambdas: HashSet<Global>,
    /// Only at the prompt: where the latest entry names a function.
    mentions: Vec<Mention<'a>>,
}

impl<'a> Names<'a> {
    /// The global that the name means now.
    fn global(&self, name: &str) -> Option<Global> {
        self.globals.get(name).copied().or_else(|| *self.script_variables.get(name)?)
    }

    fn rebind(&mut self, name: &'a str, global: Global) {
        self.globals.entry(name).and_modify(|declared| *declared = global);
        self.script_variables.insert(name, Some(global));
    }
}

/// Adds errors and warnings to `diagnostics`, and gives the tree if there was no error.
/// At the prompt, the result extends what `earlier` entries defined.
pub fn resolve<'a>(
    arena: &'a Bump,
    sources: &mut Sources,
    library: &mut Library<'a>,
    loaded: &Loaded<'a>,
    earlier: Option<&Definitions<'a>>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Definitions<'a>> {
    let definitions = despite_errors(arena, sources, library, loaded, earlier, &[], diagnostics);
    let is_sound = diagnostics.iter().all(|found| found.severity == Severity::Warning);
    is_sound.then_some(definitions)
}

/// Like [`resolve`], but gives the tree even if there were errors, for the checker. The library
/// functions named in `also` are resolved whether or not the program reaches them.
pub fn despite_errors<'a>(
    arena: &'a Bump,
    sources: &mut Sources,
    library: &mut Library<'a>,
    loaded: &Loaded<'a>,
    earlier: Option<&Definitions<'a>>,
    also: &[&str],
    diagnostics: &mut Vec<Diagnostic>,
) -> Definitions<'a> {
    let Definitions { resolved, names } = earlier.cloned().unwrap_or_default();
    let mut resolver = Resolver {
        arena,
        sources,
        library,
        diagnostics,
        resolved,
        replaceable: earlier.map(|earlier| earlier.names.user_functions.clone()),
        names,
        waiting: VecDeque::new(),
        scopes: Vec::new(),
        origin: Origin::User,
        edition: loaded.edition,
        in_script: false,
        by_dialect: Vec::new(),
        discarded_pipelines: Vec::new(),
        repeated_bytes: 0,
        summaries: Default::default(),
    };
    resolver.program(loaded, also);
    resolver.check_discarded_pipelines();
    let Resolver { resolved, names, by_dialect, .. } = resolver;
    let applying = by_dialect.into_iter().filter(|(dialect, _)| *dialect == resolved.dialect);
    diagnostics.extend(applying.map(|(_, diagnostic)| diagnostic));
    diagnostics.sort_by_key(|diagnostic| diagnostic.span.map(|span| span.start));
    Definitions { resolved, names }
}

struct Resolver<'a, 'run> {
    arena: &'a Bump,
    sources: &'run mut Sources,
    library: &'run mut Library<'a>,
    diagnostics: &'run mut Vec<Diagnostic>,
    resolved: Resolved<'a>,
    names: Names<'a>,
    /// Only at the prompt: the functions of earlier entries that this one has not yet redefined.
    replaceable: Option<HashMap<&'a str, FunctionId>>,
    /// Functions that are declared but not yet resolved.
    waiting: VecDeque<(FunctionId, &'a ast::Function<'a>)>,
    /// The function being resolved, and the lambdas open inside it.
    scopes: Vec<Scope<'a>>,
    /// Whose code is being resolved.
    origin: Origin,
    /// The edition of the code that is being resolved.
    edition: Edition,
    /// Whether the top level of a script is being resolved. It and its lambdas assign the script's
    /// variables, whereas a named function that assigns the same name gets a local.
    in_script: bool,
    /// Diagnostics to report only if the program turns out to be in the dialect beside them.
    by_dialect: Vec<(Dialect, Diagnostic)>,
    /// The pipelines that stand as statements. They are judged once every function has its body.
    discarded_pipelines: Vec<Expression<'a>>,
    summaries: missing_summaries::Summaries<'a>,
    /// A guard is compiled once for each leaf of its arm. This is the size in source bytes of all
    /// the extra copies so far.
    repeated_bytes: usize,
}

impl<'a> Resolver<'a, '_> {
    fn node(&self, kind: ResolvedKind<'a>, span: Span) -> Expression<'a> {
        Expression { kind: self.arena.alloc(kind), span }
    }

    fn literal(&self, literal: Literal<'a>, span: Span) -> Expression<'a> {
        self.node(ResolvedKind::Literal(literal), span)
    }

    fn list<T: Copy>(&self, items: &[T]) -> &'a [T] {
        self.arena.alloc_slice_copy(items)
    }

    /// Records a problem, and gives a `null` to stand in the tree in place of what was wrong.
    #[allow(clippy::boxed_local)]
    fn report(&mut self, diagnostic: Box<Diagnostic>) -> Expression<'a> {
        let stand_in = self.literal(Literal::Null, diagnostic.span.unwrap_or_default());
        self.diagnostics.push(*diagnostic);
        stand_in
    }

    /// Notes that the code needs at least that dialect. The library's code does not count.
    fn uses(&mut self, dialect: Dialect) {
        if self.origin == Origin::User {
            self.resolved.dialect = self.resolved.dialect.max(dialect);
        }
    }
}

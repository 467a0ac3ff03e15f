//! Follows the columns of tables through a program, to find misspelt ones and to complete names.
//!
//! The types know only that a value is a `Table`. This pass is an abstract interpretation beside
//! them: it goes through the resolved tree once, in the order of a run, and gives each value a
//! [`Shape`](shape::Shape) where a run would give it contents.
//!
//! ```text
//! table(k: ["a"], x: [1])         columns k, x
//!   |> group_by(.k)               columns k, x; grouped by k
//!   |> summarize(total: sum(.x))  columns k, total
//!   |> filter(.x > 0)             an error
//! ```
//!
//! A shape is an upper bound. It lists every column that the table *may* have, or else admits that
//! there may be others. After `if (c) t.y = 1`, the table may have `y`. So a name that the shape
//! rules out is missing in every run, and whatever cannot be followed is simply left open.
//!
//! | Module | Job |
//! |---|---|
//! | `names`, `shape` | What is known of a value |
//! | `changes`, `variables` | What each variable holds, across branches, loops and closures |
//! | `walk` | Statements, expressions and calls |
//! | `arguments`, `naming`, `verbs` | What each function of the library does with columns |
//! | `mistakes` | Which missing columns to report, since a program may test for one on purpose |

mod arguments;
mod changes;
mod mistakes;
mod names;
mod naming;
mod shape;
mod variables;
mod verbs;
mod walk;

use jme_vm::bytecode::{FunctionId, Global};
use jme_vm::value::Value;
use shape::Shape;
use walk::Walk;

use super::program::Program;
use super::survey::Survey;
use crate::language::diagnostics::{Diagnostic, Origin};
use crate::language::resolve::tree::{Body, Place, Resolved};

/// Gives the columns of a data file, from the name of the function that reads it and its path. It
/// is asked only about calls that set none of the reader's options.
pub type FileColumns<'a> = &'a dyn Fn(&str, &str) -> Option<Vec<String>>;

/// What completion writes at the cursor in place of a column's name.
pub const CURSOR: &str = "name_at_the_cursor";

/// An error for each column that is named in `roots` and cannot exist.
pub(super) fn misspelt(
    program: &Program,
    roots: &[FunctionId],
    files: FileColumns,
) -> Vec<Diagnostic> {
    let mut walk = Walk::new(program.resolved, &program.survey, files);
    walk.has_resolver_errors = program.has_resolver_errors;
    // The entry point comes first, because it gives the globals their values.
    for id in entry_point(program.resolved).into_iter().chain(roots.iter().copied()) {
        walk.named_function(id);
    }
    walk.mistakes.into_diagnostics()
}

/// The names that could stand where the prompt's last entry has [`CURSOR`], as far as they are
/// known. `variables` are the values that earlier entries have left.
pub fn at_cursor<'v>(
    resolved: &Resolved,
    variables: impl Iterator<Item = (Global, &'v Value)>,
    files: FileColumns,
) -> Vec<String> {
    let Some(entry) = entry_point(resolved) else { return Vec::new() };
    // The cursor is in the entry's statements, or in one of the functions that the entry defines.
    let start = resolved.functions[entry.0 as usize].span.start;
    let defined = (0..).map(FunctionId).zip(&resolved.functions).filter(|(_, function)| {
        function.origin == Origin::User
            && function.signature.name.is_some()
            && function.span.start >= start
    });
    let roots: Vec<_> = [entry].into_iter().chain(defined.map(|(id, _)| id)).collect();
    let survey = Survey::of(resolved, &roots, &Default::default());
    let mut walk = Walk::new(resolved, &survey, files);
    variables
        .for_each(|(global, value)| walk.variables.hold(Place::Global(global), Shape::of(value)));
    roots.into_iter().for_each(|id| _ = walk.named_function(id));
    walk.at_cursor.iter().map(|name| name.to_string()).collect()
}

fn entry_point(resolved: &Resolved) -> Option<FunctionId> {
    match resolved.functions.first()?.body {
        Body::Start { entry } => Some(entry),
        _ => None,
    }
}

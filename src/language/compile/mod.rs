//! Emits stack bytecode from the resolved tree.
//!
//! This is one walk over the tree, and it cannot fail, since the resolver has reported every
//! mistake. It emits plain stack code and leaves the choice of registers and superinstructions to
//! the machine's fuser. Its one analysis is of *last reads*: a local that is read for the last time
//! is moved and not copied, so that a map or a vector with one holder can be changed in place.

mod assignments;
mod emitter;
mod expressions;
mod matching;
mod statements;

use emitter::Emitter;
use jme_vm::bytecode::{Body, Function, Intrinsic, Program};

use crate::language::diagnostics::Span;
use crate::language::resolve::tree;
use crate::language::resolve::tree::Resolved;

/// What the compiler is told of a native. The default promises nothing.
#[derive(Clone, Copy, Default)]
pub struct NativeTraits {
    /// How `jme -b` refers to it, counting from 1.
    pub number: u32,
    pub intrinsic: Option<Intrinsic>,
    /// Whether it changes its first argument in place when nobody else holds that. Such a native
    /// must leave the argument as it was if it fails.
    pub reuses_first_argument: bool,
    /// Whether it changes nothing, and gives the same result each time. Only the natives that are
    /// common in an index are marked.
    pub only_reads: bool,
}

/// Gives the program, and for each instruction the source that it came from. `natives` is indexed
/// by function id.
pub fn compile(resolved: &Resolved, natives: &[NativeTraits]) -> (Program, Vec<Span>) {
    let mut emitter = Emitter::new(resolved, natives);
    let mut functions = Vec::with_capacity(resolved.functions.len());
    for (function, native) in resolved.functions.iter().zip(natives) {
        let body = match &function.body {
            tree::Body::Code(routine) | tree::Body::GlobalReader(routine) => {
                Body::Code(emitter.routine(function, routine))
            }
            tree::Body::Start { entry } => Body::Code(emitter.start(function, *entry)),
            tree::Body::Native(_) | tree::Body::Pending => {
                Body::Native { number: native.number, intrinsic: native.intrinsic }
            }
            tree::Body::Constructor { constructor, .. } => Body::Constructor(constructor.clone()),
        };
        functions.push(Function { signature: function.signature.clone(), body });
    }
    let globals = resolved.globals.iter().map(|&name| name.to_owned()).collect();
    let Emitter { code, spans, constants, .. } = emitter;
    (Program { code, functions, constants, globals }, spans)
}

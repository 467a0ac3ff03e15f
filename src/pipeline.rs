//! From source text to a program that is ready to run.

use bumpalo::Bump;

use crate::diagnostics::{Diagnostic, Sources};
use crate::load::{self, Input, Library, LibraryChoice};
use crate::resolve::tree::Resolved;
use crate::runtime::Executable;
use crate::{compile, resolve};

/// Adds warnings to `diagnostics`, and errors if there is no result.
pub fn build(
    input: Input,
    library: &LibraryChoice,
    sources: &mut Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Executable> {
    let arena = Bump::new();
    let loaded = load::load(&arena, sources, diagnostics, input)
        .and_then(|loaded| Ok((loaded, Library::open(&arena, sources, library)?)));
    let (loaded, mut library) = loaded.map_err(|error| diagnostics.push(*error)).ok()?;
    let definitions = resolve::resolve(&arena, sources, &mut library, &loaded, None, diagnostics)?;
    Some(assemble(&definitions.resolved))
}

pub fn assemble(resolved: &Resolved) -> Executable {
    let (program, spans) = compile::compile(resolved);
    Executable::new(program, spans, resolved)
}

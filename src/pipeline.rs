//! From source text to a program that is ready to run.

use bumpalo::Bump;

use crate::diagnostics::{Diagnostic, Sources};
use crate::load::{self, Input, Library, LibraryChoice};
use crate::runtime::Executable;
use crate::{compile, resolve};

/// Adds warnings to `diagnostics`, and errors if there is no result.
pub fn build(
    input: Input,
    library: &LibraryChoice,
    sources: &mut Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Executable> {
    let (arena, form) = (Bump::new(), input.form);
    let loaded = load::load(&arena, sources, diagnostics, input)
        .and_then(|items| Ok((items, Library::open(&arena, sources, library)?)));
    let (items, library) = loaded.map_err(|error| diagnostics.push(*error)).ok()?;
    let resolved = resolve::resolve(&arena, sources, library, &items, form, diagnostics)?;
    let (program, spans) = compile::compile(&resolved);
    Some(Executable::new(program, spans, &resolved))
}

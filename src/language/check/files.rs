//! Checks a source text: loads and resolves it as a run would, and chooses the functions to check.

use bumpalo::Bump;
use jme_base::Edition;
use jme_platform::Files;
use jme_vm::bytecode::FunctionId;

use super::{Enums, Options, Report};
use crate::language::diagnostics::{Diagnosed, Origin, Severity, Sources};
use crate::language::load::{Input, Library, LibraryChoice, Loaded, Role};
use crate::language::resolve::Definitions;
use crate::language::resolve::tree::Body;
use crate::language::syntax::ast::Item;
use crate::language::{load, resolve, syntax};

/// Checks a program or a script. The text needs no `main`, so that a file of helpers, or one of the
/// library's own files, can be checked alone.
pub fn check(
    input: Input,
    library: &LibraryChoice,
    files: &dyn Files,
    sources: &mut Sources,
    options: Options,
) -> Report {
    let mut report = Report::default();
    if let Err(error) = fill(&mut report, input, library, files, sources, options) {
        report.diagnostics.push(*error);
    }
    report.diagnostics.sort_by_key(|diagnostic| diagnostic.span.map(|span| span.start));
    report
}

fn fill(
    report: &mut Report,
    input: Input,
    choice: &LibraryChoice,
    files: &dyn Files,
    sources: &mut Sources,
    options: Options,
) -> Diagnosed<()> {
    let arena = Bump::new();
    let mut library_names = Vec::new();
    let loaded = if choice.files()?.iter().any(|file| file.text == input.text) {
        let source = sources.add(input.name, input.text, Origin::Library)?;
        let items = syntax::parse_library(&arena, &source.text, source.start)?;
        library_names.extend(items.iter().filter_map(|item| match item {
            Item::Function(function) => Some(function.name.text),
            _ => None,
        }));
        Loaded {
            items: Vec::new(),
            role: Role::Snippet,
            edition: Edition::One,
            start: Default::default(),
            reader: None,
        }
    } else {
        load::load(&arena, sources, &mut report.diagnostics, files, input)?
    };
    let is_runnable = loaded.items.iter().any(|item| match item {
        Item::Function(function) => function.name.text == "main",
        _ => item.is_statement(),
    });
    let loaded = Loaded { role: if is_runnable { loaded.role } else { Role::Snippet }, ..loaded };

    let mut library = Library::open(&arena, sources, choice)?;
    let Definitions { resolved, .. } = resolve::despite_errors(
        &arena,
        sources,
        &mut library,
        &loaded,
        None,
        &library_names,
        &mut report.diagnostics,
    );
    let has_resolver_errors =
        report.diagnostics.iter().any(|found| found.severity == Severity::Error);
    let enums = Enums::gather(&arena, loaded.items, &mut library, sources);
    let roots = (0..).map(FunctionId).zip(&resolved.functions).filter(|&(id, function)| {
        let is_entry = matches!(resolved.functions[0].body, Body::Start { entry } if entry == id);
        match function.signature.name.as_deref() {
            Some(name) => function.origin == Origin::User || library_names.contains(&name),
            None => is_entry && id != FunctionId(0),
        }
    });
    let roots: Vec<_> = roots.map(|(id, _)| id).collect();
    super::check_program(&resolved, sources, enums, &roots, has_resolver_errors, options, report);
    Ok(())
}

//! Reads a program and the files that it imports.
//!
//! All the files of a program share one namespace, so loading gives one flat list of items. A file
//! that is imported twice is read once, and imports that form a cycle are an error.

use std::path::{Path, PathBuf};

use bumpalo::Bump;
use foldhash::HashMap;
use jme_base::Edition;
use jme_base::wording::describe_io;
use jme_platform::Files;

use super::Reader;
use super::input::{Input, Role, read_source_file};
use crate::language::diagnostics::{Diagnosed, Diagnostic, Sources, Span};
use crate::language::syntax::ast::Item;
use crate::language::syntax::declared_edition;

pub struct Loaded<'a> {
    /// The items of the input, and of every file that it imports.
    pub items: Vec<Item<'a>>,
    pub role: Role,
    /// That of the input, and so of the statements among the items.
    pub edition: Edition,
    /// Where the input starts.
    pub start: Span,
    /// For `jme -t`, the call whose table is piped into the last statement.
    pub reader: Option<Reader<'a>>,
}

pub fn load<'a>(
    arena: &'a Bump,
    sources: &mut Sources,
    warnings: &mut Vec<Diagnostic>,
    files: &dyn Files,
    mut input: Input,
) -> Diagnosed<Loaded<'a>> {
    let mut loader = Loader {
        arena,
        sources,
        warnings,
        files,
        items: Vec::new(),
        open: Vec::new(),
        imported: HashMap::default(),
    };
    let (role, table) = (input.role, input.table.take());
    let (start, edition) = loader.file(input)?;
    let reader = table.map(|table| table.reader(arena, loader.sources, edition)).transpose()?;
    // A one-liner starts with its reader.
    let start = reader.map_or(start, |reader| reader.span);
    Ok(Loaded { items: loader.items, role, edition, start, reader })
}

struct Loader<'a, 'run> {
    arena: &'a Bump,
    sources: &'run mut Sources,
    warnings: &'run mut Vec<Diagnostic>,
    files: &'run dyn Files,
    items: Vec<Item<'a>>,
    /// The files whose imports are being read, outermost first.
    open: Vec<Option<PathBuf>>,
    /// The canonical path of every file that has been imported, with the edition that it took from
    /// its importer, unless it has its own.
    imported: HashMap<PathBuf, Option<Edition>>,
}

impl Loader<'_, '_> {
    /// Adds the items of a file and of its imports. Gives the place where the file starts, and its
    /// edition.
    fn file(&mut self, input: Input) -> Diagnosed<(Span, Edition)> {
        let (is_imported, path) = (input.role == Role::Import, input.path.clone());
        let (parsed, start) = input.parse(self.arena, self.sources)?;
        self.warnings.extend(parsed.warnings);
        let folder = path.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
        self.open.push(path.clone());
        for &item in parsed.items {
            match item {
                // An imported `main` is left out, so that one file can be both a program and a
                // collection of helpers.
                Item::Function(function) if is_imported && function.name.text == "main" => continue,
                Item::Import { path, span } => {
                    jme_base::with_stack(|| self.import(folder.join(path), span, parsed.edition))?;
                }
                _ => {}
            }
            self.items.push(item);
        }
        self.open.pop();
        Ok((start, parsed.edition))
    }

    fn import(&mut self, path: PathBuf, span: Span, edition: Edition) -> Diagnosed<()> {
        let name = path.display().to_string();
        let unreadable = |error| {
            Diagnostic::error(format!("cannot import {name}: {}", describe_io(&error)), span)
        };
        let identity = self.files.canonical(&path).map_err(unreadable)?;
        let mut open = self.open.iter().flatten();
        if open.any(|open| self.files.canonical(open).is_ok_and(|open| open == identity)) {
            let chain =
                self.open.iter().flatten().chain([&path]).map(|file| file.display().to_string());
            let chain = chain.collect::<Vec<_>>().join(" imports ");
            return Err(Diagnostic::error(format!("these imports form a cycle: {chain}"), span)
                .with_help("remove one: all the files of a program see each other's functions"));
        }
        if let Some(&earlier) = self.imported.get(&identity) {
            if let Some(earlier) =
                earlier.filter(|&earlier| earlier != edition).map(Edition::number)
            {
                let problem = format!("{name} has already been imported as edition {earlier}");
                let help = format!(
                    "open it with `edition {earlier};`, or with the edition that it is written in"
                );
                self.warnings.push(*Diagnostic::warning(problem, span).with_help(help));
            }
            return Ok(());
        }
        let text = read_source_file(self.files, &path).map_err(unreadable)?;
        self.imported.insert(identity, declared_edition(&text).is_none().then_some(edition));
        let (role, edition, path) = (Role::Import, Some(edition), Some(path));
        self.file(Input { edition, path, ..Input::new(name, text, role) }).map(drop)
    }
}

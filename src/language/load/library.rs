//! Finds the library's definitions by name.
//!
//! The embedded library is indexed at build time and parsed one definition at a time, so start-up
//! does not grow with it. An edited copy, given with `--stdlib`, is parsed whole. Natives are part
//! of the binary, so their declarations come from the embedded library in either case.
//!
//! A public name is visible everywhere, and has one definition. A private name, which starts with
//! `_`, is visible in the folder that defines it and in the folders below. Several folders may
//! define the same private name, and the nearest definition wins.

use bumpalo::Bump;
use foldhash::HashMap;

use super::conventions::{Declarations, TOP_FOLDER, folder_of, is_private, scope_of};
use super::library_files::{INDEX, IndexEntry, LibraryChoice, LibraryFile};
use crate::language::diagnostics::{Diagnosed, Diagnostic, Origin, Sources, Span};
use crate::language::syntax;
use crate::language::syntax::ast::Item;

/// A function or an enum's constructor that the library has, and that may not be parsed yet.
#[derive(Clone, Copy)]
pub struct LibraryDefinition<'a> {
    pub name: &'a str,
    /// In a copy in the first release's format, every definition counts as in the top folder.
    pub folder: &'a str,
    /// Whether its file declares `//! dialect: tables`.
    pub is_about_tables: bool,
    code: Code<'a>,
}

impl<'a> LibraryDefinition<'a> {
    /// The folder in which, and below which, it can be named.
    pub fn scope(&self) -> &'a str {
        scope_of(self.name, self.folder)
    }
}

#[derive(Clone, Copy)]
enum Code<'a> {
    Embedded(&'static IndexEntry),
    Parsed(Item<'a>),
}

#[derive(Clone)]
pub struct Library<'a> {
    arena: &'a Bump,
    only_natives_embedded: bool,
    /// False for a copy in the first release's format, whose folders all share their private names.
    is_current_format: bool,
    /// What an edited copy defines, by name.
    edited: HashMap<&'a str, Vec<LibraryDefinition<'a>>>,
    /// The folder in which an edited copy declares each native.
    native_folders: HashMap<&'a str, &'a str>,
    /// Where each embedded file that has been used starts among the sources.
    starts: HashMap<usize, u32>,
    /// The folder of each of the library's files among the sources, by where the file starts.
    folders: HashMap<u32, &'a str>,
}

impl<'a> Library<'a> {
    pub fn embedded(arena: &'a Bump) -> Self {
        Self {
            arena,
            only_natives_embedded: false,
            is_current_format: true,
            edited: HashMap::default(),
            native_folders: HashMap::default(),
            starts: HashMap::default(),
            folders: HashMap::default(),
        }
    }

    pub fn open(arena: &'a Bump, sources: &mut Sources, choice: &LibraryChoice) -> Diagnosed<Self> {
        let only_natives_embedded = !matches!(choice, LibraryChoice::Embedded);
        let mut library = Self { only_natives_embedded, ..Self::embedded(arena) };
        let LibraryChoice::Folder(root, _) = choice else { return Ok(library) };

        let files = choice.files()?;
        let read = |file: &LibraryFile| {
            Declarations::read(&file.text).map_err(|reason| {
                let path = root.join(&file.name);
                Diagnostic::unplaced(format!("cannot use {}: {reason}", path.display()))
            })
        };
        let declarations = files.iter().map(read).collect::<Diagnosed<Vec<_>>>()?;
        library.is_current_format = declarations.iter().any(|file| file.is_current_format);
        for (LibraryFile { name, text }, declared) in files.into_iter().zip(declarations) {
            let folder = if library.is_current_format { folder_of(&name) } else { TOP_FOLDER };
            let folder = &*arena.alloc_str(folder);
            let source =
                sources.add(root.join(name).display().to_string(), text, Origin::Library)?;
            library.folders.insert(source.start, folder);
            let items = syntax::parse_library(arena, &source.text, source.start)?;
            items.iter().try_for_each(|&item| library.define(item, folder, declared))?;
        }
        Ok(library)
    }

    /// Every definition of `name`, whoever can see it.
    pub fn definitions(&self, name: &str) -> impl Iterator<Item = LibraryDefinition<'a>> {
        let embedded = IndexEntry::all_named(name).filter(|entry| self.offers(entry));
        let embedded = embedded.map(|entry| LibraryDefinition {
            name: entry.name,
            folder: self.embedded_folder(entry),
            is_about_tables: entry.file().is_about_tables,
            code: Code::Embedded(entry),
        });
        embedded.chain(self.edited.get(name).into_iter().flatten().copied())
    }

    /// What `name` means where it is written. A user's code sees only public names.
    pub fn look_up(
        &self,
        sources: &Sources,
        name: &str,
        written_at: Span,
    ) -> Option<LibraryDefinition<'a>> {
        if !is_private(name) {
            return self.definitions(name).next();
        }
        let folder = self.folder_at(sources, written_at)?;
        let visible = self.definitions(name).filter(|found| folder.starts_with(found.scope()));
        visible.max_by_key(|found| found.scope().len())
    }

    /// What `name` means in the top folder.
    pub fn look_up_at_top(&self, name: &str) -> Option<LibraryDefinition<'a>> {
        self.definitions(name).find(|found| found.scope() == TOP_FOLDER)
    }

    /// The error for library code whose `name` meant nothing, if another folder defines it.
    pub fn privacy_error(
        &self,
        sources: &Sources,
        name: &str,
        written_at: Span,
    ) -> Option<Box<Diagnostic>> {
        self.folder_at(sources, written_at)?;
        let owner = self.definitions(name).find(|found| found.scope() != TOP_FOLDER)?.folder;
        let problem = format!("`{name}` is private to the library's folder `{owner}`");
        let help = "to share it, move it up to a folder that holds both it and this file";
        Some(Diagnostic::error(problem, written_at).with_help(help))
    }

    /// The function or enum that makes a definition.
    pub fn parse(
        &mut self,
        sources: &mut Sources,
        definition: LibraryDefinition<'a>,
    ) -> Diagnosed<Option<Item<'a>>> {
        let entry = match definition.code {
            Code::Parsed(item) => return Ok(Some(item)),
            Code::Embedded(entry) => entry,
        };
        let file_start = match self.starts.get(&entry.file) {
            Some(&start) => start,
            None => {
                let file = entry.file();
                let path = format!("stdlib/{}", file.name);
                let start = sources.add(path, file.text, Origin::Library)?.start;
                self.starts.insert(entry.file, start);
                self.folders.insert(start, file.folder);
                start
            }
        };
        let start = file_start + entry.bytes.start as u32;
        Ok(syntax::parse_library(self.arena, entry.text(), start)?.first().copied())
    }

    /// The function or enum that defines `name` in any folder, for tools that show the library.
    pub fn find(&mut self, sources: &mut Sources, name: &str) -> Diagnosed<Option<Item<'a>>> {
        let first = self.definitions(name).next();
        first.map_or(Ok(None), |definition| self.parse(sources, definition))
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        let embedded = INDEX.iter().filter(|entry| self.offers(entry)).map(|entry| entry.name);
        embedded.chain(self.edited.values().flatten().map(|definition| definition.name))
    }

    pub fn public_names(&self) -> impl Iterator<Item = &'a str> {
        self.names().filter(|name| !is_private(name))
    }

    /// Whether the embedded library has `name`, though this run leaves it out.
    pub fn leaves_out(&self, name: &str) -> bool {
        IndexEntry::all_named(name).any(|entry| !self.offers(entry))
    }

    /// There is none for a place in the user's code.
    fn folder_at(&self, sources: &Sources, span: Span) -> Option<&'a str> {
        self.folders.get(&sources.containing(span)?.start).copied()
    }

    fn embedded_folder(&self, entry: &IndexEntry) -> &'a str {
        match self.is_current_format {
            true => self.native_folders.get(entry.name).copied().unwrap_or(entry.file().folder),
            false => TOP_FOLDER,
        }
    }

    /// Whether this run uses an embedded definition. An edited copy may replace even a native.
    fn offers(&self, entry: &IndexEntry) -> bool {
        !self.only_natives_embedded
            || entry.is_native() && !self.is_edited(entry.name, self.embedded_folder(entry))
    }

    /// Whether an edited copy has a definition that another of `name` in `folder` would clash with.
    fn is_edited(&self, name: &str, folder: &str) -> bool {
        let scope = scope_of(name, folder);
        self.edited.get(name).into_iter().flatten().any(|definition| definition.scope() == scope)
    }

    /// Adds an item from a file of an edited copy.
    fn define(&mut self, item: Item<'a>, folder: &'a str, declared: Declarations) -> Diagnosed<()> {
        let misplaced = |span| Diagnostic::error("a library holds only functions and enums", span);
        let names = match item {
            Item::Function(function) if function.body.is_none() => {
                self.native_folders.insert(function.name.text, folder);
                return Ok(());
            }
            Item::Function(function) => vec![function.name],
            Item::Enum(enumeration) => {
                enumeration.constructors.iter().map(|case| case.name).collect()
            }
            Item::Global(name) => return Err(misplaced(name.span)),
            Item::Import { span, .. } | Item::Edition(_, span) => return Err(misplaced(span)),
            Item::Statement(statement) => return Err(misplaced(statement.span)),
        };
        for (name, span) in names.into_iter().map(|name| (name.text, name.span)) {
            if self.is_edited(name, folder) {
                return Err(Diagnostic::error(format!("the library defines `{name}` twice"), span));
            }
            // An older copy declares nothing, so each function follows its embedded namesake.
            let is_about_tables = declared.is_about_tables
                || !self.is_current_format
                    && IndexEntry::all_named(name).any(|entry| entry.file().is_about_tables);
            let code = Code::Parsed(item);
            let definition = LibraryDefinition { name, folder, is_about_tables, code };
            self.edited.entry(name).or_default().push(definition);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;

    #[test]
    fn the_index_finds_what_the_parser_finds() {
        let (arena, mut sources) = (Bump::new(), Sources::default());
        let folder = LibraryChoice::folder(
            &jme_system::files::FileSystem,
            Path::new(env!("CARGO_MANIFEST_DIR")).join("stdlib"),
        );
        let mut parsed = Library::open(&arena, &mut sources, &folder).unwrap();
        let mut indexed = Library::open(&arena, &mut sources, &LibraryChoice::Embedded).unwrap();
        let mut names: Vec<_> = parsed.names().collect();
        names.sort_unstable();
        assert_eq!(names, indexed.names().collect::<Vec<_>>());
        for name in names {
            let [whole, alone] = [&mut parsed, &mut indexed].map(|library| {
                let definitions: Vec<_> = library.definitions(name).collect();
                let describe = |found| {
                    let item = library.parse(&mut sources, found).unwrap().unwrap();
                    (found.scope(), found.is_about_tables, syntax::print(&[item]))
                };
                let mut described: Vec<_> = definitions.into_iter().map(describe).collect();
                described.sort();
                described
            });
            assert_eq!(whole, alone);
        }
    }
}

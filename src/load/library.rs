//! Finds library definitions by name. The embedded library is indexed at build time and
//! parsed one definition at a time, so start-up does not grow with it.

use std::borrow::Cow;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::{fs, io};

use bumpalo::Bump;
use foldhash::HashMap;

use super::imports::read_source_file;
use crate::diagnostics::{Diagnosed, Diagnostic, Origin, Sources, describe_io};
use crate::syntax::ast::Item;
use crate::syntax::{self, Form};

struct File {
    name: &'static str,
    text: &'static str,
}

struct Entry {
    name: &'static str,
    file: usize,
    text: Range<usize>,
}

include!(concat!(env!("OUT_DIR"), "/library_index.rs"));

impl Entry {
    fn text(&self) -> &'static str {
        &FILES[self.file].text[self.text.clone()]
    }
}

#[derive(Clone, Default)]
pub enum LibraryChoice {
    #[default]
    Embedded,
    /// An edited copy of stdlib/.
    Folder(PathBuf),
    /// Only the natives.
    None,
}

/// One of the library's files, by its path within the library.
pub struct LibraryFile {
    pub name: String,
    pub text: Cow<'static, str>,
}

impl LibraryChoice {
    /// The whole text, in order of path.
    pub fn files(&self) -> Diagnosed<Vec<LibraryFile>> {
        let Self::Folder(folder) = self else {
            let file = |file: &File| LibraryFile { name: file.name.into(), text: file.text.into() };
            return Ok(FILES.iter().map(file).collect());
        };
        let mut files = Vec::new();
        read_folder(folder, "", &mut files)?;
        if files.is_empty() {
            let problem = format!("{} holds no library: it has no .jme files", folder.display());
            return Err(Diagnostic::unplaced(problem));
        }
        Ok(files)
    }
}

fn read_folder(folder: &Path, prefix: &str, files: &mut Vec<LibraryFile>) -> Diagnosed<()> {
    let unreadable = |path: &Path, error: io::Error| {
        let (path, reason) = (path.display(), describe_io(&error));
        Diagnostic::unplaced(format!("cannot read the library at {path}: {reason}"))
    };
    let paths = fs::read_dir(folder)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>());
    let mut paths = paths.map_err(|error| unreadable(folder, error))?;
    paths.sort();
    for path in paths {
        let name = format!("{prefix}{}", path.file_name().unwrap_or_default().display());
        if path.is_dir() && !path.is_symlink() {
            read_folder(&path, &format!("{name}/"), files)?;
        } else if path.extension().is_some_and(|extension| extension == "jme") {
            let text = read_source_file(&path).map_err(|error| unreadable(&path, error))?;
            files.push(LibraryFile { name, text: text.into() });
        }
    }
    Ok(())
}

pub struct Library<'a> {
    arena: &'a Bump,
    /// Natives are part of the binary, so their declarations always come from it.
    only_natives_embedded: bool,
    edited: HashMap<&'a str, Item<'a>>,
    /// Where each embedded file that has been used lies among the sources.
    starts: HashMap<usize, u32>,
}

impl<'a> Library<'a> {
    pub fn open(arena: &'a Bump, sources: &mut Sources, choice: &LibraryChoice) -> Diagnosed<Self> {
        let mut library = Self {
            arena,
            only_natives_embedded: !matches!(choice, LibraryChoice::Embedded),
            edited: HashMap::default(),
            starts: HashMap::default(),
        };
        if let LibraryChoice::Folder(folder) = choice {
            for LibraryFile { name, text } in choice.files()? {
                let path = folder.join(name).display().to_string();
                let source = sources.add(path, text, Origin::Library)?;
                let parsed = syntax::parse(arena, &source.text, source.start, Form::Library)?;
                parsed.items.iter().try_for_each(|&item| library.define(item))?;
            }
        }
        Ok(library)
    }

    /// The function or enum that defines `name`.
    pub fn find(&mut self, sources: &mut Sources, name: &str) -> Diagnosed<Option<Item<'a>>> {
        let entry = INDEX.binary_search_by_key(&name, |entry| entry.name).ok().map(|at| &INDEX[at]);
        let Some(entry) = entry.filter(|entry| self.offers(entry)) else {
            return Ok(self.edited.get(name).copied());
        };
        let start = match self.starts.get(&entry.file) {
            Some(&start) => start,
            None => {
                let File { name, text } = FILES[entry.file];
                let start = sources.add(format!("stdlib/{name}"), text, Origin::Library)?.start;
                *self.starts.entry(entry.file).or_insert(start)
            }
        };
        let start = start + entry.text.start as u32;
        Ok(syntax::parse(self.arena, entry.text(), start, Form::Library)?.items.first().copied())
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        let embedded = INDEX.iter().filter(|entry| self.offers(entry)).map(|entry| entry.name);
        embedded.chain(self.edited.keys().copied())
    }

    pub fn public_names(&self) -> impl Iterator<Item = &'a str> {
        self.names().filter(|name| !name.starts_with('_'))
    }

    /// Whether the embedded library has `name`, though this run leaves it out.
    pub fn leaves_out(&self, name: &str) -> bool {
        INDEX.iter().any(|entry| entry.name == name && !self.offers(entry))
    }

    fn offers(&self, entry: &Entry) -> bool {
        !self.only_natives_embedded
            || entry.text().starts_with("native ") && !self.edited.contains_key(entry.name)
    }

    fn define(&mut self, item: Item<'a>) -> Diagnosed<()> {
        let misplaced = |span| Diagnostic::error("a library holds only functions and enums", span);
        let names = match item {
            Item::Function(function) if function.body.is_none() => return Ok(()),
            Item::Function(function) => vec![function.name],
            Item::Enum(enumeration) => {
                enumeration.constructors.iter().map(|case| case.name).collect()
            }
            Item::Global(name) => return Err(misplaced(name.span)),
            Item::Import { span, .. } => return Err(misplaced(span)),
            Item::Statement(statement) => return Err(misplaced(statement.span)),
        };
        match names.into_iter().find(|name| self.edited.insert(name.text, item).is_some()) {
            Some(name) => Err(Diagnostic::error(
                format!("the library defines `{}` twice", name.text),
                name.span,
            )),
            None => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_index_finds_what_the_parser_finds() {
        let (arena, mut sources) = (Bump::new(), Sources::default());
        let folder = LibraryChoice::Folder(Path::new(env!("CARGO_MANIFEST_DIR")).join("stdlib"));
        let mut parsed = Library::open(&arena, &mut sources, &folder).unwrap();
        let mut indexed = Library::open(&arena, &mut sources, &LibraryChoice::Embedded).unwrap();
        let mut names: Vec<_> = parsed.names().collect();
        names.sort_unstable();
        assert_eq!(names, indexed.names().collect::<Vec<_>>());
        for name in names {
            let [whole, alone] = [&mut parsed, &mut indexed].map(|library| {
                syntax::print(&[library.find(&mut sources, name).unwrap().unwrap()])
            });
            assert_eq!(whole, alone);
        }
    }
}

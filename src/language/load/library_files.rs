//! The library's text: the files of stdlib/ that build.rs embeds, or those of an edited copy.

use std::borrow::Cow;
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use jme_base::wording::describe_io;
use jme_platform::Files;

use super::input::read_source_file;
use crate::language::diagnostics::{Diagnosed, Diagnostic};

pub(super) struct EmbeddedFile {
    pub name: &'static str,
    pub text: &'static str,
    pub folder: &'static str,
    pub is_about_tables: bool,
}

/// Where one name is defined in the embedded files.
pub(super) struct IndexEntry {
    pub name: &'static str,
    /// A position in `FILES`.
    pub file: usize,
    pub bytes: Range<usize>,
}

// Defines `FILES`, in order of path, and `INDEX`, in order of name.
include!(concat!(env!("OUT_DIR"), "/library_index.rs"));

impl IndexEntry {
    /// There are several only if several folders use the same private name.
    pub fn all_named(name: &str) -> impl Iterator<Item = &'static Self> {
        let first = INDEX.partition_point(|entry| entry.name < name);
        INDEX[first..].iter().take_while(move |entry| entry.name == name)
    }

    pub fn file(&self) -> &'static EmbeddedFile {
        &FILES[self.file]
    }

    pub fn text(&self) -> &'static str {
        &self.file().text[self.bytes.clone()]
    }

    pub fn is_native(&self) -> bool {
        self.text().starts_with("native ")
    }
}

/// Which library a run uses.
#[derive(Clone, Default)]
pub enum LibraryChoice {
    #[default]
    Embedded,
    /// An edited copy of stdlib/. If it could not be read, the error is kept until the library is
    /// needed.
    Folder(PathBuf, Diagnosed<Vec<LibraryFile>>),
    /// Only the natives.
    None,
}

/// One of the library's files, by its path within the library.
#[derive(Clone)]
pub struct LibraryFile {
    pub name: String,
    pub text: Cow<'static, str>,
}

impl LibraryChoice {
    pub fn folder(files: &dyn Files, folder: PathBuf) -> Self {
        let mut found = Vec::new();
        let read = read_folder(files, &folder, "", &mut found).and_then(|()| {
            let problem = format!("{} holds no library: it has no .jme files", folder.display());
            if found.is_empty() { Err(Diagnostic::unplaced(problem)) } else { Ok(found) }
        });
        Self::Folder(folder, read)
    }

    /// Every file of the library, in order of path.
    pub fn files(&self) -> Diagnosed<Vec<LibraryFile>> {
        let embedded =
            |file: &EmbeddedFile| LibraryFile { name: file.name.into(), text: file.text.into() };
        match self {
            Self::Folder(_, files) => files.clone(),
            _ => Ok(FILES.iter().map(embedded).collect()),
        }
    }
}

fn read_folder(
    files: &dyn Files,
    folder: &Path,
    prefix: &str,
    found: &mut Vec<LibraryFile>,
) -> Diagnosed<()> {
    let unreadable = |path: &Path, error: io::Error| {
        let (path, reason) = (path.display(), describe_io(&error));
        Diagnostic::unplaced(format!("cannot read the library at {path}: {reason}"))
    };
    let mut paths = files.list(folder).map_err(|error| unreadable(folder, error))?;
    let real_folder = files.canonical(folder).map_err(|error| unreadable(folder, error))?;
    // A link to a folder is passed over, since it could lead round in a circle.
    let is_subfolder = |path: &Path| {
        let real = files.canonical(path).ok().filter(|_| files.is_folder(path));
        real.is_some_and(|real| Some(real) == path.file_name().map(|name| real_folder.join(name)))
    };
    paths.sort();
    for path in paths {
        let name = format!("{prefix}{}", path.file_name().unwrap_or_default().display());
        if is_subfolder(&path) {
            read_folder(files, &path, &format!("{name}/"), found)?;
        } else if path.extension().is_some_and(|extension| extension == "jme") {
            let text = read_source_file(files, &path).map_err(|error| unreadable(&path, error))?;
            found.push(LibraryFile { name, text: text.into() });
        }
    }
    Ok(())
}

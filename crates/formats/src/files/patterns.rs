//! Finds the files that a pattern such as `logs/*.csv` stands for.
//!
//! A pattern is followed one part at a time, from folder to folder. At each step, something that
//! has exactly the part's name wins, so a folder called `data [old]` needs no escaping.

use std::path::{Path, PathBuf};

use foldhash::HashSet;
use glob::{MatchOptions, Pattern};
use jme_base::wording::describe_io;
use jme_base::{Fault, Outcome, checkpoint, fail};
use jme_platform::{Files, folder_of};

/// As in a shell, a wildcard does not match the dot that hides a file.
const AS_IN_A_SHELL: MatchOptions = MatchOptions {
    case_sensitive: true,
    require_literal_separator: true,
    require_literal_leading_dot: true,
};

fn has_wildcards(text: &str) -> bool {
    text.contains(['*', '?', '['])
}

/// Whether the text stands for the files that match it, and not for the one of that name.
pub fn is_pattern(files: &dyn Files, text: &str) -> bool {
    has_wildcards(text) && !files.exists(text.as_ref())
}

/// The paths that a reader is to read for one that it was given. There is at least one.
pub fn expand(files: &dyn Files, text: &str) -> Outcome<Vec<String>> {
    if !is_pattern(files, text) {
        return Ok(vec![text.into()]);
    }
    match list(files, text)? {
        paths if paths.is_empty() => Err(Fault::new(format!("no file matches `{text}`"))),
        paths => Ok(paths),
    }
}

/// The files that match a pattern, or that are in a folder, in sorted order.
pub fn list(files: &dyn Files, pattern: &str) -> Outcome<Vec<String>> {
    let whole = Path::new(pattern);
    let mut parts: Vec<_> = whole.iter().filter_map(|part| part.to_str()).collect();
    if files.is_folder(whole) || parts.last() == Some(&"**") {
        parts.push("*");
    }
    let plain = parts.iter().take_while(|part| !has_wildcards(part)).count();
    let (start, rest) = parts.split_at(plain.min(parts.len().saturating_sub(1)));
    let search = Search { files, pattern };
    let mut paths = vec![PathBuf::from_iter(start)];
    if !start.is_empty() && !files.is_folder(&paths[0]) {
        fail!("no file matches `{pattern}`: there is no folder `{}`", paths[0].display());
    }
    for part in rest {
        let folders = paths.iter().filter(|path| files.is_folder(as_folder(path)));
        let found = folders.map(|folder| search.matches_in(folder, part));
        paths = found.collect::<Outcome<Vec<_>>>()?.concat();
        paths.sort_unstable();
        paths.dedup();
    }
    let as_text = |path: &PathBuf| match path.to_str() {
        Some(text) => Ok(text.to_owned()),
        None => fail!("`{pattern}` matches `{}`, whose name is not UTF-8", path.display()),
    };
    let found = paths.iter().filter(|path| files.exists(path) && !files.is_folder(path));
    let mut texts = found.map(as_text).collect::<Outcome<Vec<_>>>()?;
    texts.sort_unstable();
    Ok(texts)
}

/// The current folder is kept as the empty path, so that what is found in it gets no `./`.
fn as_folder(path: &Path) -> &Path {
    if path.as_os_str().is_empty() { folder_of(path) } else { path }
}

struct Search<'a> {
    files: &'a dyn Files,
    pattern: &'a str,
}

impl Search<'_> {
    /// What one part of the pattern stands for in a folder.
    fn matches_in(&self, folder: &Path, part: &str) -> Outcome<Vec<PathBuf>> {
        let exact = folder.join(part);
        if !has_wildcards(part) || self.files.exists(&exact) {
            return Ok(vec![exact]);
        } else if part == "**" {
            return self.tree(folder);
        }
        let matcher = Pattern::new(part).map_err(|_| {
            Fault::new(format!("there is no file `{}`, and it is not a pattern", self.pattern))
                .with_help("each `[` needs a `]`, and `**` must stand alone, as in `logs/**/*.csv`")
        })?;
        self.entries(folder, |name| matcher.matches_with(name, AS_IN_A_SHELL))
    }

    /// A folder and all those below it. Links can lead to one in several ways, or in a circle, so
    /// each is taken once, by the shortest way.
    fn tree(&self, top: &Path) -> Outcome<Vec<PathBuf>> {
        let mut seen = HashSet::default();
        let mut is_new = |folder: &Path| {
            self.files.canonical(as_folder(folder)).is_ok_and(|place| seen.insert(place))
        };
        is_new(top);
        let (mut folders, mut done) = (vec![top.to_owned()], 0);
        while let Some(folder) = folders.get(done) {
            let entries = self.entries(folder, |name| !name.starts_with('.'))?;
            folders.extend(entries.into_iter().filter(|it| self.files.is_folder(it) && is_new(it)));
            done += 1;
        }
        Ok(folders)
    }

    /// A folder that cannot be listed is an error, since rows would otherwise go missing unseen.
    fn entries(&self, folder: &Path, is_wanted: impl Fn(&str) -> bool) -> Outcome<Vec<PathBuf>> {
        checkpoint();
        let listing = self.files.list(as_folder(folder)).map_err(|error| {
            let (folder, reason) = (as_folder(folder).display(), describe_io(&error));
            Fault::new(format!("cannot look for `{}` in `{folder}`: {reason}", self.pattern))
        })?;
        let names = listing.iter().filter_map(|path| path.file_name());
        let wanted = names.filter(|name| is_wanted(&name.to_string_lossy()));
        let mut paths: Vec<_> = wanted.map(|name| folder.join(name)).collect();
        paths.sort_unstable();
        Ok(paths)
    }
}

//! The other files that a saved script refers to.

use std::path::{Component, Path, PathBuf};

use jme_base::Edition;
use jme_platform::{Files, folder_of};

use crate::language::load::read_source;

pub fn still_holds(files: &dyn Files, path: &Path, text: &str) -> bool {
    files.open(path).and_then(|file| read_source(file.reader)).is_ok_and(|now| now == text)
}

/// The file beside the script for its definitions in another edition, since a file has only one.
pub fn companion(script: &Path, edition: Edition) -> PathBuf {
    let stem = script.file_stem().unwrap_or_default().to_string_lossy();
    script.with_file_name(format!("{stem}.edition{}.jme", edition.number()))
}

/// The path by which `script` imports what `importer`, or else a typed entry, imported as `written`.
pub fn import_path(
    files: &dyn Files,
    written: &str,
    importer: Option<&Path>,
    script: &Path,
) -> String {
    let target = importer.map_or(Path::new(""), folder_of).join(written);
    let (Ok(target), Ok(folder)) = (files.canonical(&target), files.canonical(folder_of(script)))
    else {
        return written.into();
    };
    if files.canonical(&folder.join(written)).is_ok_and(|found| found == target) {
        return written.into();
    }
    let shared = target.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    let upwards = folder.components().skip(shared).map(|_| Component::ParentDir);
    // Two places that share only the root are unlikely to be moved together.
    let path: PathBuf =
        if shared > 1 { upwards.chain(target.components().skip(shared)).collect() } else { target };
    Path::to_string_lossy(&path).into_owned()
}

//! The real file system as [`Files`].

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use jme_base::{CancelToken, Reason, check_stream};
use jme_platform::{Files, InputFile, Progress, StoredFile, Writing};

use super::steady::Steady;
use super::{Access, Replacement, links_from, open};
use crate::progress::Bar;
use crate::signals;

pub struct FileSystem;

impl Files for FileSystem {
    fn open(&self, path: &Path) -> io::Result<InputFile> {
        let file = Steady::file(open(path, Access::Read)?);
        let stored = file.snapshot.clone().map(|snapshot| snapshot as Arc<dyn StoredFile>);
        // A name under /dev may lead to a stream that is open already, and share its position.
        let can_reopen = stored.is_some() && !path.starts_with("/dev");
        Ok(InputFile { reader: Box::new(file), stored, can_reopen })
    }

    fn standard_input(&self) -> InputFile {
        InputFile { reader: Box::new(Steady::standard_input()), stored: None, can_reopen: false }
    }

    fn replace(&self, path: &Path, contents: Writing) -> io::Result<()> {
        // Opened afresh, a stream that goes to a file would be overwritten by later messages.
        if descriptor(path) == Some(2) {
            return contents(&mut io::stderr());
        }
        if path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) {
            return Err(io::Error::other("it is a folder, not a file"));
        }
        // A device, a pipe or an open stream has no contents to keep, and must stay what it is.
        if descriptor(path).is_some() || path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return contents(&mut open(path, Access::Append)?);
        }
        let replacement = Replacement::begin(path)?;
        contents(&mut replacement.file())?;
        replacement.commit(|| {
            // The prompt resets its token before each entry, and may have missed a request to end.
            if signals::is_ending() {
                CancelToken::current().cancel(Reason::User);
            }
            check_stream()
        })
    }

    fn is_output(&self, path: &Path) -> bool {
        descriptor(path) == Some(1)
    }

    fn exists(&self, path: &Path) -> bool {
        path.symlink_metadata().is_ok()
    }

    fn is_folder(&self, path: &Path) -> bool {
        path.is_dir()
    }

    fn stored_length(&self, path: &Path) -> Option<u64> {
        let metadata = path.metadata().ok().filter(|metadata| metadata.is_file())?;
        (!path.starts_with("/dev") && descriptor(path).is_none()).then_some(metadata.len())
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<PathBuf>> {
        std::fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect()
    }

    fn canonical(&self, path: &Path) -> io::Result<PathBuf> {
        path.canonicalize()
    }

    fn progress(&self) -> Box<dyn Progress> {
        Box::new(Bar::start())
    }
}

/// The number of the open stream that the path names: 1 for `/dev/stdout`.
fn descriptor(path: &Path) -> Option<u32> {
    links_from(path).find_map(|link| {
        let number = link.strip_prefix("/dev/fd").or(link.strip_prefix("/proc/self/fd")).ok()?;
        number.to_str()?.parse().ok()
    })
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::io::ErrorKind;

    use super::*;

    #[test]
    fn a_write_that_fails_midway_leaves_only_the_old_file() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("kept.txt");
        fs::write(&path, "old").unwrap();
        let outcome = FileSystem.replace(&path, &mut |output| {
            output.write_all(&[b'x'; 1 << 20])?;
            Err(ErrorKind::StorageFull.into())
        });
        assert!(outcome.is_err());
        assert_eq!(fs::read_to_string(path).unwrap(), "old");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }
}

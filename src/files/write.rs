//! Writes a file whole or not at all: into a temporary beside it, which then takes its name.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;
use jme_vm::{Fault, Outcome, process};

use super::{Console, STANDARD, Stoppable, folder_of, missing_folder};
use crate::diagnostics::describe_io;

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// Replaces the file with what `contents` writes, compressed if the path ends in `.gz`.
pub fn write(
    path: &str,
    console: &mut Console,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Outcome<()> {
    let target = Path::new(path);
    // Opened afresh, a standard stream that goes to a file would be overwritten by later output.
    let stream = descriptor(target);
    if path == STANDARD || stream == Some(1) {
        return console.write(contents);
    }
    console.flush()?;
    let is_compressed = target.extension().is_some_and(|end| end.eq_ignore_ascii_case("gz"));
    let fill = |file: &mut dyn Write| match is_compressed {
        true => buffered(GzEncoder::new(file, Compression::default()), contents)?.try_finish(),
        false => buffered(file, contents).map(drop),
    };
    let written = if stream == Some(2) { fill(&mut io::stderr()) } else { replace(target, fill) };
    written.map_err(|error| {
        let reason = missing_folder(target).unwrap_or_else(|| describe_io(&error));
        Fault::new(format!("cannot write `{path}`: {reason}"))
    })
}

fn buffered<W: Write>(
    output: W,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<W> {
    let mut output = BufWriter::with_capacity(1 << 16, Stoppable(output));
    contents(&mut output)?;
    Ok(output.into_inner()?.0)
}

fn replace(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    if path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) {
        return Err(io::Error::other("it is a folder, not a file"));
    }
    // Opening it shows that it may be written, which a rename would never ask.
    let permissions = match OpenOptions::new().append(true).open(path) {
        Ok(mut file) => match file.metadata()? {
            metadata if metadata.is_file() && descriptor(path).is_none() => {
                Some(metadata.permissions())
            }
            // A device or a pipe has no contents to keep, and must stay what it is.
            _ => return fill(&mut file),
        },
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let target = links_from(path).last().unwrap_or_default();
    let temporary = Temporary::create(folder_of(&target))?;
    if let Some(permissions) = permissions {
        temporary.file.set_permissions(permissions)?;
    }
    fill(&mut &temporary.file)?;
    // Some disks only report that they are full now.
    temporary.file.sync_data()?;
    fs::rename(&temporary.path, target)
}

/// The path, and then each that it links to. The last need not exist.
fn links_from(path: &Path) -> impl Iterator<Item = PathBuf> {
    let next = |link: &PathBuf| Some(folder_of(link).join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_owned()), next).take(MOST_LINKS + 1)
}

/// The number of the open stream that the path names: 1 for `/dev/stdout`.
fn descriptor(path: &Path) -> Option<u32> {
    links_from(path).find_map(|link| {
        let number = link.strip_prefix("/dev/fd").or(link.strip_prefix("/proc/self/fd")).ok()?;
        number.to_str()?.parse().ok()
    })
}

/// Removed when dropped, unless it has been renamed.
struct Temporary {
    path: PathBuf,
    file: File,
}

impl Temporary {
    fn create(folder: &Path) -> io::Result<Self> {
        let mut attempt = 0_u64;
        loop {
            let path = folder.join(format!(".jme-{}-{attempt}.tmp", std::process::id()));
            match File::create_new(&path) {
                Ok(file) => {
                    process::remove_at_exit(Some(&path));
                    return Ok(Self { path, file });
                }
                Err(error) if error.kind() == ErrorKind::AlreadyExists => attempt += 1,
                Err(error) => return Err(error),
            }
        }
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
        process::remove_at_exit(None);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_that_fails_midway_leaves_only_the_old_file() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("kept.txt");
        fs::write(&path, "old").unwrap();
        let outcome = write(path.to_str().unwrap(), &mut Console::new(io::sink()), |output| {
            output.write_all(&[b'x'; 1 << 20])?;
            Err(ErrorKind::StorageFull.into())
        });
        assert!(outcome.is_err());
        assert_eq!(fs::read_to_string(path).unwrap(), "old");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }
}

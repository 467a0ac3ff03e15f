//! The files that a session can read and write.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::Writing;

/// The path that stands for standard input or output.
pub const STANDARD_STREAM: &str = "-";

pub trait Files {
    fn open(&self, path: &Path) -> io::Result<InputFile>;

    fn standard_input(&self) -> InputFile;

    /// Replaces a file with what `contents` writes. If that fails, the file stays as it was.
    fn replace(&self, path: &Path, contents: Writing) -> io::Result<()>;

    /// Whether the path is another name for the session's output, as `/dev/stdout` is.
    fn is_output(&self, path: &Path) -> bool;

    /// Whether anything has that name, even a link that leads nowhere.
    fn exists(&self, path: &Path) -> bool;

    fn is_folder(&self, path: &Path) -> bool;

    /// The length of a file that can be opened and read any number of times. Asking opens nothing,
    /// and so takes nothing from a pipe.
    fn stored_length(&self, _path: &Path) -> Option<u64> {
        None
    }

    /// The paths of what is in a folder, in any order.
    fn list(&self, folder: &Path) -> io::Result<Vec<PathBuf>>;

    /// A path that is the same for every name of one file.
    fn canonical(&self, path: &Path) -> io::Result<PathBuf>;

    /// Somewhere to say how far one long read has got.
    fn progress(&self) -> Box<dyn Progress>;
}

pub struct InputFile {
    /// A read fails if the file has shrunk or been written over since it was opened.
    pub reader: Box<dyn Read + Send>,
    /// `None` for a pipe or a device, which can be read only once and in order.
    pub stored: Option<Arc<dyn StoredFile>>,
    /// Whether opening the same path again would give the same contents from their start.
    pub can_reopen: bool,
}

/// A file of known length, which can be read in any order and from any thread.
pub trait StoredFile: Send + Sync {
    fn length(&self) -> u64;

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize>;

    /// Fails if what has been read so far may not all be from the same contents.
    fn check_unchanged(&self) -> io::Result<()>;
}

/// Whatever it has shown goes away when it is dropped.
pub trait Progress {
    /// The position and the length are in bytes.
    fn show(&mut self, name: &str, position: u64, length: Option<u64>);
}

/// The folder that a path is in, which is `.` for a bare name.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

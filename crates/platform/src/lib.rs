//! What a session asks of the world around it: files, a clock, somewhere to print, somewhere to
//! send messages, and a way to be stopped.
//!
//! The language, the library and the file formats reach the world only through [`Platform`]. The
//! `jme-system` crate implements it for an operating system, and a test can do so in memory.

pub mod encoding;
mod files;

use std::ffi::OsString;
use std::io::{self, Write};
use std::rc::Rc;
use std::time::Duration;

pub use files::{Files, InputFile, Progress, STANDARD_STREAM, StoredFile, folder_of};
use jiff::Timestamp;
use jiff::civil::DateTime;
use jme_base::CancelToken;

/// Work that writes to a stream. It is called once.
pub type Writing<'a> = &'a mut dyn FnMut(&mut dyn Write) -> io::Result<()>;

/// The exit status of a run whose output has lost its reader. A shell reports the same for a
/// process that dies by SIGPIPE: 128, plus that signal's number, 13.
pub const CLOSED_PIPE_STATUS: u8 = 141;

pub trait Platform {
    fn files(&self) -> Rc<dyn Files>;

    fn cancel_token(&self) -> &CancelToken;

    /// Lends out the stream that `print` writes to. It may be buffered. An error of the kind
    /// [`io::ErrorKind::BrokenPipe`] means that its reader has seen enough.
    fn with_output(&mut self, work: Writing) -> io::Result<()>;

    /// `None` unless a person is watching the output.
    fn screen(&self) -> Option<Screen>;

    /// Delivers a notice, a warning or an error, as whole lines.
    fn message(&mut self, lines: &str);

    fn colours_messages(&self) -> bool;

    /// The reading of the local calendar and clock.
    fn now(&self) -> DateTime;

    /// The present instant, which is the same in every zone.
    fn instant(&self) -> Timestamp;

    /// The time since the session started, by a clock that never goes back.
    fn elapsed(&self) -> Duration;

    /// What `args()` gives.
    fn arguments(&self) -> &[String];

    fn environment_variable(&self, name: &str) -> Option<OsString>;
}

#[derive(Clone, Copy)]
pub struct Screen {
    /// In terminal cells, if it is known.
    pub width: Option<usize>,
    pub has_colour: bool,
}

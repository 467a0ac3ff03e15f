//! Running JME from Rust.

use std::{fmt, io};

use bumpalo::Bump;
use jme_platform::encoding::with_line_feeds;
use jme_system::System;

use crate::language::diagnostics::{Diagnostic, Sources, render};
use crate::language::load::{Input, LibraryChoice, Role};
use crate::session::{Executable, Session, Stop};

/// A compiled program, with the standard library. Each run starts afresh.
///
/// It is no sandbox: a program can read and write files, and run for ever. The `jme` command's
/// guard against running out of memory is in its allocator, and so is not here.
pub struct Program {
    executable: Executable,
    sources: Sources,
}

/// What went wrong, worded as the `jme` command would word it.
#[derive(Debug)]
pub struct Error(String);

/// Parses a program without resolving its names. `name` stands for the file in messages.
pub fn check_syntax(name: &str, source: &str) -> Result<(), Error> {
    let (arena, mut sources) = (Bump::new(), Sources::default());
    let parsed = Input::new(name, source.to_owned(), Role::File).parse(&arena, &mut sources);
    parsed.map(drop).map_err(|error| Error::new(&[*error], &sources))
}

impl Program {
    /// `name` stands for the file in messages. Imports are relative to the working folder.
    pub fn compile(name: &str, source: &str) -> Result<Self, Error> {
        let text = with_line_feeds(source.trim_start_matches('\u{feff}').into());
        let input = Input::new(name, text, Role::File);
        let mut nowhere = io::sink();
        let mut system = System::printing_to(&mut nowhere);
        let mut session = Session::new(&mut system, &LibraryChoice::Embedded);
        match session.compile(input) {
            Ok(executable) => Ok(Self { executable, sources: session.sources }),
            Err(stop) => Err(Error::new(stop.diagnostics(), &session.sources)),
        }
    }

    /// Runs `main` or the script, which prints to `output`; warnings go to standard error. Gives the exit
    /// status, which is 0 unless the program calls `exit`. If `output` is a pipe that closes, the
    /// program stops there, and the status is 141.
    pub fn run(&self, output: &mut dyn io::Write) -> Result<u8, Error> {
        jme_system::memory::watch();
        let mut system = System::printing_to(output);
        let mut session = Session::new(&mut system, &LibraryChoice::Embedded);
        session.sources = self.sources.clone();
        match session.execute(&self.executable, &mut []) {
            Ok(_) => Ok(0),
            Err(Stop::Exited(status)) => Ok(status),
            Err(stop) => Err(Error::new(stop.diagnostics(), &session.sources)),
        }
    }
}

impl Error {
    fn new(diagnostics: &[Diagnostic], sources: &Sources) -> Self {
        let rendered: Vec<_> =
            diagnostics.iter().map(|each| render(each, sources, false)).collect();
        Self(rendered.join("\n"))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

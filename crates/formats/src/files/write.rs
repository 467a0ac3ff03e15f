//! Sends what a writer produces to a file, which is replaced whole or not at all.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;
use jme_base::wording::describe_io;
use jme_base::{Fault, Outcome, Stoppable};
use jme_platform::{Files, Writing};

use super::{missing_folder, names};

/// Replaces the file with what `contents` writes, compressed if the path ends in `.gz`.
pub fn write(files: &dyn Files, path: &str, contents: Writing) -> Outcome<()> {
    let mut fill = |file: &mut dyn Write| match names::is_gzip(path) {
        // The encoder finishes its stream when it is dropped. After an interrupt it must not, or
        // a pipe's reader would take a part for the whole.
        true => buffered(GzEncoder::new(Stoppable(file), Compression::default()), &mut *contents)?
            .try_finish(),
        false => buffered(file, &mut *contents).map(drop),
    };
    files.replace(Path::new(path), &mut fill).map_err(|error| {
        let reason = missing_folder(files, Path::new(path)).unwrap_or_else(|| describe_io(&error));
        Fault::new(format!("cannot write `{path}`: {reason}"))
    })
}

/// Fails if it is plain already that the path cannot be written, so that no work is done in vain.
pub fn check_place(files: &dyn Files, path: &str) -> Outcome<()> {
    let reason = match Path::new(path) {
        _ if path.is_empty() => Some("the name is empty".into()),
        place if files.is_folder(place) || path.ends_with(std::path::is_separator) => {
            Some("it is a folder, not a file".into())
        }
        place => missing_folder(files, place),
    };
    reason.map_or(Ok(()), |reason| Err(Fault::new(format!("cannot write `{path}`: {reason}"))))
}

fn buffered<W: Write>(
    output: W,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<W> {
    let mut output = BufWriter::with_capacity(1 << 16, Stoppable(output));
    contents(&mut output)?;
    Ok(output.into_inner()?.0)
}

//! Opens a file for reading, and says why if it cannot.

use std::io::{self, Cursor, ErrorKind, Read};
use std::path::Path;
use std::sync::Arc;

use encoding_rs::Encoding;
use jme_base::wording::{describe_io, did_you_mean};
use jme_base::{Fault, Outcome, Stoppable, fail, memory};
use jme_platform::encoding::{decode, with_line_feeds};
use jme_platform::{Files, InputFile, STANDARD_STREAM, StoredFile, folder_of};

use super::compression::{Method, Unpacked};
use super::zipped::{self, Member};
use super::{missing_folder, names};

/// The most that is read whole, since a device or a pipe may have no end.
const MOST_GIBIBYTES: u64 = 2;

/// A file's contents, with any compression undone.
pub struct Opened {
    /// The file's name as messages give it.
    pub name: String,
    /// The name that tells what the contents are: `a.csv` for `a.csv.xz`, or for a zip of that file.
    pub inner_name: String,
    pub reader: Box<dyn Read + Send>,
    /// The length in bytes, if it is known before reading.
    pub length: Option<u64>,
    /// Whether opening the same path again would give the same contents.
    pub can_reopen: bool,
    is_compressed: bool,
    stored: Option<Arc<dyn StoredFile>>,
}

/// Contents that have been read already. They can be opened any number of times, even if they came
/// from a pipe.
pub struct Kept {
    name: String,
    inner_name: String,
    bytes: Arc<[u8]>,
}

impl Kept {
    pub fn open(&self) -> Opened {
        let file = Opened::in_memory(self.name.clone(), self.bytes.clone());
        Opened { inner_name: self.inner_name.clone(), ..file }
    }
}

pub fn open(files: &dyn Files, path: &str) -> Outcome<Opened> {
    let is_standard = path == STANDARD_STREAM;
    let name = if is_standard { "standard input".into() } else { format!("`{path}`") };
    let InputFile { reader, stored, can_reopen } = match Path::new(path) {
        _ if is_standard => files.standard_input(),
        folder if files.is_folder(folder) => {
            let pattern = folder.join("*.csv");
            return Err(Fault::new(format!("cannot read {name}: it is a folder, not a file"))
                .with_help(format!("the readers of tables take a pattern, such as {pattern:?}")));
        }
        path => files.open(path).map_err(|error| unopened(files, &name, path, &error))?,
    };
    let mut file = Opened {
        name,
        inner_name: names::unpacked(path).into(),
        reader: Box::new(Stoppable(reader)),
        length: stored.as_ref().map(|file| file.length()),
        can_reopen,
        is_compressed: false,
        stored,
    };
    let start = file.peek(Method::SIGNATURE_LENGTH)?;
    match Method::of(&start) {
        Some(method) => file.unpacked(|packed| Unpacked::new(method, packed)),
        None if zipped::is_zip(&start) => file.unzipped(),
        None if file.inner_name != path && is_stump(&start) => {
            Err(read_fault(&file.name, &ErrorKind::UnexpectedEof.into()))
        }
        None => Ok(file),
    }
}

/// Whether a file ends partway through the signature of some compression. It could also be a very
/// short text, so this counts only if its name promises compression.
fn is_stump(whole: &[u8]) -> bool {
    let signatures: [&[u8]; 5] = [b"\x1f", b"BZh", b"\xfd7z", b"\x28\xb5\x2f", b"PK\x03"];
    !whole.is_empty() && signatures.iter().any(|signature| signature.starts_with(whole))
}

impl Opened {
    pub fn in_memory(name: String, bytes: Arc<[u8]>) -> Self {
        Self {
            name,
            inner_name: String::new(),
            length: Some(bytes.len() as u64),
            reader: Box::new(Cursor::new(bytes)),
            can_reopen: false,
            is_compressed: false,
            stored: None,
        }
    }

    fn unpacked<Contents: Read + Send + 'static>(
        self,
        unpack: impl FnOnce(Box<dyn Read + Send>) -> io::Result<Contents>,
    ) -> Outcome<Self> {
        let contents = unpack(self.reader).map_err(|error| read_fault(&self.name, &error))?;
        let reader = Box::new(Stoppable(contents));
        Ok(Self { reader, length: None, is_compressed: true, ..self })
    }

    /// The one data file in a zip archive, or else the workbook that the archive is.
    fn unzipped(mut self) -> Outcome<Self> {
        let member = match self.in_place() {
            Some(stored) => Member::find(zipped::in_place(&*stored), &self.name)?,
            None => {
                let bytes = self.read_all()?;
                let member = Member::find(Cursor::new(&bytes), &self.name)?;
                self.reader = Box::new(Cursor::new(bytes));
                member
            }
        };
        let Some(member) = member else { return Ok(self) };
        Self { inner_name: member.name.clone(), ..self }.unpacked(|archive| member.unpack(archive))
    }

    pub fn keep(mut self) -> Outcome<Kept> {
        let bytes = self.read_all()?.into();
        Ok(Kept { name: self.name, inner_name: self.inner_name, bytes })
    }

    /// For a reader that stops before the end. Only the end of compressed data shows whether what
    /// came before it was damaged.
    pub fn check_rest(&mut self) -> Outcome<()> {
        if self.is_compressed {
            (io::copy(&mut self.reader, &mut io::sink()))
                .map_err(|error| read_fault(&self.name, &error))?;
        }
        Ok(())
    }

    /// Up to `length` of the first bytes, which are still there to be read afterwards.
    pub fn peek(&mut self, length: usize) -> Outcome<Vec<u8>> {
        let mut start = Vec::new();
        (self.reader.by_ref().take(length as u64).read_to_end(&mut start))
            .map_err(|error| read_fault(&self.name, &error))?;
        let rest = std::mem::replace(&mut self.reader, Box::new(io::empty()));
        self.reader = Box::new(Cursor::new(start.clone()).chain(rest));
        Ok(start)
    }

    /// The file itself, if its contents are stored as they are and can be read in any order.
    pub fn in_place(&self) -> Option<Arc<dyn StoredFile>> {
        self.length.and(self.stored.clone())
    }

    /// Runs a reader that uses [`Self::in_place`]. If the file shrank or was written over
    /// meanwhile, that is the error, whatever the reader made of it.
    pub fn unless_changed<T>(self, read: impl FnOnce(Self) -> Outcome<T>) -> Outcome<T> {
        let (name, stored) = (self.name.clone(), self.stored.clone());
        let outcome = read(self);
        let checked = stored.map_or(Ok(()), |file| file.check_unchanged());
        checked.map_err(|error| read_fault(&name, &error))?;
        outcome
    }

    pub fn read_all(&mut self) -> Outcome<Vec<u8>> {
        let limit = MOST_GIBIBYTES << 30;
        let expected = self.length.unwrap_or(0);
        let mut bytes = Vec::new();
        if expected <= limit {
            memory::check_room(expected as usize)?;
            bytes.reserve_exact(expected as usize);
            (self.reader.by_ref().take(limit + 1).read_to_end(&mut bytes))
                .map_err(|error| read_fault(&self.name, &error))?;
        }
        if expected.max(bytes.len() as u64) > limit {
            fail!("cannot read {} whole: the limit is {MOST_GIBIBYTES} GiB", self.name);
        }
        Ok(bytes)
    }
}

/// The bytes of the file that messages call `name`, as text with every line ending in a line feed
/// alone. `notice` is told if the encoding had to be guessed.
pub fn text_of(
    bytes: Vec<u8>,
    name: &str,
    encoding: Option<&'static Encoding>,
    notice: impl FnOnce(&str),
) -> Outcome<String> {
    let decoded = decode(bytes, encoding);
    let encoding = decoded.encoding.name();
    if decoded.text.contains('\0') {
        return Err(Fault::new(format!(
            "cannot read {name}: it holds zero bytes, so it is not text"
        ))
        .with_help("if it is a document or is in UTF-32, save it as UTF-8 text"));
    }
    decoded.check().map_err(|error| {
        read_fault(name, &error)
            .with_help("mend that line, or name the file's encoding: `encoding: \"windows-1252\"`")
    })?;
    if decoded.is_guess {
        notice(&format!(
            "{name} is not UTF-8, and was read as {encoding}; `encoding:` overrides that"
        ));
    }
    Ok(with_line_feeds(decoded.text))
}

pub fn read_fault(name: &str, error: &io::Error) -> Fault {
    let reason = match error.kind() {
        ErrorKind::UnexpectedEof => "its compressed data is cut short".into(),
        ErrorKind::InvalidInput | ErrorKind::InvalidData if error.raw_os_error().is_none() => {
            "its compressed data is damaged".into()
        }
        _ => describe_io(error),
    };
    Fault::new(format!("cannot read {name}: {reason}"))
}

fn unopened(files: &dyn Files, name: &str, path: &Path, error: &io::Error) -> Fault {
    if error.kind() != ErrorKind::NotFound {
        return read_fault(name, error);
    }
    let reason = missing_folder(files, path).unwrap_or_else(|| "there is no such file".into());
    let fault = Fault::new(format!("cannot read {name}: {reason}"));
    match near_name(files, path) {
        Some(help) => fault.with_help(help),
        None => fault,
    }
}

/// Suggests a neighbour whose name is a slip away, or that only adds an extension.
fn near_name(files: &dyn Files, path: &Path) -> Option<String> {
    let name = path.file_name()?.to_str()?;
    let entries = files.list(folder_of(path)).ok()?;
    let mut names: Vec<_> =
        entries.iter().filter_map(|entry| Some(entry.file_name()?.to_str()?.to_owned())).collect();
    names.sort_unstable();
    let extends =
        |other: &&String| other.strip_prefix(name).is_some_and(|end| end.starts_with('.'));
    match names.iter().find(extends) {
        Some(longer) => Some(format!("did you mean `{longer}`?")),
        None => did_you_mean(name, names.iter().map(String::as_str)),
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use jme_system::files::FileSystem;

    use super::*;

    /// Text, JSON and workbooks are read whole, and Parquet is read in place.
    #[test]
    fn every_way_to_read_notices_a_file_that_shrank() {
        let readers: [fn(Opened) -> Outcome<()>; 2] =
            [|mut file| file.read_all().map(drop), |file| file.unless_changed(|_| Ok(()))];
        for read in readers {
            let file = tempfile::NamedTempFile::new().unwrap();
            fs::write(&file, "first\nsecond\n").unwrap();
            let [early, late] =
                [(); 2].map(|()| open(&FileSystem, file.path().to_str().unwrap()).unwrap());
            read(early).unwrap();
            file.as_file().set_len(6).unwrap();
            assert!(format!("{:?}", read(late)).contains("it shrank while it was being read"));
        }
    }
}

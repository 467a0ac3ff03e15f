//! Finds the one data file in a zip archive, and unpacks it.
//!
//! An archive's directory is at its end, so finding the file takes bytes that can be read in any
//! order. The file itself is then read as a stream, and so may be larger than memory.

use std::io::{self, BufReader, ErrorKind, Read, Seek, SeekFrom};

use flate2::CrcReader;
use jme_base::wording::listed;
use jme_base::{Fault, Outcome, check_stream, fail};
use jme_platform::StoredFile;
use zip::{CompressionMethod, ZipArchive};

use super::compression::{Method, Unpacked};
use crate::damage::damaged;
use crate::spreadsheet::is_workbook;

/// Whether these first bytes open an archive's first file, or the directory of an empty one.
pub fn is_zip(start: &[u8]) -> bool {
    matches!(start, [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..])
}

/// A file in an archive, as the directory describes it.
pub struct Member {
    pub name: String,
    method: Method,
    start: u64,
    packed_size: u64,
    size: u64,
    checksum: u32,
}

impl Member {
    /// Gives `None` if the archive is a workbook. `name` is the archive's, as messages give it.
    pub fn find(archive: impl Read + Seek, name: &str) -> Outcome<Option<Self>> {
        let mut archive = ZipArchive::new(archive).map_err(|_| damaged(name))?;
        let file_name = |position| {
            let entry = archive.by_index_data(position).ok().filter(|entry| entry.is_file())?;
            // Some programs on Windows part the folders with backslashes.
            Some((position, String::from_utf8_lossy(entry.name_raw()).replace('\\', "/")))
        };
        let mut files: Vec<_> = (0..archive.len()).filter_map(file_name).collect();
        if is_workbook(files.iter().map(|(_, name)| name.as_str())) {
            return Ok(None);
        }
        files.retain(|(_, name)| !is_clutter(name));
        if files.iter().any(|(_, name)| !is_remark(name)) {
            files.retain(|(_, name)| !is_remark(name));
        }
        let (position, member) = match &files[..] {
            [] => fail!("cannot read {name}: it is a zip archive with no file in it"),
            [only] => only.clone(),
            several => {
                let (count, names) = (several.len(), listed(several.iter().map(|it| &*it.1)));
                let problem = format!("it is a zip archive of {count} files: {names}");
                return Err(Fault::new(format!("cannot read {name}: {problem}"))
                    .with_help("unpack it; a pattern such as `\"folder/*.csv\"` then reads them"));
            }
        };
        let entry = archive.by_index_raw(position).map_err(|_| damaged(name))?;
        let refusal = |reason: &str| {
            Fault::new(format!("cannot read {name}: `{member}` in it {reason}"))
                .with_help("unpack it, and read the file inside")
        };
        let method = match entry.compression() {
            _ if entry.encrypted() => return Err(refusal("is protected by a password")),
            CompressionMethod::STORE => Method::Stored,
            CompressionMethod::DEFLATE => Method::Deflate,
            CompressionMethod::DEFLATE64 => Method::Deflate64,
            CompressionMethod::BZIP2 => Method::Bzip2,
            CompressionMethod::XZ => Method::Xz,
            CompressionMethod::ZSTD => Method::Zstandard,
            _ => return Err(refusal("is compressed by a method that JME cannot undo")),
        };
        Ok(Some(Self {
            name: member,
            method,
            start: entry.data_start().ok_or_else(|| damaged(name))?,
            packed_size: entry.compressed_size(),
            size: entry.size(),
            checksum: entry.crc32(),
        }))
    }

    /// Its contents, given all the bytes of the archive.
    pub fn unpack<Archive>(self, mut archive: Archive) -> io::Result<Contents>
    where
        Archive: Read + Send + 'static,
    {
        io::copy(&mut archive.by_ref().take(self.start), &mut io::sink())?;
        let unpacked = Unpacked::new(self.method, archive.take(self.packed_size))?;
        Ok(Contents { unpacked: CrcReader::new(unpacked), size: 0, member: self })
    }
}

fn last_part(name: &str) -> String {
    name.rsplit('/').next().unwrap_or_default().to_lowercase()
}

/// Whether an operating system put the file there, and not the person who made the archive.
fn is_clutter(name: &str) -> bool {
    let last = last_part(name);
    name.split('/').any(|part| part == "__MACOSX")
        || last.starts_with("._")
        || matches!(&*last, "" | ".ds_store" | "thumbs.db" | "desktop.ini")
}

/// Whether the file only tells about the data.
fn is_remark(name: &str) -> bool {
    let last = last_part(name);
    let (stem, extension) = last.split_once('.').unwrap_or((&last, ""));
    matches!((stem, extension), ("readme", "" | "md" | "txt" | "pdf") | ("license", "" | "md"))
}

/// The last read fails unless the contents had the size and the checksum that the directory gives.
pub struct Contents {
    unpacked: CrcReader<Unpacked>,
    size: u64,
    member: Member,
}

impl Read for Contents {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.unpacked.read(buffer)?;
        self.size += count as u64;
        let has_ended = count == 0 && !buffer.is_empty();
        let claimed = (self.member.size, self.member.checksum);
        if has_ended && (self.size, self.unpacked.crc().sum()) != claimed {
            return Err(ErrorKind::InvalidData.into());
        }
        Ok(count)
    }
}

/// Lets the directory of an archive be read where it is stored.
pub fn in_place(file: &dyn StoredFile) -> impl Read + Seek {
    BufReader::new(InPlace { file, position: 0 })
}

struct InPlace<'a> {
    file: &'a dyn StoredFile,
    position: u64,
}

impl Read for InPlace<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        check_stream()?;
        let count = self.file.read_at(self.position, buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for InPlace<'_> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let position = match target {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
            SeekFrom::End(offset) => self.file.length().checked_add_signed(offset),
        };
        self.position = position.ok_or(ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

//! Lets the Parquet decoder read just the parts of a file that it needs.

use std::io::{self, BufReader, Read};
use std::sync::Arc;

use bytes::Bytes;
use jme_platform::StoredFile;
use parquet::errors::Result;
use parquet::file::reader::{ChunkReader, Length};

pub(super) struct InPlace(pub Arc<dyn StoredFile>);

/// The file from an offset on.
pub(super) struct Tail {
    file: Arc<dyn StoredFile>,
    offset: u64,
}

impl Read for Tail {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read_at(self.offset, buffer)?;
        self.offset += count as u64;
        Ok(count)
    }
}

impl Length for InPlace {
    fn len(&self) -> u64 {
        self.0.length()
    }
}

impl ChunkReader for InPlace {
    type T = BufReader<Tail>;

    fn get_read(&self, offset: u64) -> Result<Self::T> {
        Ok(BufReader::new(Tail { file: self.0.clone(), offset }))
    }

    fn get_bytes(&self, offset: u64, length: usize) -> Result<Bytes> {
        // A damaged file may claim any length, so no room is taken for more than it holds.
        if length as u64 > self.len().saturating_sub(offset) {
            return Err(io::Error::from(io::ErrorKind::UnexpectedEof).into());
        }
        let mut bytes = vec![0; length];
        Tail { file: self.0.clone(), offset }.read_exact(&mut bytes)?;
        Ok(bytes.into())
    }
}

/// The bytes of a file that came from a pipe, or was compressed.
pub(super) struct InMemory(pub Vec<u8>);

impl StoredFile for InMemory {
    fn length(&self) -> u64 {
        self.0.len() as u64
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.get(offset as usize..).unwrap_or_default().read(buffer)
    }

    fn check_unchanged(&self) -> io::Result<()> {
        Ok(())
    }
}

//! Undoes gzip, unless the data expands as only a file made to exhaust memory does.

use std::io::{self, Read};

use flate2::read::MultiGzDecoder;
use jme_vm::memory::Size;

pub const MAGIC: [u8; 2] = [0x1f, 0x8b];

/// Up to here, any ratio will do.
const FREE_BYTES: u64 = 256 << 20;
/// About half of the most that the format can reach, with one byte repeated.
const MOST_TIMES: u64 = 500;

pub struct Unpacked<Packed> {
    decoder: MultiGzDecoder<io::Take<Packed>>,
    unpacked: u64,
}

impl<Packed: Read> Unpacked<Packed> {
    pub fn new(packed: Packed) -> Self {
        // What is left of the allowance tells how much has been read.
        Self { decoder: MultiGzDecoder::new(packed.take(u64::MAX)), unpacked: 0 }
    }
}

impl<Packed: Read> Read for Unpacked<Packed> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.decoder.read(buffer)?;
        self.unpacked += count as u64;
        let packed = u64::MAX - self.decoder.get_ref().limit();
        if self.unpacked > FREE_BYTES.max(packed.saturating_mul(MOST_TIMES)) {
            let free = Size(FREE_BYTES as usize);
            return Err(io::Error::other(format!(
                "it expands to over {free} and over {MOST_TIMES} times its size, which is the \
                 limit; if it is sound, unpack it first"
            )));
        }
        Ok(count)
    }
}

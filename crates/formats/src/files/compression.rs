//! Undoes the compression of a stream of bytes.
//!
//! Each method has a decoder from a crate of its own. [`Unpacked`] makes them alike: it keeps the
//! limit on expansion, and reports damage in the same way whichever decoder met it.

use std::io::{self, BufReader, ErrorKind, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use super::check_expansion;
use crate::damage::contained;

/// A decoder keeps the latest of its output, to copy repeats from. In Zstandard and xz the file
/// says how much, so there has to be a limit. This is what their highest usual levels need. The
/// other methods never need more than a few mebibytes.
const MOST_WINDOW_MEBIBYTES: u32 = 128;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    Gzip,
    Bzip2,
    Xz,
    Zstandard,
    /// These three have no signature, and occur only inside a zip archive.
    Stored,
    Deflate,
    Deflate64,
}

impl Method {
    /// How many of a file's first bytes [`Self::of`] needs.
    pub const SIGNATURE_LENGTH: usize = 10;

    /// The method that a file's first bytes show.
    pub fn of(start: &[u8]) -> Option<Self> {
        // Text could start with `BZh9`, so the mark of a block or of the end must follow.
        let bzip2_marks: [&[u8]; 2] = [b"1AY&SY", b"\x17\x72\x45\x38\x50\x90"];
        match start {
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            [b'B', b'Z', b'h', b'1'..=b'9', rest @ ..] => {
                let is_begun = |mark: &&[u8]| mark.iter().zip(rest).all(|(a, b)| a == b);
                bzip2_marks.iter().any(is_begun).then_some(Self::Bzip2)
            }
            [0xfd, b'7', b'z', b'X', ..] => Some(Self::Xz),
            // The second is a frame of remarks, which the parallel compressor writes first.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                Some(Self::Zstandard)
            }
            _ => None,
        }
    }

    /// The decoder reads on through streams that follow one another, as `cat` joins them.
    fn decoder(self, packed: impl Read + Send + 'static) -> io::Result<Box<dyn Read + Send>> {
        let packed = BufReader::with_capacity(1 << 15, packed);
        Ok(match self {
            Self::Gzip => Box::new(flate2::bufread::MultiGzDecoder::new(packed)),
            Self::Bzip2 => Box::new(bzip2::bufread::MultiBzDecoder::new(packed)),
            Self::Xz => {
                // This limit also counts the decoder's small tables.
                let kibibytes = (MOST_WINDOW_MEBIBYTES + 1) << 10;
                Box::new(lzma_rust2::XzReader::new_mem_limit(packed, true, kibibytes))
            }
            Self::Zstandard => {
                let mut decoder = zstd::Decoder::with_buffer(packed)?;
                decoder.window_log_max((MOST_WINDOW_MEBIBYTES << 20).ilog2())?;
                Box::new(decoder)
            }
            Self::Stored => Box::new(packed),
            Self::Deflate => Box::new(flate2::bufread::DeflateDecoder::new(packed)),
            Self::Deflate64 => Box::new(deflate64::Deflate64Decoder::with_buffer(packed)),
        })
    }
}

/// Whether these are the first bytes of a compressed stream.
pub fn is_compressed(start: &[u8]) -> bool {
    Method::of(start).is_some()
}

/// What compressed bytes stand for. Damage is an error of the kind [`ErrorKind::InvalidData`], or
/// [`ErrorKind::UnexpectedEof`] if they stop too soon.
pub struct Unpacked {
    decoder: Box<dyn Read + Send>,
    intake: Arc<Intake>,
    size: usize,
}

/// What has become of the decoder's own reads, which are out of sight once it owns the source.
#[derive(Default)]
struct Intake {
    size: AtomicUsize,
    has_failed: AtomicBool,
}

struct Watched<Packed>(Packed, Arc<Intake>);

impl<Packed: Read> Read for Watched<Packed> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Self(packed, intake) = self;
        let outcome = packed.read(buffer);
        intake.size.fetch_add(*outcome.as_ref().unwrap_or(&0), Relaxed);
        intake.has_failed.store(outcome.is_err(), Relaxed);
        outcome
    }
}

impl Unpacked {
    pub fn new(method: Method, packed: impl Read + Send + 'static) -> io::Result<Self> {
        let intake = Arc::<Intake>::default();
        Ok(Self { decoder: method.decoder(Watched(packed, intake.clone()))?, intake, size: 0 })
    }

    fn explained(&self, error: io::Error) -> io::Error {
        if self.intake.has_failed.load(Relaxed) || error.kind() == ErrorKind::UnexpectedEof {
            return error;
        }
        // Zstandard's errors differ only in their words.
        if error.kind() == ErrorKind::OutOfMemory || error.to_string().contains("too much memory") {
            return io::Error::other(format!(
                "it was compressed with a window of over {MOST_WINDOW_MEBIBYTES} MiB, which is \
                 the limit"
            ));
        }
        ErrorKind::InvalidData.into()
    }
}

impl Read for Unpacked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // The xz decoder would take a read of nothing for the end of a block.
        if buffer.is_empty() {
            return Ok(0);
        }
        let count = contained("", || Ok(self.decoder.read(buffer)))
            .unwrap_or_else(|_| Err(ErrorKind::InvalidData.into()))
            .map_err(|error| self.explained(error))?;
        self.size += count;
        check_expansion(self.size, self.intake.size.load(Relaxed)).map(|()| count)
    }
}

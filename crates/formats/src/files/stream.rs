//! Decodes a file a stretch at a time, for readers that never hold all of it.

use std::io::Read;

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8};
use jme_base::Outcome;
use jme_platform::encoding::{byte_order_mark, guess, unmarked_utf_16};

use super::open::{Opened, read_fault};

/// How much is looked at to tell an encoding.
const EVIDENCE: usize = 1 << 16;

pub struct TextStream {
    pub file: Opened,
    chosen: Option<&'static Encoding>,
    /// There is no decoder while all has been ASCII, which reads the same in UTF-8 and the code
    /// pages.
    decoder: Option<Decoder>,
    bytes: Vec<u8>,
    /// How many bytes have been read.
    pub position: u64,
    /// The code page, if it had to be guessed.
    pub guessed: Option<&'static Encoding>,
    pub has_ended: bool,
}

/// The text stopped at bytes that are not valid in this encoding.
pub struct Damage(pub &'static Encoding);

impl TextStream {
    pub fn new(file: Opened, chosen: Option<&'static Encoding>) -> Self {
        let (bytes, position) = (Vec::new(), 0);
        Self { file, chosen, decoder: None, bytes, position, guessed: None, has_ended: false }
    }

    /// Adds about `length` more bytes to `text`, without any byte-order mark.
    pub fn read(&mut self, text: &mut String, length: usize) -> Outcome<Result<(), Damage>> {
        let is_first = self.position == 0;
        self.bytes.clear();
        if is_first || self.decoder.is_some() {
            self.fetch(if is_first { length.max(4096) } else { length })?;
        } else {
            // More ASCII is likely, which needs no decoding and so is read straight into the text.
            let (known, mut all) = (text.len(), std::mem::take(text).into_bytes());
            let fetched = self.fetch_into(&mut all, length);
            if !all[known..].is_ascii() {
                self.bytes = all.split_off(known);
            }
            *text = String::from_utf8(all).unwrap_or_default();
            fetched?;
        }
        if is_first {
            let (marked, mark_length) = byte_order_mark(&self.bytes).unzip();
            self.bytes.drain(..mark_length.unwrap_or(0));
            let known = marked.or(self.chosen).or_else(|| unmarked_utf_16(&self.bytes));
            self.decoder = known.map(Encoding::new_decoder_without_bom_handling);
        }
        if self.decoder.is_none() && !self.bytes.is_ascii() {
            self.fetch(EVIDENCE)?;
            let is_broken = str::from_utf8(&self.bytes)
                .is_err_and(|error| error.error_len().is_some() || self.has_ended);
            let encoding = if is_broken { guess(&self.bytes) } else { UTF_8 };
            self.guessed = Some(encoding).filter(|&encoding| encoding != UTF_8);
            self.decoder = Some(encoding.new_decoder_without_bom_handling());
        }
        let Some(decoder) = &mut self.decoder else {
            text.push_str(str::from_utf8(&self.bytes).unwrap_or_default());
            return Ok(Ok(()));
        };
        let mut rest = &self.bytes[..];
        loop {
            text.reserve(rest.len() + 16);
            match decoder.decode_to_string_without_replacement(rest, text, self.has_ended) {
                (DecoderResult::InputEmpty, _) => return Ok(Ok(())),
                (DecoderResult::OutputFull, used) => rest = &rest[used..],
                (DecoderResult::Malformed(..), _) => return Ok(Err(Damage(decoder.encoding()))),
            }
        }
    }

    fn fetch(&mut self, length: usize) -> Outcome<()> {
        let mut bytes = std::mem::take(&mut self.bytes);
        let fetched = self.fetch_into(&mut bytes, length);
        self.bytes = bytes;
        fetched
    }

    fn fetch_into(&mut self, bytes: &mut Vec<u8>, length: usize) -> Outcome<()> {
        if !self.has_ended {
            bytes.reserve(length);
            let count = (self.file.reader.by_ref().take(length as u64).read_to_end(bytes))
                .map_err(|error| read_fault(&self.file.name, &error))?;
            self.position += count as u64;
            self.has_ended = count < length;
        }
        Ok(())
    }
}

//! Reads a file as blocks of whole records, which can then be parsed in any order.

use std::collections::VecDeque;

use encoding_rs::Encoding;
use jme_base::{Fault, Outcome};
use memchr::{memchr, memchr2};

use super::boundary::last_boundary;
use super::syntax::{Syntax, count_lines, line_end_length};
use crate::files::{Damage, Opened, TextStream};
use crate::layout::SAMPLE_ROWS;
use crate::registry::{ARCHIVE, Format, WORKBOOK};

/// The longest record, so that a quote left open cannot draw a whole file into memory.
const MOST_MEBIBYTES: usize = 256;

/// How many bytes of the next block each block has, to tell whether a new table starts there.
const GLIMPSE: usize = 1 << 13;

/// The sizes, in bytes, that a file is read by. Tests make them tiny.
#[derive(Clone, Copy)]
pub struct Sizes {
    /// A block should be small enough to stay in a core's cache together with its cells.
    pub block: usize,
    /// The least that the last block holds, so that notes below the table are all in it.
    pub tail: usize,
    /// The least that `each_chunk` reads at a time, and so decides the types by.
    pub batch: usize,
}

impl Default for Sizes {
    fn default() -> Self {
        Self { block: 1 << 18, tail: 1 << 15, batch: 1 << 22 }
    }
}

pub struct Block {
    pub text: String,
    /// The number of its first line.
    pub line: usize,
    pub is_last: bool,
    /// The start of the next block or, in the last block, the notes that were cut off.
    pub after: String,
}

pub struct Blocks {
    pub stream: TextStream,
    sizes: Sizes,
    /// Text that has been read, and not yet handed out.
    pending: String,
    /// The number of the line that `pending` starts on.
    pub line: usize,
    /// Text that was put back. It follows `pending`, and comes before the rest of the stream.
    returned: VecDeque<String>,
    /// The line to stop before, until it is reached.
    end: Option<usize>,
    has_reached_end: bool,
}

impl Blocks {
    pub fn new(file: Opened, encoding: Option<&'static Encoding>, sizes: Sizes) -> Self {
        let stream = TextStream::new(file, encoding);
        let (pending, returned) = Default::default();
        Self { stream, sizes, pending, line: 1, returned, end: None, has_reached_end: false }
    }

    pub fn is_exhausted(&self) -> bool {
        self.is_all_pending() && self.pending.is_empty()
    }

    fn is_all_pending(&self) -> bool {
        (self.stream.has_ended || self.has_reached_end) && self.returned.is_empty()
    }

    /// Leaves out that line and everything after it.
    pub fn end_before(&mut self, line: usize) {
        self.end = Some(line);
        self.cut_at_end();
    }

    fn cut_at_end(&mut self) {
        let Some(end) = self.end else { return };
        let bytes = self.pending.as_bytes();
        let next_line = |at: usize, _| {
            let stop = at + memchr2(b'\n', b'\r', &bytes[at..])?;
            Some(stop + line_end_length(&bytes[stop..]))
        };
        if let Some(length) = (self.line..end).try_fold(0, next_line) {
            self.pending.truncate(length);
            self.returned.clear();
            (self.end, self.has_reached_end) = (None, true);
        }
    }

    /// Takes back the latest blocks that were handed out, in their order, to hand out again.
    pub fn put_back<'a>(&mut self, blocks: impl IntoIterator<Item = &'a Block>) {
        let mut blocks = blocks.into_iter().peekable();
        self.line = blocks.peek().map_or(self.line, |first| first.line);
        let mut returned = VecDeque::new();
        // A quote left open makes a huge block, and each new block copies what is pending.
        let mut add = |mut text: &str| {
            while !text.is_empty() {
                let end = (self.sizes.block..text.len()).find(|&at| text.is_char_boundary(at));
                let (piece, rest) = text.split_at(end.unwrap_or(text.len()));
                returned.push_back(piece.to_owned());
                text = rest;
            }
        };
        for block in blocks {
            add(&block.text);
            add(if block.is_last { &block.after } else { "" });
        }
        add(&std::mem::take(&mut self.pending));
        returned.append(&mut self.returned);
        self.returned = returned;
    }

    /// Enough of what comes next to judge the layout by, and whether it is all that is left.
    pub fn sample(&mut self) -> Outcome<(&str, bool)> {
        let is_enough = |text: &str| {
            let lines = count_lines(text.as_bytes());
            text.len() >= 1 << 16 && (lines > SAMPLE_ROWS || lines > 8 && text.len() >= 1 << 20)
        };
        while !self.is_all_pending() && !is_enough(&self.pending) {
            self.grow((self.pending.len() * 2).max(1 << 16))?;
        }
        Ok((&self.pending, self.is_all_pending()))
    }

    /// Leaves out everything before that line, whatever quotes it holds.
    pub fn skip_to(&mut self, line: usize) -> Outcome<()> {
        while self.line < line && !self.is_exhausted() {
            let (_, is_all) = self.sample()?;
            let bytes = self.pending.as_bytes();
            // A last CR may yet be followed by its LF.
            let whole = &bytes[..bytes.len() - usize::from(!is_all)];
            let mut at = 0;
            while self.line < line && at < whole.len() {
                match memchr2(b'\n', b'\r', &whole[at..]) {
                    Some(end) => at += end + line_end_length(&bytes[at + end..]),
                    None if is_all => at = bytes.len(),
                    None => break,
                }
                self.line += 1;
            }
            self.pending.drain(..at);
        }
        Ok(())
    }

    pub fn next(&mut self, syntax: Syntax) -> Outcome<Option<Block>> {
        let mut length = self.sizes.block;
        let end = loop {
            let needed = length + self.sizes.tail;
            while self.pending.len() <= needed && !self.is_all_pending() {
                self.grow(needed + 1)?;
            }
            if self.pending.len() <= needed {
                break self.pending.len();
            } else if let Some(end) = last_boundary(self.pending.as_bytes(), length, syntax) {
                break end;
            }
            length *= 2;
        };
        let mut rest = String::with_capacity(self.sizes.block + self.sizes.tail + 32);
        rest.push_str(&self.pending[end..]);
        let (mut text, line) = (std::mem::replace(&mut self.pending, rest), self.line);
        text.truncate(end);
        self.line += count_lines(text.as_bytes());
        let mut lengths = (0..=GLIMPSE.min(self.pending.len())).rev();
        let after = lengths.find_map(|length| self.pending.get(..length)).unwrap_or("").to_owned();
        Ok((end > 0).then(|| Block { text, line, is_last: self.is_exhausted(), after }))
    }

    /// Reads on, until about `length` bytes are pending.
    fn grow(&mut self, length: usize) -> Outcome<()> {
        let before = self.pending.len();
        if before > MOST_MEBIBYTES << 20 {
            let problem =
                format!("the row on line {} is over {MOST_MEBIBYTES} MiB long", self.line);
            return Err(self.fault(&problem).with_help(
                "look there for a quote that is never closed; `quote: \"\"` reads quotes as text",
            ));
        }
        if self.returned.is_empty() {
            self.read(length)?;
        }
        while let Some(piece) = self.returned.pop_front() {
            self.pending.push_str(&piece);
            if self.pending.len() >= length {
                break;
            }
        }
        self.cut_at_end();
        Ok(())
    }

    fn read(&mut self, length: usize) -> Outcome<()> {
        let before = self.pending.len();
        let outcome = self.stream.read(&mut self.pending, length.saturating_sub(before).max(16))?;
        let line_at = |at: usize| self.line + count_lines(&self.pending.as_bytes()[..at]);
        if let Some(zero) = memchr(0, &self.pending.as_bytes()[before..]) {
            let problem =
                format!("line {} holds a zero byte, so it is not text", line_at(before + zero));
            return Err(self.fault(&problem).with_help(self.other_reader()));
        } else if let Err(Damage(encoding)) = outcome {
            let problem =
                format!("line {} is not valid {}", line_at(self.pending.len()), encoding.name());
            return Err(self.fault(&problem).with_help(
                "mend that line, or name the file's encoding: `encoding: \"windows-1252\"`",
            ));
        }
        // Programs from DOS end a file with Ctrl-Z.
        if self.stream.has_ended && self.pending.ends_with('\x1a') {
            self.pending.pop();
        }
        Ok(())
    }

    /// Advice for a file that has turned out not to be text.
    fn other_reader(&self) -> String {
        let found = Format::of(self.pending.as_bytes());
        let workbooks = WORKBOOK.who_reads().unwrap_or_default();
        match found.who_reads() {
            _ if *found == ARCHIVE => found.reading_advice(),
            Some(advice) if !found.is_text => advice,
            _ => format!("{workbooks}; save any other file as UTF-8 text"),
        }
    }

    fn fault(&self, problem: &str) -> Fault {
        Fault::new(format!("cannot read {}: {problem}", self.stream.file.name))
    }
}

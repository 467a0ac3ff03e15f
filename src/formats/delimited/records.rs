//! Cuts text into records and cells.
//!
//! A quote opens only at the start of a cell, so `5" pipe` is text as typed. [`Records::read`]
//! and [`last_boundary`] must agree on that, since the second cuts the blocks that the first reads.

use memchr::{memchr, memchr_iter, memrchr2};

use crate::formats::cells::Cell;
use crate::formats::layout::Row;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Separator {
    /// An ASCII character.
    Byte(u8),
    /// Runs of spaces and tabs.
    Spaces,
    /// Each line is one cell.
    None,
}

impl Separator {
    /// The bytes that end a cell, besides line ends.
    fn bytes(self) -> [u8; 2] {
        match self {
            Self::Byte(byte) => [byte; 2],
            Self::Spaces => *b" \t",
            Self::None => [b'\n'; 2],
        }
    }
}

#[derive(Clone, Copy)]
struct Span {
    start: u32,
    end: u32,
    form: Form,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Bare,
    Quoted,
    /// It had doubled quotes, so its span is in [`Records::unescaped`].
    Escaped,
}

#[derive(Clone, Copy)]
pub struct Record {
    first_span: u32,
    pub width: u32,
    /// Where it starts in the text, and where the next line does.
    pub start: u32,
    pub end: u32,
    pub line: usize,
}

/// The line on which a quote opens that is not properly closed.
#[derive(Clone, Copy)]
pub struct OpenQuote {
    pub line: usize,
    /// From 1.
    pub column: usize,
}

/// Reused from block to block.
#[derive(Default)]
pub struct Records {
    /// Without the blank lines.
    pub records: Vec<Record>,
    spans: Vec<Span>,
    unescaped: String,
    pub first_blank_line: Option<usize>,
    /// How many cells go on after their closing quote, which hints at the wrong separator.
    pub misquoted: usize,
}

impl Records {
    /// Reads at most `most` records. On failure, those before the fault are kept.
    pub fn read(
        &mut self,
        text: &str,
        mut line: usize,
        separator: Separator,
        most: usize,
    ) -> Result<(), OpenQuote> {
        self.records.clear();
        self.spans.clear();
        self.unescaped.clear();
        (self.first_blank_line, self.misquoted) = (None, 0);
        let (bytes, ends) = (text.as_bytes(), separator.bytes());
        let skip = |at: usize, skipped: &[u8]| {
            at + bytes[at..].iter().take_while(|byte| skipped.contains(byte)).count()
        };
        let mut at = 0;
        while at < bytes.len() && self.records.len() < most {
            let (start, first_span, first_line) = (at, self.spans.len(), line);
            if separator == Separator::Spaces {
                at = skip(at, &ends);
            }
            loop {
                let lead = if bytes.get(at) == Some(&b' ') { skip(at, b" ") } else { at };
                at = if bytes.get(lead) == Some(&b'"') {
                    let column = self.spans.len() - first_span + 1;
                    let fault = OpenQuote { line, column };
                    self.quoted_cell(text, at, lead, ends, &mut line).ok_or(fault)?
                } else {
                    let end = cell_end(bytes, at, ends);
                    self.spans.push(Span { start: at as u32, end: end as u32, form: Form::Bare });
                    end
                };
                if separator == Separator::Spaces {
                    at = skip(at, &ends);
                }
                match bytes.get(at) {
                    None | Some(b'\n' | b'\r') => break,
                    Some(_) => at += usize::from(separator != Separator::Spaces),
                }
            }
            at += line_end_length(&bytes[at..]);
            line += 1;
            let width = self.spans.len() - first_span;
            if width == 1 && text[start..at].trim_ascii().is_empty() {
                self.first_blank_line.get_or_insert(first_line);
                self.spans.pop();
                continue;
            }
            self.records.push(Record {
                first_span: first_span as u32,
                width: width as u32,
                start: start as u32,
                end: at as u32,
                line: first_line,
            });
        }
        Ok(())
    }

    /// Gives where the cell ends.
    #[inline]
    fn quoted_cell(
        &mut self,
        text: &str,
        start: usize,
        open: usize,
        ends: [u8; 2],
        line: &mut usize,
    ) -> Option<usize> {
        let bytes = text.as_bytes();
        // Most quoted cells hold neither a quote nor a line end.
        let stop = cell_end(bytes, open + 1, [b'"'; 2]);
        let is_simple = bytes.get(stop) == Some(&b'"') && bytes.get(stop + 1) != Some(&b'"');
        let close = if is_simple { stop } else { closing_quote(bytes, open)? };
        let inside = &text[open + 1..close];
        let lines = if is_simple { 0 } else { count_lines(inside.as_bytes()) };
        let end = cell_end(bytes, close + 1, ends);
        *line += lines;
        let (start, stop, form) = if !bytes[close + 1..end].trim_ascii().is_empty() {
            // Across lines, this is the quote of a later cell, and the rows between would be lost.
            if lines > 0 {
                return None;
            }
            self.misquoted += 1;
            (start, end, Form::Bare)
        } else if !is_simple && inside.contains('"') {
            let start = self.unescaped.len();
            self.unescaped.extend(
                inside.split_inclusive("\"\"").map(|part| part.strip_suffix('"').unwrap_or(part)),
            );
            (start, self.unescaped.len(), Form::Escaped)
        } else {
            (open + 1, close, Form::Quoted)
        };
        self.spans.push(Span { start: start as u32, end: stop as u32, form });
        Some(end)
    }

    /// Empty past the end of the record.
    #[inline(always)]
    pub fn cell<'a>(&'a self, text: &'a str, record: &Record, column: usize) -> Cell<'a> {
        if column >= record.width as usize {
            return Cell { line: record.line, ..Cell::default() };
        }
        let Span { start, end, form } = self.spans[record.first_span as usize + column];
        let text = if form == Form::Escaped { &self.unescaped } else { text };
        let text = &text[start as usize..end as usize];
        Cell { text, is_quoted: form != Form::Bare, line: record.line }
    }

    pub fn cells<'a>(
        &'a self,
        text: &'a str,
        record: &'a Record,
    ) -> impl Iterator<Item = Cell<'a>> + Clone {
        (0..record.width as usize).map(move |column| self.cell(text, record, column))
    }

    /// With `trims`, unquoted cells lose the spaces around them.
    pub fn column<'a>(&'a self, text: &'a str, position: usize, trims: bool) -> ColumnCells<'a> {
        ColumnCells { all: self, rest: self.records.iter(), text, position, trims }
    }

    pub fn row(&self, text: &str, record: &Record) -> Row {
        let cells = self.cells(text, record).map(|cell| cell.text.to_owned()).collect();
        Row { line: record.line, cells }
    }
}

/// A named iterator, so that its step is sure to be inlined into each type's loop.
#[derive(Clone)]
pub struct ColumnCells<'a> {
    all: &'a Records,
    rest: std::slice::Iter<'a, Record>,
    text: &'a str,
    position: usize,
    trims: bool,
}

impl<'a> Iterator for ColumnCells<'a> {
    type Item = Cell<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Cell<'a>> {
        let mut cell = self.all.cell(self.text, self.rest.next()?, self.position);
        if self.trims && !cell.is_quoted {
            cell.text = cell.text.trim_ascii();
        }
        Some(cell)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.rest.size_hint()
    }
}

/// The position of the next line end or byte of `ends`, found eight bytes at a time. Cells are
/// too short for `memchr` to pay.
#[inline(always)]
fn cell_end(bytes: &[u8], mut at: usize, ends: [u8; 2]) -> usize {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    let stops = [ends[0], ends[1], b'\n', b'\r'];
    while let Some(&word) = bytes[at..].first_chunk() {
        // The lowest byte that is zero is the lowest whose top bit this sets.
        let zeros = |word: u64| word.wrapping_sub(ONES) & !word & (ONES << 7);
        let [a, b, c, d] =
            stops.map(|stop| zeros(u64::from_le_bytes(word) ^ (ONES * u64::from(stop))));
        let found = a | b | c | d;
        if found != 0 {
            return at + found.trailing_zeros() as usize / 8;
        }
        at += 8;
    }
    at + bytes[at..].iter().take_while(|byte| !stops.contains(byte)).count()
}

#[inline]
fn closing_quote(bytes: &[u8], open: usize) -> Option<usize> {
    let mut at = open + 1;
    loop {
        at += memchr(b'"', &bytes[at..])?;
        if bytes.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        at += 2;
    }
}

/// The length of the line end that `bytes` starts with, unless it is empty.
#[inline(always)]
pub fn line_end_length(bytes: &[u8]) -> usize {
    if bytes.starts_with(b"\r\n") { 2 } else { bytes.len().min(1) }
}

/// The number of line ends: LF, CRLF or CR.
pub fn count_lines(bytes: &[u8]) -> usize {
    let is_alone = |&at: &usize| bytes.get(at + 1) != Some(&b'\n');
    memchr_iter(b'\n', bytes).count() + memchr_iter(b'\r', bytes).filter(is_alone).count()
}

/// Where the last record that ends within `limit` bytes ends. `bytes` starts at a record, and
/// goes on past the limit.
pub fn last_boundary(bytes: &[u8], limit: usize, separator: Separator) -> Option<usize> {
    let ends = separator.bytes();
    let opens_cell = |quote: usize| {
        let before = bytes[..quote].iter().rfind(|&&byte| byte != b' ' || ends[0] == b' ');
        before.is_none_or(|byte| ends.contains(byte) || matches!(byte, b'\n' | b'\r'))
    };
    let mut quoted = Vec::new();
    let mut quotes = memchr_iter(b'"', &bytes[..limit]).peekable();
    while let Some(open) = quotes.find(|&quote| opens_cell(quote)) {
        let mut close = quotes.next();
        while close.is_some_and(|close| quotes.next_if_eq(&(close + 1)).is_some()) {
            close = quotes.next();
        }
        quoted.push(open..close.unwrap_or(limit));
    }
    let mut limit = limit;
    loop {
        let end = memrchr2(b'\n', b'\r', &bytes[..limit])?;
        let before = quoted.partition_point(|range| range.start < end);
        match quoted[..before].last().filter(|range| range.contains(&end)) {
            Some(range) => limit = range.start,
            None => return Some(end + line_end_length(&bytes[end..])),
        }
    }
}

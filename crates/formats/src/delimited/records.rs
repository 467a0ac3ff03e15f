//! Cuts text into records and cells.
//!
//! A quote opens only at the start of a cell, so `5" pipe` is text as typed.

use std::ops::Range;

use memchr::{memchr, memchr_iter};

use super::stops::{STRETCH, cell_end, stops};
use super::syntax::{Separator, Syntax, count_lines, line_end_length};
use crate::cells::{Cell, Cells, Mark, Short, ShortNumber};
use crate::layout::Row;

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
    /// It had doubled quotes or escapes, so its span is in [`Records::unescaped`].
    Escaped,
    /// It had escapes but no quotes, and its span is in [`Records::unescaped`] too.
    BareEscaped,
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

impl Record {
    /// The record as it stands in the text, with its line end.
    pub fn written<'a>(&self, text: &'a str) -> &'a str {
        &text[self.start as usize..self.end as usize]
    }

    /// Whether it holds nothing but separators, which is how a spreadsheet saves an empty row.
    #[inline(always)]
    pub fn is_separators(&self, text: &str, syntax: Syntax) -> bool {
        let is_separator = |byte| byte == syntax.separator.bytes()[0];
        self.end - self.start <= self.width + 1
            && self.written(text).trim_end_matches(['\n', '\r']).bytes().all(is_separator)
    }
}

/// The line on which a quote opens that is not properly closed.
#[derive(Clone, Copy)]
pub struct OpenQuote {
    pub line: usize,
    /// Columns are counted from 1.
    pub column: usize,
}

/// The records of one block, as spans of its text. The memory is reused from block to block.
#[derive(Default)]
pub struct Records {
    /// Blank lines are left out.
    pub records: Vec<Record>,
    spans: Vec<Span>,
    unescaped: String,
    pub first_blank_line: Option<usize>,
    /// How many cells go on after their closing quote, which hints at the wrong separator.
    pub misquoted: usize,
    /// Whether some cell in quotes holds a line end.
    pub has_cell_of_lines: bool,
}

impl Records {
    /// Reads at most `most` records. On failure, those before the fault are kept.
    pub fn read(
        &mut self,
        text: &str,
        mut line: usize,
        syntax: Syntax,
        most: usize,
    ) -> Result<(), OpenQuote> {
        self.records.clear();
        self.spans.clear();
        self.unescaped.clear();
        (self.first_blank_line, self.misquoted, self.has_cell_of_lines) = (None, 0, false);
        let (separator, quote) = (syntax.separator, syntax.quote_byte());
        let escapes_bare_cells = syntax.escape.is_some_and(|escape| escape.is_everywhere);
        let (bytes, ends) = (text.as_bytes(), separator.bytes());
        if let (Separator::Byte(separator), usize::MAX) = (separator, most)
            && !escapes_bare_cells
            && memchr(quote, bytes).is_none()
        {
            self.read_unquoted(text, line, separator);
            return Ok(());
        }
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
                at = if bytes.get(lead) == Some(&quote) {
                    let column = self.spans.len() - first_span + 1;
                    let fault = OpenQuote { line, column };
                    match syntax.escape {
                        None => self.quoted_cell(text, at, lead, (ends, quote), &mut line),
                        Some(_) => self.quoted_cell_with_escapes(text, at, lead, syntax, &mut line),
                    }
                    .ok_or(fault)?
                } else if escapes_bare_cells {
                    self.bare_cell_with_escapes(text, at, syntax, &mut line)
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
            self.end_record(text, start..at, first_span, first_line);
        }
        Ok(())
    }

    /// The fast path for text with no quote in it, where every separator and line end counts.
    fn read_unquoted(&mut self, text: &str, mut line: usize, separator: u8) {
        let bytes = text.as_bytes();
        let (mut record_start, mut start, mut first_span) = (0, 0, 0);
        for stretch in (0..=bytes.len()).step_by(STRETCH) {
            let mut found = stops(&bytes[stretch..], separator);
            while found != 0 {
                let end = stretch + found.trailing_zeros() as usize;
                found &= found - 1;
                let span = Span { start: start as u32, end: end as u32, form: Form::Bare };
                if bytes.get(end) == Some(&separator) {
                    self.spans.push(span);
                    start = end + 1;
                // This skips the second byte of a CRLF, and the end of a text whose last line has
                // ended.
                } else if end >= start && record_start < bytes.len() {
                    self.spans.push(span);
                    start = end + line_end_length(&bytes[end..]);
                    self.end_record(text, record_start..start, first_span, line);
                    (record_start, first_span, line) = (start, self.spans.len(), line + 1);
                }
            }
        }
    }

    #[inline(always)]
    fn end_record(&mut self, text: &str, bytes: Range<usize>, first_span: usize, line: usize) {
        let width = self.spans.len() - first_span;
        if width == 1 && text[bytes.clone()].trim_ascii().is_empty() {
            self.first_blank_line.get_or_insert(line);
            self.spans.pop();
            return;
        }
        let [first_span, width, start, end] =
            [first_span, width, bytes.start, bytes.end].map(|number| number as u32);
        self.records.push(Record { first_span, width, start, end, line });
    }

    /// Gives where the cell ends.
    #[inline]
    fn quoted_cell(
        &mut self,
        text: &str,
        start: usize,
        open: usize,
        (ends, quote): ([u8; 2], u8),
        line: &mut usize,
    ) -> Option<usize> {
        let bytes = text.as_bytes();
        // Most quoted cells hold neither a quote nor a line end.
        let stop = cell_end(bytes, open + 1, [quote; 2]);
        let is_simple = bytes.get(stop) == Some(&quote) && bytes.get(stop + 1) != Some(&quote);
        let close = if is_simple { stop } else { closing_quote(bytes, open, quote)? };
        let inside = &text[open + 1..close];
        let lines = if is_simple { 0 } else { count_lines(inside.as_bytes()) };
        let end = cell_end(bytes, close + 1, ends);
        *line += lines;
        self.has_cell_of_lines |= lines > 0;
        let (start, stop, form) = if !bytes[close + 1..end].trim_ascii().is_empty() {
            // Text follows the closing quote. If lines lie between the two quotes, the second
            // really opens a later cell, and joining them would lose the rows between.
            if lines > 0 {
                return None;
            }
            self.misquoted += 1;
            (start, end, Form::Bare)
        } else if !is_simple && inside.as_bytes().contains(&quote) {
            let (start, mut kept) = (self.unescaped.len(), 0);
            // Every quote inside is one of a pair.
            for first in memchr_iter(quote, inside.as_bytes()).step_by(2) {
                self.unescaped.push_str(&inside[kept..first]);
                kept = first + 1;
            }
            self.unescaped.push_str(&inside[kept..]);
            (start, self.unescaped.len(), Form::Escaped)
        } else {
            (open + 1, close, Form::Quoted)
        };
        self.spans.push(Span { start: start as u32, end: stop as u32, form });
        Some(end)
    }

    /// As [`Self::quoted_cell`], for a file that has an escape character.
    #[inline(never)]
    fn quoted_cell_with_escapes(
        &mut self,
        text: &str,
        start: usize,
        open: usize,
        syntax: Syntax,
        line: &mut usize,
    ) -> Option<usize> {
        let (bytes, quote) = (text.as_bytes(), syntax.quote_byte());
        let (first, mut kept, mut at) = (self.unescaped.len(), open + 1, open + 1);
        loop {
            let doubled = bytes[at..].starts_with(&[quote; 2]).then_some(1);
            if let Some(length) = syntax.escaped_length(&bytes[at..], true).or(doubled) {
                self.unescaped.push_str(&text[kept..at]);
                (kept, at) = (at + 1, at + 1 + length);
            } else if *bytes.get(at)? == quote {
                break;
            } else {
                at += 1;
            }
        }
        self.unescaped.push_str(&text[kept..at]);
        let lines = count_lines(&bytes[open..at]);
        let end = cell_end(bytes, at + 1, syntax.separator.bytes());
        *line += lines;
        self.has_cell_of_lines |= lines > 0;
        let (start, stop, form) = if bytes[at + 1..end].trim_ascii().is_empty() {
            (first, self.unescaped.len(), Form::Escaped)
        } else if lines > 0 {
            return None;
        } else {
            self.misquoted += 1;
            (start, end, Form::Bare)
        };
        self.spans.push(Span { start: start as u32, end: stop as u32, form });
        Some(end)
    }

    /// Gives where the cell ends.
    #[inline(never)]
    fn bare_cell_with_escapes(
        &mut self,
        text: &str,
        start: usize,
        syntax: Syntax,
        line: &mut usize,
    ) -> usize {
        let (bytes, ends) = (text.as_bytes(), syntax.separator.bytes());
        let (first, mut kept, mut at) = (self.unescaped.len(), start, start);
        while bytes.get(at).is_some_and(|byte| !ends.contains(byte) && !b"\n\r".contains(byte)) {
            if let Some(length) = syntax.escaped_length(&bytes[at..], false) {
                self.unescaped.push_str(&text[kept..at]);
                (kept, at) = (at + 1, at + length);
            }
            at += 1;
        }
        let (start, end, form) = if kept == start {
            (start, at, Form::Bare)
        } else {
            self.unescaped.push_str(&text[kept..at]);
            *line += count_lines(&bytes[start..at]);
            (first, self.unescaped.len(), Form::BareEscaped)
        };
        self.spans.push(Span { start: start as u32, end: end as u32, form });
        at
    }

    /// A cell of a record, which is empty if it is past the record's end.
    #[inline(always)]
    pub fn cell<'a>(&'a self, text: &'a str, record: &Record, column: usize) -> Cell<'a> {
        if column >= record.width as usize {
            return Cell { line: record.line, ..Cell::default() };
        }
        let Span { start, end, form } = self.spans[record.first_span as usize + column];
        let text = if matches!(form, Form::Bare | Form::Quoted) { text } else { &self.unescaped };
        let text = &text[start as usize..end as usize];
        Cell { text, is_quoted: matches!(form, Form::Quoted | Form::Escaped), line: record.line }
    }

    pub fn cells<'a>(
        &'a self,
        text: &'a str,
        record: &'a Record,
    ) -> impl Iterator<Item = Cell<'a>> + Clone {
        (0..record.width as usize).map(move |column| self.cell(text, record, column))
    }

    /// Whether the record holds something past its first `width` cells.
    pub fn is_too_long(&self, text: &str, record: &Record, width: usize) -> bool {
        record.width as usize > width
            && self.cells(text, record).skip(width).any(|cell| !cell.text.trim().is_empty())
    }

    /// The cells of one column. With `trims`, unquoted cells lose the spaces around them.
    pub fn column<'a>(&'a self, text: &'a str, position: usize, trims: bool) -> ColumnCells<'a> {
        ColumnCells { all: self, rest: self.records.iter(), text, position, trims }
    }

    pub fn row(&self, text: &str, record: &Record, syntax: Syntax) -> Row {
        let cells: Vec<_> = self.cells(text, record).map(|cell| cell.text.to_owned()).collect();
        let extra_lines = cells.iter().map(|cell| count_lines(cell.as_bytes())).sum();
        let padding = [syntax.separator.bytes()[0], b' ', syntax.quote_byte()];
        let is_padded = record.written(text).as_bytes().windows(3).any(|bytes| bytes == padding);
        Row { line: record.line, extra_lines, cells, is_padded }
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

impl<'a> Cells<'a> for ColumnCells<'a> {
    #[inline(never)]
    fn take_short<T: ShortNumber>(&mut self, values: &mut Vec<T>, mark: Mark) {
        let (spans, bytes, position) = (&self.all.spans[..], self.text.as_bytes(), self.position);
        let (records, mut taken) = (self.rest.as_slice(), std::mem::take(values));
        let before = taken.len();
        for record in records {
            if position < record.width as usize
                && let Span { start, end, form: Form::Bare } =
                    spans[record.first_span as usize + position]
                && let Some(value) = short_number(bytes, start as usize..end as usize, mark)
            {
                taken.push(value);
            } else {
                break;
            }
        }
        self.rest = records[taken.len() - before..].iter();
        *values = taken;
    }
}

#[inline(always)]
fn short_number<T: ShortNumber>(bytes: &[u8], cell: Range<usize>, mark: Mark) -> Option<T> {
    let word_at = |at: usize| Some(u64::from_le_bytes(*bytes.get(at..)?.first_chunk()?));
    match cell.len() as u32 {
        length @ 1..=8 => T::of(Short { word: word_at(cell.start)?, length }, mark),
        length @ 9..=16 => T::of_ends([word_at(cell.start)?, word_at(cell.end - 8)?], length, mark),
        _ => None,
    }
}

#[inline]
fn closing_quote(bytes: &[u8], open: usize, quote: u8) -> Option<usize> {
    let mut at = open + 1;
    loop {
        at += memchr(quote, &bytes[at..])?;
        if bytes.get(at + 1) != Some(&quote) {
            return Some(at);
        }
        at += 2;
    }
}

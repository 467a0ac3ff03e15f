//! The source texts of a run.
//!
//! They are numbered as if laid end to end, so a [`Span`] needs no field to say which file it is
//! in. If the first file has 100 bytes, the second starts at 101, and the span `105..108` covers
//! the bytes `4..7` of that second file.

use std::borrow::Cow;
use std::io;

use jme_base::memory::Size;

use super::{Diagnosed, Diagnostic};

/// A range of bytes in [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    pub fn contains(self, inner: Span) -> bool {
        self.start <= inner.start && inner.end <= self.end
    }
}

/// Whose code a text is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    User,
    Library,
}

#[derive(Clone)]
pub struct Source {
    pub name: String,
    pub text: Cow<'static, str>,
    pub origin: Origin,
    /// The offset of the text's first byte, among all the sources.
    pub start: u32,
}

#[derive(Clone, Default)]
pub struct Sources {
    files: Vec<Source>,
}

impl Sources {
    pub fn add(
        &mut self,
        name: impl Into<String>,
        text: impl Into<Cow<'static, str>>,
        origin: Origin,
    ) -> Diagnosed<&Source> {
        let (name, text) = (name.into(), text.into());
        Source::check_size(text.len())
            .map_err(|error| Diagnostic::unplaced(format!("cannot read {name}: {error}")))?;
        // A gap of one byte keeps a span at the end of one file from being taken for the start of
        // the next.
        let start = self.files.last().map_or(0, |last| last.start + last.text.len() as u32 + 1);
        if start as usize + text.len() >= u32::MAX as usize {
            return Err(Diagnostic::unplaced(format!(
                "{name} makes the program larger than 4 GiB"
            )));
        }
        self.files.push(Source { name, text, origin, start });
        Ok(&self.files[self.files.len() - 1])
    }

    pub fn containing(&self, span: Span) -> Option<&Source> {
        let after = self.files.partition_point(|file| file.start <= span.start);
        self.files.get(after.checked_sub(1)?)
    }

    /// The source that a span covers.
    pub fn text(&self, span: Span) -> &str {
        let text = self.containing(span).and_then(|file| {
            file.text
                .get((span.start - file.start) as usize..span.end.checked_sub(file.start)? as usize)
        });
        text.unwrap_or_default()
    }

    /// What stands before a span on its first line, and after it on its last.
    pub fn line_around(&self, span: Span) -> (&str, &str) {
        let Some(file) = self.containing(span) else { return ("", "") };
        let before = self.text(Span { start: file.start, end: span.start });
        let after =
            file.text.get(span.end.saturating_sub(file.start) as usize..).unwrap_or_default();
        (before.rsplit('\n').next().unwrap_or_default(), after.lines().next().unwrap_or_default())
    }

    pub fn is_library(&self, span: Span) -> bool {
        self.containing(span).is_some_and(|file| file.origin == Origin::Library)
    }

    /// Gives `file:line:column` for the start of a span.
    pub fn position(&self, span: Span) -> String {
        let Some(file) = self.containing(span) else { return String::new() };
        let (line, column) = file.line_and_column(span.start);
        format!("{}:{line}:{column}", file.name)
    }
}

impl Source {
    /// The limit on one text. Compiling can take a few hundred times its size in memory.
    pub const MOST_BYTES: usize = 64 << 20;

    pub fn check_size(bytes: usize) -> io::Result<()> {
        let problem =
            || format!("it is over the limit of {} for source text", Size(Self::MOST_BYTES));
        if bytes > Self::MOST_BYTES { Err(io::Error::other(problem())) } else { Ok(()) }
    }

    /// The line and the column of an offset. Both count from 1, and the column counts characters.
    pub fn line_and_column(&self, offset: u32) -> (usize, usize) {
        let before =
            self.text.get(..offset.saturating_sub(self.start) as usize).unwrap_or_default();
        let line = memchr::memchr_iter(b'\n', before.as_bytes()).count() + 1;
        (line, before.rsplit('\n').next().unwrap_or_default().chars().count() + 1)
    }
}

//! Draws a diagnostic with its source lines.
//!
//! annotate-snippets sees only the lines that are marked, each cut to a window around its mark,
//! so a message stays short whatever the size of the file, the line or the span.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::sources::Source;
use super::{Diagnostic, Severity, Sources, Span};

/// A line longer than this many bytes is cut down to it.
const WINDOW: usize = 120;
/// How much of a cut line is kept before its mark.
const LEAD: usize = 40;
const ELLIPSIS: &str = "...";

/// The whole message, with no final newline.
pub fn render(diagnostic: &Diagnostic, sources: &Sources, colour: bool) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
    };
    let mut group = Group::with_title(level.primary_title(&diagnostic.message));
    let excerpts = excerpts(diagnostic, sources);
    for file in excerpts.chunk_by(|one, other| one.source.start == other.source.start) {
        let mut in_order: Vec<&Excerpt> = file.iter().collect();
        in_order.sort_by_key(|excerpt| excerpt.window.start);
        group =
            group.element(file[0].origin()).elements(in_order.into_iter().map(Excerpt::snippet));
    }
    group = group.elements(diagnostic.help.iter().map(|help| Level::HELP.message(help)));

    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    // Wide enough that the renderer cuts nothing more, even from a line of tabs.
    let mut text = renderer.term_width(8 * WINDOW).render(&[group]);
    for call in &diagnostic.trace {
        text.extend(["\n  ", call]);
    }
    text
}

/// The primary span's excerpt comes first. Marks that share a window share an excerpt.
fn excerpts<'a>(diagnostic: &'a Diagnostic, sources: &'a Sources) -> Vec<Excerpt<'a>> {
    let primary = diagnostic.span.map(|span| (span, None));
    let related = diagnostic.related.iter().map(|(span, label)| (*span, Some(label.as_str())));
    let mut excerpts: Vec<Excerpt> = Vec::new();
    for (span, label) in primary.into_iter().chain(related) {
        let Some(source) = sources.containing(span) else { continue };
        let bytes = bytes_in(source, span);
        let shows_mark = |excerpt: &&mut Excerpt| {
            excerpt.source.start == source.start
                && (excerpt.window.start..=excerpt.window.end).contains(&bytes.start)
        };
        match excerpts.iter_mut().find(shows_mark) {
            Some(excerpt) => excerpt.marks.push((bytes, label)),
            None => excerpts.push(Excerpt::new(source, bytes, label)),
        }
    }
    excerpts
}

/// Part or all of one line.
struct Excerpt<'a> {
    source: &'a Source,
    line_number: usize,
    line: Range<usize>,
    window: Range<usize>,
    /// The primary span has no label.
    marks: Vec<(Range<usize>, Option<&'a str>)>,
}

impl<'a> Excerpt<'a> {
    fn new(source: &'a Source, mark: Range<usize>, label: Option<&'a str>) -> Self {
        let text = &*source.text;
        let (before, after) = text.split_at(mark.start);
        let line = before.rfind('\n').map_or(0, |newline| newline + 1)
            ..mark.start + after.find('\n').unwrap_or(after.len());
        let start = mark.start.saturating_sub(LEAD).min(line.end.saturating_sub(WINDOW));
        let start = start.max(line.start);
        Self {
            source,
            line_number: before.bytes().filter(|&byte| byte == b'\n').count() + 1,
            window: boundary(text, start)..boundary(text, line.end.min(start + WINDOW)),
            line,
            marks: vec![(mark, label)],
        }
    }

    fn origin(&self) -> Origin<'a> {
        let column = self.source.text[self.line.start..self.marks[0].0.start].chars().count() + 1;
        Origin::path(&self.source.name).line(self.line_number).char_column(column)
    }

    fn snippet(&self) -> Snippet<'a, annotate_snippets::Annotation<'a>> {
        let window = &self.window;
        let before = if window.start > self.line.start { ELLIPSIS } else { "" };
        let after = if window.end < self.line.end { ELLIPSIS } else { "" };
        let shown = |offset: usize| offset.min(window.end) - window.start + before.len();
        let annotations = self.marks.iter().map(|(bytes, label)| {
            let kind = label.map_or(AnnotationKind::Primary, |_| AnnotationKind::Context);
            kind.span(shown(bytes.start)..shown(bytes.end)).label(*label)
        });
        Snippet::source([before, &self.source.text[window.clone()], after, "\n"].concat())
            .line_start(self.line_number)
            .annotations(annotations)
    }
}

fn bytes_in(source: &Source, span: Span) -> Range<usize> {
    let offset = |at: u32| boundary(&source.text, (at - source.start) as usize);
    offset(span.start)..offset(span.end.max(span.start))
}

/// The last place at or before `offset` where `text` can be cut.
fn boundary(text: &str, offset: usize) -> usize {
    (0..=offset.min(text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0)
}

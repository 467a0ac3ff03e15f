//! `jme check`, and its report as JSON.

use foldhash::HashSet;
use serde_json::{Value, json};

use super::options::{Format, Source};
use super::{Command, PROGRAM_ERROR, USAGE_ERROR, read};
use crate::language::check;
use crate::language::check::Report;
use crate::language::diagnostics::{Diagnostic, Severity, Sources, Span};
use crate::session::Stop;

/// Past this many findings, only the first few are drawn. The JSON report has them all.
const MOST_LISTED: usize = 1000;

impl Command<'_> {
    pub(super) fn check(
        &mut self,
        inputs: Vec<Source>,
        options: check::Options,
        format: Format,
    ) -> Result<u8, Stop> {
        let (mut whole, mut status, is_alone) = (Report::default(), 0, inputs.len() == 1);
        for input in inputs {
            match read(&*self.session.world.files(), input, self.edition) {
                Ok(input) => {
                    let report = self.session.check(input, options);
                    whole.diagnostics.extend(report.diagnostics);
                    whole.signatures.extend(report.signatures);
                }
                Err(error) => {
                    whole.diagnostics.push(*error);
                    status = USAGE_ERROR;
                }
            }
        }
        if !is_alone {
            drop_repeats(&mut whole, &self.session.sources);
        }
        if whole.diagnostics.iter().any(|each| each.severity == Severity::Error) {
            status = status.max(PROGRAM_ERROR);
        }
        let output = match format {
            Format::Json => format!("{}\n", as_json(&whole, &self.session.sources)),
            Format::Text => {
                match whole.diagnostics.len() {
                    ..=MOST_LISTED => (whole.diagnostics.iter()).for_each(|each| {
                        self.session.world.console.report(each, &self.session.sources)
                    }),
                    _ => self
                        .session
                        .world
                        .console
                        .report_all(&whole.diagnostics, &self.session.sources),
                }
                signatures(&whole, &self.session.sources)
            }
        };
        self.print(&output).map(|printed| status.max(printed))
    }
}

/// A file is checked again with each program that imports it.
fn drop_repeats(report: &mut Report, sources: &Sources) {
    let mut seen = HashSet::default();
    let mut is_new = |span: Option<Span>, text: &str| {
        seen.insert((span.map(|span| sources.position(span)), text.to_owned()))
    };
    report.diagnostics.retain(|each| is_new(each.span, &each.message));
    report.signatures.retain(|(span, text)| is_new(Some(*span), text));
}

/// Under the name of each file, if there are several.
fn signatures(report: &Report, sources: &Sources) -> String {
    let file = |span| sources.containing(span).map_or("", |file| &file.name);
    let files: Vec<_> =
        report.signatures.chunk_by(|first, second| file(first.0) == file(second.0)).collect();
    let mut text = String::new();
    for signatures in &files {
        if files.len() > 1 {
            text += &format!("// {}\n", file(signatures[0].0));
        }
        text.extend(signatures.iter().flat_map(|(_, signature)| [signature, "\n"]));
    }
    text
}

fn as_json(report: &Report, sources: &Sources) -> Value {
    let placed = |span: Option<Span>, mut object: Value| {
        let file = span.and_then(|span| Some((sources.containing(span)?, span)));
        let [start, end] = [|span: Span| span.start, |span: Span| span.end]
            .map(|offset| file.map(|(file, span)| file.line_and_column(offset(span))).unzip());
        object["file"] = json!(file.map(|(file, _)| &file.name));
        (object["line"], object["column"]) = (json!(start.0), json!(start.1));
        (object["end_line"], object["end_column"]) = (json!(end.0), json!(end.1));
        object
    };
    let diagnostic = |Diagnostic { severity, message, span, related, help, .. }: &Diagnostic| {
        let severity = if *severity == Severity::Error { "error" } else { "warning" };
        let related: Vec<_> = related
            .iter()
            .map(|(span, label)| placed(Some(*span), json!({ "message": label })))
            .collect();
        placed(
            *span,
            json!({ "severity": severity, "message": message, "help": help, "related": related }),
        )
    };
    let signature =
        |(span, text): &(Span, String)| placed(Some(*span), json!({ "signature": text }));
    json!({
        "diagnostics": report.diagnostics.iter().map(diagnostic).collect::<Vec<_>>(),
        "types": report.signatures.iter().map(signature).collect::<Vec<_>>(),
    })
}

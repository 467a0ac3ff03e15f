//! What a session says: values to the platform's output, and notices and diagnostics as its
//! messages. Output is flushed before each message, so that the two stay in order.

use std::io::{self, Write};

use foldhash::HashSet;
use jme_base::wording::{describe_io, escape_controls};
use jme_base::{Cause, Edition, Fault, Outcome};
use jme_platform::{CLOSED_PIPE_STATUS, Platform};
use jme_vm::value::{Extent, Value};

use crate::language::diagnostics::{Diagnostic, Severity, Sources, render};

/// More than this are unlikely to be read, and likely to share a cause.
pub const MOST_DIAGNOSTICS: usize = 10;

pub struct Console<'a> {
    pub platform: &'a mut dyn Platform,
    /// Whether tables are shown whole when the output goes to a file or a pipe.
    pub pipes_whole_tables: bool,
    /// The messages of this run that are given only once.
    pub said: HashSet<String>,
}

impl Console<'_> {
    pub fn has_colour(&self) -> bool {
        self.platform.screen().is_some_and(|screen| screen.has_colour)
    }

    pub fn is_watched(&self) -> bool {
        self.platform.screen().is_some()
    }

    /// How much of a table to print.
    pub fn extent(&self) -> Extent {
        let width = self.platform.screen().and_then(|screen| screen.width);
        Extent { width: width.unwrap_or(usize::MAX), ..self.inner_extent() }
    }

    /// How much to print of a table inside another value, which is not fitted to the screen.
    fn inner_extent(&self) -> Extent {
        let is_whole = self.pipes_whole_tables && !self.is_watched();
        if is_whole { Extent::WHOLE } else { Extent::default() }
    }

    /// One line, with spaces between the values. A table takes lines of its own.
    pub fn print(&mut self, values: &[Value], edition: Edition) -> Outcome<()> {
        // Asking about the screen takes system calls, which a line of scalars should not pay for.
        let has_table = values.iter().any(|value| matches!(value, Value::Table(_)));
        let extent = if has_table { self.extent() } else { Extent::default() };
        let may_hold_table =
            |value: &Value| matches!(value, Value::Vector(_) | Value::Map(_) | Value::Variant(_));
        let inner = if values.iter().any(may_hold_table) { self.inner_extent() } else { extent };
        self.write(|output| {
            for (position, value) in values.iter().enumerate() {
                let follows_table = position > 0 && matches!(values[position - 1], Value::Table(_));
                let (space, newline) = if position == 0 { ("", "") } else { (" ", "\n") };
                match value {
                    Value::Table(table) => write!(output, "{newline}{}", table.render(extent))?,
                    _ => {
                        let gap = if follows_table { newline } else { space };
                        write!(output, "{gap}{}", value.printed_with(edition, inner))?
                    }
                }
            }
            output.write_all(b"\n")
        })
    }

    /// The last value of a script. Nobody asked for its exact bytes, so its control characters
    /// are escaped, as a table's always are.
    pub fn print_result(&mut self, value: &Value, edition: Edition) -> Outcome<()> {
        let inner = self.inner_extent();
        match value {
            Value::Table(_) => self.print(std::slice::from_ref(value), edition),
            _ => self.write(|output| writeln!(output, "{}", value.escaped(edition, inner))),
        }
    }

    pub fn write(
        &mut self,
        mut write: impl FnMut(&mut dyn Write) -> io::Result<()>,
    ) -> Outcome<()> {
        self.platform.with_output(&mut write).map_err(|error| match error.kind() {
            _ if self.platform.cancel_token().is_cancelled() => {
                self.platform.cancel_token().fault()
            }
            // A reader that has gone, as after `| head`, has seen enough, so there is nothing to
            // report. But the rest of the program does not run, so the status is not zero.
            io::ErrorKind::BrokenPipe => Cause::Exit(CLOSED_PIPE_STATUS).into(),
            _ => Fault::new(format!("cannot write the output: {}", describe_io(&error))),
        })
    }

    /// Writes to a file, or to the output if that is what the path names.
    pub fn write_to(
        &mut self,
        path: &str,
        mut contents: impl FnMut(&mut dyn Write) -> io::Result<()>,
    ) -> Outcome<()> {
        let files = self.platform.files();
        // Opened afresh, output that goes to a file would be overwritten by what is printed later.
        if path == jme_platform::STANDARD_STREAM || files.is_output(path.as_ref()) {
            return self.write(contents);
        }
        self.flush()?;
        jme_formats::files::write(&*files, path, &mut contents)
    }

    /// Writes and flushes.
    pub fn show(&mut self, text: &str) -> Outcome<()> {
        self.write(|output| output.write_all(text.as_bytes()))?;
        self.flush()
    }

    pub fn flush(&mut self) -> Outcome<()> {
        self.write(|output| output.flush())
    }

    /// Sends one line as a message.
    pub fn print_error(&mut self, line: &str) {
        // Output that cannot be flushed stays buffered, and fails again at the next flush.
        let _ = self.flush();
        self.platform.message(&format!("{line}\n"));
    }

    /// Says what was assumed, and which option overrides it.
    pub fn notice(&mut self, text: &str) {
        self.print_error(&format!("notice: {}", escape_controls(text)));
    }

    /// Gives a warning, unless the run has had it already.
    pub fn warn(&mut self, problem: Fault) {
        let mut warning = Diagnostic::from_fault(&problem, None);
        if self.is_news(&warning.message) {
            warning.severity = Severity::Warning;
            self.report(&warning, &Sources::default());
        }
    }

    /// Gives a notice, unless the run has had it already.
    pub fn notice_once(&mut self, text: String) {
        if self.is_news(&text) {
            self.notice(&text);
        }
    }

    /// A native may be called for every row or group, so each message is given once, up to a limit.
    fn is_news(&mut self, message: &str) -> bool {
        self.said.len() < MOST_DIAGNOSTICS && self.said.insert(message.into())
    }

    pub fn notices(&mut self, texts: Vec<String>) {
        texts.iter().for_each(|text| self.notice(text));
    }

    pub fn report(&mut self, diagnostic: &Diagnostic, sources: &Sources) {
        self.print_error(&render(diagnostic, sources, self.platform.colours_messages()));
    }

    /// Errors come first.
    pub fn report_all(&mut self, diagnostics: &[Diagnostic], sources: &Sources) {
        let mut by_severity: Vec<_> = diagnostics.iter().collect();
        by_severity.sort_by_key(|diagnostic| diagnostic.severity);
        for diagnostic in by_severity.into_iter().take(MOST_DIAGNOSTICS) {
            self.report(diagnostic, sources);
        }
        if let Some(hidden @ 1..) = diagnostics.len().checked_sub(MOST_DIAGNOSTICS) {
            self.print_error(&format!("... and {hidden} more"));
        }
    }
}

//! The operating system as a [`Platform`].

use std::ffi::OsString;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::rc::Rc;
use std::time::{Duration, Instant};

use jiff::Timestamp;
use jiff::civil::DateTime;
use jme_base::{CancelToken, Stoppable};
use jme_platform::{Files, Platform, Screen, Writing};

use crate::files::FileSystem;
use crate::output;

pub struct System<'a> {
    output: Output<'a>,
    /// Where messages are kept, if they do not go to standard error.
    messages: Option<&'a mut String>,
    arguments: Vec<String>,
    cancel: CancelToken,
    started: Instant,
}

enum Output<'a> {
    Standard { is_terminal: bool },
    Given(BufWriter<Stoppable<&'a mut dyn Write>>),
}

impl<'a> System<'a> {
    /// For a program that owns the process, and prints to standard output.
    pub fn for_command(arguments: Vec<String>) -> Self {
        Self::new(Output::Standard { is_terminal: io::stdout().is_terminal() }, arguments)
    }

    /// For a program that embeds JME.
    pub fn printing_to(output: &'a mut dyn Write) -> Self {
        Self::new(Output::Given(BufWriter::with_capacity(1 << 16, Stoppable(output))), Vec::new())
    }

    /// Keeps the messages as well, for a test that compares them.
    pub fn recording(output: &'a mut dyn Write, messages: &'a mut String) -> Self {
        Self { messages: Some(messages), ..Self::printing_to(output) }
    }

    fn new(output: Output<'a>, arguments: Vec<String>) -> Self {
        Self {
            output,
            messages: None,
            arguments,
            cancel: CancelToken::default(),
            started: Instant::now(),
        }
    }
}

impl Platform for System<'_> {
    fn files(&self) -> Rc<dyn Files> {
        Rc::new(FileSystem)
    }

    fn cancel_token(&self) -> &CancelToken {
        &self.cancel
    }

    fn with_output(&mut self, work: Writing) -> io::Result<()> {
        match &mut self.output {
            Output::Given(output) => work(output),
            Output::Standard { is_terminal: false } => output::with_buffer(work),
            // Someone is watching, so each line shows at once.
            Output::Standard { is_terminal: true } => {
                output::with_buffer(|output| work(output).and_then(|()| output.flush()))
            }
        }
    }

    fn screen(&self) -> Option<Screen> {
        matches!(self.output, Output::Standard { is_terminal: true }).then(|| Screen {
            width: terminal_size::terminal_size().map(|(width, _)| width.0.into()),
            has_colour: allows_colour(&io::stdout()),
        })
    }

    fn message(&mut self, lines: &str) {
        match (&mut self.messages, &self.output) {
            (Some(messages), _) => messages.push_str(lines),
            (None, Output::Standard { .. }) => output::write_error(lines),
            // The process belongs to another program, so a closed pipe must not end it.
            (None, Output::Given(_)) => drop(io::stderr().write_all(lines.as_bytes())),
        }
    }

    fn colours_messages(&self) -> bool {
        self.messages.is_none() && allows_colour(&io::stderr())
    }

    fn now(&self) -> DateTime {
        jiff::ZonedDateTime::now().datetime()
    }

    fn instant(&self) -> Timestamp {
        Timestamp::now()
    }

    fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    fn arguments(&self) -> &[String] {
        &self.arguments
    }

    fn environment_variable(&self, name: &str) -> Option<OsString> {
        std::env::var_os(name)
    }
}

pub fn allows_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

//! The prompt's session, and what it does around each entry: `ans`, `|>` and showing the value.

use std::time::{Duration, Instant};

use bumpalo::Bump;
use jme_base::Edition;
use jme_vm::value::Value;

use super::Flow;
use super::preview::preview;
use crate::language::diagnostics::{Diagnosed, Diagnostic};
use crate::language::load::{Input, Role};
use crate::session::{Environment, Session, Stop};

/// The variable that holds the value shown last.
pub const ANSWER: &str = "ans";

pub struct Workspace<'a, 'platform> {
    pub session: &'a mut Session<'platform>,
    pub environment: Environment<'a>,
    pub edition: Edition,
    pub last: LastEntry,
    pub has_failed: bool,
    /// The earlier lines of the entry that is being typed, for completion.
    pub unfinished_entry: String,
    entries: usize,
}

#[derive(Default)]
pub struct LastEntry {
    pub code: String,
    pub took: Duration,
    showed_value: bool,
}

impl<'a, 'platform> Workspace<'a, 'platform> {
    pub fn new(
        arena: &'a Bump,
        session: &'a mut Session<'platform>,
        edition: Edition,
    ) -> Diagnosed<Self> {
        let environment = Environment::new(arena, session)?;
        Ok(Self {
            session,
            environment,
            edition,
            last: LastEntry::default(),
            has_failed: false,
            unfinished_entry: String::new(),
            entries: 0,
        })
    }

    pub fn enter(&mut self, entry: &str) -> Flow {
        self.has_failed = false;
        match entry.trim_start().strip_prefix(':') {
            Some(command) => self.command(command),
            None => self.run_code(entry),
        }
    }

    pub fn run_code(&mut self, code: &str) -> Flow {
        let code = match code.trim_start().starts_with("|>") {
            false => code.to_owned(),
            true if self.last.showed_value => format!("{ANSWER} {}", code.trim_start()),
            true => {
                let error = Diagnostic::unplaced("the last entry showed no value for `|>` to take");
                self.complain(&error.with_help("to go on to the next line, end a line with `|>`"));
                return Flow::Continue(());
            }
        };
        let input = self.input(&code);
        self.last.code = code;
        self.run(input, true)
    }

    pub fn input(&mut self, code: &str) -> Input {
        self.entries += 1;
        let name = format!("<entry {}>", self.entries);
        Input { edition: Some(self.edition), ..Input::new(name, code.into(), Role::Snippet) }
    }

    pub fn run(&mut self, input: Input, shows_value: bool) -> Flow {
        self.forget_control_c();
        let started = Instant::now();
        let outcome = self.session.evaluate(input, Some(&mut self.environment));
        self.last.took = started.elapsed();
        match outcome {
            Ok(value) => {
                self.last.showed_value = shows_value && !value.is_null();
                if self.last.showed_value {
                    self.show(value);
                }
                Flow::Continue(())
            }
            Err(stop) => self.stopped(stop),
        }
    }

    pub fn stopped(&mut self, stop: Stop) -> Flow {
        if let Stop::Exited(status) = stop {
            return Flow::Break(status);
        }
        self.has_failed = true;
        self.session.report(stop.diagnostics());
        Flow::Continue(())
    }

    fn show(&mut self, value: Value) {
        let shown = match &value {
            Value::Table(table) => table.render(self.session.world.console.extent()),
            _ => preview(&value, self.edition),
        };
        self.say(&(shown + "\n"));
        self.environment.set_variable(ANSWER, value);
    }

    /// A Ctrl-C that came before now was meant for something else.
    fn forget_control_c(&self) {
        self.session.world.platform().cancel_token().reset();
    }

    pub fn say(&mut self, text: &str) {
        self.forget_control_c();
        // A failure to write shows when the next entry flushes its output.
        let _ = self.session.world.console.show(&jme_base::wording::escape_lines(text));
    }

    pub fn complain(&mut self, error: &Diagnostic) {
        self.has_failed = true;
        self.session.report(std::slice::from_ref(error));
    }
}

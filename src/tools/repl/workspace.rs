//! The prompt's session, and what it does around each entry: `ans`, `|>` and showing the value.

use std::time::{Duration, Instant};

use bumpalo::Bump;
use jme_base::Edition;
use jme_vm::value::Value;

use super::Flow;
use super::preview::preview;
use super::save::{Ending, Transcript};
use crate::language::diagnostics::{Diagnosed, Diagnostic};
use crate::language::load::{Input, Role};
use crate::language::syntax::declared_edition;
use crate::session::{Environment, Session, Stop};

/// The variable that holds the value shown last.
pub const ANSWER: &str = "ans";

pub struct Workspace<'a, 'platform> {
    pub session: &'a mut Session<'platform>,
    pub environment: Environment<'a>,
    pub edition: Edition,
    pub transcript: Transcript<'a>,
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
            transcript: Transcript::new(arena),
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
        let declared = declared_edition(&code);
        self.last.code = code;
        let flow = self.run(input, true);
        self.edition = declared.filter(|_| !self.has_failed).unwrap_or(self.edition);
        flow
    }

    pub fn input(&mut self, code: &str) -> Input {
        self.entries += 1;
        let name = format!("<entry {}>", self.entries);
        Input { edition: Some(self.edition), ..Input::new(name, code.into(), Role::Snippet) }
    }

    pub fn run(&mut self, input: Input, shows_value: bool) -> Flow {
        self.forget_control_c();
        let (path, edition) = (input.path.clone(), input.notation().unwrap_or(self.edition));
        let (started, generator_uses) = (Instant::now(), self.session.world.generator_uses);
        let outcome = self.session.evaluate(input, Some(&mut self.environment));
        self.last.took = started.elapsed();
        let ending = match &outcome {
            Ok(value) => {
                self.last.showed_value = shows_value && !value.is_null();
                match self.last.showed_value {
                    true => self.show(value.clone(), edition),
                    false => Ending::Quiet,
                }
            }
            Err(Stop::Failed(_)) => Ending::Failed,
            Err(Stop::Cancelled(_) | Stop::Exited(_)) => Ending::Stopped,
        };
        let used_chance = self.session.world.generator_uses != generator_uses;
        self.transcript.record(&mut self.environment, self.session, path, ending, used_chance);
        outcome.map_or_else(|stop| self.stopped(stop), |_| Flow::Continue(()))
    }

    pub fn stopped(&mut self, stop: Stop) -> Flow {
        if let Stop::Exited(status) = stop {
            return Flow::Break(status);
        }
        self.has_failed = true;
        self.session.report(stop.diagnostics());
        Flow::Continue(())
    }

    fn show(&mut self, value: Value, edition: Edition) -> Ending {
        let shown = match &value {
            Value::Table(table) => table.render(self.session.world.console.extent()),
            _ => preview(&value, edition),
        };
        self.say(&(shown + "\n"));
        let is_alike_in_editions = match &value {
            Value::Map(map) => map.report().is_some(),
            Value::Float(_) => preview(&value, Edition::One) == preview(&value, Edition::Two),
            _ => !matches!(value, Value::Vector(_) | Value::Matrix(_) | Value::Variant(_)),
        };
        self.environment.set_variable(ANSWER, value);
        Ending::Showed { is_alike_in_editions }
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

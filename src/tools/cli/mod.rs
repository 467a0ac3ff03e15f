//! The `jme` command.

mod check;
mod man;
mod one_liner;
mod options;
mod process;

use std::mem::ManuallyDrop;

use jme_base::Edition;
use jme_platform::encoding::decode_source;
use jme_platform::{CLOSED_PIPE_STATUS, Files, Platform};
use jme_system::System;
use jme_system::signals::{self, ControlC};
use jme_vm::Tiering;
use jme_vm::bytecode::verify;
use jme_vm::fuse::fuse;
use jme_vm::value::Value;
use options::{Action, Options, Source, Task};

use super::help::Manual;
use super::repl;
use crate::language::diagnostics::Diagnosed;
use crate::language::load;
use crate::language::load::{Input, Role};
use crate::session::{Session, Stop};

const PROGRAM_ERROR: u8 = 1;
const USAGE_ERROR: u8 = 2;
const INTERRUPTED: u8 = 130;

/// The whole of the `jme` command, for `src/main.rs` alone.
pub fn main() -> ! {
    let Options { task, library, edition, arguments, explains, avoids_engine, avoids_jit } =
        Options::from_command_line();
    let mut system = System::for_command(arguments);
    let cancel = system.cancel_token().clone();
    process::take_over(&cancel);
    let mut command = Command { session: Session::new(&mut system, &library), edition };
    command.session.tiering = if avoids_jit { Tiering::Off } else { tiering_for_tests() };
    let engine = &mut command.session.world.engine;
    (engine.explains, engine.is_on) = (explains, engine.is_on && !avoids_engine);
    let status = command.perform(task).unwrap_or_else(|stop| command.fail(&stop));
    // A request to stop that came too late must not stop the output.
    cancel.reset();
    // The prompt goes on after output that it could not write, which is still in the buffer.
    let status = match (status, command.print("")) {
        (0, flushed) => flushed.unwrap_or_else(|stop| command.fail(&stop)),
        _ => status,
    };
    if jme_system::output::has_lost_reader() && matches!(status, 0 | CLOSED_PIPE_STATUS) {
        jme_system::process::exit_for_closed_pipe();
    }
    jme_system::process::exit(status)
}

/// docs/contributing/testing.md describes the variable.
fn tiering_for_tests() -> Tiering {
    match std::env::var("JME_TEST_TIERING").as_deref() {
        Ok("off") => Tiering::Off,
        Ok("at-once") => Tiering::AtOnce,
        Ok("leaving-everywhere") => Tiering::LeavingEverywhere,
        _ => Tiering::WhenHot,
    }
}

fn read(files: &dyn Files, source: Source, edition: Option<Edition>) -> Diagnosed<Input> {
    let (input, usual) = match source {
        Source::Snippet(text, usual) => (
            Input::decoded("<script>".into(), decode_source(text.into()), Role::Snippet),
            Some(usual),
        ),
        Source::File(path) => (Input::from_file(files, path, Role::File), None),
        Source::StandardInput => {
            let text = load::read_source(files.standard_input().reader);
            (Input::decoded("<stdin>".into(), text, Role::File), None)
        }
    };
    Ok(Input { edition: edition.or(usual), ..input? })
}

/// Each method gives the exit status.
struct Command<'a> {
    session: Session<'a>,
    /// What `--edition` gave.
    edition: Option<Edition>,
}

impl Command<'_> {
    fn perform(&mut self, task: Task) -> Result<u8, Stop> {
        match task {
            Task::Program(source, action) => {
                self.session.world.console.pipes_whole_tables =
                    matches!(source, Source::Snippet(_, Edition::Two));
                let input = self.read(source)?;
                self.program(input, action)
            }
            Task::OneLiner(one_liner, action) => self.one_liner(one_liner, action),
            Task::Prompt(first) => {
                let first = first.map(|source| self.read(source)).transpose()?;
                signals::catch(self.session.world.platform().cancel_token(), ControlC::StopsRun);
                Ok(repl::run(first, self.edition, &mut self.session)?)
            }
            Task::Check(sources, options, format) => self.check(sources, options, format),
            Task::Explain(words) => {
                let manual = Manual::read(self.session.library, &mut self.session.sources)?;
                self.print(&manual.answer(&words, self.session.world.console.extent().width)?)
            }
            Task::PrintManual => {
                let manual = Manual::read(self.session.library, &mut self.session.sources)?;
                self.print(&manual.markdown())
            }
            Task::Print(text) => self.print(&text),
        }
    }

    /// A program that cannot be read is a mistake in the command line.
    fn read(&mut self, source: Source) -> Result<Input, Stop> {
        read(&*self.session.world.files(), source, self.edition).map_err(|error| {
            self.session.report(&[*error]);
            Stop::Exited(USAGE_ERROR)
        })
    }

    fn program(&mut self, input: Input, action: Action) -> Result<u8, Stop> {
        let session = &mut self.session;
        match action {
            Action::Run => {
                let notation = input.notation();
                let value = self.evaluate(input)?;
                if let Some(edition) = notation {
                    self.session.print_result(&value, edition)?;
                }
                Ok(0)
            }
            Action::PrintTree => {
                let (text, warnings) = input.printed(&mut session.sources)?;
                session.report(&warnings);
                self.print(&text)
            }
            Action::PrintNative => {
                let executable = session.compile(input)?;
                signals::catch(session.world.platform().cancel_token(), ControlC::EndsProcess);
                session.compilations = Some(Vec::new());
                let ran = session.execute(&executable, &mut []);
                let compilations = session.compilations.take().unwrap_or_default();
                let listing = executable.native_listing(&compilations, &session.sources);
                self.print(&listing).and_then(|status| ran.map(|_| status))
            }
            Action::PrintBytecode | Action::PrintFused => {
                let executable = session.compile(input)?;
                session.report(&executable.warnings);
                let program = &executable.program;
                self.print(&match action {
                    Action::PrintFused => {
                        fuse(&verify(program)?, executable.fusion).listing(program)
                    }
                    _ => program.to_string(),
                })
            }
        }
    }

    /// Runs the process's only program. The exit frees its value faster than dropping it would.
    fn evaluate(&mut self, input: Input) -> Result<ManuallyDrop<Value>, Stop> {
        signals::catch(self.session.world.platform().cancel_token(), ControlC::EndsProcess);
        self.session.ends_process = true;
        self.session.evaluate(input, None).map(ManuallyDrop::new)
    }

    fn print(&mut self, text: &str) -> Result<u8, Stop> {
        self.session.world.console.show(text)?;
        Ok(0)
    }

    fn fail(&mut self, stop: &Stop) -> u8 {
        self.session.report(stop.diagnostics());
        match *stop {
            Stop::Failed(_) => PROGRAM_ERROR,
            Stop::Cancelled(_) => INTERRUPTED,
            Stop::Exited(status) => status,
        }
    }
}

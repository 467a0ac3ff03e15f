//! The `jme` command.

mod interrupt;
mod options;

use std::io::{self, IsTerminal, Read};
use std::process::ExitCode;

use bumpalo::Bump;
use jme_vm::bytecode::verify;
use jme_vm::fuse::fuse;

use crate::diagnostics::{Diagnosed, Diagnostic, Origin, Sources, describe_io};
use crate::files;
use crate::load::{Input, read_source};
use crate::runtime::{Console, Ending, Manner, World};
use crate::syntax::{self, Form};
use options::{Action, Options, Source};

const PROGRAM_ERROR: u8 = 1;
const USAGE_ERROR: u8 = 2;
const INTERRUPTED: u8 = 130;

/// More than this are unlikely to be read, and likely to share a cause.
const MOST_DIAGNOSTICS: usize = 10;

pub fn main() -> ExitCode {
    let options = Options::from_command_line();
    let mut command = Command {
        sources: Sources::default(),
        world: World::new(Console::standard(), options.arguments),
    };
    ExitCode::from(match read(options.source) {
        Ok(input) if options.action == Action::PrintTree => command.print_tree(input),
        Ok(input) => command.build(input, options.action, &options.library),
        Err(error) => command.fail(&error, USAGE_ERROR),
    })
}

fn read(source: Source) -> Diagnosed<Input> {
    let (name, text, form, path) = match source {
        Source::Script(text) => {
            ("<script>".into(), files::decode_source(text.into()), Form::Script, None)
        }
        Source::File(path) => {
            (path.display().to_string(), read_source(&path), Form::Program, Some(path))
        }
        Source::StandardInput if io::stdin().is_terminal() => {
            let help = "give it a program, as in `jme prog.jme`; `jme --help` has more";
            return Err(Diagnostic::unplaced("there is no program to run").with_help(help));
        }
        Source::StandardInput => {
            let mut bytes = Vec::new();
            let text =
                io::stdin().read_to_end(&mut bytes).and_then(|_| files::decode_source(bytes));
            ("<stdin>".into(), text, Form::Program, None)
        }
    };
    match text {
        Ok(text) => Ok(Input { name, text, form, path }),
        Err(error) => {
            Err(Diagnostic::unplaced(format!("cannot read {name}: {}", describe_io(&error))))
        }
    }
}

/// Each method gives the exit status.
struct Command {
    sources: Sources,
    world: World<'static>,
}

impl Command {
    fn print_tree(&mut self, input: Input) -> u8 {
        let arena = Bump::new();
        let parsed = (self.sources.add(input.name, input.text, Origin::User))
            .and_then(|source| syntax::parse(&arena, &source.text, source.start, input.form));
        match parsed {
            Ok(parsed) => {
                self.report_all(&parsed.warnings);
                self.print(&syntax::print(parsed.items))
            }
            Err(error) => self.fail(&error, PROGRAM_ERROR),
        }
    }

    fn build(&mut self, input: Input, action: Action, library: &crate::load::LibraryChoice) -> u8 {
        let (is_script, mut diagnostics) = (input.form == Form::Script, Vec::new());
        let executable =
            crate::pipeline::build(input, library, &mut self.sources, &mut diagnostics);
        self.report_all(&diagnostics);
        let Some(executable) = executable else { return PROGRAM_ERROR };
        let program = &executable.program;
        match action {
            Action::PrintBytecode => self.print(&program.to_string()),
            Action::PrintFused => match verify(program) {
                Ok(verified) => self.print(&fuse(&verified).listing(program)),
                Err(fault) => self.fail(&Diagnostic::from_fault(&fault, None), PROGRAM_ERROR),
            },
            Action::Run | Action::PrintTree => {
                interrupt::stop_on_control_c();
                let manner = Manner { shows_result: is_script, ends_process: true };
                match executable.run(&self.sources, &mut self.world, manner) {
                    Ending::Exited(status) => status,
                    Ending::Failed(error) => self.fail(&error, PROGRAM_ERROR),
                    Ending::Interrupted(place) => self.fail(&place, INTERRUPTED),
                }
            }
        }
    }

    fn print(&mut self, text: &str) -> u8 {
        let console = &mut self.world.console;
        match console
            .write(|output| output.write_all(text.as_bytes()))
            .and_then(|()| console.flush())
        {
            Err(fault) if !matches!(fault.cause(), jme_vm::Cause::Exit(_)) => {
                self.fail(&Diagnostic::from_fault(&fault, None), PROGRAM_ERROR)
            }
            _ => 0,
        }
    }

    fn report_all(&mut self, diagnostics: &[Diagnostic]) {
        let mut by_severity: Vec<_> = diagnostics.iter().collect();
        by_severity.sort_by_key(|diagnostic| diagnostic.severity);
        for diagnostic in by_severity.into_iter().take(MOST_DIAGNOSTICS) {
            self.world.console.report(diagnostic, &self.sources);
        }
        if let Some(hidden @ 1..) = diagnostics.len().checked_sub(MOST_DIAGNOSTICS) {
            self.world.console.print_error(&format!("... and {hidden} more"));
        }
    }

    fn fail(&mut self, error: &Diagnostic, status: u8) -> u8 {
        self.world.console.report(error, &self.sources);
        status
    }
}

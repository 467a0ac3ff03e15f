//! The one way to evaluate source text. The command, the prompt and the Rust API all use it.
//!
//! A [`Session`] joins the [language](crate::language), which makes bytecode, to the
//! [library](crate::library), which has the natives, and runs the result on the machine. It reaches
//! the world only through the [`Platform`] that it is given.

mod environment;
mod executable;
mod expectation;
mod host;
mod native_listing;
mod report;
#[cfg(test)]
mod tests;

use bumpalo::Bump;
pub use environment::Environment;
pub use executable::Executable;
use jme_base::{Cause, Edition, Fault, Outcome};
use jme_platform::Platform;
use jme_vm::value::Value;
use jme_vm::{Compilation, Machine, Tiering};

use crate::language::diagnostics::{Diagnostic, Sources};
use crate::language::load::{Input, Library, LibraryChoice};
use crate::language::{check, load, resolve};
use crate::library::{Console, World};

pub struct Session<'a> {
    pub world: World<'a>,
    /// Every text that a diagnostic of this session can point into.
    pub sources: Sources,
    pub library: &'a LibraryChoice,
    /// The process exits after the next run. Handing back the machine's stack would take a third
    /// of a short run, and the exit does that anyway.
    pub ends_process: bool,
    pub tiering: Tiering,
    /// If this is set, each run leaves in it what the native tier did.
    pub compilations: Option<Vec<Compilation>>,
}

/// Why an evaluation gave no value.
pub enum Stop {
    /// At least one of these is an error.
    Failed(Vec<Diagnostic>),
    /// The session's token was cancelled. This says where the run was.
    Cancelled(Box<Diagnostic>),
    Exited(u8),
}

impl<'a> Session<'a> {
    pub fn new(platform: &'a mut dyn Platform, library: &'a LibraryChoice) -> Self {
        let mut world = World::new(platform);
        // The engine knows the library's functions by name, and an edited copy may mean others.
        world.engine.is_on = matches!(library, LibraryChoice::Embedded);
        Self {
            world,
            sources: Sources::default(),
            library,
            ends_process: false,
            tiering: Tiering::default(),
            compilations: None,
        }
    }

    /// Gives the value of a snippet's last expression, or what `main` returns. Warnings and
    /// notices go to the platform as they arise.
    ///
    /// With an environment, the source can use what earlier sources defined there, and adds to
    /// it. Without one, it is a whole program.
    pub fn evaluate(
        &mut self,
        source: Input,
        environment: Option<&mut Environment>,
    ) -> Result<Value, Stop> {
        match environment {
            Some(environment) => environment.extend(self, source),
            None => {
                let executable = self.compile(source)?;
                self.execute(&executable, &mut [])
            }
        }
    }

    /// Compiles a whole program, for [`Self::execute`] to run any number of times.
    pub fn compile(&mut self, source: Input) -> Result<Executable, Stop> {
        let (arena, sources, mut diagnostics) = (Bump::new(), &mut self.sources, Vec::new());
        let loaded = load::load(&arena, sources, &mut diagnostics, &*self.world.files(), source)
            .and_then(|loaded| Ok((loaded, Library::open(&arena, sources, self.library)?)));
        let resolved = loaded.map_err(|error| diagnostics.push(*error)).ok().and_then(
            |(loaded, mut library)| {
                resolve::resolve(&arena, sources, &mut library, &loaded, None, &mut diagnostics)
            },
        );
        match resolved {
            Some(definitions) => Ok(Executable::assemble(&definitions.resolved, diagnostics)),
            None => Err(Stop::Failed(diagnostics)),
        }
    }

    /// Runs a compiled program. `globals` lends values to the program's first globals, and gets
    /// them back.
    pub fn execute(
        &mut self,
        executable: &Executable,
        globals: &mut [Value],
    ) -> Result<Value, Stop> {
        self.report(&executable.warnings);
        let dispose = |machine: Machine| {
            self.compilations.iter_mut().for_each(|wanted| *wanted = machine.compilations());
            if self.ends_process { std::mem::forget(machine) } else { drop(machine) }
        };
        executable.run(&self.sources, &mut self.world, self.tiering, globals, dispose)
    }

    /// Infers the types of a whole program, and runs nothing.
    pub fn check(&mut self, source: Input, options: check::Options) -> check::Report {
        check::check(source, self.library, &*self.world.files(), &mut self.sources, options)
    }

    /// Prints the value of a snippet, unless it is `null`.
    pub fn print_result(&mut self, value: &Value, edition: Edition) -> Result<(), Stop> {
        self.output(|console| match value {
            Value::Null => Ok(()),
            _ => console.print_result(value, edition),
        })
    }

    /// Writes and flushes after a run. It can be cancelled, as a native can.
    pub fn output(&mut self, write: impl FnOnce(&mut Console) -> Outcome<()>) -> Result<(), Stop> {
        let cancel = self.world.platform().cancel_token().clone();
        let console = &mut self.world.console;
        let written = cancel.enter(|| jme_base::stoppable(|| write(console)));
        written.and_then(|()| console.flush()).map_err(Stop::from)
    }

    /// Sends diagnostics to the platform as messages.
    pub fn report(&mut self, diagnostics: &[Diagnostic]) {
        self.world.console.report_all(diagnostics, &self.sources);
    }
}

impl Stop {
    fn new(fault: &Fault, explain: impl FnOnce() -> Box<Diagnostic>) -> Self {
        match *fault.cause() {
            Cause::Exit(status) => Self::Exited(status),
            Cause::Interrupted => Self::Cancelled(explain()),
            Cause::Error { .. } | Cause::OutOfMemory => explain().into(),
        }
    }

    pub fn diagnostics(&self) -> &[Diagnostic] {
        match self {
            Self::Failed(diagnostics) => diagnostics,
            Self::Cancelled(place) => std::slice::from_ref(place),
            Self::Exited(_) => &[],
        }
    }
}

impl From<Box<Diagnostic>> for Stop {
    fn from(error: Box<Diagnostic>) -> Self {
        Self::Failed(vec![*error])
    }
}

/// For a fault that arose outside any program.
impl From<Fault> for Stop {
    fn from(fault: Fault) -> Self {
        Self::new(&fault, || Diagnostic::from_fault(&fault, None))
    }
}

//! A compiled program whose natives are bound to their code, and one run of it.

use jme_base::{Cause, Fault};
use jme_vm::bytecode::{Address, Program};
use jme_vm::fuse::Fusion;
use jme_vm::value::Value;
use jme_vm::{Failure, Machine};

use super::Stop;
use super::expectation::Expectation;
use super::host::Host;
use crate::language::compile::compile;
use crate::language::diagnostics::{Diagnostic, Origin, Sources, Span};
use crate::language::resolve::hints::Hint;
use crate::language::resolve::pitfalls::Pitfall;
use crate::language::resolve::tree::{Body, Dialect, Function, Local, Resolved};
use crate::library;
use crate::library::{BoundNative, World};

pub struct Executable {
    pub program: Program,
    pub fusion: Fusion,
    /// What compiling it found. They are reported before each run.
    pub warnings: Vec<Diagnostic>,
    /// By address.
    spans: Vec<Span>,
    /// By function.
    pub(super) natives: Vec<Option<Box<BoundNative>>>,
    /// By function and parameter, for the library.
    pub(super) expectations: Vec<Vec<Expectation>>,
    pub(super) dialect: Dialect,
    pub(super) pitfalls: Vec<Pitfall>,
    pub(super) hints: Vec<Hint>,
}

impl Executable {
    /// Binds each native by its name, and compiles the rest.
    pub fn assemble(resolved: &Resolved, warnings: Vec<Diagnostic>) -> Self {
        let bind = |function: &Function| {
            let found = match function.body {
                Body::Native(name) => library::bind(name, &function.signature),
                _ => None,
            };
            found.map(|(native, traits)| (Some(Box::new(native)), traits)).unwrap_or_default()
        };
        let (natives, traits): (Vec<_>, Vec<_>) = resolved.functions.iter().map(bind).unzip();
        let (program, spans) = compile(resolved, &traits);
        let expectations = resolved.functions.iter().map(|each| expectations(each, resolved));
        let (expectations, dialect) = (expectations.collect(), resolved.dialect);
        Self {
            program,
            fusion: Fusion::On,
            warnings,
            spans,
            natives,
            expectations,
            dialect,
            pitfalls: resolved.pitfalls.clone(),
            hints: resolved.hints.clone(),
        }
    }

    /// Runs to the end, and flushes the output. `globals` hold their values before and after,
    /// however the run ends. `dispose` is handed the machine when it is done.
    pub(super) fn run(
        &self,
        sources: &Sources,
        world: &mut World,
        tiering: jme_vm::Tiering,
        globals: &mut [Value],
        dispose: impl FnOnce(Machine),
    ) -> Result<Value, Stop> {
        let cancel = world.platform().cancel_token().clone();
        let mut host = Host::new(self, sources, world);
        let machine =
            Machine::new(&self.program, self.fusion, tiering, cancel.clone()).map_err(unplaced);
        let ran = machine.and_then(|mut machine| {
            machine.swap_globals(globals);
            let result = machine.run(&mut host);
            machine.swap_globals(globals);
            dispose(machine);
            result
        });
        // A request that came too late to stop anything must not stop the output.
        cancel.reset();
        let flushed = host.world.console.flush().map_err(unplaced);
        let failure = match (ran, flushed) {
            (Ok(result), Ok(())) => return Ok(result),
            (Err(failure), _) if !matches!(failure.fault.cause(), Cause::Exit(_)) => failure,
            (_, Err(failure)) | (Err(failure), _) => failure,
        };
        Err(Stop::new(&failure.fault, || host.explain(&failure)))
    }

    pub(super) fn span(&self, address: Address) -> Span {
        self.spans[address.0 as usize]
    }
}

fn expectations(function: &Function, resolved: &Resolved) -> Vec<Expectation> {
    let (Body::Code(routine), Origin::Library) = (&function.body, function.origin) else {
        return Vec::new();
    };
    // A parameter that is assigned may no longer hold what the user passed.
    let expect = |(parameter, (local, _)): (_, &(Local, _))| {
        let is_reassigned = resolved.locals[local.0 as usize].is_reassigned;
        if is_reassigned { Expectation::default() } else { Expectation::of(parameter) }
    };
    function.parameters.iter().zip(&routine.parameters).map(expect).collect()
}

fn unplaced(fault: Fault) -> Failure {
    Failure { fault, calls: Vec::new() }
}

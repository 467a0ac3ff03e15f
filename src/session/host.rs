//! What the machine calls on while it runs.

use foldhash::HashSet;
use jme_base::{Outcome, fail};
use jme_vm::Failure;
use jme_vm::bytecode::{Address, FunctionId};
use jme_vm::value::Value;

use super::Executable;
use crate::language::diagnostics::{Sources, Span};
use crate::language::resolve::pitfalls;
use crate::language::resolve::tree::Dialect;
use crate::library::{MOST_DIAGNOSTICS, World};

pub(super) struct Host<'a, 'world> {
    pub executable: &'a Executable,
    pub sources: &'a Sources,
    pub world: &'a mut World<'world>,
    /// The native that raised the fault being handled, if one did.
    pub failed_native: Option<FunctionId>,
    warned: HashSet<Span>,
}

impl<'a, 'world> Host<'a, 'world> {
    pub fn new(
        executable: &'a Executable,
        sources: &'a Sources,
        world: &'a mut World<'world>,
    ) -> Self {
        world.console.said.clear();
        Self { executable, sources, world, failed_native: None, warned: HashSet::default() }
    }

    /// Whether to warn at that place. Each gets one warning, up to a limit for the run.
    fn is_first_warning(&mut self, span: Span) -> bool {
        self.warned.len() < MOST_DIAGNOSTICS && self.warned.insert(span)
    }
}

impl jme_vm::Host for Host<'_, '_> {
    fn call_native(&mut self, function: FunctionId, arguments: &mut [Value]) -> Outcome<Value> {
        let Some(native) = &self.executable.natives[function.0 as usize] else {
            let signature = &self.executable.program.function(function).signature;
            fail!("`{}` has not been defined", signature.label())
        };
        jme_base::stoppable(|| native.call(self.world, arguments))
            .inspect_err(|_| self.failed_native = Some(function))
    }

    fn remainder_lost(&mut self, address: Address, vectors: u8) {
        let span = self.executable.span(address);
        // Dividing a vector by a scalar is classic, and a classic program never warns.
        let is_classic = vectors < 2 && self.executable.dialect == Dialect::Classic;
        if !is_classic && !self.sources.is_library(span) && self.is_first_warning(span) {
            let warning = pitfalls::rounded_division("here a remainder is lost", span);
            self.world.console.report(&warning, self.sources);
        }
    }

    fn watch(&mut self, pitfall: u32, values: &[Value]) {
        let pitfall = &self.executable.pitfalls[pitfall as usize];
        if pitfall.is_shown_by(values)
            && self.is_first_warning(pitfall.warning.span.unwrap_or_default())
        {
            self.world.console.report(&pitfall.warning, self.sources);
        }
    }

    fn caught(&mut self, failure: Failure) -> String {
        self.headline(&failure).message
    }
}

//! What the machine calls on while it runs.

use foldhash::HashSet;
use jme_base::{Outcome, fail};
use jme_vm::Failure;
use jme_vm::bytecode::{Address, FunctionId};
use jme_vm::value::Value;

use super::Executable;
use crate::language::diagnostics::{Diagnostic, Sources, Span};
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
        Self { executable, sources, world, failed_native: None, warned: HashSet::default() }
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
        let is_wanted = !is_classic && self.warned.len() < MOST_DIAGNOSTICS;
        if is_wanted && !self.sources.is_library(span) && self.warned.insert(span) {
            let warning = Diagnostic::warning(
                "dividing Ints rounds down, and here a remainder is lost",
                span,
            )
            .with_help(
                "`/` keeps the fraction in edition 2, which `-E` or a first line `edition 2;` chooses. \
                 Here, write `float(a) / b` to keep it, or `div(a, b)` to round down on purpose",
            );
            self.world.console.report(&warning, self.sources);
        }
    }

    fn caught(&mut self, failure: Failure) -> String {
        self.headline(&failure).message
    }
}

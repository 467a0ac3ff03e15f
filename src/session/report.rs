//! Words a failure. It points at the user's own code, even if it arose deep in the library.

use bumpalo::Bump;
use jme_base::Cause;
use jme_vm::bytecode::{Address, FunctionId, Instruction};
use jme_vm::value::Value;
use jme_vm::{ActiveCall, Failure};

use super::host::Host;
use crate::language::diagnostics::Diagnostic;
use crate::language::load::{Library, Usage};
use crate::language::resolve::hints;

/// Lines of a trace to keep at each end.
const TRACE_ENDS: usize = 8;

/// Help repeats what stands before a method's dot only if it has at most this many bytes.
const LONGEST_OWNER: usize = 40;

impl Host<'_, '_> {
    pub(super) fn explain(&mut self, failure: &Failure) -> Box<Diagnostic> {
        let mut error = self.headline(failure);
        hints::apply(&self.executable.hints, &mut error);
        if let Some(help) = failure.calls.first().and_then(|call| self.foreign_field(call, &error))
        {
            error.help = Some(help);
        }
        let group = |argument: &Value| match argument {
            Value::Table(table) => table.group_name(),
            _ => None,
        };
        if let Some(group) = failure.calls.iter().flat_map(|call| &call.parameters).find_map(group)
        {
            error.message += &format!(" (in the group {group})");
        }
        error.trace = self.trace(&failure.calls);
        error
    }

    pub(super) fn headline(&mut self, failure: &Failure) -> Box<Diagnostic> {
        let native = self.failed_native.take();
        let in_library = failure.calls.iter().take_while(|call| !self.is_users(call)).count();
        let span = failure.calls.get(in_library).map(|call| self.executable.span(call.address));
        let mut error = Diagnostic::from_fault(&failure.fault, span);
        if !matches!(failure.fault.cause(), Cause::Error { .. }) {
            return error;
        }

        // Innermost first. A native has no frame, and words its own complaints.
        let frames = failure.calls[..in_library]
            .iter()
            .filter_map(|call| Some((self.function_at(call.address)?, &call.parameters[..])));
        let chain: Vec<_> = native.map(|id| (id, &[][..])).into_iter().chain(frames).collect();
        // The user chose the function that they called, and any that they passed to it.
        let callers = &failure.calls[usize::from(native.is_none()).min(in_library)..in_library];
        let passed = chain.iter().zip(callers).find(|((callee, _), caller)| {
            self.public_name(*callee).is_some() && self.calls_a_value(caller)
        });
        let passed = passed.map(|(callee, _)| callee);
        let Some(&(culprit, arguments)) = passed.or(chain.last()) else { return error };
        if let Some(complaint) = self.complaint(culprit, arguments) {
            (error.message, error.help) = (complaint, None);
        }
        for name in
            passed.into_iter().chain(chain.last()).filter_map(|&(id, _)| self.public_name(id))
        {
            // These only pass on the user's own words, or what the user's function raised.
            if !matches!(name, "error" | "assert" | "try") {
                error.message = format!("in `{name}`: {}", error.message);
            }
        }
        error
    }

    /// The help for a field that could not be read, if it is another language's method, or the end
    /// of a dotted name such as `t.test`.
    fn foreign_field(&self, failed: &ActiveCall, error: &Diagnostic) -> Option<String> {
        let instruction = self.executable.program.code[failed.address.0 as usize];
        // A map's missing key, or a near miss, is better explained already.
        let is_explained = error.message.starts_with("this map")
            || error.help.as_ref().is_some_and(|help| help.starts_with("did you mean"));
        let span = error
            .span
            .filter(|_| matches!(instruction, Instruction::Field(_)) && self.is_users(failed))?;
        let (whole, is_called) =
            (self.sources.text(span), self.sources.line_around(span).1.starts_with('('));
        let (owner, name) = whole.rsplit_once('.').filter(|(owner, _)| !owner.is_empty())?;
        let arena = Bump::new();
        let library = Library::embedded(&arena);
        if !is_called {
            return library.translate(name, Usage::Attribute).filter(|_| !is_explained);
        }
        library.translate(whole, Usage::Called).or_else(|| {
            let owner =
                if owner.len() > LONGEST_OWNER || owner.contains('\n') { "..." } else { owner };
            let help = match library.look_up_at_top(name) {
                Some(_) => format!("write `{owner} |> {name}(...)`"),
                None => library.translate(name, Usage::Called)?,
            };
            Some(format!("there are no methods; {help}"))
        })
    }

    /// The first argument that does not fit its parameter's annotation.
    fn complaint(&self, function: FunctionId, arguments: &[Value]) -> Option<String> {
        let signature = &self.executable.program.function(function).signature;
        let expectations = &self.executable.expectations[function.0 as usize];
        let mut checks = signature.parameters.iter().zip(expectations).zip(arguments);
        checks.find_map(|((parameter, expectation), argument)| {
            Some(format!("`{}` {}", parameter.name, expectation.complaint(argument)?))
        })
    }

    fn public_name(&self, function: FunctionId) -> Option<&str> {
        let name = self.executable.program.function(function).signature.name.as_deref();
        name.filter(|name| !name.starts_with('_'))
    }

    fn calls_a_value(&self, call: &ActiveCall) -> bool {
        matches!(
            self.executable.program.code[call.address.0 as usize],
            Instruction::CallValue(_) | Instruction::CallValueNamed(..) | Instruction::Apply
        )
    }

    fn is_users(&self, call: &ActiveCall) -> bool {
        !self.sources.is_library(self.executable.span(call.address))
    }

    fn function_at(&self, address: Address) -> Option<FunctionId> {
        self.executable.program.routine_at(address).map(|(function, _)| function)
    }

    fn is_column_expression(&self, address: Address) -> bool {
        let signature = |id| &self.executable.program.function(id).signature;
        self.function_at(address).is_some_and(|id| signature(id).column_expression().is_some())
    }

    /// The user's calls in progress, with a recursion folded into one line.
    fn trace(&self, calls: &[ActiveCall]) -> Vec<String> {
        // The outermost is the jump to the entry point.
        let calls = &calls[..calls.len().saturating_sub(1)];
        let mut addresses: Vec<_> =
            calls.iter().filter(|call| self.is_users(call)).map(|call| call.address).collect();
        // The error itself points into a column expression, which nobody thinks of as a call.
        if addresses.first().is_some_and(|&innermost| self.is_column_expression(innermost)) {
            addresses.remove(0);
        }
        let runs: Vec<_> = addresses.chunk_by(|first, second| first == second).collect();
        let line = |run: &&[Address]| {
            let name = self.caller_name(run[0], addresses.last() == run.first());
            let place = self.sources.position(self.executable.span(run[0]));
            match run.len() {
                1 => format!("in {name} at {place}"),
                times => format!("in {name} at {place}, {times} times"),
            }
        };
        if runs.len() > 2 * TRACE_ENDS + 1 {
            let (inner, rest) = runs.split_at(TRACE_ENDS);
            let (hidden, outer) = rest.split_at(rest.len() - TRACE_ENDS);
            let gap =
                format!("... {} more calls", hidden.iter().map(|run| run.len()).sum::<usize>());
            return inner.iter().map(line).chain([gap]).chain(outer.iter().map(line)).collect();
        }
        let mut lines: Vec<_> = runs.iter().map(line).collect();
        // A script's only line would repeat the place above it.
        lines.pop_if(|only| runs.len() == 1 && only.starts_with("in the script"));
        lines
    }

    fn caller_name(&self, address: Address, is_outermost: bool) -> String {
        let program = &self.executable.program;
        match self.function_at(address).and_then(|id| program.function(id).signature.name.as_ref())
        {
            Some(name) => format!("`{name}`"),
            None if self.is_column_expression(address) => "a column expression".into(),
            None if is_outermost => "the script".into(),
            None => "a lambda".into(),
        }
    }
}

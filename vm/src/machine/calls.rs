//! Entering functions, and calling values whose arguments must first be matched.
//!
//! A callee's frame starts at the caller's row of arguments, so the arguments become its parameters
//! without being copied. It leaves its result in that same first slot.

use std::mem;

use jme_base::{Fault, Outcome};

use super::access::{Frame, ValuePointer, duplicate, take};
use super::{Host, MAX_CALL_DEPTH, Machine, Position};
use crate::bytecode::{Binding, Body, FunctionId};
use crate::fuse::Entry;
use crate::fuse::operation::{Layout, Operand};
use crate::value::{Map, Text, Value, Variant};

pub(super) fn out_of_stack() -> Fault {
    Fault::new("the recursion is too deep: the calls in progress fill the stack")
        .with_help("a recursive function needs a case in which it stops calling itself")
}

/// # Safety
/// The operands must be the running operation's, as [`Frame`] explains.
#[inline(never)]
pub(super) unsafe fn call_native(
    frame: Frame,
    [target, first]: [&Operand; 2],
    count: u32,
    function: FunctionId,
    host: &mut dyn Host,
) -> Outcome<()> {
    // SAFETY: the caller's promise; the host cannot reach the stack except through the row,
    // which is done with before the target is written.
    unsafe {
        let arguments = frame.row(first, count);
        // The arguments were pushed last first, but the host takes them in order.
        let (front, back) = arguments.split_at_mut(count as usize / 2);
        for (front, back) in front.iter_mut().zip(back.iter_mut().rev()) {
            let (earlier, later) = (take(back), take(front));
            ValuePointer::new(front).set(earlier);
            ValuePointer::new(back).set(later);
        }
        let mut result = host.call_native(function, arguments);
        arguments.iter_mut().for_each(|argument| ValuePointer::new(argument).release());
        match &mut result {
            Ok(value) => frame.at(target).set(take(value)),
            Err(_) => return result.map(drop),
        }
        mem::forget(result);
    }
    Ok(())
}

impl Machine<'_> {
    pub(super) fn is_plain_native(&self, function: FunctionId, arguments: u32) -> bool {
        self.code.program().functions.get(function.0 as usize).is_some_and(|function| {
            matches!(function.body, Body::Native { .. })
                && function.signature.is_plain()
                && function.signature.parameters.len() == arguments as usize
        })
    }

    /// Whether both the stack of values and the stack of callers already have room for a call.
    #[inline(always)]
    pub(super) fn has_room(&self, frame: *mut Value, layout: Layout) -> bool {
        frame.wrapping_add(layout.size as usize) <= self.stack.ready
            && self.callers.len() < self.callers.capacity()
    }

    /// Makes [`Machine::has_room`] true.
    pub(super) fn make_room(&mut self, frame: *mut Value, layout: Layout) -> Outcome<()> {
        let depth = self.callers.len();
        if depth >= MAX_CALL_DEPTH {
            let fault = format!("the recursion is too deep: over {MAX_CALL_DEPTH} nested calls");
            return Err(Fault::new(fault)
                .with_help("a recursive function needs a case in which it stops calling itself"));
        }
        self.reserve_callers(1);
        let fits = self.stack.make_room(frame.wrapping_add(layout.size as usize));
        if fits { Ok(()) } else { Err(out_of_stack()) }
    }

    /// The capacity stops at the limit on calls, so that [`Machine::has_room`] checks both at once.
    pub(super) fn reserve_callers(&mut self, more: usize) {
        let depth = self.callers.len();
        if depth + more > self.callers.capacity() {
            self.callers.reserve_exact(depth.max(64).max(more).min(MAX_CALL_DEPTH - depth));
        }
    }

    /// Records the caller, and makes the callee's locals `null`.
    ///
    /// # Safety
    /// `layout` must be a verified function's, and [`Machine::has_room`] must hold for it and
    /// `frame`.
    #[inline(always)]
    pub(super) unsafe fn enter(&mut self, caller: Position, frame: *mut Value, layout: Layout) {
        // SAFETY: there is spare capacity, and a frame has a stride of slots past its variables
        // (Frames). Slots above the arguments are unused, so they hold nothing to release.
        unsafe {
            let depth = self.callers.len();
            self.callers.as_mut_ptr().add(depth).write(caller);
            self.callers.set_len(depth + 1);
            let mut local = layout.parameters;
            while local < layout.variables {
                let locals = frame.add(local as usize);
                (0..Layout::STRIDE as usize)
                    .for_each(|at| ValuePointer::new(locals.add(at)).forget());
                local = local.wrapping_add(Layout::STRIDE);
            }
        }
    }

    /// Enters a function value whose arguments are in place.
    ///
    /// # Safety
    /// [`Machine::has_room`] must hold for `frame` and the entry's layout.
    #[inline(always)]
    pub(super) unsafe fn enter_closure(
        &mut self,
        caller: Position,
        frame: *mut Value,
        entry: Entry,
        captures: &[Value],
    ) -> Position {
        // SAFETY: the caller's promise. Parameters and captures together are within the variables,
        // and an entry starts inside the operations (Frames).
        unsafe {
            self.enter(caller, frame, entry.layout);
            for (position, value) in (0..entry.captures).zip(captures) {
                ValuePointer::new(frame.add((entry.layout.parameters + position) as usize))
                    .set(duplicate(value));
            }
            Position { operation: self.code.operations().as_ptr().add(entry.start), frame }
        }
    }

    /// Calls any value. `arguments` are as written, and `names` name the last of them.
    ///
    /// # Safety
    /// `caller` must be the running call operation, and `frame` the slot for its result.
    pub(super) unsafe fn call_value(
        &mut self,
        caller: Position,
        frame: *mut Value,
        callee: Value,
        mut arguments: Vec<Value>,
        names: &[Text],
        host: &mut dyn Host,
    ) -> Outcome<Position> {
        let Value::Function(closure) = &callee else {
            let fault =
                Fault::new(format!("cannot call {}: it is not a function", callee.describe()));
            return Err(match callee {
                Value::Vector(_) | Value::Matrix(_) | Value::Map(_) | Value::Table(_) => {
                    fault.with_help("an index goes in square brackets, as in `v[0]`")
                }
                _ => fault,
            });
        };
        let id = closure.function;
        let Some(function) = self.code.program().functions.get(id.0 as usize) else {
            return Err(Fault::new("this function belongs to another program"));
        };
        let mut values = if names.is_empty()
            && function.signature.is_plain()
            && let Some(omitted) = function.signature.parameters.get(arguments.len()..)
            && omitted.iter().all(|parameter| parameter.default.is_some())
        {
            arguments.extend(omitted.iter().filter_map(|parameter| parameter.default.clone()));
            arguments
        } else {
            let labels: Vec<_> = names.iter().map(Text::as_str).collect();
            let positional = arguments.len().saturating_sub(names.len());
            let bindings = function.signature.bind(positional, &labels)?;
            arrange(bindings, arguments, names, matches!(function.body, Body::Native { .. }))
        };
        let result = match (&function.body, self.code.entries()[id.0 as usize]) {
            (Body::Constructor(constructor), _) => Variant::value(constructor, values.into_iter()),
            (_, None) => host.call_native(id, &mut values)?,
            (_, Some(entry)) => {
                self.make_room(frame, entry.layout)?;
                // SAFETY: room was just made, and the parameters are within the frame (Frames).
                return Ok(unsafe {
                    for (position, value) in (0..entry.layout.parameters).rev().zip(values) {
                        ValuePointer::new(frame.add(position as usize)).set(value);
                    }
                    self.enter_closure(caller, frame, entry, &closure.captures)
                });
            }
        };
        // SAFETY: the caller's promise.
        unsafe { ValuePointer::new(frame) }.set(result);
        Ok(caller.next())
    }
}

/// Puts arguments in the order of the parameters that they were bound to.
fn arrange(
    bindings: Vec<Binding>,
    mut arguments: Vec<Value>,
    names: &[Text],
    spread_rest: bool,
) -> Vec<Value> {
    let positional = arguments.len() - names.len();
    let mut take = |argument: usize| mem::take(&mut arguments[argument]);
    let mut values = Vec::with_capacity(bindings.len());
    for binding in bindings {
        match binding {
            Binding::Argument(argument) => values.push(take(argument)),
            Binding::Default(value) => values.push(value),
            Binding::Rest(rest) if spread_rest => values.extend(rest.map(&mut take)),
            Binding::Rest(rest) => values.push(rest.map(&mut take).collect()),
            Binding::NamedRest(rest) => {
                let entry =
                    |argument: usize| (names[argument - positional].clone(), take(argument));
                values.push(Map::from_iter(rest.into_iter().map(entry)).into());
            }
        }
    }
    values
}

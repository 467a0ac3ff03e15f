//! Runs verified fused code.
//!
//! `dispatch` is the loop. For each frequent operation it tries a *fast path*, which handles the
//! commonest types of operand. Whatever that declines goes to the *general path* in `general`,
//! which handles every type and words the errors.
//!
//! A JME call is never a Rust call, and natives never call back into JME, so a program's recursion
//! does not use the native stack.
//!
//! # Safety
//! The machine checks no operand, jump or call as it runs. It holds its code only as
//! [`VerifiedOperations`], and the SAFETY comments here cite the rules of that verifier by name:
//! Frames, Operands, Constants, Rows, Control, Calls and Handlers. The machine itself keeps one
//! more invariant, which is that a frame is *ready* before it is entered. That means that all its
//! slots lie within the stack and hold valid values.

mod access;
mod calls;
mod dispatch;
mod fast_paths;
mod general;
mod stack;
mod unwind;

use std::rc::Rc;

use access::Frame;
use jme_base::{CancelToken, Fault, Outcome};
use stack::Stack;

use crate::bytecode::{Address, Body, FunctionId, Program, verify};
use crate::fuse::forms::OperandForm;
use crate::fuse::operation::Operation;
use crate::fuse::{Fusion, VerifiedOperations, fuse};
use crate::value::{Constructor, CycleCollector, Value};

pub const MAX_CALL_DEPTH: usize = 1_000_000;

/// What a program needs from outside the machine.
pub trait Host {
    /// The arguments are in the order of the parameters, with those of a final `*values`
    /// spread out. The native may take them.
    fn call_native(&mut self, function: FunctionId, arguments: &mut [Value]) -> Outcome<Value>;

    /// Reports that a division of Ints lost a remainder. `vectors` is how many of its two operands
    /// were vectors or matrices.
    fn remainder_lost(&mut self, address: Address, vectors: u8);

    /// Shows the values of a `Watch` instruction, which tell whether the program has fallen into
    /// the pitfall with that number.
    fn watch(&mut self, pitfall: u32, values: &[Value]);

    /// Words the message that `try` gives for an error.
    fn caught(&mut self, failure: Failure) -> String;
}

#[derive(Debug)]
pub struct Failure {
    pub fault: Fault,
    /// The calls that were in progress, innermost first.
    pub calls: Vec<ActiveCall>,
}

#[derive(Debug)]
pub struct ActiveCall {
    /// The instruction that failed, or that made the next call.
    pub address: Address,
    /// What the parameters held, for the innermost few calls.
    pub parameters: Vec<Value>,
}

/// The operation that a call is running or will resume at, and that call's frame.
#[derive(Clone, Copy)]
struct Position {
    operation: *const Operation,
    frame: *mut Value,
}

/// A `try` in progress.
struct Handler {
    resume: Position,
    /// How many calls were in progress when the `try` began.
    callers: usize,
    /// The temporary that receives the error's message.
    message: *mut Value,
}

pub struct Machine<'a> {
    code: VerifiedOperations<'a>,
    /// For each function id, the constructor that it names, if it names one.
    constructors: Vec<Option<Rc<Constructor>>>,
    stack: Stack,
    /// The call stack. Each entry points to the caller's call operation, and not past it.
    callers: Vec<Position>,
    handlers: Vec<Handler>,
    cancel: CancelToken,
    /// It comes last, so that when it is dropped nothing else here holds a value.
    collector: CycleCollector,
}

impl<'a> Machine<'a> {
    /// Verifies the bytecode, fuses it, and verifies the result.
    pub fn new(program: &'a Program, fusion: Fusion, cancel: CancelToken) -> Outcome<Self> {
        let bytecode = verify(program)?;
        let code = fuse(&bytecode, fusion).verify(&bytecode)?;
        let constructors = program.functions.iter().map(|function| match &function.body {
            Body::Constructor(constructor) => Some(constructor.clone()),
            _ => None,
        });
        Ok(Self {
            code,
            constructors: constructors.collect(),
            stack: Stack::new()?,
            callers: Vec::new(),
            handlers: Vec::new(),
            cancel,
            collector: CycleCollector::default(),
        })
    }

    /// Lends the machine values for its globals, or takes them back.
    pub fn swap_globals(&mut self, values: &mut [Value]) {
        let globals = self.code.globals_mut();
        globals.zip(values).for_each(|(global, value)| std::mem::swap(global, value));
    }

    /// Runs the program's first function, and gives the value that it halts with.
    pub fn run(&mut self, host: &mut dyn Host) -> Result<Value, Failure> {
        self.cancel.clone().enter(|| self.run_from_start(host))
    }

    fn run_from_start(&mut self, host: &mut dyn Host) -> Result<Value, Failure> {
        let size = self.code.entries()[0].map_or(0, |entry| entry.layout.size);
        if !self.stack.make_room(self.stack.start.wrapping_add(size as usize)) {
            return Err(Failure { fault: calls::out_of_stack(), calls: Vec::new() });
        }
        let mut position =
            Position { operation: self.code.operations().as_ptr(), frame: self.stack.start };
        loop {
            // SAFETY: the position is either operation 0, which starts the first function (Frames)
            // and whose frame was just made ready, or a handler in a function that is still running
            // (Control, Handlers).
            match unsafe { self.dispatch(position, host) } {
                Ok(value) => return Ok(value),
                Err((fault, failed_at)) => position = self.unwind(fault, failed_at, host)?,
            }
        }
    }

    #[inline(always)]
    fn frame(&mut self, start: *mut Value) -> Frame {
        Frame { start, statics_end: self.code.statics_end(), form: OperandForm::Anywhere }
    }

    fn address_of(&self, operation: *const Operation) -> Address {
        let offset = operation.addr() - self.code.operations().as_ptr().addr();
        self.code.origins()[offset / size_of::<Operation>()]
    }
}

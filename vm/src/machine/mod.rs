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
#[cfg(feature = "jit")]
mod native;
mod stack;
mod tiering;
mod unwind;

use std::rc::Rc;

use access::Frame;
use jme_base::{CancelToken, Fault, Outcome};
use stack::Stack;
pub use tiering::{Compilation, Tiering};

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

impl Position {
    #[inline(always)]
    fn next(self) -> Self {
        Self { operation: self.operation.wrapping_add(1), ..self }
    }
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
    /// Where the loop got to, when it was asked to run only one operation.
    stepped_to: Position,
    tiering: Tiering,
    /// This is made when something first gets hot.
    #[cfg(feature = "jit")]
    tier: Option<Box<native::Tier>>,
    /// It comes last, so that when it is dropped nothing else here holds a value.
    collector: CycleCollector,
}

impl<'a> Machine<'a> {
    /// Verifies the bytecode, fuses it, and verifies the result.
    pub fn new(
        program: &'a Program,
        fusion: Fusion,
        tiering: Tiering,
        cancel: CancelToken,
    ) -> Outcome<Self> {
        let bytecode = verify(program)?;
        let counts = cfg!(feature = "jit") && tiering != Tiering::Off && fusion == Fusion::On;
        let fusion = if counts { Fusion::Counting(tiering.passes_until_hot()) } else { fusion };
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
            stepped_to: Position { operation: std::ptr::null(), frame: std::ptr::null_mut() },
            tiering,
            #[cfg(feature = "jit")]
            tier: None,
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
            match unsafe { self.dispatch::<false>(position, host) } {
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
        self.code.origins()[self.position_of(operation)]
    }

    fn position_of(&self, operation: *const Operation) -> usize {
        (operation.addr() - self.code.operations().as_ptr().addr()) / size_of::<Operation>()
    }

    /// What the native tier has compiled, or has refused to.
    pub fn compilations(&self) -> Vec<Compilation> {
        #[cfg(feature = "jit")]
        if let Some(tier) = &self.tier {
            return tier.compilations(self);
        }
        Vec::new()
    }
}

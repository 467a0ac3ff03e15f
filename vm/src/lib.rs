//! The JME virtual machine.
//!
//! ```text
//! bytecode --verify--> depths --fuse--> operations --machine--> values
//! ```
//!
//! The crate reads no files and prints nothing: native functions belong to the [`Host`].
//! It is the `jme` crate's engine and has no stable interface of its own.

pub mod bytecode;
mod fault;
pub mod fuse;
mod interrupt;
#[allow(unsafe_code)]
mod machine;
pub mod operators;
#[allow(unsafe_code)]
pub mod process;
pub mod value;
pub mod wording;

pub use fault::{Cause, Fault, Outcome};
pub use interrupt::{checkpoint, forget_interrupt, is_interrupted, stoppable};
pub use machine::{ActiveCall, Failure, Host, MAX_CALL_DEPTH, Machine};

/// Runs one level of a recursion whose depth the user decides, on more stack if need be.
pub fn with_stack<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 8 << 20, level)
}

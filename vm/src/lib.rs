//! The JME virtual machine.
//!
//! ```text
//! bytecode --verify--> stack depths --fuse--> operations --verify--> machine
//! ```
//!
//! - [`value`] has what programs compute with. It knows nothing of the other modules.
//! - [`operators`] declares each operator, and says what it means for every type.
//! - [`bytecode`] is the stack code that the compiler emits. Its units are called *instructions*.
//! - [`fuse`] turns that into register code, whose units are called *operations*, and verifies it.
//! - `machine` runs the verified operations, with no bounds checks of its own.
//!
//! The crate does no input or output for a program: native functions belong to the [`Host`]. It is
//! the `jme` crate's engine and has no stable interface of its own.

pub mod bytecode;
pub mod fuse;
#[allow(unsafe_code)]
mod machine;
pub mod operators;
pub mod value;

pub use machine::{ActiveCall, Compilation, Failure, Host, MAX_CALL_DEPTH, Machine, Tiering};

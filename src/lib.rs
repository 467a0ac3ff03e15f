//! JME, a small language for statistics on tabular data.

pub mod diagnostics;
pub mod syntax;

pub use jme_vm::with_stack;

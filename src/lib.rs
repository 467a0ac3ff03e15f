//! JME, a small language for statistics on tabular data.
//!
//! [`Program`] compiles source text and runs it. An [`Error`] displays as the command's report.
//!
//! ```
#![doc = include_str!("../examples/embed.rs")]
//! ```

#![warn(missing_docs)]

// The stages, in the order that a program passes through them. `pipeline` joins them.
mod load;
mod syntax;

mod resolve;

mod check;
mod compile;

mod builtins;
mod runtime;

mod api;
mod cli;
mod diagnostics;
mod files;
mod formats;
mod help;
mod numerics;
mod pipeline;
mod plots;
#[cfg(any(test, feature = "fuzzing"))]
#[doc(hidden)]
pub mod properties;
mod repl;

pub use api::{Error, Program, check_syntax};
#[doc(hidden)]
pub use cli::main;
use jme_vm::with_stack;

//! JME, a small language for statistics on tabular data.
//!
//! ```
//! let program = jme::Program::compile("hello.jme", "main() { print(mean([1, 2, 6])); }")?;
//! let mut output = Vec::new();
//! program.run(&mut output)?;
//! assert_eq!(output, b"3.\n");
//! # Ok::<(), jme::Error>(())
//! ```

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

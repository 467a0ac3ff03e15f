//! The command line, the prompt, the help and the support for editors.

mod command_line;
mod editions;
mod editors;
mod help;
mod one_liners;
mod prompt;
#[cfg(target_os = "linux")]
mod signals;
#[cfg(unix)]
mod terminal;

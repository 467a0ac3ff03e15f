//! The command line, the prompt, the help and the support for editors.

mod coming_from;
mod command_line;
mod editions;
mod editors;
mod engine;
mod help;
mod native_tier;
mod one_liners;
mod prompt;
mod saving;
#[cfg(target_os = "linux")]
mod signals;
mod table_pipelines;
#[cfg(unix)]
mod terminal;

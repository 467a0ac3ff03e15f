//! Tests of the `jme` binary, in one crate so that they link once.

mod command_line;
mod csv;
mod csv_chunks;
mod csv_reference;
mod documentation;
mod errors;
mod files;
mod formats;
mod instructions;
mod matching;
mod one_liners;
mod scripts;
mod support;
mod tables;
mod temporaries;

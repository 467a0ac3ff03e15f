//! The library, where a script in tests/language cannot make the point.

mod awkward_arguments;
mod chance;
pub mod documentation;
mod nist;
mod plots;
mod saved_models;
mod tables;

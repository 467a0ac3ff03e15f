//! The language, where a script in tests/language cannot make the point.

mod errors;
mod instructions;
mod matching;
mod pitfalls;
mod teaching;
mod temporaries;

//! The primitives that the statistics library is written on.

pub mod inputs;

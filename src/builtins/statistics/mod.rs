//! The primitives that the statistics library is written on.

pub mod chance;
pub mod distributions;
pub mod inputs;

//! Numerical methods, on plain Floats. Nothing here knows of JME values.

pub mod contingency;
pub mod distributions;
#[allow(dead_code)]
pub mod double_double;
pub mod random;
pub mod special;
pub mod summation;

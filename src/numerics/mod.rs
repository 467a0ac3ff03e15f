//! Numerical methods, on plain Floats. Nothing here knows of JME values.

#[allow(dead_code)]
pub mod double_double;

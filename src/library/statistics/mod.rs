//! The natives that the statistics and models in stdlib/ are written on.
//!
//! The formulas of tests and models are written in JME. What is here needs more speed or more
//! precision than JME code has. Each module checks its arguments, turns them into slices, and calls
//! `jme_numerics`.

pub mod arima;
pub mod chance;
pub mod clusters;
pub mod contingency;
pub mod distributions;
pub mod formulas;
pub mod inputs;
pub mod least_squares;
pub mod matrices;
pub mod mixed_models;
pub mod moments;
pub mod ranks;
pub mod rolling;
pub mod selection;
pub mod survival;

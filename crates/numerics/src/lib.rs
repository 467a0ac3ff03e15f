//! The numerical methods behind JME's statistics. They work on plain Floats, slices and matrices,
//! and know nothing of JME's values.
//!
//! | Module | What it computes |
//! |---|---|
//! | [`special`] | Gamma, beta and normal functions, accurate in their far tails |
//! | [`distributions`] | Densities, probabilities, quantiles and draws, built on those |
//! | [`random`] | Random numbers, which for a given seed never change |
//! | [`double_double`], [`summation`] | Arithmetic and sums in twice a Float's precision |
//! | [`least_squares`] | Linear models |
//! | [`mixed_models`] | The sparse equations of a model with random effects |
//! | [`linear_systems`], [`decompositions`] | Solving, inverting and factoring matrices |
//! | [`matrices`] | Exact products of integer matrices, and a test of symmetry |
//! | [`order_statistics`], [`ranks`] | Selection without sorting, and ranks with ties |
//! | [`windows`], [`moments`] | Summaries of sliding windows, and a variance that can be merged |
//! | [`arima`] | The filters that predict a time series |
//! | [`clusters`] | Distances, k-means and hierarchical clustering |
//! | [`rounding`] | Rounding to decimal places |
//! | [`contingency`] | Fisher's exact test |
//! | [`survival`] | Sums over risk sets, and the pairs behind a concordance |
//!
//! Work that is spread over threads is divided by the size of the data alone, so no result depends
//! on the number of cores. Long loops call `jme_base::checkpoint`, so that they can be cancelled.

pub mod arima;
pub mod clusters;
pub mod contingency;
pub mod decompositions;
pub mod deviations;
pub mod distributions;
pub mod double_double;
mod fenwick;
pub mod least_squares;
pub mod linear_systems;
pub mod matrices;
pub mod mixed_models;
pub mod moments;
pub mod order_statistics;
pub mod random;
pub mod ranks;
pub mod rounding;
pub mod special;
pub mod summation;
pub mod survival;
pub mod windows;

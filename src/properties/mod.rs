//! What must hold for any input. The fuzzers in `fuzz/` call these checks, and so do the seeded
//! tests. Each panics if its property fails.

mod delimited;
#[cfg(test)]
mod engine;
#[cfg(test)]
mod evaluator;
#[cfg(test)]
mod hot_loops;
#[cfg(test)]
mod programs;
mod running;
#[cfg(test)]
mod sharing;
#[cfg(test)]
mod tests;
mod trees;

pub use delimited::blocks_do_not_matter;
pub use jme_system::memory::watch as watch_memory;
pub use running::{fusion_does_not_matter, tiering_does_not_matter};
pub use trees::printing_keeps_the_tree;
#[cfg(test)]
pub(crate) use trees::shape;

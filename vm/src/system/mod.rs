//! What the `jme` command needs of the operating system, and safe Rust does not offer.

mod huge_pages;
mod signals;

pub use huge_pages::HugePages;
pub use signals::{Patience, stop_on_control_c};

//! Format specifications, as in `f"{x:>8.2f}"`.

use jme_vm::{Outcome, fail};

use super::Natives;

pub const NATIVES: Natives = &[];

pub struct Specification;

impl Specification {
    pub fn parse(text: &str) -> Outcome<Self> {
        fail!("the format `{text}` is not supported")
    }
}

//! What the rest of JME can ask of the native tier, and can learn from it.

use crate::bytecode::Address;

/// When code is compiled to machine code. Without the feature `jit`, it never is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tiering {
    Off,
    #[default]
    WhenHot,
    /// For tests: every loop and function is compiled when it is first reached.
    AtOnce,
    /// For tests: as `AtOnce`, and the guards take turns to fail although they hold.
    LeavingEverywhere,
}

impl Tiering {
    /// How often a loop goes round, or a function is called, before the tier looks at it.
    pub(super) fn passes_until_hot(self) -> i32 {
        if self == Self::WhenHot { 3000 } else { 1 }
    }
}

/// What the tier did about one hot loop or function.
#[derive(Clone, Debug)]
pub struct Compilation {
    pub address: Address,
    pub is_loop: bool,
    /// The types that the slots and globals must have for the code to be entered.
    pub entry: String,
    /// Why there is no code, if there is none.
    pub refusal: Option<&'static str>,
    pub operations: usize,
    pub bytes: usize,
    pub inlined: Vec<Address>,
    /// The operations that the code has the dispatch loop run.
    pub interpreted: Vec<Address>,
    /// Where the code was left other than at its end, why, and how often.
    pub exits: Vec<(Address, &'static str, u64)>,
}

//! What each operation has been seen to work on.

use foldhash::HashMap;
use smallvec::SmallVec;

use super::kinds::Kind;

/// An operand that has had more kinds than this is taken to have any.
const MOST_KINDS: usize = 4;

/// By the operation's position. One that has never been seen to run has no entry.
pub type Feedback = HashMap<usize, Seen>;

#[derive(Clone, Default)]
pub struct Seen {
    /// For each operand that it reads.
    pub operands: [Kinds; 4],
    /// The container inside the first operand: a row of a vector, or what a cell holds.
    pub inner: Kinds,
    /// The position of its key in the map that it last worked on.
    pub field: Option<u32>,
    /// Whether its machine code kept meeting a case that it leaves out, such as a `null` element.
    pub is_irregular: bool,
}

#[derive(Clone, Default)]
pub struct Kinds(SmallVec<[Kind; 2]>);

impl Kinds {
    pub fn add(&mut self, kind: Kind) {
        let kind =
            if self.0.len() < MOST_KINDS || self.0.contains(&kind) { kind } else { Kind::Unknown };
        if !self.0.contains(&kind) {
            self.0.push(kind);
        }
    }

    pub fn all(&self) -> &[Kind] {
        &self.0
    }
}

//! Going back from machine code to the dispatch loop.
//!
//! The code keeps numbers in registers, borrows references without counting them, and records no calls.
//! At an exit it stores only the bare words. The rest follows from the exit's description.

use std::cell::Cell;
use std::mem;

use super::kinds::{Kind, Lanes};
use crate::machine::access::ValuePointer;
use crate::machine::fast_paths;
use crate::value::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reason {
    /// The loop is over, or its function returns.
    Finished,
    /// An operand is of a kind that was not seen there.
    NewKind,
    /// The operation had never been seen to run.
    Unseen,
    /// The kinds are right, but the values need the general path: an overflow, say, or a `null` element.
    Irregular,
    Unsupported(&'static str),
    /// The dispatch loop has something to see to, such as an interrupt, or room for more calls.
    Service,
    /// The dispatch loop ran the operation, and it failed.
    Failed,
    /// The operation is a call, and its callee has exited.
    InCall,
}

impl Reason {
    /// What to tell the user, if it is worth telling.
    pub fn explanation(self) -> Option<&'static str> {
        match self {
            Self::NewKind => Some("a value had a new type"),
            Self::Unseen => Some("the code had not run before"),
            Self::Irregular => Some("a value needed the general path"),
            Self::Unsupported(why) => Some(why),
            Self::Finished | Self::Service | Self::Failed | Self::InCall => None,
        }
    }
}

/// An operation, and the slot of the unit's frame at which its own frame starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Point {
    pub position: usize,
    pub base: i32,
}

#[derive(Debug)]
pub struct Exit {
    /// The `Warm` at which the unit starts.
    pub unit: usize,
    pub reason: Reason,
    pub point: Point,
    /// The inlined calls that are in progress, innermost first.
    pub callers: Vec<Point>,
    /// The places whose memory does not hold their value yet, with the owners of lanes first.
    pub unstored: Vec<(i32, Unstored)>,
    pub count: Cell<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unstored {
    /// The word has been stored, and so has the tag if the kind is unknown.
    Word(Kind),
    /// The elements are the next of the spilled lanes.
    Lanes(Lanes),
    /// It is the same vector as the one in another place.
    SameAs(i32),
}

impl Exit {
    /// Makes every place hold its value. `address` says where a place is.
    ///
    /// # Safety
    /// The code must just have taken this exit.
    pub unsafe fn restore(&self, address: impl Fn(i32) -> *mut Value, mut lanes: &[u64]) {
        for &(place, unstored) in &self.unstored {
            let value = address(place);
            // SAFETY: the caller's promise. With its tag, the word is a valid value, whose lender is still
            // alive. Forgetting a clone of it counts this holder.
            unsafe {
                match unstored {
                    Unstored::Word(kind) => {
                        kind.tag().inspect(|&tag| value.cast::<u8>().write(tag));
                        if !kind.is_scalar() {
                            mem::forget((*value).clone());
                        }
                    }
                    Unstored::Lanes(shape) => {
                        let own = lanes.split_off(..usize::from(shape.length)).unwrap_or_default();
                        value.write(vector_of_lanes(shape, own));
                    }
                    Unstored::SameAs(owner) => {
                        value.write(ValuePointer::new(address(owner)).copy())
                    }
                }
            }
        }
    }
}

/// The vector that a literal with these elements makes.
pub fn vector_of_lanes(shape: Lanes, words: &[u64]) -> Value {
    let element = |(kind, &word): (Kind, &u64)| match kind {
        Kind::Float => Value::Float(f64::from_bits(word)),
        _ => Value::Int(word.cast_signed()),
    };
    let mut row: smallvec::SmallVec<[Value; 4]> = shape.kinds().zip(words).map(element).collect();
    fast_paths::vector(&mut row)
}

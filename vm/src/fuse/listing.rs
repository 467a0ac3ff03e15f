//! The text of `jme -b --fused`.
//!
//! `r3` is slot 3 of the frame, and `r3!` is its last use. `@name` is a global, and `-> 7` is a
//! jump to operation 7. A constant is shown as its value.

use std::cell::Cell;
use std::fmt::{Display, Write};

use jme_base::Edition;

use super::Fused;
use super::divisor::Divisor;
use super::operation::{
    Binary, Count, FrameOffset, InlineCache, Jump, Layout, Operand, Operation, Orderings, Step,
    Test,
};
use crate::bytecode::{FunctionId, Intrinsic, Program};
use crate::operators::{Comparison, Logic};
use crate::value::Value;

impl Fused {
    pub fn listing(&self, program: &Program) -> String {
        let text = format!("{} global variables\n", program.globals.len());
        let mut listing = Listing { program, fused: self, position: 0, text };
        let mut starts = program.routines().peekable();
        for (position, operation) in self.operations.iter().enumerate() {
            let starts_here = |&(id, _): &(FunctionId, _)| {
                self.entries[id.0 as usize].is_some_and(|entry| entry.start == position)
            };
            if let Some((id, _)) = starts.next_if(starts_here).filter(|_| position > 0) {
                listing.text += &format!("// {}\n", program.function(id).signature.label());
            }
            listing.position = position;
            listing.text += &position.to_string();
            operation.widened().as_ref().unwrap_or(operation).show(&mut listing);
            listing.text.push('\n');
        }
        listing.text
    }
}

pub(super) struct Listing<'a> {
    program: &'a Program,
    fused: &'a Fused,
    position: usize,
    text: String,
}

impl Listing<'_> {
    pub fn word(&mut self, word: impl Display) {
        // Writing to a `String` cannot fail.
        let _ = write!(self.text, " {word}");
    }
}

/// What the listing and the linker need from each field of an operation.
pub(super) trait Field {
    fn show(&self, listing: &mut Listing);

    fn jump_mut(&mut self) -> Option<&mut Jump> {
        None
    }
}

impl Field for Operand {
    fn show(&self, listing: &mut Listing) {
        let Some(position) = self.static_position() else {
            let slot = self.slot().unwrap_or_default();
            return listing.word(format_args!("r{slot}{}", if self.owned { "!" } else { "" }));
        };
        let (program, fused) = (listing.program, listing.fused);
        match program.globals.get(position) {
            Some(name) => listing.word(format_args!("@{name}")),
            None => listing.word(fused.statics[position].repr()),
        }
    }
}

impl Field for Jump {
    fn show(&self, listing: &mut Listing) {
        let distance = self.0 as isize / size_of::<Operation>() as isize;
        let target = listing.position as isize + distance;
        listing.word(format_args!("-> {target}"));
    }

    fn jump_mut(&mut self) -> Option<&mut Jump> {
        Some(self)
    }
}

/// An inline cache is empty until the program runs, so it is not listed.
impl Field for InlineCache<u32> {
    fn show(&self, _: &mut Listing) {}
}

impl Field for InlineCache<u8> {
    fn show(&self, _: &mut Listing) {}
}

macro_rules! words {
    ($($type:ty: |$field:ident, $program:pat_param| $word:expr;)*) => {$(
        impl Field for $type {
            fn show(&self, listing: &mut Listing) {
                let ($field, $program) = (self, listing.program);
                listing.word($word);
            }
        }
    )*};
}

words! {
    u32: |number, _| number;
    Edition: |edition, _| format_args!("edition {}", edition.number());
    bool: |truth, _| truth;
    Cell<i32>: |count, _| count.get();
    Cell<bool>: |truth, _| truth.get();
    Divisor: |divisor, _| i64::from(divisor.value);
    Orderings: |when, _| "<=>".chars().zip(when.0).filter_map(|(sign, holds)| holds.then_some(sign)).collect::<String>();
    FrameOffset: |offset, _| format!("r{}", offset.0 as usize / size_of::<Value>());
    Step: |step, _| format!("{:+}", { step.amount });
    Layout: |layout, _| format!("frame {}", layout.size);
    Comparison: |operator, _| operator.symbol();
    Logic: |operator, _| operator.symbol();
    Intrinsic: |intrinsic, _| format!("{intrinsic:?}");
    FunctionId: |id, program| program.function(*id).signature.label();
}

macro_rules! groups {
    ($($type:ty: $($field:ident)*;)*) => {$(
        impl Field for $type {
            fn show(&self, listing: &mut Listing) {
                $(self.$field.show(listing);)*
            }

            fn jump_mut(&mut self) -> Option<&mut Jump> {
                None$(.or(self.$field.jump_mut()))*
            }
        }
    )*};
}

groups! {
    Binary: target left right;
    Test: left right when jump;
    Count: counter step limit jump;
}

//! The native tier: compiles hot loops and functions to machine code, with Cranelift.
//!
//! The dispatch loop stays the specification. Machine code does only the cases of an operation that it
//! is sure of. For any other it has the loop run that one operation, or it *exits*: it puts the frames
//! as the loop would have them, and the loop goes on from there. So it words no error, and nothing that a
//! program can see depends on whether it ran.
//!
//! ```text
//! count --> observe --> translate --> assemble --> run --> exit
//!              ^                                            |
//!              +------------ when a guard keeps failing ----+
//! ```
//!
//! 1. Each loop and each function starts with a `Warm` operation, which counts. [`policy`] decides what
//!    to do about one that is hot.
//! 2. [`observe`] runs some thousands of operations one at a time, and notes the [`kinds`] of their
//!    operands as [`feedback`]. The loop itself therefore records nothing.
//! 3. [`translate`] makes a *unit* of a loop or a function, with small callees inlined. It follows what is
//!    known of each slot, and tests only what is not. [`analysis`] tells it which slots are live, and
//!    [`layout`] where the parts of a value lie.
//! 4. [`assemble`] has Cranelift compile the unit, and maps the result as executable.
//! 5. [`steps`] and [`runtime`] have what that code calls, and [`exits`] what brings it back.
//!
//! # Safety
//! The code that is generated keeps the machine's own invariant, that every ready slot holds a valid
//! value, and reads a value's parts only after its tag has been tested. It relies on the verifier for the
//! operands that it is given.

mod analysis;
mod assemble;
mod exits;
mod feedback;
mod kinds;
mod layout;
mod observe;
mod policy;
mod runtime;
mod steps;
mod translate;
mod uses;

pub(super) use policy::Tier;

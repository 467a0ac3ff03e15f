//! The primitives that the table verbs are written on.

pub mod columns;

//! The fused instruction set.
//!
//! Where a stack instruction pops and pushes, an operation names the places that it reads and
//! writes. Each operation is declared once, in the table below, from which its listing and its
//! verification are derived. It is implemented in `machine::general`, and may have a fast path in
//! `machine::dispatch`.
//!
//! An operation with a `first` and a `count` works on a *row* of that many adjacent temporaries,
//! and consumes them.

use std::cell::Cell;

use jme_base::Edition;

use super::divisor::Divisor;
use super::listing::{Field, Listing};
use super::verify::{Checked, Verifier, Verify};
use crate::bytecode::{FunctionId, Intrinsic};
use crate::operators::{Arithmetic, Comparison, Logic};
use crate::value::Value;

pub(super) const VALUE_SIZE: i32 = size_of::<Value>() as i32;

/// Where a value is: in the frame, or among the *statics*, which are the globals and constants. One
/// operation therefore serves locals, globals and literals alike.
#[derive(Clone, Copy)]
#[repr(C, packed)]
pub(crate) struct Operand {
    /// An offset in bytes from the start of the frame or, if it is negative, from the end of the
    /// statics. Slots 0, 1 and 2 are at 0, 16 and 32. Statics 0, 1 and 2 are at -16, -32 and -48,
    /// which is `!position * 16`, since `!n` is `-n - 1`.
    pub offset: i32,
    /// Whether this is the last use of the value, so that the operation may take it. A
    /// reference-counted value must then be taken or released. A reference left behind would make a
    /// map look shared, and its next update would copy it.
    pub owned: bool,
}

impl Operand {
    pub fn in_frame(slot: u32) -> Self {
        Self { offset: slot as i32 * VALUE_SIZE, owned: false }
    }

    pub fn in_statics(position: u32) -> Self {
        Self { offset: !(position as i32) * VALUE_SIZE, owned: false }
    }

    pub fn slot(self) -> Option<u32> {
        u32::try_from(self.offset / VALUE_SIZE).ok()
    }

    pub fn static_position(self) -> Option<usize> {
        usize::try_from(!(self.offset / VALUE_SIZE)).ok()
    }

    pub fn with_owned(self, owned: bool) -> Self {
        Self { owned, ..self }
    }

    pub fn is_at(self, other: Self) -> bool {
        self.offset == other.offset
    }
}

/// A distance in bytes from the operation that holds it. Until the code is linked, it holds the
/// address of the target instruction.
#[derive(Clone, Copy)]
pub(crate) struct Jump(pub i32);

/// What a call must know of its callee's frame, in slots.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Layout {
    pub parameters: u32,
    pub variables: u32,
    pub size: u32,
}

impl Layout {
    /// A call sets its locals to `null` this many at a time, so it may write past the last one.
    pub const STRIDE: u32 = 4;
}

#[derive(Clone, Copy)]
pub(crate) struct Binary {
    pub target: Operand,
    pub left: Operand,
    pub right: Operand,
}

/// Jumps if a comparison gives `when`.
#[derive(Clone, Copy)]
pub(crate) struct Test {
    pub left: Operand,
    pub right: Operand,
    pub when: bool,
    pub jump: Jump,
}

/// Whether to jump when the left side is less than, equal to and greater than the right. For `<=`
/// it is `[true, true, false]`.
#[derive(Clone, Copy)]
pub(crate) struct Orderings(pub [bool; 3]);

/// Adds a small literal. `subtracts` only serves to word an error as the source has it.
#[derive(Clone, Copy)]
#[repr(C, packed)]
pub(crate) struct Step {
    pub amount: i32,
    pub subtracts: bool,
}

/// The step, the test and the jump of a counted loop, as in `i += 1` followed by `i < n`. The plain
/// test comes after it in the code, and is skipped if the counter and the limit are both Ints.
#[derive(Clone, Copy)]
pub(crate) struct Count {
    pub counter: Operand,
    pub step: Step,
    pub limit: Operand,
    pub jump: Jump,
}

/// A place that is known to be in the frame, in bytes from its start.
#[derive(Clone, Copy)]
pub(crate) struct FrameOffset(pub u32);

/// The position at which an operation last found its key in a map. Maps that were built alike
/// keep a key at the same position, so one comparison usually replaces the search. A stale
/// position is harmless, because the key that is found there is always compared.
pub(crate) type InlineCache<Position> = Cell<Position>;

/// Where control may go after an operation, besides the target of its [`Jump`].
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Flow {
    /// To the next operation.
    Continues,
    /// To the next operation, or past this many of them if it has done their work as well.
    Covers(usize),
    /// Nowhere.
    Ends,
}

impl Flow {
    /// How far to move on after a fast path has succeeded and has not jumped.
    pub const fn stride(self) -> usize {
        match self {
            Self::Covers(covered) => 1 + covered,
            Self::Continues | Self::Ends => 1,
        }
    }
}

/// Makes the [`Operation`] enum from the table below, with its listing and its verification.
///
/// A row is `Name | NarrowForm ... { fields } => Flow;`, and the flow is [`Flow::Continues`] if
/// it is left out. Names joined by `|` share their fields, as [`super::forms`] explains.
///
/// After `as`, a field lists its *roles*: the methods of [`Verifier`] that must accept it. A field
/// with no role must implement [`Verify`]. Operands and function ids do not, so a row that fails
/// to say how it uses one does not compile.
macro_rules! operations {
    ($($name:ident $(| $form:ident)* { $($fields:tt)* } $(=> $flow:expr)?;)*) => {
        operations! { @split $([$name $($form)*] { $($fields)* } [$($flow)?])* }

        /// Each operation's flow as a constant, from which the dispatch loop takes its strides.
        #[allow(non_upper_case_globals, dead_code)]
        pub(crate) mod flow_of {
            use super::Flow;
            $(pub const $name: Flow = operations!(@flow $($flow)?);)*
        }
    };
    (@split $([$($name:ident)*] $fields:tt $flow:tt)*) => {
        operations! { @each $($($name $fields $flow)*)* }
    };
    (@each $(
        $name:ident {
            $($field:ident: $type:ty $(as $($role:ident $(($($argument:expr),*))?)&+)?),* $(,)?
        } [$($flow:expr)?]
    )*) => {
        #[repr(u8)]
        pub(crate) enum Operation {
            $($name { $($field: $type),* },)*
        }

        impl Operation {
            pub fn jump_mut(&mut self) -> Option<&mut Jump> {
                match self { $(Self::$name { $($field),* } => None$(.or($field.jump_mut()))*,)* }
            }

            pub fn flow(&self) -> Flow {
                match self { $(Self::$name { .. } => operations!(@flow $($flow)?),)* }
            }

            pub(super) fn verify_fields(&self, verifier: &mut Verifier) -> Checked {
                match self {$(
                    Self::$name { $($field),* } => {$(
                        operations!(@verify verifier $field $($($role($($($argument),*)?))+)?);
                    )*}
                )*}
                Ok(())
            }

            pub(super) fn show(&self, listing: &mut Listing) {
                match self {$(
                    Self::$name { $($field),* } => {
                        listing.word(stringify!($name));
                        $($field.show(listing);)*
                    }
                )*}
            }
        }
    };
    (@flow) => { Flow::Continues };
    (@flow $flow:expr) => { $flow };
    (@verify $verifier:ident $field:ident) => { Verify::verify($field, $verifier)? };
    (@verify $verifier:ident $field:ident $($role:ident($($argument:expr),*))+) => {
        $($verifier.$role(*$field $(, $argument)*)?;)+
    };
}

operations! {
    Move | MoveInFrame | MoveStatic { target: Operand as write, source: Operand as read };
    Clear { target: Operand as write };
    NewCell { target: Operand as variable };
    LoadCell { target: Operand as write, cell: Operand as variable };
    StoreCell { cell: Operand as variable, source: Operand as read };

    Add | AddInFrame | AddStatic { operands: Binary };
    Subtract | SubtractInFrame | SubtractStatic { operands: Binary };
    Multiply | MultiplyInFrame | MultiplyStatic { operands: Binary };
    Divide | DivideInFrame | DivideStatic { operands: Binary };
    TrueDivide | TrueDivideInFrame | TrueDivideStatic { operands: Binary };
    // These two divisions tell the host the first time that they lose a remainder.
    DivideWatched { has_reported: Cell<bool>, operands: Binary };
    DivideByWatched {
        has_reported: Cell<bool>, target: Operand as write, left: Operand as read, divisor: Divisor,
    };
    Remainder | RemainderInFrame | RemainderStatic { operands: Binary };
    DivideBy | DivideByInFrame { target: Operand as write, left: Operand as read, divisor: Divisor };
    RemainderBy | RemainderByInFrame {
        target: Operand as write, left: Operand as read, divisor: Divisor,
    };
    Power { operands: Binary };
    AddInt | AddIntInFrame { target: Operand as write, left: Operand as read, step: Step };
    Compare { operator: Comparison, operands: Binary };
    Logic { operator: Logic, operands: Binary };
    Negate { target: Operand as write, source: Operand as read };
    Not { target: Operand as write, source: Operand as read };
    Range { operands: Binary };
    Bound { target: Operand as write, source: Operand as read };
    Concatenate {
        edition: Edition, target: Operand as write, first: Operand as row(*count), count: u32,
    };

    Vector { target: Operand as write, first: Operand as row(*count), count: u32 };
    Matrix {
        target: Operand as write,
        first: Operand as row(rows.saturating_mul(*columns)),
        rows: u32,
        columns: u32,
    };
    Map { target: Operand as write, first: Operand as row(*count), count: u32 };
    NewVector { target: Operand as write, length: Operand as read };
    NewMatrix { operands: Binary };

    Index | IndexInFrame | IndexStatic {
        target: Operand as write, container: Operand as read, index: Operand as read,
    };
    IndexTwice | IndexTwiceInFrame {
        target: Operand as write,
        container: Operand as read,
        row: Operand as read,
        column: Operand as read,
    };
    Field {
        target: Operand as write,
        container: Operand as read,
        name: Operand as key,
        cache: InlineCache<u32>,
    };
    IndexKey {
        target: Operand as write,
        container: Operand as read,
        index: Operand as key,
        cache: InlineCache<u32>,
    };
    UpdateKey {
        container: Operand as variable,
        index: Operand as key,
        source: Operand as read & apart_from(*container),
        cache: InlineCache<u32>,
    };
    Update | UpdateInFrame | UpdateStatic {
        container: Operand as variable,
        index: Operand as read,
        source: Operand as read & apart_from(*container),
    };
    UpdateTwice | UpdateTwiceInFrame {
        container: Operand as variable,
        row: Operand as read,
        column: Operand as read,
        source: Operand as read & apart_from(*container),
    };
    UpdateRecord {
        container: Operand as variable,
        row: Operand as read,
        column: Operand as key,
        source: Operand as read & apart_from(*container),
        cache: InlineCache<u8>,
    };
    // The row holds the keys. The container is owned if it is a temporary, as in `f()[i] = x`.
    UpdatePath {
        container: Operand as write & outside_row(*first, *count),
        first: Operand as row(*count),
        source: Operand as read & apart_from(*container) & outside_row(*first, *count),
        count: u32,
    };

    Jump { jump: Jump } => Flow::Ends;
    JumpIf { condition: Operand as read, when: bool, jump: Jump };
    JumpEqual | JumpEqualInFrame | JumpEqualStatic { test: Test };
    JumpLess | JumpLessInFrame | JumpLessStatic { test: Test };
    JumpLessEqual | JumpLessEqualInFrame | JumpLessEqualStatic { test: Test };
    JumpGreater | JumpGreaterInFrame | JumpGreaterStatic { test: Test };
    JumpGreaterEqual | JumpGreaterEqualInFrame | JumpGreaterEqualStatic { test: Test };
    JumpNotEqual | JumpNotEqualInFrame | JumpNotEqualStatic { test: Test };
    CountLess | CountLessInFrame | CountLessStatic { count: Count } => Flow::Covers(1);
    CountLessEqual | CountLessEqualInFrame | CountLessEqualStatic { count: Count } => Flow::Covers(1);
    CountGreater { count: Count } => Flow::Covers(1);
    CountGreaterEqual { count: Count } => Flow::Covers(1);
    // If `left` decides the result, it is replaced by that Bool.
    ShortCircuit { operator: Logic, left: Operand as write, jump: Jump };
    JumpIfGiven { parameter: Operand as variable, jump: Jump };
    Iterate { target: Operand as write, source: Operand as read };
    Next {
        items: Operand as variable,
        position: Operand as variable,
        item: Operand as variable,
        jump: Jump,
    };

    // The callee's frame starts at `first`, which is also where it leaves its result.
    Call {
        first: FrameOffset as arguments(*layout),
        jump: Jump as entry,
        layout: Layout as layout_at(*jump),
    };
    CallValue {
        callee: Operand as callee(*first, *count), first: Operand as row(*count), count: u32,
    };
    CallValueNamed {
        callee: Operand as callee(*first, *count),
        first: Operand as row(*count),
        names: Operand as names(*count),
        count: u32,
    };
    Apply { callee: Operand as callee(*first, 1), first: Operand as row(1) };
    CallNative {
        target: Operand as write,
        first: Operand as row(*count),
        count: u32,
        function: FunctionId as native,
    };
    // The row holds `count` arguments and then the indices. The result also goes to `first`.
    CallAndStore {
        container: Operand as variable,
        first: Operand as row(count.saturating_add(*indices)),
        count: u32,
        indices: u32,
        function: FunctionId as native,
    };
    // This is a call to `push` whose result is dropped.
    Push { vector: Operand as read, source: Operand as read, function: FunctionId as native };
    // With one argument, `right` repeats `left`. The native is called if the fast path declines.
    Intrinsic { intrinsic: Intrinsic, operands: Binary, function: FunctionId as native };
    Construct {
        target: Operand as write,
        first: Operand as row(*count),
        count: u32,
        function: FunctionId as constructor_of(*count),
    };
    Closure {
        target: Operand as write,
        first: Operand as row(*count),
        count: u32,
        function: FunctionId as capturing(*count),
    };
    OrFunction { operands: Binary };
    // It releases the first `variables` slots, which take in any temporaries still in use.
    Return { source: Operand as read, variables: u32 as slot_count } => Flow::Ends;
    Halt { source: Operand as read } => Flow::Ends;
    // The jump is taken only after an error, whose text is then put in `message`.
    Try { message: Operand as row(1), jump: Jump };
    EndTry {};
    // It starts each function and each loop, and calls the native tier once its count runs out.
    Warm { passes_left: Cell<i32> };
    Watch { target: Operand as write, first: Operand as row(*count), count: u32, pitfall: u32 };

    // These three jump if the subject does not match.
    MatchVariant { subject: Operand as variable, constructor: FunctionId as constructor, jump: Jump };
    MatchLiteral { subject: Operand as variable, literal: Operand as read, jump: Jump };
    MatchLength { subject: Operand as variable, or_more: bool, length: u32, jump: Jump };
    Part { target: Operand as write, subject: Operand as variable, position: u32 };
    Rest { target: Operand as write, subject: Operand as variable, position: u32 };
    NoMatch { subject: Operand as variable } => Flow::Ends;

    // The rest are superinstructions: see `super::superinstructions`.
    MultiplyAdd | MultiplyAddInFrame { operands: Binary, other: Operand as read } => Flow::Covers(2);
    MultiplySubtract { operands: Binary, other: Operand as read } => Flow::Covers(2);
    IndexOffset | IndexOffsetInFrame {
        target: Operand as write, container: Operand as read, index: Operand as read, step: Step,
    } => Flow::Covers(2);
    IndexRange {
        target: Operand as write,
        container: Operand as read,
        start: Operand as read,
        end: Operand as read,
    } => Flow::Covers(2);
    IndexField {
        target: Operand as write,
        container: Operand as read,
        index: Operand as read,
        name: Operand as key,
        cache: InlineCache<u8>,
    } => Flow::Covers(2);
    JumpElement | JumpElementInFrame {
        container: Operand as read,
        index: Operand as read,
        right: Operand as read,
        when: Orderings,
        jump: Jump,
    } => Flow::Covers(2);
    JumpMultiple { left: Operand as read, divisor: Divisor, when: bool, jump: Jump } => Flow::Covers(2);
    CountToSize { size: Intrinsic, count: Count } => Flow::Covers(3);
}

const _: () = assert!(size_of::<Operation>() == 24);

impl Step {
    pub fn new(operator: Arithmetic, literal: i64) -> Option<Self> {
        let amount = match operator {
            Arithmetic::Add => literal,
            Arithmetic::Subtract => literal.checked_neg()?,
            _ => return None,
        };
        Some(Self { amount: amount.try_into().ok()?, subtracts: operator == Arithmetic::Subtract })
    }

    /// Gives the operator and the literal as they were written, so that an error can quote them.
    pub fn as_written(self) -> (Arithmetic, i64) {
        match self.subtracts {
            true => (Arithmetic::Subtract, -i64::from(self.amount)),
            false => (Arithmetic::Add, self.amount.into()),
        }
    }
}

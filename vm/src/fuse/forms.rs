//! Narrow forms of the commonest operations, specialised by where their operands lie.
//!
//! An operand may be in the frame or among the statics, and testing which is a third of the work of
//! an addition. So `Add` has two narrow forms that need no test: `AddInFrame` for `a = b + c` on
//! locals, and `AddStatic` for `a = b + 0.5`.
//!
//! Only the dispatch loop tells a narrow form from the general one. The listing and the general
//! path both widen an operation first.

use super::operation::{Binary, Operand, Operation, Test};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum OperandForm {
    /// Each operand must be tested.
    Anywhere,
    /// Every operand is in the frame.
    InFrame,
    /// The last operand is a static, and the others are in the frame.
    WithStatic,
}

fn form(others: &[Operand], last: Operand) -> OperandForm {
    match (others.iter().all(|operand| operand.slot().is_some()), last.slot()) {
        (true, Some(_)) => OperandForm::InFrame,
        (true, None) => OperandForm::WithStatic,
        (false, _) => OperandForm::Anywhere,
    }
}

impl Binary {
    fn form(self) -> OperandForm {
        form(&[self.target, self.left], self.right)
    }
}

impl Test {
    fn form(self) -> OperandForm {
        form(&[self.left], self.right)
    }
}

/// Each row names a general operation, says how to find its form, and gives its narrow forms.
macro_rules! forms {
    ($($general:ident $fields:tt: $form:expr => $($which:ident $narrow:ident),*;)*) => {
        impl Operation {
            /// Gives the narrow form that fits this operation's operands, if there is one.
            pub(super) fn narrowed(&self) -> Option<Self> {
                match *self {
                    $($(Self::$general $fields if $form == OperandForm::$which => Some(Self::$narrow $fields),)*)*
                    _ => None,
                }
            }

            /// Gives the general form of a narrow operation, or `None` if it is general already.
            #[inline]
            pub(crate) fn widened(&self) -> Option<Self> {
                match *self {
                    $($(Self::$narrow $fields => Some(Self::$general $fields),)*)*
                    _ => None,
                }
            }
        }

        /// What each narrow form promises, as a constant for the dispatch loop.
        #[allow(non_upper_case_globals)]
        pub(crate) mod form_of {
            use super::OperandForm;
            $($(pub const $narrow: OperandForm = OperandForm::$which;)*)*
        }

        /// A pattern for every narrow form.
        macro_rules! narrow_forms {
            () => { $($(Operation::$narrow { .. })|*)|* };
        }
        pub(crate) use narrow_forms;
    };
}

forms! {
    Add { operands }: operands.form() => InFrame AddInFrame, WithStatic AddStatic;
    Subtract { operands }: operands.form() => InFrame SubtractInFrame, WithStatic SubtractStatic;
    Multiply { operands }: operands.form() => InFrame MultiplyInFrame, WithStatic MultiplyStatic;
    Divide { operands }: operands.form() => InFrame DivideInFrame, WithStatic DivideStatic;
    TrueDivide { operands }: operands.form()
        => InFrame TrueDivideInFrame, WithStatic TrueDivideStatic;
    Remainder { operands }: operands.form() => InFrame RemainderInFrame, WithStatic RemainderStatic;
    AddInt { target, left, step }: form(&[target], left) => InFrame AddIntInFrame;
    DivideBy { target, left, divisor }: form(&[target], left) => InFrame DivideByInFrame;
    RemainderBy { target, left, divisor }: form(&[target], left) => InFrame RemainderByInFrame;
    UpdateTwice { container, row, column, source }: form(&[container, row, column], source)
        => InFrame UpdateTwiceInFrame;
    MultiplyAdd { operands, other }: form(&[operands.target, operands.left, other], operands.right)
        => InFrame MultiplyAddInFrame;
    IndexOffset { target, container, index, step }: form(&[target, container], index)
        => InFrame IndexOffsetInFrame;
    JumpElement { container, index, right, when, jump }: form(&[container, index], right)
        => InFrame JumpElementInFrame;
    Move { target, source }: form(&[target], source) => InFrame MoveInFrame, WithStatic MoveStatic;
    Index { target, container, index }: form(&[target, container], index)
        => InFrame IndexInFrame, WithStatic IndexStatic;
    IndexTwice { target, container, row, column }: form(&[target, container, row], column)
        => InFrame IndexTwiceInFrame;
    Update { container, index, source }: form(&[container, index], source)
        => InFrame UpdateInFrame, WithStatic UpdateStatic;
    JumpEqual { test }: test.form() => InFrame JumpEqualInFrame, WithStatic JumpEqualStatic;
    JumpNotEqual { test }: test.form() => InFrame JumpNotEqualInFrame, WithStatic JumpNotEqualStatic;
    JumpLess { test }: test.form() => InFrame JumpLessInFrame, WithStatic JumpLessStatic;
    JumpLessEqual { test }: test.form() => InFrame JumpLessEqualInFrame, WithStatic JumpLessEqualStatic;
    JumpGreater { test }: test.form() => InFrame JumpGreaterInFrame, WithStatic JumpGreaterStatic;
    JumpGreaterEqual { test }: test.form()
        => InFrame JumpGreaterEqualInFrame, WithStatic JumpGreaterEqualStatic;
    CountLess { count }: form(&[count.counter], count.limit)
        => InFrame CountLessInFrame, WithStatic CountLessStatic;
    CountLessEqual { count }: form(&[count.counter], count.limit)
        => InFrame CountLessEqualInFrame, WithStatic CountLessEqualStatic;
}

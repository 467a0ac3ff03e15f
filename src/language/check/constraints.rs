//! Constraints, which are what the walk hands to the solver.
//!
//! A constraint stands for one thing that the program does, such as an operator, an index or a
//! call, whose meaning depends on types that may not be known yet. Its rule looks at the types of
//! its inputs and widens those of its outputs. For `a + b` the inputs are the types of `a` and `b`,
//! and the one output is the type of the sum.

use jme_vm::bytecode::FunctionId;

use super::types::{Head, Type};
use crate::language::diagnostics::Span;
use crate::language::resolve::decision::{Pattern, Test};
use crate::language::syntax::ast;
use crate::language::syntax::ast::BinaryOperator;

/// The type of an expression, with the place where that expression is written.
#[derive(Clone, Copy)]
pub struct Operand {
    pub of: Type,
    pub span: Span,
}

/// What a constraint demands. Unless a variant says otherwise, the inputs are the operands in the
/// order that they are written, and the result, if there is one, is the only output.
#[derive(Clone, Copy)]
pub enum Rule<'a> {
    /// The input is a value, and the output is a place that must be able to hold it.
    Flow(Holder<'a>),
    /// The operator with this symbol: `-`, `!`, or the test of one side of `&&` or `||`.
    Unary(&'static str),
    Binary(BinaryOperator),
    Condition,
    /// The input must have this head. The text names the input in a message, as in "a map's key".
    Expect(&'static str, Head),
    Index,
    Field(&'a str),
    /// `container[index] = value`, with those three as the inputs.
    Store,
    Iterate,
    /// An update to the parameter of this name, which nothing reads afterwards. The inputs are the
    /// parameter and the indices. It gives a warning if the caller cannot see the change either.
    LostUpdate(&'a str),
    /// It gives the warning of the pitfall with this number, if the inputs show its signs.
    Pitfall(u32),
    /// Edition 1's `/`. It gives a warning if both inputs are Ints.
    RoundedDivision,
    /// A call to a value. The inputs are the callee and then the arguments, the last of which have
    /// `names`. With a fallback, a named function is called if the callee turns out not to be one,
    /// so that is no error.
    Call {
        names: &'a [&'a str],
        has_fallback: bool,
    },
    /// A call that is checked against the signature of `function`. The inputs are the arguments,
    /// and `positions` gives the parameter that takes each. The outputs are the types of the
    /// signature's `variables`, followed by the result if the function is the library's.
    Signature {
        function: FunctionId,
        positions: &'a [usize],
        variables: &'a [&'a str],
    },
    /// The input must fit an annotation. The outputs are the types of the annotation's `variables`.
    Annotation {
        annotation: &'a ast::Type<'a>,
        holder: Holder<'a>,
        variables: &'a [&'a str],
    },
    /// The input is matched against a pattern with this test. The outputs are the fields or the
    /// elements that the pattern takes out of it.
    Unpack(Test<'a>),
    /// At least one of these patterns must be able to match the input.
    Cover(&'a [Pattern<'a>]),
}

/// The place that a value flows into, as a message should describe it.
#[derive(Clone, Copy)]
pub enum Holder<'a> {
    Named(&'a str),
    /// A parameter of a function value. The text is ready to show: a name in backticks, or
    /// "argument 2".
    Parameter(&'a str),
    Argument {
        function: &'a str,
        name: &'a str,
    },
    /// A type variable in the annotation of `subject`.
    Variable {
        name: &'a str,
        subject: &'a str,
    },
    Elements,
    Values,
    Branches,
    Results,
    /// The 0 or `null` that a function gives at its end.
    End,
}

/// How sure it is that some code runs. The default mode needs this, as it reports only sure
/// failures.
#[derive(Clone, Copy, PartialEq)]
pub enum Certainty {
    Always,
    /// It runs if a known value reaches this type, which is that of a loop's item or of a lambda's
    /// argument.
    Given(Type),
    /// It runs if this type is known not to be a function, so that a call takes its fallback.
    Unless(Type),
    Doubtful,
}

#[derive(Clone, Copy)]
pub struct Constraint<'a> {
    pub rule: Rule<'a>,
    pub inputs: &'a [Operand],
    pub outputs: &'a [Type],
    pub span: Span,
    /// How sure it is that the constraint applies, once the place where it would be reported is
    /// reached.
    pub applies: Certainty,
    /// How sure it is that this place is reached, once the function around it is called.
    pub reached: Certainty,
    /// No test stands between the start of its function and that place.
    pub is_unguarded: bool,
    /// Where it came from, if it was copied from a function's scheme.
    pub copy: Option<Copied<'a>>,
}

/// The record of a constraint that was copied for one use of a function. Its problems are reported
/// at that use, which is `site`.
#[derive(Clone, Copy)]
pub struct Copied<'a> {
    /// The solver's number for the constraint that this is a copy of.
    pub original: u32,
    /// This is 1 for a copy of a function's own constraint, 2 for a copy of that copy, and so on.
    pub generation: u8,
    pub function: &'a str,
    pub site: Span,
}

impl Certainty {
    /// How sure it is that both happen. Of two conditions on values, the inner one is kept.
    pub fn and(self, inner: Self) -> Self {
        match (self, inner) {
            (Self::Always, only) | (only, Self::Always) => only,
            (Self::Given(_), Self::Given(_)) => inner,
            _ => Self::Doubtful,
        }
    }

    pub fn map(self, change: impl FnOnce(Type) -> Type) -> Self {
        match self {
            Self::Given(condition) => Self::Given(change(condition)),
            Self::Unless(condition) => Self::Unless(change(condition)),
            _ => self,
        }
    }
}

impl Constraint<'_> {
    /// The types of its inputs and its outputs.
    pub fn terms(&self) -> impl Iterator<Item = Type> {
        self.inputs.iter().map(|input| input.of).chain(self.outputs.iter().copied())
    }
}

//! What the engine computes for each row, as a list of typed steps.
//!
//! The methods that add a step check the types of its operands, and convert Ints to Floats where
//! the language would. They give `None` for types that the engine has no loop for. A step that is
//! there already is used again, so `mean(a * b)` and `sd(a * b)` multiply once.

use crate::ColumnType::{self, Bool, Date, Float, Int};
use crate::{DateKind, Datum, Truth};

/// The position of a step in its program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Node(pub(super) usize);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Step {
    /// The row's cell of an input.
    Input(usize),
    /// The cell of an input that belongs to the row's group.
    Spread(usize),
    Truth(Truth),
    Int(i64),
    /// A Date as its microseconds.
    Date(i64, DateKind),
    /// The bits of a Float, so that `0.0` and `-0.0` are different steps.
    Float(u64),
    Unary(Unary, Node),
    Binary(Binary, Node, Node),
    Choice([Node; 3]),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unary {
    Negate,
    Absolute,
    Not,
    IsMissing,
    /// A Bool as 0 or 1.
    ToInt,
    ToFloat,
    /// As `ToFloat`, but the engine declines an Int that would be rounded.
    ToExactFloat,
    Floor,
    Ceiling,
    Round,
    SquareRoot,
    Exponential,
    Logarithm,
    Logarithm2,
    Logarithm10,
    Sine,
    Cosine,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    /// Gives a Float.
    Divide,
    /// Divides Ints, and rounds down.
    Quotient,
    /// As `Quotient`, but the engine declines if a remainder is lost.
    ExactQuotient,
    Remainder,
    Power,
    Compare(Comparison),
    And,
    Or,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessEqual,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Program {
    pub(super) steps: Vec<(Step, ColumnType)>,
}

impl Step {
    pub(super) fn operands(self) -> impl Iterator<Item = Node> {
        let operands = match self {
            Self::Unary(_, only) => [Some(only), None, None],
            Self::Binary(_, left, right) => [Some(left), Some(right), None],
            Self::Choice(operands) => operands.map(Some),
            _ => [None; 3],
        };
        operands.into_iter().flatten()
    }
}

impl Program {
    pub fn type_of(&self, node: Node) -> ColumnType {
        self.steps[node.0].1
    }

    /// The steps that `results` depend on, themselves included, in order.
    pub(super) fn needed_for(&self, results: impl IntoIterator<Item = Node>) -> Vec<Node> {
        let mut is_needed = vec![false; self.steps.len()];
        results.into_iter().for_each(|node| is_needed[node.0] = true);
        for (position, (step, _)) in self.steps.iter().enumerate().rev() {
            if is_needed[position] {
                step.operands().for_each(|operand| is_needed[operand.0] = true);
            }
        }
        (0..self.steps.len()).filter(|&position| is_needed[position]).map(Node).collect()
    }

    pub(super) fn spreads(&self, node: Node) -> bool {
        self.needed_for([node]).iter().any(|node| matches!(self.steps[node.0].0, Step::Spread(_)))
    }

    fn add(&mut self, step: Step, result: ColumnType) -> Option<Node> {
        let is_text_input = matches!((step, result), (Step::Input(_), ColumnType::String));
        (matches!(result, Bool | Int | Float | Date) || is_text_input).then(|| {
            let known = self.steps.iter().position(|&known| known == (step, result));
            Node(known.unwrap_or_else(|| {
                self.steps.push((step, result));
                self.steps.len() - 1
            }))
        })
    }

    /// An input may be text, but all that can be asked of that is whether it is missing. Text that is
    /// declared to be Ints gives its codes.
    pub fn input(&mut self, position: usize, column_type: ColumnType) -> Option<Node> {
        self.add(Step::Input(position), column_type)
    }

    pub fn spread(&mut self, position: usize, column_type: ColumnType) -> Option<Node> {
        self.add(Step::Spread(position), column_type)
    }

    pub fn constant(&mut self, datum: &Datum) -> Option<Node> {
        let step = match *datum {
            Datum::Bool(truth) => Step::Truth(truth.into()),
            Datum::Int(int) if int != i64::MIN => Step::Int(int),
            Datum::Float(float) => Step::Float(float.to_bits()),
            Datum::Date(date) => Step::Date(date.microseconds(), date.kind()),
            _ => return None,
        };
        self.add(step, datum.column_type())
    }

    /// A missing value of the same type as `like`.
    pub fn null_like(&mut self, like: Node) -> Option<Node> {
        use crate::Nullable;
        let step = match self.type_of(like) {
            Bool => Step::Truth(Truth::NULL),
            Float => Step::Float(f64::NULL.to_bits()),
            _ => Step::Int(i64::NULL),
        };
        self.add(step, self.type_of(like))
    }

    pub fn unary(&mut self, operation: Unary, operand: Node) -> Option<Node> {
        use Unary::*;
        let (operand, result) = match (operation, self.type_of(operand)) {
            (ToInt | Floor | Ceiling | Round, Int) | (ToFloat | ToExactFloat, Float) => {
                return Some(operand);
            }
            (Negate | Absolute, number @ (Int | Float)) => (operand, number),
            (Not, Bool) | (IsMissing, _) => (operand, Bool),
            (ToInt, Bool) | (Floor | Ceiling | Round, Float) => (operand, Int),
            // The 0 of `.x > 0` is converted here, and not again for every row.
            (ToFloat | ToExactFloat, Int)
                if let Step::Int(int) = self.steps[operand.0].0
                    && int.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS =>
            {
                return self.add(Step::Float((int as f64).to_bits()), Float);
            }
            (ToFloat | ToExactFloat, Int) => (operand, Float),
            (
                SquareRoot | Exponential | Logarithm | Logarithm2 | Logarithm10 | Sine | Cosine,
                _,
            ) => (self.unary(ToFloat, operand)?, Float),
            _ => return None,
        };
        self.add(Step::Unary(operation, operand), result)
    }

    pub fn binary(&mut self, operation: Binary, left: Node, right: Node) -> Option<Node> {
        use Binary::*;
        let (conversion, result) = match (operation, self.type_of(left), self.type_of(right)) {
            (And | Or, Bool, Bool) | (Compare(_), Int, Int) | (Compare(_), Date, Date) => {
                (None, Bool)
            }
            (Add | Subtract | Multiply | Quotient | ExactQuotient | Remainder, Int, Int) => {
                (None, Int)
            }
            (Add | Subtract | Multiply | Divide | Remainder | Power, ..) => {
                (Some(Unary::ToFloat), Float)
            }
            (Compare(_), ..) => (Some(Unary::ToExactFloat), Bool),
            _ => return None,
        };
        let [left, right] = match conversion {
            Some(conversion) => [self.unary(conversion, left)?, self.unary(conversion, right)?],
            None => [left, right],
        };
        self.add(Step::Binary(operation, left, right), result)
    }

    /// `null` where the condition is. The sides must be of one type.
    pub fn choice(&mut self, condition: Node, then: Node, otherwise: Node) -> Option<Node> {
        let result = self.type_of(then);
        (self.type_of(condition) == Bool && self.type_of(otherwise) == result).then_some(())?;
        self.add(Step::Choice([condition, then, otherwise]), result)
    }
}

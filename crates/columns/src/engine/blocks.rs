//! Runs a program on one block of rows.
//!
//! Each step has a buffer of its own, and fills it in a loop with no branches, which the compiler
//! vectorises. A result is computed even where an operand is `null`, and is then replaced. An input
//! whose rows lie side by side is read where it is.

use std::ops::Range;

use jme_numerics::summation::WORTH_VECTORS;
use multiversion::multiversion;

use super::Job;
use super::program::{Binary, Comparison, Node, Step, Unary};
use crate::column::Flat;
use crate::{Code, Column, ColumnType, Nullable, Truth};

#[derive(Clone)]
pub enum Rows<'a> {
    Run(Range<usize>),
    Chosen(&'a [u32]),
}

/// The values of one step. Only the vector of its type is used.
#[derive(Clone, Default)]
pub struct Buffer {
    truths: Vec<Truth>,
    ints: Vec<i64>,
    floats: Vec<f64>,
}

pub trait Item: Flat + PartialOrd + Send + Sync {
    fn of(buffer: &Buffer) -> &[Self];

    fn emptied(buffer: &mut Buffer) -> &mut Vec<Self>;
}

macro_rules! items {
    ($($type:ty: $field:ident),*) => {$(
        impl Item for $type {
            #[inline(always)]
            fn of(buffer: &Buffer) -> &[Self] {
                &buffer.$field
            }

            #[inline(always)]
            fn emptied(buffer: &mut Buffer) -> &mut Vec<Self> {
                buffer.$field.clear();
                &mut buffer.$field
            }
        }
    )*};
}

items!(Truth: truths, i64: ints, f64: floats);

pub struct Evaluator<'a> {
    job: Job<'a>,
    needed: Vec<Node>,
    buffers: Vec<Buffer>,
}

/// The values that have been computed for some rows.
pub struct Block<'a> {
    job: Job<'a>,
    rows: Rows<'a>,
    /// The group of each row.
    groups: &'a [u32],
    buffers: &'a [Buffer],
}

impl<'a> Evaluator<'a> {
    pub fn new(job: Job<'a>, results: impl IntoIterator<Item = Node>) -> Self {
        let buffers = vec![Buffer::default(); job.program.steps.len()];
        Self { job, needed: job.program.needed_for(results), buffers }
    }

    pub fn run<'block>(
        &'block mut self,
        rows: Rows<'block>,
        groups: &'block [u32],
    ) -> Option<Block<'block>> {
        for &node in &self.needed {
            let (earlier, later) = self.buffers.split_at_mut(node.0);
            let block = Block { job: self.job, rows: rows.clone(), groups, buffers: earlier };
            match block.len() {
                ..WORTH_VECTORS => block.compute(node, &mut later[0])?,
                _ => compute_vectorised(&block, node, &mut later[0])?,
            }
        }
        Some(Block { job: self.job, rows, groups, buffers: &self.buffers })
    }
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn compute_vectorised(block: &Block<'_>, node: Node, output: &mut Buffer) -> Option<()> {
    block.compute(node, output)
}

/// Lowers the number to `case` in each row whose condition is true.
#[multiversion(targets("x86_64+avx2+fma"))]
pub fn lower_where_true(numbers: &mut [u8], conditions: &[Truth], case: u8) {
    for (number, &truth) in numbers.iter_mut().zip(conditions) {
        *number = (*number).min(if truth == Truth::True { case } else { u8::MAX });
    }
}

/// Calls a generic method with the item type that holds values of a column type.
macro_rules! by_type {
    ($column_type:expr, $block:ident.$method:ident($($argument:expr),*)) => {
        match $column_type {
            ColumnType::Bool => $block.$method::<Truth>($($argument),*),
            ColumnType::Float => $block.$method::<f64>($($argument),*),
            _ => $block.$method::<i64>($($argument),*),
        }
    };
}

impl Block<'_> {
    pub fn len(&self) -> usize {
        match &self.rows {
            Rows::Run(rows) => rows.len(),
            Rows::Chosen(rows) => rows.len(),
        }
    }

    #[inline(always)]
    pub fn items<T: Item>(&self, node: Node) -> &[T] {
        if let (Step::Input(input), Rows::Run(rows)) =
            (self.job.program.steps[node.0].0, &self.rows)
            && let Some(items) = T::items(&self.job.inputs[input])
        {
            return &items[rows.clone()];
        }
        T::of(&self.buffers[node.0])
    }

    #[inline(always)]
    fn compute(&self, node: Node, output: &mut Buffer) -> Option<()> {
        let (step, result) = self.job.program.steps[node.0];
        match step {
            Step::Input(input) => match (&self.job.inputs[input], &self.rows) {
                (Column::Dates(dates, _), Rows::Run(rows)) => i64::emptied(output)
                    .extend(dates[rows.clone()].iter().map(|date| date.microseconds())),
                (Column::Texts(texts), Rows::Run(rows)) => i64::emptied(output)
                    .extend(texts.codes[rows.clone()].iter().copied().map(code_as_int)),
                (_, Rows::Run(_)) => {}
                (column, Rows::Chosen(rows)) => gather(column, rows, output)?,
            },
            Step::Spread(input) => gather(&self.job.inputs[input], self.groups, output)?,
            Step::Truth(truth) => output.truths.resize(self.len(), truth),
            Step::Int(int) | Step::Date(int, _) => output.ints.resize(self.len(), int),
            Step::Float(bits) => output.floats.resize(self.len(), f64::from_bits(bits)),
            Step::Unary(operation, operand) => return self.unary(operation, operand, output),
            Step::Binary(operation, left, right) => {
                return self.binary(operation, [left, right], output);
            }
            Step::Choice(operands) => by_type!(result, self.choose(operands, output)),
        }
        Some(())
    }

    #[inline(always)]
    fn unary(&self, operation: Unary, operand: Node, output: &mut Buffer) -> Option<()> {
        let given = self.job.program.type_of(operand);
        match (operation, given) {
            (Unary::IsMissing, _) => by_type!(given, self.find_missing(operand, output)),
            (Unary::Not, _) => {
                self.map(operand, output, |truth: Truth| Truth::from(truth == Truth::False))
            }
            (Unary::ToInt, _) => self.map(operand, output, |truth: Truth| truth as i64),
            (Unary::Negate, ColumnType::Int) => self.map(operand, output, i64::wrapping_neg),
            (Unary::Absolute, ColumnType::Int) => self.map(operand, output, i64::wrapping_abs),
            (Unary::Negate, _) => self.map(operand, output, |float: f64| -float),
            (Unary::Absolute, _) => self.map(operand, output, f64::abs),
            (Unary::ToFloat, _) => self.map(operand, output, |int: i64| int as f64),
            (Unary::ToExactFloat, _) => {
                let is_long = |int: i64| int.unsigned_abs() > 1 << f64::MANTISSA_DIGITS;
                return self
                    .checked([operand; 2], output, |int: i64, _| (int as f64, is_long(int)));
            }
            (Unary::Floor, _) => return self.whole(operand, output, f64::floor),
            (Unary::Ceiling, _) => return self.whole(operand, output, f64::ceil),
            (Unary::Round, _) => return self.whole(operand, output, f64::round_ties_even),
            (Unary::SquareRoot, _) => self.map(operand, output, f64::sqrt),
            (Unary::Exponential, _) => self.map(operand, output, f64::exp),
            (Unary::Logarithm, _) => self.map(operand, output, f64::ln),
            (Unary::Logarithm2, _) => self.map(operand, output, f64::log2),
            (Unary::Logarithm10, _) => self.map(operand, output, f64::log10),
            (Unary::Sine, _) => self.map(operand, output, f64::sin),
            (Unary::Cosine, _) => self.map(operand, output, f64::cos),
        }
        Some(())
    }

    #[inline(always)]
    fn binary(&self, operation: Binary, operands: [Node; 2], output: &mut Buffer) -> Option<()> {
        match (operation, self.job.program.type_of(operands[0])) {
            (Binary::Compare(comparison), given) => {
                by_type!(given, self.compare(comparison, operands, output))
            }
            (Binary::And, _) => self.logic(Truth::False, operands, output),
            (Binary::Or, _) => self.logic(Truth::True, operands, output),
            (_, ColumnType::Int) => return self.on_ints(operation, operands, output),
            (Binary::Add, _) => self.zip(operands, output, |a: f64, b| a + b),
            (Binary::Subtract, _) => self.zip(operands, output, |a: f64, b| a - b),
            (Binary::Multiply, _) => self.zip(operands, output, |a: f64, b| a * b),
            (Binary::Remainder, _) => self.zip(operands, output, float_remainder),
            (Binary::Power, _) => match self.job.program.steps[operands[1].0].0 {
                Step::Float(bits) if f64::from_bits(bits) == 2.0 => {
                    self.map(operands[0], output, |a: f64| a * a)
                }
                _ => self.zip(operands, output, float_power),
            },
            (Binary::Divide | Binary::Quotient | Binary::ExactQuotient, _) => {
                self.zip(operands, output, |a: f64, b| a / b)
            }
        }
        Some(())
    }

    #[inline(always)]
    fn on_ints(&self, operation: Binary, operands: [Node; 2], output: &mut Buffer) -> Option<()> {
        // The smallest Int stands for `null`, so a result that is exactly that does not fit either.
        let fitting = |(int, overflows): (i64, bool)| (int, overflows | int.is_null());
        // Only a `null` can be the smallest Int, and dividing that by -1 would trap.
        let divided = |a: i64, b: i64| {
            let (a, b) = (a.max(-i64::MAX), if b == 0 { 1 } else { b });
            let (quotient, remainder) = (a / b, a % b);
            let rounded_up = remainder != 0 && (remainder < 0) != (b < 0);
            if rounded_up { (quotient - 1, remainder + b) } else { (quotient, remainder) }
        };
        match operation {
            Binary::Add => self.checked(operands, output, |a: i64, b| {
                // A sum overflows if its sign differs from that of both terms.
                let sum = a.wrapping_add(b);
                fitting((sum, (a ^ sum) & (b ^ sum) < 0))
            }),
            Binary::Subtract => self.checked(operands, output, |a: i64, b| {
                let difference = a.wrapping_sub(b);
                fitting((difference, (a ^ b) & (a ^ difference) < 0))
            }),
            Binary::Multiply => {
                self.checked(operands, output, |a: i64, b| fitting(a.overflowing_mul(b)))
            }
            Binary::Remainder => self.checked(operands, output, |a, b| (divided(a, b).1, b == 0)),
            _ => self.checked(operands, output, |a, b| {
                let (quotient, remainder) = divided(a, b);
                (quotient, b == 0 || remainder != 0 && operation == Binary::ExactQuotient)
            }),
        }
    }

    #[inline(always)]
    fn whole(&self, operand: Node, output: &mut Buffer, round: impl Fn(f64) -> f64) -> Option<()> {
        let fits = |float: f64| float.abs() < -(i64::MIN as f64);
        self.checked([operand; 2], output, |float: f64, _| (round(float) as i64, !fits(float)))
    }

    #[inline(always)]
    fn compare<T: Item>(&self, comparison: Comparison, operands: [Node; 2], output: &mut Buffer) {
        match comparison {
            Comparison::Equal => self.zip(operands, output, |a: T, b| Truth::from(a == b)),
            Comparison::NotEqual => self.zip(operands, output, |a: T, b| Truth::from(a != b)),
            Comparison::Less => self.zip(operands, output, |a: T, b| Truth::from(a < b)),
            Comparison::LessEqual => self.zip(operands, output, |a: T, b| Truth::from(a <= b)),
        }
    }

    /// `decisive` settles the result from either side. If neither has it, `null` wins, as it sorts last.
    #[inline(always)]
    fn logic(&self, decisive: Truth, [left, right]: [Node; 2], output: &mut Buffer) {
        let both = |(&a, &b): (&Truth, &Truth)| {
            if (a == decisive) | (b == decisive) { decisive } else { a.max(b) }
        };
        Truth::emptied(output).extend(self.items(left).iter().zip(self.items(right)).map(both));
    }

    #[inline(always)]
    fn find_missing<T: Item>(&self, operand: Node, output: &mut Buffer) {
        Truth::emptied(output)
            .extend(self.items::<T>(operand).iter().map(|item| Truth::from(item.is_null())));
    }

    #[inline(always)]
    fn choose<T: Item>(&self, [condition, then, otherwise]: [Node; 3], output: &mut Buffer) {
        let sides = self.items::<T>(then).iter().zip(self.items::<T>(otherwise));
        let chosen = |(&truth, (&then, &otherwise)): (&Truth, (&T, &T))| {
            let side = std::hint::select_unpredictable(truth == Truth::True, then, otherwise);
            if truth.is_null() { T::NULL } else { side }
        };
        T::emptied(output).extend(self.items(condition).iter().zip(sides).map(chosen));
    }

    #[inline(always)]
    fn map<T: Item, U: Item>(&self, operand: Node, output: &mut Buffer, function: impl Fn(T) -> U) {
        self.zip([operand; 2], output, |item, _| function(item));
    }

    #[inline(always)]
    fn zip<T: Item, U: Item>(
        &self,
        operands: [Node; 2],
        output: &mut Buffer,
        function: impl Fn(T, T) -> U,
    ) {
        self.checked(operands, output, |a, b| (function(a, b), false));
    }

    /// `function` also says whether its result is one that the engine must decline.
    #[inline(always)]
    fn checked<T: Item, U: Item>(
        &self,
        [left, right]: [Node; 2],
        output: &mut Buffer,
        function: impl Fn(T, T) -> (U, bool),
    ) -> Option<()> {
        let (results, mut has_failed) = (U::emptied(output), false);
        results.resize(self.len(), U::NULL);
        for (place, (&a, &b)) in
            results.iter_mut().zip(self.items::<T>(left).iter().zip(self.items::<T>(right)))
        {
            let ((result, fails), is_missing) = (function(a, b), a.is_null() | b.is_null());
            has_failed |= fails & !is_missing;
            *place = if is_missing { U::NULL } else { result };
        }
        (!has_failed).then_some(())
    }
}

#[inline(always)]
fn gather(column: &Column, positions: &[u32], output: &mut Buffer) -> Option<()> {
    let positions = positions.iter().map(|&position| position as usize);
    match column {
        Column::Bools(truths) => Truth::emptied(output).extend(positions.map(|at| truths[at])),
        Column::Ints(ints) => i64::emptied(output).extend(positions.map(|at| ints[at])),
        Column::Floats(floats) => f64::emptied(output).extend(positions.map(|at| floats[at])),
        Column::Dates(dates, _) => {
            i64::emptied(output).extend(positions.map(|at| dates[at].microseconds()))
        }
        Column::Texts(texts) => {
            i64::emptied(output).extend(positions.map(|at| code_as_int(texts.codes[at])))
        }
        Column::Nulls(_) | Column::Lists(_) | Column::Any(_) => return None,
    }
    Some(())
}

#[inline(always)]
fn code_as_int(code: Code) -> i64 {
    code.non_null().map_or(i64::NULL, |code| code.0.into())
}

/// The language's `%`, whose result has the sign of the divisor.
#[inline(always)]
pub fn float_remainder(dividend: f64, divisor: f64) -> f64 {
    match dividend % divisor {
        0.0 => 0.0_f64.copysign(divisor),
        remainder if (remainder < 0.0) != (divisor < 0.0) => remainder + divisor,
        remainder => remainder,
    }
}

/// The language's `^`.
#[inline(always)]
pub fn float_power(base: f64, exponent: f64) -> f64 {
    if exponent == 2.0 { base * base } else { base.powf(exponent) }
}

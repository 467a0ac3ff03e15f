//! Applies an operator across vectors and matrices.
//!
//! Unboxed operands become [`Lane`]s and run through loops that the compiler vectorises.
//! Everything else goes one value at a time, which is also where errors are worded.

use std::borrow::Cow;
use std::cell::Cell;
use std::rc::Rc;

use jme_base::{Fault, Outcome, fail, is_interrupted, with_stack};
use rayon::prelude::*;

use crate::value::{Buffer, Date, Elements, Matrix, Nullable, Unboxed, Value, WORTH_THREADS};

/// One operand of an unboxed loop.
pub(super) enum Lane<'a, T: Clone> {
    Scalar(T),
    /// The items are owned when nobody else holds the vector, so that the result can take its
    /// memory.
    Items(Cow<'a, [T]>),
}

impl<T: Unboxed> Lane<'_, T> {
    /// Combines the lanes pair by pair, giving `null` wherever either side is `null`.
    #[inline(always)]
    pub fn zip_present<U: Unboxed>(self, right: Self, combine: impl Fn(T, T) -> U) -> Elements {
        self.zip(right, |left, right| {
            // Computing first and choosing after leaves the loop without branches.
            let result = combine(left, right);
            if left.is_null() | right.is_null() { U::NULL } else { result }
        })
    }

    /// Combines the lanes pair by pair. The arms differ in which side is iterated by value, because
    /// collecting from a `Vec`'s own iterator reuses its allocation.
    #[inline(always)]
    pub fn zip<U: Unboxed>(self, right: Self, combine: impl Fn(T, T) -> U) -> Elements {
        use Cow::{Borrowed, Owned};
        use Lane::{Items, Scalar};
        let items: Vec<U> = match (self, right) {
            (Items(Owned(left)), Items(right)) => {
                left.into_iter().zip(right.iter()).map(|(a, &b)| combine(a, b)).collect()
            }
            (Items(left), Items(Owned(right))) => {
                right.into_iter().zip(left.iter()).map(|(b, &a)| combine(a, b)).collect()
            }
            (Items(Borrowed(left)), Items(Borrowed(right))) => {
                left.iter().zip(right).map(|(&a, &b)| combine(a, b)).collect()
            }
            (Items(Owned(left)), Scalar(b)) => left.into_iter().map(|a| combine(a, b)).collect(),
            (Items(Borrowed(left)), Scalar(b)) => left.iter().map(|&a| combine(a, b)).collect(),
            (Scalar(a), Items(Owned(right))) => right.into_iter().map(|b| combine(a, b)).collect(),
            (Scalar(a), Items(Borrowed(right))) => right.iter().map(|&b| combine(a, b)).collect(),
            (Scalar(a), Scalar(b)) => vec![combine(a, b)],
        };
        items.into()
    }

    /// Whether any pair without a `null` passes `test`.
    #[inline(always)]
    pub fn any_pair(&self, right: &Self, test: impl Fn(T, T) -> bool) -> bool {
        let test = |found: bool, a: T, b: T| found | (!a.is_null() & !b.is_null() && test(a, b));
        match (self, right) {
            (Self::Items(left), Self::Items(right)) => {
                left.iter().zip(right.iter()).fold(false, |found, (&a, &b)| test(found, a, b))
            }
            (Self::Items(left), &Self::Scalar(b)) => {
                left.iter().fold(false, |found, &a| test(found, a, b))
            }
            (&Self::Scalar(a), Self::Items(right)) => {
                right.iter().fold(false, |found, &b| test(found, a, b))
            }
            (&Self::Scalar(a), &Self::Scalar(b)) => test(false, a, b),
        }
    }
}

impl Lane<'_, f64> {
    /// Does what [`Lane::zip_present`] does, on every core if both vectors are long.
    #[inline(always)]
    pub fn zip_floats(self, right: Self, combine: impl Fn(f64, f64) -> f64 + Sync) -> Elements {
        let present =
            |a: f64, b: f64| if a.is_null() | b.is_null() { f64::NULL } else { combine(a, b) };
        match (self, right) {
            (Self::Items(left), Self::Items(right)) if left.len() >= 4 * WORTH_THREADS => {
                match (left, right) {
                    (Cow::Owned(mut left), right) => {
                        left.par_iter_mut().zip(&*right).for_each(|(a, &b)| *a = present(*a, b));
                        left.into()
                    }
                    (left, Cow::Owned(mut right)) => {
                        right.par_iter_mut().zip(&*left).for_each(|(b, &a)| *b = present(a, *b));
                        right.into()
                    }
                    (left, right) => {
                        let pairs = left.par_iter().zip(&*right);
                        pairs.map(|(&a, &b)| present(a, b)).collect::<Vec<_>>().into()
                    }
                }
            }
            (left, right) => left.zip_present(right, &combine),
        }
    }
}

/// An operand of a whole-vector operator.
pub(super) enum Side {
    Scalar(Value),
    Cells(Elements),
}

impl Side {
    fn of(value: Value) -> Self {
        let holders = match &value {
            Value::Vector(vector) => Rc::strong_count(vector),
            Value::Matrix(matrix) => Rc::strong_count(matrix),
            _ => 0,
        };
        match value.as_cells() {
            Some(cells) if holders == 1 => Self::Cells(std::mem::take(&mut cells.elements_mut())),
            Some(cells) => Self::Cells(cells.snapshot()),
            None => Self::Scalar(value),
        }
    }

    /// Looks at unboxed Ints without giving them up.
    pub fn peek_ints(&self) -> Option<Lane<'_, i64>> {
        match self {
            Self::Scalar(value) => i64::from_present(value).map(Lane::Scalar),
            Self::Cells(Elements::Ints(items)) => Some(Lane::Items(Cow::Borrowed(items))),
            Self::Cells(_) => None,
        }
    }

    pub fn peek_dates(&self) -> Option<Lane<'_, Date>> {
        match self {
            Self::Scalar(value) => Date::from_present(value).map(Lane::Scalar),
            Self::Cells(Elements::Dates(items, _)) => Some(Lane::Items(Cow::Borrowed(items))),
            Self::Cells(_) => None,
        }
    }

    pub fn is_float(&self) -> bool {
        matches!(self, Self::Scalar(Value::Float(_)) | Self::Cells(Elements::Floats(_)))
    }

    pub fn is_number(&self) -> bool {
        self.is_float() || self.peek_ints().is_some()
    }

    /// Gives up the Ints that [`Side::peek_ints`] found.
    pub fn ints(&mut self) -> Lane<'_, i64> {
        match self {
            Self::Cells(Elements::Ints(items)) => Lane::Items(lend(items)),
            Self::Scalar(Value::Int(int)) => Lane::Scalar(*int),
            _ => Lane::Scalar(i64::NULL),
        }
    }

    /// Gives up the numbers that [`Side::is_number`] found.
    pub fn floats(&mut self) -> Lane<'_, f64> {
        match self {
            Self::Cells(Elements::Floats(items)) => Lane::Items(lend(items)),
            Self::Cells(Elements::Ints(items)) => Lane::Items(Cow::Owned(to_floats(lend(items)))),
            Self::Cells(_) => Lane::Scalar(f64::NULL),
            Self::Scalar(value) => Lane::Scalar(value.as_number().unwrap_or(f64::NULL)),
        }
    }

    fn get(&self, position: usize) -> Value {
        match self {
            Self::Scalar(value) => value.clone(),
            Self::Cells(elements) => elements.get(position).unwrap_or_default(),
        }
    }
}

pub(super) fn lend<T: Clone>(buffer: &mut Buffer<T>) -> Cow<'_, [T]> {
    match buffer {
        Buffer::Owned(items) => Cow::Owned(std::mem::take(items)),
        Buffer::Shared(_) => Cow::Borrowed(buffer),
    }
}

fn to_floats(ints: Cow<[i64]>) -> Vec<f64> {
    let convert = |int: i64| if int.is_null() { f64::NULL } else { int as f64 };
    match ints {
        Cow::Owned(ints) => ints.into_iter().map(convert).collect(),
        Cow::Borrowed(ints) => ints.iter().copied().map(convert).collect(),
    }
}

/// Reads any storage of numbers as Floats, with [`Nullable::NULL`] in the gaps.
pub trait Numbers {
    /// Fails with the position of the first element that is no number.
    fn to_floats(&self) -> Result<Cow<'_, [f64]>, usize>;
}

impl Numbers for Elements {
    fn to_floats(&self) -> Result<Cow<'_, [f64]>, usize> {
        match self {
            Self::Floats(floats) => Ok(Cow::Borrowed(floats)),
            Self::Ints(ints) => Ok(Cow::Owned(to_floats(Cow::Borrowed(ints)))),
            _ => (self.iter().enumerate())
                .map(|(position, value)| match value {
                    Value::Null => Ok(f64::NULL),
                    _ => value.as_number().ok_or(position),
                })
                .collect(),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Vector(usize),
    Matrix(usize, usize),
}

impl Shape {
    fn of(value: &Value) -> Option<Self> {
        match value {
            Value::Vector(vector) => Some(Self::Vector(vector.elements().len())),
            Value::Matrix(matrix) => Some(Self::Matrix(matrix.rows(), matrix.columns())),
            _ => None,
        }
    }

    fn fill(self, elements: Elements) -> Value {
        match self {
            Self::Vector(_) => elements.into(),
            Self::Matrix(rows, columns) => Matrix::new(rows, columns, elements).into(),
        }
    }

    /// Computes each element in turn, and says which one failed.
    fn compute(self, mut element: impl FnMut(usize) -> Outcome<Value>) -> Outcome<Elements> {
        let (length, columns) = match self {
            Self::Vector(length) => (length, None),
            Self::Matrix(rows, columns) => (rows * columns, Some(columns)),
        };
        let place = |fault: Fault, at: usize| match columns {
            _ if NESTING.get() > 1 => fault,
            Some(columns) => fault.at(format!("at [{}][{}]", at / columns, at % columns)),
            None => fault.at(format!("at index {at}")),
        };
        let step = |at| match is_interrupted() {
            true => Err(jme_base::interruption()),
            false => element(at).map_err(|fault| place(fault, at)),
        };
        nested(|| (0..length).map(step).collect())
    }
}

const MAX_NESTING: u32 = 1000;

thread_local!(static NESTING: Cell<u32> = const { Cell::new(0) });

/// Runs `work` one level deeper. Operators reach into vectors of vectors, so without a limit they
/// would never finish with one that contains itself.
fn nested<T>(work: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
    if jme_base::is_interrupted() {
        return Err(jme_base::interruption());
    }
    let depth = NESTING.get();
    if depth == MAX_NESTING {
        fail!("this vector contains itself, or is nested more than {MAX_NESTING} deep");
    }
    NESTING.set(depth + 1);
    let result = with_stack(work);
    NESTING.set(depth);
    result
}

/// Combines two operands of which at least one is a vector or a matrix. `unboxed` may
/// decline, if it leaves the sides as they were.
pub(super) fn combine(
    symbol: &str,
    left: Value,
    right: Value,
    unboxed: impl FnOnce(&mut Side, &mut Side) -> Option<Elements>,
    mut single: impl FnMut(Value, Value) -> Outcome<Value>,
) -> Outcome<Value> {
    let shape = match (Shape::of(&left), Shape::of(&right)) {
        (Some(first), Some(second)) if first == second => first,
        (Some(shape), None) if !right.is_null() => shape,
        (None, Some(shape)) if !left.is_null() => shape,
        (Some(_), Some(_)) => {
            let (left, right) = (left.describe(), right.describe());
            fail!("`{symbol}` needs equal shapes, but was given {left} and {right}")
        }
        _ => fail!("cannot use `{symbol}` on {} and {}", left.describe(), right.describe()),
    };
    let (mut left, mut right) = (Side::of(left), Side::of(right));
    let elements = match unboxed(&mut left, &mut right) {
        Some(elements) => elements,
        None => shape.compute(|position| single(left.get(position), right.get(position)))?,
    };
    Ok(shape.fill(elements))
}

/// Applies a function of one scalar to `value`, or to each of its elements; a `null` element
/// stays `null`. `unboxed` may decline, if it leaves the elements as they were.
pub fn map_cells(
    value: Value,
    unboxed: &dyn Fn(&mut Elements) -> Option<Elements>,
    single: &mut dyn FnMut(Value) -> Outcome<Value>,
) -> Outcome<Value> {
    let shape = Shape::of(&value);
    match (shape, Side::of(value)) {
        (Some(shape), Side::Cells(mut elements)) => Ok(shape.fill(match unboxed(&mut elements) {
            Some(results) => results,
            None => shape.compute(|position| match elements.get(position) {
                None | Some(Value::Null) => Ok(Value::Null),
                Some(element) => map_cells(element, unboxed, single),
            })?,
        })),
        (_, side) => single(side.get(0)),
    }
}

//! The element types that vectors store without a tag, and how each becomes a value.

use jme_columns::{Column, Date, Nullable, Truth};

use super::{Buffer, Elements, Value};

pub trait Unboxed: Nullable + Copy {
    /// Gives `None` if the value is of another type, or has the bit pattern that stands for `null`.
    fn from_present(value: &Value) -> Option<Self>;

    fn to_present(self) -> Value;

    fn store(buffer: Buffer<Self>) -> Elements;

    /// Stores items that were all taken from `source`, or are `null`. Dates then have its kind even
    /// if none is left.
    #[inline]
    fn store_like(buffer: Buffer<Self>, _source: &Elements) -> Elements {
        Self::store(buffer)
    }

    #[inline(always)]
    fn from_value(value: &Value) -> Option<Self> {
        Self::from_present(value).or_else(|| value.is_null().then_some(Self::NULL))
    }

    #[inline(always)]
    fn to_value(self) -> Value {
        if self.is_null() { Value::Null } else { self.to_present() }
    }
}

impl Nullable for Value {
    const NULL: Self = Self::Null;

    fn is_null(&self) -> bool {
        Value::is_null(self)
    }
}

impl Unboxed for i64 {
    #[inline(always)]
    fn from_present(value: &Value) -> Option<Self> {
        if let Value::Int(int) = *value { int.non_null() } else { None }
    }

    #[inline(always)]
    fn to_present(self) -> Value {
        Value::Int(self)
    }

    fn store(buffer: Buffer<Self>) -> Elements {
        Elements::Ints(buffer)
    }
}

impl Unboxed for f64 {
    #[inline(always)]
    fn from_present(value: &Value) -> Option<Self> {
        if let Value::Float(float) = *value { Some(float) } else { None }
    }

    #[inline(always)]
    fn to_present(self) -> Value {
        Value::Float(self)
    }

    fn store(buffer: Buffer<Self>) -> Elements {
        Elements::Floats(buffer)
    }
}

impl Unboxed for Truth {
    #[inline(always)]
    fn from_present(value: &Value) -> Option<Self> {
        if let Value::Bool(truth) = *value { Some(truth.into()) } else { None }
    }

    #[inline(always)]
    fn to_present(self) -> Value {
        Value::Bool(self == Self::True)
    }

    fn store(buffer: Buffer<Self>) -> Elements {
        Elements::Bools(buffer)
    }
}

impl Unboxed for Date {
    #[inline(always)]
    fn from_present(value: &Value) -> Option<Self> {
        if let Value::Date(date) = *value { Some(date) } else { None }
    }

    #[inline(always)]
    fn to_present(self) -> Value {
        Value::Date(self)
    }

    /// Dates of several kinds take their common one.
    fn store(mut buffer: Buffer<Self>) -> Elements {
        Column::from(std::mem::take(buffer.to_mut())).into()
    }

    fn store_like(buffer: Buffer<Self>, source: &Elements) -> Elements {
        match *source {
            Elements::Dates(_, kind) => Elements::Dates(buffer, kind),
            _ => Self::store(buffer),
        }
    }
}

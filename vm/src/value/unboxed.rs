//! The element types that vectors store without a tag.
//!
//! Each gives up one bit pattern to mean `null`. That keeps a column one flat array, with no
//! mask to carry through every loop.

use super::{Buffer, Elements, Value};

/// An element type with room for `null`.
pub trait Nullable: Clone {
    const NULL: Self;

    fn is_null(&self) -> bool;
}

pub trait Unboxed: Nullable + Copy {
    /// `None` if the value is of another type, or is the pattern that stands for `null`.
    fn from_present(value: &Value) -> Option<Self>;

    fn to_present(self) -> Value;

    fn store(buffer: Buffer<Self>) -> Elements;

    #[inline(always)]
    fn from_value(value: &Value) -> Option<Self> {
        Self::from_present(value).or_else(|| value.is_null().then_some(Self::NULL))
    }

    #[inline(always)]
    fn to_value(self) -> Value {
        if self.is_null() { Value::Null } else { self.to_present() }
    }

    #[inline(always)]
    fn present(self) -> Option<Self> {
        (!self.is_null()).then_some(self)
    }
}

impl Nullable for Value {
    const NULL: Self = Self::Null;

    fn is_null(&self) -> bool {
        Value::is_null(self)
    }
}

/// A vector that must hold the smallest Int itself falls back to general values.
impl Nullable for i64 {
    const NULL: Self = i64::MIN;

    #[inline(always)]
    fn is_null(&self) -> bool {
        *self == Self::NULL
    }
}

impl Unboxed for i64 {
    #[inline(always)]
    fn from_present(value: &Value) -> Option<Self> {
        if let Value::Int(int) = *value { int.present() } else { None }
    }

    #[inline(always)]
    fn to_present(self) -> Value {
        Value::Int(self)
    }

    fn store(buffer: Buffer<Self>) -> Elements {
        Elements::Ints(buffer)
    }
}

/// A signalling NaN: arithmetic only ever produces quiet ones.
impl Nullable for f64 {
    const NULL: Self = f64::from_bits(0x7ff0_0000_6e75_6c6c);

    #[inline(always)]
    fn is_null(&self) -> bool {
        self.to_bits() == Self::NULL.to_bits()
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

/// A Bool or `null`, in the order that they sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(u8)]
pub enum Truth {
    False,
    True,
    Null,
}

impl From<bool> for Truth {
    #[inline(always)]
    fn from(truth: bool) -> Self {
        if truth { Self::True } else { Self::False }
    }
}

impl Nullable for Truth {
    const NULL: Self = Self::Null;

    #[inline(always)]
    fn is_null(&self) -> bool {
        *self == Self::Null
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

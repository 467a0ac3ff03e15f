//! What is known of a value's type. It is finer than the language's types, since the code for an element
//! depends on how its vector is stored, and the code for a call on which function is called.

use std::fmt;

use crate::bytecode::FunctionId;
use crate::value::{Buffer, Elements, Value, Vector};

/// The most elements of a vector that is kept in registers.
pub const MOST_LANES: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// Any value at all. An observed Date, table or handle is also this.
    Unknown,
    Null,
    Absent,
    Bool,
    Int,
    Float,
    Text,
    Vector(Option<Storage>),
    Matrix(Option<Storage>),
    Map,
    Function(Option<FunctionId>),
    Variant,
    Cell,
    /// A short vector of numbers that has not been allocated yet, and may never need to be.
    Lanes(Lanes),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Storage {
    pub items: Items,
    pub is_shared: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Items {
    Bools,
    Ints,
    Floats,
    Values,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Lanes {
    pub length: u8,
    /// A bit for each element, which is set for a Float and clear for an Int.
    pub floats: u8,
}

impl Lanes {
    pub fn kinds(self) -> impl Iterator<Item = Kind> {
        (0..self.length)
            .map(move |at| if self.floats >> at & 1 == 1 { Kind::Float } else { Kind::Int })
    }
}

/// The tags that `repr(C, u8)` gives to [`Value`]. [`super::layout`] checks them.
pub mod tag {
    pub const NULL: u8 = 0;
    pub const LAST_UNCOUNTED: u8 = 5;
    pub const TEXT: u8 = 6;
}

impl Kind {
    pub fn of(value: &Value) -> Self {
        match value {
            Value::Null => Self::Null,
            Value::Absent => Self::Absent,
            Value::Bool(_) => Self::Bool,
            Value::Int(_) => Self::Int,
            Value::Float(_) => Self::Float,
            Value::String(_) => Self::Text,
            Value::Vector(vector) => Self::Vector(Storage::of(vector)),
            Value::Matrix(matrix) => Self::Matrix(Storage::of(matrix.cells())),
            Value::Map(_) => Self::Map,
            Value::Function(closure) => Self::Function(Some(closure.function)),
            Value::Variant(_) => Self::Variant,
            Value::Cell(_) => Self::Cell,
            Value::Date(_) | Value::Table(_) | Value::Handle(_) => Self::Unknown,
        }
    }

    pub fn tag(self) -> Option<u8> {
        Some(match self {
            Self::Unknown => return None,
            Self::Null => tag::NULL,
            Self::Absent => 1,
            Self::Bool => 2,
            Self::Int => 3,
            Self::Float => 5,
            Self::Text => tag::TEXT,
            Self::Vector(_) | Self::Lanes(_) => 7,
            Self::Matrix(_) => 8,
            Self::Map => 9,
            Self::Function(_) => 11,
            Self::Variant => 12,
            Self::Cell => 14,
        })
    }

    pub fn is_number(self) -> bool {
        matches!(self, Self::Int | Self::Float)
    }

    /// Whether the value is sure to hold no reference.
    pub fn is_scalar(self) -> bool {
        self.tag().is_some_and(|tag| tag <= tag::LAST_UNCOUNTED)
    }

    /// Whether a test could show more.
    pub fn is_vague(self) -> bool {
        matches!(
            self,
            Self::Unknown | Self::Vector(None) | Self::Matrix(None) | Self::Function(None)
        )
    }

    pub fn storage(self) -> Option<Storage> {
        if let Self::Vector(storage) | Self::Matrix(storage) = self { storage } else { None }
    }

    /// What the tag alone says.
    pub fn without_detail(self) -> Self {
        match self {
            Self::Vector(_) | Self::Lanes(_) => Self::Vector(None),
            Self::Matrix(_) => Self::Matrix(None),
            Self::Function(_) => Self::Function(None),
            plain => plain,
        }
    }

    /// Whether every value of the `other` kind is also of this one.
    pub fn admits(self, other: Self) -> bool {
        self == Self::Unknown || self == other || self == other.without_detail()
    }

    /// The narrowest kind that admits both.
    pub fn join(self, other: Self) -> Self {
        [self, self.without_detail()]
            .into_iter()
            .find(|it| it.admits(other))
            .unwrap_or(Self::Unknown)
    }
}

impl Storage {
    fn of(vector: &Vector) -> Option<Self> {
        let (items, is_shared) = match &*vector.elements() {
            Elements::Bools(buffer) => (Items::Bools, matches!(buffer, Buffer::Shared(_))),
            Elements::Ints(buffer) => (Items::Ints, matches!(buffer, Buffer::Shared(_))),
            Elements::Floats(buffer) => (Items::Floats, matches!(buffer, Buffer::Shared(_))),
            Elements::Values(buffer) => (Items::Values, matches!(buffer, Buffer::Shared(_))),
            _ => return None,
        };
        Some(Self { items, is_shared })
    }
}

impl Items {
    pub fn size(self) -> i64 {
        match self {
            Self::Bools => 1,
            Self::Ints | Self::Floats => 8,
            Self::Values => size_of::<Value>() as i64,
        }
    }

    /// The kind of an element that is not `null`.
    pub fn kind(self) -> Kind {
        match self {
            Self::Bools => Kind::Bool,
            Self::Ints => Kind::Int,
            Self::Floats => Kind::Float,
            Self::Values => Kind::Unknown,
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let name = match self {
            Self::Unknown => "Any",
            Self::Text => "String",
            Self::Vector(_) | Self::Lanes(_) => "Vector",
            Self::Matrix(_) => "Matrix",
            Self::Function(_) => "Function",
            plain => return write!(f, "{plain:?}"),
        };
        match self.storage() {
            Some(storage) => write!(f, "{name}<{}>", storage.items.kind()),
            None => f.write_str(name),
        }
    }
}

//! What a program computes with.
//!
//! A value is a tag and one word. Anything larger is reference-counted, which is also how
//! the language's sharing rules are kept: vectors and matrices are changed through any
//! reference, while a map, a table or a string is copied first unless its holder is the only one.

mod buffer;
mod columns;
mod cycles;
mod dates;
mod descending;
mod display;
mod elements;
mod equality;
mod factors;
mod formula;
mod function;
mod handle;
mod lists;
mod map;
mod release;
mod report;
mod signature;
mod table;
mod table_function;
mod text;
mod texts;
mod unboxed;
mod variant;
mod vector;

use std::cell::RefCell;
use std::rc::Rc;

pub use buffer::Buffer;
pub(crate) use cycles::CycleCollector;
pub use elements::Elements;
pub use equality::{equal, order};
pub use factors::{Levels, shared_order};
pub use formula::Formula;
pub use function::{Closure, FunctionId};
pub use handle::Handle;
pub use jme_columns::preview::Extent;
pub use jme_columns::{
    Code, Date, DateKind, MAX_ELEMENTS, NO_POSITION, Nullable, Truth, WORTH_THREADS, check_length,
    check_words,
};
pub use lists::Lists;
pub use map::Map;
pub use report::{Block, Report};
pub use signature::{Binding, Parameter, ParameterKind, Signature};
pub use table::{Summaries, Table};
pub use table_function::{LibraryCall, TableFunction, Tree};
pub use text::Text;
pub use texts::{Dictionary, Texts};
pub use unboxed::Unboxed;
pub use variant::{Constructor, Variant};
pub use vector::{Matrix, Vector};

/// The machine relies on this layout, and on every reference-counted variant coming after
/// `Float`. `machine/access.rs` asserts both.
#[derive(Clone, Debug, Default)]
#[repr(C, u8)]
pub enum Value {
    #[default]
    Null,
    /// Stands for an argument that was left out, until the callee computes its default.
    Absent,
    Bool(bool),
    Int(i64),
    Date(Date),
    Float(f64),
    String(Text),
    Vector(Rc<Vector>),
    Matrix(Rc<Matrix>),
    Map(Rc<Map>),
    Table(Rc<Table>),
    Function(Rc<Closure>),
    Variant(Rc<Variant>),
    Handle(Rc<Handle>),
    /// A variable that a closure shares. Programs only ever see what is inside.
    Cell(Rc<RefCell<Value>>),
}

impl Value {
    pub fn type_name(&self) -> &str {
        match self {
            Self::Null | Self::Absent | Self::Cell(_) => "Null",
            Self::Bool(_) => "Bool",
            Self::Int(_) => "Int",
            Self::Float(_) => "Float",
            Self::Date(_) => "Date",
            Self::String(_) => "String",
            Self::Vector(_) => "Vector",
            Self::Matrix(_) => "Matrix",
            Self::Map(_) => "Map",
            Self::Table(_) => "Table",
            Self::Function(_) => "Function",
            Self::Variant(variant) => &variant.constructor.enum_name,
            Self::Handle(handle) => handle.type_name,
        }
    }

    #[inline]
    pub fn is_null(&self) -> bool {
        matches!(self, Self::Null)
    }

    /// An Int or a Float, as a Float.
    #[inline(always)]
    pub fn as_number(&self) -> Option<f64> {
        match *self {
            Self::Float(float) => Some(float),
            Self::Int(int) => Some(int as f64),
            _ => None,
        }
    }

    /// The storage of a vector or a matrix: what operators work through one by one.
    #[inline]
    pub fn as_cells(&self) -> Option<&Vector> {
        match self {
            Self::Vector(vector) => Some(vector),
            Self::Matrix(matrix) => Some(matrix.cells()),
            _ => None,
        }
    }

    /// For a value that can hold others: where it is, and how many holders it has.
    #[inline]
    pub(crate) fn allocation(&self) -> Option<(*const (), usize)> {
        fn of<T>(counted: &Rc<T>) -> Option<(*const (), usize)> {
            Some((Rc::as_ptr(counted).cast(), Rc::strong_count(counted)))
        }
        match self {
            Self::Vector(vector) => of(vector),
            Self::Matrix(matrix) => of(matrix),
            Self::Map(map) => of(map),
            Self::Table(table) => of(table),
            Self::Function(closure) => of(closure),
            Self::Variant(variant) => of(variant),
            Self::Cell(cell) => of(cell),
            _ => None,
        }
    }

    /// Whether both are the very same container.
    pub fn is(&self, other: &Self) -> bool {
        self.allocation().zip(other.allocation()).is_some_and(|(first, second)| first.0 == second.0)
    }

    /// Puts `elements`, one for each of this vector's or matrix's, into the same shape.
    pub fn shaped_alike(&self, elements: Elements) -> Value {
        match self {
            Self::Matrix(matrix) => Matrix::new(matrix.rows(), matrix.columns(), elements).into(),
            _ => elements.into(),
        }
    }
}

macro_rules! conversions {
    ($($name:ident: $type:ty => $value:expr;)*) => {$(
        impl From<$type> for Value {
            #[inline]
            fn from($name: $type) -> Self {
                $value
            }
        }
    )*};
}

conversions! {
    truth: bool => Self::Bool(truth);
    int: i64 => Self::Int(int);
    count: usize => Self::Int(count as i64);
    float: f64 => Self::Float(float);
    date: Date => Self::Date(date);
    text: Text => Self::String(text);
    text: &str => Self::String(text.into());
    text: String => Self::String(text.into());
    elements: Elements => Self::Vector(Rc::new(Vector::new(elements)));
    matrix: Matrix => Self::Matrix(Rc::new(matrix));
    map: Map => Self::Map(Rc::new(map));
    table: Table => Self::Table(Rc::new(table));
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}

/// Collects into a vector.
impl<T: Into<Value>> FromIterator<T> for Value {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        values.into_iter().map(Into::into).collect::<Elements>().into()
    }
}

const _: () = assert!(size_of::<Value>() == 16 && size_of::<jme_base::Outcome<Value>>() == 16);

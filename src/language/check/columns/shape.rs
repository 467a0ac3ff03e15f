//! What is known of a value without a run.

use std::rc::Rc;

use jme_vm::bytecode::FunctionId;
use jme_vm::value::Value;

use super::names::{MOST_NAMES, Names};
use crate::language::diagnostics::Span;

/// So many elements of a real vector are looked at, to find the keys of its maps.
const SAMPLED_ELEMENTS: usize = 100;

#[derive(Clone, Default)]
pub enum Shape<'a> {
    #[default]
    Unknown,
    Null,
    Table(Table),
    /// A map.
    Record(Record),
    /// A vector of maps.
    Records(Record),

    // The next three tell what an index takes from a table.
    /// An Int, which takes one row.
    Position,
    /// A vector of Ints.
    Range,
    /// Any other vector, or the result of a test. If it takes anything, that is some rows.
    Selection,

    // The rest are arguments as they are written, which name or define columns.
    Text(&'a str, Span),
    List(Rc<[Shape<'a>]>),
    /// A map literal or named arguments, as keys with their values.
    Entries(Rc<[(Shape<'a>, Shape<'a>)]>),
    Lambda(FunctionId),
}

#[derive(Clone)]
pub struct Table {
    pub columns: Names,
    /// The columns that it is grouped by.
    pub keys: Names,
}

#[derive(Clone, Default)]
pub struct Record {
    pub fields: Names,
    /// The fields are a table's columns. Those of other maps are completed, but not checked.
    pub is_row: bool,
}

impl Table {
    pub fn ungrouped(columns: Names) -> Self {
        Self { columns, keys: Names::default() }
    }

    pub fn row(&self) -> Record {
        Record { fields: self.columns.clone(), is_row: true }
    }

    pub fn with(self, column: Option<&str>) -> Self {
        Self { columns: self.columns.with(column), ..self }
    }
}

impl Record {
    fn union(self, other: &Self) -> Self {
        Self { fields: self.fields.union(&other.fields), is_row: self.is_row && other.is_row }
    }
}

impl<'a> Shape<'a> {
    /// The shape of a value at the prompt.
    pub fn of(value: &Value) -> Self {
        match value {
            Value::Table(table) => Self::Table(Table {
                columns: Names::exactly(table.names().map(|name| name.as_str())),
                keys: Names::exactly(table.groups.iter().map(|name| name.as_str())),
            }),
            Value::Map(map) if map.len() <= MOST_NAMES => Self::Record(Record {
                fields: Names::exactly(map.keys().map(|key| key.as_str())),
                is_row: false,
            }),
            Value::Vector(vector) => {
                let elements = vector.elements();
                let sample = elements.iter().take(SAMPLED_ELEMENTS);
                let maps = sample.filter(|element| matches!(element, Value::Map(_)));
                let records = Self::List(maps.map(|map| Self::of(&map)).collect()).records();
                records.map_or(Self::Selection, Self::Records)
            }
            Value::Int(_) => Self::Position,
            _ => Self::Unknown,
        }
    }

    pub fn text(&self) -> Option<&'a str> {
        match *self {
            Self::Text(text, _) => Some(text),
            _ => None,
        }
    }

    /// For an argument that has to be a table, whether or not anything is known of it.
    pub fn table(&self) -> Table {
        match self {
            Self::Table(table) => table.clone(),
            _ => Table { columns: Names::unknown(), keys: Names::unknown() },
        }
    }

    pub fn record(&self) -> Option<Record> {
        match self {
            Self::Record(record) => Some(record.clone()),
            Self::Entries(entries) => {
                let keys = entries.iter().map(|(key, _)| key.text());
                Some(Record { fields: keys.fold(Names::default(), Names::with), is_row: false })
            }
            _ => None,
        }
    }

    /// What the elements are like, if this is a vector of maps.
    pub fn records(&self) -> Option<Record> {
        match self {
            Self::Records(record) => Some(record.clone()),
            Self::List(elements) => {
                let (first, others) = elements.split_first()?;
                others
                    .iter()
                    .try_fold(first.record()?, |all, next| Some(all.union(&next.record()?)))
            }
            _ => None,
        }
    }

    /// What a loop over this gets, and what an Int takes from it.
    pub fn element(&self) -> Self {
        match self {
            Self::Table(table) => Self::Record(table.row()),
            Self::Range => Self::Position,
            _ => self.records().map_or(Self::Unknown, Self::Record),
        }
    }

    /// What is left once some rows or elements have been picked, or put in another order.
    pub fn subset(&self) -> Self {
        match self {
            Self::Table(_) => self.clone(),
            _ => self.records().map_or(Self::Unknown, Self::Records),
        }
    }

    /// What stays true once a variable holds the value. Tables and maps are values, but a vector is
    /// shared, and whoever else holds it can change its elements.
    pub fn lasting(self) -> Self {
        match self {
            Self::Records(_) | Self::List(_) | Self::Range => Self::Selection,
            Self::Entries(_) => self.record().map_or(Self::Unknown, Self::Record),
            Self::Text(..) | Self::Lambda(_) => Self::Unknown,
            _ => self,
        }
    }

    /// The shape of a value that is one or the other.
    pub fn join(self, other: Self) -> Self {
        match (self.lasting(), other.lasting()) {
            (Self::Null, Self::Null) => Self::Null,
            // `null` has no columns, so it allows none that the other side rules out.
            (Self::Null, known @ (Self::Table(_) | Self::Record(_)))
            | (known @ (Self::Table(_) | Self::Record(_)), Self::Null) => known,
            (Self::Table(one), Self::Table(other)) => Self::Table(Table {
                columns: one.columns.union(&other.columns),
                keys: one.keys.union(&other.keys),
            }),
            (Self::Record(one), Self::Record(other)) => Self::Record(one.union(&other)),
            (Self::Position, Self::Position) => Self::Position,
            (Self::Selection, Self::Selection) => Self::Selection,
            _ => Self::Unknown,
        }
    }

    /// The shape after `x[key] = ...`, or after `x[key][...] = ...` if the update `is_deep`. A deep
    /// update of a table changes cells, and adds no column.
    pub fn updated(self, key: Option<&str>, is_deep: bool) -> Self {
        match self {
            Self::Table(_) if is_deep => self,
            Self::Table(table) => Self::Table(table.with(key)),
            Self::Record(record) => {
                Self::Record(Record { fields: record.fields.with(key), ..record })
            }
            _ => Self::Unknown,
        }
    }
}

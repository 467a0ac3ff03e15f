//! Converts between values and the plain trees of jme-formats: JSON documents, and the cells of a
//! table that hold vectors or maps.
//!
//! Every walk here recurses, and none goes deeper than [`MOST_DEPTH`]. The parser makes no deeper
//! tree, and [`Nest::open`] refuses a deeper value, which also stops a vector that holds itself.

use jme_base::{Fault, Outcome, fail};
use jme_columns::{Batch, Datum};
use jme_formats::json::{Encoder, Json, MOST_DEPTH};
use jme_vm::value::{Map, Table, Value};

use super::in_column;

pub fn from_json(json: &Json) -> Value {
    match json {
        Json::Null => Value::Null,
        &Json::Bool(truth) => truth.into(),
        &Json::Int(int) => int.into(),
        &Json::Float(float) => float.into(),
        Json::Wide(digits) => digits.as_ref().into(),
        Json::Text(text) => text.as_ref().into(),
        Json::Array(items) => items.iter().map(from_json).collect(),
        Json::Object(entries) => {
            let mut map = Map::with_capacity(entries.len());
            for (key, field) in entries {
                map.insert(key.as_ref().into(), from_json(field));
            }
            map.into()
        }
    }
}

/// Writes a value as JSON. `depth` is the number of arrays and objects around it.
pub fn encode(encoder: &mut Encoder, value: &Value, depth: usize) -> Outcome<()> {
    if let Some(scalar) = as_scalar(value) {
        encoder.datum(&scalar);
        return Ok(());
    }
    match Nest::open(value, depth)? {
        Nest::Items(items) => {
            encoder.array(items, |encoder, item| encode(encoder, &item, depth + 1))
        }
        Nest::Fields(map) => {
            let fields = map.iter().map(|(key, field)| (key.as_str(), field));
            encoder.object(fields, |encoder, field| encode(encoder, field, depth + 1))
        }
    }
}

/// Lends a table to a writer. `depth` is the number of arrays and objects that the writer will put
/// around each cell.
pub fn to_batch(table: &Table, depth: usize) -> Outcome<Batch<'_>> {
    let columns = table.columns().map(|(name, elements)| {
        let column = elements.to_column(|value| to_datum(value, depth));
        Ok((name.to_string(), column.map_err(|fault| in_column(fault, name))?))
    });
    Batch::new(columns.collect::<Outcome<Vec<_>>>()?)
}

fn to_datum(value: &Value, depth: usize) -> Outcome<Datum<'static>> {
    if let Some(scalar) = as_scalar(value) {
        return Ok(scalar.into_owned());
    }
    jme_base::checkpoint();
    match Nest::open(value, depth)? {
        Nest::Items(items) => {
            items.map(|item| to_datum(&item, depth + 1)).collect::<Outcome<_>>().map(Datum::List)
        }
        Nest::Fields(map) => (map.iter())
            .map(|(key, field)| Ok((key.to_string().into(), to_datum(field, depth + 1)?)))
            .collect::<Outcome<_>>()
            .map(Datum::Record),
    }
}

/// A sealed value is written as null.
fn as_scalar(value: &Value) -> Option<Datum<'_>> {
    value.as_datum().or_else(|| value.unsealed().map(|_| Datum::Null))
}

/// What a value that is no scalar holds. A matrix or a table is a list of its rows.
enum Nest<'a> {
    Items(Box<dyn Iterator<Item = Value> + 'a>),
    Fields(&'a Map),
}

impl<'a> Nest<'a> {
    fn open(value: &'a Value, depth: usize) -> Outcome<Self> {
        let nest = match value {
            Value::Vector(vector) => {
                let items = vector.snapshot();
                Self::Items(Box::new((0..items.len()).filter_map(move |at| items.get(at))))
            }
            Value::Matrix(matrix) => {
                Self::Items(Box::new((0..matrix.rows()).map(|row| matrix.row(row).into())))
            }
            Value::Table(table) => {
                Self::Items(Box::new((0..table.height()).map(|row| table.row(row).into())))
            }
            Value::Map(map) => Self::Fields(map),
            _ => {
                return Err(Fault::new(format!("cannot write {} to a file", value.describe()))
                    .with_help("`str(x)` makes text of any value"));
            }
        };
        if depth >= MOST_DEPTH {
            fail!("the value holds itself, or is nested more than {MOST_DEPTH} deep");
        }
        Ok(nest)
    }
}

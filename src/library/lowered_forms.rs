//! What the resolver calls to take a vector apart, and to select from a matrix.

use jme_base::wording::counted;
use jme_base::{Fault, Outcome};
use jme_vm::operators::{read_block, write_block};
use jme_vm::value::Value;

use super::{Call, Native};

pub const NATIVES: &[Native] = &[
    Native::new("_unpack", unpack),
    Native::new("_elements_from", elements_from),
    Native::new("_entries_if_map", entries_if_map),
    Native::new("_read_block", |call| {
        read_block(call.value("m")?, call.value("rows")?, call.value("columns")?)
    }),
    Native::new("_write_block", |call| {
        let value = call.value("value")?.clone();
        write_block(call.value("m")?, call.value("rows")?, call.value("columns")?, value)?;
        call.take("value")
    }),
];

fn unpack(call: &mut Call) -> Outcome<Value> {
    let (wanted, has_rest) = (call.number("count")? as usize, call.bool("has_rest")?);
    let value = call.take("v")?;
    let help = match &value {
        Value::Vector(vector) => match vector.elements().len() {
            length if length == wanted || length > wanted && has_rest => None,
            length if length > wanted => Some("a last `..` or `..rest` takes the others"),
            _ => Some("it needs an element for each name"),
        },
        Value::Map(_) => Some("read a map's parts by name, as in `m.name`"),
        _ => Some("only a Vector can be taken apart"),
    };
    let Some(help) = help else { return Ok(value) };
    let parts = format!("{}{}", if has_rest { "at least " } else { "" }, counted(wanted, "part"));
    Err(Fault::new(format!("cannot take {} apart into {parts}", value.describe())).with_help(help))
}

fn elements_from(call: &mut Call) -> Outcome<Value> {
    let vector = call.vector("v")?;
    let length = vector.elements().len();
    Ok(vector.slice((call.number("start")? as usize).min(length)..length).into())
}

fn entries_if_map(call: &mut Call) -> Outcome<Value> {
    Ok(match call.take("collection")? {
        Value::Map(map) => map
            .iter()
            .map(|(key, value)| Value::from_iter([key.clone().into(), value.clone()]))
            .collect(),
        other => other,
    })
}

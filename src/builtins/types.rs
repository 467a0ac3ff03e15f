//! Questions that can be asked of any value.

use jme_vm::value::{Elements, Value, equal};

use super::Natives;

pub const NATIVES: Natives = &[
    ("type_of", |call| Ok(call.value(0).type_name().into())),
    ("is_Function", |call| Ok(matches!(call.value(0), Value::Function(_)).into())),
    ("is_missing", |call| Ok(is_missing(call.value(0)))),
    ("equal", |call| Ok(equal(call.value(0), call.value(1)).into())),
    ("_spelling", |call| Ok(call.value(0).repr().into())),
];

fn is_missing(value: &Value) -> Value {
    match value.as_cells() {
        Some(cells) => value.shaped_alike(Elements::Bools(cells.elements().missing())),
        None => value.is_null().into(),
    }
}

//! Finding elements by value. Two are the same if `equal` says so.

use std::hash::{Hash, Hasher};

use foldhash::HashSet;
use jme_vm::value::{Elements, Value, equal};
use jme_vm::{Outcome, checkpoint};

use super::{Call, Natives, broadcast};

pub const NATIVES: Natives = &[("index_of", index_of), ("unique", unique), ("is_in", is_in)];

fn index_of(call: &mut Call) -> Outcome<Value> {
    let position = match call.value(0) {
        Value::Vector(vector) => {
            vector.elements().iter().position(|element| is_same(&element, call.value(1)))
        }
        Value::String(text) => {
            text.find(call.text(1)?.as_str()).map(|offset| text[..offset].chars().count())
        }
        other => {
            let fault = call.wrong(0, "a Vector or a String");
            return Err(match other {
                Value::Map(_) => fault.with_help("`mhas(m, key)` asks whether a map has a key"),
                _ => fault,
            });
        }
    };
    Ok(position.into())
}

fn unique(call: &mut Call) -> Outcome<Value> {
    fn firsts<K: Hash + Eq>(keys: impl Iterator<Item = K>) -> Vec<u32> {
        let mut seen = HashSet::default();
        (0..).zip(keys).filter_map(|(position, key)| seen.insert(key).then_some(position)).collect()
    }
    let elements = call.vector(0)?.elements();
    let positions = match &*elements {
        Elements::Ints(ints) => firsts(ints.iter().copied()),
        Elements::Texts(texts) => firsts(texts.codes.iter().copied()),
        _ => firsts(elements.iter().map(Key)),
    };
    Ok(elements.gather(&positions).into())
}

#[expect(clippy::mutable_key_type, reason = "no vector changes while the set lives")]
fn is_in(call: &mut Call) -> Outcome<Value> {
    let choices: HashSet<_> = call.vector(1)?.elements().iter().map(Key).collect();
    broadcast::each(call, |[value]| Ok(choices.contains(&Key(value)).into()))
}

/// Each comparison may be of two large values.
fn is_same(first: &Value, second: &Value) -> bool {
    checkpoint();
    equal(first, second)
}

struct Key(Value);

impl PartialEq for Key {
    fn eq(&self, other: &Self) -> bool {
        is_same(&self.0, &other.0)
    }
}

impl Eq for Key {}

impl Hash for Key {
    fn hash<H: Hasher>(&self, state: &mut H) {
        checkpoint();
        hash(&self.0, state, &mut { CONTAINERS_HASHED });
    }
}

/// A hash looks into only so many containers, since a vector may contain itself.
const CONTAINERS_HASHED: u32 = 256;

fn hash(value: &Value, state: &mut impl Hasher, containers_left: &mut u32) {
    match value {
        Value::Bool(truth) => truth.hash(state),
        Value::Int(int) => int.hash(state),
        Value::Float(float) if *float == *float as i64 as f64 => (*float as i64).hash(state),
        Value::Float(float) if !float.is_nan() => float.to_bits().hash(state),
        Value::String(text) => text.hash(state),
        Value::Date(date) => date.hash(state),
        _ if *containers_left == 0 => {}
        Value::Map(map) => {
            *containers_left -= 1;
            let mut entries: Vec<_> = map.iter().collect();
            entries.sort_unstable_by_key(|&(key, _)| key.as_str());
            for (key, value) in entries {
                key.hash(state);
                hash(value, state, containers_left);
            }
        }
        Value::Table(table) => {
            *containers_left -= 1;
            let cells = table.columns().flat_map(|(_, column)| column.iter());
            cells.for_each(|cell| hash(&cell, state, containers_left));
        }
        Value::Variant(variant) => {
            *containers_left -= 1;
            variant.constructor.name.hash(state);
            variant.fields.iter().for_each(|field| hash(field, state, containers_left));
        }
        _ => {
            value.type_name().hash(state);
            if let Some(cells) = value.as_cells() {
                *containers_left -= 1;
                cells.elements().iter().for_each(|cell| hash(&cell, state, containers_left));
            }
        }
    }
}

//! Finding elements by value.
//!
//! Two values are the same if `equal` says so: 1 and 1.0 are, and so are two vectors with the same
//! elements. [`ByValue`] gives values a hash that agrees with this, so that they can go in a set.

use std::collections::VecDeque;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use foldhash::HashSet;
use jme_base::{Outcome, checkpoint};
use jme_columns::parallel;
use jme_vm::value::{Elements, Truth, Value, equal, order};

use super::{Call, Native, broadcast};

pub const NATIVES: &[Native] = &[
    Native::new("index_of", index_of),
    Native::new("unique", unique),
    Native::new("is_in", is_in),
    Native::new("count_distinct", count_distinct),
];

fn index_of(call: &mut Call) -> Outcome<Value> {
    let wanted = call.value("x")?;
    let position = match call.value("v")? {
        Value::Vector(vector) => {
            vector.elements().iter().position(|element| is_same(&element, wanted))
        }
        Value::String(text) => {
            text.find(call.text("x")?.as_str()).map(|offset| text[..offset].chars().count())
        }
        other => {
            let fault = call.wrong("v", "a Vector or a String");
            return Err(match other {
                Value::Map(_) => fault.with_help("`mhas(m, key)` asks whether a map has a key"),
                _ => fault,
            });
        }
    };
    Ok(position.into())
}

fn unique(call: &mut Call) -> Outcome<Value> {
    Ok(distinct(&call.vector("v")?.elements()).into())
}

fn count_distinct(call: &mut Call) -> Outcome<Value> {
    let distinct = distinct(&call.cells("v")?.elements());
    Ok(distinct.missing().iter().filter(|&&is_missing| is_missing == Truth::False).count().into())
}

fn distinct(elements: &Elements) -> Elements {
    fn firsts<K: Hash + Eq>(keys: impl Iterator<Item = K>) -> Vec<u32> {
        let mut seen = HashSet::default();
        (0..).zip(keys).filter_map(|(position, key)| seen.insert(key).then_some(position)).collect()
    }
    let positions = match elements {
        Elements::Ints(ints) => firsts(ints.iter().copied()),
        Elements::Texts(texts) => firsts(texts.codes.iter().copied()),
        _ => firsts(elements.iter().map(ByValue)),
    };
    elements.gather(&positions)
}

fn is_in(call: &mut Call) -> Outcome<Value> {
    let choices = call.vector("choices")?.snapshot();
    if let Some(answers) = texts_in(call.value("x")?, &choices) {
        return Ok(answers.into());
    }
    let set = call.world.choice_sets.of(choices);
    broadcast::each([call.value("x")?], |[value]| Ok(set.contains(&ByValue(value)).into()))
}

/// The fast path of `is_in` for a column of text, which looks each choice up in its dictionary. That
/// pays only if the column is the longer of the two.
fn texts_in(value: &Value, choices: &Elements) -> Option<Elements> {
    let Value::Vector(vector) = value else { return None };
    let Elements::Texts(texts) = &*vector.elements() else { return None };
    (texts.is_dense() && choices.len() <= texts.codes.len()).then_some(())?;
    // The last answer is for `null`, whose code is the largest.
    let mut answers = vec![Truth::False; texts.dictionary.len() + 1];
    let last = texts.dictionary.len();
    for choice in choices.iter() {
        let position = match choice {
            Value::String(text) => texts.dictionary.find(&text).map(|code| code.0 as usize),
            _ => choice.is_null().then_some(last),
        };
        if let Some(position) = position {
            answers[position] = Truth::True;
        }
    }
    let codes = &texts.codes[..];
    Some(parallel::map(codes.len(), |row| answers[last.min(codes[row].0 as usize)]).into())
}

/// The hash sets of the last few long vectors that `is_in` was given as choices. A grouped verb
/// calls it once for each group, usually with the same vector.
#[derive(Default)]
pub struct ChoiceSets(VecDeque<(Elements, Rc<HashSet<ByValue>>)>);

impl ChoiceSets {
    const CAPACITY: usize = 8;
    const FEWEST_CHOICES: usize = 16;

    /// The set of the choices, from the cache if possible.
    ///
    /// An entry holds on to the vector's buffer. Buffers are copied on write, so a vector that
    /// still shares the buffer cannot have changed, and an entry whose buffer nobody else holds
    /// can never be asked for again.
    fn of(&mut self, choices: Elements) -> Rc<HashSet<ByValue>> {
        self.0.retain(|(kept, _)| kept.has_other_holders());
        if let Some((_, set)) = self.0.iter().find(|(kept, _)| kept.is_shared_with(&choices)) {
            return set.clone();
        }
        let set = Rc::new(choices.iter().map(ByValue).collect::<HashSet<_>>());
        // A choice that is itself a container could change without a write to the buffer, so only
        // sets of scalars are cached. The scalars are the values that have an order.
        let is_scalar =
            |choice: &ByValue| choice.0.is_null() || order(&choice.0, &choice.0).is_some();
        if choices.len() >= Self::FEWEST_CHOICES && set.iter().all(is_scalar) {
            self.0.truncate(Self::CAPACITY - 1);
            self.0.push_front((choices, set.clone()));
        }
        set
    }
}

/// One comparison of large values can take long, so the program may be interrupted before each.
fn is_same(first: &Value, second: &Value) -> bool {
    checkpoint();
    equal(first, second)
}

pub struct ByValue(pub Value);

impl PartialEq for ByValue {
    fn eq(&self, other: &Self) -> bool {
        is_same(&self.0, &other.0)
    }
}

impl Eq for ByValue {}

impl Hash for ByValue {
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
        // A whole Float equals the Int of the same value, so it must hash as that Int does.
        Value::Float(float) if *float == *float as i64 as f64 => (*float as i64).hash(state),
        Value::Float(float) if !float.is_nan() => float.to_bits().hash(state),
        Value::String(text) => text.hash(state),
        Value::Date(date) => date.hash(state),
        _ if *containers_left == 0 => {}
        Value::Map(map) => {
            *containers_left -= 1;
            // Equal maps may hold their keys in different orders.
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

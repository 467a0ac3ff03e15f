//! Making, measuring and changing vectors.
//!
//! A vector is shared by reference, so `push` and `pop` change it for everyone who holds it. The
//! other natives return a new one. That is often cheap, since a snapshot shares the old vector's
//! buffer until either is written to.

use std::mem;
use std::rc::Rc;

use jme_base::{Fault, Outcome, fail};
use jme_vm::bytecode::Intrinsic;
use jme_vm::operators::truths;
use jme_vm::value::{DateKind, Elements, Truth, Unboxed, Value, check_length, check_words};

use super::{Call, Console, Native, broadcast, mixing};

pub const NATIVES: &[Native] = &[
    Native::new("len", len).intrinsic(Intrinsic::Length).only_reads(),
    Native::new("push", push).intrinsic(Intrinsic::Push),
    Native::new("pop", |call| {
        call.vector("v")?.elements_mut().pop().ok_or_else(|| Fault::new("the vector is empty"))
    })
    .intrinsic(Intrinsic::Pop),
    Native::new("copy", |call| Ok(copy(call.value("x")?))),
    Native::new("_items", |call| Ok(call.vector("v")?.snapshot().into())),
    Native::new("_held", held),
    Native::new("fill", fill),
    Native::new("concat", concat).reuses_first_argument(),
    Native::new("flatten", flatten),
    Native::new("which", which),
    Native::new("where", choose),
];

fn len(call: &mut Call) -> Outcome<Value> {
    let fault = || call.wrong("x", "a Vector, a Map or a String");
    match call.value("x")? {
        Value::Vector(vector) => Ok(vector.elements().len().into()),
        Value::Map(map) => Ok(map.len().into()),
        Value::String(text) => Ok(text.character_count().into()),
        Value::Matrix(_) | Value::Table(_) => {
            Err(fault()
                .with_help("`height(x)` gives the number of rows, and `width(x)` of columns"))
        }
        _ => Err(fault()),
    }
}

fn push(call: &mut Call) -> Outcome<Value> {
    let value = call.take("x")?;
    let mut elements = call.vector("v")?.elements_mut();
    elements.check_level(&value)?;
    elements.make_room()?;
    elements.push(value);
    drop(elements);
    call.take("v")
}

/// Returns a vector that is about to be changed in place. It fails if the vector is a temporary,
/// such as the copy of a column in `sort(t.x);`, since nobody would ever see the change.
fn held(call: &mut Call) -> Outcome<Value> {
    match call.take("v")? {
        Value::Vector(vector) if Rc::strong_count(&vector) == 1 => {
            Err(Fault::new("this would only change a temporary copy")
                .with_help("`sort_by` sorts a table, and `concat` adds rows to one"))
        }
        value => Ok(value),
    }
}

fn copy(value: &Value) -> Value {
    value.as_cells().map_or_else(|| value.clone(), |cells| value.shaped_alike(cells.snapshot()))
}

fn fill(call: &mut Call) -> Outcome<Value> {
    let (value, &Value::Int(length @ 0..)) = (call.value("value")?, call.value("n")?) else {
        return Err(call.wrong("n", "an Int that is not negative"));
    };
    // These are stored in less than a word each, so they need less memory to be free.
    let is_small = matches!(value, Value::Null | Value::Bool(_) | Value::String(_));
    let length = if is_small { check_length } else { check_words }(length as u128)?;
    Ok(match value.as_cells() {
        Some(_) => (0..length).inspect(|_| jme_base::checkpoint()).map(|_| copy(value)).collect(),
        None => Elements::filled(value, length).into(),
    })
}

fn concat(call: &mut Call) -> Outcome<Value> {
    let arguments = call.take_rest()?;
    let parts = |skipped: usize| {
        let part = |(number, value): (usize, &Value)| match value {
            Value::Vector(vector) => Ok(vector.snapshot()),
            _ => fail!("expected Vectors, but argument {number} is {}", value.describe()),
        };
        (1..).zip(&*arguments).skip(skipped).map(part).collect::<Outcome<Vec<_>>>()
    };
    let has_factor = arguments.iter().any(|part| part.levels().is_some());
    match arguments.first() {
        Some(Value::Table(_)) => super::tables::rows::stack(&mut call.world.console, arguments),
        // Nobody else can see the first vector, so it grows into the result.
        Some(Value::Vector(first)) if Rc::strong_count(first) == 1 && !has_factor => {
            append(&mut first.elements_mut(), &parts(1)?)?;
            Ok(mem::take(&mut arguments[0]))
        }
        _ => joined(&mut call.world.console, parts(0)?),
    }
}

fn flatten(call: &mut Call) -> Outcome<Value> {
    let elements = call.cells("v")?.snapshot();
    let Some(values) = elements.general() else { return Ok(elements.into()) };
    let part = |value: &Value| match value.as_cells() {
        Some(cells) => cells.snapshot(),
        None => Elements::filled(value, 1),
    };
    joined(&mut call.world.console, values.iter().map(part).collect())
}

fn joined(console: &mut Console, mut parts: Vec<Elements>) -> Outcome<Value> {
    mixing::align(console, &mut parts, None)?;
    let mut result = Elements::default();
    append(&mut result, &parts)?;
    Ok(result.into())
}

fn append(result: &mut Elements, parts: &[Elements]) -> Outcome<()> {
    check_length(parts.iter().chain([&*result]).map(|part| part.len() as u128).sum())?;
    let kind_of = |part: &Elements| match part {
        Elements::Dates(_, kind) => Some(*kind),
        _ => None,
    };
    let kind = parts.iter().chain([&*result]).filter_map(kind_of).reduce(DateKind::common);
    parts.iter().for_each(|part| result.extend(part));
    // A part with no values has a say in the kind too, and only the other Dates can show that.
    if let Some(kind) = kind
        && result.date_kind().is_none_or(|shown| shown.common(kind) != shown)
        && let Some(dates) = result.with_date_kind(kind)
    {
        *result = dates;
    }
    Ok(())
}

fn which(call: &mut Call) -> Outcome<Value> {
    let elements = call.vector("mask")?.elements();
    let mask = truths(&elements)?;
    let chosen = (0..).zip(mask.iter()).filter(|&(_, &truth)| truth == Truth::True);
    Ok(Elements::Ints(chosen.map(|(position, _)| position).collect()).into())
}

fn choose(call: &mut Call) -> Outcome<Value> {
    let (then, otherwise) = (call.take("a")?, call.take("b")?);
    let chosen = choose_each([call.value("mask")?, &then, &otherwise])?;
    mixing::chosen_from(&mut call.world.console, chosen, &[&then, &otherwise])
}

/// `where(mask, a, b)`
pub(super) fn choose_each(arguments: [&Value; 3]) -> Outcome<Value> {
    if let Some(chosen) = choose_unboxed(arguments) {
        return Ok(chosen.into());
    }
    broadcast::each(arguments, |[mask, then, otherwise]| match mask {
        Value::Bool(truth) => Ok(if truth { then } else { otherwise }),
        Value::Null => Ok(Value::Null),
        _ => fail!("the mask must be true or false, but it is {}", mask.describe()),
    })
}

/// The fast path of `where`, for two sides that are both Ints or both Floats. A side that is a
/// scalar becomes a buffer of one element.
fn choose_unboxed([mask, then, otherwise]: [&Value; 3]) -> Option<Elements> {
    let Value::Vector(mask) = mask else { return None };
    let mask = mask.elements();
    let Elements::Bools(mask) = &*mask else { return None };
    let side = |value: &Value| match value {
        Value::Vector(vector) if vector.elements().len() == mask.len() => Some(vector.snapshot()),
        scalar if scalar.as_cells().is_none() => Some(Elements::filled(scalar, 1)),
        _ => None,
    };
    /// Indexing avoids a branch: false is 0, true is 1, and `null` is 2, which finds no side.
    fn choose<T: Unboxed>(mask: &[Truth], sides: [&[T]; 2]) -> Option<Elements> {
        let item = |(at, &truth): (usize, &Truth)| {
            sides.get(truth as usize).map_or(T::NULL, |side| side[at.min(side.len() - 1)])
        };
        Some(T::store(mask.iter().enumerate().map(item).collect()))
    }
    match (side(then)?, side(otherwise)?) {
        (Elements::Floats(then), Elements::Floats(otherwise)) => choose(mask, [&otherwise, &then]),
        (Elements::Ints(then), Elements::Ints(otherwise)) => choose(mask, [&otherwise, &then]),
        _ => None,
    }
}

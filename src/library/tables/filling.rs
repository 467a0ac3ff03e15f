//! Carrying values into gaps. The algorithm is in [`jme_columns::fill`].

use jme_base::Outcome;
use jme_columns::fill::{Direction, carried};
use jme_vm::value::{Code, Elements, Nullable, Truth, Value};

use super::groups::grouping;
use crate::library::{Call, Native};

pub const NATIVES: &[Native] = &[Native::new("_carried", carry)];

fn carry(call: &mut Call) -> Outcome<Value> {
    let (elements, groups) = (call.vector("v")?.snapshot(), call.optional("grouping", grouping)?);
    let direction = if call.bool("upward")? { Direction::Up } else { Direction::Down };
    let (groups, morsel) = (groups.as_deref(), call.world.engine.tuning.morsel);
    let filled: Elements = match &elements {
        Elements::Ints(ints) => carried(ints, groups, direction, morsel).into(),
        Elements::Floats(floats) => carried(floats, groups, direction, morsel).into(),
        Elements::Texts(texts) => {
            let codes = carried(&texts.codes, groups, direction, morsel);
            Elements::Texts(texts.with_codes(codes.into()))
        }
        // For the rest, the positions of the values are carried. A code is a position that can be
        // `null`.
        _ => {
            let own =
                |(row, &is_missing)| if is_missing == Truth::True { Code::NULL } else { Code(row) };
            let positions: Vec<_> = (0..).zip(elements.missing().iter()).map(own).collect();
            let sources = carried(&positions, groups, direction, morsel).into_iter();
            elements.gather(&sources.map(|source| source.0).collect::<Vec<_>>())
        }
    };
    Ok(filled.into())
}

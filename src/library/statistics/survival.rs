//! Sums and counts over the risk sets of survival data.
//!
//! The argument `sets` is the map that `_risk_sets` makes in stdlib/models/survival/.

use std::borrow::Cow;

use jme_base::{Fault, Outcome, fail};
use jme_numerics::survival::{self, Partners, RiskSets};
use jme_vm::value::{Elements, Map, Value, check_words};

use crate::library::math::floats;
use crate::library::{Call, Native};

pub const NATIVES: &[Native] = &[
    Native::new("_sums_at_risk", sums_at_risk),
    Native::new("_sums_while_at_risk", sums_while_at_risk),
    Native::new("_risk_partners", partners),
    Native::new("_weighted_products", weighted_products),
];

fn sums_at_risk(call: &mut Call) -> Outcome<Value> {
    let values = call.vector("v")?.elements();
    with_sets(call, |sets| {
        Ok(Elements::from(sets.sums_at_risk(&numbers(&values, sets.rows())?)).into())
    })
}

fn sums_while_at_risk(call: &mut Call) -> Outcome<Value> {
    let values = call.vector("v")?.elements();
    with_sets(call, |sets| {
        Ok(Elements::from(sets.sums_while_at_risk(&numbers(&values, sets.times())?)).into())
    })
}

fn partners(call: &mut Call) -> Outcome<Value> {
    let (events, ranks) = (call.vector("events")?.elements(), call.vector("ranks")?.elements());
    let weights = call.vector("weights")?.elements();
    with_sets(call, |sets| {
        let rows = sets.rows();
        check_words(16 * rows as u128)?;
        let has_event: Vec<_> = numbers(&events, rows)?.iter().map(|&event| event > 0.0).collect();
        let ranks: Vec<_> = numbers(&ranks, rows)?.iter().map(|&rank| rank as usize).collect();
        if ranks.iter().any(|&rank| rank >= rows) {
            return Err(call.wrong("ranks", "ranks that count from 0"));
        }
        let partners = survival::partners(sets, &has_event, &ranks, &numbers(&weights, rows)?);
        let field = |read: fn(&Partners) -> f64| {
            Value::from(Elements::Floats(partners.iter().map(read).collect()))
        };
        let fields = [
            ("concordant", field(|row| row.concordant)),
            ("discordant", field(|row| row.discordant)),
            ("tied", field(|row| row.tied)),
        ];
        Ok(fields.into_iter().collect::<Map>().into())
    })
}

fn weighted_products(call: &mut Call) -> Outcome<Value> {
    let weights = call.vector("weights")?.elements();
    let stored = call.vector("columns")?.elements();
    let stored: Vec<_> = stored.iter().map(|column| elements(&column)).collect::<Outcome<_>>()?;
    let columns: Vec<_> =
        stored.iter().map(|column| numbers(column, weights.len())).collect::<Outcome<_>>()?;
    let columns: Vec<_> = columns.iter().map(AsRef::as_ref).collect();
    check_words(2 * (columns.len() as u128).pow(2))?;
    let products = survival::weighted_products(&columns, &floats(&weights)?);
    let rows = products.chunks(columns.len().max(1));
    Ok(rows.map(|row| Value::from(Elements::from(row.to_vec()))).collect())
}

/// Lends the argument `sets` to `work`, without copying it.
fn with_sets(call: &Call, work: impl FnOnce(&RiskSets) -> Outcome<Value>) -> Outcome<Value> {
    let (map, wrong) = (call.map("sets")?, || call.wrong("sets", "risk sets"));
    let field = |name: &str| elements(map.find(name).ok_or_else(wrong)?);
    let fields = [field("entries")?, field("exits")?, field("strata")?];
    let [Some(entries), Some(exits), Some(strata)] = fields.each_ref().map(ints) else {
        return Err(wrong());
    };
    work(&RiskSets::new(&entries, &exits, &strata).ok_or_else(wrong)?)
}

fn elements(value: &Value) -> Outcome<Elements> {
    let wrong = || Fault::new(format!("expected a Vector, but was given {}", value.describe()));
    Ok(value.as_cells().ok_or_else(wrong)?.snapshot())
}

fn ints(elements: &Elements) -> Option<Cow<'_, [i64]>> {
    let int = |value| if let Value::Int(int) = value { Some(int) } else { None };
    match elements {
        Elements::Ints(ints) => Some(Cow::Borrowed(&ints[..])),
        _ => elements.iter().map(int).collect(),
    }
}

fn numbers(elements: &Elements, count: usize) -> Outcome<Cow<'_, [f64]>> {
    if elements.len() != count {
        fail!("expected {count} numbers, but was given {}", elements.len());
    }
    floats(elements)
}

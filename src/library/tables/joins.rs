//! Matching the rows of two tables by their keys. The algorithm is in [`jme_columns::join`].

use jme_base::{Fault, Outcome};
use jme_columns::join::{Matching, Pairs, can_match};
use jme_vm::value::{Elements, Table, Text, Value};

use super::{in_column, names};
use crate::library::sorting::sort_keys;
use crate::library::{Call, Native};

pub const NATIVES: &[Native] = &[
    Native::new("_has_match", |call| Ok(Elements::from(matching(call)?.has_match()).into())),
    Native::new("_pairs", pairs),
];

/// The left and the right table, each with a row for every match.
fn pairs(call: &mut Call) -> Outcome<Value> {
    let Pairs { left, right } = matching(call)?.pairs(call.bool("keeps_unmatched")?)?;
    // Looking something up for every row, the commonest join, copies nothing of the left table.
    let left = match left {
        Some(rows) => call.table("a")?.gather(&rows).into(),
        None => call.take("a")?,
    };
    Ok(Value::from_iter([left, Table::view(&call.table("b")?, right).into()]))
}

pub(super) fn matching(call: &Call) -> Outcome<Matching> {
    let (left, right) = (call.table("a")?, call.table("b")?);
    let (left_names, right_names) = (names(call, "a_keys")?, names(call, "b_keys")?);
    let mut keys = left_names.iter().zip(&right_names).map(|(left_name, right_name)| {
        let (left, right) = (left.column(left_name)?, right.column(right_name)?);
        check_types((left_name, left), (right_name, right))?;
        match_columns(left, right).map_err(|fault| in_column(fault, left_name))
    });
    let first = keys.next().ok_or_else(|| Fault::new("`on` names no column"))??;
    keys.try_fold(first, |matching, next| Ok(matching.and(&next?)))
}

fn match_columns(left: &Elements, right: &Elements) -> Outcome<Matching> {
    if let (Ok(left), Ok(right)) = (left.as_column(), right.as_column())
        && let Some(matching) = Matching::of_columns(&left, &right)
    {
        return Ok(matching);
    }
    // The sort keys of general values are their ranks, so both sides must be ranked together.
    let mut both = left.clone();
    both.extend(right);
    let mut left_keys = sort_keys(&both, false)?;
    let right_keys = left_keys.split_off(left.len());
    Ok(Matching::of_sort_keys(left_keys, right_keys))
}

pub(super) fn check_types(left: (&Text, &Elements), right: (&Text, &Elements)) -> Outcome<()> {
    let (left_type, right_type) = (left.1.column_type(), right.1.column_type());
    if can_match(left_type, right_type) {
        return Ok(());
    }
    Err(Fault::new(format!(
        "the {left_type} column `{}` cannot match the {right_type} column `{}`",
        left.0, right.0
    ))
    .with_help("give the keys one type first, with `str`, `int` or `date`"))
}

//! Plans the *windows*: functions such as `lag` and `cumsum`, whose result for a row depends on the
//! other rows of its group. Each is one call of a kernel in [`jme_columns::series`] on the whole column.

use jme_columns::group::Groups;
use jme_columns::{NO_POSITION, Nullable, parallel, series as kernels};
use jme_numerics::ranks::Rank;
use jme_numerics::summation::Sum;
use jme_vm::operators::BinaryOperator;
use jme_vm::value::{Elements, LibraryCall, Tree, Unboxed, Value};

use super::planner::{Caveats, Operand, Planned, Rows, Walk, failed, shared};
use crate::library::series;
use crate::library::sorting::sort_keys;

const WINDOWS: &[&str] = &[
    "lag",
    "lead",
    "diff",
    "cumsum",
    "cummin",
    "cummax",
    "rank",
    "ntile",
    "interpolate",
    "run_number",
];

impl Walk<'_, '_> {
    /// Gives `None` if the function is not a window.
    pub(super) fn window(&mut self, call: &LibraryCall) -> Option<Planned<Operand>> {
        let name = call.name.as_str();
        if let ("row_number", [Tree::Table], Some(groups), false) =
            (name, &call.arguments[..], &self.planner.groups, self.planner.is_partial)
        {
            let numbers = shared(kernels::row_numbers(groups).into());
            return Some(Ok(Operand::Rows(Rows::Stored(numbers), Caveats::default())));
        }
        WINDOWS.contains(&name).then(|| {
            let Some(operands) = self.operands(&call.arguments)? else {
                return Ok(Operand::Pending);
            };
            let ([column @ Operand::Rows(rows, _), options @ ..], false) =
                (&operands[..], self.planner.is_partial)
            else {
                return Err(format!("`{name}` needs the whole of a column"));
            };
            column.check_plain()?;
            let constant = |option: &Operand| match option {
                Operand::Constant(value) => Ok(value.clone()),
                _ => Err(format!("an option of `{name}` is not the same for every group")),
            };
            let options = options.iter().map(constant).collect::<Planned<Vec<_>>>()?;
            let (elements, groups) = (self.planner.stored(rows)?, self.planner.groups.as_deref());
            let results = match (name, &options[..]) {
                ("ntile", &[Value::Int(tiles @ 1..)]) => {
                    series::ntile(&elements, tiles, groups).map_err(failed)?
                }
                ("interpolate", _) => series::interpolate(&elements, groups).map_err(failed)?,
                ("run_number", _) => series::run_number(&elements, groups).map_err(failed)?,
                _ => groups
                    .and_then(|groups| within_groups(name, &elements, &options, groups))
                    .ok_or_else(|| format!("the engine has no loop for this use of `{name}`"))?,
            };
            let results = Operand::Rows(Rows::Stored(shared(results)), Caveats::default());
            if name == "diff" {
                self.binary(BinaryOperator::Subtract, column, &results)
            } else {
                Ok(results)
            }
        })
    }
}

/// For `diff`, it gives what is to be subtracted.
fn within_groups(
    name: &str,
    elements: &Elements,
    options: &[Value],
    groups: &Groups,
) -> Option<Elements> {
    use Elements::{Floats, Ints};
    elements.as_column().ok()?;
    Some(match (name, elements, options) {
        ("lag", _, &[Value::Int(rows @ 0..), ref filler]) => {
            shifted(elements, -rows, filler, groups)?
        }
        ("lead", _, &[Value::Int(rows @ 0..), ref filler]) => {
            shifted(elements, rows, filler, groups)?
        }
        ("diff", Ints(_) | Floats(_), &[Value::Int(rows @ 0..)]) => {
            shifted(elements, -rows, &Value::Null, groups)?
        }
        ("cumsum", Ints(ints), _) => {
            let mut overflows = false;
            let sums = kernels::running(ints, groups, |total: &mut i64, int| {
                *total = total.saturating_add(int);
                overflows |= [i64::MIN, i64::MAX].contains(total);
                *total
            });
            (!overflows).then_some(sums)?.into()
        }
        ("cumsum", Floats(floats), _) => {
            kernels::running(floats, groups, |sum: &mut Sum, float| {
                sum.add(float);
                sum.rounded()
            })
            .into()
        }
        ("cummin" | "cummax", Ints(ints), _) => extremes(ints, name == "cummax", groups),
        ("cummin" | "cummax", Floats(floats), _) => extremes(floats, name == "cummax", groups),
        ("rank", _, &[Value::String(ref ties), Value::Bool(descending)]) => {
            ranks(elements, ties, descending, groups)?
        }
        _ => return None,
    })
}

fn shifted(
    elements: &Elements,
    distance: i64,
    filler: &Value,
    groups: &Groups,
) -> Option<Elements> {
    let mut rows = kernels::shifted_rows(groups, distance as isize);
    if filler.is_null() {
        return Some(elements.gather(&rows));
    }
    // Another filler could give the groups different types.
    let is_number = matches!(
        (elements, filler),
        (Elements::Ints(_), Value::Int(_)) | (Elements::Floats(_), Value::Float(_))
    );
    let mut padded = is_number.then(|| elements.clone())?;
    padded.extend(&Elements::filled(filler, 1));
    rows.iter_mut().filter(|row| **row == NO_POSITION).for_each(|row| *row = elements.len() as u32);
    Some(padded.gather(&rows))
}

/// The first of equal values wins, and NaN beats all others.
fn extremes<T: Unboxed + PartialOrd>(items: &[T], is_largest: bool, groups: &Groups) -> Elements {
    let step = |best: &mut Option<T>, item: T| {
        let best = best.get_or_insert(item);
        let is_nan = item.partial_cmp(&item).is_none();
        if is_nan || if is_largest { item > *best } else { item < *best } {
            *best = item;
        }
        *best
    };
    kernels::running(items, groups, step).into()
}

fn ranks(elements: &Elements, ties: &str, descending: bool, groups: &Groups) -> Option<Elements> {
    let choose: fn(Rank) -> usize = match ties {
        "average" => |rank| rank.min + rank.max,
        "min" => |rank| rank.min,
        "max" => |rank| rank.max,
        "first" => |rank| rank.ordinal,
        "dense" => |rank| rank.dense,
        _ => return None,
    };
    let ranks = kernels::ranks(&sort_keys(elements, descending).ok()?, groups, choose);
    let rank = |row: usize| Some(ranks[row]).filter(|&rank| rank > 0);
    Some(match ties {
        "average" => parallel::map(ranks.len(), |row| {
            rank(row).map_or(f64::NULL, |twice| f64::from(twice) / 2.0)
        })
        .into(),
        _ => parallel::map(ranks.len(), |row| rank(row).map_or(i64::NULL, i64::from)).into(),
    })
}

//! Splitting cells: a text into several columns, and a vector into several rows.

use std::cell::LazyCell;

use jme_base::{Fault, Outcome, checkpoint, fail};
use jme_columns::select::repeated_positions;
use jme_columns::separate::separated;
use jme_columns::unnest::Unnesting;
use jme_columns::{Dictionary, MAX_ELEMENTS, Texts};
use jme_vm::match_unboxed;
use jme_vm::value::{
    Code, Elements, Nullable, Table, Text, Unboxed, Value, check_length, check_words,
};

use crate::library::mixing::chosen_from;
use crate::library::{Call, Native};

pub const NATIVES: &[Native] =
    &[Native::new("_separated", separate), Native::new("_unnested", unnest)];

/// Gives a vector of the new columns, or the first row that has too many pieces.
fn separate(call: &mut Call) -> Outcome<Value> {
    let (cells, count) = (call.vector("v")?.snapshot(), call.number("count")? as usize);
    check_length(cells.len() as u128 * count as u128)?;
    let Elements::Texts(texts) = &cells else {
        return Ok((0..count).map(|_| Value::from(Elements::Nulls(cells.len()))).collect());
    };
    Ok(match separated(&texts.borrowed(), &call.text("separator")?, count) {
        Ok(columns) => {
            columns.into_iter().map(|it| Value::from(Elements::Texts(it.into()))).collect()
        }
        Err(row) => row.into(),
    })
}

fn unnest(call: &mut Call) -> Outcome<Value> {
    let (table, name, keeps_empty) =
        (call.table("t")?, call.text("name")?, call.bool("keep_empty")?);
    let column = table.column(&name)?;
    if let Some(long) = unnest_packed(&table, &name, keeps_empty)? {
        return Ok(long.into());
    }
    let Some(cells) = column.general() else {
        if let Some((row, cell)) = column.iter().enumerate().find(|(_, cell)| !cell.is_null()) {
            let cell = cell.describe();
            let problem = format!("the column `{name}` holds no vectors: index {row} has {cell}");
            return Err(
                Fault::new(problem).with_help("`split` makes a vector of each text's pieces")
            );
        }
        return Ok(if keeps_empty { Value::Table(table) } else { table.gather(&[]).into() });
    };
    let lists = Lists::new(&name, cells, keeps_empty)?;
    let items = lists.items().into();
    let items = match lists.factors[..] {
        [] => items,
        _ => chosen_from(&mut call.world.console, items, &lists.factors)?,
    };
    // The vectors are taken out first, so that they are not repeated along with the other columns.
    let mut others = Table::clone(&table);
    others.set_column(name.clone(), Elements::Nulls(table.height()))?;
    let mut long = others.gather(&repeated_positions(&lists.ends));
    long.assign_column(name.clone(), &items)
        .map_err(|fault| lists.mixture(&name).unwrap_or(fault))?;
    Ok(long.into())
}

/// The fast path, for lists whose items are still in one array, and so are of one type.
fn unnest_packed(table: &Table, name: &Text, keeps_empty: bool) -> Outcome<Option<Table>> {
    let Elements::Lists(lists) = table.column(name)? else { return Ok(None) };
    let Some((items, cells)) = lists.packed().filter(|(items, _)| !items.is_general()) else {
        return Ok(None);
    };
    let unnesting = Unnesting::new(&cells, keeps_empty);
    check_words(unnesting.height() as u128)?;
    let positions = LazyCell::new(|| unnesting.list_positions());
    let long = |(own, column): (&Text, &Elements)| {
        let column = match (own == name, unnesting.run.clone()) {
            (true, Some(run)) => items.slice(run),
            (true, None) => items.gather(&unnesting.item_positions()),
            (false, _) => match_unboxed! { column,
                cells => Unboxed::store_like(unnesting.repeated(cells).into(), column),
                Elements::Texts(texts) => {
                    Elements::Texts(texts.with_codes(unnesting.repeated(&texts.codes).into()))
                }
                _ => column.gather(&positions),
            },
        };
        (own.clone(), column)
    };
    let mut long = Table::new(table.columns().map(long))?;
    long.groups.clone_from(&table.groups);
    Ok(Some(long))
}

/// The cells of a column, each taken as a list. `null` is an empty one, and any other single value
/// is a list of itself.
struct Lists<'a> {
    cells: &'a [Value],
    /// Whether an empty list counts as a list of one `null`.
    keeps_empty: bool,
    /// Where each list ends among the items of all.
    ends: Vec<u32>,
    factors: Vec<&'a Value>,
}

impl<'a> Lists<'a> {
    fn new(name: &Text, cells: &'a [Value], keeps_empty: bool) -> Outcome<Self> {
        let (mut ends, mut factors, mut end) = (Vec::with_capacity(cells.len()), Vec::new(), 0);
        for (row, cell) in cells.iter().enumerate() {
            let length = match cell {
                Value::Vector(vector) => {
                    let elements = vector.elements();
                    factors.extend(elements.levels().map(|_| cell));
                    elements.len()
                }
                Value::Matrix(_) | Value::Table(_) => {
                    fail!(
                        "the column `{name}` has {} at index {row}, not a Vector",
                        cell.describe()
                    )
                }
                single => usize::from(!single.is_null()),
            };
            end += length.max(keeps_empty.into());
            ends.push(end.min(MAX_ELEMENTS) as u32);
        }
        check_words(end as u128)?;
        Ok(Self { cells, keeps_empty, ends, factors })
    }

    /// The error for items that cannot share a column, which names the rows that they came from.
    fn mixture(&self, name: &Text) -> Option<Fault> {
        let items = self.cells.iter().enumerate().flat_map(|(row, cell)| {
            let list =
                cell.as_cells().map_or_else(|| Elements::filled(cell, 1), |it| it.snapshot());
            (0..list.len()).filter_map(move |at| Some((row, list.get(at)?)))
        });
        let mut present = items.filter(|(_, item)| !item.is_null());
        let (first_row, first) = present.next()?;
        let (row, other) = present.find(|(_, other)| {
            other.type_name() != first.type_name()
                && first.as_number().and(other.as_number()).is_none()
        })?;
        let (first, other) = (first.describe(), other.describe());
        let problem = format!(
            "the column `{name}` mixes {first} at index {first_row} with {other} at index {row}"
        );
        Some(Fault::new(problem).with_help("a column has one type: `str(v)` makes text of any"))
    }

    /// The items of all the lists, end to end, without the levels of any factor.
    fn items(&self) -> Elements {
        let ints = || {
            self.flat(|list, items: &mut Vec<i64>| {
                let Elements::Ints(ints) = list else { return None };
                items.extend_from_slice(ints);
                Some(())
            })
        };
        let floats = || {
            self.flat(|list, items: &mut Vec<f64>| {
                let Elements::Floats(floats) = list else { return None };
                items.extend_from_slice(floats);
                Some(())
            })
        };
        (ints().map(Elements::from))
            .or_else(|| floats().map(Elements::from))
            .or_else(|| self.texts())
            .unwrap_or_else(|| self.values())
    }

    /// The plain way, for items of any types.
    fn values(&self) -> Elements {
        let mut items = Elements::default();
        self.each(|list| {
            list.iter().for_each(|item| items.push(item));
            Some(())
        });
        items
    }

    /// Text goes straight into a dictionary, so that no value is kept for each piece.
    fn texts(&self) -> Option<Elements> {
        let mut dictionary = Dictionary::default();
        let codes = self.flat(|list, codes: &mut Vec<Code>| {
            match list {
                Elements::Texts(texts) => codes.extend(dictionary.recode(&texts.borrowed())),
                Elements::Values(values) => {
                    for value in values.iter() {
                        codes.push(match value {
                            Value::String(text) => dictionary.intern(text),
                            Value::Null => Code::NULL,
                            _ => return None,
                        });
                    }
                }
                _ => return None,
            }
            Some(())
        })?;
        Some(Elements::Texts(Texts::new(codes, dictionary).into()))
    }

    /// The fast path for items of one type. `append` declines a list of any other.
    fn flat<T: Nullable>(
        &self,
        mut append: impl FnMut(&Elements, &mut Vec<T>) -> Option<()>,
    ) -> Option<Vec<T>> {
        let mut items = Vec::with_capacity(self.ends.last().map_or(0, |&end| end as usize));
        let mut has_type = false;
        self.each(|list| {
            let Elements::Nulls(length) = list else {
                has_type = true;
                return append(list, &mut items);
            };
            items.resize(items.len() + length, T::NULL);
            Some(())
        })?;
        has_type.then_some(items)
    }

    /// An empty list is not visited as it is, so that it has no say in the type.
    fn each(&self, mut visit: impl FnMut(&Elements) -> Option<()>) -> Option<()> {
        let empty = Elements::Nulls(self.keeps_empty.into());
        self.cells.iter().try_for_each(|cell| {
            checkpoint();
            match cell {
                Value::Vector(vector) => {
                    let elements = vector.elements();
                    visit(if elements.is_empty() { &empty } else { &elements })
                }
                Value::Null => visit(&empty),
                single => visit(&Elements::filled(single, 1)),
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn packed_lists_give_the_rows_that_separate_vectors_do() {
        let texts = |texts: &[Option<&str>]| Elements::from_iter(texts.iter().map(|&it| it.into()));
        let cells = vec![Some(0..2), None, Some(2..2), Some(2..3)];
        for items in [vec![1_i64, i64::NULL, 3].into(), texts(&[Some("a"), None, Some("b")])] {
            let lists = jme_vm::value::Lists::new(items.narrowed(), cells.clone());
            let whole = Table::new([
                ("x".into(), Elements::Lists(lists.into())),
                ("n".into(), vec![0.5, 1.5, 2.5, 3.5].into()),
                ("t".into(), texts(&[Some("p"), Some("q"), None, Some("s")])),
                ("v".into(), (0..4).map(|it| Value::from(Elements::Nulls(it))).collect()),
            ]);
            let (whole, name) = (whole.unwrap(), "x".into());
            for (rows, keeps_empty) in [[0, 1, 2, 3], [3, 0, 0, 2]]
                .iter()
                .zip([false, true])
                .chain([(&[0, 1, 2, 3], true), (&[3, 9, 0, 1], false)])
            {
                let table = whole.gather(rows);
                let fast = unnest_packed(&table, &name, keeps_empty).unwrap().unwrap();
                let cells = table.column(&name).unwrap().general().unwrap();
                let lists = Lists::new(&name, cells, keeps_empty).unwrap();
                let mut plain = table.gather(&repeated_positions(&lists.ends));
                plain.set_column(name.clone(), lists.values()).unwrap();
                assert_eq!(Value::from(fast).repr_in_full(), Value::from(plain).repr_in_full());
            }
        }
    }

    #[test]
    fn the_fast_paths_give_the_items_that_the_plain_way_does() {
        let texts = Elements::from_iter([Some("b"), None, Some("a")].map(Value::from));
        let samples: [Value; 9] = [
            Value::Null,
            Value::Int(7),
            Elements::default().into(),
            Elements::Nulls(2).into(),
            Elements::from(vec![1_i64, 2]).into(),
            Elements::from(Vec::<f64>::new()).into(),
            Elements::from(vec![0.5, f64::NULL]).into(),
            texts.clone().narrowed().into(),
            texts.into(),
        ];
        for (first, second) in
            samples.iter().flat_map(|first| samples.iter().map(move |it| (first, it)))
        {
            for keeps_empty in [false, true] {
                let cells = [first.clone(), second.clone(), first.clone()];
                let lists = Lists::new(&"x".into(), &cells, keeps_empty).unwrap();
                assert_eq!(lists.items().len(), lists.ends[2] as usize);
                assert_eq!(Value::from(lists.items()).repr(), Value::from(lists.values()).repr());
            }
        }
    }
}

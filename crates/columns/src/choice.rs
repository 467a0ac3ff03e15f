//! Choosing, in each row, one of several columns' cells.
//!
//! The result starts as the last choice. Each earlier one then overwrites the rows that it wins, so
//! the first winner is what remains. That is done a block of rows at a time, in loops that have no
//! branches. Text is chosen by its codes, once all the choices share a dictionary.

use std::borrow::Cow;
use std::hint::select_unpredictable;
use std::ops::Range;

use crate::column::Flat;
use crate::{Code, Column, Date, Dictionary, Nullable, Texts, Truth, WORTH_THREADS, parallel};

const BLOCK: usize = 1024;

#[derive(Clone, Copy)]
pub enum Rule<'a> {
    /// The choice of the first condition that is true. The last choice has no condition.
    FirstTrue(&'a [Cow<'a, [Truth]>]),
    FirstPresent,
    /// This and the next skip `null`. NaN beats every number, and the first of equal cells wins.
    Least,
    Greatest,
}

/// Each choice and each condition has `height` cells, or else one that stands for every row. Ints
/// beside Floats become Floats, and Dates take their common kind. Gives `None` if the choices have no
/// common type, if an Int would be rounded, or if text would have to be put in order.
pub fn choose<'a>(rule: Rule, choices: &'a [Column], height: usize) -> Option<Column<'a>> {
    let floats = choices.iter().find(|choice| matches!(choice, Column::Floats(_)));
    let typed = choices.iter().find(|choice| !matches!(choice, Column::Nulls(_)));
    Some(match floats.or(typed) {
        None => Column::Nulls(height),
        Some(Column::Bools(_)) => ordered(rule, all(choices, items::<Truth>)?, height).into(),
        Some(Column::Ints(_)) => ordered(rule, all(choices, items::<i64>)?, height).into(),
        Some(Column::Floats(_)) => ordered(rule, all(choices, as_floats)?, height).into(),
        Some(Column::Dates(..)) => {
            let mut dates = Column::from(ordered(rule, all(choices, items::<Date>)?, height));
            choices.iter().filter_map(Column::date_kind).for_each(|kind| dates.widen_dates(kind));
            dates
        }
        Some(_) if matches!(rule, Rule::Least | Rule::Greatest) => return None,
        Some(_) => Column::Texts(texts(rule, choices, height)?),
    })
}

fn all<'a, T: Clone>(
    choices: &'a [Column],
    read: impl FnMut(&'a Column) -> Option<Cow<'a, [T]>>,
) -> Option<Vec<Cow<'a, [T]>>> {
    choices.iter().map(read).collect()
}

fn items<'a, T: Flat>(choice: &'a Column) -> Option<Cow<'a, [T]>> {
    match choice {
        Column::Nulls(_) => Some(vec![T::NULL].into()),
        _ => T::items(choice).map(Cow::Borrowed),
    }
}

fn as_floats<'a>(choice: &'a Column) -> Option<Cow<'a, [f64]>> {
    let Column::Ints(ints) = choice else { return items(choice) };
    let is_exact = |int: &i64| int.is_null() || int.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS;
    let float = |row: usize| ints[row].non_null().map_or(f64::NULL, |int| int as f64);
    ints.iter().all(is_exact).then(|| parallel::map(ints.len(), float).into())
}

/// The result borrows the largest dictionary among the choices, until it needs a text which that lacks.
fn texts<'a>(rule: Rule, choices: &'a [Column], height: usize) -> Option<Texts<'a>> {
    // A dictionary that is larger than the column would cost too much to copy, and a factor's would
    // give the result its order.
    let dictionaries = choices.iter().filter_map(|choice| match choice {
        Column::Texts(texts) if texts.dictionary.len() <= height && texts.levels().is_none() => {
            Some(&*texts.dictionary)
        }
        _ => None,
    });
    let largest = dictionaries.max_by_key(|dictionary| dictionary.len());
    let mut dictionary = largest.map_or_else(Cow::default, Cow::Borrowed);
    let codes = all(choices, |choice| match choice {
        Column::Nulls(_) => Some(vec![Code::NULL].into()),
        Column::Texts(texts) if largest.is_some_and(|it| std::ptr::eq(it, &*texts.dictionary)) => {
            Some(Cow::Borrowed(&texts.codes[..]))
        }
        Column::Texts(texts) => Some(recoded(texts, &mut dictionary).into()),
        _ => None,
    })?;
    Some(Texts { codes: unordered(rule, codes, height).into(), dictionary })
}

fn recoded(texts: &Texts, dictionary: &mut Cow<Dictionary>) -> Vec<Code> {
    let mut codes = crate::each_text(texts, |text| dictionary.find(text).unwrap_or(Code::NULL));
    let mut added = vec![Code::NULL; if texts.is_dense() { texts.dictionary.len() } else { 0 }];
    for (code, &given) in codes.iter_mut().zip(&*texts.codes).filter(|(code, _)| code.is_null()) {
        let Some(text) = texts.dictionary.text(given) else { continue };
        jme_base::checkpoint();
        if let Cow::Borrowed(borrowed) = dictionary {
            *dictionary = Cow::Owned(borrowed.copy_with_room());
        }
        let mut unkept = Code::NULL;
        let known = added.get_mut(given.0 as usize).unwrap_or(&mut unkept);
        *code = known.non_null().unwrap_or_else(|| dictionary.to_mut().intern(text));
        *known = *code;
    }
    codes
}

/// Hands out a block of cells at a time. One cell for every row is repeated to fill a block.
struct Blocks<'a, T: Clone> {
    items: Cow<'a, [T]>,
    is_repeated: bool,
}

impl<'a, T: Clone> Blocks<'a, T> {
    fn new(items: Cow<'a, [T]>, height: usize) -> Self {
        match &items[..] {
            [only] => {
                Self { items: vec![only.clone(); height.min(BLOCK)].into(), is_repeated: true }
            }
            _ => Self { items, is_repeated: false },
        }
    }

    fn get(&self, rows: Range<usize>) -> &[T] {
        &self.items[if self.is_repeated { 0..rows.len() } else { rows }]
    }
}

fn ordered<T>(rule: Rule, choices: Vec<Cow<[T]>>, height: usize) -> Vec<T>
where
    T: Nullable + Copy + PartialOrd + Send + Sync,
{
    let wins = |cell: T, later: T, is_as_good: bool| {
        let is_nan = cell.partial_cmp(&cell).is_none();
        !cell.is_null() & (is_as_good | is_nan | later.is_null())
    };
    match rule {
        Rule::Least => by_value(choices, height, |cell, later| wins(cell, later, cell <= later)),
        Rule::Greatest => by_value(choices, height, |cell, later| wins(cell, later, cell >= later)),
        _ => unordered(rule, choices, height),
    }
}

fn unordered<T>(rule: Rule, choices: Vec<Cow<[T]>>, height: usize) -> Vec<T>
where
    T: Nullable + Copy + Send + Sync,
{
    let Rule::FirstTrue(conditions) = rule else {
        return by_value(choices, height, |cell, _| !cell.is_null());
    };
    let conditions: Vec<_> =
        conditions.iter().map(|truths| Blocks::new(Cow::Borrowed(truths), height)).collect();
    overlaid(choices, height, |choice, rows, cells, results| {
        let truths = conditions[choice].get(rows);
        for ((result, &cell), &truth) in results.iter_mut().zip(cells).zip(truths) {
            *result = select_unpredictable(truth == Truth::True, cell, *result);
        }
    })
}

/// `wins` is given a cell, and the best of those in the later choices.
fn by_value<T: Nullable + Copy + Send + Sync>(
    choices: Vec<Cow<[T]>>,
    height: usize,
    wins: impl Fn(T, T) -> bool + Sync,
) -> Vec<T> {
    overlaid(choices, height, |_, _, cells, results| {
        for (result, &cell) in results.iter_mut().zip(cells) {
            *result = select_unpredictable(wins(cell, *result), cell, *result);
        }
    })
}

/// `overlay` is given the number of a choice, some rows, and its cells and the results in those rows.
fn overlaid<T: Nullable + Copy + Send + Sync>(
    choices: Vec<Cow<[T]>>,
    height: usize,
    overlay: impl Fn(usize, Range<usize>, &[T], &mut [T]) + Sync,
) -> Vec<T> {
    let choices: Vec<_> = choices.into_iter().map(|items| Blocks::new(items, height)).collect();
    let mut results = parallel::map(height, |_| T::NULL);
    let Some((last, earlier)) = choices.split_last() else { return results };
    parallel::each_part(&mut results, WORTH_THREADS, |start, results| {
        for (start, results) in (start..).step_by(BLOCK).zip(results.chunks_mut(BLOCK)) {
            let rows = start..start + results.len();
            results.copy_from_slice(last.get(rows.clone()));
            for (number, choice) in earlier.iter().enumerate().rev() {
                overlay(number, rows.clone(), choice.get(rows.clone()), results);
            }
        }
    });
    results
}

//! The cells that `parse_number`, or a conversion with `invalid: null`, could not read and made `null`.
//!
//! One call on a column gives one notice, which counts them. But a verb makes that call once for each
//! group, and a pipeline once for each batch of its file. So they start a [`Gathering`], which holds
//! the notices back. Each group or batch is a *round*. The first call of a function in one round is
//! taken to be the same as its first in every other, and so on, and their counts are added up.
//!
//! A gathering that is dropped gives no notices. So none come from work that ends in an error, or
//! that the column engine tries and then declines.

use std::cell::RefCell;
use std::rc::{Rc, Weak};

use indexmap::IndexMap;
use jme_base::wording::counted;
use jme_base::{Outcome, checkpoint, with_stack};
use jme_columns::parallel;
use jme_vm::value::{Elements, Handle, Nullable, Value, WORTH_THREADS};

use super::broadcast::each_value;
use super::{Call, World};

/// A notice shows this many of the texts.
const MOST_SHOWN: usize = 3;

/// A function that reads cells, as its notice speaks of it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Reading {
    pub function: &'static str,
    /// What it looks for in a cell, as a noun.
    pub sought: &'static str,
    /// What to add if a cell has digits, which suggests that it was read in the wrong way.
    pub advice: &'static str,
}

pub fn gather_notices(call: &mut Call) -> Outcome<Value> {
    Ok(Handle::value("Notices", call.world.unread.gather()))
}

pub fn give_notices(call: &mut Call) -> Outcome<Value> {
    if let Value::Handle(handle) = call.take("gathering")?
        && let Some(mut gathering) = handle.resource::<Gathering>()
    {
        std::mem::take(&mut *gathering).finish(call.world);
    }
    Ok(Value::Null)
}

/// Whether the call has `invalid: null`.
pub fn allows_invalid(call: &Call) -> Outcome<bool> {
    match call.value("invalid")? {
        Value::Null => Ok(true),
        Value::String(text) if text.as_str() == "error" => Ok(false),
        _ => Err(call.wrong("invalid", r#""error" or null"#)),
    }
}

impl Reading {
    /// Converts each cell, as the call's `invalid` says. Only text can be invalid. Any other cell
    /// that cannot be converted is a mistake in the program, and not in its data.
    pub fn convert(
        self,
        call: &mut Call,
        cells: Value,
        convert: &dyn Fn(Value) -> Outcome<Value>,
    ) -> Outcome<Value> {
        if !allows_invalid(call)? {
            return each_value(cells, convert);
        }
        let results = each_value(cells.clone(), &|cell| match cell {
            Value::String(_) => Ok(convert(cell).unwrap_or_default()),
            _ => convert(cell),
        })?;
        self.count_unread(call.world, &cells, &results);
        Ok(results)
    }

    /// Counts the cells that have a value and whose result has none. A single value draws no notice,
    /// since its `null` cannot be overlooked among others.
    pub fn count_unread(self, world: &mut World, cells: &Value, results: &Value) {
        if cells.as_cells().is_some() {
            let mut tally = Tally::default();
            tally.add_cells(cells, results);
            self.report(world, tally);
        }
    }

    fn report(self, world: &mut World, tally: Tally) {
        match world.unread.innermost() {
            Some(rounds) => rounds.borrow_mut().entry(self).or_default().add(tally),
            None if tally.count > 0 => world.console.notice(&self.notice(&tally)),
            None => {}
        }
    }

    fn notice(self, tally: &Tally) -> String {
        let Self { function, sought, advice } = self;
        let shown = tally.texts.iter().take(MOST_SHOWN).map(|text| Value::from(&**text).excerpt());
        let more = (tally.texts.len() > MOST_SHOWN).then(|| "...".into());
        let texts = Vec::from_iter(shown.chain(more)).join(", ");
        let advice = if tally.has_digits { advice } else { "" };
        let cells = counted(tally.count, "cell");
        format!("`{function}` found no {sought} in {cells}, and gave null: {texts}{advice}")
    }
}

#[derive(Default)]
struct Tally {
    count: usize,
    /// The first few in sorted order, which does not depend on how the rows were divided.
    texts: Vec<String>,
    has_digits: bool,
}

impl Tally {
    fn add_cells(&mut self, cells: &Value, results: &Value) {
        let (Some(cells), Some(results)) = (cells.as_cells(), results.as_cells()) else {
            if results.is_null() && !cells.is_null() {
                self.add_text(&cells.to_string());
            }
            return;
        };
        let (cells, results) = (cells.elements(), results.elements());
        let (Elements::Texts(texts), Ok(results)) = (&*cells, results.as_column()) else {
            return cells.iter().zip(results.iter()).for_each(|(cell, result)| {
                checkpoint();
                with_stack(|| self.add_cells(&cell, &result))
            });
        };
        let texts = texts.borrowed();
        let parts = parallel::each(parallel::runs(0..results.len(), WORTH_THREADS), |rows| {
            let is_missing = |&row: &usize| match &results {
                jme_columns::Column::Floats(floats) => floats[row].is_null(),
                _ => results.get(row).is_null(),
            };
            let mut part = Self::default();
            let unread =
                rows.filter(is_missing).filter_map(|row| texts.dictionary.text(texts.codes[row]));
            unread.for_each(|text| part.add_text(text));
            part
        });
        parts.into_iter().for_each(|part| self.merge(part));
    }

    fn add_text(&mut self, text: &str) {
        self.count += 1;
        self.has_digits = self.has_digits || text.bytes().any(|byte| byte.is_ascii_digit());
        self.keep(text);
    }

    fn keep(&mut self, text: &str) {
        if let Err(place @ ..=MOST_SHOWN) =
            self.texts.binary_search_by(|kept| kept.as_str().cmp(text))
        {
            self.texts.insert(place, text.into());
            self.texts.truncate(MOST_SHOWN + 1);
        }
    }

    fn merge(&mut self, other: Self) {
        self.count += other.count;
        self.has_digits |= other.has_digits;
        other.texts.iter().for_each(|text| self.keep(text));
    }
}

/// The calls of one function, in the order that a round makes them.
#[derive(Default)]
struct Calls {
    tallies: Vec<Tally>,
    made_in_round: usize,
}

impl Calls {
    fn add(&mut self, tally: Tally) {
        match self.tallies.get_mut(self.made_in_round) {
            Some(earlier) => earlier.merge(tally),
            None => self.tallies.push(tally),
        }
        self.made_in_round += 1;
    }
}

type Rounds = RefCell<IndexMap<Reading, Calls, foldhash::fast::FixedState>>;

#[derive(Default)]
pub struct Gathering(Rc<Rounds>);

impl Gathering {
    /// Gives the notices, or hands them on to a gathering further out.
    pub fn finish(self, world: &mut World) {
        let rounds = self.0.take();
        drop(self);
        for (reading, calls) in rounds {
            calls.tallies.into_iter().for_each(|tally| reading.report(world, tally));
        }
    }
}

/// The gatherings that have been started, innermost last.
#[derive(Default)]
pub struct Unread(Vec<Weak<Rounds>>);

impl Unread {
    pub fn gather(&mut self) -> Gathering {
        let gathering = Gathering::default();
        self.0.retain(|rounds| rounds.strong_count() > 0);
        self.0.push(Rc::downgrade(&gathering.0));
        gathering
    }

    fn innermost(&self) -> Option<Rc<Rounds>> {
        self.0.iter().rev().find_map(Weak::upgrade)
    }

    pub fn start_round(&self) {
        if let Some(rounds) = self.innermost() {
            rounds.borrow_mut().values_mut().for_each(|calls| calls.made_in_round = 0);
        }
    }

    /// Forgets what the innermost gathering has counted, because that work is to be done again.
    pub fn start_again(&self) {
        self.innermost().inspect(|rounds| rounds.borrow_mut().clear());
    }

    /// How many cells the innermost gathering has counted.
    pub fn count(&self) -> usize {
        self.innermost().map_or(0, |rounds| {
            rounds.borrow().values().flat_map(|calls| &calls.tallies).map(|tally| tally.count).sum()
        })
    }
}

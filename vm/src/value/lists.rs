//! Vectors of vectors whose items all lie in one array, as a file's lists do.
//!
//! A question about millions of short lists seldom looks at one alone, so a cell becomes a vector
//! only when it is first read. Vectors are changed through any reference to them, so that one is
//! kept, and every later read of the cell gives it again, even from a copy of the column.
//! This storage is never written to: a store into it first makes general values of it.

use std::borrow::Cow;
use std::cell::{OnceCell, RefCell};
use std::ops::Range;
use std::rc::Rc;

use foldhash::HashMap;
use jme_columns::NO_POSITION;

use super::{Elements, Value, release};

/// Which of the items a cell holds, or `None` if it is missing.
type Cell = Option<Range<u32>>;

#[derive(Debug)]
pub struct Lists {
    source: Rc<Source>,
    /// Which cell of the source each element is. `None` stands for all of them, in order.
    chosen: Option<Vec<u32>>,
    values: OnceCell<Vec<Value>>,
}

#[derive(Debug)]
struct Source {
    items: Elements,
    cells: Vec<Cell>,
    /// The cells that have been read.
    vectors: RefCell<HashMap<u32, Value>>,
}

impl Source {
    fn range(&self, cell: u32) -> Cell {
        self.cells.get(cell as usize)?.clone()
    }

    fn items_of(&self, cell: u32) -> Option<Elements> {
        self.range(cell).map(|range| self.items.slice(range.start as usize..range.end as usize))
    }

    fn value(&self, cell: u32) -> Value {
        let mut vectors = self.vectors.borrow_mut();
        vectors.entry(cell).or_insert_with(|| self.items_of(cell).into()).clone()
    }

    fn is_unchanged(&self) -> bool {
        let is_as_made = |(&cell, vector): (&u32, &Value)| {
            let (Some(made), Some(vector)) = (self.items_of(cell), vector.as_cells()) else {
                return true;
            };
            let now = vector.elements();
            let shown = |value: Value| value.repr_in_full();
            std::mem::discriminant(&made) == std::mem::discriminant(&*now)
                && made.iter().map(shown).eq(now.iter().map(shown))
        };
        self.vectors.borrow().iter().all(is_as_made)
    }
}

impl Drop for Source {
    fn drop(&mut self) {
        release::children(self.vectors.get_mut().values_mut());
    }
}

impl Lists {
    /// Each range must lie within `items`.
    pub fn new(mut items: Elements, cells: Vec<Cell>) -> Self {
        items.share();
        let source = Rc::new(Source { items, cells, vectors: RefCell::default() });
        Self { source, chosen: None, values: OnceCell::new() }
    }

    pub(super) fn len(&self) -> usize {
        self.chosen.as_ref().map_or(self.source.cells.len(), Vec::len)
    }

    fn cell(&self, position: usize) -> Option<u32> {
        match &self.chosen {
            Some(chosen) => chosen.get(position).copied(),
            None => (position < self.len()).then_some(position as u32),
        }
    }

    pub(super) fn get(&self, position: usize) -> Option<Value> {
        self.cell(position).map(|cell| self.source.value(cell))
    }

    /// Every element, for work that has no faster way.
    pub fn values(&self) -> &[Value] {
        self.values.get_or_init(|| (0..self.len()).filter_map(|at| self.get(at)).collect())
    }

    /// The vectors that have been made so far, which alone can have been given other values to hold.
    pub(super) fn vectors_made(&self) -> Vec<Value> {
        self.source.vectors.borrow().values().cloned().collect()
    }

    pub fn are_present(&self) -> impl Iterator<Item = bool> {
        (0..self.len()).map(|at| self.cell(at).and_then(|cell| self.source.range(cell)).is_some())
    }

    pub(super) fn gather(&self, positions: impl Iterator<Item = usize>) -> Self {
        let chosen = positions.map(|at| self.cell(at).unwrap_or(NO_POSITION)).collect();
        Self { source: self.source.clone(), chosen: Some(chosen), values: OnceCell::new() }
    }

    /// The array of items and each element's part of it, unless a program has changed some list. The
    /// check looks at each vector that was made, so it also declines if those are many.
    pub fn packed(&self) -> Option<(&Elements, Cow<'_, [Cell]>)> {
        let source = &self.source;
        let has_few_vectors = source.vectors.borrow().len() <= 100 + source.cells.len() / 100;
        (has_few_vectors && source.is_unchanged()).then_some(())?;
        let cells = match &self.chosen {
            Some(chosen) => chosen.iter().map(|&cell| source.range(cell)).collect(),
            None => Cow::Borrowed(&source.cells[..]),
        };
        Some((&source.items, cells))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample() -> Elements {
        let cells = vec![Some(0..2), None, Some(2..2), Some(2..3)];
        Elements::Lists(Lists::new(vec![1_i64, 2, 3].into(), cells).into())
    }

    fn is_packed(elements: &Elements) -> bool {
        matches!(elements, Elements::Lists(lists) if lists.packed().is_some())
    }

    #[test]
    fn a_change_to_a_list_shows_in_every_copy_of_its_cell() {
        let lists = sample();
        let copy = lists.gather(&[3, 0, 9, 0]);
        let first = lists.get(0).unwrap();
        assert!(is_packed(&copy));
        first.as_cells().unwrap().elements_mut().set(1, Value::Int(7));
        assert!(!is_packed(&copy));
        assert_eq!(Value::from(copy).repr(), "[[3],[1,7],null,[1,7]]");
    }

    #[test]
    fn a_store_leaves_copies_alone() {
        let (original, mut changed) = (sample(), sample().slice(1..4));
        changed.set(0, Value::Int(5));
        changed.push(Value::Null);
        assert_eq!(Value::from(changed).repr(), "[5,[],[3],null]");
        let mut shorter = original.clone();
        assert_eq!(shorter.pop().unwrap().repr(), "[3]");
        assert_eq!((shorter.len(), original.len()), (3, 4));
    }
}

//! The summaries that `summarize` has worked out so far, which a later one reads as `.total`.
//!
//! They are not columns, since each is one value and not one for every row. The table that is being
//! summarized only points at the vectors in which the results collect, and they are searched when a
//! name turns out to be no column's. So a summary that uses none of them pays nothing.

use std::rc::{Rc, Weak};

use crate::value::{Text, Value, Vector};

#[derive(Debug)]
pub struct Summaries {
    names: Vec<Text>,
    /// A result may hold its own group, as `{rows: .}` does, so a strong reference could be a cycle.
    results: Weak<Vector>,
}

impl Summaries {
    /// `results` has a vector for each name, to which the value for each group is added in turn.
    pub fn new(names: Vec<Text>, results: &Rc<Vector>) -> Self {
        Self { names, results: Rc::downgrade(results) }
    }

    pub(super) fn includes(&self, name: &Text) -> bool {
        self.names.contains(name)
    }

    /// Gives `None` unless that summary has been worked out for the group.
    pub(super) fn get(&self, name: &Text, group: usize) -> Option<Value> {
        let position = self.names.iter().position(|each| each == name)?;
        let values = self.results.upgrade()?.elements().get(position)?;
        values.as_cells()?.elements().get(group)
    }
}

//! Hands on a column's rows before its type is settled, for a [scan](crate::scan).
//!
//! Only the values leave. The evidence and the dictionary stay, so that at the end of the file the
//! verdict and the notices are those of a column that was kept whole.

use jme_columns::{Column, ColumnType, DateKind};

use super::store::Store;
use super::{ColumnBuilder, State};
use crate::cells::Rules;
use crate::cells::reading::Reading;

/// The guesses on which rows have been handed on.
pub struct Handed {
    height: usize,
    reading: Reading,
    date_kind: DateKind,
    /// What a bare `NA` was taken for, if there has been one.
    keeps_na: Option<bool>,
    pub has_finite_float: bool,
}

impl ColumnBuilder {
    pub(super) fn handed_height(&self) -> usize {
        self.handed.as_ref().map_or(0, |handed| handed.height)
    }

    /// How many rows it holds.
    pub fn waiting(&self) -> usize {
        self.store.height()
    }

    /// Gives up the rows that it holds, as the type that fits them and all before them.
    pub fn take_rows(&mut self, rules: &Rules) -> Column<'static> {
        let reading = self.plan.reading;
        let handed = self.handed.get_or_insert(Handed {
            height: 0,
            reading,
            date_kind: self.date_kind,
            keeps_na: None,
            has_finite_float: false,
        });
        handed.height += self.store.height();
        handed.has_finite_float |= self.store.has_finite_float();
        let mut rows = match &mut self.store {
            Store::Typed(Column::Nulls(height)) => {
                Column::nulls(reading.column_type(), std::mem::take(height))
            }
            Store::Typed(column) => std::mem::take(column),
            Store::Texts(texts) => {
                if texts.first_bare_na.is_some() {
                    handed.keeps_na.get_or_insert_with(|| {
                        self.keeps_na.unwrap_or_else(|| texts.holds_codes(rules))
                    });
                }
                texts.take_rows(handed.keeps_na == Some(true))
            }
        };
        self.give_kind(&mut rows, rules);
        rows
    }

    /// Whether all the rows so far have been read in the same way.
    pub fn is_steady(&self) -> bool {
        self.state != State::Stale
            && self.handed.as_ref().is_none_or(|handed| {
                (handed.reading, handed.date_kind) == (self.plan.reading, self.date_kind)
            })
    }

    /// Whether no cell has had a value so far.
    pub fn is_blank(&self) -> bool {
        self.plan.reading.column_type() == ColumnType::Null
    }

    /// Whether it holds an Int that a flat array cannot.
    pub fn has_smallest_int(&self) -> bool {
        !self.evidence.smallest_ints.is_empty()
    }

    /// Once the column is settled, gives whether the rows that were handed on were right. It also
    /// fixes what a bare `NA` means, for any further pass.
    pub fn confirm(&mut self, rules: &Rules) -> bool {
        if let Store::Texts(texts) = &self.store {
            self.keeps_na = Some(texts.holds_codes(rules));
        }
        let assumed = self.handed.as_ref().and_then(|handed| handed.keeps_na);
        self.is_steady() && assumed.is_none_or(|assumed| self.keeps_na == Some(assumed))
    }
}

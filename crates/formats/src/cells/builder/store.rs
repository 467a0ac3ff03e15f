//! A column's values so far. Text has a form of its own while it is read, because it must
//! remember where each text was first seen, and what a bare `NA` means is not known yet.

use jme_columns::Column;

use crate::cells::Rules;
use crate::cells::piece::Values;
use crate::cells::text::TextColumn;

pub enum Store {
    Typed(Column<'static>),
    Texts(Box<TextColumn>),
}

impl Default for Store {
    fn default() -> Self {
        Self::Typed(Column::default())
    }
}

impl Store {
    pub fn height(&self) -> usize {
        match self {
            Self::Typed(column) => column.len(),
            Self::Texts(texts) => texts.height(),
        }
    }

    pub fn has_finite_float(&self) -> bool {
        matches!(self, Self::Typed(Column::Floats(floats)) if floats.iter().any(|each| each.is_finite()))
    }

    /// The values must be of the store's type, unless either side holds nothing but `null`.
    /// `forecast` is the height that the whole column is expected to have.
    pub fn append(&mut self, values: Values, forecast: usize, worker: usize, rules: &Rules) {
        match (&mut *self, values) {
            (Self::Typed(column), Values::Typed(more)) => column.append(&more, forecast),
            (Self::Texts(texts), Values::Typed(nulls)) => texts.add_nulls(nulls.len()),
            (Self::Texts(texts), Values::Words(words)) => {
                texts.add(&words, forecast, worker, rules)
            }
            (Self::Typed(nulls), Values::Words(words)) => {
                let mut texts = Box::<TextColumn>::default();
                texts.add_nulls(nulls.len());
                texts.add(&words, forecast, worker, rules);
                *self = Self::Texts(texts);
            }
        }
    }
}

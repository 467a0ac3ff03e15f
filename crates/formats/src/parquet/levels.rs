//! The levels of a factor, which other tools call ordered categories.
//!
//! Parquet has no place for them. pyarrow and pandas mark a column as ordered, and put all of its
//! categories, in order, in each chunk's dictionary page. Polars lists them beside the schema. JME
//! reads either and writes both, so its own files have their levels even if they have no rows.

use std::sync::OnceLock;

use jme_columns::{Column, Dictionary, Texts};
use parquet::column::page::{Page, PageReader};

/// The levels of a column that is marked as ordered, once they are known. They are `None` if the
/// file has lost them.
#[derive(Default)]
pub struct Order(OnceLock<Option<Dictionary>>);

impl Order {
    /// From a [`list`].
    pub fn listed(list: &[u8]) -> Self {
        let parse = || {
            let (mut rest, mut levels) = (str::from_utf8(list).ok()?, Dictionary::of_levels([]));
            while !rest.is_empty() {
                let (length, after) = rest.split_once(';')?;
                let level;
                (level, rest) = after.split_at_checked(length.parse().ok()?)?;
                levels.intern(level);
            }
            Some(levels)
        };
        Self(parse().into())
    }

    /// Some of the column's rows as a factor, unless their order is lost or they are not text.
    /// `chunks` gives the pages of the whole column, so that every batch gets the same levels.
    pub fn apply(
        &self,
        rows: &Column,
        chunks: impl Iterator<Item = Option<Box<dyn PageReader>>>,
    ) -> Option<Column<'static>> {
        let Column::Texts(texts) = rows else { return None };
        let levels = self.0.get_or_init(|| from_pages(chunks)).as_ref()?;
        Some(Column::Texts(Texts::new(texts.codes_among(levels).ok()?, levels.clone())))
    }
}

/// Each level after its length in bytes, as in `3;low4;high`.
pub fn list(levels: &Dictionary) -> String {
    levels.texts().fold(String::new(), |list, level| list + &format!("{};{level}", level.len()))
}

/// If the dictionary pages differ, the writer made each from its own rows, and they say nothing.
fn from_pages(chunks: impl Iterator<Item = Option<Box<dyn PageReader>>>) -> Option<Dictionary> {
    let mut entries = None;
    for pages in chunks {
        jme_base::checkpoint();
        if let Some(Page::DictionaryPage { buf, num_values: 1.., .. }) =
            pages?.get_next_page().ok()?
            && *entries.get_or_insert_with(|| buf.clone()) != buf
        {
            return None;
        }
    }
    let (mut rest, mut levels) =
        (entries.as_deref().unwrap_or_default(), Dictionary::of_levels([]));
    while !rest.is_empty() {
        let length = u32::from_le_bytes(*rest.split_off(..4)?.first_chunk()?);
        levels.intern(str::from_utf8(rest.split_off(..length as usize)?).ok()?);
    }
    Some(levels)
}

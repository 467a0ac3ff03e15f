//! What one file proves about a column, for the other files that are read with it.
//!
//! A file can leave open what its cells mean, as one with the single date `03/04/2024` does. If
//! the files that do settle the matter agree, it is read again by their *convention*.

use super::Mark;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Convention {
    Decimal(Mark),
    DayFirst,
    MonthFirst,
    /// The column is text, in which a word such as `N/A` is a value.
    Text,
    /// The column is text made of codes such as `DE`, among which even `NA` is a value.
    Codes,
}

/// What reading a column in one file showed.
#[derive(Clone, Copy, Debug)]
pub enum Finding {
    Proves(Convention),
    /// The values could be different under these conventions.
    DependsOn(&'static [Convention]),
}

impl Convention {
    pub fn is_text(self) -> bool {
        matches!(self, Self::Text | Self::Codes)
    }

    /// The convention that holds for all the files, unless they prove none or contradict each other.
    pub fn agreed(findings: impl Iterator<Item = Finding> + Clone) -> Option<Self> {
        let mut proven = findings.filter_map(|finding| match finding {
            Finding::Proves(convention) => Some(convention),
            Finding::DependsOn(_) => None,
        });
        let first = proven.clone().next()?;
        if proven.clone().all(|convention| convention == first) {
            return Some(first);
        }
        // Text in any file makes text of the whole column.
        proven.any(Self::is_text).then_some(Self::Text)
    }
}

impl Finding {
    pub fn depends_on(self, convention: Convention) -> bool {
        matches!(self, Self::DependsOn(conventions) if conventions.contains(&convention))
    }
}

//! The options that the readers share.

use foldhash::HashMap;
use jme_base::Outcome;
use jme_base::wording::listed;
use jme_columns::ColumnType;

use super::cells::{Convention, Mark};
use super::origin::Origin;

/// Where an option is `None`, the reader guesses.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub header: Option<bool>,
    /// How many lines come before the table.
    pub skip: Option<usize>,
    /// How many rows come between the header and the data.
    pub skip_below: Option<usize>,
    /// Which of the tables that lie one below another, from 1.
    pub table: Option<usize>,
    /// Whether there may be notes below the table.
    pub notes: Option<bool>,
    /// What stands for a missing value, besides an empty cell.
    pub na: Option<Vec<String>>,
    /// The markers in `na` that were given as numbers, which match however a cell spells them.
    pub na_numbers: Vec<f64>,
    pub types: Types,
    pub date_format: Option<String>,
    pub decimal: Option<Mark>,
    pub columns: Option<Vec<String>>,
    /// The file is one of several, so another may have a column that `columns:` or `types:` names.
    pub may_lack_columns: bool,
    /// What the other files have proved about the columns that this one leaves in doubt.
    pub conventions: HashMap<String, Convention>,
}

#[derive(Clone, Debug, Default)]
pub enum Types {
    #[default]
    Guessed,
    All(ColumnType),
    Each(Vec<(String, ColumnType)>),
}

impl ReadOptions {
    /// Whether every column is to be text. A row of words is then no sign of a header or of units.
    pub fn wants_text(&self) -> bool {
        matches!(self.types, Types::All(ColumnType::String))
    }

    /// Whether a table ends where another starts. A program that asks for the rows as they
    /// stand gets them all.
    pub fn parts_tables(&self) -> bool {
        self.table.is_some()
            || self.notes != Some(false) && self.header != Some(false) && !self.wants_text()
    }

    /// The options for telling tables apart, which must not depend on how one of them is read.
    pub fn guessing_layout(&self) -> Self {
        Self { skip: self.skip, table: self.table, na: self.na.clone(), ..Self::default() }
    }

    /// The type that `types:` gives a column.
    pub fn asked_type(&self, name: &str) -> Option<ColumnType> {
        match &self.types {
            Types::Guessed => None,
            Types::All(column_type) => Some(*column_type),
            Types::Each(types) => types.iter().find(|each| each.0 == name).map(|each| each.1),
        }
    }

    /// Adds a column to those that `types:` makes text.
    pub fn ask_for_text(&mut self, name: &str) {
        let asked = (name.to_owned(), ColumnType::String);
        match &mut self.types {
            Types::Guessed => self.types = Types::Each(vec![asked]),
            Types::Each(types) => types.push(asked),
            Types::All(_) => {}
        }
    }

    /// The positions of the columns to read, in the order asked for. Fails if `columns:` or
    /// `types:` names one that is not there.
    pub fn select(&self, names: &[String], origin: &Origin) -> Outcome<Vec<usize>> {
        let find = |option: &str, name: &String| {
            names.iter().position(|each| each == name).ok_or_else(|| {
                let names = || names.iter().map(String::as_str);
                (origin.fault(format!("it has no column `{name}`, which `{option}:` names")))
                    .with_help(format!("it has {}", listed(names())))
                    .suggesting(name, names())
            })
        };
        if let Types::Each(types) = &self.types
            && !self.may_lack_columns
        {
            types.iter().try_for_each(|(name, _)| find("types", name).map(drop))?;
        }
        match &self.columns {
            // With none of the columns, the file's rows would vanish.
            Some(chosen) if self.may_lack_columns && chosen.iter().any(|it| names.contains(it)) => {
                Ok(chosen.iter().filter_map(|name| find("columns", name).ok()).collect())
            }
            Some(chosen) => chosen.iter().map(|name| find("columns", name)).collect(),
            None => Ok((0..names.len()).collect()),
        }
    }
}

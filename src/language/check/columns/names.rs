//! The names that a table's columns, its group keys or a map's keys may have.

use std::rc::Rc;

use foldhash::fast::RandomState;
use indexmap::IndexSet;

/// A set that would grow past this is left open instead. Each verb copies a set, so the limit keeps
/// the time of the pass in step with the length of the program.
pub const MOST_NAMES: usize = 1000;

/// Which names there may be besides the known ones. Each case allows all that those before it do.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Others {
    #[default]
    None,
    /// Names with a dot. A reader that is asked for a nested column gives its fields, as
    /// `home.city`.
    Dotted,
    Any,
}

/// The default is the set that is surely empty.
#[derive(Clone, Default)]
pub struct Names {
    known: Rc<IndexSet<Rc<str>, RandomState>>,
    others: Others,
}

impl Names {
    pub fn unknown() -> Self {
        Self::default().open()
    }

    /// The names of a real table, however many it has.
    pub fn exactly<'n>(names: impl IntoIterator<Item = &'n str>) -> Self {
        Self { known: Rc::new(names.into_iter().map(Rc::from).collect()), others: Others::None }
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.known.iter().map(|name| &**name)
    }

    pub fn is_open(&self) -> bool {
        self.others == Others::Any
    }

    pub fn lists(&self, name: &str) -> bool {
        self.known.contains(name)
    }

    pub fn allows(&self, name: &str) -> bool {
        self.lists(name) || self.is_open() || self.others == Others::Dotted && name.contains('.')
    }

    pub fn allowing(self, others: Others) -> Self {
        Self { others: self.others.max(others), ..self }
    }

    pub fn open(self) -> Self {
        self.allowing(Others::Any)
    }

    /// Adds a name. One that is not known could be any.
    pub fn with(mut self, name: Option<&str>) -> Self {
        match name {
            Some(name) if self.lists(name) => self,
            Some(name) if self.known.len() < MOST_NAMES => {
                Rc::make_mut(&mut self.known).insert(name.into());
                self
            }
            _ => self.open(),
        }
    }

    pub fn union(self, other: &Self) -> Self {
        match Rc::ptr_eq(&self.known, &other.known) {
            true => self,
            false => other.iter().map(Some).fold(self, Self::with),
        }
        .allowing(other.others)
    }

    /// Takes out the names that `unwanted` lists. Any others that it allows may be there still.
    pub fn without(mut self, unwanted: &Self) -> Self {
        Rc::make_mut(&mut self.known).retain(|name| !unwanted.lists(name));
        self
    }

    /// Narrows an open set whose names must all be among `columns`.
    pub fn among(self, columns: &Self) -> Self {
        if self.is_open() && !columns.is_open() { columns.clone() } else { self }
    }

    /// Gives each name that is known what `new_name` makes of it.
    pub fn renamed(&self, mut new_name: impl FnMut(&str) -> Option<String>) -> Self {
        let empty = Self::default().allowing(self.others);
        self.iter().fold(empty, |names, name| names.with(new_name(name).as_deref()))
    }
}

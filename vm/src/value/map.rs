//! Maps from strings to values, in the order that keys were first added.

use indexmap::IndexMap;

use super::text::{Borrowed, ByStoredHash};
use super::{Text, Value, release};

#[derive(Clone, Debug, Default)]
pub struct Map {
    entries: IndexMap<Text, Value, ByStoredHash>,
    /// A test's or a model's result prints as this, until a change might make it untrue.
    report: Option<Text>,
}

impl Map {
    pub fn with_capacity(capacity: usize) -> Self {
        let entries = IndexMap::with_capacity_and_hasher(capacity, ByStoredHash::default());
        Self { entries, report: None }
    }

    pub fn with_report(mut self, report: Text) -> Self {
        self.report = Some(report);
        self
    }

    pub fn report(&self) -> Option<&Text> {
        self.report.as_ref()
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    #[inline(always)]
    fn position(&self, key: &Text) -> Option<usize> {
        let guess = key.last_position().get() as usize;
        match self.entries.get_index(guess) {
            Some((found, _)) if !found.hashes_differ(key) && found == key => Some(guess),
            _ => self.search(key),
        }
    }

    #[inline(never)]
    fn search(&self, key: &Text) -> Option<usize> {
        self.entries.get_index_of(key).inspect(|&position| key.last_position().set(position as u32))
    }

    #[inline(always)]
    pub fn get(&self, key: &Text) -> Option<&Value> {
        Some(self.entries.get_index(self.position(key)?)?.1)
    }

    pub fn find(&self, key: &str) -> Option<&Value> {
        self.entries.get(&Borrowed(key))
    }

    #[inline(always)]
    pub fn get_mut(&mut self, key: &Text) -> Option<&mut Value> {
        let position = self.position(key)?;
        self.report = None;
        Some(self.entries.get_index_mut(position)?.1)
    }

    #[inline]
    pub fn insert(&mut self, key: Text, value: Value) {
        self.report = None;
        self.entries.insert(key, value);
    }

    pub fn remove(&mut self, key: &Text) -> Option<Value> {
        self.report = None;
        self.entries.shift_remove(key)
    }

    pub fn keys(&self) -> impl ExactSizeIterator<Item = &Text> {
        self.entries.keys()
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&Text, &Value)> {
        self.entries.iter()
    }
}

impl<K: Into<Text>> FromIterator<(K, Value)> for Map {
    fn from_iter<I: IntoIterator<Item = (K, Value)>>(entries: I) -> Self {
        let entries = entries.into_iter().map(|(key, value)| (key.into(), value)).collect();
        Self { entries, report: None }
    }
}

impl Drop for Map {
    fn drop(&mut self) {
        release::children(self.entries.values_mut());
    }
}

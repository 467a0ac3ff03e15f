//! Maps from strings to values, in the order that keys were first added.

use indexmap::IndexMap;

use super::text::{Borrowed, ByStoredHash};
use super::{Text, Value, release};

#[derive(Clone, Debug, Default)]
pub struct Map {
    entries: IndexMap<Text, Value, ByStoredHash>,
}

impl Map {
    pub fn with_capacity(capacity: usize) -> Self {
        Self { entries: IndexMap::with_capacity_and_hasher(capacity, ByStoredHash::default()) }
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    #[inline]
    pub fn get(&self, key: &Text) -> Option<&Value> {
        self.entries.get(key)
    }

    pub fn find(&self, key: &str) -> Option<&Value> {
        self.entries.get(&Borrowed(key))
    }

    #[inline]
    pub fn get_mut(&mut self, key: &Text) -> Option<&mut Value> {
        self.entries.get_mut(key)
    }

    #[inline]
    pub fn insert(&mut self, key: Text, value: Value) {
        self.entries.insert(key, value);
    }

    pub fn remove(&mut self, key: &Text) -> Option<Value> {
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
        Self { entries: entries.into_iter().map(|(key, value)| (key.into(), value)).collect() }
    }
}

impl Drop for Map {
    fn drop(&mut self) {
        release::children(self.entries.values_mut());
    }
}

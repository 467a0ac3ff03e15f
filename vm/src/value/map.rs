//! Maps from strings to values, in the order that keys were first added.
//!
//! The entries are kept in a list. A small map, such as a record, is searched from the start. A
//! larger one adds a hash index of positions in the list. Removing a key from it leaves a gap, so
//! that the other positions stay valid, and the list is compacted once more than half is gaps.
//!
//! The result of a test or a model is a map with a [`Report`]. Every change drops the report, since
//! it might no longer be true, and from then on the map prints like any other.

use std::cell::Cell;
use std::rc::Rc;

use hashbrown::HashTable;

use super::{Report, Text, Value, release};

/// The most entries that are searched one by one.
const SMALL: usize = 8;

type Entry = (Option<Text>, Value);

#[derive(Clone, Debug, Default)]
pub struct Map {
    /// An entry with no key is a gap, left by a removal.
    entries: Vec<Entry>,
    /// Positions in `entries`. It is empty while there are at most [`SMALL`] entries.
    index: HashTable<u32>,
    gaps: u32,
    /// The position that the last search found. It is tried first, because code such as
    /// `m[k] = m[k] + 1` asks for the same key twice in a row.
    recent: Cell<u32>,
    report: Option<Rc<Report>>,
}

impl Map {
    pub fn with_capacity(capacity: usize) -> Self {
        let (entries, index) = (Vec::with_capacity(capacity), HashTable::new());
        Self { entries, index, gaps: 0, recent: Cell::new(0), report: None }
    }

    pub fn with_report(mut self, report: Report) -> Self {
        self.report = Some(Rc::new(report));
        self
    }

    pub fn forget_report(&mut self) {
        self.report = None;
    }

    #[inline(always)]
    pub fn report(&self) -> Option<&Report> {
        self.report.as_deref()
    }

    pub fn len(&self) -> usize {
        self.entries.len() - self.gaps as usize
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The lookup for an inline cache: gives the value at the position `position`, if its key is the
    /// same string object as `key`. No characters are compared, so an equal key may still miss.
    #[inline(always)]
    pub(crate) fn cached(&self, key: &Text, position: u32) -> Option<&Value> {
        let (found, value) = self.entries.get(position as usize)?;
        found.as_ref()?.is(key).then_some(value)
    }

    /// A map with a report always misses, so that the general path drops the report.
    #[inline(always)]
    pub(crate) fn cached_mut(&mut self, key: &Text, position: u32) -> Option<&mut Value> {
        let (found, value) = self.entries.get_mut(position as usize)?;
        (found.as_ref()?.is(key) && self.report.is_none()).then_some(value)
    }

    /// For the native tier to measure.
    #[cfg(feature = "jit")]
    pub(crate) fn parts(&self) -> (&Vec<Entry>, &Option<Rc<Report>>) {
        (&self.entries, &self.report)
    }

    /// The position of the key that was last found or added.
    pub(crate) fn recent(&self) -> u32 {
        self.recent.get()
    }

    #[inline(always)]
    fn position(&self, key: &Text) -> Option<usize> {
        let recent = self.recent() as usize;
        match self.entries.get(recent) {
            Some((Some(found), _)) if found == key => Some(recent),
            _ => self.search(key),
        }
    }

    #[inline(never)]
    fn search(&self, key: &Text) -> Option<usize> {
        let has_key = |position: usize| self.entries[position].0.as_ref() == Some(key);
        let position = match self.entries.len() {
            length @ ..=SMALL => (0..length).find(|&position| has_key(position))?,
            _ => *self.index.find(key.stored_hash(), |&at| has_key(at as usize))? as usize,
        };
        self.recent.set(position as u32);
        Some(position)
    }

    #[inline(always)]
    pub fn get(&self, key: &Text) -> Option<&Value> {
        Some(&self.entries.get(self.position(key)?)?.1)
    }

    pub fn find(&self, key: &str) -> Option<&Value> {
        self.get(&key.into())
    }

    #[inline(always)]
    pub fn get_mut(&mut self, key: &Text) -> Option<&mut Value> {
        let position = self.position(key)?;
        self.report = None;
        Some(&mut self.entries.get_mut(position)?.1)
    }

    #[inline]
    pub fn insert(&mut self, key: Text, value: Value) {
        match self.get_mut(&key) {
            Some(present) => *present = value,
            None => self.add(key, value),
        }
    }

    /// Appends an entry without searching. The caller must know that the map lacks the key.
    pub(crate) fn add(&mut self, key: Text, value: Value) {
        self.report = None;
        self.recent.set(self.entries.len() as u32);
        self.entries.push((Some(key), value));
        match self.entries.len() {
            ..=SMALL => {}
            length => self.index_from(if length == SMALL + 1 { 0 } else { length - 1 }),
        }
    }

    /// Adds the entries from the position `first` onwards to the index.
    fn index_from(&mut self, first: usize) {
        let hash = |&at: &u32| self.entries[at as usize].0.as_ref().map_or(0, Text::stored_hash);
        for position in first as u32..self.entries.len() as u32 {
            self.index.insert_unique(hash(&position), position, hash);
        }
    }

    pub fn remove(&mut self, key: &Text) -> Option<Value> {
        self.report = None;
        let position = self.position(key)?;
        let (_, value) = std::mem::take(&mut self.entries[position]);
        if let Ok(entry) = self.index.find_entry(key.stored_hash(), |&at| at as usize == position) {
            entry.remove();
        }
        self.gaps += 1;
        if self.gaps as usize > self.len() || self.entries.len() <= SMALL {
            self.entries.retain(|(key, _)| key.is_some());
            (self.gaps, self.index) = (0, HashTable::new());
            if self.entries.len() > SMALL {
                self.index_from(0);
            }
        }
        Some(value)
    }

    pub fn keys(&self) -> impl Iterator<Item = &Text> {
        self.iter().map(|(key, _)| key)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Text, &Value)> {
        self.entries.iter().filter_map(|(key, value)| Some((key.as_ref()?, value)))
    }
}

impl<K: Into<Text>> FromIterator<(K, Value)> for Map {
    fn from_iter<I: IntoIterator<Item = (K, Value)>>(entries: I) -> Self {
        let entries = entries.into_iter();
        let mut map = Self::with_capacity(entries.size_hint().0);
        entries.for_each(|(key, value)| map.insert(key.into(), value));
        map
    }
}

impl Drop for Map {
    fn drop(&mut self) {
        release::children(self.entries.iter_mut().map(|(_, value)| value));
    }
}

#[cfg(test)]
mod tests {
    use indexmap::IndexMap;

    use super::*;

    #[test]
    fn a_map_keeps_order_as_it_grows_and_shrinks() {
        let (mut map, mut model, mut seed) = (Map::default(), IndexMap::new(), 1_u64);
        for step in 0..20_000_usize {
            seed = seed * 16807 % 2_147_483_647;
            let key = format!("{:0>1$}", seed % 40, 6 + seed as usize % 2 * 2);
            // Phases of mostly adding and of only removing cross the small size both ways.
            if step / 400 % 2 == 0 && !seed.is_multiple_of(7) {
                map.insert(key.as_str().into(), step.into());
                model.insert(key, step.to_string());
            } else {
                let removed = map.remove(&key.as_str().into());
                assert_eq!(removed.map(|value| value.to_string()), model.shift_remove(&key));
            }
            let entries = map.iter().map(|(key, value)| (key.to_string(), value.to_string()));
            assert!(entries.eq(model.clone()) && map.len() == model.len());
        }
    }
}

//! Strings. A short one takes a single allocation, and each remembers its hash, so a map
//! key is hashed once however often it is used. Each also remembers where it was last found
//! in a map, so a repeated lookup, like a record's field, is usually one comparison.

use std::cell::Cell;
use std::hash::{BuildHasher, BuildHasherDefault, Hash, Hasher};
use std::rc::Rc;
use std::{fmt, ops};

use compact_str::CompactString;

#[derive(Clone)]
pub struct Text(Rc<Contents>);

struct Contents {
    /// Zero until it is first needed.
    hash: Cell<u32>,
    last_position: Cell<u32>,
    characters: CompactString,
}

impl Text {
    #[inline]
    fn new(characters: CompactString) -> Self {
        Self(Rc::new(Contents { hash: Cell::new(0), last_position: Cell::new(0), characters }))
    }

    #[inline]
    pub fn as_str(&self) -> &str {
        &self.0.characters
    }

    #[inline]
    pub fn joined(first: &str, second: &str) -> Self {
        let mut characters = CompactString::with_capacity(first.len() + second.len());
        characters.push_str(first);
        characters.push_str(second);
        Self::new(characters)
    }

    #[inline(always)]
    pub(super) fn last_position(&self) -> &Cell<u32> {
        &self.0.last_position
    }

    /// A text that has not been hashed yet differs from all that have.
    #[inline(always)]
    pub(super) fn hashes_differ(&self, other: &Self) -> bool {
        self.0.hash.get() != other.0.hash.get()
    }

    /// Grows in place when nobody else holds the text, which keeps `s = s + piece` linear.
    #[inline]
    pub fn append(&mut self, suffix: &str) {
        match Rc::get_mut(&mut self.0) {
            Some(contents) => {
                contents.hash.set(0);
                contents.characters.push_str(suffix);
            }
            None => *self = Self::joined(self, suffix),
        }
    }
}

#[inline]
fn hash_of(characters: &str) -> u32 {
    let hash = foldhash::fast::FixedState::default().hash_one(characters);
    (hash ^ hash >> 32) as u32
}

impl Hash for Text {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        if self.0.hash.get() == 0 {
            self.0.hash.set(hash_of(self));
        }
        state.write_u32(self.0.hash.get());
    }
}

/// Finds a [`Text`] in a table without making one.
pub(super) struct Borrowed<'a>(pub &'a str);

impl Hash for Borrowed<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u32(hash_of(self.0));
    }
}

impl indexmap::Equivalent<Text> for Borrowed<'_> {
    fn equivalent(&self, key: &Text) -> bool {
        self.0 == key.as_str()
    }
}

/// Passes on the hash that a text already has.
#[derive(Default)]
pub(super) struct StoredHash(u64);

pub(super) type ByStoredHash = BuildHasherDefault<StoredHash>;

impl Hasher for StoredHash {
    #[inline]
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        self.0 ^= foldhash::fast::FixedState::default().hash_one(bytes);
    }

    #[inline]
    fn write_u32(&mut self, hash: u32) {
        // A table takes its index from the low bits and a tag from the high ones.
        self.0 = u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    }
}

impl PartialEq for Text {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0) || self.as_str() == other.as_str()
    }
}

impl Eq for Text {}

impl ops::Deref for Text {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        self.as_str()
    }
}

impl From<&str> for Text {
    #[inline]
    fn from(characters: &str) -> Self {
        Self::new(characters.into())
    }
}

impl From<String> for Text {
    fn from(characters: String) -> Self {
        Self::new(characters.into())
    }
}

impl fmt::Display for Text {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(self)
    }
}

impl fmt::Debug for Text {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.as_str().fmt(formatter)
    }
}

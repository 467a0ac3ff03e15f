//! Vectors of repeated text: each element is a code in a dictionary.
//!
//! The dictionary is that of [`jme_columns`], so a reader's is taken over as it is and a kernel
//! on any thread can borrow it. A program needs a [`Text`], though, which is made the first time
//! that an entry is read and is then kept.

use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::Deref;
use std::rc::Rc;

use super::text::ByStoredHash;
use super::{Buffer, Code, Nullable, Text, Value};

/// Hashing a text of this many bytes costs more than looking up the hash that it remembers.
const WORTH_REMEMBERING: usize = 128;

#[derive(Clone, Debug, Default)]
pub struct Dictionary {
    entries: jme_columns::Dictionary,
    /// The entries that have been read as values, by code.
    cache: RefCell<Vec<Option<Text>>>,
}

impl Dictionary {
    /// The string with that code, or `null`.
    #[inline]
    pub(super) fn value(&self, code: Code) -> Value {
        if let Some(Some(text)) = self.cache.borrow().get(code.0 as usize) {
            return text.clone().into();
        }
        if code.is_null() { Value::Null } else { self.first_value(code) }
    }

    #[inline(never)]
    fn first_value(&self, code: Code) -> Value {
        let Some(text) = self.entries.text(code) else { return Value::Null };
        let mut cache = self.cache.borrow_mut();
        cache.resize(self.entries.len(), None);
        cache[code.0 as usize].insert(text.into()).clone().into()
    }
}

impl From<jme_columns::Dictionary> for Dictionary {
    fn from(entries: jme_columns::Dictionary) -> Self {
        Self { entries, cache: RefCell::default() }
    }
}

impl Deref for Dictionary {
    type Target = jme_columns::Dictionary;

    fn deref(&self) -> &Self::Target {
        &self.entries
    }
}

#[derive(Clone, Debug, Default)]
pub struct Texts {
    pub codes: Buffer<Code>,
    pub dictionary: Rc<Dictionary>,
}

impl Texts {
    /// Gives `None` unless every value is a string or `null`.
    pub fn from_values(values: &[Value]) -> Option<Self> {
        let mut dictionary = jme_columns::Dictionary::default();
        // One long string that fills a column must not be read again for every row.
        let mut long = HashMap::<&Text, Code, ByStoredHash>::default();
        let codes = values.iter().map(|value| match value {
            Value::Null => Some(Code::NULL),
            Value::String(text) if text.len() < WORTH_REMEMBERING => Some(dictionary.intern(text)),
            Value::String(text) => {
                Some(*long.entry(text).or_insert_with(|| dictionary.intern(text)))
            }
            _ => None,
        });
        Some(jme_columns::Texts::new(codes.collect::<Option<_>>()?, dictionary).into())
    }

    /// The same elements, in the form that the kernels take.
    pub fn borrowed(&self) -> jme_columns::Texts<'_> {
        let dictionary = Cow::Borrowed(&self.dictionary.entries);
        jme_columns::Texts { codes: Cow::Borrowed(&self.codes), dictionary }
    }

    /// Other elements from the same dictionary.
    pub fn with_codes(&self, codes: Buffer<Code>) -> Self {
        Self { codes, dictionary: self.dictionary.clone() }
    }

    /// Whether work is better done once per dictionary entry than once per element.
    pub fn is_dense(&self) -> bool {
        self.borrowed().is_dense()
    }

    pub(super) fn extend(&mut self, more: &Self) {
        if Rc::ptr_eq(&self.dictionary, &more.dictionary) {
            return self.codes.extend(more.codes.iter().copied());
        }
        self.codes.extend(Rc::make_mut(&mut self.dictionary).entries.recode(&more.borrowed()));
    }

    /// The code under which to store a value, or `None` if the vector needs general storage.
    /// Texts that are overwritten stay in the dictionary, so once it has far more entries than
    /// the vector has elements it takes no more.
    pub(super) fn encode_update(&mut self, value: &Value) -> Option<Code> {
        match value {
            _ if self.dictionary.is_ordered() => self.dictionary.code_of(value),
            _ if self.dictionary.len() > 2 * self.codes.len() + 16 => None,
            Value::Null => Some(Code::NULL),
            Value::String(text) => Some(match self.dictionary.find(text) {
                Some(code) => code,
                None => Rc::make_mut(&mut self.dictionary).entries.intern(text),
            }),
            _ => None,
        }
    }
}

impl From<jme_columns::Texts<'_>> for Texts {
    fn from(texts: jme_columns::Texts) -> Self {
        let dictionary = texts.dictionary.into_owned().into();
        Self { codes: texts.codes.into_owned().into(), dictionary: Rc::new(dictionary) }
    }
}

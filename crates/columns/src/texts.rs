//! Dictionary encoding. Each distinct text of a column is stored once, and a cell is the number
//! of its text, so the kernels compare and move small integers instead of strings.
//!
//! A *factor* is such a column whose dictionary is marked as ordered. The dictionary's texts are
//! then its *levels*, and sort as their codes do. Whatever shares the dictionary is a factor too,
//! so selecting rows keeps the levels with no further work.

use std::borrow::Cow;
use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::fast::FixedState;
use hashbrown::HashTable;

use rayon::prelude::*;

use crate::{Nullable, parallel};

const WORTH_SORTING_IN_PARALLEL: usize = 1 << 14;

/// The position of a text in its [`Dictionary`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Code(pub u32);

impl Nullable for Code {
    const NULL: Self = Self(u32::MAX);

    #[inline(always)]
    fn is_null(&self) -> bool {
        *self == Self::NULL
    }
}

/// Holds no text twice, so equal codes mean equal texts. It may hold texts that no cell uses,
/// since a subset of a column shares the whole column's dictionary.
#[derive(Clone, Debug, Default)]
pub struct Dictionary {
    /// The texts, end to end in the order of their codes.
    characters: String,
    /// Where each text ends in `characters`.
    ends: Vec<usize>,
    /// Each code with the hash of its text, which lets the table grow without reading the texts.
    index: HashTable<(u32, Code)>,
    is_ordered: bool,
}

#[inline]
fn hash_of(text: &str) -> u32 {
    FixedState::default().hash_one(text) as u32
}

/// The table takes a slot from the low bits of a hash and a tag from the high ones, so both
/// halves must be filled.
#[inline]
fn widened(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Dictionary {
    /// The levels of a factor. A text that is repeated has the place where it first comes.
    pub fn of_levels<'text>(levels: impl IntoIterator<Item = &'text str>) -> Self {
        let mut dictionary = Self { is_ordered: true, ..Self::default() };
        for level in levels {
            dictionary.intern(level);
        }
        dictionary
    }

    /// Whether it holds the levels of a factor.
    pub fn is_ordered(&self) -> bool {
        self.is_ordered
    }

    /// The same texts under the same codes, as plain text.
    pub fn unordered(&self) -> Self {
        Self { is_ordered: false, ..self.clone() }
    }

    /// Whether it has all the texts of `other`, in the same order among themselves.
    pub fn includes_in_order(&self, other: &Self) -> bool {
        let mut own = self.texts();
        std::ptr::eq(self, other) || other.texts().all(|text| own.any(|each| each == text))
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// A copy to which some texts can be added without its being copied again. A large one is
    /// copied on two cores.
    pub fn copy_with_room(&self) -> Self {
        let texts = || {
            let mut characters = String::with_capacity(self.characters.len() / 8 * 9);
            let mut ends = Vec::with_capacity(self.len() / 8 * 9);
            characters.push_str(&self.characters);
            ends.extend_from_slice(&self.ends);
            (characters, ends)
        };
        let ((characters, ends), index) = match self.len() {
            ..crate::WORTH_THREADS => (texts(), self.index.clone()),
            _ => rayon::join(texts, || self.index.clone()),
        };
        Self { characters, ends, index, ..*self }
    }

    /// The code of the text, which is added if it is new.
    #[inline]
    pub fn intern(&mut self, text: &str) -> Code {
        let hash = hash_of(text);
        self.find_hashed(text, hash).unwrap_or_else(|| {
            let code = Code(self.len() as u32);
            self.characters.push_str(text);
            self.ends.push(self.characters.len());
            self.index.insert_unique(widened(hash), (hash, code), |&(hash, _)| widened(hash));
            code
        })
    }

    #[inline]
    pub fn find(&self, text: &str) -> Option<Code> {
        self.find_hashed(text, hash_of(text))
    }

    #[inline]
    fn find_hashed(&self, text: &str, hash: u32) -> Option<Code> {
        let is_it = |&(_, code): &(u32, Code)| {
            self.characters.as_bytes()[self.range(code.0 as usize)] == *text.as_bytes()
        };
        self.index.find(widened(hash), is_it).map(|&(_, code)| code)
    }

    #[inline]
    fn range(&self, position: usize) -> Range<usize> {
        position.checked_sub(1).map_or(0, |previous| self.ends[previous])..self.ends[position]
    }

    /// Gives `None` for the null code.
    #[inline]
    pub fn text(&self, code: Code) -> Option<&str> {
        let position = code.0 as usize;
        (position < self.len()).then(|| &self.characters[self.range(position)])
    }

    /// Every text, in the order of their codes.
    pub fn texts(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        (0..self.len()).map(|position| &self.characters[self.range(position)])
    }

    /// The position that sorting would give each text, in the order of their codes.
    pub fn ranks(&self) -> Vec<u32> {
        if self.is_ordered {
            return (0..self.len() as u32).collect();
        }
        // The first 16 bytes as a number settle nearly every comparison, with no look at the texts.
        let opening = |text: &str| {
            let mut bytes = [0; 16];
            bytes.iter_mut().zip(text.bytes()).for_each(|(place, byte)| *place = byte);
            u128::from_be_bytes(bytes)
        };
        let mut entries: Vec<_> = self.texts().map(opening).zip((0..).map(Code)).collect();
        let compare = |first: &(u128, Code), second: &(u128, Code)| {
            first.0.cmp(&second.0).then_with(|| self.text(first.1).cmp(&self.text(second.1)))
        };
        match entries.len() {
            ..WORTH_SORTING_IN_PARALLEL => entries.sort_unstable_by(compare),
            _ => entries.par_sort_unstable_by(compare),
        }
        let mut ranks = vec![0; entries.len()];
        (0..).zip(entries).for_each(|(rank, (_, code))| ranks[code.0 as usize] = rank);
        ranks
    }

    /// The codes that the cells of another column have in this dictionary, which gains any of
    /// their texts that it lacks.
    pub fn recode(&mut self, cells: &Texts) -> impl Iterator<Item = Code> {
        // Where texts repeat, each is looked up once and its new code is remembered.
        let mut known = vec![Code::NULL; if cells.is_dense() { cells.dictionary.len() } else { 0 }];
        cells.codes.iter().map(move |&code| {
            let mut intern =
                || cells.dictionary.text(code).map_or(Code::NULL, |text| self.intern(text));
            match known.get_mut(code.0 as usize) {
                Some(known) if known.is_null() => {
                    *known = intern();
                    *known
                }
                Some(known) => *known,
                None => intern(),
            }
        })
    }
}

/// A column of text.
#[derive(Clone, Debug, Default)]
pub struct Texts<'a> {
    pub codes: Cow<'a, [Code]>,
    pub dictionary: Cow<'a, Dictionary>,
}

impl Texts<'_> {
    pub fn new(codes: Vec<Code>, dictionary: Dictionary) -> Self {
        Self { codes: Cow::Owned(codes), dictionary: Cow::Owned(dictionary) }
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = Option<&str>> {
        self.codes.iter().map(|&code| self.dictionary.text(code))
    }

    /// The levels, if it is a factor.
    pub fn levels(&self) -> Option<&Dictionary> {
        self.dictionary.is_ordered.then_some(&self.dictionary)
    }

    /// The codes that the cells have among some levels. Fails with the first row that is no level.
    pub fn codes_among(&self, levels: &Dictionary) -> Result<Vec<Code>, usize> {
        let find = |code| self.dictionary.text(code).and_then(|text| levels.find(text));
        let new_code = |code| find(code).unwrap_or(Code::NULL);
        let codes = if self.is_dense() {
            let known = parallel::map(self.dictionary.len(), |code| new_code(Code(code as u32)));
            let known = |code: Code| *known.get(code.0 as usize).unwrap_or(&Code::NULL);
            parallel::map(self.codes.len(), |row| known(self.codes[row]))
        } else {
            parallel::map(self.codes.len(), |row| new_code(self.codes[row]))
        };
        let mut pairs = codes.iter().zip(self.codes.iter());
        pairs.position(|(new, old)| new.is_null() && !old.is_null()).map_or(Ok(codes), Err)
    }

    /// Whether work is better done once for each text of the dictionary than once for each cell.
    pub fn is_dense(&self) -> bool {
        self.dictionary.len() <= self.codes.len()
    }

    /// The dictionary in order, with `None` in place of each text that no cell holds.
    pub fn used(&self) -> impl Iterator<Item = Option<&str>> {
        let mut is_used = vec![false; self.dictionary.len()];
        for code in self.codes.iter().filter(|code| !code.is_null()) {
            is_used[code.0 as usize] = true;
        }
        self.dictionary.texts().zip(is_used).map(|(text, is_used)| is_used.then_some(text))
    }

    /// The same cells over a dictionary of their own, which holds only the texts that they use.
    /// They sort as they did, but a factor loses the levels that it does not use.
    pub fn compacted(&self) -> Texts<'static> {
        let mut dictionary = Dictionary::default();
        if self.dictionary.is_ordered {
            let mut used = self.codes.to_vec();
            used.sort_unstable_by_key(|code| code.0);
            used.dedup();
            dictionary = Dictionary::of_levels(
                used.into_iter().filter_map(|code| self.dictionary.text(code)),
            );
        }
        let codes = dictionary.recode(self).collect();
        Texts::new(codes, dictionary)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_text_keeps_its_code_as_the_dictionary_grows() {
        let texts: Vec<_> = (0..5000).map(|n| "é".repeat(n % 3) + &"1".repeat(n / 3)).collect();
        let mut dictionary = Dictionary::default();
        for (code, text) in (0..5000).cycle().zip(texts.iter().chain(&texts)) {
            assert_eq!(dictionary.intern(text), Code(code));
        }
        assert!(dictionary.texts().eq(&texts));
        assert_eq!((dictionary.find("2"), dictionary.text(Code::NULL)), (None, None));
    }

    #[test]
    fn a_factor_keeps_its_order_when_it_is_compacted() {
        let levels = Dictionary::of_levels(["low", "middle", "low", "high"]);
        let compacted = Texts::new(vec![Code(2), Code::NULL, Code(0)], levels.clone()).compacted();
        assert!(compacted.iter().eq([Some("high"), None, Some("low")]));
        assert!(compacted.levels().unwrap().texts().eq(["low", "high"]));
        assert_eq!(compacted.dictionary.ranks(), [0, 1]);
        assert_eq!(compacted.codes_among(&levels), Ok(vec![Code(2), Code::NULL, Code(0)]));
        assert_eq!(compacted.codes_among(&Dictionary::of_levels(["high"])), Err(2));
    }

    #[test]
    fn compacting_keeps_the_cells_and_drops_the_unused_texts() {
        let mut dictionary = Dictionary::default();
        let [_, b, c, _] = ["a", "b", "c", "d"].map(|text| dictionary.intern(text));
        for codes in [vec![c, Code::NULL, b], vec![c, c, Code::NULL, b, c]] {
            let texts = Texts::new(codes, dictionary.clone());
            assert!(texts.compacted().iter().eq(texts.iter()));
            assert!(texts.compacted().dictionary.texts().eq(["c", "b"]));
        }
    }
}

//! Text cells on their way from a worker to a column.
//!
//! A `Text` cannot cross threads. So each worker numbers the distinct texts that it meets, and
//! sends the numbers along with just the texts that it has not sent before.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use jme_vm::value::{Code, Nullable};

use super::{Cell, Rules, trimmed};

/// An unquoted `NA`, whose meaning depends on the rest of the column.
pub const BARE_NA: Code = Code(u32::MAX - 1);

/// Past either of these the texts are hardly repeating, and remembering them wastes memory.
const MOST_TEXTS: usize = 1 << 18;
const MOST_BYTES: usize = 1 << 24;

/// One worker's memory of one column.
#[derive(Default)]
pub struct Interner {
    table: HashTable<Entry>,
    characters: String,
    hasher: RandomState,
}

#[derive(Clone, Copy)]
struct Entry {
    start: u32,
    end: u32,
    code: Code,
}

#[derive(Default)]
pub struct Words {
    pub codes: Vec<Code>,
    /// How many of the worker's earlier numbers still hold. The new texts follow on from them.
    pub known: usize,
    characters: String,
    /// For each new text, where it ends and the line that it was first seen on.
    news: Vec<(usize, usize)>,
    pub first_bare_na: Option<usize>,
}

impl Words {
    /// Each with its line.
    pub fn new_texts(&self) -> impl Iterator<Item = (&str, usize)> {
        let starts = [0].into_iter().chain(self.news.iter().map(|&(end, _)| end));
        starts.zip(&self.news).map(|(start, &(end, line))| (&self.characters[start..end], line))
    }
}

impl Interner {
    pub(super) fn read<'a>(
        &mut self,
        cells: impl Iterator<Item = Cell<'a>>,
        rules: &Rules,
    ) -> Words {
        if self.table.len() > MOST_TEXTS || self.characters.len() > MOST_BYTES {
            self.table.clear();
            self.characters.clear();
        }
        let start = self.characters.len();
        let mut words = Words { known: self.table.len(), ..Words::default() };
        words.codes.reserve(cells.size_hint().0);
        for cell in cells {
            let code = match (&rules.options.na, cell.text) {
                (_, "") if !cell.is_quoted => Code::NULL,
                (None, "NA") if !cell.is_quoted => {
                    words.first_bare_na.get_or_insert(cell.line);
                    BARE_NA
                }
                (Some(markers), text) if markers.iter().any(|each| each == trimmed(text)) => {
                    Code::NULL
                }
                (_, text) => self.intern(text, |end| words.news.push((end - start, cell.line))),
            };
            words.codes.push(code);
        }
        words.characters = self.characters[start..].to_owned();
        words
    }

    #[inline(always)]
    fn intern(&mut self, text: &str, on_new: impl FnOnce(usize)) -> Code {
        let Self { table, characters, hasher } = self;
        let hash = hasher.hash_one(text.as_bytes());
        if let Some(entry) = table.find(hash, |entry| entry.bytes(characters) == text.as_bytes()) {
            return entry.code;
        }
        let (start, code) = (characters.len() as u32, Code(table.len() as u32));
        characters.push_str(text);
        let entry = Entry { start, end: characters.len() as u32, code };
        table.insert_unique(hash, entry, |entry| hasher.hash_one(entry.bytes(characters)));
        on_new(characters.len());
        code
    }
}

impl Entry {
    #[inline(always)]
    fn bytes(self, characters: &str) -> &[u8] {
        &characters.as_bytes()[self.start as usize..self.end as usize]
    }
}

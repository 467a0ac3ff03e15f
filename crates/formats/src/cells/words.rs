//! Text cells on their way from a worker to a column.
//!
//! Workers that shared one dictionary would have to lock it. So each numbers the distinct texts
//! that it meets, and sends those codes along with just the texts that it has not sent before. The
//! thread that builds the column then looks each text up once per worker, not once per cell.

use foldhash::HashMap;
use jme_columns::{Code, Nullable};

use super::{Cell, Rules, trimmed};

/// An unquoted `NA`, whose meaning depends on the rest of the column.
pub const BARE_NA: Code = Code(u32::MAX - 1);

/// Past either of these limits the texts are hardly repeating, and remembering them wastes memory.
pub const MOST_TEXTS: usize = 1 << 18;
const MOST_BYTES: usize = 1 << 24;

/// The texts that one worker has met in one column. Unlike a dictionary, it may forget them.
#[derive(Default)]
pub struct Interner {
    short: HashMap<Packed, Code>,
    long: HashMap<Box<str>, Code>,
    /// The length of all the long texts together.
    long_bytes: usize,
}

/// A text of up to 15 bytes as two numbers, which are compared with no look elsewhere in memory.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Packed(u64, u64);

impl Packed {
    /// The bytes are fetched in reads that may overlap, and the length goes in the top byte. For
    /// example, `abcde` is read as `abcd` and `bcde`, and `ab` as `a`, `b` and `b`.
    #[inline(always)]
    pub fn of(bytes: &[u8]) -> Option<Self> {
        let length = (bytes.len() as u64) << 56;
        if let (Some(&start), Some(&end)) = (bytes.first_chunk(), bytes.last_chunk()) {
            // The byte that makes way for the length is among the first eight too.
            return (bytes.len() < 16)
                .then(|| Self(u64::from_le_bytes(start), u64::from_le_bytes(end) >> 8 | length));
        }
        let word = match (bytes.first_chunk(), bytes.last_chunk(), bytes) {
            (Some(&start), Some(&end), _) => {
                u64::from(u32::from_le_bytes(start)) << 32 | u64::from(u32::from_le_bytes(end))
            }
            (_, _, []) => 0,
            _ => {
                let [first, middle, last] =
                    [0, bytes.len() / 2, bytes.len() - 1].map(|at| u64::from(bytes[at]));
                first << 16 | middle << 8 | last
            }
        };
        Some(Self(word, length))
    }
}

#[derive(Default)]
pub struct Words {
    pub codes: Vec<Code>,
    /// How many of the worker's earlier codes still hold. The new texts are numbered on from there.
    pub known: usize,
    characters: String,
    /// For each new text, where it ends and the line that it was first seen on.
    new_ends: Vec<(usize, usize)>,
    pub first_bare_na: Option<usize>,
}

impl Words {
    /// The texts that the worker had not sent before, each with the line that it was first seen on.
    pub fn new_texts(&self) -> impl Iterator<Item = (&str, usize)> {
        let starts = [0].into_iter().chain(self.new_ends.iter().map(|&(end, _)| end));
        starts.zip(&self.new_ends).map(|(start, &(end, line))| (&self.characters[start..end], line))
    }
}

impl Interner {
    pub(super) fn read<'a>(
        &mut self,
        cells: impl Iterator<Item = Cell<'a>>,
        rules: &Rules,
    ) -> Words {
        if self.len() > MOST_TEXTS || self.long_bytes > MOST_BYTES {
            self.short.clear();
            self.long.clear();
            self.long_bytes = 0;
        }
        let mut words = Words { known: self.len(), ..Words::default() };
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
                (_, text) => self.find(text).unwrap_or_else(|| {
                    words.characters.push_str(text);
                    words.new_ends.push((words.characters.len(), cell.line));
                    self.add(text)
                }),
            };
            words.codes.push(code);
        }
        words
    }

    fn len(&self) -> usize {
        self.short.len() + self.long.len()
    }

    #[inline(always)]
    fn find(&self, text: &str) -> Option<Code> {
        match Packed::of(text.as_bytes()) {
            Some(packed) => self.short.get(&packed).copied(),
            None => self.long.get(text).copied(),
        }
    }

    fn add(&mut self, text: &str) -> Code {
        let code = Code(self.len() as u32);
        match Packed::of(text.as_bytes()) {
            Some(packed) => self.short.insert(packed, code),
            None => {
                self.long_bytes += text.len();
                self.long.insert(text.into(), code)
            }
        };
        code
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn texts_that_differ_in_one_byte_or_in_length_stay_apart() {
        let of_length = |length: usize| {
            (0..1 << length).map(move |bits: u32| {
                (0..length).map(|bit| if bits >> bit & 1 == 0 { 'a' } else { 'b' }).collect()
            })
        };
        let texts: Vec<String> = (1..=16).flat_map(of_length).collect();
        let cells = texts.iter().chain(&texts).map(|text| Cell { text, ..Cell::default() });
        let words = Interner::default().read(cells, &Rules::default());
        let codes = (0..texts.len() as u32).map(Code);
        assert!(words.codes.iter().copied().eq(codes.clone().chain(codes)));
        assert!(words.new_texts().map(|(text, _)| text).eq(&texts));
    }
}

//! Splitting a column of text into several columns, or into a column of lists.
//!
//! Each distinct text is split once. Its pieces go into the dictionaries of the new columns, and the
//! rows then gather their codes. A dictionary can be built by only one thread, so the threads share
//! out the columns, and each splits all of the texts for itself.

use crate::select::item_or_null;
use crate::{
    Code, Column, Dictionary, Lists, MAX_ELEMENTS, Nullable, Texts, WORTH_THREADS, parallel,
};

/// `count` columns, with `null` where a cell has too few pieces. The error is the first row that
/// has too many. `separator` must not be empty.
pub fn separated(
    texts: &Texts,
    separator: &str,
    count: usize,
) -> Result<Vec<Texts<'static>>, usize> {
    if !texts.is_dense() {
        return separated(&texts.compacted(), separator, count);
    }
    let dictionary = &*texts.dictionary;
    let threads =
        if dictionary.len() < WORTH_THREADS / 8 { 1 } else { rayon::current_num_threads() };
    let mut shares =
        parallel::each(parallel::runs(0..count, count.div_ceil(threads).max(1)), |columns| {
            let mut share = Share::new(columns, count, dictionary.len());
            for (code, text) in (0..).map(Code).zip(dictionary.texts()) {
                jme_base::checkpoint();
                match *separator.as_bytes() {
                    [byte] => share.add(code, split_at_byte(text, byte)),
                    _ => share.add(code, text.split(separator)),
                }
            }
            share
        });
    // A text that no row holds may be too long without harm.
    let too_long = shares.last_mut().map(|last| std::mem::take(&mut last.too_long));
    if let Some(too_long) = too_long.filter(|codes| !codes.is_empty()) {
        let is_too_long = |code: &Code| too_long.binary_search(&code.0).is_ok();
        texts.codes.iter().position(is_too_long).map_or(Ok(()), Err)?;
    }
    let column = |(codes, dictionary): (Vec<Code>, Dictionary)| {
        let of_row = |row: usize| item_or_null(&codes, texts.codes[row].0);
        Texts::new(parallel::map(texts.codes.len(), of_row), dictionary)
    };
    Ok(shares.into_iter().flat_map(|share| share.columns).map(column).collect())
}

/// The pieces of each cell as a list, unless there are too many for one array. Equal cells have the
/// same range of the items. `separator` must not be empty.
pub fn listed(texts: &Texts, separator: &str) -> Option<Lists<'static>> {
    if !texts.is_dense() {
        return listed(&texts.compacted(), separator);
    }
    let (mut codes, mut pieces, mut ranges) = (Vec::new(), Dictionary::default(), Vec::new());
    for text in texts.dictionary.texts() {
        jme_base::checkpoint();
        let start = codes.len();
        (start + text.len() < MAX_ELEMENTS).then_some(())?;
        match *separator.as_bytes() {
            [byte] => codes.extend(split_at_byte(text, byte).map(|piece| pieces.intern(piece))),
            _ => codes.extend(text.split(separator).map(|piece| pieces.intern(piece))),
        }
        ranges.push(start as u32..codes.len() as u32);
    }
    let cell = |row: usize| ranges.get(texts.codes[row].0 as usize).cloned();
    let cells = parallel::map(texts.codes.len(), cell);
    Some(Lists { items: Column::Texts(Texts::new(codes, pieces)), cells })
}

/// Cells are short, so a plain loop is done before the standard library's search has set out. A
/// separator of one byte is ASCII, and so never lies inside a character.
fn split_at_byte(text: &str, separator: u8) -> impl Iterator<Item = &str> {
    let mut start = 0;
    text.as_bytes().split(move |&byte| byte == separator).map(move |bytes| {
        let piece = &text[start..start + bytes.len()];
        start += bytes.len() + 1;
        piece
    })
}

/// The adjacent columns that one thread builds.
struct Share {
    /// How many pieces belong to the columns before these.
    skipped: usize,
    /// For each column, the code of its piece of every distinct text, and its dictionary.
    columns: Vec<(Vec<Code>, Dictionary)>,
    is_last: bool,
    /// The codes of the texts that go on past the last column, in order.
    too_long: Vec<u32>,
}

impl Share {
    fn new(own: std::ops::Range<usize>, count: usize, texts: usize) -> Self {
        let (skipped, is_last) = (own.start, own.end == count);
        let columns = own.map(|_| (Vec::with_capacity(texts), Dictionary::default())).collect();
        Self { skipped, columns, is_last, too_long: Vec::new() }
    }

    #[inline]
    fn add<'a>(&mut self, code: Code, pieces: impl Iterator<Item = &'a str>) {
        let mut pieces = pieces.skip(self.skipped);
        for (codes, dictionary) in &mut self.columns {
            codes.push(pieces.next().map_or(Code::NULL, |piece| dictionary.intern(piece)));
        }
        if self.is_last && pieces.next().is_some() {
            self.too_long.push(code.0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_columns_hold_what_splitting_each_cell_gives() {
        for (seed, height) in (0..).zip([0, 1, 9, 300, WORTH_THREADS / 4]) {
            let mut random = fastrand::Rng::with_seed(seed);
            for separator in ["-", "é", "--"] {
                let mut dictionary = Dictionary::default();
                dictionary.intern(&separator.repeat(9));
                let mut cell = |row: usize| match random.usize(..5) {
                    0 => Code::NULL,
                    pieces => {
                        let pieces = [&format!("ü{row}"), "", "b", "c"][..pieces].join(separator);
                        dictionary.intern(&pieces)
                    }
                };
                let texts = Texts::new((0..height).map(&mut cell).collect(), dictionary);
                let columns = separated(&texts, separator, 4).unwrap();
                assert_eq!(columns.len(), 4);
                for (position, column) in columns.iter().enumerate() {
                    let pieces = texts.iter().map(|cell| cell?.split(separator).nth(position));
                    assert!(column.iter().eq(pieces));
                }
                let is_long = |cell: Option<&str>| cell.is_some_and(|cell| cell.ends_with('c'));
                assert_eq!(separated(&texts, separator, 3).err(), texts.iter().position(is_long));
            }
        }
    }
}

//! Computing a number or a Bool from each cell of a column of text.

use crate::{Code, Nullable, Texts, WORTH_THREADS, parallel, select};

/// What `compute` gives for each cell, and `null` for a missing one. Each distinct text is
/// computed once, and so `compute` may also be given a text that no cell holds.
pub fn each_text<T>(texts: &Texts, compute: impl Fn(&str) -> T + Sync) -> Vec<T>
where
    T: Nullable + Send + Sync,
{
    let (codes, dictionary) = (&texts.codes[..], &*texts.dictionary);
    let of_code = |code| dictionary.text(code).map_or(T::NULL, &compute);
    // Going through the dictionary reads the texts in the order in which they lie in memory.
    if dictionary.len() > codes.len() {
        return each_position(codes.len(), |row| of_code(codes[row]));
    }
    let results = each_position(dictionary.len(), |position| of_code(Code(position as u32)));
    parallel::map(codes.len(), |row| select::item_or_null(&results, codes[row].0))
}

/// As [`parallel::map`], for work that may take long enough to need interrupting.
fn each_position<T: Nullable + Send>(length: usize, item: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let mut items = parallel::map(length, |_| T::NULL);
    parallel::each_part(&mut items, WORTH_THREADS, |start, items| {
        for (position, place) in (start..).zip(items) {
            jme_base::checkpoint();
            *place = item(position);
        }
    });
    items
}

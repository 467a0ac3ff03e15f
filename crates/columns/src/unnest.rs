//! Laying lists end to end, from the ranges that they take up in one array of items.

use std::ops::Range;

use crate::{NO_POSITION, WORTH_THREADS, parallel};

/// The items that a list holds, or `None` for a missing list.
type Cell = Option<Range<u32>>;

/// Where the rows of a long table come from.
pub struct Unnesting<'a> {
    cells: &'a [Cell],
    /// 1 if an empty or missing list still gets a row, and otherwise 0.
    least: usize,
    /// How many rows each morsel of the cells gives.
    heights: Vec<usize>,
    /// The items, if the lists follow one another and have a row for each item and no other.
    pub run: Option<Range<usize>>,
}

impl<'a> Unnesting<'a> {
    pub fn new(cells: &'a [Cell], keeps_empty: bool) -> Self {
        let least = usize::from(keeps_empty);
        let (heights, runs): (Vec<_>, Vec<_>) =
            parallel::each(cells.chunks(WORTH_THREADS), |cells| {
                let first = cells.iter().flatten().next().map_or(0, |first| first.start);
                let (mut height, mut end, mut follow) = (0, first, true);
                for cell in cells {
                    let items = cell.clone().unwrap_or(end..end);
                    height += items.len().max(least);
                    follow &= (items.start == end) & (items.len() >= least);
                    end = items.end;
                }
                (height, follow.then_some(first as usize..end as usize))
            })
            .into_iter()
            .unzip();
        let run = runs.into_iter().try_fold(0..0, |whole: Range<usize>, run| match run? {
            run if run.is_empty() => Some(whole),
            run if whole.is_empty() => Some(run),
            run => (run.start == whole.end).then_some(whole.start..run.end),
        });
        Self { cells, least, heights, run }
    }

    pub fn height(&self) -> usize {
        self.heights.iter().sum()
    }

    /// For each row, the position of its item.
    pub fn item_positions(&self) -> Vec<u32> {
        self.filled(0, |_, cell, rows| match cell.clone().filter(|items| !items.is_empty()) {
            Some(items) => rows.iter_mut().zip(items).for_each(|(row, item)| *row = item),
            None => rows.fill(NO_POSITION),
        })
    }

    /// For each row, the position of its list.
    pub fn list_positions(&self) -> Vec<u32> {
        self.filled(0, |position, _, rows| rows.fill(position as u32))
    }

    /// Each of `items`, as many times as its list has rows.
    pub fn repeated<T: Copy + Send + Sync>(&self, items: &[T]) -> Vec<T> {
        /// Most lists are short. Writing this many cells for each, some of which the next list then
        /// overwrites, avoids a branch on the length that the processor could not predict.
        const SHORT: usize = 4;
        let Some(&first) = items.first() else { return Vec::new() };
        let mut result = parallel::map(self.height(), |_| first);
        self.each_morsel(&mut result, |start, cells, mut rest| {
            for (cell, &item) in cells.iter().zip(&items[start..]) {
                let length = self.rows_of(cell);
                match rest.first_chunk_mut::<SHORT>() {
                    Some(short) if length <= SHORT => *short = [item; SHORT],
                    _ => rest[..length].fill(item),
                }
                rest = &mut rest[length..];
            }
        });
        result
    }

    fn rows_of(&self, cell: &Cell) -> usize {
        cell.as_ref().map_or(0, Range::len).max(self.least)
    }

    fn filled(&self, blank: u32, fill: impl Fn(usize, &Cell, &mut [u32]) + Sync) -> Vec<u32> {
        let mut positions = vec![blank; self.height()];
        self.each_morsel(&mut positions, |start, cells, mut rest| {
            for (position, cell) in (start..).zip(cells) {
                fill(position, cell, rest.split_off_mut(..self.rows_of(cell)).unwrap_or_default());
            }
        });
        positions
    }

    /// `work` is given the position of a morsel's first cell, its cells, and their rows.
    fn each_morsel<T: Send>(
        &self,
        mut rows: &mut [T],
        work: impl Fn(usize, &[Cell], &mut [T]) + Sync,
    ) {
        let parts = self.heights.iter().filter_map(|&height| rows.split_off_mut(..height));
        let morsels = (0..).step_by(WORTH_THREADS).zip(self.cells.chunks(WORTH_THREADS));
        parallel::each(morsels.zip(parts), |((start, cells), part)| work(start, cells, part));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_follow_their_lists_across_the_edges_of_morsels() {
        let mut end = 3;
        let cell = |position: usize| {
            let length = [2, 0, 1, 7, 3][position % 5];
            (position % 11 != 4).then(|| {
                end += length;
                end - length..end
            })
        };
        let cells: Vec<_> = (0..2 * WORTH_THREADS + 5).map(cell).collect();
        let reversed: Vec<_> = cells.iter().rev().cloned().collect();
        for (cells, keeps_empty, is_run) in
            [(&cells, false, true), (&cells, true, false), (&reversed, false, false)]
        {
            let (mut lists, mut items) = (Vec::new(), Vec::new());
            for (position, cell) in (0..).zip(cells) {
                let known = items.len();
                items.extend(cell.clone().unwrap_or_default());
                if keeps_empty && items.len() == known {
                    items.push(NO_POSITION);
                }
                lists.resize(items.len(), position);
            }
            let unnesting = Unnesting::new(cells, keeps_empty);
            assert!(unnesting.item_positions() == items && unnesting.list_positions() == lists);
            assert!(unnesting.repeated(&Vec::from_iter(0..cells.len() as u32)) == lists);
            assert_eq!(unnesting.run, is_run.then_some(3..3 + items.len()));
        }
    }
}

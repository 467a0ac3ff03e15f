//! A categorical variable, as a number for each row.

/// The level of each row, and the rows of each level. Levels are numbered from 0.
pub struct Grouping {
    codes: Vec<u32>,
    /// Level `l` has the rows `rows[starts[l]..starts[l + 1]]`, in order.
    rows: Vec<u32>,
    starts: Vec<usize>,
}

impl Grouping {
    /// There must be fewer than 2^32 rows.
    pub fn new(codes: Vec<u32>) -> Self {
        jme_base::checkpoint();
        let levels = codes.iter().max().map_or(0, |&highest| highest as usize + 1);
        let mut starts = vec![0; levels + 1];
        codes.iter().for_each(|&code| starts[code as usize] += 1);
        for level in 1..=levels {
            starts[level] += starts[level - 1];
        }
        // Each entry is now the end of its level. Filling from the back moves it to the start.
        let mut rows = vec![0; codes.len()];
        for (row, &code) in codes.iter().enumerate().rev() {
            starts[code as usize] -= 1;
            rows[starts[code as usize]] = row as u32;
        }
        Self { codes, rows, starts }
    }

    pub fn levels(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline(always)]
    pub(super) fn codes(&self) -> &[u32] {
        &self.codes
    }

    #[inline(always)]
    pub(super) fn level(&self, row: usize) -> usize {
        self.codes[row] as usize
    }

    pub(super) fn rows(&self, level: usize) -> impl ExactSizeIterator<Item = usize> + use<'_> {
        let range =
            if level < self.levels() { self.starts[level]..self.starts[level + 1] } else { 0..0 };
        self.rows[range].iter().map(|&row| row as usize)
    }
}

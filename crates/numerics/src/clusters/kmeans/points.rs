//! The points to be clustered, as one column for each coordinate.

use std::borrow::Cow;

/// The number of points whose distances are built up together, column by column, in the cache.
const STRIP: usize = 1024;

pub struct Points<'a> {
    columns: Vec<Cow<'a, [f64]>>,
}

impl<'a> Points<'a> {
    /// The columns must be equally long, and hold finite numbers.
    pub fn new(columns: impl IntoIterator<Item = &'a [f64]>) -> Self {
        Self { columns: columns.into_iter().map(Cow::Borrowed).collect() }
    }

    pub(super) fn len(&self) -> usize {
        self.columns.first().map_or(0, |column| column.len())
    }

    pub(super) fn columns(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.columns.iter().map(AsRef::as_ref)
    }

    pub(super) fn point(&self, row: usize) -> Vec<f64> {
        self.columns().map(|column| column[row]).collect()
    }

    pub(super) fn by_row(&self) -> Vec<f64> {
        crate::clusters::by_row(&self.columns)
    }

    pub(super) fn subset(&self, rows: &[usize]) -> Points<'static> {
        let gathered = |column: &[f64]| rows.iter().map(|&row| column[row]).collect();
        Points { columns: self.columns().map(gathered).collect() }
    }

    pub(super) fn squared_distances_to(&self, point: &[f64]) -> Vec<f64> {
        let mut distances = vec![0.0; self.len()];
        for (strip, start) in distances.chunks_mut(STRIP).zip((0..).step_by(STRIP)) {
            for (column, y) in self.columns().zip(point) {
                strip
                    .iter_mut()
                    .zip(&column[start..])
                    .for_each(|(sum, x)| *sum += (x - y) * (x - y));
            }
        }
        distances
    }

    pub(super) fn squared_distances_to_own(
        &self,
        centres: &[Vec<f64>],
        labels: &[u32],
    ) -> Vec<f64> {
        let distance = |(row, &label): (usize, &u32)| {
            let pairs = self.columns().zip(&centres[label as usize]);
            pairs.map(|(column, y)| (column[row] - y) * (column[row] - y)).sum()
        };
        labels.iter().enumerate().map(distance).collect()
    }
}

#[inline]
pub fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(x, y)| (x - y) * (x - y)).sum()
}

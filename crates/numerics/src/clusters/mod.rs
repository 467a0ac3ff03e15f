//! Finding groups of similar rows.
//!
//! [`distances`] measures every pair of rows, and [`hierarchy`] builds a tree from those measures.
//! [`kmeans`] needs only the distances from rows to centres, so it can take far more rows.

pub mod distances;
pub mod hierarchy;
pub mod kmeans;

/// The values of equally long columns, row by row.
fn by_row(columns: &[impl AsRef<[f64]>]) -> Vec<f64> {
    let height = columns.first().map_or(0, |column| column.as_ref().len());
    (0..height).flat_map(|row| columns.iter().map(move |column| column.as_ref()[row])).collect()
}

/// The position of the first of the smallest values, and that value.
fn first_smallest(values: impl IntoIterator<Item = f64>) -> (usize, f64) {
    let smaller =
        |best: (usize, f64), each: (usize, f64)| if each.1 < best.1 { each } else { best };
    values.into_iter().enumerate().fold((0, f64::INFINITY), smaller)
}

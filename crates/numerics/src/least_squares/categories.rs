//! The fast path for a model with many categories.
//!
//! A category's column is zero outside its own rows, and no row is in two categories of one variable.
//! If those columns are cleared first, each reflection touches only one category's rows and the
//! few other columns. With `a` and `b` for categories, that leaves
//!
//! ```text
//!        a  b  1  x  y
//!        *     *  *  *     a row for each category,
//!           *  *  *  *
//!              *  *  *     and a triangle for the other columns.
//!                 *  *
//!                    *
//! ```
//!
//! These rows have the same `R` as the data, however many rows that had. So they are put back in
//! the model's order of columns, and rotated into one triangle. Taken from the last category to the
//! first, each has only the few columns ahead of the categories to clear, and then finds its own
//! row of the triangle empty.

use std::ops::Range;

use multiversion::multiversion;

use super::column::Column;
use super::strip::{ROWS, Strip};
use super::triangle::{Triangle, absorb};
use crate::double_double::DoubleDouble;

const FEWEST_CATEGORIES: usize = 12;

/// The adjacent columns that this path would take as categories. It gives `None` if they are too
/// small a share of the columns to repay the second reduction.
pub fn find(columns: &[Column], height: usize) -> Option<Range<usize>> {
    let is_large = columns.len() >= FEWEST_CATEGORIES && height > columns.len();
    let run = longest_disjoint_run(is_large.then_some(columns)?, height);
    (run.len() >= FEWEST_CATEGORIES.max(columns.len() / 3)).then_some(run)
}

pub fn triangle(columns: &[Column], run: Range<usize>, height: usize) -> Triangle {
    let others: Vec<_> = columns[..run.start].iter().chain(&columns[run.end..]).collect();
    // A reduced row has its category's cell first.
    let in_model_order = |category: usize, reduced: &[DoubleDouble]| {
        let mut row = reduced[1..].to_vec();
        let cell = |position| if position == category { reduced[0] } else { DoubleDouble::ZERO };
        row.splice(run.start..run.start, run.clone().map(cell));
        row
    };
    // The top row of this triangle is taken out after each category, and the rest builds up.
    let mut shared = Triangle::zero(1 + others.len());
    let (mut reduced, mut is_left) = (Vec::new(), vec![true; height]);
    for category in run.clone() {
        let rows = columns[category].support(height);
        rows.iter().for_each(|&row| is_left[row] = false);
        add_rows(&mut shared, &columns[category], &others, &rows);
        reduced.push((category, shared.take_row(0)));
    }
    // Any category's column is zero in the rows that are left.
    let left: Vec<_> = (0..height).filter(|&row| is_left[row]).collect();
    add_rows(&mut shared, &columns[run.start], &others, &left);
    reduced.extend((1..=others.len()).map(|row| (run.start, shared.take_row(row))));
    let mut whole = Triangle::zero(columns.len());
    for (category, row) in reduced.into_iter().rev() {
        whole.add_row(in_model_order(category, &row));
    }
    whole
}

/// The longest run of adjacent columns in which no row has two cells that are not zero.
fn longest_disjoint_run(columns: &[Column], height: usize) -> Range<usize> {
    // For each row, the position after the latest column that is not zero in it.
    let mut ends = vec![0; height];
    let (mut start, mut longest) = (0, 0..0);
    for (end, column) in (1..).zip(columns) {
        for row in column.support(height) {
            start = start.max(std::mem::replace(&mut ends[row], end));
        }
        if end - start > longest.len() {
            longest = start..end;
        }
    }
    longest
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn add_rows(
    triangle: &mut Triangle,
    category: &Column<'_>,
    others: &[&Column<'_>],
    rows: &[usize],
) {
    let mut strips = vec![Strip::default(); 1 + others.len()];
    for rows in rows.chunks(ROWS) {
        for (column, strip) in [category].iter().chain(others).zip(&mut strips) {
            column.gather(rows, strip);
        }
        absorb(triangle, &mut strips);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::least_squares::Grouping;

    #[test]
    fn it_gives_the_triangle_of_the_general_path() {
        for (height, count) in [(90, 14), (9000, 13), (700, 60)] {
            let numbers = |number: &dyn Fn(usize) -> f64| Vec::from_iter((0..height).map(number));
            let [x, y] = [1.7, 0.3].map(|step| numbers(&|row| (step * (row * row) as f64).sin()));
            let indicator = |category| numbers(&|row| f64::from(row % count == category));
            let indicators: Vec<_> = (1..count).map(indicator).collect();
            let mut columns = vec![Column::new([]), Column::new([&x[..]])];
            columns.extend(indicators.iter().map(|indicator| Column::new([&indicator[..], &x])));
            columns.extend([Column::new([&x[..], &x]), Column::new([&y[..]])]);
            let grouping = Grouping::new((0..height).map(|row| (row % count) as u32).collect());
            let mut compact = columns.clone();
            for level in 1..count {
                compact[1 + level] = Column::new([&x[..]]).within(&grouping, level);
            }

            let general = Triangle::of(&columns, height);
            let fast = |columns| triangle(columns, find(columns, height).unwrap(), height);
            for other in [fast(&columns), fast(&compact), Triangle::of(&compact, height)] {
                for column in 0..columns.len() {
                    let mut pairs = other.column(column).zip(general.column(column));
                    assert!(pairs.all(|(other, general)| (other - general).high.abs() < 1e-27));
                }
            }
        }
    }
}

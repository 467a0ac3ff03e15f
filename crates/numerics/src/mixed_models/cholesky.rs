//! The Cholesky factor `L` of a sparse matrix whose pattern is known before its values.
//!
//! Each column is made from the earlier ones that have a cell in its row. Fill-in makes the last
//! columns nearly full, and with crossed groups most of the work lies there. So from the first column
//! that is half full, the rest is kept as one dense *tail* and factored by matrix products. That
//! takes memory in step with the fill, since such a column fills a quarter of the tail by itself.
//! An earlier column is *thick* if it has cells in a third of the tail's rows. Matrix products subtract
//! those from the tail too, which is faster than going cell by cell.

use std::ops::Range;

use jme_base::memory::check_room;
use jme_base::{Outcome, checkpoint};
use nalgebra::DMatrix;

/// Where the factor has cells.
pub struct Pattern {
    size: usize,
    /// For each column before the tail, its rows in order, starting with the diagonal.
    rows: Vec<Vec<u32>>,
    /// Where each of those columns starts among all their cells, and then where the last one ends.
    starts: Vec<usize>,
    /// For each row, the earlier columns before the tail that have a cell in it. The tail's rows leave
    /// out the thick ones.
    columns: Vec<Vec<u32>>,
    thick: Vec<usize>,
}

pub struct Factor<'a> {
    pattern: &'a Pattern,
    cells: Vec<f64>,
    /// What lies above its diagonal means nothing.
    tail: DMatrix<f64>,
}

impl Pattern {
    /// `matrix_rows` gives the rows of a column's cells, from the diagonal down. At least the last
    /// `fewest_dense` columns go in the tail.
    pub fn new(
        size: usize,
        fewest_dense: usize,
        matrix_rows: impl Fn(usize) -> Vec<u32>,
    ) -> Outcome<Self> {
        const BYTES_PER_CELL: usize = size_of::<f64>() + 2 * size_of::<u32>();
        let (mut rows, mut starts) = (Vec::<Vec<u32>>::new(), vec![0]);
        // A column has the matrix's rows, and those of its children: the columns whose first cell
        // below the diagonal lies in its row.
        let mut children = vec![Vec::<usize>::new(); size];
        let (mut cells, mut next_check) = (0, 1);
        for column in 0..size - fewest_dense {
            checkpoint();
            let mut found = matrix_rows(column);
            found.extend(children[column].iter().flat_map(|&child| &rows[child][1..]));
            found.sort();
            found.dedup();
            if 2 * found.len() > size - column {
                break;
            }
            if let Some(&parent) = found.get(1) {
                children[parent as usize].push(column);
            }
            cells += found.len();
            if cells >= next_check {
                check_room(cells * BYTES_PER_CELL)?;
                next_check = 2 * cells;
            }
            found.shrink_to_fit();
            rows.push(found);
            starts.push(cells);
        }
        let tail = (size - rows.len()).saturating_pow(2).saturating_mul(size_of::<f64>());
        check_room(tail.saturating_add(cells * BYTES_PER_CELL))?;
        let (mut columns, mut thick, sparse) = (vec![Vec::new(); size], Vec::new(), rows.len());
        for (column, rows) in rows.iter().enumerate() {
            let mut end = rows.partition_point(|&row| (row as usize) < sparse);
            if 3 * (rows.len() - end) >= size - sparse {
                thick.push(column);
            } else {
                end = rows.len();
            }
            rows[1..end].iter().for_each(|&row| columns[row as usize].push(column as u32));
        }
        Ok(Self { size, rows, starts, columns, thick })
    }

    /// Factors the matrix whose columns `write` gives. It is passed a column's number and a column of
    /// zeros, and sets the cells from the diagonal down. Gives `None` if the matrix is not positive
    /// definite.
    pub fn factor(&self, mut write: impl FnMut(usize, &mut [f64])) -> Option<Factor<'_>> {
        let sparse = self.rows.len();
        let mut cells = Vec::with_capacity(self.starts[sparse]);
        let mut tail = DMatrix::zeros(self.size - sparse, self.size - sparse);
        let mut work = vec![0.0; self.size];
        // How many cells of each column lie above the row that has been reached.
        let mut passed = vec![1; sparse];
        for column in 0..self.size {
            checkpoint();
            write(column, &mut work);
            for earlier in self.columns[column].iter().map(|&earlier| earlier as usize) {
                let rows = &self.rows[earlier][passed[earlier]..];
                let values: &[f64] = &cells[self.starts[earlier] + passed[earlier]..];
                let multiple = values[0];
                for (&row, value) in rows.iter().zip(values) {
                    work[row as usize] -= multiple * value;
                }
                passed[earlier] += 1;
            }
            if let Some(rows) = self.rows.get(column) {
                let root = pivot_root(work[column])?;
                cells
                    .extend(rows.iter().map(|&row| std::mem::take(&mut work[row as usize]) / root));
            } else {
                tail.column_mut(column - sparse).as_mut_slice().copy_from_slice(&work[sparse..]);
                work[column..].fill(0.0);
            }
        }
        self.subtract_thick(&cells, &mut tail);
        factor_dense(&mut tail, 0..self.size - sparse, WIDEST_BLOCK)?;
        Some(Factor { pattern: self, cells, tail })
    }

    fn subtract_thick(&self, cells: &[f64], tail: &mut DMatrix<f64>) {
        for columns in self.thick.chunks(WIDEST_BLOCK) {
            checkpoint();
            let mut block = DMatrix::zeros(tail.nrows(), columns.len());
            for (&column, dense) in
                columns.iter().zip(block.as_mut_slice().chunks_mut(tail.nrows()))
            {
                for (&row, &value) in self.rows[column].iter().zip(&cells[self.starts[column]..]) {
                    if let Some(row) = (row as usize).checked_sub(self.rows.len()) {
                        dense[row] = value;
                    }
                }
            }
            tail.gemm(-1.0, &block, &block.transpose(), 1.0);
        }
    }
}

impl Factor<'_> {
    pub fn diagonal(&self) -> impl Iterator<Item = f64> {
        let starts = &self.pattern.starts[..self.pattern.rows.len()];
        let dense = (0..self.tail.nrows()).map(|i| self.tail[(i, i)]);
        starts.iter().map(|&start| self.cells[start]).chain(dense)
    }

    /// The last `size` rows and columns, which must lie in the tail.
    pub fn corner(&self, size: usize) -> DMatrix<f64> {
        let start = self.tail.nrows() - size;
        self.tail.view((start, start), (size, size)).lower_triangle()
    }

    /// The `x` that solves the equations of all the columns but the last, with the last as their right
    /// side. It ends with -1, for that column.
    pub fn solution(&self) -> Vec<f64> {
        let Pattern { size, rows, starts, .. } = self.pattern;
        let (mut x, sparse) = (vec![-1.0; *size], rows.len());
        for column in (sparse..size - 1).rev() {
            let cells = self.tail.column(column - sparse);
            let cells = &cells.as_slice()[column - sparse..];
            let known: f64 = cells[1..].iter().zip(&x[column + 1..]).map(|(a, b)| a * b).sum();
            x[column] = -known / cells[0];
        }
        for (column, rows) in rows.iter().enumerate().rev() {
            let cells = &self.cells[starts[column]..];
            let known: f64 = rows.iter().zip(cells).skip(1).map(|(&i, a)| a * x[i as usize]).sum();
            x[column] = -known / cells[0];
        }
        x
    }
}

fn pivot_root(pivot: f64) -> Option<f64> {
    (pivot > 0.0 && pivot.is_finite()).then(|| pivot.sqrt())
}

/// The widths of the blocks are this, an eighth of it, and so on down to one column.
const WIDEST_BLOCK: usize = 64;

/// Factors some `columns` from which all earlier ones have been subtracted, `width` at a time.
fn factor_dense(matrix: &mut DMatrix<f64>, columns: Range<usize>, width: usize) -> Option<()> {
    for start in columns.clone().step_by(width) {
        checkpoint();
        let block = start..columns.end.min(start + width);
        let (done, mut next) = matrix.columns_range_pair_mut(columns.start..start, block.clone());
        let mut next = next.rows_range_mut(start..);
        if start > columns.start {
            let multiples = done.rows_range(block.clone()).transpose();
            next.gemm(-1.0, &done.rows_range(start..), &multiples, 1.0);
        }
        if width == 1 {
            next /= pivot_root(next[(0, 0)])?;
        } else {
            factor_dense(matrix, block, width / 8)?;
        }
    }
    Some(())
}

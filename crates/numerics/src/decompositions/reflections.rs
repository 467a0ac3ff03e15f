//! The QR decomposition of a large matrix, by blocks of Householder reflections.
//!
//! Applied one at a time, each reflection reads the whole matrix from memory to do very little
//! with it. The product of several can be written as `I - V T V'`, where `V` has a column for each
//! and `T` is a small triangle. Applying that is a matter of matrix products, which run in the cache.
//!
//! faer's decompositions are faster still. But it takes a third as long to build as all the rest of
//! JME, and adds a tenth to the addresses that every run relocates as it starts.

use nalgebra::DMatrixViewMut;

use super::Matrix;

/// The reflections in a block.
const BLOCK: usize = 32;

/// With fewer rows or columns than this, blocks gain nothing.
pub const WORTH_BLOCKS: usize = 4 * BLOCK;

/// Gives `q` and `r`, with no negative number on the diagonal of `r`.
pub fn qr(mut matrix: Matrix) -> (Matrix, Matrix) {
    let (height, size) = (matrix.nrows(), matrix.nrows().min(matrix.ncols()));
    let mut blocks = Vec::new();
    for start in (0..size).step_by(BLOCK) {
        let end = size.min(start + BLOCK);
        let block = Block::clearing(matrix.view_range_mut(start.., start..end));
        block.apply(&block.triangle.transpose(), matrix.view_range_mut(start.., end..));
        blocks.push((start, block));
    }
    let (mut q, mut r) = (Matrix::identity(height, size), matrix.rows(0, size).upper_triangle());
    for (start, block) in blocks.into_iter().rev() {
        block.apply(&block.triangle, q.view_range_mut(start.., start..));
    }
    for position in 0..size {
        if r[(position, position)] < 0.0 {
            r.row_mut(position).neg_mut();
            q.column_mut(position).neg_mut();
        }
    }
    (q, r)
}

struct Block {
    /// The unit vector along which each reflection flips, or zeros if none was needed.
    normals: Matrix,
    triangle: Matrix,
}

impl Block {
    /// Reflects the columns of `panel` until nothing is left below its diagonal.
    fn clearing(mut panel: DMatrixViewMut<f64>) -> Self {
        let (height, width) = panel.shape();
        let (mut normals, mut triangle) =
            (Matrix::zeros(height, width), Matrix::zeros(width, width));
        for step in 0..width {
            let mut normal = panel.column(step).rows_range(step..).into_owned();
            if normal.amax() == 0.0 {
                continue;
            }
            // Scaling comes first, so that the squares of a tiny remainder do not vanish.
            normal /= normal.amax();
            let length = normal.norm();
            normal[0] += length.copysign(normal[0]);
            normal.normalize_mut();
            for mut column in panel.view_range_mut(step.., step..).column_iter_mut() {
                column.axpy(-2.0 * column.dot(&normal), &normal, 1.0);
            }
            let overlaps = normals.rows_range(step..).tr_mul(&normal);
            triangle.set_column(step, &(&triangle * overlaps * -2.0));
            triangle[(step, step)] = 2.0;
            normals.column_mut(step).rows_range_mut(step..).copy_from(&normal);
        }
        Self { normals, triangle }
    }

    /// Multiplies `target` by `I - V T V'`. The transposed triangle gives the inverse.
    fn apply(&self, triangle: &Matrix, mut target: DMatrixViewMut<f64>) {
        jme_base::checkpoint();
        let multiples = triangle * (self.normals.transpose() * &target);
        target.gemm(-1.0, &self.normals, &multiples, 1.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_give_what_single_reflections_do() {
        for (height, width) in [(70, 70), (100, 45), (33, 80), (5, 1)] {
            let cell = |row: usize, column: usize| {
                ((row * row + 7 * column * row + column * column * column) as f64).sin()
            };
            let mut matrix = Matrix::from_fn(height, width, cell);
            let ((q, r), (plain_q, plain_r)) = (qr(matrix.clone()), matrix.clone().qr().unpack());
            assert!((q - plain_q).amax() < 1e-10 && (r - plain_r).amax() < 1e-10);

            // Without full rank the factors are not unique, but they must still be factors.
            matrix.column_mut(0).fill(0.0);
            matrix.set_column(width - 1, &matrix.column(width / 2).into_owned());
            let (q, r) = qr(matrix.clone());
            assert!((&q * &r - matrix).amax() < 1e-13 && q.is_orthogonal(1e-13));
            assert!(r == r.upper_triangle() && (0..r.nrows()).all(|i| r[(i, i)] >= 0.0));
        }
    }
}

//! The weighted sums of products of some columns, which is where a Cox model spends its time.
//!
//! The rows are taken in blocks, so that every pair of columns is multiplied while it is in the
//! cache. Adding up block by block also keeps the rounding error small.

use jme_base::checkpoint;
use multiversion::multiversion;

const BLOCK: usize = 512;
const LANES: usize = 8;

/// The symmetric matrix `X' W X`, row after row. Each column must be as long as `weights`.
pub fn weighted_products(columns: &[&[f64]], weights: &[f64]) -> Vec<f64> {
    let size = columns.len();
    let mut products = vec![0.0; size * size];
    let mut weighted = Vec::with_capacity(BLOCK);
    for (start, weights) in (0..).step_by(BLOCK).zip(weights.chunks(BLOCK)) {
        let block = |column: usize| &columns[column][start..start + weights.len()];
        for i in 0..size {
            checkpoint();
            weighted.clear();
            weighted.extend(block(i).iter().zip(weights).map(|(x, weight)| x * weight));
            for j in 0..=i {
                products[i * size + j] += dot(&weighted, block(j));
                products[j * size + i] = products[i * size + j];
            }
        }
    }
    products
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn dot(x: &[f64], y: &[f64]) -> f64 {
    let ((x, x_rest), (y, y_rest)) = (x.as_chunks::<LANES>(), y.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (x, y) in x.iter().zip(y) {
        for lane in 0..LANES {
            sums[lane] += x[lane] * y[lane];
        }
    }
    sums.into_iter().chain(x_rest.iter().zip(y_rest).map(|(x, y)| x * y)).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_a_plain_sum() {
        for rows in [0, 1, LANES + 3, BLOCK, 2 * BLOCK + 13] {
            let column = |period: usize| (0..rows).map(|row| (row % period) as f64 - 2.0).collect();
            let (x, y, weights): (Vec<_>, Vec<_>, Vec<_>) = (column(7), column(11), column(5));
            let plain = |a: &[f64], b: &[f64]| (0..rows).map(|i| a[i] * b[i] * weights[i]).sum();
            let expected: [f64; 4] = [plain(&x, &x), plain(&x, &y), plain(&y, &x), plain(&y, &y)];
            assert_eq!(weighted_products(&[&x, &y], &weights), expected);
        }
    }
}

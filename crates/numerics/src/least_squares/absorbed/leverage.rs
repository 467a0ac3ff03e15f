//! The leverage that each row has on the effects of its levels.
//!
//! Within the category that has the most levels, it is the row's share of its level's weight. The
//! other levels are then taken as columns, less their means within that category, and their matrix
//! of products is inverted whole. So there is a limit on how many of them there may be.

use super::Effects;
use super::laplacian::merged;

const MOST_OTHER_LEVELS: usize = 2000;

impl Effects<'_> {
    /// Gives `None` if there are too many levels outside the largest category.
    pub fn leverages(&self) -> Option<Vec<f64>> {
        let largest =
            (0..self.groupings.len()).max_by_key(|&category| self.levels(category).len())?;
        let main = self.levels(largest);
        let width = self.totals.len() - main.len();
        if width > MOST_OTHER_LEVELS {
            return None;
        }
        let others = |row: usize| {
            let categories = (0..self.groupings.len()).filter(move |&category| category != largest);
            let (start, length) = (main.start, main.len());
            let levels = categories.map(move |category| self.level(category, row));
            levels.map(move |level| if level < start { level } else { level - length })
        };
        // The columns' means within one level, where they are not zero.
        let means = |level: usize| {
            jme_base::checkpoint();
            let shares =
                |row: usize| others(row).map(move |i| (i, self.weights[row] / self.totals[level]));
            merged(self.rows(largest, level).flat_map(shares).collect())
        };

        let mut matrix = vec![vec![0.0; width]; width];
        for level in main.clone() {
            for row in self.rows(largest, level) {
                others(row)
                    .for_each(|i| others(row).for_each(|j| matrix[i][j] += self.weights[row]));
            }
            let means = means(level);
            for &(i, a) in &means {
                means.iter().for_each(|&(j, b)| matrix[i][j] -= self.totals[level] * a * b);
            }
        }
        let used = main.clone().filter(|&level| self.totals[level] > 0.0).count();
        invert(&mut matrix, self.rank().rank - used);

        let (mut leverages, mut towards) = (vec![0.0; self.weights.len()], vec![0.0; width]);
        for level in main.clone() {
            let means = means(level);
            for &(i, _) in &means {
                towards[i] = means.iter().map(|&(j, mean)| matrix[i][j] * mean).sum();
            }
            let centre: f64 = means.iter().map(|&(i, mean)| towards[i] * mean).sum();
            for row in self.rows(largest, level) {
                let part =
                    |i: usize| others(row).map(|j| matrix[i][j]).sum::<f64>() - 2.0 * towards[i];
                let distance = others(row).map(part).sum::<f64>() + centre;
                leverages[row] = self.weights[row] * (1.0 / self.totals[level] + distance);
            }
        }
        Some(leverages)
    }
}

/// Replaces a symmetric matrix of that rank with a generalised inverse, by Gauss-Jordan elimination
/// on the largest pivots. The rows and columns that had no pivot become zero.
fn invert(matrix: &mut [Vec<f64>], rank: usize) {
    let mut left = Vec::from_iter(0..matrix.len());
    for _ in 0..rank {
        jme_base::checkpoint();
        left.sort_by(|&a, &b| matrix[a][a].total_cmp(&matrix[b][b]));
        let Some(pivot) = left.pop_if(|&mut i| matrix[i][i] > 0.0) else { break };
        let mut pivot_row = std::mem::take(&mut matrix[pivot]);
        let divisor = std::mem::replace(&mut pivot_row[pivot], 1.0);
        pivot_row.iter_mut().for_each(|cell| *cell /= divisor);
        for row in matrix.iter_mut().filter(|row| !row.is_empty()) {
            let multiple = std::mem::take(&mut row[pivot]);
            row.iter_mut().zip(&pivot_row).for_each(|(cell, other)| *cell -= multiple * other);
        }
        matrix[pivot] = pivot_row;
    }
    for i in left {
        matrix[i].fill(0.0);
        matrix.iter_mut().for_each(|row| row[i] = 0.0);
    }
}

//! Draws starting centres that are spread over the points, by the greedy form of Arthur and
//! Vassilvitskii's k-means++.

use jme_base::checkpoint;

use super::Points;
use crate::random::Generator;

/// Each centre after the first is the best of a few points, which are drawn in proportion to their
/// squared distances from the centres so far. Gives `None` if fewer than `k` points are different.
pub fn spread_centres(
    points: &Points,
    k: usize,
    generator: &mut Generator,
) -> Option<Vec<Vec<f64>>> {
    let mut centres = vec![points.point(generator.positions(points.len(), 1)[0] as usize)];
    let mut distances = points.squared_distances_to(&centres[0]);
    while centres.len() < k {
        checkpoint();
        if distances.iter().all(|&distance| distance == 0.0) {
            return None;
        }
        let outcome = |row: i64| {
            let centre = points.point(row as usize);
            let mut nearer = points.squared_distances_to(&centre);
            nearer.iter_mut().zip(&distances).for_each(|(new, &old)| *new = new.min(old));
            (nearer.iter().sum::<f64>(), centre, nearer)
        };
        let candidates = generator.weighted_positions(&distances, 2 + k.ilog(3) as usize);
        let (_, centre, nearer) =
            candidates.into_iter().map(outcome).min_by(|a, b| a.0.total_cmp(&b.0))?;
        centres.push(centre);
        distances = nearer;
    }
    Some(centres)
}

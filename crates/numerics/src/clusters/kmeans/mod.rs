//! k-means: divides points into clusters so that their squared distances to their clusters' means
//! add up to as little as can be found.
//!
//! From a set of centres, [`transfers`] reaches a local optimum by moving one point at a time, and
//! [`batches`] by moving many at once, which is much faster for many points. With no centres given,
//! [`seeding`] draws several sets, and the one that ends best is kept. If there are many points, the
//! sets compete on a sample, and only the winner meets them all.

mod batches;
mod points;
mod seeding;
mod transfers;

use jme_base::CancelToken;
pub use points::Points;
use points::squared_distance;
use rayon::prelude::*;

use super::first_smallest;
use crate::random::Generator;

/// Up to this many points are moved one at a time, which can escape some optima that batches cannot.
const MOST_FOR_TRANSFERS: usize = 50_000;
/// A sample has at least this many points in all, and this many for each cluster.
const SAMPLE: usize = 5_000;
const SAMPLE_PER_CLUSTER: usize = 50;

pub struct Clustering {
    /// The cluster of each point.
    pub labels: Vec<u32>,
    /// For each cluster, its mean, its size, and the sum of its squared distances from that mean.
    pub centres: Vec<Vec<f64>>,
    pub sizes: Vec<usize>,
    pub within: Vec<f64>,
    pub iterations: usize,
    pub converged: bool,
}

/// Where a search has got to. An iteration is one look at every point beside every centre.
struct Search {
    labels: Vec<u32>,
    centres: Vec<Vec<f64>>,
    iterations: usize,
    converged: bool,
}

/// There must be at least one centre. A cluster may end up empty, and then keeps its last centre.
pub fn from_centres(points: &Points, centres: Vec<Vec<f64>>, limit: usize) -> Clustering {
    let search =
        if points.len() <= MOST_FOR_TRANSFERS { transfers::search } else { batches::search };
    Clustering::new(points, search(points, centres, limit))
}

/// The best of several random starts, with its clusters numbered in order of first appearance. It
/// gives `None` if there are fewer than `k` different points. `k` must be positive.
pub fn from_starts(
    points: &Points,
    k: usize,
    starts: usize,
    limit: usize,
    generator: &mut Generator,
) -> Option<Clustering> {
    let size = SAMPLE.max(SAMPLE_PER_CLUSTER * k);
    let mut best = if points.len() <= size {
        best_start(points, k, starts, generator, |centres| {
            transfers::search(points, centres, limit)
        })?
    } else {
        let rows = generator.distinct_positions(points.len(), size);
        let sample = points.subset(&rows.iter().map(|&row| row as usize).collect::<Vec<_>>());
        let search = |centres| batches::search(&sample, centres, limit);
        let centres = match best_start(&sample, k, starts, generator, search) {
            Some(best) => best.centres,
            None => seeding::spread_centres(points, k, generator)?,
        };
        from_centres(points, centres, limit)
    };
    for _ in 0..k {
        let moved = best.with_centre_moved(points).map(|moved| from_centres(points, moved, limit));
        let Some(better) = moved.filter(|moved| moved.total() < best.total()) else { break };
        best = better;
    }
    Some(best.in_order_of_appearance())
}

fn best_start(
    points: &Points,
    k: usize,
    starts: usize,
    generator: &mut Generator,
    search: impl Fn(Vec<Vec<f64>>) -> Search + Sync,
) -> Option<Clustering> {
    // Each start has a stream of its own, so that it does not matter which thread runs it.
    let seeds = generator.positions(usize::MAX, starts);
    let cancel = CancelToken::current();
    let start = |seed: i64| {
        let mut generator = Generator::seeded(seed.cast_unsigned());
        Some(Clustering::new(points, search(seeding::spread_centres(points, k, &mut generator)?)))
    };
    let results = seeds.into_par_iter().filter_map(|seed| cancel.enter(|| start(seed)));
    results.reduce_with(|first, second| if second.total() < first.total() { second } else { first })
}

impl Clustering {
    /// Works the means out afresh, since a search gathers rounding errors as it updates them.
    fn new(points: &Points, search: Search) -> Self {
        let Search { labels, mut centres, iterations, converged } = search;
        let mut sizes = vec![0; centres.len()];
        labels.iter().for_each(|&label| sizes[label as usize] += 1);
        let mut within = vec![0.0; centres.len()];
        for (axis, column) in points.columns().enumerate() {
            let mut sums: Vec<_> = centres.iter().map(|centre| (centre[axis], 0.0, 0.0)).collect();
            for (x, &label) in column.iter().zip(&labels) {
                let (centre, deviations, squares) = &mut sums[label as usize];
                *deviations += x - *centre;
                *squares += (x - *centre) * (x - *centre);
            }
            for (cluster, (_, deviations, squares)) in sums.into_iter().enumerate() {
                let shift = deviations / sizes[cluster].max(1) as f64;
                centres[cluster][axis] += shift;
                within[cluster] += f64::max(squares - shift * deviations, 0.0);
            }
        }
        Self { labels, centres, sizes, within, iterations, converged }
    }

    fn total(&self) -> f64 {
        self.within.iter().sum()
    }

    /// A sample can miss a small cluster that lies far from the rest. So this merges the two
    /// clusters that cost least to merge, and puts the spare centre on the point that is served
    /// worst, if that saves more than it costs.
    fn with_centre_moved(&self, points: &Points) -> Option<Vec<Vec<f64>>> {
        let shares = |a: usize, b: usize| {
            let (m, n) = (self.sizes[a] as f64, self.sizes[b] as f64);
            (m * n / (m + n).max(1.0), n / (m + n).max(1.0))
        };
        let cost = |a, b| shares(a, b).0 * squared_distance(&self.centres[a], &self.centres[b]);
        let pairs = (0..self.centres.len()).flat_map(|b| (0..b).map(move |a| (cost(a, b), a, b)));
        let (cost, a, b) = pairs.min_by(|x, y| x.0.total_cmp(&y.0))?;

        let own = points.squared_distances_to_own(&self.centres, &self.labels);
        let worst = points.point(first_smallest(own.iter().map(|distance| -distance)).0);
        let offered = points.squared_distances_to(&worst);
        let saving: f64 = own.iter().zip(offered).map(|(own, new)| (own - new).max(0.0)).sum();
        (saving > cost).then(|| {
            let mut centres = self.centres.clone();
            let merged = std::mem::replace(&mut centres[b], worst);
            centres[a].iter_mut().zip(merged).for_each(|(x, y)| *x += shares(a, b).1 * (y - *x));
            centres
        })
    }

    fn in_order_of_appearance(mut self) -> Self {
        let mut order: Vec<_> = (0..self.centres.len()).collect();
        let mut firsts = vec![usize::MAX; order.len()];
        self.labels.iter().enumerate().rev().for_each(|(row, &label)| firsts[label as usize] = row);
        order.sort_by_key(|&cluster| firsts[cluster]);
        let mut numbers = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(&cluster, number)| numbers[cluster] = number);
        self.labels.iter_mut().for_each(|label| *label = numbers[*label as usize]);
        Self {
            centres: order.iter().map(|&cluster| self.centres[cluster].clone()).collect(),
            sizes: order.iter().map(|&cluster| self.sizes[cluster]).collect(),
            within: order.iter().map(|&cluster| self.within[cluster]).collect(),
            ..self
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Three columns, in which point `i` lies in a unit cube that starts at `corner(i)`.
    fn cubes(count: usize, corner: impl Fn(usize) -> f64) -> Vec<Vec<f64>> {
        let mut generator = Generator::seeded(1);
        (0..3).map(|_| (0..count).map(|i| corner(i) + generator.uniform()).collect()).collect()
    }

    fn points(columns: &[Vec<f64>]) -> Points<'_> {
        Points::new(columns.iter().map(Vec::as_slice))
    }

    #[test]
    fn batches_agree_with_transfers_on_clear_clusters() {
        let columns = cubes(9_001, |i| (i % 3) as f64 * 1.1);
        let (points, start) = (points(&columns), vec![vec![0.0; 3], vec![1.0; 3], vec![2.0; 3]]);
        let fast = batches::search(&points, start.clone(), 100);
        assert_eq!(fast.labels, transfers::search(&points, start, 100).labels);
    }

    #[test]
    fn batches_end_with_every_point_at_its_nearest_mean() {
        let columns = cubes(70_003, |_| 0.0);
        let points = points(&columns);
        let found = from_centres(&points, (0..7).map(|row| points.point(row)).collect(), 1000);
        assert!(found.converged);
        for (row, &label) in found.labels.iter().enumerate() {
            let point = points.point(row);
            let distances = found.centres.iter().map(|centre| squared_distance(&point, centre));
            assert_eq!(first_smallest(distances).0, label as usize, "at {row}");
        }
    }

    #[test]
    fn the_number_of_threads_changes_nothing() {
        let columns = cubes(70_000, |i| (i % 2) as f64 * 0.3);
        let with_threads = |count| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(count).build().unwrap();
            let run = || from_starts(&points(&columns), 5, 4, 1000, &mut Generator::seeded(2));
            pool.install(run).map(|found| (found.labels, found.centres))
        };
        assert!(with_threads(1).unwrap() == with_threads(3).unwrap());
    }

    #[test]
    fn a_cluster_that_the_sample_misses_is_found() {
        let columns = cubes(200_000, |i| if i == 777 { 1e4 } else { (i % 2) as f64 * 5.0 });
        let found = from_starts(&points(&columns), 3, 2, 1000, &mut Generator::seeded(1)).unwrap();
        assert_eq!(found.sizes, [100_000, 99_999, 1]);
    }
}

//! Hartigan and Wong's method (1979): moves one point at a time, whenever that lowers the total.
//!
//! A move shifts both means, so it can pay even if the point is nearest to its own centre. Each
//! iteration offers every point to every cluster. Then come quick rounds, in which a point is
//! offered only to its runner-up, until none moves.

use jme_base::checkpoint;

use super::points::squared_distance;
use super::{Points, Search};
use crate::clusters::first_smallest;

const MOST_QUICK_ROUNDS: usize = 50;
/// A move must save more than rounding could, or a point might go back and forth for ever.
const CLEARLY_LESS: f64 = 1.0 - 1e-13;

pub fn search(points: &Points, centres: Vec<Vec<f64>>, limit: usize) -> Search {
    let values = points.by_row();
    let mut state = State::new(values.chunks(points.columns().len()).collect(), centres);
    let (mut iterations, mut converged) = (0, false);
    // A start that leaves a cluster empty is the caller's to report.
    while iterations < limit && !converged && !state.sizes.contains(&0.0) {
        iterations += 1;
        converged = state.offer_to_all();
        if !converged {
            state.offer_to_runners_up();
        }
    }
    let labels = state.labels.iter().map(|&label| label as u32).collect();
    Search { labels, centres: state.centres, iterations, converged }
}

struct State<'a> {
    points: Vec<&'a [f64]>,
    labels: Vec<usize>,
    runners_up: Vec<usize>,
    centres: Vec<Vec<f64>>,
    sizes: Vec<f64>,
    /// How many points have been offered to all clusters, and how many had been at the last move.
    offers: usize,
    last_move: usize,
    /// The count of offers by which every point will have met each cluster as it now is. Between
    /// two clusters that it has met already, a point has no reason to move.
    fresh_until: Vec<usize>,
}

impl<'a> State<'a> {
    fn new(points: Vec<&'a [f64]>, mut centres: Vec<Vec<f64>>) -> Self {
        let two_nearest = |point: &&[f64]| {
            checkpoint();
            let distances = centres.iter().map(|centre| squared_distance(point, centre));
            let mut distances: Vec<_> = distances.collect();
            let nearest = first_smallest(distances.iter().copied()).0;
            distances[nearest] = f64::INFINITY;
            (nearest, first_smallest(distances).0)
        };
        let (labels, runners_up): (Vec<_>, _) = points.iter().map(two_nearest).unzip();
        let mut sizes = vec![0.0; centres.len()];
        for (point, &label) in points.iter().zip(&labels) {
            sizes[label] += 1.0;
            move_towards(&mut centres[label], point, 1.0 / sizes[label]);
        }
        let fresh_until = vec![points.len() + 1; centres.len()];
        Self { points, labels, runners_up, centres, sizes, offers: 0, last_move: 0, fresh_until }
    }

    /// Says whether every point has been offered since the last move, which ends the search.
    fn offer_to_all(&mut self) -> bool {
        let count = self.points.len();
        for row in 0..count {
            checkpoint();
            self.offers += 1;
            let own = self.labels[row];
            if self.sizes[own] > 1.0 {
                self.runners_up[row] = self.cheapest_other(row);
                self.transfer_if_better(row, self.offers + count);
            }
            if self.offers - self.last_move == count {
                return true;
            }
        }
        false
    }

    fn cheapest_other(&self, row: usize) -> usize {
        let (own, runner_up) = (self.labels[row], self.runners_up[row]);
        let is_fresh = |cluster: usize| self.offers < self.fresh_until[cluster];
        let mut best = (runner_up, self.cost_of_joining(row, runner_up));
        for other in (0..self.centres.len()).filter(|&other| other != own && other != runner_up) {
            if is_fresh(own) || is_fresh(other) {
                let cost = self.cost_of_joining(row, other);
                best = if cost < best.1 { (other, cost) } else { best };
            }
        }
        best.0
    }

    fn offer_to_runners_up(&mut self) {
        let count = self.points.len();
        let mut unmoved = 0;
        for row in (0..count).cycle().take(MOST_QUICK_ROUNDS * count) {
            checkpoint();
            let has_moved = self.transfer_if_better(row, self.offers + count + 1);
            unmoved = if has_moved { 0 } else { unmoved + 1 };
            if unmoved == count {
                return;
            }
        }
    }

    fn cost_of_joining(&self, row: usize, cluster: usize) -> f64 {
        let size = self.sizes[cluster];
        squared_distance(self.points[row], &self.centres[cluster]) * (size / (size + 1.0))
    }

    /// Moves a point to its runner-up if that lowers the total, and says whether it did.
    fn transfer_if_better(&mut self, row: usize, fresh_until: usize) -> bool {
        let (point, from, to) = (self.points[row], self.labels[row], self.runners_up[row]);
        let size = self.sizes[from];
        let saving = || squared_distance(point, &self.centres[from]) * (size / (size - 1.0));
        let is_better =
            size > 1.0 && from != to && self.cost_of_joining(row, to) < CLEARLY_LESS * saving();
        if is_better {
            for (cluster, change) in [(from, -1.0), (to, 1.0)] {
                self.sizes[cluster] += change;
                move_towards(&mut self.centres[cluster], point, change / self.sizes[cluster]);
                self.fresh_until[cluster] = fresh_until;
            }
            (self.labels[row], self.runners_up[row], self.last_move) = (to, from, self.offers);
        }
        is_better
    }
}

fn move_towards(centre: &mut [f64], point: &[f64], share: f64) {
    if share == 1.0 {
        centre.copy_from_slice(point);
    } else {
        centre.iter_mut().zip(point).for_each(|(x, y)| *x += share * (y - *x));
    }
}

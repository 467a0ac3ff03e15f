//! Lloyd's method, for many points: gives every point to its nearest centre, moves each centre to
//! the mean of its points, and repeats until no point moves.
//!
//! Overlapping clusters take hundreds of such rounds, in which only the points near a border move.
//! So after each round, the points nearest to a border are copied out and given a few rounds of
//! their own, while the rest stay where they are. The same is done within those rounds, and so on
//! down. Every round still lowers the total, and the search ends only when a round of all the points
//! moves none, so the result is an optimum of the plain method.

use jme_base::{CancelToken, checkpoint};
use multiversion::multiversion;
use rayon::prelude::*;

use super::{Points, Search};

/// One point in this many counts as near a border, and those get this many rounds.
const BORDER_RATIO: usize = 8;
const BORDER_ROUNDS: usize = 4;
/// With fewer points than this, copying some out saves nothing.
const FEWEST_FOR_BORDERS: usize = 1_000;
/// The points that one thread takes at a time. It is fixed, so that no sum depends on the cores.
const BLOCK: usize = 1 << 13;
/// The points whose distances are computed side by side, in vector registers.
const LANES: usize = 16;
const UNASSIGNED: u32 = u32::MAX;

pub fn search(points: &Points, centres: Vec<Vec<f64>>, limit: usize) -> Search {
    let mut clusters = Clusters { sizes: vec![0; centres.len()], centres };
    let mut labels = vec![UNASSIGNED; points.len()];
    let settled_after = clusters.settle(points, &mut labels, limit);
    let (iterations, converged) = (settled_after.unwrap_or(limit), settled_after.is_some());
    Search { labels, centres: clusters.centres, iterations, converged }
}

struct Clusters {
    centres: Vec<Vec<f64>>,
    sizes: Vec<i64>,
}

/// What the moves of some points do to one cluster.
#[derive(Clone)]
struct Change {
    size: i64,
    /// The offsets from its centre of the points that joined, less those of the points that left.
    offsets: Vec<f64>,
}

impl Clusters {
    /// Gives the number of the first round that moved no point, if there was one.
    fn settle(&mut self, points: &Points, labels: &mut [u32], rounds: usize) -> Option<usize> {
        let mut margins = vec![0.0; labels.len()];
        for round in 1..=rounds {
            let moves = self.round(points, labels, &mut margins);
            if moves == 0 {
                return Some(round);
            }
            // While many points move, those near a border are not the only ones that will.
            if labels.len() >= FEWEST_FOR_BORDERS && moves < labels.len() / BORDER_RATIO {
                let rows = near_borders(&margins);
                let mut theirs: Vec<_> = rows.iter().map(|&row| labels[row]).collect();
                self.settle(&points.subset(&rows), &mut theirs, BORDER_ROUNDS);
                rows.into_iter().zip(theirs).for_each(|(row, label)| labels[row] = label);
            }
        }
        None
    }

    /// Gives how many points moved. A point's margin is how much farther its second nearest centre
    /// was than its nearest, in squared distance.
    fn round(&mut self, points: &Points, labels: &mut [u32], margins: &mut [f64]) -> usize {
        let (cancel, centres) = (CancelToken::current(), &self.centres);
        let block = |(number, (labels, margins)): (usize, (&mut [u32], &mut [f64]))| {
            let columns: Vec<_> =
                points.columns().map(|column| &column[number * BLOCK..]).collect();
            cancel.enter(|| reassign(&columns, centres, labels, margins))
        };
        let blocks: Vec<_> = if labels.len() <= BLOCK {
            vec![block((0, (labels, margins)))]
        } else {
            let blocks = labels.par_chunks_mut(BLOCK).zip(margins.par_chunks_mut(BLOCK));
            blocks.enumerate().map(block).collect()
        };
        for (cluster, (centre, size)) in self.centres.iter_mut().zip(&mut self.sizes).enumerate() {
            let changes = blocks.iter().map(|(_, changes)| &changes[cluster]);
            *size += changes.clone().map(|change| change.size).sum::<i64>();
            for (axis, x) in centre.iter_mut().enumerate().filter(|_| *size > 0) {
                *x +=
                    changes.clone().map(|change| change.offsets[axis]).sum::<f64>() / *size as f64;
            }
        }
        blocks.iter().map(|(moves, _)| moves).sum()
    }
}

/// The rows with the smallest margins. A few hundred margins show well enough where to cut.
fn near_borders(margins: &[f64]) -> Vec<usize> {
    let mut sample: Vec<_> = margins.iter().copied().step_by((margins.len() / 256) | 1).collect();
    let rank = sample.len() / BORDER_RATIO;
    let cut = *sample.select_nth_unstable_by(rank, f64::total_cmp).1;
    // Writing every row and keeping only some avoids a branch that cannot be predicted.
    let mut rows = vec![0; margins.len() / 2 + 1];
    let mut count = 0;
    for (row, &margin) in margins.iter().enumerate() {
        rows[count] = row;
        count = (count + usize::from(margin < cut)).min(rows.len() - 1);
    }
    rows.truncate(count);
    rows
}

/// Gives each of the first `labels.len()` points to its nearest centre. The result is the number of
/// moves, and the change to each cluster.
#[multiversion(targets("x86_64+avx2"))]
fn reassign(
    columns: &[&[f64]],
    centres: &[Vec<f64>],
    labels: &mut [u32],
    margins: &mut [f64],
) -> (usize, Vec<Change>) {
    let mut changes = vec![Change { size: 0, offsets: vec![0.0; columns.len()] }; centres.len()];
    let mut moves = 0;
    let mut tile = vec![[0.0; LANES]; columns.len()];
    for (number, labels) in labels.chunks_mut(LANES).enumerate() {
        checkpoint();
        let start = number * LANES;
        for (lanes, column) in tile.iter_mut().zip(columns) {
            match column[start..].first_chunk() {
                Some(whole) => *lanes = *whole,
                None => lanes[..labels.len()].copy_from_slice(&column[start..][..labels.len()]),
            }
        }
        let (nearest, leads) = nearest_centres(&tile, centres);
        for (lane, label) in labels.iter_mut().enumerate() {
            margins[start + lane] = leads[lane];
            let (from, to) = (*label, nearest[lane] as u32);
            if from == to {
                continue;
            }
            for (cluster, sign) in [(from as usize, -1), (to as usize, 1)] {
                let Some(Change { size, offsets }) = changes.get_mut(cluster) else { continue };
                *size += sign;
                for ((offset, lanes), x) in offsets.iter_mut().zip(&tile).zip(&centres[cluster]) {
                    *offset += sign as f64 * (lanes[lane] - x);
                }
            }
            (*label, moves) = (to, moves + 1);
        }
    }
    (moves, changes)
}

/// The nearest centre to each point of a tile, and its margin. The centres are numbered in Floats,
/// which fit the same registers as the distances.
#[inline(always)]
fn nearest_centres(tile: &[[f64; LANES]], centres: &[Vec<f64>]) -> ([f64; LANES], [f64; LANES]) {
    let smaller = |a: f64, b: f64| if a < b { a } else { b };
    let larger = |a: f64, b: f64| if a > b { a } else { b };
    let mut nearest = [0.0; LANES];
    let (mut least, mut second) = ([f64::INFINITY; LANES], [f64::INFINITY; LANES]);
    for (number, centre) in centres.iter().enumerate() {
        let mut distances = [0.0; LANES];
        for (lanes, y) in tile.iter().zip(centre) {
            distances.iter_mut().zip(lanes).for_each(|(sum, x)| *sum += (x - y) * (x - y));
        }
        for (lane, &distance) in distances.iter().enumerate() {
            let candidate = if distance < least[lane] { number as f64 } else { 0.0 };
            nearest[lane] = larger(nearest[lane], candidate);
            second[lane] = smaller(second[lane], larger(least[lane], distance));
            least[lane] = smaller(least[lane], distance);
        }
    }
    (nearest, std::array::from_fn(|lane| second[lane] - least[lane]))
}

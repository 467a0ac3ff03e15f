//! Hierarchical clustering: merges the two nearest clusters until only one is left.
//!
//! A cluster is kept in the place of its first row, and the formula of Lance and Williams gives its
//! distances from those of its two parts. Each cluster remembers the nearest of those after it, so
//! that a merge takes one pass over the clusters, and another for each that has lost its neighbour.
//! Few do, so the whole takes quadratic time on ordinary data.
//!
//! Ties decide the shape of the tree, and are settled as in R. The earliest cluster goes first, with
//! the earliest of its nearest neighbours, and it keeps that neighbour if another becomes as near.

use jme_base::checkpoint;

use super::distances::Distances;
use super::first_smallest;

#[derive(Clone, Copy, PartialEq)]
pub enum Linkage {
    Single,
    Complete,
    Average,
    McQuitty,
    Median,
    Centroid,
    /// Ward's formula on the distances as they are given, and on their squares.
    Ward,
    WardOnSquares,
}

/// Of `n` rows, each is the node with its own number, and merge `i` makes the node `n + i`.
#[derive(Debug, PartialEq)]
pub struct Merge {
    /// The lower number comes first.
    pub nodes: [usize; 2],
    pub height: f64,
    pub size: usize,
}

#[derive(Clone, Copy)]
struct Neighbour {
    place: usize,
    distance: f64,
    /// Whether an earlier cluster has become just as near since this one was chosen.
    is_tied: bool,
}

/// Gives `None` if a height is not finite.
pub fn merges(mut distances: Distances, linkage: Linkage) -> Option<Vec<Merge>> {
    let count = distances.count();
    if linkage == Linkage::WardOnSquares {
        distances.square();
    }
    let mut places: Vec<_> = (0..count).collect();
    let (mut nodes, mut sizes) = (places.clone(), vec![1; count]);
    let mut neighbours: Vec<_> = (0..count).map(|at| nearest(&distances, &places[at..])).collect();
    let mut merges = Vec::new();
    while places.len() > 1 {
        checkpoint();
        let (at, between) = first_smallest(places.iter().map(|&place| neighbours[place].distance));
        if !between.is_finite() {
            return None;
        }
        let (kept, gone) = (places[at], neighbours[places[at]].place);
        places.retain(|&place| place != gone);
        for &other in places.iter().filter(|&&other| other != kept) {
            let parts = [kept, gone].map(|part| (sizes[part] as f64, distances.get(part, other)));
            distances.set(kept, other, linkage.distance(parts, between, sizes[other] as f64));
        }
        for (at, &place) in places.iter().enumerate().take_while(|each| *each.1 < gone) {
            let to_merged = (place < kept).then(|| distances.get(place, kept));
            neighbours[place] = (neighbours[place].after_merge(kept, gone, to_merged))
                .unwrap_or_else(|| nearest(&distances, &places[at..]));
        }
        sizes[kept] += sizes[gone];
        merges.push(Merge {
            nodes: [nodes[kept].min(nodes[gone]), nodes[kept].max(nodes[gone])],
            height: if linkage == Linkage::WardOnSquares { between.sqrt() } else { between },
            size: sizes[kept],
        });
        nodes[kept] = count + merges.len() - 1;
    }
    Some(merges)
}

/// The nearest to the first of `places` among the rest.
fn nearest(distances: &Distances, places: &[usize]) -> Neighbour {
    let (own, later) = (places[0], &places[1..]);
    let row = distances.after(own);
    let (at, distance) = first_smallest(later.iter().map(|place| row[place - own - 1]));
    Neighbour { place: later.get(at).copied().unwrap_or(own), distance, is_tied: false }
}

impl Neighbour {
    /// A cluster's neighbour once `gone` has joined `kept`, or `None` if it must be searched for.
    /// `to_merged` is the distance to the new cluster, if that comes after this one.
    fn after_merge(self, kept: usize, gone: usize, to_merged: Option<f64>) -> Option<Self> {
        let was_merged = self.place == kept || self.place == gone;
        let merged = |distance| Self { place: kept, distance, is_tied: false };
        match to_merged {
            Some(distance) if distance < self.distance => Some(merged(distance)),
            Some(distance) if distance == self.distance && was_merged => {
                (!self.is_tied).then(|| merged(distance))
            }
            Some(distance) if distance == self.distance => {
                Some(Self { is_tied: self.is_tied || kept < self.place, ..self })
            }
            _ => (!was_merged).then_some(self),
        }
    }
}

impl Linkage {
    /// The distance to a cluster of size `other` from the union of two parts that are `between`
    /// apart. Each part is given as its size and its own distance to that cluster.
    fn distance(self, [(m, a), (n, b)]: [(f64, f64); 2], between: f64, other: f64) -> f64 {
        match self {
            Self::Single => a.min(b),
            Self::Complete => a.max(b),
            Self::Average => (m * a + n * b) / (m + n),
            Self::McQuitty => (a + b) / 2.0,
            Self::Median => (a + b - between / 2.0) / 2.0,
            Self::Centroid => (m * a + n * b - m * n * between / (m + n)) / (m + n),
            Self::Ward | Self::WardOnSquares => {
                ((m + other) * a + (n + other) * b - other * between) / (m + n + other)
            }
        }
    }
}

/// The rows from left to right, in a drawing of the tree in which no branches cross.
pub fn leaf_order(merges: &[Merge]) -> Vec<usize> {
    let count = merges.len() + 1;
    let (mut pending, mut order) = (vec![2 * merges.len()], Vec::new());
    while let Some(node) = pending.pop() {
        match node.checked_sub(count) {
            Some(merge) => pending.extend(merges[merge].nodes.iter().rev()),
            None => order.push(node),
        }
    }
    order
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Generator;

    /// Searches every pair for each merge.
    fn plain_heights(mut distances: Distances, linkage: Linkage) -> Vec<f64> {
        let mut sizes = vec![1.0; distances.count()];
        let mut heights = Vec::new();
        loop {
            let places: Vec<_> = (0..sizes.len()).filter(|&place| sizes[place] > 0.0).collect();
            let pairs = places.iter().flat_map(|&a| places.iter().map(move |&b| (a, b)));
            let pairs: Vec<_> = pairs.filter(|(a, b)| a < b).collect();
            let (at, between) = first_smallest(pairs.iter().map(|&(a, b)| distances.get(a, b)));
            let Some(&(a, b)) = pairs.get(at) else { return heights };
            for &other in places.iter().filter(|&&other| other != a && other != b) {
                let parts = [a, b].map(|part| (sizes[part], distances.get(part, other)));
                distances.set(a, other, linkage.distance(parts, between, sizes[other]));
            }
            sizes[a] += std::mem::take(&mut sizes[b]);
            heights.push(between);
        }
    }

    #[test]
    fn remembering_neighbours_changes_no_height() {
        use Linkage::*;
        let mut generator = Generator::seeded(3);
        let cells: Vec<_> = (0..40 * 40).map(|_| generator.uniform()).collect();
        let distances = || Distances::from_fn(40, |a, b| cells[40 * a + b]);
        for linkage in [Single, Complete, Average, McQuitty, Median, Centroid, Ward] {
            let merges = merges(distances(), linkage).unwrap();
            let heights: Vec<_> = merges.iter().map(|merge| merge.height).collect();
            assert_eq!(heights, plain_heights(distances(), linkage));
        }
    }
}

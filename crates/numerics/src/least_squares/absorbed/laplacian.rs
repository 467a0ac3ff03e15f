//! Nearly the fit to two categories, however poorly they are connected.
//!
//! Take the levels as the nodes of a graph, and each row as an edge between its two levels. With the
//! signs of one category's effects reversed, the normal equations are that graph's Laplacian.
//! Eliminating a node from them joins each of its neighbours to every other, which soon fills the
//! memory. Kyng and Sachdeva's approximate elimination joins them by a random tree instead, whose
//! expected weights are the right ones, so the number of edges never grows. For a node with one or
//! two neighbours it is exact.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::Effects;
use crate::random::Generator;

/// The node at the other end, and the weight.
type Edge = (usize, f64);

pub struct Laplacian {
    /// The levels of the two categories. No other node has an edge.
    sides: [Range<usize>; 2],
    eliminations: Vec<Elimination>,
    /// The neighbours of each node when it was eliminated, and their shares of its weight.
    neighbours: Vec<u32>,
    shares: Vec<f64>,
}

struct Elimination {
    node: usize,
    weight: f64,
    edges: Range<usize>,
}

impl Laplacian {
    pub fn new(effects: &Effects, pair: [usize; 2]) -> Self {
        let mut graph = Graph::new(effects, pair);
        let sides = pair.map(|category| effects.levels(category));
        let mut factored =
            Self { sides, eliminations: Vec::new(), neighbours: Vec::new(), shares: Vec::new() };
        // The seed is fixed, so that a fit gives the same digits every time.
        let mut random = Generator::seeded(0);
        let mut ends = Vec::new();
        while let Some((node, mut edges)) = graph.remove_least_connected() {
            jme_base::checkpoint();
            edges.sort_by(|a, b| b.1.total_cmp(&a.1));
            ends.clear();
            ends.extend(edges.iter().scan(0.0, |total, edge| {
                *total += edge.1;
                Some(*total)
            }));
            let Some(&weight) = ends.last() else { continue };
            // Each neighbour is joined to a heavier one, which is chosen in proportion to its weight.
            for (heavier, &(neighbour, own)) in (0..).zip(&edges[1..]) {
                let point = random.uniform() * ends[heavier];
                let chosen = ends[..heavier].partition_point(|&end| end < point);
                graph.join(neighbour, edges[chosen].0, own * (ends[heavier] / weight));
            }
            let start = factored.shares.len();
            factored.neighbours.extend(edges.iter().map(|edge| edge.0 as u32));
            factored.shares.extend(edges.iter().map(|edge| edge.1 / weight));
            factored.eliminations.push(Elimination {
                node,
                weight,
                edges: start..start + edges.len(),
            });
        }
        factored
    }

    /// Adds to `effects` those that nearly give each level its weighted sum.
    pub fn add_solution(&self, sums: &[f64], effects: &mut [f64]) {
        let edges = |step: &Elimination| {
            let neighbours = self.neighbours[step.edges.clone()].iter().map(|&node| node as usize);
            neighbours.zip(&self.shares[step.edges.clone()])
        };
        let mut flows = sums.to_vec();
        flows[self.sides[1].clone()].iter_mut().for_each(|flow| *flow = -*flow);
        for step in &self.eliminations {
            let flow = flows[step.node];
            edges(step).for_each(|(neighbour, share)| flows[neighbour] += share * flow);
        }
        // The last node of each component has no edges left, and stays at zero.
        let mut solution = vec![0.0; sums.len()];
        for step in self.eliminations.iter().rev() {
            let around: f64 =
                edges(step).map(|(neighbour, share)| share * solution[neighbour]).sum();
            solution[step.node] = flows[step.node] / step.weight + around;
        }
        for (side, sign) in self.sides.iter().zip([1.0, -1.0]) {
            side.clone().for_each(|level| effects[level] += sign * solution[level]);
        }
    }
}

struct Graph {
    /// These include edges to nodes that have been removed, and may repeat a neighbour.
    edges: Vec<Vec<Edge>>,
    /// How many of them are to nodes that remain.
    degrees: Vec<usize>,
    is_removed: Vec<bool>,
    /// Each node that remains is here under its degree or a lower one, which is in `queued`.
    queue: BinaryHeap<Reverse<(usize, usize)>>,
    queued: Vec<usize>,
}

impl Graph {
    fn new(effects: &Effects, [first, second]: [usize; 2]) -> Self {
        let size = effects.totals.len();
        let mut graph = Self {
            edges: vec![Vec::new(); size],
            degrees: vec![0; size],
            is_removed: vec![false; size],
            queue: BinaryHeap::new(),
            queued: vec![usize::MAX; size],
        };
        for level in effects.levels(first) {
            jme_base::checkpoint();
            let edge = |row| (effects.level(second, row), effects.weights[row]);
            for (other, weight) in merged(effects.rows(first, level).map(edge).collect()) {
                graph.join(level, other, weight);
            }
        }
        (0..size).for_each(|node| graph.enqueue(node));
        graph
    }

    fn join(&mut self, a: usize, b: usize, weight: f64) {
        for (node, other) in [(a, b), (b, a)] {
            self.edges[node].push((other, weight));
            self.degrees[node] += 1;
        }
    }

    fn enqueue(&mut self, node: usize) {
        self.queued[node] = self.degrees[node];
        self.queue.push(Reverse((self.degrees[node], node)));
    }

    /// Gives the node, with one edge for each neighbour.
    fn remove_least_connected(&mut self) -> Option<(usize, Vec<Edge>)> {
        let node = loop {
            let Reverse((degree, node)) = self.queue.pop()?;
            if self.is_removed[node] || degree != self.queued[node] {
                continue;
            } else if self.degrees[node] <= degree {
                break node;
            }
            self.enqueue(node);
        };
        self.is_removed[node] = true;
        let mut edges = std::mem::take(&mut self.edges[node]);
        edges.retain(|&(other, _)| !self.is_removed[other]);
        edges.iter().for_each(|&(other, _)| self.degrees[other] -= 1);
        let edges = merged(edges);
        for &(other, _) in &edges {
            if self.degrees[other] < self.queued[other] {
                self.enqueue(other);
            }
        }
        Some((node, edges))
    }
}

/// One edge for each neighbour to which there is any weight.
pub fn merged(mut edges: Vec<Edge>) -> Vec<Edge> {
    edges.sort_by_key(|edge| edge.0);
    edges.dedup_by(|later, earlier| {
        let is_repeat = later.0 == earlier.0;
        if is_repeat {
            earlier.1 += later.1;
        }
        is_repeat
    });
    edges.retain(|edge| edge.1 > 0.0);
    edges
}

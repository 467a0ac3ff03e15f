//! The one pass over the rows, which finds the levels that meet and sums their cross-products.

use jme_base::memory::check_room;
use jme_base::{Outcome, checkpoint};
use nalgebra::DMatrix;

use super::{Node, Place, Term, too_many_effects};
use crate::summation::Sum;

/// The levels of all the terms, numbered term by term.
pub(super) struct Levels<'a> {
    terms: &'a [Term<'a>],
    pub shapes: Vec<(usize, usize)>,
    /// The number of each term's first level.
    firsts: Vec<usize>,
    rows: Vec<Vec<usize>>,
}

impl<'a> Levels<'a> {
    pub fn new(terms: &'a [Term<'a>]) -> Self {
        let (mut shapes, mut firsts, mut rows) = (Vec::new(), Vec::new(), Vec::new());
        for term in terms {
            let (first, count) = (rows.len(), term.level_of_row.iter().max().map_or(0, |x| x + 1));
            rows.resize(first + count, Vec::new());
            term.level_of_row
                .iter()
                .enumerate()
                .for_each(|(row, level)| rows[first + level].push(row));
            shapes.push((count, term.effects.len()));
            firsts.push(first);
        }
        Self { terms, shapes, firsts, rows }
    }

    fn term_of(&self, level: usize) -> usize {
        self.firsts.partition_point(|&first| first <= level) - 1
    }

    /// The level that a row has in each term.
    fn of_row(&self, row: usize) -> impl Iterator<Item = usize> {
        self.terms.iter().zip(&self.firsts).map(move |(term, first)| first + term.level_of_row[row])
    }

    /// The levels that share a row with this one, and itself, in order.
    fn neighbours(&self, level: usize) -> Vec<usize> {
        checkpoint();
        let mut found = vec![level];
        found.extend(
            self.rows[level].iter().flat_map(|&row| self.of_row(row)).filter(|&it| it != level),
        );
        found.sort_unstable();
        found.dedup();
        found
    }

    /// The nodes in the order of elimination, with their cross-products.
    pub fn nodes(&self, fixed: &[&[f64]]) -> Outcome<Vec<Node>> {
        let (mut starts, mut neighbours) = (vec![0], Vec::new());
        for level in 0..self.rows.len() {
            neighbours.extend(self.neighbours(level));
            starts.push(neighbours.len());
        }
        let widest = self.shapes.iter().map(|&(_, effects)| effects).max().unwrap_or(0);
        let cells = neighbours.len() * (widest / 2 + 4) + self.rows.len() * fixed.len();
        check_room(cells.saturating_mul(widest * size_of::<f64>()))?;
        let (order, ranks, _) =
            amd::order(self.rows.len(), &starts, &neighbours, &Default::default())
                .map_err(|_| too_many_effects())?;

        let (mut places, mut start) = (vec![Place::default(); order.len()], 0);
        for &level in &order {
            places[level] = Place { term: self.term_of(level) as u32, start: start as u32 };
            start = places[level].columns(&self.shapes).end;
        }
        // For the node in hand, the first row of its products that each neighbour has.
        let mut slots = vec![0; order.len()];
        let node = |&level: &usize| {
            checkpoint();
            let is_later = |other: &usize| ranks[*other] >= ranks[level];
            let mut later = neighbours[starts[level]..starts[level + 1]].to_vec();
            later.retain(is_later);
            later.sort_unstable_by_key(|&other| ranks[other]);
            let mut height = 0;
            for &other in &later {
                slots[other] = height;
                height += places[other].columns(&self.shapes).len();
            }
            let term = self.term_of(level);
            let effects = &self.terms[term].effects;
            // Where a variance is large, these sums nearly cancel, and so every digit counts.
            let mut sums = vec![Sum::default(); (height + fixed.len()) * effects.len()];
            for &row in &self.rows[level] {
                let others = self.of_row(row).zip(self.terms).filter(|(other, _)| is_later(other));
                let random = others.map(|(other, term)| (slots[other], term.effects.as_slice()));
                for (slot, columns) in random.chain([(height, fixed)]) {
                    for (effect, sums) in effects.iter().zip(sums.chunks_mut(height + fixed.len()))
                    {
                        for (column, sum) in columns.iter().zip(&mut sums[slot..]) {
                            sum.add(column[row] * effect[row]);
                        }
                    }
                }
            }
            let sums = sums.into_iter().map(Sum::rounded);
            let products = DMatrix::from_iterator(height + fixed.len(), effects.len(), sums);
            let neighbours = later.iter().map(|&other| places[other]).collect();
            Node { place: places[level], level: level - self.firsts[term], neighbours, products }
        };
        Ok(order.iter().map(node).collect())
    }
}

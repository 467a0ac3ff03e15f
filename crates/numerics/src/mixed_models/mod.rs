//! The equations of a linear mixed model, `y = X β + Z Λ u + e`, where `u` and `e` have one variance.
//!
//! Everything that the likelihood needs is read from the Cholesky factor of the cross-products of
//! `[Z Λ, X, y]`, with 1 added along the diagonal for `u`. Only `Λ` changes during a fit. So the
//! cross-products of `[Z, X, y]` are formed once, and a step of the search never touches the rows.
//!
//! A *node* is one level of one random term, and has a column of `Z` for each of that term's effects.
//! Two nodes have a block of cross-products only if they share a row. They are put in order of
//! approximate minimum degree, which keeps the factor sparse, and `X` and `y` come last.

mod cholesky;
mod levels;

use std::ops::Range;

use cholesky::{Factor, Pattern};
use jme_base::{Fault, Outcome, checkpoint};
use levels::Levels;
use nalgebra::DMatrix;

use crate::summation::Sum;

/// A random term. Its levels are numbered from 0.
pub struct Term<'a> {
    pub level_of_row: Vec<usize>,
    pub effects: Vec<&'a [f64]>,
}

pub struct Equations {
    /// In the order of elimination.
    nodes: Vec<Node>,
    /// The number of levels and of effects of each term.
    shapes: Vec<(usize, usize)>,
    /// The number of columns of `Z`.
    random: usize,
    /// The cross-products of `[X, y]`, on and below the diagonal.
    fixed: DMatrix<f64>,
    pattern: Pattern,
}

struct Node {
    place: Place,
    level: usize,
    /// This node, and then the later ones that share a row with it.
    neighbours: Vec<Place>,
    /// A column for each of this node's effects, and a row for each column of the neighbours and then
    /// of `[X, y]`.
    products: DMatrix<f64>,
}

/// The term of a node, and its first column in the equations.
#[derive(Clone, Copy, Default)]
struct Place {
    term: u32,
    start: u32,
}

impl Place {
    fn columns(self, shapes: &[(usize, usize)]) -> Range<usize> {
        self.start as usize..self.start as usize + shapes[self.term as usize].1
    }
}

impl Equations {
    /// `fixed` holds the columns of `X` and then `y`. Every column must have the same length.
    pub fn new(terms: &[Term], fixed: &[&[f64]]) -> Outcome<Self> {
        let levels = Levels::new(terms);
        let random: usize = levels.shapes.iter().map(|(levels, effects)| levels * effects).sum();
        if u32::try_from(random + fixed.len()).is_err() {
            return Err(too_many_effects());
        }
        let nodes = levels.nodes(fixed)?;
        let shapes = levels.shapes;
        let size = random + fixed.len();
        let pattern = Pattern::new(size, fixed.len(), |column| {
            let node = &nodes[nodes.partition_point(|it| it.place.start as usize <= column) - 1];
            let rows = node.neighbours.iter().flat_map(|other| other.columns(&shapes));
            rows.filter(|&row| row >= column).chain(random..size).map(|row| row as u32).collect()
        })?;
        let fixed = DMatrix::from_fn(fixed.len(), fixed.len(), |i, j| {
            checkpoint();
            if i < j { 0.0 } else { Sum::of_pairs(fixed[i], fixed[j], |a, b| a * b).rounded() }
        });
        Ok(Self { nodes, shapes, random, fixed, pattern })
    }

    /// The number of effects of each term.
    pub fn widths(&self) -> impl Iterator<Item = usize> {
        self.shapes.iter().map(|&(_, effects)| effects)
    }

    /// `factors` has each term's block of `Λ`, which may be any square matrix. Gives `None` if they are
    /// so large that rounding leaves nothing of the residuals.
    pub fn factored(&self, factors: &[DMatrix<f64>]) -> Option<Factored<'_>> {
        let (mut nodes, mut combined) = (self.nodes.iter().peekable(), Vec::new());
        let factor = self.pattern.factor(|column, cells| {
            nodes.next_if(|node| node.place.columns(&self.shapes).end == column);
            let Some(node) = nodes.peek() else {
                let products = self.fixed.column(column - self.random);
                return cells[column..]
                    .copy_from_slice(&products.as_slice()[column - self.random..]);
            };
            node.write(column, factors, &mut combined, cells);
        })?;
        Some(Factored { equations: self, factor })
    }
}

impl Node {
    /// Writes one of this node's columns of the equations into `cells`. `combined` is scratch space.
    fn write(
        &self,
        column: usize,
        factors: &[DMatrix<f64>],
        combined: &mut Vec<f64>,
        cells: &mut [f64],
    ) {
        let first = self.place.start as usize;
        let multiples = factors[self.place.term as usize].column(column - first);
        combined.clear();
        combined.resize(self.products.nrows(), 0.0);
        for (products, multiple) in self.products.column_iter().zip(&multiples) {
            combined.iter_mut().zip(products.as_slice()).for_each(|(sum, x)| *sum += multiple * x);
        }
        let mut rest = combined.as_slice();
        for other in &self.neighbours {
            let factor = &factors[other.term as usize];
            let (block, later) = rest.split_at(factor.nrows());
            for (offset, multiples) in factor.as_slice().chunks(block.len()).enumerate() {
                cells[other.start as usize + offset] =
                    multiples.iter().zip(block).map(|(a, b)| a * b).sum();
            }
            rest = later;
        }
        let fixed = cells.len() - rest.len();
        cells[fixed..].copy_from_slice(rest);
        cells[first..column].fill(0.0);
        cells[column] += 1.0;
    }
}

pub struct Factored<'a> {
    equations: &'a Equations,
    factor: Factor<'a>,
}

impl Factored<'_> {
    /// The logarithm of the determinant of `V = I + Z Λ Λ' Z'`.
    pub fn log_determinant(&self) -> f64 {
        let logs: Vec<_> =
            self.factor.diagonal().take(self.equations.random).map(libm::log).collect();
        2.0 * Sum::of(&logs, |x| x).rounded()
    }

    /// The upper triangle `R` for which `R' R` is `[X, y]' V⁻¹ [X, y]`.
    pub fn triangle(&self) -> DMatrix<f64> {
        self.factor.corner(self.equations.fixed.nrows()).transpose()
    }

    /// The `β` and `u` that minimise `|e|² + |u|²`. For each term, `u` has a row for each level.
    pub fn estimates(&self) -> (Vec<f64>, Vec<DMatrix<f64>>) {
        let Equations { nodes, shapes, random, .. } = self.equations;
        let solution = self.factor.solution();
        let mut modes: Vec<_> =
            shapes.iter().map(|&(levels, effects)| DMatrix::zeros(levels, effects)).collect();
        for Node { place, level, .. } in nodes {
            let mut row = modes[place.term as usize].row_mut(*level);
            row.copy_from_slice(&solution[place.columns(shapes)]);
        }
        (solution[*random..solution.len() - 1].to_vec(), modes)
    }
}

fn too_many_effects() -> Fault {
    Fault::new("the model has too many random effects")
}

#[cfg(test)]
mod tests {
    use nalgebra::DVector;

    use super::*;

    /// Checks a model with terms of those numbers of levels and effects against the plain formulas,
    /// which invert the covariance of all the rows.
    fn agrees_with_dense_algebra(height: usize, shapes: &[(usize, usize)]) {
        let mut draws = (1..).map(|i: u32| libm::sin(f64::from(i).powi(2)));
        let mut random = |rows, columns| {
            DMatrix::from_iterator(rows, columns, draws.by_ref().take(rows * columns))
        };
        let fixed = random(height, 3);
        let effects: Vec<_> = shapes.iter().map(|&(_, width)| random(height, width)).collect();
        let factors: Vec<_> = shapes.iter().map(|&(_, width)| random(width, width)).collect();
        let mut terms = Vec::new();
        for (&(levels, _), effects) in shapes.iter().zip(&effects) {
            let draws = random(height, 1);
            terms.push(Term {
                level_of_row: draws.iter().map(|x| (x.abs() * 1e6) as usize % levels).collect(),
                effects: effects.as_slice().chunks(height).collect(),
            });
        }
        let equations = Equations::new(&terms, &Vec::from_iter(fixed.as_slice().chunks(height)));
        let equations = equations.unwrap();
        let factored = equations.factored(&factors).unwrap();

        let scaled: Vec<_> = effects.iter().zip(&factors).map(|(z, factor)| z * factor).collect();
        let mut covariance = DMatrix::identity(height, height);
        for (term, z) in terms.iter().zip(&scaled) {
            let is_shared = |i: usize, j: usize| term.level_of_row[i] == term.level_of_row[j];
            covariance += (z * z.transpose())
                .map_with_location(|i, j, x| if is_shared(i, j) { x } else { 0.0 });
        }
        let covariance = covariance.cholesky().unwrap();
        assert!((factored.log_determinant() - covariance.ln_determinant()).abs() < 1e-9);
        let (products, triangle) =
            (fixed.transpose() * covariance.solve(&fixed), factored.triangle());
        assert!((triangle.transpose() * triangle - products).amax() < 1e-9);

        let (beta, modes) = factored.estimates();
        let residuals =
            covariance.solve(&(fixed.column(2) - fixed.columns(0, 2) * DVector::from(beta)));
        assert!((fixed.columns(0, 2).transpose() * &residuals).amax() < 1e-9);
        for ((term, z), mut misses) in terms.iter().zip(&scaled).zip(modes) {
            for (row, &level) in term.level_of_row.iter().enumerate() {
                let mut miss = misses.row_mut(level);
                miss -= z.row(row) * residuals[row];
            }
            assert!(misses.amax() < 1e-9);
        }
    }

    #[test]
    fn sparse_equations_agree_with_dense_algebra() {
        agrees_with_dense_algebra(12, &[(2, 1)]);
        agrees_with_dense_algebra(90, &[(30, 3)]);
        agrees_with_dense_algebra(120, &[(70, 1), (50, 2), (4, 1)]);
        // These are crossed so thickly that the dense tail has several blocks.
        agrees_with_dense_algebra(200, &[(20, 4), (20, 4), (20, 3)]);
    }
}

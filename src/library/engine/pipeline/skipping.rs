//! Which rows of a Parquet file a pipeline can leave unread.
//!
//! The file records each column's bounds in each row group. `.x > 5` is false for all the rows of a
//! group if it is false for the upper bound, so the engine computes the comparison on a table of
//! those bounds. A row that is left unread cannot raise an error, and so rows are skipped only ahead of
//! steps that could not raise one for any row.

use std::rc::Rc;

use jme_columns::Truth;
use jme_vm::operators::{BinaryOperator, Semantics, UnaryOperator};
use jme_vm::value::{Elements, LibraryCall, Table, Tree};

use super::plan::{Plan, Step};
use crate::library::World;
use crate::library::engine::planner::{Definition, Planner};

/// Whether no cell's value can make the step fail or warn.
pub fn is_safe(step: &Step) -> bool {
    match step {
        Step::Filter(condition) => condition.tree().is_some_and(only_compares),
        Step::Compute(..) => false,
        _ => true,
    }
}

fn only_compares(tree: &Tree) -> bool {
    match tree {
        Tree::Column(_) => true,
        Tree::Unary(UnaryOperator::Not, only) => only_compares(only),
        Tree::Binary(BinaryOperator::And | BinaryOperator::Or, sides) => {
            sides.iter().all(only_compares)
        }
        Tree::Call(LibraryCall { name, arguments, .. })
            if ["is_in", "is_missing"].contains(&name.as_str()) =>
        {
            arguments.iter().all(only_compares)
        }
        _ => comparison(tree)
            .map_or_else(|| is_constant(tree), |(_, sides)| sides.iter().all(only_compares)),
    }
}

fn is_constant(tree: &Tree) -> bool {
    let mut names = Vec::new();
    tree.add_columns(&mut names).is_some() && names.is_empty()
}

fn comparison(tree: &Tree) -> Option<(BinaryOperator, &[Tree; 2])> {
    let (Tree::Binary(operator, sides) | Tree::RowComparison { operator, sides, .. }) = tree else {
        return None;
    };
    matches!(operator.semantics(), Semantics::Comparison(_)).then_some((*operator, sides))
}

/// For each row group, whether some row of it may get through the pipeline's first filters.
pub fn groups_to_read(world: &mut World, plan: &Plan, bounds: [Rc<Table>; 2]) -> Vec<bool> {
    let mut are_wanted = vec![true; bounds[0].height()];
    for step in plan.steps.iter().take_while(|step| is_safe(step)) {
        if let Step::Filter(condition) = step
            && let Some(tree) = condition.tree()
        {
            let may_hold = Bounds { world, condition, tables: &bounds }.may_hold(tree);
            are_wanted = paired(&are_wanted, &may_hold, |a, b| a && b);
        }
    }
    // One group is always read. Even if the filter drops all of its rows, they give the empty result
    // its columns, and let the verbs report a wrong type.
    if !are_wanted.contains(&true) {
        are_wanted.iter_mut().take(1).for_each(|is_wanted| *is_wanted = true);
    }
    are_wanted
}

struct Bounds<'a, 'world> {
    world: &'a mut World<'world>,
    condition: &'a Definition,
    /// The lower bounds, and the upper.
    tables: &'a [Rc<Table>; 2],
}

impl Bounds<'_, '_> {
    fn may_hold(&mut self, tree: &Tree) -> Vec<bool> {
        use BinaryOperator::*;
        let found = match (tree, comparison(tree)) {
            (Tree::Binary(operator @ (And | Or), sides), _) => {
                let [left, right] = sides.each_ref().map(|side| self.may_hold(side));
                Some(paired(&left, &right, |a, b| if *operator == And { a && b } else { a || b }))
            }
            (_, Some((Equal, [left, right]))) => {
                let sides = self.may_exceed(left, GreaterEqual, right).zip(self.may_exceed(
                    right,
                    GreaterEqual,
                    left,
                ));
                sides.map(|(above, below)| paired(&above, &below, |a, b| a && b))
            }
            (_, Some((operator @ (Greater | GreaterEqual), [left, right]))) => {
                self.may_exceed(left, operator, right)
            }
            (_, Some((Less, [left, right]))) => self.may_exceed(right, Greater, left),
            (_, Some((LessEqual, [left, right]))) => self.may_exceed(right, GreaterEqual, left),
            _ => None,
        };
        found.unwrap_or_else(|| vec![true; self.tables[0].height()])
    }

    /// A column has its best chance to be the greater at its upper bound, and to be the lesser at its lower.
    fn may_exceed(
        &mut self,
        greater: &Tree,
        operator: BinaryOperator,
        lesser: &Tree,
    ) -> Option<Vec<bool>> {
        let table = match (greater, lesser) {
            (Tree::Column(_), other) if is_constant(other) => &self.tables[1],
            (other, Tree::Column(_)) if is_constant(other) => &self.tables[0],
            _ => return None,
        };
        let sides = Box::new([greater.clone(), lesser.clone()]);
        let comparison =
            self.condition.with_tree(Tree::RowComparison { operator, asks_for_null: false, sides });
        let mut planner = Planner::new(table.clone(), None, self.world.engine);
        planner.is_partial = true;
        let Ok(Elements::Bools(truths)) = planner.column(self.world, &comparison) else {
            return None;
        };
        Some(truths.iter().map(|&truth| truth != Truth::False).collect())
    }
}

fn paired(left: &[bool], right: &[bool], combine: impl Fn(bool, bool) -> bool) -> Vec<bool> {
    left.iter().zip(right).map(|(&left, &right)| combine(left, right)).collect()
}

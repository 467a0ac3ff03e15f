//! Makes the [`Tree`] that a column expression keeps beside its closure.
//!
//! The tree is read off the resolved body, in which every name has its meaning. Hoisted values are
//! put back where they are used, and the calls that `rows` inserts become operators again.

use jme_vm::bytecode::FunctionId;
use jme_vm::value::Tree;

use super::tree::{Body, Expression, Local, Place, Resolved, ResolvedKind, Routine, Statement};
use super::{Resolver, literal_value, rows};
use crate::language::diagnostics::Origin;
use crate::language::syntax::ast::{BinaryOperator, Literal};

/// Whatever lies deeper than this is opaque. That lets every user of a tree walk it by recursion.
const DEEPEST: usize = 64;

/// So is whatever follows this many nodes, since a hoisted value is copied to each of its uses.
const MOST_NODES: usize = 10_000;

impl Resolver<'_, '_> {
    /// The tree of a lambda that has one parameter, and an expression for its body.
    pub(super) fn tree_of(&self, lambda: FunctionId) -> Tree {
        match &self.function(lambda).body {
            Body::Code(routine) if let [Statement::Return(body)] = *routine.statements => {
                let resolved = &self.resolved;
                TreeBuilder { resolved, routine, hoisted: Vec::new(), nodes: 0 }.tree(body, 0)
            }
            _ => Tree::Opaque,
        }
    }
}

struct TreeBuilder<'a, 'tree> {
    resolved: &'tree Resolved<'a>,
    routine: &'tree Routine<'a>,
    hoisted: Vec<(Local, Expression<'a>)>,
    nodes: usize,
}

impl<'a> TreeBuilder<'a, '_> {
    fn tree(&mut self, expression: Expression<'a>, depth: usize) -> Tree {
        self.nodes += 1;
        if depth > DEEPEST || self.nodes > MOST_NODES {
            return Tree::Opaque;
        }
        let mut below = |part| self.tree(part, depth + 1);
        match *expression.kind {
            ResolvedKind::Literal(literal) => Tree::Constant(literal_value(literal)),
            ResolvedKind::Variable(Place::Global(global)) => Tree::Global(global.0),
            ResolvedKind::Variable(Place::Local(local)) => self.variable(local, depth),
            ResolvedKind::Field { container, name } => match below(container) {
                Tree::Table => Tree::Column(name.into()),
                _ => Tree::Opaque,
            },
            ResolvedKind::Index { container, index } => match (below(container), index.kind) {
                (Tree::Table, &ResolvedKind::Literal(Literal::String(name))) => {
                    Tree::Column(name.into())
                }
                _ => Tree::Opaque,
            },
            ResolvedKind::Vector(elements) => {
                Tree::Vector(elements.iter().copied().map(below).collect())
            }
            ResolvedKind::Map(entries) => {
                let entry = |&[key, value]: &[Expression<'a>; 2]| match *key.kind {
                    ResolvedKind::Literal(Literal::String(key)) => Some((key.into(), below(value))),
                    _ => None,
                };
                entries
                    .as_chunks()
                    .0
                    .iter()
                    .map(entry)
                    .collect::<Option<_>>()
                    .map_or(Tree::Opaque, Tree::Map)
            }
            ResolvedKind::Unary { operator, operand } => {
                Tree::Unary(operator, below(operand).into())
            }
            ResolvedKind::Binary { operator, left, right } => {
                Tree::Binary(operator, [left, right].map(below).into())
            }
            ResolvedKind::Watch { value, .. } => below(value),
            ResolvedKind::Let { local, value, body } => {
                self.hoisted.push((local, value));
                self.tree(body, depth + 1)
            }
            ResolvedKind::Call { function, arguments } => self.call(function, arguments, depth),
            _ => Tree::Opaque,
        }
    }

    fn variable(&mut self, local: Local, depth: usize) -> Tree {
        let Routine { parameters, captures, .. } = self.routine;
        if parameters.iter().any(|&(parameter, _)| parameter == local) {
            return Tree::Table;
        }
        if let Some(position) = captures.iter().position(|&captured| captured == local) {
            return Tree::Capture(position as u32);
        }
        match self.hoisted.iter().rfind(|&&(temporary, _)| temporary == local) {
            Some(&(_, value)) => self.tree(value, depth + 1),
            None => Tree::Opaque,
        }
    }

    fn call(&mut self, function: FunctionId, arguments: &[Expression<'a>], depth: usize) -> Tree {
        let callee = &self.resolved.functions[function.0 as usize];
        let (Origin::Library, Some(name)) = (callee.origin, &callee.signature.name) else {
            return Tree::Opaque;
        };
        let below = |part| self.tree(part, depth + 1);
        match (name.as_str(), arguments) {
            (rows::COMPARE, &[right, left, symbol, ..])
                if let ResolvedKind::Literal(Literal::String(symbol)) = symbol.kind
                    && let Some(operator) = BinaryOperator::from_symbol(symbol) =>
            {
                Tree::RowComparison(operator, [left, right].map(below).into())
            }
            (rows::CHOOSE, &[otherwise, then, mask]) => {
                let guarded = |side: Expression<'a>| match *side.kind {
                    ResolvedKind::Conditional { then, .. } => then,
                    _ => side,
                };
                Tree::Choice([mask, guarded(then), guarded(otherwise)].map(below).into())
            }
            _ => {
                let arguments = arguments.iter().copied().map(below).collect();
                Tree::Call { function, name: name.clone(), arguments }
            }
        }
    }
}

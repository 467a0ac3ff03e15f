//! Where each variable is changed. The walk meets each statement once, so it has to know beforehand
//! what a later pass of a loop, or a call to some function, may do to a variable.

use std::ops::Range;

use foldhash::{HashMap, HashSet};
use jme_base::with_stack;
use jme_vm::bytecode::FunctionId;

use crate::language::check::traversal::{Node, inside};
use crate::language::resolve::tree::{
    Body, Expression, Local, Place, Resolved, ResolvedKind, Statement,
};
use crate::language::syntax::ast::Literal;

#[derive(Clone, Copy)]
pub enum Change<'a> {
    Assignment,
    /// See [`Shape::updated`](super::shape::Shape::updated).
    Update {
        key: Option<&'a str>,
        is_deep: bool,
    },
}

#[derive(Default)]
pub struct Changes<'a> {
    /// In the order that they are written, so that those of one loop lie together.
    all: Vec<(Place, Change<'a>)>,
    /// By the address of the loop's body.
    loops: HashMap<*const Statement<'a>, Range<usize>>,
    counts: HashMap<Place, usize>,
    volatile: HashSet<Place>,
    captures: HashSet<(FunctionId, Local)>,
}

impl<'a> Changes<'a> {
    pub fn in_functions(resolved: &Resolved<'a>, ids: impl Iterator<Item = FunctionId>) -> Self {
        let mut changes = Self::default();
        ids.for_each(|id| changes.search_function(resolved, id));
        changes
    }

    pub fn in_loop(&self, body: &Statement<'a>) -> &[(Place, Change<'a>)] {
        self.loops.get(&std::ptr::from_ref(body)).map_or(&[], |range| &self.all[range.clone()])
    }

    pub fn count(&self, place: Place) -> usize {
        self.counts.get(&place).copied().unwrap_or(0)
    }

    /// Whether any call might change the variable. That is so if a lambda changes a variable that
    /// it has captured, or any function but the entry point changes a global.
    pub fn is_volatile(&self, place: Place) -> bool {
        self.volatile.contains(&place)
    }

    pub fn captures(&self, function: FunctionId, local: Local) -> bool {
        self.captures.contains(&(function, local))
    }

    fn search_function(&mut self, resolved: &Resolved<'a>, id: FunctionId) {
        let function = &resolved.functions[id.0 as usize];
        let Body::Code(routine) = &function.body else { return };
        self.captures.extend(routine.captures.iter().map(|&local| (id, local)));
        inside(function).into_iter().for_each(|node| self.search(resolved, node, id));
    }

    fn search(&mut self, resolved: &Resolved<'a>, node: Node<'a>, owner: FunctionId) {
        if let Node::Expression(expression) = node {
            if let ResolvedKind::Function(id) = *expression.kind
                && resolved.functions[id.0 as usize].signature.name.is_none()
            {
                return self.search_function(resolved, id);
            }
            self.note(resolved, expression, owner);
        }
        let start = self.all.len();
        for child in node.children(resolved) {
            with_stack(|| self.search(resolved, child, owner));
        }
        if let Node::Statement(Statement::Loop { body, .. } | Statement::ForIn { body, .. }) = node
        {
            self.loops.insert(body, start..self.all.len());
        }
    }

    fn note(&mut self, resolved: &Resolved, expression: Expression<'a>, owner: FunctionId) {
        let (place, change) = match *expression.kind {
            ResolvedKind::Assign { place, .. } => (place, Change::Assignment),
            ResolvedKind::Update { root, path: [first, deeper @ ..], .. } => {
                let ResolvedKind::Variable(place) = *root.kind else { return };
                let key = match *first.kind {
                    ResolvedKind::Literal(Literal::String(key)) => Some(key),
                    _ => None,
                };
                (place, Change::Update { key, is_deep: !deeper.is_empty() })
            }
            _ => return,
        };
        self.all.push((place, change));
        *self.counts.entry(place).or_default() += 1;
        let is_foreign = match place {
            Place::Local(local) => self.captures(owner, local),
            Place::Global(_) => super::entry_point(resolved) != Some(owner),
        };
        self.volatile.extend(is_foreign.then_some(place));
    }
}

//! The shape of each variable at the point that the walk has reached.
//!
//! There is one set of bindings, which is never copied. Code that may not run is walked as a
//! *branch*, which remembers what each variable held before the branch changed it. When the branch
//! ends, the variable may hold either. The arms of an `if` are branches that follow one another.

use foldhash::HashMap;
use jme_vm::bytecode::FunctionId;

use super::changes::{Change, Changes};
use super::shape::Shape;
use crate::language::resolve::tree::{Place, Resolved, Statement};

pub struct Variables<'r, 'a> {
    resolved: &'r Resolved<'a>,
    changes: Changes<'a>,
    /// A variable that is not here is unknown.
    shapes: HashMap<Place, Shape<'a>>,
    /// For each open branch, the shapes that it has replaced.
    branches: Vec<HashMap<Place, Shape<'a>>>,
}

impl<'r, 'a> Variables<'r, 'a> {
    pub fn new(resolved: &'r Resolved<'a>, changes: Changes<'a>) -> Self {
        Self { resolved, changes, shapes: HashMap::default(), branches: Vec::new() }
    }

    /// What the variable holds now.
    pub fn read(&self, place: Place) -> Shape<'a> {
        let shape = self.shapes.get(&place).filter(|_| !self.changes.is_volatile(place));
        shape.cloned().unwrap_or_default()
    }

    /// What the variable holds for `function`, which may be called at any time. A variable from
    /// outside it is known only if it keeps one value.
    pub fn read_within(&self, function: FunctionId, place: Place) -> Shape<'a> {
        let is_settled = match place {
            Place::Local(local) if !self.changes.captures(function, local) => true,
            Place::Local(local) => !self.resolved.locals[local.0 as usize].needs_cell,
            Place::Global(_) => self.changes.count(place) <= 1,
        };
        if is_settled { self.read(place) } else { Shape::Unknown }
    }

    /// Gives a variable its first value, which no branch can have replaced.
    pub fn hold(&mut self, place: Place, shape: Shape<'a>) {
        self.shapes.insert(place, shape);
    }

    pub fn assign(&mut self, place: Place, shape: Shape<'a>) {
        let before = self.shapes.insert(place, shape.lasting()).unwrap_or_default();
        if let Some(replaced) = self.branches.last_mut() {
            replaced.entry(place).or_insert(before);
        }
    }

    pub fn open_branch(&mut self) {
        self.branches.push(HashMap::default());
    }

    pub fn close_branch(&mut self) {
        for (place, before) in self.branches.pop().unwrap_or_default() {
            let after = self.shapes.insert(place, before.clone()).unwrap_or_default();
            self.assign(place, before.join(after));
        }
    }

    /// Makes the shapes true of every pass of a loop, by allowing for all that the loop changes.
    pub fn widen_for_loop(&mut self, body: &Statement<'a>) {
        for (place, change) in self.changes.in_loop(body).to_vec() {
            let widened = match change {
                Change::Assignment => Shape::Unknown,
                Change::Update { key, is_deep } => self.read(place).updated(key, is_deep),
            };
            self.assign(place, widened);
        }
    }
}

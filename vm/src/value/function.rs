//! Functions as values.

use std::rc::Rc;

use foldhash::HashSet;
use smallvec::SmallVec;

use super::{Elements, Signature, Value, release};

/// A function's position in its program's list of functions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FunctionId(pub u32);

#[derive(Debug)]
pub struct Closure {
    pub(crate) function: FunctionId,
    pub signature: Rc<Signature>,
    /// These are copied into the frame on each call. A variable that can change is captured as a
    /// cell, and any other as its value.
    pub(crate) captures: SmallVec<[Value; 2]>,
}

impl Value {
    /// The function that this is a value of.
    pub fn function_id(&self) -> Option<FunctionId> {
        if let Self::Function(closure) = self { Some(closure.function) } else { None }
    }

    /// Every function that lies inside the value at any depth, counting what closures capture.
    pub fn inner_functions(&self) -> HashSet<FunctionId> {
        let general = |elements: &Elements| match elements {
            Elements::Values(_) => elements.iter().collect(),
            Elements::Lists(lists) => lists.vectors_made(),
            _ => Vec::new(),
        };
        let parts = |value: &Self| -> Vec<Self> {
            match value {
                Self::Map(map) => map.iter().map(|(_, field)| field.clone()).collect(),
                Self::Table(table) => table.columns().flat_map(|(_, it)| general(it)).collect(),
                Self::Function(closure) => closure.captures.to_vec(),
                Self::Variant(variant) => variant.fields.to_vec(),
                Self::Cell(cell) => vec![cell.borrow().clone()],
                _ => value.as_cells().map_or(Vec::new(), |cells| general(&cells.elements())),
            }
        };
        let (mut found, mut seen, mut waiting) =
            (HashSet::default(), HashSet::default(), parts(self));
        while let Some(value) = waiting.pop() {
            found.extend(value.function_id());
            // Values share their parts, and may hold themselves.
            if value.allocation().is_some_and(|(address, _)| seen.insert(address)) {
                waiting.extend(parts(&value));
            }
        }
        found
    }
}

impl Drop for Closure {
    fn drop(&mut self) {
        release::children(&mut self.captures);
    }
}

//! Runs operations one at a time, and notes what they work on.

use jme_base::Fault;

use super::feedback::Feedback;
use super::kinds::Kind;
use super::uses::{Uses, is_count, is_superinstruction};
use crate::fuse::operation::{Operand, Operation};
use crate::machine::{Host, Machine, Position};
use crate::value::{Elements, Value};

pub type Moved = Result<Position, (Fault, Position)>;

impl Machine<'_> {
    /// Runs one operation as the tier understands it, and says which is next.
    ///
    /// # Safety
    /// As for [`Machine::dispatch`]. The operation must not end the program.
    pub(super) unsafe fn step(&mut self, here: Position, host: &mut dyn Host) -> Moved {
        // SAFETY: the caller's promise. A superinstruction is followed by those that it covers.
        unsafe {
            match &*here.operation {
                it if is_superinstruction(it) => Ok(here.next()),
                it if is_count(it) => self.general(here, host).map_err(|fault| (fault, here)),
                _ => self.dispatch::<true>(here, host).map(|_| self.stepped_to),
            }
        }
    }

    pub(super) fn ends_program(&self, operation: &Operation) -> bool {
        matches!(operation, Operation::Halt { .. })
            || matches!(operation, Operation::Return { .. }) && self.callers.is_empty()
    }

    /// Notes the operands of the operation that is about to run.
    ///
    /// # Safety
    /// As for [`Machine::dispatch`].
    pub(super) unsafe fn observe(&mut self, here: Position, feedback: &mut Feedback) {
        let (position, frame) = (self.position_of(here.operation), self.frame(here.frame));
        // SAFETY: the caller's promise. The operands are the operation's own, and are only read.
        let (operation, value) =
            unsafe { (&*here.operation, |operand: &Operand| frame.at(operand).get()) };
        let (reads, seen) = (Uses::of(operation).reads, feedback.entry(position).or_default());
        seen.operands
            .iter_mut()
            .zip(&reads)
            .for_each(|(kinds, read)| kinds.add(Kind::of(value(read))));

        let [container, keys @ ..] = &reads[..] else { return };
        let is_nested = matches!(
            operation.widened().as_ref().unwrap_or(operation),
            Operation::IndexTwice { .. }
                | Operation::UpdateTwice { .. }
                | Operation::UpdateRecord { .. }
        );
        let inner = match (value(container), keys.first().map(value)) {
            (Value::Vector(rows), Some(&Value::Int(row))) if is_nested => match &*rows.elements() {
                Elements::Values(rows) => rows.get(row as usize).cloned(),
                _ => None,
            },
            (Value::Cell(cell), _) => Some(cell.borrow().clone()),
            _ => None,
        };
        inner.iter().for_each(|inner| seen.inner.add(Kind::of(inner)));
        let holder = inner.as_ref().filter(|_| is_nested).unwrap_or(value(container));
        if let (Value::Map(map), Some(Value::String(key))) =
            (holder, keys.get(usize::from(is_nested)).map(value))
        {
            seen.field = map.get(key).and(map.cached(key, map.recent())).map(|_| map.recent());
        }
    }
}

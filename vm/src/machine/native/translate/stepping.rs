//! Has the dispatch loop run one operation, for which there is no machine code.

use cranelift_codegen::ir::types;

use super::facts::{Fact, Hold};
use super::{Detour, Made, Translator};
use crate::bytecode::Body;
use crate::fuse::operation::Operation;
use crate::machine::native::exits::Reason;
use crate::machine::native::kinds::Kind;
use crate::machine::native::steps::{self, step_for};
use crate::machine::native::uses::Uses;

impl Translator<'_> {
    pub(super) fn step(&mut self) -> Made {
        let (operation, uses) = (self.current(), Uses::of(self.current()));
        if self.is_unexplored() {
            return self.give_up(Reason::Unseen);
        }
        if let Some(obstacle) = self.why_no_step(operation) {
            return self.give_up(Reason::Unsupported(obstacle));
        }
        self.interpreted.insert(self.at.position);
        let may_change_vectors = self.may_change_vectors(operation, &uses);
        let places = |operands: &mut dyn Iterator<Item = _>| {
            Vec::from_iter(operands.filter_map(|it| self.place(it)))
        };
        let row = uses.row.clone().map(crate::fuse::operation::Operand::in_frame);
        let consumed = places(&mut uses.reads.iter().copied().filter(|read| read.owned).chain(row));
        let changed = places(&mut uses.changes.into_iter().chain(uses.target));

        // The target is stored too, as the old value of a global or a parameter can outlast an error.
        for place in places(&mut uses.operands()) {
            if place < 0 || self.facts.iter().any(|(known, _)| known == place) {
                self.materialize(place);
            }
        }
        self.protect(|fact| match fact.hold {
            Hold::LentBy(lender) => consumed.contains(&lender) || changed.contains(&lender),
            _ => true,
        });
        let frame = self.address_of(self.activation().base);
        let arguments =
            [self.pointer(self.around.runtime), self.pointer(operation), self.pointer_to(frame)];
        let outcome = self.call(step_for(operation) as *const (), &arguments, types::I8);
        let has_failed = self.is(outcome, steps::FAILED);
        self.exit_unless(has_failed, false, Reason::Failed);

        let variables = self.activation().base + self.analysis().entry.layout.variables as i32;
        for place in consumed {
            if place < variables {
                self.facts.set(place, Fact::UNKNOWN)
            } else {
                self.facts.remove(place)
            }
        }
        if may_change_vectors {
            self.facts.forget_storage();
        }
        changed.iter().for_each(|&place| self.facts.set(place, Fact::UNKNOWN));
        if let Some(place) = uses.target.and_then(|target| self.place(target)) {
            self.assume_stored(place, result_kind(operation));
        }
        match uses.jump {
            Some(_) => self.branch(outcome, true),
            None if uses.ends => Err(Detour::Ended),
            None => Ok(()),
        }
    }

    /// The dispatch loop would leave the current function, which the code must know about.
    fn why_no_step(&self, operation: &Operation) -> Option<&'static str> {
        let is_code = |function| {
            matches!(self.around.machine.code.program().function(function).body, Body::Code(_))
        };
        match *operation {
            Operation::CallValue { callee, .. }
            | Operation::CallValueNamed { callee, .. }
            | Operation::Apply { callee, .. } => match self.kind_of(callee) {
                Kind::Function(Some(function)) if !is_code(function) => None,
                Kind::Function(Some(_)) => {
                    Some("a call's arguments had to be matched to its parameters")
                }
                _ => Some("a call had too many different callees"),
            },
            Operation::Call { .. }
            | Operation::Return { .. }
            | Operation::Halt { .. }
            | Operation::NoMatch { .. } => Some("its function was left"),
            _ => None,
        }
    }

    /// Whether some vector might be stored differently afterwards.
    fn may_change_vectors(&self, operation: &Operation, uses: &Uses) -> bool {
        use Operation as Op;
        let only_builds = matches!(
            operation,
            Op::Vector { .. }
                | Op::Map { .. }
                | Op::Construct { .. }
                | Op::Closure { .. }
                | Op::NewCell { .. }
                | Op::StoreCell { .. }
        );
        let is_simple = |kind: Kind| kind.is_scalar() || kind == Kind::Text;
        let mut inputs =
            uses.operands().take(uses.reads.len() + uses.row.len()).map(|it| self.kind_of(it));
        !only_builds && !inputs.all(is_simple)
    }
}

fn result_kind(operation: &Operation) -> Kind {
    match *operation {
        Operation::Vector { .. } | Operation::NewVector { .. } | Operation::Range { .. } => {
            Kind::Vector(None)
        }
        Operation::Map { .. } => Kind::Map,
        Operation::Concatenate { .. } => Kind::Text,
        Operation::Construct { .. } => Kind::Variant,
        Operation::Closure { function, .. } => Kind::Function(Some(function)),
        _ => Kind::Unknown,
    }
}

//! Calls and returns.
//!
//! A small function is inlined: its slots become places of the unit, where the dispatch loop would have laid
//! its frame, so arguments stay in their registers. Any other is called through its own unit, with the
//! arguments and the result in memory.

use std::rc::Rc;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, types};

use super::facts::{Fact, Hold};
use super::instructions::Address;
use super::{Activation, At, Detour, Made, Translator};
use crate::fuse::operation::{FrameOffset, Operand};
use crate::machine::native::analysis::{Analysis, MOST_SLOTS};
use crate::machine::native::exits::Reason;
use crate::machine::native::kinds::Kind;
use crate::value::Value;

/// How deeply inlined calls may nest.
pub const MOST_INLINED: usize = 6;
const LONGEST_INLINED: usize = 120;

/// Once a unit has this many operations, it inlines no more.
const FULL_UNIT: usize = 1000;

/// The least that a call takes of the budget, for the frame that it has on the native stack.
const LEAST_COST: i64 = 8;

impl Translator<'_> {
    pub(super) fn call_directly(&mut self, first: FrameOffset, start: usize) -> Made {
        let callee =
            self.around.analyses.around(&self.around.machine.code, start).ok_or(Detour::Step)?;
        self.enter(callee, Operand { offset: first.0 as i32, owned: true }, None)
    }

    pub(super) fn call_value(&mut self, callee: Operand, first: Operand, count: u32) -> Made {
        let closure = self.settle(callee, |kind| matches!(kind, Kind::Function(Some(_))))?;
        let Kind::Function(Some(function)) = closure.kind else { return Err(Detour::Step) };
        let analysis = self.around.analyses.of(&self.around.machine.code, function);
        let is_plain = |it: &Rc<Analysis>| it.entry.is_plain && it.entry.layout.parameters == count;
        self.enter(analysis.filter(is_plain).ok_or(Detour::Step)?, first, Some(callee))
    }

    fn depth(&self) -> usize {
        self.callers().count()
    }

    /// The current activation, and those that it is inlined in.
    fn callers(&self) -> impl Iterator<Item = &Activation> {
        let caller = |it: &&Activation| Some(&self.plan.activations[it.caller?.activation]);
        std::iter::successors(Some(self.activation()), caller)
    }

    fn enter(&mut self, callee: Rc<Analysis>, first: Operand, closure: Option<Operand>) -> Made {
        if self.is_unexplored() {
            return self.give_up(Reason::Unseen);
        }
        let (base, layout) = (self.place(first).ok_or(Detour::Step)?, callee.entry.layout);
        if callee.obstacle.is_some() || base as u32 + layout.size + 1 >= MOST_SLOTS {
            return self
                .give_up(Reason::Unsupported("it called a function that cannot be compiled"));
        }
        let is_same =
            |it: &Activation| it.caller == Some(self.at) && it.analysis.function == callee.function;
        let known = self.plan.activations.iter().position(is_same);
        let is_worth_inlining = callee.operations.len() <= LONGEST_INLINED
            && !callee.calls_itself
            && self.depth() <= MOST_INLINED
            && self.operations < FULL_UNIT
            && self.callers().all(|it| it.analysis.function != callee.function);
        if known.is_none() && !is_worth_inlining {
            return self.call_unit(&callee, base, closure);
        }
        self.prepare_frame(&callee, base, closure);
        let locals = (layout.parameters + callee.entry.captures) as i32..layout.variables as i32;
        locals.for_each(|slot| self.facts.set(base + slot, Fact::NULL));
        let (start, caller) = (callee.operations.start, Some(self.at));
        self.inlined.insert(start);
        self.at.activation = known.unwrap_or_else(|| {
            self.plan.activations.push(Activation { analysis: callee, base, caller });
            self.plan.activations.len() - 1
        });
        // This goes on in the same block, with the operation after the callee's `Warm`.
        self.at.position = start;
        Ok(())
    }

    /// Gives the callee its captures, and lets go of whatever the caller no longer needs.
    fn prepare_frame(&mut self, callee: &Analysis, base: i32, closure: Option<Operand>) {
        let first_capture = base + callee.entry.layout.parameters as i32;
        if let Some(closure) = closure {
            // A temporary closure lies where the new frame is about to go, so the captures wait beyond both.
            let waiting = self.scratch().max(base + callee.entry.layout.size as i32) + 1;
            let (held, list) = (self.look(closure), self.around.layout.closure_captures);
            let captures = match callee.entry.captures as usize {
                count if count <= list.room => Address(held.word(), list.inline),
                _ => Address(self.load_word(Address(held.word(), list.heap_pointer)), 0),
            };
            let count = callee.entry.captures as i32;
            for number in 0..count {
                let capture =
                    self.read(captures.plus(number * size_of::<Value>() as i32), Kind::Unknown);
                self.bind(waiting + number, capture, self.lender(closure));
            }
            self.consume(&[closure]);
            (0..count).for_each(|number| self.relocate(waiting + number, first_capture + number));
        }
        let (own, after) = (self.activation().base, self.at.position + 1);
        let is_dead = |place: i32| {
            (own..base).contains(&place) && !self.analysis().is_live(after, (place - own) as u32)
        };
        // What needs releasing is left, since an argument may be borrowed from it.
        let dead = self.facts.places_where(|place, fact| is_dead(place) && !fact.needs_release());
        dead.into_iter().for_each(|place| self.discard(place));
    }

    fn call_unit(&mut self, callee: &Analysis, base: i32, closure: Option<Operand>) -> Made {
        self.callees.insert(callee.operations.start);
        // SAFETY: the list is never resized, and only an address is taken.
        let listed = self.pointer(unsafe {
            &raw const (*self.around.runtime).functions[callee.function.0 as usize]
        });
        let entrance = self.load_word(Address(listed, 0));
        self.guard(entrance, true, Reason::Service);
        let budget = self.builder.ins().iadd_imm_s(self.budget, -LEAST_COST.max(base.into()));
        let has_budget = self.compare(budget, IntCC::SignedGreaterThanOrEqual, 0);
        self.guard(has_budget, true, Reason::Service);
        self.poll();

        self.prepare_frame(callee, base, closure);
        // The callee may use any global, and may free whatever the caller's own slots do not hold.
        let is_exposed = |place: i32| place < 0 || place >= base;
        for place in self.facts.places_where(|place, _| is_exposed(place)) {
            self.materialize(place);
        }
        self.protect(|fact| !matches!(fact.hold, Hold::LentBy(lender) if !is_exposed(lender)));
        self.facts
            .places_where(|place, _| is_exposed(place))
            .into_iter()
            .for_each(|it| self.facts.remove(it));
        let frame = self.address_of(base);
        let arguments = [self.pointer_to(frame), budget];
        let has_exited =
            self.call_address(entrance, &arguments, Some(types::I8)).ok_or(Detour::Step)?;
        self.exit_unless(has_exited, false, Reason::InCall);
        self.facts.forget_storage();
        self.facts.set(base, Fact::UNKNOWN);
        Ok(())
    }

    pub(super) fn return_from(&mut self, source: Operand) -> Made {
        let (base, caller) = (self.activation().base, self.activation().caller);
        if caller.is_none() && self.root.is_loop {
            return self.give_up(Reason::Finished);
        }
        // The frame ends here, so a result that lies in it can be taken.
        self.fetch_to_scratch(source.with_owned(source.slot().is_some()));
        let scratch = self.scratch();
        let mut own = self.facts.places_where(|place, _| (base..scratch).contains(&place));
        own.sort_by_key(|&place| self.facts.get(place).needs_release());
        own.into_iter().for_each(|place| self.discard(place));
        self.relocate(scratch, base);
        match caller {
            Some(caller) => {
                self.at = At { position: caller.position + 1, ..caller };
                self.go_to(self.at.position);
            }
            None => {
                self.facts
                    .places_where(|_, _| true)
                    .into_iter()
                    .for_each(|place| self.materialize(place));
                let has_exited = self.byte(0);
                self.builder.ins().return_(&[has_exited]);
            }
        }
        Err(Detour::Ended)
    }
}

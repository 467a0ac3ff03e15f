//! Tests of what the code assumes, and the exits that it takes when one fails.
//!
//! An exit resumes at the start of the current operation, so all of an operation's guards come before
//! anything that it changes.

use std::cell::Cell;
use std::rc::Rc;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, Block, InstBuilder, MemFlagsData, types};
use cranelift_frontend::FunctionBuilder;
use foldhash::HashMap;

use super::facts::{Fact, Hold};
use super::instructions::{Address, WORD};
use super::places::Held;
use super::{At, Detour, Made, Task, Translator};
use crate::fuse::operation::Operand;
use crate::machine::Tiering;
use crate::machine::native::exits::{Exit, Point, Reason, Unstored};
use crate::machine::native::feedback::Seen;
use crate::machine::native::kinds::Kind;
use crate::machine::native::runtime;
use crate::machine::native::uses::Uses;

/// The places that an exit must store, how, and their values.
type ToStore = Vec<(i32, Unstored, Held)>;

pub struct Exits {
    pub all: Vec<Rc<Exit>>,
    /// The block that every exit ends in, which is given its description.
    common: Block,
    /// Guards that would store the same values share a block.
    blocks: HashMap<(At, Reason, ToStore), Block>,
    /// The blocks that are still to be filled.
    waiting: Vec<(Block, ToStore, *const Exit)>,
}

impl Exits {
    pub fn new(builder: &mut FunctionBuilder) -> Self {
        Self {
            all: Vec::new(),
            common: builder.create_block(),
            blocks: HashMap::default(),
            waiting: Vec::new(),
        }
    }
}

impl<'a> Translator<'a> {
    pub(super) fn seen(&self) -> Option<&'a Seen> {
        self.around.feedback.get(&self.at.position)
    }

    /// Whether code that has not been seen to run becomes an exit. If all is compiled at once, nothing has.
    fn waits_for_feedback(&self) -> bool {
        self.around.machine.tiering != Tiering::AtOnce
    }

    pub(super) fn is_unexplored(&self) -> bool {
        self.seen().is_none() && self.waits_for_feedback()
    }

    /// Exits unless the condition is `wanted`.
    pub(super) fn guard(&mut self, condition: ir::Value, wanted: bool, reason: Reason) {
        if self.around.machine.tiering == Tiering::LeavingEverywhere {
            // SAFETY: only the address is taken.
            let count = Address(
                self.pointer(unsafe { &raw const (*self.around.runtime).guards_to_pass }),
                0,
            );
            let left = self.load_word(count);
            let fewer = self.builder.ins().iadd_imm_s(left, -1);
            self.store(fewer, count);
            self.exit_unless(left, true, Reason::Service);
        }
        self.exit_unless(condition, wanted, reason);
    }

    /// A guard for a case that only the general path has.
    pub(super) fn require(&mut self, condition: ir::Value) {
        self.guard(condition, true, Reason::Irregular);
    }

    pub(super) fn refuse(&mut self, condition: ir::Value) {
        self.guard(condition, false, Reason::Irregular);
    }

    pub(super) fn exit_unless(&mut self, condition: ir::Value, wanted: bool, reason: Reason) {
        let exit = self.exit(reason);
        self.go_on_if(condition, wanted, exit);
    }

    pub(super) fn leave(&mut self, reason: Reason) {
        let exit = self.exit(reason);
        self.jump_to(exit);
    }

    pub(super) fn give_up<T>(&mut self, reason: Reason) -> Made<T> {
        self.leave(reason);
        Err(Detour::Ended)
    }

    /// Exits if the run has been interrupted. A plain load would be moved out of the loop.
    pub(super) fn poll(&mut self) {
        let flag = self.pointer(self.around.machine.cancel.flag());
        let is_cancelled = self.builder.ins().atomic_load(types::I8, MemFlagsData::trusted(), flag);
        self.guard(is_cancelled, false, Reason::Service);
    }

    fn exit(&mut self, reason: Reason) -> Block {
        let mut unstored = Vec::new();
        for place in self.facts.places_where(|_, fact| fact.hold != Hold::Stored) {
            let how = match self.facts.get(place) {
                Fact { kind: Kind::Lanes(_), hold: Hold::LentBy(owner) } => Unstored::SameAs(owner),
                Fact { kind: Kind::Lanes(shape), .. } => Unstored::Lanes(shape),
                Fact { kind, .. } => Unstored::Word(kind.without_detail()),
            };
            let held =
                if matches!(how, Unstored::SameAs(_)) { Held::NULL } else { self.look_at(place) };
            unstored.push((place, how, held));
        }
        unstored.sort_by_key(|(_, how, _)| matches!(how, Unstored::SameAs(_)));
        let key = (self.at, reason, unstored);
        if let Some(&block) = self.exits.blocks.get(&key) {
            return block;
        }
        let point = |at: At| Point {
            position: at.position,
            base: self.plan.activations[at.activation].base,
        };
        let caller = |at: &At| self.plan.activations[at.activation].caller;
        let exit = Rc::new(Exit {
            unit: self.root.operations.start,
            reason,
            point: point(self.at),
            callers: std::iter::successors(caller(&self.at), caller).map(point).collect(),
            unstored: key.2.iter().map(|&(place, how, _)| (place, how)).collect(),
            count: Cell::new(0),
        });
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        self.exits.waiting.push((block, key.2.clone(), Rc::as_ptr(&exit)));
        self.exits.all.push(exit);
        self.exits.blocks.insert(key, block);
        block
    }

    pub(super) fn finish_exits(&mut self) {
        let common = self.exits.common;
        let description = self.builder.append_block_param(common, types::I64);
        for (block, unstored, exit) in std::mem::take(&mut self.exits.waiting) {
            self.enter_block(block);
            let mut lanes = 0;
            for (place, how, held) in unstored {
                match how {
                    Unstored::Word(Kind::Unknown) => self.write_place(place, held),
                    Unstored::Word(_) => {
                        let address = self.address_of(place);
                        self.write_word(address.plus(WORD), held);
                    }
                    Unstored::Lanes(_) => lanes += self.spill_lanes(held, lanes),
                    Unstored::SameAs(_) => {}
                }
            }
            let exit = self.pointer(exit);
            self.builder.ins().jump(common, &[exit.into()]);
        }
        self.enter_block(common);
        self.is_rare();
        let runtime = self.pointer(self.around.runtime);
        self.run(runtime::leave as *const (), &[runtime, description, self.frame]);
        let has_exited = self.byte(1);
        self.builder.ins().return_(&[has_exited]);
    }

    /// Gives an operand whose kind is one that the operation has code for.
    ///
    /// If one such kind was observed, this guards for it. If there were several, or others too, it tests
    /// for each, and has the operation translated again under each answer.
    pub(super) fn settle(
        &mut self,
        operand: Operand,
        has_code: impl Fn(Kind) -> bool,
    ) -> Made<Held> {
        let known = self.kind_of(operand);
        if has_code(known) {
            return Ok(self.look(operand));
        }
        let Some(place) = self.place(operand).filter(|_| !matches!(known, Kind::Lanes(_))) else {
            return Err(Detour::Step);
        };
        let number = Uses::of(self.current()).reads.iter().position(|read| read.is_at(operand));
        let observed =
            self.seen().zip(number).map_or(&[][..], |(seen, number)| seen.operands[number].all());
        let is_possible = |kind: &&Kind| known.admits(**kind) || **kind == Kind::Unknown;
        let (wanted, others): (Vec<Kind>, Vec<Kind>) =
            observed.iter().filter(is_possible).partition(|&&kind| has_code(kind));
        match (&wanted[..], others.is_empty()) {
            ([], true) if known.is_vague() && self.waits_for_feedback() => {
                self.give_up(Reason::Unseen)
            }
            ([], _) => Err(Detour::Step),
            (&[only], true) => {
                self.narrow(place, only, |it, holds| it.guard(holds, true, Reason::NewKind));
                Ok(self.look(operand))
            }
            _ => {
                self.plan.joins.insert(At { position: self.at.position + 1, ..self.at });
                for &kind in &wanted {
                    let (otherwise, facts) = (self.builder.create_block(), self.facts.clone());
                    self.narrow(place, kind, |it, holds| it.go_on_if(holds, true, otherwise));
                    self.try_again(false);
                    self.enter_block(otherwise);
                    self.facts = facts;
                }
                if others.is_empty() {
                    self.leave(Reason::NewKind)
                } else {
                    self.try_again(true)
                }
                Err(Detour::Ended)
            }
        }
    }

    /// Ends the block with a jump to a new translation of the current operation.
    fn try_again(&mut self, starts_with_step: bool) {
        let block = self.builder.create_block();
        self.jump_to(block);
        self.builder.seal_block(block);
        self.tasks.push(Task { block, at: self.at, facts: self.facts.clone(), starts_with_step });
    }

    /// Makes `kind` the fact of a place. `check` makes the code go on only if a condition holds.
    fn narrow(&mut self, place: i32, kind: Kind, mut check: impl FnMut(&mut Self, ir::Value)) {
        let (held, fact) = (self.look_at(place), self.facts.get(place));
        let narrowed = self.narrowed(held, kind, &mut check);
        let hold =
            if kind.is_scalar() && fact.hold != Hold::Stored { Hold::Free } else { fact.hold };
        if fact.kind == Kind::Unknown {
            self.define(place, narrowed);
        }
        self.facts.set(place, Fact { kind, hold });
    }

    /// A value in hand as the one kind that was observed inside the first operand.
    pub(super) fn inner_kind(&self, has_code: impl Fn(Kind) -> bool) -> Made<Kind> {
        match self.seen().map(|seen| seen.inner.all()) {
            Some(&[only]) if has_code(only) => Ok(only),
            _ => Err(Detour::Step),
        }
    }

    pub(super) fn guarded(&mut self, held: Held, kind: Kind) -> Held {
        self.narrowed(held, kind, &mut |it, holds| it.guard(holds, true, Reason::NewKind))
    }

    fn narrowed(
        &mut self,
        held: Held,
        kind: Kind,
        check: &mut dyn FnMut(&mut Self, ir::Value),
    ) -> Held {
        let mut held = held;
        if let (Some(tag), Some(wanted)) = (held.tag(), kind.tag()) {
            let has_tag = self.is(tag, wanted);
            check(self, has_tag);
            held = self.with_known_tag(held, kind);
        }
        held.kind = kind;
        if let Some(storage) = kind.storage() {
            let (elements, buffer) =
                (self.elements(held), self.around.layout.buffer(storage.items));
            let tag = self.load(types::I8, elements);
            let has_items = self.is(tag, buffer.tag);
            check(self, has_items);
            let capacity = self.load_word(elements.plus(buffer.owned.capacity));
            let how = if storage.is_shared {
                IntCC::SignedLessThan
            } else {
                IntCC::SignedGreaterThanOrEqual
            };
            let has_form = self.compare(capacity, how, 0);
            check(self, has_form);
        }
        if let Kind::Function(Some(function)) = kind {
            let id =
                self.load(types::I32, Address(held.word(), self.around.layout.closure_function));
            let is_same = self.is(id, function.0);
            check(self, is_same);
        }
        held
    }
}

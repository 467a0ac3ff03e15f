//! Reading and writing places, and counting references only when that can no longer be put off.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData, Type, types};
use cranelift_frontend::Variable;

use super::facts::{Fact, Hold};
use super::instructions::{Address, WORD};
use super::{Translator, place_of};
use crate::fuse::operation::Operand;
use crate::machine::native::kinds::{Kind, MOST_LANES, tag};
use crate::machine::native::runtime;
use crate::value::Value;

/// A value in registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Held {
    pub kind: Kind,
    /// As [`registers`] describes them.
    pub parts: [Option<ir::Value>; MOST_LANES],
}

impl Held {
    pub const NULL: Self = Self { kind: Kind::Null, parts: [None; _] };

    pub fn new(kind: Kind, word: ir::Value) -> Self {
        Self::of(kind, [word])
    }

    pub fn of(kind: Kind, parts: impl IntoIterator<Item = ir::Value>) -> Self {
        let mut parts = parts.into_iter();
        Self { kind, parts: std::array::from_fn(|_| parts.next()) }
    }

    pub fn word(self) -> ir::Value {
        self.parts[0].expect("only null and an absent argument have no word")
    }

    /// The tag of a value whose kind is unknown.
    pub fn tag(self) -> Option<ir::Value> {
        self.parts[1].filter(|_| self.kind == Kind::Unknown)
    }
}

/// The types of the registers that hold a value.
fn registers(kind: Kind) -> smallvec::SmallVec<[Type; MOST_LANES]> {
    match kind {
        Kind::Null | Kind::Absent => [][..].into(),
        Kind::Unknown => [types::I64, types::I8][..].into(),
        Kind::Bool => [types::I8][..].into(),
        Kind::Float => [types::F64][..].into(),
        Kind::Lanes(shape) => shape.kinds().flat_map(registers).collect(),
        _ => [types::I64][..].into(),
    }
}

impl<'a> Translator<'a> {
    /// Gives `None` for a constant.
    pub(super) fn place(&self, operand: Operand) -> Option<i32> {
        match operand.static_position() {
            Some(position) => (position < self.around.machine.code.program().globals.len())
                .then(|| place_of(operand)),
            None => Some(self.activation().base + place_of(operand)),
        }
    }

    pub(super) fn constant(&self, operand: Operand) -> Option<&'a Value> {
        // SAFETY: the operand lies among the statics (Operands), and nothing changes a constant (Constants).
        self.place(operand)
            .is_none()
            .then(|| unsafe { &*self.around.statics_end.offset(place_of(operand) as isize) })
    }

    pub(super) fn kind_of(&self, operand: Operand) -> Kind {
        match (self.place(operand), self.constant(operand).map(Kind::of)) {
            (Some(place), _) => self.facts.get(place).kind,
            (_, Some(kind)) if kind.storage().is_some() => kind.without_detail(),
            (_, kind) => kind.unwrap_or(Kind::Unknown),
        }
    }

    pub(super) fn address_of(&mut self, place: i32) -> Address {
        let base = if place < 0 { self.pointer(self.around.statics_end) } else { self.frame };
        Address(base, place * size_of::<Value>() as i32)
    }

    fn variable(&mut self, place: i32, part: u8, of: Type) -> Variable {
        *self.variables.entry((place, part, of)).or_insert_with(|| self.builder.declare_var(of))
    }

    pub(super) fn define(&mut self, place: i32, held: Held) {
        for ((part, of), value) in
            (0..).zip(registers(held.kind)).zip(held.parts.into_iter().flatten())
        {
            let variable = self.variable(place, part, of);
            self.builder.def_var(variable, value);
        }
    }

    pub(super) fn look_at(&mut self, place: i32) -> Held {
        let fact = self.facts.get(place);
        if fact == Fact::UNKNOWN {
            let address = self.address_of(place);
            return self.read(address, Kind::Unknown);
        }
        let parts = (0..).zip(registers(fact.kind)).map(|(part, of)| {
            let variable = self.variable(place, part, of);
            self.builder.use_var(variable)
        });
        Held::of(fact.kind, Vec::from_iter(parts))
    }

    pub(super) fn look(&mut self, operand: Operand) -> Held {
        let kind = self.kind_of(operand);
        let word = match (self.place(operand), self.constant(operand)) {
            (Some(place), _) => return self.look_at(place),
            (_, Some(&Value::Bool(truth))) => self.byte(truth.into()),
            (_, Some(&Value::Float(float))) => self.builder.ins().f64const(float),
            (_, Some(constant)) if !registers(kind).is_empty() && kind != Kind::Unknown => {
                // SAFETY: a value of any other known kind has a whole word after its tag.
                self.int(unsafe { std::ptr::from_ref(constant).cast::<i64>().add(1).read() })
            }
            _ => {
                let address = self.address_of(place_of(operand));
                return self.read(address, kind);
            }
        };
        Held::new(kind, word)
    }

    /// Loads a value that is known to be of that kind.
    pub(super) fn read(&mut self, address: Address, kind: Kind) -> Held {
        let parts = registers(kind)
            .into_iter()
            .zip([WORD, 0])
            .map(|(of, offset)| self.load(of, address.plus(offset)));
        Held::of(kind, Vec::from_iter(parts))
    }

    /// A value of unknown kind, once its tag has been tested.
    pub(super) fn with_known_tag(&mut self, held: Held, kind: Kind) -> Held {
        let word = match kind {
            Kind::Null | Kind::Absent => return Held { kind, ..Held::NULL },
            Kind::Bool => self.builder.ins().ireduce(types::I8, held.word()),
            Kind::Float => self.builder.ins().bitcast(types::F64, MemFlagsData::new(), held.word()),
            _ => held.word(),
        };
        Held::new(kind, word)
    }

    pub(super) fn write_word(&mut self, address: Address, held: Held) {
        let Some(word) = held.parts[0] else { return };
        let word = if held.kind == Kind::Bool {
            self.builder.ins().uextend(types::I64, word)
        } else {
            word
        };
        self.store(word, address);
    }

    /// Stores a tag and a word over what holds no reference, and counts nothing.
    pub(super) fn write(&mut self, address: Address, held: Held) {
        let tag = held.tag().unwrap_or_else(|| self.byte(held.kind.tag().unwrap_or(tag::NULL)));
        self.store(tag, address);
        self.write_word(address.plus(WORD), held);
    }

    pub(super) fn write_place(&mut self, place: i32, held: Held) {
        let address = self.address_of(place);
        self.write(address, held);
    }

    pub(super) fn assume_stored(&mut self, place: i32, kind: Kind) {
        if kind != Kind::Unknown {
            let address = self.address_of(place);
            let held = self.read(address, kind);
            self.define(place, held);
        }
        self.facts.set(place, Fact::stored(kind));
    }

    /// Gives `work` the address of a value's reference count, in code that is skipped if it has none.
    fn with_count(&mut self, held: Held, work: impl FnOnce(&mut Self, Address)) {
        let text_count = self.around.layout.text_count;
        match held.kind {
            kind if kind.is_scalar() => {}
            Kind::Text | Kind::Unknown => self.skippable(|it, end| {
                let mut count = Address(held.word(), text_count);
                if let Some(tag) = held.tag() {
                    let is_counted =
                        it.compare(tag, IntCC::UnsignedGreaterThan, tag::LAST_UNCOUNTED);
                    it.go_on_if(is_counted, true, end);
                    let (is_text, of_text) = (it.is(tag, tag::TEXT), it.pointer_to(count));
                    count = Address(it.builder.ins().select(is_text, of_text, held.word()), 0);
                }
                let is_short_text = it.builder.ins().band_imm_u(held.word(), 1);
                it.go_on_if(is_short_text, false, end);
                work(it, count);
            }),
            _ => work(self, Address(held.word(), 0)),
        }
    }

    pub(super) fn retain(&mut self, held: Held) {
        self.with_count(held, |it, count| {
            let holders = it.load_word(count);
            let more = it.builder.ins().iadd_imm_s(holders, 1);
            it.store(more, count);
        });
    }

    /// Releases the value that is stored at an address, which is left holding no reference.
    pub(super) fn release(&mut self, address: Address, held: Held) {
        self.with_count(held, |it, count| {
            let (holders, shared) = (it.load_word(count), it.builder.create_block());
            let is_last = it.is(holders, 1);
            it.skippable(|it, end| {
                it.go_on_if(is_last, true, shared);
                it.is_rare();
                let pointer = it.pointer_to(address);
                it.run(runtime::free as *const (), &[pointer]);
                it.jump_to(end);
                it.enter_block(shared);
                let fewer = it.builder.ins().iadd_imm_s(holders, -1);
                it.store(fewer, count);
            });
        });
        self.write(address, Held::NULL);
    }

    /// Makes a place's memory hold its value.
    pub(super) fn materialize(&mut self, place: i32) {
        match self.facts.get(place) {
            Fact { hold: Hold::Stored, .. } => {}
            Fact { kind: Kind::Lanes(_), hold: Hold::LentBy(owner) } => {
                self.materialize(owner);
                self.materialize(place);
            }
            Fact { kind: Kind::Lanes(shape), .. } => {
                let (held, address) = (self.look_at(place), self.address_of(place));
                self.spill_lanes(held, 0);
                let (runtime, pointer) =
                    (self.pointer(self.around.runtime), self.pointer_to(address));
                let shape = self.int(i64::from(shape.length) | i64::from(shape.floats) << 8);
                self.run(runtime::allocate as *const (), &[runtime, pointer, shape]);
                self.assume_stored(place, Kind::Vector(None));
                let vector = self.look_at(place);
                for other in self.facts.places_where(|_, fact| fact.hold == Hold::LentBy(place)) {
                    self.bind(other, vector, Hold::LentBy(place));
                }
            }
            Fact { kind, .. } => {
                let held = self.look_at(place);
                self.retain(held);
                self.write_place(place, held);
                self.facts.set(place, Fact::stored(kind));
            }
        }
    }

    /// Allocates a vector if there are nearly more in registers than an exit has room for.
    pub(super) fn limit_lanes(&mut self) {
        let owners = self.facts.places_where(|_, fact| fact.is_lanes() && fact.hold == Hold::Free);
        owners
            .into_iter()
            .skip(runtime::MOST_UNALLOCATED - 1)
            .for_each(|owner| self.materialize(owner));
    }

    /// Stores lanes in the runtime after `before` others, and gives how many there are.
    pub(super) fn spill_lanes(&mut self, held: Held, before: usize) -> usize {
        // SAFETY: only the address is taken.
        let lanes = self.pointer(unsafe { &raw const (*self.around.runtime).lanes });
        let offsets = (before as i32 * 8..).step_by(8);
        held.parts
            .into_iter()
            .flatten()
            .zip(offsets)
            .map(|(lane, at)| self.store(lane, Address(lanes, at)))
            .count()
    }

    /// Counts the borrowed references that `is_at_risk` picks, ahead of something that could free them.
    pub(super) fn protect(&mut self, is_at_risk: impl Fn(Fact) -> bool) {
        let is_borrowed = |fact: Fact| {
            matches!(fact.hold, Hold::LentBy(_) | Hold::LentByHeap) && !fact.is_lanes()
        };
        for place in self.facts.places_where(|_, fact| is_borrowed(fact) && is_at_risk(fact)) {
            self.materialize(place);
        }
    }

    /// Gives a value to a place that has none.
    pub(super) fn bind(&mut self, place: i32, held: Held, hold: Hold) {
        self.define(place, held);
        self.facts.set(
            place,
            Fact { kind: held.kind, hold: if held.kind.is_scalar() { Hold::Free } else { hold } },
        );
    }

    /// Lets go of a place's value. A global must then be given another.
    pub(super) fn discard(&mut self, place: i32) {
        let fact = self.facts.get(place);
        if fact.needs_release() {
            self.protect(|other| [Hold::LentByHeap, Hold::LentBy(place)].contains(&other.hold));
            let (held, address) = (self.look_at(place), self.address_of(place));
            self.release(address, held);
        } else if let Some(&heir) =
            self.facts.places_where(|_, it| it.hold == Hold::LentBy(place)).first()
        {
            // What was lent is lanes, or has turned out to be a number. Another holder now owns it.
            self.facts.change_lender(place, heir);
            self.facts.set(heir, Fact { hold: Hold::Free, ..self.facts.get(heir) });
        }
        self.facts.remove(place);
    }

    /// Moves a value, with its count if it has one, to a place that has none.
    pub(super) fn relocate(&mut self, from: i32, to: i32) {
        let (fact, held) = (self.facts.get(from), self.look_at(from));
        if fact.needs_release() {
            self.write_place(from, Held::NULL);
            self.write_place(to, held);
        }
        self.facts.remove(from);
        self.bind(to, held, fact.hold);
        self.facts.change_lender(from, to);
    }

    /// Who keeps a copy of an operand alive, or a copy of a part of it that cannot change.
    pub(super) fn lender(&self, operand: Operand) -> Hold {
        let Some(place) = self.place(operand) else { return Hold::Free };
        match self.facts.get(place) {
            Fact { hold: Hold::Stored, .. } | Fact { kind: Kind::Lanes(_), hold: Hold::Free } => {
                Hold::LentBy(place)
            }
            Fact { hold, .. } => hold,
        }
    }

    /// A place beyond the current frame, where a result waits while what it replaces is released.
    pub(super) fn scratch(&self) -> i32 {
        self.activation().base + self.analysis().entry.layout.size as i32
    }

    fn is_temporary(&self, operand: Operand) -> bool {
        operand.slot().is_some_and(|slot| slot >= self.analysis().entry.layout.variables)
    }

    /// Lets go of those operands that are at their last use. As in the dispatch loop, a variable keeps a
    /// number, and is otherwise left `null`.
    pub(super) fn consume(&mut self, operands: &[Operand]) {
        for &operand in operands.iter().filter(|operand| operand.owned) {
            let Some(place) = self.place(operand) else { continue };
            if self.is_temporary(operand) {
                self.discard(place);
            } else if !self.facts.get(place).kind.is_scalar() {
                self.discard(place);
                self.facts.set(place, Fact::NULL);
            }
        }
    }

    /// Ends an operation: consumes its operands, and gives the target its result.
    pub(super) fn deliver(
        &mut self,
        target: Operand,
        result: Held,
        hold: Hold,
        operands: &[Operand],
    ) {
        self.bind(self.scratch(), result, hold);
        self.consume(operands);
        self.replace_from_scratch(target);
    }

    /// As [`Translator::deliver`], for a number or a Bool.
    pub(super) fn give(
        &mut self,
        target: Operand,
        kind: Kind,
        word: ir::Value,
        operands: &[Operand],
    ) {
        self.deliver(target, Held::new(kind, word), Hold::Free, operands);
    }

    /// Moves an operand to the scratch place if it is owned, and otherwise borrows it there.
    pub(super) fn fetch_to_scratch(&mut self, source: Operand) {
        match self.place(source).filter(|_| source.owned) {
            Some(place) => {
                self.relocate(place, self.scratch());
                if !self.is_temporary(source) {
                    self.facts.set(place, Fact::NULL);
                }
            }
            None => {
                let held = self.look(source);
                self.bind(self.scratch(), held, self.lender(source));
            }
        }
    }

    pub(super) fn replace_from_scratch(&mut self, target: Operand) {
        // No operation writes to a constant (Constants).
        let Some(place) = self.place(target) else { return };
        self.discard(place);
        self.relocate(self.scratch(), place);
    }

    /// Drops the facts of the current frame's dead slots. Those that would need code to release them are
    /// left unless `releases` is set.
    pub(super) fn forget_dead(&mut self, releases: bool) {
        let (base, position) = (self.activation().base, self.at.position);
        let is_dead =
            |place: i32| place >= base && !self.analysis().is_live(position, (place - base) as u32);
        let mut dead = self
            .facts
            .places_where(|place, fact| is_dead(place) && (releases || !fact.needs_release()));
        dead.sort_by_key(|&place| self.facts.get(place).needs_release());
        dead.into_iter().for_each(|place| self.discard(place));
    }
}

//! The fields of maps and of enums' values, and the contents of cells.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, types};

use super::facts::Hold;
use super::instructions::Address;
use super::places::Held;
use super::{Detour, Made, Translator};
use crate::bytecode::FunctionId;
use crate::fuse::operation::Operand;
use crate::machine::native::kinds::{Items, Kind, Storage};
use crate::value::Value;

impl Translator<'_> {
    fn map(&mut self, operand: Operand) -> Made<Held> {
        self.settle(operand, |kind| kind == Kind::Map)
    }

    /// The position at which the operation was seen to find its key.
    fn expected_position(&mut self) -> Made<u32> {
        let seen = self.seen().ok_or(Detour::Step)?;
        seen.field.filter(|&position| position < 1 << 20).ok_or(Detour::Step)
    }

    /// The address of a field's value, after guards that the key is where it is expected.
    fn entry(&mut self, map: Held, key: Operand, position: u32) -> Address {
        let layout = self.around.layout;
        let length = self.load_word(Address(map.word(), layout.map_entries.length));
        let is_inside = self.compare(length, IntCC::UnsignedGreaterThan, position);
        self.require(is_inside);
        let entries = self.load_word(Address(map.word(), layout.map_entries.pointer));
        let entry = Address(entries, position as i32 * layout.entry_size);
        let (found, wanted) = (self.load_word(entry.plus(layout.entry_key)), self.look(key).word());
        let is_same = self.builder.ins().icmp(IntCC::Equal, found, wanted);
        self.require(is_same);
        entry.plus(layout.entry_value)
    }

    pub(super) fn field(&mut self, target: Operand, container: Operand, key: Operand) -> Made {
        let (map, position) = (self.map(container)?, self.expected_position()?);
        let address = self.entry(map, key, position);
        let value = self.read(address, Kind::Unknown);
        self.deliver(target, value, Hold::LentByHeap, &[container]);
        Ok(())
    }

    /// A map is a value, so it is changed in place only if it has no other holder. Every borrowed copy that
    /// could be this map must have been counted.
    fn store_field(&mut self, map: Held, key: Operand, position: u32, scalar: Held) {
        let holders = self.load_word(Address(map.word(), 0));
        let is_alone = self.is(holders, 1);
        self.require(is_alone);
        let report = self.load_word(Address(map.word(), self.around.layout.map_report));
        self.refuse(report);
        let address = self.entry(map, key, position);
        self.overwrite(address, scalar);
    }

    pub(super) fn update_field(
        &mut self,
        container: Operand,
        key: Operand,
        source: Operand,
    ) -> Made {
        let (map, scalar) = (self.map(container)?, self.settle(source, Kind::is_scalar)?);
        let (position, place) =
            (self.expected_position()?, self.place(container).ok_or(Detour::Step)?);
        self.materialize(place);
        self.protect(|fact| fact.hold == Hold::LentBy(place));
        self.store_field(map, key, position, scalar);
        self.consume(&[source]);
        Ok(())
    }

    pub(super) fn update_record(
        &mut self,
        [container, index, key]: [Operand; 3],
        source: Operand,
    ) -> Made {
        let records = Kind::Vector(Some(Storage { items: Items::Values, is_shared: false }));
        let (vector, at) = (self.settle(container, |kind| kind == records)?, self.position(index)?);
        let scalar = self.settle(source, Kind::is_scalar)?;
        let (kind, position) =
            (self.inner_kind(|kind| kind == Kind::Map)?, self.expected_position()?);
        self.protect(|fact| fact.hold == Hold::LentByHeap && fact.kind.admits(Kind::Map));
        let address = self.element(vector, at);
        let record = self.read(address, Kind::Unknown);
        let record = self.guarded(record, kind);
        self.store_field(record, key, position, scalar);
        self.consume(&[index, source]);
        Ok(())
    }

    fn content(&mut self, cell: Operand) -> Made<Address> {
        let cell = self.settle(cell, |kind| kind == Kind::Cell)?;
        Ok(Address(cell.word(), self.around.layout.cell_value))
    }

    pub(super) fn load_cell(&mut self, target: Operand, cell: Operand) -> Made {
        let address = self.content(cell)?;
        let value = self.read(address, Kind::Unknown);
        self.deliver(target, value, Hold::LentByHeap, &[]);
        Ok(())
    }

    pub(super) fn store_cell(&mut self, cell: Operand, source: Operand) -> Made {
        let (address, scalar) = (self.content(cell)?, self.settle(source, Kind::is_scalar)?);
        self.overwrite(address, scalar);
        self.consume(&[source]);
        Ok(())
    }

    pub(super) fn match_variant(&mut self, subject: Operand, constructor: FunctionId) -> Made {
        let variant = self.settle(subject, |kind| kind == Kind::Variant)?;
        let wanted = self.around.machine.constructors[constructor.0 as usize]
            .as_ref()
            .ok_or(Detour::Step)?;
        // SAFETY: an `Rc` is one word, which is what a variant holds of its constructor.
        let wanted = unsafe { std::ptr::from_ref(wanted).cast::<i64>().read() };
        let found = self.load_word(Address(variant.word(), self.around.layout.variant_constructor));
        let matches = self.is(found, wanted);
        self.branch(matches, false)
    }

    pub(super) fn part(&mut self, target: Operand, subject: Operand, position: u32) -> Made {
        let (fields, position) = (self.around.layout.variant_fields, i64::from(position));
        let variant =
            self.settle(subject, |kind| kind == Kind::Variant && position < fields.room as i64)?;
        // The size must be above the position, and must be that of fields which lie inline.
        let size = self.load(types::I64, Address(variant.word(), fields.size));
        let beyond = self.builder.ins().iadd_imm_s(size, -position - 1);
        let is_inline =
            self.compare(beyond, IntCC::UnsignedLessThan, fields.room as i64 - position);
        self.require(is_inline);
        let address =
            Address(variant.word(), fields.inline + position as i32 * size_of::<Value>() as i32);
        let field = self.read(address, Kind::Unknown);
        self.deliver(target, field, self.lender(subject), &[]);
        Ok(())
    }
}

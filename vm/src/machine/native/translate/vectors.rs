//! The elements of vectors and matrices, and short vectors that stay in registers.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{self, InstBuilder, types};

use super::facts::Hold;
use super::instructions::Address;
use super::places::Held;
use super::{Detour, Made, Translator};
use crate::bytecode::Intrinsic;
use crate::fuse::operation::Operand;
use crate::machine::native::exits::Reason;
use crate::machine::native::kinds::{Items, Kind, Lanes, MOST_LANES, Storage, tag};
use crate::machine::native::runtime;
use crate::value::{Truth, Value};

const ROWS: Kind = Kind::Vector(Some(Storage { items: Items::Values, is_shared: false }));

fn is_vector(kind: Kind) -> bool {
    matches!(kind, Kind::Vector(Some(_)))
}

fn is_writable(kind: Kind) -> bool {
    kind.storage().is_some_and(|storage| !storage.is_shared)
}

fn is_writable_vector(kind: Kind) -> bool {
    is_vector(kind) && is_writable(kind)
}

fn items_of(container: Held) -> Items {
    container.kind.storage().map_or(Items::Values, |storage| storage.items)
}

impl Translator<'_> {
    pub(super) fn elements(&self, container: Held) -> Address {
        let layout = self.around.layout;
        let is_matrix = matches!(container.kind, Kind::Matrix(_));
        Address(
            container.word(),
            if is_matrix { layout.matrix_elements } else { layout.vector_elements },
        )
    }

    fn length(&mut self, container: Held) -> ir::Value {
        let (elements, buffer) =
            (self.elements(container), self.around.layout.buffer(items_of(container)));
        if is_writable(container.kind) {
            return self.load_word(elements.plus(buffer.owned.length));
        }
        let [start, end] =
            [buffer.start, buffer.end].map(|at| self.load(types::I32, elements.plus(at)));
        let length = self.builder.ins().isub(end, start);
        self.builder.ins().uextend(types::I64, length)
    }

    /// The address of an element that is known to be in range.
    fn element_at(&mut self, container: Held, position: ir::Value) -> Address {
        let (elements, buffer) =
            (self.elements(container), self.around.layout.buffer(items_of(container)));
        let (first, position) = if is_writable(container.kind) {
            (self.load_word(elements.plus(buffer.owned.pointer)), position)
        } else {
            let (storage, start) = (
                self.load_word(elements.plus(buffer.storage)),
                self.load(types::I32, elements.plus(buffer.start)),
            );
            let start = self.builder.ins().uextend(types::I64, start);
            (
                self.load_word(Address(storage, buffer.shared_pointer)),
                self.builder.ins().iadd(start, position),
            )
        };
        let offset = self.builder.ins().imul_imm_s(position, items_of(container).size());
        Address(self.builder.ins().iadd(first, offset), 0)
    }

    /// A negative position is a huge one when it is compared without its sign.
    fn require_below(&mut self, position: ir::Value, length: ir::Value) {
        let is_inside = self.builder.ins().icmp(IntCC::UnsignedLessThan, position, length);
        self.require(is_inside);
    }

    pub(super) fn element(&mut self, vector: Held, position: ir::Value) -> Address {
        let length = self.length(vector);
        self.require_below(position, length);
        self.element_at(vector, position)
    }

    pub(super) fn position(&mut self, index: Operand) -> Made<ir::Value> {
        Ok(self.settle(index, |kind| kind == Kind::Int)?.word())
    }

    fn load_item(&mut self, items: Items, address: Address) -> Held {
        let (item, is_null) = match items {
            Items::Values => return self.read(address, Kind::Unknown),
            Items::Bools => {
                let truth = self.load(types::I8, address);
                (truth, self.is(truth, Truth::Null as u8))
            }
            Items::Ints => {
                let int = self.load_word(address);
                (int, self.is(int, i64::MIN))
            }
            // Any NaN is taken for `null`, which needs no constant to compare with.
            Items::Floats => {
                let float = self.load(types::F64, address);
                (float, self.builder.ins().fcmp(FloatCC::Unordered, float, float))
            }
        };
        self.refuse(is_null);
        Held::new(items.kind(), item)
    }

    /// The operand to be stored, if storing it leaves the storage as it is.
    fn item_for(&mut self, items: Items, source: Operand) -> Made<Held> {
        self.settle(source, |kind| {
            kind == items.kind() && kind.is_scalar() || items == Items::Values && kind.is_scalar()
        })
    }

    fn refuse_null_pattern(&mut self, items: Items, item: Held) {
        if items == Items::Ints {
            let is_null = self.is(item.word(), i64::MIN);
            self.refuse(is_null);
        }
    }

    fn store_item(&mut self, items: Items, address: Address, item: Held) {
        if items == Items::Values {
            return self.overwrite(address, item);
        }
        self.refuse_null_pattern(items, item);
        self.store(item.word(), address);
    }

    /// Stores a scalar over another. Replacing a reference is left to the dispatch loop.
    pub(super) fn overwrite(&mut self, address: Address, scalar: Held) {
        let old = self.load(types::I8, address);
        let is_counted = self.compare(old, IntCC::UnsignedGreaterThan, tag::LAST_UNCOUNTED);
        self.refuse(is_counted);
        self.write(address, scalar);
    }

    /// A short literal of numbers is not allocated until something needs it to be.
    pub(super) fn vector(&mut self, target: Operand, first: Operand, count: u32) -> Made {
        let slots = first.slot().unwrap_or_default()..first.slot().unwrap_or_default() + count;
        let row = Vec::from_iter(slots.map(|slot| Operand::in_frame(slot).with_owned(true)));
        if !(1..=MOST_LANES).contains(&row.len())
            || !row.iter().all(|&it| self.kind_of(it).is_number())
        {
            return Err(Detour::Step);
        }
        let lanes = Vec::from_iter(row.iter().map(|&element| self.look(element)));
        let floats =
            lanes.iter().rev().fold(0, |bits, lane| bits << 1 | u8::from(lane.kind == Kind::Float));
        let kind = Kind::Lanes(Lanes { length: count as u8, floats });
        self.deliver(
            target,
            Held::of(kind, lanes.iter().map(|lane| lane.word())),
            Hold::Free,
            &row,
        );
        Ok(())
    }

    /// The element of a vector in registers, if the operand is one and has that element.
    pub(super) fn lane(&mut self, vector: Operand, position: i64) -> Option<Held> {
        let Kind::Lanes(shape) = self.kind_of(vector) else { return None };
        let position = usize::try_from(position).ok()?;
        Some(Held::new(shape.kinds().nth(position)?, self.look(vector).parts[position]?))
    }

    pub(super) fn index(&mut self, target: Operand, container: Operand, index: Operand) -> Made {
        let literal = self
            .constant(index)
            .and_then(|it| if let &Value::Int(int) = it { Some(int) } else { None });
        let item = match literal.and_then(|position| self.lane(container, position)) {
            Some(lane) => lane,
            None => {
                let (vector, position) =
                    (self.settle(container, is_vector)?, self.position(index)?);
                let address = self.element(vector, position);
                self.load_item(items_of(vector), address)
            }
        };
        self.deliver(target, item, Hold::LentByHeap, &[container, index]);
        Ok(())
    }

    /// Settles the operands of `container[row][column]`, and gives what holds the cell.
    fn grid(
        &mut self,
        [container, row, column]: [Operand; 3],
        has_code: fn(Kind) -> bool,
    ) -> Made<(Held, Option<Kind>)> {
        let outer = self.settle(container, |kind| {
            kind == ROWS || matches!(kind, Kind::Matrix(Some(_))) && has_code(kind)
        })?;
        self.position(row).and_then(|_| self.position(column))?;
        let inner = if outer.kind == ROWS {
            Some(self.inner_kind(|kind| is_vector(kind) && has_code(kind))?)
        } else {
            None
        };
        Ok((outer, inner))
    }

    fn cell(
        &mut self,
        (outer, inner): (Held, Option<Kind>),
        row: Operand,
        column: Operand,
    ) -> Address {
        let (row, column) = (self.look(row).word(), self.look(column).word());
        if let Some(kind) = inner {
            let address = self.element(outer, row);
            let vector = self.read(address, Kind::Unknown);
            let vector = self.guarded(vector, kind);
            return self.element(vector, column);
        }
        let layout = self.around.layout;
        let [rows, columns] = [layout.matrix_rows, layout.matrix_columns]
            .map(|at| self.load_word(Address(outer.word(), at)));
        self.require_below(row, rows);
        self.require_below(column, columns);
        let before = self.builder.ins().imul(row, columns);
        let position = self.builder.ins().iadd(before, column);
        self.element_at(outer, position)
    }

    pub(super) fn index_twice(&mut self, target: Operand, operands: [Operand; 3]) -> Made {
        let grid = self.grid(operands, |_| true)?;
        let address = self.cell(grid, operands[1], operands[2]);
        let item = self
            .load_item(items_of(Held { kind: grid.1.unwrap_or(grid.0.kind), ..grid.0 }), address);
        self.deliver(target, item, Hold::LentByHeap, &operands);
        Ok(())
    }

    pub(super) fn update(&mut self, container: Operand, index: Operand, source: Operand) -> Made {
        let holder =
            self.settle(container, |kind| is_writable_vector(kind) || kind == Kind::Cell)?;
        let kind = if holder.kind == Kind::Cell {
            self.inner_kind(is_writable_vector)?
        } else {
            holder.kind
        };
        let items = items_of(Held { kind, ..holder });
        let (position, item) = (self.position(index)?, self.item_for(items, source)?);
        let vector = if holder.kind == Kind::Cell {
            let content =
                self.read(Address(holder.word(), self.around.layout.cell_value), Kind::Unknown);
            self.guarded(content, kind)
        } else {
            holder
        };
        let address = self.element(vector, position);
        self.store_item(items, address, item);
        self.consume(&[index, source]);
        Ok(())
    }

    pub(super) fn update_twice(&mut self, operands: [Operand; 3], source: Operand) -> Made {
        let grid = self.grid(operands, is_writable)?;
        let items = items_of(Held { kind: grid.1.unwrap_or(grid.0.kind), ..grid.0 });
        let item = self.item_for(items, source)?;
        let address = self.cell(grid, operands[1], operands[2]);
        self.store_item(items, address, item);
        self.consume(&[operands[1], operands[2], source]);
        Ok(())
    }

    pub(super) fn push(&mut self, container: Operand, source: Operand) -> Made {
        let vector = self.settle(container, is_writable_vector)?;
        let items = items_of(vector);
        let item = self.item_for(items, source)?;
        self.refuse_null_pattern(items, item);
        let (elements, owned) = (self.elements(vector), self.around.layout.buffer(items).owned);
        let (length, capacity) =
            (self.length(vector), self.load_word(elements.plus(owned.capacity)));
        let is_full = self.builder.ins().icmp(IntCC::Equal, length, capacity);
        self.skippable(|it, end| {
            it.go_on_if(is_full, true, end);
            it.is_rare();
            let elements = it.pointer_to(elements);
            let has_grown = it.call(runtime::grow as *const (), &[elements], types::I8);
            it.guard(has_grown, true, Reason::Service);
        });
        let address = self.element_at(vector, length);
        if items == Items::Values {
            self.write(address, item)
        } else {
            self.store(item.word(), address)
        }
        let longer = self.builder.ins().iadd_imm_s(length, 1);
        self.store(longer, elements.plus(owned.length));
        self.consume(&[container, source]);
        Ok(())
    }

    pub(super) fn pop(&mut self, target: Operand, container: Operand) -> Made {
        let is_unboxed =
            |kind: Kind| kind.storage().is_some_and(|storage| storage.items != Items::Values);
        let vector = self.settle(container, |kind| is_writable_vector(kind) && is_unboxed(kind))?;
        let length = self.length(vector);
        self.require(length);
        let last = self.builder.ins().iadd_imm_s(length, -1);
        let address = self.element_at(vector, last);
        let item = self.load_item(items_of(vector), address);
        self.store(
            last,
            self.elements(vector).plus(self.around.layout.buffer(items_of(vector)).owned.length),
        );
        self.deliver(target, item, Hold::Free, &[container]);
        Ok(())
    }

    pub(super) fn next(&mut self, items: Operand, position: Operand, item: Operand) -> Made {
        let (vector, at) = (self.settle(items, is_vector)?, self.position(position)?);
        let length = self.length(vector);
        let has_more = self.builder.ins().icmp(IntCC::UnsignedLessThan, at, length);
        self.branch_with(has_more, true, |it| {
            let address = it.element_at(vector, at);
            let (value, after) =
                (it.load_item(items_of(vector), address), it.builder.ins().iadd_imm_s(at, 1));
            it.deliver(item, value, Hold::LentByHeap, &[]);
            it.give(position, Kind::Int, after, &[]);
            Ok(())
        })
    }

    /// What `len`, `width` or `height` gives.
    pub(super) fn size(&mut self, which: Intrinsic, container: Operand) -> Made<ir::Value> {
        let has_code = |kind| match kind {
            Kind::Vector(Some(_)) | Kind::Lanes(_) => which != Intrinsic::Height,
            Kind::Matrix(_) => which != Intrinsic::Length,
            _ => false,
        };
        let (held, layout) = (self.settle(container, has_code)?, self.around.layout);
        Ok(match held.kind {
            Kind::Lanes(shape) => self.int(shape.length.into()),
            Kind::Vector(_) => self.length(held),
            _ if which == Intrinsic::Height => {
                self.load_word(Address(held.word(), layout.matrix_rows))
            }
            _ => self.load_word(Address(held.word(), layout.matrix_columns)),
        })
    }
}

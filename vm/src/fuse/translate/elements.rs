//! Reading and updating the elements of a container.

use std::cell::Cell;

use super::Translator;
use crate::fuse::operation::{Operand, Operation};

impl Translator<'_> {
    pub(super) fn index(&mut self, variable: Option<Operand>) {
        let index = self.stack.pop();
        let container = variable.unwrap_or_else(|| self.stack.pop());
        let is_key = self.is_key(index);
        self.produce(|target| match is_key {
            true => Operation::IndexKey { target, container, index, guess: Cell::new(0) },
            false => Operation::Index { target, container, index },
        });
    }

    pub(super) fn index_twice(&mut self, variable: Option<Operand>) {
        let (column, row) = (self.stack.pop(), self.stack.pop());
        let container = variable.unwrap_or_else(|| self.stack.pop());
        self.produce(|target| Operation::IndexTwice { target, container, row, column });
    }

    /// The value of an assignment, which stays on the stack unless it is dropped next.
    pub(super) fn assigned_value(&mut self) -> Operand {
        if self.absorb_drop() {
            return self.stack.pop();
        }
        let value = self.stack.pop_row(1);
        self.stack.push(value);
        value.with_owned(false)
    }

    pub(super) fn update(&mut self, container: Operand, count: u32) {
        self.before_changing(container);
        let operation = match count {
            1 => {
                let (index, source) = (self.stack.pop(), self.assigned_value());
                match self.is_key(index) {
                    true => Operation::UpdateKey { container, index, source, guess: Cell::new(0) },
                    false => Operation::Update { container, index, source },
                }
            }
            2 => {
                let (column, row) = (self.stack.pop(), self.stack.pop());
                let (source, guess) = (self.assigned_value(), Cell::new(0));
                match self.is_key(column) {
                    true => Operation::UpdateRecord { container, row, column, source, guess },
                    false => Operation::UpdateTwice { container, row, column, source },
                }
            }
            _ => {
                let first = self.stack.pop_row(count);
                Operation::UpdatePath { container, first, source: self.assigned_value(), count }
            }
        };
        self.stack.emit(operation);
    }
}

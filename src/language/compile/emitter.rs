//! The state of code generation: instructions, labels, constants and frame slots.

use std::ops::RangeBounds;

use foldhash::{HashMap, HashSet};
use jme_vm::bytecode::{Address, Constant, FunctionId, Instruction, Routine, Slot};
use jme_vm::value::Value;

use super::NativeTraits;
use crate::language::diagnostics::{Origin, Span};
use crate::language::resolve::tree::{Dialect, Local, Place, Resolved, Variable};
use crate::language::resolve::{literal_value, tree};
use crate::language::syntax::ast::Literal;

#[derive(PartialEq, Eq, Hash)]
enum ConstantKey<'a> {
    Null,
    Bool(bool),
    Int(i64),
    Float(u64),
    String(&'a str),
}

/// Where `break` and `continue` go.
#[derive(Clone, Copy)]
pub(super) struct Loop {
    pub next: Address,
    pub exit: Address,
}

pub(super) struct Emitter<'a> {
    pub resolved: &'a Resolved<'a>,
    /// This is indexed by function id.
    pub natives: &'a [NativeTraits],
    pub code: Vec<Instruction>,
    pub spans: Vec<Span>,
    pub constants: Vec<Value>,
    /// Equal literals share a constant, so equal map keys are usually the same string.
    pool: HashMap<ConstantKey<'a>, Constant>,
    /// The source of the instructions being emitted.
    pub span: Span,
    pub function: FunctionState,
}

/// What concerns only the function being emitted.
#[derive(Default)]
pub(super) struct FunctionState {
    pub parameters: u32,
    pub loops: Vec<Loop>,
    /// A library function keeps its arguments, so that an error can say which was wrong.
    pub keeps_parameters: bool,
    slots: HashMap<Local, Slot>,
    /// The number of slots that belong to the scopes that are open.
    in_use: u32,
    most_in_use: u32,
    /// The address of each label. Until the function is finished, a branch holds an index into this
    /// in place of an address.
    labels: Vec<u32>,
}

impl<'a> Emitter<'a> {
    pub fn new(resolved: &'a Resolved<'a>, natives: &'a [NativeTraits]) -> Self {
        Self {
            resolved,
            natives,
            code: Vec::new(),
            spans: Vec::new(),
            constants: Vec::new(),
            pool: HashMap::default(),
            span: Span::default(),
            function: FunctionState::default(),
        }
    }

    /// Emits the function that a run starts with, which calls `entry` and halts.
    pub fn start(&mut self, function: &tree::Function, entry: FunctionId) -> Routine {
        self.span = function.span;
        self.emit_all([Instruction::Call(entry, 0), Instruction::Halt]);
        Routine { code: 0..2, parameters: 0, captures: 0, variables: 0, watches_division: false }
    }

    pub fn routine(&mut self, function: &tree::Function, routine: &tree::Routine<'a>) -> Routine {
        let (start, parameters) = (self.code.len(), routine.parameters.len() as u32);
        let keeps_parameters = function.origin == Origin::Library;
        self.function = FunctionState { parameters, keeps_parameters, ..FunctionState::default() };
        self.span = function.span;
        self.emit(Instruction::Enter(0));
        let arguments = routine.parameters.iter().rev().map(|(local, _)| local);
        for &local in arguments.chain(&routine.captures).chain(&routine.locals) {
            self.allocate(local);
        }
        for &(local, default) in &routine.parameters {
            if let Some(default) = default {
                let (slot, given) = (self.slot(local), self.label());
                self.emit(Instruction::BranchIfGiven(slot, given));
                self.expression(default);
                self.pop_into(slot);
                self.place(given);
            }
            self.share_if_captured(local);
        }
        routine.locals.iter().for_each(|&local| self.share_if_captured(local));
        self.block(routine.statements);
        self.literal(routine.fallback);
        self.emit(Instruction::Return(parameters));

        let variables = self.function.most_in_use;
        self.code[start] = Instruction::Enter(variables - parameters);
        for target in self.code[start..].iter_mut().filter_map(Instruction::target_mut) {
            target.0 = self.function.labels[target.0 as usize];
        }
        Routine {
            code: start as u32..self.code.len() as u32,
            parameters,
            captures: routine.captures.len() as u32,
            variables,
            watches_division: function.origin == Origin::User
                && self.resolved.dialect != Dialect::Classic,
        }
    }

    pub fn emit(&mut self, instruction: Instruction) {
        self.code.push(instruction);
        self.spans.push(self.span);
    }

    pub fn emit_all<const COUNT: usize>(&mut self, instructions: [Instruction; COUNT]) {
        instructions.into_iter().for_each(|instruction| self.emit(instruction));
    }

    /// Makes a label, which branches can name before or after it is placed.
    pub fn label(&mut self) -> Address {
        self.function.labels.push(0);
        Address(self.function.labels.len() as u32 - 1)
    }

    /// Makes `label` stand for the next instruction.
    pub fn place(&mut self, label: Address) {
        self.function.labels[label.0 as usize] = self.code.len() as u32;
    }

    pub fn add_constant(&mut self, value: Value) -> Constant {
        self.constants.push(value);
        Constant(self.constants.len() as u32 - 1)
    }

    pub fn constant(&mut self, literal: Literal<'a>) -> Constant {
        let key = match literal {
            Literal::Null => ConstantKey::Null,
            Literal::Bool(truth) => ConstantKey::Bool(truth),
            Literal::Int(int) => ConstantKey::Int(int),
            Literal::Float(float) => ConstantKey::Float(float.to_bits()),
            Literal::String(text) => ConstantKey::String(text),
        };
        *self.pool.entry(key).or_insert_with(|| {
            self.constants.push(literal_value(literal));
            Constant(self.constants.len() as u32 - 1)
        })
    }

    pub fn literal(&mut self, literal: Literal<'a>) {
        let constant = self.constant(literal);
        self.emit(Instruction::Literal(constant));
    }

    pub fn new_slot(&mut self) -> Slot {
        self.function.in_use += 1;
        self.function.most_in_use = self.function.most_in_use.max(self.function.in_use);
        Slot(self.function.in_use - 1)
    }

    pub fn allocate(&mut self, local: Local) -> Slot {
        let slot = self.new_slot();
        self.function.slots.insert(local, slot);
        slot
    }

    /// Runs `emit` in a new scope. The slots that it allocates can be used again afterwards.
    pub fn in_scope(&mut self, emit: impl FnOnce(&mut Self)) {
        let outer = self.function.in_use;
        jme_base::with_stack(|| emit(self));
        self.function.in_use = outer;
    }

    pub fn slot(&self, local: Local) -> Slot {
        self.function.slots[&local]
    }

    pub fn variable(&self, local: Local) -> Variable {
        self.resolved.locals[local.0 as usize]
    }

    /// Gives the slot of a local that holds its value directly, and not in a cell.
    pub fn plain_slot(&self, place: Place) -> Option<Slot> {
        match place {
            Place::Local(local) if !self.variable(local).needs_cell => Some(self.slot(local)),
            _ => None,
        }
    }

    pub fn pop_into(&mut self, slot: Slot) {
        self.emit_all([Instruction::StoreLocal(slot), Instruction::Drop]);
    }

    /// Pops a variable's initial value into it.
    pub fn initialise(&mut self, local: Local) {
        self.pop_into(self.slot(local));
        self.share_if_captured(local);
    }

    pub fn share_if_captured(&mut self, local: Local) {
        if self.variable(local).needs_cell {
            self.emit(Instruction::NewCell(self.slot(local)));
        }
    }

    /// Turns the last read of `slot` since `start` into a move. The caller must know that the value
    /// is not needed after this code. An expression branches only forwards, so the read that comes
    /// last in the code is also the last to run.
    pub fn move_last_read(&mut self, start: usize, slot: Slot) {
        let last = self.code[start..]
            .iter_mut()
            .rfind(|instruction| instruction.slots().any(|used| used == slot));
        if let Some(last @ Instruction::LoadLocal(_)) = last {
            *last = Instruction::MoveLocal(slot);
        }
    }

    /// Does what [`Self::move_last_read`] does for each of `slots`, in one pass.
    pub fn move_last_reads(&mut self, start: usize, slots: impl RangeBounds<u32>) {
        let mut read_later = HashSet::default();
        for instruction in self.code[start..].iter_mut().rev() {
            if let Instruction::LoadLocal(slot) = *instruction
                && slots.contains(&slot.0)
                && !read_later.contains(&slot)
            {
                *instruction = Instruction::MoveLocal(slot);
            }
            read_later.extend(instruction.slots());
        }
    }
}

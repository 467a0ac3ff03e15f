//! Chooses the operation for each stack instruction.
//!
//! Pushes emit nothing: they are recorded in an [`OperandStack`], and become the operands of
//! whatever pops them. The translator also looks one instruction ahead, so that an operation can
//! *absorb* the store, the branch or the drop that follows it.

use std::cell::Cell;

use super::divisor::Divisor;
use super::operand_stack::OperandStack;
use super::operation::{
    Binary, Count, FrameOffset, InlineCache, Jump, Operand, Operation, Step, Test,
};
use super::{Fused, Fusion, Landing};
use crate::bytecode::{
    Address, Body, Constant, FunctionId, Global, Instruction, Intrinsic, Routine, Slot,
    VerifiedBytecode,
};
use crate::operators::{Arithmetic, Comparison};
use crate::value::Value;

/// Appends a function's operations to `fused`, noting in `positions` where each address went.
pub(super) fn routine(
    verified: &VerifiedBytecode,
    routine: &Routine,
    fusion: Fusion,
    landings: &[Landing],
    positions: &mut [usize],
    fused: &mut Fused,
) {
    let stack = OperandStack::new(fused, routine.variables);
    let next = routine.code.start as usize;
    let mut translator = Translator { verified, routine, fusion, landings, stack, next };
    while translator.next < routine.code.end as usize {
        let address = translator.next;
        translator.next += 1;
        let Some(depth) = verified.depths[address] else { continue };
        let stack = &mut translator.stack;
        stack.origin = Address(address as u32);
        if landings[address] != Landing::None {
            stack.spill_all();
            stack.reset(depth);
        }
        positions[address] = stack.fused.operations.len();
        if let Fusion::Counting(passes) = fusion
            && (address == routine.code.start as usize || landings[address] == Landing::Loop)
        {
            stack.emit(Operation::Warm { passes_left: Cell::new(passes) });
        }
        let instruction = verified.program.code[address];
        translator.translate(instruction);
        if !instruction.falls_through() {
            translator.stack.reset(0);
        } else if fusion == Fusion::Off {
            translator.stack.spill_all();
        }
    }
}

struct Translator<'a> {
    verified: &'a VerifiedBytecode<'a>,
    routine: &'a Routine,
    fusion: Fusion,
    landings: &'a [Landing],
    stack: OperandStack<'a>,
    /// The address of the next instruction to translate.
    next: usize,
}

fn local(slot: Slot) -> Operand {
    Operand::in_frame(slot.0)
}

fn global(global: Global) -> Operand {
    Operand::in_statics(global.0)
}

impl Translator<'_> {
    fn translate(&mut self, instruction: Instruction) {
        use Operation as Op;
        match instruction {
            Instruction::Enter(_) => {}
            Instruction::Literal(constant) => self.stack.push(self.constant(constant)),
            Instruction::LoadGlobal(variable) => self.stack.push(global(variable)),
            Instruction::LoadLocal(slot) => self.stack.push(local(slot)),
            Instruction::MoveLocal(slot) => {
                self.stack.push(local(slot).with_owned(!self.stack.refers_to(local(slot))));
            }
            Instruction::StoreGlobal(variable) => self.store(global(variable)),
            Instruction::StoreLocal(slot) => self.store(local(slot)),
            Instruction::Drop => {
                let target = self.stack.pop();
                if target.owned {
                    self.stack.emit(Op::Clear { target });
                }
            }
            Instruction::NewCell(slot) => {
                self.before_changing(local(slot));
                self.stack.emit(Op::NewCell { target: local(slot) });
            }
            Instruction::LoadCell(slot) => {
                self.produce(|target| Op::LoadCell { target, cell: local(slot) });
            }
            Instruction::StoreCell(slot) => {
                let source = self.assigned_value();
                self.stack.emit(Op::StoreCell { cell: local(slot), source });
            }

            Instruction::Arithmetic(operator) => self.arithmetic(operator),
            Instruction::Compare(operator) => self.compare(operator),
            Instruction::Logic(operator) => {
                self.binary(|operands| Op::Logic { operator, operands })
            }
            Instruction::Negate => self.unary(|target, source| Op::Negate { target, source }),
            Instruction::Not => self.unary(|target, source| Op::Not { target, source }),
            Instruction::Range => self.binary(|operands| Op::Range { operands }),
            Instruction::Bound => self.unary(|target, source| Op::Bound { target, source }),
            Instruction::Concatenate(count, edition) => {
                self.row(count, |target, first| Op::Concatenate { edition, target, first, count });
            }

            Instruction::Vector(count) => {
                self.row(count, |target, first| Op::Vector { target, first, count });
            }
            Instruction::Matrix(rows, columns) => {
                self.row(rows * columns, |target, first| Op::Matrix {
                    target,
                    first,
                    rows,
                    columns,
                });
            }
            Instruction::Map(count) => {
                self.row(2 * count, |target, first| Op::Map { target, first, count: 2 * count });
            }
            Instruction::NewVector => self.unary(|target, length| Op::NewVector { target, length }),
            Instruction::NewMatrix => self.binary(|operands| Op::NewMatrix { operands }),

            Instruction::IndexGlobal(variable) => self.index(Some(global(variable))),
            Instruction::IndexLocal(slot) => self.index(Some(local(slot))),
            Instruction::Index => self.index(None),
            Instruction::IndexGlobalTwice(variable) => self.index_twice(Some(global(variable))),
            Instruction::IndexLocalTwice(slot) => self.index_twice(Some(local(slot))),
            Instruction::IndexTwice => self.index_twice(None),
            Instruction::Field(name) => {
                let (name, cache) = (self.constant(name), InlineCache::new(0));
                self.unary(|target, container| Op::Field { target, container, name, cache });
            }
            Instruction::UpdateLocal(slot, count) => self.update(local(slot), count),
            Instruction::UpdateGlobal(variable, count) => self.update(global(variable), count),
            Instruction::UpdateTemporary(count) => {
                let (first, container) = (self.stack.pop_row(count), self.stack.pop_row(1));
                let source = self.assigned_value();
                self.stack.emit(Op::UpdatePath { container, first, source, count });
            }

            Instruction::Branch(target) => self.branch(target, |jump| Op::Jump { jump }),
            Instruction::BranchIfFalse(target) | Instruction::BranchIfTrue(target) => {
                let when = matches!(instruction, Instruction::BranchIfTrue(_));
                let condition = self.stack.pop();
                self.branch(target, |jump| Op::JumpIf { condition, when, jump });
            }
            Instruction::ShortCircuit(operator, target) => {
                let left = self.stack.pop_row(1);
                self.stack.push(left);
                self.branch(target, |jump| Op::ShortCircuit { operator, left, jump });
            }
            Instruction::BranchIfGiven(slot, target) => {
                self.branch(target, |jump| Op::JumpIfGiven { parameter: local(slot), jump });
            }
            Instruction::Iterate => self.unary(|target, source| Op::Iterate { target, source }),
            Instruction::Next(items, position, item, target) => {
                let [items, position, item] = [items, position, item].map(local);
                self.branch(target, |jump| Op::Next { items, position, item, jump });
            }

            Instruction::Call(function, count) => self.call(function, count),
            Instruction::CallAndStoreLocal(function, count, slot, indices) => {
                self.call_and_store(function, count, local(slot), indices);
            }
            Instruction::CallAndStoreGlobal(function, count, variable, indices) => {
                self.call_and_store(function, count, global(variable), indices);
            }
            Instruction::CallValue(count) => {
                self.call_value(count, |callee, first| Op::CallValue { callee, first, count });
            }
            Instruction::CallValueNamed(count, names) => {
                let names = self.constant(names);
                self.call_value(count, |callee, first| Op::CallValueNamed {
                    callee,
                    first,
                    names,
                    count,
                });
            }
            Instruction::Apply => self.call_value(1, |callee, first| Op::Apply { callee, first }),
            Instruction::Closure(function, 0) => {
                let value = self.function_value(function);
                self.stack.push(value);
            }
            Instruction::Closure(function, count) => {
                self.row(count, |target, first| Op::Closure { target, first, count, function });
            }
            Instruction::OrFunction(function) => {
                let right = self.function_value(function);
                self.unary(|target, left| Op::OrFunction {
                    operands: Binary { target, left, right },
                });
            }
            Instruction::Return(_) => {
                let source = self.stack.pop();
                let source = source.with_owned(source.slot().is_some());
                let variables = self.stack.free().slot().unwrap_or_default();
                self.stack.emit(Op::Return { source, variables });
            }
            Instruction::Halt => {
                let source = self.stack.pop();
                self.stack.emit(Op::Halt { source });
            }
            Instruction::Try(handler) => {
                let message = self.stack.free();
                self.branch(handler, |jump| Op::Try { message, jump });
            }
            Instruction::EndTry => self.stack.emit(Op::EndTry {}),
            Instruction::Watch(pitfall, count) => {
                self.row(count, |target, first| Op::Watch { target, first, count, pitfall });
            }

            Instruction::MatchVariant(slot, constructor, target) => {
                let subject = local(slot);
                self.branch(target, |jump| Op::MatchVariant { subject, constructor, jump });
            }
            Instruction::MatchLiteral(slot, literal, target) => {
                let (subject, literal) = (local(slot), self.constant(literal));
                self.branch(target, |jump| Op::MatchLiteral { subject, literal, jump });
            }
            Instruction::MatchLength(slot, length, target)
            | Instruction::MatchAtLeast(slot, length, target) => {
                let subject = local(slot);
                let or_more = matches!(instruction, Instruction::MatchAtLeast(..));
                self.branch(target, |jump| Op::MatchLength { subject, or_more, length, jump });
            }
            Instruction::Part(slot, position) => {
                self.produce(|target| Op::Part { target, subject: local(slot), position });
            }
            Instruction::Rest(slot, position) => {
                self.produce(|target| Op::Rest { target, subject: local(slot), position });
            }
            Instruction::NoMatch(slot) => self.stack.emit(Op::NoMatch { subject: local(slot) }),
        }
    }

    /// Consumes the next instruction too, if `wanted` accepts it and nothing jumps to it.
    fn absorb<T>(&mut self, wanted: impl FnOnce(Instruction) -> Option<T>) -> Option<T> {
        let found = wanted(self.verified.program.code[self.next]);
        let found = found
            .filter(|_| self.landings[self.next] == Landing::None && self.fusion != Fusion::Off)?;
        self.next += 1;
        Some(found)
    }

    fn absorb_drop(&mut self) -> bool {
        self.absorb(|next| (next == Instruction::Drop).then_some(())).is_some()
    }

    fn constant(&self, constant: Constant) -> Operand {
        Operand::in_statics(self.verified.program.globals.len() as u32 + constant.0)
    }

    fn literal(&self, operand: Operand) -> Option<&Value> {
        let program = self.verified.program;
        program.constants.get(operand.static_position()?.checked_sub(program.globals.len())?)
    }

    fn is_key(&self, operand: Operand) -> bool {
        matches!(self.literal(operand), Some(Value::String(_)))
    }

    fn function_value(&mut self, function: FunctionId) -> Operand {
        Operand::in_statics(self.stack.fused.function_value(self.verified, function))
    }

    /// Spills each pushed reference to `variable`, which must go on meaning its old value.
    fn before_changing(&mut self, variable: Operand) {
        self.stack.spill_where(|operand| operand.is_at(variable));
    }

    fn store(&mut self, target: Operand) {
        let source = self.stack.pop();
        self.before_changing(target);
        self.stack.emit(Operation::Move { target, source });
        self.stack.push(target);
    }

    /// Emits an operation that has a result. If the next instruction stores that result in a
    /// variable, the operation writes it there directly.
    fn produce(&mut self, operation: impl FnOnce(Operand) -> Operation) {
        let variable = self.absorb(|next| match next {
            Instruction::StoreLocal(slot) => Some(local(slot)),
            Instruction::StoreGlobal(variable) => Some(global(variable)),
            _ => None,
        });
        let target = variable.unwrap_or(self.stack.free());
        self.before_changing(target);
        self.stack.emit(operation(target.with_owned(false)));
        self.stack.push(target);
    }

    fn unary(&mut self, operation: impl FnOnce(Operand, Operand) -> Operation) {
        let source = self.stack.pop();
        self.produce(|target| operation(target, source));
    }

    fn binary(&mut self, operation: impl FnOnce(Binary) -> Operation) {
        let (right, left) = (self.stack.pop(), self.stack.pop());
        self.produce(|target| operation(Binary { target, left, right }));
    }

    fn row(&mut self, count: u32, operation: impl FnOnce(Operand, Operand) -> Operation) {
        let first = self.stack.pop_row(count);
        self.produce(|target| operation(target, first));
    }

    fn branch(&mut self, target: Address, operation: impl FnOnce(Jump) -> Operation) {
        self.stack.spill_all();
        self.stack.emit(operation(Jump(target.0 as i32)));
    }
}

// Arithmetic and comparisons have special operations for a literal, a branch and a counted loop.
impl Translator<'_> {
    fn arithmetic(&mut self, operator: Arithmetic) {
        let (right, left) = (self.stack.pop(), self.stack.pop());
        let literal = match self.literal(right) {
            Some(&Value::Int(literal)) => Some(literal),
            _ => None,
        };
        let step = literal.and_then(|literal| Step::new(operator, literal));
        let divisor = literal.and_then(Divisor::new);
        let is_float = |operand| matches!(self.literal(operand), Some(Value::Float(_)));
        let is_watched = self.routine.watches_division && !is_float(left) && !is_float(right);
        let has_reported = Cell::new(false);
        self.produce(|target| {
            let operands = Binary { target, left, right };
            match (operator, step, divisor) {
                (_, Some(step), _) => Operation::AddInt { target, left, step },
                (Arithmetic::Add, ..) => Operation::Add { operands },
                (Arithmetic::Subtract, ..) => Operation::Subtract { operands },
                (Arithmetic::Multiply, ..) => Operation::Multiply { operands },
                (Arithmetic::TrueDivide, ..) => Operation::TrueDivide { operands },
                (Arithmetic::Divide, _, Some(divisor)) if is_watched => {
                    Operation::DivideByWatched { has_reported, target, left, divisor }
                }
                (Arithmetic::Divide, ..) if is_watched => {
                    Operation::DivideWatched { has_reported, operands }
                }
                (Arithmetic::Divide, _, Some(divisor)) => {
                    Operation::DivideBy { target, left, divisor }
                }
                (Arithmetic::Divide, ..) => Operation::Divide { operands },
                (Arithmetic::Remainder, _, Some(divisor)) => {
                    Operation::RemainderBy { target, left, divisor }
                }
                (Arithmetic::Remainder, ..) => Operation::Remainder { operands },
                (Arithmetic::Power, ..) => Operation::Power { operands },
            }
        });
    }

    fn compare(&mut self, operator: Comparison) {
        let Some((when, target)) = self.absorb(|next| match next {
            Instruction::BranchIfFalse(target) => Some((false, target)),
            Instruction::BranchIfTrue(target) => Some((true, target)),
            _ => None,
        }) else {
            return self.binary(|operands| Operation::Compare { operator, operands });
        };
        let (right, left) = (self.stack.pop(), self.stack.pop());
        self.stack.spill_all();
        let test = Test { left, right, when, jump: Jump(target.0 as i32) };
        self.fuse_count(operator, test);
        self.stack.emit(match operator {
            Comparison::Equal => Operation::JumpEqual { test },
            Comparison::NotEqual => Operation::JumpNotEqual { test },
            Comparison::Less => Operation::JumpLess { test },
            Comparison::LessEqual => Operation::JumpLessEqual { test },
            Comparison::Greater => Operation::JumpGreater { test },
            Comparison::GreaterEqual => Operation::JumpGreaterEqual { test },
        });
    }

    /// Lets an `i = i + 1` that runs straight into a test of `i` do that test as well.
    fn fuse_count(&mut self, operator: Comparison, test: Test) {
        let Some(previous) = self.stack.fused.operations.last_mut() else { return };
        let Operation::AddInt { target: counter, left, step } = *previous else { return };
        let is_counted = counter.is_at(left) && counter.is_at(test.left);
        if !test.when || !is_counted || counter.is_at(test.right) {
            return;
        }
        let count = Count { counter, step, limit: test.right, jump: test.jump };
        *previous = match operator {
            Comparison::Less => Operation::CountLess { count },
            Comparison::LessEqual => Operation::CountLessEqual { count },
            Comparison::Greater => Operation::CountGreater { count },
            Comparison::GreaterEqual => Operation::CountGreaterEqual { count },
            Comparison::Equal | Comparison::NotEqual => return,
        };
    }
}

// Reading or updating an element gets an inline cache when the key is a literal.
impl Translator<'_> {
    fn index(&mut self, variable: Option<Operand>) {
        let index = self.stack.pop();
        let container = variable.unwrap_or_else(|| self.stack.pop());
        let is_key = self.is_key(index);
        self.produce(|target| match is_key {
            true => Operation::IndexKey { target, container, index, cache: InlineCache::new(0) },
            false => Operation::Index { target, container, index },
        });
    }

    fn index_twice(&mut self, variable: Option<Operand>) {
        let (column, row) = (self.stack.pop(), self.stack.pop());
        let container = variable.unwrap_or_else(|| self.stack.pop());
        self.produce(|target| Operation::IndexTwice { target, container, row, column });
    }

    /// Gives the value that an assignment stores. It stays on the stack as the assignment's result,
    /// unless the next instruction drops it.
    fn assigned_value(&mut self) -> Operand {
        if self.absorb_drop() {
            return self.stack.pop();
        }
        let value = self.stack.pop_row(1);
        self.stack.push(value);
        value.with_owned(false)
    }

    fn update(&mut self, container: Operand, count: u32) {
        self.before_changing(container);
        let operation = match count {
            1 => {
                let (index, source) = (self.stack.pop(), self.assigned_value());
                match self.is_key(index) {
                    true => Operation::UpdateKey {
                        container,
                        index,
                        source,
                        cache: InlineCache::new(0),
                    },
                    false => Operation::Update { container, index, source },
                }
            }
            2 => {
                let (column, row) = (self.stack.pop(), self.stack.pop());
                let (source, cache) = (self.assigned_value(), InlineCache::new(0));
                match self.is_key(column) {
                    true => Operation::UpdateRecord { container, row, column, source, cache },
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

// Calls to some natives become operations of their own.
impl Translator<'_> {
    fn call(&mut self, function: FunctionId, count: u32) {
        let entry = self.stack.fused.entries[function.0 as usize];
        let is_fusing = self.fusion != Fusion::Off;
        match (&self.verified.program.function(function).body, entry) {
            (Body::Code(callee), Some(entry)) => {
                let first = self.stack.pop_row(count);
                self.before_calling();
                let (jump, layout) = (Jump(callee.code.start as i32), entry.layout);
                let offset = FrameOffset(first.offset as u32);
                self.stack.emit(Operation::Call { first: offset, jump, layout });
                self.stack.push(first);
            }
            (&Body::Native { intrinsic: Some(intrinsic), .. }, _)
                if intrinsic.argument_count() == count && is_fusing =>
            {
                let left = self.stack.pop();
                let right = if count == 2 { self.stack.pop() } else { left };
                if intrinsic == Intrinsic::Push && self.absorb_drop() {
                    return self.stack.emit(Operation::Push {
                        vector: left,
                        source: right,
                        function,
                    });
                }
                self.produce(|target| {
                    let operands = Binary { target, left, right };
                    Operation::Intrinsic { intrinsic, operands, function }
                });
            }
            (Body::Constructor(_), _) => {
                self.row(count, |target, first| Operation::Construct {
                    target,
                    first,
                    count,
                    function,
                });
            }
            _ => {
                self.row(count, |target, first| Operation::CallNative {
                    target,
                    first,
                    count,
                    function,
                });
            }
        }
    }

    fn call_and_store(
        &mut self,
        function: FunctionId,
        count: u32,
        container: Operand,
        indices: u32,
    ) {
        let first = self.stack.pop_row(count + indices);
        self.before_changing(container);
        self.stack.emit(Operation::CallAndStore { container, first, count, indices, function });
        self.stack.push(first);
    }

    fn call_value(&mut self, count: u32, operation: impl FnOnce(Operand, Operand) -> Operation) {
        let callee = self.stack.pop();
        let first = self.stack.pop_row(count);
        self.before_calling();
        self.stack.emit(operation(callee, first));
        self.stack.push(first);
    }

    /// Spills each pushed global, since the callee may assign it.
    fn before_calling(&mut self) {
        let globals = self.verified.program.globals.len();
        self.stack.spill_where(|operand| operand.static_position().is_some_and(|at| at < globals));
    }
}

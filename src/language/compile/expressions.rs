//! Expressions. Each leaves one value on the stack.

use jme_base::with_stack;
use jme_vm::bytecode::{FunctionId, Instruction};
use jme_vm::value::{Value, Variant};

use super::emitter::Emitter;
use crate::language::resolve::tree::{Body, Dialect, Expression, Place, ResolvedKind};
use crate::language::syntax::ast::{BinaryOperator, Literal};

impl<'a> Emitter<'a> {
    pub(super) fn expression(&mut self, expression: Expression<'a>) {
        let outer = std::mem::replace(&mut self.span, expression.span);
        if let Some(last) = with_stack(|| self.emit_operands(expression)) {
            self.span = expression.span;
            self.emit(last);
        }
        self.span = outer;
    }

    /// Pushes each value, and says how many there were.
    pub(super) fn push<'e>(&mut self, values: impl IntoIterator<Item = &'e Expression<'a>>) -> u32
    where
        'a: 'e,
    {
        values.into_iter().fold(0, |count, &value| {
            self.expression(value);
            count + 1
        })
    }

    /// Emits the operands, and gives the instruction that combines them, for the caller to emit
    /// with the whole expression's span. It gives `None` if the expression is already complete.
    fn emit_operands(&mut self, expression: Expression<'a>) -> Option<Instruction> {
        Some(match *expression.kind {
            ResolvedKind::Literal(literal) => Instruction::Literal(self.constant(literal)),
            ResolvedKind::Absent => Instruction::Literal(self.add_constant(Value::Absent)),
            ResolvedKind::Variable(place) => match (place, self.plain_slot(place)) {
                (_, Some(slot)) => Instruction::LoadLocal(slot),
                (Place::Local(local), _) => Instruction::LoadCell(self.slot(local)),
                (Place::Global(global), _) => Instruction::LoadGlobal(global),
            },
            ResolvedKind::Function(function) => self.closure(function),
            ResolvedKind::Concatenate(parts, edition) => {
                Instruction::Concatenate(self.push(parts), edition)
            }
            ResolvedKind::Vector(elements) => Instruction::Vector(self.push(elements)),
            ResolvedKind::Matrix { columns, cells } => {
                Instruction::Matrix(self.push(cells) / columns.max(1) as u32, columns as u32)
            }
            ResolvedKind::Map(entries) => Instruction::Map(self.push(entries) / 2),
            ResolvedKind::NewVector { length } => {
                self.expression(length);
                Instruction::NewVector
            }
            ResolvedKind::NewMatrix { rows, columns } => {
                self.push(&[rows, columns]);
                Instruction::NewMatrix
            }
            ResolvedKind::Unary { operator, operand } => {
                self.expression(operand);
                operator.into()
            }
            ResolvedKind::Binary { operator, left, right } => {
                return self.binary(operator, left, right);
            }
            ResolvedKind::Conditional { condition, then, otherwise } => {
                let (second, end) = (self.label(), self.label());
                self.branch(condition, false, second);
                self.expression(then);
                self.emit(Instruction::Branch(end));
                self.place(second);
                self.expression(otherwise);
                self.place(end);
                return None;
            }
            ResolvedKind::Assign { place, value } => return self.assign(place, value),
            ResolvedKind::Update { root, path, value } => return self.update(root, path, value),
            ResolvedKind::Index { container, index } => match *container.kind {
                ResolvedKind::Index { container, index: row } => {
                    self.index(container, &[row, index])
                }
                _ => self.index(container, &[index]),
            },
            ResolvedKind::Field { container, name } => {
                self.expression(container);
                Instruction::Field(self.constant(Literal::String(name)))
            }
            ResolvedKind::Call { function, arguments } => {
                match &self.resolved.functions[function.0 as usize].body {
                    Body::Constructor { constructor, .. } if arguments.is_empty() => {
                        Instruction::Literal(
                            self.add_constant(Variant::value(constructor, [].into_iter())),
                        )
                    }
                    _ => Instruction::Call(function, self.push(arguments.iter().rev())),
                }
            }
            ResolvedKind::CallValue { callee, fallback, arguments, names } => {
                let count = self.push(arguments.iter().rev());
                if let (&ResolvedKind::Function(function), []) = (callee.kind, names)
                    && self.takes_directly(function, arguments.len())
                {
                    return Some(Instruction::Call(function, count));
                }
                self.expression(callee);
                fallback
                    .into_iter()
                    .for_each(|function| self.emit(Instruction::OrFunction(function)));
                match names {
                    [] => Instruction::CallValue(count),
                    _ => Instruction::CallValueNamed(
                        count,
                        self.add_constant(names.iter().copied().collect()),
                    ),
                }
            }
            ResolvedKind::ByDialect { classic, extended } => {
                self.expression(if self.resolved.dialect == Dialect::Classic {
                    classic
                } else {
                    extended
                });
                return None;
            }
            ResolvedKind::Pipeline { planned, .. } => {
                self.expression(planned);
                return None;
            }
            ResolvedKind::Watch { pitfall, value, others } => {
                self.expression(value);
                if !self.resolved.watches_for(pitfall) {
                    return None;
                }
                Instruction::Watch(pitfall, 1 + self.push(others))
            }
            ResolvedKind::Let { local, value, mut body } => {
                self.expression(value);
                self.in_scope(|emitter| {
                    let first = emitter.allocate(local);
                    emitter.pop_into(first);
                    let (start, mut last) = (emitter.code.len(), first);
                    // A call may have a `Let` for each of many arguments. A chain of them is
                    // emitted in one loop, so that their last reads are found in one pass.
                    while let ResolvedKind::Let { local, value, body: inner } = *body.kind {
                        emitter.expression(value);
                        (last, body) = (emitter.allocate(local), inner);
                        emitter.pop_into(last);
                    }
                    emitter.expression(body);
                    emitter.move_last_reads(start, first.0..=last.0);
                });
                return None;
            }
            ResolvedKind::Match(matching) => {
                self.matching(matching, |emitter, &arm| emitter.expression(arm));
                return None;
            }
            ResolvedKind::Apply { callee, arguments } => {
                self.push(&[arguments, callee]);
                Instruction::Apply
            }
            ResolvedKind::Attempt { value, handler } => {
                let (failed, end) = (self.label(), self.label());
                self.emit(Instruction::Try(failed));
                self.expression(value);
                self.emit_all([Instruction::EndTry, Instruction::Branch(end)]);
                self.place(failed);
                self.expression(handler);
                self.emit(Instruction::CallValue(1));
                self.place(end);
                return None;
            }
        })
    }

    /// Whether a call to this function as a value can be a direct call: it captures nothing, and
    /// the arguments need no matching.
    fn takes_directly(&self, function: FunctionId, arguments: usize) -> bool {
        let function = &self.resolved.functions[function.0 as usize];
        matches!(&function.body, Body::Code(routine) if routine.captures.is_empty())
            && function.signature.is_plain()
            && function.parameters.len() == arguments
    }

    fn closure(&mut self, function: FunctionId) -> Instruction {
        let captures = match &self.resolved.functions[function.0 as usize].body {
            Body::Code(routine) => &routine.captures[..],
            _ => &[],
        };
        // For a variable in a cell, this loads the cell itself.
        captures.iter().for_each(|&local| self.emit(Instruction::LoadLocal(self.slot(local))));
        Instruction::Closure(function, captures.len() as u32)
    }

    /// Emits the operands of `container[i]` or `container[i][j]`, and gives the instruction. A
    /// variable is indexed where it is, without being pushed.
    fn index(&mut self, container: Expression<'a>, indices: &[Expression<'a>]) -> Instruction {
        let choose = |once, twice| if indices.len() == 1 { once } else { twice };
        let instruction = match *container.kind {
            ResolvedKind::Variable(Place::Global(global)) => Some(choose(
                Instruction::IndexGlobal(global),
                Instruction::IndexGlobalTwice(global),
            )),
            ResolvedKind::Variable(place) => self.plain_slot(place).map(|slot| {
                choose(Instruction::IndexLocal(slot), Instruction::IndexLocalTwice(slot))
            }),
            _ => None,
        };
        if instruction.is_none() {
            self.expression(container);
        }
        self.push(indices);
        instruction.unwrap_or(choose(Instruction::Index, Instruction::IndexTwice))
    }

    fn binary(
        &mut self,
        operator: BinaryOperator,
        left: Expression<'a>,
        right: Expression<'a>,
    ) -> Option<Instruction> {
        let instruction = Instruction::from(operator);
        self.expression(left);
        let Instruction::Logic(logic) = instruction else {
            self.expression(right);
            return Some(instruction);
        };
        let end = self.label();
        self.emit(Instruction::ShortCircuit(logic, end));
        self.expression(right);
        self.emit(instruction);
        self.place(end);
        None
    }
}

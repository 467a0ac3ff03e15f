//! Assignments to variables and to their elements.
//!
//! A map, a table or a temporary vector is changed in place only while it has one holder. So in
//! `m = put(m, k, v)` the variable must let go of its value before the call, or a loop of such
//! steps would copy the map each time. A plain local does that by moving its last read. A global,
//! a cell or an element must get its value back if the call fails, so for those the call and the
//! store are one instruction.

use jme_vm::bytecode::Instruction;

use super::emitter::Emitter;
use crate::language::resolve::tree::{Expression, Place, ResolvedKind};

/// How deep an index is looked into, to see whether it can be evaluated early.
const INDEX_DEPTH: u32 = 8;

impl<'a> Emitter<'a> {
    /// Emits `place = value`, except for the final store, which it gives to the caller. It gives
    /// `None` if a call has done the store.
    pub(super) fn assign(&mut self, place: Place, value: Expression<'a>) -> Option<Instruction> {
        let start = self.code.len();
        self.expression(value);
        match (place, self.plain_slot(place)) {
            (_, Some(slot)) => {
                self.move_last_read(start, slot);
                Some(Instruction::StoreLocal(slot))
            }
            _ if self.store_with_call(place, &[], value) => None,
            (Place::Local(local), _) => Some(Instruction::StoreCell(self.slot(local))),
            (Place::Global(global), _) => Some(Instruction::StoreGlobal(global)),
        }
    }

    /// Does the same for `root[path] = value`.
    pub(super) fn update(
        &mut self,
        root: Expression<'a>,
        path: &[Expression<'a>],
        value: Expression<'a>,
    ) -> Option<Instruction> {
        self.expression(value);
        Some(match *root.kind {
            ResolvedKind::Variable(place) if self.store_with_call(place, path, value) => {
                return None;
            }
            ResolvedKind::Variable(Place::Local(local)) => {
                Instruction::UpdateLocal(self.slot(local), self.push(path))
            }
            ResolvedKind::Variable(Place::Global(global)) => {
                Instruction::UpdateGlobal(global, self.push(path))
            }
            _ => Instruction::UpdateTemporary(self.push([&root].into_iter().chain(path)) - 1),
        })
    }

    /// If `value`, which has just been emitted, ends in a call that can reuse its first argument,
    /// turns that call into one that also stores its result.
    fn store_with_call(
        &mut self,
        place: Place,
        path: &[Expression<'a>],
        mut value: Expression<'a>,
    ) -> bool {
        while let ResolvedKind::Let { body, .. } = *value.kind {
            value = body;
        }
        let ResolvedKind::Call { function, arguments: arguments @ &[first, ..] } = *value.kind
        else {
            return false;
        };
        // The indices move ahead of the call, so they must neither fail nor change anything.
        let is_harmless = |&index: &Expression| index.only_reads() || self.has_read(first, index);
        if !self.natives[function.0 as usize].reuses_first_argument || !path.iter().all(is_harmless)
        {
            return false;
        }
        self.code.pop();
        self.spans.pop();
        let (count, indices) = (arguments.len() as u32, self.push(path));
        self.span = value.span;
        self.emit(match place {
            Place::Local(local) => {
                Instruction::CallAndStoreLocal(function, count, self.slot(local), indices)
            }
            Place::Global(global) => {
                Instruction::CallAndStoreGlobal(function, count, global, indices)
            }
        });
        true
    }

    /// Whether `argument` changes nothing and evaluates `index` on its way, as `m[index]` and
    /// `get(m, index, [])` do. A call's first argument is evaluated last. So if it has just
    /// computed `index`, computing that again cannot fail.
    fn has_read(&self, argument: Expression, index: Expression) -> bool {
        let mut parts = Vec::new();
        self.collect_pure_parts(argument, INDEX_DEPTH, &mut parts).is_some()
            && parts.iter().any(|&part| is_same(part, index))
    }

    fn collect_pure_parts<'e>(
        &self,
        expression: Expression<'e>,
        depth: u32,
        parts: &mut Vec<Expression<'e>>,
    ) -> Option<()> {
        if let ResolvedKind::Call { function, .. } = *expression.kind {
            self.natives[function.0 as usize].only_reads.then_some(())?;
        }
        parts.push(expression);
        let depth = depth.checked_sub(1)?;
        let mut operands = operands(expression)?.into_iter();
        operands.try_for_each(|operand| self.collect_pure_parts(operand, depth, parts))
    }
}

/// The operands of an expression that always evaluates all of them, and assigns nothing itself.
fn operands(expression: Expression) -> Option<Vec<Expression>> {
    Some(match *expression.kind {
        ResolvedKind::Literal(_) | ResolvedKind::Variable(_) => Vec::new(),
        ResolvedKind::Field { container, .. } => vec![container],
        ResolvedKind::Index { container, index } => vec![container, index],
        ResolvedKind::Binary { operator, left, right } if !operator.short_circuits() => {
            vec![left, right]
        }
        ResolvedKind::Concatenate(parts, _)
        | ResolvedKind::Vector(parts)
        | ResolvedKind::Map(parts) => parts.to_vec(),
        ResolvedKind::Call { arguments, .. } => arguments.to_vec(),
        _ => return None,
    })
}

fn is_same(first: Expression, second: Expression) -> bool {
    let is_same_node = match (*first.kind, *second.kind) {
        (ResolvedKind::Literal(first), ResolvedKind::Literal(second)) => first == second,
        (ResolvedKind::Variable(first), ResolvedKind::Variable(second)) => first == second,
        (ResolvedKind::Field { name: first, .. }, ResolvedKind::Field { name: second, .. }) => {
            first == second
        }
        (
            ResolvedKind::Binary { operator: first, .. },
            ResolvedKind::Binary { operator: second, .. },
        ) => first == second,
        (
            ResolvedKind::Call { function: first, .. },
            ResolvedKind::Call { function: second, .. },
        ) => first == second,
        (ResolvedKind::Index { .. }, ResolvedKind::Index { .. })
        | (ResolvedKind::Concatenate(..), ResolvedKind::Concatenate(..)) => true,
        _ => false,
    };
    is_same_node
        && operands(first).zip(operands(second)).is_some_and(|(first, second)| {
            first.len() == second.len() && first.into_iter().zip(second).all(|(a, b)| is_same(a, b))
        })
}

//! Turns verified stack code into the register code that the machine runs.
//!
//! An interpreter's time is set by how many instructions it dispatches. Since the depth of the
//! stack is known everywhere, each stack position can be a slot of the frame, called a *temporary*,
//! and most pushes need no instruction at all: `Lfp a; Lfp b; Add; Sfp c; Drp` becomes `Add c a b`.
//!
//! The work has five steps:
//!
//! 1. `translate` chooses an operation for each instruction, following pushes in `operand_stack`.
//! 2. `superinstructions` puts one operation in front of each common sequence, to do its work.
//! 3. Each jump is linked, which turns an instruction's address into a distance in bytes.
//! 4. `forms` narrows each operation whose operands are known to lie in the frame.
//! 5. `verify` checks the result. The machine accepts nothing else.

pub(crate) mod divisor;
pub(crate) mod forms;
mod listing;
mod operand_stack;
pub(crate) mod operation;
mod superinstructions;
mod translate;
mod verify;

use std::mem::take;

use operation::{Layout, Operand, Operation};
pub use verify::VerifiedOperations;

use crate::bytecode::{Address, Body, FunctionId, VerifiedBytecode};
use crate::value::Value;

/// Fused code that has not been verified yet. It can be listed, but not run.
pub struct Fused {
    pub(crate) operations: Vec<Operation>,
    /// For each operation, the instruction that it came from, so that an error can find its source.
    pub(crate) origins: Vec<Address>,
    /// The globals, the constants, and then each function as a value, if it is used as one.
    pub(crate) statics: Vec<Value>,
    /// This is indexed by function id. Natives and constructors have no entry.
    pub(crate) entries: Vec<Option<Entry>>,
}

/// What a call needs to know to enter a function.
#[derive(Clone, Copy)]
pub(crate) struct Entry {
    /// The position of the function's first operation.
    pub start: usize,
    pub layout: Layout,
    pub captures: u32,
    /// See [`crate::bytecode::Signature::is_plain`].
    pub is_plain: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Fusion {
    #[default]
    On,
    /// As `On`, with a count of that many passes at the start of each function and each loop.
    Counting(i32),
    /// Each instruction becomes one operation in its general form. Tests compare fused code with
    /// this.
    Off,
}

/// Which jumps land on an instruction.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Landing {
    None,
    Forward,
    Loop,
}

pub fn fuse(verified: &VerifiedBytecode, fusion: Fusion) -> Fused {
    let program = verified.program;
    let entries = program.functions.iter().zip(&verified.frame_sizes).map(|(function, &size)| {
        let Body::Code(routine) = &function.body else { return None };
        let size = size.max(routine.variables + Layout::STRIDE);
        let layout = Layout { parameters: routine.parameters, variables: routine.variables, size };
        let is_plain = function.signature.is_plain();
        Some(Entry { start: 0, layout, captures: routine.captures, is_plain })
    });
    let mut statics = vec![Value::Null; program.globals.len()];
    statics.extend_from_slice(&program.constants);
    statics.resize(statics.len() + program.functions.len(), Value::Null);
    let mut fused =
        Fused { operations: Vec::new(), origins: Vec::new(), statics, entries: entries.collect() };

    let mut landings = vec![Landing::None; program.code.len()];
    let reached =
        program.code.iter().enumerate().zip(&verified.depths).filter(|(_, depth)| depth.is_some());
    for ((address, instruction), _) in reached {
        if let Some(Address(target)) = instruction.target() {
            let landing = if target as usize <= address { Landing::Loop } else { Landing::Forward };
            landings[target as usize] = landings[target as usize].max(landing);
        }
    }
    let mut positions = vec![0; program.code.len()];
    for (_, routine) in program.routines() {
        translate::routine(verified, routine, fusion, &landings, &mut positions, &mut fused);
    }
    if fusion != Fusion::Off {
        let moved = fused.insert_superinstructions(program.globals.len());
        positions.iter_mut().for_each(|position| *position = moved[*position]);
    }
    for (id, routine) in program.routines() {
        if let Some(entry) = &mut fused.entries[id.0 as usize] {
            entry.start = positions[routine.code.start as usize];
        }
    }
    for (position, operation) in fused.operations.iter_mut().enumerate() {
        if let Some(jump) = operation.jump_mut() {
            let distance = positions[jump.0 as usize] as i32 - position as i32;
            jump.0 = distance * size_of::<Operation>() as i32;
        }
        if let Some(narrow) = operation.narrowed().filter(|_| fusion != Fusion::Off) {
            *operation = narrow;
        }
    }
    fused
}

impl Fused {
    /// Puts a superinstruction in front of each sequence that has one. For each old position, it
    /// gives the new position that a jump there should land on.
    fn insert_superinstructions(&mut self, globals: usize) -> Vec<usize> {
        let (mut rest, origins) = (take(&mut self.operations).into_iter(), take(&mut self.origins));
        let literal = |operand: Operand| {
            self.statics.get(operand.static_position().filter(|&at| at >= globals)?).cloned()
        };
        let mut still_covered = 0_usize;
        let copy = |origin| {
            let entrance = self.operations.len();
            still_covered = still_covered.saturating_sub(1);
            if still_covered == 0
                && let Some(superinstruction) =
                    superinstructions::covering(rest.as_slice(), literal)
            {
                still_covered = superinstruction.flow().stride() - 1;
                self.operations.push(superinstruction);
            }
            self.operations.extend(rest.next());
            self.origins.resize(self.operations.len(), origin);
            entrance
        };
        origins.into_iter().map(copy).collect()
    }

    /// Gives the position among the statics of a function that captures nothing. The value is made
    /// only once, so using it costs no more than using a literal.
    fn function_value(&mut self, verified: &VerifiedBytecode, function: FunctionId) -> u32 {
        let position = self.statics.len() - self.entries.len() + function.0 as usize;
        if self.statics[position].is_null() {
            self.statics[position] = verified.program.function_value(function);
        }
        position as u32
    }
}

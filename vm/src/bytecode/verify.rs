//! Checks the stack code, and works out the depth of the stack at each instruction.
//!
//! The fuser relies on these facts, which hold in every function:
//!
//! 1. each slot, global, constant and function that an instruction names exists;
//! 2. each branch stays inside the function, and no path runs off its end;
//! 3. the stack has one depth at each instruction, whatever the path, and never underflows;
//! 4. each direct call passes as many arguments as its callee has parameters.
//!
//! What the dispatch loop relies on is proved later, of the fused code, in `fuse::verify`.

use jme_base::{Fault, Outcome};

use super::instruction::Argument;
use super::{Address, Body, FunctionId, Instruction, Program, Routine};
use crate::value::Value;

/// Keeps every byte offset, in a frame or in the code, within an `i32`.
const MAX_COUNT: usize = 1 << 24;

/// A program that has passed the checks, with what they found out. Only [`verify`] makes one.
pub struct VerifiedBytecode<'a> {
    pub(crate) program: &'a Program,
    /// The stack depth before each instruction, or `None` if the instruction is unreachable.
    pub(crate) depths: Vec<Option<u32>>,
    /// The number of slots in each function's frame.
    pub(crate) frame_sizes: Vec<u32>,
}

pub fn verify(program: &Program) -> Outcome<VerifiedBytecode<'_>> {
    let statics = program.constants.len() + program.globals.len() + program.functions.len();
    if program.code.len().max(statics) > MAX_COUNT {
        return Err(Fault::new(format!("the program is too large: over {MAX_COUNT} instructions")));
    }
    let mut verified = VerifiedBytecode {
        program,
        depths: vec![None; program.code.len()],
        frame_sizes: vec![0; program.functions.len()],
    };
    let mut end = 0;
    for (id, routine) in program.routines() {
        let Routine { ref code, parameters, captures, variables, .. } = *routine;
        let is_sound = code.start == end
            && code.start < code.end
            && code.end as usize <= program.code.len()
            && parameters as usize == program.function(id).signature.parameters.len()
            && parameters.saturating_add(captures) <= variables
            && variables as usize <= MAX_COUNT;
        require(is_sound, code.start, "a function is laid out wrongly")?;
        end = code.end;
        // There is one slot more, since a function with no variables still returns a value in its
        // first slot.
        verified.frame_sizes[id.0 as usize] = variables + verified.peak_depth(routine)? + 1;
    }
    let starts = matches!(program.routines().next(), Some((FunctionId(0), _)));
    require(starts, 0, "there is no function to start with")?;
    Ok(verified)
}

fn require(holds: bool, address: u32, problem: &str) -> Outcome<()> {
    match holds {
        true => Ok(()),
        false => Err(Fault::new(format!("invalid bytecode at address {address}: {problem}"))),
    }
}

impl VerifiedBytecode<'_> {
    fn peak_depth(&mut self, routine: &Routine) -> Outcome<u32> {
        let mut peak = 0;
        let mut pending = vec![(routine.code.start, 0)];
        while let Some((address, depth)) = pending.pop() {
            require(routine.code.contains(&address), address, "control leaves the function")?;
            if let Some(known) = self.depths[address as usize].replace(depth) {
                require(known == depth, address, "the stack depth depends on the path")?;
                continue;
            }
            let instruction = self.program.code[address as usize];
            require(self.names_what_exists(instruction, routine), address, "bad operand")?;
            let (pops, pushes) = instruction.stack_effect();
            require(pops <= depth, address, "the stack underflows")?;
            let after = depth - pops + pushes;
            peak = peak.max(depth).max(after);
            if let Some(Address(target)) = instruction.target() {
                pending
                    .push((target, after + u32::from(matches!(instruction, Instruction::Try(_)))));
            }
            if instruction.falls_through() {
                pending.push((address + 1, after));
            }
        }
        Ok(peak)
    }

    fn names_what_exists(&self, instruction: Instruction, routine: &Routine) -> bool {
        let program = self.program;
        let exists = |argument: &Argument| match *argument {
            Argument::Constant(constant) => (constant.0 as usize) < program.constants.len(),
            Argument::Global(global) => (global.0 as usize) < program.globals.len(),
            Argument::Slot(slot) => slot.0 < routine.variables,
            Argument::Function(id) => (id.0 as usize) < program.functions.len(),
            Argument::Address(_) | Argument::Number(_) | Argument::InMnemonic => true,
        };
        instruction.arguments().iter().all(exists)
            && match instruction {
                Instruction::Call(id, count) => match &program.function(id).body {
                    Body::Code(callee) => callee.parameters == count && callee.captures == 0,
                    Body::Constructor(constructor) => constructor.fields.len() == count as usize,
                    Body::Native { .. } => true,
                },
                Instruction::CallAndStoreLocal(id, count, ..)
                | Instruction::CallAndStoreGlobal(id, count, ..) => {
                    count > 0 && matches!(program.function(id).body, Body::Native { .. })
                }
                Instruction::Field(name) => {
                    matches!(program.constants[name.0 as usize], Value::String(_))
                }
                Instruction::MatchVariant(_, id, _) => {
                    matches!(program.function(id).body, Body::Constructor(_))
                }
                _ => true,
            }
    }
}

#[cfg(test)]
mod tests {
    use jme_base::Cause;

    use super::Instruction::*;
    use super::*;
    use crate::bytecode::{Constant, Function, Slot};

    fn problem(code: &[Instruction]) -> Option<String> {
        let routine = Routine {
            code: 0..code.len() as u32,
            parameters: 0,
            captures: 0,
            variables: 1,
            watches_division: false,
        };
        let program = Program {
            code: code.to_vec(),
            functions: vec![Function { signature: Default::default(), body: Body::Code(routine) }],
            constants: vec![Value::Int(1)],
            globals: Vec::new(),
        };
        match verify(&program).err()?.cause() {
            Cause::Error { message, .. } => Some(message.split_once(": ")?.1.to_owned()),
            _ => None,
        }
    }

    #[test]
    fn refuses_each_thing_that_the_fuser_relies_on() {
        let one = Literal(Constant(0));
        assert_eq!(problem(&[one, StoreLocal(Slot(0)), Halt]), None);
        let refused: [(&[Instruction], &str); 7] = [
            (&[LoadLocal(Slot(1)), Halt], "bad operand"),
            (&[Literal(Constant(1)), Halt], "bad operand"),
            (&[one, Call(FunctionId(0), 1), Halt], "bad operand"),
            (&[Halt], "the stack underflows"),
            (&[one], "control leaves the function"),
            (&[Branch(Address(9))], "control leaves the function"),
            (&[one, Branch(Address(0))], "the stack depth depends on the path"),
        ];
        for (code, expected) in refused {
            assert_eq!(problem(code).as_deref(), Some(expected), "{code:?}");
        }
    }
}

//! The text of `jme -b`, in the numbering of the 2014 machine: branches are relative,
//! parameters count down from -2 and locals up from 1, and built-ins have negative addresses.

use std::fmt;

use super::instruction::Argument;
use super::{Body, FunctionId, Instruction, Program, Routine};

impl fmt::Display for Program {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        writeln!(formatter, "{} global variables", self.globals.len())?;
        self.routines().try_for_each(|(id, _)| formatter.write_str(&self.listing(id)))
    }
}

/// Leaves out a count that the mnemonic or the callee already fixes.
fn shown_arguments(instruction: Instruction) -> impl Iterator<Item = Argument> {
    let shown = match instruction {
        Instruction::Call(..)
        | Instruction::UpdateLocal(_, 1 | 2)
        | Instruction::UpdateGlobal(_, 1 | 2) => 1,
        _ => usize::MAX,
    };
    instruction.arguments().into_iter().take(shown)
}

impl Program {
    /// Lists one function. A native or a constructor has no instructions, so its listing is empty.
    pub fn listing(&self, id: FunctionId) -> String {
        let function = self.function(id);
        let Body::Code(routine) = &function.body else { return String::new() };
        let line = |address: u32| {
            let instruction = self.code[address as usize];
            let mut line = format!("{address} {}", instruction.mnemonic());
            for argument in shown_arguments(instruction) {
                if let Some(text) = self.argument_text(argument, address, routine) {
                    line = format!("{line} {text}");
                }
            }
            match instruction {
                Instruction::Enter(_) => match function.signature.column_expression() {
                    Some((_, tree)) => format!("{line:<23} // {tree}\n"),
                    None => format!("{line:<23} // {}\n", function.signature.label()),
                },
                _ => line + "\n",
            }
        };
        routine.code.clone().map(line).collect()
    }

    fn argument_text(&self, argument: Argument, address: u32, routine: &Routine) -> Option<String> {
        Some(match argument {
            Argument::Address(target) => (i64::from(target.0) - i64::from(address)).to_string(),
            Argument::Constant(constant) => self.constants[constant.0 as usize].repr(),
            Argument::Global(global) => global.0.to_string(),
            Argument::Slot(slot) => {
                let offset = i64::from(slot.0) - i64::from(routine.parameters);
                (if offset < 0 { offset - 1 } else { offset + 1 }).to_string()
            }
            Argument::Function(id) => match &self.function(id).body {
                Body::Code(callee) => callee.code.start.to_string(),
                Body::Native { number, .. } => format!("-{number}"),
                Body::Constructor(constructor) => constructor.name.to_string(),
            },
            Argument::Number(number) => number.to_string(),
            Argument::InMnemonic => return None,
        })
    }
}

//! JME stack bytecode: what the compiler emits and `jme -b` prints.
//!
//! A [`Program`] is one list of instructions, which its functions divide between them, with the
//! constants and globals that they name. The machine never runs this code as it stands. It is
//! verified, and then [fused](crate::fuse) into operations.

mod instruction;
mod listing;
mod verify;

use std::ops::Range;
use std::rc::Rc;

pub use instruction::{Address, Constant, Global, Instruction, Slot};
pub use verify::{VerifiedBytecode, verify};

pub use crate::value::{Binding, FunctionId, Parameter, ParameterKind, Signature};
use crate::value::{Closure, Constructor, Value};

#[derive(Debug, Default)]
pub struct Program {
    pub code: Vec<Instruction>,
    /// A run starts by calling the first of these.
    pub functions: Vec<Function>,
    pub constants: Vec<Value>,
    pub globals: Vec<String>,
}

#[derive(Debug)]
pub struct Function {
    pub signature: Rc<Signature>,
    pub body: Body,
}

#[derive(Debug)]
pub enum Body {
    Code(Routine),
    /// A function that the host runs. The listing shows a call to it as `Jsr -number`.
    Native {
        number: u32,
        intrinsic: Option<Intrinsic>,
    },
    Constructor(Rc<Constructor>),
}

/// A function that is written in JME.
///
/// Its frame holds the arguments, last first, as the caller pushed them. Then come the captured
/// variables, the locals, and the operand stack.
#[derive(Debug)]
pub struct Routine {
    pub code: Range<u32>,
    pub parameters: u32,
    pub captures: u32,
    /// The number of parameters, captures and locals together.
    pub variables: u32,
    /// Whether the host is told when a division of two Ints in this function loses a remainder.
    pub watches_division: bool,
}

/// A native function whose commonest case the dispatch loop computes itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intrinsic {
    SquareRoot,
    Absolute,
    Length,
    Width,
    Height,
    HasKey,
    Push,
    Minimum,
    Maximum,
    Pop,
    IsInt,
    Floor,
    ToInt,
    ToFloat,
    ToText,
    Exponential,
    Logarithm,
    Sine,
    Cosine,
    Round,
    Quotient,
}

impl Intrinsic {
    pub fn argument_count(self) -> u32 {
        match self {
            Self::HasKey | Self::Push | Self::Minimum | Self::Maximum => 2,
            Self::Logarithm | Self::Round | Self::Quotient | Self::ToInt | Self::ToFloat => 2,
            _ => 1,
        }
    }
}

impl Program {
    pub fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.0 as usize]
    }

    /// Makes a value of a function that captures nothing.
    pub fn function_value(&self, function: FunctionId) -> Value {
        let signature = self.function(function).signature.clone();
        Value::Function(Rc::new(Closure { function, signature, captures: Default::default() }))
    }

    pub fn routines(&self) -> impl Iterator<Item = (FunctionId, &Routine)> {
        self.routines_among(0..self.functions.len())
    }

    fn routines_among(&self, ids: Range<usize>) -> impl Iterator<Item = (FunctionId, &Routine)> {
        ids.filter_map(|id| match &self.functions[id].body {
            Body::Code(routine) => Some((FunctionId(id as u32), routine)),
            _ => None,
        })
    }

    /// Finds the function that an instruction belongs to. Routines lie in the code in the order of
    /// their functions, so this is a binary search, which steps over natives and constructors.
    pub fn routine_at(&self, address: Address) -> Option<(FunctionId, &Routine)> {
        let (mut low, mut high) = (0, self.functions.len());
        while low < high {
            let middle = low.midpoint(high);
            match self.routines_among(middle..high).next() {
                Some(found) if found.1.code.contains(&address.0) => return Some(found),
                Some((id, routine)) if routine.code.end <= address.0 => low = id.0 as usize + 1,
                _ => high = middle,
            }
        }
        None
    }
}

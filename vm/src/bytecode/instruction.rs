//! The instruction set. Each instruction is declared once, with its mnemonic and its effect
//! on the stack; the listing and the verifier work from that.

use jme_base::Edition;
use smallvec::{SmallVec, smallvec};

use super::FunctionId;
use crate::operators::{Arithmetic, BinaryOperator, Comparison, Logic, Semantics, UnaryOperator};

/// The position of an instruction in the program's code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Address(pub u32);

/// A position among the program's constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Constant(pub u32);

/// A position among the program's globals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Global(pub u32);

/// A variable's place in its frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Slot(pub u32);

/// Any one operand, for code that treats all instructions alike.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Argument {
    Address(Address),
    Constant(Constant),
    Global(Global),
    Slot(Slot),
    Function(FunctionId),
    Number(u32),
    /// An operator or an edition is not listed, since the mnemonic already names it.
    InMnemonic,
}

macro_rules! arguments {
    ($($type:ty => $make:expr,)*) => {$(
        impl From<$type> for Argument {
            fn from(operand: $type) -> Self {
                $make(operand)
            }
        }
    )*};
}

arguments! {
    Address => Self::Address,
    Constant => Self::Constant,
    Global => Self::Global,
    Slot => Self::Slot,
    FunctionId => Self::Function,
    u32 => Self::Number,
    Arithmetic => |_| Self::InMnemonic,
    Comparison => |_| Self::InMnemonic,
    Logic => |_| Self::InMnemonic,
    Edition => |_| Self::InMnemonic,
}

/// Makes the [`Instruction`] enum from rows of `Name(operands) = mnemonic, pops => pushes;`.
macro_rules! instructions {
    ($(
        $(#[$documentation:meta])*
        $name:ident $(($($operand:ident: $type:ty),*))? = $mnemonic:expr, $pops:expr => $pushes:expr;
    )*) => {
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum Instruction {
            $($(#[$documentation])* $name $(($($type),*))?,)*
        }

        #[allow(unused_variables)]
        impl Instruction {
            pub fn mnemonic(self) -> &'static str {
                match self { $(Self::$name $(($($operand),*))? => $mnemonic,)* }
            }

            /// How many values it pops, and how many it then pushes.
            pub(crate) fn stack_effect(self) -> (u32, u32) {
                match self { $(Self::$name $(($($operand),*))? => ($pops, $pushes),)* }
            }

            pub(crate) fn arguments(self) -> SmallVec<[Argument; 4]> {
                match self {
                    $(Self::$name $(($($operand),*))? => smallvec![$($($operand.into()),*)?],)*
                }
            }
        }
    };
}

instructions! {
    Literal(value: Constant) = "Lit", 0 => 1;
    Drop = "Drp", 1 => 0;
    Halt = "Hlt", 1 => 0;

    LoadGlobal(global: Global) = "Lod", 0 => 1;
    StoreGlobal(global: Global) = "Str", 1 => 1;
    LoadLocal(slot: Slot) = "Lfp", 0 => 1;
    StoreLocal(slot: Slot) = "Sfp", 1 => 1;
    /// Loads a local for the last time, so the value need not stay behind. Only the fused
    /// listing shows the difference.
    MoveLocal(slot: Slot) = "Lfp", 0 => 1;
    /// Puts a local's value in a new cell, for closures to share.
    NewCell(slot: Slot) = "Cel", 0 => 0;
    LoadCell(slot: Slot) = "Lcl", 0 => 1;
    StoreCell(slot: Slot) = "Scl", 1 => 1;

    Arithmetic(operator: Arithmetic) = operator.operator().mnemonic(), 2 => 1;
    Compare(operator: Comparison) = operator.operator().mnemonic(), 2 => 1;
    Logic(operator: Logic) = operator.operator().mnemonic(), 2 => 1;
    Negate = UnaryOperator::Negate.mnemonic(), 1 => 1;
    Not = UnaryOperator::Not.mnemonic(), 1 => 1;
    Range = BinaryOperator::Range.mnemonic(), 2 => 1;
    /// Checks that a value can be one end of a range.
    Bound = "Bnd", 1 => 1;
    /// Joins values into a string, as that edition's `print` would show them.
    Concatenate(count: u32, edition: Edition) =
        match edition { Edition::One => "Cat", Edition::Two => "Cat2" }, count => 1;

    Vector(count: u32) = "Vect", count => 1;
    Matrix(rows: u32, columns: u32) = "Mat", rows.saturating_mul(columns) => 1;
    /// Makes a map of `count` pairs on the stack, in which each key lies below its value.
    Map(count: u32) = "Map", count.saturating_mul(2) => 1;
    NewVector = "Veci", 1 => 1;
    NewMatrix = "Mati", 2 => 1;

    IndexGlobal(global: Global) = "Lodv", 1 => 1;
    IndexLocal(slot: Slot) = "Lfpv", 1 => 1;
    IndexGlobalTwice(global: Global) = "Lodm", 2 => 1;
    IndexLocalTwice(slot: Slot) = "Lfpm", 2 => 1;
    /// The container lies below its indices.
    Index = "Idx", 2 => 1;
    IndexTwice = "Idm", 3 => 1;
    Field(name: Constant) = "Fld", 1 => 1;

    /// Does `local[indices] = value`. The value lies below the indices, and stays on the stack. If
    /// the local holds a cell, the cell's value is updated.
    UpdateLocal(slot: Slot, indices: u32) =
        ["Ulvec", "Ulmat", "Ulpath"][indices.clamp(1, 3) as usize - 1],
        indices.saturating_add(1) => 1;
    UpdateGlobal(global: Global, indices: u32) =
        ["Ugvec", "Ugmat", "Ugpath"][indices.clamp(1, 3) as usize - 1],
        indices.saturating_add(1) => 1;
    /// Updates a container that lies between the new value and the indices.
    UpdateTemporary(indices: u32) = "Utpath", indices.saturating_add(2) => 1;

    Branch(target: Address) = "Bra", 0 => 0;
    BranchIfFalse(target: Address) = "Beq", 1 => 0;
    BranchIfTrue(target: Address) = "Bne", 1 => 0;
    /// Branches, with the result on the stack, if the left side of `&&` or `||` decides it.
    ShortCircuit(operator: Logic, target: Address) =
        match operator { Logic::And => "Sand", Logic::Or => "Sor" }, 1 => 1;
    /// Branches unless a parameter was left out.
    BranchIfGiven(slot: Slot, target: Address) = "Bgv", 0 => 0;
    /// Replaces a collection by what `Next` steps through.
    Iterate = "Itr", 1 => 1;
    /// If there is another item, stores it, counts it and branches.
    Next(items: Slot, position: Slot, item: Slot, target: Address) = "Nxt", 0 => 0;

    /// Arguments are pushed last first.
    Call(function: FunctionId, count: u32) = "Jsr", count => 1;
    /// `x[i] = f(x[i], ...)` in one step, so that the variable can let go of the first argument
    /// and the native can change it in place. The indices, if any, lie above the arguments.
    CallAndStoreLocal(function: FunctionId, count: u32, slot: Slot, indices: u32) =
        "Jsrl", count.saturating_add(indices) => 1;
    CallAndStoreGlobal(function: FunctionId, count: u32, global: Global, indices: u32) =
        "Jsrg", count.saturating_add(indices) => 1;
    Enter(locals: u32) = "Ent", 0 => 0;
    Return(parameters: u32) = "Rts", 1 => 0;
    /// Makes a function value from what it captures.
    Closure(function: FunctionId, captures: u32) = "Clo", captures => 1;
    /// Replaces anything but a function value by the named function.
    OrFunction(function: FunctionId) = "Fun", 1 => 1;
    /// Calls the value that lies above the arguments.
    CallValue(count: u32) = "Cal", count.saturating_add(1) => 1;
    /// `names` is a vector that names the last arguments.
    CallValueNamed(count: u32, names: Constant) = "Caln", count.saturating_add(1) => 1;
    /// Calls a value with the elements of the vector below it.
    Apply = "Apl", 2 => 1;
    /// Until `EndTry`, an error pushes its message and continues at the handler.
    Try(handler: Address) = "Try", 0 => 0;
    EndTry = "Etry", 0 => 0;
    /// Shows values to the host, which may warn of the pitfall with that number. The first stays.
    Watch(pitfall: u32, count: u32) = "Wch", count => 1;

    /// This test of a `match`, like the three after it, branches if the slot does not match.
    MatchVariant(slot: Slot, constructor: FunctionId, otherwise: Address) = "Mcon", 0 => 0;
    MatchLiteral(slot: Slot, value: Constant, otherwise: Address) = "Mlit", 0 => 0;
    MatchLength(slot: Slot, length: u32, otherwise: Address) = "Mlen", 0 => 0;
    MatchAtLeast(slot: Slot, length: u32, otherwise: Address) = "Mmin", 0 => 0;
    /// Pushes a field of an enum value, or an element of a vector.
    Part(slot: Slot, position: u32) = "Prt", 0 => 1;
    /// Pushes a vector's elements from a position on.
    Rest(slot: Slot, position: u32) = "Rst", 0 => 1;
    NoMatch(slot: Slot) = "Nom", 0 => 0;
}

impl From<BinaryOperator> for Instruction {
    fn from(operator: BinaryOperator) -> Self {
        match operator.semantics() {
            Semantics::Arithmetic(operator) => Self::Arithmetic(operator),
            Semantics::Comparison(operator) => Self::Compare(operator),
            Semantics::Logic(operator) => Self::Logic(operator),
            Semantics::Range => Self::Range,
        }
    }
}

impl From<UnaryOperator> for Instruction {
    fn from(operator: UnaryOperator) -> Self {
        match operator {
            UnaryOperator::Negate => Self::Negate,
            UnaryOperator::Not => Self::Not,
        }
    }
}

impl Instruction {
    pub fn target_mut(&mut self) -> Option<&mut Address> {
        match self {
            Self::Branch(target)
            | Self::BranchIfFalse(target)
            | Self::BranchIfTrue(target)
            | Self::ShortCircuit(_, target)
            | Self::BranchIfGiven(_, target)
            | Self::Next(.., target)
            | Self::Try(target)
            | Self::MatchVariant(.., target)
            | Self::MatchLiteral(.., target)
            | Self::MatchLength(.., target)
            | Self::MatchAtLeast(.., target) => Some(target),
            _ => None,
        }
    }

    pub fn target(mut self) -> Option<Address> {
        self.target_mut().copied()
    }

    pub fn falls_through(self) -> bool {
        !matches!(self, Self::Branch(_) | Self::Return(_) | Self::Halt | Self::NoMatch(_))
    }

    pub fn slots(self) -> impl Iterator<Item = Slot> {
        self.arguments().into_iter().filter_map(|argument| match argument {
            Argument::Slot(slot) => Some(slot),
            _ => None,
        })
    }
}

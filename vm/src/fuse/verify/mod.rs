//! Proves, once, what the dispatch loop then never checks.
//!
//! The loop follows raw pointers to operations and to values. It is sound only for code that
//! keeps the rules below, so this module checks the fused code itself and does not trust the
//! fuser. The SAFETY comments in `machine` cite the rules by name.
//!
//! - **Frames.** The functions divide the operations between them, the first starting at 0. A
//!   frame holds its parameters and captures among its variables, and has [`Layout::STRIDE`] slots
//!   to spare after those. Each operation's origin is an instruction of the same function.
//! - **Operands.** An operand is aligned, and lies in its function's frame or among the statics.
//!   A narrow form's operands lie where that form says. A key is a constant String.
//! - **Constants.** No operation writes to a constant, and none owns a static.
//! - **Rows.** A row lies among the frame's temporaries. An operand that is used while the row is
//!   borrowed lies outside it, and an update's source is not its container.
//! - **Control.** A jump, and a step past covered operations, land on an operation of the same
//!   function. No operation continues past the function's end.
//! - **Calls.** A direct call lands on the start of a function, and carries that function's
//!   layout. A function id names a native, a constructor or code, whichever the operation needs.
//! - **Handlers.** `Try` and `EndTry` pair up on every path, so no handler outlives its frame.
//!
//! Nothing is proved about the types of values, which the loop tests as it goes. Nor is it proved
//! that the fused code computes what the bytecode does. The tests compare the two for that.
//!
//! Each row of the table in [`super::operation`] says which checks its fields need. There is one
//! pass over the operations, and a second over each function that has a handler.

#[cfg(test)]
mod tests;

use std::cell::Cell;
use std::mem::discriminant;
use std::ops::Range;

use jme_base::{Fault, Outcome};

use super::divisor::Divisor;
use super::operation::{
    Binary, Count, Flow, FrameOffset, InlineCache, Jump, Layout, Operand, Operation, Orderings,
    Step, Test, VALUE_SIZE,
};
use super::{Entry, Fused};
use crate::bytecode::{Address, Body, FunctionId, Intrinsic, Program, Routine, VerifiedBytecode};
use crate::operators::{Comparison, Logic};
use crate::value::Value;

/// The machine computes offsets within a frame as `i32`s.
const MAX_FRAME_SIZE: u32 = (i32::MAX / VALUE_SIZE) as u32;

const OPERATION_SIZE: i32 = size_of::<Operation>() as i32;

/// Fused code that keeps this module's rules, with the program that it was checked against.
///
/// It is the only form of code that a [`crate::Machine`] holds. Only [`Fused::verify`] makes one,
/// and its fields are private so that the code cannot be changed afterwards.
pub struct VerifiedOperations<'a> {
    program: &'a Program,
    operations: Vec<Operation>,
    origins: Vec<Address>,
    entries: Vec<Option<Entry>>,
    /// These are stored last first, because an operand counts back from their end.
    statics: Vec<Value>,
}

impl<'a> VerifiedOperations<'a> {
    #[inline(always)]
    pub(crate) fn program(&self) -> &'a Program {
        self.program
    }

    #[inline(always)]
    pub(crate) fn operations(&self) -> &[Operation] {
        &self.operations
    }

    pub(crate) fn origins(&self) -> &[Address] {
        &self.origins
    }

    #[inline(always)]
    pub(crate) fn entries(&self) -> &[Option<Entry>] {
        &self.entries
    }

    /// The address that the offset of a static is added to.
    #[inline(always)]
    pub(crate) fn statics_end(&mut self) -> *mut Value {
        self.statics.as_mut_ptr().wrapping_add(self.statics.len())
    }

    pub(crate) fn globals_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        self.statics.iter_mut().rev().take(self.program.globals.len())
    }
}

impl Fused {
    /// Checks this code, which was fused from `bytecode`. A failure is a bug in the compiler or
    /// in the fuser, and never a mistake in the user's program.
    pub fn verify<'a>(self, bytecode: &VerifiedBytecode<'a>) -> Outcome<VerifiedOperations<'a>> {
        let program = bytecode.program;
        let mut verifier = Verifier::new(program, &self);
        if let Err(problem) = verifier.all_functions() {
            let position = verifier.position;
            return Err(Fault::new(format!(
                "invalid fused code at operation {position}: {problem}"
            )));
        }
        let Self { operations, origins, mut statics, entries } = self;
        statics.reverse();
        Ok(VerifiedOperations { program, operations, origins, entries, statics })
    }
}

/// The error says which rule is broken.
pub(super) type Checked<T = ()> = Result<T, &'static str>;

fn require(holds: bool, problem: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(problem) }
}

pub(super) struct Verifier<'a> {
    program: &'a Program,
    fused: &'a Fused,
    /// For each operation, the function that starts there, if one does.
    starts: Vec<Option<&'a Entry>>,
    /// The operations of the function that is being checked.
    extent: Range<usize>,
    /// The frame of that function.
    layout: Layout,
    /// The operation that is being checked.
    position: usize,
    /// Where that operation jumps to within its function, once its fields have been checked.
    jump_target: Option<usize>,
}

/// What an operand turns out to name.
enum Location<'a> {
    Variable,
    Temporary,
    Global,
    Constant(&'a Value),
}

impl<'a> Verifier<'a> {
    fn new(program: &'a Program, fused: &'a Fused) -> Self {
        Self {
            program,
            fused,
            starts: vec![None; fused.operations.len()],
            extent: 0..0,
            layout: Layout { parameters: 0, variables: 0, size: 0 },
            position: 0,
            jump_target: None,
        }
    }

    fn all_functions(&mut self) -> Checked {
        let (program, fused) = (self.program, self.fused);
        let is_complete = fused.origins.len() == fused.operations.len()
            && fused.entries.len() == program.functions.len()
            && fused.statics.len() >= program.globals.len();
        require(is_complete, "a table has the wrong length")?;

        // Going backwards, each function ends where the one seen before it starts.
        let (mut functions, mut end) = (Vec::new(), fused.operations.len());
        for (function, entry) in program.functions.iter().zip(&fused.entries).rev() {
            match (&function.body, entry) {
                (Body::Code(routine), Some(entry)) if entry.start < end => {
                    self.starts[entry.start] = Some(entry);
                    functions.push((routine, entry, entry.start..end));
                    end = entry.start;
                }
                (Body::Native { .. } | Body::Constructor(_), None) => {}
                _ => return Err("the entries do not divide the code"),
            }
        }
        // The bytecode's verifier has proved that function 0 is code, so `end` is its start.
        require(end == 0, "the entries do not divide the code")?;
        functions.into_iter().try_for_each(|(routine, entry, extent)| {
            (self.position, self.extent, self.layout) = (entry.start, extent, entry.layout);
            self.function(routine, entry)
        })
    }

    fn function(&mut self, routine: &Routine, entry: &Entry) -> Checked {
        let Layout { parameters, variables, size } = entry.layout;
        let is_sound = (parameters, entry.captures) == (routine.parameters, routine.captures)
            && parameters.saturating_add(entry.captures) <= variables
            && variables.saturating_add(Layout::STRIDE) <= size
            && size <= MAX_FRAME_SIZE;
        require(is_sound, "a frame is laid out wrongly")?;

        let mut has_handlers = false;
        for position in self.extent.clone() {
            let operation = self.operation(position)?;
            has_handlers |= matches!(operation, Operation::Try { .. } | Operation::EndTry {});
            let Address(origin) = self.fused.origins[position];
            require(routine.code.contains(&origin), "an origin is in another function")?;
        }
        if has_handlers { self.handlers() } else { Ok(()) }
    }

    fn operation(&mut self, position: usize) -> Checked<&'a Operation> {
        (self.position, self.jump_target) = (position, None);
        let operation = &self.fused.operations[position];
        operation.verify_fields(self)?;
        if let Some(general) = operation.widened() {
            let fitting = general.narrowed().map(|narrow| discriminant(&narrow));
            require(fitting == Some(discriminant(operation)), "a narrow form does not fit")?;
        }
        let flow = operation.flow();
        let stays_inside = flow == Flow::Ends || position + flow.stride() < self.extent.end;
        require(stays_inside, "control runs off the end of the function")?;
        Ok(operation)
    }

    /// Follows every path through the function, counting the handlers that are active.
    fn handlers(&mut self) -> Checked {
        const UNPAIRED: &str = "`Try` and `EndTry` do not pair up";
        let mut known = vec![None; self.extent.len()];
        let mut pending = vec![(self.extent.start, 0_usize)];
        while let Some((position, active)) = pending.pop() {
            self.position = position;
            if let Some(before) = known[position - self.extent.start].replace(active) {
                require(before == active, UNPAIRED)?;
                continue;
            }
            let operation = self.operation(position)?;
            let after = match operation {
                Operation::Try { .. } => active + 1,
                Operation::EndTry {} => active.checked_sub(1).ok_or(UNPAIRED)?,
                Operation::Return { .. } if active > 0 => return Err(UNPAIRED),
                _ => active,
            };
            // An error removes the handler before it jumps there, so `Try` is no exception.
            pending.extend(self.jump_target.map(|target| (target, active)));
            match operation.flow() {
                Flow::Ends => {}
                flow => pending.extend([1, flow.stride()].map(|step| (position + step, after))),
            }
        }
        Ok(())
    }

    #[inline]
    fn locate(&self, operand: Operand) -> Checked<Location<'a>> {
        require(operand.offset % VALUE_SIZE == 0, "an operand is misaligned")?;
        if let Some(slot) = operand.slot() {
            require(slot < self.layout.size, "an operand is outside the frame")?;
            let is_variable = slot < self.layout.variables;
            return Ok(if is_variable { Location::Variable } else { Location::Temporary });
        }
        require(!operand.owned, "a static is owned")?;
        match operand.static_position() {
            Some(position) if position < self.program.globals.len() => Ok(Location::Global),
            position => (position.and_then(|position| self.fused.statics.get(position)))
                .map(Location::Constant)
                .ok_or("an operand is outside the statics"),
        }
    }

    fn destination(&self, jump: Jump) -> Checked<usize> {
        require(jump.0 % OPERATION_SIZE == 0, "a jump is misaligned")?;
        // A jump to before the code wraps to a position that no function has.
        Ok(self.position.wrapping_add_signed((jump.0 / OPERATION_SIZE) as isize))
    }

    fn entry_at(&self, jump: Jump) -> Checked<&'a Entry> {
        let entry = self.starts.get(self.destination(jump)?).copied().flatten();
        entry.ok_or("a call misses the start of a function")
    }

    fn body(&self, function: FunctionId) -> Checked<&'a Body> {
        let function = self.program.functions.get(function.0 as usize);
        function.map(|function| &function.body).ok_or("a function does not exist")
    }
}

/// The roles that the table of operations gives to fields.
impl Verifier<'_> {
    /// The operation looks at the value, and takes it if it is owned.
    pub fn read(&self, operand: Operand) -> Checked {
        self.locate(operand).map(drop)
    }

    /// The operation may replace the value.
    pub fn write(&self, operand: Operand) -> Checked {
        require(!matches!(self.locate(operand)?, Location::Constant(_)), "a constant is written")
    }

    /// The operand is a local or a global, which may be changed and is never taken.
    pub fn variable(&self, operand: Operand) -> Checked {
        let is_variable = matches!(self.locate(operand)?, Location::Variable | Location::Global);
        require(is_variable && !operand.owned, "an operand is not a variable")
    }

    /// The operand is a constant String, which is looked for among the statics without a test.
    pub fn key(&self, operand: Operand) -> Checked {
        let is_key = matches!(self.locate(operand)?, Location::Constant(Value::String(_)));
        require(is_key, "a key is not a constant String")
    }

    /// The operand is a constant vector that names the last of `count` arguments.
    pub fn names(&self, operand: Operand, count: u32) -> Checked {
        let fits = matches!(self.locate(operand)?, Location::Constant(Value::Vector(names))
            if names.elements().len() <= count as usize);
        require(fits, "the names do not fit the arguments")
    }

    /// The operand is the first of `count` temporaries. It is a temporary even if the row is
    /// empty, since a call leaves its result there.
    pub fn row(&self, first: Operand, count: u32) -> Checked {
        let starts_inside = matches!(self.locate(first)?, Location::Temporary);
        let end = first.slot().unwrap_or_default().saturating_add(count);
        require(starts_inside && end <= self.layout.size, "a row is outside the temporaries")
    }

    pub fn outside_row(&self, operand: Operand, first: Operand, count: u32) -> Checked {
        let distance =
            (i64::from(operand.offset) - i64::from(first.offset)) / i64::from(VALUE_SIZE);
        require(!(0..count.into()).contains(&distance), "operands overlap")
    }

    pub fn apart_from(&self, operand: Operand, other: Operand) -> Checked {
        require(!operand.is_at(other), "operands overlap")
    }

    /// The operand is the function that is called with a row. The new frame is laid over the
    /// temporaries, so a callee among them must be owned, which lets the call move it away.
    pub fn callee(&self, operand: Operand, first: Operand, count: u32) -> Checked {
        let is_temporary = matches!(self.locate(operand)?, Location::Temporary);
        require(operand.owned || !is_temporary, "a callee is left under its own frame")?;
        self.outside_row(operand, first, count)
    }

    /// The offset is that of a direct call's row of arguments.
    pub fn arguments(&self, first: FrameOffset, callee: Layout) -> Checked {
        let offset = i32::try_from(first.0).map_err(|_| "an operand is outside the frame")?;
        self.row(Operand { offset, owned: true }, callee.parameters)
    }

    /// The jump enters a function. It has no closure to take captures from.
    pub fn entry(&self, jump: Jump) -> Checked {
        require(self.entry_at(jump)?.captures == 0, "a direct call's callee has captures")
    }

    /// The layout is that of the function which `jump` enters.
    pub fn layout_at(&self, layout: Layout, jump: Jump) -> Checked {
        require(self.entry_at(jump)?.layout == layout, "a call's layout is not its callee's")
    }

    /// The operation touches that many slots from the start of the frame.
    pub fn slot_count(&self, count: u32) -> Checked {
        require(count <= self.layout.size, "more slots are released than the frame has")
    }

    pub fn native(&self, function: FunctionId) -> Checked {
        require(matches!(self.body(function)?, Body::Native { .. }), "a function is not a native")
    }

    pub fn constructor(&self, function: FunctionId) -> Checked {
        let is_constructor = matches!(self.body(function)?, Body::Constructor(_));
        require(is_constructor, "a function is not a constructor")
    }

    pub fn constructor_of(&self, function: FunctionId, fields: u32) -> Checked {
        let fits = matches!(self.body(function)?, Body::Constructor(constructor)
            if constructor.fields.len() == fields as usize);
        require(fits, "a function is not a constructor of that many fields")
    }

    pub fn capturing(&self, function: FunctionId, captures: u32) -> Checked {
        let fits = matches!(self.body(function)?, Body::Code(code) if code.captures == captures);
        require(fits, "a function does not capture that many values")
    }
}

/// A field that needs the same checks in every operation, and so is given no role.
pub(super) trait Verify {
    fn verify(&self, verifier: &mut Verifier) -> Checked;
}

impl Verify for Jump {
    fn verify(&self, verifier: &mut Verifier) -> Checked {
        let target = verifier.destination(*self)?;
        verifier.jump_target = Some(target);
        require(verifier.extent.contains(&target), "a jump leaves the function")
    }
}

impl Verify for Binary {
    fn verify(&self, verifier: &mut Verifier) -> Checked {
        let Self { target, left, right } = *self;
        verifier.write(target)?;
        verifier.read(left)?;
        verifier.read(right)
    }
}

impl Verify for Test {
    fn verify(&self, verifier: &mut Verifier) -> Checked {
        let Self { left, right, when: _, jump } = *self;
        verifier.read(left)?;
        verifier.read(right)?;
        jump.verify(verifier)
    }
}

impl Verify for Count {
    fn verify(&self, verifier: &mut Verifier) -> Checked {
        let Self { counter, step: _, limit, jump } = *self;
        verifier.write(counter)?;
        verifier.read(limit)?;
        jump.verify(verifier)
    }
}

macro_rules! always_valid {
    ($($type:ty),*) => {$(
        impl Verify for $type {
            fn verify(&self, _: &mut Verifier) -> Checked {
                Ok(())
            }
        }
    )*};
}

// Any value of these is safe. The length of a row is checked with the row's first operand, and
// an inline cache is checked against its map each time that it is used.
always_valid! { jme_base::Edition,
    bool, u32, Cell<bool>, Cell<i32>, InlineCache<u8>, InlineCache<u32>,
    Comparison, Divisor, Intrinsic, Logic, Orderings, Step
}

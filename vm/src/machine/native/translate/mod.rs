//! Translates a loop or a function into Cranelift's instructions.
//!
//! The translator goes forwards through the operations with the [`facts`] that hold at each. An operation
//! whose operands are known to be Ints is then one instruction and a test for overflow. Where a kind is not
//! known, [`guards`] tests for those that were observed, and what is learnt holds from there on.
//!
//! Where paths meet, [`versions`] keeps a few copies of the code that follows, one for each set of kinds. So a
//! total that starts as `0` is an Int in the first pass of a loop and a Float in the others, and a vector
//! that is tested in the first pass is not tested again.
//!
//! [`operations`] chooses the code for each operation, from [`numbers`], [`vectors`], [`records`] and
//! [`calls`]. They all move values through [`places`]. What none of them has code for goes to [`stepping`].

mod calls;
mod facts;
mod guards;
mod instructions;
mod numbers;
mod operations;
mod places;
mod records;
mod stepping;
mod vectors;
mod versions;

use std::ops::Range;
use std::rc::Rc;

pub use calls::MOST_INLINED;
use cranelift_codegen::ir::{self, Block, Function, InstBuilder, UserFuncName, types};
use cranelift_codegen::isa::TargetIsa;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use facts::{Fact, Facts};
use foldhash::{HashMap, HashSet};
use indexmap::IndexSet;

use super::analysis::{Analyses, Analysis};
use super::exits::Exit;
use super::feedback::Feedback;
use super::kinds::Kind;
use super::layout::Layout;
use super::runtime::Runtime;
use crate::fuse::operation::Operand;
use crate::machine::Machine;
use crate::value::Value;

/// A unit is refused if it has more operations than this, counting every version.
const MOST_OPERATIONS: usize = 4000;

/// What a unit is made of, and what it may assume when it is entered.
pub struct Root {
    pub analysis: Rc<Analysis>,
    /// The first is its `Warm`.
    pub operations: Range<usize>,
    pub is_loop: bool,
    /// A function assumes nothing, so that any other unit can call it.
    pub entry: Vec<(i32, Kind)>,
}

pub struct Surroundings<'a> {
    pub machine: &'a Machine<'a>,
    pub statics_end: *mut Value,
    pub isa: &'a dyn TargetIsa,
    pub layout: &'a Layout,
    pub analyses: &'a Analyses,
    pub feedback: &'a Feedback,
    pub runtime: *mut Runtime,
}

pub struct Translation {
    pub function: Function,
    pub exits: Vec<Rc<Exit>>,
    pub operations: usize,
    /// The starts of the functions whose own units it calls, and of those that it has inlined.
    pub callees: Vec<usize>,
    pub inlined: Vec<usize>,
    /// The operations that it has the dispatch loop run.
    pub interpreted: Vec<usize>,
}

/// The unit's own function, or one that is inlined at a certain call.
#[derive(Clone)]
struct Activation {
    analysis: Rc<Analysis>,
    /// The place of its first slot.
    base: i32,
    caller: Option<At>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct At {
    activation: usize,
    position: usize,
}

/// What is kept from one round of translating to the next.
#[derive(Default)]
struct Plan {
    activations: Vec<Activation>,
    /// Where paths meet although no jump lands there.
    joins: HashSet<At>,
    versions: HashMap<At, Vec<Facts>>,
    /// Whether a version turned out to assume too much, after code had been made for it.
    is_outdated: bool,
}

/// A block whose code is still to be made.
struct Task {
    block: Block,
    at: At,
    facts: Facts,
    /// Whether the dispatch loop is to run its first operation, whatever the facts are.
    starts_with_step: bool,
}

/// Why the code for an operation was not made in the usual way.
enum Detour {
    /// No code has been made that changes anything, and the dispatch loop is to run the operation.
    Step,
    /// The block is complete.
    Ended,
}

type Made<T = ()> = Result<T, Detour>;

struct Translator<'a> {
    around: &'a Surroundings<'a>,
    root: &'a Root,
    plan: &'a mut Plan,
    builder: FunctionBuilder<'a>,
    frame: ir::Value,
    budget: ir::Value,
    at: At,
    facts: Facts,
    tasks: Vec<Task>,
    blocks: HashMap<(At, usize), Block>,
    variables: HashMap<(i32, u8, ir::Type), Variable>,
    exits: guards::Exits,
    operations: usize,
    callees: IndexSet<usize>,
    inlined: IndexSet<usize>,
    interpreted: IndexSet<usize>,
}

/// The place of an operand of the unit's own function. That of a constant lies below the globals.
pub fn place_of(operand: Operand) -> i32 {
    operand.offset / size_of::<Value>() as i32
}

pub fn unit(around: &Surroundings, root: &Root) -> Result<Translation, &'static str> {
    let own = Activation { analysis: root.analysis.clone(), base: 0, caller: None };
    let mut plan = Plan { activations: vec![own], ..Plan::default() };
    let mut context = FunctionBuilderContext::new();
    // Versions only ever lose facts, so this ends.
    loop {
        let translation = round(around, root, &mut plan, &mut context)?;
        if !std::mem::take(&mut plan.is_outdated) {
            return Ok(translation);
        }
    }
}

fn round(
    around: &Surroundings,
    root: &Root,
    plan: &mut Plan,
    context: &mut FunctionBuilderContext,
) -> Result<Translation, &'static str> {
    let signature = instructions::signature(around.isa, &[types::I64; 2], Some(types::I8));
    let mut function = Function::with_name_signature(UserFuncName::default(), signature);
    let mut builder = FunctionBuilder::new(&mut function, context);
    let entrance = builder.create_block();
    builder.append_block_params_for_function_params(entrance);
    builder.switch_to_block(entrance);
    builder.seal_block(entrance);
    let (frame, budget) = (builder.block_params(entrance)[0], builder.block_params(entrance)[1]);
    let exits = guards::Exits::new(&mut builder);
    let mut translator = Translator {
        around,
        root,
        plan,
        builder,
        frame,
        budget,
        at: At { activation: 0, position: root.operations.start },
        facts: Facts::default(),
        tasks: Vec::new(),
        blocks: HashMap::default(),
        variables: HashMap::default(),
        exits,
        operations: 0,
        callees: IndexSet::new(),
        inlined: IndexSet::new(),
        interpreted: IndexSet::new(),
    };
    translator.start();
    while let Some(task) = translator.tasks.pop() {
        translator.block(task);
        if translator.operations > MOST_OPERATIONS {
            return Err("it is too long");
        }
    }
    translator.finish_exits();
    let Translator { mut builder, exits, operations, callees, inlined, interpreted, .. } =
        translator;
    builder.seal_all_blocks();
    builder.finalize(around.isa.frontend_config());
    let [callees, inlined, interpreted] = [callees, inlined, interpreted].map(Vec::from_iter);
    Ok(Translation { function, exits: exits.all, operations, callees, inlined, interpreted })
}

impl Translator<'_> {
    fn start(&mut self) {
        let entry = self.root.analysis.entry;
        if !self.root.is_loop {
            let given = entry.layout.parameters + entry.captures;
            (0..given).for_each(|slot| self.facts.set(slot as i32, Fact::UNKNOWN));
            (given..entry.layout.variables)
                .for_each(|slot| self.facts.set(slot as i32, Fact::NULL));
        }
        self.root.entry.iter().for_each(|&(place, kind)| self.assume_stored(place, kind));
        self.go_to(self.at.position);
    }

    /// Translates operations until one ends the block, or until other paths join it.
    fn block(&mut self, task: Task) {
        self.builder.switch_to_block(task.block);
        (self.at, self.facts) = (task.at, task.facts);
        let mut must_step = task.starts_with_step;
        loop {
            self.operations += 1;
            self.forget_dead(false);
            self.limit_lanes();
            let made =
                if std::mem::take(&mut must_step) { Err(Detour::Step) } else { self.operation() };
            let made = match made {
                Err(Detour::Step) => self.step(),
                made => made,
            };
            if made.is_err() {
                return;
            }
            self.at.position += 1;
            if self.is_outside()
                || self.analysis().is_target(self.at.position)
                || self.plan.joins.contains(&self.at)
            {
                return self.go_to(self.at.position);
            }
        }
    }

    fn activation(&self) -> &Activation {
        &self.plan.activations[self.at.activation]
    }

    fn analysis(&self) -> &Analysis {
        &self.activation().analysis
    }

    fn is_outside(&self) -> bool {
        self.at.activation == 0 && !self.root.operations.contains(&self.at.position)
    }

    fn jump_to(&mut self, block: Block) {
        self.builder.ins().jump(block, &[]);
    }
}

impl Root {
    /// As in `r0: Int, @total: Float`, with the names that the listing of fused code has.
    pub fn describe_entry(&self, machine: &Machine) -> String {
        let describe = |&(place, kind): &(i32, Kind)| match place {
            0.. => format!("r{place}: {kind}"),
            _ => format!("@{}: {kind}", machine.code.program().globals[!place as usize]),
        };
        Vec::from_iter(self.entry.iter().map(describe)).join(", ")
    }
}

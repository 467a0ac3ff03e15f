//! Decides what to compile and when, enters the code, and recompiles what keeps exiting.
//!
//! A *site* is a loop or a function that has been hot. Compiling costs as much as some tens of thousands of
//! operations, so the tier first watches the program for a while. If that shows the hot site to be part of a
//! larger loop, it compiles that one instead, with the site inside it.

use std::ops::Range;
use std::rc::Rc;

use foldhash::HashMap;

use super::analysis::{Analyses, Analysis, MOST_SLOTS};
use super::assemble::{Assembler, MachineCode};
use super::exits::{Exit, Reason};
use super::feedback::Feedback;
use super::kinds::Kind;
use super::layout::Layout;
use super::observe::Moved;
use super::runtime::Runtime;
use super::translate::{self, Root, Surroundings};
use super::uses::Uses;
use crate::fuse::operation::Operation;
use crate::machine::access::ValuePointer;
use crate::machine::{Compilation, Host, MAX_CALL_DEPTH, Machine, Position, Tiering};
use crate::value::Value;

/// A site is compiled at most this often, and is then left to the dispatch loop if it still keeps exiting.
const MOST_COMPILATIONS: u32 = 8;
const MOST_BYTES: usize = 64 << 20;

/// The slots that calls in machine code may use before the dispatch loop takes over, which also limits how
/// much of the native stack they use.
const CALL_BUDGET: usize = 4096;

struct Patience {
    /// How many operations are watched before compiling, and after an exit.
    first_look: usize,
    later_look: usize,
    /// How many exits are borne before the first recompilation. Each later one waits twice as long.
    exits: u64,
    /// How many arrivals in a row may find no unit for their types, before another is made.
    misses: u32,
}

pub struct Tier {
    tiering: Tiering,
    patience: Patience,
    /// This is `None` if the processor or the layout of values is not as the tier needs.
    tools: Option<(Assembler, Layout)>,
    /// It is owned, but machine code reaches it too.
    runtime: *mut Runtime,
    analyses: Analyses,
    feedback: Feedback,
    /// By the position of their `Warm`.
    sites: HashMap<usize, Site>,
    bytes: usize,
    /// This is counted only for [`Tiering::LeavingEverywhere`].
    entries: i64,
    /// Those of the units that are gone, and of the refusals.
    history: Vec<Compilation>,
}

#[derive(Default)]
struct Site {
    /// A loop may have several, for different types.
    units: Vec<Unit>,
    /// Whether it has been watched, and is to be compiled when it is next reached.
    is_due: bool,
    /// Whether a loop around it was once chosen in its place.
    was_passed_over: bool,
    is_retired: bool,
    compilations: u32,
    misses: u32,
}

struct Unit {
    code: MachineCode,
    root: Root,
    /// The places that it writes but does not read first. It needs them to hold no reference.
    dead: Vec<i32>,
    exits: Vec<Rc<Exit>>,
    failures: u64,
    record: Compilation,
}

impl Drop for Tier {
    fn drop(&mut self) {
        // SAFETY: the pointer came from a box, and no code is running.
        drop(unsafe { Box::from_raw(self.runtime) });
    }
}

impl Machine<'_> {
    /// Does what a `Warm` does when its count has run out.
    ///
    /// # Safety
    /// As for [`Machine::dispatch`], and the operation must be a `Warm`.
    #[inline(never)]
    pub(in crate::machine) unsafe fn tier_up(
        &mut self,
        here: Position,
        host: &mut dyn Host,
    ) -> Moved {
        let mut tier = self.tier.take().unwrap_or_else(|| Tier::new(self));
        // SAFETY: the caller's promise.
        let moved = unsafe { tier.arrive(self, here, host) };
        self.tier = Some(tier);
        moved
    }

    fn set_heat(&self, position: usize, passes: i32) {
        if let Operation::Warm { passes_left } = &self.code.operations()[position] {
            passes_left.set(passes);
        }
    }

    /// A slot of that frame or, if the place is negative, a global.
    ///
    /// # Safety
    /// An operation of the frame's function must name the place.
    unsafe fn place(&mut self, frame: *mut Value, place: i32) -> ValuePointer {
        let base = if place < 0 { self.code.statics_end() } else { frame };
        // SAFETY: the caller's promise (Operands).
        unsafe { ValuePointer::new(base.offset(place as isize)) }
    }
}

/// Each unsafe method here needs what [`Machine::dispatch`] does of the position that it is given.
impl Tier {
    fn new(machine: &Machine) -> Box<Self> {
        let patience = match machine.tiering {
            Tiering::WhenHot => {
                Patience { first_look: 6000, later_look: 400, exits: 64, misses: 500 }
            }
            _ => Patience { first_look: 0, later_look: 200, exits: 1, misses: 2 },
        };
        Box::new(Self {
            tiering: machine.tiering,
            patience,
            tools: Assembler::new().zip(Layout::measure()),
            runtime: Box::into_raw(Box::new(Runtime::new(machine.code.entries().len()))),
            analyses: Analyses::default(),
            feedback: Feedback::default(),
            sites: HashMap::default(),
            bytes: 0,
            entries: 0,
            history: Vec::new(),
        })
    }

    unsafe fn arrive(
        &mut self,
        machine: &mut Machine,
        here: Position,
        host: &mut dyn Host,
    ) -> Moved {
        let start = machine.position_of(here.operation);
        machine.set_heat(start, 0);
        if machine.cancel.is_cancelled() {
            return Ok(here.next());
        }
        // SAFETY: the caller's promise.
        unsafe {
            if let Some((moved, exit)) = self.enter(machine, here, host) {
                return match exit {
                    Some(exit) => self.after_exit(machine, moved?, &exit, host),
                    None => moved,
                };
            }
            let site = self.sites.entry(start).or_default();
            if site.is_retired || self.tools.is_none() {
                machine.set_heat(start, i32::MAX);
            } else if site.is_due || self.patience.first_look == 0 && site.compilations == 0 {
                site.is_due = false;
                self.compile(machine, here);
                return Ok(here);
            } else if site.units.is_empty() || site.misses >= self.patience.misses {
                return self.choose(machine, here, host);
            } else {
                site.misses += 1;
            }
        }
        Ok(here.next())
    }

    /// Runs the site's unit for the types at hand, if it has one.
    unsafe fn enter(
        &mut self,
        machine: &mut Machine,
        here: Position,
        host: &mut dyn Host,
    ) -> Option<(Moved, Option<Rc<Exit>>)> {
        let site = self.sites.get_mut(&machine.position_of(here.operation))?;
        // SAFETY: the caller's promise. A unit names only places that its own operations do, and it is
        // entered with the kinds that it was compiled for, and with room.
        unsafe {
            let mut fits = |&(place, kind): &(i32, Kind)| {
                kind.admits(Kind::of(machine.place(here.frame, place).get()))
            };
            let unit = site.units.iter().find(|unit| unit.root.entry.iter().all(&mut fits))?;
            site.misses = 0;
            let has_room = machine.callers.len() + 2 * CALL_BUDGET < MAX_CALL_DEPTH
                && machine
                    .stack
                    .make_room(here.frame.wrapping_add(CALL_BUDGET + MOST_SLOTS as usize));
            if !has_room || machine.callers.is_empty() {
                return Some((Ok(here.next()), None));
            }
            unit.dead.iter().for_each(|&place| machine.place(here.frame, place).release());
            if self.tiering == Tiering::LeavingEverywhere {
                // Each entry gets one guard further than the last, and now and then much further.
                self.entries += 1;
                (*self.runtime).guards_to_pass =
                    if self.entries % 7 == 0 { self.entries } else { self.entries % 61 };
            }
            let call = (unit.code.entrance(), here.frame, CALL_BUDGET as isize);
            Some(Runtime::run(self.runtime, machine, host, call))
        }
    }

    /// Runs up to `steps` operations while observing them, but stops on reaching `until`. Gives where it got
    /// to, and counts the passes of each loop.
    unsafe fn watch(
        &mut self,
        machine: &mut Machine,
        mut here: Position,
        (steps, until): (usize, Option<usize>),
        passes: &mut HashMap<usize, u32>,
        host: &mut dyn Host,
    ) -> Moved {
        for _ in 0..steps {
            let position = machine.position_of(here.operation);
            // SAFETY: the caller's promise, and then the machine's own for where each step leads.
            unsafe {
                if machine.ends_program(&*here.operation) || until == Some(position) {
                    break;
                }
                // A long loop that has code already would use up all the steps.
                if matches!(*here.operation, Operation::Warm { .. })
                    && let Some((moved, _)) = self.enter(machine, here, host)
                {
                    here = moved?;
                    continue;
                }
                machine.observe(here, &mut self.feedback);
                let is_jump = Uses::of(&*here.operation).jump.is_some();
                let next = machine.step(here, host)?;
                if is_jump && next.operation < here.operation {
                    *passes.entry(machine.position_of(next.operation)).or_default() += 1;
                }
                here = next;
            }
        }
        Ok(here)
    }

    /// Watches, and then makes the outermost loop that was seen to go round due for compiling, or else the
    /// hot site itself.
    unsafe fn choose(
        &mut self,
        machine: &mut Machine,
        hot: Position,
        host: &mut dyn Host,
    ) -> Moved {
        let (start, mut passes) = (machine.position_of(hot.operation), HashMap::default());
        let steps = self.patience.first_look.max(self.patience.later_look);
        // SAFETY: the caller's promise.
        let here = unsafe { self.watch(machine, hot.next(), (steps, None), &mut passes, host) }?;
        let is_candidate = |body: &&Range<usize>| {
            passes.get(&body.start).is_some_and(|&count| count >= 2)
                && self.sites.get(&body.start).is_none_or(|site| site.compilations == 0)
        };
        let nearest =
            &machine.callers[machine.callers.len().saturating_sub(translate::MOST_INLINED)..];
        let outermost = nearest.iter().chain([&here]).find_map(|active| {
            let position = machine.position_of(active.operation);
            let analysis = self.analyses.around(&machine.code, position)?;
            let mut around = analysis.loops.iter().filter(|body| body.contains(&position));
            around.find(is_candidate).map(|body| body.start)
        });
        let site = self.sites.entry(start).or_default();
        let chosen = outermost.filter(|_| !site.was_passed_over).unwrap_or(start);
        site.was_passed_over = true;
        machine.set_heat(start, machine.tiering.passes_until_hot());
        self.make_due(machine, chosen);
        Ok(here)
    }

    fn make_due(&mut self, machine: &Machine, start: usize) {
        self.sites.entry(start).or_default().is_due = true;
        machine.set_heat(start, 0);
    }

    /// Learns from an exit that was not planned, and gives up its unit if there have been many.
    unsafe fn after_exit(
        &mut self,
        machine: &mut Machine,
        here: Position,
        exit: &Exit,
        host: &mut dyn Host,
    ) -> Moved {
        exit.count.set(exit.count.get() + 1);
        let (start, reason, count) = (exit.unit, exit.reason, exit.count.get());
        let Some(site) = self.sites.get_mut(&start).filter(|_| reason.explanation().is_some())
        else {
            return Ok(here);
        };
        let is_own = |unit: &Unit| unit.exits.iter().any(|it| std::ptr::eq(&**it, exit));
        let Some(number) = site.units.iter().position(is_own) else { return Ok(here) };
        // New code would do no better at what the tier does not support, so that is borne for longer.
        let is_hopeless = matches!(reason, Reason::Unsupported(_));
        site.units[number].failures += u64::from(!is_hopeless);
        if reason == Reason::Irregular && count > self.patience.exits / 8 {
            self.feedback.entry(exit.point.position).or_default().is_irregular = true;
        }
        let is_spent =
            site.units[number].failures >= self.patience.exits << (site.compilations - 1);
        if is_spent || is_hopeless && count >= 1000 {
            site.is_retired |= is_hopeless || site.compilations >= MOST_COMPILATIONS;
            site.is_due = true;
            let unit = site.units.swap_remove(number);
            self.discard(machine, unit);
        }
        if is_hopeless || count > 8 {
            return Ok(here);
        }
        let look = (self.patience.later_look, Some(start));
        // SAFETY: the caller's promise.
        unsafe { self.watch(machine, here, look, &mut HashMap::default(), host) }
    }

    fn discard(&mut self, machine: &Machine, unit: Unit) {
        if !unit.root.is_loop {
            // SAFETY: no code is running.
            unsafe { (*self.runtime).functions[unit.root.analysis.function.0 as usize] = None };
        }
        self.history.push(unit.full_record(machine));
    }

    unsafe fn compile(&mut self, machine: &mut Machine, here: Position) {
        let start = machine.position_of(here.operation);
        let Some(analysis) = self.analyses.around(&machine.code, start) else { return };
        let body = analysis.loops.iter().find(|body| body.start == start).cloned();
        let mut record = Compilation {
            address: machine.code.origins()[start],
            is_loop: body.is_some(),
            entry: String::new(),
            refusal: None,
            operations: 0,
            bytes: 0,
            inlined: Vec::new(),
            interpreted: Vec::new(),
            exits: Vec::new(),
        };
        let site = self.sites.entry(start).or_default();
        (site.compilations, site.misses) = (site.compilations + 1, 0);
        let obstacle = (analysis.obstacle)
            .or((site.compilations > MOST_COMPILATIONS).then_some("its types keep changing"))
            .or((self.bytes > MOST_BYTES).then_some("there is too much machine code already"));
        // SAFETY: the caller's promise.
        let unit = obstacle
            .map_or_else(|| unsafe { self.unit(machine, here, analysis, body, &record) }, Err);
        let site = self.sites.entry(start).or_default();
        match unit {
            Ok(unit) => site.units.push(unit),
            Err(refusal) => {
                (site.is_retired, record.refusal) = (true, Some(refusal));
                self.history.push(record);
            }
        }
    }

    unsafe fn unit(
        &mut self,
        machine: &mut Machine,
        here: Position,
        analysis: Rc<Analysis>,
        body: Option<Range<usize>>,
        record: &Compilation,
    ) -> Result<Unit, &'static str> {
        let (is_loop, globals) = (body.is_some(), machine.code.program().globals.len() as i32);
        let operations = body.unwrap_or(analysis.operations.clone());
        let mut named: Vec<i32> = (machine.code.operations()[operations.clone()].iter())
            .filter(|_| is_loop)
            .flat_map(|operation| {
                Uses::of(operation).operands().map(translate::place_of).collect::<Vec<_>>()
            })
            .filter(|&place| place >= -globals)
            .collect();
        named.sort_unstable();
        named.dedup();
        let is_live = |&place: &i32| place < 0 || analysis.is_live(operations.start, place as u32);
        let (live, dead): (Vec<_>, _) = named.into_iter().partition(is_live);
        // SAFETY: the caller's promise, and the loop's operations name the places.
        let with_kind =
            |place| (place, Kind::of(unsafe { machine.place(here.frame, place).get() }));
        let root = Root {
            analysis,
            operations,
            is_loop,
            entry: live.into_iter().map(with_kind).collect(),
        };

        let (assembler, layout) = self.tools.as_mut().ok_or("this machine is not supported")?;
        let surroundings = Surroundings {
            statics_end: machine.code.statics_end(),
            machine,
            isa: &*assembler.isa,
            layout,
            analyses: &self.analyses,
            feedback: &self.feedback,
            runtime: self.runtime,
        };
        let translation = translate::unit(&surroundings, &root)?;
        let code = assembler.assemble(translation.function)?;
        self.bytes += code.size().next_multiple_of(4096);
        if !is_loop {
            // SAFETY: no code is running.
            unsafe {
                (*self.runtime).functions[root.analysis.function.0 as usize] = Some(code.entrance())
            };
        }
        for callee in translation.callees {
            if self.sites.get(&callee).is_none_or(|site| site.compilations == 0) {
                self.make_due(machine, callee);
            }
        }
        let addresses = |positions: Vec<usize>| {
            positions.into_iter().map(|at| machine.code.origins()[at]).collect()
        };
        let record = Compilation {
            entry: root.describe_entry(machine),
            operations: translation.operations,
            bytes: code.size(),
            inlined: addresses(translation.inlined),
            interpreted: addresses(translation.interpreted),
            ..record.clone()
        };
        Ok(Unit { code, root, dead, exits: translation.exits, failures: 0, record })
    }

    /// Everything that has been compiled or refused, in the order of the code.
    pub fn compilations(&self, machine: &Machine) -> Vec<Compilation> {
        let current =
            self.sites.values().flat_map(|site| &site.units).map(|unit| unit.full_record(machine));
        let mut all: Vec<_> = self.history.iter().cloned().chain(current).collect();
        all.sort_by_key(|compilation| compilation.address.0);
        all
    }
}

impl Unit {
    fn full_record(&self, machine: &Machine) -> Compilation {
        let taken = self.exits.iter().filter(|exit| exit.count.get() > 0);
        let explained = |exit: &Rc<Exit>| {
            Some((
                machine.code.origins()[exit.point.position],
                exit.reason.explanation()?,
                exit.count.get(),
            ))
        };
        Compilation { exits: taken.filter_map(explained).collect(), ..self.record.clone() }
    }
}

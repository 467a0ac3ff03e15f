//! What machine code calls, and the state that it shares with the rest of the tier.

use std::any::Any;
use std::panic;
use std::ptr::NonNull;
use std::rc::Rc;

use jme_base::Fault;

use super::assemble::Entrance;
use super::exits::{Exit, Point, Reason, vector_of_lanes};
use super::kinds::{Lanes, MOST_LANES};
use super::observe::Moved;
use crate::machine::access::ValuePointer;
use crate::machine::{Host, Machine, Position};
use crate::value::{Buffer, Elements, Value};

/// The most vectors that a unit keeps in registers at once.
pub const MOST_UNALLOCATED: usize = 16;

/// The code has this at a fixed address. The two pointers are valid only while some code runs.
pub struct Runtime {
    machine: *mut Machine<'static>,
    host: Option<NonNull<dyn Host>>,
    /// For each function id, its compiled code.
    pub functions: Box<[Option<Entrance>]>,
    /// Where the elements of vectors that are in registers go, to be made into real ones.
    pub lanes: [u64; MOST_UNALLOCATED * MOST_LANES],
    /// For [`crate::Tiering::LeavingEverywhere`], how many more guards may hold.
    pub guards_to_pass: i64,
    /// The first exit that was taken, with its unit's frame. Those of its callers come after it.
    first_exit: Option<(*const Exit, *mut Value)>,
    /// The calls that were in progress in machine code, innermost first.
    callers: Vec<Position>,
    pub stop: Option<Stop>,
}

/// Why a step failed.
pub enum Stop {
    Fault(Fault),
    Panic(Box<dyn Any + Send>),
}

impl Runtime {
    pub fn new(functions: usize) -> Self {
        Self {
            machine: std::ptr::null_mut(),
            host: None,
            functions: vec![None; functions].into(),
            lanes: [0; _],
            guards_to_pass: 0,
            first_exit: None,
            callers: Vec::new(),
            stop: None,
        }
    }

    /// # Safety
    /// Some code must be running, and the references must not outlast its call.
    #[inline(always)]
    pub unsafe fn machine_and_host<'a>(&self) -> (&'a mut Machine<'static>, &'a mut dyn Host) {
        // SAFETY: the caller's promise, and `run` has set both.
        unsafe { (&mut *self.machine, self.host.unwrap_unchecked().as_mut()) }
    }

    /// Runs a unit, and gives where the dispatch loop goes on, with the exit unless the unit returned.
    ///
    /// # Safety
    /// The unit must have been compiled for this runtime and machine, and `frame` must be one that it can be
    /// entered with. Slots must be ready for the unit's frames and for `budget` more. A function's unit must
    /// have a caller.
    pub unsafe fn run(
        runtime: *mut Self,
        machine: &mut Machine,
        host: &mut dyn Host,
        (entrance, frame, budget): (Entrance, *mut Value, isize),
    ) -> (Moved, Option<Rc<Exit>>) {
        // SAFETY: the caller's promise. The references are not used while the code has their pointers, and
        // the pointers, whose lifetimes are erased, are not used afterwards.
        let runtime = unsafe {
            (*runtime).machine = std::ptr::from_mut(machine).cast();
            (*runtime).host =
                Some(std::mem::transmute::<NonNull<dyn Host + '_>, NonNull<dyn Host>>(
                    NonNull::from(host),
                ));
            entrance(frame, budget);
            &mut *runtime
        };
        let Some((exit, frame)) = runtime.first_exit.take() else {
            let caller = machine.callers.pop().map(Position::next);
            return (
                Ok(caller.expect("a function's unit is entered only if it has a caller")),
                None,
            );
        };
        machine.reserve_callers(runtime.callers.len());
        machine.callers.extend(runtime.callers.drain(..).rev());
        // SAFETY: the code has the pointers of `Rc`s that its unit holds.
        let exit = unsafe {
            Rc::increment_strong_count(exit);
            Rc::from_raw(exit)
        };
        let position = machine.position_at(frame, exit.point);
        let moved = match runtime.stop.take() {
            None => Ok(position),
            Some(Stop::Fault(fault)) => Err((fault, position)),
            Some(Stop::Panic(payload)) => panic::resume_unwind(payload),
        };
        (moved, Some(exit))
    }
}

impl Machine<'_> {
    fn position_at(&self, frame: *mut Value, point: Point) -> Position {
        let operation = self.code.operations().as_ptr().wrapping_add(point.position);
        Position { operation, frame: frame.wrapping_offset(point.base as isize) }
    }
}

/// Takes an exit of the unit whose frame that is.
pub unsafe extern "C" fn leave(runtime: *mut Runtime, exit: *const Exit, frame: *mut Value) {
    // SAFETY: only running code calls this, with one of its own exits, whose words it has stored.
    unsafe {
        let (runtime, exit) = (&mut *runtime, &*exit);
        let machine = &mut *runtime.machine;
        let statics_end = machine.code.statics_end();
        let address =
            |place: i32| if place < 0 { statics_end } else { frame }.offset(place as isize);
        exit.restore(address, &runtime.lanes);
        match exit.reason {
            Reason::InCall => runtime.callers.push(machine.position_at(frame, exit.point)),
            _ => runtime.first_exit = Some((exit, frame)),
        }
        runtime.callers.extend(exit.callers.iter().map(|&point| machine.position_at(frame, point)));
    }
}

/// Frees a value that has no other holder, and leaves `null`.
pub unsafe extern "C" fn free(place: *mut Value) {
    // SAFETY: the code passes a place that holds a value.
    drop(unsafe { ValuePointer::new(place) }.take());
}

/// Makes a vector of the first lanes, in a place that holds no reference.
pub unsafe extern "C" fn allocate(runtime: *mut Runtime, place: *mut Value, shape: usize) {
    let shape = Lanes { length: shape as u8, floats: (shape >> 8) as u8 };
    // SAFETY: only running code calls this, with one of its own places.
    unsafe { place.write(vector_of_lanes(shape, &(*runtime).lanes)) }
}

/// Makes room for a push to full elements that are not shared, unless that might take much memory.
pub unsafe extern "C" fn grow(elements: *mut Elements) -> bool {
    // SAFETY: the code passes the elements of a vector that it holds, and no borrow of them is open.
    match unsafe { &mut *elements } {
        elements if elements.is_large_and_full() => return false,
        Elements::Bools(Buffer::Owned(items)) => items.reserve(1),
        Elements::Ints(Buffer::Owned(items)) => items.reserve(1),
        Elements::Floats(Buffer::Owned(items)) => items.reserve(1),
        Elements::Values(Buffer::Owned(items)) => items.reserve(1),
        _ => return false,
    }
    true
}

/// The dispatch loop's own functions of Floats, so that results agree to the last bit.
pub mod floats {
    use crate::operators::Arithmetic;

    pub extern "C" fn exponential(x: f64) -> f64 {
        x.exp()
    }

    pub extern "C" fn logarithm(x: f64) -> f64 {
        x.ln()
    }

    pub extern "C" fn sine(x: f64) -> f64 {
        x.sin()
    }

    pub extern "C" fn cosine(x: f64) -> f64 {
        x.cos()
    }

    pub extern "C" fn power(base: f64, exponent: f64) -> f64 {
        Arithmetic::Power.on_floats(base, exponent)
    }

    pub extern "C" fn remainder(dividend: f64, divisor: f64) -> f64 {
        Arithmetic::Remainder.on_floats(dividend, divisor)
    }
}

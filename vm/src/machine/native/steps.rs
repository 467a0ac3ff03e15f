//! Running one operation on behalf of machine code.
//!
//! Any operation can go through the dispatch loop, but entering and leaving that costs more than most fast
//! paths do. So each operation that loops over text and maps use most has an entrance that tries its fast
//! path first. A panic is caught, since nothing may unwind through machine code.

use std::panic::{self, AssertUnwindSafe};

use super::runtime::{Runtime, Stop};
use super::uses::is_count;
use crate::fuse::operation::Operation;
use crate::machine::access::Frame;
use crate::machine::calls::call_native;
use crate::machine::{Host, Machine, Position, fast_paths};
use crate::operators::Arithmetic::Add;

pub const ONWARDS: u8 = 0;
pub const JUMPED: u8 = 1;
pub const FAILED: u8 = 2;

/// Takes an operation that stays within its function, and its frame. Only running code may call it, for
/// one of its own operations, whose operands it has stored.
pub type Step =
    unsafe extern "C" fn(*mut Runtime, *const Operation, *mut crate::value::Value) -> u8;

/// Makes a [`Step`] from an expression that gives a `jme_base::Outcome` of its result.
macro_rules! step {
    (|$machine:ident, $here:ident, $host:ident| $work:expr) => {{
        unsafe extern "C" fn step(
            runtime: *mut Runtime,
            operation: *const Operation,
            frame: *mut crate::value::Value,
        ) -> u8 {
            let $here = Position { operation, frame };
            // SAFETY: the promise of a `Step` is all that the dispatch loop and the fast paths ask.
            unsafe {
                let ($machine, $host) = (*runtime).machine_and_host();
                let stop = match panic::catch_unwind(AssertUnwindSafe(|| $work)) {
                    Ok(Ok(outcome)) => return outcome,
                    Ok(Err(fault)) => Stop::Fault(fault),
                    Err(payload) => Stop::Panic(payload),
                };
                (*runtime).stop = Some(stop);
            }
            FAILED
        }
        step as Step
    }};
}

/// A [`Step`] that tries a fast path on an operation of some forms, and then the dispatch loop.
macro_rules! quick {
    ([$($form:ident)|*] $fields:tt, |$frame:ident| $attempt:expr) => {
        step!(|machine, here, host| {
            let $frame: Frame = machine.frame(here.frame);
            match &*here.operation {
                $(Operation::$form $fields)|* if $attempt.is_some() => Ok(ONWARDS),
                _ => through_loop(machine, here, host),
            }
        })
    };
}

pub fn step_for(operation: &Operation) -> Step {
    match operation.widened().as_ref().unwrap_or(operation) {
        Operation::Add { .. } => quick!([Add | AddInFrame | AddStatic] { operands }, |frame| {
            fast_paths::join_short(frame, operands)
                .or_else(|| fast_paths::other_arithmetic(frame, Add, operands))
        }),
        Operation::Index { .. } => {
            quick!([Index | IndexInFrame | IndexStatic] { target, container, index }, |frame| {
                fast_paths::index(frame, target, container, index)
            })
        }
        Operation::Update { .. } => {
            quick!([Update | UpdateInFrame | UpdateStatic] { container, index, source }, |frame| {
                fast_paths::update(frame, container, index, source)
            })
        }
        Operation::Intrinsic { .. } => quick!([Intrinsic] { intrinsic, operands, .. }, |frame| {
            fast_paths::intrinsic(frame, *intrinsic, operands)
        }),
        Operation::Push { .. } => {
            quick!([Push] { vector, source, .. }, |frame| fast_paths::push(frame, vector, source))
        }
        Operation::CallNative { .. } => step!(|machine, here, host| match &*here.operation {
            Operation::CallNative { target, first, count, function }
                if !machine.cancel.is_cancelled() =>
            {
                call_native(machine.frame(here.frame), [target, first], *count, *function, host)
                    .map(|()| ONWARDS)
            }
            _ => through_loop(machine, here, host),
        }),
        _ if is_count(operation) => {
            step!(|machine, here, host| machine.general(here, host).map(|_| ONWARDS))
        }
        _ => step!(|machine, here, host| through_loop(machine, here, host)),
    }
}

/// # Safety
/// As for a [`Step`].
#[inline(always)]
unsafe fn through_loop(
    machine: &mut Machine,
    here: Position,
    host: &mut dyn Host,
) -> jme_base::Outcome<u8> {
    // SAFETY: the caller's promise. After one operation the loop gives `null`, which needs no dropping.
    std::mem::forget(unsafe { machine.dispatch::<true>(here, host) }.map_err(|(fault, _)| fault)?);
    Ok(if machine.stepped_to.operation == here.next().operation { ONWARDS } else { JUMPED })
}

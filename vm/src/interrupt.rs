//! Stopping a run from outside. The loop looks at every jump and call, and a long native at
//! its checkpoints.

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering};

use crate::{Cause, Outcome};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Safe in a signal handler.
pub(crate) fn interrupt() {
    INTERRUPTED.store(true, Ordering::Relaxed);
}

pub fn forget_interrupt() {
    INTERRUPTED.store(false, Ordering::Relaxed);
}

#[inline(always)]
pub fn is_interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

struct Stopped;

/// Unwinds to [`stoppable`] after an interrupt, so that numerical code needs no way to fail.
/// Whatever a program can see must be whole at this point.
#[inline]
pub fn checkpoint() {
    if is_interrupted() {
        panic::resume_unwind(Box::new(Stopped));
    }
}

/// Runs a native. After an interrupt, any failure counts as that interrupt.
#[inline]
pub fn stoppable<T>(native: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
    match panic::catch_unwind(AssertUnwindSafe(native)) {
        Ok(outcome) if outcome.is_ok() || !is_interrupted() => outcome,
        Err(payload) if !payload.is::<Stopped>() => panic::resume_unwind(payload),
        _ => Err(Cause::Interrupted.into()),
    }
}

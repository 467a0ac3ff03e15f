//! Stopping a run from outside.
//!
//! Each session has a [`CancelToken`]. The dispatch loop looks at it on every jump and call. Code
//! that is far from the session, such as a decomposition, calls [`checkpoint`] instead, which
//! looks at the token that its thread has entered.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::panic::{self, AssertUnwindSafe};
use std::ptr;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};

use crate::{Cause, Fault, Outcome};

/// Clones share one flag, which holds a [`Reason`] or zero.
#[derive(Clone, Default)]
pub struct CancelToken(Arc<AtomicU8>);

pub enum Reason {
    User = 1,
    Memory,
}

thread_local! {
    /// The flag of the innermost [`CancelToken::enter`] in progress, which keeps it alive, or null.
    /// A plain pointer makes a checkpoint cheap enough for the inside of a loop.
    static CURRENT: Cell<*const AtomicU8> = const { Cell::new(ptr::null()) };
}

impl CancelToken {
    /// It only stores to an atomic, so a signal handler or an allocator may call it.
    pub fn cancel(&self, reason: Reason) {
        self.0.store(reason as u8, Ordering::Relaxed);
    }

    pub fn reset(&self) {
        self.0.store(0, Ordering::Relaxed);
    }

    #[inline(always)]
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed) != 0
    }

    /// The byte that is not zero once the run is cancelled, for machine code to look at.
    pub fn flag(&self) -> *const AtomicU8 {
        Arc::as_ptr(&self.0)
    }

    /// The fault for a run that has been cancelled.
    #[cold]
    pub fn fault(&self) -> Fault {
        let is_memory = self.0.load(Ordering::Relaxed) == Reason::Memory as u8;
        if is_memory { Cause::OutOfMemory } else { Cause::Interrupted }.into()
    }

    /// Runs `work` with this as the token that the thread's checkpoints look at.
    pub fn enter<T>(&self, work: impl FnOnce() -> T) -> T {
        struct Restore(*const AtomicU8);
        impl Drop for Restore {
            fn drop(&mut self) {
                CURRENT.set(self.0);
            }
        }
        let _restore = Restore(CURRENT.replace(Arc::as_ptr(&self.0)));
        work()
    }

    /// The token that this thread has entered, for handing to a worker thread. Outside any, it is
    /// one that nobody can cancel.
    pub fn current() -> Self {
        let flag = CURRENT.get();
        if flag.is_null() {
            return Self::default();
        }
        // SAFETY: the pointer came from an `Arc` that `enter` is still borrowing. That count is
        // left as it is, and the clone has its own.
        Self(Arc::clone(&ManuallyDrop::new(unsafe { Arc::from_raw(flag) })))
    }
}

/// Whether the token that this thread has entered is cancelled.
#[inline]
pub fn is_interrupted() -> bool {
    // SAFETY: the pointer is null, or `enter` is still borrowing the flag that it points to.
    unsafe { CURRENT.get().as_ref() }.is_some_and(|flag| flag.load(Ordering::Relaxed) != 0)
}

/// The fault for work that [`is_interrupted`].
#[cold]
pub fn interruption() -> Fault {
    CancelToken::current().fault()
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
        _ => Err(interruption()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_checkpoint_heeds_only_the_token_that_its_thread_entered() {
        let (cancelled, other) = (CancelToken::default(), CancelToken::default());
        cancelled.cancel(Reason::User);
        let work = || {
            stoppable(|| {
                checkpoint();
                Ok(())
            })
            .map_err(|fault| format!("{:?}", fault.cause()))
        };
        assert_eq!(cancelled.enter(work), Err("Interrupted".into()));
        assert_eq!(cancelled.enter(|| other.enter(work)), Ok(()));
        assert_eq!(work(), Ok(()));
        assert!(cancelled.enter(CancelToken::current).is_cancelled());
    }
}

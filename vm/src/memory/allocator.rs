//! An allocator that keeps an eye on how much memory is left.
//!
//! Asking the system takes microseconds. So each thread has a credit, a small share of what was
//! free when it last asked, and asks again only when it has allocated that much.

use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;
use std::sync::OnceLock;

use super::{LARGE, system};
use crate::interrupt::{Reason, interrupt};

/// Enough to stop a run, and to say where.
const MARGIN: usize = 128 << 20;

thread_local! {
    static CREDIT: Cell<usize> = const { Cell::new(LARGE) };
    static IS_OPTIONAL: Cell<bool> = const { Cell::new(false) };
}

static LAST_WORDS: OnceLock<fn(usize) -> !> = OnceLock::new();

/// Has a request that cannot be met end in `last_words`, which is told the request's size and
/// must not unwind.
pub fn on_exhaustion(last_words: fn(usize) -> !) {
    let _ = LAST_WORDS.set(last_words);
}

/// Runs a fallible request for room that may never be used. Only the system can refuse it.
pub fn optionally<T>(request: impl FnOnce() -> T) -> T {
    let was_optional = IS_OPTIONAL.replace(true);
    let result = request();
    IS_OPTIONAL.set(was_optional);
    result
}

/// For memory that comes straight from the system, to a crate that would panic without it.
#[cold]
pub(super) fn before_mapping(size: usize) {
    if LAST_WORDS.get().is_some() {
        spend(size);
        if !system::can_map(size) {
            refuse(size);
        }
    }
}

#[inline(always)]
fn spend(size: usize) {
    match CREDIT.get().checked_sub(size) {
        Some(credit) => CREDIT.set(credit),
        None => review(size),
    }
}

#[cold]
#[inline(never)]
fn review(size: usize) {
    if IS_OPTIONAL.get() {
        return;
    }
    // Asking allocates a little.
    CREDIT.set(usize::MAX);
    let Some(usage) = system::usage() else { return };
    let left = usage.free.saturating_sub(size);
    CREDIT.set((left / 8).clamp(1 << 20, 8 * LARGE));
    // A small run on a crowded machine is not the one to blame.
    let margin = MARGIN.min(usage.used.saturating_add(size) / 4);
    if size > usage.free {
        refuse(size);
    } else if left < margin {
        interrupt(Reason::Memory);
    }
}

#[cold]
#[inline(never)]
fn refuse(size: usize) {
    // Should the last words fail to allocate too, they are not said twice.
    if let Some(last_words) = LAST_WORDS.get()
        && !IS_OPTIONAL.replace(true)
    {
        last_words(size)
    }
}

pub struct Guarded<Inner>(pub Inner);

#[inline(always)]
fn guarded(size: usize, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    spend(size);
    let memory = allocate();
    if memory.is_null() {
        return refused(size);
    }
    memory
}

#[cold]
#[inline(never)]
fn refused(size: usize) -> *mut u8 {
    refuse(size);
    std::ptr::null_mut()
}

// SAFETY: every request goes to the inner allocator as it came, and nothing here unwinds.
unsafe impl<Inner: GlobalAlloc> GlobalAlloc for Guarded<Inner> {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that the inner allocator asks for.
        guarded(layout.size(), || unsafe { self.0.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as for `alloc`.
        guarded(layout.size(), || unsafe { self.0.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as for `alloc`.
        guarded(size, || unsafe { self.0.realloc(memory, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: as for `alloc`.
        unsafe { self.0.dealloc(memory, layout) }
    }
}

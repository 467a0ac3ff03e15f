//! Huge pages for large blocks alone.
//!
//! A column in ordinary pages costs a fault for every 512 numbers. But clearing one huge page
//! takes longer than a short program runs, so the allocator must not use them for everything.

use std::alloc::{GlobalAlloc, Layout};

pub struct HugePages<Allocator>(pub Allocator);

const LARGE: usize = 4 << 20;

#[inline(always)]
fn advised(block: *mut u8, size: usize) -> *mut u8 {
    if size >= LARGE && !block.is_null() {
        advise(block, size);
    }
    block
}

#[cfg(target_os = "linux")]
#[cold]
fn advise(block: *mut u8, size: usize) {
    const HUGE_PAGE: usize = 2 << 20;
    const START: usize = 64 << 10;
    // The start is left out, since that is all that is ever touched of most value stacks.
    let skipped = START + block.wrapping_add(START).align_offset(HUGE_PAGE);
    let length = (size - skipped) / HUGE_PAGE * HUGE_PAGE;
    // SAFETY: the range lies within the block, and this advice changes nothing that it holds.
    unsafe { libc::madvise(block.add(skipped).cast(), length, libc::MADV_HUGEPAGE) };
}

#[cfg(not(target_os = "linux"))]
fn advise(_: *mut u8, _: usize) {}

// SAFETY: every block comes from the inner allocator, and goes back to it, unchanged.
unsafe impl<Allocator: GlobalAlloc> GlobalAlloc for HugePages<Allocator> {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        advised(unsafe { self.0.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        advised(unsafe { self.0.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promise.
        advised(unsafe { self.0.realloc(block, layout, size) }, size)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { self.0.dealloc(block, layout) }
    }
}

//! Asks the processor to start fetching memory that will soon be needed.

#![allow(unsafe_code)]

/// It does nothing on a processor for which Rust has no stable way to ask.
#[inline(always)]
pub fn prefetch<T>(item: &T) {
    const CACHE_LINE: usize = 64;
    for line in (0..size_of::<T>()).step_by(CACHE_LINE) {
        let _address = std::ptr::from_ref(item).cast::<i8>().wrapping_add(line);
        #[cfg(target_arch = "x86_64")]
        // SAFETY: every x86-64 processor has the instruction, which is only a hint and cannot fault.
        unsafe {
            std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_address)
        };
    }
}

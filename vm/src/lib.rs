//! The JME virtual machine.

/// Runs one level of a recursion whose depth the user decides, on more stack if need be.
pub fn with_stack<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 8 << 20, level)
}

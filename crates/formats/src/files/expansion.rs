//! The limit on how far anything compressed may expand.

use std::io;

/// Data that comes to no more than this may have been compressed by any ratio.
const FREE_MEBIBYTES: usize = 256;
/// This is about half the ratio that deflate reaches on one byte repeated.
const MOST_TIMES: usize = 500;

/// Refuses `packed` bytes that come to `size`, if that is both large and out of proportion.
pub fn check_expansion(size: usize, packed: usize) -> io::Result<()> {
    if size <= (FREE_MEBIBYTES << 20).max(packed.saturating_mul(MOST_TIMES)) {
        return Ok(());
    }
    Err(io::Error::other(format!(
        "it expands more than {MOST_TIMES} times, which is the limit past {FREE_MEBIBYTES} MiB"
    )))
}

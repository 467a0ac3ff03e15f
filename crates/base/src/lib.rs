//! What every other crate of JME shares: errors, cancelling, running out of memory, and the
//! wording of messages. It does no input or output.

mod cancel;
mod edition;
mod fault;
pub mod memory;
pub mod numerals;
mod stoppable;
pub mod wording;

pub use cancel::{CancelToken, Reason, checkpoint, interruption, is_interrupted, stoppable};
pub use edition::Edition;
pub use fault::{Cause, Fault, Outcome};
pub use memory::with_stack;
pub use stoppable::{Stoppable, check_stream};

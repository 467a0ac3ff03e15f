//! Ctrl-C. Without a handler it still ends the process, only with less ceremony.

use std::time::Duration;
use std::{process, thread};

/// How long the machine has to notice, flush the output and say where it was.
const PATIENCE: Duration = Duration::from_millis(500);

pub fn end_process() {
    let _ = ctrlc::set_handler(|| {
        jme_vm::interrupt();
        // A native that is waiting for input does not look up.
        thread::sleep(PATIENCE);
        crate::files::abandon_writes();
        process::exit(super::INTERRUPTED.into());
    });
}

pub fn return_to_prompt() {
    let _ = ctrlc::set_handler(jme_vm::interrupt);
}

//! Ctrl-C.

use std::time::Duration;
use std::{process, thread};

/// How long the machine has to notice, flush the output and say where it was.
const PATIENCE: Duration = Duration::from_millis(500);

pub fn stop_on_control_c() {
    // Without a handler, Ctrl-C still ends the process, only with less ceremony.
    let _ = ctrlc::set_handler(|| {
        jme_vm::interrupt();
        // A native that is sorting, or waiting for input, does not look up.
        thread::sleep(PATIENCE);
        crate::files::abandon_writes();
        process::exit(super::INTERRUPTED.into());
    });
}

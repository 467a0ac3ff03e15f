#![no_main]

use std::alloc::System;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use jme_vm::Reason;
use jme_vm::memory::Guarded;

#[global_allocator]
static ALLOCATOR: Guarded<System> = Guarded(System);

/// A program may loop for ever. One that outlasts Ctrl-C too shows as a timeout.
const PATIENCE: Duration = Duration::from_millis(300);

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (running, ended) = mpsc::channel::<()>();
    thread::scope(|scope| {
        scope.spawn(move || {
            while ended.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
                jme_vm::interrupt(Reason::User);
            }
        });
        jme::properties::fusion_does_not_matter(text);
        drop(running);
    });
    jme_vm::forget_interrupt();
});

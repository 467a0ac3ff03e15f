#![no_main]

use std::alloc::System;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use jme_base::memory::Guarded;
use jme_base::{CancelToken, Reason};

#[global_allocator]
static ALLOCATOR: Guarded<System> = Guarded(System);

/// A program may loop for ever. One that outlasts being cancelled shows as a timeout.
const PATIENCE: Duration = Duration::from_millis(300);

libfuzzer_sys::fuzz_target!(|text: &str| {
    jme::properties::watch_memory();
    let (started, runs) = mpsc::channel::<CancelToken>();
    thread::scope(|scope| {
        scope.spawn(move || {
            let mut running = CancelToken::default();
            loop {
                match runs.recv_timeout(PATIENCE) {
                    Ok(token) => running = token,
                    Err(RecvTimeoutError::Timeout) => running.cancel(Reason::User),
                    Err(RecvTimeoutError::Disconnected) => return,
                }
            }
        });
        jme::properties::tiering_does_not_matter(text, &|token| _ = started.send(token.clone()));
        drop(started);
    });
});

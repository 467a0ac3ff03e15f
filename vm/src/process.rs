//! How the `jme` process ends: of its own accord, or by Ctrl-C.
//!
//! The `ctrlc` crate starts a thread, which slows a short run, and leaves a read that
//! is waiting for input to go on waiting. So it is used only where there are no signals.

/// Skips the allocator's farewell, which hands back memory that the system is about to take.
/// All output must have been flushed.
pub fn exit(status: u8) -> ! {
    #[cfg(unix)]
    // SAFETY: `_exit` takes no pointer, and may be called at any time.
    unsafe {
        libc::_exit(status.into())
    }
    #[cfg(not(unix))]
    std::process::exit(status.into())
}

#[derive(Clone, Copy, PartialEq)]
pub enum Patience {
    /// A run that has not stopped after a second ends the process with status 130.
    Short,
    /// For the prompt, whose variables must survive.
    Endless,
}

#[cfg(unix)]
pub fn stop_on_control_c(patience: Patience) {
    extern "C" fn stop(_: libc::c_int) {
        crate::interrupt::interrupt();
    }
    extern "C" fn stop_or_end(signal: libc::c_int) {
        stop(signal);
        handle(libc::SIGALRM, end);
        // SAFETY: `alarm` may be called in a handler, and takes no pointer.
        unsafe { libc::alarm(1) };
    }
    extern "C" fn end(_: libc::c_int) {
        exit(130)
    }
    handle(libc::SIGINT, if patience == Patience::Short { stop_or_end } else { stop });
}

/// With no flags, the signal makes a waiting system call return.
#[cfg(unix)]
fn handle(signal: libc::c_int, handler: extern "C" fn(libc::c_int)) {
    // SAFETY: all zeros is a valid action, and each handler above does only what a handler may.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = handler as libc::sighandler_t;
        libc::sigaction(signal, &action, std::ptr::null_mut());
    }
}

#[cfg(not(unix))]
pub fn stop_on_control_c(patience: Patience) {
    // Without a handler, Ctrl-C still ends the process, only with less ceremony.
    let _ = ctrlc::set_handler(move || {
        crate::interrupt::interrupt();
        if patience == Patience::Short {
            std::thread::sleep(std::time::Duration::from_secs(1));
            exit(130);
        }
    });
}

//! How the `jme` process ends: of its own accord, or by Ctrl-C.
//!
//! The `ctrlc` crate starts a thread, which slows a short run, and leaves a read that
//! is waiting for input to go on waiting. So it is used only where there are no signals.

use std::ffi::CString;
use std::path::Path;
use std::ptr;
use std::sync::atomic::{AtomicPtr, Ordering};

use crate::interrupt::{Reason, interrupt};

/// The path of a file that is half written. Whoever swaps the pointer out owns it.
static UNFINISHED: AtomicPtr<std::ffi::c_char> = AtomicPtr::new(ptr::null_mut());

/// Names the file, if any, that [`exit`] must not leave behind.
pub fn remove_at_exit(path: Option<&Path>) {
    let path = path.and_then(|path| CString::new(path.as_os_str().as_encoded_bytes()).ok());
    let earlier =
        UNFINISHED.swap(path.map_or(ptr::null_mut(), CString::into_raw), Ordering::AcqRel);
    if !earlier.is_null() {
        // SAFETY: it came from `into_raw`, and the swap made it ours alone.
        drop(unsafe { CString::from_raw(earlier) });
    }
}

/// Skips the allocator's farewell, which hands back memory that the system is about to take.
/// All output must have been flushed.
pub fn exit(status: u8) -> ! {
    #[cfg(unix)]
    // SAFETY: both may be called in a handler, and the swap makes the path ours alone.
    unsafe {
        let unfinished = UNFINISHED.swap(ptr::null_mut(), Ordering::AcqRel);
        if !unfinished.is_null() {
            libc::unlink(unfinished);
        }
        libc::_exit(status.into())
    }
    #[cfg(not(unix))]
    std::process::exit(status.into())
}

/// Makes a write past `ulimit -f` fail as one to a full disk does, instead of killing the process.
pub fn survive_file_size_limit() {
    #[cfg(unix)]
    // SAFETY: ignoring a signal runs no code.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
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
        interrupt(Reason::User);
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
        libc::sigaction(signal, &action, ptr::null_mut());
    }
}

#[cfg(not(unix))]
pub fn stop_on_control_c(patience: Patience) {
    // Without a handler, Ctrl-C still ends the process, only with less ceremony.
    let _ = ctrlc::set_handler(move || {
        interrupt(Reason::User);
        if patience == Patience::Short {
            std::thread::sleep(std::time::Duration::from_secs(1));
            exit(130);
        }
    });
}

//! The crates that decode Parquet files and workbooks panic on some damaged ones. Here such a
//! panic becomes an error like any other, and prints nothing.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use jme_vm::{Fault, Outcome};

thread_local! {
    static IS_DECODING: Cell<bool> = const { Cell::new(false) };
}

/// `name` is the file's, as messages give it.
pub fn damaged(name: &str) -> Fault {
    Fault::new(format!("cannot read {name}: it is damaged or cut short"))
        .with_help("save it or download it again")
}

pub fn contained<T>(name: &str, decode: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
    static QUIETEN: Once = Once::new();
    QUIETEN.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_DECODING.get() {
                report(panic);
            }
        }));
    });
    let was_decoding = IS_DECODING.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(decode));
    IS_DECODING.set(was_decoding);
    outcome.unwrap_or_else(|_| Err(damaged(name)))
}

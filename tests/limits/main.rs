//! Each limit in docs/manual/limits.md from both sides, and sizes at which anything but a linear cost
//! would never end. Every run has a cap on memory and on processor time.
#![cfg(target_os = "linux")]

mod data;
mod memory;
mod programs;
#[allow(dead_code, reason = "the main suite uses the rest")]
#[path = "../suite/support.rs"]
mod support;
mod values;
mod writing;

use std::path::Path;
use std::process::{Command, Stdio};

use crate::support::{Run, check_all, finish};

/// Many times what a debug build needs for any case here.
const CAPS: &str = "ulimit -t 200; ulimit -v 4000000";

/// The command in a folder, after the shell has run `limits` too.
fn capped(folder: &Path, limits: &str) -> Command {
    let mut command = Command::new("bash");
    command.args([
        "-c",
        &format!("{CAPS}; {limits}\nexec \"$0\" \"$@\""),
        env!("CARGO_BIN_EXE_jme"),
    ]);
    command.current_dir(folder).env_remove("JME_STDLIB");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

#[derive(Clone, Copy)]
enum Expected<'a> {
    Prints(&'a str),
    /// A part of the error.
    Refuses(&'a str),
}
use Expected::{Prints, Refuses};

impl Expected<'_> {
    fn check(self, run: Run, what: &str) -> Result<(), String> {
        let is_right = match self {
            Prints(output) => run.status == Some(0) && run.stdout.trim_end() == output,
            Refuses(part) => {
                matches!(run.status, Some(1 | 2))
                    && run.stderr.contains(part)
                    && run.stderr.len() < 20_000
            }
        };
        let Run { status, stdout, stderr } = run;
        is_right
            .then_some(())
            .ok_or(format!("{what:.200}\n{status:?} {stdout:.200}\n{stderr:.600}"))
    }
}

#[track_caller]
fn check_programs(cases: &[(String, Expected)]) {
    check_all(cases, |(program, expected)| {
        expected.check(finish(&mut capped(Path::new("."), ""), program), program)
    });
}

#[track_caller]
fn check_scripts(limits: &str, cases: &[(&str, Expected)]) {
    check_all(cases, |&(script, expected)| {
        expected.check(finish(capped(Path::new("."), limits).args(["-e", script]), ""), script)
    });
}

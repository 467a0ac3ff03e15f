//! Any text can be checked and compiled, and neither fusing nor the native tier changes what it prints
//! or how it fails.

use jme_base::{CancelToken, Edition};
use jme_numerics::random::Generator;
use jme_platform::Platform;
use jme_system::System;
use jme_vm::Tiering;
use jme_vm::bytecode::{Body, verify};
use jme_vm::fuse::{Fusion, fuse};

use crate::language::check;
use crate::language::diagnostics::render;
use crate::language::load::{Input, LibraryChoice, Role};
use crate::session::{Session, Stop};

/// How the names start of the natives that touch files, or that differ from run to run.
const OUTSIDE: [&str; 7] =
    ["read_", "write_", "sheet_names", "_open_chunks", "_draw", "clock", "now"];

/// Gives what the program printed and the report of its failure, if it was run to its end.
/// `started` is given the token of each run, with which it can stop one that takes too long.
pub fn fusion_does_not_matter(text: &str, started: &dyn Fn(&CancelToken)) -> Option<String> {
    if text.contains("import") {
        return None;
    }
    let fused = outcome(text, Fusion::On, Tiering::Off, started)?;
    assert_eq!(fused, outcome(text, Fusion::Off, Tiering::Off, started)?, "in\n{text}");
    Some(fused)
}

/// As [`fusion_does_not_matter`], and the program is also run as machine code.
pub fn tiering_does_not_matter(text: &str, started: &dyn Fn(&CancelToken)) -> Option<String> {
    let interpreted = fusion_does_not_matter(text, started)?;
    for tiering in [Tiering::AtOnce, Tiering::LeavingEverywhere] {
        assert_eq!(
            outcome(text, Fusion::On, tiering, started)?,
            interpreted,
            "{tiering:?} in\n{text}"
        );
    }
    Some(interpreted)
}

fn outcome(
    text: &str,
    fusion: Fusion,
    tiering: Tiering,
    started: &dyn Fn(&CancelToken),
) -> Option<String> {
    let role = if text.contains("main(") { Role::File } else { Role::Snippet };
    let input = || Input::new("test", text.into(), role);
    let (mut output, mut messages) = (Vec::new(), String::new());
    let mut system = System::recording(&mut output, &mut messages);
    started(system.cancel_token());
    let mut session = Session::new(&mut system, &LibraryChoice::Embedded);
    session.tiering = tiering;
    if fusion == Fusion::Off {
        let is_strict = text.len().is_multiple_of(2);
        let report = session.check(input(), check::Options { is_strict, wants_signatures: true });
        report
            .diagnostics
            .iter()
            .take(10)
            .for_each(|each| _ = render(each, &session.sources, false));
    }
    let compiled = session.compile(input());
    let diagnostics = compiled.as_ref().map_or_else(Stop::diagnostics, |found| &found.warnings);
    diagnostics.iter().take(10).for_each(|each| _ = render(each, &session.sources, false));
    let mut executable = compiled.ok()?;
    (executable.fusion, executable.warnings) = (fusion, Vec::new());
    let verified = verify(&executable.program).expect("the compiler's code should verify");
    let fused = fuse(&verified, fusion);
    fused.listing(&executable.program);
    fused.verify(&verified).expect("the fuser's code should verify");
    let natives = executable.program.functions.iter();
    let mut natives = natives.filter(|function| matches!(function.body, Body::Native { .. }));
    if natives.any(|native| OUTSIDE.iter().any(|start| native.signature.label().starts_with(start)))
    {
        return None;
    }
    *session.world.generator() = Generator::seeded(1);
    let ran = session
        .execute(&executable, &mut [])
        .and_then(|value| session.print_result(&value, Edition::One));
    let report = match ran {
        Ok(()) | Err(Stop::Exited(_)) => String::new(),
        Err(Stop::Failed(errors)) => render(&errors[0], &session.sources, false),
        Err(Stop::Cancelled(_)) => return None,
    };
    drop(session);
    drop(system);
    let outcome = String::from_utf8(output).expect("output should be UTF-8") + &report;
    // How soon these run out depends on more than the program.
    (!["out of memory", "recursion is too deep", "interrupted"]
        .iter()
        .any(|end| outcome.contains(end)))
    .then_some(outcome)
}

//! Any text can be checked and compiled, and fusing changes neither what it prints nor how it fails.

use jme_vm::bytecode::{Body, verify};
use jme_vm::fuse::{Fusion, fuse};

use crate::builtins::World;
use crate::check;
use crate::diagnostics::{Sources, render};
use crate::files::Console;
use crate::load::{Input, LibraryChoice};
use crate::numerics::random::Generator;
use crate::runtime::{Ending, Executable, Manner};
use crate::syntax::Form;

/// How the names start of the natives that touch files, or that differ from run to run.
const OUTSIDE: [&str; 7] =
    ["read_", "write_", "sheet_names", "_open_chunks", "_draw", "clock", "now"];

/// Gives what the program printed and the report of its failure, if it was run to its end.
pub fn fusion_does_not_matter(text: &str) -> Option<String> {
    if text.contains("import") {
        return None;
    }
    let form = if text.contains("main(") { Form::Program } else { Form::Script };
    let input = || Input { name: "test".into(), text: text.into(), form, path: None };
    let (mut sources, library) = (Sources::default(), &LibraryChoice::Embedded);
    let options =
        check::Options { is_strict: text.len().is_multiple_of(2), wants_signatures: true };
    let (report, mut diagnostics) =
        (check::check(input(), library, &mut sources, options), Vec::new());
    let built = crate::pipeline::build(input(), library, &mut sources, &mut diagnostics);
    for diagnostic in report.diagnostics.iter().chain(&diagnostics).take(10) {
        render(diagnostic, &sources, false);
    }
    let mut executable = built?;
    let verified = verify(&executable.program).expect("the compiler's code should verify");
    fuse(&verified, Fusion::On).listing(&executable.program);
    let natives = executable.program.functions.iter();
    let mut natives = natives.filter(|function| matches!(function.body, Body::Native { .. }));
    if natives.any(|native| OUTSIDE.iter().any(|start| native.signature.label().starts_with(start)))
    {
        return None;
    }
    let fused = outcome(&executable, &sources)?;
    executable.fusion = Fusion::Off;
    assert_eq!(fused, outcome(&executable, &sources)?, "in\n{text}");
    Some(fused)
}

fn outcome(executable: &Executable, sources: &Sources) -> Option<String> {
    let mut output = Vec::new();
    let mut world = World::new(Console::new(&mut output), Vec::new());
    *world.generator() = Generator::seeded(1);
    let ending =
        executable.run(sources, &mut world, Manner { shows_result: true, ..Manner::default() });
    drop(world);
    let report = match ending {
        Ending::Exited(_) => String::new(),
        Ending::Failed(error) => render(&error, sources, false),
        Ending::Interrupted(_) => return None,
    };
    let outcome = String::from_utf8(output).expect("output should be UTF-8") + &report;
    // How soon these run out depends on more than the program.
    (!["out of memory", "recursion is too deep", "interrupted"]
        .iter()
        .any(|end| outcome.contains(end)))
    .then_some(outcome)
}

//! Seeded property tests that need the crate's insides.

mod fusion;
mod programs;

use crate::builtins::World;
use crate::diagnostics::{Sources, render};
use crate::files::Console;
use crate::load::{Input, LibraryChoice};
use crate::runtime::{Ending, Manner};
use crate::syntax::Form;
use jme_vm::fuse::Fusion;

/// The same choices on every run.
struct Dice(u64);

impl Dice {
    fn new(seed: u64) -> Self {
        Self(seed.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15))
    }

    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 33) as usize % limit
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

/// What a program prints, and then the report of its failure, with each setting in turn.
fn outcomes<const COUNT: usize>(source: &str, settings: [Fusion; COUNT]) -> [String; COUNT] {
    let input = Input { name: "test".into(), text: source.into(), form: Form::Program, path: None };
    let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
    let built =
        crate::pipeline::build(input, &LibraryChoice::Embedded, &mut sources, &mut diagnostics);
    let Some(mut executable) = built else {
        let reports: Vec<_> =
            diagnostics.iter().map(|each| render(each, &sources, false)).collect();
        panic!("{source}\n{}", reports.join("\n"))
    };
    settings.map(|fusion| {
        executable.fusion = fusion;
        let mut output = Vec::new();
        let mut world = World::new(Console::new(&mut output), Vec::new());
        let ending = executable.run(&sources, &mut world, Manner::default());
        drop(world);
        let report = match ending {
            Ending::Exited(_) => String::new(),
            Ending::Failed(error) | Ending::Interrupted(error) => render(&error, &sources, false),
        };
        String::from_utf8(output).unwrap() + &report
    })
}

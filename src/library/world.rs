//! The state outside the machine that natives read and change.

use std::rc::Rc;

use jme_base::Fault;
use jme_numerics::random::Generator;
use jme_platform::{Files, Platform};

use super::patterns::Patterns;
use super::searching::ChoiceSets;
use super::{Console, EngineSettings};
use crate::language::diagnostics::{Diagnostic, Severity, Sources};

pub struct World<'a> {
    pub console: Console<'a>,
    pub engine: EngineSettings,
    pub patterns: Patterns,
    pub choice_sets: ChoiceSets,
    generator: Option<Generator>,
    /// How often the generator has been drawn from or seeded.
    pub generator_uses: u64,
    /// The warnings that natives have given in this run.
    pub warnings: Vec<String>,
}

impl<'a> World<'a> {
    pub fn new(platform: &'a mut dyn Platform) -> Self {
        Self {
            console: Console { platform, pipes_whole_tables: false },
            engine: EngineSettings::default(),
            patterns: Patterns::default(),
            choice_sets: ChoiceSets::default(),
            generator: None,
            generator_uses: 0,
            warnings: Vec::new(),
        }
    }

    pub fn platform(&self) -> &dyn Platform {
        self.console.platform
    }

    pub fn files(&self) -> Rc<dyn Files> {
        self.platform().files()
    }

    /// Gives a warning, unless the run has had it already. A native may be called for every row.
    pub fn warn(&mut self, problem: Fault) {
        let mut warning = Diagnostic::from_fault(&problem, None);
        if !self.warnings.contains(&warning.message) {
            warning.severity = Severity::Warning;
            self.console.report(&warning, &Sources::default());
            self.warnings.push(warning.message);
        }
    }

    /// The source of all chance. Unless a program seeds it, every run differs.
    pub fn generator(&mut self) -> &mut Generator {
        self.generator_uses += 1;
        self.generator.get_or_insert_with(Generator::unpredictable)
    }
}

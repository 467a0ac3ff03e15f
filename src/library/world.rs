//! The state outside the machine that natives read and change.

use std::rc::Rc;

use jme_numerics::random::Generator;
use jme_platform::{Files, Platform};

use super::patterns::Patterns;
use super::searching::ChoiceSets;
use super::unread::Unread;
use super::{Console, EngineSettings};

pub struct World<'a> {
    pub console: Console<'a>,
    pub engine: EngineSettings,
    pub patterns: Patterns,
    pub choice_sets: ChoiceSets,
    pub unread: Unread,
    generator: Option<Generator>,
    /// How often the generator has been drawn from or seeded.
    pub generator_uses: u64,
}

impl<'a> World<'a> {
    pub fn new(platform: &'a mut dyn Platform) -> Self {
        Self {
            console: Console { platform, pipes_whole_tables: false, said: Default::default() },
            engine: EngineSettings::default(),
            patterns: Patterns::default(),
            choice_sets: ChoiceSets::default(),
            unread: Unread::default(),
            generator: None,
            generator_uses: 0,
        }
    }

    pub fn platform(&self) -> &dyn Platform {
        self.console.platform
    }

    pub fn files(&self) -> Rc<dyn Files> {
        self.platform().files()
    }

    /// The source of all chance. Unless a program seeds it, every run differs.
    pub fn generator(&mut self) -> &mut Generator {
        self.generator_uses += 1;
        self.generator.get_or_insert_with(Generator::unpredictable)
    }
}

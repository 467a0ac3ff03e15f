//! The state outside the machine that natives read and change.

use std::time::Instant;

use super::Console;

pub struct World<'a> {
    pub console: Console<'a>,
    /// What follows the program's name on the command line.
    pub arguments: Vec<String>,
    pub started: Instant,
}

impl<'a> World<'a> {
    pub fn new(console: Console<'a>, arguments: Vec<String>) -> Self {
        Self { console, arguments, started: Instant::now() }
    }
}

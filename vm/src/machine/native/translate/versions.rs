//! Jumps, and the versions of the code where paths meet.
//!
//! A path joins a version that has its own kinds, or starts a new one. When there are enough, it joins the
//! nearest, which then assumes only what holds on both. Code that was made for a version before it lost some
//! fact is wrong, so the whole unit is then translated again. That is quick beside compiling it.

use cranelift_codegen::ir;

use super::facts::{Facts, Hold};
use super::{Detour, Made, Task, Translator};
use crate::machine::native::exits::Reason;
use crate::machine::native::uses::Uses;

/// How many versions a point may have, in a short unit and once the unit is long.
const MOST_VERSIONS: [usize; 2] = [3, 1];
const LONG_UNIT: usize = 600;

impl Translator<'_> {
    /// Ends the block with a jump to an operation of the current activation.
    pub(super) fn go_to(&mut self, position: usize) {
        self.at.position = position;
        if self.is_outside() {
            self.forget_dead(false);
            return self.leave(Reason::Finished);
        }
        self.forget_dead(true);
        let number = self.choose_version();
        let facts = self.plan.versions[&self.at][number].clone();
        let to_store = self
            .facts
            .places_in_either(&facts)
            .filter(|&place| facts.get(place).hold == Hold::Stored);
        Vec::from_iter(to_store).into_iter().for_each(|place| self.materialize(place));
        let block = *self.blocks.entry((self.at, number)).or_insert_with(|| {
            let block = self.builder.create_block();
            self.tasks.push(Task { block, at: self.at, facts, starts_with_step: false });
            block
        });
        self.jump_to(block);
    }

    fn choose_version(&mut self) -> usize {
        let versions = self.plan.versions.entry(self.at).or_default();
        let has_room = versions.len() < MOST_VERSIONS[usize::from(self.operations > LONG_UNIT)];
        let cost = |version: &Facts| match version.differences(&self.facts) {
            0 => Some((false, 0)),
            _ if has_room => None,
            differences => Some((version.join(&self.facts) != *version, differences)),
        };
        let costs =
            versions.iter().enumerate().filter_map(|(number, it)| Some((cost(it)?, number)));
        let Some((_, number)) = costs.min() else {
            versions.push(self.facts.clone());
            return versions.len() - 1;
        };
        let joined = versions[number].join(&self.facts);
        if joined != versions[number] {
            // Code that has been made already may have been made for this version, or may jump to it.
            self.plan.is_outdated |= self.blocks.contains_key(&(self.at, number));
            versions[number] = joined;
        }
        number
    }

    /// Where the current operation jumps to.
    pub(super) fn jump_target(&self) -> usize {
        self.at.position.wrapping_add_signed(Uses::of(self.current()).jump.unwrap_or(1))
    }

    pub(super) fn jump(&mut self) -> Made {
        self.go_to(self.jump_target());
        Err(Detour::Ended)
    }

    /// Takes the operation's jump if the condition is `when`.
    pub(super) fn branch(&mut self, condition: ir::Value, when: bool) -> Made {
        self.branch_with(condition, when, |_| Ok(()))
    }

    /// `on_jump` makes code that runs only if the jump is taken.
    pub(super) fn branch_with(
        &mut self,
        condition: ir::Value,
        when: bool,
        on_jump: impl FnOnce(&mut Self) -> Made,
    ) -> Made {
        let (onwards, at, facts) = (self.builder.create_block(), self.at, self.facts.clone());
        self.go_on_if(condition, when, onwards);
        _ = on_jump(self).and_then(|()| self.jump());
        self.enter_block(onwards);
        (self.at, self.facts) = (at, facts);
        Ok(())
    }
}

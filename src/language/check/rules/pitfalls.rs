//! The rules that warn of code which runs, but misleads. Each gives the warning that a run would,
//! if the types make it certain.

use super::Rules;
use crate::language::check::constraints::Operand;
use crate::language::check::problems::Checked;
use crate::language::check::types::Head;
use crate::language::resolve::pitfalls::{Sign, rounded_division};

impl Rules<'_, '_> {
    pub(super) fn pitfall(&mut self, number: u32, watched: &[Operand]) -> Checked<()> {
        let pitfall = &self.program.resolved.pitfalls[number as usize];
        let is_shown = pitfall.signs.iter().zip(watched).all(|(sign, value)| match sign {
            Sign::Anything => true,
            Sign::Vector => self.types.look(value.of).head == Head::Vector,
            Sign::Table => self.types.look(value.of).head == Head::Table,
            Sign::GroupedTable => self.program.grouped_watches.contains(&number),
            Sign::SameTable => false,
        });
        if is_shown { Err(Box::new(pitfall.warning.clone()).into()) } else { Ok(()) }
    }

    pub(super) fn rounded_division(&mut self, sides: &[Operand]) -> Checked<()> {
        let holds_ints = |side: &Operand| {
            let shape = self.types.look(side.of);
            let cell = if shape.head.has_cells() { self.types.look(shape.parts[0]) } else { shape };
            cell.head == Head::Int
        };
        match sides.iter().all(holds_ints) {
            true => Err(rounded_division("both sides here are Ints", self.here).into()),
            false => Ok(()),
        }
    }
}

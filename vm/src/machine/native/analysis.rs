//! The shape of one function's code: its loops, where its paths meet, and which slots are live.
//!
//! A slot is *live* before an operation if some path from there reads it before writing it. A dead one
//! needs no register, and need not be put back at an exit.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use foldhash::HashMap;

use super::uses::{Uses, distance};
use crate::bytecode::FunctionId;
use crate::fuse::operation::Operation;
use crate::fuse::{Entry, VerifiedOperations};

/// The most slots that a unit's frames, inlined ones included, may take together.
pub const MOST_SLOTS: u32 = 1024;

pub struct Analysis {
    pub function: FunctionId,
    pub entry: Entry,
    pub operations: Range<usize>,
    /// Each runs from its `Warm` to its last jump back. An outer loop comes before those inside it.
    pub loops: Vec<Range<usize>>,
    pub calls_itself: bool,
    /// Why the function cannot be compiled, if it cannot. Its liveness is then unknown.
    pub obstacle: Option<&'static str>,
    is_target: Vec<bool>,
    /// For each operation, `words` words with a bit for each slot.
    live: Vec<u64>,
    words: usize,
}

/// Analyses each function when it is first asked about.
#[derive(Default)]
pub struct Analyses(RefCell<HashMap<FunctionId, Rc<Analysis>>>);

impl Analyses {
    /// Gives `None` for a native or a constructor.
    pub fn of(&self, code: &VerifiedOperations, function: FunctionId) -> Option<Rc<Analysis>> {
        let entry = (*code.entries().get(function.0 as usize)?)?;
        let analyse = || Rc::new(Analysis::new(code, function, entry));
        Some(self.0.borrow_mut().entry(function).or_insert_with(analyse).clone())
    }

    /// That of the function which an operation belongs to.
    pub fn around(&self, code: &VerifiedOperations, position: usize) -> Option<Rc<Analysis>> {
        self.of(code, code.program().routine_at(*code.origins().get(position)?)?.0)
    }
}

impl Analysis {
    fn new(code: &VerifiedOperations, function: FunctionId, entry: Entry) -> Self {
        let later = code.entries()[function.0 as usize + 1..].iter().flatten().next();
        let operations = entry.start..later.map_or(code.operations().len(), |later| later.start);
        let own = &code.operations()[operations.clone()];
        let uses: Vec<_> = own.iter().map(Uses::of).collect();
        let (mut is_target, mut loops) = (vec![false; own.len()], Vec::<Range<usize>>::new());
        for (position, uses) in operations.clone().zip(&uses) {
            let Some(target) = uses.jump.map(|jump| position.wrapping_add_signed(jump)) else {
                continue;
            };
            is_target[target - entry.start] = true;
            if target <= position {
                loops.retain(|known| known.start != target);
                loops.push(target..position + 1);
            }
        }
        loops.sort_by_key(|body| body.start);
        let calls_itself = own.iter().enumerate().any(|(at, operation)| {
            matches!(*operation, Operation::Call { jump, .. } if distance(jump) == -(at as isize))
        });
        let words = entry.layout.size.div_ceil(64) as usize;
        let obstacle = match () {
            _ if own.iter().any(|it| matches!(it, Operation::Try { .. })) => {
                Some("it catches errors")
            }
            _ if entry.layout.size >= MOST_SLOTS => Some("its function has too many variables"),
            _ => None,
        };
        let live = if obstacle.is_none() { liveness(&uses, words) } else { Vec::new() };
        Self { function, entry, operations, loops, calls_itself, obstacle, is_target, live, words }
    }

    pub fn is_target(&self, position: usize) -> bool {
        self.is_target[position - self.operations.start]
    }

    /// A parameter is always live, because the report of an error may show it.
    pub fn is_live(&self, position: usize, slot: u32) -> bool {
        let word = || (position - self.operations.start) * self.words + slot as usize / 64;
        slot < self.entry.layout.parameters
            || slot < self.entry.layout.size && self.live[word()] >> (slot % 64) & 1 == 1
    }
}

/// Goes backwards over the operations until nothing changes.
fn liveness(uses: &[Uses], words: usize) -> Vec<u64> {
    let (mut live, mut has_changed) = (vec![0_u64; (uses.len() + 1) * words], true);
    let mut before = vec![0; words];
    while std::mem::take(&mut has_changed) {
        for (position, uses) in uses.iter().enumerate().rev() {
            let written = uses.target.and_then(|target| target.slot());
            let next =
                (!uses.ends).then_some((position + 1, written.filter(|_| !uses.writes_on_jump)));
            let jump = uses.jump.map(|jump| (position.wrapping_add_signed(jump), written));
            before.fill(0);
            for (successor, written) in next.into_iter().chain(jump) {
                for (at, word) in before.iter_mut().enumerate() {
                    let killed = written.filter(|&slot| slot as usize / 64 == at);
                    *word |=
                        live[successor * words + at] & !killed.map_or(0, |slot| 1 << (slot % 64));
                }
            }
            for slot in uses.reads.iter().filter_map(|read| read.slot()).chain(uses.row.clone()) {
                before[slot as usize / 64] |= 1 << (slot % 64);
            }
            let known = &mut live[position * words..][..words];
            has_changed |= *known != *before;
            known.copy_from_slice(&before);
        }
    }
    live
}

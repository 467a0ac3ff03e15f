//! What `jme -b --native` prints: the loops and functions that got hot, and what became of each.

use std::fmt::Write;

use indexmap::{IndexMap, IndexSet};
use jme_base::wording::counted;
use jme_vm::Compilation;
use jme_vm::bytecode::Address;

use super::Executable;
use crate::language::diagnostics::Sources;

impl Executable {
    pub fn native_listing(&self, compilations: &[Compilation], sources: &Sources) -> String {
        if compilations.is_empty() {
            return "// Nothing was compiled to machine code.\n".into();
        }
        let place = |address| sources.position(self.span(address));
        let name = |address: Address| {
            let function =
                self.program.routine_at(address).map(|(id, _)| self.program.function(id));
            function.map_or("", |function| function.signature.label())
        };
        let mut listing = String::new();
        for unit in compilations {
            let what = match unit.is_loop {
                true => "a loop".into(),
                false => format!("the function {}", name(unit.address)),
            };
            let mut line = |text: String| _ = writeln!(listing, "{text}");
            line(format!("// {what}, at {}", place(unit.address)));
            if let Some(refusal) = unit.refusal {
                line(format!("not compiled: {refusal}"));
                continue;
            }
            line(format!(
                "compiled: {}, {}",
                counted(unit.operations, "operation"),
                counted(unit.bytes, "byte")
            ));
            let inlined =
                IndexSet::<_>::from_iter(unit.inlined.iter().map(|&it| name(it).to_owned()));
            let interpreted = IndexSet::from_iter(unit.interpreted.iter().map(|&it| place(it)));
            let types =
                IndexSet::from_iter([unit.entry.clone()].into_iter().filter(|it| !it.is_empty()));
            for (label, items) in
                [("for", types), ("inlined", inlined), ("interpreted at", interpreted)]
            {
                if !items.is_empty() {
                    line(format!("{label}: {}", Vec::from_iter(items).join(", ")));
                }
            }
            let mut exits = IndexMap::<_, u64>::new();
            for &(address, why, count) in &unit.exits {
                *exits.entry((place(address), why)).or_default() += count;
            }
            for ((place, why), count) in exits {
                line(format!("left {} at {place}: {why}", counted(count as usize, "time")));
            }
        }
        listing
    }
}

//! Makes one enum of the several definitions that a sitting may have given it.
//!
//! At the prompt, a case outlives a new definition that leaves it out. So the script keeps only the
//! last definition, and adds to it any such cases.

use indexmap::IndexMap;

use super::functions::Functions;
use super::parts::Part;
use super::script::Kept;
use crate::language::syntax;
use crate::language::syntax::ast::{Constructor, Enum, Item, Name};

/// How one of the definitions of an enum is written.
pub enum Merged {
    Elsewhere,
    AsWritten,
    Anew(String),
}

/// All the definitions of an enum of this name.
pub fn namesakes<'t, 'a>(
    kept: &[Kept<'t, 'a>],
    enumeration: &Enum,
) -> impl Iterator<Item = Kept<'t, 'a>> {
    let name = enumeration.name.text;
    let is_namesake =
        move |at: &Kept| matches!(at.part.item, Item::Enum(it) if it.name.text == name);
    kept.iter().copied().filter(is_namesake)
}

/// `enumeration` is what the part defines.
pub fn merged(kept: &[Kept], functions: &Functions, part: &Part, enumeration: &Enum) -> Merged {
    let (mut cases, mut is_last) = (IndexMap::new(), false);
    for other in namesakes(kept, enumeration) {
        let Item::Enum(Enum { constructors, .. }) = other.part.item else { continue };
        for (case, (_, id)) in constructors.iter().zip(&other.part.defines) {
            let text = functions.all[id].name_after(other.entry);
            cases.insert(id, Constructor { name: Name { text, ..case.name }, ..*case });
        }
        is_last = other.part.span() == part.span();
    }
    if !is_last {
        return Merged::Elsewhere;
    }
    if cases.len() == enumeration.constructors.len() {
        return Merged::AsWritten;
    }
    let whole = Enum { constructors: &Vec::from_iter(cases.into_values()), ..*enumeration };
    Merged::Anew(syntax::print(&[Item::Enum(&whole)]).trim_end().to_owned())
}

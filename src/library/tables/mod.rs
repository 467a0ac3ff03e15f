//! The natives that the table verbs in stdlib/tables/ are written on.
//!
//! They check arguments and word errors. The work is done on borrowed columns by the kernels of
//! [`jme_columns`], and on files by [`jme_formats`].

mod any_format;
pub mod chunks;
pub mod columns;
pub mod destination;
mod digest;
pub mod filling;
pub mod groups;
pub mod joins;
pub mod names;
pub mod nearest;
pub mod nested;
mod options;
pub mod ordering;
pub mod reading;
pub mod rows;
pub mod scanning;
mod scanning_several;
pub mod splitting;
mod stacking;
pub mod writing;

use jme_base::Fault;
use jme_vm::value::{Elements, Value};
use names::names;

fn ints(numbers: &[u32]) -> Value {
    Elements::Ints(numbers.iter().map(|&number| number.into()).collect()).into()
}

fn in_column(fault: Fault, name: &str) -> Fault {
    fault.at(format!("in the column `{name}`"))
}

#[cfg(test)]
mod tests {
    use jme_formats::registry::{FORMATS, Writer};

    #[test]
    fn every_function_that_the_registry_recommends_exists() {
        for format in FORMATS {
            let writer = if let Writer::Function(name) = format.writer { Some(name) } else { None };
            for name in format.reader.into_iter().chain(writer) {
                assert!(crate::library::all().any(|native| native.name == name), "`{name}`");
            }
        }
    }
}

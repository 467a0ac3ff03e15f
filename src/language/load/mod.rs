//! Gathers what a program is made of: its own files, and the library definitions that it names.
//!
//! A program's files are read and parsed at once, by [`load`]. The library is much larger than
//! most programs, so the resolver asks a [`Library`] for each definition when it is first named.

mod conventions;
mod foreign_names;
mod imports;
mod input;
mod library;
mod library_files;
mod one_liner;

pub use conventions::{is_private, scope_of};
pub use foreign_names::{Counterpart, Usage};
pub use imports::{Loaded, load};
pub use input::{Input, Role, read_source};
pub use library::{Library, LibraryDefinition};
pub use library_files::{LibraryChoice, LibraryFile};
pub use one_liner::{Reader, TableSource};

//! Delimited text.
//!
//! ```text
//! bytes --sniff--> dialect
//!       --blocks--> whole records --records--> cells --pass--> typed columns
//! ```
//!
//! One thread cuts the file into blocks and joins what workers make of them. `reader` repeats
//! that pass for any column whose type a late row changes, and `chunks` hands out the rows a
//! few at a time.

mod blocks;
mod chunks;
mod pass;
mod progress;
mod reader;
mod records;
mod sniff;
mod stops;
#[cfg(test)]
mod tests;

use encoding_rs::Encoding;
use jme_vm::Fault;

use super::options::ReadOptions;
use super::origin::Origin;
pub use blocks::Sizes;
pub use chunks::Chunks;
pub use reader::Reader;
use records::OpenQuote;
pub use records::Separator;

#[derive(Clone, Default)]
pub struct CsvOptions {
    pub shared: ReadOptions,
    pub separator: Option<Separator>,
    pub encoding: Option<&'static Encoding>,
    pub unguards: bool,
    pub sizes: Sizes,
}

fn open_quote_fault(OpenQuote { line, column }: OpenQuote, origin: &Origin) -> Fault {
    origin
        .fault(format!("the quote that opens on line {line}, in column {column}, is never closed"))
        .with_help(r#"close it, and write a quote inside a quoted cell twice: `"5"" pipe"`"#)
}

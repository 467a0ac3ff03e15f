//! Delimited text.
//!
//! ```text
//! bytes --sniff--> dialect
//!       --blocks--> whole records --records--> cells --pass--> typed columns
//! ```
//!
//! One thread cuts the file into blocks and joins what workers make of them. `reader` repeats
//! that pass for any column whose type a late row changes, and `chunks` hands out the rows a
//! few at a time. A block that shows another way of quoting (`quotes`) or the start of another
//! table (`ends`) halts the pass, and is put back to be read again. `write` is the way back.

mod blocks;
mod boundary;
mod chunks;
mod ends;
mod pass;
mod quotes;
mod reader;
mod records;
mod sniff;
mod stops;
mod syntax;
#[cfg(test)]
mod tests;
mod write;

pub use blocks::Sizes;
pub use chunks::Chunks;
use encoding_rs::Encoding;
use jme_base::Fault;
pub use reader::Reader;
use records::OpenQuote;
pub(crate) use sniff::opens_json_record;
pub use syntax::Separator;
pub use write::{Prepared, WriteOptions};

use super::options::ReadOptions;
use super::origin::Origin;

#[derive(Clone, Default)]
pub struct CsvOptions {
    pub shared: ReadOptions,
    pub separator: Option<Separator>,
    /// For these two, `Some(None)` says that the file has no such character.
    pub quote: Option<Option<u8>>,
    pub escape: Option<Option<u8>>,
    pub encoding: Option<&'static Encoding>,
    pub unguards: bool,
    pub sizes: Sizes,
}

fn open_quote_fault(OpenQuote { line, column }: OpenQuote, origin: &Origin) -> Fault {
    origin
        .fault(format!("the quote that opens on line {line}, in column {column}, is never closed"))
        .with_help(
            "close it, and write a quote inside a quoted cell twice: `\"5\"\" pipe\"`; \
             `quote: \"\"` reads quotes as text",
        )
}

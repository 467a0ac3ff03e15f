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
use jme_vm::{Fault, Outcome};

use super::options::{ReadOptions, option};
use super::origin::Origin;
use crate::builtins::Call;
use crate::files::encoding_named;
use blocks::Sizes;
pub use chunks::Chunks;
pub use reader::Reader;
use records::{OpenQuote, Separator};

#[derive(Clone, Default)]
pub struct CsvOptions {
    shared: ReadOptions,
    separator: Option<Separator>,
    encoding: Option<&'static Encoding>,
    unguards: bool,
    sizes: Sizes,
}

impl CsvOptions {
    pub fn from_call(call: &Call) -> Outcome<Self> {
        let encoding = option(call, "encoding", Call::text)?;
        Ok(Self {
            shared: ReadOptions::from_call(call)?,
            separator: option(call, "sep", separator)?,
            encoding: encoding.as_deref().map(encoding_named).transpose()?,
            unguards: option(call, "guard", Call::bool)?.unwrap_or(true),
            sizes: Sizes::default(),
        })
    }
}

fn separator(call: &Call, position: usize) -> Outcome<Separator> {
    match call.text(position)?.as_bytes() {
        b" " => Ok(Separator::Spaces),
        b"" => Ok(Separator::None),
        &[byte] if !b"\"\n\r".contains(&byte) => Ok(Separator::Byte(byte)),
        _ => Err(call.wrong(position, r#"one ASCII character, such as ";" or "\t""#)),
    }
}

fn open_quote_fault(OpenQuote { line, column }: OpenQuote, origin: &Origin) -> Fault {
    origin
        .fault(format!("the quote that opens on line {line}, in column {column}, is never closed"))
        .with_help(r#"close it, and write a quote inside a quoted cell twice: `"5"" pipe"`"#)
}

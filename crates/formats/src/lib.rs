//! Files to batches of columns, and back.
//!
//! `registry` declares the formats, `detect` tells which one a file is in, and `files` opens and
//! replaces files for all of them. Each of `delimited`, `json`, `parquet` and `spreadsheet` finds
//! the rows and cells of one format, and `markdown` only writes. The other modules are what they
//! share, so that options (`options`), titles and notes (`layout`), column names (`names`) and the
//! types of cells (`cells`, `tagged`, `dates`) mean the same in all.
//!
//! A reader gives a [`jme_columns::Batch`], and leaves its notices in an [`origin::Origin`]. A
//! writer takes a batch, which may borrow its columns. Delimited text and Parquet can also be
//! read a batch at a time, as `scan` describes.

pub mod cells;
mod damage;
pub mod dates;
pub mod delimited;
pub mod detect;
mod digits;
pub mod files;
pub mod json;
pub mod layout;
pub mod markdown;
pub mod names;
pub mod options;
pub mod origin;
pub mod parquet;
pub mod registry;
pub mod scan;
pub mod spreadsheet;
mod tagged;
mod text_writer;

pub use damage::is_decoding;

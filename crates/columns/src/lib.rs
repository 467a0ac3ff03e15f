//! Typed columns, and the kernels that work on them. Nothing here knows of the language's values.
//!
//! A [`Column`] is a flat array of one [`ColumnType`], and a [`Batch`] is a set of named columns.
//! Readers make batches and writers take them. A column either owns its array or borrows it, and
//! holds no reference count, so any thread may use one and the VM can lend its own vectors
//! without a copy.
//!
//! The kernels speak of rows by their positions, as `u32`. [`select`], [`sort`], [`group`] and
//! [`join`] each work out a list of positions, and [`select::gather`] then fetches those rows
//! from whichever columns are wanted. The [`engine`] computes expressions and summaries.

pub mod amounts;
mod batch;
pub mod choice;
mod column;
mod date;
pub mod date_summaries;
mod datum;
mod each_text;
pub mod engine;
pub mod fill;
pub mod group;
pub mod join;
mod limits;
pub mod nearest;
mod nullable;
pub mod parallel;
mod prefetch;
pub mod preview;
pub mod select;
pub mod separate;
pub mod series;
pub mod sort;
mod texts;
pub mod unnest;
pub mod zones;

pub use batch::Batch;
pub use column::{Column, ColumnType, Lists, reserve_forecast};
pub use date::{Date, DateKind};
pub use datum::Datum;
pub use each_text::each_text;
pub use limits::{MAX_ELEMENTS, NO_POSITION, WORTH_THREADS, check_length, check_words};
pub use nullable::{Nullable, Truth};
pub use texts::{Code, Dictionary, Texts};

const _: () = {
    const fn crosses_threads<T: Send + Sync>() {}
    crosses_threads::<Batch>();
};

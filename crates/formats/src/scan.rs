//! Reading a file a batch at a time, with the result that reading it whole would give.
//!
//! A column's type depends on all of its cells, so a batch that is handed on early is a guess. If a
//! later row proves it wrong, the scan says so, and the next one starts with what has been learnt.

use jme_columns::Batch;

pub trait Consumer {
    /// About how many rows the next batch should have.
    fn wanted_height(&self) -> usize;

    /// Gives `None` to stop the scan.
    fn take(&mut self, batch: Batch<'static>) -> Option<()>;
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scan {
    /// The batches were the whole table.
    Finished,
    /// The batches must be forgotten, and the file scanned again.
    Again,
    /// The consumer stopped it, or the file has to be read whole.
    Stopped,
}

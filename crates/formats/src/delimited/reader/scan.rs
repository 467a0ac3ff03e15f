//! Reads only some columns of a file, or [scans](crate::scan) it.

use jme_base::Outcome;
use jme_columns::Batch;

use super::{Ending, Reader, next_block, reopen, settle_noting_doubts};
use crate::cells::{ColumnBuilder, Rules};
use crate::delimited::pass::{self, Finding, Halt, Setup, Tally};
use crate::options::Types;
use crate::scan::{Consumer, Scan};

impl Reader {
    /// The names of the columns that will be read.
    pub fn chosen(&self) -> Vec<String> {
        self.columns.iter().map(|column| column.name.clone()).collect()
    }

    /// Leaves the other columns unparsed, unless the options ask for a check of them.
    pub fn keep_only(&mut self, is_wanted: impl Fn(&str) -> bool) {
        let options = &self.options.shared;
        if matches!(options.types, Types::All(_))
            || options.date_format.is_some()
            || self.may_end_in_separators()
        {
            return;
        }
        let is_kept = |name: &str| is_wanted(name) || options.asked_type(name).is_some();
        self.positions.retain(|&position| is_kept(&self.names[position]));
        self.columns.retain(|column| is_kept(&column.name));
    }

    /// Whether the columns that have been read might have come out differently beside others.
    pub fn is_in_doubt(&self) -> bool {
        self.is_in_doubt
    }

    /// Whether the header ends in a separator. If every row does too, the last column is dropped,
    /// and that can be known only once all of its cells have been read.
    fn may_end_in_separators(&self) -> bool {
        self.written.last().is_some_and(String::is_empty)
    }

    /// The file must be one that can be opened again.
    pub fn scan(&mut self, consumer: &mut dyn Consumer) -> Outcome<Scan> {
        if self.may_end_in_separators() {
            return Ok(Scan::Stopped);
        }
        let (mut outcome, tally) = self.pass_for(consumer)?;
        let Self { origin, rules, columns, is_in_doubt, .. } = self;
        if let (Scan::Finished | Scan::Again, Some(tally)) = (outcome, tally) {
            // Only the first complete pass is a first reading, which looks out for odd rows.
            match self.tally.rows {
                0 => self.tally = tally,
                rows if rows != tally.rows => {
                    return Err(origin.fault("it changed while it was being read"));
                }
                _ => {}
            }
            let mut stands = settle_noting_doubts(columns, rules, origin, is_in_doubt)?;
            if stands {
                // Every column is asked, because each then learns what the next pass must know.
                columns.iter_mut().for_each(|column| stands &= column.confirm(rules));
            }
            if !stands {
                outcome = Scan::Again;
            }
        }
        if outcome == Scan::Again {
            self.columns.iter_mut().for_each(ColumnBuilder::restart);
            let guessed = self.blocks.stream.guessed;
            let encoding = self.options.encoding.or(guessed);
            self.blocks =
                reopen(&*self.files, &self.path, encoding, self.options.sizes, &self.dialect)?;
            self.blocks.stream.guessed = guessed;
        } else if outcome == Scan::Finished {
            outcome = hand_on(&mut self.columns, &self.rules, consumer);
        }
        if outcome == Scan::Finished {
            self.dialect.quotes.report(&mut self.origin);
            self.finish()?;
        }
        Ok(outcome)
    }

    /// One pass over the file. There is no tally if it had to be broken off.
    fn pass_for(&mut self, consumer: &mut dyn Consumer) -> Outcome<(Scan, Option<Tally>)> {
        let is_first_reading = self.tally.rows == 0;
        let Self {
            origin, files, options, blocks, dialect, rules, positions, columns, ending, ..
        } = self;
        let (mut outcome, mut tally, mut progress) =
            (Scan::Finished, Tally::default(), files.progress());
        loop {
            let setup = Setup { dialect, rules, positions, is_first_reading };
            let (part, halt) = pass::run(setup, columns, None, origin, |_, columns| {
                if columns.iter().any(|column| column.waiting() >= consumer.wanted_height()) {
                    match outcome {
                        Scan::Finished => {
                            // The consumer may take a column once its type is known, though it refuses blanks.
                            let may_learn =
                                is_first_reading && columns.iter().any(ColumnBuilder::is_blank);
                            outcome = match hand_on(columns, rules, consumer) {
                                Scan::Stopped if may_learn => Scan::Again,
                                outcome => outcome,
                            };
                        }
                        // The pass goes on, so that the next one can start with every type right.
                        _ => columns.iter_mut().for_each(|column| drop(column.take_rows(rules))),
                    }
                }
                let room = consumer.wanted_height() * 5 / 4;
                columns.iter_mut().for_each(|column| column.expect_height(room));
                if outcome == Scan::Stopped {
                    return Ok(None);
                }
                progress.show(
                    &blocks.stream.file.name,
                    blocks.stream.position,
                    blocks.stream.file.length,
                );
                next_block(blocks, dialect, options, ending)
            })?;
            tally.absorb(&part);
            let Some(Halt { finding, unread }) = halt.filter(|_| outcome != Scan::Stopped) else {
                return Ok((outcome, Some(tally)));
            };
            *ending = Ending::default();
            match finding {
                Finding::End(end) => {
                    blocks.put_back(unread.iter().map(AsRef::as_ref));
                    blocks.end_before(end.line);
                    (dialect.end, dialect.outline) = (Some(end), None);
                }
                Finding::Quotes(quotes) => {
                    dialect.quotes = quotes;
                    columns
                        .iter_mut()
                        .for_each(|column| *column = ColumnBuilder::new(&column.name, rules));
                    return Ok((Scan::Again, None));
                }
            }
        }
    }
}

/// Gives the consumer the rows that are waiting, unless the earlier ones have turned out wrong.
fn hand_on(columns: &mut [ColumnBuilder], rules: &Rules, consumer: &mut dyn Consumer) -> Scan {
    if !columns.iter().all(ColumnBuilder::is_steady) {
        return Scan::Again;
    }
    let taken = columns.iter_mut().map(|column| (column.name.clone(), column.take_rows(rules)));
    let batch =
        Batch::new(taken).ok().filter(|_| !columns.iter().any(ColumnBuilder::has_smallest_int));
    let accepted =
        batch.and_then(|batch| if batch.height() == 0 { Some(()) } else { consumer.take(batch) });
    accepted.map_or(Scan::Stopped, |()| Scan::Finished)
}

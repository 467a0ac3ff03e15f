//! One pass over blocks: workers parse them, and this thread joins the pieces in order.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{self, Scope};

use jme_base::wording::counted;
use jme_base::{Fault, Outcome};

use super::blocks::Block;
use super::ends::find_end;
use super::open_quote_fault;
use super::quotes::{Evidence, Quotes};
use super::records::{OpenQuote, Records};
use super::sniff::Dialect;
use crate::cells::{ColumnBuilder, Interner, Piece, Plan, Rules};
use crate::layout::End;
use crate::origin::Origin;

/// With more workers than this, the thread that reads and joins cannot keep up.
const MOST_WORKERS: usize = 8;

/// How many blocks each worker may have waiting.
const BACKLOG: usize = 4;

/// What a pass saw of the rows.
#[derive(Default)]
pub struct Tally {
    pub rows: usize,
    pub short_rows: usize,
    pub first_short_line: Option<usize>,
    pub first_blank_line: Option<usize>,
    /// Where quotes first held what look like rows.
    pub first_doubtful_line: Option<usize>,
    pub last_line: usize,
}

impl Tally {
    pub fn absorb(&mut self, later: &Self) {
        self.rows += later.rows;
        self.short_rows += later.short_rows;
        self.first_short_line = self.first_short_line.or(later.first_short_line);
        self.first_blank_line = self.first_blank_line.or(later.first_blank_line);
        self.first_doubtful_line = self.first_doubtful_line.or(later.first_doubtful_line);
        self.last_line = self.last_line.max(later.last_line);
    }
}

/// What every worker of a pass must know.
#[derive(Clone, Copy)]
pub struct Setup<'a> {
    pub dialect: &'a Dialect,
    pub rules: &'a Rules,
    /// Where each column is in a record.
    pub positions: &'a [usize],
    /// Whether the text is new, and so may yet change the dialect.
    pub is_first_reading: bool,
}

/// What a block showed that the file's first rows did not.
pub enum Finding {
    End(End),
    Quotes(Quotes),
}

/// Why a pass stopped early.
pub struct Halt {
    pub finding: Finding,
    /// The block that showed it and those taken after it, none of which the columns were given.
    pub unread: Vec<Arc<Block>>,
}

struct Job {
    block: Arc<Block>,
    plans: Vec<Option<Plan>>,
}

type Parsed = Result<(Vec<Option<Piece>>, Tally), Flaw>;

enum Flaw {
    Finding(Finding),
    OpenQuote(OpenQuote),
    LongRow { line: usize, cells: usize },
}

struct Worker<'a> {
    setup: Setup<'a>,
    records: Records,
    interners: Vec<Interner>,
}

impl<'a> Worker<'a> {
    fn new(setup: Setup<'a>) -> Self {
        let interners = setup.positions.iter().map(|_| Interner::default()).collect();
        Self { setup, records: Records::default(), interners }
    }

    fn parse(&mut self, Job { block, plans }: Job) -> Parsed {
        let Setup { dialect, rules, positions, is_first_reading } = self.setup;
        let (text, syntax) = (block.text.as_str(), dialect.quotes.syntax());
        let outcome = self.records.read(text, block.line, syntax, usize::MAX);
        let records = &self.records;
        let mut tally = Tally {
            rows: records.records.len(),
            first_blank_line: records.first_blank_line,
            last_line: records.records.last().map_or(0, |record| record.line),
            ..Tally::default()
        };
        // One look at each record tells a block with nothing odd in it, which needs no other.
        let (mut is_ragged, mut has_gap) = (false, records.first_blank_line.is_some());
        for record in &records.records {
            is_ragged |= record.width as usize != dialect.width;
            has_gap |= record.is_separators(text, syntax);
        }
        if let Some(outline) = dialect.outline.as_ref().filter(|_| is_first_reading && has_gap)
            && let Some(end) = find_end(&block, records, outline, syntax)
        {
            return Err(Flaw::Finding(Finding::End(end)));
        }
        let has_odd_quotes = outcome.is_err() || records.misquoted > 0 || records.has_cell_of_lines;
        if is_first_reading && (is_ragged || has_odd_quotes) {
            let (fault, width) = (outcome.err(), dialect.width);
            let evidence = Evidence { text, all: records, records: &records.records, fault, width };
            if let Some(quotes) = dialect.quotes.review(&evidence) {
                return Err(Flaw::Finding(Finding::Quotes(quotes)));
            }
            tally.first_doubtful_line = dialect.quotes.first_doubt(&evidence);
        }
        let suspects = if is_ragged { &records.records[..] } else { &[] };
        for record in suspects.iter().filter(|each| each.width as usize != dialect.width) {
            let (line, cells) = (record.line, record.width as usize);
            if records.is_too_long(text, record, dialect.width) {
                return Err(Flaw::LongRow { line, cells });
            } else if cells < dialect.least_width {
                tally.short_rows += 1;
                tally.first_short_line.get_or_insert(line);
            }
        }
        outcome.map_err(Flaw::OpenQuote)?;
        let columns = plans.into_iter().zip(positions).zip(&mut self.interners);
        let pieces = columns.map(|((plan, &position), interner)| {
            let cells = records.column(text, position, dialect.is_padded);
            Some(Piece::read(cells, plan?, rules, interner))
        });
        Ok((pieces.collect(), tally))
    }

    /// Starts a worker and gives its two channels, or `None` if the system has no thread to give.
    fn spawn(
        scope: &'a Scope<'a, '_>,
        setup: Setup<'a>,
    ) -> Option<(Sender<Job>, Receiver<Parsed>)> {
        let ((jobs, inbox), (outbox, results)) = (channel(), channel());
        let work = move || {
            let mut worker = Worker::new(setup);
            let _ = inbox.iter().try_for_each(|job| outbox.send(worker.parse(job)).map_err(drop));
        };
        thread::Builder::new().spawn_scoped(scope, work).ok().map(|_| (jobs, results))
    }
}

/// Gives the columns the cells of every block that `next` gives. `next` is told how many rows
/// have been joined so far, and may take them out of the columns. `length` is that of the whole text, if it is known.
pub fn run(
    setup: Setup,
    columns: &mut [ColumnBuilder],
    length: Option<u64>,
    origin: &Origin,
    mut next: impl FnMut(usize, &mut [ColumnBuilder]) -> Outcome<Option<Arc<Block>>>,
) -> Outcome<(Tally, Option<Halt>)> {
    let (tally, unjoined) = Default::default();
    let mut pass = Pass { setup, columns, origin, tally, unjoined, finding: None };
    let mut own = Worker::new(setup);
    // The first block is parsed here: it may be the only one, and it sets the others' plans.
    let Some(first) = next(0, pass.columns)? else { return Ok(pass.finish()) };
    let (is_last, first_length) = (first.is_last, first.text.len());
    let parsed = own.parse(pass.job(first));
    if let (Ok((_, tally)), Some(length), false) = (&parsed, length, is_last) {
        let rows = tally.rows as f64 * length as f64 / first_length.max(1) as f64;
        pass.columns.iter_mut().for_each(|column| column.expect_height((rows * 1.1) as usize));
    }
    pass.join(parsed, 0)?;
    if is_last || pass.finding.is_some() {
        return Ok(pass.finish());
    }
    thread::scope(|scope| {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let count = if cores > 1 { cores.min(MOST_WORKERS) } else { 0 };
        let workers: Vec<_> = (0..count).map_while(|_| Worker::spawn(scope, setup)).collect();
        let (mut turns, mut waiting) = ((0..workers.len()).cycle(), VecDeque::new());
        // A fault in reading waits its turn, so that the first fault in the file is reported.
        let mut ending = None;
        while pass.finding.is_none() && (ending.is_none() || !waiting.is_empty()) {
            if ending.is_none() && waiting.len() <= BACKLOG * workers.len() {
                match next(pass.tally.rows, pass.columns)
                    .map(|block| block.map(|block| (block, turns.next())))
                {
                    Ok(Some((block, Some(turn)))) => {
                        workers[turn].0.send(pass.job(block)).map_err(|_| pass.stopped())?;
                        waiting.push_back(turn);
                    }
                    Ok(Some((block, None))) => {
                        let job = pass.job(block);
                        pass.join(own.parse(job), 0)?;
                    }
                    end => ending = Some(end.map(drop)),
                }
            } else if let Some(turn) = waiting.pop_front() {
                pass.join(workers[turn].1.recv().map_err(|_| pass.stopped())?, turn + 1)?;
            }
        }
        ending.unwrap_or(Ok(()))
    })?;
    Ok(pass.finish())
}

struct Pass<'a> {
    setup: Setup<'a>,
    columns: &'a mut [ColumnBuilder],
    origin: &'a Origin,
    tally: Tally,
    /// The blocks that are being parsed, in order.
    unjoined: VecDeque<Arc<Block>>,
    finding: Option<Finding>,
}

impl Pass<'_> {
    fn finish(self) -> (Tally, Option<Halt>) {
        (self.tally, self.finding.map(|finding| Halt { finding, unread: self.unjoined.into() }))
    }

    fn job(&mut self, block: Arc<Block>) -> Job {
        self.unjoined.push_back(block.clone());
        Job { block, plans: self.columns.iter().map(ColumnBuilder::plan).collect() }
    }

    fn join(&mut self, parsed: Parsed, worker: usize) -> Outcome<()> {
        jme_base::checkpoint();
        let (pieces, tally) = match parsed {
            Ok(parsed) => parsed,
            Err(Flaw::OpenQuote(quote)) => return Err(open_quote_fault(quote, self.origin)),
            Err(Flaw::LongRow { line, cells }) => return Err(self.long_row(line, cells)),
            Err(Flaw::Finding(finding)) => {
                self.finding = Some(finding);
                return Ok(());
            }
        };
        self.unjoined.pop_front();
        self.tally.absorb(&tally);
        for (column, piece) in self.columns.iter_mut().zip(pieces) {
            piece
                .map_or(Ok(()), |piece| column.add(piece, worker, self.setup.rules, self.origin))?;
        }
        Ok(())
    }

    fn long_row(&self, line: usize, cells: usize) -> Fault {
        let Dialect { width, names, .. } = self.setup.dialect;
        let first = if names.is_some() { "the header" } else { "the first row" };
        let cells = counted(cells, "cell");
        self.origin.fault(format!("line {line} has {cells}, but {first} has {width}")).with_help(
            "put quotes around a cell that holds the separator; `sep:` names the separator, and \
             `skip:` leaves out lines above the header",
        )
    }

    fn stopped(&self) -> Fault {
        self.origin.fault("a thread that was reading it stopped")
    }
}

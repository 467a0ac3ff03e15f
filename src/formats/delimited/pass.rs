//! One pass over blocks: workers parse them, and this thread joins the pieces in order.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{self, Scope};

use jme_vm::wording::counted;
use jme_vm::{Fault, Outcome};

use super::blocks::Block;
use super::open_quote_fault;
use super::records::{OpenQuote, Records};
use super::sniff::Dialect;
use crate::formats::cells::{Column, Interner, Piece, Plan, Rules};
use crate::formats::origin::Origin;

/// Beyond this, the thread that reads and joins cannot keep up.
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
    pub last_line: usize,
}

impl Tally {
    pub fn absorb(&mut self, later: &Self) {
        self.rows += later.rows;
        self.short_rows += later.short_rows;
        self.first_short_line = self.first_short_line.or(later.first_short_line);
        self.first_blank_line = self.first_blank_line.or(later.first_blank_line);
        self.last_line = self.last_line.max(later.last_line);
    }
}

#[derive(Clone, Copy)]
pub struct Format<'a> {
    pub dialect: &'a Dialect,
    pub rules: &'a Rules,
    /// Where each column is in a record.
    pub positions: &'a [usize],
}

struct Job {
    block: Arc<Block>,
    plans: Vec<Option<Plan>>,
}

type Parsed = Result<(Vec<Option<Piece>>, Tally), Flaw>;

enum Flaw {
    OpenQuote(OpenQuote),
    LongRow { line: usize, cells: usize },
}

struct Worker<'a> {
    format: Format<'a>,
    records: Records,
    interners: Vec<Interner>,
}

impl<'a> Worker<'a> {
    fn new(format: Format<'a>) -> Self {
        let interners = format.positions.iter().map(|_| Interner::default()).collect();
        Self { format, records: Records::default(), interners }
    }

    fn parse(&mut self, Job { block, plans }: Job) -> Parsed {
        let Format { dialect, rules, positions } = self.format;
        let text = block.text.as_str();
        let outcome = self.records.read(text, block.line, dialect.separator, usize::MAX);
        let records = &self.records;
        let mut tally = Tally {
            rows: records.records.len(),
            first_blank_line: records.first_blank_line,
            last_line: records.records.last().map_or(0, |record| record.line),
            ..Tally::default()
        };
        for record in records.records.iter().filter(|each| each.width as usize != dialect.width) {
            let (line, cells) = (record.line, record.width as usize);
            if records
                .cells(text, record)
                .skip(dialect.width)
                .any(|cell| !cell.text.trim().is_empty())
            {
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

    /// `None` if the system has no thread to give.
    fn spawn(
        scope: &'a Scope<'a, '_>,
        format: Format<'a>,
    ) -> Option<(Sender<Job>, Receiver<Parsed>)> {
        let ((jobs, inbox), (outbox, results)) = (channel(), channel());
        let work = move || {
            let mut worker = Worker::new(format);
            let _ = inbox.iter().try_for_each(|job| outbox.send(worker.parse(job)).map_err(drop));
        };
        thread::Builder::new().spawn_scoped(scope, work).ok().map(|_| (jobs, results))
    }
}

/// Gives the columns the cells of every block that `next` gives. `next` is told how many rows
/// have been joined so far. `length` is that of the whole text, if it is known.
pub fn run(
    format: Format,
    columns: &mut [Column],
    length: Option<u64>,
    origin: &Origin,
    mut next: impl FnMut(usize) -> Outcome<Option<Arc<Block>>>,
) -> Outcome<Tally> {
    let mut pass = Pass { format, columns, origin, tally: Tally::default() };
    let mut own = Worker::new(format);
    // The first block is parsed here: it may be the only one, and it sets the others' plans.
    let Some(first) = next(0)? else { return Ok(pass.tally) };
    let (is_last, first_length) = (first.is_last, first.text.len());
    let parsed = own.parse(pass.job(first));
    if let (Ok((_, tally)), Some(length), false) = (&parsed, length, is_last) {
        let rows = tally.rows as f64 * length as f64 / first_length.max(1) as f64;
        pass.columns.iter_mut().for_each(|column| column.expect_height((rows * 1.1) as usize));
    }
    pass.join(parsed, 0)?;
    if is_last {
        return Ok(pass.tally);
    }
    thread::scope(|scope| {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let count = if cores > 1 { cores.min(MOST_WORKERS) } else { 0 };
        let workers: Vec<_> = (0..count).map_while(|_| Worker::spawn(scope, format)).collect();
        let (mut turns, mut waiting) = ((0..workers.len()).cycle(), VecDeque::new());
        // A fault in reading waits its turn, so that the first fault in the file is reported.
        let mut ending = None;
        while ending.is_none() || !waiting.is_empty() {
            if ending.is_none() && waiting.len() <= BACKLOG * workers.len() {
                match next(pass.tally.rows).map(|block| block.map(|block| (block, turns.next()))) {
                    Ok(Some((block, Some(turn)))) => {
                        workers[turn].0.send(pass.job(block)).map_err(|_| pass.stopped())?;
                        waiting.push_back(turn);
                    }
                    Ok(Some((block, None))) => pass.join(own.parse(pass.job(block)), 0)?,
                    end => ending = Some(end.map(drop)),
                }
            } else if let Some(turn) = waiting.pop_front() {
                pass.join(workers[turn].1.recv().map_err(|_| pass.stopped())?, turn + 1)?;
            }
        }
        ending.unwrap_or(Ok(()))
    })?;
    Ok(pass.tally)
}

struct Pass<'a> {
    format: Format<'a>,
    columns: &'a mut [Column],
    origin: &'a Origin,
    tally: Tally,
}

impl Pass<'_> {
    fn job(&self, block: Arc<Block>) -> Job {
        Job { block, plans: self.columns.iter().map(Column::plan).collect() }
    }

    fn join(&mut self, parsed: Parsed, worker: usize) -> Outcome<()> {
        jme_vm::checkpoint();
        let (pieces, tally) = parsed.map_err(|flaw| self.fault(flaw))?;
        self.tally.absorb(&tally);
        for (column, piece) in self.columns.iter_mut().zip(pieces) {
            piece.map_or(Ok(()), |piece| {
                column.add(piece, worker, self.format.rules, self.origin)
            })?;
        }
        Ok(())
    }

    fn fault(&self, flaw: Flaw) -> Fault {
        let Dialect { width, names, .. } = self.format.dialect;
        match flaw {
            Flaw::OpenQuote(quote) => open_quote_fault(quote, self.origin),
            Flaw::LongRow { line, cells } => {
                let first = if names.is_some() { "the header" } else { "the first row" };
                let cells = counted(cells, "cell");
                self.origin
                    .fault(format!("line {line} has {cells}, but {first} has {width}"))
                    .with_help(
                        "put quotes around a cell that holds the separator; `sep:` names the \
                     separator, and `skip:` leaves out lines above the header",
                    )
            }
        }
    }

    fn stopped(&self) -> Fault {
        self.origin.fault("a thread that was reading it stopped")
    }
}

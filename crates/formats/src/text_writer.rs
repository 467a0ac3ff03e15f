//! What the writers of CSV and JSON share.
//!
//! A [`CellSource`] does ahead of time all that concerns a whole column, such as quoting each
//! distinct text once. After that no cell depends on another, so [`write_rows`] formats blocks of
//! rows on every core while the calling thread writes them in order.

use std::io::{self, Write};
use std::sync::mpsc::sync_channel;
use std::thread;

use jme_columns::{Column, Date, DateKind, Datum, Nullable, Truth};

/// A block is large enough that handing it over costs little, and small enough to stay in the cache.
const CELLS_PER_BLOCK: usize = 1 << 15;

pub struct CellSource<'a> {
    column: &'a Column<'a>,
    precision: Precision,
    /// For text there is one for each code. For lists and tagged cells there is one for each row.
    spellings: Spellings,
}

pub enum Cell<'a> {
    Null,
    Float(f64),
    Date(Date, Precision),
    Int(i64),
    /// The bytes to write, already quoted and escaped.
    Spelled(&'a [u8]),
}

impl<'a> CellSource<'a> {
    /// `spell` appends the format's spelling of a text, of a list or of a tagged cell.
    pub fn new(column: &'a Column<'a>, mut spell: impl FnMut(&Datum, &mut Vec<u8>)) -> Self {
        let (mut precision, mut spellings) = (Precision::Day, Spellings::default());
        let mut add = |cell: &Datum| {
            jme_base::checkpoint();
            if !cell.is_null() {
                spell(cell, &mut spellings.bytes);
            }
            spellings.ends.push(spellings.bytes.len());
        };
        match column {
            Column::Nulls(_) | Column::Bools(_) | Column::Ints(_) | Column::Floats(_) => {}
            Column::Dates(dates, _) => precision = Precision::of(dates),
            Column::Texts(texts) => {
                texts.used().for_each(|text| {
                    add(&text.map_or(Datum::Null, |text| Datum::Text(text.into())))
                });
            }
            Column::Lists(_) => column.iter().for_each(|cell| add(&cell)),
            Column::Any(cells) => cells.iter().for_each(add),
        }
        Self { column, precision, spellings }
    }

    #[inline(always)]
    pub fn cell(&self, row: usize) -> Cell<'_> {
        let cell = match self.column {
            Column::Nulls(_) => None,
            Column::Bools(truths) => {
                truths[row].non_null().map(|truth| Cell::of_bool(truth == Truth::True))
            }
            Column::Ints(ints) => ints[row].non_null().map(Cell::Int),
            Column::Floats(floats) => floats[row].non_null().map(Cell::Float),
            Column::Dates(dates, _) => {
                dates[row].non_null().map(|date| Cell::Date(date, self.precision))
            }
            Column::Texts(texts) => self.spellings.get(texts.codes[row].0 as usize),
            Column::Lists(_) | Column::Any(_) => self.spellings.get(row),
        };
        cell.unwrap_or(Cell::Null)
    }
}

impl Cell<'_> {
    #[inline(always)]
    pub fn of_bool(truth: bool) -> Self {
        Self::Spelled(if truth { b"true" } else { b"false" })
    }
}

/// Byte strings, end to end. An empty one stands for `null`.
#[derive(Default)]
struct Spellings {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Spellings {
    #[inline(always)]
    fn get(&self, position: usize) -> Option<Cell<'_>> {
        let end = *self.ends.get(position)?;
        let start = position.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        (start < end).then(|| Cell::Spelled(&self.bytes[start..end]))
    }
}

/// How much of its dates a column writes. Other tools expect one form all the way down, and take a
/// column with no times for one of days.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precision {
    Day,
    Second,
    Microsecond,
}

impl Precision {
    pub fn of(dates: &[Date]) -> Self {
        let needed = |date: Date| match date.microseconds() {
            _ if date.kind() == DateKind::Day => Self::Day,
            time if time % Date::SECOND == 0 => Self::Second,
            _ => Self::Microsecond,
        };
        dates.iter().filter_map(|date| date.non_null()).map(needed).max().unwrap_or(Self::Day)
    }
}

/// Appends the date in ISO 8601.
pub fn push_date(date: Date, precision: Precision, bytes: &mut Vec<u8>) {
    let civil = date.civil();
    let mut text = *b"0000-00-00T00:00:00.000000";
    let mut put = |end: usize, mut number: i32| {
        for digit in text[..end].iter_mut().rev() {
            *digit += (number % 10) as u8;
            number /= 10;
            if number == 0 {
                break;
            }
        }
    };
    put(4, civil.year().into());
    put(7, civil.month().into());
    put(10, civil.day().into());
    put(13, civil.hour().into());
    put(16, civil.minute().into());
    put(19, civil.second().into());
    put(26, civil.subsec_nanosecond() / 1000);
    bytes.extend_from_slice(match precision {
        Precision::Day => &text[..10],
        Precision::Second => &text[..19],
        Precision::Microsecond => &text,
    });
    bytes.extend((date.kind() == DateKind::Utc).then_some(b'Z'));
}

/// Writes what `format_row` appends for each row, in order.
pub fn write_rows(
    output: &mut dyn Write,
    (height, width): (usize, usize),
    format_row: impl Fn(usize, &mut Vec<u8>) + Sync,
) -> io::Result<()> {
    let block_height = CELLS_PER_BLOCK.div_ceil(width.max(1));
    let blocks = height.div_ceil(block_height);
    let format_block = |block: usize| {
        let rows = block * block_height..height.min((block + 1) * block_height);
        let mut bytes = Vec::with_capacity(rows.len() * width * 8);
        rows.for_each(|row| format_row(row, &mut bytes));
        bytes
    };
    if blocks <= 1 {
        return output.write_all(&format_block(0));
    }
    let workers = thread::available_parallelism().map_or(1, usize::from).min(blocks);
    thread::scope(|scope| {
        let start = |first: usize| {
            let (sender, receiver) = sync_channel(4);
            let share = (first..blocks).step_by(workers).map(&format_block);
            // Sending fails once the writer has given up, which stops the worker.
            let work = move || share.map(|block| sender.send(block)).all(|sent| sent.is_ok());
            thread::Builder::new().spawn_scoped(scope, work).map(|_| receiver)
        };
        let receivers = (0..workers).map(start).collect::<io::Result<Vec<_>>>()?;
        (receivers.iter().cycle().take(blocks))
            .try_for_each(|receiver| output.write_all(&receiver.recv().map_err(io::Error::other)?))
    })
}

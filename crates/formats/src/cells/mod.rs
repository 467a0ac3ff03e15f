//! Makes a typed column of text cells.
//!
//! A *reading* is a type with a way to spell it, such as Floats with a decimal comma. The readings
//! stand in a fixed order, from Bool to text, and a column takes the first that fits all of its
//! cells. Where a later one fits too but gives other values, as it does for `1.234` and
//! `02/03/2024`, it is the *rival*, and the rest of the file decides between them.
//!
//! The cells may come in runs. Any thread turns a run into a [`Piece`], and a [`ColumnBuilder`]
//! joins the pieces in order. When a late piece needs a later reading, the builder asks for all of
//! its cells again, so no value is ever converted twice and the result does not depend on where the
//! runs end. [`read_column`] does all that for cells that are at hand.

mod builder;
mod conventions;
mod dates;
mod lists;
mod marks;
mod numbers;
mod piece;
mod reading;
mod short;
mod text;
mod words;

pub use builder::{ColumnBuilder, settle};
pub use conventions::{Convention, Finding};
use jme_base::Outcome;
use jme_columns::Column;
pub use marks::Marks;
pub use numbers::{MOST_EXACT, Mark};
pub use piece::Piece;
pub use reading::{Plan, is_date, is_value, readable_types};
pub use short::{Cells, Short, ShortNumber};
pub use words::{Interner, MOST_TEXTS, Packed};

use super::options::ReadOptions;
use super::origin::Origin;

#[derive(Clone, Copy, Debug, Default)]
pub struct Cell<'a> {
    pub text: &'a str,
    pub is_quoted: bool,
    pub line: usize,
}

/// What it means that every cell of a column is in quotes that it does not need.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Quoting {
    /// It means nothing, because the file quotes whatever it holds.
    #[default]
    Habit,
    /// The column is not numbers, because the file quotes everything else, dates included.
    AllButNumbers,
    /// The column is text.
    Text,
}

/// What holds for every column of a file.
#[derive(Clone, Debug, Default)]
pub struct Rules {
    pub options: ReadOptions,
    pub quoting: Quoting,
    /// The separator of delimited text. A cell that holds it has to be quoted.
    pub separator: Option<u8>,
    /// Whether to undo the guard against formulas.
    pub unguards: bool,
}

impl Rules {
    pub fn new(options: ReadOptions) -> Self {
        Self { options, ..Self::default() }
    }

    fn is_missing(&self, trimmed: &str) -> bool {
        match &self.options.na {
            Some(markers) => trimmed.is_empty() || markers.iter().any(|each| each == trimmed),
            None => is_missing_marker(trimmed),
        }
    }
}

/// Whether it is missing among numbers, dates or Bools, when `na:` is not given.
pub fn is_missing_marker(trimmed: &str) -> bool {
    matches!(trimmed, "" | "NA" | "N/A" | "n/a" | "#N/A" | "<NA>" | "null" | "NULL" | "\\N")
        // C prints the sign of a NaN.
        || matches!(trimmed.strip_prefix('-').unwrap_or(trimmed), "NaN" | "nan" | "NAN")
}

/// Whether the text is a short code in capitals, like `DE` or `EMEA`.
pub fn is_code(text: &str) -> bool {
    (2..=4).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_uppercase())
}

/// The text without the `'` that keeps a spreadsheet from running it, if it has one.
pub fn unguarded(text: &str) -> Option<&str> {
    text.strip_prefix('\'').filter(|rest| looks_like_formula(rest))
}

/// Whether a spreadsheet would run the text, were it not for any `'` before it. Text that looks
/// guarded already is guarded again, so that a reader can always take one `'` off.
pub fn looks_like_formula(text: &str) -> bool {
    text.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r'])
}

/// One column from all of its cells, with notices to `origin`. `marks` is what the file's other
/// columns prove.
pub fn read_column<'a>(
    name: &str,
    cells: impl Iterator<Item = Cell<'a>> + Clone,
    marks: Marks,
    rules: &Rules,
    origin: &mut Origin,
) -> Outcome<Column<'static>> {
    let mut columns = [ColumnBuilder::new(name, rules)];
    loop {
        let [column] = &mut columns;
        if let Some(plan) = column.plan() {
            let piece =
                Piece::read(short::Loose(cells.clone()), plan, rules, &mut Interner::default());
            column.add(piece, 0, rules, origin)?;
        }
        if builder::settle_among(&mut columns, marks, rules, origin)? {
            return Ok(columns[0].finish(rules, origin));
        }
    }
}

/// A cell to name in a message.
#[derive(Clone, Debug)]
struct Witness {
    text: String,
    line: usize,
}

impl Witness {
    #[cold]
    fn of(cell: Cell) -> Self {
        Self { text: cell.text.trim().to_owned(), line: cell.line }
    }

    /// The cell and its place, as in `` `12 kg` on line 7 ``.
    fn shown(&self, origin: &Origin) -> String {
        format!("{} on {}", super::origin::shown(&self.text), origin.place(self.line))
    }
}

/// A fast path for `str::trim`, which is slow to find that there is nothing to do.
#[inline(always)]
fn trimmed(text: &str) -> &str {
    match text.as_bytes() {
        [b'!'..=b'~', .., b'!'..=b'~'] | [b'!'..=b'~'] => text,
        _ => text.trim(),
    }
}

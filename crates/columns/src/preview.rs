//! Lays a table out for the screen: names, types, and aligned cells. A long table shows its two
//! ends, and one that is too wide continues in further blocks, so no column is left out.
//!
//! A [`Preview`] first says which rows it will show, so that the caller hands over only those.

use std::iter::repeat_n;

use jme_base::wording::{counted, escape_controls, listed, printable, printable_ends};
use unicode_width::UnicodeWidthStr;

use crate::{Column, ColumnType, Date, Datum};

/// How much of a table to show.
#[derive(Clone, Copy)]
pub struct Extent {
    /// The longest line, in terminal cells.
    pub width: usize,
    /// A table with more rows than this shows only a quarter as many from each end.
    pub rows: usize,
    /// Whether a name or a cell that is very wide, or wider than a line, is shortened.
    pub shortens: bool,
}

impl Extent {
    pub const WHOLE: Self = Self { width: usize::MAX, rows: usize::MAX, shortens: false };
}

impl Default for Extent {
    fn default() -> Self {
        Self { width: usize::MAX, rows: 40, shortens: true }
    }
}

/// What is shown as the type of a column of text that has levels.
pub const FACTOR: &str = "Factor";

const GAP: usize = 2;
const WIDEST_CELL: usize = 60;
const SIGNIFICANT_DIGITS: i32 = 6;

pub struct Preview {
    extent: Extent,
    height: usize,
    /// How many rows are shown at each end, if those between are left out.
    each_end: Option<usize>,
    columns: Vec<ShownColumn>,
}

struct ShownColumn {
    /// The name, the type, then the cells.
    lines: Vec<String>,
    width: usize,
    aligns_right: bool,
}

impl Preview {
    pub fn new(height: usize, extent: Extent) -> Self {
        let each_end = (height > extent.rows).then(|| extent.rows.div_ceil(4));
        Self { extent, height, each_end, columns: Vec::new() }
    }

    /// The positions of the rows that are shown.
    pub fn rows(&self) -> Vec<u32> {
        let height = self.height as u32;
        match self.each_end {
            Some(count) => (0..count as u32).chain(height - count as u32..height).collect(),
            None => (0..height).collect(),
        }
    }

    /// Adds a column, given the type of all of it and its cells in [`Preview::rows`].
    pub fn add(&mut self, name: &str, column_type: ColumnType, cells: &Column) {
        let type_name = if cells.levels().is_some() { FACTOR } else { column_type.name() };
        let mut lines = [vec![name.into(), type_name.into()], cell_texts(cells)].concat();
        if let Some(count) = self.each_end {
            lines.insert(2 + count, "...".into());
        }
        let widest = WIDEST_CELL.min(self.extent.width).max(4);
        for (position, line) in lines.iter_mut().enumerate() {
            *line = match position {
                _ if !self.extent.shortens => escape_controls(line),
                0 => printable_ends(line, widest),
                _ => printable(line, widest),
            };
        }
        let width = lines.iter().map(|line| line.width()).max().unwrap_or_default();
        self.columns.push(ShownColumn { lines, width, aligns_right: column_type.is_number() });
    }

    /// `groups` names the columns that the table is grouped by.
    pub fn render(&self, groups: &[&str]) -> String {
        let (mut text, mut rest) = (String::new(), &self.columns[..]);
        while !rest.is_empty() {
            let mut used = 0;
            let fits = |column: &&ShownColumn| {
                used += column.width + GAP;
                used - GAP <= self.extent.width
            };
            let block;
            (block, rest) = rest.split_at(rest.iter().take_while(fits).count().max(1));
            write_block(&mut text, block);
            text += if rest.is_empty() { "" } else { "\n" };
        }
        if self.each_end.is_some() || self.height == 0 || !groups.is_empty() {
            text += &format!(
                "{}, {}",
                counted(self.height, "row"),
                counted(self.columns.len(), "column")
            );
        }
        if !groups.is_empty() {
            text += &format!(", grouped by {}", listed(groups.iter().copied()));
        }
        text.trim_end_matches('\n').to_owned()
    }
}

fn write_block(text: &mut String, block: &[ShownColumn]) {
    for line in 0..block[0].lines.len() {
        jme_base::checkpoint();
        for column in block {
            let cell = &column.lines[line];
            let padding = column.width - cell.width();
            let (before, after) =
                if column.aligns_right { (padding, GAP) } else { (0, padding + GAP) };
            text.extend(repeat_n(' ', before));
            text.push_str(cell);
            text.extend(repeat_n(' ', after));
        }
        text.truncate(text.trim_end_matches(' ').len());
        text.push('\n');
    }
}

fn cell_texts(cells: &Column) -> Vec<String> {
    let floats = cells
        .iter()
        .filter_map(|cell| if let Datum::Float(float) = cell { Some(float) } else { None });
    let decimals = floats.filter(|&float| is_plain(float)).map(decimals_needed).max().unwrap_or(1);
    let has_time =
        |cell: Datum| matches!(cell, Datum::Date(date) if date.microseconds() % Date::DAY != 0);
    let shows_time = cells.iter().any(has_time);
    let text = |cell: Datum| match cell {
        Datum::Float(float) if is_plain(float) => format!("{float:.decimals$}"),
        Datum::Float(float) if float.is_finite() => scientific(float),
        Datum::Date(date) if shows_time && date.microseconds() % Date::DAY == 0 => {
            format!("{date}T00:00:00")
        }
        // Without quotes, these two would look like a missing value and like no value at all.
        Datum::Text(text) if matches!(&*text, "null" | "") => format!("\"{text}\""),
        _ => cell.to_string(),
    };
    cells.iter().map(text).collect()
}

/// Whether it is shown without an exponent.
fn is_plain(float: f64) -> bool {
    float == 0.0 || (1e-4..1e15).contains(&float.abs())
}

/// Enough decimals for six significant digits, and for the cents of any amount. A column takes the most
/// that any of its cells needs, so the points line up.
fn decimals_needed(float: f64) -> usize {
    let whole_digits = if float == 0.0 { 1 } else { float.abs().log10().floor() as i32 + 1 };
    let most = (SIGNIFICANT_DIGITS - whole_digits).clamp(2, 6) as usize;
    let text = format!("{float:.most$}");
    (most - (text.len() - text.trim_end_matches('0').len())).max(1)
}

fn scientific(float: f64) -> String {
    let text = format!("{float:.3e}");
    let (mantissa, exponent) = text.split_once('e').unwrap_or_default();
    let exponent: i32 = exponent.parse().unwrap_or_default();
    format!("{}e{exponent:+03}", mantissa.trim_end_matches('0').trim_end_matches('.'))
}

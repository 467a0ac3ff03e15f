//! Makes a column of cells that each have a type of their own, as in a sheet or in JSON.
//!
//! Text goes through the same typing as delimited text, but apart from the other cells: a
//! decimal comma among the text must not change what the number 1.234 is.

use foldhash::HashMap;
use jme_base::Outcome;
use jme_base::wording::quote;
use jme_columns::{Column, ColumnType, DateKind, Datum};

use super::cells::{Cell, Mark, Marks, Rules, read_column};
use super::options::{ReadOptions, Types};
use super::origin::{Origin, shown};

/// Each cell is `null`, a Bool, a number, a date or text.
pub struct TaggedCells<'a> {
    pub name: &'a str,
    pub cells: &'a [Datum<'a>],
    /// Where each cell is, for messages.
    pub lines: &'a [usize],
    /// Whether text is as if in quotes, so that `""` and `"NA"` are not missing among text.
    pub is_quoted: bool,
    /// What the text in all of the table's columns proves.
    pub marks: Marks,
}

/// What the text among these columns' cells proves about the decimal mark.
pub fn proven_marks<'a>(columns: impl Iterator<Item = &'a [Datum<'a>]>, rules: &Rules) -> Marks {
    Marks::proven_by(columns.map(|cells| cells.iter().filter_map(Datum::as_text)), rules)
}

/// A cell as text, with every digit.
pub fn spelled(cell: &Datum) -> String {
    match cell {
        Datum::Null => String::new(),
        Datum::Float(float) => zmij::Buffer::new().format(*float).into(),
        other => other.to_string(),
    }
}

fn is_text(cell: &Datum) -> bool {
    matches!(cell, Datum::Text(_))
}

impl TaggedCells<'_> {
    pub fn column(&self, rules: &Rules, origin: &mut Origin) -> Outcome<Column<'static>> {
        let mut column = self.typed(rules, origin)?;
        // A date that has been read again from its spelling has lost a time of midnight.
        let dates = self.cells.iter().filter_map(|cell| match cell {
            Datum::Date(date) => Some(date.kind()),
            _ => None,
        });
        column.widen_dates(dates.fold(DateKind::default(), DateKind::common));
        if rules.options.asked_type(self.name).is_none() {
            self.report_merged(&column, origin);
        }
        Ok(column)
    }

    fn typed(&self, rules: &Rules, origin: &mut Origin) -> Outcome<Column<'static>> {
        jme_base::checkpoint();
        let asked_type = rules.options.asked_type(self.name);
        if self.cells.iter().all(|cell| cell.is_null() || is_text(cell)) {
            return self.read(is_text, rules, origin);
        }
        let options = ReadOptions { decimal: Some(Mark::Point), ..rules.options.clone() };
        let plain = Rules { options, ..rules.clone() };
        let mut trial = Origin::new(&origin.name, origin.unit);
        let others = match asked_type {
            Some(ColumnType::String) => None,
            Some(_) => Some(self.read(|cell| !is_text(cell), &plain, &mut trial)?),
            None => uniform(self.cells.iter().map(|cell| kept(cell, &rules.options))),
        };
        if let Some(others) = others {
            if !self.cells.iter().any(is_text) {
                return Ok(others);
            }
            let texts = self.read(is_text, rules, &mut trial)?;
            let pairs = texts.iter().zip(others.iter());
            let either = pairs.map(|(text, other)| if text.is_null() { other } else { text });
            if let Some(column) = uniform(either) {
                origin.adopt_notices(trial);
                return Ok(column);
            }
        }
        self.read(|_| true, &plain, origin)
    }

    /// Text such as `1.10` may have been stored as text just to keep it apart from `1.1`.
    fn report_merged(&self, column: &Column, origin: &mut Origin) {
        let are_numbers = matches!(column, Column::Ints(_) | Column::Floats(_));
        if !are_numbers || !self.cells.iter().any(is_text) {
            return;
        }
        // `1,200` and `1200` differ only in their punctuation.
        let digits = |row: usize| {
            let mut digits = spelled(&self.cells[row]);
            digits.retain(|each| each.is_ascii_digit());
            digits.trim_start_matches('0').to_owned()
        };
        let mut first_rows = HashMap::default();
        let merged = column.iter().enumerate().find_map(|(row, value)| {
            let key = match value {
                Datum::Int(int) => int.cast_unsigned(),
                Datum::Float(float) => float.to_bits(),
                _ => return None,
            };
            let first = *first_rows.entry(key).or_insert(row);
            let has_text = is_text(&self.cells[first]) || is_text(&self.cells[row]);
            (first != row && has_text && digits(first) != digits(row)).then_some([first, row])
        });
        if let Some(rows) = merged {
            let [first, second] = rows.map(|row| {
                format!(
                    "{} on {}",
                    shown(&spelled(&self.cells[row])),
                    origin.place(self.lines[row])
                )
            });
            origin.notice(format!(
                "the column `{}` has {first} and {second}, which were read as the same number; \
                 `types: {{{}: \"String\"}}` keeps them apart",
                self.name,
                quote(self.name)
            ));
        }
    }

    /// As text, whatever it looks like.
    pub fn text_column(&self, rules: &Rules, origin: &mut Origin) -> Outcome<Column<'static>> {
        let options =
            ReadOptions { types: Types::All(ColumnType::String), ..rules.options.clone() };
        self.read(|_| true, &Rules { options, ..rules.clone() }, origin)
    }

    /// Types the chosen cells from their spelling. The others are missing.
    fn read(
        &self,
        is_chosen: fn(&Datum) -> bool,
        rules: &Rules,
        origin: &mut Origin,
    ) -> Outcome<Column<'static>> {
        let spell = |cell: &Datum| {
            if is_chosen(cell) && !is_text(cell) { spelled(cell) } else { String::new() }
        };
        let spellings: Vec<_> = self.cells.iter().map(spell).collect();
        let cells = self.cells.iter().zip(&spellings).zip(self.lines);
        let cells = cells.map(|((cell, spelling), &line)| match cell {
            Datum::Text(text) if is_chosen(cell) => Cell { text, is_quoted: self.is_quoted, line },
            _ => Cell { text: spelling, is_quoted: false, line },
        });
        let has_fractions = self.cells.iter().any(|cell| matches!(cell, Datum::Float(_)));
        let marks = if has_fractions { self.marks.among_fractions() } else { self.marks };
        read_column(self.name, cells, marks, rules, origin)
    }
}

/// The cell, unless it is text or `na:` names it.
fn kept<'a>(cell: &Datum<'a>, options: &ReadOptions) -> Datum<'a> {
    let is_marker = |marker: &String| match cell.as_number() {
        Some(number) => marker.parse() == Ok(number),
        None => *marker == spelled(cell),
    };
    let is_out = is_text(cell) || options.na.iter().flatten().any(is_marker);
    if is_out { Datum::Null } else { cell.clone() }
}

/// `None` unless the cells are of one type other than text, or are numbers that Floats keep.
fn uniform<'a>(cells: impl Iterator<Item = Datum<'a>>) -> Option<Column<'static>> {
    let column: Column =
        cells.map(|cell| (!is_text(&cell)).then_some(cell)).collect::<Option<_>>()?;
    if column.column_type() != ColumnType::Any {
        return Some(column);
    }
    let as_float = |cell: Datum| match cell {
        Datum::Null => Some(Datum::Null),
        Datum::Float(float) => Some(Datum::Float(float)),
        Datum::Int(int) if int as f64 as i128 == int.into() => Some(Datum::Float(int as f64)),
        _ => None,
    };
    column.iter().map(as_float).collect()
}

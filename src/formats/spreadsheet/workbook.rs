//! Opens a workbook, and takes the cells of one sheet from it.

use std::io::Cursor;
use std::iter::from_fn;

use calamine::{
    Data, DataRef, Dimensions, Ods, OdsError, Reader, SheetType, SheetVisible, Sheets, Xls,
    XlsError, Xlsb, XlsbError, Xlsx, XlsxError,
};
use jme_vm::wording::{counted, listed};
use jme_vm::{Fault, Outcome, fail};

use super::Choice;
use super::values::UNCALCULATED;
use crate::formats::damage::damaged;

pub struct Workbook<'a> {
    sheets: Sheets<Cursor<&'a [u8]>>,
    name: &'a str,
}

/// Its row and column, from 0, and what it holds.
type Cell = ((u32, u32), Data);

/// Only the cells that hold something, since a sheet's corners may be very far apart.
pub struct Sheet {
    pub name: String,
    pub cells: Vec<Cell>,
    pub merged: Vec<Dimensions>,
}

impl<'a> Workbook<'a> {
    /// The contents decide the format, whatever the file is called.
    pub fn open(bytes: &'a [u8], name: &'a str) -> Outcome<Self> {
        let holds = |part: &[u8]| memchr::memmem::find(bytes, part).is_some();
        let locked = || {
            Fault::new(format!("cannot read {name}: it is protected by a password"))
                .with_help("save a copy without one")
        };
        let source = || Cursor::new(bytes);
        let sheets = match Xlsx::new(source()) {
            Err(XlsxError::Password) => return Err(locked()),
            _ if !bytes.starts_with(b"PK") && claims_impossible_size(bytes) => None,
            _ if !bytes.starts_with(b"PK") => match Xls::new(source()) {
                Err(XlsError::Password) => return Err(locked()),
                opened => opened.ok().map(Sheets::Xls),
            },
            _ if holds(b"xl/workbook.bin") => match Xlsb::new(source()) {
                Err(XlsbError::Password) => return Err(locked()),
                opened => opened.ok().map(Sheets::Xlsb),
            },
            Ok(workbook) if !workbook.sheets_metadata().is_empty() => Some(Sheets::Xlsx(workbook)),
            _ if holds(b"content.xml") => match Ods::new(source()) {
                Err(OdsError::Password) => return Err(locked()),
                opened => opened.ok().map(Sheets::Ods),
            },
            _ if holds(b"xl/") || holds(b"docProps/") || holds(b"opendocument") => None,
            _ => {
                return Err(Fault::new(format!("cannot read {name}: it is a zip archive"))
                    .with_help("unpack it, and read the file inside"));
            }
        };
        Ok(Self { sheets: sheets.ok_or_else(|| damaged(name))?, name })
    }

    pub fn names(&self) -> Vec<String> {
        self.sheets.sheet_names()
    }

    pub fn chosen(&mut self, choice: &Choice) -> Outcome<Sheet> {
        let (file, names) = (self.name, self.names());
        let all = || names.iter().map(String::as_str);
        let help = format!("it has {}: {}", counted(names.len(), "sheet"), listed(all()));
        let name = match choice {
            Choice::Named(name) => all().find(|each| each == name).ok_or_else(|| {
                let fault = Fault::new(format!("{file} has no sheet `{name}`"));
                fault.with_help(help).suggesting(name, all())
            }),
            Choice::Numbered(number) => {
                (1..).zip(all()).find(|(each, _)| each == number).map(|(_, name)| name).ok_or_else(
                    || {
                        Fault::new(format!("{file} has no sheet {number}: the first is sheet 1"))
                            .with_help(help)
                    },
                )
            }
        };
        self.sheet(name?)
    }

    /// The first sheet that shows and holds something, and the names of the others that do.
    pub fn first(&mut self) -> Outcome<(Sheet, Vec<String>)> {
        let mut sheets = self.sheets.sheets_metadata().to_vec();
        sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
        sheets.sort_by_key(|sheet| sheet.visible != SheetVisible::Visible);
        let mut names = sheets.into_iter().map(|sheet| sheet.name);
        while let Some(name) = names.next() {
            let sheet = self.sheet(&name)?;
            if !sheet.cells.is_empty() {
                let holds_cells =
                    |name: &String| self.cells(name, 1).is_none_or(|it| !it.is_empty());
                return Ok((sheet, names.filter(holds_cells).collect()));
            }
        }
        fail!("cannot read {}: every sheet is empty", self.name)
    }

    fn sheet(&mut self, name: &str) -> Outcome<Sheet> {
        let cells = self.cells(name, usize::MAX);
        let merged = match &mut self.sheets {
            Sheets::Xlsx(workbook) => workbook.merge_cells_by_sheet_name(name).ok(),
            Sheets::Xls(workbook) => workbook.merge_cells_by_sheet_name(name).ok(),
            Sheets::Xlsb(_) | Sheets::Ods(_) => Some(Vec::new()),
        };
        let (cells, merged) = (cells.zip(merged))
            .ok_or_else(|| damaged(self.name).at(format_args!("in the sheet `{name}`")))?;
        Ok(Sheet { name: name.into(), cells, merged })
    }

    /// `None` if the sheet is damaged.
    fn cells(&mut self, name: &str, most: usize) -> Option<Vec<Cell>> {
        match &mut self.sheets {
            Sheets::Xlsx(workbook) => {
                let mut reader = workbook.worksheet_cells_reader(name).ok()?;
                let cells = from_fn(|| reader.next_cell_with_formula_metadata().transpose());
                let cells = cells.map(|cell| {
                    cell.ok().map(|cell| match (cell.value, cell.formula) {
                        (DataRef::Empty, Some(_)) => (cell.pos, UNCALCULATED),
                        (value, _) => (cell.pos, value.into()),
                    })
                });
                filled(cells, most)
            }
            Sheets::Xlsb(workbook) => {
                let mut reader = workbook.worksheet_cells_reader(name).ok()?;
                let cells = from_fn(|| reader.next_cell().transpose()).map(|cell| {
                    cell.ok().map(|cell| (cell.get_position(), cell.get_value().clone().into()))
                });
                filled(cells, most)
            }
            workbook => {
                let range = workbook.worksheet_range(name).ok()?;
                let (top, left) = range.start().unwrap_or_default();
                let cells = range.used_cells();
                let place = |row, column| (top + row as u32, left + column as u32);
                filled(
                    cells.map(|(row, column, data)| Some((place(row, column), data.clone()))),
                    most,
                )
            }
        }
    }
}

/// Whether a sheet of an xls file claims more cells than the format allows. The decoder would
/// make room for them all, and running out of memory cannot be caught.
fn claims_impossible_size(bytes: &[u8]) -> bool {
    const SHEET_START: &[u8] = b"\x09\x08\x10\x00\x00\x06\x10\x00";
    const DIMENSIONS: u64 = 0x200;
    const END: u64 = 0xa;
    const MOST_CELLS: u64 = 65_537 * 257;
    let number = |at: usize, length: usize| {
        let digits = bytes.get(at..at + length)?.iter().rev();
        Some(digits.fold(0, |number, &byte| number << 8 | u64::from(byte)))
    };
    // A record is a kind, a length and that many bytes.
    let claimed = |mut at: usize| loop {
        match (number(at, 2)?, number(at + 2, 2)?) {
            (DIMENSIONS, 14 | 16) => {
                let rows = number(at + 8, 4)?.wrapping_sub(number(at + 4, 4)?);
                return Some(rows.saturating_mul(number(at + 14, 2)?));
            }
            (END, _) => return None,
            (_, length) => at += 4 + length as usize,
        }
    };
    memchr::memmem::find_iter(bytes, SHEET_START)
        .filter_map(claimed)
        .any(|cells| cells > MOST_CELLS)
}

fn filled(cells: impl Iterator<Item = Option<Cell>>, most: usize) -> Option<Vec<Cell>> {
    let is_filled = |cell: &Option<Cell>| match cell {
        Some((_, Data::Empty)) => false,
        Some((_, Data::String(text))) => !text.trim().is_empty(),
        _ => true,
    };
    cells.filter(is_filled).take(most).collect()
}

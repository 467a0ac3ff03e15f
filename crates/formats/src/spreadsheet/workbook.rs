//! Opens a workbook, and takes the cells of one sheet from it.

use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::iter::from_fn;

use calamine::{
    Data, DataRef, Dimensions, Ods, OdsError, Reader, SheetType, SheetVisible, Sheets, Xls,
    XlsError, XlsOptions, Xlsb, Xlsx, XlsxError,
};
use foldhash::HashMap;
use jme_base::wording::{counted, listed};
use jme_base::{Fault, Outcome, fail};

use super::Choice;
use super::claims::{self, Container, locked};
use super::values::{UNCALCULATED, as_time, is_midnight, shows_time, unknown_error};
use crate::damage::{check_expansion, damaged};

pub struct Workbook<'a> {
    sheets: Sheets<Source<'a>>,
    name: &'a str,
    /// The size of the file, in bytes.
    size: usize,
}

/// The file's bytes. Each read is a chance for Ctrl-C to stop the decoder.
struct Source<'a>(Cursor<&'a [u8]>);

impl Read for Source<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        jme_base::checkpoint();
        self.0.read(buffer)
    }
}

impl Seek for Source<'_> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.0.seek(position)
    }
}

/// A cell's row and column, counted from 0, and what it holds.
type Cell = ((u32, u32), Data);

/// A sheet keeps only the cells that hold something, since its corners may be very far apart.
pub struct Sheet {
    pub name: String,
    pub cells: Vec<Cell>,
    pub merged: Vec<Dimensions>,
}

impl<'a> Workbook<'a> {
    pub fn open(bytes: &'a [u8], name: &'a str) -> Outcome<Self> {
        let source = || Source(Cursor::new(bytes));
        let sheets = match claims::check(bytes, name)? {
            Container::Xls { code_page } => match open_xls(source(), code_page) {
                Err(XlsError::Password) => return Err(locked(name)),
                Err(_) if matches!(Xlsx::new(source()), Err(XlsxError::Password)) => {
                    return Err(locked(name));
                }
                opened => opened.ok().map(Sheets::Xls),
            },
            Container::Xlsx => (Xlsx::new(source()).ok())
                .filter(|workbook| !workbook.sheets_metadata().is_empty())
                .map(Sheets::Xlsx),
            Container::Xlsb => Xlsb::new(source()).ok().map(Sheets::Xlsb),
            Container::Ods => match Ods::new(source()) {
                Err(OdsError::Password) => return Err(locked(name)),
                opened => opened.ok().map(Sheets::Ods),
            },
        };
        Ok(Self { sheets: sheets.ok_or_else(|| damaged(name))?, name, size: bytes.len() })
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

    /// The first sheet that holds something, preferring those that are not hidden, and the names of
    /// the later ones that do.
    pub fn first(&mut self) -> Outcome<(Sheet, Vec<String>)> {
        let mut sheets = self.sheets.sheets_metadata().to_vec();
        sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
        sheets.sort_by_key(|sheet| sheet.visible != SheetVisible::Visible);
        let mut names = sheets.into_iter().map(|sheet| sheet.name);
        while let Some(name) = names.next() {
            let sheet = self.sheet(&name)?;
            if !sheet.cells.is_empty() {
                let holds_cells =
                    |name: &String| !self.cells(name, 1).is_ok_and(|it| it.is_empty());
                return Ok((sheet, names.filter(holds_cells).collect()));
            }
        }
        fail!("cannot read {}: every sheet is empty", self.name)
    }

    fn sheet(&mut self, name: &str) -> Outcome<Sheet> {
        let mut cells = self.cells(name, usize::MAX)?;
        if let Sheets::Xlsx(workbook) = &mut self.sheets {
            mark_times(workbook, name, &mut cells).ok_or_else(|| damaged_sheet(self.name, name))?;
        }
        let merged = match &mut self.sheets {
            Sheets::Xlsx(workbook) => workbook.merge_cells_by_sheet_name(name).ok(),
            Sheets::Xls(workbook) => workbook.merge_cells_by_sheet_name(name).ok(),
            Sheets::Xlsb(_) | Sheets::Ods(_) => Some(Vec::new()),
        };
        let merged = merged.ok_or_else(|| damaged_sheet(self.name, name))?;
        Ok(Sheet { name: name.into(), cells, merged })
    }

    /// The first `most` cells of a sheet that hold something.
    fn cells(&mut self, name: &str, most: usize) -> Outcome<Vec<Cell>> {
        let (file, size) = (self.name, self.size);
        let damaged = || damaged_sheet(file, name);
        let filled = |all: &mut dyn Iterator<Item = Option<Cell>>| {
            // Cells share their text in the file, but each has its own here.
            let (mut cells, mut text_size) = (Vec::new(), 0);
            while cells.len() < most
                && let Some(cell) = all.next()
            {
                let cell = cell.ok_or_else(damaged)?;
                if let Data::String(text) = &cell.1 {
                    text_size += text.len();
                    check_expansion(text_size, size, file)?;
                }
                cells.extend(Some(cell).filter(|(_, data)| is_filled(data)));
            }
            Ok(cells)
        };
        match &mut self.sheets {
            Sheets::Xlsx(workbook) => {
                // The decoder loses its place at an error that it does not know. The sheet is then
                // read again, with the places from a pass that looks at no values.
                let mut has_lost_place = false;
                let mut read = |workbook: &mut Xlsx<Source>, places: &[(u32, u32)]| {
                    let mut reader =
                        workbook.worksheet_cells_reader(name).map_err(|_| damaged())?;
                    let cells = from_fn(|| reader.next_cell_with_formula_metadata().transpose());
                    let mut cells = cells.enumerate().map(|(count, cell)| match cell {
                        Ok(cell) => Some((
                            places.get(count).copied().unwrap_or(cell.pos),
                            match (cell.value, cell.formula) {
                                (DataRef::Empty, Some(_)) => UNCALCULATED,
                                (value, _) => value.into(),
                            },
                        )),
                        Err(XlsxError::CellError(shown)) => {
                            has_lost_place = true;
                            Some((*places.get(count)?, unknown_error(&shown)))
                        }
                        Err(_) => None,
                    });
                    filled(&mut cells).map(Some).or_else(|fault| {
                        match has_lost_place && places.is_empty() {
                            true => Ok(None),
                            false => Err(fault),
                        }
                    })
                };
                if let Some(cells) = read(workbook, &[])? {
                    return Ok(cells);
                }
                let places = places(workbook, name).ok_or_else(damaged)?;
                read(workbook, &places)?.ok_or_else(damaged)
            }
            Sheets::Xlsb(workbook) => {
                let mut reader = workbook.worksheet_cells_reader(name).map_err(|_| damaged())?;
                let mut cells = from_fn(|| reader.next_cell().transpose()).map(|cell| {
                    cell.ok().map(|cell| (cell.get_position(), cell.get_value().clone().into()))
                });
                filled(&mut cells)
            }
            workbook => {
                let range = workbook.worksheet_range(name).map_err(|_| damaged())?;
                let (top, left) = range.start().unwrap_or_default();
                let cells = range.used_cells();
                let place = |row, column| (top + row as u32, left + column as u32);
                filled(
                    &mut cells.map(|(row, column, data)| Some((place(row, column), data.clone()))),
                )
            }
        }
    }
}

fn open_xls(source: Source, code_page: Option<u16>) -> Result<Xls<Source>, XlsError> {
    let mut options = XlsOptions::default();
    options.force_codepage = code_page;
    Xls::new_with_options(source, options)
}

/// Where each cell of a sheet is, whatever it holds. `None` if the sheet is damaged.
fn places(workbook: &mut Xlsx<Source>, name: &str) -> Option<Vec<(u32, u32)>> {
    let mut reader = workbook.worksheet_cells_reader(name).ok()?;
    let cells = from_fn(|| reader.next_formula().transpose());
    cells.map(|cell| Some(cell.ok()?.get_position())).collect()
}

/// A sheet stores a day and its midnight as the same number, and only the cell's format tells them
/// apart. Reading the formats takes another pass. Gives `None` if the sheet is damaged.
fn mark_times(workbook: &mut Xlsx<Source>, name: &str, cells: &mut [Cell]) -> Option<()> {
    let midnights = cells.iter_mut().filter(|(_, data)| is_midnight(data));
    let mut midnights: HashMap<_, _> = midnights.map(|(place, data)| (*place, data)).collect();
    let mut reader = workbook.worksheet_cells_reader(name).ok()?;
    let formats = reader.styles().iter().map(|style| style.number_format.as_ref());
    let have_time =
        Vec::from_iter(formats.map(|it| it.is_some_and(|it| shows_time(&it.format_code))));
    if !have_time.contains(&true) {
        return Some(());
    }
    while !midnights.is_empty()
        && let Some((row, column, style)) = reader.next_style_id().ok()?
    {
        if let Some(data) = midnights.remove(&(row, column))
            && have_time.get(style) == Some(&true)
            && let Some(time) = as_time(data)
        {
            *data = time;
        }
    }
    Some(())
}

fn damaged_sheet(file: &str, sheet: &str) -> Fault {
    damaged(file).at(format_args!("in the sheet `{sheet}`"))
}

fn is_filled(data: &Data) -> bool {
    match data {
        Data::Empty => false,
        Data::String(text) => !text.trim().is_empty(),
        _ => true,
    }
}

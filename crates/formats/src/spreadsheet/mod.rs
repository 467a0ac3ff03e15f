//! Workbooks: xlsx, xls, xlsb and ODS. One sheet gives one table.
//!
//! `claims` checks the sizes that a file claims before `workbook` lets calamine decode it. `grid`
//! then lays the cells out in columns, and `region` finds the rows that hold the table.

mod archive;
mod claims;
mod compound;
mod grid;
mod markup;
mod region;
mod values;
mod workbook;

pub(crate) use claims::is_workbook;
use grid::Grid;
use jme_base::Outcome;
use jme_base::wording::listed;
use jme_columns::{Batch, Datum};
use region::Region;
use workbook::{Sheet, Workbook};

use super::cells::{Quoting, Rules};
use super::damage::contained;
use super::names;
use super::options::ReadOptions;
use super::origin::Origin;
use super::registry::WORKBOOK;
use super::tagged::{TaggedCells, proven_marks};

#[derive(Clone)]
pub enum Choice {
    Named(String),
    /// Sheets are counted from 1.
    Numbered(i64),
}

#[derive(Clone)]
pub struct SheetOptions {
    pub sheet: Option<Choice>,
    pub fills_merged: bool,
    pub common: ReadOptions,
}

pub fn sheet_names(bytes: &[u8], origin: &Origin) -> Outcome<Vec<String>> {
    WORKBOOK.check_signature(bytes, &origin.name)?;
    contained(&origin.name, || Ok(Workbook::open(bytes, &origin.name)?.names()))
}

pub fn read(bytes: &[u8], options: SheetOptions, origin: &mut Origin) -> Outcome<Batch<'static>> {
    WORKBOOK.check_signature(bytes, &origin.name)?;
    let (sheet, others) = contained(&origin.name, || {
        let mut workbook = Workbook::open(bytes, &origin.name)?;
        match &options.sheet {
            Some(choice) => Ok((workbook.chosen(choice)?, Vec::new())),
            None => workbook.first(),
        }
    })?;
    if !others.is_empty() {
        let others = listed(others.iter().map(String::as_str));
        origin.notice(format!("the sheet `{}` was read; `sheet:` chooses {others}", sheet.name));
    }
    if options.sheet.is_some() || !others.is_empty() {
        origin.name = format!("the sheet `{}` of {}", sheet.name, origin.name);
    }
    table(sheet, options, origin)
}

fn table(sheet: Sheet, options: SheetOptions, origin: &mut Origin) -> Outcome<Batch<'static>> {
    let rules = Rules { quoting: Quoting::Text, ..Rules::new(options.common) };
    let mut grid = Grid::new(&sheet, rules.options.skip.unwrap_or(0), origin)?;
    if grid.lines.is_empty() {
        let is_skipped = rules.options.skip.is_some_and(|skip| skip > 0);
        return Err(origin.fault(if is_skipped {
            "`skip:` leaves no rows"
        } else {
            "it is empty"
        }));
    }
    let Region { start, has_header, body } = Region::find(&grid, &rules.options, origin)?;
    // A column that held only a title or a note is no part of the table. If there is no header, a
    // column that holds only errors still is.
    let failed = grid.columns_with_errors(if has_header { 0..0 } else { body.clone() });
    let is_used = |column: &usize| {
        failed.contains(column)
            || !grid.columns[*column][start..body.end].iter().all(Datum::is_null)
    };
    let used: Vec<_> = (0..grid.columns.len()).filter(is_used).collect();
    if options.fills_merged {
        grid.fill_merged(&sheet.merged, start..body.end, origin)?;
    }
    let first = grid.rows(start..start + 1).pop().unwrap_or_default();
    let name = |(position, &column): (usize, &usize)| match has_header {
        true => first.cells[column].trim().to_owned(),
        false => names::numbered(position),
    };
    let written: Vec<_> = used.iter().enumerate().map(name).collect();
    let names = names::unique(&written);
    let chosen = rules.options.select(&names, origin)?;
    names::report_renamed(&written, &names, chosen.iter().copied(), origin);
    grid.report_failures(body.clone(), &chosen.iter().map(|&at| used[at]).collect(), origin);
    let marks = proven_marks(used.iter().map(|&at| &grid.columns[at][body.clone()]), &rules);
    let column = |position: usize| {
        let (name, cells) = (names[position].as_str(), &grid.columns[used[position]][body.clone()]);
        let tagged =
            TaggedCells { name, cells, lines: &grid.lines[body.clone()], is_quoted: false, marks };
        Ok((name.into(), tagged.column(&rules, origin)?))
    };
    Batch::new(chosen.into_iter().map(column).collect::<Outcome<Vec<_>>>()?)
}

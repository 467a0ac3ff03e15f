//! An open file, read whole or in batches of rows.

mod scan;

use std::rc::Rc;
use std::sync::Arc;

use encoding_rs::Encoding;
use jme_base::Outcome;
use jme_base::wording::counted;
use jme_columns::{Batch, Column};
use jme_platform::Files;

use super::CsvOptions;
use super::blocks::{Block, Blocks, Sizes};
use super::ends::find_data;
use super::pass::{self, Finding, Halt, Setup, Tally};
use super::records::Records;
use super::sniff::Dialect;
use super::syntax::Separator;
use crate::cells::{ColumnBuilder, Rules, settle, unguarded};
use crate::files::{Opened, open};
use crate::layout::{MOST_SKIPPED, Row};
use crate::origin::{Origin, shown};
use crate::{layout, names};

pub struct Reader {
    pub origin: Origin,
    files: Rc<dyn Files>,
    path: String,
    options: CsvOptions,
    blocks: Blocks,
    dialect: Dialect,
    rules: Rules,
    /// Every name in the file, as written and as made unique.
    written: Vec<String>,
    names: Vec<String>,
    positions: Vec<usize>,
    columns: Vec<ColumnBuilder>,
    tally: Tally,
    ending: Ending,
    has_started: bool,
    /// Whether the decimal mark of a column has rested on what the other columns show.
    is_in_doubt: bool,
}

/// The last rows of the table, and the notes below it.
#[derive(Default)]
struct Ending {
    rows: Vec<Row>,
    notes: Vec<Row>,
}

impl Reader {
    pub fn open(files: Rc<dyn Files>, path: &str, options: CsvOptions) -> Outcome<Self> {
        let file = open(&*files, path)?;
        Self::new(file, files, path, options)
    }

    /// Reads a file that has been opened at `path`, and may open that again.
    pub fn new(
        file: Opened,
        files: Rc<dyn Files>,
        path: &str,
        options: CsvOptions,
    ) -> Outcome<Self> {
        let mut blocks = Blocks::new(file, options.encoding, options.sizes);
        let mut origin = Origin::new(&blocks.stream.file.name, "line");
        let dialect = find_data(&mut blocks, options.clone(), &mut origin)?;
        let mut written = (dialect.names.clone())
            .unwrap_or_else(|| (0..dialect.width).map(names::numbered).collect());
        if options.unguards {
            unguard_names(&mut written, &mut origin);
        }
        let names = names::unique(&written);
        let positions = options.shared.select(&names, &origin)?;
        let rules = Rules {
            options: options.shared.clone(),
            quoting: dialect.quoting,
            separator: Some(match dialect.quotes.syntax().separator {
                Separator::Byte(byte) => byte,
                Separator::Spaces => b' ',
                Separator::None => b',',
            }),
            unguards: options.unguards,
        };
        Ok(Self {
            columns: positions
                .iter()
                .map(|&each| ColumnBuilder::new(&names[each], &rules))
                .collect(),
            files,
            path: path.into(),
            tally: Tally::default(),
            ending: Ending::default(),
            has_started: false,
            is_in_doubt: false,
            origin,
            options,
            blocks,
            dialect,
            rules,
            written,
            names,
            positions,
        })
    }

    /// The names of all the file's columns, which are known before any row is read.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    pub fn has_ended(&self) -> bool {
        self.has_started && self.blocks.is_exhausted()
    }

    /// At least `rows` more rows, or all that are left if it is `None` or there are fewer.
    pub fn read(&mut self, rows: Option<usize>) -> Outcome<Batch<'static>> {
        let tally = self.fill(rows);
        if !self.has_started {
            self.dialect.quotes.report(&mut self.origin);
        }
        self.tally.absorb(&tally?);
        self.finish()
    }

    /// Hands on the rows of the settled columns, and says what was assumed.
    fn finish(&mut self) -> Outcome<Batch<'static>> {
        let finish = |column: &mut ColumnBuilder| column.finish(&self.rules, &mut self.origin);
        let mut columns: Vec<_> = self.columns.iter_mut().map(finish).collect();
        if !std::mem::replace(&mut self.has_started, true) {
            if self.has_ended() && self.options.shared.columns.is_none() {
                self.drop_trailing_separators(&mut columns);
            }
            self.report_columns(columns.len());
        }
        if let Some(encoding) = self.blocks.stream.guessed.take() {
            self.origin.notice(format!(
                "the text is not UTF-8, and was read as {}; `encoding:` overrides that",
                encoding.name()
            ));
        }
        if self.has_ended() {
            self.blocks.stream.file.check_rest()?;
            self.report_rows();
        }
        Batch::new(self.columns.iter().map(|column| column.name.clone()).zip(columns))
    }

    /// Passes over the rows until every column has settled on its type. A file that is read
    /// whole is opened again for a further pass; any other text is kept until then.
    fn fill(&mut self, rows: Option<usize>) -> Outcome<Tally> {
        let has_started = self.has_started;
        let Self {
            origin,
            files,
            path,
            options,
            blocks,
            dialect,
            rules,
            positions,
            columns,
            ending,
            is_in_doubt,
            ..
        } = self;
        let reopens = rows.is_none() && blocks.stream.file.can_reopen;
        let length = blocks.stream.file.length.filter(|_| rows.is_none());
        let mut progress = files.progress();
        let mut next =
            |blocks: &mut Blocks, dialect: &Dialect, ending: &mut Ending| -> Outcome<_> {
                let block = next_block(blocks, dialect, options, ending)?;
                progress.show(&blocks.stream.file.name, blocks.stream.position, length);
                Ok(block)
            };
        let (mut kept, mut bytes, mut tally) = (Vec::new(), 0, Tally::default());
        loop {
            let setup = Setup { dialect, rules, positions, is_first_reading: true };
            let expected = length.filter(|_| dialect.end.is_none());
            let (part, halt) = pass::run(setup, columns, expected, origin, |so_far, _| {
                let is_enough = rows.is_some_and(|rows| tally.rows + so_far >= rows);
                if is_enough && bytes >= options.sizes.batch {
                    return Ok(None);
                }
                let block = next(blocks, dialect, ending)?;
                bytes += block.as_ref().map_or(0, |block| block.text.len());
                kept.extend(block.clone().filter(|_| !reopens));
                Ok(block)
            })?;
            tally.absorb(&part);
            let Some(Halt { finding, unread }) = halt else { break };
            kept.truncate(kept.len().saturating_sub(unread.len()));
            bytes -= unread.iter().map(|block| block.text.len()).sum::<usize>();
            blocks.put_back(unread.iter().map(Arc::as_ref));
            *ending = Ending::default();
            match finding {
                Finding::End(end) => {
                    blocks.end_before(end.line);
                    (dialect.end, dialect.outline) = (Some(end), None);
                }
                // Rows that have been handed on cannot be read again.
                Finding::Quotes(quotes) if has_started => {
                    dialect.quotes = quotes;
                    origin.notice(format!(
                        "from line {} on, quotes were read in another way than above it; `quote:` \
                         and `escape:` set one way for the whole file",
                        blocks.line
                    ));
                    quotes.report(origin);
                }
                Finding::Quotes(quotes) => {
                    (dialect.quotes, bytes, tally) = (quotes, 0, Tally::default());
                    columns
                        .iter_mut()
                        .for_each(|each| *each = ColumnBuilder::new(&each.name, rules));
                    if reopens {
                        *blocks = reopen(&**files, path, options.encoding, options.sizes, dialect)?;
                    } else {
                        blocks.put_back(std::mem::take(&mut kept).iter().map(Arc::as_ref));
                    }
                }
            }
        }
        let setup = Setup { dialect, rules, positions, is_first_reading: false };
        while !settle_noting_doubts(columns, rules, origin, is_in_doubt)? {
            let (again, _) = if reopens {
                let encoding = options.encoding.or(blocks.stream.guessed);
                let mut blocks = reopen(&**files, path, encoding, options.sizes, dialect)?;
                pass::run(setup, columns, length, origin, |_, _| {
                    next(&mut blocks, dialect, ending)
                })?
            } else {
                let mut kept = kept.iter().cloned();
                pass::run(setup, columns, None, origin, |_, _| Ok(kept.next()))?
            };
            if again.rows != tally.rows {
                return Err(origin.fault("it changed while it was being read"));
            }
        }
        Ok(tally)
    }

    /// A separator at the end of every line makes no column.
    fn drop_trailing_separators(&self, columns: &mut Vec<Column>) {
        while let [_, .., last] = &columns[..]
            && self.written[columns.len() - 1].is_empty()
            && last.iter().all(|value| value.is_null())
        {
            columns.pop();
        }
    }

    fn report_columns(&mut self, count: usize) {
        let positions = self.positions[..count].iter().copied();
        names::report_renamed(&self.written, &self.names, positions, &mut self.origin);
        if let Some(format) = &self.rules.options.date_format
            && !self.columns.iter().any(ColumnBuilder::has_given_format)
        {
            self.origin.notice(format!(
                "no column is all dates in the form `{format}`; with the type \"Date\" in \
                 `types:`, an error names the cell that is not"
            ));
        }
    }

    fn report_rows(&mut self) {
        let Tally { short_rows, first_short_line, first_blank_line, last_line, .. } = self.tally;
        if let Some(line) = self.tally.first_doubtful_line {
            self.origin.notice(format!(
                "the quotes that open on line {line} make one cell of lines that look like rows; \
                 `quote: \"\"` reads them as rows"
            ));
        }
        if let Some(line) = first_short_line {
            let (rows, width) = (counted(short_rows, "row"), self.dialect.least_width);
            let (verb, first) = if short_rows == 1 { ("was", "") } else { ("were", "the first ") };
            self.origin.notice(format!(
                "{rows} with fewer than {width} cells {verb} padded with null, {first}on line \
                 {line}; `sep:` names the separator if it is another"
            ));
        }
        if let Some(line) =
            first_blank_line.filter(|&line| line < last_line && self.dialect.width == 1)
        {
            self.origin.notice(format!(
                "empty lines were skipped, the first on line {line}; in a file of one column, \
                 write a missing value as `NA`"
            ));
        }
        layout::report_last_rows(&self.ending.rows, &mut self.origin);
        layout::report_notes(&self.ending.notes, &mut self.origin);
        if let Some(end) = &self.dialect.end {
            end.report(self.dialect.tables_above, &self.options.shared, &mut self.origin);
        }
    }
}

/// As [`settle`], and sets `is_in_doubt` if some verdict could change with more columns.
fn settle_noting_doubts(
    columns: &mut [ColumnBuilder],
    rules: &Rules,
    origin: &Origin,
    is_in_doubt: &mut bool,
) -> Outcome<bool> {
    *is_in_doubt |= columns.iter().any(ColumnBuilder::depends_on_others);
    settle(columns, rules, origin)
}

fn next_block(
    blocks: &mut Blocks,
    dialect: &Dialect,
    options: &CsvOptions,
    ending: &mut Ending,
) -> Outcome<Option<Arc<Block>>> {
    let mut block = blocks.next(dialect.quotes.syntax())?;
    if let Some(block) = block.as_mut().filter(|block| block.is_last)
        && options.shared.notes != Some(false)
    {
        *ending = cut_notes(block, dialect);
    }
    Ok(block.map(Arc::new))
}

/// Opens a file again, at its first row of data.
fn reopen(
    files: &dyn Files,
    path: &str,
    encoding: Option<&'static Encoding>,
    sizes: Sizes,
    dialect: &Dialect,
) -> Outcome<Blocks> {
    let mut blocks = Blocks::new(open(files, path)?, encoding, sizes);
    blocks.sample()?;
    dialect.reach_data(&mut blocks)?;
    Ok(blocks)
}

fn unguard_names(names: &mut [String], origin: &mut Origin) {
    if let Some(name) = names.iter().find(|name| unguarded(name).is_some()) {
        origin.notice(format!(
            "the `'` that guards a formula was removed in the header, first from {}; \
             `guard: false` keeps it",
            shown(name)
        ));
    }
    for name in names.iter_mut().filter(|name| unguarded(name).is_some()) {
        name.remove(0);
    }
}

/// Takes the notes off the end of the last block.
fn cut_notes(block: &mut Block, dialect: &Dialect) -> Ending {
    let (mut records, syntax) = (Records::default(), dialect.quotes.syntax());
    if records.read(&block.text, block.line, syntax, usize::MAX).is_err() {
        return Ending::default();
    }
    let last = &records.records[records.records.len().saturating_sub(MOST_SKIPPED + 1)..];
    let mut rows: Vec<_> =
        last.iter().map(|record| records.row(&block.text, record, syntax)).collect();
    if syntax.separator == Separator::Spaces {
        let is_full = |row: &Row| row.cells.len() == dialect.width;
        let is_ragged = dialect.body.iter().skip_while(|row| is_full(row)).any(is_full);
        let is_short_row = |row: &Row| {
            is_ragged && row.cells.iter().skip(1).all(|cell| layout::is_measurement(cell))
        };
        // A note is one cell, which its spaces have cut up.
        let is_prose =
            |row: &&mut Row| !is_full(row) && !is_short_row(row) || row.first().ends_with(':');
        rows.iter_mut().filter(is_prose).for_each(|row| row.cells = vec![row.cells.join(" ")]);
    }
    let start = rows.len() - layout::count_notes(&rows, &dialect.body, dialect.width);
    if let Some(record) = last.get(start) {
        block.after = block.text.split_off(record.start as usize);
    }
    Ending { notes: rows.split_off(start), rows }
}

//! Works out from a file's first rows how it is written, and where its table starts.
//!
//! The sample is cut with each separator that it holds. Each such [`Trial`] is scored by how many
//! rows come out as wide as the header, and the best one gives the [`Dialect`].

use jme_base::Outcome;

use super::blocks::Blocks;
use super::quotes::{Evidence, Quotes};
use super::records::{OpenQuote, Records};
use super::syntax::{Separator, count_lines};
use super::{CsvOptions, open_quote_fault};
use crate::cells::{Cell, Quoting, is_missing_marker, is_value};
use crate::layout;
use crate::layout::{Bounds, End, Outline, Row, SAMPLE_ROWS};
use crate::options::ReadOptions;
use crate::origin::Origin;
use crate::registry::{DELIMITED, JSON};

/// These are in order of preference, since a comma is the likeliest to be part of a cell.
const SEPARATORS: [u8; 4] = *b"\t;|,";

pub struct Dialect {
    pub quotes: Quotes,
    /// The spaces around cells only line them up.
    pub is_padded: bool,
    pub quoting: Quoting,
    /// The names in the header, if there is one.
    pub names: Option<Vec<String>>,
    pub width: usize,
    /// How many cells a row needs, which leaves out those under a header's trailing separators.
    pub least_width: usize,
    /// The line after the header and any rows of units.
    pub first_line: usize,
    /// The first rows of data.
    pub body: Vec<Row>,
    /// Where another table starts, once that is known.
    pub end: Option<End>,
    /// What this table's rows are like, kept for as long as another table may yet follow.
    pub outline: Option<Outline>,
    /// How many small tables were skipped among the titles.
    pub tables_above: usize,
}

impl Dialect {
    /// Limits the blocks to this table's rows of data.
    pub fn reach_data(&self, blocks: &mut Blocks) -> Outcome<()> {
        blocks.skip_to(self.first_line)?;
        self.end.iter().for_each(|end| blocks.end_before(end.line));
        Ok(())
    }
}

/// The first rows, as one separator cuts them.
struct Trial {
    separator: Separator,
    quotes: Quotes,
    records: Records,
    rows: Vec<Row>,
    bounds: Bounds,
    fault: Option<OpenQuote>,
    /// Whether some cell has a quote inside it, which another separator might explain.
    has_stray_quote: bool,
}

pub fn sniff(blocks: &mut Blocks, options: &CsvOptions, origin: &mut Origin) -> Outcome<Dialect> {
    if options.separator.is_none() && opens_json_record(blocks.sample()?.0) {
        return Err(JSON.mistaken_for(&DELIMITED, &origin.name));
    }
    let declared = declared_separator(blocks.sample()?.0);
    let skip = options.shared.skip.unwrap_or(0).max(declared.is_some().into());
    blocks.skip_to(skip.saturating_add(1))?;
    let line = blocks.line;
    let (text, is_all) = blocks.sample()?;
    let attempt = |separator| {
        Trial::new(text, line, is_all, Quotes::new(separator, options), &options.shared)
    };
    let trial = match options.separator.or(declared) {
        Some(separator) => attempt(separator),
        None => choose(text, options, attempt, origin),
    };
    let Trial { separator, quotes, records, rows, bounds, fault, .. } = trial;
    let top = bounds.top;
    let Some(first) = records.records.get(top.start) else {
        return Err(match (fault, options.shared.skip) {
            (Some(fault), _) => open_quote_fault(fault, origin),
            (_, Some(1..)) => origin.fault("`skip:` leaves nothing of it"),
            _ => origin.fault("it is empty"),
        });
    };
    layout::report_top(&rows, &bounds, &options.shared, origin);
    let mut header: Vec<_> = records.cells(text, first).collect();
    if separator == Separator::Spaces
        && header[0].text == "#"
        && rows[top.start].cells.len() + 1 == header.len()
    {
        header.remove(0);
    }
    let name = |cell: &Cell| if cell.is_quoted { cell.text } else { cell.text.trim() }.to_owned();
    let body = &records.records[top.body..bounds.height];
    let cells = body.iter().flat_map(|record| records.cells(text, record));
    let start = match (top.has_header, options.shared.skip_below) {
        (false, _) => first.start,
        (true, None) => records.records[top.body - 1].end,
        // The rows to leave out may go on past the sample, so the reader counts them.
        (true, Some(_)) => first.end,
    };
    let goes_on = !is_all || rows.len() == SAMPLE_ROWS;
    Ok(Dialect {
        quotes,
        is_padded: header.len() > 1 && is_padded(&header),
        quoting: quoting(if top.has_header { &header } else { &[] }, cells),
        names: top.has_header.then(|| header.iter().map(name).collect()),
        width: header.len(),
        least_width: rows[top.start].extent(),
        // A header that ends the file has no line end.
        first_line: line
            + count_lines(&text.as_bytes()[..start as usize])
            + usize::from(top.has_header && !text[..start as usize].ends_with(['\n', '\r'])),
        body: rows[top.body..bounds.height].to_vec(),
        outline: goes_on.then(|| Outline::beyond(&rows, &bounds, &options.shared)).flatten(),
        tables_above: bounds.tables_above,
        end: bounds.end,
    })
}

/// The separator that a first line such as Excel's `sep=;` declares.
fn declared_separator(text: &str) -> Option<Separator> {
    let line = text.split(['\n', '\r']).next()?;
    match line.trim_matches('"').as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', byte, padding @ ..]
            if byte.is_ascii() && padding.iter().all(|each| each == byte) =>
        {
            Some(if *byte == b' ' { Separator::Spaces } else { Separator::Byte(*byte) })
        }
        _ => None,
    }
}

fn choose(
    text: &str,
    options: &CsvOptions,
    attempt: impl Fn(Separator) -> Trial,
    origin: &mut Origin,
) -> Trial {
    let is_free = |&byte: &u8| ![options.quote, options.escape].contains(&Some(Some(byte)));
    let present =
        SEPARATORS.into_iter().filter(|byte| text.as_bytes().contains(byte) && is_free(byte));
    let mut trials: Vec<_> = present.map(|byte| attempt(Separator::Byte(byte))).collect();
    if trials.iter().all(|trial| trial.fit() < 1.0) {
        let spaced = attempt(Separator::Spaces);
        // Spaces also make a heading among the rows look like the header of another table.
        let is_unbroken = |trial: &Trial| {
            spaced.bounds.end.is_some() && trial.bounds.end.is_none() && trial.fit() > 0.4
        };
        // Spaces seem to explain a cell like `"Alpha" part two`, but so does a quoted word.
        let is_as_good = |trial: &Trial| {
            trial.records.misquoted > 0
                && trial.table().first().is_some_and(|row| !row.cells.concat().contains('"'))
                && trial.fit_with(0) >= spaced.fit()
        };
        if spaced.is_spaced_table()
            && !trials
                .iter()
                .any(|each| is_as_good(each) || is_unbroken(each) || each.is_tabbed_table())
        {
            trials.push(spaced);
        }
    }
    let fitting = (0..trials.len()).rev().filter(|&each| trials[each].fit() > 0.0);
    let compare = |a: &Trial, b: &Trial| {
        a.fit().total_cmp(&b.fit()).then(b.has_stray_quote.cmp(&a.has_stray_quote))
    };
    if let Some(best) = fitting.max_by(|&a, &b| compare(&trials[a], &trials[b])) {
        return trials.swap_remove(best);
    }
    // No separator fits, so the file has one column, unless a comma makes some row too long for
    // that.
    let lines = attempt(Separator::None);
    let is_whole = |row: &Row| {
        let text = row.first();
        is_value(text) || text.split(',').skip(1).all(|rest| rest.starts_with(' '))
    };
    let data = lines.table();
    let cut = trials.iter().find_map(|trial| {
        let mut long = trial.rows.iter().filter(|row| row.cells.len() > 1);
        let is_comma = trial.separator == Separator::Byte(b',');
        let is_usual = long.clone().count() * 2 >= data.len();
        Some((trial.separator, long.next().filter(|_| is_comma || is_usual)?.line))
    });
    match cut {
        Some((Separator::Byte(b','), _)) if !data.iter().all(is_whole) => {}
        Some((Separator::Byte(byte), line)) => {
            let character = char::from(byte).escape_default();
            origin.notice(format!(
                "each line was read as one cell, like the first, though line {line} holds \
                 `{character}`; `sep: \"{character}\"` splits there"
            ));
            return lines;
        }
        _ => {
            let spaced = attempt(Separator::Spaces);
            let holds_values = |&column: &usize| layout::holds_values(&spaced.rows, column);
            if (0..4).filter(holds_values).count() > 1 && !layout::holds_values(data, 0) {
                origin.notice("each line was read as one cell; `sep: \" \"` splits at spaces");
            }
        }
    }
    attempt(Separator::Byte(b','))
}

impl Trial {
    fn new(
        text: &str,
        line: usize,
        is_all: bool,
        mut quotes: Quotes,
        options: &ReadOptions,
    ) -> Self {
        loop {
            let trial = Self::read(text, line, is_all, quotes, options);
            let Bounds { top, height, ref end, .. } = trial.bounds;
            let evidence = Evidence {
                text,
                all: &trial.records,
                records: &trial.records.records[top.start..height],
                // The end of the sample may cut a cell in two, which is no reason to drop a guess.
                fault: trial.fault.filter(|_| end.is_none() && (is_all || !quotes.is_guessed())),
                width: trial.table().first().map_or(0, |row| row.cells.len()),
            };
            if !quotes.is_guessed() {
                quotes.learn(&evidence);
            }
            match quotes.review(&evidence) {
                Some(other) => quotes = other,
                None => return Self { quotes, ..trial },
            }
        }
    }

    fn read(text: &str, line: usize, is_all: bool, quotes: Quotes, options: &ReadOptions) -> Self {
        let (mut records, syntax) = (Records::default(), quotes.syntax());
        let (separator, quote) = (syntax.separator, syntax.quote.map_or('"', char::from));
        let fault = records.read(text, line, syntax, SAMPLE_ROWS).err();
        if !is_all && records.records.len() > 1 {
            records.records.pop_if(|last| last.end as usize == text.len());
        }
        let mut rows: Vec<_> =
            records.records.iter().map(|record| records.row(text, record, syntax)).collect();
        if separator == Separator::Spaces {
            rejoin_titles(&mut rows);
        }
        let has_stray_quote =
            (records.records.iter().flat_map(|record| records.cells(text, record)))
                .any(|cell| !cell.is_quoted && cell.text.contains(quote));
        let bounds = layout::find_table(&rows, options);
        Self { separator, quotes, bounds, records, rows, fault, has_stray_quote }
    }

    fn table(&self) -> &[Row] {
        &self.rows[self.bounds.top.start..self.bounds.height]
    }

    /// From 0 to 1, how well the rows match the first. It is 0 for a table of one column.
    fn fit(&self) -> f64 {
        self.fit_with(self.records.misquoted)
    }

    fn fit_with(&self, misquoted: usize) -> f64 {
        let Some(width @ 2..) = self.table().first().map(|row| row.cells.len()) else { return 0.0 };
        let fit = |row: &Row| match row.cells.len() {
            length if length >= width && row.extent() <= width => 1.0,
            1 => 0.0,
            length if length < width => 0.5,
            _ => 0.25,
        };
        let total: f64 = self.table().iter().map(fit).sum();
        // The tables below have widths of their own.
        let later = &self.rows[self.bounds.height..];
        let later = later.iter().filter(|row| row.cells.len() > 1).count();
        let rows = self.rows.len() + misquoted + usize::from(self.fault.is_some());
        (total + later as f64 + self.bounds.top.start as f64 / 2.0) / rows as f64
    }

    /// Whether tabs part every row as they do the header. Spaces may seem to fit better, if a
    /// title happens to have as many words.
    fn is_tabbed_table(&self) -> bool {
        let [header, below @ ..] = self.table() else { return false };
        let is_heading = |row: &Row| row.cells.len() == 1 && !row.first().split(' ').any(is_value);
        self.separator == Separator::Byte(b'\t')
            && self.bounds.top.has_header
            && self.fault.is_none()
            && header.cells.len() > 1
            && header.cells.iter().all(|name| !name.is_empty())
            && below.iter().any(|row| !is_heading(row))
            && below.iter().all(|row| row.cells.len() == header.cells.len() || is_heading(row))
    }

    /// Whether spaces separate cells. They separate words too, so this needs regular rows and a
    /// column of values, or else cells that are lined up.
    fn is_spaced_table(&self) -> bool {
        let [first, below @ ..] = self.table() else { return false };
        let width = first.cells.len();
        let regular = below.iter().filter(|row| row.cells.len() == width).count();
        let is_under_a_name =
            self.bounds.top.start > 0 && !self.rows[0].first().contains([' ', '#']);
        let has_values = (0..width).any(|column| layout::holds_values(below, column));
        let are_dates = below.iter().all(|row| {
            !row.cells.iter().all(|cell| is_value(cell)) && is_value(&row.cells.join(" "))
        });
        let is_lined_up = self.records.records.iter().zip(&self.rows).any(|(record, row)| {
            let written: usize = row.cells.iter().map(|cell| cell.len() + 1).sum();
            row.cells.len() == width && (record.end - record.start) as usize > written + 2
        });
        !below.is_empty()
            && !is_under_a_name
            && !are_dates
            && if has_values {
                regular * 2 >= below.len() || regular > 0 && are_short_rows(first, below)
            } else {
                regular == below.len() && is_lined_up
            }
    }
}

/// Whether the rows are measurements under those names, though most of them stop early.
fn are_short_rows(header: &Row, rows: &[Row]) -> bool {
    // The digits of a long number or a telephone number are grouped by spaces too.
    let is_code = |cell: &str| matches!(cell.as_bytes(), [b'+', ..] | [b'0', b'0'..=b'9', ..]);
    let is_grouped = |row: &Row| is_value(&row.cells.join(" ")) || is_code(row.first());
    let holds_values = |&column: &usize| layout::holds_values(rows, column);
    rows.iter().all(|row| row.cells.len() <= header.cells.len())
        && !header.cells.iter().any(|cell| is_value(cell))
        && rows.iter().filter(|row| is_grouped(row)).count() * 2 <= rows.len()
        && (0..header.cells.len()).filter(holds_values).count() * 2 > header.cells.len()
}

/// Makes one cell again of each line above a table that spaces have cut up, and takes the `#`
/// off a header such as `# x y`.
fn rejoin_titles(rows: &mut [Row]) {
    let Some(width) = rows.get(rows.len() * 2 / 3).map(|row| row.cells.len()) else { return };
    let is_comment = |row: &Row| row.first().starts_with('#');
    let start = rows.iter().take_while(|row| row.cells.len() != width || is_comment(row)).count();
    let (titles, table) = rows.split_at_mut(start);
    let has_names = table.first().is_some_and(|row| !row.cells.iter().any(|cell| is_value(cell)));
    let titles = match titles {
        [titles @ .., header]
            if !has_names && header.first() == "#" && header.cells.len() == width + 1 =>
        {
            header.cells.remove(0);
            titles
        }
        _ if has_names => titles,
        _ => return,
    };
    titles.iter_mut().for_each(|row| row.cells = vec![row.cells.join(" ")]);
}

fn is_padded(header: &[Cell]) -> bool {
    let (leading, trailing) = (&header[1..], &header[..header.len() - 1]);
    leading.iter().all(|cell| !cell.is_quoted && cell.text.starts_with(' '))
        || trailing.iter().any(|cell| !cell.is_quoted && cell.text.ends_with("  "))
        || trailing.iter().all(|cell| !cell.is_quoted && cell.text.ends_with(' '))
}

/// What quotes mean in this file. They mark text only if its writer leaves them out of other cells.
fn quoting<'a>(header: &[Cell<'a>], cells: impl Iterator<Item = Cell<'a>> + Clone) -> Quoting {
    let is_plain_word = |cell: &Cell| {
        cell.is_quoted
            && cell.text == cell.text.trim()
            && !cell.text.contains([',', ';', '|', '\t', '"', '\n', '\r', '\''])
            && !is_missing_marker(cell.text)
            && cell.text.starts_with(char::is_alphabetic)
            && !is_value(cell.text)
    };
    let mut present = cells.clone().filter(|cell| !is_missing_marker(cell.text.trim()));
    let has_bare_word = present.clone().any(|cell| !cell.is_quoted && !is_value(cell.text));
    let has_bare_name = header.iter().any(|cell| !cell.is_quoted && !cell.text.is_empty());
    let names_need_quotes = !header.is_empty()
        && header.iter().all(|cell| cell.text.contains([',', ';', '|', '\t', '"']));
    let quotes_words = header.iter().any(is_plain_word) && !has_bare_name
        || cells.clone().any(|cell| is_plain_word(&cell)) && !has_bare_word;
    match (quotes_words, present.any(|cell| !cell.is_quoted)) {
        (true, true) => Quoting::AllButNumbers,
        (false, true) => Quoting::Text,
        (false, false) if has_bare_name || names_need_quotes => Quoting::Text,
        _ => Quoting::Habit,
    }
}

/// Whether text opens as a JSON object or an array of them, as no table's header does.
pub fn opens_json_record(text: &str) -> bool {
    let inside = text.trim_start().trim_start_matches('[').trim_start().strip_prefix('{');
    let key = inside.and_then(|inside| inside.trim_start().strip_prefix('"')?.split_once('"'));
    key.is_some_and(|(_, rest)| rest.trim_start().starts_with(':'))
}

//! Finds the table among the title lines above it and the notes below it.
//!
//! The first row is the header unless there is evidence against it, and whatever is skipped is
//! quoted in a notice.

use jme_vm::wording::counted;

use super::cells::{is_missing_marker, is_value};
use super::options::ReadOptions;
use super::origin::{Origin, shown};

/// How many rows from the top of a file are worth looking at.
pub const SAMPLE_ROWS: usize = 200;

/// The most rows that are taken for titles, or for notes.
pub const MOST_SKIPPED: usize = 100;

/// What is left around a table that was copied out of Markdown.
const FENCE: &str = "```";

/// A row as text. Rows with nothing in them may be left out: the line numbers show the gap.
#[derive(Clone, Debug, Default)]
pub struct Row {
    pub line: usize,
    /// How many line ends its cells hold.
    pub extra_lines: usize,
    pub cells: Vec<String>,
}

impl Row {
    fn filled(&self) -> impl Iterator<Item = &str> + Clone {
        self.cells.iter().map(|cell| cell.trim()).filter(|cell| !cell.is_empty())
    }

    /// Whether empty lines lie between it and a later row.
    fn is_apart_from(&self, later: &Self) -> bool {
        self.line + self.extra_lines + 1 < later.line
    }

    pub fn is_empty(&self) -> bool {
        self.filled().next().is_none()
    }

    /// The number of cells up to the last that holds something.
    pub fn extent(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.trim().is_empty()).map_or(0, |last| last + 1)
    }

    /// The first cell that holds something.
    pub fn first(&self) -> &str {
        self.filled().next().unwrap_or("")
    }

    /// Whether it is a sentence that was cut at its commas.
    fn is_cut_prose(&self) -> bool {
        self.extent() > 1 && self.cells[1..self.extent()].iter().all(|cell| cell.starts_with(' '))
    }

    fn shown(&self) -> String {
        shown(&self.filled().collect::<Vec<_>>().join(", "))
    }

    /// Numbers that label columns: years, dates, or a count from 0 or 1.
    fn has_series(&self) -> bool {
        let values: Vec<_> = self.filled().filter(|cell| is_value(cell)).collect();
        let whole: Option<Vec<i32>> = values.iter().map(|cell| cell.parse().ok()).collect();
        let has_label = !self.cells.first().is_some_and(|cell| is_value(cell));
        let is_date = |cell: &&str| cell.len() >= 8 && cell.matches(['-', '/']).count() == 2;
        values.len() >= 2
            && match whole {
                Some(years) if years.iter().all(|year| (1800..2200).contains(year)) => {
                    years.is_sorted_by(|a, b| a < b) || years.is_sorted_by(|a, b| a > b)
                }
                Some(counts) => {
                    has_label && counts[0] <= 1 && counts.is_sorted_by(|&a, &b| a + 1 == b)
                }
                None => has_label && values.len() > 2 && values.iter().all(is_date),
            }
    }

    fn could_be_names(&self) -> bool {
        let is_rule = self.filled().all(|cell| cell.trim_matches(['-', '=', ':', '+']).is_empty());
        !is_rule && !self.filled().any(is_value) || self.has_series()
    }
}

/// Whether that column holds numbers, dates or Bools in nearly all of the rows.
pub fn holds_values(rows: &[Row], column: usize) -> bool {
    let cells = rows.iter().filter_map(|row| row.cells.get(column));
    let present = cells.filter(|cell| !is_missing_marker(cell.trim()));
    let (values, all) =
        present.fold((0, 0), |(values, all), cell| (values + usize::from(is_value(cell)), all + 1));
    values > 0 && values * 4 >= all * 3
}

/// Whether the row has a word above a column of values, as only a header does.
fn stands_out(row: &Row, below: &[Row]) -> bool {
    row.cells.iter().enumerate().any(|(column, cell)| {
        !is_missing_marker(cell.trim()) && !is_value(cell) && holds_values(below, column)
    })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Top {
    /// The position of the table's first row among the rows given.
    pub start: usize,
    /// Whether that row holds the names.
    pub has_header: bool,
}

/// `rows` are the first of a file, after any that `skip:` leaves out.
pub fn find_top(rows: &[Row], options: &ReadOptions) -> Top {
    let first = match options.header {
        Some(false) => 0,
        _ => rows.iter().position(|row| !row.is_empty()).unwrap_or(0),
    };
    let is_start = |&start: &usize| match options.header {
        Some(false) => follows_titles_without_names(&rows[..start], &rows[start..]),
        _ => follows_titles(&rows[first..start], &rows[start], &rows[start + 1..]),
    };
    let mut later = (first + 1..rows.len()).take(MOST_SKIPPED);
    let start = options.skip.is_none().then(|| later.find(is_start)).flatten().unwrap_or(first);
    let is_data = |row: &Row| {
        let is_datum = |cell: &String| is_value(cell) || is_missing_marker(cell.trim());
        row.cells.iter().all(is_datum) && row.filled().any(is_value) && !row.has_series()
    };
    let has_header = options.header.unwrap_or_else(|| !rows.get(start).is_some_and(is_data));
    Top { start, has_header }
}

fn follows_titles(above: &[Row], header: &Row, below: &[Row]) -> bool {
    let names = header.filled().count();
    let is_comment = |row: &Row| row.first().starts_with('#') || row.first().starts_with(FENCE);
    let is_single =
        |row: &Row| row.filled().count() <= 1 || (row.is_cut_prose() && !header.is_cut_prose());
    let is_narrower = |row: &Row| row.filled().count() < names && row.extent() < header.extent();
    let fitting = below.iter().filter(|row| row.extent() <= header.cells.len()).count();
    if !above.iter().all(|row| is_single(row) || is_narrower(row) || is_comment(row))
        || names == 0
        || is_comment(header)
            && header.first().len() > 1
            && (names == 1 || !stands_out(header, below))
        || !header.could_be_names()
        || fitting * 2 < below.len()
    {
        return false;
    }
    let titles = || above.iter().filter(|row| !row.is_empty());
    let has_gap = titles().next_back().is_some_and(|title| title.is_apart_from(header));
    let is_phrase = above[0].first().contains([' ', ':']) || above[0].is_cut_prose();
    let stands_out = stands_out(header, below) || header.has_series();
    if names == 1 && header.cells.len() == 1 {
        let is_alone = below.iter().all(|row| row.extent() <= 1);
        let rest_are_values = below.first().is_some_and(|row| is_value(row.first()));
        let is_set_apart = has_gap || titles().all(is_comment);
        let is_title = is_phrase || is_comment(&above[0]);
        return is_alone && is_title && is_set_apart && stands_out && rest_are_values;
    }
    // A header names most of its columns; a line of metadata above one does not.
    let widest = below.iter().map(Row::extent).take(10).max().unwrap_or(0);
    let is_wide = names * 2 >= widest && (names > 1 || header.extent() == 2 && stands_out);
    let is_heading = above[0].cells.len() == 1 && above[0].first().starts_with(char::is_uppercase);
    let is_at_left = above[0].extent() == 1 || above[0].is_cut_prose();
    let are_plainly_titles = titles().all(|row| is_single(row) || is_comment(row) && has_gap)
        && is_at_left
        && (is_phrase || has_gap || is_heading);
    let are_comments = titles().all(|row| is_comment(row) && row.cells.len() != header.cells.len());
    // A few plain names with nothing after them are a header, and the rows below are too long.
    let is_short_header = !is_single(&above[0])
        && above[0].cells.len() < header.cells.len()
        && above[0].could_be_names()
        && !(is_phrase || has_gap);
    is_wide && (stands_out && !is_short_header || are_plainly_titles || are_comments)
}

fn follows_titles_without_names(above: &[Row], table: &[Row]) -> bool {
    let width = table[0].filled().count();
    let is_title = |row: &Row| row.is_empty() || row.extent() == 1 && !is_value(row.first());
    let is_apart = above[0].cells.len() == 1 || holds_values(table, 0);
    width > 1 && above.iter().all(is_title) && above[0].first().contains(' ') && is_apart
}

/// Says what [`find_top`] assumed.
pub fn report_top(rows: &[Row], top: Top, options: &ReadOptions, origin: &mut Origin) {
    report_skipped(&rows[..top.start], "above the table", "`skip: 0` keeps", origin);
    let Some(first) = rows.get(top.start).filter(|_| options.header.is_none()) else { return };
    let (place, below) = (origin.place(first.line), &rows[top.start + 1..]);
    if !top.has_header {
        origin.notice(format!(
            "{place} holds no names, so the columns are called `c1`, `c2` and so on; \
             `header: true` overrides that"
        ));
    } else if !first.could_be_names() && !stands_out(first, below) {
        origin.notice(format!(
            "{place} ({}) was taken for the names of the columns; `header: false` reads it as data",
            first.shown()
        ));
    }
}

/// How many of the `last` rows of a file are notes. `body` is the first of its rows of data,
/// and `last` holds no row from above those.
pub fn count_notes(last: &[Row], body: &[Row], width: usize) -> usize {
    let is_loose = |row: &Row| {
        let is_sparse = row.filled().count() <= 1 || row.is_cut_prose() && row.extent() != width;
        is_sparse && !is_value(row.first()) || has_label(row)
    };
    let loose = match width {
        1 => last.iter().rev().take_while(|row| !is_value(row.first())).count(),
        _ => last.iter().rev().take_while(|row| is_loose(row)).count(),
    };
    let opens_notes = |&position: &usize| {
        let row = &last[position];
        let above = &body[..body.partition_point(|each| each.line < row.line)];
        let before = last[..position].iter().rfind(|row| !row.is_empty());
        let has_gap = before.is_some_and(|before| before.is_apart_from(row))
            && above.windows(2).filter(|pair| pair[0].is_apart_from(&pair[1])).count() * 2
                < above.len();
        !above.is_empty() && is_note(row, above, width, has_gap)
    };
    let earliest = last.len() - loose.min(MOST_SKIPPED);
    let Some(start) = (earliest..last.len()).find(opens_notes) else { return 0 };
    last.len() - last[..start].iter().rposition(|row| !row.is_empty()).map_or(start, |at| at + 1)
}

/// Whether it starts as notes do: `Source:`, `Note 2:`, `* estimated`, `(3 rows)`.
fn has_label(row: &Row) -> bool {
    const LABELS: [&str; 12] = [
        "source",
        "note",
        "footnote",
        "data source",
        "quelle",
        "fuente",
        "fonte",
        "bron",
        "källa",
        "last updated",
        "generated",
        "exported",
    ];
    let text = row.first().to_lowercase();
    let label = text.split_once(':').map_or("", |(label, _)| label);
    LABELS.iter().any(|known| label.starts_with(known))
        || [FENCE, "* ", "# ", "©", "†", "copyright "].iter().any(|sign| text.starts_with(sign))
        || text.starts_with('(') && (text.ends_with(" rows)") || text.ends_with(" row)"))
}

fn is_note(row: &Row, above: &[Row], width: usize, has_gap: bool) -> bool {
    let words = |row: &Row| row.first().split_whitespace().count();
    let is_among_values = holds_values(above, 0);
    let (is_single, is_ragged) = (row.filled().count() == 1, row.cells.len() != width);
    if has_label(row) && !above.iter().any(has_label) {
        let is_odd = row.is_cut_prose() && !above.iter().any(Row::is_cut_prose);
        return has_gap || is_among_values || width > 1 && (is_single || is_ragged || is_odd);
    }
    let is_at_left = row.cells.first().is_some_and(|cell| !cell.trim().is_empty());
    let is_prose = is_at_left && !row.first().starts_with(|first: char| first.is_ascii_digit());
    let is_wordy = words(row) >= 3 && above.iter().all(|each| words(each) + 2 <= words(row));
    is_prose
        && match width {
            1 => has_gap && is_among_values && is_wordy,
            _ if has_gap => is_among_values || words(row) >= if is_ragged { 2 } else { 3 },
            // `Mary Ann Lee` alone on the last line is a short row.
            _ => is_wordy && (is_among_values || is_ragged && words(row) > 4),
        }
}

/// Points out last rows that were kept, but may not be data. `last` ends where the table does.
pub fn report_last_rows(last: &[Row], origin: &mut Origin) {
    let is_total = |row: &Row| {
        let label = row.first().trim_end_matches(':');
        ["total", "totals", "grand total", "sum"]
            .iter()
            .any(|word| label.eq_ignore_ascii_case(word))
    };
    let filled = last.iter().rposition(|row| !row.is_empty()).map_or(0, |row| row + 1);
    if let [above @ .., row] = &last[..filled]
        && is_total(row)
        && !above.is_empty()
        && !above.iter().any(is_total)
    {
        origin.notice(format!(
            "{} ({}) looks like a total, but was kept as a row; `filter` can leave it out",
            origin.place(row.line),
            row.shown()
        ));
    }
    if let Some(row) = last.get(filled).filter(|row| row.cells.len() > 1) {
        origin.notice(format!(
            "the rows from {} on are empty, and were kept as rows of null; `drop_missing` can \
             leave them out",
            origin.place(row.line)
        ));
    }
}

/// Says what [`count_notes`] found.
pub fn report_notes(notes: &[Row], origin: &mut Origin) {
    report_skipped(notes, "below the table", "`notes: false` keeps", origin);
}

fn report_skipped(rows: &[Row], side: &str, remedy: &str, origin: &mut Origin) {
    const MOST_QUOTED: usize = 5;
    let rows: Vec<_> = rows.iter().filter(|row| !row.is_empty()).collect();
    let mut quoted: Vec<_> = rows.iter().take(MOST_QUOTED).map(|row| row.shown()).collect();
    if rows.len() > MOST_QUOTED {
        quoted.push(format!("and {} more", rows.len() - MOST_QUOTED));
    }
    let (verb, them) = if rows.len() == 1 { ("was", "it") } else { ("were", "them") };
    if !rows.is_empty() {
        let (count, quoted) = (counted(rows.len(), origin.unit), quoted.join(", "));
        origin.notice(format!("{count} {side} {verb} skipped: {quoted}; {remedy} {them}"));
    }
}

//! JSON and JSON Lines. `parse` makes a tree, and `layout` looks for rows and columns in it. A
//! document that is laid out as a table gives a batch, and any other is handed over as the tree.

mod layout;
mod parse;
mod write;

use std::borrow::Cow;

use foldhash::HashSet;
use jme_base::Outcome;
use jme_base::wording::listed;
use jme_columns::{Batch, Column, Datum};
pub use layout::Layout;
use layout::{Grid, Sparse};
pub use parse::Json;
pub use write::{Encoder, Records};

use super::cells::{Marks, Rules, is_date, is_missing_marker};
use super::damage::sparseness;
use super::names;
use super::options::{ReadOptions, Types};
use super::origin::{Origin, shown};
use super::tagged::TaggedCells;

/// The most arrays and objects that the parser takes, one inside another.
pub const MOST_DEPTH: usize = 127;

pub enum Contents<'a> {
    Table(Batch<'a>),
    Document(&'a Json<'a>),
}

#[derive(Clone)]
pub struct JsonOptions {
    /// Each document is a row, even if there is only one.
    pub as_lines: bool,
    pub layout: Option<Layout>,
    /// Keys that lead to the part to read, joined by dots.
    pub at: Option<String>,
    pub common: ReadOptions,
}

/// The contents go to `take`, because a document borrows from what is parsed here.
pub fn read<T>(
    text: &str,
    options: JsonOptions,
    origin: &mut Origin,
    take: impl FnOnce(Contents) -> Outcome<T>,
) -> Outcome<T> {
    let text = parse::prepared(text, origin);
    let mut documents = parse::parse(&text, origin)?;
    let holds_records = |items: &[Json]| items.iter().all(|item| item.entries().is_some());
    let whole = match documents.as_slice() {
        [] if !options.as_lines => return Err(origin.fault("it is empty")),
        [only] if !options.as_lines || only.items().is_some_and(holds_records) => {
            documents.pop().unwrap_or_default()
        }
        _ => Json::Array(documents.into()),
    };
    let document = options.at.as_ref().map_or(Ok(&whole), |path| descend(&whole, path, origin))?;
    let (layout, is_ambiguous) =
        options.layout.map_or_else(|| Layout::detect(document), |layout| (layout, false));
    if is_ambiguous {
        origin.notice("the outer keys were taken for columns; `layout: \"index\"` makes them rows");
    }
    match layout.grid(document) {
        Some(grid) => take(Contents::Table(table(&grid, &Rules::new(options.common), origin)?)),
        None if layout != Layout::Plain => Err(origin
            .fault(format!("it is not a table in the `{}` layout", layout.name()))
            .with_help("`layout: \"plain\"` reads it as maps and vectors")),
        None if options.common.columns.is_some()
            || !matches!(options.common.types, Types::Guessed) =>
        {
            Err(origin
                .fault("it is not a table, so it has no columns to choose or to type")
                .with_help("`at:` names the key that holds the table"))
        }
        None => {
            let mut losses = Losses::default();
            losses.look_in(document);
            losses.report(origin);
            take(Contents::Document(document))
        }
    }
}

/// Whether the text is a single object that is no table and holds none, as JSON Lines with one
/// row is. A record is short, so a long text is not parsed to find out.
pub fn is_one_record(text: &str) -> bool {
    const LONGEST: usize = 1 << 20;
    if text.len() > LONGEST || !text.trim_start().starts_with('{') {
        return false;
    }
    let mut trial = Origin::new("", "row");
    let text = parse::prepared(text, &mut trial);
    let documents = parse::parse(&text, &trial).unwrap_or_default();
    let [only] = documents.as_slice() else { return false };
    let holds_records = |(_, field): &(_, Json)| {
        field.items().is_some_and(|items| items.iter().any(|item| item.entries().is_some()))
    };
    Layout::detect(only).0 == Layout::Plain
        && !only.entries().into_iter().flatten().any(holds_records)
}

/// A key may itself hold dots, so the longest that fits is followed.
fn descend<'a>(document: &'a Json<'a>, path: &str, origin: &Origin) -> Outcome<&'a Json<'a>> {
    let child =
        |key: &str| document.get(key).or_else(|| document.items()?.get(key.parse::<usize>().ok()?));
    if let Some(found) = child(path) {
        return Ok(found);
    }
    let mut splits = path.rmatch_indices('.').map(|(dot, _)| (&path[..dot], &path[dot + 1..]));
    if let Some((found, rest)) = splits.find_map(|(key, rest)| Some((child(key)?, rest))) {
        return descend(found, rest, origin);
    }
    let fault = origin.fault(format!("it has no key `{path}`, which `at:` names"));
    let keys = || document.entries().into_iter().flatten().map(|(key, _)| &**key);
    Err(match keys().next() {
        Some(_) => fault.with_help(format!("it has {}", listed(keys()))).suggesting(path, keys()),
        None => fault,
    })
}

fn table<'a>(grid: &'a Grid<'a>, rules: &Rules, origin: &mut Origin) -> Outcome<Batch<'a>> {
    let labels: Option<Sparse> = grid.labels.as_ref().map(|it| it.iter().enumerate().collect());
    let columns = grid.columns.iter().map(|(name, cells)| (name.clone(), cells));
    let (written, columns): (Vec<_>, Vec<_>) =
        labels.iter().map(|labels| ("index".to_owned(), labels)).chain(columns).unzip();
    let names = names::unique_keys(&written, origin);
    let chosen = rules.options.select(&names, origin)?;
    let filled: usize = chosen.iter().map(|&position| columns[position].len()).sum();
    if let Some(limit) = sparseness(grid.height.saturating_mul(chosen.len()), filled) {
        return Err(origin
            .fault(format!(
                "its records share few keys, and would make {} columns: {limit}",
                chosen.len()
            ))
            .with_help("choose some with `columns:`, or read maps with `layout: \"plain\"`"));
    }
    let (rows, mut losses): (Vec<_>, _) = ((1..=grid.height).collect(), Losses::default());
    let are_text =
        Vec::from_iter(chosen.iter().map(|&at| is_text(columns[at], &names[at], &rules.options)));
    let typed = chosen.iter().zip(&are_text).filter(|(_, is_text)| !**is_text);
    let strings = typed.map(|(&at, _)| columns[at].iter().filter_map(|(_, cell)| cell.as_text()));
    let marks = Marks::proven_by(strings, rules);
    let mut column = |(position, is_text): (usize, bool)| {
        let (name, present) = (names[position].as_str(), columns[position]);
        let mut cells = vec![Datum::Null; grid.height];
        present.iter().for_each(|&(row, cell)| cells[row] = datum(cell));
        if !present.iter().all(|(_, cell)| cell.is_scalar()) {
            present.iter().for_each(|(_, cell)| losses.look_in(cell));
            return Ok((name.into(), Column::Any(cells)));
        }
        let tagged = TaggedCells { name, cells: &cells, lines: &rows, is_quoted: true, marks };
        let column = match is_text {
            true => tagged.text_column(rules, origin),
            false => tagged.column(rules, origin),
        };
        Ok((name.into(), column?))
    };
    let columns = chosen.into_iter().zip(are_text).map(&mut column).collect::<Outcome<Vec<_>>>()?;
    losses.report(origin);
    Batch::new(columns)
}

/// JSON has numbers and Bools of its own, so a column of strings is text, unless it holds dates
/// or an option says that it may be something else.
fn is_text(cells: &Sparse, name: &str, options: &ReadOptions) -> bool {
    let may_be_date = |text: &str| is_missing_marker(text) || is_date(text);
    let texts = || cells.iter().filter_map(|(_, cell)| cell.as_text()).map(str::trim);
    let may_be_dates = texts().all(may_be_date) && texts().any(is_date);
    texts().next().is_some()
        && cells.iter().all(|(_, cell)| matches!(cell, Json::Text(_) | Json::Null))
        && options.asked_type(name).is_none()
        && options.decimal.is_none()
        && !may_be_dates
        && !options.date_format.as_ref().is_some_and(|format| {
            texts().any(|text| crate::dates::parse_with(format, text.as_bytes()).is_some())
        })
}

fn datum<'a>(json: &'a Json<'a>) -> Datum<'a> {
    match json {
        Json::Null => Datum::Null,
        Json::Bool(truth) => Datum::Bool(*truth),
        Json::Int(int) => Datum::Int(*int),
        Json::Float(float) => Datum::Float(*float),
        Json::Wide(digits) => Datum::Text(Cow::Borrowed(digits)),
        Json::Text(text) => Datum::Text(Cow::Borrowed(text)),
        Json::Array(items) => Datum::List(items.iter().map(datum).collect()),
        Json::Object(entries) => Datum::Record(
            entries.iter().map(|(key, field)| (Cow::Borrowed(&**key), datum(field))).collect(),
        ),
    }
}

/// What maps and vectors will not be able to keep of a document as it was written.
#[derive(Default)]
struct Losses<'a> {
    wide_number: Option<&'a str>,
    repeated_key: Option<&'a str>,
}

impl<'a> Losses<'a> {
    fn look_in(&mut self, json: &'a Json<'a>) {
        /// Among so few keys, comparing each pair is faster than hashing.
        const FEW_KEYS: usize = 16;
        match json {
            Json::Wide(digits) => self.wide_number = Some(digits),
            Json::Array(items) => items.iter().for_each(|item| self.look_in(item)),
            Json::Object(entries) => {
                let mut seen = HashSet::default();
                for (position, (key, field)) in entries.iter().enumerate() {
                    let is_repeated = match entries.len() {
                        ..=FEW_KEYS => entries[..position].iter().any(|(other, _)| other == key),
                        _ => !seen.insert(key),
                    };
                    if is_repeated {
                        self.repeated_key.get_or_insert(key);
                    }
                    self.look_in(field);
                }
            }
            _ => {}
        }
    }

    fn report(self, origin: &mut Origin) {
        if let Some(digits) = self.wide_number.map(shown) {
            origin.notice(format!("whole numbers past 64 bits, like {digits}, were read as text"));
        }
        if let Some(key) = self.repeated_key.map(shown) {
            origin.notice(format!("an object repeats the key {key}, and its last value was kept"));
        }
    }
}

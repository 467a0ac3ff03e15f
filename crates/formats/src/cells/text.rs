//! A column of text: its dictionary, what `NA` means in it, and whether it was meant as numbers.

use std::borrow::Cow;

use jme_columns::{Code, Column, Dictionary, Nullable, Texts, reserve_forecast};

use super::numbers::{self, Number};
use super::reading::{READINGS, Reading};
use super::words::{BARE_NA, Words};
use super::{Quoting, Rules, Witness, is_code, trimmed, unguarded};

#[derive(Default)]
pub struct TextColumn {
    codes: Vec<Code>,
    dictionary: Dictionary,
    /// The line that each text of the dictionary was first seen on.
    lines: Vec<usize>,
    /// For each worker, the column's code for each of that worker's codes.
    translations: Vec<Vec<Code>>,
    /// How often each text occurs in the rows that have been taken out, and a few of those rows.
    taken_counts: Vec<usize>,
    taken_sample: Vec<Code>,
    pub first_bare_na: Option<usize>,
    pub first_guarded: Option<Witness>,
}

/// Why a column that is mostly values is text.
pub enum Obstacle {
    /// The cell does not fit the reading that most cells do.
    Stray(Witness, Reading),
    TooLong(Witness),
    /// The cell has its sign where accounts put it, as in `(12.00)`.
    Accounting(Witness),
}

impl TextColumn {
    pub fn height(&self) -> usize {
        self.codes.len()
    }

    pub fn add_nulls(&mut self, count: usize) {
        self.codes.resize(self.height() + count, Code::NULL);
    }

    /// Adds the cells that a worker read, translating its codes into the column's own.
    pub fn add(&mut self, words: &Words, forecast: usize, worker: usize, rules: &Rules) {
        reserve_forecast(&mut self.codes, forecast);
        if self.translations.len() <= worker {
            self.translations.resize(worker + 1, Vec::new());
        }
        let translation = &mut self.translations[worker];
        translation.truncate(words.known);
        for (written, line) in words.new_texts() {
            let bare = unguarded(written).filter(|_| rules.unguards);
            if bare.is_some() {
                self.first_guarded.get_or_insert_with(|| Witness { text: written.into(), line });
            }
            let code = self.dictionary.intern(bare.unwrap_or(written));
            if code.0 as usize == self.lines.len() {
                self.lines.push(line);
            }
            translation.push(code);
        }
        let translate = |&code: &Code| translation.get(code.0 as usize).copied().unwrap_or(code);
        self.codes.extend(words.codes.iter().map(translate));
        self.first_bare_na = self.first_bare_na.or(words.first_bare_na);
    }

    /// Whether the texts are like `DE` and `ZA`, among which `NA` is Namibia or North America.
    pub fn holds_codes(&self, rules: &Rules) -> bool {
        // In a file that quotes its text, an `NA` that was a code would have had quotes too.
        rules.quoting == Quoting::Text
            && self.dictionary.texts().all(is_code)
            && self.dictionary.texts().any(|text| text.len() == 2)
            && ["NA", "YES"].iter().all(|text| self.dictionary.find(text).is_none())
    }

    /// An `NA` whose quotes may mean nothing, since the file quotes every cell.
    pub fn quoted_na(&self, rules: &Rules) -> Option<Witness> {
        let is_in_doubt = rules.quoting == Quoting::Habit
            && rules.separator.is_some()
            && rules.options.na.is_none();
        let code = self.dictionary.find("NA").filter(|_| is_in_doubt)?;
        Some(Witness { text: "NA".into(), line: self.lines[code.0 as usize] })
    }

    /// A text that differs from another only by the spaces around it, and so splits a group.
    pub fn spaced_twin(&self) -> Option<Witness> {
        self.dictionary.texts().zip(&self.lines).find_map(|(text, &line)| {
            let bare = trimmed(text);
            let has_twin =
                (1..text.len()).contains(&bare.len()) && self.dictionary.find(bare).is_some();
            has_twin.then(|| Witness { text: bare.into(), line })
        })
    }

    pub fn obstacle(&self, rules: &Rules) -> Option<Obstacle> {
        let format = rules.options.date_format.as_deref();
        let fits = |reading: Reading, text: &str| match reading.mark() {
            Some(mark) => numbers::parse_amount(text, mark).is_some(),
            None => reading.value(text, format).is_some(),
        };
        let readings = || READINGS.into_iter().filter(|reading| reading.is_allowed(rules));
        let texts = || self.dictionary.texts().map(trimmed);
        // Most columns of text are dismissed by a few of their cells.
        let spread =
            self.codes.iter().step_by(self.codes.len() / 1000 + 1).chain(&self.taken_sample);
        let mut probes = spread.filter_map(|&code| self.dictionary.text(code)).peekable();
        if probes.peek().is_some()
            && !probes.any(|text| readings().any(|reading| fits(reading, trimmed(text))))
        {
            return None;
        }
        let counts = self.counted(self.taken_counts.clone());
        let present =
            || texts().zip(&counts).enumerate().filter(|each| !rules.is_missing(each.1.0));
        let total: usize = present().map(|(_, (_, count))| count).sum();
        let mut best = (0, Reading::Nothing);
        for reading in readings().filter(|reading| !matches!(reading, Reading::Int(_))) {
            let (mut fitting, mut others) = (0, 0);
            for (_, (text, count)) in present() {
                *(if fits(reading, text) { &mut fitting } else { &mut others }) += count;
                if others * 2 > total || total - others <= best.0 {
                    break;
                }
            }
            if fitting * 2 >= total && fitting > best.0 {
                best = (fitting, reading);
            }
        }
        let (1.., reading) = best else { return None };
        let first = |is_it: &dyn Fn(&str) -> bool| {
            let (code, (text, _)) = present().find(|(_, (text, _))| is_it(text))?;
            Some(Witness { text: text.into(), line: self.lines[code] })
        };
        let number = |text: &str| numbers::parse(text, reading.mark()?);
        if first(&|text| matches!(number(text), Some(Number::Code(_)))).is_some() {
            // Postcodes and the like are rightly text; a padded stray among them is no news.
            return None;
        }
        let amount = |text: &str| numbers::parse_accounting(text, reading.mark()?);
        let is_sum =
            |text: &str| number(text).is_some() || matches!(amount(text), Some(Number::Real(_)));
        if reading.mark().is_some() && first(&is_sum).is_none() {
            // With nothing but `(1)` and `(2)`, they are labels.
            return None;
        }
        let stray = first(&|text| !fits(reading, text)).map(|cell| Obstacle::Stray(cell, reading));
        let is_long = |text: &str| matches!(number(text), Some(Number::Long(_)));
        stray
            .or_else(|| first(&is_long).map(Obstacle::TooLong))
            .or_else(|| first(&|text| amount(text).is_some()).map(Obstacle::Accounting))
    }

    /// Adds the rows that it holds to the count of each text.
    fn counted(&self, mut counts: Vec<usize>) -> Vec<usize> {
        counts.resize(self.lines.len(), 0);
        for code in &self.codes {
            if let Some(count) = counts.get_mut(code.0 as usize) {
                *count += 1;
            }
        }
        counts
    }

    /// Gives up the rows, and keeps what has been learnt from them.
    pub fn take_rows(&mut self, keeps_na: bool) -> Column<'static> {
        let counts = std::mem::take(&mut self.taken_counts);
        self.taken_counts = self.counted(counts);
        self.taken_sample.extend(self.codes.iter().step_by(self.codes.len() / 16 + 1));
        let (codes, first_bare_na) = (std::mem::take(&mut self.codes), self.first_bare_na);
        if keeps_na || self.dictionary.len() <= codes.len() {
            return Self {
                codes,
                dictionary: self.dictionary.clone(),
                first_bare_na,
                ..Self::default()
            }
            .into_column(keeps_na);
        }
        // Copying a dictionary that grows with the file would take quadratic time.
        Column::Texts(
            Texts { codes: codes.into(), dictionary: Cow::Borrowed(&self.dictionary) }.compacted(),
        )
    }

    pub fn into_column(mut self, keeps_na: bool) -> Column<'static> {
        if self.first_bare_na.is_some() {
            let meaning = if keeps_na { self.dictionary.intern("NA") } else { Code::NULL };
            self.codes.iter_mut().filter(|code| **code == BARE_NA).for_each(|code| *code = meaning);
        }
        Column::Texts(Texts::new(self.codes, self.dictionary))
    }
}

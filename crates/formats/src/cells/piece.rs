//! A run of one column's cells, read by the first reading that fits them all.

use jme_columns::{Column, Date, Nullable, Truth};

use super::dates::{self, Form};
use super::lists::Lists;
use super::numbers::{self, MOST_EXACT, Mark, Number};
use super::reading::{Plan, Reading, parse_bool};
use super::words::{Interner, Words};
use super::{Cell, Cells, Rules, Witness, trimmed};

pub struct Piece {
    /// Of the readings that failed, take the one that got furthest. This is the cell that it failed
    /// on.
    pub(super) misfit: Option<Witness>,
    /// `None` if the plan allows no reading that fits.
    pub(super) read: Option<(Reading, Values, Evidence)>,
}

pub(super) enum Values {
    Typed(Column<'static>),
    /// Text, in codes that only the worker that read it knows the meaning of.
    Words(Words),
}

/// What the cells showed, besides their values.
#[derive(Default)]
pub(super) struct Evidence {
    /// A value without quotes.
    pub has_bare_value: bool,
    /// A value in quotes that it could have done without.
    pub has_needless_quotes: bool,
    /// A missing cell in quotes.
    pub has_quoted_gap: bool,
    /// A missing cell that might not be missing in a column of text.
    pub has_marker: bool,
    pub has_capital_infinity: bool,
    /// A cell does not fit the [rival](Reading::rival) reading, or there is no rival.
    pub rules_out_rival: bool,
    /// The first cell that the rival reading gives another value.
    pub disputed: Option<Witness>,
    pub lists: Lists,
    /// The first whole number that was rounded, or date whose century was assumed.
    pub inexact: Option<Witness>,
    /// The rows that hold the smallest Int, which unboxed storage takes for `null`.
    pub smallest_ints: Vec<usize>,
}

impl Evidence {
    pub fn absorb(&mut self, later: Self, rows_before: usize) {
        self.has_bare_value |= later.has_bare_value;
        self.has_needless_quotes |= later.has_needless_quotes;
        self.has_quoted_gap |= later.has_quoted_gap;
        self.has_marker |= later.has_marker;
        self.has_capital_infinity |= later.has_capital_infinity;
        self.rules_out_rival |= later.rules_out_rival;
        self.disputed = self.disputed.take().or(later.disputed);
        self.lists.absorb(later.lists);
        self.inexact = self.inexact.take().or(later.inexact);
        self.smallest_ints.extend(later.smallest_ints.iter().map(|row| rows_before + row));
    }

    /// Compares the value of a cell with the one that the rival reading gives it.
    #[inline(always)]
    fn weigh<T: PartialEq>(&mut self, cell: Cell, value: T, rival: impl FnOnce() -> Option<T>) {
        if !self.rules_out_rival {
            match rival() {
                None => self.rules_out_rival = true,
                Some(other) if other != value => keep_first(&mut self.disputed, cell),
                Some(_) => {}
            }
        }
    }
}

fn keep_first(witness: &mut Option<Witness>, cell: Cell) {
    witness.get_or_insert_with(|| Witness::of(cell));
}

impl Piece {
    pub fn read<'a>(
        cells: impl Cells<'a>,
        plan: Plan,
        rules: &Rules,
        interner: &mut Interner,
    ) -> Self {
        let mut misfit: Option<Witness> = None;
        for reading in plan.candidates(rules) {
            let is_guess = plan.asked_type.is_none() && rules.options.decimal.is_none();
            // A run of missing cells rules out nothing about the cells that follow it.
            let is_empty = reading == Reading::Nothing;
            let evidence = Evidence {
                rules_out_rival: !is_empty && reading.rival(rules).is_none(),
                lists: Lists::new(
                    is_empty
                        || is_guess && !plan.is_final && reading == Reading::Float(Mark::Comma),
                ),
                ..Evidence::default()
            };
            let mut attempt = Attempt { rules, is_asked_for: plan.asked_type.is_some(), evidence };
            match attempt.read(cells.clone(), reading, interner) {
                Ok(values) => {
                    return Self { misfit, read: Some((reading, values, attempt.evidence)) };
                }
                Err(cell) if misfit.as_ref().is_none_or(|known| known.line < cell.line) => {
                    misfit = Some(Witness::of(cell));
                }
                Err(_) => {}
            }
        }
        Self { misfit, read: None }
    }
}

struct Attempt<'a> {
    rules: &'a Rules,
    /// `types:` chose the type, so `007` is 7, `(5)` is -5, `2.0` an Int and `1` a Bool.
    is_asked_for: bool,
    evidence: Evidence,
}

impl Attempt<'_> {
    /// Fails with the first cell that does not fit.
    fn read<'a, C: Cells<'a>>(
        &mut self,
        cells: C,
        reading: Reading,
        interner: &mut Interner,
    ) -> Result<Values, Cell<'a>> {
        Ok(Values::Typed(match reading {
            Reading::Nothing => {
                Column::Nulls(self.fill::<_, Truth>(cells, |_, _, _| None, |_, _, _| ())?.len())
            }
            Reading::Bool => {
                self.fill(cells, |this, cell, _| this.bool(cell), |_, _, _| ())?.into()
            }
            Reading::Int(mark) => Column::from(self.fill(
                cells,
                |this, cell, row| {
                    this.int(cell, row, mark).map(|int| this.unless_marker(int, int as f64))
                },
                |_, cells, values| cells.take_short(values, mark),
            )?),
            Reading::Float(mark) => Column::from(self.fill(
                cells,
                |this, cell, _| this.float(cell, mark).map(|real| this.unless_marker(real, real)),
                // While the other decimal mark is still possible, even a plain cell is evidence,
                // because `1.234` may be over a thousand.
                |evidence, cells, values| {
                    if evidence.rules_out_rival && evidence.lists.are_ruled_out {
                        cells.take_short(values, mark)
                    }
                },
            )?),
            Reading::Date(form) => {
                self.fill(cells, |this, cell, _| this.date(cell, form), |_, _, _| ())?.into()
            }
            Reading::Text => return Ok(Values::Words(interner.read(cells, self.rules))),
        }))
    }

    /// Reads every cell with `parse`. Between two cells, `fast_path` may take a run of those that
    /// would add nothing to the evidence.
    #[inline(never)]
    fn fill<'a, C: Cells<'a>, T: Nullable>(
        &mut self,
        mut cells: C,
        parse: impl Fn(&mut Self, Cell, usize) -> Option<T>,
        fast_path: impl Fn(&Evidence, &mut C, &mut Vec<T>),
    ) -> Result<Vec<T>, Cell<'a>> {
        let mut values = Vec::with_capacity(cells.size_hint().0);
        // The usual markers fit no reading, so they are looked for only after a cell fails to
        // parse. One like `na: -999` does fit, and must be looked for first.
        let has_own_markers = self.rules.options.na.is_some();
        while let Some(written) = cells.next() {
            let cell = Cell { text: trimmed(written.text), ..written };
            let is_gap =
                cell.text.is_empty() || has_own_markers && self.rules.is_missing(cell.text);
            if !is_gap && let Some(value) = parse(self, cell, values.len()) {
                if !self.evidence.has_bare_value {
                    let needs_quotes = |separator| written.text.as_bytes().contains(&separator);
                    self.evidence.has_bare_value = !cell.is_quoted;
                    self.evidence.has_needless_quotes |=
                        !self.rules.separator.is_some_and(needs_quotes);
                }
                values.push(value);
                if self.evidence.has_bare_value && !has_own_markers && written.text.len() <= 16 {
                    fast_path(&self.evidence, &mut cells, &mut values);
                }
            } else if self.rules.is_missing(cell.text) {
                self.evidence.has_quoted_gap |= cell.is_quoted;
                self.evidence.has_marker |= cell.is_quoted || !written.text.is_empty();
                values.push(T::NULL);
            } else {
                return Err(cell);
            }
        }
        Ok(values)
    }

    #[inline(always)]
    fn unless_marker<T: Nullable>(&self, value: T, number: f64) -> T {
        if self.rules.options.na_numbers.contains(&number) { T::NULL } else { value }
    }

    fn bool(&self, cell: Cell) -> Option<Truth> {
        let spelled = || match cell.text.to_ascii_lowercase().as_str() {
            "1" | "t" | "y" | "yes" => Some(true),
            "0" | "f" | "n" | "no" => Some(false),
            _ => None,
        };
        parse_bool(cell.text).or_else(|| self.is_asked_for.then(spelled)?).map(Truth::from)
    }

    #[inline(always)]
    fn number(&self, cell: Cell, mark: Mark) -> Option<Number> {
        match numbers::parse(cell.text, mark) {
            None if self.is_asked_for => numbers::parse_accounting(cell.text, mark),
            number => number,
        }
    }

    #[inline(always)]
    fn int(&mut self, cell: Cell, row: usize, mark: Mark) -> Option<i64> {
        match numbers::parse_plain(cell.text.as_bytes(), mark) {
            Some(Number::Whole(whole)) => Some(whole),
            _ => self.unusual_int(cell, row, mark),
        }
    }

    fn unusual_int(&mut self, cell: Cell, row: usize, mark: Mark) -> Option<i64> {
        let is_whole = |real: f64| real.fract() == 0.0 && real.abs() < MOST_EXACT as f64;
        let whole = match self.number(cell, mark)? {
            Number::Whole(whole) => whole,
            Number::Real(real) if self.rules.options.na_numbers.contains(&real) => {
                return Some(i64::NULL);
            }
            _ if !self.is_asked_for => return None,
            Number::Real(real) | Number::Code(real) if is_whole(real) => real as i64,
            _ => cell.text.parse().ok()?,
        };
        if whole.is_null() {
            self.evidence.smallest_ints.push(row);
        }
        self.weigh_number(cell, whole as f64, mark);
        Some(whole)
    }

    #[inline(always)]
    fn float(&mut self, cell: Cell, mark: Mark) -> Option<f64> {
        let Some(number) = self.number(cell, mark) else { return self.capital_infinity(cell) };
        let real = match number {
            Number::Real(real) => real,
            Number::Whole(whole) => {
                let is_rounded =
                    whole.unsigned_abs() > MOST_EXACT && whole as f64 as i128 != i128::from(whole);
                if is_rounded && !self.is_asked_for {
                    keep_first(&mut self.evidence.inexact, cell);
                }
                whole as f64
            }
            Number::Code(real) | Number::Long(real) => self.is_asked_for.then_some(real)?,
        };
        self.weigh_number(cell, real, mark);
        if !self.evidence.lists.are_ruled_out {
            self.evidence.lists.weigh(cell, self.rules.separator);
        }
        Some(real)
    }

    /// Data loggers write `INF`. It is also a word, so it is a number only among other numbers.
    fn capital_infinity(&mut self, cell: Cell) -> Option<f64> {
        let infinity = match cell.text {
            "INF" | "+INF" => f64::INFINITY,
            "-INF" => f64::NEG_INFINITY,
            _ => return None,
        };
        self.evidence.has_capital_infinity = true;
        Some(infinity)
    }

    #[inline(always)]
    fn weigh_number(&mut self, cell: Cell, value: f64, mark: Mark) {
        let rival = || numbers::parse_amount(cell.text, mark.other()).map(Number::to_float);
        self.evidence.weigh(cell, value, rival);
    }

    #[inline(always)]
    fn date(&mut self, cell: Cell, form: Form) -> Option<Date> {
        // `%Y%m%d` would read nearly any count as a date.
        let is_count =
            || cell.text.len() < 8 && cell.text.bytes().all(|byte| byte.is_ascii_digit());
        if form == Form::Given && !self.is_asked_for && is_count() {
            return None;
        }
        let parsed = dates::parse(cell.text, form, self.rules.options.date_format.as_deref())?;
        if parsed.has_short_year {
            keep_first(&mut self.evidence.inexact, cell);
        }
        if let Form::DayFirst(gap) = form {
            self.evidence
                .weigh(cell, parsed, || dates::parse(cell.text, Form::MonthFirst(gap), None));
        }
        Some(parsed.date)
    }
}

//! Joins a column's pieces, decides what they leave open, and says what it assumed.
//!
//! Each pass over a file fills the builders with pieces. At its end [`settle`] either accepts a
//! builder's reading, or moves it to a later one and empties it for another pass. `messages` words
//! the errors and notices, and `early` hands on rows while a pass is still going.

mod early;
mod messages;
mod store;
mod verdict;

use early::Handed;
use jme_base::Outcome;
use jme_columns::{Column, DateKind, Datum, check_length};
use messages::Matter;
use store::Store;
pub use verdict::{settle, settle_among};

use super::dates::Form;
use super::piece::{Evidence, Piece, Values};
use super::reading::{Plan, Reading};
use super::{Convention, Rules, Witness};
use crate::dates::kind_of_format;
use crate::origin::Origin;

pub struct ColumnBuilder {
    pub name: String,
    plan: Plan,
    state: State,
    store: Store,
    /// How many rows it has taken in this pass. A stale column drops its store, but not this.
    height: usize,
    /// What has left the store already in this pass.
    handed: Option<Handed>,
    /// How many rows to make room for.
    expected_height: usize,
    evidence: Evidence,
    /// The cell that last moved the reading on.
    misfit: Option<Witness>,
    /// A date that made the column text, since nothing tells its day from its month.
    unsettled_date: Option<Witness>,
    /// A cell like `1,2` that made the column text, since the file's decimal mark is the point.
    list: Option<Witness>,
    /// A cell like `1,2` is beyond doubt a number, since the file's decimal mark is the comma.
    trusts_commas: bool,
    /// A cell like `1.234` is beyond doubt, since nothing hints at a decimal comma.
    trusts_points: bool,
    /// Whether a bare `NA` is text. It is decided once, so that it holds for every batch of rows.
    keeps_na: Option<bool>,
    /// What the files that are read with this one have proved.
    convention: Option<Convention>,
    /// The kind that is common to its dates so far. It outlasts a pass, so that the next one has it
    /// right from the first batch.
    date_kind: DateKind,
    /// The matters that have had their notice.
    reported: Vec<Matter>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Filling,
    /// Its pieces disagree, so it must be read again.
    Stale,
    Full,
}

impl ColumnBuilder {
    pub fn new(name: &str, rules: &Rules) -> Self {
        let asked_type = rules.options.asked_type(name);
        let mut plan = Plan { reading: Reading::Nothing, asked_type, is_final: false };
        let convention = rules.options.conventions.get(name).copied();
        let first = plan.candidates(rules).next();
        plan.reading =
            first.filter(|_| !convention.is_some_and(Convention::is_text)).unwrap_or(Reading::Text);
        Self {
            name: name.into(),
            plan,
            state: State::Filling,
            store: Store::default(),
            height: 0,
            handed: None,
            expected_height: 0,
            evidence: Evidence::default(),
            misfit: None,
            unsettled_date: None,
            list: None,
            trusts_commas: false,
            trusts_points: false,
            keeps_na: (convention == Some(Convention::Codes)).then_some(true),
            convention,
            date_kind: DateKind::default(),
            reported: Vec::new(),
        }
    }

    /// How to read its next cells, unless it has no use for them in this pass.
    pub fn plan(&self) -> Option<Plan> {
        match (self.state, self.plan.reading) {
            (State::Full, _) | (State::Stale, Reading::Text) => None,
            _ => Some(self.plan),
        }
    }

    pub fn expect_height(&mut self, rows: usize) {
        self.expected_height = rows;
    }

    /// Whether `date_format:` reads it.
    pub fn has_given_format(&self) -> bool {
        self.plan.reading == Reading::Date(Form::Given)
    }

    /// Takes the next piece. `worker` tells apart the interners that pieces were read with.
    pub fn add(
        &mut self,
        piece: Piece,
        worker: usize,
        rules: &Rules,
        origin: &Origin,
    ) -> Outcome<()> {
        let Some((reading, values, evidence)) = piece.read else {
            return Err(self.misfit_fault(self.misfit.as_ref().or(piece.misfit.as_ref()), origin));
        };
        let (current, height) = (self.plan.reading, self.height);
        let is_compatible = match (current, reading) {
            (Reading::Nothing, Reading::Text) => !self.evidence.has_marker,
            (Reading::Text, Reading::Nothing) => !evidence.has_marker,
            (Reading::Nothing, _) | (_, Reading::Nothing) => true,
            _ => current == reading || height == 0 && current.rank() < reading.rank(),
        };
        if current.rank() < reading.rank() {
            self.plan.reading = reading;
            self.misfit = piece.misfit.filter(|_| height > 0);
        }
        if let Values::Typed(Column::Dates(_, kind)) = values {
            self.date_kind = self.date_kind.common(kind);
        }
        if !is_compatible {
            (self.state, self.store) = (State::Stale, Store::default());
        }
        if self.state == State::Filling {
            self.evidence.absorb(evidence, height);
            self.store.append(values, self.expected_height, worker, rules);
            self.height = self.handed_height() + self.store.height();
            check_length(self.store.height() as u128)?;
        }
        Ok(())
    }

    /// Empties it for another pass. It remembers the reading that it has reached.
    pub fn restart(&mut self) {
        (self.state, self.store, self.height) = (State::Filling, Store::default(), 0);
        (self.evidence, self.handed) = (Evidence::default(), None);
    }

    /// Hands on the rows of a settled column. Any more rows must be of the same type.
    pub fn finish(&mut self, rules: &Rules, origin: &mut Origin) -> Column<'static> {
        self.report_values(origin);
        origin.findings.extend(self.finding(rules).map(|finding| (self.name.clone(), finding)));
        let mut column = match std::mem::take(&mut self.store) {
            Store::Typed(column) => column,
            Store::Texts(texts) => {
                let keeps_na = *self.keeps_na.get_or_insert_with(|| texts.holds_codes(rules));
                self.report_texts(&texts, keeps_na, rules, origin);
                texts.into_column(keeps_na)
            }
        };
        if !self.evidence.smallest_ints.is_empty() {
            let mut cells: Vec<_> = column.iter().map(Datum::into_owned).collect();
            self.evidence.smallest_ints.iter().for_each(|&row| cells[row] = Datum::Int(i64::MIN));
            column = Column::Any(cells);
        }
        self.give_kind(&mut column, rules);
        (self.plan.is_final, self.misfit) = (true, None);
        self.restart();
        column
    }

    /// Gives some of its dates the kind of them all. A format decides even if no cell is filled.
    fn give_kind(&self, rows: &mut Column, rules: &Rules) {
        let format = rules.options.date_format.as_deref().filter(|_| self.has_given_format());
        rows.widen_dates(format.map_or(self.date_kind, kind_of_format));
    }
}

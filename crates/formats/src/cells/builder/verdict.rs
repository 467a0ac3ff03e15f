//! What can be decided only when every cell has been seen: the meaning of quotes, and the
//! choice between two readings that both fit.

use jme_base::Outcome;

use super::store::Store;
use super::{ColumnBuilder, State};
use crate::cells::dates::Form;
use crate::cells::reading::Reading;
use crate::cells::{Convention, Finding, Mark, Marks, Plan, Quoting, Rules, Witness};
use crate::origin::Origin;

/// Ends a pass over the cells. Gives whether every column is complete; if not, those that have
/// a [`ColumnBuilder::plan`] need all of their cells again.
pub fn settle(columns: &mut [ColumnBuilder], rules: &Rules, origin: &Origin) -> Outcome<bool> {
    settle_among(columns, Marks::default(), rules, origin)
}

/// As [`settle`], for some of a file's columns. `others` is what the rest of them prove.
pub fn settle_among(
    columns: &mut [ColumnBuilder],
    others: Marks,
    rules: &Rules,
    origin: &Origin,
) -> Outcome<bool> {
    let is_proven = |mark| columns.iter().any(|column| column.proven_mark() == Some(mark));
    let has_points = others.has_points || is_proven(Mark::Point);
    let has_commas = others.has_commas || is_proven(Mark::Comma);
    // Whether `1,2` is a list is judged only by the columns that are numbers beyond doubt.
    let is_certain = |mark| {
        columns.iter().any(|column| {
            column.proven_mark() == Some(mark)
                && column.evidence.lists.witness().is_none()
                && !column.is_quoted_text(rules)
        })
    };
    let has_certain_points = others.has_points || is_certain(Mark::Point);
    let has_certain_commas = others.has_certain_commas || is_certain(Mark::Comma);
    // Semicolons are what a spreadsheet falls back on where the comma is the decimal mark.
    let hints_at_commas = has_commas || rules.separator == Some(b';') && !has_points;
    // A stale column's evidence is partial, and the others' verdicts may rest on it.
    let can_judge = columns.iter().all(|column| column.state != State::Stale);
    for column in columns.iter_mut() {
        column.trusts_points = !hints_at_commas;
        let is_hinted = rules.separator == Some(b';') && !column.evidence.lists.has_trailing_zero;
        column.trusts_commas = !has_certain_points && (has_certain_commas || is_hinted);
        let list =
            column.evidence.lists.witness().filter(|_| {
                has_certain_points && !has_certain_commas && !column.is_quoted_text(rules)
            });
        // A hint of decimal commas is enough to read `1,234` as a fraction, but it takes proof to
        // read `1.234` as over a thousand.
        let has_comma = column.disputed().is_some_and(|cell| cell.text.contains(','));
        let is_shown = has_commas || column.convention == Some(Convention::Decimal(Mark::Comma));
        let prefers_comma = !has_points && (is_shown || hints_at_commas && has_comma);
        if column.state == State::Stale {
            column.restart();
        } else if can_judge && list.is_some() {
            (column.list, column.plan.reading) = (list.cloned(), Reading::Text);
            column.restart();
        } else if can_judge && let Some(reading) = column.verdict(prefers_comma, rules, origin)? {
            column.plan.reading = reading;
            column.restart();
        } else {
            column.state = State::Full;
        }
    }
    Ok(columns.iter().all(|column| column.state == State::Full))
}

impl ColumnBuilder {
    /// A cell that the rival reading, which fits every cell, gives another value.
    pub(super) fn disputed(&self) -> Option<&Witness> {
        self.evidence.disputed.as_ref().filter(|_| !self.evidence.rules_out_rival)
    }

    /// Whether its decimal mark is in doubt, so that the file's other columns have a say in it.
    pub fn depends_on_others(&self) -> bool {
        self.plan.reading.mark().is_some() && self.disputed().is_some()
            || self.evidence.lists.witness().is_some()
    }

    /// The decimal mark that its cells prove.
    fn proven_mark(&self) -> Option<Mark> {
        self.plan.reading.mark().filter(|_| self.evidence.rules_out_rival)
    }

    /// What a settled column has to tell other files, or to learn from them.
    pub(super) fn finding(&self, rules: &Rules) -> Option<Finding> {
        use Convention::{Codes, DayFirst, Decimal, MonthFirst, Text};
        use Finding::{DependsOn, Proves};
        Some(match self.plan.reading {
            _ if self.unsettled_date.is_some() => DependsOn(&[DayFirst, MonthFirst]),
            Reading::Int(Mark::Point) | Reading::Float(Mark::Point)
                if self.disputed().is_some() =>
            {
                DependsOn(&[Decimal(Mark::Comma)])
            }
            Reading::Int(_) | Reading::Float(_) => Proves(Decimal(self.proven_mark()?)),
            Reading::Date(Form::DayFirst(_)) if self.evidence.rules_out_rival => Proves(DayFirst),
            Reading::Date(Form::MonthFirst(_)) => Proves(MonthFirst),
            Reading::Nothing if self.evidence.has_marker => DependsOn(&[Text, Codes]),
            Reading::Text => match &self.store {
                Store::Texts(texts) if texts.holds_codes(rules) => Proves(Codes),
                _ => Proves(Text),
            },
            Reading::Nothing | Reading::Bool | Reading::Date(_) => return None,
        })
    }

    /// Whether its quotes make it text, unless `types:` says otherwise.
    fn is_quoted_text(&self, rules: &Rules) -> bool {
        let reading = self.plan.reading;
        self.plan.asked_type.is_none()
            && match (rules.quoting, reading) {
                (_, Reading::Text) | (Quoting::Habit, _) => false,
                (Quoting::Text, Reading::Nothing) => self.evidence.has_quoted_gap,
                (Quoting::AllButNumbers, _) if reading.mark().is_none() => false,
                _ => {
                    self.evidence.has_needless_quotes
                        && !self.evidence.has_bare_value
                        && !self.has_given_format()
                }
            }
    }

    /// Whether the column holds nothing but `INF`, which is then more likely a word than a number.
    fn has_only_infinities(&self) -> bool {
        self.evidence.has_capital_infinity
            && !self.store.has_finite_float()
            && !self.handed.as_ref().is_some_and(|handed| handed.has_finite_float)
    }

    /// With every cell seen, the reading to change to, if any.
    fn verdict(
        &mut self,
        prefers_comma: bool,
        rules: &Rules,
        origin: &Origin,
    ) -> Outcome<Option<Reading>> {
        let Plan { reading, asked_type, is_final } = self.plan;
        if is_final {
            return Ok(None);
        } else if self.is_quoted_text(rules) || asked_type.is_none() && self.has_only_infinities() {
            return Ok(Some(Reading::Text));
        }
        Ok(match (reading, self.disputed()) {
            (Reading::Date(_), Some(_)) if self.convention == Some(Convention::DayFirst) => None,
            (Reading::Date(_), Some(_)) if self.convention == Some(Convention::MonthFirst) => {
                reading.rival(rules)
            }
            (Reading::Date(_), Some(cell)) if asked_type.is_some() => {
                let (problem, help) = self.day_or_month(cell, origin);
                return Err(origin.fault(problem).with_help(help));
            }
            (Reading::Date(_), Some(cell)) => {
                self.unsettled_date = Some(cell.clone());
                Some(Reading::Text)
            }
            (_, Some(_)) if reading.mark() == Some(Mark::Point) && prefers_comma => {
                let plan = Plan { reading: Reading::Int(Mark::Comma), ..self.plan };
                plan.candidates(rules).next()
            }
            _ => None,
        })
    }
}

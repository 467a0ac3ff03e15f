//! A column's errors and notices.

use jme_base::Fault;
use jme_base::wording::{quote, with_article};
use jme_columns::{ColumnType, Datum};

use super::ColumnBuilder;
use crate::cells::reading::Reading;
use crate::cells::text::{Obstacle, TextColumn};
use crate::cells::{Mark, Rules, Witness, numbers};
use crate::origin::Origin;

/// A column draws one notice on each matter, however many batches it is read in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Matter {
    Type,
    Convention,
    Inexact,
    Na,
    Guard,
    Spaces,
}

impl ColumnBuilder {
    pub(super) fn misfit_fault(&self, cell: Option<&Witness>, origin: &Origin) -> Fault {
        let is_number =
            |mark| cell.is_some_and(|cell| numbers::parse_amount(&cell.text, mark).is_some());
        let wider = match self.plan.reading {
            Reading::Int(mark) if is_number(mark) => ColumnType::Float,
            _ => ColumnType::String,
        };
        let cell = cell.map_or_else(|| "a cell".into(), |cell| cell.shown(origin));
        let start = format!("the column `{}` has {cell}", self.name);
        let wanted = with_article(self.plan.reading.column_type().name());
        let (problem, help) = match (self.plan.reading, self.plan.asked_type) {
            (Reading::Nothing, _) => (
                format!("{start}, but was empty in the first rows, which set its type"),
                format!("give its type from the start, as in {}", self.typed(ColumnType::String)),
            ),
            (_, None) => (
                format!("{start}, which is not {wanted} like the first rows, which set its type"),
                format!(
                    "give its type from the start, as in {}, or name a missing value with `na:`",
                    self.typed(wider)
                ),
            ),
            (_, Some(column_type)) => (
                format!("{start}, which is not {wanted} as `types:` asks"),
                match column_type {
                    ColumnType::Date => {
                        "`date_format:` gives the form, and `na:` names a missing value"
                    }
                    ColumnType::Bool => "`na:` names a missing value",
                    _ => "`decimal:` gives the decimal mark, and `na:` names a missing value",
                }
                .into(),
            ),
        };
        origin.fault(problem).with_help(help)
    }

    /// The option that gives it a type.
    fn typed(&self, column_type: ColumnType) -> String {
        format!("`types: {{{}: \"{}\"}}`", quote(&self.name), column_type.name())
    }

    pub(super) fn day_or_month(&self, cell: &Witness, origin: &Origin) -> (String, String) {
        let gap = cell.text.chars().find(|each| !each.is_ascii_digit()).unwrap_or('/');
        let (date, time) = cell.text.split_once([' ', 'T']).unwrap_or((&cell.text, ""));
        let year =
            if date.rsplit(gap).next().is_some_and(|year| year.len() == 2) { 'y' } else { 'Y' };
        let time = match (time.matches(':').count(), time.ends_with(['M', 'm'])) {
            (0, _) => "",
            (1, false) => " %H:%M",
            (1, true) => " %I:%M %p",
            (_, false) => " %H:%M:%S",
            (_, true) => " %I:%M:%S %p",
        };
        let rest = format!("{gap}%{year}{time}");
        (
            format!(
                "nothing in the column `{}` tells day from month in {}",
                self.name,
                cell.shown(origin)
            ),
            format!("say which with `date_format: \"%d{gap}%m{rest}\"` or `\"%m{gap}%d{rest}\"`"),
        )
    }

    fn notice(&mut self, matter: Matter, text: String, origin: &mut Origin) {
        if !self.reported.contains(&matter) {
            self.reported.push(matter);
            origin.notice(text);
        }
    }

    pub(super) fn report_values(&mut self, origin: &mut Origin) {
        let (name, reading) = (self.name.clone(), self.plan.reading);
        let read_as = |cell: &Witness, origin: &Origin| {
            let amount = || numbers::parse_accounting(&cell.text, reading.mark()?);
            let value = (reading.value(&cell.text, None))
                .or_else(|| amount().map(|amount| Datum::Float(amount.to_float())));
            let value = match value.unwrap_or_default() {
                Datum::Float(float) => {
                    format!("{float:.*}", if float.fract() == 0.0 { 0 } else { 3 })
                }
                value => value.to_string(),
            };
            format!("the column `{name}` has {}, which was read as {value}", cell.shown(origin))
        };
        if let (Some(cell), Some(mark), false) =
            (self.disputed(), reading.mark(), self.plan.is_final)
            && !(self.trusts_points && mark == Mark::Point && !cell.text.contains(','))
        {
            let other = mark.other().character();
            let text =
                format!("{}; `decimal: \"{other}\"` reads it the other way", read_as(cell, origin));
            self.notice(Matter::Convention, text, origin);
        }
        if let Some(cell) = self.evidence.lists.witness().filter(|_| !self.trusts_commas) {
            let text = format!(
                "the column `{name}` has {}, which was read as {}; if it is a list, {} keeps it, \
                 and if not, `decimal: \",\"` says so",
                cell.shown(origin),
                cell.text.replace(',', "."),
                self.typed(ColumnType::String)
            );
            self.notice(Matter::Convention, text, origin);
        }
        if let Some(cell) = &self.evidence.inexact {
            let remedy = match reading {
                Reading::Date(_) => "`date_format:` gives another form".into(),
                _ => format!("{} keeps every digit", self.typed(ColumnType::String)),
            };
            self.notice(Matter::Inexact, format!("{}; {remedy}", read_as(cell, origin)), origin);
        }
    }

    pub(super) fn report_texts(
        &mut self,
        texts: &TextColumn,
        keeps_na: bool,
        rules: &Rules,
        origin: &mut Origin,
    ) {
        let name = self.name.clone();
        if let Some(cell) = &self.unsettled_date {
            let (problem, help) = self.day_or_month(cell, origin);
            self.notice(Matter::Type, format!("{problem}, so it is text; {help}"), origin);
        } else if let Some(cell) = &self.list {
            let text = format!(
                "the column `{name}` is text, because {} looks like a list where other columns \
                 have decimal points; {} reads a decimal comma",
                cell.shown(origin),
                self.typed(ColumnType::Float)
            );
            self.notice(Matter::Type, text, origin);
        } else if self.plan.asked_type.is_none()
            && !self.plan.is_final
            && let Some(obstacle) = texts.obstacle(rules)
        {
            let reason = match obstacle {
                Obstacle::TooLong(cell) => format!(
                    "{} is too large for an Int; {} rounds it",
                    cell.shown(origin),
                    self.typed(ColumnType::Float)
                ),
                Obstacle::Accounting(cell) => format!(
                    "{} has its sign as in a ledger; {} reads `5-` and `(5)` as -5",
                    cell.shown(origin),
                    self.typed(ColumnType::Float)
                ),
                Obstacle::Stray(cell, reading) => {
                    let noun = match reading {
                        Reading::Bool => "a Bool",
                        Reading::Date(_) => "a date",
                        _ => "a number",
                    };
                    // A cell like `$5` holds a value, which making it missing would lose.
                    let holds_number =
                        reading.mark().is_some() && cell.text.contains(char::is_numeric);
                    let remedy = match holds_number {
                        true => "`replace` can mend it for `float`",
                        false => "`na:` makes it missing",
                    };
                    format!(
                        "{} is not {noun} like the others; {remedy}, and {} accepts text",
                        cell.shown(origin),
                        self.typed(ColumnType::String)
                    )
                }
            };
            self.notice(
                Matter::Type,
                format!("the column `{name}` is text, because {reason}"),
                origin,
            );
        }
        if let Some(line) = texts.first_bare_na.filter(|_| keeps_na) {
            let text = format!(
                "`NA` on {} was kept as text, like the other codes in the column `{name}`; \
                 `na: \"NA\"` makes it missing",
                origin.place(line)
            );
            self.notice(Matter::Na, text, origin);
        }
        if let Some(cell) =
            texts.quoted_na(rules).filter(|_| !keeps_na && self.plan.asked_type.is_none())
        {
            let text = format!(
                "{} was kept as text in the column `{name}`, since it is in quotes; \
                 `na: \"NA\"` makes it missing",
                cell.shown(origin)
            );
            self.notice(Matter::Na, text, origin);
        }
        if let Some(cell) = texts.spaced_twin().filter(|_| self.plan.asked_type.is_none()) {
            let text = format!(
                "the column `{name}` has {} with spaces around it, and elsewhere without; \
                 `trim` makes them equal",
                cell.shown(origin)
            );
            self.notice(Matter::Spaces, text, origin);
        }
        if let Some(cell) = &texts.first_guarded {
            let text = format!(
                "the `'` that guards a formula was removed in the column `{name}`, first from {}; \
                 `guard: false` keeps it",
                cell.shown(origin)
            );
            self.notice(Matter::Guard, text, origin);
        }
    }
}

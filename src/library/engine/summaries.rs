//! Plans calls to the library's summaries, such as `mean`, `median` and `height`.
//!
//! Each becomes one or two of the engine's aggregates. The library gives an Int for some groups and
//! a Float for others in two cases, a median of Ints and a sum of nothing, and a count tells which.

use std::rc::Rc;

use jme_columns::engine::{Aggregate, Node, Unary};
use jme_columns::group::Groups;
use jme_columns::{ColumnType, Datum, NO_POSITION};
use jme_vm::value::{Elements, LibraryCall, Table, Tree, Value};

use super::planner::{
    Caveats, Operand, Planned, Planner, Rows, WOULD_REPORT, Walk, failed, shared,
};

#[derive(Clone, Copy, PartialEq)]
enum Summary {
    Length,
    Count,
    CountDistinct,
    Sum,
    Mean,
    Minimum,
    Maximum,
    PositionOfMinimum,
    PositionOfMaximum,
    Variance,
    SampleDeviation,
    PopulationDeviation,
    Median,
    Quantile(f64),
    Any,
    All,
    First,
    Last,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Indexing {
    /// As in `v[i]`.
    Strict,
    /// As in `nth(v, i)`: a negative index counts from the end, and one out of range gives `null`.
    Lenient,
}

/// What a summary is taken of: a column, or those of its rows that a mask picks, as in `.x[.y > 0]`.
struct Subject {
    values: Operand,
    mask: Option<Node>,
}

impl Walk<'_, '_> {
    /// Gives `None` if the function is not a summary.
    pub(super) fn summary(&mut self, call: &LibraryCall) -> Option<Planned<Operand>> {
        use Tree::Constant;
        let (summary, of) = match (call.name.as_str(), &call.arguments[..]) {
            ("height", [Tree::Table]) => return Some(self.planner.count(None).map(groups)),
            ("cov", [x, y]) => return Some(self.of_pairs([x, y], Aggregate::Covariance)),
            ("cor", [x, y, Constant(Value::String(method))]) if method.as_str() == "pearson" => {
                return Some(self.of_pairs([x, y], Aggregate::Correlation));
            }
            ("nth", arguments @ [_, _]) => {
                return Some(self.operands(arguments).and_then(|operands| match operands {
                    Some(operands) => {
                        self.planner.element(&operands[0], &operands[1], Indexing::Lenient)
                    }
                    None => Ok(Operand::Pending),
                }));
            }
            ("count_distinct", [of]) => (Summary::CountDistinct, of),
            ("which_min", [of]) => (Summary::PositionOfMinimum, of),
            ("which_max", [of]) => (Summary::PositionOfMaximum, of),
            ("len", [of]) => (Summary::Length, of),
            ("count", [of]) => (Summary::Count, of),
            ("sum", [of]) => (Summary::Sum, of),
            ("mean", [of]) => (Summary::Mean, of),
            ("min", [of]) => (Summary::Minimum, of),
            ("max", [of]) => (Summary::Maximum, of),
            ("variance", [of]) => (Summary::Variance, of),
            ("sd", [of]) => (Summary::SampleDeviation, of),
            ("stdev", [of]) => (Summary::PopulationDeviation, of),
            ("median", [of]) => (Summary::Median, of),
            ("quantile", [of, share]) => match self.operand(share) {
                Ok(Operand::Constant(share)) => (
                    Summary::Quantile(
                        share.as_number().filter(|share| (0.0..=1.0).contains(share))?,
                    ),
                    of,
                ),
                _ => return None,
            },
            ("any", [of, Constant(Value::Null)]) => (Summary::Any, of),
            ("all", [of, Constant(Value::Null)]) => (Summary::All, of),
            ("first", [of]) => (Summary::First, of),
            ("last", [of]) => (Summary::Last, of),
            _ => return None,
        };
        Some(self.subject(of).and_then(|subject| match subject {
            None => Ok(Operand::Pending),
            Some(Subject { values: Operand::Constant(Value::Vector(vector)), .. }) => {
                self.of_other_vector(summary, vector.snapshot())
            }
            Some(subject) => self.planner.summarise(summary, subject),
        }))
    }

    /// Gives `None` while it is pending.
    fn subject(&mut self, tree: &Tree) -> Planned<Option<Subject>> {
        let trees =
            if let Tree::Index(parts) = tree { &parts[..] } else { std::slice::from_ref(tree) };
        let Some(operands) = self.operands(trees)? else {
            return if self.planner.is_partial {
                Err("it needs a second pass over the rows".into())
            } else {
                Ok(None)
            };
        };
        Ok(Some(match &operands[..] {
            [values, mask]
                if values.is_rows() && mask.is_rows() && self.type_of(mask) == ColumnType::Bool =>
            {
                mask.check_plain()?;
                Subject { values: values.clone(), mask: self.planner.node(mask) }
            }
            _ => Subject { values: self.operand(tree)?, mask: None },
        }))
    }

    /// A summary of a vector from outside the table, as in `sum(.x) / sum(t.x)`.
    fn of_other_vector(&mut self, summary: Summary, elements: Elements) -> Planned<Operand> {
        let (settings, height) = (self.planner.settings, elements.len());
        let table = Table::new([("values".into(), Elements::Nulls(height))]).map_err(failed)?;
        let whole = Groups::of(&[], height, settings.tuning)
            .filter(|_| height > 0)
            .ok_or("a vector is empty")?;
        let mut planner = Planner::new(table.into(), Some(Rc::new(whole)), settings);
        let values = Operand::Rows(Rows::Stored(shared(elements)), Caveats::default());
        loop {
            match planner.summarise(summary, Subject { values: values.clone(), mask: None })? {
                Operand::Groups(only, _) => {
                    return Ok(Operand::Constant(only.get(0).unwrap_or_default()));
                }
                _ => planner.pass_over_rows()?,
            }
        }
    }

    fn of_pairs(
        &mut self,
        trees: [&Tree; 2],
        aggregate: fn(Node, Node) -> Aggregate,
    ) -> Planned<Operand> {
        let (Some(x), Some(y)) = (self.subject(trees[0])?, self.subject(trees[1])?) else {
            return Ok(Operand::Pending);
        };
        if x.mask.or(y.mask).is_some() {
            return Err("it picks some elements of a column".into());
        }
        let (x, y) = (self.planner.floats(&x)?, self.planner.floats(&y)?);
        self.planner.aggregate(aggregate(x, y)).map(groups)
    }
}

fn groups(values: Option<Elements>) -> Operand {
    values.map_or(Operand::Pending, |values| Operand::Groups(values, Caveats::default()))
}

/// A value for each group, from its value in each of two columns.
fn combined(
    first: Option<Elements>,
    second: Option<Elements>,
    each: impl Fn(Value, Value) -> Value,
) -> Option<Elements> {
    let (first, second) = first.zip(second)?;
    Some(shared(
        first.iter().zip(second.iter()).map(|(first, second)| each(first, second)).collect(),
    ))
}

const NOT_NUMBERS: &str = "it summarises something other than a column of numbers";

impl Planner {
    fn summarise(&mut self, summary: Summary, subject: Subject) -> Planned<Operand> {
        let caveats = subject.values.caveats();
        let gives_floats =
            matches!(summary, Summary::Mean | Summary::Variance | Summary::SampleDeviation);
        if caveats.has_repeats || !gives_floats && summary != Summary::Sum {
            subject.values.check_plain()?;
        }
        if !subject.values.is_rows() {
            return Err(NOT_NUMBERS.into());
        }
        let dates = match summary {
            Summary::Mean | Summary::Median | Summary::Quantile(_) => self.dates(&subject),
            _ => None,
        };
        let aggregate = match summary {
            Summary::Length => return self.count(subject.mask).map(groups),
            Summary::Count => return self.count_present(&subject).map(groups),
            Summary::First | Summary::Last => return self.at_an_end(summary, subject),
            Summary::Any | Summary::All => return self.quantified(summary, &subject),
            Summary::Mean if let Some(dates) = dates => Aggregate::Mean(dates),
            Summary::Median if let Some(dates) = dates => Aggregate::Median(dates),
            Summary::Quantile(share) if let Some(of) = dates => Aggregate::Quantile { of, share },
            Summary::Median => return self.median(&subject),
            Summary::Sum => return self.sum(&subject),
            Summary::Mean => Aggregate::Mean(self.numbers(&subject)?),
            Summary::Minimum => Aggregate::Minimum(self.ordered(&subject)?),
            Summary::Maximum => Aggregate::Maximum(self.ordered(&subject)?),
            Summary::PositionOfMinimum | Summary::PositionOfMaximum if subject.mask.is_some() => {
                return Err("it picks some elements of a column".into());
            }
            Summary::PositionOfMinimum => Aggregate::PositionOfMinimum(self.ordered(&subject)?),
            Summary::PositionOfMaximum => Aggregate::PositionOfMaximum(self.ordered(&subject)?),
            Summary::CountDistinct => Aggregate::CountDistinct(self.comparable(subject)?),
            Summary::Variance => Aggregate::Variance(self.floats(&subject)?),
            Summary::SampleDeviation => {
                Aggregate::StandardDeviation { of: self.floats(&subject)?, lost_degrees: 1.0 }
            }
            Summary::PopulationDeviation => {
                Aggregate::StandardDeviation { of: self.floats(&subject)?, lost_degrees: 0.0 }
            }
            Summary::Quantile(share) => {
                self.ordered(&subject)?;
                Aggregate::Quantile { of: self.floats(&subject)?, share }
            }
        };
        self.aggregate(aggregate).map(groups)
    }

    /// The aggregate's value for each group, or `None` until the rows have been passed over.
    fn aggregate(&mut self, aggregate: Aggregate) -> Planned<Option<Elements>> {
        if self.groups.is_none() {
            return Err("it summarises a whole column".into());
        }
        let known = self.known.iter().find(|(known, _)| *known == aggregate);
        if known.is_none() && !self.wanted.contains(&aggregate) {
            self.wanted.push(aggregate);
        }
        Ok(known.map(|(_, values)| values.clone()))
    }

    /// How many rows the mask picks, or how many there are.
    fn count(&mut self, mask: Option<Node>) -> Planned<Option<Elements>> {
        let mask =
            mask.or_else(|| self.program.constant(&Datum::Bool(true))).ok_or(WOULD_REPORT)?;
        self.aggregate(Aggregate::Count(mask))
    }

    fn count_present(&mut self, subject: &Subject) -> Planned<Option<Elements>> {
        let values = self.picked(subject)?;
        let missing = self.program.unary(Unary::IsMissing, values);
        let present = missing.and_then(|missing| self.program.unary(Unary::Not, missing));
        self.count(Some(present.ok_or(NOT_NUMBERS)?))
    }

    /// The subject's values, with `null` in the rows that it leaves out.
    fn picked(&mut self, subject: &Subject) -> Planned<Node> {
        let node = self.node(&subject.values).and_then(|node| match subject.mask {
            Some(mask) => {
                self.program.null_like(node).and_then(|null| self.program.choice(mask, node, null))
            }
            None => Some(node),
        });
        node.ok_or_else(|| NOT_NUMBERS.into())
    }

    fn ordered(&mut self, subject: &Subject) -> Planned<Node> {
        let node = self.picked(subject)?;
        let is_ordered = matches!(
            self.program.type_of(node),
            ColumnType::Int | ColumnType::Float | ColumnType::Date
        );
        if is_ordered { Ok(node) } else { Err(NOT_NUMBERS.into()) }
    }

    /// Ints, Floats or Dates that are equal where the subject's values are.
    fn comparable(&mut self, mut subject: Subject) -> Planned<Node> {
        if let Operand::Rows(Rows::Stored(column), _) = &subject.values
            && let Some(codes) = self.codes(column)
        {
            subject.values = Operand::computed(codes, Caveats::default());
        }
        self.ordered(&subject).or_else(|_| self.numbers(&subject))
    }

    fn dates(&mut self, subject: &Subject) -> Option<Node> {
        self.picked(subject).ok().filter(|&node| self.program.type_of(node) == ColumnType::Date)
    }

    /// A Bool counts as 0 or 1.
    fn numbers(&mut self, subject: &Subject) -> Planned<Node> {
        let node = self.picked(subject)?;
        let is_float = self.program.type_of(node) == ColumnType::Float;
        (if is_float { Some(node) } else { self.program.unary(Unary::ToInt, node) })
            .ok_or_else(|| NOT_NUMBERS.into())
    }

    fn floats(&mut self, subject: &Subject) -> Planned<Node> {
        if subject.values.caveats().has_repeats || !subject.values.is_rows() {
            return Err(NOT_NUMBERS.into());
        }
        let node = self.numbers(subject)?;
        self.program.unary(Unary::ToExactFloat, node).ok_or_else(|| NOT_NUMBERS.into())
    }

    fn sum(&mut self, subject: &Subject) -> Planned<Operand> {
        let node = self.numbers(subject)?;
        let mut sums = self.aggregate(Aggregate::Sum(node))?;
        if subject.mask.is_some() {
            let or_zero = |sum, count| if matches!(count, Value::Int(0)) { count } else { sum };
            sums = combined(sums, self.count(subject.mask)?, or_zero);
            subject.values.check_plain()?;
        }
        Ok(sums.map_or(Operand::Pending, |sums| Operand::Groups(sums, subject.values.caveats())))
    }

    fn median(&mut self, subject: &Subject) -> Planned<Operand> {
        let (given, floats) = (self.ordered(subject)?, self.floats(subject)?);
        let medians = self.aggregate(Aggregate::Median(floats))?;
        if self.program.type_of(given) == ColumnType::Float {
            return Ok(groups(medians));
        }
        Ok(groups(combined(medians, self.count_present(subject)?, |median, count| {
            match (median, count) {
                (Value::Float(middle), Value::Int(count)) if count % 2 == 1 => {
                    Value::Int(middle as i64)
                }
                (median, _) => median,
            }
        })))
    }

    fn quantified(&mut self, summary: Summary, subject: &Subject) -> Planned<Operand> {
        let truths = self.picked(subject)?;
        let falsehoods =
            self.program.unary(Unary::Not, truths).ok_or("its mask is not of Bools")?;
        let is_any = summary == Summary::Any;
        let counts = self.count(Some(if is_any { truths } else { falsehoods }))?;
        let answer = |count| Value::from(matches!(count, Value::Int(0)) != is_any);
        Ok(groups(counts.map(|counts| shared(counts.iter().map(answer).collect()))))
    }

    /// The element of each group at an index, which may differ from group to group.
    pub(super) fn element(
        &mut self,
        column: &Operand,
        index: &Operand,
        indexing: Indexing,
    ) -> Planned<Operand> {
        column.check_plain().and(index.check_plain())?;
        let (Operand::Rows(rows, _), Some(all), false) = (column, &self.groups, self.is_partial)
        else {
            return Err("it needs a row of a group that is not at hand".into());
        };
        let row = |(group, rows): (usize, &[u32])| {
            let at = match index {
                Operand::Constant(at) if !at.is_null() => at.clone(),
                Operand::Groups(indices, _) => indices.get(group)?,
                _ => return None,
            };
            let position = match (at, indexing) {
                (Value::Null, _) => return Some(NO_POSITION),
                (Value::Int(at @ ..0), Indexing::Lenient) => at + rows.len() as i64,
                (Value::Int(at), _) => at,
                _ => return None,
            };
            let row = usize::try_from(position).ok().and_then(|position| rows.get(position));
            row.copied().or((indexing == Indexing::Lenient).then_some(NO_POSITION))
        };
        let chosen = all.buckets().iter().enumerate().map(row).collect::<Option<Vec<_>>>();
        let elements = self.stored(rows)?.gather(&chosen.ok_or(WOULD_REPORT)?);
        elements.as_column().map_err(|_| "its values are not scalars of one type")?;
        Ok(groups(Some(shared(elements.without_levels()))))
    }

    fn at_an_end(&mut self, summary: Summary, subject: Subject) -> Planned<Operand> {
        let (Operand::Rows(rows, _), None, Some(all), false) =
            (&subject.values, subject.mask, &self.groups, self.is_partial)
        else {
            return Err("it needs the first or last row of a group that is not at hand".into());
        };
        let column = self.stored(rows)?;
        let ends = match summary {
            Summary::First => column.gather(all.firsts()),
            _ => column.gather(&Vec::from_iter(
                all.buckets().iter().filter_map(|rows| rows.last().copied()),
            )),
        };
        ends.as_column().map_err(|_| "its values are not scalars of one type")?;
        // The function gives each as a String, which has no levels.
        Ok(groups(Some(shared(ends.without_levels()))))
    }
}

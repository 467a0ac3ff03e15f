//! The column engine: computes expressions for every row, and summaries for every group.
//!
//! A [`Program`] is plain data: a list of typed steps, each of which uses only earlier ones. It is
//! run a block of rows at a time, so that `a * b + c` makes no column but its result, and on every
//! core. An [`Aggregate`] folds one of its steps into a state for each group, so the rows of a
//! group are never gathered.
//!
//! The engine is a fast path, and words no errors. If anything happens that the language would
//! report, or would treat in a way of its own, such as an Int that overflows, the engine gives
//! `None`. Its caller then does the work the plain way.

mod aggregates;
mod blocks;
mod program;
mod running;
mod states;

use std::ops::Range;

use aggregates::Accumulator;
pub use aggregates::Aggregate;
use blocks::{Block, Evaluator, Item, Rows, lower_where_true};
pub use blocks::{float_power, float_remainder};
use program::Step;
pub use program::{Binary, Comparison, Node, Program, Unary};
pub use running::RunningSummaries;

use crate::group::{Buckets, Groups};
use crate::parallel::{self, Tuning};
use crate::{Code, Column, ColumnType, Date, DateKind, Nullable, Truth};

/// A program, with the data that it runs on.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub program: &'a Program,
    /// Each has a cell for every row or, if the program spreads it, for every group.
    pub inputs: &'a [Column<'a>],
    pub height: usize,
    pub tuning: Tuning,
}

impl Job<'_> {
    /// The value of a step in every row. `groups` are needed only if something is spread.
    pub fn column(self, node: Node, groups: Option<&Groups>) -> Option<Column<'static>> {
        let numbers = groups.filter(|_| self.program.spreads(node)).map(Groups::numbers);
        Some(match self.program.type_of(node) {
            ColumnType::Bool => self.items(node, numbers, Truth::False)?.into(),
            ColumnType::Int => self.items(node, numbers, 0_i64)?.into(),
            ColumnType::Date => dates(self.items(node, numbers, 0)?, self.date_kind(node)),
            _ => self.items(node, numbers, 0.0)?.into(),
        })
    }

    /// For each row, the code that goes with its first true condition, or else `otherwise`.
    pub fn first_true(
        self,
        cases: &[(Node, Code)],
        otherwise: Code,
        groups: Option<&Groups>,
    ) -> Option<Vec<Code>> {
        let conditions = || cases.iter().map(|&(condition, _)| condition);
        let spreads = conditions().any(|condition| self.program.spreads(condition));
        let numbers = groups.filter(|_| spreads).map(Groups::numbers);
        // Cases are told apart by a byte, so that one instruction serves 32 rows.
        (cases.len() <= u8::MAX.into()).then_some(())?;
        let code_of: [u32; 256] =
            std::array::from_fn(|at| cases.get(at).map_or(otherwise, |it| it.1).0);
        let codes = self.by_blocks(conditions, numbers, 0, |block, codes: &mut [u32]| {
            let mut winners = vec![u8::MAX; codes.len()];
            for (condition, case) in conditions().zip(0..u8::MAX) {
                lower_where_true(&mut winners, block.items(condition), case);
            }
            codes
                .iter_mut()
                .zip(winners)
                .for_each(|(code, case)| *code = code_of[usize::from(case)]);
        });
        Some(codes?.into_iter().map(Code).collect())
    }

    /// The kind of the Dates that a step gives. That of a choice is common to both of its sides.
    pub fn date_kind(self, node: Node) -> DateKind {
        match self.program.steps[node.0].0 {
            Step::Input(at) | Step::Spread(at) => self.inputs[at].date_kind().unwrap_or_default(),
            Step::Date(_, kind) => kind,
            Step::Choice([_, then, otherwise]) => {
                self.date_kind(then).common(self.date_kind(otherwise))
            }
            _ => DateKind::default(),
        }
    }

    fn items<T: Item>(self, node: Node, numbers: Option<&[u32]>, zero: T) -> Option<Vec<T>> {
        self.by_blocks(
            || [node],
            numbers,
            zero,
            |block, items| items.copy_from_slice(block.items(node)),
        )
    }

    /// An item for each row. `fill` makes those of one block, from the values of the `needed` steps.
    fn by_blocks<T: Copy + Send + Sync, Nodes: IntoIterator<Item = Node>>(
        self,
        needed: impl Fn() -> Nodes + Sync,
        numbers: Option<&[u32]>,
        zero: T,
        fill: impl Fn(&Block, &mut [T]) + Sync,
    ) -> Option<Vec<T>> {
        let Tuning { block, morsel, .. } = self.tuning;
        let evaluator = || Evaluator::new(self, needed());
        parallel::map_pieces(self.height, morsel, zero, evaluator, |evaluator, start, items| {
            (start..).step_by(block).zip(items.chunks_mut(block)).try_for_each(|(start, items)| {
                let rows = start..start + items.len();
                let groups = numbers.map_or(&[][..], |numbers| &numbers[rows.clone()]);
                fill(&evaluator.run(Rows::Run(rows), groups)?, items);
                Some(())
            })
        })
    }

    /// A column for each aggregate, with a cell for each group.
    pub fn summaries(
        self,
        aggregates: &[Aggregate],
        groups: &Groups,
    ) -> Option<Vec<Column<'static>>> {
        let Some(buckets) = groups.known_buckets() else {
            return self
                .accumulate(aggregates, groups)?
                .into_iter()
                .map(|each| each.finish(self.tuning))
                .collect();
        };
        // There are so many groups that their states would not fit in the cache. So each task takes
        // a few groups, fetches their rows, and keeps only the results.
        let parts = parallel::each(buckets.runs(self.tuning.morsel / 4 + 1), |numbers| {
            let accumulators = self.accumulate_buckets(aggregates, buckets, numbers)?;
            accumulators
                .into_iter()
                .map(|each| each.finish(self.tuning))
                .collect::<Option<Vec<_>>>()
        });
        let parts = parts.into_iter().collect::<Option<Vec<_>>>()?;
        Some(parallel::each(0..aggregates.len(), |position| {
            let mut column = Column::default();
            parts.iter().for_each(|part| column.append(&part[position], groups.count()));
            column
        }))
    }

    /// Each share of the rows fills states of its own, and those are merged in order.
    fn accumulate(
        self,
        aggregates: &[Aggregate],
        groups: &Groups,
    ) -> Option<Vec<Box<dyn Accumulator>>> {
        // A share must have many more rows than states, or merging would cost more than it saves.
        // A power of two divides evenly among the usual numbers of cores.
        let most_shares = self.height / self.tuning.morsel.max(40 * groups.count());
        let shares = 1 << most_shares.clamp(1, 16).ilog2();
        let numbers = groups.numbers();
        let parts =
            parallel::each(parallel::runs(0..self.height, self.height / shares + 1), |share| {
                let mut accumulators = self.accumulators(aggregates, groups.count());
                let mut evaluator =
                    Evaluator::new(self, aggregates.iter().flat_map(Aggregate::operands));
                for rows in parallel::runs(share, self.tuning.block) {
                    jme_base::checkpoint();
                    let numbers = &numbers[rows.clone()];
                    let block = evaluator.run(Rows::Run(rows), numbers)?;
                    accumulators.iter_mut().for_each(|each| each.add(&block, numbers, 0));
                }
                Some(accumulators)
            });
        let mut parts = parts.into_iter();
        let mut merged = parts.next()??;
        for part in parts {
            merged.iter_mut().zip(part?).for_each(|(merged, later)| merged.merge(later, None));
        }
        Some(merged)
    }

    fn accumulate_buckets(
        self,
        aggregates: &[Aggregate],
        buckets: &Buckets,
        groups: Range<usize>,
    ) -> Option<Vec<Box<dyn Accumulator>>> {
        let starts = &buckets.starts[groups.start..=groups.end];
        let rows = &buckets.rows[starts[0] as usize..starts[groups.len()] as usize];
        let mut numbers = Vec::with_capacity(rows.len());
        for (number, ends) in (groups.start as u32..).zip(starts.windows(2)) {
            numbers.extend(std::iter::repeat_n(number, (ends[1] - ends[0]) as usize));
        }
        let mut accumulators = self.accumulators(aggregates, groups.len());
        let mut evaluator = Evaluator::new(self, aggregates.iter().flat_map(Aggregate::operands));
        for (rows, numbers) in rows.chunks(self.tuning.block).zip(numbers.chunks(self.tuning.block))
        {
            let block = evaluator.run(Rows::Chosen(rows), numbers)?;
            accumulators.iter_mut().for_each(|each| each.add(&block, numbers, groups.start as u32));
        }
        Some(accumulators)
    }

    fn accumulators(self, aggregates: &[Aggregate], groups: usize) -> Vec<Box<dyn Accumulator>> {
        aggregates.iter().map(|aggregate| aggregate.accumulator(self, groups)).collect()
    }
}

/// The engine holds a Date as its microseconds, and `null` is the same pattern in both.
fn dates(microseconds: Vec<i64>, kind: DateKind) -> Column<'static> {
    let date = |microseconds| Date::new(microseconds, kind).unwrap_or(Date::NULL);
    Column::Dates(microseconds.into_iter().map(date).collect(), kind)
}

//! The summaries that the engine knows, and the array of states that computes one for every group.

use std::any::Any;

use jme_numerics::deviations::{Deviations, PairedDeviations};
use jme_numerics::summation::WORTH_VECTORS;
use multiversion::multiversion;

use super::blocks::{Block, Item};
use super::states::{
    self, Count, Distinct, Extreme, ExtremePosition, FloatSum, IntSum, State, Values,
};
use super::{Job, Node, dates};
use crate::column::Flat;
use crate::date_summaries::{Times, Total};
use crate::parallel::{self, Tuning};
use crate::prefetch::prefetch;
use crate::{Column, ColumnType, DateKind, Nullable};

/// Each comment says which types its operands must have.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Aggregate {
    /// Counts the Bools that are true.
    Count(Node),
    /// Of Ints or Floats.
    Sum(Node),
    /// Of Ints, Floats or Dates, as are the next five.
    Mean(Node),
    Minimum(Node),
    Maximum(Node),
    PositionOfMinimum(Node),
    PositionOfMaximum(Node),
    CountDistinct(Node),
    /// Of Floats, as are all that follow. The last two also take Dates.
    Variance(Node),
    /// The divisor is the count less `lost_degrees`.
    StandardDeviation {
        of: Node,
        lost_degrees: f64,
    },
    Covariance(Node, Node),
    Correlation(Node, Node),
    Median(Node),
    Quantile {
        of: Node,
        share: f64,
    },
}

impl Aggregate {
    /// A summary of one column has it twice.
    pub(super) fn operands(&self) -> [Node; 2] {
        use Aggregate::*;
        match *self {
            Covariance(x, y) | Correlation(x, y) => [x, y],
            Count(of)
            | Sum(of)
            | Mean(of)
            | Minimum(of)
            | Maximum(of)
            | PositionOfMinimum(of)
            | PositionOfMaximum(of)
            | CountDistinct(of)
            | Variance(of)
            | Median(of)
            | StandardDeviation { of, .. }
            | Quantile { of, .. } => [of; 2],
        }
    }

    pub(super) fn accumulator(&self, job: Job, groups: usize) -> Box<dyn Accumulator> {
        use Aggregate::*;
        use ColumnType::{Date, Float};
        let (operands, given) = (self.operands(), job.program.type_of(self.operands()[0]));
        let gives_ints =
            matches!(self, PositionOfMinimum(_) | PositionOfMaximum(_) | CountDistinct(_));
        let date_kind = (given == Date && !gives_ints).then(|| job.date_kind(operands[0]));
        let of = Setup { operands, groups, date_kind };
        match (*self, given) {
            (Count(_), _) => of.states(|state: &self::Count| Some(state.0)),
            (Sum(_), Float) => of.states(FloatSum::sum),
            (Sum(_), _) => of.states(IntSum::sum),
            (Mean(_), Float) => of.states(FloatSum::mean),
            (Mean(_), Date) => of.states(|state: &Total| Some(state.mean())),
            (Mean(_), _) => of.states(IntSum::mean),
            (Minimum(_), Float) => of.states(|state: &Extreme<f64, false>| Some(state.0)),
            (Minimum(_), _) => of.states(|state: &Extreme<i64, false>| Some(state.0)),
            (Maximum(_), Float) => of.states(|state: &Extreme<f64, true>| Some(state.0)),
            (Maximum(_), _) => of.states(|state: &Extreme<i64, true>| Some(state.0)),
            (PositionOfMinimum(_), Float) => of.positions::<f64, false>(),
            (PositionOfMinimum(_), _) => of.positions::<i64, false>(),
            (PositionOfMaximum(_), Float) => of.positions::<f64, true>(),
            (PositionOfMaximum(_), _) => of.positions::<i64, true>(),
            (CountDistinct(_), Float) => of.states(Distinct::<f64>::count),
            (CountDistinct(_), _) => of.states(Distinct::<i64>::count),
            (Variance(_), _) => of.states(|state: &Deviations| states::variance(state, 1.0)),
            (StandardDeviation { lost_degrees, .. }, _) => of.states(move |state: &Deviations| {
                Some(states::variance(state, lost_degrees)?.non_null().map_or(f64::NULL, f64::sqrt))
            }),
            (Covariance(..), _) => of.states(|state: &PairedDeviations| states::covariance(state)),
            (Correlation(..), _) => of.states(states::correlation),
            (Median(_), Date) => of.states(|state: &Times| Some(state.median())),
            (Quantile { share, .. }, Date) => {
                of.states(move |state: &Times| Some(state.quantile(share)))
            }
            (Median(_), _) => of.states(Values::median),
            (Quantile { share, .. }, _) => {
                of.states(move |state: &Values| Some(state.quantile(share)))
            }
        }
    }
}

/// The states of one aggregate, whatever their type.
pub trait Accumulator: Any + Send {
    /// `numbers` has the group of each row, and `first` is the group of the first state.
    fn add(&mut self, block: &Block, numbers: &[u32], first: u32);

    /// Takes in the states of later rows. `places` says where each belongs, if the two number their
    /// groups differently, and may name new groups.
    fn merge(&mut self, later: Box<dyn Accumulator>, places: Option<&[u32]>);

    fn finish(self: Box<Self>, tuning: Tuning) -> Option<Column<'static>>;
}

struct Setup {
    operands: [Node; 2],
    groups: usize,
    /// It is set if the operand holds Dates.
    date_kind: Option<DateKind>,
}

impl Setup {
    fn positions<T: Item, const IS_LARGEST: bool>(self) -> Box<dyn Accumulator> {
        self.states(|state: &ExtremePosition<T, IS_LARGEST>| Some(state.position))
    }

    fn states<S: State, T: Flat + Send>(
        self,
        result: impl Fn(&S) -> Option<T> + Send + Sync + 'static,
    ) -> Box<dyn Accumulator> {
        Box::new(States { states: vec![S::default(); self.groups], rows: 0, setup: self, result })
    }
}

struct States<S, Finish> {
    states: Vec<S>,
    /// How many rows they have taken, in all.
    rows: usize,
    setup: Setup,
    result: Finish,
}

impl<S: State, T: Flat + Send, Finish> Accumulator for States<S, Finish>
where
    Finish: Fn(&S) -> Option<T> + Send + Sync + 'static,
{
    fn add(&mut self, block: &Block, numbers: &[u32], first: u32) {
        let [items, seconds] = self.setup.operands.map(|node| block.items(node));
        self.rows += block.len();
        match block.len() {
            ..WORTH_VECTORS => add_each(&mut self.states, items, seconds, numbers, first),
            _ => add_each_with_fused_multiply(&mut self.states, items, seconds, numbers, first),
        }
    }

    fn merge(&mut self, later: Box<dyn Accumulator>, places: Option<&[u32]>) {
        let Ok(later) = (later as Box<dyn Any>).downcast::<Self>() else {
            return debug_assert!(false, "the states of two different aggregates were merged");
        };
        self.rows += later.rows;
        for (position, state) in later.states.into_iter().enumerate() {
            let place = places.map_or(position, |places| places[position] as usize);
            if place >= self.states.len() {
                self.states.resize(place + 1, S::default());
            }
            self.states[place].merge(state);
        }
    }

    fn finish(self: Box<Self>, tuning: Tuning) -> Option<Column<'static>> {
        // A state that owns memory holds its group's rows, so even a few are worth a thread.
        let holds_rows = std::mem::needs_drop::<S>() && self.rows > tuning.morsel;
        let share = if holds_rows { self.states.len() / 16 + 1 } else { tuning.morsel };
        let results = |states: &[S]| states.iter().map(&self.result).collect::<Option<Vec<_>>>();
        let parts = parallel::each(self.states.chunks(share), results);
        let column = Column::from(parts.into_iter().collect::<Option<Vec<_>>>()?.concat());
        Some(match column {
            Column::Ints(microseconds) if let Some(kind) = self.setup.date_kind => {
                dates(microseconds.into_owned(), kind)
            }
            column => column,
        })
    }
}

#[inline(always)]
fn add_each<S: State>(
    states: &mut [S],
    items: &[S::Item],
    seconds: &[S::Item],
    numbers: &[u32],
    first: u32,
) {
    // The processor looks ahead by itself only across a few rows if each takes much arithmetic.
    const ROWS_AHEAD: usize = 12;
    let looks_ahead = size_of::<S>() > 16 && size_of_val(states) > 1 << 18;
    for (row, ((&item, &second), &number)) in items.iter().zip(seconds).zip(numbers).enumerate() {
        if looks_ahead && let Some(&later) = numbers.get(row + ROWS_AHEAD) {
            prefetch(&states[(later - first) as usize]);
        }
        states[(number - first) as usize].add(item, second);
    }
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn add_each_with_fused_multiply<S: State>(
    states: &mut [S],
    items: &[S::Item],
    seconds: &[S::Item],
    numbers: &[u32],
    first: u32,
) {
    add_each(states, items, seconds, numbers, first);
}

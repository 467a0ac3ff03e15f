//! The Kalman filter, for any ARIMA process and any pattern of gaps.
//!
//! The state is that of the ARMA process, followed by as many past values as the differencing needs.
//! Nothing is known of those at the start. A large variance would only approximate that, so the
//! filter keeps a list of the directions in which the state is unknown. A value that depends on one
//! of them cannot be predicted. It is used up in fixing that direction, which then leaves the list.

use std::mem::swap;

use jme_base::checkpoint;

use super::{Process, stationary};

/// Calls `report` with each time, the value that is expected then in each series, and the variance
/// of the error, which is infinite if the value cannot be predicted. A NaN in the first series is a
/// gap.
pub fn predict(process: &Process, series: &[&[f64]], mut report: impl FnMut(usize, &[f64], f64)) {
    let Some(first) = series.first() else { return };
    let model = Model::new(process);
    let mut uncertainty = Uncertainty::new(&model);
    let mut states = vec![vec![0.0; model.size]; series.len()];
    let mut means = vec![0.0; series.len()];
    for (time, value) in first.iter().enumerate() {
        checkpoint();
        let variance = uncertainty.advance(!value.is_nan());
        for ((state, mean), values) in states.iter_mut().zip(&mut means).zip(series) {
            *mean = model.value(state);
            if !value.is_nan() {
                add_multiple(state, values[time] - *mean, &uncertainty.gains);
            }
            model.step(state);
        }
        report(time, &means, variance);
    }
}

struct Model<'a> {
    process: &'a Process,
    size: usize,
    /// The position in the state and the weight of each past value that the series depends on.
    past: Vec<(usize, f64)>,
}

impl<'a> Model<'a> {
    fn new(process: &'a Process) -> Self {
        let Process { ar, differences, .. } = process;
        let past = (ar.len()..).zip(differences.iter().copied()).filter(|term| term.1 != 0.0);
        Self { process, size: ar.len() + differences.len(), past: past.collect() }
    }

    /// The value of the series that a state stands for.
    fn value(&self, state: &[f64]) -> f64 {
        self.past.iter().fold(state[0], |total, &(at, weight)| total + weight * state[at])
    }

    /// Moves a state one step on in time, with no noise.
    fn step(&self, state: &mut [f64]) {
        let (first, value, ar) = (state[0], self.value(state), &self.process.ar);
        let (arma, past) = state.split_at_mut(ar.len());
        arma.copy_within(1.., 0);
        arma[ar.len() - 1] = 0.0;
        add_multiple(arma, first, ar);
        if let Some(kept) = past.len().checked_sub(1) {
            past.copy_within(..kept, 1);
            past[0] = value;
        }
    }
}

/// What is not known of the state. It depends on where the gaps are, but not on the values.
struct Uncertainty<'a> {
    model: &'a Model<'a>,
    /// The rows of the state's covariance, apart from the unknown directions.
    covariance: Vec<Vec<f64>>,
    unknown: Vec<Vec<f64>>,
    /// The covariance of the state with the latest value, and the variance of that value.
    with_value: Vec<f64>,
    variance: f64,
    /// How far an error of 1 in the latest value moves the state.
    gains: Vec<f64>,
    /// For how many steps in a row `with_value` has stayed as it was.
    steady_steps: usize,
    /// Saves `step` from allocating.
    spare_row: Vec<f64>,
}

impl<'a> Uncertainty<'a> {
    fn new(model: &'a Model) -> Self {
        let Process { ar, loadings, covariances, .. } = model.process;
        let zeros = vec![0.0; model.size];
        let mut covariance = stationary::state_covariance(ar, loadings, covariances);
        covariance.iter_mut().for_each(|row| row.resize(model.size, 0.0));
        covariance.resize(model.size, zeros.clone());
        let axis = |at| (0..model.size).map(|i| if i == at { 1.0 } else { 0.0 }).collect();
        let unknown = (ar.len()..model.size).map(axis).collect();
        let [with_value, gains, spare_row] = std::array::repeat(zeros);
        let (variance, steady_steps) = (0.0, 0);
        Self { model, covariance, unknown, with_value, variance, gains, steady_steps, spare_row }
    }

    /// Takes in one value or one gap, and gives the variance with which it was predicted.
    fn advance(&mut self, is_observed: bool) -> f64 {
        // Once the covariance has stopped changing, only a gap can disturb it.
        if is_observed && self.steady_steps > self.model.size {
            return self.variance;
        }
        let is_steady = self.measure();
        let direction = self.strongest_unknown();
        let is_ordinary = is_observed && self.unknown.is_empty();
        self.steady_steps = if is_steady && is_ordinary { self.steady_steps + 1 } else { 0 };
        match direction {
            _ if !is_observed => {}
            Some(direction) => self.fix_direction(direction),
            None => self.observe(),
        }
        self.step();
        if direction.is_some() { f64::INFINITY } else { self.variance }
    }

    /// Updates `with_value` and `variance`, and says whether they changed only by rounding.
    fn measure(&mut self) -> bool {
        let mut change = 0.0;
        for (with_value, row) in self.with_value.iter_mut().zip(&self.covariance) {
            let latest = self.model.value(row);
            change += (latest - *with_value).abs();
            *with_value = latest;
        }
        self.variance = self.model.value(&self.with_value);
        change <= 4.0 * f64::EPSILON * self.variance
    }

    /// The unknown direction that has the most effect on the value, if any has more than rounding.
    fn strongest_unknown(&self) -> Option<usize> {
        let effect = |direction: &Vec<f64>| {
            let length = direction.iter().fold(0.0, |most, x| x.abs().max(most));
            self.model.value(direction).abs() / length
        };
        let effects = self.unknown.iter().map(effect).enumerate();
        effects.filter(|each| each.1 > 1e-9).max_by(|a, b| a.1.total_cmp(&b.1)).map(|each| each.0)
    }

    fn observe(&mut self) {
        for (gain, with_value) in self.gains.iter_mut().zip(&self.with_value) {
            *gain = with_value / self.variance;
        }
        for (row, gain) in self.covariance.iter_mut().zip(&self.gains) {
            add_multiple(row, -gain, &self.with_value);
        }
    }

    /// Moves the state along an unknown direction until it matches the value exactly. Whatever else
    /// made the value uncertain now makes the state uncertain in that direction.
    fn fix_direction(&mut self, direction: usize) {
        self.gains = self.unknown.swap_remove(direction);
        let effect = self.model.value(&self.gains);
        self.gains.iter_mut().for_each(|gain| *gain /= effect);
        for other in &mut self.unknown {
            let effect = self.model.value(other);
            add_multiple(other, -effect, &self.gains);
        }
        for (i, row) in self.covariance.iter_mut().enumerate() {
            add_multiple(row, -self.gains[i], &self.with_value);
            add_multiple(row, self.gains[i] * self.variance - self.with_value[i], &self.gains);
        }
    }

    /// With `T` for a step of the state, the covariance `P` becomes `T P T'` plus that of the noise.
    fn step(&mut self) {
        let (model, rows) = (self.model, &mut self.covariance);
        rows.iter_mut().chain(&mut self.unknown).for_each(|row| model.step(row));
        // The same step again, but with whole rows as its elements, which move without being copied.
        let Process { ar, loadings, .. } = model.process;
        let first = &mut self.spare_row;
        first.fill(0.0);
        swap(first, &mut rows[0]);
        let (arma, past) = rows.split_at_mut(ar.len());
        arma.rotate_left(1);
        for ((row, &ar), &loading) in arma.iter_mut().zip(ar).zip(loadings) {
            add_multiple(row, ar, first);
            add_multiple(row, loading, loadings);
        }
        if !past.is_empty() {
            for &(at, weight) in &model.past {
                add_multiple(first, weight, &past[at - ar.len()]);
            }
            past.rotate_right(1);
            swap(first, &mut past[0]);
        }
    }
}

#[inline]
fn add_multiple(totals: &mut [f64], multiple: f64, terms: &[f64]) {
    if multiple != 0.0 {
        totals.iter_mut().zip(terms).for_each(|(total, term)| *total += multiple * term);
    }
}

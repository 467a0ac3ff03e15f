//! The fast filter, by the Chandrasekhar recursions of Morf, Sidhu and Kailath.
//!
//! If a stationary series has no gaps, each step changes the covariance of the state by a matrix of
//! rank one. So the filter follows the vector that makes that matrix, and a step takes time in step
//! with the size of the state and not with its square. The vector soon dies away, and from then on
//! the gains are constant.

use jme_base::checkpoint;

use super::{Innovations, Process};
use crate::summation::Sum;

/// A squared change that is this small beside the variance is lost in rounding.
const NEGLIGIBLE: f64 = 1e-19;

pub fn innovations(process: &Process, series: &[&[f64]]) -> Innovations {
    let Process { ar, covariances, .. } = process;
    let length = series.first().map_or(0, |values| values.len());
    let mut gains = Gains::new(ar, covariances);
    // The extra element stays zero, and is what a step shifts into the last.
    let mut states = vec![vec![0.0; ar.len() + 1]; series.len()];
    let mut errors: Vec<_> = series.iter().map(|_| Vec::with_capacity(length)).collect();
    let mut log_determinant = Sum::default();
    let mut time = 0;
    while time < length {
        checkpoint();
        let steps = if gains.have_settled() { (length - time).min(1 << 14) } else { 1 };
        log_determinant.add(steps as f64 * gains.variance.ln());
        gains.filter(series, time..time + steps, &mut states, &mut errors);
        gains.advance();
        time += steps;
    }
    Innovations { errors, log_determinant: log_determinant.rounded() }
}

struct Gains<'a> {
    ar: &'a [f64],
    /// The variance of the error of prediction, and its covariance with the next state.
    variance: f64,
    with_next: Vec<f64>,
    /// The next step takes `change * change' / variance` from the covariance of the state.
    change: Vec<f64>,
}

impl<'a> Gains<'a> {
    fn new(ar: &'a [f64], covariances: &[f64]) -> Self {
        let shifted = covariances[1..].iter().chain(&[0.0]);
        let with_next: Vec<_> =
            ar.iter().zip(shifted).map(|(a, c)| a * covariances[0] + c).collect();
        let change = [&with_next[..], &[0.0]].concat();
        Self { ar, variance: covariances[0], with_next, change }
    }

    fn have_settled(&self) -> bool {
        self.change.iter().all(|change| change * change < NEGLIGIBLE * self.variance)
    }

    fn advance(&mut self) {
        let first = self.change[0];
        let ratio = first / self.variance;
        for (i, (ar, with_next)) in self.ar.iter().zip(&mut self.with_next).enumerate() {
            let stepped = ar * first + self.change[i + 1];
            self.change[i] = stepped - ratio * *with_next;
            *with_next -= ratio * stepped;
        }
        self.variance -= ratio * first;
    }

    /// The series take turns at each time, so that the processor can overlap their steps.
    fn filter(
        &self,
        series: &[&[f64]],
        times: std::ops::Range<usize>,
        states: &mut [Vec<f64>],
        errors: &mut [Vec<f64>],
    ) {
        let (precision, scale) = (self.variance.recip(), self.variance.sqrt().recip());
        for time in times {
            for ((values, state), errors) in series.iter().zip(&mut *states).zip(&mut *errors) {
                let (expected, error) = (state[0], values[time] - state[0]);
                errors.push(error * scale);
                for (i, (ar, with_next)) in self.ar.iter().zip(&self.with_next).enumerate() {
                    state[i] = ar * expected + state[i + 1] + with_next * precision * error;
                }
            }
        }
    }
}

//! The filters that predict each value of an ARIMA process from the values before it. Its exact
//! likelihood, its residuals and its forecasts all follow from those predictions.
//!
//! An ARMA process is kept in Harvey's state-space form. The first element of the state is the
//! value itself, and a step in time turns element `i` into
//! `ar[i] * state[0] + state[i + 1] + loadings[i] * noise`. The noise has a variance of 1.
//!
//! [`kalman`] is the plain filter, which allows for gaps and for differencing. [`chandrasekhar`] is
//! the fast one, for a series with no gaps that has been differenced already. Either takes several
//! series at once, such as a response and its regressors, since the weights that it gives to the
//! past do not depend on the values.

mod chandrasekhar;
mod kalman;
mod stationary;

use crate::summation::Sum;

pub struct Process {
    /// These two are padded with zeros to the size of the state. The loadings are 1 and then the
    /// moving-average coefficients.
    ar: Vec<f64>,
    loadings: Vec<f64>,
    /// The covariance of each element of the state with the first, before any value is known.
    covariances: Vec<f64>,
    /// The series is the ARMA process plus these multiples of its own last values.
    differences: Vec<f64>,
}

/// The errors of prediction, each divided by its standard deviation.
pub struct Innovations {
    /// A vector for each series. It has NaN at a gap, and where nothing can be predicted yet.
    pub errors: Vec<Vec<f64>>,
    /// The sum of the logarithms of their variances.
    pub log_determinant: f64,
}

impl Process {
    /// Gives `None` if the autoregressive part is not stationary.
    pub fn new(ar: &[f64], ma: &[f64], differences: &[f64]) -> Option<Self> {
        let size = ar.len().max(ma.len() + 1);
        let (ar, loadings) = (padded(ar, size), padded(&[&[1.0], ma].concat(), size));
        let covariances = stationary::covariances_with_value(&ar, &loadings)?;
        Some(Self { ar, loadings, covariances, differences: differences.to_vec() })
    }

    /// The series must be equally long. A NaN in the first is a gap in them all.
    pub fn innovations(&self, series: &[&[f64]]) -> Innovations {
        let has_gaps = |values: &&[f64]| values.iter().fold(false, |any, x| any | x.is_nan());
        if self.differences.is_empty() && !series.first().is_some_and(has_gaps) {
            return chandrasekhar::innovations(self, series);
        }
        self.plain_innovations(series)
    }

    fn plain_innovations(&self, series: &[&[f64]]) -> Innovations {
        let mut errors: Vec<_> = series.iter().map(|each| Vec::with_capacity(each.len())).collect();
        let mut log_determinant = Sum::default();
        // The variance mostly repeats, and its logarithm would cost as much as the filter.
        let (mut latest, mut logarithm) = (1.0, 0.0);
        kalman::predict(self, series, |time, means, variance| {
            let counts = variance != f64::INFINITY && !series[0][time].is_nan();
            let scale = if counts { variance.sqrt().recip() } else { f64::NAN };
            if counts {
                if variance != latest {
                    (latest, logarithm) = (variance, variance.ln());
                }
                log_determinant.add(logarithm);
            }
            for ((errors, values), mean) in errors.iter_mut().zip(series).zip(means) {
                errors.push((values[time] - mean) * scale);
            }
        });
        Innovations { errors, log_determinant: log_determinant.rounded() }
    }

    /// The mean and the variance of each of the next `count` values. The variance is infinite if
    /// the series says nothing of that value.
    pub fn forecast(&self, values: &[f64], count: usize) -> (Vec<f64>, Vec<f64>) {
        let mut extended = values.to_vec();
        extended.resize(values.len() + count, f64::NAN);
        let mut forecasts = (Vec::new(), Vec::new());
        kalman::predict(self, &[&extended], |time, means, variance| {
            if time >= values.len() {
                forecasts.extend([(means[0], variance)]);
            }
        });
        forecasts
    }
}

/// The errors of an ARMA process if its first `ar.len()` values are taken as given, and all earlier
/// noise as zero. Those first values have no errors, so the result is shorter than the series.
pub fn conditional_errors(ar: &[f64], ma: &[f64], values: &[f64]) -> Vec<f64> {
    // Most coefficients of a seasonal model are zero.
    let terms = |coefficients: &[f64]| -> Vec<(usize, f64)> {
        (1..).zip(coefficients.iter().copied()).filter(|term| term.1 != 0.0).collect()
    };
    let (ar_terms, ma_terms) = (terms(ar), terms(ma));
    let mut errors = vec![0.0; ma.len()];
    for time in ar.len()..values.len() {
        let past: f64 = ar_terms.iter().map(|&(lag, ar)| ar * values[time - lag]).sum();
        let noise: f64 = ma_terms.iter().map(|&(lag, ma)| ma * errors[errors.len() - lag]).sum();
        errors.push(values[time] - past - noise);
    }
    errors.split_off(ma.len())
}

fn padded(values: &[f64], length: usize) -> Vec<f64> {
    let mut padded = values.to_vec();
    padded.resize(length, 0.0);
    padded
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Generator;

    fn noise(length: usize) -> Vec<f64> {
        let mut generator = Generator::seeded(length as u64);
        (0..length).map(|_| generator.uniform() - 0.5).collect()
    }

    fn assert_close(found: &[f64], expected: &[f64]) {
        assert_eq!(found.len(), expected.len());
        for (at, (found, expected)) in found.iter().zip(expected).enumerate() {
            let tolerance = 1e-10 * expected.abs().max(1.0);
            assert!((found - expected).abs() < tolerance, "{found} for {expected} at {at}");
        }
    }

    #[test]
    fn the_fast_filter_agrees_with_the_plain_one() {
        let models: [(&[f64], &[f64]); 7] = [
            (&[], &[]),
            (&[0.9], &[]),
            (&[], &[-1.0]),
            (&[], &[2.5]),
            (&[1.2, -0.5], &[0.4]),
            (&[0.0, 0.0, 0.0, 0.8], &[0.3]),
            (&[0.5], &[-0.4, 0.0, 0.0, -0.6, 0.24]),
        ];
        let (values, ones) = (noise(700), [1.0; 700]);
        for (ar, ma) in models {
            let process = Process::new(ar, ma, &[]).unwrap();
            let fast = chandrasekhar::innovations(&process, &[&values, &ones]);
            let plain = process.plain_innovations(&[&values, &ones]);
            assert_close(&fast.errors.concat(), &plain.errors.concat());
            assert_close(&[fast.log_determinant], &[plain.log_determinant]);
        }
    }

    #[test]
    fn differencing_in_the_filter_is_differencing_first() {
        let values = noise(60);
        // (1 - B)(1 - B^3) is 1 - B - B^3 + B^4.
        let changes: Vec<_> = values.windows(5).map(|x| x[4] - x[3] - x[1] + x[0]).collect();
        let process = |differences| Process::new(&[0.6], &[0.3, -0.2], differences).unwrap();
        let inside = process(&[1.0, 0.0, 1.0, -1.0]).innovations(&[&values]);
        let first = process(&[]).innovations(&[&changes]);
        assert!(inside.errors[0][..4].iter().all(|error| error.is_nan()));
        assert_close(&inside.errors[0][4..], &first.errors[0]);
        assert_close(&[inside.log_determinant], &[first.log_determinant]);
    }

    #[test]
    fn a_random_walk_spreads_across_a_gap() {
        let walk = Process::new(&[], &[], &[1.0]).unwrap();
        let values = [f64::NAN, 5.0, f64::NAN, f64::NAN, f64::NAN, 11.0];
        let found = walk.innovations(&[&values]);
        assert_eq!((found.errors[0][5], found.log_determinant), (3.0, 4f64.ln()));
        assert_eq!(walk.forecast(&values, 2), (vec![11.0, 11.0], vec![1.0, 2.0]));
    }

    #[test]
    fn an_explosive_process_is_refused() {
        assert!(Process::new(&[0.6, 0.5], &[], &[]).is_none());
        assert!(Process::new(&[f64::NAN], &[], &[]).is_none());
    }

    #[test]
    fn conditional_errors_start_from_no_noise() {
        assert_eq!(conditional_errors(&[0.5], &[0.25], &[2.0, 5.0, 3.5]), [4.0, 0.0]);
    }
}

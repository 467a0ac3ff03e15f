//! The covariances of an ARMA process that has always been running, from which a filter starts.
//! They take time in step with the square of the size of the state, and need no linear system.

/// The covariance of each element of the state with the first, or `None` if the process is not
/// stationary.
///
/// Element `i` is the sum, over `j` from `i` up, of `ar[j]` times the value `j - i + 1` steps back
/// and `loadings[j]` times the noise `j - i` steps back.
pub fn covariances_with_value(ar: &[f64], loadings: &[f64]) -> Option<Vec<f64>> {
    let (with_values, with_noise) = (autocovariances(ar, loadings)?, responses(ar, loadings));
    let element = |i: usize| dot(&ar[i..], &with_values[1..]) + dot(&loadings[i..], &with_noise);
    Some((0..ar.len()).map(element).collect())
}

/// The covariance of the elements `i` and `j` of the state, for each `i` and `j` in turn. A step in
/// time leaves it unchanged, which gives each cell from the one below and to its right.
pub fn state_covariance(ar: &[f64], loadings: &[f64], with_value: &[f64]) -> Vec<Vec<f64>> {
    let size = ar.len();
    let next = |i: usize| with_value.get(i + 1).copied().unwrap_or(0.0);
    let mut cells = vec![vec![0.0; size]; size];
    for i in (0..size).rev() {
        for j in 0..size {
            let shifted = if i.max(j) + 1 < size { cells[i + 1][j + 1] } else { 0.0 };
            let through_value = ar[i] * ar[j] * with_value[0] + (ar[i] * next(j) + ar[j] * next(i));
            cells[i][j] = shifted + through_value + loadings[i] * loadings[j];
        }
    }
    cells
}

/// The effect of a unit of noise on the value then, a step later, and so on.
fn responses(ar: &[f64], loadings: &[f64]) -> Vec<f64> {
    let mut responses = Vec::new();
    for loading in loadings {
        responses.push(loading + continued(ar, &responses));
    }
    responses
}

/// At the lags from 0 to `ar.len()`. The process is a moving average of a pure autoregression.
fn autocovariances(ar: &[f64], loadings: &[f64]) -> Option<Vec<f64>> {
    let pure = autoregressive_covariances(ar, 2 * ar.len())?;
    let mut covariances = vec![0.0; ar.len() + 1];
    for shift in 0..loadings.len() {
        let weight = dot(loadings, &loadings[shift..]) * if shift == 0 { 0.5 } else { 1.0 };
        for (lag, covariance) in covariances.iter_mut().enumerate() {
            *covariance += weight * (pure[lag + shift] + pure[lag.abs_diff(shift)]);
        }
    }
    Some(covariances)
}

/// Runs the Durbin-Levinson recursion backwards, to find the best predictor of each lower order.
/// Its last coefficient is a partial autocorrelation, and the process is stationary if all of those
/// lie between -1 and 1. The predictor of order `k` then gives the covariance at lag `k`.
fn autoregressive_covariances(ar: &[f64], count: usize) -> Option<Vec<f64>> {
    let order = ar.iter().rposition(|&coefficient| coefficient != 0.0).map_or(0, |last| last + 1);
    let mut predictors = vec![ar[..order].to_vec()];
    let mut variance = 1.0;
    while let Some((partial, rest)) = predictors.last()?.split_last() {
        let unexplained = Some((1.0 - partial) * (1.0 + partial)).filter(|&share| share > 0.0)?;
        variance /= unexplained;
        let pairs = rest.iter().zip(rest.iter().rev());
        predictors
            .push(pairs.map(|(own, mirror)| (own + partial * mirror) / unexplained).collect());
    }
    let mut covariances = vec![variance];
    for lag in 1..count {
        covariances.push(continued(&predictors[order.saturating_sub(lag)], &covariances));
    }
    Some(covariances)
}

/// What an autoregression expects to come after `past`.
fn continued(coefficients: &[f64], past: &[f64]) -> f64 {
    coefficients.iter().zip(past.iter().rev()).map(|(coefficient, x)| coefficient * x).sum()
}

fn dot(xs: &[f64], ys: &[f64]) -> f64 {
    xs.iter().zip(ys).map(|(x, y)| x * y).sum()
}

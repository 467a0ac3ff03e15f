//! Quantiles, found by searching a distribution function.

use libm::exp;

use crate::special::{Form, Probability};

const SMALLEST: f64 = f64::from_bits(1);

/// Finds the positive `x` that has the probability `p`. Gives 0 or infinity if no Float reaches it.
/// `measure` gives the probability of an `x`, and the log density of `log(x)`.
///
/// Newton's method is run on the logarithm of the smaller tail as a function of `log(x)`, which is
/// concave for most families here. If a step leaves the bracket around the answer, or there have
/// been too many, it falls back to bisection.
pub fn positive(p: Probability, guess: f64, measure: impl Fn(f64) -> (Probability, f64)) -> f64 {
    const NEWTON_STEPS: u32 = 24;
    /// Newton's method squares the error, so one more step from here reaches full precision.
    const CLOSE: f64 = 1e-8;
    /// The slope comes from the difference of two logarithms, which has few digits left if they are
    /// larger than this.
    const LARGEST_LOG: f64 = 1e12;

    let form = Form { upper: p.is_above_median(), log: true };
    let target = p.get(form);
    let (mut low, mut high) = (0.0, f64::INFINITY);
    let mut x = if guess.is_normal() { guess.abs() } else { 1.0 };
    let mut steps = 0;
    loop {
        let (probability, log_density) = measure(x);
        let reached = probability.get(form);
        let shortfall = if form.upper { reached - target } else { target - reached };
        *(if shortfall > 0.0 { &mut low } else { &mut high }) = x;

        let step = shortfall * exp(reached - log_density);
        let has_slope = reached > -LARGEST_LOG;
        if has_slope && step.abs() < CLOSE && (shortfall.abs() < CLOSE || x + x * step == x) {
            return x + x * step;
        }
        steps += 1;
        x = (x * exp(step)).clamp(SMALLEST, f64::MAX);
        if !(has_slope && steps < NEWTON_STEPS && low < x && x < high) {
            // Positive Floats are in the same order as their bits, so the midpoint of the bits
            // halves the number of Floats in the bracket. Between 1 and 256 it gives 16, and
            // between 0 and infinity 1.5. Any bracket closes in 64 steps.
            x = f64::from_bits(low.to_bits().midpoint(high.to_bits()));
        }
        if x == low {
            return if low == 0.0 { 0.0 } else { high };
        }
    }
}

/// The least count, up to `most`, whose probability reaches `p`.
pub fn count(p: Probability, guess: f64, most: f64, measure: impl Fn(f64) -> Probability) -> f64 {
    // The slack keeps a count whose probability is exactly `p` from being missed through rounding.
    let size = if p.form.log { -p.number } else { p.number.min(1.0 - p.number) };
    let slack = 1e-13 * size;
    let reaches = |count: f64| match p.form.upper {
        true => measure(count).get(p.form) <= p.number + slack,
        false => measure(count).get(p.form) >= p.number - slack,
    };
    // This is a galloping search. Strides double away from the guess until they pass the answer,
    // and then the gap is halved.
    let (mut short, mut enough) = (-1.0, most);
    let mut count = guess.round().min(most - 1.0).clamp(0.0, f64::MAX);
    let mut stride = (count * f64::EPSILON).ceil().max(1.0);
    loop {
        if reaches(count) {
            (enough, count) = (count, count - stride);
        } else {
            (short, count) = (count, count + stride);
        }
        stride *= 2.0;
        if count <= short || count >= enough {
            count = short.midpoint(enough).floor();
        }
        if count <= short || count >= enough {
            return enough;
        }
    }
}

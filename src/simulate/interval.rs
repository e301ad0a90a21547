//! The 95% interval of an error rate.
//!
//! A run that stops at a count of errors has a random number of frames, and an interval made for a
//! fixed number then covers too little: Wilson's covers 89% at 2 errors. That of Clopper and Pearson
//! contains the exact interval for either way of stopping, so it serves whichever limit came first.

/// The chance that the rate lies beyond one end.
const TAIL: f64 = 0.025;
/// With more errors, Wilson's interval is the same to within a hundredth of its width.
const MANY: u64 = 10_000;

/// The interval of Clopper and Pearson: the rates at which neither so many errors nor so few are
/// rarer than [`TAIL`]. For 2 errors in 100 frames it is 0.0024 to 0.0704.
pub(super) fn clopper_pearson(errors: u64, frames: u64) -> (f64, f64) {
    let right = frames.saturating_sub(errors);
    if frames == 0 {
        return (0.0, 1.0);
    } else if errors.min(right) > MANY {
        return wilson(errors, frames);
    } else if errors > right {
        let (low, high) = clopper_pearson(right, frames);
        return (1.0 - high, 1.0 - low);
    }
    let k = errors as f64;
    let n = frames as f64;
    let ln_ways: f64 = (0..errors).map(|i| ((n - i as f64) / (i + 1) as f64).ln()).sum();
    let exactly = |p: f64| (ln_ways + k * p.ln() + (n - k) * (-p).ln_1p()).exp();
    let at_least = |p: f64| series(exactly(p), (errors..frames).map(|i| step(i, n, p)));
    let at_most = |p: f64| series(exactly(p), (0..errors).rev().map(|i| step(i, n, p).recip()));
    let low = if errors == 0 { 0.0 } else { bisect(0.0, k / n, |p| at_least(p) > TAIL) };
    (low, bisect(k / n, ((2.0 * k + 8.0) / n).min(1.0), |p| at_most(p) < TAIL))
}

/// Wilson's interval, which is also what the first release stored.
pub(super) fn wilson(errors: u64, frames: u64) -> (f64, f64) {
    const Z: f64 = 1.959_964;
    let frames = frames as f64;
    let errors = errors as f64;
    let rate = errors / frames.max(1.0);
    let centre = errors + Z * Z / 2.0;
    let spread = Z * (errors * (1.0 - rate) + Z * Z / 4.0).sqrt();
    let low = if errors == 0.0 { 0.0 } else { (centre - spread) / (frames + Z * Z) };
    (low, ((centre + spread) / (frames + Z * Z)).max(rate).min(1.0))
}

/// The chance of `i + 1` errors in `n` frames at the rate `p`, over that of `i` errors.
fn step(i: u64, n: f64, p: f64) -> f64 {
    (n - i as f64) / (i + 1) as f64 * p / (1.0 - p)
}

/// The sum of falling terms, given the first and the ratio of each to the one before.
fn series(first: f64, ratios: impl Iterator<Item = f64>) -> f64 {
    let mut term = first;
    let mut sum = first;
    for ratio in ratios {
        term *= ratio;
        if term <= 1e-12 * sum {
            break;
        }
        sum += term;
    }
    sum
}

/// Where `is_beyond` turns true between `low` and `high`.
fn bisect(mut low: f64, mut high: f64, is_beyond: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..40 {
        let middle = low.midpoint(high);
        *(if is_beyond(middle) { &mut high } else { &mut low }) = middle;
    }
    low.midpoint(high)
}

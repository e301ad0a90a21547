//! The numbers and ranges in arguments.

use std::ops::Range;

/// A whole number, also when written as `1e9` or `1_000`.
pub fn count(text: &str) -> Result<u64, String> {
    let text = text.replace('_', "");
    let whole = |number: f64| (number >= 0.0 && number.fract() == 0.0 && number < 1.8e19).then_some(number as u64);
    text.parse()
        .ok()
        .or_else(|| whole(text.parse().ok()?))
        .ok_or_else(|| "expected a whole number, such as 1000 or 1e9".into())
}

#[derive(Clone)]
pub struct Points(pub Vec<f64>);

const MAX_POINTS: f64 = 10_000.0;

/// Drops the error of repeated addition, so that a point is the same however it was written.
pub fn tidy(point: f64) -> f64 {
    if point.abs() < 1e-15 { 0.0 } else { format!("{point:.11e}").parse().unwrap_or(point) }
}

impl std::str::FromStr for Points {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let number = |text: &str| {
            let number = text.trim().parse::<f64>().ok().filter(|number| number.is_finite());
            number.ok_or_else(|| format!("{text:?} is not a number; use start:step:stop, a comma list or one value"))
        };
        let mut points = Vec::new();
        for part in text.split(',') {
            match part.split(':').map(number).collect::<Result<Vec<_>, _>>()?[..] {
                [point] => points.push(point),
                [start, step, stop] => {
                    let steps = ((stop - start) / step + 1e-9).floor();
                    if !(0.0..MAX_POINTS - points.len() as f64).contains(&steps) {
                        return Err(format!(
                            "steps of {step} must lead from {start} to {stop} in at most {MAX_POINTS} points"
                        ));
                    }
                    points.extend((0..=steps as u32).map(|index| tidy(start + f64::from(index) * step)));
                }
                _ => return Err("a range is start:step:stop".into()),
            }
        }
        Ok(Self(points))
    }
}

/// A shard's index, and the number of shards.
pub fn shard(text: &str) -> Result<(u64, u64), String> {
    let parts = text.split_once('/').and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
    parts
        .filter(|(index, count)| index < count)
        .ok_or_else(|| "expected I/COUNT with I from 0 to COUNT - 1, such as 0/8".into())
}

/// Consecutive inputs.
pub fn inputs(text: &str) -> Result<Range<usize>, String> {
    let (first, last) = text.split_once(':').unwrap_or((text, text));
    let range = first.parse().ok().zip(last.parse::<usize>().ok()).map(|(first, last)| first..last.saturating_add(1));
    range.filter(|range| !range.is_empty()).ok_or_else(|| "expected FIRST:LAST, such as 10:12, or one input".into())
}

/// The two ends of an axis.
pub fn interval(text: &str) -> Result<(f64, f64), String> {
    let number = |text: &str| text.trim().parse::<f64>().ok().filter(|number| number.abs() <= 1e6);
    let ends = text.split_once(':').and_then(|(low, high)| number(low).zip(number(high)));
    ends.filter(|&(low, high)| high - low > 1e-6 * low.abs().max(high.abs()).max(1e-290))
        .ok_or_else(|| "expected LOW:HIGH with LOW below HIGH, such as 1:4 or 1e-6:1".into())
}

/// A limit on time.
pub fn seconds(text: &str) -> Result<f64, String> {
    text.parse().ok().filter(|&seconds| seconds > 0.0).ok_or_else(|| "expected a number of seconds above 0".into())
}

//! The range and ticks of an axis.

use super::Scale;
use crate::numbers::tidy;

pub struct Axis {
    is_log: bool,
    /// On a log axis, the exponents.
    low: f64,
    high: f64,
    /// Where the scale wants ticks.
    wanted: Vec<f64>,
}

/// A grid line. The main ones have a label.
pub struct Tick {
    pub value: f64,
    pub label: Option<String>,
}

impl Axis {
    /// An axis over the range that `scale` sets, or else with room for all `values` that it can show.
    pub fn new(scale: &Scale, values: impl Iterator<Item = f64>) -> Self {
        let is_log = scale.is_log;
        let place = |value: f64| if is_log { value.log10() } else { value };
        let (low, high) = match scale.range {
            Some((low, high)) => (place(low), place(high)),
            None => room_for(is_log, values.map(place)),
        };
        Self { is_log, low, high, wanted: scale.ticks.clone() }
    }

    /// Where `value` lies: from 0 to 1 within the range, and never absurdly far beyond.
    pub fn share(&self, value: f64) -> f64 {
        (((if self.is_log { value.log10() } else { value }) - self.low) / (self.high - self.low)).clamp(-1e6, 1e6)
    }

    pub fn shows(&self, value: f64) -> bool {
        (-1e-9..=1.0 + 1e-9).contains(&self.share(value))
    }

    /// The ticks, rising. `size` gives the share of the axis that a label takes, and no two labels overlap.
    pub fn ticks(&self, size: impl Fn(&str) -> f64) -> Vec<Tick> {
        let crowd = |ticks: &[Tick]| {
            let labelled: Vec<_> =
                ticks.iter().filter_map(|tick| Some((self.share(tick.value), size(tick.label.as_ref()?)))).collect();
            labelled.windows(2).any(|pair| pair[1].0 - pair[0].0 < (pair[0].1 + pair[1].1) / 2.0)
        };
        let on_points: Vec<_> =
            self.wanted.iter().filter(|&&value| self.shows(value)).map(|&value| plain(value)).collect();
        let mut ticks = match self.is_log {
            _ if !on_points.is_empty() && !crowd(&on_points) && self.covers(&on_points) => on_points,
            true => self.decades(),
            false => self.round_numbers(),
        };
        while crowd(&ticks) {
            ticks.iter_mut().filter(|tick| tick.label.is_some()).skip(1).step_by(2).for_each(|tick| tick.label = None);
        }
        ticks
    }

    /// Whether these ticks leave no long stretch of the axis bare.
    fn covers(&self, ticks: &[Tick]) -> bool {
        self.share(ticks[0].value) <= 0.5 + 1e-9
            && self.share(ticks[ticks.len() - 1].value) >= 0.5 - 1e-9
            && (ticks.len() == 1 || self.share(ticks[ticks.len() - 1].value) - self.share(ticks[0].value) > 0.7)
    }

    fn round_numbers(&self) -> Vec<Tick> {
        let rough = (self.high - self.low) / 9.0;
        let steps = [1.0, 2.0, 5.0, 10.0].map(|factor| factor * 10f64.powf(rough.log10().floor()));
        let step = steps.into_iter().find(|&step| step >= rough).unwrap_or(rough);
        let counts = (self.low / step - 1e-9).ceil() as i64..=(self.high / step + 1e-9).floor() as i64;
        counts.take(20).map(|count| plain(count as f64 * step)).collect()
    }

    fn decades(&self) -> Vec<Tick> {
        let mut ticks = Vec::new();
        let span = self.high - self.low;
        for exponent in self.low.floor() as i32..=self.high.ceil() as i32 {
            for digit in 1..if span > 12.0 { 2 } else { 10 } {
                let label = match digit {
                    1 => Some(power_of_ten(exponent)),
                    _ => (span < 1.0).then(|| format!("{digit}·{}", power_of_ten(exponent))),
                };
                ticks.push(Tick { value: f64::from(digit) * 10f64.powi(exponent), label });
            }
        }
        ticks.retain(|tick| self.shows(tick.value));
        ticks
    }
}

fn room_for(is_log: bool, places: impl Iterator<Item = f64>) -> (f64, f64) {
    let places = places.filter(|place| place.is_finite());
    let (low, high) = places.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
    let (low, high) = if low > high { (-1.0, 0.0) } else { (low, high) };
    let margin = if high - low > 1e-9 * high.abs() { 0.06 * (high - low) } else { (0.1 * high.abs()).max(0.01) };
    let low = low - margin;
    let high = high + margin;
    // A log axis needs two powers of ten to be readable.
    if is_log && high.floor() <= low.ceil() { (low.floor(), high.ceil()) } else { (low, high) }
}

fn plain(value: f64) -> Tick {
    Tick { value, label: Some(tidy(value).to_string()) }
}

fn power_of_ten(exponent: i32) -> String {
    const DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raised: String =
        exponent.to_string().chars().map(|c| c.to_digit(10).map_or('⁻', |digit| DIGITS[digit as usize])).collect();
    format!("10{raised}")
}

//! The error rates of simulations, as a chart.

use convpolar::{Point, Report};

use super::{Chart, Mark, Scale, Series};
use crate::failure::{Outcome, failure};

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub enum Rate {
    #[default]
    Fer,
    Ber,
    Both,
}

pub fn label(report: &Report) -> String {
    report.label.clone().unwrap_or_else(|| format!("{}, {}", report.code, report.decoder))
}

pub fn fer_mark(x: f64, point: &Point) -> Mark {
    match point.frame_errors {
        0 => Mark { x, y: point.fer_high, is_bound: true, ..Mark::default() },
        _ => Mark { x, y: point.fer, interval: Some((point.fer_low, point.fer_high)), ..Mark::default() },
    }
}

/// Bit errors come in bursts, so the interval is that of the frame errors, scaled. Without errors,
/// the BER is only known to be at most the FER.
pub fn ber_mark(x: f64, point: &Point) -> Mark {
    let (mark, share) = (fer_mark(x, point), if point.frame_errors == 0 { 1.0 } else { point.ber / point.fer });
    Mark { y: mark.y * share, interval: mark.interval.map(|(low, high)| (low * share, high * share)), ..mark }
}

pub fn chart(reports: &[Report], rate: Rate, title: Option<&str>) -> Outcome<Chart> {
    let mut channels: Vec<_> = reports.iter().map(|report| report.channel).collect();
    channels.sort_by_key(ToString::to_string);
    channels.dedup();
    let is_in_db = channels.iter().all(|channel| channel.is_in_db());
    let names = channels.iter().map(ToString::to_string).collect::<Vec<_>>().join(" and ");
    if !is_in_db && channels.iter().any(|channel| channel.is_in_db()) {
        return Err(failure!("{names} cannot share a plot: Eb/N0 and a probability are different axes"));
    }
    let mut series = Vec::new();
    for (colour, report) in reports.iter().enumerate() {
        let mut points: Vec<&Point> = report.points.iter().filter(|point| point.frames > 0).collect();
        points.sort_by(|a, b| a.point.total_cmp(&b.point));
        let channel = if channels.len() > 1 { format!(", {}", report.channel) } else { String::new() };
        for kind in [Rate::Fer, Rate::Ber].into_iter().filter(|&kind| rate == kind || rate == Rate::Both) {
            let is_second = rate == Rate::Both && kind == Rate::Ber;
            let mark = if kind == Rate::Fer { fer_mark } else { ber_mark };
            series.push(Series {
                label: format!("{}{channel}{}", label(report), if is_second { " (BER)" } else { "" }),
                colour,
                dashes: usize::from(is_second) + 2 * (colour / 7),
                marks: points.iter().map(|point| mark(point.point, point)).collect(),
            });
        }
    }
    let y = match rate {
        Rate::Fer => "frame error rate",
        Rate::Ber => "bit error rate",
        Rate::Both => "frame and bit error rate",
    };
    let title = title.map_or_else(|| format!("Channel: {names}. Bars are 95% intervals."), str::to_owned);
    Ok(Chart { title, x: Scale::linear(if is_in_db { "Eb/N0 (dB)" } else { "probability" }), y: Scale::log(y), series })
}

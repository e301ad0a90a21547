//! The error rates of simulations, as a chart.

use convpolar::{Distance, Point, Report};

use super::{Chart, Look, Mark, Scale, Series};
use crate::distance;
use crate::failure::{Failure, Outcome, failure};
use crate::link::Link;
use crate::numbers::{interval, seconds};
use crate::table::warn;

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub enum Rate {
    #[default]
    Fer,
    Ber,
    Both,
}

/// The flags that `plot` and `simulate --plot` share.
#[derive(clap::Args)]
#[command(next_help_heading = "Plot")]
pub struct Style {
    /// Which error rate to draw
    #[arg(long, value_enum, default_value_t)]
    rate: Rate,
    /// The line above the plot; an empty one leaves it out
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    title: Option<String>,
    /// The points to show, such as 1:4
    #[arg(long, value_name = "LOW:HIGH", allow_hyphen_values = true, value_parser = interval)]
    x_range: Option<(f64, f64)>,
    /// The error rates to show, such as 1e-6:1
    #[arg(long, value_name = "LOW:HIGH", allow_hyphen_values = true, value_parser = rates)]
    y_range: Option<(f64, f64)>,
    /// Also draw about the least FER that any code of the same size can have
    #[arg(long)]
    normal_approximation: bool,
    /// Also draw the errors that a maximum-likelihood decoder would have made too: no decoder of the code has fewer
    #[arg(long)]
    ml_bound: bool,
    /// Also draw the union bound over the lightest codewords, which are searched for this long [default: 60]
    #[arg(long, value_name = "SECONDS", num_args = 0..=1, require_equals = true, default_missing_value = "60", value_parser = seconds)]
    union_bound: Option<f64>,
}

fn rates(text: &str) -> Result<(f64, f64), String> {
    let (low, high) = interval(text)?;
    if low >= 1e-300 { Ok((low, high)) } else { Err("the axis is logarithmic, so LOW must be above 0".into()) }
}

impl Style {
    pub fn check(&self) -> Outcome {
        if self.normal_approximation && self.rate == Rate::Ber {
            return Err(failure!("the normal approximation is a frame error rate, so it needs --rate fer or both"));
        }
        if self.ml_bound && self.rate == Rate::Ber {
            return Err(failure!("the ML bound is a frame error rate, so it needs --rate fer or both"));
        }
        if self.union_bound.is_some() && self.rate == Rate::Ber {
            return Err(failure!("the union bound is a frame error rate, so it needs --rate fer or both"));
        }
        Ok(())
    }

    pub fn is_default(&self) -> bool {
        let Self { rate, title, x_range, y_range, normal_approximation, ml_bound, union_bound } = self;
        let has_range = x_range.is_some() || y_range.is_some();
        *rate == Rate::Fer
            && title.is_none()
            && !has_range
            && !normal_approximation
            && !ml_bound
            && union_bound.is_none()
    }
}

/// A `curve` that is computed, as pairs of a point and a rate.
fn theory(label: String, look: Look, curve: Vec<(f64, f64)>) -> Series {
    let marks = curve.into_iter().map(|(x, y)| Mark { x, y: y.max(1e-300), ..Mark::default() }).collect();
    Series { label, look, marks, is_theory: true }
}

/// The `curve` of the normal approximation for codes of this length and dimension.
pub fn normal_approximation(size: (usize, usize), curve: Vec<(f64, f64)>) -> Series {
    theory(format!("normal approximation ({},{})", size.0, size.1), Look::theory(0), curve)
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
    let mark = fer_mark(x, point);
    let share = if point.frame_errors == 0 { 1.0 } else { point.ber / point.fer };
    Mark { y: mark.y * share, interval: mark.interval.map(|(low, high)| (low * share, high * share)), ..mark }
}

pub fn chart(reports: &[Report], style: &Style) -> Outcome<Chart> {
    let mut links: Vec<_> = reports.iter().map(|report| Link::from(report).to_string()).collect();
    links.sort();
    links.dedup();
    let is_in_db = reports.iter().all(|report| report.channel.is_in_db());
    let names = links.join(" and ");
    if !is_in_db && reports.iter().any(|report| report.channel.is_in_db()) {
        return Err(failure!("{names} cannot share a plot: Eb/N0 and a probability are different axes"));
    }
    let suffix = |report: &Report| if links.len() > 1 { format!(", {}", Link::from(report)) } else { String::new() };
    let mut series: Vec<_> = (reports.iter().enumerate())
        .flat_map(|(number, report)| measured(report, style.rate, &(label(report) + &suffix(report)), number))
        .collect();
    for (number, report) in reports.iter().enumerate().filter(|_| style.ml_bound) {
        series.extend(ml_bound(report, &(label(report) + &suffix(report)), number));
    }
    let x = Scale::linear(if is_in_db { "Eb/N0 (dB)" } else { "probability" }).ticked_by(&series);
    let all_points = x.ticks.first().copied().zip(x.ticks.last().copied());
    if let Some((low, high)) = style.x_range.filter(|&(low, high)| !x.ticks.iter().any(|x| (low..=high).contains(x))) {
        warn(&format!("no point lies between {low} and {high}, so the plot shows none"));
    }
    if let Some(points) = style.x_range.or(all_points).filter(|_| style.normal_approximation) {
        // A good code is far from the approximation, so the plot has to grow until that comes into view.
        let heights = || series.iter().flat_map(|series| &series.marks).map(|mark| mark.y);
        let measured = || (heights().fold(1.0, f64::min) / 2.0, 2.0 * heights().fold(0.0, f64::max));
        let (lowest, highest) = style.y_range.unwrap_or_else(measured);
        let mut kinds = Vec::new();
        for report in reports {
            let size = (report.code.length(), report.code.dimension());
            let kind = (report.channel, report.modulation, size);
            if !kinds.contains(&kind) {
                let rates = [lowest.min(0.1), highest.min(0.5)];
                let curve = normal_approximation(size, report.normal_approximation_curve(points, &rates));
                series.push(Series {
                    label: curve.label.clone() + &suffix(report),
                    look: Look::theory(kinds.len()),
                    ..curve
                });
                kinds.push(kind);
            }
        }
    }
    if let (Some(points), Some(seconds)) = (style.x_range.or(all_points), style.union_bound) {
        for (number, report) in reports.iter().enumerate() {
            // The bound does not depend on the decoder.
            let is_alike = |other: &Report| other.code == report.code && Link::from(other) == Link::from(report);
            if reports[..number].iter().any(is_alike) {
                continue;
            }
            let name = label(report) + &suffix(report);
            match union_bound(report, points, seconds) {
                Ok((found, curve)) => {
                    let look = Look { dashes: 2, ..Look::of(number) };
                    series.push(theory(format!("{name} (union bound, {found})"), look, curve));
                }
                Err(Failure::Message(cause)) => warn(&format!("{name} has no union bound: {cause}")),
                Err(other) => return Err(other),
            }
        }
    }
    let y = Scale::log(match style.rate {
        Rate::Fer => "frame error rate",
        Rate::Ber => "bit error rate",
        Rate::Both => "frame and bit error rate",
    });
    let title = style.title.clone().unwrap_or_else(|| format!("Channel: {names}. Bars are 95% intervals."));
    Ok(Chart { title, x: Scale { range: style.x_range, ..x }, y: Scale { range: style.y_range, ..y }, series })
}

/// The lightest codewords of the report's code, and their union bound over `points`.
fn union_bound(report: &Report, (low, high): (f64, f64), seconds: f64) -> Outcome<(Distance, Vec<(f64, f64)>)> {
    const STEPS: u32 = 64;
    // Any distance shows whether the link has a bound, before the search takes its time.
    for point in &report.points {
        report.union_bound(1, 1, point.point)?;
    }
    let found = distance::search(&report.code, Some(seconds))?;
    if found.multiplicity == 0 {
        return Err(failure!("in {seconds} s the search found only that there is {found}"));
    }
    let bound = |point| report.union_bound(found.distance, found.multiplicity, point);
    // The axis may reach beyond the points that the channel has.
    let points = (0..=STEPS).map(|step| low + (high - low) * f64::from(step) / f64::from(STEPS));
    let curve = points.filter_map(|point| Some((point, bound(point).ok()?)));
    Ok((found, curve.filter(|&(_, rate)| rate <= 1.0).collect()))
}

/// The lower bound from the report with this number, if it has one.
fn ml_bound(report: &Report, label: &str, number: usize) -> Option<Series> {
    let mark = |point: &Point| {
        let errors = point.ml_errors.filter(|&errors| errors > 0)?;
        Some(Mark { x: point.point, y: errors as f64 / point.frames as f64, ..Mark::default() })
    };
    let mut marks: Vec<Mark> = report.points.iter().filter_map(mark).collect();
    marks.sort_by(|a, b| a.x.total_cmp(&b.x));
    if marks.is_empty() {
        warn(&format!("{label} has no ML bound: none of its errors is known to be one of maximum likelihood"));
        return None;
    }
    let look = Look { dashes: 1, is_hollow: true, ..Look::of(number) };
    Some(Series::measured(format!("{label} (ML bound)"), look, marks))
}

/// The curves of the report with this number.
fn measured(report: &Report, rate: Rate, label: &str, number: usize) -> Vec<Series> {
    let mut points: Vec<&Point> = report.points.iter().filter(|point| point.frames > 0).collect();
    points.sort_by(|a, b| a.point.total_cmp(&b.point));
    let curve = |label: String, is_hollow, mark: fn(f64, &Point) -> Mark| {
        let marks = points.iter().map(|point| mark(point.point, point)).collect();
        Series::measured(label, Look { is_hollow, ..Look::of(number) }, marks)
    };
    match rate {
        Rate::Fer => vec![curve(label.into(), false, fer_mark)],
        Rate::Ber => vec![curve(label.into(), false, ber_mark)],
        Rate::Both => vec![curve(label.into(), false, fer_mark), curve(format!("{label} (BER)"), true, ber_mark)],
    }
}

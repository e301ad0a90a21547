//! Simulations. Reports cross the boundary as the text of their files.

use std::ops::ControlFlow;

use convpolar::{Channel, Error, Report, Simulation, Source};
use numpy::PyReadwriteArray1;
use pyo3::prelude::*;

use crate::Outcome;
use crate::code::Code;
use crate::decoder::Decoder;

#[derive(FromPyObject)]
pub struct Settings {
    points: Vec<f64>,
    channel: String,
    seed: u64,
    frame_errors: u64,
    frames: Option<(u64, u64)>,
    max_seconds: Option<f64>,
}

#[pyfunction]
pub fn simulate(
    py: Python<'_>,
    decoder: &Decoder,
    settings: Settings,
    earlier: Option<&str>,
    progress: Option<Py<PyAny>>,
) -> Outcome<String> {
    let Settings { points, channel, seed, frame_errors, frames, max_seconds } = settings;
    let mut simulation =
        Simulation::new(&decoder.decoder, channel.parse()?, &points).seed(seed).frame_errors(frame_errors);
    if let Some((start, end)) = frames {
        simulation = simulation.frames(start..end);
    }
    if let Some(seconds) = max_seconds {
        simulation = simulation.max_seconds(seconds);
    }
    if let Some(earlier) = earlier {
        simulation = simulation.resume(Report::from_json(earlier)?);
    }
    let mut raised = Ok(());
    let report = py.detach(|| {
        simulation.run_with(|report, _| {
            raised = Python::attach(|py| {
                progress.iter().try_for_each(|progress| progress.call1(py, (report.to_json(),)).map(drop))?;
                py.check_signals()
            });
            if raised.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })
    });
    raised?;
    Ok(report?.to_json())
}

/// With one report, this only checks it.
#[pyfunction]
pub fn merge_reports(reports: Vec<String>) -> Outcome<String> {
    let (first, others) =
        reports.split_first().ok_or_else(|| Error::Parameter("there are no reports to merge".into()))?;
    let mut merged = Report::from_json(first)?;
    others.iter().try_for_each(|other| merged.merge(&Report::from_json(other)?))?;
    Ok(merged.to_json())
}

#[pyfunction]
pub fn report_to_csv(report: &str) -> Outcome<String> {
    Ok(Report::from_json(report)?.to_csv())
}

/// The name of a report's curve.
#[pyfunction]
pub fn report_label(report: &str) -> Outcome<String> {
    let Report { label, code, decoder, .. } = Report::from_json(report)?;
    Ok(label.unwrap_or_else(|| format!("{code}, {decoder}")))
}

#[pyfunction]
pub fn normal_approximation(
    channel: &str,
    size: (usize, usize),
    points: (f64, f64),
    rates: Vec<f64>,
) -> Outcome<Vec<(f64, f64)>> {
    Ok(channel.parse::<Channel>()?.normal_approximation_curve(size, points, &rates))
}

#[pyfunction]
pub fn draw_frames(
    py: Python<'_>,
    code: &Code,
    address: (String, f64, u64, u64),
    mut messages: PyReadwriteArray1<u8>,
    mut llrs: PyReadwriteArray1<f32>,
) -> Outcome<()> {
    let ((channel, point, seed, first), messages, llrs) = (address, messages.as_slice_mut()?, llrs.as_slice_mut()?);
    Ok(py.detach(|| Source::new(&code.0, channel.parse()?, point, seed)?.frames(first, messages, llrs))?)
}

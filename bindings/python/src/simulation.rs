//! Simulations. Reports cross the boundary as the text of their files.

use std::ops::ControlFlow;

use convpolar::{Error, Report, Simulation, Source};
use numpy::PyReadwriteArray1;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;

use crate::Outcome;
use crate::code::Code;
use crate::decoder::Decoder;
use crate::memory::{self, Text};

fn read(text: &str) -> convpolar::Result<Report> {
    memory::require_room_for_file(text)?;
    Report::from_json(text)
}

fn write<'py>(py: Python<'py>, report: &Report) -> Outcome<Text<'py>> {
    memory::require_room_for_code(&report.code)?;
    memory::text(py, &report.to_json())
}

#[derive(FromPyObject)]
pub struct Settings {
    points: Vec<f64>,
    channel: String,
    modulation: String,
    interleave: bool,
    seed: u64,
    frame_errors: u64,
    frames: Option<(u64, u64)>,
    max_seconds: Option<f64>,
}

#[pyfunction]
pub fn simulate<'py>(
    py: Python<'py>,
    decoder: &Decoder,
    settings: Settings,
    earlier: Option<&str>,
    progress: Option<Py<PyAny>>,
) -> Outcome<Text<'py>> {
    memory::require_room_for_code(decoder.decoder.code())?;
    let Settings { points, channel, modulation, interleave, seed, frame_errors, frames, max_seconds } = settings;
    let mut simulation =
        Simulation::new(&decoder.decoder, channel.parse()?, &points).seed(seed).frame_errors(frame_errors);
    simulation = simulation.modulation(modulation.parse()?).interleave(interleave);
    if let Some((start, end)) = frames {
        simulation = simulation.frames(start..end);
    }
    if let Some(seconds) = max_seconds {
        simulation = simulation.max_seconds(seconds);
    }
    if let Some(earlier) = earlier {
        simulation = simulation.resume(read(earlier)?);
    }
    let mut raised = Ok(());
    let report = py.detach(|| {
        simulation.run_with(|report, _| {
            raised = Python::attach(|py| {
                if let Some(progress) = &progress {
                    progress.call1(py, (write(py, report)?,))?;
                }
                py.check_signals()
            });
            if raised.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })
    });
    raised?;
    write(py, &report?)
}

/// With one report, this only checks it.
#[pyfunction]
pub fn merge_reports(py: Python<'_>, reports: Vec<PyBackedStr>) -> Outcome<Text<'_>> {
    let (first, others) =
        reports.split_first().ok_or_else(|| Error::Parameter("there are no reports to merge".into()))?;
    let mut merged = read(first)?;
    others.iter().try_for_each(|other| merged.merge(&read(other)?))?;
    write(py, &merged)
}

#[pyfunction]
pub fn report_to_csv<'py>(py: Python<'py>, report: &str) -> Outcome<Text<'py>> {
    memory::text(py, &read(report)?.to_csv())
}

/// The name of a report's curve.
#[pyfunction]
pub fn report_label(report: &str) -> Outcome<String> {
    let Report { label, code, decoder, .. } = read(report)?;
    Ok(label.unwrap_or_else(|| format!("{code}, {decoder}")))
}

#[pyfunction]
pub fn normal_approximation(report: &str, points: (f64, f64), rates: Vec<f64>) -> Outcome<Vec<(f64, f64)>> {
    Ok(read(report)?.normal_approximation_curve(points, &rates))
}

#[pyfunction]
pub fn union_bound(report: &str, distance: usize, multiplicity: u64, points: Vec<f64>) -> Outcome<Vec<f64>> {
    let report = read(report)?;
    points.into_iter().map(|point| Ok(report.union_bound(distance, multiplicity, point)?)).collect()
}

#[pyfunction]
pub fn draw_frames(
    py: Python<'_>,
    code: &Code,
    address: (String, f64, u64, u64),
    symbols: (String, bool),
    mut messages: PyReadwriteArray1<u8>,
    mut llrs: PyReadwriteArray1<f32>,
) -> Outcome<()> {
    let (channel, point, seed, first) = address;
    let messages = messages.as_slice_mut()?;
    let llrs = llrs.as_slice_mut()?;
    let (modulation, interleave) = symbols;
    let source = Source::new(&code.0, channel.parse()?, point, seed)?;
    let mut source = source.modulation(modulation.parse()?)?.interleave(interleave)?;
    Ok(py.detach(|| source.frames(first, messages, llrs))?)
}

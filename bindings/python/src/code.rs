//! Circuits, codes and their design.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use convpolar::{Reference, Warning};
use numpy::{PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;

use crate::Outcome;
use crate::memory::{self, Array, Text};

/// Runs `work` on a thread of its own, so that this one can answer Ctrl-C. It then sets `stop`,
/// and leaves the thread to end by itself.
fn interruptibly<T: Send + 'static>(
    py: Python<'_>,
    stop: &AtomicBool,
    work: impl FnOnce() -> convpolar::Result<T> + Send + 'static,
) -> Outcome<T> {
    let (sender, receiver) = channel();
    std::thread::Builder::new().spawn(move || sender.send(work())).map_err(PyErr::from)?;
    py.detach(move || {
        loop {
            match receiver.recv_timeout(Duration::from_millis(50)) {
                Ok(result) => return Ok(result?),
                Err(RecvTimeoutError::Disconnected) => panic!("the work ended without a result"),
                Err(RecvTimeoutError::Timeout) => {
                    Python::attach(|py| py.check_signals()).inspect_err(|_| stop.store(true, Ordering::Relaxed))?;
                }
            }
        }
    })
}

/// Each warning as the keyword that answers it, if one does, and its text.
fn with_keywords(warnings: &[Warning]) -> Vec<(&'static str, String)> {
    let keyword = |warning: &Warning| match warning {
        Warning::LeastReliableFirst => "least_reliable_first",
        Warning::InformationSet => "information",
        Warning::OneBased => "one_based",
        Warning::BitReversed => "bit_reversed",
        Warning::DepthOne => "depth",
        Warning::Ranks => "ranks",
        _ => "",
    };
    warnings.iter().map(|warning| (keyword(warning), warning.to_string())).collect()
}

#[pyclass(frozen, eq, str = "{0}", module = "convpolar._native")]
#[derive(PartialEq)]
pub struct Circuit(convpolar::Circuit);

#[pymethods]
impl Circuit {
    #[new]
    fn new(breadth: usize, depth: usize, length: usize, boundary: &str, kernel: Option<&str>) -> Outcome<Self> {
        let circuit = convpolar::Circuit::new(breadth, depth, length)?.with_boundary(boundary.parse()?)?;
        Ok(Self(if let Some(kernel) = kernel { circuit.with_kernel(kernel.parse()?)? } else { circuit }))
    }

    fn parameters(&self) -> (usize, usize, usize, String, String) {
        (self.0.breadth(), self.0.depth(), self.0.length(), self.0.boundary().to_string(), self.0.kernel().to_string())
    }

    fn measures(&self) -> (usize, usize, usize, usize, f64) {
        (self.0.steps(), self.0.inputs(), self.0.optimal_width(), self.0.cone_gates(), self.0.complexity())
    }

    fn ln_first_error<'py>(&self, py: Python<'py>, probability: f64) -> Outcome<Array<'py, f64>> {
        memory::require_room(self.0.inputs())?;
        let circuit = self.0.clone();
        let values = interruptibly(py, &AtomicBool::default(), move || circuit.ln_first_error(probability))?;
        memory::array(py, &values)
    }

    fn log10_undetected(&self, py: Python<'_>, probability: f64, dimension: usize) -> Outcome<f64> {
        memory::require_room(self.0.inputs())?;
        let circuit = self.0.clone();
        interruptibly(py, &AtomicBool::default(), move || circuit.log10_undetected(probability, dimension))
    }

    fn to_svg<'py>(&self, py: Python<'py>, start: usize, end: usize) -> Outcome<Text<'py>> {
        memory::text(py, &self.0.to_svg(start..end)?)
    }
}

#[pyclass(frozen, str = "{0}", module = "convpolar._native")]
pub struct Code(pub convpolar::Code);

#[pymethods]
impl Code {
    #[new]
    fn new(circuit: &Circuit, frozen: PyReadonlyArray1<usize>, crc: Option<&str>, systematic: bool) -> Outcome<Self> {
        memory::require_room(circuit.0.inputs())?;
        let code = convpolar::Code::new(circuit.0.clone(), frozen.as_slice()?)?;
        let code = if let Some(crc) = crc { code.with_crc(crc.parse()?)? } else { code };
        Ok(Self(if systematic { code.with_systematic()? } else { code }))
    }

    #[staticmethod]
    fn from_json(text: &str) -> Outcome<Self> {
        memory::require_room_for_file(text)?;
        Ok(Self(convpolar::Code::from_json(text)?))
    }

    #[staticmethod]
    fn nr(kind: &str, dimension: usize, length: usize, rnti: u16) -> Outcome<Self> {
        Ok(Self(convpolar::Code::nr(kind.parse()?, dimension, length)?.with_rnti(rnti)?))
    }

    #[staticmethod]
    fn from_parity_check(py: Python<'_>, circuit: &Circuit, matrix: PyReadonlyArray1<u8>) -> Outcome<Self> {
        let matrix = matrix.as_slice()?;
        memory::require_room(circuit.0.length().pow(2) / 8)?;
        Ok(Self(py.detach(|| convpolar::Code::from_parity_check(circuit.0.clone(), matrix))?))
    }

    /// The parity-check matrix if `checks`, or else the generator matrix.
    fn matrix<'py>(&self, py: Python<'py>, checks: bool) -> Outcome<Array<'py, u8>> {
        memory::require_room_for_code(&self.0)?;
        let code = self.0.clone();
        let make = move || if checks { code.parity_check_matrix() } else { code.generator_matrix() };
        memory::array(py, &interruptibly(py, &AtomicBool::default(), make)?)
    }

    fn with_parity(&self, parity: Vec<Vec<usize>>) -> Outcome<Self> {
        memory::require_room_for_code(&self.0)?;
        Ok(Self(self.0.clone().with_parity(&parity)?))
    }

    fn with_convolution(&self, convolution: &str) -> Outcome<Self> {
        memory::require_room_for_code(&self.0)?;
        Ok(Self(self.0.clone().with_convolution(convolution.parse()?)?))
    }

    fn length(&self) -> usize {
        self.0.length()
    }

    fn frozen<'py>(&self, py: Python<'py>) -> Outcome<Array<'py, usize>> {
        memory::require_room(self.0.circuit().inputs())?;
        memory::array(py, &self.0.frozen())
    }

    fn parity<'py>(&self, py: Python<'py>) -> Outcome<Vec<Array<'py, usize>>> {
        self.0.parity().iter().map(|entry| memory::array(py, entry)).collect()
    }

    fn convolution(&self) -> Option<String> {
        self.0.convolution().map(|convolution| convolution.to_string())
    }

    fn standard(&self) -> (Option<String>, Option<u16>) {
        (self.0.nr_kind().map(|kind| kind.to_string()), self.0.rnti())
    }

    fn to_json<'py>(&self, py: Python<'py>) -> Outcome<Text<'py>> {
        memory::require_room_for_code(&self.0)?;
        memory::text(py, &self.0.to_json())
    }

    fn to_svg<'py>(&self, py: Python<'py>, start: usize, end: usize) -> Outcome<Text<'py>> {
        memory::text(py, &self.0.to_svg(start..end)?)
    }

    fn warnings(&self, py: Python<'_>) -> Outcome<Vec<(&'static str, String)>> {
        memory::require_room(self.0.circuit().inputs())?;
        Ok(with_keywords(&py.detach(|| self.0.warnings())))
    }

    fn parts(&self) -> (Circuit, usize, Option<String>, bool) {
        let code = &self.0;
        (Circuit(code.circuit().clone()), code.dimension(), code.crc().map(|crc| crc.to_string()), code.is_systematic())
    }

    fn encode(
        &self,
        py: Python<'_>,
        messages: PyReadonlyArray1<u8>,
        mut codewords: PyReadwriteArray1<u8>,
        packed: bool,
    ) -> Outcome<()> {
        let messages = messages.as_slice()?;
        let codewords = codewords.as_slice_mut()?;
        let encode = if packed { convpolar::Code::encode_packed } else { convpolar::Code::encode };
        Ok(py.detach(|| encode(&self.0, messages, codewords))?)
    }

    fn encode_lanes(
        &self,
        py: Python<'_>,
        messages: PyReadonlyArray1<u64>,
        mut codewords: PyReadwriteArray1<u64>,
    ) -> Outcome<()> {
        let messages = messages.as_slice()?;
        let codewords = codewords.as_slice_mut()?;
        Ok(py.detach(|| self.0.encode_lanes(messages, codewords))?)
    }

    fn audit(&self, py: Python<'_>, metric: &str, width: usize, llrs: Vec<f64>, message: Vec<u8>) -> Outcome<f64> {
        let reference = Reference::new(&self.0, metric.parse()?).with_width(width)?;
        interruptibly(py, &AtomicBool::default(), move || reference.audit(&llrs, &message))
    }
}

#[pyclass(frozen, module = "convpolar._native")]
pub struct Design(convpolar::Design);

#[pymethods]
impl Design {
    #[new]
    #[pyo3(signature = (circuit, dimension, crc, systematic, threads = 0))]
    fn new(circuit: &Circuit, dimension: usize, crc: Option<&str>, systematic: bool, threads: usize) -> Outcome<Self> {
        memory::require_room(circuit.0.inputs())?;
        let mut design = convpolar::Design::new(circuit.0.clone(), dimension).systematic(systematic).threads(threads);
        if let Some(crc) = crc {
            design = design.crc(crc.parse()?);
        }
        Ok(Self(design))
    }

    fn for_list(&self, list: usize) -> Self {
        Self(self.0.clone().for_list(list))
    }

    fn modulation(&self, modulation: &str, interleave: bool) -> Outcome<Self> {
        Ok(Self(self.0.clone().modulation(modulation.parse()?).interleave(interleave)))
    }

    fn build<'py>(
        &self,
        py: Python<'py>,
        channel: &str,
        point: Option<f64>,
        method: &str,
        seed: u64,
        frames: Option<u64>,
    ) -> Outcome<(Code, Array<'py, usize>)> {
        let stop = Arc::new(AtomicBool::default());
        let mut design =
            self.0.clone().channel(channel.parse()?).method(method.parse()?).seed(seed).interrupt(stop.clone());
        if let Some(point) = point {
            design = design.point(point);
        }
        if let Some(frames) = frames {
            design = design.frames(frames);
        }
        let (code, order) = interruptibly(py, &stop, move || design.build_with_order())?;
        Ok((Code(code), memory::array(py, &order)?))
    }

    fn build_from_order(&self, order: PyReadonlyArray1<usize>) -> Outcome<Code> {
        let order = order.as_slice()?;
        memory::require_room(order.len())?;
        Ok(Code(self.0.build_from_order(order)?))
    }

    fn order_warnings(&self, py: Python<'_>, order: PyReadonlyArray1<usize>) -> Outcome<Vec<(&'static str, String)>> {
        let order = order.as_slice()?;
        memory::require_room(order.len())?;
        Ok(with_keywords(&py.detach(|| self.0.order_warnings(order))?))
    }
}

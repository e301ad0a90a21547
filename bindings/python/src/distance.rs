//! The search for a code's distance.

use std::ops::ControlFlow;

use convpolar::Distance;
use pyo3::prelude::*;

use crate::Outcome;
use crate::code::Code;
use crate::memory;

fn parts(found: &Distance) -> (usize, u64, bool) {
    (found.distance, found.multiplicity, found.exact)
}

/// `go_on` gets what is known and the share that is done, and says whether to.
#[pyfunction]
pub fn distance(py: Python<'_>, code: &Code, go_on: Py<PyAny>) -> Outcome<(usize, u64, bool)> {
    memory::require_room_for_code(&code.0)?;
    let mut answer = Ok(true);
    let found = py.detach(|| {
        code.0.distance_with(|known, share| {
            answer = Python::attach(|py| {
                py.check_signals()?;
                go_on.call1(py, (parts(known), share))?.is_truthy(py)
            });
            if matches!(answer, Ok(true)) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })
    });
    answer?;
    Ok(parts(&found?))
}

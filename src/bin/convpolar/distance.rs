//! The search for a code's distance, with its progress on standard error.

use std::ops::ControlFlow;
use std::time::Instant;

use convpolar::{Code, Distance};

use crate::failure::Outcome;
use crate::signals;
use crate::table::spinner;

/// It ends early after `max_seconds`, or at a signal that was [deferred](signals::defer).
pub fn search(code: &Code, max_seconds: Option<f64>) -> Outcome<Distance> {
    let start = Instant::now();
    let progress = spinner(format!("searching {code} for its lightest codewords"));
    Ok(code.distance_with(|known, share| {
        let seconds = start.elapsed().as_secs_f64();
        let Distance { distance, multiplicity, .. } = known;
        let percent = 100.0 * share;
        progress
            .set_message(format!("weight {distance}: {multiplicity} found, about {percent:.0}% done, {seconds:.0} s"));
        let must_stop = signals::was_received() || max_seconds.is_some_and(|limit| seconds >= limit);
        if must_stop { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })?)
}

//! The search for a code's distance, with its progress on standard error.

use std::ops::ControlFlow;
use std::time::Instant;

use convpolar::{Code, Distance};

use crate::failure::{Outcome, failure};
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

/// The searches for one plot, whose curves may share a code.
pub struct Searches {
    seconds_each: f64,
    done: Vec<(Code, Distance)>,
}

impl Searches {
    pub fn new(seconds_each: f64) -> Self {
        Self { seconds_each, done: Vec::new() }
    }

    /// The lightest codewords of `code`. It fails unless one is found in time.
    pub fn lightest(&mut self, code: &Code) -> Outcome<Distance> {
        let seconds = self.seconds_each;
        let found = match self.done.iter().find(|(earlier, _)| earlier == code) {
            Some(&(_, found)) => found,
            None => {
                let found = search(code, Some(seconds))?;
                self.done.push((code.clone(), found));
                found
            }
        };
        if found.multiplicity == 0 {
            return Err(failure!("in {seconds} s the search found only that there is {found}"));
        }
        Ok(found)
    }
}

//! The *outline* of a code is what the walk knows of it: above all its runs of frozen and of information inputs,
//! which a list may be able to take at one go.

use convpolar_schedule::Parities;

use super::accumulators::{OCTET, Octet};

pub(super) struct Outline {
    /// The run that begins at each input.
    pub runs: Vec<Run>,
    pub octets: Vec<Octet>,
    /// The strips that the accumulators take.
    pub accumulators: usize,
    pub list: usize,
}

impl Outline {
    pub fn new(frozen: &[bool], parities: &Parities, list: usize) -> Self {
        let octets = Octet::all(parities, frozen.len());
        Self { runs: Run::all(frozen, parities), octets, accumulators: parities.accumulators().div_ceil(8), list }
    }
}

/// The highest bough that begins at an input and has only inputs of its kind. It is at most a quarter
/// of the code, because the last quarter does not follow from the LLRs of its parent.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub kind: Kind,
    pub height: u8,
    /// Whether an information input follows that bough.
    pub precedes_fork: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// Frozen, and before the first fork: with one path, there is nothing to charge.
    Leading,
    Frozen,
    Information,
    /// Information inputs where accumulators are in use, within one octet.
    Feeding,
    /// Frozen inputs with a parity input among them, within one octet.
    Parity,
}

impl Run {
    fn all(frozen: &[bool], parities: &Parities) -> Vec<Self> {
        let leading = frozen.iter().take_while(|&&is_frozen| is_frozen).count();
        let mut runs = vec![Self { kind: Kind::Leading, height: 0, precedes_fork: false }; frozen.len()];
        let mut length = 0usize;
        let mut next = None;
        for (input, run) in runs.iter_mut().enumerate().rev() {
            run.kind = match frozen[input] {
                true if input < leading => Kind::Leading,
                true => Kind::Frozen,
                false if parities.spans(input) => Kind::Feeding,
                false => Kind::Information,
            };
            length = if next.replace(run.kind) == Some(run.kind) { length + 1 } else { 1 };
            run.height = length.ilog2().min((input | (frozen.len() / 4)).trailing_zeros()) as u8;
            if run.kind == Kind::Frozen && (input..input + (1 << run.height)).any(|at| parities.read_by(at).is_some()) {
                run.kind = Kind::Parity;
            }
            if matches!(run.kind, Kind::Feeding | Kind::Parity) {
                run.height = run.height.min(OCTET as u8);
            }
            run.precedes_fork = frozen.get(input + (1 << run.height)) == Some(&false);
        }
        runs
    }
}

//! The runs of frozen and of information inputs, which a list may be able to take at one go.

use convpolar_schedule::Parities;

/// The highest node that begins at an input and has only inputs of its kind. It is at most a quarter
/// of the code, because the last quarter does not follow from the LLRs of its parent.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub kind: Kind,
    pub height: u8,
    /// Whether an information input follows that node.
    pub precedes_fork: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// Frozen, and before the first fork: with one path, there is nothing to charge.
    Leading,
    Frozen,
    Information,
    /// An information input where accumulators are in use. It is a node of its own.
    Feeding,
    /// So is a parity input.
    Parity,
}

impl Run {
    pub fn all(frozen: &[bool], parities: &Parities) -> Vec<Self> {
        let leading = frozen.iter().take_while(|&&is_frozen| is_frozen).count();
        let mut runs = vec![Self { kind: Kind::Leading, height: 0, precedes_fork: false }; frozen.len()];
        let (mut length, mut next) = (0usize, None);
        for (input, run) in runs.iter_mut().enumerate().rev() {
            run.kind = match frozen[input] {
                true if input < leading => Kind::Leading,
                true if parities.read_by(input).is_some() => Kind::Parity,
                true => Kind::Frozen,
                false if parities.spans(input) => Kind::Feeding,
                false => Kind::Information,
            };
            let is_alone = matches!(run.kind, Kind::Feeding | Kind::Parity);
            length = if next.replace(run.kind) == Some(run.kind) && !is_alone { length + 1 } else { 1 };
            run.height = length.ilog2().min((input | (frozen.len() / 4)).trailing_zeros()) as u8;
            run.precedes_fork = frozen.get(input + (1 << run.height)) == Some(&false);
        }
        runs
    }
}

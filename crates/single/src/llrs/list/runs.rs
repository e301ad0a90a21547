//! The runs of frozen and of information inputs, which a list may be able to take at one go.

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
}

impl Run {
    pub fn all(frozen: &[bool]) -> Vec<Self> {
        let leading = frozen.iter().take_while(|&&is_frozen| is_frozen).count();
        let (mut runs, mut length) =
            (vec![Self { kind: Kind::Leading, height: 0, precedes_fork: false }; frozen.len()], 0usize);
        for (input, run) in runs.iter_mut().enumerate().rev() {
            length = if frozen.get(input + 1) == Some(&frozen[input]) { length + 1 } else { 1 };
            run.height = length.ilog2().min((input | (frozen.len() / 4)).trailing_zeros()) as u8;
            run.precedes_fork = frozen.get(input + (1 << run.height)) == Some(&false);
            if input >= leading {
                run.kind = if frozen[input] { Kind::Frozen } else { Kind::Information };
            }
        }
        runs
    }
}

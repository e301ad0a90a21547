//! Which boughs a plan for successive cancellation decides at one go. With a zero among its LLRs, a
//! bough's hard decisions differ from those of its children, so the plan's choice has to be followed.

use convpolar_schedule::{Action, Plan};

/// What a plan does at the first input of a bough.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Start {
    /// Nothing starts here.
    None,
    /// The node of this height takes the hard decisions of its LLRs.
    Hard(u8),
    /// An [`Action::Subtree`] starts here.
    Subtree,
}

/// The piece that starts at each input.
pub(super) fn pieces(plan: &Plan, frozen: &[bool]) -> Vec<Start> {
    let mut pieces = vec![Start::None; frozen.len()];
    let mut input = 0;
    for op in &plan.ops {
        let piece = match op.action {
            Action::Decide { .. } => Start::Hard(op.level() as u8),
            Action::Subtree { .. } => Start::Subtree,
            _ => continue,
        };
        let size = plan.shape.nodes(op.level());
        input += frozen[input..].iter().take_while(|&&is_frozen| is_frozen).count();
        input -= input % size;
        pieces[input] = piece;
        input += size;
    }
    pieces
}

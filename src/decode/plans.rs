//! The plans of a circuit, and the errors for circuits that are too large to plan.

use convpolar_codelets::stored_contraction;
use convpolar_frames::Target;
use convpolar_lanes::InstructionSet;
use convpolar_schedule::{Arithmetic, Cone, Contraction, Goal, Parities, Plan, Shape, TooLarge, compile};

use super::headroom;
use super::options::DecoderOptions;
use crate::code::{Boundary, Circuit, Code};
use crate::limits::{MAX_TERMS, MAX_WINDOW};
use crate::{Error, Metric, Precision, Result};

fn shape(circuit: &Circuit) -> Shape {
    let periodic = circuit.boundary() == Boundary::Periodic;
    Shape {
        kernel: circuit.kernel().rows().to_vec(),
        depth: circuit.depth(),
        steps: circuit.steps(),
        periodic,
        fused: 1,
    }
}

fn refusal(circuit: &Circuit, limit: TooLarge) -> Error {
    let need = match limit {
        TooLarge::Window => format!("a window of more than the limit of {MAX_WINDOW} inputs"),
        TooLarge::Terms => format!("a contraction of more than the limit of {MAX_TERMS} terms"),
    };
    Error::Limit(format!("decoding {circuit} needs {need}; try less depth or width, or the open boundary"))
}

/// What a pass with this `list` size plans for.
pub(super) fn goal(options: &DecoderOptions, list: usize) -> Goal {
    match list {
        1 if options.width > 1 => Goal::Width(options.width),
        1 if options.metric == Metric::MaxLog => Goal::Runs,
        1 => Goal::Exact,
        _ => Goal::List,
    }
}

/// What the last pass computes in.
pub(super) fn arithmetic(options: &DecoderOptions) -> Arithmetic {
    match (options.metric, options.precision) {
        (Metric::Exact, _) => Arithmetic::LogSum,
        (Metric::MaxLog, Precision::F32) => Arithmetic::MaxLogF32,
        (Metric::MaxLog, Precision::I16) => Arithmetic::MaxLogI16,
        (Metric::MaxLog, Precision::I8) => Arithmetic::MaxLogI8,
    }
}

/// How to count the operations of a contraction of `plan`.
pub(super) fn cost(plan: &Plan, options: &DecoderOptions) -> fn(&Contraction) -> usize {
    if convpolar_codelets::holds_llrs(plan, arithmetic(options)) {
        Contraction::llr_operations
    } else {
        Contraction::operations
    }
}

/// Plans `goal`. A contraction that was not stored at build time (other kernels, the periodic boundary, unusual
/// widths) goes through the same compiler now.
pub(crate) fn plan(code: &Code, goal: Goal) -> Result<Plan> {
    headroom::for_planning(code.circuit(), code.parity_terms(), goal)?;
    plan_within_headroom(code.circuit(), code.is_frozen(), &code.parities(), goal)
}

fn plan_within_headroom(circuit: &Circuit, is_frozen: &[bool], parities: &Parities, goal: Goal) -> Result<Plan> {
    let contraction = |cone: &Cone| stored_contraction(cone).map_or_else(|| compile(cone), Ok);
    let plan = |goal| Plan::with_parities(&shape(circuit), is_frozen, parities, goal, &contraction);
    // Tracing back and fusing steps take larger contractions than the loops that they save.
    let plainly = |limit| if matches!(goal, Goal::Runs | Goal::Exact) { plan(Goal::Width(1)) } else { Err(limit) };
    plan(goal).or_else(plainly).map_err(|limit| refusal(circuit, limit))
}

/// The plan that makes the root table of every input, given that the earlier ones are 0.
pub(crate) fn genie(circuit: &Circuit) -> Result<Plan> {
    // A circuit beyond the limits is refused as such, however little memory there is.
    entries_bound(circuit, 1)?;
    headroom::for_planning(circuit, 0, Goal::Genie)?;
    plan_within_headroom(circuit, &vec![false; circuit.inputs()], &Parities::default(), Goal::Genie)
}

/// What that plan is lowered for.
pub(crate) fn genie_target(circuit: &Circuit, arithmetic: Arithmetic) -> Target {
    Target { set: InstructionSet::widest(), arithmetic, sent: circuit.length(), list: 1 }
}

/// A bound on the table entries of all levels, for one frame. It is quick at any length.
pub(crate) fn entries_bound(circuit: &Circuit, width: usize) -> Result<u64> {
    let shape = shape(circuit);
    let entries = Plan::entries_bound(&shape, width).map_err(|limit| refusal(circuit, limit))?;
    Ok(entries.iter().chain(&[1]).enumerate().map(|(level, &entries)| entries as u64 * shape.nodes(level) as u64).sum())
}

//! Chooses the code for each loop of contractions: a codelet if there is one, or else a routine.

use convpolar_schedule::{Action, Arithmetic, Form, Op, Plan};

use crate::algebra::{Algebra, Reg};
use crate::codelet::{self, Codelet};
use crate::indexed::Routine;
use crate::site::Call;
use crate::{schedules, site};

/// The code that computes a contraction: a codelet or a routine, by its place in the [`Compiled`].
#[derive(Clone, Copy)]
pub(crate) enum Runner {
    Unrolled(u32),
    Indexed(u32),
}

/// The choices for one plan, with one arithmetic on one back end.
pub(crate) struct Runners {
    arithmetic: Arithmetic,
    unrolls_all: bool,
    /// See [`holds_llrs`].
    pub holds_llrs: bool,
    /// For each contraction, by whether it reads the channel and whether it decides.
    chosen: Vec<[Option<Runner>; 4]>,
    /// The number of each codelet.
    codelets: Vec<usize>,
    /// For each routine: the number of its cone, whether it reads the channel, and whether it decides.
    routines: Vec<(usize, bool, bool)>,
}

impl Runners {
    pub fn new(plan: &Plan, arithmetic: Arithmetic, unrolls_all: bool) -> Self {
        let holds_llrs = holds_llrs(plan, arithmetic);
        let chosen = vec![[None; 4]; plan.cones.len()];
        Self { arithmetic, unrolls_all, holds_llrs, chosen, codelets: Vec::new(), routines: Vec::new() }
    }

    /// The code for `op`; and the registers of one of its tables, and of one child's.
    pub fn choose(&mut self, plan: &Plan, op: &Op) -> (Runner, [usize; 2]) {
        let (number, decides) = contraction_of(op).expect("only contractions have runners");
        let (cone, contraction) = &plan.cones[number];
        let from_channel = op.level() + 1 == plan.shape.levels();
        let (form, sizes) = match (self.holds_llrs, from_channel) {
            (true, _) => (Form::Llrs, [1, 1]),
            (false, true) => (Form::FromChannel, [contraction.entries(), 1]),
            (false, false) => (Form::Tables, [contraction.entries(), contraction.child_entries]),
        };
        let chosen = &mut self.chosen[number][2 * usize::from(from_channel) + usize::from(decides)];
        let runner = *chosen.get_or_insert_with(|| match schedules::unrolled(cone, form, decides) {
            Some(codelet) if codelet.tier.is_compiled_for(self.arithmetic, self.unrolls_all) => {
                self.codelets.push(codelet.number);
                Runner::Unrolled(self.codelets.len() as u32 - 1)
            }
            _ => {
                self.routines.push((number, from_channel, decides));
                Runner::Indexed(self.routines.len() as u32 - 1)
            }
        });
        (runner, sizes)
    }

    /// Whether the code for `op` on this many `lanes` can move its children's tables as it reads them.
    pub fn moves_children(&mut self, plan: &Plan, op: &Op, lanes: usize) -> bool {
        let Some((number, false)) = contraction_of(op) else { return false };
        let (runner, [entries, child_entries]) = self.choose(plan, op);
        let sizes = [entries, child_entries, plan.cones[number].1.selectors.len()];
        matches!(runner, Runner::Unrolled(_)) && site::moves_children(lanes, sizes)
    }
}

/// The codelets and routines that were chosen for one plan.
pub(crate) struct Compiled<A: Algebra> {
    codelets: Vec<Codelet<A>>,
    routines: Vec<Routine<Reg<A>>>,
}

impl<A: Algebra> Compiled<A> {
    pub fn new(plan: &Plan, runners: &Runners) -> Self {
        let routine =
            |&(cone, from_channel, decides): &(usize, _, _)| Routine::new(&plan.cones[cone].1, from_channel, decides);
        Self {
            codelets: runners.codelets.iter().map(|&number| codelet::numbered::<A>(number)).collect(),
            routines: runners.routines.iter().map(routine).collect(),
        }
    }

    /// The registers that the routines work in.
    pub fn space(&self) -> usize {
        self.routines.iter().map(|routine| routine.space).max().unwrap_or(0)
    }

    /// Runs the loop of `call`.
    #[inline(always)]
    pub fn run(&self, algebra: A, runner: Runner, call: &mut Call<'_, A::Lanes>, space: &mut [Reg<A>]) {
        match runner {
            Runner::Unrolled(number) => self.codelets[number as usize](algebra, call),
            Runner::Indexed(number) => self.routines[number as usize].run(algebra, call, space),
        }
    }
}

/// Whether a program for `plan` stores each table as one LLR, rather than as two costs. That takes
/// max-log, and a codelet of that form for every contraction. It is the same on all back ends.
pub fn holds_llrs(plan: &Plan, arithmetic: Arithmetic) -> bool {
    let has_llr_form: Vec<[bool; 2]> = (plan.cones.iter())
        .map(|(cone, _)| [false, true].map(|decides| schedules::unrolled(cone, Form::Llrs, decides).is_some()))
        .collect();
    let runs_on_llrs =
        |(cone, decides): (usize, bool)| arithmetic.is_max_log() && has_llr_form[cone][usize::from(decides)];
    plan.ops.iter().filter_map(contraction_of).all(runs_on_llrs)
}

/// The contraction that `op` runs, and whether it ends in a decision.
pub(crate) fn contraction_of(op: &Op) -> Option<(usize, bool)> {
    match op.action {
        Action::Contract { cone, .. } => Some((cone as usize, false)),
        Action::Decide { cone } => Some((cone as usize, true)),
        _ => None,
    }
}

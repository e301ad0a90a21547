//! Plans the passes of a decoder.

use std::sync::Arc;

use convpolar_frames::Target;
use convpolar_paths::Role;
use convpolar_schedule::{Arithmetic, Goal, Plan};

use super::interface::MakePass;
use super::soft::SoftPlan;
use super::{planned, reference};
use crate::decode::budget::Budget;
use crate::decode::engines::Task;
use crate::decode::options::DecoderOptions;
use crate::decode::{headroom, plans};
use crate::{Backend, Code, Result};

/// The passes of a decoder.
#[derive(Default)]
pub(in crate::decode) struct Chain {
    pub passes: Vec<MakePass>,
    /// The vector operations of the first.
    pub operations: u64,
    /// The most frames that the first decodes faster one by one.
    pub most_single: usize,
}

fn task<'a>(code: &'a Code, options: &DecoderOptions, plan: &'a Plan, arithmetic: Arithmetic, list: usize) -> Task<'a> {
    let target = Target { set: options.backend.instruction_set(), arithmetic, sent: code.length(), list };
    Task { code, plan, target, precision: options.precision, width: options.width }
}

impl Chain {
    /// For the blocks of `whole`. `options` must be resolved.
    pub fn new(whole: &Arc<Code>, options: &DecoderOptions, is_soft: bool, budget: &mut Budget) -> Result<Self> {
        let code = whole.framing().map_or_else(|| whole.clone(), |framing| Arc::new(framing.block.clone()));
        let roles = is_soft.then(|| Arc::from(whole.roles()));
        match roles {
            _ if options.backend == Backend::Reference => {
                let pass = |list| reference::maker(&code, options, list, roles.clone());
                Ok(Self {
                    passes: options.list_sizes().into_iter().map(pass).collect::<Result<_>>()?,
                    ..Self::default()
                })
            }
            Some(roles) => Self::soft(&code, options, &roles, budget),
            None => Self::plain(&code, options, budget),
        }
    }

    fn plain(code: &Arc<Code>, options: &DecoderOptions, budget: &mut Budget) -> Result<Self> {
        let goal = |list: usize| plans::goal(options, list);
        let mut chain = Self::default();
        // Lists of all sizes share one plan.
        for lists in options.list_sizes().chunk_by(|&one, &next| goal(one) == goal(next)) {
            let plan = plans::plan(code, goal(lists[0]))?;
            if chain.passes.is_empty() {
                chain.operations = plan.operations(plans::cost(&plan, options));
            }
            if chain.passes.is_empty() && options.has_quick_pass(code) {
                chain.passes.push(planned::maker(
                    code,
                    task(code, options, &plan, Arithmetic::Likelihood, lists[0]),
                    None,
                    budget,
                ));
            }
            for &list in lists {
                if list != lists[0] {
                    headroom::for_planning(code.circuit(), code.parity_terms(), goal(list))?;
                }
                let task = task(code, options, &plan, plans::arithmetic(options), list);
                let single = budget.frame_program(list, || task.frame_program());
                if let Some((_, share)) = single.as_ref().filter(|_| chain.passes.is_empty()) {
                    chain.most_single = share.most_of_group();
                }
                chain.passes.push(planned::maker(code, task, single, budget));
            }
        }
        Ok(chain)
    }

    /// `roles` has those of all inputs.
    fn soft(code: &Arc<Code>, options: &DecoderOptions, roles: &[Role], budget: &mut Budget) -> Result<Self> {
        let arithmetic = plans::arithmetic(options);
        let plan = plans::plan(code, Goal::List)?;
        let first_fork = code.information().first().map_or(roles.len(), |&input| input as usize);
        let roles: Arc<[Role]> = roles[first_fork..].into();
        let mut chain = Self { operations: plan.operations(plans::cost(&plan, options)), ..Self::default() };
        for list in options.list_sizes() {
            headroom::for_planning(code.circuit(), code.parity_terms(), Goal::List)?;
            let programs = task(code, options, &plan, arithmetic, list).soft_programs(budget);
            let mut soft = SoftPlan {
                code: code.clone(),
                options: *options,
                list,
                programs,
                roles: roles.clone(),
                decider: None,
                is_quick: false,
            };
            // A list of 1 may break ties in another way than the plain pass, whose result must not change by being asked about.
            if list == 1 && options.risk.is_none() {
                let plain = plans::plan(code, plans::goal(options, 1))?;
                if options.has_quick_pass(code) {
                    let decider =
                        Some(task(code, options, &plain, Arithmetic::Likelihood, 1).batch_programs(false, budget));
                    chain.passes.push(SoftPlan { decider, is_quick: true, ..soft.clone() }.maker());
                }
                soft.decider = Some(task(code, options, &plain, arithmetic, 1).batch_programs(false, budget));
            } else if chain.passes.is_empty() && options.has_quick_pass(code) {
                // Probabilities have too little range for soft results, but the plain pass decides by them.
                soft.decider =
                    Some(task(code, options, &plan, Arithmetic::Likelihood, list).batch_programs(false, budget));
            }
            chain.passes.push(soft.maker());
        }
        Ok(chain)
    }
}

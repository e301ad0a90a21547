use convpolar_lanes::Across;
use convpolar_schedule::Plan;
use crate::Program;
pub(super) fn lower<L: Across>(_: L, _: &Plan, _: &[bool], _: usize) -> Option<Box<dyn Program<L::Llr>>> { None }

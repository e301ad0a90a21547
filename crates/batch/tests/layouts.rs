//! Every layout of a single frame against the batch, on random plans. Unlike a decoder, which picks
//! one layout, this runs each that serves a plan, and counts that all did.

use std::collections::BTreeMap;

use convpolar_batch::folded::{self, Lowered};
use convpolar_batch::{Group, Target, holds_llrs, stored_contraction};
use convpolar_lanes::{Element, InstructionSet};
use convpolar_schedule::{Arithmetic, Cone, Goal, Parities, Plan, Shape, compile};
use convpolar_single::{Frame, llrs, tables};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

const FRAMES: usize = 4;

struct Case {
    plan: Plan,
    goal: Goal,
    frozen: Vec<bool>,
    sent: usize,
    list: usize,
    set: InstructionSet,
    llrs: Vec<f32>,
    /// It stands in for a CRC: the sum of these information inputs must be 1.
    checked: Vec<usize>,
}

fn pick<T: Copy>(random: &mut Random, values: &[T]) -> T {
    values[random.random_range(0..values.len())]
}

/// Sums of a few earlier information inputs, on inputs of either kind.
fn random_parities(random: &mut Random, frozen: &[bool]) -> Parities {
    let (share, mut sums) = (pick(random, &[0.02, 0.3, 1.0]), Vec::new());
    for input in 0..frozen.len() as u32 {
        let near = input.saturating_sub(pick(random, &[3, 7, 40]))..input;
        let terms: Vec<u32> = near.filter(|&term| !frozen[term as usize] && random.random_bool(0.5)).collect();
        if !terms.is_empty() && random.random_bool(share) {
            sums.push((input, terms));
        }
    }
    Parities::new(&sums)
}

fn random_case(random: &mut Random) -> Option<Case> {
    let (breadth, depth) = (pick(random, &[2, 2, 2, 3, 4]), pick(random, &[1, 1, 2, 2, 2, 3, 4]));
    let most: usize = pick(random, &[16, 64, 256, if depth <= 2 { 2048 } else { 256 }]);
    let mut shape = Shape::standard(breadth, depth, (most.ilog(breadth) as usize - random.random_range(0..2)).max(1));
    shape.periodic = random.random_bool(0.1);
    if random.random_bool(0.1) && depth <= 2 {
        shape.kernel = (0..breadth).map(|row| 1 << row | random.random_range(0..1 << row)).collect();
    }
    let inputs = shape.inputs();
    let sent = if shape.is_triangular() && random.random_bool(0.2) { random.random_range(1..=inputs) } else { inputs };
    let (mut frozen, longest) = (Vec::new(), 1 << random.random_range(0..9));
    let share = pick(random, &[0.5, 0.5, 0.5, 0.5, 0.03]);
    while frozen.len() < sent {
        frozen.extend(vec![random.random_bool(share); random.random_range(1..=longest)]);
    }
    frozen.truncate(sent);
    frozen.resize(inputs, true);

    let list = pick(random, &[1, 1, 1, 1, 1, 1, 2, 3, 4, 8, 13, 16, 32, 64]);
    let goal = if list > 1 { Goal::List } else { pick(random, &[Goal::Runs, Goal::Runs, Goal::Runs, Goal::Blocks(3)]) };
    let contraction = |cone: &Cone| stored_contraction(cone).map_or_else(|| compile(cone), Ok);
    let has_parity = !matches!(goal, Goal::Blocks(_)) && random.random_bool(0.25);
    let parities = if has_parity { random_parities(random, &frozen[..sent]) } else { Parities::default() };
    let plan = Plan::with_parities(&shape, &frozen, &parities, goal, &contraction).ok()?;

    // Small whole numbers tie, large ones saturate, and others are rounded. An offset favours the word of zeros.
    let (most, step, offset) =
        (pick(random, &[1, 3, 20, 200, 40_000]), pick(random, &[1.0, 1.0, 0.37]), random.random_range(0..2));
    let llrs =
        (0..FRAMES * sent).map(|_| step * (random.random_range(-most..=most) + offset * most / 2) as f32).collect();
    let information = frozen.iter().filter(|&&frozen| !frozen).count();
    let checked = (0..information).filter(|_| random.random_bool(0.5)).collect();
    let set = pick(random, &InstructionSet::ALL[InstructionSet::widest() as usize..]);
    Some(Case { plan, goal, frozen, sent, list, set, llrs, checked })
}

impl Case {
    /// Returns the layouts that served it. `round` may give the lowest integer, as callers may.
    fn compare<T: Element + llrs::Lower>(
        &self,
        arithmetic: Arithmetic,
        round: fn(f32) -> T,
        tables: fn(InstructionSet, &Plan) -> Lowered<T>,
        folded: fn(InstructionSet, &Plan, usize) -> Lowered<T>,
    ) -> Vec<&'static str> {
        let Self { ref plan, goal, sent, list, set, .. } = *self;
        let llrs: Vec<T> = self.llrs.iter().map(|&llr| round(llr)).collect();
        let mut expected = vec![0; self.frozen.iter().filter(|&&frozen| !frozen).count()];
        let mut batch = convpolar_batch::lower(plan, Target { set, arithmetic, sent, list }).machine().unwrap();
        let group = Group { llrs: T::erase(&llrs), frames: FRAMES, is_lane_major: false };
        let failed = |block: &mut [u64]| self.checked.iter().fold(!0, |sum, &input| sum ^ block[input]);
        let verdict = batch.decode(group, &mut expected, &mut |block| failed(block));

        let holds_llrs = holds_llrs(plan, arithmetic);
        let serves_llrs = holds_llrs && !matches!(goal, Goal::Blocks(_));
        let programs = [
            (
                if list == 1 { "llrs" } else { "list of llrs" },
                serves_llrs.then(|| llrs::lower(set, plan, &self.frozen, list)),
            ),
            ("tables", (!holds_llrs && list == 1).then(|| tables(set, plan))),
            (if list == 1 { "folded" } else { "folded list" }, Some(folded(set, plan, list))),
        ];
        let mut served = Vec::new();
        for (name, program) in programs {
            let Some(program) = program.flatten() else { continue };
            let (mut machine, mut frame) = (program.machine().unwrap(), Frame::new(sent, self.frozen.len()).unwrap());
            let mut block = vec![!0; expected.len().div_ceil(64) + 1];
            for (number, llrs) in llrs.chunks(sent).enumerate() {
                frame.sent().copy_from_slice(llrs);
                let bit = |block: &[u64], input: usize| block[input / 64] >> (input % 64) & 1;
                let mut check =
                    |block: &mut [u64]| self.checked.iter().fold(0, |sum, &input| sum ^ bit(block, input)) == 1;
                let is_accepted = machine.decode(frame.all(), &mut block, &mut check);
                let is_same = |input| bit(&block, input) == expected.get(input).map_or(0, |word| word >> number & 1);
                assert!(
                    (0..64 * block.len()).all(is_same) && is_accepted == (verdict.failed >> number & 1 == 0),
                    "{name}, {arithmetic:?}, {set:?}, list {list}, {goal:?}, frame {number} of {:?}",
                    plan.shape
                );
            }
            served.push(name);
        }
        served
    }
}

#[test]
fn every_layout_of_a_single_frame_equals_the_batch() {
    let (random, mut counts) = (&mut Random::seed_from_u64(10), BTreeMap::new());
    for _ in 0..3000 {
        let Some(case) = random_case(random) else { continue };
        let lane = random.random_range(0..3);
        let served = match lane {
            0 => case.compare(Arithmetic::MaxLogI8, |llr| llr as i8, tables::lower_i8, folded::lower_i8),
            1 => case.compare(Arithmetic::MaxLogI16, |llr| llr as i16, tables::lower_i16, folded::lower_i16),
            _ => case.compare(Arithmetic::MaxLogF32, |llr| llr, tables::lower_f32, folded::lower_f32),
        };
        for name in served {
            *counts.entry((name, case.set as usize, lane)).or_insert(0) += 1;
        }
    }
    let back_ends = InstructionSet::ALL.iter().filter(|set| set.is_available()).count();
    assert_eq!(counts.len(), 5 * back_ends * 3, "a layout never ran on some back end or type: {counts:?}");
}

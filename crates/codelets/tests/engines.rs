//! Every engine against the batch, on random plans. Unlike a decoder, which picks
//! one engine, this runs each that serves a plan, and counts that all did.

use std::collections::BTreeMap;
use std::sync::Arc;

use convpolar_codelets::{batch, folded, holds_llrs, stored_contraction};
use convpolar_frames::{BatchProgram, Frame, Group, Target};
use convpolar_lanes::{Element, InstructionSet};
use convpolar_schedule::{Arithmetic, Cone, Goal, Parities, Plan, Shape, compile};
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
    let share = pick(random, &[0.02, 0.3, 1.0]);
    let mut sums = Vec::new();
    for input in 0..frozen.len() as u32 {
        let near = input.saturating_sub(pick(random, &[3, 7, 40]))..input;
        let terms: Vec<u32> = near.filter(|&term| !frozen[term as usize] && random.random_bool(0.5)).collect();
        if !terms.is_empty() && random.random_bool(share) {
            sums.push((input, terms));
        }
    }
    Parities::new(&sums)
}

/// One that is `for_parity` has parity inputs and no list, which chance alone seldom gives.
fn random_case(random: &mut Random, for_parity: bool) -> Option<Case> {
    let breadth = pick(random, &[2, 2, 2, 3, 4]);
    let depth = pick(random, if for_parity { &[1, 2] } else { &[1, 1, 2, 2, 2, 3, 4] });
    let most: usize = pick(random, &[16, 64, 256, if depth <= 2 { 2048 } else { 256 }]);
    let mut shape = Shape::standard(breadth, depth, (most.ilog(breadth) as usize - random.random_range(0..2)).max(1));
    shape.periodic = random.random_bool(0.1);
    if random.random_bool(0.1) && depth <= 2 {
        shape.kernel = (0..breadth).map(|row| 1 << row | random.random_range(0..1 << row)).collect();
    }
    let inputs = shape.inputs();
    let sent = if shape.is_triangular() && random.random_bool(0.2) { random.random_range(1..=inputs) } else { inputs };
    let mut frozen = Vec::new();
    let longest = 1 << random.random_range(0..9);
    let share = pick(random, &[0.5, 0.5, 0.5, 0.5, 0.03]);
    while frozen.len() < sent {
        frozen.extend(vec![random.random_bool(share); random.random_range(1..=longest)]);
    }
    frozen.truncate(sent);
    frozen.resize(inputs, true);

    let list = if for_parity { 1 } else { pick(random, &[1, 1, 1, 1, 1, 1, 2, 3, 4, 8, 13, 16, 32, 64]) };
    let goal = if list > 1 {
        Goal::List
    } else {
        pick(random, &[Goal::Runs, Goal::Runs, Goal::Runs, Goal::Width(3), Goal::Exact])
    };
    let contraction = |cone: &Cone| stored_contraction(cone).map_or_else(|| compile(cone), Ok);
    let has_parity = !matches!(goal, Goal::Width(_)) && (for_parity || random.random_bool(0.25));
    let parities = if has_parity { random_parities(random, &frozen[..sent]) } else { Parities::default() };
    let plan = Plan::with_parities(&shape, &frozen, &parities, goal, &contraction).ok()?;

    // Small whole numbers tie, large ones saturate, and others are rounded. An offset favours the word of zeros.
    let most = pick(random, &[1, 3, 20, 200, 40_000]);
    let step = pick(random, &[1.0, 1.0, 0.37]);
    let offset = random.random_range(0..2);
    let llrs =
        (0..FRAMES * sent).map(|_| step * (random.random_range(-most..=most) + offset * most / 2) as f32).collect();
    let information = frozen.iter().filter(|&&frozen| !frozen).count();
    let checked = (0..information).filter(|_| random.random_bool(0.5)).collect();
    let set = pick(random, &Vec::from_iter(InstructionSet::ALL.into_iter().filter(|set| set.is_available())));
    Some(Case { plan, goal, frozen, sent, list, set, llrs, checked })
}

impl Case {
    /// Returns the engines that served it. `round` may give the lowest integer, as callers may.
    fn compare<T: Element>(&self, arithmetic: Arithmetic, round: fn(f32) -> T) -> Vec<&'static str> {
        let Self { ref plan, goal, sent, list, set, .. } = *self;
        let llrs: Vec<T> = self.llrs.iter().map(|&llr| round(llr)).collect();
        let mut expected = vec![0; self.frozen.iter().filter(|&&frozen| !frozen).count()];
        let target = Target { set, arithmetic, sent, list };
        let mut batch = batch::lower(plan, target).machine().unwrap();
        let group = Group { llrs: T::erase(&llrs), frames: FRAMES, is_lane_major: false };
        let failed = |block: &mut [u64]| self.checked.iter().fold(!0, |sum, &input| sum ^ block[input]);
        let verdict = batch.decode(group, &mut expected, &mut |block| failed(block));

        let mut served = Vec::new();
        let folded = |frames| folded::lower_batch(plan, target, frames).map(|program| program as Arc<dyn BatchProgram>);
        let batches = [
            ("polar batch", convpolar_polar::lower_batch(plan, &self.frozen, target)),
            ("folded batch of one", folded(1)),
            ("folded batch", folded(2 + sent % 3).filter(|_| list == 1)),
        ];
        for (name, program) in batches {
            let Some(program) = program else { continue };
            let mut block = vec![!0; expected.len()];
            let own = program.machine().unwrap().decode(group, &mut block, &mut |block| failed(block));
            let words =
                block.iter().zip(&expected).chain([(&own.failed, &verdict.failed), (&own.unsure, &verdict.unsure)]);
            assert!(words.into_iter().all(|(got, wanted)| (got ^ wanted) % (1 << FRAMES) == 0), "{name}, {target:?}");
            served.push(name);
        }

        let is_polar = matches!(goal, Goal::Runs | Goal::List);
        let has_parity = !plan.gaps.is_empty();
        let is_shuffled = !holds_llrs(plan, arithmetic) && list == 1;
        let programs = [
            (
                if list > 1 {
                    "polar list"
                } else if has_parity {
                    "polar with parity"
                } else {
                    "polar"
                },
                is_polar.then(|| convpolar_polar::lower_frame(plan, &self.frozen, target)),
            ),
            (
                if has_parity { "shuffled with parity" } else { "shuffled" },
                is_shuffled.then(|| convpolar_shuffled::lower(plan, &self.frozen, target)),
            ),
            (if list == 1 { "folded" } else { "folded list" }, Some(folded::lower_frame(plan, target))),
        ];
        for (name, program) in programs {
            let Some(program) = program.flatten() else { continue };
            let mut machine = program.machine().unwrap();
            let mut frame = Frame::new(sent, self.frozen.len()).unwrap();
            let mut block = vec![!0; expected.len().div_ceil(64) + 1];
            for (number, llrs) in llrs.chunks(sent).enumerate() {
                frame.sent().copy_from_slice(llrs);
                let bit = |block: &[u64], input: usize| block[input / 64] >> (input % 64) & 1;
                let mut check =
                    |block: &mut [u64]| self.checked.iter().fold(0, |sum, &input| sum ^ bit(block, input)) == 1;
                let is_accepted = machine.decode(T::erase(frame.all()), &mut block, &mut check);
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
fn every_engine_equals_the_batch() {
    let random = &mut Random::seed_from_u64(10);
    let mut counts = BTreeMap::new();
    for number in 0..4000 {
        let Some(case) = random_case(random, number % 3 == 0) else { continue };
        let arithmetic = match case.goal {
            Goal::Exact => random.random_range(3..5),
            Goal::Runs => random.random_range(0..3),
            _ => pick(random, &[0, 1, 2, 0, 1, 2, 3]),
        };
        let served = match arithmetic {
            0 => case.compare(Arithmetic::MaxLogI8, |llr| llr as i8),
            1 => case.compare(Arithmetic::MaxLogI16, |llr| llr as i16),
            2 => case.compare(Arithmetic::MaxLogF32, |llr| llr),
            3 => case.compare(Arithmetic::LogSum, |llr| llr),
            _ => case.compare(Arithmetic::Likelihood, |llr| llr),
        };
        for name in served {
            *counts.entry((name, case.set as usize, arithmetic)).or_insert(0) += 1;
        }
    }
    let back_ends = InstructionSet::ALL.iter().filter(|set| set.is_available()).count();
    // Ten programs on three types of lane, but the polar batch has no floats. Two of them serve the exact metric.
    assert_eq!(
        counts.len(),
        (10 * 3 - 1 + 2 * 2) * back_ends,
        "an engine never ran on some back end or type: {counts:?}"
    );
}

//! Soft list decoding of a group, batch by batch.

use std::f32::consts::LOG2_E;
use std::sync::Arc;

use convpolar_frames::{Group, ReadMessage, Target, Verdict};
use convpolar_lanes::{Across, Element, OutOfMemory, zeroed};

use crate::batch::ListMachine;
use crate::soft::{Finalists, Inquiry, Ledger, Odds, Role, SoftMachine, decay};

/// A list machine with a ledger.
struct Soft<L: Across> {
    machine: ListMachine<L>,
    ledger: Ledger,
    has_crc: bool,
    /// The lanes of a frame, in all parts.
    span: usize,
    /// For each lane, its share of all probability of its frame.
    shares: Vec<f64>,
}

impl<L: Across> ListMachine<L> {
    /// The same machine with a ledger, for inputs that have these `roles` from the first fork on.
    pub fn soft(self, target: Target, roles: Arc<[Role]>) -> Result<Box<dyn SoftMachine>, OutOfMemory> {
        let lanes = target.list.next_multiple_of(L::COUNT);
        let ledger = Ledger::new(target, roles, lanes, size_of::<L::Llr>())?;
        let has_crc = ledger.has_crc();
        let span = target.list.next_power_of_two();
        Ok(Box::new(Soft { machine: self, ledger, has_crc, span, shares: zeroed(lanes.next_multiple_of(64))? }))
    }
}

impl<L: Across> Soft<L> {
    /// Works out the shares and the odds of frame number `frame` of the batch, where `unit` stands for the LLR 1.
    fn conclude(&mut self, frame: usize, unit: f32) -> Odds {
        let first = frame * self.span;
        let (costs, alive) = self.machine.search.costs();
        let shares = &mut self.shares[first..first + alive];
        let unvisited = self.ledger.close(first, shares);
        let best = self.machine.best[frame].lane();
        // The probability of the paths that pass; and their likelihoods, where that of the best is 1.
        let mut listed = 0.0;
        let mut others = 0.0;
        for (lane, share) in (first..).zip(shares.iter_mut()) {
            if self.has_crc && self.machine.failed[lane / 64] >> (lane % 64) & 1 == 1 {
                *share = 0.0;
            } else if lane == best {
                listed += std::mem::replace(share, 1.0);
            } else {
                listed += *share;
                *share = decay((size(costs[lane]) - size(costs[best])) * LOG2_E / unit).into();
                others += *share;
            }
        }
        let result = listed / (1.0 + others);
        let factor = result / (listed + unvisited).max(f64::MIN_POSITIVE);
        shares.iter_mut().for_each(|share| *share *= factor);
        Odds::new(result, result * others, unvisited)
    }
}

/// A cost as a float.
fn size<T: Element>(cost: T) -> f32 {
    if T::IS_FLOAT { f32::from_cost_rank(cost.cost_rank()) } else { cost.cost_rank() as f32 }
}

impl<L: Across> SoftMachine for Soft<L> {
    fn decode(
        &mut self,
        group: Group<'_>,
        given: Option<&[u64]>,
        block: &mut [u64],
        read: &mut ReadMessage<'_>,
        inquiry: Inquiry<'_>,
    ) -> Verdict {
        let Inquiry { units, near_share, odds, mut show } = inquiry;
        let mut verdict = Verdict::default();
        block.fill(0);
        for frames in self.machine.batches(group) {
            self.machine.load(group, frames.clone());
            self.machine.search.impose(given, frames.start);
            self.ledger.open(&units[frames.clone()], self.span, near_share);
            self.machine.search.run(Some(&mut self.ledger));
            self.ledger.enter_page();
            verdict.failed |= self.machine.take_best(frames.clone(), block, read, self.has_crc);
            for frame in frames.clone() {
                odds[frame] = self.conclude(frame - frames.start, units[frame]);
            }
            let Some(show) = &mut show else { continue };
            let words = self.machine.failed.len();
            for word in 0..words {
                // A lone word is still there from taking the best path.
                if words > 1 {
                    self.machine.read_word(word, read);
                }
                show(Finalists {
                    frames: frames.clone(),
                    span: self.span.min(64),
                    blocks: &self.machine.paths,
                    shares: &self.shares[64 * word..][..64],
                    odds: &odds[..],
                    failed: verdict.failed,
                    is_last: word + 1 == words,
                });
            }
        }
        verdict
    }
}

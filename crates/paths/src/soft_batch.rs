//! Soft list decoding of a group, batch by batch.

use std::sync::Arc;

use convpolar_frames::{Group, ReadMessage, Target, Verdict};
use convpolar_lanes::{Across, OutOfMemory, zeroed};

use crate::batch::ListMachine;
use crate::soft::{Finalists, Inquiry, Ledger, Odds, Role, SoftMachine};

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
        let ledger = Ledger::new(target.set, roles, lanes, size_of::<L::Llr>())?;
        let has_crc = ledger.has_crc();
        let span = target.list.next_power_of_two();
        Ok(Box::new(Soft { machine: self, ledger, has_crc, span, shares: zeroed(lanes.next_multiple_of(64))? }))
    }
}

impl<L: Across> Soft<L> {
    /// Works out the shares and the odds of frame number `frame` of the batch.
    fn settle(&mut self, frame: usize) -> Odds {
        let first = frame * self.span;
        let alive = self.machine.search.costs().1;
        let paths = &mut self.shares[first..first + alive];
        let unvisited = self.ledger.close(first, paths);
        let best = self.machine.best[frame].lane() - first;
        let mut other = 0.0;
        for (path, probability) in paths.iter_mut().enumerate() {
            let lane = first + path;
            if self.has_crc && self.machine.failed[lane / 64] >> (lane % 64) & 1 == 1 {
                *probability = 0.0;
            }
            other += if path == best { 0.0 } else { *probability };
        }
        let odds = Odds::new(paths[best], other, unvisited);
        let total = (paths[best] + other + unvisited).max(f64::MIN_POSITIVE);
        paths.iter_mut().for_each(|probability| *probability /= total);
        odds
    }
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
        let Inquiry { units, odds, mut show } = inquiry;
        let mut verdict = Verdict::default();
        block.fill(0);
        for frames in self.machine.batches(group) {
            self.machine.load(group, frames.clone());
            self.machine.search.impose(given, frames.start);
            self.ledger.open(&units[frames.clone()], self.span);
            self.machine.search.run(Some(&mut self.ledger));
            self.ledger.enter_page();
            verdict.failed |= self.machine.take_best(frames.clone(), block, read, self.has_crc);
            for frame in frames.clone() {
                odds[frame] = self.settle(frame - frames.start);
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

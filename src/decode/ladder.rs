//! A *ladder* is the programs or machines of one pass: that for full batches, and *rungs* for fewer frames.

use convpolar_frames::{BatchMachine, Group, ReadMessage, Verdict};
use convpolar_lanes::{OutOfMemory, low_bits};

#[derive(Clone)]
pub(super) struct Ladder<T> {
    /// The frames of a full batch, and what decodes those.
    pub batch: usize,
    pub full: T,
    /// From the smallest up, each with the most frames that it is the quickest for.
    pub rungs: Vec<(usize, T)>,
}

impl<T> Ladder<T> {
    /// The ladder of what `make` gives for each of its parts.
    pub fn try_map<U>(&self, make: impl Fn(&T) -> Result<U, OutOfMemory>) -> Result<Ladder<U>, OutOfMemory> {
        let rungs = self.rungs.iter().map(|(most, rung)| Ok((*most, make(rung)?))).collect::<Result<_, _>>()?;
        Ok(Ladder { batch: self.batch, full: make(&self.full)?, rungs })
    }

    /// The quickest part for this many frames.
    pub fn for_frames(&mut self, frames: usize) -> &mut T {
        match self.rungs.iter_mut().find(|(most, _)| frames <= *most) {
            Some((_, rung)) => rung,
            None => &mut self.full,
        }
    }
}

impl Ladder<Box<dyn BatchMachine>> {
    /// As [`BatchMachine::decode`], for frames of this `length`. What is beyond the full batches may go to a rung.
    /// `spare` is as long as `block`.
    pub fn decode(
        &mut self,
        (group, length): (Group<'_>, usize),
        [block, spare]: [&mut [u64]; 2],
        read: &mut ReadMessage<'_>,
    ) -> Verdict {
        let rest = group.frames % self.batch;
        let whole = group.frames - rest;
        let has_rung = self.rungs.last().is_some_and(|&(most, _)| (1..=most).contains(&rest));
        if whole == 0 || !has_rung || group.is_lane_major {
            return self.for_frames(group.frames).decode(group, block, read);
        }
        let first = self.full.decode(Group { frames: whole, ..group }, block, read);
        let llrs = group.llrs.slice(whole * length..group.llrs.len());
        let second = self.for_frames(rest).decode(Group { llrs, frames: rest, ..group }, spare, read);
        let join = |first: u64, second: u64| first & low_bits(whole) | second << whole;
        for (word, &spare) in block.iter_mut().zip(&*spare) {
            *word = join(*word, spare);
        }
        Verdict { failed: join(first.failed, second.failed), unsure: join(first.unsure, second.unsure) }
    }
}

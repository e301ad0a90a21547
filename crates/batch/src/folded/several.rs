//! Batches of a long code, folded: a node's group of lanes has a few frames.
//!
//! The tables of a whole register of frames would not fit in any cache. Those of a few do, which
//! outweighs the lanes that idle in the top levels.

use std::sync::Arc;

use bytemuck::cast_slice_mut;
use convpolar_lanes::bits::low_bits;
use convpolar_lanes::{Across, Element, GROUP, OutOfMemory, here, transpose};
use convpolar_schedule::Plan;

use super::machine::Machine;
use super::{Folding, Program};
use crate::{AnyMachine, AnyProgram, Group, ReadMessage, Verdict};

/// A batch is folded if its tables would take more bytes than this.
const MOST_UNFOLDED: usize = 20 << 20;
/// The bytes of a node's group of lanes.
const GROUP_BYTES: usize = 16;

/// The program for successive cancellation by `plan`, if that is too long for an ordinary batch.
pub(crate) fn lower_several<L: Across>(lanes: L, plan: &Plan, sent: usize) -> Option<Arc<dyn AnyProgram>> {
    let entries = plan.table_entries.iter().enumerate().map(|(level, entries)| entries * plan.shape.nodes(level));
    let bytes = entries.sum::<usize>().saturating_mul(size_of::<L::Reg>());
    // It pays for these codes alone: at depth 1 single frames are quicker still, and other codes spend
    // their time on arithmetic. Folding reads bytes, lanes and words as each other.
    if bytes <= MOST_UNFOLDED || (plan.shape.breadth(), plan.shape.depth) != (2, 2) || cfg!(target_endian = "big") {
        return None;
    }
    let folding = Folding::new(plan, 1, GROUP_BYTES / size_of::<L::Llr>(), L::COUNT)?;
    Some(Arc::new(Several { program: Arc::new(Program::new(lanes, plan, folding)), sent }))
}

struct Several<L: Across> {
    program: Arc<Program<L>>,
    sent: usize,
}

impl<L: Across> AnyProgram for Several<L> {
    fn machine(self: Arc<Self>) -> Result<Box<dyn AnyMachine>, OutOfMemory> {
        let mut machine = Machine::new(self.program.clone())?;
        // The outputs that are not sent are surely 0.
        machine.channel().fill(self.program.lanes.splat(L::Llr::SURE));
        Ok(Box::new(Batches { shared: self, machine }))
    }
}

struct Batches<L: Across> {
    shared: Arc<Several<L>>,
    machine: Machine<L>,
}

impl<L: Across> Batches<L> {
    /// Loads the frames of `group` from number `first` on. Spare lanes repeat the last frame.
    fn load(&mut self, group: Group<'_>, first: usize) {
        let (Folding { span, capacity, .. }, sent) = (self.shared.program.listing.folding, self.shared.sent);
        let (lanes, channel) = (self.shared.program.lanes, self.machine.channel());
        let start = |lane: usize| (first + lane).min(group.frames - 1) * if group.is_lane_major { 1 } else { sent };
        let (llrs, mut done) = (group.llrs::<L::Llr>(), 0);
        if !group.is_lane_major {
            done = sent - sent % L::COUNT;
            transpose::interleave(
                lanes,
                llrs,
                &std::array::from_fn::<_, GROUP, _>(start)[..span],
                &mut channel[..done / capacity],
            );
        }
        let (channel, stride) = (cast_slice_mut::<_, L::Llr>(channel), if group.is_lane_major { GROUP } else { 1 });
        for position in done..sent {
            let node = &mut channel[position / capacity * L::COUNT + position % capacity * span..][..span];
            for (lane, llr) in node.iter_mut().enumerate() {
                *llr = llrs[start(lane) + position * stride].clipped();
            }
        }
    }
}

impl<L: Across> AnyMachine for Batches<L> {
    fn decode(&mut self, group: Group<'_>, block: &mut [u64], read: &mut ReadMessage<'_>) -> Verdict {
        let (lanes, span) = (self.shared.program.lanes, self.shared.program.listing.folding.span);
        block.fill(0);
        for first in (0..group.frames).step_by(span) {
            self.load(group, first);
            self.machine.run();
            let decided = self.machine.decided();
            lanes.run(
                here!(),
                #[inline(always)]
                || {
                    for (word, &bits) in block.iter_mut().zip(decided) {
                        *word |= (bits.into() & low_bits(span)) << first;
                    }
                },
            );
        }
        Verdict { failed: read(block), unsure: 0 }
    }
}

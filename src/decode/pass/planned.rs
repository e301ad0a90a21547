//! The pass that runs a plan on SIMD lanes: in batches, and what does not fill one frame by frame.

use std::sync::Arc;

use convpolar_frames::{BatchMachine, FrameProgram, Group, Target, Verdict};

use super::interface::{MakePass, Pass};
use crate::Result;
use crate::code::{Code, Encoder};
use crate::decode::budget::Budget;
use crate::decode::engines::{Share, Task};
use crate::decode::headroom;
use crate::decode::ladder::Ladder;
use crate::decode::single::{self, SinglePass};
use crate::decode::soft::Escort;
use crate::error::zeroed;

/// The pass for `task`, which may have a program for `single` frames.
pub(super) fn maker(
    code: &Arc<Code>,
    task: Task<'_>,
    single: Option<(Arc<dyn FrameProgram>, Share)>,
    budget: &mut Budget,
) -> MakePass {
    let Task { target: Target { set, .. }, precision, .. } = task;
    let code = code.clone();
    let programs = task.batch_programs(single.is_some(), budget);
    Box::new(move || {
        let single = match &single {
            Some((program, share)) => Some((single::pass(&code, set, precision, program.clone())?, *share)),
            None => None,
        };
        let machines = programs.try_map(|program| program.clone().machine())?;
        let spare = zeroed(code.information().len())?;
        headroom::for_encoder(code.circuit())?;
        let encoder = Encoder::new(&code, set);
        Ok(Box::new(PlannedPass { code: code.clone(), machines, spare, encoder, single }))
    })
}

struct PlannedPass {
    code: Arc<Code>,
    machines: Ladder<Box<dyn BatchMachine>>,
    spare: Vec<u64>,
    /// Reads the message out of the decided inputs, and checks its CRC.
    encoder: Encoder,
    single: Option<(Box<dyn SinglePass>, Share)>,
}

impl Pass for PlannedPass {
    fn decode(&mut self, group: Group<'_>, block: &mut [u64], _: Escort<'_, '_>) -> Result<Verdict> {
        let frames = group.frames - self.single.as_ref().map_or(0, |(_, share)| share.of(group.frames));
        let mut verdict = Verdict::default();
        if frames > 0 {
            let read = &mut |block: &mut [u64]| self.encoder.read_message(&self.code, block);
            verdict =
                self.machines.decode((Group { frames, ..group }, self.code.length()), [block, &mut self.spare], read);
        }
        if let Some((single, _)) = &mut self.single {
            for frame in frames..group.frames {
                let failed = !single.decode_in_group(group, frame, block);
                verdict.failed = verdict.failed & !(1 << frame) | u64::from(failed) << frame;
            }
        }
        Ok(verdict)
    }

    fn single(&mut self) -> Option<&mut dyn SinglePass> {
        Some(&mut *self.single.as_mut()?.0)
    }
}

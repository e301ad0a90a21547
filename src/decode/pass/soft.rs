//! The pass that runs a plan with a ledger beside it.

use std::sync::Arc;

use convpolar_codelets::SoftProgram;
use convpolar_frames::{BatchMachine, BatchProgram, Group, Verdict};
use convpolar_paths::{Inquiry, Role, SoftMachine};

use super::interface::{MakePass, Pass};
use crate::Result;
use crate::code::{Code, Encoder};
use crate::decode::headroom;
use crate::decode::ladder::Ladder;
use crate::decode::options::DecoderOptions;
use crate::decode::soft::{Assessor, Escort};
use crate::error::zeroed;

/// What the threads' copies of a soft pass are made from.
#[derive(Clone)]
pub(super) struct SoftPlan {
    pub code: Arc<Code>,
    pub options: DecoderOptions,
    pub list: usize,
    pub programs: Ladder<Arc<dyn SoftProgram>>,
    /// Those of the inputs from the first fork on.
    pub roles: Arc<[Role]>,
    /// What decides the result, if `programs` are only to tell how sure it is; and whether this is the exact metric's quick pass.
    pub decider: Option<Ladder<Arc<dyn BatchProgram>>>,
    pub is_quick: bool,
}

impl SoftPlan {
    pub fn maker(self) -> MakePass {
        Box::new(move || {
            let code = &self.code;
            let decider = self
                .decider
                .as_ref()
                .map(|decider| decider.try_map(|program| program.clone().machine()))
                .transpose()?;
            let decided = zeroed(code.information().len())?;
            let machines = self.programs.try_map(|program| program.clone().soft_machine(self.roles.clone()))?;
            headroom::for_encoder(code.circuit())?;
            let encoder = Encoder::new(code, self.options.backend.instruction_set());
            let assessor = Assessor::new(code, &self.options, self.list, self.is_quick);
            Ok(Box::new(SoftPass {
                code: code.clone(),
                list: self.list,
                decider,
                decided,
                machines,
                encoder,
                assessor,
            }))
        })
    }
}

struct SoftPass {
    code: Arc<Code>,
    list: usize,
    decider: Option<Ladder<Box<dyn BatchMachine>>>,
    decided: Vec<u64>,
    machines: Ladder<Box<dyn SoftMachine>>,
    /// Reads the message out of the decided inputs, and checks its CRC.
    encoder: Encoder,
    assessor: Assessor,
}

impl Pass for SoftPass {
    fn decode(&mut self, group: Group<'_>, block: &mut [u64], escort: Escort<'_, '_>) -> Result<Verdict> {
        let read = &mut |block: &mut [u64]| self.encoder.read_message(&self.code, block);
        let mut unsure = 0;
        let mut given = None;
        // The frames whose result is the decider's. A list cannot be made to follow it, but only ties set them apart.
        let mut overruled = 0;
        match self.decider.as_mut().map(|decider| decider.for_frames(group.frames)) {
            Some(decider) if self.list == 1 => {
                unsure = decider.decode(group, &mut self.decided, &mut |_| 0).unsure;
                given = Some(&self.decided[..]);
            }
            Some(decider) => {
                let verdict = decider.decode(group, &mut self.decided, read);
                overruled = !(verdict.failed | verdict.unsure);
            }
            None => {}
        }
        let machine = self.machines.for_frames(group.frames);
        let decode = |inquiry: Inquiry<'_>| Ok(machine.decode(group, given, block, read, inquiry));
        let verdict = self.assessor.assess(group, unsure, escort, decode)?;
        if overruled != 0 {
            for (word, decided) in block.iter_mut().zip(&self.decided) {
                *word = *word & !overruled | decided & overruled;
            }
        }
        Ok(Verdict { failed: verdict.failed & !overruled, ..verdict })
    }
}

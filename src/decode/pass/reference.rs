//! The pass that gives each frame in turn to the [`Reference`].

use std::sync::Arc;

use convpolar_frames::{Group, Verdict};
use convpolar_lanes::{Element, Llrs};
use convpolar_paths::{Finalists, Inquiry, Odds, Role};

use super::interface::{MakePass, Pass};
use crate::decode::options::DecoderOptions;
use crate::decode::soft::{Assessor, Escort};
use crate::reference::Outcome;
use crate::{Code, Reference, Result};

/// The pass is soft if the `roles` of the inputs are given.
pub(super) fn maker(
    code: &Arc<Code>,
    options: &DecoderOptions,
    list: usize,
    roles: Option<Arc<[Role]>>,
) -> Result<MakePass> {
    let reference = Arc::new(Reference::new(code, options.metric).with_width(options.width)?);
    let search = Search { reference, length: code.length(), list };
    let code = code.clone();
    let options = *options;
    Ok(Box::new(move || {
        let soft = roles.clone().map(|roles| (roles, Assessor::new(&code, &options, list, false)));
        Ok(Box::new(ReferencePass { search: search.clone(), soft }))
    }))
}

struct ReferencePass {
    search: Search,
    soft: Option<(Arc<[Role]>, Assessor)>,
}

#[derive(Clone)]
struct Search {
    reference: Arc<Reference>,
    length: usize,
    list: usize,
}

impl Search {
    fn llrs(&self, group: Group<'_>, frame: usize) -> Vec<f64> {
        match group.llrs {
            Llrs::I8(_) => self.widened::<i8>(group, frame),
            Llrs::I16(_) => self.widened::<i16>(group, frame),
            _ => self.widened::<f32>(group, frame),
        }
    }

    fn widened<T: Element>(&self, group: Group<'_>, frame: usize) -> Vec<f64> {
        let mut llrs = vec![T::zeroed(); self.length];
        group.copy_frame(frame, &mut llrs);
        llrs.into_iter().map(Into::into).collect()
    }

    fn decode(&self, group: Group<'_>, block: &mut [u64], mut soft: Option<(&[Role], Inquiry<'_>)>) -> Result<Verdict> {
        let mut verdict = Verdict::default();
        block.fill(0);
        for frame in 0..group.frames {
            let llrs = self.llrs(group, frame);
            let (bits, crc_holds) = self.reference.decode_block(&llrs, self.list)?;
            put(&bits, frame, block);
            verdict.failed |= u64::from(!crc_holds) << frame;
            if let Some((roles, inquiry)) = &mut soft {
                let outcome = self.reference.soft_list(&llrs, inquiry.units[frame].into(), self.list, roles)?;
                answer(inquiry, frame, verdict.failed, &bits, &outcome);
            }
        }
        Ok(verdict)
    }
}

/// Sets bit `lane` of the words of `block` to `bits`.
fn put(bits: &[bool], lane: usize, block: &mut [u64]) {
    block.iter_mut().zip(bits).for_each(|(word, &bit)| *word |= u64::from(bit) << lane);
}

/// Tells `inquiry` the `outcome` of a frame that has this `result`.
fn answer(inquiry: &mut Inquiry<'_>, frame: usize, failed: u64, result: &[bool], outcome: &Outcome) {
    let share_of = |is_result: bool| -> f64 {
        outcome.paths.iter().filter(|(block, _)| (block == result) == is_result).map(|(_, share)| share).sum()
    };
    inquiry.odds[frame] = Odds::new(share_of(true), share_of(false), outcome.unvisited);
    let Some(show) = &mut inquiry.show else { return };
    // Even without a path, the frame has LLRs.
    let words = outcome.paths.len().div_ceil(64).max(1);
    for word in 0..words {
        let mut blocks = vec![0; result.len()];
        let mut shares = [0.0; 64];
        for (lane, (block, share)) in outcome.paths.iter().skip(64 * word).take(64).enumerate() {
            put(block, lane, &mut blocks);
            shares[lane] = *share;
        }
        let is_last = word + 1 == words;
        let odds = &inquiry.odds[..];
        show(Finalists { frames: frame..frame + 1, span: 64, blocks: &blocks, shares: &shares, odds, failed, is_last });
    }
}

impl Pass for ReferencePass {
    fn decode(&mut self, group: Group<'_>, block: &mut [u64], escort: Escort<'_, '_>) -> Result<Verdict> {
        let Some((roles, assessor)) = &mut self.soft else { return self.search.decode(group, block, None) };
        assessor.assess(group, 0, escort, |inquiry| self.search.decode(group, block, Some((roles, inquiry))))
    }
}

//! One call of a decoder, whose buffers are checked: cuts its frames into jobs for the workers.

use std::ops::Range;
use std::sync::Mutex;

use convpolar_batch::Group;
use convpolar_lanes::{GROUP, InstructionSet, Llrs, bits, here};

use super::outputs::{Outputs, front};
use super::range::{Frames, HIGHEST_SCALE};
use super::{Decoder, LlrBuffer, Worker, threads};
use crate::{Code, Error, Result};

/// The part of the caller's buffers that is not yet written.
pub(super) enum Output<'a> {
    Frames(Outputs<'a>),
    Lanes(&'a mut [u64], &'a mut [u64]),
}

impl Output<'_> {
    /// Splits off the room for the next `frames` frames.
    fn take(&mut self, code: &Code, frames: usize) -> Self {
        match self {
            Self::Frames(outputs) => Self::Frames(outputs.take(code, frames)),
            Self::Lanes(messages, crc_ok) => {
                let flags = crc_ok.len().min(frames / GROUP);
                Self::Lanes(front(messages, frames / GROUP * code.dimension()), front(crc_ok, flags))
            }
        }
    }
}

/// The input of one call.
pub(super) struct Request<'a> {
    pub decoder: &'a Decoder,
    pub llrs: Llrs<'a>,
    pub frames: usize,
    pub is_lane_major: bool,
}

impl Request<'_> {
    pub fn run(&self, mut output: Output<'_>) -> Result<()> {
        // A few frames beyond the whole groups go one by one, on this thread.
        let rest = self.frames % GROUP;
        let grouped = if rest <= self.decoder.pool.most_single { self.frames - rest } else { self.frames };
        if grouped > 0 {
            self.run_groups(grouped, output.take(&self.decoder.code, grouped))?;
        }
        match output {
            Output::Frames(outputs) if grouped < self.frames => {
                self.decoder.pool.with_worker(|worker| self.run_singly(worker, grouped..self.frames, outputs))
            }
            _ => Ok(()),
        }
    }

    /// Decodes the frames with these numbers one by one.
    fn run_singly(&self, worker: &mut Worker, frames: Range<usize>, mut outputs: Outputs<'_>) -> Result<()> {
        let code = &self.decoder.code;
        worker.with_scratch(|worker, scratch| {
            for frame in frames {
                let (one, mut scale) = (self.frames(frame..frame + 1), [self.decoder.scale_for(self.llrs)]);
                self.adjust(one, &mut scale);
                let decode = |message: &mut [u8]| {
                    worker.decode_single(self.set(), one.llrs, scale[0], message)?.ok_or_else(|| self.first_nan())
                };
                outputs.take(code, 1).write_frame(code, scratch, decode, || self.blank(one) != 0)?;
            }
            Ok(())
        })
    }

    /// Decodes the first `count` frames in groups, on as many threads as have work.
    fn run_groups(&self, count: usize, output: Output<'_>) -> Result<()> {
        let (pool, groups) = (&self.decoder.pool, count.div_ceil(GROUP));
        let threads = if groups > 1 { pool.threads(self.decoder.options.threads).min(groups) } else { 1 };
        let job = GROUP * pool.slots.min(groups.div_ceil(threads));
        let rest = Mutex::new((0, output));
        let next_job = || {
            let (first, output) = &mut *threads::lock(&rest);
            let frames = *first..count.min(*first + job);
            *first = frames.end;
            (!frames.is_empty()).then(|| (output.take(&self.decoder.code, frames.len()), frames))
        };
        threads::run(threads, &|| {
            pool.with_worker(|worker| {
                std::iter::from_fn(next_job).try_for_each(|(out, frames)| self.job(worker, frames, out))
            })
        })
    }

    fn job(&self, worker: &mut Worker, frames: Range<usize>, mut output: Output<'_>) -> Result<()> {
        let (code, set, is_lane_major) = (&self.decoder.code, self.set(), self.is_lane_major);
        if self.decoder.pool.most_single >= GROUP
            && let Output::Frames(outputs) = output
        {
            return self.run_singly(worker, frames, outputs);
        }
        let groups = || frames.clone().step_by(GROUP).map(|first| first..frames.end.min(first + GROUP)).enumerate();
        for (slot, group) in groups() {
            if self.stage(worker.staging(), group.clone())? {
                worker.decode_staged(slot, group.len(), is_lane_major)?;
            } else {
                let llrs = self.llrs.slice(group.start * code.length()..self.llrs.len());
                worker.decode(slot, Group { llrs, frames: group.len(), is_lane_major })?;
            }
        }
        worker.finish()?;
        worker.with_scratch(|worker, scratch| {
            for (slot, group) in groups() {
                let (block, failed) = worker.result(slot);
                let message = &block[..code.dimension()];
                let failed = || failed | self.blank(self.frames(group.clone()));
                match output.take(code, group.len()) {
                    Output::Frames(outputs) => outputs.write_group((code, set), scratch, message, failed)?,
                    Output::Lanes(messages, crc_ok) => {
                        messages.copy_from_slice(message);
                        crc_ok.fill_with(|| !failed());
                    }
                }
            }
            Ok(())
        })
    }

    /// Checks a group for NaN, and converts it into `staging` unless it can be decoded where it is.
    /// Returns whether it was converted.
    fn stage(&self, staging: &mut LlrBuffer, group: Range<usize>) -> Result<bool> {
        let (set, frames) = (self.set(), self.frames(group.clone()));
        let (llrs, mut scales) = (frames.llrs, [self.decoder.scale_for(self.llrs); GROUP]);
        let floats_to_bytes = matches!((llrs, &staging), (Llrs::F32(_) | Llrs::F64(_), LlrBuffer::I8(_)));
        // If the first frame is in range, most are. They are then converted first and checked after.
        let is_hopeful = floats_to_bytes
            && !self.is_lane_major
            && !self.adjust(self.frames(group.start..group.start + 1), &mut [scales[0]]);
        let has_no_nan = if is_hopeful {
            staging.convert(set, llrs, scales[0]) && self.convert_again(staging, group)
        } else if self.adjust(frames, &mut scales) {
            staging.convert_each(set, frames, &scales)
        } else if !staging.has_type_of(llrs) {
            staging.convert(set, llrs, scales[0])
        } else {
            let has_nan = set.vectorised(
                here!(),
                #[inline(always)]
                || llrs.has_nan(),
            );
            return if has_nan { Err(self.first_nan()) } else { Ok(false) };
        };
        if has_no_nan { Ok(true) } else { Err(self.first_nan()) }
    }

    /// Mends the frames in `staging` that the default scale does not suit. Returns false if an LLR is NaN.
    fn convert_again(&self, staging: &mut LlrBuffer, group: Range<usize>) -> bool {
        let Some(range) = &self.decoder.range else { return true };
        let (set, frames) = (self.set(), self.frames(group.clone()));
        let rounded = staging.group(frames.count, false).llrs.slice(0..frames.llrs.len());
        let doubtful = !range.surely_keeps(set, Frames { llrs: rounded, ..frames }) & bits::low_bits(frames.count);
        bits::set_bits(doubtful).all(|frame| {
            let one = self.frames(group.start + frame..group.start + frame + 1);
            let mut scale = [self.decoder.scale_for(self.llrs)];
            !range.adjust(set, one, &mut scale) || set.convert(one.llrs, scale[0], staging.after(frame * one.length))
        })
    }

    fn set(&self) -> InstructionSet {
        self.decoder.options.backend.instruction_set()
    }

    /// The frames with these numbers, which are a whole group if they are lane-major.
    fn frames(&self, numbers: Range<usize>) -> Frames<'_> {
        let length = self.decoder.code.length();
        let llrs = self.llrs.slice(numbers.start * length..numbers.end * length);
        Frames { llrs, count: numbers.len(), length, is_lane_major: self.is_lane_major }
    }

    /// Changes the scales of the frames that are out of range, and returns whether there were any.
    fn adjust(&self, frames: Frames<'_>, scales: &mut [f32]) -> bool {
        self.decoder.range.as_ref().is_some_and(|range| range.adjust(self.set(), frames, scales))
    }

    /// A bit for each frame that must fail the CRC because nothing of one of its blocks was received.
    /// That would be decoded to zeros, whose CRC holds.
    fn blank(&self, frames: Frames<'_>) -> u64 {
        if self.decoder.code.crc().is_none() {
            return 0;
        }
        // A decoder that finds the scale loses only what is too faint for the highest one.
        let scale = if self.decoder.range.is_some() { HIGHEST_SCALE } else { self.decoder.scale_for(self.llrs) };
        let parts = self.decoder.code.framing().map_or(1, |framing| framing.blocks);
        let size = frames.length / parts;
        let is_blank = |frame: usize| {
            (0..parts).any(|part| {
                frames.is_blank(frame, part * size..(part + 1) * size, scale, self.decoder.options.precision)
            })
        };
        (0..frames.count).fold(0, |blank, frame| blank | u64::from(is_blank(frame)) << frame)
    }

    /// The error for the first NaN of the call, whichever thread met one.
    fn first_nan(&self) -> Error {
        let length = self.decoder.code.length();
        let is_nan = |&(frame, position): &(usize, usize)| {
            let lane_major = (frame / GROUP * length + position) * GROUP + frame % GROUP;
            let index = if self.is_lane_major { lane_major } else { frame * length + position };
            self.llrs.slice(index..index + 1).has_nan()
        };
        let mut places = (0..self.frames).flat_map(|frame| (0..length).map(move |position| (frame, position)));
        let (frame, position) = places.find(is_nan).unwrap_or_default();
        Error::NotANumber { frame, position }
    }
}

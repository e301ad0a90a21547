//! One call of a decoder, whose buffers are checked: cuts its frames into jobs for the workers.

use std::ops::Range;
use std::sync::Mutex;

use convpolar_frames::Group;
use convpolar_lanes::{GROUP, InstructionSet, Llrs, low_bits};

use super::intake::{Intake, Taken};
use super::options::DecoderOptions;
use super::outputs::{Outputs, front};
use super::pool::Pool;
use super::range::Frames;
use super::soft::SoftOutputs;
use super::threads;
use super::worker::Worker;
use crate::{Code, Error, Result};

/// The part of the caller's buffers that is not yet written.
pub(super) enum Output<'a> {
    Frames(Outputs<'a>),
    Lanes(&'a mut [u64], &'a mut [u64]),
}

impl Output<'_> {
    fn wants_status(&self) -> bool {
        match self {
            Self::Frames(outputs) => outputs.crc_ok.is_some() || outputs.error_probabilities.is_some(),
            Self::Lanes(_, crc_ok) => !crc_ok.is_empty(),
        }
    }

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
    pub code: &'a Code,
    pub options: &'a DecoderOptions,
    pub intake: &'a Intake,
    pub pool: &'a Pool,
    pub llrs: Llrs<'a>,
    pub frames: usize,
    pub is_lane_major: bool,
}

impl Request<'_> {
    pub fn run(&self, mut output: Output<'_>) -> Result<()> {
        // A few frames beyond the whole groups go one by one, on this thread.
        let rest = self.frames % GROUP;
        let grouped = if rest <= self.pool.most_single { self.frames - rest } else { self.frames };
        if grouped > 0 {
            self.run_groups(grouped, output.take(self.code, grouped))?;
        }
        let wants_status = output.wants_status();
        match output {
            Output::Frames(outputs) if grouped < self.frames => {
                self.pool.with_worker(wants_status, |worker| self.run_singly(worker, grouped..self.frames, outputs))
            }
            _ => Ok(()),
        }
    }

    /// Decodes the frames with these numbers one by one.
    fn run_singly(&self, worker: &mut Worker, frames: Range<usize>, mut outputs: Outputs<'_>) -> Result<()> {
        let code = self.code;
        worker.with_scratch(|worker, scratch| {
            for frame in frames {
                let one = self.frames(frame..frame + 1);
                let scale = self.intake.scale_of(one);
                let decode = |message: &mut [u8]| {
                    worker.decode_single(self.set(), one.llrs, scale, message)?.ok_or_else(|| self.first_nan())
                };
                outputs.take(code, 1).write_frame(code, scratch, decode)?;
            }
            Ok(())
        })
    }

    /// Decodes the first `count` frames in groups, on as many threads as have work.
    fn run_groups(&self, count: usize, output: Output<'_>) -> Result<()> {
        let pool = self.pool;
        let splits_groups = self.options.splits_groups() && !self.options.adaptive && !self.is_lane_major;
        let unit = if splits_groups { 1 } else { GROUP };
        let units = count.div_ceil(unit);
        let threads = if units > 1 { pool.threads(self.options.threads).min(units) } else { 1 };
        let job = (GROUP * pool.slots).min(unit * units.div_ceil(threads));
        let wants_status = output.wants_status();
        let rest = Mutex::new((0, output));
        // A thread takes consecutive jobs, as it fetches the LLRs of the next during one. They get fewer towards the end.
        let next_stretch = || {
            let (first, output) = &mut *threads::lock(&rest);
            let size = ((count - *first) / (2 * threads)).max(1).next_multiple_of(job);
            let frames = *first..count.min(*first + size);
            *first = frames.end;
            (!frames.is_empty()).then(|| (output.take(self.code, frames.len()), frames))
        };
        let work = |worker: &mut Worker| {
            while let Some((mut output, stretch)) = next_stretch() {
                for first in stretch.clone().step_by(job) {
                    let frames = first..stretch.end.min(first + job);
                    self.job(worker, frames.clone(), output.take(self.code, frames.len()))?;
                }
            }
            Ok(())
        };
        threads::run(threads, &|| pool.with_worker(wants_status, work))
    }

    fn job<'a>(&'a self, worker: &mut Worker, frames: Range<usize>, mut output: Output<'a>) -> Result<()> {
        let code = self.code;
        let set = self.set();
        let is_lane_major = self.is_lane_major;
        if self.pool.most_single >= GROUP
            && let Output::Frames(outputs) = output
        {
            return self.run_singly(worker, frames, outputs);
        }
        let groups = || frames.clone().step_by(GROUP).map(|first| first..frames.end.min(first + GROUP)).enumerate();
        let unit = self.options.unit_of(self.llrs);
        let mut soft = match &mut output {
            Output::Frames(outputs) => SoftOutputs::take(outputs, (code, set), self.frames(frames.clone()).llrs, unit),
            Output::Lanes(..) => None,
        };
        let mut units = [0.0; GROUP];
        for (slot, group) in groups() {
            let taken = self.intake.take(self.frames(group.clone()), worker.staging(), &mut units);
            if self.pool.is_soft {
                units.iter_mut().for_each(|scale| *scale *= unit);
            }
            match taken {
                Taken::InStaging => worker.decode_staged(slot, group.len(), is_lane_major, &units, soft.as_mut())?,
                Taken::InPlace => {
                    let llrs = self.llrs.slice(group.start * code.length()..self.llrs.len());
                    worker.decode(slot, Group { llrs, frames: group.len(), is_lane_major }, &units, soft.as_mut())?;
                }
                Taken::Refused => return Err(self.first_nan()),
            }
        }
        worker.finish(soft.as_mut())?;
        worker.with_scratch(|worker, scratch| {
            for (slot, group) in groups() {
                let (block, failed) = worker.result(slot);
                let message = &block[..code.dimension()];
                if let Some(soft) = &mut soft {
                    soft.fail(slot, failed & low_bits(group.len()));
                }
                match output.take(code, group.len()) {
                    Output::Frames(outputs) => outputs.write_group((code, set), scratch, message, failed)?,
                    Output::Lanes(messages, crc_ok) => {
                        messages.copy_from_slice(message);
                        crc_ok.fill(!failed);
                    }
                }
            }
            Ok(())
        })
    }

    fn set(&self) -> InstructionSet {
        self.options.backend.instruction_set()
    }

    /// The frames with these numbers, which are a whole group if they are lane-major.
    fn frames(&self, numbers: Range<usize>) -> Frames<'_> {
        let length = self.code.length();
        let llrs = self.llrs.slice(numbers.start * length..numbers.end * length);
        Frames { llrs, count: numbers.len(), length, is_lane_major: self.is_lane_major }
    }

    /// The error for the first NaN of the call, whichever thread met one.
    fn first_nan(&self) -> Error {
        let length = self.code.length();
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

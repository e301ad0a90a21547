//! The public decoder: checks buffers, and cuts the frames of a call into jobs for the workers.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use convpolar_batch::Group;
use convpolar_lanes::{GROUP, Llrs, bits};

use super::pool::Pool;
use super::{DecoderOptions, Worker, threads};
use crate::error::{exact_frames, whole_frames};
use crate::{Code, Error, Llr, Result};

/// A planned decoder for one code.
///
/// Any number of threads may share it and decode at once. Each call borrows scratch memory from a
/// pool, which grows only when more threads decode at once than ever before; otherwise decoding
/// allocates nothing. A frame's result never depends on the other frames of its batch.
///
/// An LLR is ln P(0)/P(1): positive means 0. LLRs may have any [`Llr`] type. Those of the
/// decoder's own precision are the fastest; floats are [scaled](DecoderOptions#structfield.scale)
/// and rounded for an integer precision. After an error, the output's contents are unspecified.
pub struct Decoder {
    code: Arc<Code>,
    options: DecoderOptions,
    pub(crate) has_default_scale: bool,
    pub(crate) pool: Pool,
}

impl Decoder {
    /// Plans the decoding of `code`.
    pub fn new(code: &Code, options: DecoderOptions) -> Result<Self> {
        let (has_default_scale, options) = (options.scale.is_none(), options.resolve(code)?);
        let code = Arc::new(code.clone());
        Ok(Self { pool: Pool::new(&code, &options)?, code, options, has_default_scale })
    }

    /// The code that it decodes.
    pub fn code(&self) -> &Code {
        &self.code
    }

    /// Its options, naming the back end that runs it and the scale of an integer precision.
    pub fn options(&self) -> DecoderOptions {
        self.options
    }

    /// The vector operations (additions, minima and blends) in the contractions of its plan, for
    /// one frame or path. For an adaptive decoder, those of the first pass.
    pub fn operations(&self) -> u64 {
        self.pool.operations
    }

    /// An estimate of the bytes of scratch memory that each decoding thread uses.
    pub fn memory(&self) -> u64 {
        self.pool.memory
    }

    /// Decodes frames stored one after another: N LLRs in, and K message bits out, a byte (0 or 1)
    /// for each.
    pub fn decode<T: Llr>(&self, llrs: &[T], messages: &mut [u8]) -> Result<()> {
        self.run(T::erase(llrs), Output::Frames(messages, None))
    }

    /// Like [`decode`](Self::decode), and tells for each frame whether its CRC holds. Without a
    /// CRC it always does.
    pub fn decode_with_status<T: Llr>(&self, llrs: &[T], messages: &mut [u8], crc_ok: &mut [bool]) -> Result<()> {
        self.run(T::erase(llrs), Output::Frames(messages, Some(crc_ok)))
    }

    /// Decodes groups of [`GROUP`] frames in the lane-major layout, which needs no transposing.
    ///
    /// A group is `N * GROUP` LLRs, with LLR `i` of frame `f` at `i * GROUP + f`. It gives K words
    /// of `messages` and one of `crc_ok`, where bit `f` of a word belongs to frame `f`.
    pub fn decode_lanes<T: Llr>(&self, llrs: &[T], messages: &mut [u64], crc_ok: &mut [u64]) -> Result<()> {
        self.run(T::erase(llrs), Output::Lanes(messages, crc_ok))
    }

    fn run(&self, llrs: Llrs<'_>, output: Output<'_>) -> Result<()> {
        let (length, dimension) = (self.code.length(), self.code.dimension());
        let frames = whole_frames("llrs", llrs.len(), length)?;
        match &output {
            Output::Frames(messages, crc_ok) => {
                exact_frames("messages", messages.len(), frames, dimension)?;
                if let Some(crc_ok) = crc_ok {
                    exact_frames("crc_ok", crc_ok.len(), frames, 1)?;
                }
            }
            Output::Lanes(messages, crc_ok) => {
                let groups = whole_frames("lane-major llrs", llrs.len(), length * GROUP)?;
                exact_frames("lane-major messages", messages.len(), groups, dimension)?;
                exact_frames("lane-major crc_ok", crc_ok.len(), groups, 1)?;
            }
        }
        Request { decoder: self, llrs, frames, is_lane_major: matches!(output, Output::Lanes(..)) }.run(output)
    }
}

impl std::fmt::Debug for Decoder {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Decoder({}, {}, {})", self.code, self.options, self.options.backend)
    }
}

/// The part of the caller's buffers that is not yet written.
enum Output<'a> {
    Frames(&'a mut [u8], Option<&'a mut [bool]>),
    Lanes(&'a mut [u64], &'a mut [u64]),
}

impl<'a> Output<'a> {
    /// Splits off the room for the next `frames` frames.
    fn take(&mut self, frames: usize, dimension: usize) -> Self {
        fn front<'a, T>(rest: &mut &'a mut [T], length: usize) -> &'a mut [T] {
            rest.split_off_mut(..length).expect("the lengths were checked")
        }
        match self {
            Self::Frames(messages, crc_ok) => {
                Self::Frames(front(messages, frames * dimension), crc_ok.as_mut().map(|crc_ok| front(crc_ok, frames)))
            }
            Self::Lanes(messages, crc_ok) => {
                Self::Lanes(front(messages, frames / GROUP * dimension), front(crc_ok, frames / GROUP))
            }
        }
    }
}

/// The input of one call.
struct Request<'a> {
    decoder: &'a Decoder,
    llrs: Llrs<'a>,
    frames: usize,
    is_lane_major: bool,
}

impl Request<'_> {
    fn run(&self, mut output: Output<'_>) -> Result<()> {
        // A few frames beyond the whole groups go one by one, on this thread.
        let rest = self.frames % GROUP;
        let grouped = if rest <= self.decoder.pool.most_single { self.frames - rest } else { self.frames };
        if grouped > 0 {
            self.run_groups(grouped, output.take(grouped, self.decoder.code.dimension()))?;
        }
        match output {
            Output::Frames(messages, crc_ok) if grouped < self.frames => {
                self.decoder.pool.with_worker(|worker| self.run_singly(worker, grouped, messages, crc_ok))
            }
            _ => Ok(()),
        }
    }

    /// Decodes the frames from number `first` on.
    fn run_singly(
        &self,
        worker: &mut Worker,
        first: usize,
        messages: &mut [u8],
        mut crc_ok: Option<&mut [bool]>,
    ) -> Result<()> {
        let (length, dimension) = (self.decoder.code.length(), self.decoder.code.dimension());
        for frame in first..self.frames {
            let llrs = self.llrs.slice(frame * length..(frame + 1) * length);
            let message = &mut messages[(frame - first) * dimension..][..dimension];
            let crc_holds = worker.decode_single(llrs, self.decoder.options.scale.unwrap_or(1.0), message);
            let crc_holds = crc_holds.ok_or_else(|| self.first_nan())?;
            if let Some(crc_ok) = &mut crc_ok {
                crc_ok[frame - first] = crc_holds;
            }
        }
        Ok(())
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
            (!frames.is_empty()).then(|| (output.take(frames.len(), self.decoder.code.dimension()), frames))
        };
        threads::run(threads, &|| {
            pool.with_worker(|worker| {
                std::iter::from_fn(next_job).try_for_each(|(out, frames)| self.job(worker, frames, out))
            })
        })
    }

    fn job(&self, worker: &mut Worker, frames: Range<usize>, mut output: Output<'_>) -> Result<()> {
        let (code, options, is_lane_major) = (&self.decoder.code, &self.decoder.options, self.is_lane_major);
        let set = options.backend.instruction_set();
        let groups = || frames.clone().step_by(GROUP).map(|first| first..frames.end.min(first + GROUP)).enumerate();
        for (slot, group) in groups() {
            let llrs = self.llrs.slice(group.start * code.length()..group.end * code.length());
            if worker.staging().has_type_of(llrs) {
                if set.vectorised(
                    #[inline(always)]
                    || llrs.has_nan(),
                ) {
                    return Err(self.first_nan());
                }
                let llrs = self.llrs.slice(group.start * code.length()..self.llrs.len());
                worker.decode(slot, Group { llrs, frames: group.len(), is_lane_major })?;
            } else if worker.staging().convert(set, llrs, options.scale.unwrap_or(1.0)) {
                worker.decode_staged(slot, group.len(), is_lane_major)?;
            } else {
                return Err(self.first_nan());
            }
        }
        worker.finish()?;
        for (slot, group) in groups() {
            let (block, failed) = worker.result(slot);
            let message = &block[..code.dimension()];
            match output.take(group.len(), code.dimension()) {
                Output::Frames(messages, crc_ok) => {
                    bits::unpack(set, message, messages);
                    if let Some(crc_ok) = crc_ok {
                        crc_ok.iter_mut().enumerate().for_each(|(frame, ok)| *ok = failed >> frame & 1 == 0);
                    }
                }
                Output::Lanes(messages, crc_ok) => {
                    messages.copy_from_slice(message);
                    crc_ok[0] = !failed;
                }
            }
        }
        Ok(())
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

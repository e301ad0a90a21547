//! The public decoder, and the checks of its callers' buffers.

use std::sync::{Arc, OnceLock};

use convpolar_lanes::{GROUP, Llrs};

use super::intake::Intake;
use super::options::DecoderOptions;
use super::outputs::Outputs;
use super::plans;
use super::pool::Pool;
use super::range;
use super::request::{Output, Request};
use super::rnti::{Finder, MOST_ERROR};
use crate::error::{ensure, exact_frames, whole_frames};
use crate::nr::AnyRnti;
use crate::{Backend, Code, Llr, Result, Warning};

/// A planned decoder for one code.
///
/// Any number of threads may share it and decode at once. Each call borrows scratch memory from a
/// pool, which grows only when more threads decode at once than ever before; otherwise decoding
/// on one thread allocates nothing. At the [memory limit](crate::limits::MAX_MEMORY) the pool stops growing, and
/// calls take turns. A call may have any number of frames, down to one, and a frame's result never
/// depends on the others.
///
/// An LLR is ln P(0)/P(1): positive means 0. LLRs may have any [`Llr`] type. Those of the
/// decoder's own precision are the fastest; floats are [scaled](DecoderOptions#structfield.scale)
/// and rounded for an integer precision. With max-log and no scale set, LLRs may have any common
/// factor. After an error, the output's contents are unspecified.
pub struct Decoder {
    pub(super) code: Arc<Code>,
    pub(super) options: DecoderOptions,
    /// The same with the precision and scale of the lanes, which may be [wider](DecoderOptions::widened).
    pub(crate) lane_options: DecoderOptions,
    pub(crate) has_default_scale: bool,
    pub(super) intake: Intake,
    pub(crate) pool: Pool,
    /// The workers for calls that ask for soft results, unless those of `pool` are soft anyway.
    soft_pool: OnceLock<Pool>,
    /// The code of all RNTIs and its decoder, from the first call that asks for an RNTI.
    for_any_rnti: OnceLock<Box<(AnyRnti, Decoder)>>,
}

impl Decoder {
    /// Plans the decoding of `code`.
    pub fn new(code: &Code, options: DecoderOptions) -> Result<Self> {
        let has_default_scale = options.scale.is_none();
        let lane_options = options.widened(code).resolve(code)?;
        let options = options.resolve(code)?;
        let intake = Intake::of_sent(code, &lane_options, has_default_scale);
        let code = Arc::new(code.clone());
        let pool = Pool::new(&code, &lane_options, has_default_scale, options.risk.is_some())?;
        let soft_pool = OnceLock::new();
        let for_any_rnti = OnceLock::new();
        Ok(Self { code, options, lane_options, has_default_scale, intake, pool, soft_pool, for_any_rnti })
    }

    /// The code that it decodes.
    pub fn code(&self) -> &Code {
        &self.code
    }

    /// Its options, naming the back end that runs it and the scale of an integer precision. So a
    /// decoder that is made from them has its scale set.
    pub fn options(&self) -> DecoderOptions {
        self.options
    }

    /// The vector operations (additions, minima and selections) in the contractions of its plan, for
    /// one frame or path. For an adaptive decoder, those of the first pass.
    pub fn operations(&self) -> u64 {
        self.pool.operations
    }

    /// A rough measure of the work for one frame, in vector operations: the [contractions](Self::operations)
    /// and an allowance for the rest, for all paths. It is the same on every machine, so it suits
    /// cutting a run into parts of similar length. An adaptive decoder counts as one path in 32, or as two.
    ///
    /// It serves the command line and the Python binding, and is no stable API.
    #[doc(hidden)]
    pub fn cost(&self) -> u64 {
        let paths = if self.options.adaptive { (self.options.list / 32).max(2) } else { self.options.list };
        (self.operations() + 100 * self.code.length() as u64) * paths as u64
    }

    /// The plan for its longest list, as text. It serves the command line, and is no stable API.
    #[doc(hidden)]
    pub fn plan(&self) -> Result<String> {
        ensure!(self.options.backend != Backend::Reference, Unsupported, "the reference back end has no plan");
        let goal = plans::goal(&self.options, self.options.list);
        let plan = plans::plan(&self.code, goal)?;
        Ok(plan.text(plans::cost(&plan, &self.options)))
    }

    /// An estimate of the bytes of scratch memory that each decoding thread uses.
    pub fn memory(&self) -> u64 {
        self.pool.memory
    }

    /// Decodes frames stored one after another: N LLRs in, and K message bits out, a byte (0 or 1)
    /// for each.
    pub fn decode<T: Llr>(&self, llrs: &[T], messages: &mut [u8]) -> Result<()> {
        self.decode_into(llrs, Outputs::new().messages(messages))
    }

    /// Like [`decode`](Self::decode), and tells for each frame whether its CRC holds. Without a
    /// CRC it always does. With one, it never does for a frame that has fewer LLRs other than 0, after
    /// rounding, than bits of message and CRC.
    pub fn decode_with_status<T: Llr>(&self, llrs: &[T], messages: &mut [u8], crc_ok: &mut [bool]) -> Result<()> {
        self.decode_into(llrs, Outputs::new().messages(messages).crc_ok(crc_ok))
    }

    /// Like [`decode`](Self::decode), for any choice of [`Outputs`]: also messages as packed bytes, the decoded
    /// codewords, and soft results. A first call for those may plan, and allocate scratch memory, which is then kept.
    ///
    /// ```
    /// use convpolar::{Circuit, Code, Decoder, DecoderOptions, Outputs};
    ///
    /// // Each of four bits repeats the message, and their LLRs add up to 2.
    /// let code = Code::new(Circuit::new(2, 1, 4)?, &[0, 1, 2])?;
    /// let (mut error, mut llr) = ([0.0], [0.0]);
    /// let outputs = Outputs::new().error_probabilities(&mut error).soft_message(&mut llr);
    /// Decoder::new(&code, DecoderOptions::new().list(2))?.decode_into(&[1.5, -1.0, 0.5, 1.0], outputs)?;
    /// assert!((llr[0] - 2.0).abs() < 1e-4 && (error[0] - 0.1192).abs() < 1e-4);
    /// # Ok::<(), convpolar::Error>(())
    /// ```
    pub fn decode_into<T: Llr>(&self, llrs: &[T], outputs: Outputs<'_>) -> Result<()> {
        self.run(T::erase(llrs), Output::Frames(outputs))
    }

    /// Like [`decode_into`](Self::decode_into), for [DCI](crate::Nr::Dci) to any user. It writes each frame's RNTI to
    /// `rntis`, and ignores that of the code.
    ///
    /// The RNTI takes 16 of the 24 bits of the CRC, and the other 8 alone would pass too much noise. So `crc_ok` here
    /// says that the error probability, which allows for those 8, is at most 0.001, and that the frame is 1000 times as
    /// likely to be this DCI as random bits. That needs true LLRs. The first call plans, and every call allocates.
    ///
    /// ```
    /// use convpolar::{Code, Decoder, DecoderOptions, Nr, Outputs};
    ///
    /// let code = Code::nr(Nr::Dci, 40, 216)?;
    /// let mut sent = [0; 216];
    /// code.clone().with_rnti(0x4601)?.encode(&[1; 40], &mut sent)?;
    /// let llrs = sent.map(|bit| 3.0 - 6.0 * f32::from(bit));
    ///
    /// let (mut message, mut is_accepted, mut rnti) = ([0; 40], [false], [0]);
    /// let outputs = Outputs::new().messages(&mut message).crc_ok(&mut is_accepted);
    /// Decoder::new(&code, DecoderOptions::new().list(8))?.find_rnti(&llrs, outputs, &mut rnti)?;
    /// assert_eq!((message, is_accepted, rnti), ([1; 40], [true], [0x4601]));
    /// # Ok::<(), convpolar::Error>(())
    /// ```
    pub fn find_rnti<T: Llr>(&self, llrs: &[T], outputs: Outputs<'_>, rntis: &mut [u16]) -> Result<()> {
        let (any, decoder) = self.for_any_rnti()?;
        let frames = whole_frames("llrs", llrs.len(), self.code.length())?;
        outputs.check(&self.code, frames)?;
        exact_frames("rntis", rntis.len(), frames, 1)?;
        let llrs = T::erase(llrs);
        let unit = self.options.unit_of(llrs);
        let finder = Finder { any, unit, decode: &|llrs, outputs| decoder.run(llrs, Output::Frames(outputs)) };
        finder.find(&self.code, llrs, outputs, rntis)
    }

    /// Decodes groups of [`GROUP`] frames in the lane-major layout, which needs no transposing.
    ///
    /// A group is `N * GROUP` LLRs, with LLR `i` of frame `f` at `i * GROUP + f`. It gives K words
    /// of `messages` and one of `crc_ok`, where bit `f` of a word belongs to frame `f`. Pass an
    /// empty `crc_ok` to do without it.
    pub fn decode_lanes<T: Llr>(&self, llrs: &[T], messages: &mut [u64], crc_ok: &mut [u64]) -> Result<()> {
        self.run(T::erase(llrs), Output::Lanes(messages, crc_ok))
    }

    /// Tells whether a [scale](DecoderOptions#structfield.scale) that was set ruins most of `llrs`,
    /// judging by a few hundred of them.
    pub fn scale_warning<T: Llr>(&self, llrs: &[T]) -> Option<Warning> {
        if self.has_default_scale {
            return None;
        }
        let llrs = T::erase(llrs);
        // The sums of weak LLRs, which are what is rounded late, grow as the root of their terms.
        let terms = if self.options.rounds_late(&self.code) { self.code.repeats() } else { 1 };
        range::warning(llrs, self.intake.usual_scale(llrs) * (terms as f32).sqrt(), self.options.precision)
    }

    fn run(&self, llrs: Llrs<'_>, output: Output<'_>) -> Result<()> {
        let length = self.code.length();
        let dimension = self.code.dimension();
        let frames = whole_frames("llrs", llrs.len(), length)?;
        match &output {
            Output::Frames(outputs) => outputs.check(&self.code, frames)?,
            Output::Lanes(messages, crc_ok) => {
                let groups = whole_frames("lane-major llrs", llrs.len(), length * GROUP)?;
                exact_frames("lane-major messages", messages.len(), groups, dimension)?;
                if !crc_ok.is_empty() {
                    exact_frames("lane-major crc_ok", crc_ok.len(), groups, 1)?;
                }
            }
        }
        let is_soft = matches!(&output, Output::Frames(outputs) if outputs.is_soft());
        let pool = if is_soft && !self.pool.is_soft { self.soft_pool()? } else { &self.pool };
        let Self { code, options, intake, .. } = self;
        let is_lane_major = matches!(output, Output::Lanes(..));
        Request { code, options, intake, pool, llrs, frames, is_lane_major }.run(output)
    }

    fn for_any_rnti(&self) -> Result<&(AnyRnti, Decoder)> {
        if let Some(made) = self.for_any_rnti.get() {
            return Ok(made);
        }
        let any = AnyRnti::new(&self.code)?;
        let mut options = self.options;
        options.scale = options.scale.filter(|_| !self.has_default_scale);
        if options.adaptive {
            options.risk = options.risk.or(Some(MOST_ERROR.into()));
        }
        let decoder = Self::new(&any.code, options)?;
        Ok(self.for_any_rnti.get_or_init(|| Box::new((any, decoder))))
    }

    #[cold]
    fn soft_pool(&self) -> Result<&Pool> {
        if let Some(pool) = self.soft_pool.get() {
            return Ok(pool);
        }
        let pool = Pool::new(&self.code, &self.lane_options, self.has_default_scale, true)?;
        Ok(self.soft_pool.get_or_init(|| pool))
    }
}

impl std::fmt::Debug for Decoder {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Decoder({}, {}, {})", self.code, self.options, self.options.backend)
    }
}

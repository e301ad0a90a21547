//! Fails the frames of which too little was received to trust their CRC.
//!
//! An LLR of 0 leaves ties, a tie is decided as 0, and the CRC of the zero word holds. So a frame that is
//! mostly zeros, as an idle channel gives after rounding, would often pass. Two rules prevent that:
//!
//! - A frame fails if fewer of its LLRs are not 0 than it has bits of message and CRC.
//! - A frame is *sparse* if most of its LLRs are 0. It passes as the zero word only if so many of the
//!   others favour 0 that noise would do so less often than it passes the CRC.
//!
//! Both look at the LLRs as the passes get them: rounded, and added up for each wire.

use convpolar_frames::Group;
use convpolar_lanes::{GROUP, InstructionSet, Llrs, here, low_bits, set_bits};

use super::options::DecoderOptions;
use crate::{Code, Metric};

/// The exact metric multiplies weak LLRs, which soon leaves ties. Those below this make a frame sparse too.
const FAINT: f32 = 1.0 / 16.0;
/// The LLRs that are counted between two looks at whether that is enough. Their count fits in a byte.
const STRETCH: usize = 128;

/// The rules for the blocks of one code.
#[derive(Clone, Copy)]
pub(super) struct Rules {
    set: InstructionSet,
    length: usize,
    /// The wires that are known to be 0. They have a sure LLR, but nothing was received of them.
    known: u32,
    /// The bits of message and CRC, and those of the CRC alone.
    block_bits: u32,
    crc_bits: u32,
    /// A frame is sparse unless `dense` of its LLRs are larger than `faint`.
    dense: u32,
    faint: f32,
    /// Whether the zero word is a codeword. A mask on the CRC prevents that.
    is_linear: bool,
}

/// What the rules say of a group, with a bit for each frame.
#[derive(Clone, Copy, Default)]
pub(super) struct Findings {
    /// The frames that fail, whatever they are decoded to.
    too_empty: u64,
    /// Those that fail if they are decoded to zeros.
    not_zero: u64,
}

impl Findings {
    /// The frames that fail. `nonzero` gives those whose message has a 1.
    #[inline]
    pub fn failed(self, nonzero: impl FnOnce() -> u64) -> u64 {
        if self.not_zero == 0 { self.too_empty } else { self.too_empty | self.not_zero & !nonzero() }
    }
}

impl Rules {
    /// The rules for `code`, if it has a CRC.
    pub fn new(code: &Code, options: &DecoderOptions) -> Option<Self> {
        let length = code.block().length();
        let mut known = 0;
        let mut received = length;
        if let Some(framing) = code.framing() {
            known = framing.is_known[..length].iter().filter(|&&is_known| is_known).count();
            received = length.min(code.length() / framing.blocks);
        }
        Some(Self {
            set: options.backend.instruction_set(),
            length,
            known: known as u32,
            block_bits: code.information().len() as u32,
            crc_bits: code.crc()?.bits() as u32,
            dense: received.div_ceil(2) as u32,
            faint: if options.metric == Metric::Exact { FAINT } else { 0.0 },
            is_linear: code.block().is_linear(),
        })
    }

    /// Applies them to a group of blocks in the decoder's precision.
    pub fn examine(&self, group: Group<'_>) -> Findings {
        let enough = self.known + self.dense.max(self.block_bits);
        let mut strong = [0; GROUP];
        let lacking = self.count(group, [-self.faint, self.faint], enough, &mut strong);
        let mut findings = Findings::default();
        if lacking == 0 {
            return findings;
        }
        let mut positive = [0; GROUP];
        let mut negative = [0; GROUP];
        self.count(group, [f32::NEG_INFINITY, 0.0], u32::MAX, &mut positive);
        self.count(group, [0.0, f32::INFINITY], u32::MAX, &mut negative);
        for frame in set_bits(lacking) {
            let for_zero = positive[frame] - self.known;
            let for_one = negative[frame];
            let is_sparse = strong[frame] < self.known + self.dense;
            if for_zero + for_one < self.block_bits {
                findings.too_empty |= 1 << frame;
            } else if is_sparse && self.is_linear && evidence(for_zero, for_one) < self.crc_bits as f32 {
                findings.not_zero |= 1 << frame;
            }
        }
        findings
    }

    /// Counts the LLRs of each frame that are outside `bounds`, until there are `enough`. Returns the
    /// frames that have fewer.
    fn count(&self, group: Group<'_>, bounds: [f32; 2], enough: u32, counts: &mut [u32; GROUP]) -> u64 {
        let tally = Tally { group, length: self.length, enough };
        self.set.vectorised(
            here!(),
            #[inline(always)]
            || match group.llrs {
                Llrs::F32(llrs) => tally.run(llrs, bounds, counts),
                Llrs::I16(llrs) => tally.run(llrs, bounds.map(|bound| bound as i16), counts),
                Llrs::I8(llrs) => tally.run(llrs, bounds.map(|bound| bound as i8), counts),
                Llrs::F64(_) => unreachable!("no precision holds f64"),
            },
        ) & low_bits(group.frames)
    }
}

/// How unlikely it is, in bits, that fair coins favour 0 this much. It is Chernoff's bound.
fn evidence(for_zero: u32, for_one: u32) -> f32 {
    let half = (for_zero + for_one) as f32 / 2.0;
    let surprise = |count: u32| if count == 0 { 0.0 } else { count as f32 * (count as f32 / half).log2() };
    if for_zero > for_one { surprise(for_zero) + surprise(for_one) } else { 0.0 }
}

/// The loops of [`Rules::count`].
#[derive(Clone, Copy)]
struct Tally<'a> {
    group: Group<'a>,
    length: usize,
    enough: u32,
}

impl Tally<'_> {
    #[inline(always)]
    fn run<T: Copy + PartialOrd>(self, llrs: &[T], [low, high]: [T; 2], counts: &mut [u32; GROUP]) -> u64 {
        let is_outside = |llr: T| u8::from((llr < low) | (llr > high));
        let frames = self.group.frames;
        if self.group.is_lane_major {
            for rows in llrs.as_chunks::<GROUP>().0[..self.length].chunks(STRETCH) {
                let mut more = [0_u8; GROUP];
                for row in rows {
                    for frame in 0..GROUP {
                        more[frame] += is_outside(row[frame]);
                    }
                }
                for frame in 0..GROUP {
                    counts[frame] += u32::from(more[frame]);
                }
                if counts[..frames].iter().all(|&count| count >= self.enough) {
                    return 0;
                }
            }
        } else {
            for (llrs, count) in llrs.chunks_exact(self.length).zip(&mut counts[..frames]) {
                let (stretches, rest) = llrs.as_chunks::<STRETCH>();
                for stretch in stretches {
                    if *count >= self.enough {
                        break;
                    }
                    *count += u32::from(stretch.iter().map(|&llr| is_outside(llr)).sum::<u8>());
                }
                *count += u32::from(rest.iter().map(|&llr| is_outside(llr)).sum::<u8>());
            }
        }
        (0..frames).fold(0, |lacking, frame| lacking | u64::from(counts[frame] < self.enough) << frame)
    }
}

//! The settings of a decoder.

use convpolar_lanes::Llrs;
use serde::{Deserialize, Serialize};

use crate::error::ensure;
use crate::limits::{check_list, check_width};
use crate::{Backend, Code, GROUP, Metric, Precision, Result};

/// The risk of an adaptive list for a code without a CRC.
const DEFAULT_RISK: f64 = 0.01;

/// The longest code whose lists have a quick pass.
const QUICK_LIST_LENGTH: usize = 1 << 14;

/// How to decode. The default is max-log successive cancellation in `f32`, on the widest back end
/// and all cores.
///
/// ```
/// use convpolar::{DecoderOptions, Precision};
///
/// let options = DecoderOptions::new().precision(Precision::I8).list(8).threads(1);
/// assert_eq!(options.list, 8);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DecoderOptions {
    /// What a lane holds. At very low rates, and for lists of very long codes, `i8` cannot hold both the
    /// LLRs and their sums. It then runs on lanes of `i16`, unless the scale is set or the code is one of 5G NR.
    pub precision: Precision,
    /// The exact metric needs `f32`.
    pub metric: Metric,
    /// How many inputs are decided together.
    pub width: usize,
    /// How many paths are kept; 1 is successive cancellation.
    pub list: usize,
    /// Whether to try successive cancellation first, and ever longer lists up to `list` only on
    /// the frames that fail the CRC, or whose [`risk`](#structfield.risk) is too high.
    pub adaptive: bool,
    /// An adaptive list grows while the chance that it lacks the word that was sent is above this. `None` is 0.01
    /// for a code without a CRC, and no limit for one with a CRC. Setting it makes the list adaptive.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub risk: Option<f64>,
    /// What a float LLR is multiplied by before it is rounded to `i16` or `i8`; integer LLRs are
    /// taken as they are. `None` is 256 for `i16` and 6 for `i8`, except that a frame of either kind
    /// that is far from the range of the precision gets the scale that brings it there.
    pub scale: Option<f32>,
    /// What runs the decoder.
    pub backend: Backend,
    /// The most threads of rayon's pool that one call uses. 0 is all of them, and 1 keeps the
    /// work on the calling thread.
    pub threads: usize,
}

impl Default for DecoderOptions {
    fn default() -> Self {
        let (precision, metric, backend) = Default::default();
        Self { precision, metric, width: 1, list: 1, adaptive: false, risk: None, scale: None, backend, threads: 0 }
    }
}

macro_rules! setters {
    ($($field:ident: $type:ty),+) => {$(
        #[doc = concat!("Sets [`", stringify!($field), "`](#structfield.", stringify!($field), ").")]
        #[must_use]
        pub fn $field(self, $field: $type) -> Self {
            Self { $field: $field.into(), ..self }
        }
    )+};
}

impl DecoderOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    setters!(
        precision: Precision, metric: Metric, width: usize, list: usize, adaptive: bool, risk: f64, scale: f32, backend: Backend,
        threads: usize
    );

    /// Whether `i8` loses under 0.05 dB. N/K bits are added up on the way to a decision. If they are many, no
    /// scale keeps the LLRs from being rounded away and their sums from saturating. The costs of a list
    /// add up such sums over the whole length. The bounds are measured.
    pub(super) fn do_bytes_suffice(&self, code: &Code) -> bool {
        let length = code.length() as f64;
        let terms = length / code.dimension().max(1) as f64;
        if self.list > 1 {
            return terms <= 24.0 && terms * length <= 131_072.0;
        }
        terms <= if length <= 1024.0 { 48.0 } else { 32.0 }
    }

    /// Checks the options, and fills in the default scale and risk, and the back end that `auto` stands for.
    pub(crate) fn resolve(mut self, code: &Code) -> Result<Self> {
        let Self { precision, metric, list, .. } = self;
        check_width(self.width)?;
        check_list(list, self.width)?;
        code.check_width(self.width)?;
        let is_float = precision == Precision::F32;
        ensure!(
            metric == Metric::MaxLog || is_float,
            Unsupported,
            "the exact metric needs precision f32, not {precision}"
        );
        if let Some(risk) = self.risk {
            ensure!((0.0..=1.0).contains(&risk), Parameter, "risk {risk} is not a probability from 0 to 1");
            self.adaptive = true;
        } else if self.adaptive && code.crc().is_none() {
            self.risk = Some(DEFAULT_RISK);
        }
        ensure!(!self.adaptive || list > 1, Unsupported, "adaptive decoding needs a list size above 1");
        if let Some(scale) = self.scale {
            ensure!(scale.is_finite() && scale > 0.0, Parameter, "scale {scale} is not a positive number");
            ensure!(!is_float, Unsupported, "a scale applies to precisions i16 and i8, not f32");
        }
        self.scale = self.scale.or(match precision {
            Precision::F32 => None,
            Precision::I16 => Some(256.0),
            Precision::I8 => Some(6.0),
        });
        self.backend = self.backend.resolve()?;
        Ok(self)
    }

    /// Whether a pass on probabilities goes before the first one on costs, with the same list size. That must fit in
    /// a register of every back end. Long codes have memory for only one pass, and with a list they would mostly need both.
    pub(super) fn has_quick_pass(&self, code: &Code) -> bool {
        let is_served = self.list_sizes()[0] <= 8 && self.risk.is_none() && self.backend != Backend::Reference;
        let longest = if self.list == 1 { 1 << 18 } else { QUICK_LIST_LENGTH };
        self.metric == Metric::Exact && is_served && code.length() <= longest
    }

    /// Whether the LLRs of repeated bits are added up as floats, and only the sums are rounded. Where a bit
    /// is sent more than twice, 8 bits cannot hold both its weak terms and their sum.
    pub(crate) fn rounds_late(&self, code: &Code) -> bool {
        self.precision == Precision::I8 && code.repeats() > 2
    }

    /// The value that stands for the LLR 1 among a caller's `llrs`.
    pub(super) fn unit_of(&self, llrs: Llrs<'_>) -> f32 {
        if llrs.is_float() { 1.0 } else { self.scale.unwrap_or(1.0) }
    }

    /// What the LLRs of the bits that were sent are converted to.
    pub(super) fn sent_precision(&self, code: &Code) -> Precision {
        if self.rounds_late(code) { Precision::F32 } else { self.precision }
    }

    /// Whether a frame can be so much work that threads share out the frames of a group.
    pub(crate) fn splits_groups(&self) -> bool {
        self.list > GROUP
    }

    /// The list size of each pass.
    pub(super) fn list_sizes(&self) -> Vec<usize> {
        let shorter = [1, 4, 16, 64, 256, 1024].into_iter().filter(|&size| self.adaptive && size < self.list);
        shorter.chain([self.list]).collect()
    }
}

impl std::fmt::Display for DecoderOptions {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match (self.list, self.adaptive || self.risk.is_some()) {
            (1, _) => write!(formatter, "SC")?,
            (list, true) => write!(formatter, "adaptive list {list}")?,
            (list, false) => write!(formatter, "list {list}")?,
        }
        if let Some(risk) = self.risk {
            write!(formatter, " risk {risk:?}")?;
        }
        if self.width > 1 {
            write!(formatter, " width {}", self.width)?;
        }
        write!(formatter, " {} {}", self.metric, self.precision)
    }
}

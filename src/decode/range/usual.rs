//! The sizes of true LLRs on the Gaussian channel where a code of some rate begins to work.

use crate::Code;

/// Some quantiles of those sizes. A *share* is the part of all sizes that is below a quantile.
pub(super) struct Usual {
    /// The weak LLRs, which are those that a decoder corrects. There are fewer at higher rates.
    pub low_share: f32,
    pub low: f32,
    /// The LLRs that must survive when a frame is scaled down. They are the weak ones, or fewer
    /// where there is hardly a frozen input to correct them.
    pub kept_share: f32,
    pub kept: f32,
    pub median: f32,
    /// The strong LLRs, which carry the message. There are fewer at lower rates.
    pub high_share: f32,
    pub high: f32,
    /// Whether the decoder corrects anything. If not, only the signs count, and saturation is harmless.
    pub corrects: bool,
}

impl Usual {
    pub fn new(code: &Code, has_list: bool) -> Self {
        // Where a CRC or padding is much of a block, the channel has to carry most of that too.
        let block_bits = code.information().len() * code.framing().map_or(1, |framing| framing.blocks);
        let rate = (code.dimension() as f64).max(0.8 * block_bits as f64) / code.length() as f64;
        // A fit to the Eb/N0 at which codes of length 1024 fail in a few frames of a hundred.
        let decibels = 1.3 + 1.6 * rate + 3.4 * rate.powi(4);
        let mean = (4.0 * rate * 10_f64.powf(decibels / 10.0)).max(0.17);
        let low_share = ((1.0 - rate) / 2.0).clamp(1.0 / 16.0, 0.25);
        let high_share = (1.0 - rate / 2.0).clamp(0.75, 15.0 / 16.0);
        // Without a list, the CRC corrects nothing.
        let spare = 1.0 - block_bits as f64 / code.length() as f64;
        let kept_share = if has_list || spare >= 0.1 { low_share } else { (spare / 3.0).max(0.004) };
        let shares = [low_share, kept_share, 0.5, high_share];
        let [low, kept, median, high] = shares.map(|share| quantile(mean, share) as f32);
        let [low_share, kept_share, _, high_share] = shares.map(|share| share as f32);
        Self { low_share, low, kept_share, kept, median, high_share, high, corrects: has_list || spare > 0.0 }
    }
}

/// A quantile of the size of a normal variable whose variance is twice its mean, as an LLR's is.
fn quantile(mean: f64, share: f64) -> f64 {
    let deviation = (2.0 * mean).sqrt();
    let normal =
        |llr: f64| (-0.5 * ((llr - mean) / deviation).powi(2)).exp() / deviation / std::f64::consts::TAU.sqrt();
    let step = deviation / 100.0;
    let mut size = 0.0;
    let mut below = 0.0;
    while below < share {
        below += step * (normal(size + step / 2.0) + normal(-size - step / 2.0));
        size += step;
    }
    size
}

//! From sizes and a channel to a code.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::monte_carlo::Sampler;
use super::subcode::Subcode;
use super::{erasure, misreading, weights};
use crate::channel::{Link, Noise};
use crate::code::{Circuit, Code, Crc, mark};
use crate::error::ensure;
use crate::limits::check_list;
use crate::names::named_enum;
use crate::{Channel, Modulation, Result, Warning};

named_enum! {
    /// How the inputs are ranked.
    Method, "design method" {
        /// By their Bhattacharyya parameters under genie-aided decoding, sampled and extrapolated
        /// to inputs that never fail in the sample. At depth 1 on the BEC they are exact.
        #[default]
        MonteCarlo = "monte-carlo",
        /// As in the paper, by [the chance of a first error](Circuit::ln_first_error) on the BSC
        /// that hard decisions make of the channel. It gives worse codes.
        Undetected = "undetected",
        /// By the least weight of a codeword that begins at the input, and then as by the Monte Carlo
        /// method. It gives Reed-Muller codes at depth 1, and suits short PAC codes with long lists.
        ReedMuller = "reed-muller",
    }
}

/// A design for a list ranks the inputs on a channel that is cleaner by this much, which favours those
/// of more weight.
const LIST_RANKING_DB: f64 = 0.4;
/// About what each doubling of a list gains, in dB, and how many doublings do so.
const LIST_GAIN_DB: f64 = 0.15;
const GAINFUL_DOUBLINGS: u32 = 6;

/// Chooses the frozen set of a code. The same settings always give the same code.
///
/// ```
/// use convpolar::{Channel, Circuit, Design};
///
/// let design = Design::new(Circuit::new(2, 2, 200)?, 100).channel(Channel::Bsc).point(0.04);
/// let code = design.crc("crc11".parse()?).build()?;
/// assert_eq!((code.length(), code.dimension()), (200, 100));
/// # Ok::<(), convpolar::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Design {
    circuit: Circuit,
    dimension: usize,
    crc: Option<Crc>,
    systematic: bool,
    link: Link,
    point: Option<f64>,
    method: Method,
    list: usize,
    seed: u64,
    frames: Option<u64>,
    threads: usize,
    interrupt: Arc<AtomicBool>,
}

impl Design {
    /// A design for `dimension` (K) message bits on AWGN.
    pub fn new(circuit: Circuit, dimension: usize) -> Self {
        let (crc, systematic, link, point, method, seed, frames, threads, interrupt) = Default::default();
        Self { circuit, dimension, crc, systematic, link, point, method, list: 1, seed, frames, threads, interrupt }
    }

    /// Adds a CRC, on top of the K message bits.
    pub fn crc(self, crc: Crc) -> Self {
        Self { crc: Some(crc), ..self }
    }

    /// Whether the code is systematic.
    pub fn systematic(self, systematic: bool) -> Self {
        Self { systematic, ..self }
    }

    /// The channel to design for.
    pub fn channel(self, channel: Channel) -> Self {
        Self { link: Link { channel, ..self.link }, ..self }
    }

    /// The modulation to design for. The design allows for the unequal bits of its symbols, which the codeword
    /// fills in order unless there is an [interleaver](Self::interleave). The default is BPSK.
    pub fn modulation(self, modulation: Modulation) -> Self {
        Self { link: Link { modulation, ..self.link }, ..self }
    }

    /// Whether the link shuffles the bits before it fills symbols. The design is then for any random order.
    pub fn interleave(self, interleave: bool) -> Self {
        Self { link: Link { interleave, ..self.link }, ..self }
    }

    /// The point of the channel to design for. An Eb/N0 is that of the [modulation](Self::modulation).
    pub fn point(self, point: f64) -> Self {
        Self { point: Some(point), ..self }
    }

    /// How to rank the inputs.
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Designs for a list decoder of this size, which adds [parity inputs](Code::with_parity). The point
    /// is then the one where the code is to be used. The default is 1, for successive cancellation.
    /// Beyond 64, and up to 4096, it is for an [adaptive](crate::DecoderOptions#structfield.adaptive) list.
    pub fn for_list(self, list: usize) -> Self {
        Self { list, ..self }
    }

    /// The seed of the Monte Carlo method and of the sums of parity inputs. The default is 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// How many frames the Monte Carlo method samples. The default falls with the cost of a frame,
    /// from 32,768.
    pub fn frames(self, frames: u64) -> Self {
        Self { frames: Some(frames), ..self }
    }

    /// The most threads of rayon's pool that the Monte Carlo method uses. 0, the default, is all of
    /// them, and 1 keeps the work on the calling thread. The code does not depend on it.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Lets another thread stop the ranking, with [`Error::Interrupted`](crate::Error::Interrupted),
    /// by setting `flag`.
    pub fn interrupt(self, flag: Arc<AtomicBool>) -> Self {
        Self { interrupt: flag, ..self }
    }

    /// The point that was set, or else one where the code will have a frame error rate of about
    /// 1e-2 to 1e-3.
    pub fn chosen_point(&self) -> f64 {
        self.point.unwrap_or_else(|| {
            let typical = self.link.simplest().typical_point(self.information(), self.dimension, self.circuit.length());
            let gain = LIST_GAIN_DB * f64::from(self.list.max(1).ilog2().min(GAINFUL_DOUBLINGS));
            if self.list > 1 && self.is_in_db() { ((typical - gain) * 20.0).round() / 20.0 } else { typical }
        })
    }

    /// Ranks the inputs and freezes the least reliable.
    pub fn build(&self) -> Result<Code> {
        self.build_with_order().map(|(code, _)| code)
    }

    /// The code, and the order that it came from: all inputs, most reliable first. Those that
    /// shortening freezes come last.
    pub fn build_with_order(&self) -> Result<(Code, Vec<usize>)> {
        let circuit = &self.circuit;
        let Some(point) = self.point else {
            // Choosing takes time, and later steps need the point too.
            return self.clone().point(self.chosen_point()).build_with_order();
        };
        // Any order shows whether the settings fit, before the ranking takes its time.
        self.freeze_by(&(0..circuit.inputs()).collect::<Vec<_>>())?;
        let point = if self.list > 1 && self.is_in_db() { (point + LIST_RANKING_DB).min(100.0) } else { point };
        let noise = self.noise(point)?;
        let mut record = self.record();
        let risks = match (self.method, self.link.channel) {
            (Method::Undetected, _) => circuit.ln_first_error(noise.crossover().max(f64::MIN_POSITIVE))?,
            (_, Channel::Bec) if circuit.depth() == 1 => erasure::ln_erasure_odds(circuit, point),
            _ => {
                let sampler = self.sampler()?;
                record["seed"] = self.seed.into();
                record["frames"] = sampler.frames().into();
                sampler.ln_risks(noise)?
            }
        };
        self.build_from_risks(&risks, record)
    }

    /// The settings that a code file records for every method.
    pub(super) fn record(&self) -> serde_json::Value {
        let mut record =
            serde_json::json!({ "method": self.method, "channel": self.link.channel, "point": self.chosen_point() });
        if !self.link.is_bpsk() {
            record["modulation"] = self.link.modulation.to_string().into();
            record["interleave"] = self.link.interleave.into();
        }
        if self.list > 1 {
            record["list"] = self.list.into();
            record["seed"] = self.seed.into();
        }
        record
    }

    /// The code that freezes the inputs with the highest `risks`, and its order.
    pub(super) fn build_from_risks(&self, risks: &[f64], record: serde_json::Value) -> Result<(Code, Vec<usize>)> {
        let circuit = &self.circuit;
        // Among equals, later inputs are the better guess.
        let mut order: Vec<usize> = (0..circuit.live_wires()).rev().collect();
        order.sort_by(|&a, &b| risks[a].total_cmp(&risks[b]));
        if self.method == Method::ReedMuller {
            let weights = weights::of(circuit)?;
            order.sort_by_key(|&input| std::cmp::Reverse(weights[input]));
        }
        order.extend(circuit.live_wires()..circuit.inputs());
        Ok((self.build_from_order(&order)?.with_design(record), order))
    }

    /// The code from a given order of the inputs, most reliable first. A longer order serves a
    /// shorter code, as 5G's does.
    pub fn build_from_order(&self, order: &[usize]) -> Result<Code> {
        let plain = self.freeze_by(order)?;
        if self.list == 1 {
            return Ok(plain);
        }
        let live: Vec<usize> = order.iter().copied().filter(|&input| input < self.circuit.live_wires()).collect();
        let crc_bits = self.crc.map_or(0, |crc| crc.bits());
        let mut subcode = Subcode::new(live, weights::of(&self.circuit)?, self.information(), crc_bits, self.list);
        subcode.relieve_list(&self.sampler()?, self.noise(self.chosen_point())?)?;
        self.with_frozen(&subcode.frozen())?.with_parity(&subcode.parity(self.seed))
    }

    fn is_in_db(&self) -> bool {
        self.link.channel.is_in_db()
    }

    fn noise(&self, point: f64) -> Result<Noise> {
        self.link.simplest().at(point, self.dimension, self.circuit.length())
    }

    fn sampler(&self) -> Result<Sampler<'_>> {
        Sampler::new(&self.circuit, self.frames, self.seed, self.threads, &self.interrupt)
    }

    /// The code that freezes the end of `order`, if the settings fit.
    fn freeze_by(&self, order: &[usize]) -> Result<Code> {
        check_list(self.list, 1)?;
        ensure!(
            self.list == 1 || !self.systematic,
            Unsupported,
            "a design for a list has parity inputs, so it cannot be systematic"
        );
        let length = self.circuit.length();
        let information = self.information();
        let crc = self.crc.map_or(String::new(), |crc| format!(" plus {} CRC bits", crc.bits()));
        ensure!(information <= length, Parameter, "K = {}{crc} is more than N = {length}", self.dimension);
        ensure!(order.len() >= length, Parameter, "the reliability order has {} inputs, but N = {length}", order.len());
        mark("reliability order", order, order.len())?;
        let live = order.iter().copied().filter(|&input| input < self.circuit.live_wires());
        self.with_frozen(&live.skip(information).collect::<Vec<_>>())
    }

    fn with_frozen(&self, frozen: &[usize]) -> Result<Code> {
        let mut code = Code::new(self.circuit.clone(), frozen)?;
        if let Some(crc) = self.crc {
            code = code.with_crc(crc)?;
        }
        if self.systematic { code.with_systematic() } else { Ok(code) }
    }

    /// Doubts about the code that [`build_from_order`](Self::build_from_order) makes of `order`:
    /// whether the order fits far better if it is read in another way or is bad in every way, and
    /// whether the CRC lacks its leading term. It fails where that would.
    pub fn order_warnings(&self, order: &[usize]) -> Result<Vec<Warning>> {
        Ok(misreading::of_order(&self.freeze_by(order)?, order))
    }

    fn information(&self) -> usize {
        self.dimension.saturating_add(self.crc.map_or(0, |crc| crc.bits()))
    }
}

//! The naive tensor-network decoder in `f64`, which the engine is checked against.
//!
//! It knows only what a code is. It shares no schedule, cone or vector code with the engine, and
//! contracts a fresh network for every decision.

mod network;

use network::Wire;

use crate::code::{Code, Encoder};
use crate::error::{ensure, exact_frames};
use crate::limits::{MAX_LIST, MAX_LLR, MAX_WIDTH};
use crate::names::named_enum;
use crate::{Backend, Error, Result};

named_enum! {
    /// How the inputs that are not yet decided are summed out.
    Metric, "metric" {
        /// By their most likely value. Fast, and blind to the scale of the LLRs.
        #[default]
        MaxLog = "max-log",
        /// By adding up probabilities, as the paper does.
        Exact = "exact",
    }
}

impl Metric {
    /// The cost, −ln of the probability, of either of two events.
    pub(crate) fn sum(self, a: f64, b: f64) -> f64 {
        match self {
            Self::MaxLog => a.min(b),
            Self::Exact => a.min(b) - (-(a - b).abs()).exp().ln_1p(),
        }
    }
}

/// A slow, plain decoder of one frame at a time, which can also audit another decoder.
///
/// ```
/// use convpolar::{Circuit, Code, Metric, Reference};
///
/// let code = Code::new(Circuit::new(2, 1, 8)?, &[0, 1, 2, 4])?;
/// let reference = Reference::new(&code, Metric::Exact);
/// let llrs = [-4.0; 8];
/// assert_eq!(reference.decode(&llrs)?, [0, 0, 0, 1]);
/// assert_eq!(reference.audit(&llrs, &[0, 0, 0, 1])?, 0.0);
/// assert!(reference.audit(&llrs, &[0, 0, 1, 1])? > 1.0);
/// # Ok::<(), convpolar::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Reference {
    code: Code,
    metric: Metric,
    width: usize,
}

pub(crate) fn check_width(width: usize) -> Result<()> {
    ensure!(width >= 1, Parameter, "width 0 is impossible: at least 1 input is decided at a time");
    ensure!(width <= MAX_WIDTH, Limit, "width {width} is above the limit of {MAX_WIDTH}");
    Ok(())
}

pub(crate) fn check_list(list: usize, width: usize) -> Result<()> {
    ensure!(list >= 1, Parameter, "list size 0 is impossible: a list holds at least 1 path");
    ensure!(list <= MAX_LIST, Limit, "list size {list} is above the limit of {MAX_LIST}");
    ensure!(list == 1 || width == 1, Unsupported, "a list decoder has width 1, not {width}");
    Ok(())
}

/// The first of the least costs.
fn best(costs: &[f64]) -> usize {
    (0..costs.len()).fold(0, |best, value| if costs[value] < costs[best] { value } else { best })
}

impl Reference {
    /// A decoder of width 1.
    pub fn new(code: &Code, metric: Metric) -> Self {
        Self { code: code.clone(), metric, width: 1 }
    }

    /// Decides blocks of `width` inputs together.
    pub fn with_width(self, width: usize) -> Result<Self> {
        check_width(width)?;
        Ok(Self { width, ..self })
    }

    /// The K message bits of one frame of N LLRs, by successive cancellation.
    pub fn decode(&self, llrs: &[f64]) -> Result<Vec<u8>> {
        self.decode_list(llrs, 1)
    }

    /// The message of the most likely of `list` paths that passes the CRC, or of the most likely
    /// one if none does.
    pub fn decode_list(&self, llrs: &[f64], list: usize) -> Result<Vec<u8>> {
        let (block, _) = self.decode_block(llrs, list)?;
        Ok(block[..self.code.dimension()].iter().map(|&word| word as u8).collect())
    }

    /// Audits the message that another successive-cancellation decoder gave for `llrs`.
    ///
    /// Each of its decisions is weighed given its own earlier ones. The result is the most by
    /// which one fell short of the best, in ln of likelihood: 0 if every decision was a maximiser,
    /// however the ties were broken. The decisions on CRC bits are not in the message, and come
    /// after all that are, so they are not audited.
    pub fn audit(&self, llrs: &[f64], message: &[u8]) -> Result<f64> {
        let inputs = self.decided_inputs(message)?;
        let mut shortfall: f64 = 0.0;
        let mut next = 0;
        self.cancel(llrs, |costs| {
            let bits = costs.len().ilog2() as usize;
            let given = &inputs[next.min(inputs.len())..inputs.len().min(next + bits)];
            next += bits;
            let agrees = |value: &usize| given.iter().enumerate().all(|(bit, &u)| value >> bit & 1 == usize::from(u));
            let chosen = (0..costs.len()).filter(agrees).min_by(|&a, &b| costs[a].total_cmp(&costs[b])).unwrap_or(0);
            shortfall = shortfall.max(costs[chosen] - costs[best(costs)]);
            chosen
        })?;
        Ok(shortfall)
    }

    /// The values of the first non-frozen inputs, as far as `message` tells them.
    fn decided_inputs(&self, message: &[u8]) -> Result<Vec<u8>> {
        exact_frames("message", message.len(), 1, self.code.dimension())?;
        let mut codeword = vec![0; self.code.length()];
        self.code.encode(message, &mut codeword)?;
        if !self.code.is_systematic() {
            return Ok(message.to_vec());
        }
        // Each message bit then depends on later decisions too, those on the CRC among them.
        ensure!(
            self.code.crc().is_none(),
            Unsupported,
            "a systematic code with a CRC cannot be audited from its message"
        );
        let certain: Vec<f64> = codeword.iter().map(|&bit| 1.0 - 2.0 * f64::from(bit)).collect();
        let inputs = Self::new(&self.code, Metric::MaxLog).cancel(&certain, best)?;
        Ok(self.code.information().iter().map(|&input| u8::from(inputs[input as usize] == Wire::Basis(true))).collect())
    }

    /// The message and CRC, one bit in each word, and whether the CRC holds.
    pub(crate) fn decode_block(&self, llrs: &[f64], list: usize) -> Result<(Vec<u64>, bool)> {
        check_list(list, self.width)?;
        let paths = if list == 1 { vec![self.cancel(llrs, best)?] } else { self.list(llrs, list)? };
        let word = |&input: &u32| {
            let ones = paths.iter().enumerate().filter(|(_, path)| path[input as usize] == Wire::Basis(true));
            ones.map(|(number, _)| 1 << number).sum()
        };
        let mut block: Vec<u64> = self.code.information().iter().map(word).collect();
        let failed = Encoder::new(&self.code, Backend::Portable).read_message(&self.code, &mut block);
        let passing = (0..paths.len()).find(|path| failed >> path & 1 == 0);
        Ok((block.iter().map(|word| word >> passing.unwrap_or(0) & 1).collect(), passing.is_some()))
    }

    /// Successive cancellation, where `choose` picks a value of each block's non-frozen inputs
    /// from their costs. Returns all inputs.
    fn cancel(&self, llrs: &[f64], mut choose: impl FnMut(&[f64]) -> usize) -> Result<Vec<Wire>> {
        let llrs = self.channel(llrs)?;
        let mut inputs = vec![Wire::Uniform; llrs.len()];
        for start in (0..inputs.len()).step_by(self.width) {
            let block = start..inputs.len().min(start + self.width);
            inputs[block.clone()].fill(Wire::Basis(false));
            let open: Vec<usize> = block.filter(|&input| !self.code.is_frozen()[input]).collect();
            if open.is_empty() {
                continue;
            }
            open.iter().for_each(|&input| inputs[input] = Wire::Open);
            let value = choose(&network::contract(self.code.circuit(), self.metric, &llrs, &inputs)?);
            open.iter().enumerate().for_each(|(bit, &input)| inputs[input] = Wire::Basis(value >> bit & 1 == 1));
        }
        Ok(inputs)
    }

    /// The `list` paths that survive, most likely first.
    fn list(&self, llrs: &[f64], list: usize) -> Result<Vec<Vec<Wire>>> {
        let llrs = self.channel(llrs)?;
        let mut paths = vec![vec![Wire::Uniform; llrs.len()]];
        for (input, &frozen) in self.code.is_frozen().iter().enumerate() {
            if frozen && input + 1 < llrs.len() {
                paths.iter_mut().for_each(|path| path[input] = Wire::Basis(false));
                continue;
            }
            let mut longer = Vec::new();
            for mut path in paths {
                path[input] = Wire::Open;
                let costs = network::contract(self.code.circuit(), self.metric, &llrs, &path)?;
                for (value, &cost) in costs[..if frozen { 1 } else { 2 }].iter().enumerate() {
                    path[input] = Wire::Basis(value == 1);
                    longer.push((cost, path.clone()));
                }
            }
            longer.sort_by(|a, b| a.0.total_cmp(&b.0));
            paths = longer.into_iter().take(list).map(|(_, path)| path).collect();
        }
        Ok(paths)
    }

    /// The LLRs of all outputs: clipped, and sure of the 0s that shortening did not send.
    fn channel(&self, llrs: &[f64]) -> Result<Vec<f64>> {
        exact_frames("llrs", llrs.len(), 1, self.code.length())?;
        if let Some(position) = llrs.iter().position(|llr| llr.is_nan()) {
            return Err(Error::NotANumber { frame: 0, position });
        }
        let sure = f64::from(MAX_LLR);
        let mut all: Vec<f64> = llrs.iter().map(|llr| llr.clamp(-sure, sure)).collect();
        all.resize(self.code.circuit().inputs(), sure);
        Ok(all)
    }
}

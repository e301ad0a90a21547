//! The naive tensor-network decoder in `f64`, which the engine is checked against.
//!
//! It shares only the definition of a code with the engine: no schedule, encoder, CRC divider or
//! vector code. It contracts a fresh network for every decision.

mod message;
mod network;
mod soft;

use network::Wire;
pub(crate) use soft::Outcome;

use crate::code::Code;
use crate::error::{ensure, exact_frames};
use crate::limits::{MAX_LLR, check_list, check_width};
use crate::{Error, Metric, Result};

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

/// The first of the least costs.
fn best(costs: &[f64]) -> usize {
    (0..costs.len()).fold(0, |best, value| if costs[value] < costs[best] { value } else { best })
}

fn values(decided: &[Wire]) -> Vec<bool> {
    decided.iter().map(|&input| input == Wire::Basis(true)).collect()
}

impl Reference {
    /// A decoder of width 1.
    pub fn new(code: &Code, metric: Metric) -> Self {
        Self { code: code.clone(), metric, width: 1 }
    }

    /// Decides blocks of `width` inputs together.
    pub fn with_width(self, width: usize) -> Result<Self> {
        check_width(width)?;
        self.code.check_width(width)?;
        Ok(Self { width, ..self })
    }

    /// The K message bits of one frame of N LLRs, by successive cancellation.
    pub fn decode(&self, llrs: &[f64]) -> Result<Vec<u8>> {
        self.decode_list(llrs, 1)
    }

    /// The message of the most likely of `list` paths that passes the CRC, or of the most likely
    /// one if none does.
    pub fn decode_list(&self, llrs: &[f64], list: usize) -> Result<Vec<u8>> {
        let Some(framing) = self.code.framing() else {
            let (block, _) = self.decode_block(llrs, list)?;
            return Ok(block[..self.code.dimension()].iter().map(|&bit| u8::from(bit)).collect());
        };
        let mut wires: Vec<f64> =
            framing.is_known.iter().map(|&is_known| if is_known { MAX_LLR.into() } else { 0.0 }).collect();
        for (llr, &wire) in self.received(llrs)?.into_iter().zip(&framing.carried) {
            if let Some(sum) = wires.get_mut(wire as usize) {
                *sum += llr;
            }
        }
        let each = Self { code: framing.block.clone(), ..*self };
        let mut padded = Vec::new();
        for llrs in wires.chunks(framing.block.length()) {
            padded.extend(each.decode_list(llrs, list)?);
        }
        Ok(padded[framing.leading_zeros..][..framing.dimension].to_vec())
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

    /// The values of the first information inputs, as far as `message` tells them.
    fn decided_inputs(&self, message: &[u8]) -> Result<Vec<bool>> {
        ensure!(self.code.framing().is_none(), Unsupported, "a code of 5G NR cannot be audited from its message");
        exact_frames("message", message.len(), 1, self.code.dimension())?;
        if let Some(position) = message.iter().position(|&byte| byte > 1) {
            return Err(Error::NotABit { frame: 0, position, value: message[position] });
        }
        let bits: Vec<bool> = message.iter().map(|&bit| bit == 1).collect();
        if !self.code.is_systematic() {
            return Ok(message::convolved(&self.code, &bits));
        }
        // Each message bit then depends on later decisions too, those on the CRC among them.
        ensure!(
            self.code.crc().is_none(),
            Unsupported,
            "a systematic code with a CRC cannot be audited from its message"
        );
        Ok(message::systematic_inputs(&self.code, &bits))
    }

    /// The message and CRC, and whether the CRC holds.
    pub(crate) fn decode_block(&self, llrs: &[f64], list: usize) -> Result<(Vec<bool>, bool)> {
        check_list(list, self.width)?;
        let paths = if list == 1 { vec![self.cancel(llrs, best)?] } else { self.list(llrs, list)? };
        let read = |path: &Vec<Wire>| message::read(&self.code, &values(path));
        let passes = |block: &Vec<bool>| self.code.crc().is_none_or(|crc| message::crc_holds(crc, block));
        Ok(match paths.iter().map(read).find(passes) {
            Some(block) => (block, true),
            None => (read(&paths[0]), false),
        })
    }

    /// Successive cancellation, where `choose` picks a value of each block's information inputs
    /// from their costs. Returns all inputs.
    fn cancel(&self, llrs: &[f64], mut choose: impl FnMut(&[f64]) -> usize) -> Result<Vec<Wire>> {
        let llrs = self.channel(llrs)?;
        let mut inputs = vec![Wire::Uniform; llrs.len()];
        for start in (0..inputs.len()).step_by(self.width) {
            let block = start..inputs.len().min(start + self.width);
            inputs[block.clone()].fill(Wire::Basis(false));
            if self.code.is_frozen()[start] {
                inputs[start] = Wire::Basis(message::frozen_value(&self.code, &values(&inputs[..start])));
            }
            let information: Vec<usize> = block.filter(|&input| !self.code.is_frozen()[input]).collect();
            if information.is_empty() {
                continue;
            }
            information.iter().for_each(|&input| inputs[input] = Wire::Dangling);
            let value = choose(&network::contract(self.code.circuit(), self.metric, &llrs, &inputs)?);
            information.iter().enumerate().for_each(|(bit, &input)| inputs[input] = Wire::Basis(value >> bit & 1 == 1));
        }
        Ok(inputs)
    }

    /// The `list` paths that survive, most likely first.
    fn list(&self, llrs: &[f64], list: usize) -> Result<Vec<Vec<Wire>>> {
        let llrs = self.channel(llrs)?;
        let mut paths = vec![vec![Wire::Uniform; llrs.len()]];
        for (input, &frozen) in self.code.is_frozen().iter().enumerate() {
            let fixed = |path: &[Wire]| message::frozen_value(&self.code, &values(&path[..input]));
            if frozen && input + 1 < llrs.len() {
                paths.iter_mut().for_each(|path| path[input] = Wire::Basis(fixed(path)));
                continue;
            }
            let mut longer = Vec::new();
            for mut path in paths {
                path[input] = Wire::Dangling;
                let costs = network::contract(self.code.circuit(), self.metric, &llrs, &path)?;
                for value in if frozen { vec![fixed(&path)] } else { vec![false, true] } {
                    path[input] = Wire::Basis(value);
                    longer.push((costs[usize::from(value)], path.clone()));
                }
            }
            longer.sort_by(|a, b| a.0.total_cmp(&b.0));
            paths = longer.into_iter().take(list).map(|(_, path)| path).collect();
        }
        Ok(paths)
    }

    /// The LLRs of all outputs: clipped, and sure of the 0s that shortening did not send.
    fn channel(&self, llrs: &[f64]) -> Result<Vec<f64>> {
        let mut all = self.received(llrs)?;
        all.resize(self.code.circuit().inputs(), MAX_LLR.into());
        Ok(all)
    }

    /// The LLRs of a frame, checked and clipped.
    fn received(&self, llrs: &[f64]) -> Result<Vec<f64>> {
        exact_frames("llrs", llrs.len(), 1, self.code.length())?;
        if let Some(position) = llrs.iter().position(|llr| llr.is_nan()) {
            return Err(Error::NotANumber { frame: 0, position });
        }
        let sure = f64::from(MAX_LLR);
        Ok(llrs.iter().map(|llr| llr.clamp(-sure, sure)).collect())
    }
}

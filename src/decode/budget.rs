//! How much memory a worker will take, worked out before anything is planned or allocated.

use convpolar_lanes::GROUP;

use super::options::DecoderOptions;
use super::plans;
use crate::error::ensure;
use crate::limits::MAX_MEMORY;
use crate::{Backend, Code, Precision, Result};

pub(super) struct Budget {
    /// How many groups a worker takes before it must finish them.
    pub slots: usize,
    pub memory: u64,
    /// The tables of one path of a single frame, in two or three sizes, with its LLRs and bits.
    single_path: u64,
    /// The channel of a batch, with what a list or a ledger keeps for each input.
    columns: u64,
}

impl Budget {
    /// `options` must be resolved.
    pub fn new(code: &Code, options: &DecoderOptions, is_soft: bool) -> Result<Self> {
        let lane = options.precision.bytes();
        // A receiver has a group as it was sent, a batch of it, and a group of wires.
        let sent_lane = options.sent_precision(code).bytes();
        let receiver =
            code.framing().map_or(0, |framing| GROUP * (sent_lane + 1) * (code.length() + framing.is_known.len()));
        let (register, entries) = match options.backend {
            Backend::Reference => (0, 0),
            backend => {
                (backend.instruction_set().register_size(), plans::entries_bound(code.circuit(), options.width)?)
            }
        };
        let mut lists = options.list_sizes();
        if options.has_quick_pass(code) {
            lists.push(lists[0]);
        }
        // Later passes need many groups to fill their batches from.
        let slots = if lists.len() > 1 { ((1 << 17) / code.length()).clamp(1, GROUP) } else { 1 };
        // Besides its tables, a pass has a group of LLRs waiting, rows of bits, and a list's history.
        let inputs = code.circuit().inputs() as u64;
        let pass = |&list: &usize| {
            let others = GROUP * lane + 48 + if list > 1 { 80 } else { 0 };
            let bytes = register.max((list * lane).next_multiple_of(register.max(1)));
            // Beyond one register, the rows grow with the list. So does the history, by a move for every
            // second path at each fork, and the routes.
            let long = if bytes > register { list as u64 * (5 * inputs + 2048) } else { 0 };
            entries * bytes as u64 + inputs * others as u64 + long
        };
        // A soft pass has a page of its ledger, and the bits of 64 paths. A list of 1 may follow another decoder.
        let soft = |&list: &usize| list.max(GROUP) as u64 * 400 + 256 * inputs + if list == 1 { pass(&1) } else { 0 };
        let ledgers = if is_soft { lists.iter().map(soft).sum() } else { 0 };
        let memory = lists.iter().map(pass).sum::<u64>() + ledgers + 8 * inputs * slots as u64 + receiver as u64;
        ensure!(
            memory <= MAX_MEMORY,
            Limit,
            "{code} with {options} needs {} MiB, above the memory limit of {} MiB; try a shorter list or a narrower {}",
            memory >> 20,
            MAX_MEMORY >> 20,
            if options.list * lane > register { "precision" } else { "back end" }
        );
        let single_path = 2 * (entries + inputs) * lane as u64;
        Ok(Self { slots, memory, single_path, columns: inputs * (2 * register as u64 + 80) })
    }

    /// Adds the memory of the program for single frames that `lower` gives, if it gives one. It is not
    /// asked where that would take much of the limit, and so cost threads.
    pub fn frame_program<L>(&mut self, list: usize, lower: impl FnOnce() -> Option<L>) -> Option<L> {
        self.spend(self.single_path * list.next_power_of_two() as u64, lower)
    }

    /// The same for a [rung](super::ladder) whose nodes have this many `lanes`.
    pub fn rung<L>(&mut self, lanes: usize, lower: impl FnOnce() -> Option<L>) -> Option<L> {
        self.spend(self.single_path / 2 * lanes as u64 + self.columns, lower)
    }

    fn spend<L>(&mut self, bytes: u64, lower: impl FnOnce() -> Option<L>) -> Option<L> {
        let memory = self.memory + bytes;
        let program = (memory <= MAX_MEMORY / 4).then(lower)??;
        self.memory = memory;
        Some(program)
    }
}

impl DecoderOptions {
    /// Tells at once whether these options can decode `code` within the memory limit, without
    /// planning. Which inputs are frozen does not matter, so this can come before a long design.
    pub fn check(&self, code: &Code) -> Result<()> {
        let options = self.widened(code).resolve(code)?;
        Budget::new(code, &options, options.risk.is_some()).map(drop)
    }

    /// These options with the precision of the lanes, which is wider than `i8` where that would lose too much.
    pub(super) fn widened(self, code: &Code) -> Self {
        // A code of 5G gets a low rate by repetition, and rounds late instead.
        let may_widen = self.precision == Precision::I8 && self.scale.is_none() && code.framing().is_none();
        if !may_widen || self.do_bytes_suffice(code) {
            return self;
        }
        let wide = self.precision(Precision::I16);
        let fits = wide.resolve(code).and_then(|wide| Budget::new(code, &wide, wide.risk.is_some())).is_ok();
        if fits { wide } else { self }
    }
}

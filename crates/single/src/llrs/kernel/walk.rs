//! The walk through the tree of any kernel.
//!
//! Loops go by whole registers. A part may begin at any LLR, and its last register may reach into
//! whatever follows. Such lanes are worked on like the others, and never count.

use convpolar_lanes::Across;

use super::Code;
use super::rule::Join;
use crate::llrs::paths::Paths;
use crate::llrs::pieces::Piece;

/// Where the present node of one height is, in registers from the start of the buffer.
#[derive(Clone, Copy)]
pub(super) struct Level {
    /// Its LLRs and its flags, each followed by one register to spare.
    pub llrs: usize,
    pub flags: usize,
    /// What its finished children put on each part. Each part begins a register here.
    pub parts: usize,
    /// The registers that its LLRs reach into.
    pub length: usize,
}

pub(super) struct Walk<'a, L: Across> {
    pub lanes: L,
    pub code: &'a Code,
    pub levels: &'a [Level],
    pub registers: &'a mut [L::Reg],
    pub paths: Paths<L, 1>,
}

impl<L: Across> Walk<'_, L> {
    /// Makes the flags of the node that begins at input `first`, from its LLRs. Returns the order
    /// that the paths have moved by, if they have.
    #[inline(never)]
    pub fn node(&mut self, height: usize, first: usize) -> Option<L::Reg> {
        let l = self.lanes;
        l.run(
            #[inline(always)]
            || {
                let (code, own, below) = (self.code, self.levels[height], self.levels[height - 1]);
                let (size, mut order, mut is_blank) = (code.sizes[height - 1], None, true);
                for (child, &row) in code.kernel.iter().enumerate() {
                    let first = first + child * size;
                    let frozen = code.frozen_runs[first] as usize;
                    // A single path is not charged for frozen inputs.
                    if frozen >= size && (code.list == 1 || first < code.frozen_runs[0] as usize) {
                        continue;
                    }
                    let is_hard = code.pieces[first] == Piece::Hard(height as u8 - 1);
                    let llrs = self.begin_child(height, child, order, is_blank, is_hard);
                    let moves = if is_hard {
                        None
                    } else if height > 1 {
                        self.node(height - 1, first)
                    } else if frozen > 0 {
                        self.paths.charge(&[self.paths.penalty(llrs)], frozen == 1);
                        continue;
                    } else {
                        let (flags, moves) = self.paths.fork(&[llrs]);
                        self.registers[below.flags] = flags[0];
                        moves.map(|[moves]| moves)
                    };
                    self.finish_child(height, row, moves, is_blank);
                    is_blank = false;
                    if let Some(order) = &mut order {
                        *order = self.moved(*order, moves);
                    } else {
                        order = moves;
                    }
                }
                // In rising order, each part overwrites what the one before wrote beyond its end.
                for part in 0..code.kernel.len() {
                    for i in 0..below.length {
                        let flags =
                            if is_blank { L::CLEAR } else { self.registers[own.parts + part * below.length + i] };
                        let lane = (own.flags + i) * L::COUNT + part * size * code.span;
                        l.store(flags, &mut bytemuck::cast_slice_mut::<_, L::Llr>(self.registers)[lane..]);
                    }
                }
                order
            },
        )
    }

    #[inline(always)]
    fn moved(&self, register: L::Reg, order: Option<L::Reg>) -> L::Reg {
        if let Some(order) = order { self.paths.permute(&[register], &[order])[0] } else { register }
    }

    /// Makes the LLRs of a child, or its flags if it `is_hard`, and returns the last register of LLRs.
    /// While a node `is_blank`, no child has put anything on its parts.
    #[inline(always)]
    fn begin_child(
        &mut self,
        height: usize,
        child: usize,
        order: Option<L::Reg>,
        is_blank: bool,
        is_hard: bool,
    ) -> L::Reg {
        let (l, own, below, rule) = (self.lanes, self.levels[height], self.levels[height - 1], &self.code.rules[child]);
        let (stride, mut result) = (self.code.sizes[height - 1] * self.code.span, L::CLEAR);
        for i in 0..below.length {
            let mut aside = L::CLEAR;
            for term in &rule.terms {
                let lane = (own.llrs + i) * L::COUNT + term.part * stride;
                let mut llrs = self.moved(l.load(&bytemuck::cast_slice::<_, L::Llr>(self.registers)[lane..]), order);
                if term.is_flipped && !is_blank {
                    llrs = l.negate(self.registers[own.parts + term.part * below.length + i], llrs);
                }
                match term.join {
                    Join::Start => (aside, result) = (result, llrs),
                    Join::Add => result = l.llr_add(llrs, result),
                    Join::Check => result = l.llr_check(llrs, result),
                }
            }
            match rule.last {
                Join::Start => {}
                Join::Add => result = l.llr_add(aside, result),
                Join::Check => result = l.llr_check(aside, result),
            }
            if is_hard {
                self.registers[below.flags + i] = l.hard(result);
            } else {
                self.registers[below.llrs + i] = result;
            }
        }
        result
    }

    /// Moves the parts as the paths have moved in a child, and adds its flags to those of `row`.
    #[inline(always)]
    fn finish_child(&mut self, height: usize, row: u8, moves: Option<L::Reg>, is_blank: bool) {
        let (l, own, below) = (self.lanes, self.levels[height], self.levels[height - 1]);
        for i in 0..below.length {
            let flags = self.registers[below.flags + i];
            for part in 0..self.code.kernel.len() {
                let at = own.parts + part * below.length + i;
                let before = if is_blank { L::CLEAR } else { self.moved(self.registers[at], moves) };
                self.registers[at] = if row >> part & 1 == 1 { l.xor(before, flags) } else { before };
            }
        }
    }
}

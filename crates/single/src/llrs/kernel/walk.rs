//! The walk through the tree of any kernel.
//!
//! Loops go by whole registers. A part may begin at any LLR, and its last register may reach into
//! whatever follows. Such lanes are worked on like the others, and never count.

use bytemuck::{cast_slice, cast_slice_mut};
use convpolar_lanes::{Across, OutOfMemory, Unaligned, here, zeroed};

use super::Code;
use super::rule::Parts;
use crate::llrs::paths::Paths;
use crate::llrs::pieces::Piece;
use crate::llrs::row::{clear, unrolled};

/// The present node of one height above 0.
pub(super) struct Level<L: Across> {
    /// Its LLRs and its flags, with registers to spare.
    pub llrs: Vec<L::Reg>,
    pub flags: Vec<L::Reg>,
    /// What its finished children have put on its parts.
    parts: Vec<Parts<L>>,
    /// The inputs of a child, and the lanes of a part.
    size: usize,
    stride: usize,
}

impl<L: Across> Level<L> {
    pub fn new(size: usize, span: usize) -> Result<Self, OutOfMemory> {
        let (stride, length) = (size * span, (size * span).div_ceil(L::COUNT));
        Ok(Self { llrs: zeroed(4 * length)?, flags: zeroed(4 * length)?, parts: zeroed(length)?, size, stride })
    }
}

pub(super) struct Walk<'a, L: Across> {
    pub lanes: L,
    pub code: &'a Code,
    pub paths: Paths<L, 1>,
    /// How the paths have moved in the node that was finished last, if they have.
    pub order: Option<L::Reg>,
}

impl<L: Across> Walk<'_, L> {
    /// Makes the flags of the node in the last of `levels` from its LLRs. It begins at input `first`.
    #[inline(always)]
    pub fn node(&mut self, levels: &mut [Level<L>], first: usize) {
        match levels {
            [lowest] => self.leaves(lowest, first),
            [lower @ .., own] => self.children(own, lower, first),
            [] => {}
        }
    }

    /// Whether the `size` inputs from `first` on need nothing: one path is not charged for frozen ones.
    #[inline(always)]
    fn skips(&self, first: usize, size: usize) -> bool {
        let runs = &self.code.frozen_runs;
        runs[first] as usize >= size && (self.code.list == 1 || first < runs[0] as usize)
    }

    #[inline(always)]
    fn moved(&self, register: L::Reg, order: Option<L::Reg>) -> L::Reg {
        if let Some(order) = order { self.paths.permute(&[register], &[order])[0] } else { register }
    }

    /// The move `earlier`, followed by the move `later`.
    #[inline(always)]
    fn compose(&self, earlier: Option<L::Reg>, later: Option<L::Reg>) -> Option<L::Reg> {
        if let Some(earlier) = earlier { Some(self.moved(earlier, later)) } else { later }
    }

    #[inline(never)]
    fn children(&mut self, own: &mut Level<L>, lower: &mut [Level<L>], mut first: usize) {
        let (l, code, height) = (self.lanes, self.code, lower.len());
        l.run(
            here!(),
            #[inline(always)]
            move || {
                let (parts, mut order, mut llrs) = (&mut own.parts[..], None, [&[][..]; 4]);
                let (count, all): (_, &[L::Llr]) = (parts.len(), cast_slice(&own.llrs));
                unrolled!(part in [0, 1, 2, 3] => llrs[part] = Unaligned::at(all, part * own.stride, count));
                clear(parts.as_flattened_mut(), L::CLEAR);
                for rule in &code.rules {
                    let (start, child) = (first, &mut lower[height - 1].llrs[..count]);
                    first += own.size;
                    if self.skips(start, own.size) {
                        continue;
                    }
                    let is_hard = code.pieces[start] == Piece::Hard(height as u8);
                    for i in 0..count {
                        child[i] = rule.llrs(
                            l,
                            #[inline(always)]
                            |part| self.moved(llrs[part][i].0, order),
                            &parts[i],
                        );
                        if is_hard {
                            rule.put(l, l.hard(child[i]), &mut parts[i]);
                        }
                    }
                    if is_hard {
                        continue;
                    }
                    self.node(lower, start);
                    if self.order.is_some() {
                        for flags in parts.as_flattened_mut() {
                            *flags = self.moved(*flags, self.order);
                        }
                        order = self.compose(order, self.order);
                    }
                    let flags = &lower[height - 1].flags[..count];
                    for i in 0..count {
                        rule.put(l, flags[i], &mut parts[i]);
                    }
                }
                // In rising order, each part overwrites what the one before wrote beyond its end.
                for part in 0..code.rules.len().min(4) {
                    let flags =
                        Unaligned::at_mut(cast_slice_mut::<_, L::Llr>(&mut own.flags), part * own.stride, count);
                    for (i, parts) in parts.iter().enumerate() {
                        flags[i] = Unaligned(parts[part]);
                    }
                }
                self.order = order;
            },
        );
    }

    /// As [`children`](Self::children), in registers, where each child is one input.
    #[inline(never)]
    fn leaves(&mut self, own: &mut Level<L>, first: usize) {
        let (l, code) = (self.lanes, self.code);
        l.run(
            here!(),
            #[inline(always)]
            move || {
                let (mut llrs, mut parts, mut order) = ([L::CLEAR; 4], [L::CLEAR; 4], None);
                let all: &[L::Llr] = cast_slice(&own.llrs);
                unrolled!(part in [0, 1, 2, 3] => llrs[part] = Unaligned::at(all, part * own.stride, 1)[0].0);
                for (child, rule) in code.rules.iter().enumerate() {
                    if self.skips(first + child, 1) {
                        continue;
                    }
                    let llr = rule.llrs(
                        l,
                        #[inline(always)]
                        |part| llrs[part],
                        &parts,
                    );
                    let frozen = code.frozen_runs[first + child];
                    if code.list == 1 {
                        rule.put(l, l.hard(llr), &mut parts);
                    } else if frozen > 0 {
                        self.paths.charge(&[self.paths.penalty(llr)], frozen == 1);
                    } else {
                        let ([flags], moves) = self.paths.fork(&[llr]);
                        if let Some([moves]) = moves {
                            unrolled!(part in [0, 1, 2, 3] => llrs[part] = self.moved(llrs[part], Some(moves)));
                            unrolled!(part in [0, 1, 2, 3] => parts[part] = self.moved(parts[part], Some(moves)));
                            order = self.compose(order, Some(moves));
                        }
                        rule.put(l, flags, &mut parts);
                    }
                }
                let flags: &mut [L::Llr] = cast_slice_mut(&mut own.flags);
                unrolled!(part in [0, 1, 2, 3] => Unaligned::at_mut(flags, part * own.stride, 1)[0].0 = parts[part]);
                self.order = order;
            },
        );
    }
}

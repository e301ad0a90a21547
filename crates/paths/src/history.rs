//! The *history* of a list: the bit of each lane at each fork, and how the paths moved there.

use bytemuck::Zeroable;
use convpolar_lanes::{OutOfMemory, zeroed};

/// The move of one path: the lane that it is copied from, and the lane that it takes.
pub type Transfer = [u16; 2];

/// `M` is a move, of all lanes or of one.
pub(crate) struct History<M> {
    /// The words of `bits` for each fork.
    width: usize,
    bits: Vec<u64>,
    /// The fork of each of the `moves`.
    moved_at: Vec<u32>,
    pub moves: Vec<M>,
    forks: usize,
}

/// The lanes that up to 64 paths were in at some fork.
pub(crate) trait Ancestors<M> {
    /// Their bits, out of those of all lanes.
    fn bits(&self, all: &[u64]) -> u64;
    /// Goes back to before a move.
    fn undo(&mut self, by: M);
}

impl<M: Copy + Zeroable> History<M> {
    /// Room for this many `forks` of `lanes` lanes, with up to `moves` at each.
    pub fn new(forks: usize, lanes: usize, moves: usize) -> Result<Self, OutOfMemory> {
        let width = lanes.div_ceil(64);
        Ok(Self {
            width,
            bits: zeroed(forks * width)?,
            moved_at: zeroed(forks * moves)?,
            moves: zeroed(forks * moves)?,
            forks: 0,
        })
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.forks = 0;
        self.moved_at.clear();
        self.moves.clear();
    }

    /// Notes `moves` at the present fork.
    #[inline(always)]
    pub fn push_moves(&mut self, moves: impl ExactSizeIterator<Item = M>) {
        self.moved_at.extend(std::iter::repeat_n(self.forks as u32, moves.len()));
        self.moves.extend(moves);
    }

    /// Ends the present fork, after whose moves the lanes have these `bits`.
    #[inline(always)]
    pub fn push_fork(&mut self, bits: &[u64]) {
        self.bits[self.forks * bits.len()..][..bits.len()].copy_from_slice(bits);
        self.forks += 1;
    }

    /// Follows some paths back from their last lanes, and writes a word of their bits for each fork.
    #[inline(always)]
    pub fn read_back(&self, mut ancestors: impl Ancestors<M>, block: &mut [u64]) {
        // The first fork always moves a path, so this reaches all forks.
        let mut end = self.forks;
        for (&fork, &by) in self.moved_at.iter().zip(&self.moves).rev() {
            while end > fork as usize {
                end -= 1;
                block[end] = ancestors.bits(&self.bits[end * self.width..][..self.width]);
            }
            ancestors.undo(by);
        }
    }
}

//! Where the decided bits are: from the plan's rows, with a word for each node, to folded words.
//!
//! A word has the bits of a register's nodes, so a row of the lower levels is just fewer words. A
//! top level reads and writes *fragments*, which are less than a word, and needs them in the lowest
//! bits. So each fragment has a word of its own. Where bits were written in one size and are read in
//! another, they are cut out or put together first, once.
//!
//! A list keeps its fragments and its short rows in the paths' present lanes at all times. They lie
//! side by side, after the others, so that a few vector operations move them all.

use std::collections::HashMap;

use convpolar_lanes::low_bits;
use convpolar_schedule::Plan;

use super::folding::Folding;

/// A row of at most this many words is short.
const SHORT_ROW: usize = 2;
/// The short rows and the fragments fill whole chunks of this many words.
pub(super) const CHUNK: usize = 8;

/// The plan's words from `start` on, one for each of `nodes`.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct View {
    pub start: u32,
    pub nodes: u32,
}

impl View {
    fn range(self) -> std::ops::Range<usize> {
        self.start as usize..(self.start + self.nodes) as usize
    }
}

/// Sets a word to the sum of three others.
#[derive(Clone, Copy)]
pub(super) struct Sum {
    pub target: u32,
    pub terms: [u32; 3],
    /// How far the last term is rotated to the left, in 64 bits.
    pub rotation: u8,
    /// The bits of the sum that are kept.
    pub kept: u64,
}

/// The word of a view, and the number of writes after which it was last brought up to date.
#[derive(Clone, Copy)]
struct Place {
    word: u32,
    time: u32,
}

pub(super) struct Rows {
    folding: Folding,
    zero_row: u32,
    /// For each of the plan's words: the folded word that has it, unless it is only ever in fragments.
    homes: Vec<u32>,
    /// For each of the plan's words: the view that wrote it last, and the number of that write.
    writers: Vec<(View, u32)>,
    writes: u32,
    /// The views of at most one word.
    places: HashMap<View, Place>,
    /// The first word that is short or a fragment, and the words taken so far.
    pub first_short: usize,
    pub words: usize,
    pub sums: Vec<Sum>,
}

impl Rows {
    /// The words begin as the plan's do: one for each information input, and then the zeros.
    pub fn new(plan: &Plan, folding: Folding) -> Self {
        let mut lengths = vec![0; plan.words];
        for op in &plan.ops {
            for &start in plan.rows(op) {
                lengths[start as usize] = plan.shape.nodes(op.level()).max(lengths[start as usize]);
            }
        }
        let mut homes: Vec<u32> = (0..plan.words as u32).collect();
        let mut words = plan.zero_row + folding.registers(lengths[plan.zero_row].max(1));
        let mut first_short = 0;
        for short in [false, true] {
            words = words.next_multiple_of(CHUNK);
            first_short = words;
            // Two views are apart or one within the other, so the longest at a start is a whole row.
            let mut start = plan.zero_row + 1;
            while let Some(&length) = lengths.get(start) {
                if length >= folding.capacity && is_short(folding, length) == short {
                    for nodes in homes[start..start + length].chunks_mut(folding.capacity) {
                        nodes.fill(words as u32);
                        words += 1;
                    }
                }
                start += length.max(1);
            }
        }
        let zero_row = plan.zero_row as u32;
        let writers = vec![Default::default(); plan.words];
        Self {
            folding,
            zero_row,
            homes,
            writers,
            writes: 0,
            places: HashMap::new(),
            first_short,
            words,
            sums: Vec::new(),
        }
    }

    /// The first word of `view`, whatever it holds now.
    pub fn word(&mut self, view: View) -> u32 {
        if view.nodes as usize >= self.folding.capacity || view.start <= self.zero_row {
            return self.homes[view.start as usize];
        }
        let place = self.places.entry(view).or_insert_with(|| {
            self.words += 1;
            Place { word: self.words as u32 - 1, time: 0 }
        });
        place.word
    }

    /// The first word of `view`, which is about to be written.
    pub fn write(&mut self, view: View) -> u32 {
        self.writes += 1;
        self.writers[view.range()].fill((view, self.writes));
        self.word(view)
    }

    /// The first word of `view`, after any sums that bring its bits there.
    pub fn read(&mut self, view: View) -> u32 {
        let word = self.word(view);
        if view.start == self.zero_row || view.nodes as usize > self.folding.capacity {
            return word;
        }
        let writers = &self.writers[view.range()];
        let written = writers.iter().map(|&(_, time)| time).max().unwrap_or(0);
        let place = self.places.entry(view).or_insert(Place { word, time: 0 });
        if std::mem::replace(&mut place.time, written) != written {
            match writers[0].0 {
                writer if writer.nodes < view.nodes => self.put_together(view, word),
                writer if writer.nodes > view.nodes && (view.nodes as usize) < self.folding.capacity => {
                    self.cut_out(view, word, writer);
                }
                _ => {}
            }
        }
        word
    }

    /// Copies the fragment `view` into its word, from the wider view that wrote it.
    fn cut_out(&mut self, view: View, target: u32, writer: View) {
        let offset = view.start - writer.start;
        let capacity = self.folding.capacity as u32;
        let source = self.word(writer) + offset / capacity;
        let rotation = (64 - self.bits(offset % capacity)) % 64;
        self.push(target, [self.zero_row, self.zero_row, source], rotation, view.nodes);
    }

    /// Makes the word of `view` from the fragments that were written into it. Only sums write a part of
    /// a row, and they leave no bits beyond it.
    fn put_together(&mut self, view: View, target: u32) {
        let first = self.writers[view.start as usize].0;
        let mut so_far = self.word(first);
        let mut done = first.nodes;
        while done < view.nodes {
            let fragment = self.writers[(view.start + done) as usize].0;
            let source = self.word(fragment);
            self.push(target, [so_far, self.zero_row, source], self.bits(done), view.nodes);
            so_far = target;
            done += fragment.nodes;
        }
    }

    /// Appends the sum of three words that hold the bits of `nodes`, or of a whole word's nodes.
    pub fn push(&mut self, target: u32, terms: [u32; 3], rotation: u8, nodes: u32) {
        let kept = low_bits(self.bits(nodes.min(self.folding.capacity as u32)).into());
        self.sums.push(Sum { target, terms, rotation, kept });
    }

    fn bits(&self, nodes: u32) -> u8 {
        (nodes as usize * self.folding.span) as u8
    }
}

/// Whether a row of this many nodes is short.
pub(super) fn is_short(folding: Folding, nodes: usize) -> bool {
    folding.registers(nodes) <= SHORT_ROW
}

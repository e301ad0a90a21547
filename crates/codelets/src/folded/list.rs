//! The paths of one frame in a folded program. They move within each node's lanes, and alike in all.

use std::cell::Cell;
use std::ops::Range;

use convpolar_lanes::{Across, Lanes, OutOfMemory, Word, low_bits, set_bits};
use convpolar_paths::{Ledger, ShortList, every};
use convpolar_schedule::Action;

use super::folding::Folding;
use super::instruction::Visit;
use super::machine::{Machine, Program, Visitor};
use super::rows::CHUNK;
use crate::algebra::{self, Algebra, Reg};
use crate::visits::note;

/// Of the root's table and of the costs, only the first node's lanes mean anything.
pub(super) type List<A> = ShortList<<A as Algebra>::Lanes, 1, false>;

/// The list for `program`.
pub(super) fn new<A: Algebra>(program: &Program<A>) -> Result<List<A>, OutOfMemory> {
    let listing = &program.listing;
    let Folding { list, span, .. } = listing.folding;
    ShortList::new(program.algebra.lanes(), list, span, listing.trackers, listing.information)
}

/// Finds the paths of the frame in the channel of `machine`.
pub(super) fn search<A: Algebra>(machine: &mut Machine<A>, list: &mut List<A>, ledger: Option<&mut Ledger>) {
    let Program { algebra, ref listing, .. } = *machine.program;
    let span = listing.folding.span;
    let short_words = listing.short_words.clone();
    list.restart();
    machine.run(Follower { algebra, list, ledger, span, short_words });
}

/// What takes a list from input to input.
struct Follower<'a, A: Algebra> {
    algebra: A,
    list: &'a mut List<A>,
    ledger: Option<&'a mut Ledger>,
    span: usize,
    short_words: Range<usize>,
}

impl<A: Algebra> Visitor<A::Lanes> for Follower<'_, A> {
    #[inline(always)]
    fn visit(&mut self, visit: Visit, [zero, one]: [Reg<A>; 2], words: &[Cell<algebra::Word<A>>]) {
        let Self { algebra, list, ledger, span, short_words } = self;
        let l = algebra.lanes();
        let word = visit.word as usize;
        if let Some(ledger) = ledger {
            note(l, ledger, visit.action, 0, [zero, one], &words[word..]);
        }
        match visit.action {
            Action::Fork { tracker } => {
                let bits = list.fork(
                    !A::IS_MAX_LOG,
                    [[zero], [one]],
                    tracker,
                    #[inline(always)]
                    |[permutation], taken| {
                        if let Some(ledger) = ledger {
                            ledger.note_move::<A::Lanes>(&[permutation], taken & low_bits(*span));
                        }
                        follow::<A::Lanes>(permutation, taken, *span, &words[short_words.clone()]);
                    },
                );
                words[word].set(Word::low(bits));
            }
            Action::ChargeParity => list.charge([l.select(l.mask(words[word].get()), zero, one)], visit.precedes_fork),
            _ => list.charge([zero], visit.precedes_fork),
        }
        if let Some(ledger) = ledger {
            ledger.advance();
        }
    }

    #[inline(always)]
    fn moved_since(&self, tracker: u16) -> Option<Reg<A>> {
        let [permutation] = self.list.moved_since(tracker)?;
        Some(permutation)
    }
}

/// Moves the `short` words, after copies have come into the `taken` lanes by `permutation`.
#[inline(always)]
fn follow<L: Across>(permutation: L::Reg, taken: u64, span: usize, short: &[Cell<L::Word>]) {
    // No path that is copied loses its lane, so the copies can be made one after another.
    for lane in set_bits(taken & low_bits(span)) {
        let source =
            bytemuck::bytes_of(&permutation)[lane % L::COUNT * size_of::<L::Llr>()] / size_of::<L::Llr>() as u8;
        let copies = every(span) << lane;
        for chunk in short.as_chunks::<CHUNK>().0 {
            for word in chunk {
                let bits: u64 = word.get().into();
                word.set(L::Word::low(bits & !copies | bits >> source << lane & copies));
            }
        }
    }
}

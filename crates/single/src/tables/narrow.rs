//! A sum whose tables each fit in a piece of a register, so that one shuffle reads a term of
//! several nodes.

use convpolar_lanes::Lanes;
use convpolar_lanes::shuffles::{BLOCK, Block, NOTHING, Reg, Shuffles};
use convpolar_schedule::combine;

use super::machine::Held;
use super::memory::{Constants, Pool, Sizes, ZEROS, first_block, load, load_pieces, store};
use super::sums::{Read, Sum};
use super::{Finish, Source, Tables};

pub(super) struct Narrow {
    /// The registers that it writes, from `out` on.
    count: u32,
    out: u32,
    inputs: [Input; 2],
    /// For each term, the index into either operand.
    terms: Constants,
    /// The index of either operand's fold, if one has any.
    folds: Constants,
    /// What spreads either operand's changes over the lanes: one pair, or one for each register.
    picks: Constants,
    changes: Changes,
    /// The nodes of a register.
    nodes: u8,
    /// The bytes of a node's entries.
    bytes: u8,
    finish: Finish,
}

#[derive(Clone, Copy, Default)]
struct Input {
    /// Whether all its tables are in the register that was written last.
    is_held: bool,
    at: u32,
    /// The bytes from the tables of one piece to those of the next.
    step: u32,
    /// The changes of its first node.
    changes: u32,
}

/// Where the operands' changes are.
#[derive(Clone, Copy, PartialEq)]
enum Changes {
    None,
    Held,
    Memory,
}

impl Narrow {
    pub fn new(sizes: Sizes, pool: &mut Pool, sum: &Sum, sources: &[Source], out: Tables, finish: Finish) -> Self {
        let (in_piece, in_register) = (sizes.piece / out.stride, sizes.register / out.stride);
        let count = out.nodes.div_ceil(in_register);
        let changes = match sources.iter().find(|source| source.changes.is_some()) {
            None => Changes::None,
            Some(source) if source.tables.nodes <= BLOCK => Changes::Held,
            Some(_) => Changes::Memory,
        };
        let mut inputs = [Input { at: ZEROS, ..Input::default() }; 2];
        // Tables that fit in one piece are read as they were written, which is the quickest.
        let skipped =
            |source: &Source| if source.tables.bytes() <= sizes.piece && count == 1 { source.first } else { 0 };
        for (input, source) in inputs.iter_mut().zip(sources) {
            let step = if out.nodes > in_piece { in_piece * source.tables.stride } else { 0 };
            *input = Input {
                is_held: source.is_held && count == 1 && sizes.piece == sizes.register,
                at: source.tables.node(source.first - if step == 0 { skipped(source) } else { 0 }),
                step: step as u32,
                changes: source.changes.map_or(ZEROS, |changes| changes + source.first as u32),
            };
        }
        let reads: Vec<(&Read, &Source)> = sum.reads().zip(sources).collect();
        let pair = |index: &dyn Fn(&Read, &Source) -> Vec<u8>| {
            let mut bytes: Vec<u8> = reads.iter().flat_map(|(read, source)| index(read, source)).collect();
            bytes.resize(2 * sizes.register, 0);
            bytes
        };
        let term = |term: usize| {
            pair(&|read, source| {
                let first = if out.nodes > in_piece { 0 } else { skipped(source) };
                let from = |byte: usize| {
                    let entry = byte % out.stride / sizes.lane % sum.entries();
                    let entry = (combine(&read.outputs, entry) ^ combine(&read.terms, term)) as usize;
                    let node = first + (byte / out.stride).min(out.nodes - 1);
                    Some(node * source.tables.stride + entry * sizes.lane + byte % sizes.lane)
                };
                sizes.index(from).collect()
            })
        };
        let fold = |read: &Read, _: &Source| {
            (0..sizes.register).map(|byte| ((byte % BLOCK) ^ (read.fold as usize * sizes.lane)) as u8).collect()
        };
        let pick = |register: usize| {
            pair(&|_, source| {
                let first = if changes == Changes::Held { source.first + register * in_register } else { 0 };
                let node = |byte: usize| first + (byte / out.stride).min(out.nodes - 1 - register * in_register);
                (0..sizes.register)
                    .map(|byte| if source.changes.is_some() { node(byte) as u8 } else { NOTHING })
                    .collect()
            })
        };
        let picks = match changes {
            Changes::None => 0,
            Changes::Held => count,
            Changes::Memory => 1,
        };
        Self {
            count: count as u32,
            out: out.at,
            inputs,
            terms: pool.add(&(0..sum.terms()).flat_map(term).collect::<Vec<_>>()),
            folds: pool.add(&if sum.reads().any(|read| read.fold != 0) { pair(&fold) } else { Vec::new() }),
            picks: pool.add(&(0..picks).flat_map(pick).collect::<Vec<_>>()),
            changes,
            nodes: in_register as u8,
            bytes: (sum.entries() * sizes.lane) as u8,
            finish,
        }
    }

    #[inline(always)]
    pub fn run<S: Shuffles>(&self, s: S, memory: &mut [u8], held: &mut Held<Reg<S>>) {
        if self.count == 1 {
            return self.registers::<S, 1>(s, memory, held, 0);
        }
        let mut done = 0;
        while done + 4 <= self.count {
            self.registers::<S, 4>(s, memory, held, done);
            done += 4;
        }
        for register in done..self.count {
            self.registers::<S, 1>(s, memory, held, register);
        }
    }

    /// Writes `N` registers, from number `first` on.
    #[inline(always)]
    fn registers<S: Shuffles, const N: usize>(&self, s: S, memory: &mut [u8], held: &mut Held<Reg<S>>, first: u32) {
        let l = s.lanes();
        let pieces = const { super::memory::pieces::<S>() as u32 };
        let mut tables = [[held.table; N]; 2];
        for side in 0..2 {
            let input = &self.inputs[side];
            if N > 1 || !input.is_held {
                for n in 0..N {
                    tables[side][n] =
                        load_pieces::<S>(memory, input.at + (first + n as u32) * pieces * input.step, input.step);
                }
            }
        }
        if let Some(folds) = self.folds.get::<[Reg<S>; 2]>().first() {
            for side in 0..2 {
                for table in &mut tables[side] {
                    *table = l.min(*table, s.shuffle_blocks(*table, folds[side]));
                }
            }
        }
        let mut sums = if self.changes == Changes::None {
            self.sum(
                s,
                &tables,
                #[inline(always)]
                |_, _, index| index,
            )
        } else {
            let picks = self.picks.get::<[Reg<S>; 2]>();
            let mut shifts = tables;
            for side in 0..2 {
                for n in 0..N {
                    let register = first + n as u32;
                    let (block, pick) = if self.changes == Changes::Held {
                        (held.changes, picks[register as usize][side])
                    } else {
                        (
                            load::<Block>(memory, self.inputs[side].changes + register * u32::from(self.nodes)),
                            picks[0][side],
                        )
                    };
                    shifts[side][n] = s.lanes_to_units(s.spread(block, pick));
                }
            }
            self.sum(
                s,
                &tables,
                #[inline(always)]
                |side, n, index| s.xor(index, shifts[side][n]),
            )
        };
        match self.finish {
            Finish::Store => held.table = sums[0],
            Finish::Normalise => {
                let least = least(s, sums, self.bytes.into());
                for n in 0..N {
                    sums[n] = l.sub(sums[n], least[n]);
                }
                held.table = sums[0];
            }
            Finish::Choose => {
                sums = choose(s, sums, self.bytes.into());
                if self.count == 1 {
                    held.changes = first_block(sums[0]);
                }
            }
        }
        store(memory, self.out + first * size_of::<Reg<S>>() as u32, sums);
    }

    #[inline(always)]
    fn sum<S: Shuffles, const N: usize>(
        &self,
        s: S,
        tables: &[[Reg<S>; N]; 2],
        shift: impl Fn(usize, usize, Reg<S>) -> Reg<S>,
    ) -> [Reg<S>; N] {
        let l = s.lanes();
        let mut sums = tables[0];
        let Some((first, rest)) = self.terms.get::<[Reg<S>; 2]>().split_first() else { return sums };
        macro_rules! term {
            ($indices:expr, $n:expr) => {
                l.add(
                    s.shuffle(tables[0][$n], shift(0, $n, $indices[0])),
                    s.shuffle(tables[1][$n], shift(1, $n, $indices[1])),
                )
            };
        }
        for n in 0..N {
            sums[n] = term!(first, n);
        }
        for indices in rest {
            for n in 0..N {
                sums[n] = l.min(sums[n], term!(indices, n));
            }
        }
        sums
    }
}

/// A register whose bytes are a function of their place in a piece.
#[inline(always)]
fn pattern<S: Shuffles>(byte: impl Fn(usize) -> usize) -> Reg<S> {
    let mut register: Reg<S> = bytemuck::Zeroable::zeroed();
    for (place, value) in bytemuck::bytes_of_mut(&mut register).iter_mut().enumerate() {
        *value = byte(place % S::PIECE) as u8;
    }
    register
}

/// Swaps the lanes that are `DISTANCE` bytes apart.
#[inline(always)]
fn partners<S: Shuffles, const DISTANCE: usize>(s: S, value: Reg<S>) -> Reg<S> {
    if DISTANCE < BLOCK {
        s.shuffle_blocks(
            value,
            pattern::<S>(
                #[inline(always)]
                |place| (place % BLOCK) ^ DISTANCE,
            ),
        )
    } else {
        s.shuffle(
            value,
            pattern::<S>(
                #[inline(always)]
                |place| (place ^ DISTANCE) / S::UNIT,
            ),
        )
    }
}

/// Repeats `$round` for each `$distance` between two lanes of a table of `$bytes` that differ in
/// one bit of their index, from the lowest bit up.
macro_rules! rounds {
    ($bytes:expr, |$distance:ident| $round:expr) => {
        rounds!($bytes, $distance, $round, 1 2 4 8 16 32)
    };
    ($bytes:expr, $distance:ident, $round:expr, $($each:literal)+) => {'rounds: {$(
        if const { $each >= size_of::<<S::Lanes as Lanes>::Llr>() && $each < S::PIECE } {
            const $distance: usize = $each;
            if $distance >= $bytes {
                break 'rounds;
            }
            $round;
        }
    )+}};
}

/// Gives each lane the least entry of its table, which has `bytes`.
#[inline(always)]
pub(super) fn least<S: Shuffles, const N: usize>(s: S, mut tables: [Reg<S>; N], bytes: usize) -> [Reg<S>; N] {
    rounds!(bytes, |DISTANCE| for table in &mut tables {
        *table = s.lanes().min(*table, partners::<S, DISTANCE>(s, *table));
    });
    tables
}

/// Gives the first byte of each table the index of its least entry, the lowest on a tie.
#[inline(always)]
fn choose<S: Shuffles, const N: usize>(s: S, mut tables: [Reg<S>; N], bytes: usize) -> [Reg<S>; N] {
    let l = s.lanes();
    let mut choices = [l.zero(); N];
    rounds!(bytes, |DISTANCE| for n in 0..N {
        let bit = s.splat_byte((DISTANCE / size_of::<<S::Lanes as Lanes>::Llr>()) as u8);
        let (other, choice) =
            (partners::<S, DISTANCE>(s, tables[n]), s.xor(partners::<S, DISTANCE>(s, choices[n]), bit));
        choices[n] = l.select(l.less(other, tables[n]), choices[n], choice);
        tables[n] = l.min(tables[n], other);
    });
    choices
}

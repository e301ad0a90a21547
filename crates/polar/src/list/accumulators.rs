//! The [accumulators](Parities) of the paths of a list. A strip has eight of them, as the bits of each byte.
//!
//! They are brought up to date only once in an *octet* of eight inputs. Meanwhile one more strip has the
//! *values* of the octet's inputs: what each feeds to others, as far as that is known. All of this is linear,
//! so the *effect* of a bit on the values is a byte that is worked out beforehand.

use convpolar_lanes::{Across, run_on, set_bits, unrolled};
use convpolar_paths::{Strip, strip};
use convpolar_schedule::Parities;

/// The height of a bough of one octet.
pub(super) const OCTET: usize = 3;

/// What the inputs of an octet do with the accumulators.
#[derive(Default)]
pub(super) struct Octet {
    /// A bit for each input that has a sum.
    has_sum: u8,
    /// The accumulators with sums from earlier octets, each with its effect.
    reads: Vec<(usize, u8)>,
    /// The effect of each partial sum, in a bough of each height.
    effects: [[u8; 8]; OCTET + 1],
    /// The strips with sums for later octets, each with the bits that every value is added to.
    feeds: Vec<(usize, [u8; 8])>,
}

impl Octet {
    /// Those of a code with this many `inputs`. There are none if it has no sums.
    pub fn all(parities: &Parities, inputs: usize) -> Vec<Self> {
        let end = if parities.accumulators() > 0 { inputs } else { 0 };
        (0..end).step_by(8).map(|first| Self::new(parities, first)).collect()
    }

    fn new(parities: &Parities, first: usize) -> Self {
        let mut octet = Self::default();
        let mut feeds = std::collections::BTreeMap::new();
        for place in (0..8).rev() {
            let mut effect = 1 << place;
            for number in parities.fed_by(first + place).iter().map(|&number| number as usize) {
                match octet.reads.iter().find(|read| read.0 == number) {
                    Some(read) => effect ^= read.1,
                    None => feeds.entry(number / 8).or_insert([0; 8])[place] ^= 1 << (number % 8),
                }
            }
            octet.effects[0][place] = effect;
            if let Some(number) = parities.read_by(first + place) {
                octet.has_sum |= 1 << place;
                octet.reads.retain(|read| read.0 != number);
                octet.reads.push((number, effect));
            }
        }
        // The circuit is its own inverse, so a step of it leads from partial sums to inputs too.
        for step in 0..OCTET {
            let below = octet.effects[step];
            let of_partner = |wire: usize| if wire >> step & 1 == 1 { below[wire ^ 1 << step] } else { 0 };
            octet.effects[step + 1] = std::array::from_fn(|wire| below[wire] ^ of_partner(wire));
        }
        Self { feeds: feeds.into_iter().collect(), ..octet }
    }
}

pub(super) struct Accumulators<'a, L: Across, const R: usize> {
    lanes: L,
    span: usize,
    octets: &'a [Octet],
    strips: &'a mut [Strip<L, R>],
    /// The number of the present octet, its values, and how the paths have moved since it began.
    present: usize,
    values: Strip<L, R>,
    permutation: Strip<L, R>,
}

impl<'a, L: Across, const R: usize> Accumulators<'a, L, R> {
    /// `strips` must be clear. Every sum is read in the end, which leaves them so again.
    #[inline(always)]
    pub fn new(lanes: L, span: usize, octets: &'a [Octet], strips: &'a mut [Strip<L, R>]) -> Self {
        let permutation = strip!(|part| L::UNMOVED[part]);
        Self { lanes, span, octets, strips, present: 0, values: [L::CLEAR; R], permutation }
    }

    /// Follows the paths, which have moved by `permutation`.
    #[inline(always)]
    pub fn follow(&mut self, permutation: &Strip<L, R>) {
        self.values = strip!(|part| self.lanes.permute(&self.values, permutation[part], self.span));
        self.permutation = strip!(|part| self.lanes.permute(&self.permutation, permutation[part], self.span));
    }

    /// Takes in a bough of information inputs from `first` on, by its `partial_sums`. `small` is the height
    /// of a bough of one strip.
    #[inline(always)]
    pub fn feed(&mut self, first: usize, height: usize, small: usize, partial_sums: &[Strip<L, R>]) {
        let l = self.lanes;
        let effects = &self.reach(first).effects[height];
        let span_bytes = self.span * size_of::<L::Llr>();
        for wire in 0..1 << height {
            let mut bits = partial_sums[wire >> small];
            if height.min(small) > 0 {
                let first_span = l.and(L::UNMOVED[0], l.bytes((span_bytes - 1) as u8));
                let own_span = l.xor(first_span, l.bytes((wire % (1 << small) * span_bytes) as u8));
                bits[0] = l.permute(&[bits[0]], own_span, L::COUNT);
            }
            self.values = add_where(l, self.values, bits, effects[(first + wire) % 8]);
        }
    }

    /// Adds the parity inputs of a frozen bough from `first` on to its `partial_sums`.
    #[inline(always)]
    pub fn encode(&mut self, first: usize, height: usize, small: usize, partial_sums: &mut [Strip<L, R>]) {
        let l = self.lanes;
        let has_sum = u64::from(self.reach(first).has_sum) >> (first % 8);
        for place in set_bits(has_sum % (1 << (1 << height))) {
            // An input reaches the wires whose numbers have no bit that its own lacks.
            let mut sum = flags(l, self.values, first + place);
            for step in set_bits(!place as u64 % (1 << height.min(small))) {
                sum[0] = l.and(sum[0], l.first_of_pairs(self.span << step));
            }
            for (number, strip) in partial_sums.iter_mut().enumerate() {
                *strip = add_where(l, *strip, sum, if number & !(place >> small) == 0 { !0 } else { 0 });
            }
        }
    }

    /// Makes the octet of `input` the present one.
    #[inline(always)]
    fn reach(&mut self, input: usize) -> &'a Octet {
        if input / 8 != self.present {
            self.turn_to(input / 8);
        }
        &self.octets[input / 8]
    }

    /// Adds the values of the present octet to the accumulators, and reads the sums of octet number `next`.
    #[cold]
    #[inline(never)]
    fn turn_to(&mut self, next: usize) {
        let l = self.lanes;
        run_on!(l, move || {
            let permutation = std::mem::replace(&mut self.permutation, strip!(|part| L::UNMOVED[part]));
            for strip in &mut *self.strips {
                *strip = strip!(|part| l.permute(strip, permutation[part], self.span));
            }
            let mut values = [self.values; 8];
            unrolled!(place below 8 => values[place] = flags(l, values[place], place));
            for (number, bits) in &self.octets[self.present].feeds {
                let mut strip = self.strips[*number];
                unrolled!(place below 8 => strip = add_where(l, strip, values[place], bits[place]));
                self.strips[*number] = strip;
            }
            self.present = next;
            self.values = [L::CLEAR; R];
            for &(number, effect) in &self.octets[next].reads {
                let strip = &mut self.strips[number / 8];
                self.values = add_where(l, self.values, flags(l, *strip, number), effect);
                *strip = add_where(l, *strip, *strip, 1 << (number % 8));
            }
        });
    }
}

/// Flags for the lanes of `strip` whose bytes have bit `number % 8` set.
#[inline(always)]
fn flags<L: Across, const R: usize>(l: L, strip: Strip<L, R>, number: usize) -> Strip<L, R> {
    let own = strip!(|part| l.llr_abs(l.and(strip[part], l.bytes(1 << (number % 8)))));
    strip!(|part| l.select(l.less(L::CLEAR, own[part]), L::CLEAR, l.bytes(!0)))
}

/// `strip` plus those of `bits` that `byte` has set.
#[inline(always)]
fn add_where<L: Across, const R: usize>(l: L, strip: Strip<L, R>, bits: Strip<L, R>, byte: u8) -> Strip<L, R> {
    strip!(|part| l.xor(strip[part], l.and(bits[part], l.bytes(byte))))
}

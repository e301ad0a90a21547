//! A back end for tests, which takes the place of AVX-512 under the feature `emulate-avx512`.
//!
//! It has the same 64 bytes, and does what those instructions do, lane by lane. So all that is written for
//! that width runs on any CPU, and under Valgrind. It is slow.

use std::marker::PhantomData;
use std::ops::{Add, Neg, Sub};

use bytemuck::{Pod, bytes_of, cast, cast_slice, cast_slice_mut};

use crate::across::{Across, FloatLanes};
use crate::element::{Element, quantise_each};
use crate::entry::Entry;
use crate::shuffles::{Bank, Line, Shuffler, Shuffles};
use crate::vector::{Isa, Lanes, Sources};
use crate::word::{Word, set_bits};

#[derive(Clone, Copy)]
pub(crate) struct Avx512<T>(PhantomData<T>);

impl<T> Avx512<T> {
    pub fn detect() -> Option<Self> {
        Some(Self(PhantomData))
    }
}

fn lane<T: Pod>(line: Line, number: usize) -> T {
    cast_slice(&[line])[number]
}

fn of_lanes<T: Pod>(lane: impl Fn(usize) -> T) -> Line {
    let mut line = [Line([0; 64])];
    cast_slice_mut(&mut line).iter_mut().enumerate().for_each(|(number, value)| *value = lane(number));
    line[0]
}

fn of_tests<T, W: Word>(holds: impl Fn(usize) -> bool) -> W {
    W::low((0..64 / size_of::<T>()).map(|number| u64::from(holds(number)) << number).sum())
}

fn across_banks(bytes: &[u8], index: Line) -> Line {
    of_lanes(|at| bytes[usize::from(index.0[at]) % bytes.len()])
}

fn within_banks(table: Line, index: Line) -> Line {
    of_lanes(|at| if index.0[at] < 128 { table.0[at / 16 * 16 + usize::from(index.0[at] % 16)] } else { 0 })
}

/// Interleaves the elements of `size` bytes within each run of `run` bytes.
fn zip(size: usize, run: usize, both: [Line; 2]) -> [Line; 2] {
    let source = |at: usize| at / run * run + at % run / size / 2 * size + at % size;
    [0, run / 2].map(|half| of_lanes(|at| both[at / size % 2].0[source(at) + half]))
}

/// Defines methods as expressions. After a type, they are expressions on one lane of that type.
macro_rules! methods {
    ($(fn $name:ident($($argument:ident: $kind:ty),*) -> $output:ty = $body:expr;)+) => {$(
        fn $name(self, $($argument: $kind),*) -> $output {
            $body
        }
    )+};
    ($type:ty: $(fn $name:ident($($argument:ident),+) = $body:expr;)+) => {$(
        fn $name(self, $($argument: Line),+) -> Line {
            of_lanes(|at| {
                $(let $argument: $type = lane($argument, at);)+
                $body
            })
        }
    )+};
}

impl<T: Element> Isa for Avx512<T> {
    const UNROLLS_ALL: bool = false;
    type Reg = Line;

    fn run<E: Entry, R>(self, _: E, work: impl FnOnce() -> R) -> R {
        work()
    }

    methods! {
        fn gather_bits(word: u64, sources: &Sources) -> u64 = of_tests::<u8, _>(|at| word >> (sources[at] % 64) & 1 == 1);
        fn zip(size: usize, a: Line, b: Line) -> [Line; 2] = zip(size, 16, [a, b]);
        fn zip_banks(a: Line, b: Line) -> [Line; 2] = zip(16, 64, [a, b]);
    }
}

/// The lanes of one type. Costs are compared as `$cost`, and added as `$sum`.
macro_rules! lanes {
    ($llr:ty, $cost:ty, $sum:ty, $word:ty, $add:ident, $sub:ident, $neg:ident, $abs:ident) => {
        impl Lanes for Avx512<$llr> {
            type Llr = $llr;
            type Mask = $word;
            type Word = $word;
            methods! {
                fn mask(word: $word) -> $word = word;
                fn word(mask: $word) -> $word = mask;
                fn select(mask: $word, a: Line, b: Line) -> Line = of_lanes(|at| lane::<$llr>([a, b][(mask >> at & 1) as usize], at));
                fn less(a: Line, b: Line) -> $word = of_tests::<$llr, _>(|at| lane::<$sum>(a, at) < lane(b, at));
                fn llr_is_negative(a: Line) -> $word = of_tests::<$llr, _>(|at| lane::<$llr>(a, at) < <$llr>::default());
            }
            methods! { $sum:
                fn add(a, b) = a.$add(b);
                fn sub(a, b) = a.$sub(b);
            }
            methods! { $cost:
                fn min(a, b) = a.min(b);
                fn max(a, b) = a.max(b);
            }
            methods! { $llr:
                fn llr_add(a, b) = a.$add(b);
                fn llr_sub(a, b) = a.$sub(b);
                fn llr_neg(a) = a.$neg();
                fn llr_abs(a) = a.$abs();
                fn llr_min(a, b) = if a < b { a } else { b };
                fn llr_max(a, b) = if a > b { a } else { b };
            }
        }
    };
}

lanes!(i8, u8, u8, u64, saturating_add, saturating_sub, saturating_neg, wrapping_abs);
lanes!(i16, u16, u16, u32, saturating_add, saturating_sub, saturating_neg, wrapping_abs);
lanes!(f32, i32, f32, u16, add, sub, neg, abs);

impl<T: Element> Across for Avx512<T>
where
    Self: Lanes<Llr = T, Reg = Line>,
{
    const PAIRS_LANES: bool = true;

    methods! { u8:
        fn xor(a, b) = a ^ b;
        fn and(a, b) = a & b;
    }
    methods! {
        fn bytes(byte: u8) -> Line = Line([byte; 64]);
        fn top_bits(a: Line) -> u64 = of_tests::<T, _>(|at| a.0[(at + 1) * size_of::<T>() - 1] >= 128);
        fn zero_bits(llrs: Line) -> u64 = of_tests::<T, _>(|at| lane::<T>(llrs, at).into() == 0.0);
        fn swap(a: Line, distance: usize) -> Line = of_lanes(|at| lane::<T>(a, (at ^ distance) % Self::COUNT));
        fn pair_lanes(permutation: Line, from: u64, to: u64) -> Line = of_lanes(|at| {
            let pair = set_bits(to).zip(set_bits(from)).find(|&(to, _)| to == at);
            pair.map_or(lane::<T>(permutation, at), |(_, from)| lane(Self::UNMOVED[0], from % Self::COUNT))
        });
    }

    fn permute<const R: usize>(self, from: &[Line; R], permutation: Line, span: usize) -> Line {
        let is_near = R == 1 && span * size_of::<T>() <= 16;
        if is_near { within_banks(from[0], permutation) } else { across_banks(cast_slice(from), permutation) }
    }
}

impl FloatLanes for Avx512<f32> {
    methods! { f32:
        fn mul(a, b) = a * b;
        fn div(a, b) = a / b;
    }
    methods! {
        fn either_is_nan(a: Line, b: Line) -> u16 = of_tests::<f32, _>(|at| lane::<f32>(a, at).is_nan() || lane::<f32>(b, at).is_nan());
    }

    fn round<T: Element>(self, floats: [Line; 4]) -> Line {
        quantise_each::<_, T>(floats, 1.0)
    }
}

impl<T: Element> Shuffles for Shuffler<Avx512<T>>
where
    Avx512<T>: Across<Reg = Line>,
{
    type Lanes = Avx512<T>;
    const SECTION: usize = 64;
    const IS_TUNED: bool = size_of::<T>() != 2;

    fn lanes(self) -> Avx512<T> {
        self.0
    }

    fn run<E: Entry, R>(self, _: E, work: impl FnOnce() -> R) -> R {
        work()
    }

    methods! {
        fn shuffle(table: Line, index: Line) -> Line = across_banks(bytes_of(&table), index);
        fn shuffle_banks(table: Line, index: Line) -> Line = within_banks(table, index);
        fn spread(bank: Bank, index: Line) -> Line = across_banks(cast_slice(&[bank, Bank::ZERO, Bank::ZERO, Bank::ZERO]), index);
        fn look_up(bank: Bank, index: Bank) -> Bank = lane(within_banks(cast([bank; 4]), cast([index; 4])), 0);
    }
    methods! { u8:
        fn add_bytes(a, b) = a.wrapping_add(b);
    }
    methods! { u16:
        fn lanes_to_units(index) = index << size_of::<T>().ilog2();
    }
}

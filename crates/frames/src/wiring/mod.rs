//! From the LLRs of the bits that were sent to those of the circuit's outputs, its *wires*.
//!
//! A wire may be sent any number of times, and anywhere in a frame. Its LLR is the sum of those that
//! were received. One that was not sent has the LLR 0, unless it is known to be 0.

mod shuffles;

use bytemuck::{cast_slice, cast_slice_mut};
use convpolar_lanes::shuffles::Line;
use convpolar_lanes::{
    Across, Element, FloatLanes, GROUP, InstructionSet, Lanes, LlrsMut, MOST_LANES, WithLanes, run_on,
};

use self::shuffles::Shuffles;
use crate::group::Group;

/// The most consecutive wires of one frame that are summed at once. The LLRs that were sent are
/// followed by this many of 0, and then as many that are sure.
const RUN: usize = 16;

/// Where the LLRs of each wire are.
pub struct Wiring {
    sent: usize,
    /// The terms of every sum. A wire that was sent less often has terms that are 0.
    terms: usize,
    /// For each wire, the places of its terms.
    places: Vec<u32>,
    /// How many wires at a time have consecutive places; and those of the first of each such run.
    run: usize,
    run_places: Vec<u32>,
    /// A quicker way for a frame of bytes, if the runs are short.
    shuffles: Option<Shuffles>,
}

impl Wiring {
    /// `carried` has the wire of each bit that is sent, and `is_known` an entry for each wire, of which
    /// there are whole runs. A bit with a wire beyond those carries nothing.
    pub fn new(carried: &[u32], is_known: &[bool]) -> Self {
        let sent = carried.len();
        let wires = is_known.len();
        assert!(wires.is_multiple_of(RUN));
        let bits = || (0..).zip(carried).map(|(place, &wire)| (place, wire as usize)).filter(|&(_, wire)| wire < wires);
        let mut counts = vec![0; wires];
        bits().for_each(|(_, wire)| counts[wire] += 1);
        let terms = counts.iter().copied().max().unwrap_or(0).max(1);
        let mut places = vec![sent as u32; wires * terms];
        for (place, wire) in bits() {
            counts[wire] -= 1;
            places[wire * terms + counts[wire]] = place;
        }
        for wire in (0..wires).filter(|&wire| is_known[wire]) {
            places[wire * terms] = (sent + RUN) as u32;
        }
        let follows = |run: &[u32]| {
            run.iter().zip(&run[terms..]).all(|(&place, &next)| next == place + u32::from((place as usize) < sent))
        };
        let fits = |&run: &usize| places.chunks(run * terms).all(follows);
        let run = [RUN, 4].into_iter().find(fits).unwrap_or(1);
        let run_places = places.chunks(run * terms).flat_map(|run| &run[..terms]).copied().collect();
        let shuffles = if run < RUN { Shuffles::new(&places, terms, sent + 2 * RUN) } else { None };
        Self { sent, terms, places, run, run_places, shuffles }
    }

    /// The lines that [`gather_group`](Self::gather_group) works in. [`gather_frame`](Self::gather_frame)
    /// needs room for four times as many LLRs.
    pub fn room(&self) -> usize {
        self.sent + 2 * RUN
    }

    /// Writes the wires of `group` to `out`, lane-major. Both have the same type.
    pub fn gather_group(&self, set: InstructionSet, group: Group<'_>, room: &mut [Line], out: LlrsMut<'_>) {
        struct Gather<'a>(&'a Wiring, Group<'a>, &'a mut [Line], LlrsMut<'a>);
        impl WithLanes for Gather<'_> {
            type Output = ();

            fn call(self, f32: impl FloatLanes, i16: impl Across<Llr = i16>, i8: impl Across<Llr = i8>) {
                let Self(wiring, group, room, out) = self;
                match out {
                    LlrsMut::F32(out) => wiring.group(f32, group, room, out),
                    LlrsMut::I16(out) => wiring.group(i16, group, room, out),
                    LlrsMut::I8(out) => wiring.group(i8, group, room, out),
                }
            }
        }
        set.with_lanes(Gather(self, group, room, out));
    }

    /// Writes the wires of the frame at the start of `room` to `out`. Both have the same type.
    pub fn gather_frame(&self, set: InstructionSet, room: LlrsMut<'_>, out: LlrsMut<'_>) {
        struct Gather<'a>(&'a Wiring, LlrsMut<'a>, LlrsMut<'a>);
        impl WithLanes for Gather<'_> {
            type Output = ();

            fn call(self, _: impl FloatLanes, _: impl Across<Llr = i16>, i8: impl Across<Llr = i8>) {
                match self {
                    Self(wiring, LlrsMut::F32(room), LlrsMut::F32(out)) => wiring.frame(room, out),
                    Self(wiring, LlrsMut::I16(room), LlrsMut::I16(out)) => wiring.frame(room, out),
                    Self(wiring, LlrsMut::I8(room), LlrsMut::I8(out)) => wiring.frame_of_bytes(i8, room, out),
                    _ => unreachable!("a worker's buffers have one precision"),
                }
            }
        }
        set.with_lanes(Gather(self, room, out));
    }

    fn group<L: Lanes>(&self, lanes: L, group: Group<'_>, room: &mut [Line], out: &mut [L::Llr]) {
        let room: &mut [L::Reg] = cast_slice_mut(room);
        room[self.sent] = lanes.zero();
        room[self.sent + RUN] = lanes.splat(L::Llr::SURE);
        for first in (0..group.frames).step_by(L::COUNT) {
            group.load(lanes, first, &mut room[..self.sent]);
            let rows = cast_slice(room);
            let out = out[first..].chunks_mut(GROUP);
            run_on!(lanes, move || sum_all(&self.places, self.terms, rows, L::COUNT, L::COUNT, out));
        }
    }

    /// Writes the LLRs that follow those that were sent.
    fn pad<T: Element>(&self, room: &mut [T]) {
        room[self.sent..][..RUN].fill(T::zeroed());
        room[self.sent + RUN..][..RUN].fill(T::SURE);
    }

    fn frame_of_bytes<L: Across<Llr = i8>>(&self, lanes: L, room: &mut [i8], out: &mut [i8]) {
        match &self.shuffles {
            Some(shuffles) if const { L::COUNT == 64 } => {
                self.pad(room);
                shuffles.gather(lanes, room, out);
            }
            _ => self.frame(room, out),
        }
    }

    fn frame<T: Element>(&self, room: &mut [T], out: &mut [T]) {
        self.pad(room);
        let places = &self.run_places[..];
        let terms = self.terms;
        // With a constant width, a run is one vector.
        match self.run {
            RUN => sum_all(places, terms, room, 1, RUN, out.chunks_exact_mut(RUN)),
            4 => sum_all(places, terms, room, 1, 4, out.chunks_exact_mut(4)),
            _ if terms <= 2 => sum_scattered(places, terms, &room[..self.room().next_power_of_two()], out),
            _ => sum_all(places, terms, room, 1, 1, out.chunks_exact_mut(1)),
        }
    }
}

/// [`sum_all`] for single wires of one or two terms. There is a power of two of `llrs`, so that a mask
/// can stand in for a bounds check, and the sums are made a run at a time.
fn sum_scattered<T: Element>(places: &[u32], terms: usize, llrs: &[T], out: &mut [T]) {
    assert!(!llrs.is_empty());
    let llr = |place: u32| llrs[place as usize & (llrs.len() - 1)];
    let out = out.as_chunks_mut::<RUN>().0;
    if terms == 1 {
        for (places, out) in places.as_chunks::<RUN>().0.iter().zip(out) {
            for wire in 0..RUN {
                out[wire] = llr(places[wire]);
            }
        }
        return;
    }
    for (places, out) in places.as_chunks::<{ 2 * RUN }>().0.iter().zip(out) {
        let mut first = [T::zeroed(); RUN];
        let mut second = [T::zeroed(); RUN];
        for wire in 0..RUN {
            first[wire] = llr(places[2 * wire]);
            second[wire] = llr(places[2 * wire + 1]);
        }
        for wire in 0..RUN {
            out[wire] = first[wire].saturating_add(second[wire]);
        }
    }
}

/// Writes `width` sums to the start of each of `out`. Their terms start at `stride` times its `places`.
/// Only the total is clipped, so the order of the terms does not matter to integers.
#[inline(always)]
fn sum_all<'a, T: Element>(
    places: &[u32],
    terms: usize,
    llrs: &[T],
    stride: usize,
    width: usize,
    out: impl Iterator<Item = &'a mut [T]>,
) {
    let term = |place: u32| &llrs[place as usize * stride..][..width];
    if terms == 1 {
        for (&place, out) in places.iter().zip(out) {
            out[..width].copy_from_slice(term(place));
        }
    } else if terms == 2 {
        for (&[one, other], out) in places.as_chunks().0.iter().zip(out) {
            let one = term(one);
            let other = term(other);
            let mut sums = [T::zeroed(); MOST_LANES];
            for lane in 0..width {
                sums[lane] = one[lane].saturating_add(other[lane]);
            }
            out[..width].copy_from_slice(&sums[..width]);
        }
    } else {
        // A float holds any such sum of integers exactly.
        for (places, out) in places.chunks_exact(terms).zip(out) {
            let mut sums = [0.0; MOST_LANES];
            let out = &mut out[..width];
            for &place in places {
                let term = term(place);
                for lane in 0..width {
                    sums[lane] += term[lane].into() as f32;
                }
            }
            for lane in 0..width {
                out[lane] = T::quantise(sums[lane], 1.0);
            }
        }
    }
}

//! The code of one block: its frozen set, parity inputs and input interleaver (TS 38.212, 5.3.1).

use super::sizes::{Selection, Sizes};
use super::tables::{INTERLEAVER, LEAST_RELIABLE_FIRST};
use super::{Nr, matching};
use crate::code::Interleaver;
use crate::{Circuit, Code, Result};

pub(super) fn block_code(sizes: &Sizes, rnti: u16) -> Result<Code> {
    let mut used = most_reliable(sizes);
    let parity = parity_inputs(sizes, &used);
    used.retain(|input| !parity.contains(input));
    used.sort_unstable();
    let frozen: Vec<usize> = (0..sizes.wires).filter(|input| used.binary_search(input).is_err()).collect();
    // The standard's shift register of five bits adds up every fifth input.
    let sum_of = |&input: &usize| {
        let terms = used.iter().copied().filter(|&term| term < input && term % 5 == input % 5);
        [input].into_iter().chain(terms).collect::<Vec<_>>()
    };
    let code = Code::new(Circuit::new(2, 1, sizes.wires)?, &frozen)?.with_crc(sizes.crc)?;
    match sizes.kind {
        Nr::Uci => code.with_parity(&parity.iter().map(sum_of).collect::<Vec<_>>()),
        Nr::Dci => Ok(code.with_interleaver(Interleaver::new(places(sizes.bits), dci_mask(sizes, rnti)))),
        Nr::Bch => Ok(code.with_interleaver(Interleaver::new(places(sizes.bits), 0))),
    }
}

/// The inputs that carry the block and the parity bits, most reliable first. Rate matching bars
/// some (5.4.1.1).
fn most_reliable(sizes: &Sizes) -> Vec<usize> {
    let wires = sizes.wires;
    let sent = sizes.sent;
    let lowest = match sizes.selection {
        Selection::Puncturing if 4 * sent >= 3 * wires => (3 * wires - 2 * sent).div_ceil(4),
        Selection::Puncturing => (9 * wires - 4 * sent).div_ceil(16),
        _ => 0,
    };
    let mut is_barred = vec![false; wires];
    matching::unsent(sizes).for_each(|wire| is_barred[wire] = true);
    let order = LEAST_RELIABLE_FIRST.iter().rev().map(|&input| usize::from(input));
    order
        .filter(|&input| (lowest..wires).contains(&input) && !is_barred[input])
        .take(sizes.bits + sizes.parity)
        .collect()
}

/// The least reliable of `used`. If much is sent, one is instead the best of least weight (5.3.1.2).
fn parity_inputs(sizes: &Sizes, used: &[usize]) -> Vec<usize> {
    let best = &used[..sizes.bits];
    let mut parity = used[sizes.bits..].to_vec();
    if sizes.parity > 0 && sizes.sent - sizes.bits + 3 > 192 {
        parity[0] = best.iter().copied().min_by_key(|input| input.count_ones()).unwrap_or_default();
    }
    parity
}

/// The place in a block of `bits` that each information input takes its bit from (5.3.1.1).
fn places(bits: usize) -> Vec<u32> {
    INTERLEAVER.iter().filter_map(|&place| u32::from(place).checked_sub((INTERLEAVER.len() - bits) as u32)).collect()
}

/// What is added to the CRC of a DCI, its first bit lowest: the CRC of 24 ones before a message of
/// zeros, and the RNTI (7.3.2).
fn dci_mask(sizes: &Sizes, rnti: u16) -> u64 {
    let bits = sizes.crc.bits();
    let remainder = (0..sizes.bits).fold((1 << bits) - 1, |remainder, _| sizes.crc.times_x(remainder));
    (remainder ^ u64::from(rnti)).reverse_bits() >> (64 - bits)
}

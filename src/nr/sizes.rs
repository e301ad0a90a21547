//! Which sizes the standard allows, and what follows from them. Clauses are those of TS 38.212.

use super::{Nr, Settings};
use crate::error::ensure;
use crate::{Crc, Result};

/// The most bits that are sent of one block (5.4.1.3).
const MOST_SENT: usize = 8192;

/// How the wires of a block become its E bits (5.4.1.2).
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Selection {
    Repetition,
    Puncturing,
    Shortening,
}

pub(super) struct Sizes {
    pub kind: Nr,
    pub blocks: usize,
    pub crc: Crc,
    /// Of each block: K, its parity inputs, E and N.
    pub bits: usize,
    pub parity: usize,
    pub sent: usize,
    pub wires: usize,
    pub selection: Selection,
}

impl Sizes {
    pub fn new(Settings { kind, dimension, length, .. }: Settings) -> Result<Self> {
        let (lengths, rule) = match kind {
            Nr::Uci => (12..=1706, "12 to 1706 bits (TS 38.212, 5.2.1 and 6.3.1.2); fewer than 12 get no polar code"),
            Nr::Dci => (1..=140, "1 to 140 bits (TS 38.212, 5.3.1.1 and 7.3.1)"),
            Nr::Bch => (32..=32, "32 bits (TS 38.212, 7.1.1)"),
        };
        ensure!(lengths.contains(&dimension), Parameter, "A = {dimension} is impossible: {kind} carries {rule}");
        ensure!(
            kind != Nr::Bch || length == 864,
            Parameter,
            "E = {length} is impossible: bch sends 864 bits (TS 38.212, 7.1.5)"
        );
        let (crc, parity, most_wires): (Crc, _, _) = match kind {
            Nr::Uci if dimension < 20 => ("crc6".parse()?, 3, 1024),
            Nr::Uci => ("crc11".parse()?, 0, 1024),
            Nr::Dci | Nr::Bch => ("crc24c".parse()?, 0, 512),
        };
        let blocks = if dimension >= 1013 || (dimension >= 360 && length >= 1088) { 2 } else { 1 };
        let bits = dimension.max(12).div_ceil(blocks) + crc.bits();
        let sent = length / blocks;
        let least = blocks * (bits + parity);
        let most = blocks * MOST_SENT + blocks - 1;
        ensure!(
            length >= least,
            Parameter,
            "E = {length} is too short: with its padding, CRC and parity bits, {kind} with A = {dimension} needs at \
             least {least} (TS 38.212, 5.3.1)"
        );
        ensure!(
            length <= most,
            Parameter,
            "E = {length} is too long: a block is sent in at most {MOST_SENT} bits, and {kind} with A = {dimension} \
             has {blocks} (TS 38.212, 5.4.1.3)"
        );

        // A shorter code serves where little would be repeated (5.3.1).
        let covering = sent.next_power_of_two();
        let fitting = if 16 * sent <= 9 * covering && 16 * bits < 9 * sent { covering / 2 } else { covering };
        let wires = fitting.min((8 * bits).next_power_of_two()).clamp(32, most_wires);
        let selection = if sent >= wires {
            Selection::Repetition
        } else if 16 * bits <= 7 * sent {
            Selection::Puncturing
        } else {
            Selection::Shortening
        };
        Ok(Self { kind, blocks, crc, bits, parity, sent, wires, selection })
    }
}

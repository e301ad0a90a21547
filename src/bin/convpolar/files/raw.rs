//! Numbers in binary, as in raw and `.npy` files.

use std::io::Read;

use crate::failure::Outcome;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Float,
    Signed,
    Unsigned,
}

#[derive(Clone, Copy, Debug)]
pub struct Number {
    pub kind: Kind,
    /// 1, 2, 4 or 8 bytes; not 1 for a float.
    pub size: usize,
    pub is_big_endian: bool,
}

impl Number {
    pub const fn little(kind: Kind, size: usize) -> Self {
        Self { kind, size, is_big_endian: false }
    }

    /// Appends the whole numbers in `bytes` to `out`.
    pub fn decode(self, bytes: &[u8], out: &mut Vec<f32>) {
        match (self.kind, self.size, self.is_big_endian) {
            (Kind::Float, 4, false) => out.extend(bytes.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes))),
            (Kind::Signed, 1, _) => out.extend(bytes.iter().map(|&byte| f32::from(byte.cast_signed()))),
            (Kind::Unsigned, 1, _) => out.extend(bytes.iter().map(|&byte| f32::from(byte))),
            _ => out.extend(bytes.chunks_exact(self.size).map(|bytes| self.decode_one(bytes))),
        }
    }

    /// The bytes of one number as an integer. Those of a float are read without a sign.
    pub fn whole(self, bytes: &[u8]) -> i128 {
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = if self.is_big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) };
        let unused = 64 - 8 * self.size;
        if self.kind == Kind::Signed { ((bits << unused).cast_signed() >> unused).into() } else { bits.into() }
    }

    fn decode_one(self, bytes: &[u8]) -> f32 {
        let whole = self.whole(bytes);
        match (self.kind, self.size) {
            (Kind::Unsigned, _) => whole as u64 as f32,
            (Kind::Signed, _) => whole as i64 as f32,
            (Kind::Float, 2) => half(whole as u16),
            (Kind::Float, 4) => f32::from_bits(whole as u32),
            (Kind::Float, _) => f64::from_bits(whole as u64) as f32,
        }
    }
}

fn half(bits: u16) -> f32 {
    let exponent = i32::from(bits >> 10 & 31);
    let fraction = f32::from(bits & 1023);
    let magnitude = match exponent {
        0 => fraction * 2f32.powi(-24),
        31 if fraction == 0.0 => f32::INFINITY,
        31 => f32::NAN,
        _ => (1024.0 + fraction) * 2f32.powi(exponent - 25),
    };
    if bits >> 15 == 1 { -magnitude } else { magnitude }
}

/// Replaces `bytes` with the next `count` of `reader`, or as many as it has.
pub fn fill(reader: &mut dyn Read, count: usize, bytes: &mut Vec<u8>) -> Outcome {
    bytes.clear();
    reader.take(count as u64).read_to_end(bytes)?;
    Ok(())
}

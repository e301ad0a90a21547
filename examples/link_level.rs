//! A link-level simulator with a channel of its own: BPSK on AWGN, plain polar against CP(2,2).

use convpolar::{Circuit, Decoder, DecoderOptions, Design, Precision};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const N: usize = 1024;
const K: usize = 512;
const FRAMES: usize = 5000;

fn normal(random: &mut impl RngExt) -> f32 {
    (-2.0 * (1.0 - random.random::<f32>()).ln()).sqrt() * (std::f32::consts::TAU * random.random::<f32>()).cos()
}

fn main() -> convpolar::Result<()> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut codewords = vec![0; FRAMES * N];
    let mut decoded = vec![0; FRAMES * K];
    for depth in [1, 2] {
        let code = Design::new(Circuit::new(2, depth, N)?, K).point(2.25).build()?;
        let decoder = Decoder::new(&code, DecoderOptions::new().precision(Precision::I8))?;
        for eb_n0 in [1.5, 2.0, 2.5] {
            let sent: Vec<u8> = (0..FRAMES * K).map(|_| random.random_range(0..2)).collect();
            code.encode(&sent, &mut codewords)?;

            let variance = N as f32 / (2.0 * K as f32 * 10f32.powf(eb_n0 / 10.0));
            let received =
                codewords.iter().map(|&bit| 1.0 - 2.0 * f32::from(bit) + variance.sqrt() * normal(&mut random));
            let llrs: Vec<f32> = received.map(|y| 2.0 * y / variance).collect();
            decoder.decode(&llrs, &mut decoded)?;

            let errors = sent.chunks(K).zip(decoded.chunks(K)).filter(|(sent, decoded)| sent != decoded).count();
            println!("{code} at {eb_n0:.1} dB: FER {:.4}", errors as f64 / FRAMES as f64);
        }
    }
    Ok(())
}

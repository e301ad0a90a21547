//! Prints a digest of the results of many decoders, a line for each. Two targets must print the same.
//!
//! The frames are noisy enough for many errors, so that any other decision shows.

use convpolar::{
    Channel, Circuit, Code, Decoder, DecoderOptions, Design, GROUP, Metric, Outputs, Precision, Result, Source,
};

fn digest(bytes: impl IntoIterator<Item = u8>) -> u64 {
    bytes
        .into_iter()
        .fold(0, |digest, byte| (digest ^ u64::from(byte) ^ digest >> 29).wrapping_mul(0x9E37_79B9_7F4A_7C15))
}

/// A whole group, and then a few frames that go singly.
const FRAMES: usize = GROUP + 2;

fn decode(code: &Code, options: DecoderOptions, llrs: &[f32]) -> Result<()> {
    let mut messages = vec![0; FRAMES * code.dimension()];
    let mut crc_ok = [false; FRAMES];
    Decoder::new(code, options.threads(1))?.decode_with_status(llrs, &mut messages, &mut crc_ok)?;
    println!("  {options}: {:016x}", digest(messages.into_iter().chain(crc_ok.map(u8::from))));
    Ok(())
}

fn decode_softly(code: &Code, options: DecoderOptions, llrs: &[f32]) -> Result<()> {
    let mut errors = [0.0; FRAMES];
    let mut soft = vec![0.0; llrs.len()];
    let outputs = Outputs::new().error_probabilities(&mut errors).soft_output(&mut soft);
    Decoder::new(code, options.threads(1))?.decode_into(llrs, outputs)?;
    println!("  {options}, soft: {:016x}", digest(soft.iter().chain(&errors).flat_map(|value| value.to_le_bytes())));
    Ok(())
}

fn main() -> Result<()> {
    let lengths = [(2, 1, 1024), (2, 1, 200), (2, 1, 16), (2, 2, 512), (2, 2, 28), (2, 3, 128), (2, 4, 64)];
    let others = [(3, 1, 243), (3, 2, 81), (3, 3, 81), (3, 4, 27), (4, 1, 256), (4, 2, 64), (4, 3, 64), (4, 4, 64)];
    for (number, (breadth, depth, length)) in lengths.into_iter().chain(others).enumerate() {
        let design = Design::new(Circuit::new(breadth, depth, length)?, length / 3).point(2.0).frames(128);
        let code = design.crc("crc6".parse()?).systematic(number % 3 == 1).build()?;
        let mut sent = vec![0; FRAMES * code.dimension()];
        let mut llrs = vec![0.0; FRAMES * length];
        Source::new(&code, Channel::Awgn, 1.0, 1)?.frames(0, &mut sent, &mut llrs)?;
        let frames = digest(llrs.iter().flat_map(|llr| llr.to_le_bytes()));
        println!("{code}: code {:016x}, frames {frames:016x}", digest(code.to_json().into_bytes()));

        let float = DecoderOptions::new();
        let [narrow, wide] = [Precision::I8, Precision::I16].map(|precision| float.precision(precision));
        // The lowest scale makes ties, and the highest saturates.
        let integers = [narrow.scale(1.0), narrow.scale(6.0), narrow.scale(40.0), wide.scale(256.0)];
        for options in integers.into_iter().chain([float, float.metric(Metric::Exact)]) {
            let lists: &[usize] = if depth <= 2 { &[1, 2, 5, 8, 16, 32, 64] } else { &[1, 4] };
            for &list in lists.iter().filter(|&&list| list <= 5 || options.metric == Metric::MaxLog) {
                decode(&code, options.list(list).adaptive(list == 16), &llrs)?;
            }
        }
        if depth <= 2 && length <= 256 {
            decode_softly(&code, narrow.list(40).risk(0.01), &llrs)?;
        }
        decode(&code, narrow, &llrs.iter().map(|llr| llr * 1e3).collect::<Vec<_>>())?;
    }
    Ok(())
}

//! The error probabilities that a decoder gives, against the errors that it makes: max-log in 8 bits, at rate 1/2.

use convpolar::{Channel, Circuit, Decoder, DecoderOptions, Design, Outputs, Precision, Source};

use super::{Arguments, Figure};
use crate::chart::{Chart, Look, Mark, Scale, Series};
use crate::failure::Outcome;
use crate::table::spinner;

/// The frames are put in bins by their error probability. Each spans half a decade, but the last has all that is lower.
const BINS: usize = 12;
/// A bin with fewer errors is not drawn.
const FEWEST_ERRORS: u64 = 5;
const FRAMES_IN_A_CALL: usize = 4096;

/// A length, its Eb/N0 in dB, and its frames at an effort of 1.
const SIZES: [(usize, f64, f64); 2] = [(128, 2.0, 4e6), (1024, 1.25, 4e5)];
const LISTS: [usize; 2] = [1, 16];

#[derive(Clone, Copy, Default)]
struct Bin {
    frames: u64,
    predicted: f64,
    counted: u64,
}

fn bins(decoder: &Decoder, mut source: Source<'_>, frames: usize) -> Outcome<[Bin; BINS]> {
    let code = decoder.code();
    let _spinner = spinner(format!("{code}, {}", decoder.options()));
    let at_once = frames.min(FRAMES_IN_A_CALL);
    let mut sent = vec![0; at_once * code.dimension()];
    let mut decoded = sent.clone();
    let mut llrs = vec![0.0; at_once * code.length()];
    let mut probabilities = vec![0.0; at_once];
    let mut bins = [Bin::default(); BINS];
    for first in (0..frames).step_by(at_once) {
        source.frames(first as u64, &mut sent, &mut llrs)?;
        decoder.decode_into(&llrs, Outputs::new().messages(&mut decoded).error_probabilities(&mut probabilities))?;
        let messages = sent.chunks(code.dimension()).zip(decoded.chunks(code.dimension()));
        for ((sent, decoded), &probability) in messages.zip(&probabilities) {
            let bin = &mut bins[((-2.0 * probability.log10()) as usize).min(BINS - 1)];
            bin.frames += 1;
            bin.predicted += f64::from(probability);
            bin.counted += u64::from(sent != decoded);
        }
    }
    Ok(bins)
}

pub fn figure(study: &Arguments) -> Outcome<Figure> {
    let mut data = vec!["length,point,list,frames,predicted_errors,counted_errors".to_owned()];
    let mut series = Vec::new();
    for (family, (length, point, frames)) in SIZES.into_iter().enumerate() {
        let code =
            study.sampled(Design::new(Circuit::new(2, 2, length)?, length / 2).point(point)).for_list(16).build()?;
        for (variant, list) in LISTS.into_iter().enumerate() {
            let decoder = Decoder::new(&code, DecoderOptions::new().precision(Precision::I8).list(list))?;
            let source = Source::new(&code, Channel::Awgn, point, study.seed)?;
            let mut marks = Vec::new();
            for Bin { frames, predicted, counted } in bins(&decoder, source, (study.effort * frames).ceil() as usize)? {
                data.push(format!("{length},{point},{list},{frames},{predicted:.2},{counted}"));
                if counted >= FEWEST_ERRORS {
                    marks.push(Mark {
                        x: predicted / frames as f64,
                        y: counted as f64 / frames as f64,
                        ..Mark::default()
                    });
                }
            }
            let label = format!("({length},{}) at {point} dB, list of {list}", length / 2);
            series.push(Series::measured(label, Look::of_family(family, variant), marks));
        }
    }
    let marks = [1e-5, 1.0].map(|x| Mark { x, y: x, ..Mark::default() }).to_vec();
    series.push(Series { label: "as predicted".into(), look: Look::theory(0), marks, is_theory: true });
    let title = "CP(2,2) on AWGN, max-log, i8; frames in bins of half a decade".into();
    let chart =
        Chart { title, x: Scale::log("error probability given"), y: Scale::log("share of frames in error"), series };
    Ok(Figure { name: "calibration", chart, data })
}

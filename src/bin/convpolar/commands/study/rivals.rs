//! CP(2,2) beside the short codes in use, those of 5G and PAC codes: an adaptive list of 1024 in 8 bits, at rate 1/2.

use convpolar::{Channel, Circuit, Code, Decoder, DecoderOptions, Design, Method, Nr, Precision};

use super::{Arguments, COUNTS, Figure, counts};
use crate::chart::curves::{fer_mark, normal_approximation};
use crate::chart::{Chart, Look, Scale, Series};
use crate::failure::Outcome;

const LIST: usize = 1024;
const RISK: f64 = 0.01;

/// One length, with its values of Eb/N0 in dB.
struct Size {
    length: usize,
    points: &'static [f64],
    /// Where the codes are designed and timed.
    main: f64,
    /// The better ranking for a PAC code.
    pac_method: Method,
}

const SIZES: [Size; 2] = [
    Size { length: 128, points: &[1.0, 1.5, 2.0, 2.5, 3.0, 3.5], main: 3.0, pac_method: Method::ReedMuller },
    Size { length: 1024, points: &[0.75, 1.0, 1.25, 1.5, 1.75], main: 1.5, pac_method: Method::MonteCarlo },
];

fn codes(study: &Arguments, size: &Size) -> Outcome<[(&'static str, Code); 3]> {
    let design = |depth| -> Outcome<Design> {
        Ok(study.sampled(Design::new(Circuit::new(2, depth, size.length)?, size.length / 2).point(size.main)))
    };
    Ok([
        ("CP(2,2)", design(2)?.for_list(LIST).build()?),
        ("5G", Code::nr(Nr::Uci, size.length / 2, size.length)?),
        ("PAC", design(1)?.method(size.pac_method).build()?.with_convolution("133".parse()?)?),
    ])
}

pub fn figure(study: &Arguments) -> Outcome<Figure> {
    let options = DecoderOptions::new().precision(Precision::I8).list(LIST).risk(RISK);
    let mut data = vec![format!(
        "code,length,dimension,codewords_per_second,point,normal_approximation,{COUNTS},ml_errors,mean_paths"
    )];
    let mut series = Vec::new();
    for (dashes, size) in SIZES.iter().enumerate() {
        let length = size.length;
        let dimension = size.length / 2;
        for (colour, (name, code)) in codes(study, size)?.into_iter().enumerate() {
            let decoder = Decoder::new(&code, options)?;
            let mut marks = Vec::new();
            let speed = study.speed(&Decoder::new(&code, options.threads(1))?, size.main)?;
            for &eb_n0 in size.points {
                let point = study.simulate(&decoder, Channel::Awgn, eb_n0, 1.6e13)?;
                let least = Channel::Awgn.normal_approximation(eb_n0, length, dimension)?;
                let setting = format!("\"{name}\",{length},{dimension},{speed:.0},{eb_n0},{least:.4e}");
                let ml_errors = point.ml_errors.unwrap_or_default();
                let paths = point.mean_paths.unwrap_or_default();
                data.push(format!("{setting},{},{ml_errors},{paths:.2}", counts(&point)));
                marks.push(fer_mark(eb_n0, &point));
            }
            let label = format!("{name} ({length},{dimension}), {:.0}k codewords/s", speed / 1e3);
            series.push(Series::measured(label, Look::of_family(colour, dashes), marks));
        }
        let points = (size.points[0], size.points[size.points.len() - 1]);
        let size = (length, dimension);
        let bound = normal_approximation(size, Channel::Awgn.normal_approximation_curve(size, points, &[]));
        series.push(Series { look: Look::theory(dashes), ..bound });
    }
    let title = format!("AWGN, adaptive list of {LIST}, risk {RISK}, i8; speeds on one thread");
    let chart =
        Chart { title, x: Scale::linear("Eb/N0 (dB)").ticked_by(&series), y: Scale::log("frame error rate"), series };
    Ok(Figure { name: "rivals", chart, data })
}

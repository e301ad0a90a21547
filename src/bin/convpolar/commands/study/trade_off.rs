//! Error rate against the speed that this machine reaches: 8 bits, max-log, one thread, rate 1/2.

use convpolar::{Channel, Circuit, Code, Decoder, DecoderOptions, Design, Precision};

use super::{Arguments, COUNTS, Figure, counts, power_near};
use crate::chart::curves::fer_mark;
use crate::chart::{Chart, Look, Mark, Scale, Series};
use crate::failure::Outcome;

struct Survey<'a> {
    study: &'a Arguments,
    /// Eb/N0 in dB.
    point: f64,
    data: Vec<String>,
    series: Vec<Series>,
}

impl<'a> Survey<'a> {
    fn new(study: &'a Arguments, point: f64) -> Self {
        let header = format!("breadth,depth,length,dimension,list,adaptive,backend,codewords_per_second,{COUNTS}");
        Self { study, point, data: vec![header], series: Vec::new() }
    }

    fn design(&self, breadth: usize, depth: usize) -> Outcome<Design> {
        let length = power_near(breadth, 1000.0);
        Ok(self.study.sampled(Design::new(Circuit::new(breadth, depth, length)?, length / 2).point(self.point)))
    }

    fn measure(&mut self, code: &Code, options: DecoderOptions, note: String) -> Outcome<Mark> {
        let options = options.precision(Precision::I8);
        let channel = Channel::Awgn;
        // A long adaptive list does far less work than its cost allows for.
        let work = if options.adaptive && options.list > 64 { 1.2e10 * options.list as f64 } else { 2e12 };
        let point = self.study.simulate(&Decoder::new(code, options)?, channel, self.point, work)?;
        let decoder = Decoder::new(code, options.threads(1))?;
        let speed = self.study.speed(&decoder, self.point)?;
        let circuit = code.circuit();
        let backend = decoder.options().backend;
        self.data.push(format!(
            "{},{},{},{},{},{},{backend},{speed:.0},{}",
            circuit.breadth(),
            circuit.depth(),
            code.length(),
            code.dimension(),
            options.list,
            options.adaptive,
            counts(&point)
        ));
        Ok(Mark { note, ..fer_mark(speed, &point) })
    }

    fn figure(self, name: &'static str, setting: &str) -> Figure {
        let title = format!("AWGN at {} dB, {setting}, i8, one thread", self.point);
        let chart = Chart {
            title,
            x: Scale::log("codewords per second"),
            y: Scale::log("frame error rate"),
            series: self.series,
        };
        Figure { name, chart, data: self.data }
    }
}

pub fn codes(study: &Arguments) -> Outcome<Figure> {
    let mut survey = Survey::new(study, 2.5);
    for breadth in 2..=4 {
        let mark = |depth| {
            survey.measure(&survey.design(breadth, depth)?.build()?, DecoderOptions::new(), format!("d={depth}"))
        };
        let marks = (1..=4).map(mark).collect::<Outcome<_>>()?;
        let label = format!("b = {breadth}, N = {}", power_near(breadth, 1000.0));
        survey.series.push(Series::measured(label, Look::of(breadth - 2), marks));
    }
    Ok(survey.figure("fer_by_speed", "rate 1/2, SC"))
}

pub fn lists(study: &Arguments) -> Outcome<Figure> {
    let mut survey = Survey::new(study, 1.5);
    for depth in 1..=3 {
        let design = survey.design(2, depth)?;
        let kinds = [
            ("adaptive by risk", design.clone().for_list(1024), true, &[16, 64, 256, 1024][..]),
            ("adaptive by crc16", design.clone().crc("crc16".parse()?), true, &[8, 32, 256]),
            ("fixed list", design.for_list(32), false, &[4, 8, 16, 32]),
        ];
        for (variant, (kind, design, adaptive, sizes)) in kinds.into_iter().enumerate() {
            let code = design.build()?;
            let mark =
                |&list| survey.measure(&code, DecoderOptions::new().list(list).adaptive(adaptive), list.to_string());
            let marks = sizes.iter().map(mark).collect::<Outcome<_>>()?;
            survey.series.push(Series::measured(
                format!("CP(2,{depth}), {kind}"),
                Look::of_family(depth - 1, variant),
                marks,
            ));
        }
    }
    Ok(survey.figure("lists_by_speed", "(1024,512), by list size"))
}

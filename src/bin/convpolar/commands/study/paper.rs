//! The three result figures of Tremblay, Bourassa and Poulin (arXiv:1805.09306), all at rate 1/3.

use convpolar::{Channel, Circuit, Decoder, DecoderOptions, Design, Method, Metric};

use super::{Arguments, COUNTS, Figure, counts, power_near};
use crate::chart::curves::ber_mark;
use crate::chart::{Chart, Look, Mark, Scale, Series};
use crate::failure::Outcome;

const UNDETECTED: &str = "breadth,depth,length,dimension,complexity,log10_undetected";

/// log10 P_U on BSC(1/4), which also gets a line in `data`.
fn undetected(circuit: &Circuit, data: &mut Vec<String>) -> Outcome<f64> {
    let length = circuit.length();
    let complexity = circuit.complexity();
    let log = circuit.log10_undetected(0.25, length / 3)?;
    data.push(format!("{},{},{length},{},{complexity:.0},{log:.6}", circuit.breadth(), circuit.depth(), length / 3));
    Ok(log)
}

pub fn undetected_by_length(_: &Arguments) -> Outcome<Figure> {
    let mut series = Vec::new();
    let mut data = vec![UNDETECTED.to_owned()];
    for (breadth, depth) in (2..=4).flat_map(|breadth| (1..=4).map(move |depth| (breadth, depth))) {
        let lengths = (2..).map(|steps| usize::pow(breadth, steps)).take_while(|&length| length <= 1024);
        let mark = |length| {
            Ok(Mark {
                x: length as f64,
                y: undetected(&Circuit::new(breadth, depth, length)?, &mut data)?,
                ..Mark::default()
            })
        };
        let marks = lengths.map(mark).collect::<Outcome<_>>()?;
        series.push(Series::measured(format!("CP({breadth},{depth})"), Look::of_family(depth - 1, breadth - 2), marks));
    }
    let title = "Undetected errors on BSC(1/4), rate 1/3".into();
    Ok(Figure {
        name: "undetected_by_length",
        chart: Chart { title, x: Scale::linear("N"), y: Scale::linear("log10 P_U"), series },
        data,
    })
}

pub fn undetected_by_complexity(_: &Arguments) -> Outcome<Figure> {
    let mut series = Vec::new();
    let mut data = vec![UNDETECTED.to_owned()];
    for breadth in 2..=4 {
        let length = power_near(breadth, 1000.0);
        let mark = |depth| {
            let circuit = Circuit::new(breadth, depth, length)?;
            Ok(Mark {
                x: circuit.complexity(),
                y: undetected(&circuit, &mut data)?,
                note: format!("d={depth}"),
                ..Mark::default()
            })
        };
        let marks = (1..=4).map(mark).collect::<Outcome<_>>()?;
        series.push(Series::measured(format!("b = {breadth}, N = {length}"), Look::of(breadth - 2), marks));
    }
    let title = "Undetected errors on BSC(1/4), rate 1/3".into();
    let chart = Chart { title, x: Scale::linear("the paper's complexity C"), y: Scale::linear("log10 P_U"), series };
    Ok(Figure { name: "undetected_by_complexity", chart, data })
}

/// With the paper's design, and with ours for comparison.
pub fn ber_by_complexity(study: &Arguments) -> Outcome<Figure> {
    let mut series = Vec::new();
    let mut data = vec![format!("breadth,depth,length,dimension,method,complexity,operations,{COUNTS}")];
    for (dashes, method) in [Method::Undetected, Method::MonteCarlo].into_iter().enumerate() {
        for breadth in 2..=4 {
            let length = power_near(breadth, 250.0);
            let mark = |depth| {
                let circuit = Circuit::new(breadth, depth, length)?;
                let complexity = circuit.complexity();
                let dimension = length / 3;
                let design = Design::new(circuit, dimension).channel(Channel::Bsc).point(0.05).method(method);
                let code = study.sampled(design).build()?;
                let decoder = Decoder::new(&code, DecoderOptions::new().metric(Metric::Exact))?;
                let point = study.simulate(&decoder, Channel::Bsc, 0.05, 6e11)?;
                data.push(format!(
                    "{breadth},{depth},{length},{dimension},{method},{complexity:.0},{},{}",
                    decoder.operations(),
                    counts(&point)
                ));
                Ok(Mark {
                    note: if dashes == 0 { format!("d={depth}") } else { String::new() },
                    ..ber_mark(complexity, &point)
                })
            };
            let design = ["paper's", "Monte Carlo"][dashes];
            let marks = (1..=4).map(mark).collect::<Outcome<_>>()?;
            let look = Look::of_family(breadth - 2, dashes);
            series.push(Series::measured(format!("b = {breadth}, {design} design"), look, marks));
        }
    }
    let title = "BSC(1/20), rate 1/3, N = 256 (243 for b = 3), exact metric".into();
    let chart = Chart { title, x: Scale::linear("the paper's complexity C"), y: Scale::log("bit error rate"), series };
    Ok(Figure { name: "ber_by_complexity", chart, data })
}

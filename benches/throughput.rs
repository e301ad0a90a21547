//! Codewords per second of each decoder and of the parts around it, on one thread.
//!
//! `cargo bench` runs the main ones. A filter picks from all: `cargo bench -- 'CP\(2,2\)/i8'`, or
//! `cargo bench -- .` for every one.

mod common;

use std::cell::LazyCell;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use common::{Workload, design};
use convpolar::{Backend, Channel, Circuit, Code, Decoder, DecoderOptions, GROUP, Metric, Precision, Source};
use criterion::{Criterion, SamplingMode, Throughput};

/// The filter that applies if none is given.
const MAIN: &str = r"^CP\(2,[12]\)/(i8|f32)/|^list/|^decode one/CP\(2,[12]\)$|^encoder/plain";

/// The name of each benchmark that ran, and its best rate over the samples.
static RATES: Mutex<Vec<(String, f64)>> = Mutex::new(Vec::new());

fn record(name: &str, rate: f64) {
    let mut rates = RATES.lock().unwrap();
    match rates.last_mut() {
        Some((last, best)) if last == name => *best = best.max(rate),
        _ => rates.push((name.into(), rate)),
    }
}

/// Times the work that `prepare` returns, which handles `frames` frames. `prepare` runs only if
/// the benchmark is selected, and checks the work's output.
fn measure<W: FnMut()>(criterion: &mut Criterion, group: &str, name: &str, frames: usize, prepare: impl Fn() -> W) {
    let mut work = None;
    let full_name = format!("{group}/{name}");
    let mut group = criterion.benchmark_group(group);
    group.throughput(Throughput::Elements(frames as u64)).sampling_mode(SamplingMode::Flat);
    group.bench_function(name, |bencher| {
        let work = work.get_or_insert_with(&prepare);
        bencher.iter_custom(|times| {
            let start = Instant::now();
            (0..times).for_each(|_| work());
            let elapsed = start.elapsed();
            record(&full_name, (times * frames as u64) as f64 / elapsed.as_secs_f64());
            elapsed
        });
    });
}

fn decoding(code: &Code, options: DecoderOptions, eb_n0: f64, frames: usize) -> impl FnMut() + use<> {
    let mut workload = Workload::new(code, options, eb_n0, frames);
    workload.run();
    workload.check();
    move || workload.run()
}

fn cancellation(criterion: &mut Criterion) {
    for (breadth, depth) in (2..=4).flat_map(|breadth| (1..=4).map(move |depth| (breadth, depth))) {
        let code = LazyCell::new(|| design(breadth, depth).build().unwrap());
        let group = format!("CP({breadth},{depth})");
        let max_log = [Precision::I8, Precision::I16, Precision::F32]
            .map(|each| (each.to_string(), DecoderOptions::new().precision(each)));
        for (name, options) in
            max_log.into_iter().chain([("exact".into(), DecoderOptions::new().metric(Metric::Exact))])
        {
            for backend in Backend::available() {
                measure(criterion, &group, &format!("{name}/{backend}"), GROUP, || {
                    decoding(&code, options.backend(backend), 3.0, GROUP)
                });
            }
        }
    }
}

fn lists(criterion: &mut Criterion) {
    for depth in 1..=2 {
        let code = LazyCell::new(|| design(2, depth).crc("crc16".parse().unwrap()).build().unwrap());
        for (list, adaptive, frames) in [(8, false, GROUP), (32, false, GROUP), (32, true, 4096)] {
            let options = DecoderOptions::new().precision(Precision::I8).list(list).adaptive(adaptive);
            let name = format!("CP(2,{depth})/{}{list}", if adaptive { "adaptive " } else { "" });
            measure(criterion, "list", &name, frames, || decoding(&code, options, 2.0, frames));
        }
    }
}

/// One frame a call, from floats.
fn single_frames(criterion: &mut Criterion) {
    for (depth, systematic) in [(1, false), (1, true), (2, false), (2, true)] {
        let code = &design(2, depth).systematic(systematic).build().unwrap();
        let name = format!("CP(2,{depth}){}", if systematic { " systematic" } else { "" });
        let mut sent = vec![0; code.dimension()];
        let mut llrs = vec![0.0; code.length()];
        // The one frame must come out right, and at 3 dB these rough designs lose a few.
        Source::new(code, Channel::Awgn, 4.0, 1).unwrap().frames(0, &mut sent, &mut llrs).unwrap();
        let sent = &sent;
        let llrs = &llrs;
        measure(criterion, "encode one", &name, 1, || {
            let mut codeword = vec![0; code.length()];
            code.encode(sent, &mut codeword).unwrap();
            let agreeing = codeword.iter().zip(llrs).filter(|&(&bit, &llr)| (bit == 1) == (llr < 0.0));
            assert!(agreeing.count() > code.length() * 4 / 5);
            move || code.encode(sent, &mut codeword).unwrap()
        });
        measure(criterion, "decode one", &name, 1, || {
            let decoder = Decoder::new(code, DecoderOptions::new().precision(Precision::I8)).unwrap();
            let mut decoded = vec![0; code.dimension()];
            decoder.decode(llrs, &mut decoded).unwrap();
            assert!(&decoded == sent);
            move || decoder.decode(llrs, &mut decoded).unwrap()
        });
    }
}

fn parts(criterion: &mut Criterion) {
    let code = &design(2, 2).build().unwrap();
    let length = code.length();
    let dimension = code.dimension();
    let in_i8 = DecoderOptions::new().precision(Precision::I8).threads(1);

    for (name, code) in [("plain", code.clone()), ("systematic", code.clone().with_systematic().unwrap())] {
        measure(criterion, "encoder", name, GROUP, || {
            let messages: Vec<u8> = (0..GROUP * dimension).map(|at| u8::from(at % 7 < 3)).collect();
            let code = &code;
            let mut codewords = vec![0; GROUP * length];
            let mut decoded = vec![0; messages.len()];
            code.encode(&messages, &mut codewords).unwrap();
            let llrs: Vec<i8> = codewords.iter().map(|&bit| 1 - 2 * bit as i8).collect();
            Decoder::new(code, in_i8).unwrap().decode(&llrs, &mut decoded).unwrap();
            assert!(decoded == messages);
            move || code.encode(&messages, &mut codewords).unwrap()
        });
    }

    // The two differ by just the transposes. A polar code of rate 1 has hardly any other work.
    let open = Decoder::new(&Code::new(Circuit::new(2, 1, length).unwrap(), &[]).unwrap(), in_i8).unwrap();
    let open = &open;
    let ones = &vec![-1i8; GROUP * length];
    measure(criterion, "transposes", "with", GROUP, || {
        let mut messages = vec![0; GROUP * length];
        open.decode(ones, &mut messages).unwrap();
        assert!(messages.iter().enumerate().all(|(at, &bit)| bit == u8::from(at % length == length - 1)));
        move || open.decode(ones, &mut messages).unwrap()
    });
    measure(criterion, "transposes", "without", GROUP, || {
        let mut messages = vec![0; length];
        open.decode_lanes(ones, &mut messages, &mut [0]).unwrap();
        assert_eq!(messages.iter().position(|&word| word != 0), Some(length - 1));
        move || open.decode_lanes(ones, &mut messages, &mut [0]).unwrap()
    });

    for (channel, point) in [(Channel::Awgn, 4.0), (Channel::Rayleigh, 8.0), (Channel::Bsc, 0.02), (Channel::Bec, 0.2)]
    {
        measure(criterion, "noise", &channel.to_string(), GROUP, || {
            let mut source = Source::new(code, channel, point, 1).unwrap();
            let mut sent = vec![0; dimension];
            let mut llrs = vec![0.0; GROUP * length];
            let mut decoded = vec![0; dimension];
            source.lanes(0, &mut sent, &mut llrs).unwrap();
            Decoder::new(code, in_i8).unwrap().decode_lanes(&llrs, &mut decoded, &mut [0]).unwrap();
            assert!(decoded == sent);
            move || source.lanes(0, &mut sent, &mut llrs).unwrap()
        });
    }

    let reference = DecoderOptions::new().backend(Backend::Reference);
    measure(criterion, "reference", "CP(2,2)", 1, || decoding(code, reference, 3.0, 1));
}

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .nresamples(2000)
        .warm_up_time(Duration::from_millis(150))
        .measurement_time(Duration::from_millis(600))
        .configure_from_args();
    if std::env::args().skip(1).all(|argument| argument == "--bench") {
        criterion = criterion.with_filter(MAIN);
    }
    for benchmarks in [cancellation, lists, single_frames, parts] {
        benchmarks(&mut criterion);
    }
    println!("\n{:32}{:>12}", "best sample", "codewords/s");
    for (name, rate) in RATES.lock().unwrap().iter() {
        println!("{name:32}{rate:12.0}");
    }
}

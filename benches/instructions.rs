//! Instruction counts of the hot paths, against committed limits. Valgrind has no AVX-512, so
//! these measure AVX2. The limits are at most 3% above the counts with Rust 1.95.

#![allow(missing_docs)]

mod common;

use common::{Workload, design};
use convpolar::{Backend, Channel, Code, Decoder, DecoderOptions, GROUP, Metric, Precision, Report, Simulation};
use iai_callgrind::{Callgrind, EventKind, LibraryBenchmarkConfig, library_benchmark, library_benchmark_group, main};

fn at_most(instructions: u64) -> LibraryBenchmarkConfig {
    LibraryBenchmarkConfig::default().tool(Callgrind::default().hard_limits([(EventKind::Ir, instructions)])).clone()
}

fn in_i8() -> DecoderOptions {
    DecoderOptions::new().precision(Precision::I8).backend(Backend::Avx2).threads(1)
}

fn code(breadth: usize, depth: usize) -> Code {
    design(breadth, depth).frames(64).build().unwrap()
}

fn workload(breadth: usize, depth: usize, options: DecoderOptions) -> Workload {
    Workload::new(&code(breadth, depth), options, 3.0, GROUP)
}

/// A group of frames at `point`, with this many in each `call`.
fn in_calls(code: Code, options: DecoderOptions, point: f64, call: usize) -> Workload {
    let mut workload = Workload::new(&code, options, point, GROUP);
    workload.call = call;
    workload
}

fn with_parity(depth: usize) -> Code {
    code(2, depth).with_convolution("133".parse().unwrap()).unwrap()
}

fn exact() -> DecoderOptions {
    in_i8().precision(Precision::F32).metric(Metric::Exact)
}

fn check(workload: Workload) {
    workload.check();
}

#[library_benchmark(teardown = check)]
#[bench::cp21(args = (workload(2, 1, in_i8())), config = at_most(244_000))]
#[bench::cp22(args = (workload(2, 2, in_i8())), config = at_most(1_010_000))]
#[bench::cp23(args = (workload(2, 3, in_i8())), config = at_most(5_080_000))]
#[bench::cp33(args = (workload(3, 3, in_i8())), config = at_most(6_030_000))]
#[bench::cp42(args = (workload(4, 2, in_i8())), config = at_most(1_230_000))]
#[bench::cp22_f32(args = (workload(2, 2, in_i8().precision(Precision::F32))), config = at_most(3_970_000))]
#[bench::cp22_exact(args = (workload(2, 2, exact())), config = at_most(7_020_000))]
#[bench::cp21_list8(args = (workload(2, 1, in_i8().list(8))), config = at_most(5_120_000))]
#[bench::cp22_list8(args = (workload(2, 2, in_i8().list(8))), config = at_most(13_700_000))]
#[bench::cp21_exact(args = (workload(2, 1, exact())), config = at_most(3_310_000))]
#[bench::cp22_exact_list8(args = (in_calls(code(2, 2), exact().list(8), 2.0, GROUP)), config = at_most(109_000_000))]
#[bench::cp21_scaled(args = (in_calls(code(2, 1), in_i8(), 6.0, GROUP)), config = at_most(356_000))]
#[bench::cp22_by_8(args = (in_calls(code(2, 2), in_i8(), 3.0, 8)), config = at_most(2_340_000))]
#[bench::cp21_alone(args = (in_calls(code(2, 1), in_i8(), 3.0, 1)), config = at_most(578_000))]
#[bench::cp22_alone(args = (in_calls(code(2, 2), in_i8(), 3.0, 1)), config = at_most(6_530_000))]
#[bench::cp21_pac_alone(args = (in_calls(with_parity(1), in_i8(), 3.0, 1)), config = at_most(2_660_000))]
#[bench::cp22_pac_alone(args = (in_calls(with_parity(2), in_i8(), 3.0, 1)), config = at_most(8_210_000))]
#[bench::cp22_exact_alone(args = (in_calls(code(2, 2), exact(), 3.0, 1)), config = at_most(23_800_000))]
#[bench::cp22_by_risk(args = (workload(2, 2, in_i8().list(16).risk(0.01))), config = at_most(2_040_000))]
fn decode(mut workload: Workload) -> Workload {
    workload.run();
    workload
}

fn check_report(report: Report) {
    assert!(report.points[0].frames == 640 && report.points[0].fer < 0.05);
}

#[library_benchmark(teardown = check_report)]
#[bench::cp21(args = (Decoder::new(&code(2, 1), in_i8()).unwrap()), config = at_most(9_080_000))]
fn chain(decoder: Decoder) -> Report {
    Simulation::new(&decoder, Channel::Awgn, &[3.0]).max_frames(640).run().unwrap()
}

library_benchmark_group!(name = hot_paths; benchmarks = decode, chain);
main!(library_benchmark_groups = hot_paths);

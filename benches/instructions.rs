//! Instruction counts of the hot paths, against committed limits. Valgrind has no AVX-512, so
//! these measure AVX2. The limits are about 5% above the counts with Rust 1.95.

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

fn check(workload: Workload) {
    workload.check();
}

#[library_benchmark(teardown = check)]
#[bench::cp21(args = (workload(2, 1, in_i8())), config = at_most(248_000))]
#[bench::cp22(args = (workload(2, 2, in_i8())), config = at_most(1_045_000))]
#[bench::cp23(args = (workload(2, 3, in_i8())), config = at_most(5_220_000))]
#[bench::cp33(args = (workload(3, 3, in_i8())), config = at_most(6_170_000))]
#[bench::cp42(args = (workload(4, 2, in_i8())), config = at_most(1_275_000))]
#[bench::cp22_f32(args = (workload(2, 2, in_i8().precision(Precision::F32))), config = at_most(4_080_000))]
#[bench::cp22_exact(args = (workload(2, 2, in_i8().precision(Precision::F32).metric(Metric::Exact))), config = at_most(7_570_000))]
#[bench::cp21_list8(args = (workload(2, 1, in_i8().list(8))), config = at_most(5_240_000))]
#[bench::cp22_list8(args = (workload(2, 2, in_i8().list(8))), config = at_most(13_700_000))]
fn decode(mut workload: Workload) -> Workload {
    workload.run();
    workload
}

fn check_report(report: Report) {
    assert!(report.points[0].frames == 640 && report.points[0].fer < 0.05);
}

#[library_benchmark(teardown = check_report)]
#[bench::cp21(args = (Decoder::new(&code(2, 1), in_i8()).unwrap()), config = at_most(9_290_000))]
fn chain(decoder: Decoder) -> Report {
    Simulation::new(&decoder, Channel::Awgn, &[3.0]).max_frames(640).run().unwrap()
}

library_benchmark_group!(name = hot_paths; benchmarks = decode, chain);
main!(library_benchmark_groups = hot_paths);

//! The lightest codewords, and the union bound over them.

use std::ops::ControlFlow;

use convpolar::{Channel, Circuit, Code, Decoder, DecoderOptions, Design, Method, Modulation, Nr, Simulation};
use proptest::prelude::*;

use crate::common::{codes, encode, quick_design, seeded, with_crc, with_precoder};

fn counted(code: &Code) -> (usize, u64) {
    let found = code.distance().unwrap();
    assert!(found.exact);
    (found.distance, found.multiplicity)
}

/// The same from the distances between all codewords and the first.
fn enumerated(code: &Code) -> (usize, u64) {
    let dimension = code.dimension();
    let messages: Vec<u8> =
        (0..1 << dimension).flat_map(|it| (0..dimension).map(move |bit| (it >> bit & 1) as u8)).collect();
    let codewords = encode(code, &messages, 1 << dimension);
    let (first, others) = codewords.split_at(code.length());
    let distances = others.chunks(code.length()).map(|word| word.iter().zip(first).filter(|(a, b)| a != b).count());
    let least = distances.clone().min().unwrap();
    (least, distances.filter(|&distance| distance == least).count() as u64)
}

/// The same for a code of high rate, from the sums of few columns of its parity-check matrix.
fn by_syndromes(code: &Code) -> (usize, u64) {
    fn zero_sums(columns: &[u64], terms: usize, sum: u64) -> u64 {
        match terms {
            0 => u64::from(sum == 0),
            _ => (0..columns.len()).map(|last| zero_sums(&columns[..last], terms - 1, sum ^ columns[last])).sum(),
        }
    }
    let checks = code.parity_check_matrix().unwrap();
    let column =
        |first| checks.iter().skip(first).step_by(code.length()).fold(0, |word, &bit| word << 1 | u64::from(bit));
    let columns: Vec<u64> = (0..code.length()).map(column).collect();
    (1..).map(|weight| (weight, zero_sums(&columns, weight, 0))).find(|&(_, count)| count > 0).unwrap()
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn any_short_code_has_the_count_of_a_plain_method(code in codes(64), kind in 0..4, seed: u64) {
        let code = with_crc(code, kind & 1 == 1);
        let code = if kind < 2 { code } else { with_precoder(code, seed) };
        let dimension = code.dimension();
        if (1..=12).contains(&dimension) {
            prop_assert_eq!(counted(&code), enumerated(&code));
        } else if dimension >= 32 && Decoder::new(&code, DecoderOptions::new().list(2)).is_ok() {
            let found = counted(&code);
            prop_assert!(found.0 > 5 || found == by_syndromes(&code));
        }
    }
}

#[test]
fn codes_of_5g_are_counted_in_the_bits_that_they_send() {
    let dci = Code::nr(Nr::Dci, 9, 108).unwrap().with_rnti(0x4601).unwrap();
    assert_eq!(counted(&dci), enumerated(&dci));
    let uci = Code::nr(Nr::Uci, 32, 44).unwrap();
    assert_eq!(counted(&uci), by_syndromes(&uci));
}

mod on_request {
    use super::*;

    #[test]
    #[ignore = "slow"]
    fn both_blocks_of_a_frame_are_counted() {
        // The first of the two starts with a 0.
        let code = Code::nr(Nr::Uci, 1013, 1037).unwrap();
        assert_eq!(counted(&code), by_syndromes(&code));
    }
}

#[test]
fn the_published_counts_come_out() {
    let reed_muller = |length| {
        let design = Design::new(Circuit::new(2, 1, length).unwrap(), length / 2);
        design.method(Method::ReedMuller).frames(64).build().unwrap()
    };
    let pac = |length| reed_muller(length).with_convolution("133".parse().unwrap()).unwrap();
    assert_eq!(counted(&reed_muller(128)), (16, 94_488));
    assert_eq!(counted(&pac(128)), (16, 3120));
    assert_eq!(counted(&pac(32)), (8, 364));
}

#[test]
fn a_search_that_is_stopped_says_so() {
    // This Reed-Muller code has 52,955,952 codewords of weight 32.
    let frozen: Vec<usize> = (0..512usize).filter(|input| input.count_ones() < 5).collect();
    let code = Code::new(Circuit::new(2, 1, 512).unwrap(), &frozen).unwrap();
    let stop_at_first = |known: &convpolar::Distance, share: f64| {
        assert!(!known.exact && (0.0..=1.0).contains(&share));
        if known.multiplicity > 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let found = code.distance_with(stop_at_first).unwrap();
    assert!(found.distance == 32 && !found.exact && found.multiplicity < 52_955_952);
    assert!(found.to_string().starts_with("at least "));
    assert!(Code::new(Circuit::new(2, 1, 2).unwrap(), &[0, 1]).unwrap().distance().is_err());
}

#[test]
fn the_union_bound_of_two_codewords_is_their_error_rate() {
    let code = Code::new(Circuit::new(2, 1, 4).unwrap(), &[0, 1, 2]).unwrap();
    let decoder = Decoder::new(&code, DecoderOptions::new()).unwrap();
    // Half of the frames that are all erased come out right.
    for (channel, point, share) in
        [(Channel::Awgn, 1.0, 1.0), (Channel::Rayleigh, 3.0, 1.0), (Channel::Bsc, 0.15, 1.0), (Channel::Bec, 0.6, 0.5)]
    {
        let report = Simulation::new(&decoder, channel, &[point]).frame_errors(10_000).run().unwrap();
        let bound = report.union_bound(4, 1, point).unwrap();
        assert!((report.points[0].fer / (share * bound) - 1.0).abs() < 0.04, "{channel}");
    }
    let qam = Simulation::new(&decoder, Channel::Awgn, &[1.0]).modulation(Modulation::Qam16).run().unwrap();
    assert!(qam.union_bound(4, 1, 1.0).is_err());
}

#[test]
fn a_long_list_meets_the_union_bound_on_a_clean_channel() {
    let code = quick_design(2, 1, 64, 32).point(2.0).build().unwrap();
    let decoder = Decoder::new(&code, crate::common::in_i8().list(8)).unwrap();
    let report = Simulation::new(&decoder, Channel::Awgn, &[4.5]).max_frames(1_000_000).run().unwrap();
    let (distance, multiplicity) = counted(&code);
    let ratio = report.points[0].fer / report.union_bound(distance, multiplicity, 4.5).unwrap();
    assert!((0.6..1.6).contains(&ratio), "{ratio}");
}

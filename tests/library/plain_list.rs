//! A long list against a textbook list decoder of plain polar codes, which takes no shortcuts.
//! The tensor network is too slow at this length.

use std::rc::Rc;

use convpolar::{Channel, DecoderOptions, Source};

use crate::common::*;

const LIST: usize = 32;

#[derive(Clone)]
struct Path {
    cost: f32,
    message: Vec<u8>,
    /// For each depth of the recursion, the LLRs going down and the bits that came up.
    llrs: Vec<Rc<Vec<f32>>>,
    bits: Vec<Rc<Vec<u8>>>,
}

fn descend(paths: Vec<Path>, is_frozen: &[bool], half_llr: impl Fn(&Path, f32, f32, usize) -> f32) -> Vec<Path> {
    let mut paths = paths;
    for path in &mut paths {
        let (first, second) = path.llrs.last().unwrap().split_at(is_frozen.len());
        let llrs = (0..first.len()).map(|i| half_llr(path, first[i], second[i], i)).collect();
        path.llrs.push(Rc::new(llrs));
    }
    let mut paths = recurse(paths, is_frozen);
    paths.iter_mut().for_each(|path| drop(path.llrs.pop()));
    paths
}

fn recurse(paths: Vec<Path>, is_frozen: &[bool]) -> Vec<Path> {
    if let &[frozen] = is_frozen {
        let extend = |mut path: Path, bit: u8| {
            path.cost += (path.llrs.last().unwrap()[0] * (2.0 * f32::from(bit) - 1.0)).max(0.0);
            path.message.extend((!frozen).then_some(bit));
            path.bits.push(Rc::new(vec![bit]));
            path
        };
        let bits = 0..if frozen { 1 } else { 2 };
        let mut longer: Vec<Path> =
            paths.iter().flat_map(|path| bits.clone().map(|bit| extend(path.clone(), bit))).collect();
        longer.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        longer.truncate(LIST);
        return longer;
    }
    let (first, second) = is_frozen.split_at(is_frozen.len() / 2);
    let paths = descend(paths, first, |_, a, b, _| a.signum() * b.signum() * a.abs().min(b.abs()));
    let mut paths =
        descend(paths, second, |path, a, b, i| if path.bits.last().unwrap()[i] == 0 { b + a } else { b - a });
    for path in &mut paths {
        let second = path.bits.pop().unwrap();
        let first = path.bits.pop().unwrap();
        path.bits.push(Rc::new(first.iter().zip(&*second).map(|(a, b)| a ^ b).chain(second.iter().copied()).collect()));
    }
    paths
}

#[test]
fn a_list_of_32_on_2048_bits_loses_nothing_to_shortcuts() {
    let code = quick_design(2, 1, 2048, 1024).build().unwrap();
    let mut is_frozen = vec![false; 2048];
    code.frozen().into_iter().for_each(|input| is_frozen[input] = true);
    let mut sent = vec![0; 40 * 1024];
    let mut llrs = vec![0.0; 40 * 2048];
    Source::new(&code, Channel::Awgn, 0.75, 1).unwrap().frames(0, &mut sent, &mut llrs).unwrap();
    let textbook = |llrs: &[f32]| {
        let start = Path { cost: 0.0, message: Vec::new(), llrs: vec![Rc::new(llrs.to_vec())], bits: Vec::new() };
        recurse(vec![start], &is_frozen).swap_remove(0).message
    };
    let expected: Vec<u8> = llrs.chunks(2048).flat_map(textbook).collect();
    let wrong = expected.chunks(1024).zip(sent.chunks(1024)).filter(|(a, b)| a != b).count();
    assert!((4..36).contains(&wrong), "{wrong} frames should be in error to make this a test");
    assert!(decode(&code, DecoderOptions::new().list(LIST), &llrs) == expected);

    let [narrow, float] =
        [in_i8(), DecoderOptions::new()].map(|options| measure(&code, options.list(LIST), Channel::Awgn, 1.0, 3000));
    assert!(narrow.fer <= float.fer_high, "{} against {}", narrow.fer, float.fer);
}

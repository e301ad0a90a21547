//! One suite, run on each back end against scalar arithmetic.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::*;

fn available() -> impl Iterator<Item = InstructionSet> + Clone {
    InstructionSet::ALL.into_iter().filter(|set| set.is_available())
}

struct Suite;

impl WithLanes for Suite {
    type Output = &'static str;

    fn call(self, f32: impl FloatLanes, i16: impl Across<Llr = i16>, i8: impl Across<Llr = i8>) -> &'static str {
        let random = &mut Xoshiro256PlusPlus::seed_from_u64(1);
        for _ in 0..200 {
            // Extremes and ties are common among these.
            let mut byte = || [-128, -1, 0, 127, random.random()][random.random_range(0..5)];
            let bytes: [i8; 2 * MOST_LANES] = std::array::from_fn(|_| byte());
            arithmetic(i8, bytes, 256.0);
            arithmetic(i16, bytes.map(|byte| i16::from(byte) << 8 | i16::from(byte) & 255), 65536.0);
            arithmetic(f32, bytes.map(|byte| f32::from(byte) / 4.0), f64::INFINITY);
            movement(i8, random);
            movement(i16, random);
            movement(f32, random);
        }
        std::any::type_name_of_val(&i8)
    }
}

fn values<L: Lanes>(reg: L::Reg) -> Vec<f64> {
    bytemuck::cast_slice::<_, L::Llr>(&[reg]).iter().map(|&lane| lane.into()).collect()
}

/// `range` is the number of values of a lane.
fn arithmetic<L: Lanes>(l: L, lanes: [L::Llr; 2 * MOST_LANES], range: f64) {
    let [a, b] = [0, MOST_LANES].map(|first| transpose::load(l, &lanes[first..]));
    let signed = |x: f64| x.clamp(-range / 2.0, range / 2.0 - 1.0);
    let check = |name: &str, result: L::Reg, expected: &dyn Fn(f64, f64) -> f64| {
        let expected: Vec<f64> = values::<L>(a).into_iter().zip(values::<L>(b)).map(|(x, y)| expected(x, y)).collect();
        assert_eq!(values::<L>(result), expected, "{name}");
    };
    check("add", l.llr_add(a, b), &|x, y| signed(x + y));
    check("check", l.llr_check(a, b), &|x, y| x.min(y).max(signed(-x.max(y))));
    check("flip", l.llr_flip(l.llr_is_negative(b), a), &|x, y| if y < 0.0 { signed(-x) } else { x });
    check("cost of 0", l.costs(a)[0], &|x, _| signed(-x).max(0.0));
    check("cost of 1", l.costs(a)[1], &|x, _| x.max(0.0));

    check("abs", l.llr_abs(a), &|x, _| if x.abs() < range / 2.0 { x.abs() } else { x });

    // As costs, integer lanes are unsigned, and float lanes are not negative.
    let [a, b] = [a, b].map(|reg| if L::Llr::IS_FLOAT { l.costs(reg)[1] } else { reg });
    let costs = |reg| values::<L>(reg).into_iter().map(|x| if x < 0.0 { x + range } else { x }).collect::<Vec<_>>();
    let pairs = || costs(a).into_iter().zip(costs(b));
    assert!(pairs().map(|(x, y)| (x + y).min(range - 1.0)).eq(costs(l.add(a, b))));
    assert!(pairs().map(|(x, y)| (x - y).abs()).eq(costs(l.sub(l.max(a, b), l.min(a, b)))));
    let less: u64 = pairs().enumerate().map(|(lane, (x, y))| u64::from(x < y) << lane).sum();
    assert_eq!(l.word(l.less(a, b)).into(), less);
    assert!(pairs().map(|(x, y)| x.min(y)).eq(costs(l.select(l.mask(L::Word::low(less)), b, a))));
}

fn movement<L: Across>(l: L, random: &mut Xoshiro256PlusPlus) {
    let sources: Sources = std::array::from_fn(|_| random.random_range(0..64));
    let word: u64 = random.random();
    assert_eq!(
        l.gather_bits(word, &sources),
        (0..MOST_LANES).map(|lane| (word >> sources[lane] & 1) << lane).sum::<u64>()
    );

    let mut from = [l.zero(); 4];
    random.fill(bytemuck::cast_slice_mut::<_, u8>(&mut from));
    let distance = random.random_range(0..4 * L::COUNT) * size_of::<L::Llr>();
    let permuted = l.permute(&from, l.xor(L::UNMOVED[0], l.bytes(distance as u8)), L::COUNT);
    let bytes: &[u8] = bytemuck::cast_slice(&from);
    assert!((0..size_of::<L::Reg>()).map(|at| &bytes[at ^ distance]).eq(bytemuck::bytes_of(&permuted)));

    let length = [random.random_range(1..200), random.random_range(1..20), 256, 640][random.random_range(0..4)];
    let skew = random.random_range(0..64);
    let llrs: Vec<L::Llr> =
        (0..skew + MOST_LANES * length).map(|_| L::Llr::quantise(random.random_range(-99.0..99.0), 1.0)).collect();
    let mut out = vec![l.zero(); length];
    transpose::frames_to_lanes(l, &llrs[skew..], &mut out);
    for (position, &reg) in out.iter().enumerate() {
        assert!((0..L::COUNT).map(|frame| llrs[skew + frame * length + position].into()).eq(values::<L>(reg)));
    }
}

#[test]
fn every_back_end_that_is_named_is_the_one_that_runs_and_agrees_with_scalars() {
    for set in available() {
        let ran = set.with_lanes(Suite);
        assert!(ran.contains(&format!("::{set:?}<")), "{ran} ran for {set:?}");
    }
}

#[test]
fn bits_are_sliced_and_restored_for_every_number_of_frames() {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(2);
    for (frames, set) in (1..=GROUP).zip(available().cycle()) {
        let length = random.random_range(1..if frames % 2 == 0 { 1200 } else { 70 });
        let bits: Vec<u8> = (0..frames * length).map(|_| random.random_range(0..2)).collect();
        let mut words = vec![!0; length];
        let mut restored = vec![9; bits.len()];
        assert!(bits::slice(set, &bits, &mut words));
        assert!(bits.iter().enumerate().all(|(at, &bit)| words[at % length] >> (at / length) & 1 == u64::from(bit)));
        bits::unslice(set, &words, &mut restored);
        assert_eq!(restored, bits);
    }
}

#[test]
fn conversion_equals_the_scalar_rule_at_every_length_and_finds_any_nan() {
    fn check<T: Element + PartialEq + std::fmt::Debug>(set: InstructionSet, floats: &[f32]) {
        let doubles = floats.iter().map(|&llr| f64::from(llr)).collect::<Vec<_>>();
        let mut out = vec![T::SURE; floats.len() + 1];
        for llrs in [Llrs::F32(floats), Llrs::F64(&doubles)] {
            let is_number = set.convert(llrs, 6.0, T::erase_mut(&mut out));
            assert_eq!(is_number, !floats.iter().any(|llr| llr.is_nan()));
            let expected: Vec<T> = floats.iter().map(|&llr| element::scaled(llr, 6.0)).chain([T::SURE]).collect();
            assert!(!is_number || out == expected, "{set:?}: {floats:?} gave {out:?}");
        }
    }
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(3);
    let special = [0.25, 0.75, 21.25, 21.3, 5461.3, 65537.0, 4e8, 1e38, f32::INFINITY];
    for (length, set) in (0..200).flat_map(|length| InstructionSet::ALL.map(|set| (length, set))) {
        let mut llr = || special.get(random.random_range(0..20)).map_or(random.random_range(0.0..30.0), |&llr| llr);
        let mut floats: Vec<f32> = (0..length).map(|at| if at % 3 == 0 { -llr() } else { llr() }).collect();
        for _ in 0..2 {
            check::<f32>(set, &floats);
            check::<i16>(set, &floats);
            check::<i8>(set, &floats);
            if length > 0 {
                floats[random.random_range(0..length)] = f32::NAN;
            }
        }
    }
}

#[test]
fn the_bits_of_one_frame_are_packed_spread_and_restored() {
    struct Packing;
    impl WithLanes for Packing {
        type Output = ();

        fn call(self, _: impl FloatLanes, _: impl Lanes<Llr = i16>, l: impl Lanes<Llr = i8>) {
            let random = &mut Xoshiro256PlusPlus::seed_from_u64(4);
            for length in 0..200 {
                let masks: [u64; 4] = std::array::from_fn(|_| [0, !0, random.random()][random.random_range(0..3)]);
                let mut bits: Vec<u8> = (0..length).map(|_| random.random_range(0..2)).collect();
                let [mut words, mut spread, mut back] = [[0; 5]; 3];
                let mut restored = vec![9; length];
                assert!(packed::pack(l, &bits, &mut words));
                packed::unpack(l, &words, &mut restored);
                assert_eq!(restored, bits);

                packed::deposit(l, &words, &masks, &mut spread);
                packed::extract(l, &spread, &masks, &mut back);
                let bit = |words: &[u64], at: usize| (words[at / 64] >> (at % 64) & 1) as u8;
                for (number, place) in (0..256).filter(|&place| bit(&masks, place) == 1).enumerate() {
                    assert_eq!([bit(&spread, place), bit(&back, number)], [bits.get(number).map_or(0, |&bit| bit); 2]);
                }
                if length > 0 {
                    bits[random.random_range(0..length)] = random.random_range(2..=255);
                    assert!(!packed::pack(l, &bits, &mut words));
                }
            }
        }
    }
    InstructionSet::ALL.into_iter().for_each(|set| set.with_lanes(Packing));
}

#[test]
#[should_panic(expected = "within the ring")]
fn a_walk_cannot_leave_its_ring() {
    ring::Ring::new(1024).unwrap().bytes().walk(5, [0, 960], [1, 16], |[_, cursor]| cursor.store(0, 1u8));
}

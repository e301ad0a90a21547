//! Input in another convention than ours is warned of or refused, and flags read it rightly.

use convpolar::{Circuit, Code, Design, Method, Report, Warning};
use rand::SeedableRng;
use rand::seq::SliceRandom;

use crate::common::*;

/// The plain polar order by polarization weight, most reliable first. 5G's is close to it.
fn polar_order(length: usize) -> Vec<usize> {
    let weight = |input: usize| (0..20).map(|bit| (input >> bit & 1) as f64 * 2f64.powf(bit as f64 / 4.0)).sum();
    let weights: Vec<f64> = (0..length).map(weight).collect();
    let mut order: Vec<usize> = (0..length).collect();
    order.sort_by(|&a, &b| weights[b].total_cmp(&weights[a]));
    order
}

fn bit_reversed(indices: &[usize], length: usize) -> Vec<usize> {
    indices.iter().map(|index| index.reverse_bits() >> (usize::BITS - length.ilog2())).collect()
}

fn spelt(indices: &[usize]) -> String {
    indices.iter().map(|index| format!("{index} ")).collect()
}

#[test]
fn a_misread_list_names_the_flag_that_reads_it() {
    let folder = Folder::new();
    let table = "W;Q\n0;0\n1;1\n2;2\n3;4\n4;3\n5;5\n6;6\n7;7\n";
    for (text, wrong, named, right) in [
        ("0 1 2 4 3 5 6 7", "--reliability", "give --least-reliable-first", "--least-reliable-first --reliability"),
        (table, "--reliability", "give --least-reliable-first", "--least-reliable-first --reliability"),
        ("7 6 5 3 4 2 1 0", "--least-reliable-first --reliability", "leave out --least-rel", "--reliability"),
        ("0 0 0 1 0 1 1 1", "--frozen", "--information", "--information"),
        ("3 5 6 7", "--frozen", "--information", "--information"),
        ("0 1 2 4", "--information", "--frozen", "--frozen"),
        ("1 2 3 5", "--frozen", "--one-based", "--one-based --frozen"),
    ] {
        folder.write("list.txt", text);
        let warnings = folder.warnings(&format!("construct -d 1 -N 8 -K 4 {wrong} list.txt -o wrong.json"));
        assert!(warnings.contains(named) && warnings.lines().count() == 1, "{text}: {warnings}");
        assert_eq!(folder.warnings(&format!("construct -d 1 -N 8 -K 4 {right} list.txt -o right.json")), "");
        assert_eq!(folder.json("right.json")["frozen"], serde_json::json!([0, 1, 2, 4]));
        assert_ne!(folder.json("wrong.json"), folder.json("right.json"));
    }
    folder.write("in.txt", MESSAGES);
    assert!(folder.warnings("encode --code wrong.json in.txt out.txt").contains("count from 1"));
    folder.fails("construct -N 8 --one-based -o out.json", &["--frozen"]);
    folder.fails("construct -N 8 --frozen list.txt --design 2 -o out.json", &["--design"]);
    folder.fails("construct -N 8 --frozen list.txt --information list.txt -o out.json", &["--information"]);
}

#[test]
fn bit_reversal_and_depth_name_their_flags() {
    let folder = Folder::new();
    let frozen = &polar_order(64)[32..];
    folder.write("set.txt", spelt(&bit_reversed(frozen, 64)));
    assert!(folder.warnings("construct -d 1 -N 64 --frozen set.txt -o out.json").contains("--bit-reversed"));
    assert_eq!(folder.warnings("construct -d 1 -N 64 --frozen set.txt --bit-reversed -o out.json"), "");
    let expected = Code::new(Circuit::new(2, 1, 64).unwrap(), frozen).unwrap();
    assert_eq!(Code::from_json(&folder.text("out.json")).unwrap(), expected);

    folder.write("order.txt", spelt(&polar_order(1024)));
    assert!(folder.warnings("construct --reliability order.txt -o out.json").contains("-d 1"));
    assert_eq!(folder.warnings("construct -d 1 --reliability order.txt -o out.json"), "");
}

#[test]
fn long_orders_are_judged_too() {
    for length in [256, 1024, 1 << 14] {
        let order = polar_order(length);
        let backwards: Vec<usize> = order.iter().rev().copied().collect();
        for dimension in [length / 4, length / 2, length / 4 * 3] {
            let warnings = |depth, order: &[usize]| {
                Design::new(Circuit::new(2, depth, length).unwrap(), dimension).order_warnings(order).unwrap()
            };
            let found = [
                warnings(1, &order),
                warnings(1, &backwards),
                warnings(1, &bit_reversed(&order, length)),
                warnings(2, &order),
                warnings(2, &backwards),
            ];
            let expected = [
                &[][..],
                &[Warning::LeastReliableFirst],
                &[Warning::BitReversed],
                &[Warning::DepthOne],
                &[Warning::LeastReliableFirst, Warning::DepthOne],
            ];
            assert_eq!(found, expected, "({length},{dimension})");
        }
    }
}

#[test]
fn good_sets_get_no_warning() {
    for steps in [3, 5, 7, 10, 12] {
        for weight in 0..=steps + 1 {
            let frozen: Vec<usize> = (0..1usize << steps).filter(|input| input.count_ones() < weight).collect();
            let reed_muller = Code::new(Circuit::new(2, 1, 1 << steps).unwrap(), &frozen).unwrap();
            assert_eq!(reed_muller.warnings(), [], "{reed_muller}");
        }
    }
    for (breadth, depth, length) in
        [(2, 1, 200), (2, 2, 16), (2, 2, 256), (2, 2, 2048), (2, 3, 64), (3, 2, 70), (4, 2, 64)]
    {
        for dimension in [length / 8, length / 2, length / 8 * 7, length - 2, length - 1] {
            for method in [Method::MonteCarlo, Method::Undetected] {
                let circuit = Circuit::new(breadth, depth, length).unwrap();
                let design = Design::new(circuit.clone(), dimension).method(method).frames(256);
                let (code, order) = design.build_with_order().unwrap();
                assert_eq!(design.order_warnings(&order).unwrap(), [], "{code} by {method}");
                assert_eq!(Code::new(circuit, &code.frozen()).unwrap().warnings(), [], "{code} by {method}");
            }
        }
    }
}

#[test]
fn a_crc_shows_its_length_and_a_missing_leading_term() {
    let folder = Folder::new();
    let construct = |crc: &str| format!("construct -d 1 -N 64 -K 8 --method undetected --crc {crc} -o out.json");
    for (given, bits, usual) in [("0x1021", 12, "0x11021"), ("0x04C11DB7", 26, "0x104c11db7"), ("0x07", 2, "0x107")] {
        assert!(folder.run(&construct(given)).contains(&format!(" {bits}-bit CRC ")));
        assert!(folder.warnings(&construct(given)).contains(usual));
        assert_eq!(folder.warnings(&construct(usual)), "");
    }
}

#[test]
fn other_pc_headers_are_read() {
    let folder = Folder::new();
    for header in ["8\nunkn\n0\n", "8 awgn 0.5\n", "8  unkn\t* "] {
        folder.write("order.pc", format!("{header}7 6 5 3 4 2 1 0\n"));
        folder.run("construct -d 1 -N 8 --reliability order.pc -o out.json");
        assert_eq!(folder.json("out.json")["frozen"], serde_json::json!([0, 1, 2, 4]));
    }
}

#[test]
fn bits_and_empty_files_do_not_pass_for_llrs() {
    let folder = Folder::new();
    let bits = [1i64, 1, 0, 0, 1, 1, 0, 0];
    folder.write("bits.txt", CODEWORDS);
    folder.write("bits.npy", npy("<i8", false, "8,", bits.into_iter().flat_map(i64::to_le_bytes)));
    for name in ["bits.txt", "bits.npy"] {
        folder.fails(&format!("decode --code code.json {name} out.txt"), &[name, "LLRs have a sign"]);
    }
    folder.write("bits.i8", bits.map(|bit| bit as u8));
    assert!(folder.warnings("decode --code code.json bits.i8 out.txt").contains("0 or 1"));
    for text in ["0 0 0 0 0 0 0 0\n", "1 1 0 0 1 1 0 0\n1 1 0 0 1 1 0 -1\n"] {
        folder.write("llrs.txt", text);
        folder.run("decode --code code.json llrs.txt out.txt");
    }
    for name in ["empty.csv", "empty.f32"] {
        folder.write(name, "");
        for command in ["decode", "encode"] {
            assert!(folder.warnings(&format!("{command} --code code.json {name} out.txt")).contains("no frames"));
        }
    }
}

#[test]
fn a_long_plain_order_gets_a_warning_on_another_depth_even_where_it_is_poor() {
    let folder = Folder::new();
    // Reed-Muller's order suits successive cancellation badly at this length.
    let mut order: Vec<u32> = (0..8192).rev().collect();
    order.sort_by_key(|input| input.count_zeros());
    folder.write("order.txt", format!("{order:?}"));
    let construct = "construct -N 8192 -K 2380 -o x.json --reliability";
    assert!(folder.warnings(&format!("{construct} order.txt")).contains("-d 1"));
    assert_eq!(folder.warnings(&format!("{construct} order.txt -d 1")), "");
    folder.run("construct -N 8192 -K 2380 --method undetected --write-reliability own.pc -o x.json");
    assert_eq!(folder.warnings(&format!("{construct} own.pc")), "");
}

#[test]
fn the_cell_or_field_at_fault_is_named() {
    let folder = Folder::new();
    for (text, cause) in [
        ("1,2,,4,5,6,7,8", "cell 3 is empty"),
        ("1,,2,3,4,5,6,7,8", "cell 2 is empty"),
        ("2,5;-1.200,5;1;1;1;1;1;1", "\"-1.200,5\""),
    ] {
        folder.write("llrs.csv", text);
        folder.fails("decode --code code.json llrs.csv out.txt", &["line 1", cause]);
    }
    let floats = CODE.replace("3,", "3.0,").replace("1,", "1.0,");
    assert_eq!(Code::from_json(&floats), Code::from_json(CODE));
    folder.write("code.json", CODE.replace("3,", "3.5,"));
    folder.fails("decode --code code.json llrs.csv out.txt", &["\"steps\" must be a whole number"]);
}

#[test]
fn whole_numbers_may_be_floats_anywhere_in_a_file() {
    let code = Code::nr(convpolar::Nr::Uci, 12, 64).unwrap();
    let with_dimension = |text| Code::from_json(&code.to_json().replace("\"dimension\":12", text));
    assert_eq!(with_dimension("\"dimension\":12.0").unwrap(), code);
    assert!(with_dimension("\"dimension\":12.5").unwrap_err().to_string().contains("\"dimension\" must be a whole"));

    let report = Folder::new().run("simulate --code code.json --points 1 --frame-errors 0 --max-frames 1000 --json -");
    let floats = report.replace("\"frames\":1000", "\"frames\":1e3").replace("\"steps\":3", "\"steps\":3.0");
    assert!(floats.contains("1e3") && floats.contains("3.0"));
    assert_eq!(Report::from_json(&floats).unwrap(), Report::from_json(&report).unwrap());
}

#[test]
fn raw_llrs_may_have_any_of_the_decoders_types() {
    let folder = Folder::new();
    let llrs = LLRS.as_flattened().iter();
    folder.write("in.i16", Vec::from_iter(llrs.clone().flat_map(|llr| ((llr * 1000.0) as i16).to_le_bytes())));
    folder.write("in.f64", Vec::from_iter(llrs.flat_map(|&llr| f64::from(llr).to_le_bytes())));
    for (name, size) in [("i16", 2), ("f64", 8)] {
        for precision in ["f32", "i16", "i8"] {
            folder.run(&format!("decode --code code.json --precision {precision} in.{name} out.{name}"));
            assert_eq!(folder.path(&format!("out.{name}")).metadata().unwrap().len(), 8 * size);
            assert_eq!(folder.run(&format!("encode --code code.json out.{name} - --output-format txt")), CODEWORDS);
        }
    }
}

#[test]
fn other_names_of_a_metric_or_precision_are_understood() {
    let printed = Folder::new().run("simulate --code code.json --points 0 --metric min-sum --precision int8");
    assert!(printed.contains("SC max-log i8"), "{printed}");
}

#[test]
fn each_inputs_rank_is_told_from_an_order() {
    let folder = Folder::new();
    let ranks_of = |order: &[usize]| {
        let rank = |input| order.iter().position(|&other| other == input).unwrap();
        spelt(&Vec::from_iter((0..order.len()).map(rank)))
    };
    let of_5g = [15, 14, 13, 11, 7, 12, 10, 6, 9, 5, 3, 8, 4, 2, 1, 0];
    let best_first = polar_order(256);
    let worst_first: Vec<usize> = best_first.iter().rev().copied().collect();
    for (ranks, order, direction) in [
        ("0 1 2 5 3 6 8 11 4 7 9 12 10 13 14 15".to_owned(), &of_5g[..], "--least-reliable-first"),
        (ranks_of(&worst_first), &best_first, "--least-reliable-first"),
        (ranks_of(&best_first), &best_first, ""),
    ] {
        let length = order.len();
        folder.write("ranks.txt", ranks);
        for dimension in [length / 4, length / 2, length - 2] {
            let construct = format!("construct -d 1 -N {length} -K {dimension} -o out.json --reliability ranks.txt");
            let warnings = folder.warnings(&format!("{construct} {direction}"));
            assert!(warnings.contains("give --ranks") && warnings.lines().count() == 1, "{construct}: {warnings}");
            assert_eq!(folder.warnings(&format!("{construct} {direction} --ranks")), "");
            let expected = Code::new(Circuit::new(2, 1, length).unwrap(), &order[dimension..]).unwrap();
            assert_eq!(folder.json("out.json")["frozen"], serde_json::json!(expected.frozen()));
        }
    }
    folder.write("order.txt", spelt(&best_first));
    assert!(
        folder.warnings("construct -d 1 -N 256 --reliability order.txt --ranks -o -").contains("leave out --ranks")
    );
    folder.write("ranks.txt", ranks_of(&worst_first));
    let both = folder.warnings("construct -d 1 -N 256 --reliability ranks.txt -o -");
    assert!(both.contains("give --ranks") && both.contains("give --least-reliable-first"), "{both}");
}

#[test]
fn a_list_that_is_bad_in_every_reading_is_called_so() {
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    for (depth, length) in [(1, 64), (1, 256), (2, 256), (1, 1024), (2, 4096)] {
        for dimension in [length / 4, length / 2, length / 4 * 3] {
            let mut order: Vec<usize> = (0..length).collect();
            order.shuffle(&mut random);
            let design = Design::new(Circuit::new(2, depth, length).unwrap(), dimension);
            assert_eq!(design.order_warnings(&order).unwrap(), [Warning::FarFromBest], "({length},{dimension})");
            let warnings = design.build_from_order(&order).unwrap().warnings();
            assert_eq!(warnings, [Warning::FarFromBest], "the set of ({length},{dimension})");
        }
    }
}

#[test]
fn a_set_for_a_list_gets_no_advice_that_would_harm_it() {
    let folder = Folder::new();
    folder.write("set.txt", "0 1 2 4 8 16 32 64 68 72 80 96");
    assert_eq!(folder.warnings("construct -d 1 -N 128 --convolution 355 --frozen set.txt -o pac.json"), "");
    assert_eq!(folder.warnings("simulate --code pac.json --points 3"), "");
    // A profile that no list could make up for is still found out.
    folder.write("set.txt", spelt(&bit_reversed(&polar_order(256)[128..], 256)));
    assert!(
        folder.warnings("construct -d 1 -N 256 --convolution 133 --frozen set.txt -o -").contains("--bit-reversed")
    );
}

//! Input in another convention than ours is warned of or refused, and flags read it rightly.

use convpolar::{Circuit, Code, Design, Method, Warning};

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
        assert!(folder.warnings(&format!("decode --code code.json {name} out.txt")).contains("no frames"));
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

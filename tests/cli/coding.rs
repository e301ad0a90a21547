//! `construct`, `encode` and `decode`, in each format.

use std::fs;

use crate::common::*;

#[test]
fn every_format_carries_bits_both_ways() {
    let folder = Folder::new();
    folder.write("llrs.f32", raw_llrs());
    for extension in ["npy", "txt", "csv", "tsv", "f32", "i8", "u8"] {
        folder.run(&format!("decode --code code.json llrs.f32 messages.{extension}"));
        assert_eq!(
            folder.run(&format!("encode --code code.json messages.{extension} - --output-format txt")),
            CODEWORDS
        );
    }
    assert_eq!(fs::read(folder.path("messages.u8")).unwrap(), [0, 0, 0, 1, 0, 1, 0, 0]);
    assert_eq!(folder.text("messages.csv"), MESSAGES.replace(' ', ","));
    assert!(folder.has_no_temporary_file());
}

#[test]
fn packed_messages_go_both_ways_and_codewords_come_on_request() {
    let folder = Folder::new();
    folder.write("llrs.f32", raw_llrs());
    for extension in ["npy", "txt", "csv", "f32", "u8"] {
        folder.run(&format!("decode --code code.json --packed llrs.f32 bytes.{extension} --codewords x.txt"));
        let encoded = folder.run(&format!("encode --code code.json --packed bytes.{extension} - --output-format txt"));
        assert!(encoded == CODEWORDS && folder.text("x.txt") == CODEWORDS);
    }
    assert_eq!(
        (fs::read(folder.path("bytes.u8")).unwrap(), folder.text("bytes.txt")),
        (vec![16, 64], "16\n64\n".into())
    );

    // A first row that counts up is a message here, unless another row makes it doubtful.
    folder.write("wide.json", r#"{"format": 1, "breadth": 2, "depth": 1, "steps": 5, "frozen": []}"#);
    for bytes in ["0 1 2 3\n", "9 10 100 255\n"] {
        folder.write("in.txt", bytes);
        let sent = folder.run("encode --code wide.json --packed in.txt - --output-format txt");
        folder.write("llrs.txt", sent.replace('1', "-2").replace('0', "2"));
        assert_eq!(folder.run("decode --code wide.json --packed llrs.txt - --output-format txt"), bytes);
    }
    for (bytes, cause) in [
        ("256", "0 to 255"),
        ("-16", "0 to 255"),
        ("16.5", "0 to 255"),
        ("17", "beyond K = 4"),
        ("f0\n16", "hexadecimal"),
    ] {
        folder.write("in.txt", bytes);
        folder.fails("encode --code code.json --packed in.txt out.txt", &[cause]);
    }
    assert_eq!(folder.run("decode --code code.json llrs.f32 m.txt --codewords - --output-format txt"), CODEWORDS);
    folder.fails("decode --code code.json --packed llrs.f32 bytes.i8", &[".u8"]);
    folder.fails("decode --code code.json llrs.f32 out.txt --codewords out.txt", &["out.txt"]);
}

#[test]
fn llrs_that_are_all_1_are_the_zero_word_with_a_warning() {
    let folder = Folder::new();
    folder.write("ones.txt", "1 1 1 1 1 1 1 1\n");
    assert!(folder.warnings("decode --code code.json ones.txt out.txt").contains("like bits"));
    assert_eq!(folder.text("out.txt"), "0 0 0 0\n");
}

#[test]
fn every_decoder_flag_reaches_the_decoder() {
    let folder = Folder::new();
    folder.write("llrs.f32", raw_llrs());
    let decode = "decode --code code.json llrs.f32 - --output-format txt";
    for flags in [
        "--precision i8",
        "--precision i16 --scale 10",
        "--metric exact --width 2",
        "--list 4",
        "--backend reference",
        "--backend portable --threads 1",
    ] {
        assert_eq!(folder.run(&format!("{decode} {flags}")), MESSAGES, "{flags}");
    }
    assert_eq!(folder.run(&format!("{decode} --precision i8 --scale 0.01")), "0 0 0 0\n0 0 0 0\n");
    folder.fails(&format!("{decode} --precision i8 --metric exact"), &["f32"]);
    folder.fails(&format!("{decode} --adaptive"), &["list size"]);
}

#[test]
fn llrs_on_any_scale_decode_from_any_format() {
    let folder = Folder::new();
    folder.write("two.json", r#"{"format": 1, "breadth": 2, "depth": 1, "steps": 1, "frozen": [0]}"#);
    folder.write("two.csv", "30,-100\n");
    folder.write("two.i8", [30, -100_i8 as u8]);
    for file in ["two.csv", "two.i8"] {
        assert_eq!(folder.run(&format!("decode --code two.json --precision i8 {file} - --output-format txt")), "1\n");
    }
    // Clipped to 16 bits, these would be a tie.
    folder.write("two.npy", npy("<i4", false, "2,", [300_000, -1_000_000].into_iter().flat_map(i32::to_le_bytes)));
    assert_eq!(folder.run("decode --code two.json --precision i16 two.npy - --output-format txt"), "1\n");

    let messages = |scale: &str| {
        let output = folder.command(&format!("decode --code two.json --precision i8 {scale} two.csv out.txt")).output();
        String::from_utf8(output.unwrap().stderr).unwrap()
    };
    assert!(messages("--scale 6").starts_with("warning: at the scale that was set, most LLRs saturate"));
    assert_eq!(messages("") + &messages("--scale 1"), "");
}

#[test]
fn npy_arrays_of_any_type_and_order_decode_and_keep_their_axes() {
    let folder = Folder::new();
    let rows = LLRS.as_flattened();
    let quarters = LLRS.as_flattened().iter().map(|llr| (llr * 4.0) as i64);
    let columns = (0..16).map(|at| LLRS[at % 2][at / 2]);
    let half =
        |llr: &f32| ((llr.to_bits() >> 16 & 0x8000 | ((llr.abs().to_bits() >> 13) - (112 << 10))) as u16).to_le_bytes();
    for array in [
        npy("<f4", false, "2, 8", raw_llrs()),
        npy("<f4", false, "16,", raw_llrs()),
        npy("<f2", false, "2, 8", rows.iter().flat_map(half)),
        npy(">f8", false, "2, 8", rows.iter().flat_map(|&llr| f64::from(llr).to_be_bytes())),
        npy("<f4", true, "2, 8", columns.clone().flat_map(f32::to_le_bytes)),
        npy("<f4", true, "1, 2, 8", columns.flat_map(f32::to_le_bytes)),
        npy("|i1", false, "2, 8", quarters.clone().map(|llr| llr as u8)),
        npy(">i2", false, "2, 8", quarters.clone().flat_map(|llr| (llr as i16).to_be_bytes())),
        npy("<i8", false, "2, 1, 8", quarters.flat_map(i64::to_le_bytes)),
    ] {
        folder.write("llrs.npy", array);
        assert_eq!(folder.run("decode --code code.json --precision i8 llrs.npy - --output-format txt"), MESSAGES);
    }
    folder.run("decode --code code.json llrs.npy out.npy");
    assert!(String::from_utf8_lossy(&fs::read(folder.path("out.npy")).unwrap()).contains("'shape': (2,1,4,)"));

    // Frame (i, j) of this 2 × 3 array in Fortran order is the known frame j % 2.
    folder.write(
        "llrs.npy",
        npy("<f4", true, "2, 3, 8", (0..48).flat_map(|at| LLRS[at / 2 % 3 % 2][at / 6].to_le_bytes())),
    );
    assert_eq!(
        folder.run("decode --code code.json llrs.npy - --output-format txt"),
        format!("{MESSAGES}0 0 0 1\n").repeat(2)
    );
}

#[test]
fn a_long_array_in_fortran_order_is_read_in_parts() {
    let folder = Folder::new();
    let frames = 40_000;
    folder.write(
        "llrs.npy",
        npy(
            "<f4",
            true,
            "40000, 8",
            (0..8 * frames).flat_map(|at| LLRS[at % frames % 3 % 2][at / frames].to_le_bytes()),
        ),
    );
    let expected: String = (0..frames).map(|frame| &MESSAGES[frame % 3 % 2 * 8..][..8]).collect();
    assert!(folder.run("decode --code code.json llrs.npy - --output-format txt") == expected);
}

#[test]
fn damaged_binary_files_are_refused_with_their_sizes() {
    let folder = Folder::new();
    let mut with_nan = raw_llrs().repeat(2);
    with_nan[4 * 29..4 * 30].copy_from_slice(&f32::NAN.to_le_bytes());
    let cases: [(&str, Vec<u8>, &[&str]); 9] = [
        ("a.f32", raw_llrs()[..60].to_vec(), &["60 bytes", "32 bytes"]),
        ("a.f32", with_nan, &["position 5 of frame 3", "NaN"]),
        ("a.f32", npy("<f4", false, "2, 8", raw_llrs()), &[".npy file"]),
        ("a.u8", vec![0; 8], &["sign"]),
        ("a.npy", npy("<f4", false, "8, 2", raw_llrs()), &["transpose"]),
        ("a.npy", npy("<f4", false, "3, 8", raw_llrs()), &["96 bytes", "64"]),
        ("a.npy", npy("<c8", false, "1, 8", raw_llrs()), &["c8"]),
        ("a.npy", raw_llrs(), &["not an .npy"]),
        ("a.dat", raw_llrs(), &["--input-format"]),
    ];
    folder.write("out.txt", "earlier");
    for (name, contents, causes) in cases {
        folder.write(name, contents);
        folder.fails(&format!("decode --code code.json {name} out.txt"), &[&[name], causes].concat());
    }
    assert!(folder.text("out.txt") == "earlier" && folder.has_no_temporary_file());
}

#[test]
fn shortened_systematic_codes_with_a_crc_round_trip_and_show_failures() {
    let folder = Folder::new();
    for (sizes, length, dimension) in
        [("-N 200 -K 100", 200, 100), ("-N 300 -K 200 --systematic", 300, 200), ("-d 1 -N 2048 -K 1723", 2048, 1723)]
    {
        let said = folder.run(&format!("construct {sizes} --crc crc32 --design-frames 64 -o code.json"));
        assert!(said.contains("for awgn at ") && said.contains(" dB"), "{said}");
        let message: Vec<u8> = (0..dimension).map(|at| u8::from(at % 3 == 0)).collect();
        folder.write("message.u8", &message);
        folder.run("encode --code code.json message.u8 codeword.u8");
        let codeword = fs::read(folder.path("codeword.u8")).unwrap();
        assert_eq!(codeword.len(), length);
        let noise = (0..length).map(|at| (at * at * 31 % 255) as u8);
        folder.write(
            "llrs.i8",
            codeword.iter().map(|&bit| if bit == 0 { 127 } else { 128 }).chain(noise).collect::<Vec<u8>>(),
        );
        folder.run("decode --code code.json --precision i8 --list 8 --adaptive llrs.i8 out.u8 --crc-status ok.txt");
        assert_eq!(fs::read(folder.path("out.u8")).unwrap()[..dimension], message);
        assert_eq!(folder.text("ok.txt"), "1\n0\n");
    }
}

#[test]
fn unit_vectors_encode_to_the_kronecker_rows_and_tiny_codes_work() {
    let folder = Folder::new();
    folder.run("construct -d 1 -N 8 -K 8 -o code.json");
    folder.write("units.txt", "10000000\n00010000\n00000100\n");
    assert_eq!(
        folder.run("encode --code code.json units.txt - --output-format csv").replace(',', ""),
        "10000000\n11110000\n11001100\n"
    );
    for sizes in ["-N 2 -K 1", "-N 8 -K 4", "-N 16 -K 4", "-b 3 -N 3 -K 2", "-N 8 -K 0", "-N 8 -K 8"] {
        folder.run(&format!("simulate {sizes} --precision i8 --points 20 --max-frames 100 --json r.json --overwrite"));
        assert_eq!(folder.json("r.json")["points"][0]["frame_errors"], 0);
    }
}

#[test]
fn impossible_arguments_get_one_line() {
    let folder = Folder::new();
    for (arguments, cause) in [
        ("construct -N 8 -K 9 -o x.json", "K = 9"),
        ("construct -b 3 --kernel 110,011,101 -o x.json", "singular"),
        ("construct -N 6 --boundary periodic -o x.json", "open boundary"),
        ("construct -N 8 -o nowhere/x.json", "folder"),
        ("simulate --code code.json -N 8", "cannot be used with"),
        ("simulate --code missing.json", "missing.json"),
        ("simulate --code code.json --points 3:0.5:1", "steps"),
        ("simulate --code code.json --channel bsc --points 0.7", "0.5"),
        ("simulate --code code.json --plot x.pdf", ".svg"),
        ("decode --precision i4", "i16"),
    ] {
        folder.fails(arguments, &[cause]);
    }
}

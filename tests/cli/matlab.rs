//! MATLAB's `.mat` files. `samples/matlab/make.py` wrote the samples.

use crate::common::*;

const SEVERAL: &[u8] = include_bytes!("../samples/matlab/several.mat");

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("plain.mat", include_bytes!("../samples/matlab/plain.mat"));
    folder.write("several.mat", SEVERAL);
    folder
}

#[test]
fn frames_are_rows_or_columns_or_one_vector() {
    let folder = folder();
    let named = ["columns", "vector", "whole"].map(|name| format!("several.mat --variable {name}"));
    for input in named.into_iter().chain(["plain.mat".into()]) {
        assert_eq!(folder.run(&format!("decode --code code.json {input} - --output-format txt")), MESSAGES);
    }
    assert_eq!(folder.run("encode --code code.json several.mat --variable messages - --output-format txt"), CODEWORDS);
}

#[test]
fn sets_and_orders_are_read() {
    let folder = folder();
    for flags in [
        "--frozen several.mat --variable frozen --one-based",
        "--reliability several.mat --variable ranks --least-reliable-first",
    ] {
        assert_eq!(folder.warnings(&format!("construct -d 1 -N 8 {flags} -o out.json")), "");
        assert_eq!(folder.json("out.json")["frozen"], serde_json::json!([0, 1, 2, 4]));
    }
}

#[test]
fn what_cannot_be_read_is_refused_with_its_cause() {
    let folder = folder();
    folder.write("hdf5.mat", [format!("{:124}", "MATLAB 7.3 MAT-file").as_bytes(), b"\0\x02IM"].concat());
    folder.write("cut.mat", &SEVERAL[..200]);
    folder.write("text.mat", "# Created by Octave\n");
    for (input, causes) in [
        ("several.mat", ["\"columns\", \"vector\"", "--variable"]),
        ("several.mat --variable llr", ["no numeric variable \"llr\"", "\"columns\""]),
        ("several.mat --variable square", ["[8, 8]", "a row or a column"]),
        ("several.mat --variable symbols", ["symbols", "complex"]),
        ("several.mat --variable codeword", ["bits", "LLRs have a sign"]),
        ("hdf5.mat", ["7.3", "-v7"]),
        ("cut.mat", ["cut.mat", "cut short"]),
        ("text.mat", ["not a .mat file", "-v7"]),
    ] {
        folder.fails(&format!("decode --code code.json {input} out.txt"), &causes);
    }
    folder.fails("decode --code code.json plain.mat out.mat", &["only read"]);
}

/// A file with one matrix of doubles, `x`, in a row of eight. They are stored as `i8`, and claim this `size`.
fn narrow_row(size: u32, word: fn(u32) -> [u8; 4]) -> Vec<u8> {
    let mut file = format!("{:124}", "MATLAB 5.0 MAT-file").into_bytes();
    file.extend(if word(1)[0] == 1 { b"\0\x01IM" } else { b"\x01\0MI" });
    let matrix = [14, 56];
    let flags = [6, 8, 6, 0];
    let sizes = [5, 8, 1, 8];
    file.extend([&matrix[..], &flags, &sizes, &[0x1_0001]].concat().into_iter().flat_map(word));
    file.extend(b"x\0\0\0");
    file.extend([1, size].into_iter().flat_map(word));
    file.extend([(-4i8).cast_unsigned(); 8]);
    file
}

#[test]
fn doubles_that_are_stored_as_bytes_are_read_in_either_byte_order() {
    let folder = folder();
    for word in [u32::to_le_bytes, u32::to_be_bytes] {
        folder.write("narrow.mat", narrow_row(8, word));
        let message = folder.run("decode --code code.json narrow.mat - --output-format txt");
        assert_eq!(message.lines().collect::<Vec<_>>(), MESSAGES.lines().take(1).collect::<Vec<_>>());
    }
}

#[test]
fn values_whose_size_is_wrong_are_refused() {
    let folder = folder();
    for size in [0, 7, 9, u32::MAX] {
        folder.write("wrong.mat", narrow_row(size, u32::to_le_bytes));
        folder.fails("decode --code code.json wrong.mat out.txt", &["wrong.mat", "damaged"]);
    }
}

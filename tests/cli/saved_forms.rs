//! Text files as people and their programs save them.

use crate::common::*;

const DECODE: &str = "decode --code code.json in.txt - --output-format txt";
const ENCODE: &str = "encode --code code.json in.txt - --output-format txt";

fn assert_all(command: &str, texts: &[String], expected: &str) {
    let folder = Folder::new();
    for (text, bytes) in texts.iter().flat_map(|text| encodings(text).into_iter().map(move |bytes| (text, bytes))) {
        folder.write("in.txt", bytes);
        let output = folder.command(command).output().unwrap();
        assert_eq!(
            String::from_utf8_lossy(&output.stdout),
            expected,
            "{text:?}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
    }
}

/// The layouts of two rows that need no knowledge of what the values are.
fn layouts(rows: [Vec<String>; 2]) -> Vec<String> {
    let [a, b] = &rows;
    let joined = |separator: &str, end: &str| format!("{}{end}\n{}{end}\n", a.join(separator), b.join(separator));
    let names: Vec<String> = (0..a.len()).map(|column| format!("x{column}")).collect();
    let numbers: Vec<String> = (0..a.len()).map(|column| column.to_string()).collect();
    let half = a.len() / 2;
    let mut texts: Vec<String> =
        [" ", "\t", ",", ", ", ";", " ; ", "   ", "\u{a0}"].map(|separator| joined(separator, "")).into();
    texts.extend([
        joined(",", ","),
        joined(";", ";"),
        joined(" ", "  # a frame"),
        joined(";", "").replace('.', ","),
        joined("\t", "\t").replace('.', ","),
        format!("Run 3 at 2.5 dB\n\n% note\n{}\n{}\n,,,\n", names.join(","), joined(",", "")),
        format!("sep=;\n{}", joined(";", "")),
        format!("{}\n{}", numbers.join(","), joined(",", "")),
        format!("\"{}\"\n\"{}\"\n", a.join("\",\""), b.join("\",\"")),
        format!("[[{}], [{}]]\n", a.join(", "), b.join(", ")),
        format!("[{}]\n[{}]\n", a.join(", "), b.join(", ")),
        format!(
            "[[{}\n  {}]\n [{}\n  {}]]\n",
            a[..half].join(" "),
            a[half..].join(" "),
            b[..half].join(" "),
            b[half..].join(" ")
        ),
        format!("array([[{}],\n       [{}]], dtype=float32)\n", a.join(", "), b.join(", ")),
        format!("[[np.float64({})], [{}]]\n", a.join("), np.float64("), b.join(", ")),
        format!("x = [{}; {}];\n", a.join(" "), b.join(" ")),
        format!("x = [\n{}\n{}\n];\n", a.join(" "), b.join(" ")),
        format!("x =\n\n   {}\n   {}\n\n", a.join("   "), b.join("   ")),
        format!("value\n{}\n{}\n", a.join("\n"), b.join("\n")),
        format!("{}\n{}\n", a.join("\n"), b.join("\n")).replace('.', ","),
    ]);
    texts
}

#[test]
fn llrs_give_the_same_result_however_they_were_saved() {
    let spelt = |spell: fn(&f32) -> String| LLRS.map(|row| row.iter().map(spell).collect());
    let mut texts = layouts(spelt(|llr| format!("{llr:.2}")));
    let plain = texts[0].clone();
    texts.extend([
        layouts(spelt(|llr| format!("{llr:+.3E}").replace('E', "E+0").replace("+0-", "-0")))[0].clone(),
        plain.replace("10.00", "Inf").replace("-4.00", "-inf"),
        plain.replace("10.00", "1.0D+38").replace('-', "−"),
    ]);
    assert_all(DECODE, &texts, MESSAGES);
}

#[test]
fn bits_give_the_same_result_however_they_were_saved() {
    let rows = |zero: &str, one: &str| {
        [[zero, zero, zero, one], [zero, one, zero, zero]].map(|row| row.map(String::from).into())
    };
    let mut texts = [layouts(rows("0", "1")), layouts(rows("0.0", "1.0"))].concat();
    texts.extend(["0001\n0100\n", "00 01\n01 00\n", "False False False True\nfalse TRUE 0.0e0 0\n"].map(String::from));
    assert_all(ENCODE, &texts, CODEWORDS);
}

#[test]
fn code_files_survive_editing() {
    let folder = Folder::new();
    folder.write("in.f32", raw_llrs());
    let edited = format!("My code\n{}\n", CODE.replace(", ", ",\n\t").replace("4]}", "4,], // the frozen set\n}"));
    for bytes in [CODE, &edited].into_iter().flat_map(encodings) {
        folder.write("code.json", bytes);
        assert_eq!(folder.run("decode --code code.json in.f32 - --output-format txt"), MESSAGES);
    }
    folder.write("code.json", edited.replace("\"depth\": 1", "\"depth\": one"));
    folder.fails("decode --code code.json in.f32 out.txt", &["code.json", "line 4"]);
}

#[test]
fn what_is_damaged_or_ambiguous_is_refused_with_file_line_and_cause() {
    let folder = Folder::new();
    let row = "1 2 3 4 5 6 7 8\n";
    let cases: [(&str, String, [&str; 2]); 18] = [
        (DECODE, format!("{row}1 2 3\n"), ["line 2", "3 value(s), but a frame has 8"]),
        (DECODE, format!("l.5 2 3 4 5 6 7 8\n{row}"), ["line 1", "\"l.5\" is not a number"]),
        (DECODE, format!("{row}the end\n"), ["line 2", "not a number"]),
        (DECODE, format!("{row}{row}{row}1 2 3 4 5 NaN 7 8\n"), ["line 4", "position 5 of frame 3"]),
        (DECODE, "1,2,,4,5,6,7,8\n".into(), ["line 1", "7 value(s)"]),
        (DECODE, "1.234;2,5;1;1;1;1;1;1\n".into(), ["line 1", "decimal mark"]),
        (DECODE, format!("0 1 2 3 4 5 6 7\n{row}"), ["line 1", "column numbers"]),
        (DECODE, format!("9 {row}"), ["line 1", "row numbers"]),
        (DECODE, format!("[9 {row}"), ["line 1", "9 value(s)"]),
        (DECODE, "1\n2\n3\n".into(), ["line 3", "3 values into a frame of 8"]),
        (DECODE, "[[1 2 3 ... 6 7 8]]\n".into(), ["line 1", "not printed"]),
        (DECODE, format!("[\n{}]\n", "1 2\n".repeat(8)), ["line 6", "more than the 8"]),
        (DECODE, format!("x =\n Columns 1 through 4\n{row}"), ["line 2", "writematrix"]),
        (DECODE, format!("#DIV/0!,2,3,4,5,6,7,8\n{row}"), ["line 1", "\"#DIV/0!\" is not a number"]),
        (DECODE, "1,(2.5),3,4,5,6,7,8\n".into(), ["line 1", "minus sign"]),
        (DECODE, "1;(2,5);3;4;5;6;7;8\n".into(), ["line 1", "minus sign"]),
        (ENCODE, "0 1 2 1\n".into(), ["line 1", "is 2, not 0 or 1"]),
        (ENCODE, "0001\n101\n".into(), ["line 2", "3 value(s)"]),
    ];
    for (command, text, [line, cause]) in cases {
        folder.write("in.txt", text);
        folder.fails(command, &["in.txt", line, cause]);
    }
}

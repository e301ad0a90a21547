//! The flags for 5G, PAC codes and designs for lists.

use crate::common::*;

#[test]
fn a_code_of_5g_is_given_by_flags_or_by_its_file() {
    let folder = Folder::new();
    let flags = "--nr uci -K 12 -N 32";
    folder.write("message.txt", "001011100001\n");
    folder.run(&format!("construct {flags} -o nr.json"));
    for code in [flags, "--code nr.json"] {
        folder.run(&format!("encode {code} message.txt sent.txt"));
        assert_eq!(folder.text("sent.txt").replace(' ', ""), "10100001111011000000000101001111\n");
        folder.write("llrs.txt", folder.text("sent.txt").replace('1', "-2.5").replace('0', "2.5"));
        folder.run(&format!("decode {code} --list 8 llrs.txt out.txt --crc-status ok.txt"));
        assert_eq!(
            (folder.text("out.txt").replace(' ', ""), folder.text("ok.txt")),
            ("001011100001\n".into(), "1\n".into())
        );
    }
    assert!(folder.run("simulate --nr dci -K 40 -N 216 --rnti 0x4601 --max-frames 64").contains("RNTI 0x4601"));
    assert!(folder.run("bench --nr bch --seconds 0 --batch 3").contains("5G bch (864,32)"));
}

#[test]
fn only_codes_that_need_it_get_format_2() {
    let folder = Folder::new();
    for (flags, format, field) in [
        ("--method reed-muller", 1, "frozen"),
        ("--for-list 8", 2, "parity"),
        ("--convolution 0o1001", 2, "convolution"),
        ("--convolution 133 --crc crc6", 2, "convolution"),
    ] {
        folder.run(&format!("construct -N 64 --design-frames 256 {flags} -o c.json"));
        assert!(folder.json("c.json")["format"] == format && !folder.json("c.json")[field].is_null(), "{flags}");
        folder.run("simulate --code c.json --list 4 --points 2 --max-frames 200 --json r.json --overwrite");
        assert_eq!(folder.json("r.json")["code"], folder.json("c.json"));
    }
}

#[test]
fn flags_that_do_not_fit_are_refused() {
    let folder = Folder::new();
    for (flags, cause) in [
        ("--nr uci -K 5 -N 64", "12 to 1706"),
        ("--nr uci -K 20", "needs -K"),
        ("--nr uci -K 20 -N 64 -d 1", "--depth"),
        ("--nr uci -K 20 -N 64 --crc crc6", "--crc"),
        ("--nr uci -K 20 -N 64 --rnti 7", "only dci"),
        ("--nr dci -K 20 -N 108 --rnti 65536", "65535"),
        ("--rnti 7", "--nr"),
        ("--convolution 19", "octal"),
        ("--convolution 1011011", "looks binary"),
        ("--convolution 133 --for-list 8", "--for-list"),
        ("--for-list 0", "list size 0"),
    ] {
        folder.fails(&format!("construct {flags} -o c.json"), &[cause]);
    }
    folder.fails("simulate --code code.json --nr bch", &["--nr"]);
    folder.fails("simulate --code code.json --convolution 133", &["--convolution"]);
    folder.fails("encode --code code.json -K 4 in.txt out.txt", &["--dimension"]);
}

#[test]
fn study_draws_the_rivals_with_the_normal_approximation() {
    let folder = Folder::new();
    folder.run("study -o out --effort 0.0001 --rivals");
    let data = folder.text("out/rivals.csv");
    assert!(data.lines().count() == 1 + 3 * 11 && folder.text("out/rivals.svg").contains("codewords/s"));
    // It is a little below the random-coding bound, which for (128,64) at 3 dB is 1e-4.
    let row: Vec<&str> = data
        .lines()
        .map(|line| line.split(',').collect::<Vec<_>>())
        .find(|row| row[4] == "3" && row[0] == "\"5G\"")
        .unwrap();
    assert!((0.5e-4..1e-4).contains(&row[5].parse::<f64>().unwrap()), "{row:?}");
}

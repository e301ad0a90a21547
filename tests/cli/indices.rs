//! Frozen sets and reliability orders.

use crate::common::*;

fn assert_gives_the_known_code(flag: &str, name: &str, files: impl IntoIterator<Item = Vec<u8>>) {
    let folder = Folder::new();
    for contents in files {
        folder.write(name, &contents);
        folder.run(&format!("construct -d 1 -N 8 -K 4 {flag} {name} -o out.json"));
        assert_eq!(
            folder.json("out.json")["frozen"],
            serde_json::json!([0, 1, 2, 4]),
            "{}",
            String::from_utf8_lossy(&contents)
        );
    }
}

#[test]
fn frozen_sets_are_read_however_they_were_saved() {
    let texts = [
        "0 1 2 4\n",
        "4,2,1,0,\n",
        "frozen\n0\n1\n\n2 # two\n4\n",
        "0;1\t2.0 4.000e+00\n",
        "0,0;1,0;2,0;4,0\n",
        "frozen = [0, 1, 2, 4];\n",
        "{0, 1, 2, 4}\n",
        "array([0, 1, 2, 4])\n",
        "1 1 1 0 1 0 0 0\n",
        "11101000\n",
        "[ True  True  True False  True False False False]\n",
    ];
    assert_gives_the_known_code("--frozen", "set.txt", texts.into_iter().flat_map(encodings));
    let arrays = [
        npy("<i8", false, "4,", [0i64, 1, 2, 4].into_iter().flat_map(i64::to_le_bytes)),
        npy("|b1", false, "8,", [1, 1, 1, 0, 1, 0, 0, 0]),
    ];
    assert_gives_the_known_code("--frozen", "set.npy", arrays);
}

#[test]
fn orders_are_read_plain_or_as_pc_and_a_longer_one_serves() {
    let pc = ["8\nawgn\n0.5\n7 6 5 3 4 2 1 0\n", "My order\n16\nawgn\n*\n15 14 13 11 7 12 10 9 6 5 3 8 4 2 1 0 \n"];
    assert_gives_the_known_code("--reliability", "order.pc", pc.into_iter().flat_map(encodings));
    let plain = ["7 6 5 3 4 2 1 0\n", "input\n7\n6\n5\n3\n4\n2\n1\n0\n", "[7, 6, 5, 3, 4, 2, 1, 0]\n", pc[0]];
    assert_gives_the_known_code("--reliability", "order.txt", plain.into_iter().flat_map(encodings));
}

#[test]
fn a_written_order_gives_the_same_code_back() {
    let folder = Folder::new();
    folder.run("construct -b 3 -N 70 -K 35 --design 0 --seed 4 -o a.json --write-reliability order.pc");
    assert!(folder.text("order.pc").starts_with("81\nawgn\n1.000000\n"));
    folder.run("construct -b 3 -N 70 -K 35 --reliability order.pc -o b.json");
    assert_eq!(folder.json("a.json")["frozen"], folder.json("b.json")["frozen"]);
    assert_eq!(folder.json("a.json")["design"]["seed"], 4);
}

#[test]
fn a_bad_list_is_refused_with_file_line_and_cause() {
    let folder = Folder::new();
    for (flag, name, text, causes) in [
        ("--reliability", "a.pc", "awgn\n0.5\n7 6 5 3 4 2 1 0\n", ["line 1", "N alone"]),
        ("--reliability", "a.pc", "7 6 5 3 4 2 1 0\n", ["line 1", "three lines"]),
        ("--reliability", "a.pc", "8\nawgn\n7 6 5 3 4 2 1 0\n", ["line 3", "noise level"]),
        ("--reliability", "a.pc", "8\nawgn\n*\n7 6 5 3 4 2 1\n", ["line 1", "7 are listed"]),
        ("--reliability", "a.txt", "8 7 6 4\n5 3 2 1\n", ["line 1", "MATLAB"]),
        ("--reliability", "a.txt", "3 2 1 0\n", ["4 inputs", "N = 8"]),
        ("--frozen", "a.txt", "0\n1\n2\n1\n", ["line 4", "twice, first at line 2"]),
        ("--frozen", "a.txt", "1 2 3\n8\n", ["line 2", "MATLAB"]),
        ("--frozen", "a.txt", "0 1\n2.5 4\n", ["line 2", "2.5 is not an index"]),
        ("--frozen", "a.txt", "0 1 2\n", ["5 message bits", "-K is 4"]),
        ("--frozen", "a.txt", "", ["no inputs", "-K"]),
    ] {
        folder.write(name, text);
        folder.fails(&format!("construct -d 1 -N 8 -K 4 {flag} {name} -o out.json"), &[name, causes[0], causes[1]]);
    }
}

#[test]
fn a_remark_gets_the_same_answer_on_the_first_line_as_on_the_second() {
    let folder = Folder::new();
    for (command, first, second, word) in [
        ("construct -d 1 -N 8 --information in.txt -o", "3 weakest\n5\n6\n7\n", "3\n5 weakest\n6\n7\n", "weakest"),
        ("construct -d 1 -N 8 --frozen in.txt -o", "1 worst\n1\n1\n0\n1\n0\n0\n0\n", "1\n1 worst\n", "worst"),
        ("construct -d 1 -N 8 --reliability in.txt -o", "7 best\n6\n5\n3\n4\n2\n1\n0\n", "7\n6 best\n", "best"),
        ("encode --code code.json in.txt", "1011 first\n0100\n", "1011\n0100 first\n", "first"),
        ("encode --code code.json in.txt", "first 1011\n0100\n", "1011\nfirst 0100\n", "first"),
        ("encode --code code.json in.txt", "1 0 1 1 is the first of them\n0100\n", "1011\n0 1 0 0 is next\n", "is"),
        ("decode --code code.json in.txt", "2.5 strong\n1\n-1\n", "2.5\n1 strong\n", "strong"),
    ] {
        for (text, line) in [(first, "line 1"), (second, "line 2")] {
            folder.write("in.txt", text);
            folder.fails(&format!("{command} out.txt"), &[line, &format!("{word:?} is not a"), "put # before it"]);
        }
    }
    folder.write("in.txt", "weakest 3\n5\n6\n7\n");
    assert!(
        folder.warnings("construct -d 1 -N 8 --information in.txt -o out.json").contains("its 3 is not in the set")
    );
}

#[test]
fn punctuation_does_not_hide_the_data_of_a_first_line() {
    let folder = Folder::new();
    for text in ["1011: first\n0100\n", "1011. first\n0100\n", "msg=1011\n0100\n"] {
        folder.write("in.txt", text);
        folder.fails("encode --code code.json in.txt out.txt", &["line 1"]);
    }
    let construct = "construct -d 1 -N 8 --information in.txt -o out.json";
    folder.write("in.txt", "3: weakest\n5\n6\n7\n");
    folder.fails(construct, &["line 1", "not an index"]);
    for (text, lost) in [
        ("info = 3\n5\n6\n7\n", "its 3 is not in the set"),
        ("the weakest 3 5\n6\n7\n", "its 3 is not in the set, nor is its 5"),
        ("first set = 3 5\nthe rest\n6\n7\n", "line 1 is skipped as a title, so its 3"),
    ] {
        folder.write("in.txt", text);
        assert!(folder.warnings(construct).contains(lost), "{text}");
    }
    folder.write("in.txt", "N = 8, K = 4\n3\n5\n6\n7\n");
    assert_eq!(folder.warnings(construct), "");
}

#[test]
fn a_title_may_start_with_a_number_that_cannot_be_data() {
    let sets = ["2026 design\n0 1 2 4\n", "4 frozen inputs\n0 1 2 4\n", "3 dB\n1 1 1 0 1 0 0 0\n"];
    assert_gives_the_known_code("--frozen", "set.txt", sets.map(Vec::from));
    assert_gives_the_known_code("--reliability", "order.txt", ["3 dB design\n7 6 5 3 4 2 1 0\n".into()]);
    let folder = Folder::new();
    folder.write("in.txt", format!("1 short run\nbit 0,bit 1,bit 2,bit 3\n{MESSAGES}"));
    assert_eq!(folder.run("encode --code code.json in.txt - --output-format txt"), CODEWORDS);
}

#[test]
fn a_profile_is_read_in_hexadecimal() {
    let folder = Folder::new();
    for (flag, text) in [("--information", "0x0117"), ("--information", "profile\n0X0117\n"), ("--frozen", "0xfeE8")] {
        folder.write("set.txt", text);
        assert_eq!(folder.warnings(&format!("construct -d 1 -N 16 {flag} set.txt -o out.json")), "");
        assert_eq!(folder.json("out.json")["frozen"], serde_json::json!([0, 1, 2, 3, 4, 5, 6, 8, 9, 10, 12]));
    }
    for (text, cause) in [
        ("0117", "put 0x before it"),
        ("0001", "put 0x before it"),
        ("177F", "put 0x before it"),
        ("1E07", "put 0x before it"),
        ("FEE8", "put 0x before it"),
        ("0x117", "4 hexadecimal digits"),
        ("0x7 0xB", "indices are decimal"),
    ] {
        folder.write("set.txt", text);
        folder.fails("construct -d 1 -N 16 --information set.txt -o out.json", &["line 1", cause]);
    }
    folder.write("set.txt", "0x017");
    folder.fails("construct -b 3 -N 9 --information set.txt -o out.json", &["list them"]);
}

#[test]
fn tables_of_rank_and_index_are_read() {
    // All say 0 1 2 4 3 5 7 6 or 0 2 4 1 3 5 6 7, least reliable first. The second is not its own inverse.
    let tables = [
        "W Q W Q\n0 0 4 3\n1 2 5 5\n2 4 6 6\n3 1 7 7\n",
        "0 0 1 2\n2 4 3 1\n4 3 5 5\n6 6 7 7\n",
        "index,rank\n0,0\n1,3\n2,1\n3,4\n4,2\n5,5\n6,6\n7,7\n",
        "\"input\";\"Rank\"\n7;7\n0;0\n2;1\n4;2\n1;3\n3;4\n5;5\n6;6\n",
        "rank\tindex\n8\t7\n7\t6\n6\t5\n5\t3\n4\t1\n3\t4\n2\t2\n1\t0\n",
        "0 0\n2 1\n4 2\n1 3\n3 4\n5 5\n6 6\n7 7\n",
        ",0\n0,0\n1,2\n2,4\n3,1\n4,3\n5,5\n6,7\n7,6\n",
        "0 1 2 3 4 5 6 7\n0 2 4 1 3 5 6 7\n",
    ];
    let folder = Folder::new();
    for table in tables {
        folder.write("table.csv", table);
        folder.run("construct -d 1 -N 8 -K 6 --least-reliable-first --reliability table.csv -o out.json");
        assert_eq!(folder.json("out.json")["frozen"], serde_json::json!([0, 2]), "{table}");
    }
}

#[test]
fn any_other_table_is_refused_by_its_layout() {
    let folder = Folder::new();
    for (flag, text, cause) in [
        ("--reliability", "7 best\n6 good\n5 good\n", "column of notes"),
        ("--reliability", "7 0.99\n6 0.9\n5 0.8\n3 0.7\n", "4 rows and 2 columns"),
        ("--reliability", "0 7 9\n1 6 8\n2 5 6\n3 3 5\n", "4 rows and 3 columns"),
        ("--reliability", "7 6 5 3 4 2 1 0\n7 6 5 4 3 2 1 0\n", "2 rows and 8 columns"),
        ("--reliability", "1 0 0 0\n1 1 0 0\n1 0 1 0\n1 1 1 1\n", "matrix of 4 rows and 4 columns"),
        ("--frozen", "1 0 0 0\n1 1 0 0\n1 0 1 0\n1 1 1 1\n", "matrix of 4 rows and 4 columns"),
        ("--information", "0,5\n1,6\n2,7\n", "first column numbers the rows"),
    ] {
        folder.write("table.txt", text);
        folder.fails(&format!("construct -d 1 -N 8 {flag} table.txt -o out.json"), &["table.txt", cause]);
    }
}

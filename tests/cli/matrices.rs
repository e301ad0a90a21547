//! Matrices in and out, and distances.

use crate::common::{Folder, encodings, npy};

const HAMMING: &str = "1 0 1 0 1 0 1\n0 1 1 0 0 1 1\n0 0 0 1 1 1 1\n";
const ALIST: &str =
    "7 3\n3 4\n1 1 2 1 2 2 3\n4 4 4\n1 0 0\n2 0 0\n1 2 0\n3 0 0\n1 3 0\n2 3 0\n1 2 3\n1 3 5 7\n2 3 6 7\n4 5 6 7\n";

/// The code file of the matrix with this name and these contents.
fn code_of(folder: &Folder, name: &str, contents: impl AsRef<[u8]>) -> String {
    folder.write(name, contents);
    folder.run(&format!("construct -d 1 --parity-check {name} -o -"))
}

#[test]
fn the_matrices_of_a_small_code_are_the_known_ones() {
    let folder = Folder::new();
    folder.write("frozen.txt", "0");
    folder.run("construct -d 1 -N 4 --frozen frozen.txt --write-generator g.csv --write-parity-check h.alist");
    assert_eq!(folder.text("g.csv"), "1,1,0,0\n1,0,1,0\n1,1,1,1\n");
    assert_eq!(folder.text("h.alist"), "4 1\n1 4\n1 1 1 1\n4\n1\n1\n1\n1\n1 2 3 4\n");
    assert_eq!(folder.run("construct -d 1 -N 4 --frozen frozen.txt --write-parity-check -"), "1 1 1 1\n");
    assert!(folder.run("construct --code code.json --write-generator -").ends_with("\n1 1 1 1 1 1 1 1\n"));
    folder.fails("construct --code code.json --write-reliability order.pc", &["--code"]);
}

#[test]
fn each_format_gives_back_the_codewords() {
    let folder = Folder::new();
    for code in ["-N 70 -K 30 --crc crc6 --design-frames 64", "--nr uci -K 12 -N 77", "-N 9 -K 9 --design-frames 64"] {
        // A parity-check matrix is made in one form for each set of codewords.
        let expected = folder.run(&format!("construct {code} --write-parity-check -"));
        for name in
            ["h.txt", "h.tsv", "h.npy", "h.mat", "h.alist"].into_iter().skip(2 * usize::from(expected.is_empty()))
        {
            folder.run(&format!("construct {code} --write-parity-check {name}"));
            assert_eq!(folder.run(&format!("construct --parity-check {name} --write-parity-check -")), expected);
        }
    }
}

#[test]
fn a_matrix_is_read_as_people_save_it() {
    let folder = Folder::new();
    let expected = code_of(&folder, "h.txt", HAMMING);
    let texts = [
        "Hamming code\n1010101\n0110011\n0001111\n1100110\n",
        "H = [1 0 1 0 1 0 1; 0 1 1 0 0 1 1\n 0 0 0 1 1 1 1];",
        "array([[1, 0, 1, 0,\n 1, 0, 1], [0, 1, 1, 0, 0, 1, 1],\n [0, 0, 0, 1, 1, 1, 1]], dtype=uint8)",
        "['1010101', '0110011', '0001111']",
        "((1, 0, 1, 0, 1, 0, 1), (0, 1, 1, 0, 0, 1, 1), (0, 0, 0, 1, 1, 1, 1))",
        "[1 0 1 0 1 0 1]\n[0 1 1 0 0 1 1]\n[0 0 0 1 1 1 1]",
        &HAMMING.replace(' ', ";"),
        &HAMMING.replace(' ', ",0;"),
        &HAMMING.replace(' ', ".000000e+00,"),
    ];
    for contents in texts.map(Vec::from).into_iter().chain(encodings(HAMMING)) {
        assert_eq!(code_of(&folder, "h.csv", contents), expected);
    }
    for contents in encodings(ALIST).into_iter().chain([ALIST.replace(" 0", "").into()]) {
        assert_eq!(code_of(&folder, "h.alist", contents), expected);
    }
    let by_columns = (1..8).flat_map(|column| [0, 1, 2].map(|row| f64::from(column >> row & 1)));
    assert_eq!(code_of(&folder, "h.npy", npy("<f8", true, "3, 7", by_columns.flat_map(f64::to_le_bytes))), expected);
    // Octave wrote these: the matrix as it is, as a sparse one, and as a sparse logical one.
    folder.write("h.mat", include_bytes!("../samples/matlab/hamming.mat"));
    for variable in ["H", "S", "L"] {
        assert_eq!(folder.run(&format!("construct -d 1 --parity-check h.mat --variable {variable} -o -")), expected);
    }
}

#[test]
fn a_bad_matrix_gets_its_cause() {
    let folder = Folder::new();
    let refused = |name: &str, contents: &[u8], causes: &[&str]| {
        folder.write(name, contents);
        folder.fails(&format!("construct --parity-check {name} -o out.json"), &[&[name], causes].concat());
    };
    refused("h.txt", b"1 0 1\n1 1\n", &["line 2", "ragged"]);
    refused("h.txt", b"1 0 1\n1 2 0\n", &["not binary", "row 2, column 2"]);
    refused("h.txt", b"1 x\n1 1\n", &["line 1", "not binary"]);
    refused("h.txt", b"[[1 0 1]\n [1 1 0]", &["cut short"]);
    refused("h.txt", b"H = 10101\n01100\n", &["line 1", "not binary"]);
    refused("h.txt", b"O1101\n01100\n", &["line 1", "not binary"]);
    refused("h.csv", b"1,,1\n,1,1\n", &["cell 2 is empty"]);
    refused("h.csv", b",a,b\n0,1,1\n", &["line 1"]);
    refused("h.txt", b"H = [1 1 1];\nG = [1 1 0];\n", &["second variable"]);
    refused("h.txt", b"[1 1\n 0 1]\n[1 0\n 0 1]\n", &["rows that wrap"]);
    refused("h.txt", b"", &["no matrix"]);
    refused("h.txt", ALIST.as_bytes(), &[".alist"]);
    refused("h.txt", b"1 0\n0 1\n1 1\n", &["transposed"]);
    refused("h.txt", "1".repeat(4097).as_bytes(), &["limit of 4096 columns"]);
    refused("h.txt", "1 1\n".repeat(16385).as_bytes(), &["limit of 16384 rows"]);
    refused("h.npy", &npy("|u1", false, "2, 2", [1, 0, 3, 1]), &["not binary", "row 2, column 1"]);
    refused("h.npy", &npy("|u1", false, "1, 1, 2", [1, 0]), &["two axes"]);
    refused("h.alist", b"4000000000 4000000000\n", &["limit"]);
    refused("h.alist", &ALIST.as_bytes()[..ALIST.len() - 3], &["cut short", "row 3"]);
    refused("h.alist", ALIST.replace("1 3 5 7", "1 3 5 6").as_bytes(), &["contradicts", "row 1"]);
    refused("h.alist", ALIST.replace("1 2 3\n", "1 2 4\n").as_bytes(), &["column 7 lists 4"]);
    folder.write("h.txt", HAMMING);
    folder.fails("construct --parity-check h.txt -N 8 -o out.json", &["7 columns", "-N is 8"]);
    folder.fails("construct --parity-check h.txt -K 3 -o out.json", &["4 message bits"]);
    folder.fails("construct --parity-check h.txt --crc crc6 -o out.json", &["--crc"]);
    folder.fails("construct --parity-check h.txt --write-generator h.txt", &["same file"]);
    folder.fails("construct --parity-check h.txt --write-generator g.xlsx", &[".alist"]);
    folder.fails("construct --nr dci -K 20 -N 108 -o out.json --write-generator g.txt", &["affine"]);
    assert!(!folder.path("out.json").exists() && folder.has_no_temporary_file());
}

#[test]
fn a_matrix_for_another_circuit_gets_a_warning() {
    let folder = Folder::new();
    folder.run("construct -d 1 -N 128 --design-frames 1024 --write-parity-check h.npy");
    assert_eq!(folder.warnings("construct -d 1 --parity-check h.npy -o c.json"), "");
    assert!(folder.warnings("construct -b 3 --parity-check h.npy -o c.json").contains("long list"));
    assert!(folder.warnings("analyze --code c.json").contains("long list"));
}

#[test]
fn analyze_gives_the_distance_or_what_it_knows_in_time() {
    let folder = Folder::new();
    folder.run("analyze --code code.json --distance --json d.json");
    let found = folder.json("d.json");
    assert_eq!([&found["distance"], &found["multiplicity"]], [4, 14]);
    assert_eq!(found["exact"], true);
    assert!(folder.run("analyze --code code.json --distance").contains("14 (exact)"));

    folder.run("construct -d 1 -N 512 --method reed-muller --design-frames 64 -o long.json");
    assert!(folder.run("analyze --code long.json --distance --max-seconds 0.1 --json d.json").contains("a bound"));
    assert_eq!(folder.json("d.json")["exact"], false);
    folder.fails("analyze --distance", &["--code"]);
    folder.fails("analyze --code code.json -N 8", &["--length"]);
    folder.fails("analyze --code code.json --distance --max-seconds 0", &["above 0"]);
}

#[cfg(target_os = "linux")]
#[test]
fn an_interrupted_search_writes_what_it_knows() {
    let folder = Folder::new();
    folder.run("construct -d 1 -N 512 --method reed-muller --design-frames 64 -o long.json");
    let output = folder.shell(
        "timeout --foreground --preserve-status -s TERM 2 convpolar analyze --code long.json --distance --json d.json",
    );
    assert_eq!(output.status.code(), Some(130));
    assert_eq!(folder.json("d.json")["exact"], false);
}

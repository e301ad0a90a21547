//! Pipes, full disks, outputs that are inputs, and limits under a memory cap.

use crate::common::*;

fn with_llrs(frames: usize) -> Folder {
    let folder = Folder::new();
    folder.write("in.f32", raw_llrs().repeat(frames / 2));
    folder
}

#[test]
fn pipes_work_both_ways() {
    let script = "convpolar decode --code code.json - - --input-format f32 --output-format npy < in.f32 |
                  convpolar encode --code code.json - - --input-format npy --output-format txt";
    assert_eq!(succeeded(with_llrs(2).shell(script)), CODEWORDS);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = with_llrs(100_000);
    for command in [
        "decode --code code.json in.f32 - --output-format txt",
        "simulate --code code.json --points -9:0.001:0 --frame-errors 1",
    ] {
        let output = folder.shell(&format!("set -o pipefail; convpolar {command} | head -c 1"));
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    }
}

#[test]
fn a_full_disk_loses_nothing() {
    let folder = with_llrs(100_000);
    folder.fails("decode --code code.json in.f32 /dev/full --output-format u8", &["No space left"]);
    folder.write("out.txt", "earlier");
    // A limit on file size makes writes fail midway, as a full disk does.
    failed(
        folder.shell("trap '' XFSZ; ulimit -f 64; convpolar decode --code code.json in.f32 out.txt"),
        &["out.txt", "too large"],
    );
    assert!(folder.text("out.txt") == "earlier" && folder.has_no_temporary_file());
}

#[test]
fn an_output_that_is_an_input_is_refused_under_any_name() {
    let folder = with_llrs(2);
    succeeded(folder.shell("ln -s in.f32 soft.f32; ln in.f32 hard.f32"));
    for output in ["in.f32", "./in.f32", "soft.f32", "hard.f32", "code.json --output-format txt"] {
        folder.fails(&format!("decode --code code.json in.f32 {output}"), &["same file"]);
    }
    failed(folder.shell("convpolar decode --code code.json - in.f32 --input-format f32 < in.f32"), &["same file"]);
    failed(folder.shell("convpolar decode --code code.json in.f32 - --output-format u8 >> in.f32"), &["same file"]);
    folder.fails("simulate --code code.json --json r.txt --csv r.txt", &["same file"]);
    assert_eq!((std::fs::read(folder.path("in.f32")).unwrap(), folder.text("code.json")), (raw_llrs(), CODE.into()));
}

#[test]
fn replacing_a_file_keeps_its_link_and_permissions() {
    let script = "echo old > real.txt; chmod 640 real.txt; ln -s real.txt link.txt
                  convpolar decode --code code.json in.f32 link.txt; stat -c %a real.txt; cat real.txt";
    assert_eq!(succeeded(with_llrs(2).shell(script)), format!("640\n{MESSAGES}"));
}

#[test]
fn limits_are_refused_under_a_memory_cap() {
    let folder = Folder::new();
    folder.write("huge.npy", npy("<f4", false, "34359738368, 8", raw_llrs()));
    folder.write("columns.npy", npy("<f4", true, "34359738368, 8", raw_llrs()));
    for (command, cause) in [
        ("convpolar construct -N 1099511627776 -o x.json", "1048576"),
        ("convpolar construct -d 200 -o x.json", "limit of 4"),
        ("convpolar simulate -b 3 -N 531441 --boundary periodic --kernel 111,101,011", "limit of 12"),
        ("convpolar simulate -d 4 -N 1048576 --list 64", "memory limit"),
        ("convpolar bench --list 5000", "limit of 4096"),
        ("convpolar decode --code code.json huge.npy x.txt", "1099511627776 bytes"),
        ("cat huge.npy | convpolar decode --code code.json - x.txt --input-format npy", "1099511627776 bytes"),
        ("cat columns.npy | convpolar decode --code code.json - x.txt --input-format npy", "limit"),
        (
            "head -c 100000000 /dev/zero | tr '\\0' 1 | convpolar decode --code code.json - x.txt --input-format txt",
            "line 1 is longer",
        ),
    ] {
        failed(folder.shell(&format!("ulimit -v 1000000; {command}")), &[cause]);
    }
}

#[test]
fn a_stream_far_larger_than_the_memory_cap_decodes() {
    let decode = "convpolar decode --code code.json --threads 1 --precision i8 - - --output-format u8";
    for (source, format, frames) in
        [("head -c 200000000 /dev/zero", "i8", 25_000_000), ("yes 2 2 2 2 2 2 2 2 | head -n 2000000", "txt", 2_000_000)]
    {
        let bytes = succeeded(
            Folder::new().shell(&format!("{source} | (ulimit -d 30000; {decode} --input-format {format}) | wc -c")),
        );
        assert_eq!(bytes.trim().parse(), Ok(4 * frames));
    }
}

//! Modulations, the curves that plots compute, and DCI for any RNTI.

use crate::common::Folder;

#[test]
fn a_modulation_reaches_the_design_the_results_and_the_plot() {
    let folder = Folder::new();
    let run = "simulate -N 64 --design-frames 256 --max-frames 2000 --modulation 16qam --json qam.json";
    let printed = folder.run(&format!("{run} --interleave"));
    assert!(
        printed.contains("for awgn with interleaved 16qam at") && printed.contains("channel  awgn with interleaved")
    );
    let report = folder.json("qam.json");
    assert!(report["modulation"] == "16qam" && report["code"]["design"]["interleave"] == true);
    assert!(report["points"][0]["point"].as_f64() > Some(4.0));
    folder.fails(run, &["other settings"]);

    folder.run("simulate --code code.json --points 2,4 --json bpsk.json");
    let warnings = folder.warnings("plot bpsk.json qam.json --normal-approximation --union-bound=30 -o p.svg");
    assert!(warnings.contains("16qam has no union bound") && warnings.lines().count() == 1);
    let plot = folder.text("p.svg");
    assert!(plot.contains("normal approximation (64,32), awgn with interleaved 16qam"));
    assert!(plot.contains("union bound, 14 of weight 4"));
    folder.run("simulate --code code.json --points 2,4 --list 2 --json list.json");
    folder.run("plot bpsk.json list.json --union-bound -o both.svg");
    assert_eq!(folder.text("both.svg").matches("union bound").count(), 1);

    assert!(folder.run("bench --code code.json --modulation 64qam --seconds 0").contains("awgn with 64qam"));
    folder.fails("simulate --channel bsc --modulation qpsk", &["awgn or rayleigh"]);
    folder.fails("simulate --modulation 8psk", &["256qam"]);
    folder.fails("plot bpsk.json --union-bound --rate ber -o p.svg", &["--rate fer"]);
}

#[test]
fn each_frame_gets_its_rnti_and_an_empty_one_is_not_trusted() {
    let folder = Folder::new();
    let sizes = "--nr dci -K 8 -N 108";
    folder.write("message.txt", "1 0 1 1 0 0 1 0\n");
    let llrs_for = |rnti: u16| {
        let codeword = folder.run(&format!("encode {sizes} --rnti {rnti} message.txt - --output-format txt"));
        codeword.replace('1', "-4.5").replace('0', "4.5")
    };
    folder.write("llrs.txt", llrs_for(17921) + &llrs_for(65535) + &"0.0 ".repeat(108));
    let decode = format!("decode {sizes} --list 8 llrs.txt out.txt --find-rnti");
    folder.run(&format!("{decode} rnti.txt --crc-status trusted.txt"));
    assert!(folder.text("rnti.txt").starts_with("17921\n65535\n"));
    assert!(folder.text("out.txt").starts_with(&folder.text("message.txt").repeat(2)));
    assert_eq!(folder.text("trusted.txt"), "1\n1\n0\n");

    folder.run(&format!("{decode} rnti.npy"));
    let array = std::fs::read(folder.path("rnti.npy")).unwrap();
    assert!(String::from_utf8_lossy(&array).contains("'<u2'") && array[256..260] == [0x01, 0x46, 0xFF, 0xFF]);
    folder.fails(&format!("{decode} rnti.i16"), &["65535"]);
    folder.fails(&format!("{decode} rnti.txt --rnti 5"), &["--rnti"]);
    folder.fails("decode --code code.json llrs.txt out.txt --find-rnti rnti.txt", &["dci"]);
}

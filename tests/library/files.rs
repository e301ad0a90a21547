//! Code files and result files. The samples were written by released versions and never change.

use convpolar::{Boundary, Channel, Code, Decoder, Error, Report, Simulation, Stop};
use proptest::prelude::*;

use crate::common::*;

#[test]
fn code_files_of_format_1_open_whole() {
    let minimal =
        Code::from_json(r#"{"format": 1, "breadth": 2, "depth": 2, "steps": 3, "frozen": [0, 1, 2, 4]}"#).unwrap();
    assert_eq!((minimal.to_string(), minimal.circuit().boundary()), ("CP(2,2) (8,4)".into(), Boundary::Open));

    let text = include_str!("../samples/code-1.json");
    let code = Code::from_json(text).unwrap();
    assert_eq!(code.to_string(), "CP(3,2) kernel 100,110,101 (24,8) crc6 systematic");
    assert_eq!(code.to_json(), text.trim_end());
    let codeword: String = encode(&code, &[1, 0, 1, 1, 0, 0, 1, 0], 1).iter().map(u8::to_string).collect();
    assert_eq!(codeword, "111100100110110010011110");
}

#[test]
fn code_files_of_format_2_open_whole() {
    for (text, summary, codeword) in [
        (
            include_str!("../samples/code-2-parity.json"),
            "CP(2,2) (32,12) with 7 parity inputs",
            "10110000100011010101011011110010",
        ),
        (
            include_str!("../samples/code-2-pac.json"),
            "CP(2,1) (32,12) crc6 PAC 133",
            "10110111001010001111010110010101",
        ),
        (
            include_str!("../samples/code-2-nr.json"),
            "5G dci (54,12) RNTI 0x4601",
            "111111100010110000011111111111011001000000100111110110",
        ),
    ] {
        let code = Code::from_json(text).unwrap();
        assert_eq!((code.to_string().as_str(), code.to_json().as_str()), (summary, text.trim_end()));
        let encoded: String =
            encode(&code, &[1, 0, 1, 1, 0, 0, 1, 0, 1, 1, 1, 0], 1).iter().map(u8::to_string).collect();
        assert_eq!(encoded, codeword);
    }
}

#[test]
fn result_files_of_format_1_open_whole_and_resume() {
    let text = include_str!("../samples/result-1.json");
    let report = Report::from_json(text).unwrap();
    assert_eq!(report.to_json(), text.trim_end());
    assert_eq!((report.label.as_deref(), report.channel, report.seed), (Some("sample"), Channel::Awgn, 7));
    assert_eq!((report.points[1].point, report.points[1].frames, report.points[1].stop), (4.0, 1000, Stop::MaxFrames));

    let decoder = Decoder::new(&report.code, report.decoder.backend(Default::default())).unwrap();
    let simulation = Simulation::new(&decoder, Channel::Awgn, &[4.0]).seed(7).frame_errors(0).max_frames(3000);
    let resumed = simulation.clone().resume(report).run().unwrap();
    assert_eq!(resumed.points[1].frame_errors, simulation.run().unwrap().points[0].frame_errors);
}

#[test]
fn a_damaged_or_newer_file_is_refused_with_the_cause() {
    let with = |fields: &str| format!(r#"{{"format": 1, "breadth": 2, "depth": 2, {fields}}}"#);
    for (text, cause) in [
        (r#"{"format": 3, "shape": "new"}"#.to_owned(), "format 3"),
        ("[1]".into(), "JSON object"),
        (with(r#""steps": 3, "frozen": [], "boundry": "periodic""#), "boundry"),
        (with(r#""steps": 3"#), "frozen"),
        (with(r#""steps": 3, "frozen": [1, 1]"#), "twice"),
        (with(r#""steps": 3, "frozen": [], "length": 9"#), "takes 4 steps"),
        (with(r#""steps": 4000000000, "frozen": []"#), "limit"),
    ] {
        let message = Code::from_json(&text).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    let tampered = include_str!("../samples/result-1.json").replace("\"frames\":1000", "\"frames\":1001");
    assert!(matches!(Report::from_json(&tampered), Err(Error::Format(cause)) if cause.contains("contradict")));
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn any_code_survives_its_file(code in codes(256), polynomial in 1..300u64) {
        let code = code.clone().with_crc(convpolar::Crc::new(2 * polynomial + 1).unwrap()).unwrap_or(code);
        let code = code.clone().with_systematic().unwrap_or(code);
        prop_assert_eq!(Code::from_json(&code.to_json()).unwrap(), code);
    }
}

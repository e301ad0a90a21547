//! Bad requests get a typed error that names the cause.

use convpolar::{
    Boundary, Channel, Circuit, Code, Crc, Decoder, DecoderOptions, Design, Error, Kernel, Metric, Result, Simulation,
};

use crate::common::*;

#[track_caller]
fn refused<T>(result: Result<T>, kind: fn(String) -> Error, cause: &str) {
    let error = result.err().expect("it should be refused");
    assert_eq!(error, kind(error.to_string()));
    assert!(error.to_string().contains(cause), "{error}");
}

fn whole(circuit: Result<Circuit>) -> Code {
    Code::new(circuit.unwrap(), &[]).unwrap()
}

#[test]
fn impossible_codes() {
    refused(Circuit::new(1, 1, 8), Error::Parameter, "breadth 1");
    refused(Circuit::new(2, 0, 8), Error::Parameter, "depth 0");
    refused(Circuit::new(2, 1, 0), Error::Parameter, "length 0");
    assert_eq!("110,011,101".parse::<Kernel>(), Err(Error::SingularKernel));
    refused("11,012".parse::<Kernel>(), Error::Parameter, "012");
    refused("0x1020".parse::<Crc>(), Error::Parameter, "+ 1");
    refused("crc7".parse::<Crc>(), Error::Parameter, "crc24c");
    let circuit = Circuit::new(2, 2, 8).unwrap();
    refused(circuit.clone().with_kernel("111,101,011".parse().unwrap()), Error::Parameter, "3 rows");
    refused(Code::new(circuit.clone(), &[8]), Error::Parameter, "MATLAB");
    refused(Code::new(circuit.clone(), &[1, 1]), Error::Parameter, "twice");
    refused(
        Design::new(circuit.clone(), 4).crc("crc6".parse().unwrap()).build(),
        Error::Parameter,
        "K = 4 plus 6 CRC bits",
    );
    refused(Design::new(circuit.clone(), 4).channel(Channel::Bsc).point(2.0).build(), Error::Parameter, "probability");
    refused(Design::new(circuit.clone(), 4).point(f64::NAN).build(), Error::Parameter, "NaN");
    refused(Design::new(circuit, 4).build_from_order(&[3, 2, 1, 0]), Error::Parameter, "4 inputs");
}

#[test]
fn codes_that_cannot_be_systematic_or_shortened() {
    refused(Circuit::new(2, 2, 6).unwrap().with_boundary(Boundary::Periodic), Error::Unsupported, "open boundary");
    refused(
        whole(Circuit::new(2, 2, 8).unwrap().with_boundary(Boundary::Periodic)).with_systematic(),
        Error::Unsupported,
        "open boundary",
    );
    refused(
        Circuit::new(3, 1, 8).unwrap().with_kernel("111,101,011".parse().unwrap()),
        Error::Unsupported,
        "lower-triangular",
    );
}

#[test]
fn impossible_decoders() {
    let code = whole(Circuit::new(2, 2, 8));
    let new = |options| Decoder::new(&code, options);
    refused(new(in_i8().metric(Metric::Exact)), Error::Unsupported, "f32");
    refused(new(in_i8().risk(0.1)), Error::Unsupported, "list size above 1");
    for risk in [-0.1, 1.1, f64::NAN] {
        refused(new(in_i8().list(4).risk(risk)), Error::Parameter, "risk");
    }
    refused(new(in_i8().list(4).width(2)), Error::Unsupported, "width");
    refused(new(in_i8().list(0)), Error::Parameter, "list size 0");
    refused(new(in_i8().scale(-1.0)), Error::Parameter, "positive");
    let decoder = new(in_i8()).unwrap();
    refused(Simulation::new(&decoder, Channel::Awgn, &[]).run(), Error::Parameter, "point");
    refused(Simulation::new(&decoder, Channel::Awgn, &[1.0, 1.0]).run(), Error::Parameter, "twice");
}

#[test]
fn wrong_buffers() {
    let code = Code::new(Circuit::new(2, 2, 8).unwrap(), &[0, 1, 2, 4]).unwrap();
    let decoder = Decoder::new(&code, in_i8()).unwrap();
    refused(decoder.decode(&[0.0; 9], &mut [0; 4]), Error::Length, "9 values");
    refused(decoder.decode(&[0.0; 16], &mut [0; 7]), Error::Length, "need 8");
    refused(decoder.decode_with_status(&[0.0; 8], &mut [0; 4], &mut []), Error::Length, "crc_ok");
    refused(decoder.decode_lanes(&[0.0; 8], &mut [0; 4], &mut [0]), Error::Length, "512");
    refused(code.encode(&[0; 4], &mut [0; 7]), Error::Length, "need 8");
    assert_eq!(
        code.encode(&[0, 0, 0, 0, 1, 1, 128, 0], &mut [0; 16]),
        Err(Error::NotABit { frame: 1, position: 2, value: 128 })
    );
}

#[test]
fn every_width_works_for_all_twelve_codes() {
    for (breadth, depth) in twelve() {
        let code = whole(Circuit::new(breadth, depth, 1024));
        (1..=convpolar::limits::MAX_WIDTH).for_each(|width| drop(Decoder::new(&code, in_i8().width(width)).unwrap()));
        DecoderOptions::new().metric(Metric::Exact).check(&whole(Circuit::new(breadth, depth, 1 << 20))).unwrap();
    }
}

//! DCI whose RNTI is not known.

use convpolar::{Code, Decoder, DecoderOptions, Error, Llr, Nr, Outputs};

use crate::common::{clean_llrs, encode, in_i8, noisy, random_bits};

fn dci(dimension: usize, length: usize, rnti: u16) -> Code {
    Code::nr(Nr::Dci, dimension, length).unwrap().with_rnti(rnti).unwrap()
}

struct Found {
    messages: Vec<u8>,
    rntis: Vec<u16>,
    accepted: Vec<bool>,
    errors: Vec<f32>,
}

fn find<T: Llr>(decoder: &Decoder, llrs: &[T]) -> Found {
    let frames = llrs.len() / decoder.code().length();
    let mut found = Found {
        messages: vec![9; frames * decoder.code().dimension()],
        rntis: vec![9; frames],
        accepted: vec![true; frames],
        errors: vec![f32::NAN; frames],
    };
    let outputs = Outputs::new().messages(&mut found.messages).crc_ok(&mut found.accepted);
    decoder.find_rnti(llrs, outputs.error_probabilities(&mut found.errors), &mut found.rntis).unwrap();
    found
}

#[test]
fn every_size_gives_its_message_and_rnti() {
    for dimension in 1..=140 {
        let length =
            [108, 216, 432, 864, 1728].into_iter().filter(|&it| it > dimension + 40).cycle().nth(dimension).unwrap();
        let rnti = (dimension as u16).wrapping_mul(40_503);
        let message = random_bits(dimension, 7);
        let llrs = clean_llrs(&encode(&dci(dimension, length, rnti), &message, 1), 8.0);
        let found = find(&Decoder::new(&dci(dimension, length, 77), in_i8()).unwrap(), &llrs);
        assert_eq!((found.messages, found.rntis, found.accepted), (message, vec![rnti], vec![true]), "{dimension}");
    }
}

#[test]
fn all_outputs_are_those_of_the_frame_that_was_sent() {
    let code = dci(13, 108, 0xFFFF);
    let message = random_bits(13, 2);
    let codeword = encode(&code, &message, 1);
    let llrs: Vec<i8> = codeword.iter().map(|&bit| if bit == 0 { 127 } else { -128 }).collect();
    let mut packed = [0; 2];
    let mut decided = [9; 108];
    let mut sent = [0.0; 108];
    let mut extrinsic = [0.0; 108];
    let mut soft = [0.0; 13];
    let mut rnti = [0];
    let outputs = Outputs::new().packed(&mut packed).codewords(&mut decided);
    let outputs = outputs.soft_output(&mut sent).extrinsic(&mut extrinsic).soft_message(&mut soft);
    Decoder::new(&dci(13, 108, 0), in_i8().list(4)).unwrap().find_rnti(&llrs, outputs, &mut rnti).unwrap();
    let signs = |llrs: &[f32]| llrs.iter().map(|&llr| u8::from(llr < 0.0)).collect::<Vec<_>>();
    assert_eq!((rnti, &decided[..], signs(&sent), signs(&soft)), ([0xFFFF], &codeword[..], codeword.clone(), message));
    assert!((0..108).all(|bit| (sent[bit] - extrinsic[bit] - f32::from(llrs[bit])).abs() < 1.5));
    code.encode_packed(&packed, &mut decided).unwrap();
    assert_eq!(decided, codeword[..]);
}

#[test]
fn wrong_rntis_and_noise_are_seldom_accepted() {
    const FRAMES: usize = 12_000;
    let (sent, llrs) = noisy(&dci(40, 216, 0x4601), 3.5, FRAMES);
    for options in [in_i8().list(8), DecoderOptions::new().list(16).adaptive(true)] {
        let decoder = Decoder::new(&dci(40, 216, 0), options).unwrap();
        let found = find(&decoder, &llrs);
        let is_wrong = |&frame: &usize| {
            found.rntis[frame] != 0x4601 || found.messages[40 * frame..][..40] != sent[40 * frame..][..40]
        };
        let wrong: Vec<usize> = (0..FRAMES).filter(is_wrong).collect();
        let foretold = found.errors.iter().sum::<f32>() / wrong.len() as f32;
        assert!(wrong.len() > 100 && (0.7..1.7).contains(&foretold), "{} {foretold}", wrong.len());
        assert!(found.accepted.iter().filter(|&&it| it).count() > FRAMES / 3);
        assert!(wrong.iter().filter(|&&frame| found.accepted[frame]).count() <= 5);

        let noise: Vec<f32> =
            llrs.iter().zip(random_bits(llrs.len(), 1)).map(|(llr, bit)| llr * (1.0 - 2.0 * f32::from(bit))).collect();
        assert!(find(&decoder, &noise).accepted.iter().filter(|&&it| it).count() <= 1);
        assert_eq!(find(&decoder, &[0.0f32; 216]).accepted, [false]);
    }
}

#[test]
fn other_codes_and_bad_buffers_are_refused() {
    let try_with = |code: &Code, llrs: &[f32], frames: usize| {
        Decoder::new(code, in_i8()).unwrap().find_rnti(llrs, Outputs::new(), &mut vec![0; frames]).unwrap_err()
    };
    assert!(matches!(try_with(&Code::nr(Nr::Bch, 32, 864).unwrap(), &[1.0; 864], 1), Error::Unsupported(_)));
    assert!(matches!(try_with(&dci(20, 1728, 0), &[1.0; 1728], 2), Error::Length(_)));
    let mut llrs = vec![1.0; 1728 * 1400];
    llrs[1728 * 1399 + 5] = f32::NAN;
    assert_eq!(try_with(&dci(20, 1728, 0), &llrs, 1400), Error::NotANumber { frame: 1399, position: 5 });
}

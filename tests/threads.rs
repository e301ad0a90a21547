//! A test of its own process, because it counts the threads that there are.

#![cfg(target_os = "linux")]

use convpolar::{Circuit, Code, Decoder, DecoderOptions, Design, Precision};

fn threads() -> usize {
    std::fs::read_dir("/proc/self/task").unwrap().count()
}

#[test]
fn only_work_that_may_use_threads_starts_them() {
    let code = Code::new(Circuit::new(2, 2, 256).unwrap(), &Vec::from_iter(0..128)).unwrap();
    let before = threads();
    let options = DecoderOptions::new().precision(Precision::I8).threads(0);
    let decoder = Decoder::new(&code, options).unwrap();
    let decode = |frames: usize| decoder.decode(&vec![1.0f32; frames * 256], &mut vec![0; frames * 128]).unwrap();
    for frames in [1, 64, 65] {
        decode(frames);
        assert_eq!(threads(), before, "{frames} frames");
    }
    let design = Design::new(Circuit::new(2, 2, 64).unwrap(), 32).frames(1024);
    let designed_alone = design.clone().threads(1).build().unwrap();
    assert_eq!(threads(), before, "a design on one thread");
    decode(128);
    assert!(threads() > before);
    assert_eq!(design.build().unwrap(), designed_alone);
}

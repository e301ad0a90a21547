//! What the library allocates. This is a test program of its own, as it replaces the allocator.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use convpolar::{Boundary, Circuit, Code, Decoder, DecoderOptions, Design, Error, Metric, Nr, Outputs, Precision};

struct Counting;

thread_local! {
    /// The bytes that this thread has asked for, and those of them that it has not freed.
    static BYTES: Cell<(usize, isize)> = const { Cell::new((0, 0)) };
    /// The most that it may hold.
    static CAP: Cell<isize> = const { Cell::new(isize::MAX) };
}

// SAFETY: it refuses a request, or hands it on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if BYTES.get().1.saturating_add(layout.size() as isize) > CAP.get() {
            return std::ptr::null_mut();
        }
        BYTES.set((BYTES.get().0 + layout.size(), BYTES.get().1 + layout.size() as isize));
        // SAFETY: the caller's promises are those that `System` needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let held = BYTES.get().1.saturating_add(size as isize - layout.size() as isize);
        if held > CAP.get() {
            return std::ptr::null_mut();
        }
        BYTES.set((BYTES.get().0 + size, held));
        // SAFETY: as above.
        unsafe { System.realloc(pointer, layout, size) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        BYTES.set((BYTES.get().0, BYTES.get().1 - layout.size() as isize));
        // SAFETY: as above.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn counted<R>(work: impl FnOnce() -> R) -> (R, usize, isize) {
    BYTES.set((0, 0));
    (work(), BYTES.get().0, BYTES.get().1)
}

fn code(breadth: usize, depth: usize, length: usize) -> Code {
    let design = Design::new(Circuit::new(breadth, depth, length).unwrap(), length / 2).frames(64);
    design.crc("crc11".parse().unwrap()).systematic(true).build().unwrap()
}

#[test]
fn decoding_allocates_nothing() {
    let llrs: Vec<f32> = (0..300 * 256).map(|at| (at * 7919 % 201) as f32 - 100.0).collect();
    let mut messages = vec![0; 300 * 128];
    let mut crc_ok = vec![false; 300];
    let float = DecoderOptions::new().threads(1);
    let narrow = DecoderOptions::new().threads(1).precision(Precision::I8);
    for code in [code(2, 1, 256), code(2, 2, 256), code(4, 3, 256)] {
        for options in [
            float,
            narrow,
            float.metric(Metric::Exact),
            narrow.width(3),
            narrow.list(8),
            narrow.list(32).adaptive(true),
            narrow.list(70).risk(0.01),
        ] {
            let decoder = Decoder::new(&code, options).unwrap();
            for frames in [1, 65, 300] {
                let llrs = &llrs[..frames * 256];
                let messages = &mut messages[..frames * 128];
                let (result, bytes, _) = counted(|| decoder.decode_with_status(llrs, messages, &mut crc_ok[..frames]));
                assert_eq!((result, bytes), (Ok(()), 0), "{code}, {options}, {frames} frames");
            }
        }
    }
}

#[test]
fn codes_of_5g_and_pac_codes_allocate_nothing_either() {
    let pac = Code::new(Circuit::new(2, 2, 64).unwrap(), &[0, 1, 2, 4, 8, 16])
        .unwrap()
        .with_convolution("133".parse().unwrap());
    for code in
        [Code::nr(Nr::Uci, 12, 300), Code::nr(Nr::Uci, 401, 1201), Code::nr(Nr::Dci, 40, 108), pac].map(Result::unwrap)
    {
        let decoder = Decoder::new(&code, DecoderOptions::new().threads(1).precision(Precision::I8).list(8)).unwrap();
        let llrs: Vec<f32> = (0..65 * code.length()).map(|at| (at * 7919 % 21) as f32 - 10.0).collect();
        let mut messages = vec![0; 65 * code.dimension()];
        let mut sent = vec![0; code.length()];
        let (result, bytes, _) = counted(|| {
            decoder.decode(&llrs, &mut messages).and_then(|()| code.encode(&messages[..code.dimension()], &mut sent))
        });
        assert_eq!((result, bytes), (Ok(()), 0), "{code}");
    }
}

#[test]
fn packed_bytes_and_codewords_allocate_only_once() {
    let decoder = Decoder::new(&code(2, 2, 64), DecoderOptions::new().threads(1)).unwrap();
    let llrs = [1.0; 65 * 64];
    let mut packed = [0; 65 * 4];
    let mut codewords = [0; 65 * 64];
    let mut decode = || decoder.decode_into(&llrs, Outputs::new().packed(&mut packed).codewords(&mut codewords));
    decode().unwrap();
    assert_eq!(counted(decode), (Ok(()), 0, 0));
}

#[test]
fn decoding_lanes_without_flags_allocates_nothing() {
    let decoder = Decoder::new(&code(2, 2, 64), DecoderOptions::new().threads(1)).unwrap();
    let llrs: Vec<f32> = (0..3 * 64 * 64).map(|at| (at * 7919 % 201) as f32 - 100.0).collect();
    let mut with_flags = [0; 3 * 32];
    let mut without = [0; 3 * 32];
    decoder.decode_lanes(&llrs, &mut with_flags, &mut [0; 3]).unwrap();
    let (result, bytes, _) = counted(|| decoder.decode_lanes(&llrs, &mut without, &mut []));
    assert_eq!((result, bytes, without), (Ok(()), 0, with_flags));
    assert!(matches!(decoder.decode_lanes(&llrs, &mut without, &mut [0; 2]), Err(Error::Length(_))));
}

/// Raises a cap on memory until `work` succeeds. If it allocates more than it made sure of, the
/// program aborts.
fn succeeds_or_lacks_memory<R>(work: impl Fn() -> convpolar::Result<R>) {
    let mut cap = 2 << 20;
    loop {
        BYTES.set((0, 0));
        CAP.set(cap);
        let result = work().map(drop);
        CAP.set(isize::MAX);
        match result {
            Ok(()) => return,
            Err(error) => assert!(matches!(error, Error::OutOfMemory { .. }), "{error}"),
        }
        cap += cap / 8;
    }
}

#[test]
#[ignore = "slow; .ci/run runs it"]
fn a_lack_of_memory_while_planning_is_an_error() {
    let float = DecoderOptions::new();
    let shapes = [(2, 1, 16384), (2, 2, 16384), (2, 3, 8192), (3, 4, 6561)];
    let open = shapes.map(|(breadth, depth, length)| Circuit::new(breadth, depth, length).unwrap());
    let periodic = open[1].clone().with_boundary(Boundary::Periodic).unwrap();
    for circuit in open.into_iter().chain([periodic]) {
        let every_other = Vec::from_iter((0..circuit.inputs()).step_by(2));
        let code = Code::new(circuit.clone(), &every_other).unwrap().with_crc("crc11".parse().unwrap()).unwrap();
        for options in [float, float.metric(Metric::Exact), float.precision(Precision::I8).list(8).adaptive(true)] {
            succeeds_or_lacks_memory(|| Decoder::new(&code, options));
        }
        let pac = code.with_convolution("133".parse().unwrap()).unwrap();
        for options in [float, float.precision(Precision::I8).list(8)].into_iter().filter(|_| circuit.depth() <= 2) {
            succeeds_or_lacks_memory(|| Decoder::new(&pac, options));
        }
        succeeds_or_lacks_memory(|| Design::new(circuit.clone(), 100).frames(1).threads(1).build());
    }
}

#[test]
fn encoding_one_frame_allocates_nothing() {
    for code in [code(2, 1, 80), code(2, 2, 1024), code(3, 2, 729), code(2, 2, 32768)] {
        let message = vec![1; code.dimension()];
        let mut codeword = vec![0; code.length()];
        let (result, bytes, _) = counted(|| code.encode(&message, &mut codeword));
        assert_eq!((result, bytes), (Ok(()), 0), "{code}");
    }
}

#[test]
fn memory_is_linear_in_length_and_list_size() {
    let held = |length, list| {
        let code = code(2, 2, length);
        let options = DecoderOptions::new().list(list);
        let (decoder, _, held) = counted(|| Decoder::new(&code, options).unwrap());
        assert!((0.5..2.5).contains(&(held as f64 / decoder.memory() as f64)), "{held} against {}", decoder.memory());
        held as f64
    };
    assert!(held(16384, 1) < 20.0 * held(1024, 1));
    assert!(held(4096, 64) < 9.0 * held(1024, 32));
}

#[test]
fn limits_are_enforced_before_allocating() {
    let whole = |circuit: convpolar::Result<Circuit>| Code::new(circuit?, &[]);
    let exploding =
        || Circuit::new(3, 2, 3usize.pow(12))?.with_boundary(Boundary::Periodic)?.with_kernel("111,101,011".parse()?);
    let requests: [(&dyn Fn() -> convpolar::Result<Decoder>, &str); 5] = [
        (&|| Decoder::new(&whole(Circuit::new(2, 2, 1 << 40))?, DecoderOptions::new()), "1048576"),
        (&|| Decoder::new(&whole(Circuit::new(2, 200, 1024))?, DecoderOptions::new()), "limit of 4"),
        (&|| Decoder::new(&whole(Circuit::new(2, 2, 1024))?, DecoderOptions::new().list(1 << 30)), "limit of 4096"),
        (&|| Decoder::new(&whole(exploding())?, DecoderOptions::new()), "limit of 12"),
        (&|| Decoder::new(&whole(Circuit::new(2, 4, 1 << 20))?, DecoderOptions::new().list(64)), "8192 MiB"),
    ];
    for (request, limit) in requests {
        let (result, bytes, _) = counted(request);
        assert!(matches!(&result, Err(Error::Limit(text)) if text.contains(limit)), "{result:?}");
        assert!(bytes < 20 << 20, "{bytes} bytes for {result:?}");
    }
}

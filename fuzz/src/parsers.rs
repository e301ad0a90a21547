//! The parsers. None may panic, and what one accepts must be sound and must read the same again
//! when it is saved in another way.

use std::io::Cursor;

use convpolar::{Backend, Channel, Code, Crc, Kernel, Report};

use crate::files::frames::{Content, Format, FrameReader};
use crate::files::{indices, json, matrix};
use crate::numbers;

/// All frames, as bits of floats, read `chunk` at a time.
fn read(bytes: &[u8], format: Format, content: Content, width: usize, chunk: usize) -> Option<Vec<u32>> {
    let mut reader =
        FrameReader::new(String::new(), Box::new(Cursor::new(bytes.to_vec())), format, None, content, width).ok()?;
    let mut all = Vec::new();
    let mut values = Vec::new();
    while let frames @ 1.. = reader.read(chunk, &mut values).ok()? {
        assert!(frames <= chunk && values.len() == frames * width);
        assert!(values.iter().all(|&value| if content == Content::Bits {
            value == 0.0 || value == 1.0
        } else {
            !value.is_nan()
        }));
        all.extend(values.iter().map(|value| value.to_bits()));
    }
    Some(all)
}

/// The first byte picks what the rest is read as.
fn reading(bytes: &[u8]) -> Option<(Content, usize, &[u8])> {
    let (first, rest) = bytes.split_first()?;
    Some((if first & 8 == 0 { Content::Llrs } else { Content::Bits }, usize::from(first & 7) + 1, rest))
}

pub fn text(bytes: &[u8]) {
    let Some((content, width, bytes)) = reading(bytes) else { return };
    let frames = read(bytes, Format::Txt, content, width, 1000);
    assert_eq!(read(bytes, Format::Txt, content, width, 1), frames);
    if let Some(text) = str::from_utf8(bytes).ok().filter(|text| !text.contains(['\0', '\r'])) {
        let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let wide: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let has_surrogates = text.chars().any(|c| c.len_utf16() > 1);
        assert!(has_surrogates || read(&wide, Format::Txt, content, width, 3) == frames);
    }
    if let Some(frames) = frames {
        let line =
            |frame: &[u32]| frame.iter().map(|&bits| format!("{:?} ", f32::from_bits(bits))).collect::<String>() + "\n";
        assert_eq!(
            read(frames.chunks(width).map(line).collect::<String>().as_bytes(), Format::Txt, content, width, 2),
            Some(frames)
        );
    }
}

pub fn binary(bytes: &[u8]) {
    let Some((content, width, bytes)) = reading(bytes) else { return };
    for (format, size) in [(Format::F64, 8), (Format::F32, 4), (Format::I16, 2), (Format::I8, 1), (Format::U8, 1)] {
        assert!(read(bytes, format, content, width, 2).is_none_or(|values| values.len() * size == bytes.len()));
    }
    // The fuzzer would hardly keep a header's length right, so one up to its first line end is added too.
    let header = bytes.iter().position(|&byte| byte == b'\n').map_or(0, |end| end as u16);
    for file in [bytes.to_vec(), [b"\x93NUMPY\x01\x00", &header.wrapping_add(1).to_le_bytes()[..], bytes].concat()] {
        let values = read(&file, Format::Npy, content, width, 1000);
        assert_eq!(read(&file, Format::Npy, content, width, 1), values);
        assert!(values.is_none() || read(&file[..file.len() - 1], Format::Npy, content, width, 5).is_none());
        check_matrix(&file, "npy");
        let _ = indices::parse_set(Box::new(Cursor::new(file)), "npy", 8, Default::default());
    }
    let mat = [&[b' '; 124][..], b"\0\x01IM", bytes].concat();
    check_matrix(&mat, "mat");
    assert_eq!(read(&mat, Format::Mat, content, width, 1), read(&mat, Format::Mat, content, width, 1000));
}

/// A matrix that is accepted is binary, and survives each format.
fn check_matrix(bytes: &[u8], extension: &str) {
    let parse = |bytes: Vec<u8>, extension| matrix::parse(Box::new(Cursor::new(bytes)), extension, None).ok();
    let Some(found) = parse(bytes.to_vec(), extension) else { return };
    assert!(found.entries.len() == found.rows() * found.columns && found.entries.iter().all(|&entry| entry <= 1));
    for extension in ["txt", "npy", "mat", "alist"].into_iter().filter(|_| (1..10_000).contains(&found.entries.len())) {
        assert_eq!(parse(matrix::format(&found, extension, "H"), extension).as_ref(), Some(&found));
    }
}

pub fn indices(bytes: &[u8]) {
    check_matrix(bytes, "txt");
    check_matrix(bytes, "alist");
    let input = |bytes: &[u8]| Box::new(Cursor::new(bytes.to_vec()));
    let is_distinct_below = |indices: &[usize], count: usize| {
        indices.iter().all(|&index| index < count)
            && indices.iter().collect::<std::collections::HashSet<_>>().len() == indices.len()
    };
    for extension in ["txt", "pc"] {
        if let Ok(order) = indices::parse_order(input(bytes), extension, 2, Default::default()) {
            assert!(is_distinct_below(&order, order.len()));
            let written = indices::format_order(&order, Channel::Bsc, Some(0.1));
            assert_eq!(indices::parse_order(input(written.as_bytes()), "pc", 2, Default::default()).unwrap(), order);
        }
    }
    for inputs in [2, 4, 16] {
        assert!(
            indices::parse_set(input(bytes), "txt", inputs, Default::default())
                .map_or(true, |set| is_distinct_below(&set.inputs, inputs))
        );
    }
}

pub fn json(bytes: &[u8]) {
    let Ok(text) = json::strict(bytes) else { return };
    if let Ok(value @ serde_json::Value::Object(_)) = serde_json::from_slice(bytes) {
        assert_eq!(serde_json::from_str::<serde_json::Value>(&text).unwrap(), value);
    }
    if let Ok(code) = Code::from_json(&text) {
        assert_eq!(Code::from_json(&code.to_json()).unwrap(), code);
    }
    if let Ok(mut report) = Report::from_json(&text) {
        assert_eq!(Report::from_json(&report.to_json()).unwrap().points.len(), report.points.len());
        assert!(report.points.iter().all(|point| [0.0, point.fer_low, point.fer, point.fer_high, 1.0].is_sorted()));
        let copy = report.clone();
        assert_eq!(report.merge(&copy).is_ok(), copy.points.iter().all(|point| point.frames == 0));
    }
}

pub fn arguments(bytes: &[u8]) {
    fn survives_printing<T: std::str::FromStr + ToString + PartialEq>(text: &str) {
        assert!(text.parse::<T>().map_or(true, |value| value.to_string().parse().is_ok_and(|again: T| again == value)));
    }
    let text = &String::from_utf8_lossy(bytes);
    survives_printing::<Kernel>(text);
    survives_printing::<Crc>(text);
    survives_printing::<Backend>(text);
    if let Ok(numbers::Points(points)) = text.parse() {
        assert!(
            !points.is_empty() && points.len() <= 10_000 + text.len() && points.iter().all(|point| point.is_finite())
        );
    }
    assert!(numbers::count(text).map_or(true, |count| numbers::count(&count.to_string()) == Ok(count)));
    assert!(numbers::seconds(text).map_or(true, |seconds| seconds > 0.0));
    assert!(numbers::shard(text).map_or(true, |(index, count)| index < count));
    assert!(numbers::inputs(text).map_or(true, |inputs| !inputs.is_empty()));
    assert!(numbers::interval(text).map_or(true, |(low, high)| low < high && (high - low).is_finite()));
}

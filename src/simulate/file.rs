//! The files of a report: JSON, which is checked when it is read, and CSV, which is only written.

use serde::{Deserialize, Deserializer};

use super::{Point, Report, interval};
use crate::channel::Link;
use crate::code::{Code, check_format, check_number, make_whole};
use crate::error::ensure;
use crate::{Channel, DecoderOptions, Error, Modulation, Result};

/// Format 2 adds the modulation. Results for BPSK are written as format 1.
const NEWEST: u64 = 2;

pub(super) fn least_format(link: Link) -> u64 {
    if link.is_bpsk() { 1 } else { 2 }
}

/// Reads the fields of a [`Report`] as they stand.
#[derive(Deserialize)]
#[serde(remote = "Report")]
struct Unchecked {
    format: u64,
    version: String,
    label: Option<String>,
    channel: Channel,
    #[serde(default)]
    modulation: Modulation,
    #[serde(default)]
    interleave: bool,
    seed: u64,
    decoder: DecoderOptions,
    frame_errors: u64,
    max_frames: Option<u64>,
    points: Vec<Point>,
    code: Code,
}

impl<'de> Deserialize<'de> for Report {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Unchecked::deserialize(deserializer)?.checked().map_err(serde::de::Error::custom)
    }
}

impl Report {
    /// Reads a result file.
    pub fn from_json(text: &str) -> Result<Self> {
        let text = text.trim_start_matches('\u{feff}');
        Self::parse(text).or_else(|error| {
            // A program that has only floats writes a count as 3.0 or 1e6.
            let Ok(mut value) = serde_json::from_str(text) else { return Err(error) };
            if make_whole(&mut value) { Self::parse(&value.to_string()).map_err(|_| error) } else { Err(error) }
        })
    }

    fn parse(text: &str) -> Result<Self> {
        check_format("result file", text, NEWEST)?;
        let report = Unchecked::deserialize(&mut serde_json::Deserializer::from_str(text));
        report.map_err(|e| Error::Format(format!("bad result file: {e}")))?.checked()
    }

    /// The result file.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("a report holds only numbers and strings")
    }

    /// The points as a table, with a header and a line for each. It lacks the code, so no report can
    /// be read from it.
    pub fn to_csv(&self) -> String {
        let label = self.label.clone().unwrap_or_else(|| format!("{}, {}", self.code, self.decoder));
        let label = label.replace('"', "\"\"");
        // A spreadsheet would run such a label as a formula, even in quotes.
        let is_formula = label.trim_start().starts_with(['=', '+', '-', '@']) || label.starts_with(['\t', '\r']);
        let guard = if is_formula { "'" } else { "" };
        let mut text = String::from(
            "point,frames,frame_errors,bit_errors,undetected_errors,fer,fer_low,fer_high,ber,seconds,decoder_seconds,\
             stop,channel,seed,label,ml_errors,mean_paths",
        );
        let mut of_link = String::new();
        if !self.link().is_bpsk() {
            text += ",modulation,interleave";
            of_link = format!(",{},{}", self.modulation, self.interleave);
        }
        text += "\n";
        for point in &self.points {
            let Point { frames, frame_errors, bit_errors, undetected_errors, fer, fer_low, fer_high, ber, .. } = point;
            let ml_errors = point.ml_errors.map_or(String::new(), |count| count.to_string());
            let mean_paths = point.mean_paths.map_or(String::new(), |paths| paths.to_string());
            text += &format!(
                "{},{frames},{frame_errors},{bit_errors},{undetected_errors},{fer:e},{fer_low:e},{fer_high:e},{ber:e},\
                 {},{},{},{},{},\"{guard}{label}\",{ml_errors},{mean_paths}{of_link}\n",
                point.point, point.seconds, point.decoder_seconds, point.stop, self.channel, self.seed
            );
        }
        text
    }

    /// Refuses counts that cannot be, and works out the rates from them anew.
    fn checked(mut self) -> Result<Self> {
        let format = self.format;
        let link = self.link();
        check_number("result", format, NEWEST)?;
        let needed = least_format(link);
        ensure!(
            format == needed,
            Format,
            "bad result file: one for {} has format {needed}, not {format}",
            link.modulation
        );
        self.interleave = link.interleaves();
        let mut seen = std::collections::HashSet::new();
        for point in &mut self.points {
            link.check(point.point)?;
            // Counting the point again from nothing shows whether its ranges overlap.
            let mut again = Point { point: point.point, scale: point.scale, stop: point.stop, ..Point::default() };
            again.add(point, self.code.dimension())?;
            let listed: u64 = again.ranges.iter().map(|range| range.end - range.start).sum();
            let counts = [point.undetected_errors, point.frame_errors, point.frames];
            let is_sound = listed == point.frames && counts.is_sorted() && seen.insert((point.point + 0.0).to_bits());
            let times = [0.0, point.decoder_seconds, point.seconds, 1e30];
            ensure!(
                is_sound && point.ml_errors <= Some(point.frame_errors) && times.is_sorted(),
                Format,
                "bad result file: the counts at point {} contradict each other",
                point.point
            );
            // Reading changes no number that an earlier version stored.
            let stored = (point.fer_low, point.fer_high);
            if stored == interval::wilson(point.frame_errors, point.frames) {
                again.fer_low = stored.0.min(again.fer);
                again.fer_high = stored.1;
            }
            *point = again;
        }
        Ok(self)
    }
}

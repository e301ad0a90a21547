//! Plots, as SVG or PNG.

mod axis;
pub mod curves;
mod draw;
mod geometry;
mod pen;

use std::path::Path;

use plotters::prelude::{BitMapBackend, FontStyle, IntoDrawingArea, SVGBackend};

use self::pen::Pen;
use crate::failure::{Outcome, failure};
use crate::files::extension;

pub struct Chart {
    pub title: String,
    pub x: Scale,
    pub y: Scale,
    pub series: Vec<Series>,
}

#[derive(Default)]
pub struct Scale {
    pub label: String,
    pub is_log: bool,
    /// The least and the greatest value to show. Without them, all marks get room.
    pub range: Option<(f64, f64)>,
    /// Rising values to put the ticks on, if there is room for their labels.
    pub ticks: Vec<f64>,
}

impl Scale {
    pub fn linear(label: &str) -> Self {
        Self { label: label.into(), ..Self::default() }
    }

    pub fn log(label: &str) -> Self {
        Self { is_log: true, ..Self::linear(label) }
    }

    /// Puts the ticks on the marks of the measured `series`.
    pub fn ticked_by(self, series: &[Series]) -> Self {
        let marks = series.iter().filter(|series| !series.is_theory).flat_map(|series| &series.marks);
        let mut ticks: Vec<f64> = marks.map(|mark| mark.x).collect();
        ticks.sort_by(f64::total_cmp);
        ticks.dedup();
        Self { ticks, ..self }
    }
}

pub struct Series {
    pub label: String,
    pub look: Look,
    pub marks: Vec<Mark>,
    /// Whether it is computed rather than measured, and so only a line.
    pub is_theory: bool,
}

impl Series {
    pub fn measured(label: String, look: Look, marks: Vec<Mark>) -> Self {
        Self { label, look, marks, is_theory: false }
    }
}

/// How a series is drawn. Each number picks from a list, round and round.
#[derive(Clone, Copy)]
pub struct Look {
    pub colour: usize,
    pub marker: usize,
    /// 0 is a solid line.
    pub dashes: usize,
    pub is_hollow: bool,
}

impl Look {
    /// For the curves of a figure that vary in two ways: `family` picks colour and marker, and `variant`
    /// the dashes and whether the marker is hollow.
    pub fn of_family(family: usize, variant: usize) -> Self {
        Self { dashes: variant, is_hollow: variant % 2 == 1, ..Self::of(family) }
    }
}

#[derive(Clone, Default)]
pub struct Mark {
    pub x: f64,
    pub y: f64,
    pub interval: Option<(f64, f64)>,
    /// Whether `y` is only an upper bound. It is then drawn as an arrow, off the line.
    pub is_bound: bool,
    /// Written beside it.
    pub note: String,
}

/// Fails unless `path` names a picture that can be made.
pub fn check_path(path: &Path) -> Outcome {
    match extension(path).as_str() {
        "svg" | "png" => Ok(()),
        _ => Err(failure!("{}: a plot's name must end in .svg or .png", path.display())),
    }
}

impl Chart {
    /// The picture, in the format of `path`.
    pub fn render(&self, path: &Path) -> Outcome<Vec<u8>> {
        check_path(path)?;
        let failed = |cause: &dyn std::fmt::Display| failure!("{}: cannot draw the plot: {cause}", path.display());
        // With a font of our own, a plot needs nothing from the system.
        plotters::style::register_font(pen::FONT, FontStyle::Normal, dejavu::sans::regular())
            .map_err(|_| failed(&"bad font"))?;
        let layout = draw::Layout::new(self);
        let (width, height) = layout.size();
        if extension(path) == "svg" {
            let mut text = String::new();
            layout
                .draw(&Pen { area: &SVGBackend::with_string(&mut text, (width, height)).into_drawing_area(), zoom: 1 })
                .map_err(|e| failed(&e))?;
            return Ok(text.into_bytes());
        }
        const ZOOM: u32 = 2;
        let width = ZOOM * width;
        let height = ZOOM * height;
        let mut pixels = vec![0; 3 * width as usize * height as usize];
        layout
            .draw(&Pen {
                area: &BitMapBackend::with_buffer(&mut pixels, (width, height)).into_drawing_area(),
                zoom: ZOOM,
            })
            .map_err(|e| failed(&e))?;
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, width, height);
        encoder.set_color(png::ColorType::Rgb);
        encoder.write_header().and_then(|mut writer| writer.write_image_data(&pixels)).map_err(|e| failed(&e))?;
        Ok(bytes)
    }
}

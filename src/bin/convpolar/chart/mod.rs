//! Plots, as SVG or PNG.

mod axis;
pub mod bound;
pub mod curves;
mod draw;

use std::path::Path;

use plotters::prelude::{BitMapBackend, FontStyle, IntoDrawingArea, SVGBackend};

use crate::failure::{Outcome, failure};
use crate::files::extension;

pub struct Chart {
    pub title: String,
    pub x: Scale,
    pub y: Scale,
    pub series: Vec<Series>,
}

pub struct Scale {
    pub label: String,
    pub is_log: bool,
}

impl Scale {
    pub fn linear(label: &str) -> Self {
        Self { label: label.into(), is_log: false }
    }

    pub fn log(label: &str) -> Self {
        Self { label: label.into(), is_log: true }
    }
}

pub struct Series {
    pub label: String,
    /// A number that picks the colour.
    pub colour: usize,
    /// A number that picks the dashes; 0 is a solid line.
    pub dashes: usize,
    pub marks: Vec<Mark>,
}

#[derive(Clone, Default)]
pub struct Mark {
    pub x: f64,
    pub y: f64,
    pub interval: Option<(f64, f64)>,
    /// Whether `y` is only an upper bound. It is then drawn as an arrow, off the line.
    pub is_bound: bool,
    /// Whether only the line goes through it.
    pub is_hidden: bool,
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
        plotters::style::register_font(draw::FONT, FontStyle::Normal, dejavu::sans::regular())
            .map_err(|_| failed(&"bad font"))?;
        let (width, height) = draw::size(self);
        if extension(path) == "svg" {
            let mut text = String::new();
            draw::chart(self, &SVGBackend::with_string(&mut text, (width, height)).into_drawing_area(), 1)
                .map_err(|e| failed(&e))?;
            return Ok(text.into_bytes());
        }
        const ZOOM: u32 = 2;
        let (width, height) = (ZOOM * width, ZOOM * height);
        let mut pixels = vec![0; 3 * width as usize * height as usize];
        draw::chart(self, &BitMapBackend::with_buffer(&mut pixels, (width, height)).into_drawing_area(), ZOOM)
            .map_err(|e| failed(&e))?;
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, width, height);
        encoder.set_color(png::ColorType::Rgb);
        encoder.write_header().and_then(|mut writer| writer.write_image_data(&pixels)).map_err(|e| failed(&e))?;
        Ok(bytes)
    }
}

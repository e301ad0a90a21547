//! Lines, markers and text, on any of `plotters`' back ends.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::Look;
use super::geometry::{Spot, between};

pub const FONT: &str = "sans-serif";
/// The Okabe–Ito colours, which stay distinct under colour blindness.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];
/// The lengths of dashes and gaps in turn: first those of measured curves, and then dotted ones.
const DASHES: [&[f64]; 8] = [
    &[1e9],
    &[10.0, 5.0],
    &[10.0, 4.0, 2.0, 4.0],
    &[5.0, 4.0],
    &[2.0, 4.0],
    &[2.0, 3.0, 2.0, 10.0],
    &[2.0, 11.0],
    &[2.0, 3.0, 2.0, 3.0, 2.0, 10.0],
];
const OF_EACH_KIND: usize = DASHES.len() / 2;
/// The corners of each marker. The first has none, and is a circle.
const MARKERS: [&[Spot]; 7] = [
    &[],
    &[(-4.0, -4.0), (4.0, -4.0), (4.0, 4.0), (-4.0, 4.0)],
    &[(0.0, -6.0), (6.0, 4.0), (-6.0, 4.0)],
    &[(0.0, -6.0), (6.0, 0.0), (0.0, 6.0), (-6.0, 0.0)],
    &[(0.0, 6.0), (6.0, -4.0), (-6.0, -4.0)],
    &[(6.0, 0.0), (-4.0, 6.0), (-4.0, -6.0)],
    &[(-6.0, 0.0), (4.0, 6.0), (4.0, -6.0)],
];

pub type Drawn<B> = Result<(), DrawingAreaErrorKind<<B as DrawingBackend>::ErrorType>>;

impl Look {
    /// The one for the curve of this number. Colour, marker and dashes all tell it from its neighbours.
    pub fn of(number: usize) -> Self {
        Self { colour: number, marker: number, dashes: number % OF_EACH_KIND, is_hollow: false }
    }

    /// For a curve that is computed, not measured: black and dotted.
    pub fn theory(number: usize) -> Self {
        Self { colour: COLOURS.len() - 1, marker: 0, dashes: OF_EACH_KIND + number % OF_EACH_KIND, is_hollow: false }
    }

    pub(super) fn ink(self) -> RGBColor {
        COLOURS[self.colour % COLOURS.len()]
    }
}

/// The width of `text` in pixels, in our font. Those that viewers of SVG put in its place are narrower.
pub fn width_of(text: &str, size: u32) -> f64 {
    // The measure is rounded to pixels, so it is taken at ten times the size.
    (FONT, 10 * size).into_font().box_size(&printable(text)).map_or(0.0, |(width, _)| f64::from(width) / 10.0)
}

/// The SVG back end escapes markup, but XML has no way to write a control character.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}

pub struct Pen<'a, B: DrawingBackend> {
    pub area: &'a DrawingArea<B, Shift>,
    pub zoom: u32,
}

impl<B: DrawingBackend> Pen<'_, B> {
    fn pixel(&self, (x, y): Spot) -> (i32, i32) {
        ((x * f64::from(self.zoom)).round() as i32, (y * f64::from(self.zoom)).round() as i32)
    }

    pub fn line(&self, spots: &[Spot], colour: RGBColor, width: u32) -> Drawn<B> {
        // Piece by piece, because the bitmap back end draws spikes at sharp corners.
        let style = colour.stroke_width(width * self.zoom);
        spots
            .windows(2)
            .try_for_each(|ends| self.area.draw(&PathElement::new([self.pixel(ends[0]), self.pixel(ends[1])], style)))
    }

    /// Draws straight pieces, with the dashes running on from each into the next.
    pub fn curve(&self, pieces: &[[Spot; 2]], look: Look) -> Drawn<B> {
        let pattern = DASHES[look.dashes % DASHES.len()];
        let mut number = 0;
        let mut left = pattern[0];
        for &[from, to] in pieces {
            let length = (to.0 - from.0).hypot(to.1 - from.1);
            let mut done = 0.0;
            while done < length - 1e-6 {
                let step = left.min(length - done);
                if number % 2 == 0 {
                    self.line(&[done, done + step].map(|at| between(from, to, at / length)), look.ink(), 2)?;
                }
                done += step;
                left -= step;
                if left <= 0.0 {
                    number = (number + 1) % pattern.len();
                    left = pattern[number];
                }
            }
        }
        Ok(())
    }

    pub fn marker(&self, spot: Spot, look: Look) -> Drawn<B> {
        let middle = self.pixel(spot);
        let corners = MARKERS[look.marker % MARKERS.len()];
        let fill = |scale: f64, colour: RGBColor| {
            if corners.is_empty() {
                let radius = (5.0 * scale * f64::from(self.zoom)).round() as u32;
                return self.area.draw(&Circle::new(middle, radius, colour.filled()));
            }
            let offsets = corners.iter().map(|&(x, y)| self.pixel((x * scale, y * scale)));
            let corners: Vec<_> = offsets.map(|(x, y)| (middle.0 + x, middle.1 + y)).collect();
            self.area.draw(&Polygon::new(corners, colour.filled()))
        };
        if look.is_hollow { fill(1.15, look.ink()).and(fill(0.7, WHITE)) } else { fill(1.0, look.ink()) }
    }

    /// An arrow down from `(x, y)`.
    pub fn arrow(&self, (x, y): Spot, colour: RGBColor) -> Drawn<B> {
        let tip = (x, y + 18.0);
        self.line(&[(x - 5.0, y), (x + 5.0, y), (x, y), tip, (x - 4.0, y + 12.0), tip, (x + 4.0, y + 12.0)], colour, 2)
    }

    fn style(&self, anchor: HPos, size: u32, colour: RGBColor) -> TextStyle<'static> {
        (FONT, size * self.zoom).into_font().color(&colour).pos(Pos::new(anchor, VPos::Center))
    }

    pub fn text(&self, text: &str, spot: Spot, anchor: HPos, size: u32, colour: RGBColor) -> Drawn<B> {
        self.area.draw_text(&printable(text), &self.style(anchor, size, colour), self.pixel(spot))
    }

    /// Text that runs upwards.
    pub fn upright(&self, text: &str, spot: Spot, size: u32) -> Drawn<B> {
        let style = self.style(HPos::Center, size, BLACK).transform(FontTransform::Rotate270);
        self.area.draw_text(&printable(text), &style, self.pixel(spot))
    }
}

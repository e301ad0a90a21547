//! Draws a chart on any of `plotters`' back ends.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::Axis;
use super::{Chart, Mark, Series};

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
/// The frame around the data, in pixels. The legend goes below it.
const LEFT: f64 = 84.0;
const RIGHT: f64 = 776.0;
const TOP: f64 = 44.0;
const BOTTOM: f64 = 484.0;
const LEGEND_TOP: f64 = 556.0;
const LEGEND_ROW: f64 = 20.0;
const LONGEST_LABEL: usize = 90;

type Spot = (f64, f64);
type Drawn<B> = Result<(), DrawingAreaErrorKind<<B as DrawingBackend>::ErrorType>>;

fn legend(chart: &Chart) -> Vec<(String, Option<&Series>)> {
    let shown = |label: &str| label.chars().take(LONGEST_LABEL).collect();
    let has_bounds = chart.series.iter().flat_map(|series| &series.marks).any(|mark| mark.is_bound);
    let bound = has_bounds.then(|| ("no errors: 95% upper bound".into(), None));
    chart.series.iter().map(|series| (shown(&series.label), Some(series))).chain(bound).collect()
}

fn legend_columns(entries: &[(String, Option<&Series>)]) -> usize {
    let longest = entries.iter().map(|(label, _)| label.chars().count()).max().unwrap_or(0);
    ((RIGHT - LEFT) as usize / (52 + 7 * longest)).clamp(1, 4)
}

pub fn size(chart: &Chart) -> (u32, u32) {
    let entries = legend(chart);
    (800, (LEGEND_TOP + LEGEND_ROW * entries.len().div_ceil(legend_columns(&entries)) as f64) as u32)
}

pub fn chart<B: DrawingBackend>(chart: &Chart, area: &DrawingArea<B, Shift>, zoom: u32) -> Drawn<B> {
    let pen = Pen { area, zoom };
    let marks = || chart.series.iter().flat_map(|series| &series.marks);
    let x = Axis::around(chart.x.is_log, marks().map(|mark| mark.x));
    let heights = |mark: &Mark| mark.interval.map_or([mark.y; 2], Into::into);
    let y = Axis::around(chart.y.is_log, marks().flat_map(heights));
    let across = |value: f64| LEFT + x.share(value) * (RIGHT - LEFT);
    let down = |value: f64| BOTTOM - y.share(value) * (BOTTOM - TOP);

    area.fill(&WHITE)?;
    let grid = |label: &Option<String>| if label.is_some() { RGBColor(205, 205, 205) } else { RGBColor(238, 238, 238) };
    for (value, label) in x.ticks() {
        pen.line(&[(across(value), TOP), (across(value), BOTTOM)], grid(&label), 1)?;
        label.iter().try_for_each(|label| pen.text(label, (across(value), BOTTOM + 15.0), HPos::Center, 16, BLACK))?;
    }
    for (value, label) in y.ticks() {
        pen.line(&[(LEFT, down(value)), (RIGHT, down(value))], grid(&label), 1)?;
        label.iter().try_for_each(|label| pen.text(label, (LEFT - 7.0, down(value)), HPos::Right, 16, BLACK))?;
    }
    pen.line(&[(LEFT, TOP), (RIGHT, TOP), (RIGHT, BOTTOM), (LEFT, BOTTOM), (LEFT, TOP)], BLACK, 1)?;
    pen.text(&chart.title, ((LEFT + RIGHT) / 2.0, TOP / 2.0), HPos::Center, 18, BLACK)?;
    pen.text(&chart.x.label, ((LEFT + RIGHT) / 2.0, BOTTOM + 41.0), HPos::Center, 17, BLACK)?;
    let upright = pen.style(HPos::Center, 17, BLACK).transform(FontTransform::Rotate270);
    area.draw_text(&chart.y.label, &upright, pen.pixel((20.0, (TOP + BOTTOM) / 2.0)))?;

    for series in &chart.series {
        let (colour, spot) = (COLOURS[series.colour % COLOURS.len()], |mark: &Mark| (across(mark.x), down(mark.y)));
        // Notes go on the side that the line leaves free.
        let ends = series.marks.first().zip(series.marks.last());
        let rises = ends.is_some_and(|(first, last)| (last.x > first.x) == (last.y > first.y));
        for stretch in series.marks.split(|mark| mark.is_bound) {
            pen.curve(&stretch.iter().map(spot).collect::<Vec<_>>(), series)?;
        }
        for mark in series.marks.iter().filter(|mark| !mark.is_hidden) {
            let (x, y) = spot(mark);
            if let Some([low, high]) = mark.interval.map(|(low, high)| [down(low), down(high)]) {
                pen.line(
                    &[(x - 3.0, low), (x + 3.0, low), (x, low), (x, high), (x - 3.0, high), (x + 3.0, high)],
                    colour,
                    1,
                )?;
            }
            if mark.is_bound { pen.arrow((x, y), colour) } else { pen.dot((x, y), colour) }?;
            if !mark.note.is_empty() {
                let (x, anchor) = if rises { (x - 6.0, HPos::Right) } else { (x + 6.0, HPos::Left) };
                pen.text(&mark.note, (x, y - 9.0), anchor, 14, colour)?;
            }
        }
    }

    let entries = legend(chart);
    let columns = legend_columns(&entries);
    for (number, (label, series)) in entries.iter().enumerate() {
        let x = LEFT + (number % columns) as f64 * (RIGHT - LEFT) / columns as f64;
        let y = LEGEND_TOP + (number / columns) as f64 * LEGEND_ROW;
        match series {
            Some(series) => pen.curve(&[(x, y), (x + 32.0, y)], series)?,
            None => pen.arrow((x + 16.0, y - 7.0), BLACK)?,
        }
        pen.text(label, (x + 39.0, y), HPos::Left, 15, BLACK)?;
    }
    area.present()
}

struct Pen<'a, B: DrawingBackend> {
    area: &'a DrawingArea<B, Shift>,
    zoom: u32,
}

impl<B: DrawingBackend> Pen<'_, B> {
    fn pixel(&self, (x, y): Spot) -> (i32, i32) {
        ((x * f64::from(self.zoom)).round() as i32, (y * f64::from(self.zoom)).round() as i32)
    }

    fn line(&self, spots: &[Spot], colour: RGBColor, width: u32) -> Drawn<B> {
        // Piece by piece, because the bitmap back end draws spikes at sharp corners.
        let style = colour.stroke_width(width * self.zoom);
        spots
            .windows(2)
            .try_for_each(|ends| self.area.draw(&PathElement::new([self.pixel(ends[0]), self.pixel(ends[1])], style)))
    }

    fn curve(&self, spots: &[Spot], series: &Series) -> Drawn<B> {
        let colour = COLOURS[series.colour % COLOURS.len()];
        let Some(dash) = [None, Some(9), Some(3)][series.dashes % 3] else { return self.line(spots, colour, 2) };
        let pixels: Vec<_> = spots.iter().map(|&spot| self.pixel(spot)).collect();
        let style = colour.stroke_width(2 * self.zoom);
        self.area.draw(&plotters::element::DashedPathElement::new(pixels, dash * self.zoom, 4 * self.zoom, style))
    }

    fn dot(&self, spot: Spot, colour: RGBColor) -> Drawn<B> {
        self.area.draw(&Circle::new(self.pixel(spot), 3 * self.zoom, colour.filled()))
    }

    fn arrow(&self, (x, y): Spot, colour: RGBColor) -> Drawn<B> {
        self.line(
            &[(x - 5.0, y), (x + 5.0, y), (x, y), (x, y + 14.0), (x - 4.0, y + 8.0), (x, y + 14.0), (x + 4.0, y + 8.0)],
            colour,
            2,
        )
    }

    fn style(&self, anchor: HPos, size: u32, colour: RGBColor) -> TextStyle<'static> {
        (FONT, size * self.zoom).into_font().color(&colour).pos(Pos::new(anchor, VPos::Center))
    }

    /// The SVG back end escapes markup, but XML has no way to write a control character.
    fn text(&self, text: &str, spot: Spot, anchor: HPos, size: u32, colour: RGBColor) -> Drawn<B> {
        let text = text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
        self.area.draw_text(&text, &self.style(anchor, size, colour), self.pixel(spot))
    }
}

//! Lays a chart out: the title, the frame with the data, and the legend below.

use plotters::prelude::{BLACK, DrawingBackend, RGBColor, WHITE};
use plotters::style::text_anchor::HPos;

use super::axis::{Axis, Tick};
use super::geometry::{Area, Occupied, Spot};
use super::pen::{Drawn, Pen, width_of};
use super::{Chart, Mark, Series};

const WIDTH: f64 = 800.0;
const LEFT: f64 = 96.0;
const RIGHT: f64 = 776.0;
const FRAME_HEIGHT: f64 = 440.0;
/// From the frame to the legend, and from a legend's sample of a curve to its text.
const BELOW: f64 = 72.0;
const SAMPLE: f64 = 56.0;
const ROW: f64 = 22.0;
/// The sizes of text.
const TITLE: u32 = 20;
const TEXT: u32 = 18;
const SMALL: u32 = 16;
/// Text beyond this many characters is left out.
const LONGEST: usize = 300;

pub struct Layout<'a> {
    chart: &'a Chart,
    title: Vec<String>,
    frame: Area,
    x: Axis,
    y: Axis,
    legend: Vec<Entry<'a>>,
    height: f64,
}

struct Entry<'a> {
    spot: Spot,
    lines: Vec<String>,
    /// Without one, it explains the arrow.
    series: Option<&'a Series>,
}

/// `text` in lines of at most `width`, broken at spaces where there are any.
fn wrap(text: &str, size: u32, width: f64) -> Vec<String> {
    let mut lines = Vec::new();
    let mut line = String::new();
    for character in text.chars().take(LONGEST) {
        line.push(character);
        if width_of(&line, size) > width {
            let rest = line.split_off(line.rfind(' ').map_or(line.len() - character.len_utf8(), |space| space + 1));
            lines.push(std::mem::replace(&mut line, rest));
        }
    }
    lines.extend((!line.is_empty()).then_some(line));
    lines
}

/// The entries in as many columns as fit below `top`, and where they end.
fn legend(chart: &Chart, top: f64) -> (Vec<Entry<'_>>, f64) {
    let has_bounds = chart.series.iter().flat_map(|series| &series.marks).any(|mark| mark.is_bound);
    let named = chart.series.iter().map(|series| (series.label.as_str(), Some(series)));
    let named = named.chain(has_bounds.then_some(("no errors: 95% upper bound", None)));
    let room = WIDTH - 2.0 * (WIDTH - RIGHT);
    let mut entries: Vec<_> = named
        .map(|(label, series)| Entry { spot: (0.0, 0.0), lines: wrap(label, SMALL, room - SAMPLE), series })
        .collect();
    let widest = entries.iter().flat_map(|entry| &entry.lines).map(|line| width_of(line, SMALL)).fold(0.0, f64::max);
    let width = (SAMPLE + widest + 20.0).min(room);
    let count = entries.len().max(1);
    let rows = count.div_ceil(((room / width) as usize).clamp(1, 4));
    let left =
        ((LEFT + RIGHT - count.div_ceil(rows) as f64 * width) / 2.0).min(RIGHT - count.div_ceil(rows) as f64 * width);
    let mut bottom = top;
    for (column, entries) in entries.chunks_mut(rows).enumerate() {
        let mut y = top;
        for entry in entries {
            entry.spot = (left + column as f64 * width, y);
            y += ROW * entry.lines.len().max(1) as f64;
        }
        bottom = bottom.max(y);
    }
    (entries, bottom)
}

impl<'a> Layout<'a> {
    pub fn new(chart: &'a Chart) -> Self {
        let title = wrap(&chart.title, TITLE, RIGHT - LEFT);
        let top = 20.0 + ROW * title.len() as f64;
        let frame = Area { left: LEFT, right: RIGHT, top, bottom: top + FRAME_HEIGHT };
        // The measured curves set the height. A computed one gets the width that it needs within that.
        let marks =
            |is_theory| chart.series.iter().filter(move |it| it.is_theory == is_theory).flat_map(|it| &it.marks);
        let is_in_range = |mark: &&Mark| chart.x.range.is_none_or(|(low, high)| (low..=high).contains(&mark.x));
        let heights = |mark: &Mark| mark.interval.map_or([mark.y; 2], Into::into);
        let y = Axis::new(&chart.y, marks(false).filter(is_in_range).flat_map(heights));
        let x = Axis::new(&chart.x, marks(false).chain(marks(true).filter(|mark| y.shows(mark.y))).map(|mark| mark.x));
        let (legend, height) = legend(chart, frame.bottom + BELOW);
        Self { chart, title, frame, x, y, legend, height }
    }

    pub fn size(&self) -> (u32, u32) {
        (WIDTH as u32, self.height as u32)
    }

    fn across(&self, value: f64) -> f64 {
        LEFT + self.x.share(value) * (RIGHT - LEFT)
    }

    fn down(&self, value: f64) -> f64 {
        self.frame.bottom - self.y.share(value) * FRAME_HEIGHT
    }

    fn spot(&self, mark: &Mark) -> Spot {
        (self.across(mark.x), self.down(mark.y))
    }

    /// The marks of `series` that get a marker.
    fn shown(&self, series: &'a Series) -> impl Iterator<Item = &'a Mark> {
        series.marks.iter().filter(|mark| !series.is_theory && self.x.shows(mark.x) && self.y.shows(mark.y))
    }

    pub fn draw<B: DrawingBackend>(&self, pen: &Pen<'_, B>) -> Drawn<B> {
        pen.area.fill(&WHITE)?;
        self.draw_axes(pen)?;
        let mut occupied = Occupied::default();
        for series in &self.chart.series {
            self.draw_series(pen, series, &mut occupied)?;
        }
        for series in &self.chart.series {
            for mark in self.shown(series).filter(|mark| !mark.note.is_empty()) {
                let middle = occupied.place(&self.frame, self.spot(mark), width_of(&mark.note, SMALL), 13.0);
                pen.text(&mark.note, middle, HPos::Center, SMALL, BLACK)?;
            }
        }
        self.legend.iter().try_for_each(|entry| entry.draw(pen))?;
        pen.area.present()
    }

    fn draw_axes<B: DrawingBackend>(&self, pen: &Pen<'_, B>) -> Drawn<B> {
        let Area { top, bottom, .. } = self.frame;
        let middle = (LEFT + RIGHT) / 2.0;
        let grid = |tick: &Tick| if tick.label.is_some() { RGBColor(205, 205, 205) } else { RGBColor(238, 238, 238) };
        for tick in self.x.ticks(|label| (width_of(label, TEXT) + 8.0) / (RIGHT - LEFT)) {
            let x = self.across(tick.value);
            pen.line(&[(x, top), (x, bottom)], grid(&tick), 1)?;
            if let Some(label) = &tick.label {
                pen.line(&[(x, bottom), (x, bottom + 5.0)], BLACK, 1)?;
                pen.text(label, (x, bottom + 17.0), HPos::Center, TEXT, BLACK)?;
            }
        }
        for tick in self.y.ticks(|_| ROW / FRAME_HEIGHT) {
            let y = self.down(tick.value);
            pen.line(&[(LEFT, y), (RIGHT, y)], grid(&tick), 1)?;
            if let Some(label) = &tick.label {
                pen.line(&[(LEFT - 5.0, y), (LEFT, y)], BLACK, 1)?;
                pen.text(label, (LEFT - 9.0, y), HPos::Right, TEXT, BLACK)?;
            }
        }
        pen.line(&[(LEFT, top), (RIGHT, top), (RIGHT, bottom), (LEFT, bottom), (LEFT, top)], BLACK, 1)?;
        for (number, line) in self.title.iter().enumerate() {
            pen.text(line, (middle, 20.0 + ROW * number as f64), HPos::Center, TITLE, BLACK)?;
        }
        pen.text(&self.chart.x.label, (middle, bottom + 42.0), HPos::Center, TEXT, BLACK)?;
        pen.upright(&self.chart.y.label, (20.0, (top + bottom) / 2.0), TEXT)
    }

    fn draw_series<B: DrawingBackend>(
        &self,
        pen: &Pen<'_, B>,
        series: &'a Series,
        occupied: &mut Occupied,
    ) -> Drawn<B> {
        let ink = series.look.ink();
        let pairs = series.marks.windows(2).filter(|pair| !pair[0].is_bound && !pair[1].is_bound);
        let pieces: Vec<_> =
            pairs.filter_map(|pair| self.frame.clip(self.spot(&pair[0]), self.spot(&pair[1]))).collect();
        pen.curve(&pieces, series.look)?;
        occupied.lines.extend(pieces);
        for mark in self.shown(series) {
            let (x, y) = self.spot(mark);
            if let Some((low, high)) = mark.interval {
                let bar = [low, high].map(|end| (x, self.down(end).clamp(self.frame.top, self.frame.bottom)));
                pen.line(&bar, ink, 1)?;
                bar.iter().try_for_each(|&(x, y)| pen.line(&[(x - 3.0, y), (x + 3.0, y)], ink, 1))?;
                occupied.lines.push(bar);
            }
            if mark.is_bound {
                pen.arrow((x, y), ink)?;
                occupied.areas.push(Area::around((x, y + 9.0), 10.0, 18.0));
            }
            pen.marker((x, y), series.look)?;
            occupied.areas.push(Area::around((x, y), 12.0, 12.0));
        }
        Ok(())
    }
}

impl Entry<'_> {
    fn draw<B: DrawingBackend>(&self, pen: &Pen<'_, B>) -> Drawn<B> {
        let (x, y) = self.spot;
        let length = SAMPLE - 8.0;
        match self.series {
            Some(series) => pen.curve(&[[(x, y), (x + length, y)]], series.look)?,
            None => pen.arrow((x + length / 2.0, y - 9.0), BLACK)?,
        }
        if let Some(series) = self.series.filter(|series| !series.is_theory) {
            pen.marker((x + length / 2.0, y), series.look)?;
        }
        let mut lines = self.lines.iter().enumerate();
        lines.try_for_each(|(number, line)| {
            pen.text(line, (x + SAMPLE, y + ROW * number as f64), HPos::Left, SMALL, BLACK)
        })
    }
}

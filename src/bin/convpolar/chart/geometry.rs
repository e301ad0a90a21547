//! Spots and boxes on the picture, in pixels from its upper left corner.

pub type Spot = (f64, f64);

#[derive(Clone, Copy)]
pub struct Area {
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

impl Area {
    pub fn around((x, y): Spot, width: f64, height: f64) -> Self {
        Self { left: x - width / 2.0, right: x + width / 2.0, top: y - height / 2.0, bottom: y + height / 2.0 }
    }

    pub fn meets(&self, other: &Self) -> bool {
        self.left < other.right && other.left < self.right && self.top < other.bottom && other.top < self.bottom
    }

    pub fn holds(&self, other: &Self) -> bool {
        self.left <= other.left && other.right <= self.right && self.top <= other.top && other.bottom <= self.bottom
    }

    /// The part of the straight line between two spots that is inside.
    pub fn clip(&self, from: Spot, to: Spot) -> Option<[Spot; 2]> {
        let mut first = 0f64;
        let mut last = 1f64;
        for (start, end, low, high) in [(from.0, to.0, self.left, self.right), (from.1, to.1, self.top, self.bottom)] {
            if start == end && !(low..=high).contains(&start) {
                return None;
            } else if start != end {
                let one = (low - start) / (end - start);
                let other = (high - start) / (end - start);
                first = first.max(one.min(other));
                last = last.min(one.max(other));
            }
        }
        (first < last).then(|| [between(from, to, first), between(from, to, last)])
    }
}

/// The spot at `share` of the way.
pub fn between(from: Spot, to: Spot, share: f64) -> Spot {
    (from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1))
}

/// What has been drawn, so that notes can keep clear of it.
#[derive(Default)]
pub struct Occupied {
    pub areas: Vec<Area>,
    pub lines: Vec<[Spot; 2]>,
}

impl Occupied {
    /// Takes the best place within `frame` for a note of this size near `spot`, and returns its middle.
    pub fn place(&mut self, frame: &Area, (x, y): Spot, width: f64, height: f64) -> Spot {
        let sides =
            [(1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, 1.0), (1.0, 0.0), (-1.0, 0.0), (0.0, -1.3), (0.0, 1.3)];
        let at = |gap: f64| sides.map(|(dx, dy)| (x + dx * (gap + 3.0 + width / 2.0), y + dy * (gap + height / 2.0)));
        let harm = |&middle: &Spot| {
            let area = Area::around(middle, width, height);
            let covered = self.areas.iter().filter(|other| other.meets(&area)).count();
            let crossed = self.lines.iter().filter(|&&[from, to]| area.clip(from, to).is_some()).count();
            100 * usize::from(!frame.holds(&area)) + 10 * covered + crossed
        };
        let best = [4.0, 10.0].map(at).into_iter().flatten().min_by_key(harm).unwrap_or((x, y));
        self.areas.push(Area::around(best, width, height));
        best
    }
}

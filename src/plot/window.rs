//! The part of the plane that a panel shows.

use std::ops::Range;

pub type Point = (f64, f64);

/// A window stays well within the range and the precision of doubles.
const FARTHEST: f64 = 1e100;
const LEAST_RELATIVE_RADIUS: f64 = 1e-9;

/// The radius of a window without points.
const DEFAULT_RADIUS: f64 = 5.0;

/// Both axes get one scale unless the points are spread this many times wider along one of them.
const MOST_STRETCH: f64 = 8.0;

#[derive(Clone, Debug)]
pub struct Window {
    pub x: Range<f64>,
    pub y: Range<f64>,
}

/// Whether a window can hold this point.
pub fn is_near((x, y): Point) -> bool {
    x.abs().max(y.abs()) <= FARTHEST
}

impl Window {
    /// A window `margin` times as wide as the `points`, which must be near.
    pub fn around(points: &[Point], margin: f64) -> Self {
        let [(x, mut width), (y, mut height)] =
            [extent(points.iter().map(|it| it.0)), extent(points.iter().map(|it| it.1))];
        let (least, most) = (width.min(height), width.max(height));
        if most == 0.0 {
            let size = x.abs().max(y.abs());
            [width, height] = [if size == 0.0 { DEFAULT_RADIUS / margin } else { size }; 2];
        } else if least == 0.0 || most <= MOST_STRETCH * least {
            [width, height] = [most; 2];
        }
        Self { x: range(x, width * margin), y: range(y, height * margin) }
    }
}

/// The middle of the values, and their greatest distance from it.
fn extent(values: impl Iterator<Item = f64> + Clone) -> (f64, f64) {
    let ends = values.clone().reduce(f64::min).zip(values.reduce(f64::max));
    ends.map_or((0.0, 0.0), |(low, high)| ((low + high) / 2.0, (high - low) / 2.0))
}

fn range(middle: f64, radius: f64) -> Range<f64> {
    let radius = radius.max(middle.abs() * LEAST_RELATIVE_RADIUS).max(FARTHEST.recip());
    middle - radius..middle + radius
}

/// The scale of an axis. It reads (value - origin) / unit, so that its ticks have short labels.
pub struct Axis {
    origin: f64,
    unit: f64,
}

impl Axis {
    pub fn of(range: &Range<f64>) -> Self {
        let (width, middle) = (range.end - range.start, range.start.midpoint(range.end));
        let power = width.log10().floor();
        let digits = (middle.abs().log10().floor() - power).max(0.0) as usize;
        // Through text, the numbers are the doubles that print as round ones.
        let round = |text: String| text.parse().unwrap_or(1.0);
        Self {
            origin: if digits > 2 { round(format!("{middle:.digits$e}")) } else { 0.0 },
            unit: if power.abs() > 2.0 { round(format!("1e{power}")) } else { 1.0 },
        }
    }

    pub fn reading(&self, value: f64) -> f64 {
        (value - self.origin) / self.unit
    }

    pub fn readings(&self, range: &Range<f64>) -> Range<f64> {
        self.reading(range.start)..self.reading(range.end)
    }

    /// The formula of the reading, for a value with this name.
    pub fn title(&self, name: &str) -> String {
        let (sign, size) = (if self.origin < 0.0 { '+' } else { '−' }, self.origin.abs());
        let shifted = match size {
            0.0 => name.into(),
            1e-3..1e9 => format!("({name} {sign} {size})"),
            _ => format!("({name} {sign} {size:e})"),
        };
        if self.unit == 1.0 { shifted } else { format!("{shifted} / {:e}", self.unit) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_title_is_the_formula_of_the_reading() {
        for (range, title, value, reading) in [
            (-3.0..4.0, "x", 2.0, 2.0),
            (-1e-22..2e-22, "x / 1e-22", 1e-22, 1.0),
            (999_999.98..1_000_000.02, "(x − 1000000)", 1_000_000.01, 0.01),
            (-5.000_03e20..-4.999_97e20, "(x + 5e20) / 1e15", -5.000_01e20, -1.0),
        ] {
            let axis = Axis::of(&range);
            assert_eq!(axis.title("x"), title);
            assert!((axis.reading(value) - reading).abs() < 1e-6, "{title}");
        }
    }
}
